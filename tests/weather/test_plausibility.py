"""Accidents with an invented year that varies as real weather does."""

import re
from datetime import date, timedelta

import pytest

from tests.support.depots import HEAD, HOT_DAYS, daily_weather
from tests.support.french_depot import FLOATING, FLOWS, FUEL
from tests.support.weather_years import (
    as_csv,
    message,
    meteo_france,
    natural_year,
    problems,
    swiss,
    weather_findings,
)

SOUND = natural_year()
JULY = [day for day in SOUND if day.month == 7]
BLOCKS, WARNS = [("weather-implausible", "blocking")], [("weather-implausible", "warning")]


def changed(change, months=range(1, 13)):
    return {day: change(*row) if day.month in months else row for day, row in SOUND.items()}


def swapped_dates():
    return {(date(d.year, d.day, d.month) if d.day <= 12 else d): row for d, row in SOUND.items()}


def shifted(by_days):
    rows = list(SOUND.values())
    return dict(zip(SOUND, rows[by_days:] + rows[:by_days], strict=True))


ACCIDENTS = {
    "zeros": (changed(lambda *_: (0, 0, 0), [7]), True, "exactly 0"),
    "zero maxima": (changed(lambda _, low, wind: (0, low, wind), [4]), True, "exactly 0"),
    "code": (changed(lambda _, low, wind: (-9.9, low, wind), [8]), True, "impossibly low"),
    "stuck": (changed(lambda *_: (21.3, 11.2, 1.7), [7]), True, "first at 21.3"),
    "line": (SOUND | {day: (20 + day.day / 7, *SOUND[day][1:]) for day in JULY}, True, "straight"),
    "July in km/h": (changed(lambda a, b, wind: (a, b, wind * 3.6), [7]), True, "factor of a unit"),
    "typing": (SOUND | {date(2023, 1, 9): (53, 1, 2)}, True, "up to 53 °C."),
    "fahrenheit": (changed(lambda a, b, wind: (a * 1.8 + 32, b * 1.8 + 32, wind)), True, "°F"),
    "tenths": (changed(lambda a, b, wind: (a * 10, b * 10, wind)), True, "tenths"),
    "day and month": (swapped_dates(), True, "Day and month"),
    "two months": (shifted(61), True, "do not fit the seasons"),
    "half a year": (shifted(182), True, "month"),
    "minima": (changed(lambda a, b, wind: (b, "", wind)), True, "daily minima"),
    "means": (changed(lambda a, b, wind: ((a + b) / 2, b, wind)), False, "daily means"),
    "columns": (changed(lambda a, b, wind: (b, a, wind)), True, "columns are swapped"),
    "twice": (changed(lambda a, b, wind: (b, b, wind)), True, "exported twice"),
    "km/h": (changed(lambda a, b, wind: (a, b, wind * 3.6)), True, "km/h"),
    "m/s as km/h": (changed(lambda a, b, wind: (a, b, wind / 3.6)), False, "factor of 3.6"),
    "no wind": (changed(lambda a, b, wind: (a, b, 0.2)), True, "only 0.2 m/s"),
    "July's minima": (changed(lambda a, b, wind: (a, b - 30, wind), [7]), True, "too low for"),
    "March's minima": (changed(lambda a, b, wind: (a, b - 15, wind), [3]), True, "too low for"),
    "one minimum": (SOUND | {date(2023, 1, 9): (8, -25, 2)}, False, "1 day has a minimum"),
}


@pytest.mark.parametrize("name", ACCIDENTS)
def test_one_accident_is_one_problem_that_names_its_cause(depot, name):
    rows, is_grave, said = ACCIDENTS[name]
    (problem,) = problems(swiss(depot).log("weather/a.csv", as_csv(rows)))
    assert (problem.is_grave, said in str(problem.text)) == (is_grave, True), problem.text


def test_sound_years_raise_nothing_however_flat_high_or_far_away(depot):
    years = {day: row for year in range(2014, 2023) for day, row in natural_year(year).items()}
    swiss(depot, top=HEAD.replace("first_year = 2023", "first_year = 2014"))
    depot.log("weather/a.csv", as_csv(years)).log("weather/b.csv", daily_weather(2023, 150))
    assert problems(depot) == []
    depot.log("weather/b.csv", as_csv(changed(lambda a, b, wind: (a - 10, b - 10, wind))))
    assert problems(swiss(depot, "[weather]\nelevation_m = 1700\n")) == []
    depot.log("weather/b.csv", as_csv(shifted(182)))
    assert problems(swiss(depot, top=HEAD + 'timezone = "Indian/Reunion"\n')) == []


def test_a_finding_names_days_and_file_and_blocks_only_while_a_line_uses_them(depot):
    result = swiss(depot).log("weather/a.csv", as_csv(ACCIDENTS["zeros"][0])).compute()
    (finding,) = result.found("weather-implausible")
    assert (weather_findings(result), finding["file"], finding["line"]) == (
        BLOCKS,
        "weather/a.csv",
        183,
    )
    assert "Days: 2023-07-01 to 2023-07-31. File: weather/a.csv." in finding["message"]
    assert weather_findings(swiss(depot, HOT_DAYS).compute()) == WARNS


@pytest.mark.parametrize(
    "rows",
    [changed(lambda a, b, _: (a, b, 6.3)), changed(lambda *row: (0, 0, row[2]), [1])],
    ids=["wind", "winter"],
)
def test_what_cannot_move_the_hot_days_blocks_only_a_method_that_uses_means(depot, rows):
    depot.log("weather/a.csv", as_csv(rows))
    assert weather_findings(swiss(depot).compute()) == WARNS
    place = "[weather]\nlatitude = 46\nelevation_m = 400\n"
    fuel = FUEL.replace("vapour_pressure_kpa = 40", "rvp_kpa = 69")
    depot.settings(HEAD, place, fuel, FLOATING, 'method = "ap-42"\n').log("throughput/a.csv", FLOWS)
    assert BLOCKS[0] in weather_findings(depot.compute())


