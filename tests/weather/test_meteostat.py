"""Meteostat's downloads against a server of our own."""

import csv
import gzip
import hashlib
import re
import shutil
from datetime import date

import pytest

from pipelines._ingest.archive.archive import Archive
from pipelines._weather.providers.download_archive import Downloads
from pipelines._weather.providers.meteostat_archive import PARAMETERS
from tests.support.depots import HEAD, HOT_DAYS, TANK, TWO_YEARS, vocledger
from tests.support.meteostat_server import DROP, PLACE, STALL, Cut, year_file
from tests.support.outlook_depots import tank_kg
from tests.support.weather_years import (
    daily,
    days_table,
    fetched,
    head,
    message,
    online,
    swiss,
    weather_findings,
    weather_of,
)

TOWN = '[weather]\nstation = "TOWN1"\n'
EPA_KEYS = (
    'deck = "welded"\ncolumns = 0\nheight_m = 20\npaint = "white"\nseal = "shoe/rim-mounted"\n'
)


def test_the_client_knows_only_the_test_server(server):
    from meteostat import config

    addresses = [config.daily_endpoint, *config.stations_db_endpoints]
    assert all(address.startswith(server.address) for address in addresses)


def test_the_command_downloads_a_year_once_and_recomputes_it_offline(server, depot):
    server.serve("TOWN1", year_file())
    assert vocledger("run", "-w", swiss(depot, TOWN).root).returncode == 0
    first = depot.published()
    assert (first["weather"]["hot_days"], first["weather"]["mean_wind_m_s"]) == (61, 2.5)
    assert first["weather"]["origins"][0] == (
        "Meteostat station TOWN1 Invented Town (365 days). Source: Meteostat and its data providers"
    )
    assert server.taken() == ["2023/TOWN1"]
    assert depot.query("SELECT DISTINCT tmax_origin, pressure_hpa FROM weather_days") == [
        ("meteostat", None)
    ]
    shutil.rmtree(depot.paths.derived_dir)
    for again in (online(depot), depot.compute()):
        assert (again["lines"], again["weather"]) == (first["lines"], first["weather"])
    assert server.requests == []


def test_hot_days_cite_the_lines_of_the_archived_download(server, depot):
    server.serve("TOWN1", year_file())
    online(swiss(depot, TOWN))
    (rows,) = weather_of(depot).hot_days.source.files
    with Archive(depot.paths.archive_dir).content(rows.sha256) as path:
        content = path.read_bytes()
    ((first, last),) = rows.lines
    cited = content.decode().splitlines()[first - 1 : last]
    assert (rows.file, rows.sha256) == (
        "meteostat/TOWN1/2023.csv",
        hashlib.sha256(content).hexdigest(),
    )
    assert (cited[0][:21], cited[-1][:10]) == ("2023-06-01,30.0,metar", "2023-07-31")


@pytest.mark.parametrize(
    ("answer", "tries", "reason"),
    [
        (404, 1, "not found"),
        (500, 3, "HTTP 500"),
        (DROP, 3, "closed connection"),
        (b"<html>", 3, "gzip"),
        (year_file()[:300], 3, "ended before"),
        (year_file(twice="07-14"), 1, "a day stands twice"),
    ],
    ids=["404", "500", "dropped", "no gzip", "cut short", "duplicated day"],
)
def test_a_failure_is_never_a_cool_year(server, depot, answer, tries, reason):
    server.serve("TOWN1", answer)
    result = online(swiss(depot, TOWN))
    assert (result["weather"]["hot_days"], result["total_voc_kg"]) == (None, None)
    assert weather_findings(result) == [("weather-unavailable", "blocking")]
    assert reason in message(result, "weather-unavailable")
    assert len(server.taken()) == tries
    assert Archive(depot.paths.archive_dir).files("download") == []


