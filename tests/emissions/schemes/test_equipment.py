"""Each kind of equipment is described or stated absent, and silence blocks against evidence."""

import pytest
from pytest import approx

from pipelines._core.errors import UserError
from tests.support.depots import HEAD, HOLDER, HOT_DAYS, NO_VRU, ONE_INFLOW, TANK, VRU
from tests.support.french_depot import FRANCE, FUEL, ONE_LOAD, RACK

BALANCED = TANK.partition("membrane")[0].replace("internal-floating-roof", "vapour-balanced")


def missing(result):
    return {f["subject"]: f for f in result.found("equipment-missing") if not f["waived"]}


def severities(result):
    return {kind: finding["severity"] for kind, finding in missing(result).items()}


@pytest.fixture
def site(depot):
    return depot.log("throughput/a.csv", ONE_INFLOW)


def test_silence_warns_once_for_each_kind_until_it_is_stated(site):
    result = site.settings(HEAD, HOT_DAYS, TANK).draft()
    kinds = ["vru", "gas-holder", "safety-valve", "pumps"]
    assert (severities(result), result["status"]) == (dict.fromkeys(kinds, "warning"), "complete")
    assert [finding["values"]["kind"] for finding in missing(result).values()] == kinds
    assert result["equipment"] == dict.fromkeys(kinds, "not-stated")
    assert not result.found("no-pump-rates")
    result = site.settings(HEAD, f"absent = {[*kinds, 'racks']}\n", HOT_DAYS, TANK).draft()
    assert result["equipment"] == dict.fromkeys(kinds, "absent")
    assert (missing(result), result.found("no-pump-rates")) == ({}, [])


def test_a_waiver_of_the_pump_rates_still_matches(site):
    waiver = '[[waivers]]\nyear = 2023\ncode = "no-pump-rates"\nreason = "sealed pumps"\n'
    result = site.settings(HEAD, HOT_DAYS, TANK, waiver).draft()
    assert "pumps" not in missing(result)
    assert not result.found("unused-waiver")


@pytest.mark.parametrize(
    ("absent", "vru", "severity"),
    [("", "", "blocking"), (NO_VRU, "", "warning"), ("", VRU + "from = 2024-01-01\n", "warning")],
)
def test_balanced_tanks_ask_where_their_vapour_goes(site, absent, vru, severity):
    finding = missing(site.settings(HEAD, absent, HOT_DAYS, BALANCED, vru).draft())["vru"]
    vented_kg = (2.2195 * 1.07 + 0.3832) * 10000 + 0.74 * 1000
    assert (finding["severity"], finding["voc_kg"]) == (severity, approx(vented_kg))


def test_a_holder_needs_a_vru_and_balanced_diesel_does_not(site):
    assert severities(site.settings(HEAD, HOT_DAYS, TANK, HOLDER).draft())["vru"] == "blocking"
    diesel = BALANCED.replace("summer-gasoline", "diesel")
    assert severities(site.settings(HEAD, HOT_DAYS, diesel).draft())["vru"] == "warning"


@pytest.mark.parametrize(
    ("kind", "file", "content"),
    [
        ("vru", "vru/a.csv", "time,hours\n2023-05-01,20\n"),
        ("gas-holder", "gas_holder/a.csv", "time,pressure_mbar\n2023-05-01 10:00,5\n"),
        ("safety-valve", "valve_events/a.csv", "time,gas_volume_m3\n2023-05-01 10:00,5000\n"),
    ],
)
def test_a_log_is_evidence_of_its_equipment(site, kind, file, content):
    found = severities(site.settings(HEAD, HOT_DAYS, TANK).log(file, content).draft())
    assert [each for each, severity in found.items() if severity == "blocking"] == [kind]
    result = site.settings(HEAD, f'absent = ["{kind}"]\n', HOT_DAYS, TANK).draft()
    assert missing(result)[kind]["message_key"] == "equipment.absent_but_logged"


def test_a_log_without_rows_of_the_year_is_no_evidence(site):
    site.log("valve_events/a.csv", "time\n")
    site.log("gas_holder/a.csv", "time,pressure_mbar\n2024-05-01 10:00,5\n")
    assert site.settings(HEAD, HOT_DAYS, TANK).draft()["status"] == "complete"


def test_a_valve_without_a_holder_may_have_its_pressure_logged(site):
    site.log("gas_holder/a.csv", "time,pressure_mbar\n2023-05-01 10:00,5\n")
    valve = HOLDER[HOLDER.index("[safety_valve]") :]
    result = site.settings(HEAD, 'absent = ["gas-holder"]\n', HOT_DAYS, TANK, valve).draft()
    assert list(missing(result)) == ["vru", "pumps"]


def test_french_racks_and_their_own_recovery(depot):
    depot.log("loading/a.csv", ONE_LOAD)
    assert severities(depot.settings(FRANCE, FUEL).draft())["racks"] == "blocking"
    recovery = "collection_efficiency = 0.98\nrecovery_efficiency = 0.99\n"
    result = depot.settings(FRANCE, FUEL, RACK, recovery).draft()
    assert severities(result) == {"gas-holder": "warning", "safety-valve": "warning"}


def test_equipment_is_not_both_described_and_absent(site):
    with pytest.raises(UserError, match='lists "vru", which vrus describes'):
        site.settings(HEAD, NO_VRU, HOT_DAYS, TANK, VRU).draft()
