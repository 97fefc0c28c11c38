from datetime import date, datetime, timedelta

import pytest
from pytest import approx

from pipelines._core.errors import UserError
from tests.support.depots import Depot
from tests.support.process_sites import HEAD, TWO_YEARS

HEADER = "time,stack,flow_m3_h,voc_mg_m3\n"


def stack(name, **keys):
    return f'[[stacks]]\nid = "{name}"\n' + "".join(f"{k} = {v}\n" for k, v in keys.items())


def series(name, first, before, step_h, flow, voc):
    start, end = datetime.fromisoformat(first), datetime.fromisoformat(before)
    times = (start + timedelta(hours=h) for h in range(0, (end - start).days * 24, step_h))
    return "".join(f"{time},{name},{flow},{voc}\n" for time in times)


@pytest.fixture(scope="module")
def logged(tmp_path_factory):
    rows = [
        series("paces", "2023-01-01", "2023-07-01", 1, 1000, 10),
        series("paces", "2023-07-01", "2024-01-01", 24, 2000, 30),
        series("gap", "2023-01-01", "2023-03-01", 6, 1000, 50),
        series("gap", "2023-03-01", "2023-03-11", 6, 0, 0),
        series("gap", "2023-03-21", "2024-01-01", 6, 1000, 50),
        "2023-01-01,spot,1000,10\n2023-02-01,spot,1000,40\n2023-10-01,spot,1000,20\n",
        "2023-05-10,hours,1000,10\n",
        series("short", "2023-01-01", "2023-01-03", 1, 1000, 10),
        series("stopped", "2023-01-01", "2023-01-03", 1, 0, 0),
        series("changed", "2023-01-01", "2024-01-01", 24, 1000, 100),
    ]
    settings = [
        *map(stack, ("paces", "gap", "spot", "short", "stopped", "silent")),
        stack("hours", hours_a=4000, flow_m3_h=5, voc_mg_m3=5),
        stack(
            "changed",
            until="2023-11-30",
            changes='[{ from = 2023-07-01, measured_as = "total-carbon", voc_per_carbon = 1.5 }]',
        ),
    ]
    depot = Depot(tmp_path_factory.mktemp("stacks")).settings(HEAD, *settings)
    return depot.log("stacks/all.csv", HEADER + "".join(rows)).compute()


def about(result, code, name):
    return [f for f in result.found(code) if f["subject"] == f"stack/{name}"]


def test_readings_are_weighted_by_time_whatever_their_pace(logged):
    assert logged.kg("ducted/stack/paces") == approx(24 * (181 * 0.01 + 184 * 0.06))
    assert not about(logged, "stack-gap", "paces")


def test_a_gap_is_filled_at_the_running_mean_and_a_standstill_is_not(logged):
    assert logged.kg("ducted/stack/gap") == approx(355 * 24 * 0.05)
    (gap,) = about(logged, "stack-gap", "gap")
    assert (gap["severity"], gap["voc_kg"]) == ("warning", approx(240 * 0.05))
    assert (gap["file"], gap["line"]) == ("stacks/all.csv", 1 + 181 * 24 + 184 + 69 * 4)


def test_a_line_that_is_mostly_gap_is_an_estimate(logged):
    (line,) = [line for line in logged["lines"] if line["id"] == "ducted/stack/short"]
    assert (line["voc_kg"], line["basis"]) == (approx(87.6), "estimated")
    (gap,) = about(logged, "stack-gap", "short")
    assert (gap["severity"], gap["voc_kg"]) == ("blocking", approx(363 * 24 * 0.01))


def test_a_gap_that_nothing_can_fill_blocks(logged):
    assert logged.kg("ducted/stack/stopped") is None
    assert about(logged, "stack-gap", "stopped")[0]["severity"] == "blocking"


def test_spot_measurements_hold_until_the_next_or_for_the_stated_hours(logged):
    assert logged.kg("ducted/stack/spot") == approx(24 * (31 * 0.01 + 242 * 0.04 + 92 * 0.02))
    assert about(logged, "stack-gap", "spot")
    assert logged.kg("ducted/stack/hours") == approx(40)


