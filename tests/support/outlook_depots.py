"""Invented depots with a past, and a way to ask them what-if."""

from datetime import date, timedelta

from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._runs.what_if import what_if_run
from pipelines._settings.overrides import Assignment
from tests.support.depots import Result

JULY = date(2023, 7, 1)


def days(year, since=None, until=None):
    first, last = since or date(year, 1, 1), until or date(year, 12, 31)
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]


def k(hot_days):
    """Section 3.1.2 of the CARBURA paper, v17."""
    if hot_days <= 49:
        return 0.7903 + 0.00059 * hot_days
    return 7.6935 - 0.2812 * hot_days + 0.0029 * hot_days**2


def tank_kg(hot_days, inflow_m3):
    """Of ``TANK`` in a whole year."""
    return 0.02 * ((k(hot_days) * 1.07 + 0.3832) * 10000 + 0.74 * inflow_m3)


def what_if(depot, *settings, year=2023, as_of=None):
    with what_if_run(depot.paths, year, as_of, list(map(Assignment.parse, settings))) as tried:
        return Result(declaration_fields(tried.declaration(tried.altered)))