@pytest.mark.parametrize(("month", "expected"), [(1, WARNS), (7, BLOCKS)])
def test_stuck_days_block_where_missing_ones_would(depot, month, expected):
    rows = SOUND | {date(2023, month, day): (14.3, 3.1, 2) for day in range(10, 18)}
    assert weather_findings(swiss(depot).log("weather/a.csv", as_csv(rows)).draft()) == expected


def test_weather_in_whole_numbers_is_no_fault(depot):
    rows = {d: map(round, row) for y in range(2014, 2024) for d, row in natural_year(y).items()}
    swiss(depot, top=HEAD.replace("first_year = 2023", "first_year = 2014"))
    assert problems(depot.log("weather/a.csv", as_csv(rows))) == []


def test_wind_that_puts_a_tank_outside_its_method_is_the_first_blocking_finding(depot):
    fuel = FUEL.replace("vapour_pressure_kpa = 40", "rvp_kpa = 69")
    place = "[weather]\nlatitude = 46\nelevation_m = 400\n"
    depot.settings(HEAD, place, fuel, FLOATING, 'method = "ap-42"\n').log("throughput/a.csv", FLOWS)
    result = depot.log("weather/a.csv", as_csv(ACCIDENTS["km/h"][0])).compute()
    codes = [finding["code"] for finding in result.blocking()]
    assert codes == ["weather-implausible", "outside-method-range"]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (ACCIDENTS["means"][0], "daily means"),
        (changed(lambda a, b, wind: (a, b, wind * 3)), "exposed coasts"),
        (changed(lambda a, b, wind: (a, b, wind / 1.8)), "factor of 3.6"),
    ],
)
def test_what_is_unlikely_in_inland_france_warns(depot, rows, said):
    station = '[weather]\nprovider = "meteo-france"\nstation = "69029001"\n'
    depot.settings(HEAD.replace("carbura", "france"), station).log("weather/a.csv", as_csv(rows))
    (problem,) = problems(depot)
    assert (problem.is_grave, said in str(problem.text)) == (False, True)


@pytest.mark.parametrize(
    ("place", "true_km"),
    [
        ("latitude = 41.1", 556),
        ("latitude = 46.1\nlongitude = -1.1", 486),
        ("latitude = 49.1\nlongitude = 0.2", 502),
        ("latitude = 46.3\nlongitude = 5.6", None),
    ],
)
def test_the_distance_of_a_meteo_france_file_is_never_overstated(depot, place, true_km):
    # The station stands at 46.1° N, 5.2° E.
    swiss(depot, f"[weather]\nfile_station = 1000001\n{place}\n")
    said = " ".join(str(each.text) for each in problems(depot.log("weather/q.csv", meteo_france())))
    if true_km:
        assert true_km - 110 < int(re.search(r"at least (\d+) km away", said)[1]) <= true_km
    else:
        assert said == ""


def test_a_wrong_unit_is_the_one_blocking_finding_until_it_is_answered_or_waived(depot):
    depot.log("weather/a.csv", as_csv(ACCIDENTS["fahrenheit"][0]))

    def blocking(*tables):
        findings = swiss(depot, *tables).compute()["findings"]
        return [f["code"] for f in findings if f["severity"] == "blocking" and not f["waived"]]

    waiver = '[[waivers]]\nyear = 2023\ncode = "weather-implausible"\nreason = "x"\n'
    units = '[[formats]]\nfiles = "weather/*"\nunits = { tmax_c = "°F", tmin_c = "°F" }\n'
    assert (blocking(), blocking(waiver), blocking(units)) == (
        ["weather-implausible"],
        ["outside-method-range"],
        [],
    )


@pytest.mark.parametrize(
    ("station", "table", "expected", "said"),
    [
        ("GVE", 'station = "06700"', [], ""),
        ("DAV", 'station = "06700"', BLOCKS, 'file_station = "DAV"'),
        ("CGI", 'station = "06700"', WARNS, "names station 06700"),
        ("CGI", 'provider = "meteoswiss"\nstation = "GVE"', BLOCKS, "names station GVE"),
        ("CGI", 'station = "06700"\nfile_station = "CGI"', [], ""),
        ("BAS", "latitude = 46.2\nlongitude = 6.1\nelevation_m = 380", WARNS, "km away"),
    ],
)
def test_a_file_of_another_station(depot, station, table, expected, said):
    rows = (f"{station};{day:%d.%m.%Y} 00:00;{row[0]:.1f}\n" for day, row in SOUND.items())
    content = "station_abbr;reference_timestamp;tre200dx\n" + "".join(rows)
    result = swiss(depot, f"[weather]\n{table}\n").log("weather/a.csv", content).compute()
    assert weather_findings(result) == expected
    assert not said or said in message(result, "weather-implausible")


def test_an_impossible_past_year_stays_out_of_the_outlook(depot):
    years = {day: row for year in range(2019, 2024) for day, row in natural_year(year).items()}
    years |= {date(2020, 7, 1) + timedelta(days=n): (0, 0, 0) for n in range(20)}
    result = swiss(depot).log("weather/a.csv", as_csv(years)).compute(as_of=date(2023, 7, 1))
    assert [each["year"] for each in result["outlook"]["weather_years"]] == [2019, 2021, 2022]