def test_changes_and_service_dates_cut_a_series(logged):
    assert logged.kg("ducted/stack/changed") == approx(24 * (181 * 0.1 + 153 * 0.15))
    assert "(31 readings)" in about(logged, "stack-out-of-service", "changed")[0]["message"]


def test_a_stack_with_neither_figures_nor_readings_is_not_known(logged):
    assert logged.kg("ducted/stack/silent") is None
    assert about(logged, "no-records", "silent")[0]["severity"] == "blocking"


def test_stated_stacks_in_a_running_year(tmp_path):
    depot = Depot(tmp_path).settings(
        TWO_YEARS,
        stack("a", flow_m3_h=1000, voc_mg_m3=10, hours_a=8000),
        "changes = [{ from = 2024-02-01, voc_mg_m3 = 20 }]\n",
        stack("new", **{"from": "2024-03-01"}),
    )
    years = depot.declarations(as_of=date(2024, 3, 31))
    assert [(line.id, line.voc_kg) for line in years[2023].lines] == [("ducted/stack/a", 80)]
    assert (years[2023].status, years[2024].status) == ("complete", "provisional")
    assert {finding.code for finding in years[2023].findings} == {
        "identity-incomplete",
        "equipment-missing",
    }
    assert [line.voc_kg.value for line in years[2024].lines] == [
        approx((31 * 80 + 60 * 160) / 366),
        None,
    ]


def test_limits_and_another_spelling_of_the_log(tmp_path):
    stated = {"flow_m3_h": 4000, "hours_a": 8000}
    depot = Depot(tmp_path).settings(
        HEAD,
        stack("high", **stated, voc_mg_m3=500, benzene_mg_m3=3, annex_iii_mg_m3=25),
        stack("at", **stated, voc_mg_m3=120, methane_mg_m3=10, measured_as='"total-carbon"'),
        stack("rto", oxidiser_efficiency=0.99, voc_per_carbon=1.25, co_mg_m3=101),
    )
    depot.log(
        "stacks/rto.csv",
        "Date;Cheminée;Débit (Nm³/h);COV (mg/Nm³);CH4 (mg/Nm³)\n15/01/2023;rto;900;110,5;60,5\n",
    )
    result = depot.compute()
    assert result.kg("ducted/stack/at") == approx(32 * 130)
    assert result.kg("ducted/stack/rto") == approx(900 * 50 * 8760 / 1e6)
    assert result["total_benzene_kg"] == approx(96)
    limits = {
        limit["id"].removeprefix("article-27/stack/"): (
            limit["value"],
            limit["limit"],
            limit["met"],
        )
        for limit in result["limits"]
        if limit["id"].startswith("article-27/")
    }
    assert limits == {
        "high/carbon_mg_m3": (approx(500 * 110 / 130), 110, False),
        "high/cmr_mg_m3": (3, 2, False),
        "high/annex_iii_mg_m3": (25, 20, True),  # At exactly 0.1 kg/h.
        "at/carbon_mg_m3": (110, 110, True),
        "rto/carbon_mg_m3": (approx(40), 50, True),
        "rto/methane_mg_m3": (approx(60.5), 50, False),
        "rto/co_mg_m3": (101, 100, False),
    }
    assert len(result.found("limit-exceeded")) == 4


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (HEAD.replace("france", "carbura") + stack("a"), '"france" only'),
        (HEAD + stack("a") * 2, "duplicate"),
        (HEAD + stack("a", voc_mg_m3=5, methane_mg_m3=6), "lies above voc_mg_m3"),
        (HEAD + '[[diffuse]]\nid = "flare"\nvoc_kg_a = 1', "lacks reference"),
        (HEAD + '[[fugitives]]\nid = "a"\nkg_point_a = 1', "needs points"),
        (HEAD + '[[fugitives]]\nid = "a"\ncomponents = { "valves/gas" = 1 }', "valve/gas"),
        (HEAD + '[[installations]]\nid = "a"\nflows = [{ name = "x", lines = [], points = 1 }]', "one kind"),
    ],
)  # fmt: skip
def test_wrong_settings_name_the_cure(tmp_path, settings, message):
    with pytest.raises(UserError, match=message):
        Depot(tmp_path).settings(settings).compute()
