"""Each invariant catches its own fault, and a declaration that breaks one is never published."""

import math
from dataclasses import replace

import pytest

from pipelines._core.errors import RunError
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._runs import stages
from pipelines._runs.site_run import DECLARATION_CHECKS
from tests.support.depots import HEAD, HOT_DAYS, ONE_INFLOW, TANK
from voc_formulas import Traced

SECOND_TANK = TANK.replace('"5"', '"6"')


def with_masses(declaration, first_kg, total_kg, **more):
    first, second = declaration.lines
    lines = (
        replace(first, voc_kg=Traced.given(first_kg, "voc_kg")),
        replace(second, voc_kg=Traced.given(10, "voc_kg")),
    )
    totals = replace(declaration.totals, voc_kg=Traced.given(total_kg, "total_voc_kg"))
    return replace(declaration, lines=lines, totals=totals, **more)


def blocking(**names):
    return (Finding("missing-input", "blocking", Text("scheme.no_number"), 2023, **names),)


FAULTS = {
    "wrong total": ("lines_add_up_to_total", lambda d: with_masses(d, 5, 16)),
    "no total": ("lines_add_up_to_total", lambda d: with_masses(d, 5, None)),
    "line twice": (
        "lines_add_up_to_total",
        lambda d: replace(with_masses(d, 10, 20), lines=with_masses(d, 10, 20).lines[:1] * 2),
    ),
    "negative": ("nothing_negative", lambda d: with_masses(d, -4, 6)),
    "infinite": ("nothing_negative", lambda d: with_masses(d, math.inf, math.inf)),
    "hole": ("every_hole_has_a_finding", lambda d: with_masses(d, None, None)),
    "hole beside an unrelated finding": (
        "every_hole_has_a_finding",
        lambda d: with_masses(d, None, None, findings=blocking()),
    ),
    "hole beside another tank's finding": (
        "every_hole_has_a_finding",
        lambda d: with_masses(d, None, None, findings=blocking(needed_by="tank/6")),
    ),
}


@pytest.fixture
def two_tanks(depot):
    return depot.settings(HEAD, HOT_DAYS, TANK, SECOND_TANK).log("throughput/a.csv", ONE_INFLOW)


def failing(declaration):
    return [name for name, check in DECLARATION_CHECKS.items() if check(declaration)]


def test_each_fault_fails_its_own_check_only(two_tanks):
    sound = two_tanks.declarations()[2023]
    assert {name: failing(spoil(sound)) for name, (_, spoil) in FAULTS.items()} == {
        name: [check] for name, (check, _) in FAULTS.items()
    }
    for name in ("tank/5", "gasoline/tank/5"):
        assert failing(with_masses(sound, None, None, findings=blocking(needed_by=name))) == []


@pytest.mark.parametrize("fault", ["wrong total", "negative", "hole"])
def test_a_faulty_declaration_is_not_published(two_tanks, monkeypatch, fault):
    declare, spoil = stages.declare, FAULTS[fault][1]
    monkeypatch.setattr(stages, "declare", lambda *given: spoil(declare(*given)))
    with pytest.raises(RunError, match="fault in vocledger itself"):
        two_tanks.publish()
    assert not two_tanks.paths.reports_dir.exists()
