"""Invented radiation in the wrong unit."""

import math
from random import Random

import pytest

from pipelines._core.periods import Period
from tests.support.weather_years import days, problems, swiss, weather_findings, weather_of

_CHANCE = Random(1)
# About 300 J/cm² at midwinter and 2100 at midsummer.
SUN = {
    day: (1200 - 900 * math.cos(2 * math.pi * (number + 10) / 365)) * _CHANCE.uniform(0.6, 1.3)
    for number, day in enumerate(days())
}
PLACE = "[weather]\nlatitude = 47\n"


def with_sun(depot, values, *tables):
    rows = "".join(f"{day},15,{value:.3f}\n" for day, value in values.items())
    return swiss(depot, *tables).log("weather/a.csv", "date,tmax_c,solar_j_cm2\n" + rows)


@pytest.mark.parametrize(
    ("unit", "j_cm2", "place"),
    [
        ("daily mean W/m2", 8.64, PLACE),
        ("MJ/m2", 100, ""),
        ("Wh/m2", 0.36, PLACE),
        ("kJ/m2", 0.1, ""),
    ],
)
def test_a_wrong_unit_is_one_problem_which_the_unit_that_it_names_fixes(depot, unit, j_cm2, place):
    values = {day: value / j_cm2 for day, value in SUN.items()}
    (problem,) = problems(with_sun(depot, values, place))
    units = f'units = {{ solar_j_cm2 = "{unit}" }}'
    assert (problem.is_grave, units in str(problem.text)) == (True, True)
    assert len(problem.days) == 365
    assert problems(swiss(depot, place, f'[[formats]]\nfiles = "weather/*"\n{units}\n')) == []


def test_it_only_warns_and_rejects_no_row_where_no_line_uses_it(depot):
    result = with_sun(depot, {day: value / 0.36 for day, value in SUN.items()}, PLACE).compute()
    assert weather_findings(result) == [("weather-implausible", "warning")]


def test_a_wrong_month_or_day_blocks_the_periods_that_hold_it(depot):
    year = days()
    values = {day: value / (8.64 if day.month == 7 else 1) for day, value in SUN.items()}
    weather = weather_of(with_sun(depot, values | {year[0]: 9000}, PLACE))

    def blocks(first, last):
        mean = weather.mean("solar_j_cm2_day", Period(year[first], year[last]))
        return [f.needed_by for f in weather.findings_about([mean]) if f.blocks]

    assert blocks(0, 30) == blocks(181, 364) == ["solar_j_cm2_day"]
    assert blocks(1, 180) == []


@pytest.mark.parametrize(("value", "count"), [(1200, 0), (139, 1), (3333, 1), (0, 1)])
def test_a_flat_figure_passes_in_any_season_if_a_year_could_have_it(depot, value, count):
    assert len(problems(with_sun(depot, dict.fromkeys(SUN, value), PLACE))) == count
