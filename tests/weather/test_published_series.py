"""Real files. Sources: MeteoSwiss and Météo-France. The counts were made without vocledger."""

import csv
import gzip
from datetime import date

import pytest

from pipelines._core.periods import Period
from pipelines._runs.site_run import RunOptions, site_run
from pipelines._weather.plausibility.swiss_stations import swiss_station
from tests.support.depots import needs_shared
from tests.support.meteostat_server import year_file
from tests.support.national_services import FRENCH, SWISS, serve_french, serve_swiss
from tests.support.outlook_depots import tank_kg
from tests.support.weather_years import (
    GENEVA,
    REAL,
    fetched,
    head,
    online,
    problems,
    swiss,
    weather_findings,
    weather_of,
)

pytestmark = needs_shared


def test_ten_years_of_geneva(depot):
    swiss(depot, top=head(2015, 2024)).log("weather/gve.csv", (REAL / GENEVA).read_bytes())
    with site_run(depot.paths, RunOptions(offline=True)) as run:
        years = run.stages.weather.values()
    assert [year.hot_days for year in years] == [68, 69, 79, 93, 80, 80, 55, 102, 98, 70]
    assert [year.summer_days for year in years] == [69, 70, 80, 95, 81, 80, 57, 103, 102, 72]
    assert not any(
        year.missing_days or year.findings or year.gap_findings.problems for year in years
    )


def test_orly_from_both_parts(depot):
    swiss(depot, '[weather]\nfile_station = "91027002"\n')
    for path in REAL.glob("Q_91_*"):
        depot.log(f"weather/{path.name}", path.read_bytes())
    weather = weather_of(depot)
    assert (weather.hot_days, weather.summer_days, weather.findings) == (90, 92, ())
    assert weather.gap_findings.problems == ()
    assert weather.mean_wind_m_s == pytest.approx(3.96, abs=0.005)
    year = Period(weather.days[0].day, weather.days[-1].day)
    assert "autres-parametres" in weather.mean("solar_j_cm2_day", year).source.files[0].file


@pytest.mark.parametrize(
    ("maxima", "hot_days", "codes"), [(b"tre200hx", 49, []), (b"x", 44, ["weather-hourly-means"])]
)
def test_basel_hourly(depot, maxima, hot_days, codes):
    content = (REAL / "smn_H_historical_BAS_2021.csv").read_bytes().replace(b"tre200hx", maxima)
    weather = weather_of(swiss(depot, top=head(2021, 2021)).log("weather/bas.csv", content), 2021)
    assert (weather.hot_days, weather.missing_days) == (hot_days, 0)
    assert [finding.code for finding in weather.findings] == codes
    assert weather.gap_findings.problems == ()
    assert "station BAS" in weather.origins[0].render()


def test_the_nearest_station_in_meteostat_s_own_list(server, depot):
    server.answers["/stations.db"] = [(REAL / "meteostat_stations_ch_fr.db").read_bytes()]
    server.serve("06700", year_file())
    place = "[weather]\nlatitude = 46.217\nlongitude = 6.095\nelevation_m = 425\n"
    station = online(swiss(depot, place))["weather"]["station"]
    assert (station["id"], station["distance_km"] < 6) == ("06700", True)


def test_fifty_four_years_of_geneva_are_plausible(depot):
    content = (REAL / "ogd-smn_gve_d_maxima_1971-2024.csv").read_bytes()
    assert problems(swiss(depot, top=head(1971, 2024)).log("weather/gve.csv", content)) == []


@pytest.mark.parametrize(("column", "said"), [(b"tre200d0", "means"), (b"tre200dn", "minima")])
def test_geneva_s_means_or_minima_in_the_maximum_s_column(depot, column, said):
    content = (REAL / GENEVA).read_bytes().replace(b"tre200dx", b"x").replace(column, b"tre200dx")
    found = problems(swiss(depot, top=head(2015, 2024)).log("weather/gve.csv", content))
    assert [f"daily {said}" in str(problem.text) for problem in found] == [True] * 10


def test_geneva_is_downloaded_by_its_coordinates(server, depot):
    content = (REAL / "ogd-smn_meta_stations.csv").read_bytes()
    server.answers["/smn/ogd-smn_meta_stations.csv"] = [content]
    serve_swiss(server, "GVE", historical=(REAL / GENEVA).read_bytes())
    place = "latitude = 46.217\nlongitude = 6.095\nelevation_m = 425\n"
    swiss(depot, SWISS, place, top=head(2023, 2024))
    result = online(depot, as_of=date(2024, 7, 1))
    assert (result["weather"]["hot_days"], weather_findings(result)) == (98, [])
    assert result["weather"]["mean_wind_m_s"] == pytest.approx(2.58, abs=0.005)
    outlook = depot.compute(2024, as_of=date(2024, 7, 1))["outlook"]
    assert outlook["hot_days"]["p10"] <= 70 <= outlook["hot_days"]["p90"]
    for row in csv.DictReader(content.decode("cp1252").splitlines(), delimiter=";"):
        assert swiss_station(row["station_abbr"]).elevation_m == float(row["station_height_masl"])


def test_orly_is_downloaded_by_its_coordinates(server, depot):
    parts = {path.name[22:-7]: path.read_bytes() for path in REAL.glob("Q_91_*")}
    serve_french(server, {"2023-2024": parts})
    place = "latitude = 48.73\nlongitude = 2.42\nelevation_m = 60\n"
    assert fetched(swiss(depot, FRENCH, place)) == []
    weather = weather_of(depot)
    assert (weather.station.name, weather.hot_days, weather.summer_days) == ("ORLY", 90, 92)
    assert weather.mean_wind_m_s == pytest.approx(3.96, abs=0.005)
    assert not any(day.origin.is_estimate for day in weather.means.weather["solar_j_cm2"].values())
    for station in ("91103001", "91184001", "91200002", "91275001", "91405002"):
        fetched(swiss(depot, FRENCH, f"station = {station}\n", top=head(2023, 2024)))
        assert problems(depot) == []


def test_geneva_in_whole_degrees_from_meteostat(server, depot):
    lines = ["year,month,day,tmax,tmax_source"]
    for row in csv.DictReader((REAL / GENEVA).read_text("cp1252").splitlines(), delimiter=";"):
        day, month, year = row["reference_timestamp"][:10].split(".")
        if year == "2023":
            lines.append(f"2023,{month},{day},{int(float(row['tre200dx']) + 0.5)},metar")
    server.serve("06700", gzip.compress("\n".join(lines).encode()))
    result = online(swiss(depot, '[weather]\nstation = "06700"\n'))
    (finding,) = result.found("weather-hourly-means")
    assert result["weather"]["hot_days"] < 98
    assert result["total_voc_kg"] + finding["voc_kg"] > tank_kg(98, 1000) > result["total_voc_kg"]
