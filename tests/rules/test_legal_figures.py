"""The limits and thresholds that ``voc_formulas`` exports, against the texts that set them."""

import math

import pytest
from pytest import approx

from tests.support.rules import has_title
from voc_formulas import OutsideRangeError, Traced, carbura, france


def article_48(emission_kg=2001, reference_kg=100, **tank):
    usual = {"volume_m3": 1501, "diameter_m": 20, "turnovers": 3, "vapour_pressure_kpa": 40}
    return france.tank_reduction(emission_kg, reference_kg, **usual | tank)


def article_41(residual_kg, loaded_t=10_001):
    return france.loading_residual(residual_kg, 1000, loaded_t=loaded_t, recovered_above_t=10_000)


def old_fixed_roof(emission_kg):
    return france.terminal_retention(emission_kg, 1000, existing_fixed_roof=True)


@pytest.mark.parametrize(
    ("appraise", "limit", "unit", "section"),
    [
        (carbura.lrv_mass_flow, 3, "kg/h", "annex 1 no. 71"),
        (lambda mg: carbura.lrv_voc_concentration(mg / 1000, 3), 150, "mg/m³", "annex 1 no. 71"),
        (lambda mg: carbura.lrv_benzene_concentration(mg, 25), 5, "mg/m³", "annex 1 no. 82, 83"),
        (carbura.prtr_voc, 100_000, "kg", "annex 2"),
        (carbura.prtr_benzene, 1000, "kg", "annex 2"),
        (france.gerep_voc, 30_000, "kg", "annexe II"),
        (france.gerep_benzene, 1000, "kg", "annexe II"),
        (france.vru_concentration, 35, "g/m³", "article 45 b"),
        (lambda g: france.vru_concentration(g, 30), 35, "g/m³", "article 45 b"),
        (lambda g: france.vru_concentration(g, 10), 12, "g/m³", "article 45 b"),
        (lambda mg: france.carcinogen_concentration(mg, 10), 2, "mg/m³", "article 45 e"),
        (lambda kg: article_48(kg, 100_000), 15_000, "kg", "article 48-1"),
        (lambda kg: article_48(kg, 1000, hazardous_kg=201), 130, "kg", "article 48-2"),
        (lambda kg: france.terminal_retention(kg, 1000), 50, "kg", "article 49-1"),
        (old_fixed_roof, 100, "kg", "article 49-3"),
        (france.terminal_absorptance, 0.3, "", "article 49-1"),
        (lambda kg: france.site_offset(kg, 9500), 9500, "kg", "article 50"),
        (article_41, 100, "kg", "article 41-2"),
    ],
)
def test_each_limit_has_its_figure_unit_and_source(appraise, limit, unit, section):
    below, above = appraise(limit * 0.9999), appraise(limit * 1.0001)
    assert (below.met, above.met) == (True, False)
    assert (below.limit, below.limit.source.section) == (approx(limit), section)
    assert below.value.unit == below.limit.unit == unit
    for figure in filter(None, (below.value, below.limit, below.applies_from)):
        assert all(map(has_title, figure.walk()))
    if below.applies_from:
        assert below.applies_from.source
        assert below.mass_flow.unit == below.applies_from.unit
    assert all(each.source for each in below.limit.walk() if each.name == "reduction_pct")


@pytest.mark.parametrize(
    ("figure", "inputs"),
    [
        (lambda: carbura.hourly_mean_kg_h(1, 1), ["total_voc_kg", "period_hours"]),
        (lambda: carbura.lrv_voc_concentration(1, 1).value, ["voc_g_m3"]),
        (
            lambda: france.vru_concentration(1, 9).limit,
            ["vapour_pressure_kpa", "outlet_limit_g_m3"],
        ),
        (lambda: article_41(1).limit, ["reference_loss_kg", "reduction_pct"]),
        (lambda: article_48().limit, ["reference_loss_kg", "reduction_pct"]),
        (lambda: france.site_offset(1, 1).limit, ["allowed_kg"]),
    ],
)
def test_a_computed_figure_names_its_inputs(figure, inputs):
    assert [each.name for each in figure().inputs] == inputs


def test_a_french_threshold_starts_when_it_is_passed_and_a_swiss_one_when_it_is_reached():
    assert (france.gerep_voc(30_000).met, france.gerep_benzene(1000).met) == (True, True)
    assert (carbura.prtr_voc(100_000).met, carbura.prtr_benzene(1000).met) == (False, False)


