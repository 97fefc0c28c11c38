"""Totals in several files and versions."""

from pytest import approx

from tests.support.depots import HEAD, HOT_DAYS, TANK
from tests.support.totals import amount, codes, totals

BY_TANK = "Jahr;Tank;Einlagerung [l]\n2023;5;50'000'000\n"


def test_a_total_in_two_files_counts_once(depot):
    depot.settings(HEAD, HOT_DAYS, TANK).log("totals/a.csv", BY_TANK)
    result = depot.log("totals/b.csv", totals("2023,tank/5,in_m3,50000,,tax return")).compute()
    stated = amount(result, "tank/5 in_m3")
    assert (stated["value"], stated["references"]) == (approx(50000), ["tax return"])
    assert (result["status"], result.found("possible-duplicates")) == ("complete", [])


def test_two_values_conflict_until_one_is_excluded_or_withdrawn(depot):
    depot.settings(HEAD, HOT_DAYS, TANK).log("totals/a.csv", BY_TANK)
    depot.log("totals/b.csv", totals("2023,tank/5,in_m3,40000"))
    assert codes(depot.compute().blocking()) == ["conflicting-records"]
    row = BY_TANK.splitlines()[1]
    exclusion = f'[[exclusions]]\nfile = "totals/a.csv"\nrow = "{row}"\nreason = "a draft"\n'
    excluded = depot.settings(HEAD, HOT_DAYS, TANK, exclusion).compute()
    assert amount(excluded, "tank/5 in_m3")["value"] == approx(40000)
    withdrawn = depot.settings(HEAD, HOT_DAYS, TANK).log("totals/b.csv", totals()).compute()
    assert amount(withdrawn, "tank/5 in_m3")["value"] == approx(50000)
    assert (withdrawn["status"], len(withdrawn.found("rows-withdrawn"))) == ("complete", 1)
