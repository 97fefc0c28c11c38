"""A Swiss site against its permit, the LRV and the PRTR (docs/carbura.md).

A VRU lets out 2/3 of its capacity, and the year has 8760 hours.
"""

import math

import pytest

from tests.support.rules import declared, doubt, figures, finding, line, severities, window
from voc_formulas import Appraisal, Traced

UNKNOWN = math.nan


@pytest.mark.parametrize(
    ("value", "limit", "options", "met"),
    [
        (9, 10, {}, True),
        (10, 10, {}, True),
        (11, 10, {}, False),
        (9, 10, {"threshold": True}, True),
        (10, 10, {"threshold": True}, False),
        (UNKNOWN, 10, {}, None),
        (9, UNKNOWN, {}, None),
        (11, 10, {"mass_flow": 2.9, "applies_from": 3}, True),
        (11, 10, {"mass_flow": 3, "applies_from": 3}, False),
        (11, 10, {"mass_flow": UNKNOWN, "applies_from": 3}, None),
        (9, 10, {"mass_flow": UNKNOWN, "applies_from": 3}, True),
        (9, UNKNOWN, {"mass_flow": 2.9, "applies_from": 3}, True),
        (9, UNKNOWN, {"mass_flow": UNKNOWN, "applies_from": 3}, None),
        (11, 10, {"mass_flow": 2.9}, False),
        (11, 10, {"applies_from": 3}, False),
    ],
)
def test_a_limit_may_be_reached_but_a_threshold_may_not(value, limit, options, met):
    assert Appraisal(value, limit, **options).met is met


def vru(capacity_m3_h=900, unit="1", **measured):
    measurements = [{"date": "2023-01-10", **measured}] if measured else []
    return {"id": unit, "capacity_m3_h": capacity_m3_h, "measurements": measurements}


def limits_of(voc_kg=1000, benzene_kg=None, **settings):
    benzene = None if benzene_kg is None else Traced.given(benzene_kg, "benzene_kg")
    result = declared(lines=[line(voc_kg, benzene_kg=benzene)], **settings)
    return {limit.id: limit for limit in result.limits}


def verdict(limit_id, *masses, **settings):
    return limits_of(*masses, **settings)[limit_id].appraisal.met


def test_which_limits_a_site_has_and_whom_they_concern():
    assert list(limits_of()) == ["lrv/voc_kg_h", "prtr/voc_kg_a"]
    retired = vru(unit="0") | {"until": "2022-12-31"}
    found = limits_of(1000, 1, vrus=[retired, vru()], limits={"voc_kg_a": 5000})
    assert {key: (x.subject, x.is_duty_to_report) for key, x in found.items()} == {
        "permit/voc_kg_a": (None, False),
        "lrv/voc_kg_h": (None, False),
        "lrv/vru/1/voc_mg_m3": ("vru/1", False),
        "lrv/vru/1/benzene_mg_m3": ("vru/1", False),
        "prtr/voc_kg_a": (None, True),
        "prtr/benzene_kg_a": (None, True),
    }


@pytest.mark.parametrize(
    ("limit_id", "within", "over"),
    [
        ("permit/voc_kg_a", [12_000], [12_000.1]),
        ("permit/voc_kg_h", [2 * 8760], [2 * 8760 + 1]),
        ("lrv/voc_kg_h", [3 * 8760 - 1], [3 * 8760]),
        ("prtr/voc_kg_a", [99_999.9], [100_000]),
        ("prtr/benzene_kg_a", [5000, 999.9], [5000, 1000]),
    ],
)
def test_the_limits_on_the_total(limit_id, within, over):
    permit = {"voc_kg_a": 12_000, "voc_kg_h": 2}
    assert verdict(limit_id, *within, limits=permit) is True
    assert verdict(limit_id, *over, limits=permit) is False


@pytest.mark.parametrize(
    ("unit", "site_kg", "met"),
    [
        (vru(90_000, voc_g_m3=0.15), 1000, True),
        (vru(90_000, voc_g_m3=0.1501), 1000, False),
        (vru(900, voc_g_m3=4.99), 1000, True),
        (vru(900, voc_g_m3=5), 1000, False),
        (vru(900, voc_g_m3=1), 3 * 8760 - 1, True),
        (vru(900, voc_g_m3=1), 3 * 8760, False),
        (vru(900, voc_g_m3=1), None, None),
        (vru(900, voc_g_m3=5), None, False),
        (vru(900, voc_g_m3=0.15), None, True),
        (vru(900), 1000, None),
    ],
)
def test_150_mg_of_voc_apply_once_the_vru_or_the_site_reaches_3_kg_an_hour(unit, site_kg, met):
    lines = [line(site_kg), line(0, "tank/6")]
    # An unknown line leaves the total unknown only while something blocks.
    result = declared(finding("no-throughput"), lines=lines, vrus=[unit])
    (limit,) = [each for each in result.limits if each.id == "lrv/vru/1/voc_mg_m3"]
    assert limit.appraisal.met is met


