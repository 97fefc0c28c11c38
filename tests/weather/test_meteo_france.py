"""Météo-France's downloads against a server of our own, and its hourly files. All are invented."""

import json
from datetime import date

import pytest

from pipelines._weather.providers.departments import departments_near
from pipelines._weather.station_choice import stations_near
from tests.support.depots import HEAD
from tests.support.french_depot import FLOATING, FLOWS, FUEL
from tests.support.national_services import (
    FRENCH,
    FRENCH_PLACE,
    french_files,
    serve_french,
    span,
)
from tests.support.weather_years import (
    fetched,
    meteo_france,
    online,
    samples,
    swiss,
    weather_findings,
    weather_of,
)

NAMED = FRENCH + "station = 91000002\n"
YEAR = french_files(span(2023))
JULY_10 = date(2023, 7, 10)


def french(depot, *tables):
    depot.settings(HEAD.replace("carbura", "france"), *tables, FUEL, FLOATING)
    return depot.log("throughput/a.csv", FLOWS.replace("09-01", "06-01"))


def test_coordinates_alone_give_a_declaration_and_an_outlook(server, depot, today):
    today(date(2023, 7, 11))
    periods = {
        "avant-1949": dict.fromkeys(YEAR, 500),
        "1950-2021": french_files(span(2020, 2021)),
        "2022-2023": french_files(span(2022, 2023, until=JULY_10)),
    }
    serve_french(server, periods, changed="2023-07-11")
    result = online(french(depot, FRENCH, FRENCH_PLACE), as_of=JULY_10)
    assert (result["status"], weather_findings(result)) == ("provisional", [])
    assert result["weather"]["origins"] == [
        "Météo-France station 91000002 INVENTE, 5.6 km away, height difference -10 m (191 days). "
        "Source: Météo-France, updated on 2023-07-11"
    ]
    assert [each["year"] for each in result["outlook"]["weather_years"]] == [2020, 2021, 2022]
    assert result["outlook"]["total_voc_kg"]["p50"] > result["total_voc_kg"]
    assert len(server.requests) == 5


def test_only_files_with_a_new_last_modified_are_downloaded(server, depot, today):
    today(date(2024, 12, 1))
    serve_french(server, {"2023-2024": french_files(span(2023), doubtful=JULY_10)})
    assert fetched(french(depot, NAMED)) == []
    weather = weather_of(depot)
    assert (weather.hot_days, weather.missing_days, weather.station.elevation_m) == (60, 1, 70)
    assert {each.value for each in weather.means.weather["solar_j_cm2"].values()} == {1200}
    server.requests.clear()
    assert (fetched(depot), server.requests) == ([], ["/catalogue/"])
    serve_french(server, {"2023-2024": YEAR}, changed="2024-11-30")
    fetched(depot)
    assert weather_of(depot).hot_days == 61


def test_each_failure_says_why_and_loses_nothing(server, depot, today):
    today(date(2024, 12, 1))
    serve_french(server, {"2023-2024": YEAR})
    fetched(french(depot, NAMED))
    for answer, said in [
        (YEAR["RR-T-Vent"][:900], "cut short"),
        (404, "HTTP 404"),
        (
            french_files(span(2023)[:-58])["RR-T-Vent"],
            "58 days of 2023 lack values which it gave earlier (2023-11-04 to 2023-12-31)",
        ),
    ]:
        serve_french(server, {"2023-2024": YEAR | {"RR-T-Vent": answer}}, changed="2024-11-30")
        assert said in fetched(depot)[0]
    local = [{"title": "Q_91_2023-2024_RR-T-Vent", "url": depot.paths.settings_file.as_uri()}]
    for catalogue, said in [
        (502, "list of files: HTTP 502"),
        (b"[1, 2", "not the expected JSON"),
        (b'{"resources": []}', "none is listed for department 91"),
        (json.dumps({"resources": local}).encode(), "no web address"),
    ]:
        server.answers["/catalogue/"] = [catalogue]
        assert said in fetched(depot)[0]
    assert weather_of(depot).missing_days == 0


def test_a_station_that_the_department_does_not_have(server, depot):
    serve_french(server, {"2023-2024": YEAR})
    (cause,) = fetched(french(depot, FRENCH, 'station = "91999999"\n'))
    assert "hold no day of 2023 for station 91999999" in cause


def test_the_named_station_also_picks_the_rows_of_a_department_s_file(depot):
    swiss(depot, FRENCH, "station = 1000001\n").log("weather/q.csv", meteo_france())
    result = depot.compute()
    assert (result["weather"]["hot_days"], weather_findings(result)) == (61, [])


def test_stations_are_listed_from_the_nearby_departments(server):
    serve_french(server, {"1950-2022": dict.fromkeys(YEAR, 500), "2023-2024": YEAR})
    listed = stations_near("meteo-france", 48.56, 2.2, 80)
    assert [(s.id, round(km, 1), height_m) for s, km, height_m in listed] == [
        ("91000002", 1.1, -10),
        ("91000001", 5.6, 5),
    ]


@pytest.mark.parametrize(
    ("place", "department"),
    [((51.03, 2.3), "59"), ((45.55, -1.06), "33"), ((41.39, 9.16), "20"), ((-20.9, 55.3), "974")],
    ids=["Dunkerque", "Le Verdon", "Bonifacio", "Le Port"],
)
def test_a_department_is_found_from_its_far_end(place, department):
    assert department in departments_near(*place, radius_km=0)


def test_an_hourly_file_is_in_utc_and_stamped_at_the_hour_s_end(depot):
    peaks = {(1, 22): "26.0;1", (2, 13): "40.0;2", (2, 23): "27.0;1"}
    hourly = samples(
        "AAAAMMJJHH;NUM_POSTE;FF;QFF;FXY;T;QT;TD;TN;QTN;TX;QTX;HTX;T10;TN50;PMER;PSTAT;QPSTAT;GLO;QGLO;GLO2",
        lambda time: (
            "91000002;3.0;1;9;19;1;9;18;1;"
            + peaks.get((time.day, time.hour), "20.0;1")
            + ";1200;33;4;1016;1005;1;50;1;70"
        ),
        form="%Y%m%d%H",
    )
    weather = weather_of(swiss(depot).log("weather/h.csv", hourly), as_of=date(2023, 7, 3))
    assert [day.tmax_c for day in weather.days[-3:]] == [26, 20, 27]
    second = {name: days.get(date(2023, 7, 2)) for name, days in weather.means.weather.items()}
    names = ("tmin_c", "wind_m_s", "pressure_hpa", "solar_j_cm2")
    assert [second[name].value for name in names] == [18, 3, 1005, 24 * 50]
    assert weather.origins[0].render().endswith("Source: Météo-France")
