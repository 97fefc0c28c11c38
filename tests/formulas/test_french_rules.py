"""Loading, and the thresholds of the French orders at their edges."""

import math

import pytest

from voc_formulas import NotApplicableError, Traced, france, loading
from voc_formulas._core.traced import exp, log, maximum, minimum

ARRIVALS = ("washed", "degassed", "emptied", "vapour-balanced")


@pytest.mark.parametrize("carrier", ["road", "rail"])
def test_the_saturation_factors_on_land(carrier):
    def row(formula, mode, scale=1):
        return [formula(scale, carrier, mode, arrival) for arrival in ARRIVALS]

    assert row(loading.annex_1_kg, "top") == [0.5, 0.5, 0.6, 1]
    assert row(loading.annex_1_kg, "bottom") == [0.5, 0.5, 0.5, 1]
    assert row(loading.ap_42_kg, "splash", 8.3 / 8.314) == pytest.approx([1.45, 1.45, 1.45, 1])


def test_the_saturation_factors_on_water():
    assert [loading.annex_1_kg(1, "barge", "bottom", a) for a in ARRIVALS[1:]] == [0.25, 0.45, 0.45]
    assert loading.ap_42_kg(8.3, "ship", "top", "emptied") == pytest.approx(0.2 * 8.314)
    for way in [
        ("barge", "top", "emptied"),
        ("barge", "bottom", "washed"),
        ("ship", "bottom", "emptied"),
        ("road", "splash", "washed"),
    ]:
        with pytest.raises(NotApplicableError):
            loading.annex_1_kg(1, *way)


@pytest.mark.parametrize(
    ("diameter", "turnovers", "pressure", "hazardous", "percent"),
    [
        (14.9, 4.9, 40, 0, 75),
        (15, 5, 40, 0, 82),
        (80, 30, 50, 0, 99),
        (80, 30, 50.1, 0, 99.5),
        (30, 10, 9, 201, 96),
    ],
)
def test_article_48s_tables(diameter, turnovers, pressure, hazardous, percent):
    found = france.tank_reduction(
        2500,
        100,
        volume_m3=1501,
        diameter_m=diameter,
        turnovers=turnovers,
        vapour_pressure_kpa=pressure,
        hazardous_kg=hazardous,
    )
    assert found.limit == pytest.approx(100 - percent)


def test_article_48_starts_above_its_thresholds():
    def found(emission=2001, reference=100, volume=1501, pressure=1.5):
        return france.tank_reduction(
            emission,
            reference,
            volume_m3=volume,
            diameter_m=20,
            turnovers=3,
            vapour_pressure_kpa=pressure,
        )

    assert (found().met, found(emission=2000).met) == (False, True)
    assert (found(volume=1500), found(pressure=1.4)) == (None, None)
    assert found(reference=Traced.given(None, "reference_loss_kg")).met is None


def test_the_thresholds_by_vapour_pressure():
    assert [france.tank_quantified_above_m3(p) for p in (1.5, 6, 16, 25, 26)] == [
        1500,
        500,
        100,
        50,
        10,
    ]
    assert [france.loading_quantified_above_t(p) for p in (1.5, 13, 25, 26)] == [
        50_000,
        10_000,
        5000,
        2500,
    ]
    assert [france.loading_recovered_above_t(p) for p in (6, 13, 25, 26)] == [
        None,
        50_000,
        20_000,
        10_000,
    ]


def test_the_added_functions_are_written_for_a_spreadsheet_and_keep_unknowns():
    x = Traced.given(2, "x")
    result = maximum(exp(x), 1) + minimum(log(x), 3)
    assert result == pytest.approx(math.e**2 + math.log(2))
    assert result.formula(spreadsheet=True) == "MAX(EXP(x),1)+MIN(LN(x),3)"
    assert maximum(0, Traced.given(None, "x")).value is None