def test_where_the_french_limits_begin_to_apply():
    assert [france.carcinogen_concentration(3, g_h).met for g_h in (9.99, 10)] == [True, False]
    assert [article_41(150, tonnes).met for tonnes in (10_000, 10_000.1)] == [True, False]
    assert article_41(150).applies_from.source.section == "article 41-3"
    assert [article_48(kg).met for kg in (2000, 2000.1)] == [True, False]
    assert [article_48(300, hazardous_kg=kg).met for kg in (200, 200.1)] == [True, False]
    assert [article_48(volume_m3=m3) is None for m3 in (1500, 1500.1)] == [True, False]
    assert [article_48(vapour_pressure_kpa=kpa) is None for kpa in (1.49, 1.5)] == [True, False]
    assert article_48(vapour_pressure_kpa=1, hazardous_kg=201).met is False
    assert article_48(vapour_pressure_kpa=50, turnovers=math.nan).met is None


# From each diameter in m: the per cent under 5 turnovers, and from 5, 10 and 30.
TABLE_48_1 = {
    0: (75, 77, 80, 90),
    15: (80, 82, 85, 93),
    20: (85, 87, 90, 95),
    25: (87, 89, 92, 96),
    30: (89, 91, 94, 97),
    40: (91, 93, 96, 98),
    50: (92, 94, 97, 98.5),
    80: (93, 95, 98, 99),
}
TABLE_48_2 = {
    0: (75, 78, 85, 92),
    15: (80, 83, 88, 95),
    20: (87, 90, 92, 96),
    25: (89, 92, 94, 97),
    30: (92, 94, 96, 98),
    40: (94, 96, 97, 98.5),
    50: (96, 97, 98, 99),
    80: (98, 98.5, 99, 99.5),
}


def classes(*bounds):
    """The lowest value of each class, and one just below the next class."""
    return zip(bounds, [*(bound - 0.01 for bound in bounds[1:]), 200], strict=True)


@pytest.mark.parametrize(("kpa", "table"), [(50, TABLE_48_1), (50.1, TABLE_48_2)])
def test_each_cell_of_article_48_holds_from_edge_to_edge(kpa, table):
    for diameters, row in zip(classes(*table), table.values(), strict=True):
        for turnovers, percent in zip(classes(0, 5, 10, 30), row, strict=True):
            for diameter_m, count in zip(diameters, turnovers, strict=True):
                found = article_48(diameter_m=diameter_m, turnovers=count, vapour_pressure_kpa=kpa)
                assert found.limit == approx(100 - percent), (diameter_m, count)


def by_river(*arguments):
    return france.loading_recovered_above_t(*arguments, by_river=True)


@pytest.mark.parametrize(
    ("threshold", "section", "up_to_kpa", "category_b", "category_a"),
    [
        (france.tank_quantified_above_m3, "47", (1.5, 6, 16, 25), (1500, 500, 100, 50, 10), 10),
        (france.loading_quantified_above_t, "40", (1.5, 13, 25), (50_000, 10_000, 5000, 2500), 500),
        (
            france.loading_recovered_above_t,
            "41-3",
            (6, 13, 25),
            (None, 50_000, 20_000, 10_000),
            5000,
        ),
        (by_river, "41-3", (6,), (None, 150_000), 150_000),
    ],
)
def test_the_thresholds_by_category_and_vapour_pressure(
    threshold, section, up_to_kpa, category_b, category_a
):
    assert tuple(map(threshold, up_to_kpa)) == category_b[:-1]
    assert tuple(threshold(kpa + 0.01) for kpa in up_to_kpa) == category_b[1:]
    assert [threshold(1, "A"), threshold(30, "C"), threshold(30, "D")] == [category_a, None, None]
    assert threshold(30).source.section == f"article {section}"
    assert has_title(threshold(30))


def test_from_which_tonnage_a_terminal_needs_a_vru():
    by_land = france.terminal_recovered_from_t()
    assert (by_land, france.terminal_recovered_from_t(by_river=True)) == (5000, 150_000)
    assert by_land.source.section == "annexe 2, B1"


def test_the_hourly_mean_takes_up_to_a_leap_years_hours():
    mean = carbura.hourly_mean_kg_h(17_568, 8784)
    assert (mean, mean.unit, mean.source) == (2, "kg/h", carbura.cite("3.8", "v17"))
    assert all(map(has_title, mean.walk()))
    assert carbura.hourly_mean_kg_h(3, 0.5) == 6
    for hours in (0, 8784.5):
        with pytest.raises(OutsideRangeError):
            carbura.hourly_mean_kg_h(1000, hours)


def test_an_absorptance_is_at_most_1_and_may_be_unknown():
    assert france.terminal_absorptance(1).met is False
    assert france.terminal_absorptance(Traced.given(None, "solar_absorptance")).met is None
    with pytest.raises(OutsideRangeError):
        france.terminal_absorptance(1.01)