def test_the_file_is_read_as_meteostat_s_client_reads_it(server, depot):
    import meteostat

    rows = [
        "year,month,day,tmax,tmax_source,tmin,wspd,wspd_source,tsun,tsun_source",
        "2022,12,31,9.0,metar,1.0,9.0,metar,,",
        "2023,7,1,25.04,ghcnd,9.0,151.0,metar,600.6,dwd_daily",
        "2023,7,2,25.26,metar  isd_lite,9.0,7.25,metar,1441,dwd_daily",
        "2023,7,3,99.0,ghcnd,9.0,NaN,metar,30,",
    ]
    server.serve("TOWN1", gzip.compress("\n".join(rows).encode()))
    fetched(swiss(depot, TOWN))
    content = Downloads(Archive(depot.paths.archive_dir)).read("meteostat/TOWN1/2023.csv")[1]
    ours = {
        (row["date"], name): float(row[name])
        for row in csv.DictReader(content.decode().splitlines())
        for name in PARAMETERS
        if row[name]
    }
    frame = meteostat.daily(meteostat.Station("TOWN1"), date(2023, 1, 1), date(2023, 12, 31)).fetch(
        squash=False
    )
    theirs = {
        (str(time.date()), name): value
        for name in PARAMETERS
        for (time, _), value in frame[name].dropna().items()
    }
    assert (ours, len(ours)) == (theirs, 5)


def test_a_retry_gets_through_and_one_lost_year_spares_the_other(server, depot):
    server.serve("TOWN1", 500, year_file())
    server.serve("TOWN1", 500, year=2024)
    assert online(swiss(depot, TOWN, top=TWO_YEARS))["weather"]["hot_days"] == 61
    assert depot.compute(2024)["weather"]["hot_days"] is None


def test_a_stalled_server_costs_four_timeouts_however_many_years(server, depot, monkeypatch):
    monkeypatch.setattr("meteostat.config.network_timeout", 0.2)
    for year in range(2015, 2024):
        server.serve("TOWN1", STALL, year=year)
    result = online(swiss(depot, TOWN, top=head(2015, 2023)))
    assert "timed out" in message(result, "weather-unavailable")
    assert (result["status"], len(server.taken())) == ("incomplete", 4)


def test_forecasts_never_count(server, depot):
    labels = {"07-01": "dwd_mosmix", "07-02": "metar dwd_mosmix", "07-03": "metno_forecast"}
    server.serve("TOWN1", year_file(labels=labels | {"07-04": "", "07-05": "isd_lite metar"}))
    result = online(swiss(depot, TOWN))
    assert [result["weather"][key] for key in ("hot_days", "hot_days_at_most")] == [57, 61]
    assert ("weather-gap", "blocking") in weather_findings(result)
    assert "For 4 days, Meteostat has only a forecast" in message(result, "weather-gap")


def test_a_running_year_refreshes_and_loses_nothing(server, depot, today):
    today(date(2023, 7, 11))
    as_of = date(2023, 7, 10)
    server.serve("TOWN1", year_file())
    assert weather_findings(online(swiss(depot, TOWN), as_of=as_of)) == []
    # The server's days from today on were not over, so they were not kept.
    assert weather_of(depot).missing_days == 174
    server.serve("TOWN1", 500)
    outage = online(depot, as_of=as_of)
    assert (outage["weather"]["hot_days"], outage["status"]) == (40, "provisional")
    assert weather_findings(outage) == [("weather-unavailable", "warning")]
    server.serve("TOWN1", year_file(without=["06"], labels={"07-01": "dwd_mosmix"}))
    shorter = online(depot, as_of=as_of)
    assert shorter["weather"]["hot_days"] == 40
    assert re.search(
        r"31 days.* earlier \(2023-06-01 to 2023-07-01", message(shorter, "weather-gap")
    )
    server.serve("TOWN1", year_file(warmer_c=-7))
    revised = online(depot, as_of=as_of)
    assert (revised["weather"]["hot_days"], weather_findings(revised)) == (0, [])