@pytest.mark.parametrize(("site_kg", "mass_flow_kg_h"), [(8760, 1.2), (2 * 8760, 2)])
def test_the_mass_flow_is_the_higher_of_the_vrus_and_the_sites(site_kg, mass_flow_kg_h):
    limit = limits_of(site_kg, vrus=[vru(900, voc_g_m3=2)])["lrv/vru/1/voc_mg_m3"]
    assert limit.appraisal.mass_flow == pytest.approx(mass_flow_kg_h)


@pytest.mark.parametrize(
    ("unit", "met"),
    [
        (vru(90_000, benzene_mg_m3=5), True),
        (vru(90_000, benzene_mg_m3=5.01), False),
        (vru(3749, benzene_mg_m3=10), True),
        (vru(3750, benzene_mg_m3=10), False),
        (vru(3750, voc_g_m3=1), None),
    ],
)
def test_5_mg_of_benzene_apply_once_the_vru_reaches_25_g_an_hour(unit, met):
    assert verdict("lrv/vru/1/benzene_mg_m3", vrus=[unit]) is met


def test_a_vru_is_appraised_as_it_was_on_its_last_day_in_the_period():
    enlarged = vru(900, voc_g_m3=4) | {"changes": [{"from": "2023-07-01", "capacity_m3_h": 1200}]}
    until_june = window("2023-06-30")
    assert verdict("lrv/vru/1/voc_mg_m3", vrus=[enlarged]) is False
    assert verdict("lrv/vru/1/voc_mg_m3", vrus=[enlarged], counted=until_june) is True
    assert verdict("lrv/vru/1/voc_mg_m3", vrus=[enlarged | {"until": "2023-06-30"}]) is True


def test_the_last_measurement_up_to_the_periods_end_counts():
    values = {"2022-05-01": 9, "2023-12-31": 0.1, "2024-01-01": 8}
    unit = vru() | {"measurements": [{"date": d, "voc_g_m3": v} for d, v in values.items()]}
    assert limits_of(vrus=[unit])["lrv/vru/1/voc_mg_m3"].appraisal.value == 100


@pytest.mark.parametrize("edition", ["v16", "v17"])
def test_the_mass_flows_cite_the_years_edition(edition):
    found = limits_of(vrus=[vru(voc_g_m3=1, benzene_mg_m3=1)], years={2023: {"edition": edition}})
    flows = [found[f"lrv/vru/1/{key}_mg_m3"].appraisal.mass_flow for key in ("voc", "benzene")]
    for flow in (*flows, found["lrv/voc_kg_h"].appraisal.value):
        assert edition in flow.source.edition


@pytest.mark.parametrize(("first_day", "met"), [("2023-12-31", False), ("2024-01-01", True)])
def test_the_permit_in_force_on_the_last_day_counts(first_day, met):
    permit = {"voc_kg_a": 2000, "changes": [{"from": first_day, "voc_kg_a": 900}]}
    assert verdict("permit/voc_kg_a", limits=permit) is met


@pytest.mark.parametrize("key", ["voc_g_m3", "benzene_mg_m3"])
@pytest.mark.parametrize(
    ("values", "met"),
    [((1, 2), True), ((0, 0.5), True), ((3, 4, 1), False), ((2, None), None), ((None, 2.1), False)],
)
def test_the_worst_vru_answers_to_the_permit(values, met, key):
    """The second one is the worst."""
    vrus = [vru(unit=str(n), **({} if v is None else {key: v})) for n, v in enumerate(values)]
    limit = limits_of(vrus=vrus, limits={f"vru_{key}": 2})[f"permit/vru_{key}"]
    assert (limit.subject, limit.appraisal.met) == ("vru/1", met)


def test_a_permits_limit_for_vrus_needs_a_vru():
    assert "permit/vru_voc_g_m3" not in limits_of(limits={"vru_voc_g_m3": 2})


def test_an_exceeded_limit_warns_with_its_figures_and_never_blocks():
    result = declared(lines=[line(1000)], vrus=[vru(voc_g_m3=3)], limits={"vru_voc_g_m3": 2})
    assert (severities(result), result.status) == ([("limit-exceeded", "warning")], "complete")
    assert (result.findings[0].subject, figures(result.findings[0].text)) == ("vru/1", {3, 2})
    assert "g/m³" in str(result.findings[0].text)


@pytest.mark.parametrize("doubts", [[], [doubt()]], ids=["sound", "in doubt"])
def test_a_reached_threshold_is_a_duty_to_report_and_no_offence(doubts):
    benzene = Traced.given(1000, "benzene_kg")
    result = declared(*doubts, lines=[line(5000, benzene_kg=benzene)])
    assert severities(result)[len(doubts) :] == [("reporting-threshold", "warning")]


def test_an_offence_a_duty_to_report_and_a_figure_in_doubt_have_different_messages():
    def keys(*doubts):
        findings = declared(*doubts, lines=[line(100_000)]).findings
        return {each.text.key for each in findings if each.severity == "warning"}

    assert (len(keys()), len(keys(doubt()) - keys())) == (2, 1)
