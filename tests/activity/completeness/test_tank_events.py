import pytest

from tests.support.busy_depot import days, only_blocking, rows, with_log
from tests.support.french_depot import FLOATING, FRANCE, FUEL

SITE = FRANCE + FUEL + FLOATING
FLOWS = rows(days(every=7), "1")


def test_a_tank_that_is_in_use_has_not_landed(depot):
    with_log(depot, FLOWS, settings=SITE).log(
        "landings/a.csv", "start,end,tank,heel\n2023-03-01,2024-03-04,1,dry\n"
    )
    assert only_blocking(depot.draft(), "implausible-records")["line"] == 2


@pytest.mark.parametrize("header", ["tank,date", "Bac,Début"])
def test_a_landing_log_without_an_end_is_asked_about(depot, header):
    with_log(depot, FLOWS, settings=SITE).log("landings/a.csv", f"{header}\n1,2023-03-01\n")
    assert only_blocking(depot.draft(), "unreadable-file")["file"] == "landings/a.csv"


def test_french_headers_and_a_heel_that_is_known_by_its_values(depot):
    row = "1;02.03.2023;04.03.2023;"
    with_log(depot, FLOWS, settings=SITE).log("landings/a.csv", f"tank;start;end;heel\n{row}dry\n")
    dry_kg = depot.draft().kg("storage/landing/1")
    depot.log(
        "landings/a.csv", f"Bac;Date de pose du toit;Date de remise en flottaison;Etat\n{row}sec\n"
    )
    assert depot.draft().kg("storage/landing/1") == dry_kg


def test_a_cleaning_that_stands_twice_is_asked_about(depot):
    with_log(depot, FLOWS, settings=SITE).log(
        "cleanings/a.csv", "time,tank\n" + "2023-07-10,1\n" * 2
    )
    only_blocking(depot.draft(), "open-question")


@pytest.mark.parametrize(
    "more", ["capacity_m3 = 4.4\n", "[years.2022]\ndeclared_voc_kg = 12.000\n"]
)
def test_a_thousands_separator_in_a_key_that_decides_a_verdict(depot, more):
    result = with_log(depot, FLOWS, settings=SITE + more).draft()
    assert "thousands separator" in only_blocking(result, "implausible-setting")["message"]