def test_a_finished_year_is_fetched_until_it_is_whole(server, depot):
    server.serve("TOWN1", year_file(without=["07-14"]), year_file())
    statuses = [online(swiss(depot, TOWN))["status"] for _ in range(3)]
    assert (statuses, len(server.taken())) == (["incomplete", "complete", "complete"], 2)


def test_no_connection_offline_or_where_files_or_a_stated_count_suffice(server, depot):
    result = swiss(depot, PLACE).compute()
    assert "without --offline" in message(result, "weather-unavailable")
    assert online(swiss(depot, TOWN, HOT_DAYS))["status"] == "complete"
    assert online(swiss(depot, PLACE).log("weather/a.csv", daily()))["status"] == "complete"
    assert server.requests == []


def test_files_come_first_then_the_station_then_the_second_one(server, depot):
    server.serve("TOWN1", year_file(without=["07-14"], warmer_c=-7))
    server.serve("LAKE1", year_file(warmer_c=11))
    swiss(depot, TOWN, 'second_station = "LAKE1"\n').log("weather/a.csv", daily(["07-13", "07-14"]))
    result = online(depot)
    assert [result["weather"][key] for key in ("hot_days", "filled_days")] == [60, 1]
    assert weather_findings(result) == [("weather-filled", "note")]
    assert days_table(
        depot,
        "SELECT tmax_c, tmax_origin, tmax_station, tmax_file, wind_origin FROM weather_days "
        "WHERE day BETWEEN '2023-07-12' AND '2023-07-14' ORDER BY day",
    ) == [
        (30, "file", None, "weather/a.csv", "meteostat"),
        (23, "meteostat", "TOWN1", "meteostat/TOWN1/2023.csv", "meteostat"),
        (41, "second-station", "LAKE1", "meteostat/LAKE1/2023.csv", "second-station"),
    ]


def test_the_nearest_station_has_data_at_a_similar_height_and_is_kept(server, depot):
    for station in ("HILL1", "TOWN1", "LAKE1"):
        server.serve(station, year_file())
    server.serve("SHUT1", year_file(labels={"": "dwd_mosmix"}))
    weather = online(swiss(depot, PLACE))["weather"]
    assert "TOWN1 Invented Town, 5.6 km away, height difference +30 m" in weather["origins"][0]
    assert weather["station"]["distance_km"] == pytest.approx(5 * 1.112, abs=0.01)
    assert server.taken() == ["2023/SHUT1", "2023/TOWN1"]
    assert depot.compute()["weather"] == weather
    server.serve("SHUT1", year_file(2024), year=2024)
    online(swiss(depot, PLACE, top=TWO_YEARS))
    assert server.taken() == ["2024/TOWN1"]
    moved = swiss(depot, PLACE.replace("46.0", "46.19"))
    assert moved.compute()["weather"]["hot_days"] is None
    assert online(moved)["weather"]["station"]["id"] == "LAKE1"


def test_an_outage_does_not_choose_the_station(server, depot):
    server.serve("TOWN1", 500, 500, 500, year_file())
    server.serve("LAKE1", year_file())
    assert "could be chosen" in message(online(swiss(depot, PLACE)), "weather-unavailable")
    assert online(depot)["weather"]["station"]["id"] == "TOWN1"


def test_without_a_suitable_station_or_a_station_list(server, depot):
    server.serve("HILL1", year_file())
    stations = server.answers.pop("/stations.db")
    assert "station list" in message(online(swiss(depot, PLACE)), "weather-unavailable")
    assert online(swiss(depot, PLACE, 'station = "HILL1"\n'))["weather"]["hot_days"] == 61
    server.answers["/stations.db"] = stations
    assert "within 50 km and 100 m" in message(online(swiss(depot, PLACE)), "weather-unavailable")


def test_a_named_station_at_another_height_warns(server, depot):
    server.serve("HILL1", year_file())
    result = online(swiss(depot, PLACE, 'station = "HILL1"\n'))
    assert "+500 m" in message(result, "weather-implausible")


def test_an_epa_tank_gets_the_wind_that_the_file_lacks_and_labelled_estimates(server, depot):
    server.serve("TOWN1", year_file())
    tank = TANK.replace("summer-gasoline", "ethanol").split("membrane_efficiency")[0]
    swiss(depot).settings(HEAD, TOWN, tank, EPA_KEYS).log("weather/a.csv", daily())
    result = online(depot)
    assert (result["status"], weather_findings(result)) == ("complete", [])
    assert [origin.split(" (")[0] for origin in result["weather"]["origins"]] == [
        "File weather/a.csv",
        "Meteostat station TOWN1 Invented Town",
        "Solar radiation estimated from the temperature range, FAO-56 equation 50",
    ]
    notes = " ".join(finding["message"] for finding in result.found("default-applied"))
    assert "elevation of 430 m" in notes


def test_maxima_from_hourly_reports_warn_with_their_days_and_kilograms(server, depot):
    # June and July are at 25 °C. Only June's maxima come from hourly reports.
    server.serve("TOWN1", year_file(labels={"06": "isd_lite metar", "": "ghcnd"}, warmer_c=-5))
    (finding,) = online(swiss(depot, TOWN)).found("weather-hourly-means")
    added_kg = tank_kg(30, 0) - tank_kg(0, 0)
    assert (finding["severity"], finding["voc_kg"]) == ("warning", pytest.approx(added_kg))
    for words in (
        "30 are at 24 to 25 °C and may have been hot (2023-06-01 to 2023-06-30)",
        'provider = "meteoswiss"',
        "would add 4 kg",
    ):
        assert words in finding["message"]


def test_an_export_s_maxima_from_hourly_reports_warn_too(depot):
    rows = "year,month,day,tmax,tmax_source\n2023,7,2,24.6,ghcnd\n2023,7,3,24,metar\n"
    weather = weather_of(swiss(depot).log("weather/a.csv", rows))
    assert "1 is at 24 to 25 °C and may have been hot (2023-07-03)" in str(weather.findings[0].text)
    assert str(weather.origins[0]).endswith("(2 days). Source: Meteostat and its data providers")


@pytest.mark.parametrize(("last_day", "status"), [(9, "provisional"), (10, "incomplete")])
def test_observations_may_lag_nine_days(server, depot, last_day, status):
    server.serve("TOWN1", year_file(labels={"07": "dwd_mosmix"}))
    assert online(swiss(depot, TOWN), as_of=date(2023, 7, last_day))["status"] == status


def test_last_year_is_revised_until_this_one_ends(server, depot, today):
    server.serve("TOWN1", year_file(), year_file(warmer_c=-7), year_file())
    for day in (date(2024, 1, 8), date(2024, 12, 31), date(2025, 1, 1)):
        today(day)
        fetched(swiss(depot, TOWN))
    assert (len(server.taken()), weather_of(depot).hot_days) == (2, 0)


def test_the_outlook_s_ten_years_are_downloaded_once(server, depot):
    for year in range(2012, 2024):
        server.serve("TOWN1", year_file(year), year=year)
    outlook = online(swiss(depot, TOWN), as_of=date(2023, 7, 1))["outlook"]
    assert [each["year"] for each in outlook["weather_years"]] == list(range(2013, 2023))
    assert len(server.taken()) == 11
    fetched(depot, date(2023, 7, 1))
    assert server.taken() == []


@pytest.mark.parametrize("cut", [lambda whole: Cut(whole, 5000), lambda whole: whole[:5000]])
def test_a_broken_station_list_is_not_trusted_again(server, depot, cut):
    server.serve("TOWN1", year_file())
    server.answers["/stations.db"].insert(0, cut(server.answers["/stations.db"][0]))
    assert "station list" in fetched(swiss(depot, PLACE))[0]
    assert (fetched(depot), weather_of(depot).hot_days) == ([], 61)
