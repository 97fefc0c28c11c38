from datetime import date

import pytest
from pytest import approx

from pipelines._emissions.declaration.as_json import declaration_fields
from tests.support.depots import Depot, Result
from tests.support.process_sites import HEAD, LEAKS, TWO_YEARS
from tests.support.published import published
from voc_formulas.factors import PUBLISHED
from voc_formulas.petrochemicals import leak_row


def gas_valve(ppm):
    return 1.87e-6 * ppm**0.873


def years_of(depot, as_of=None):
    found = depot.declarations(as_of)
    return found, {year: Result(declaration_fields(each)) for year, each in found.items()}


def test_a_bare_log_with_a_repair_and_a_running_year(tmp_path):
    depot = Depot(tmp_path).settings(TWO_YEARS)
    depot.log(
        "leaks/survey.csv",
        LEAKS + "2023-03-01,A,valve,gas,250000\n2023-03-11,A,valve,gas,100\n"
        "2023-03-01,B,valve,gas,0\n2023-03-01,C,valve,gas,20\n2023-03-01,C,valve,gas,7000\n"
        "2024-01-11,A,valve,gas,6000\n2024-01-11,D,compressor_seal,gas,10\n"
        "2024-06-01,B,valve,gas,90000\n",
    )
    _, years = years_of(depot, date(2024, 1, 31))
    first = 69 * 0.11 + 296 * gas_valve(100) + 365 * 6.6e-7
    first += 59 * gas_valve(7000) + 306 * gas_valve(20)
    assert years[2023].kg("fugitive/site") == approx(24 * first)
    second = 10 * gas_valve(100) + 21 * gas_valve(6000)
    second += 31 * (6.6e-7 + gas_valve(20) + 1.9e-5 * 10**0.824)
    assert years[2024].kg("fugitive/site") == approx(24 * second)
    assert [each["status"] for each in years.values()] == ["complete", "provisional"]
    notes = " ".join(finding["message"] for finding in years[2024].found("default-applied"))
    assert "method = correlation" in notes
    assert "Compressor (gas) → Pump (light liquid)" in notes
    assert years[2023].found("unverified-factor")
    assert years[2024].found("leak-inventory")


GROUPS = """
[[fugitives]]
id = "counted"
method = "average"
components = { "valve/gas" = 100, "flange/all" = 10 }
hours_a = 8000
[[fugitives]]
id = "screened"
method = "leak-no-leak"
prefixes = ["S-"]
points = 20
inaccessible_points = 5
target_kg_point_a = 100
[[fugitives]]
id = "bagged"
prefixes = ["S-B"]
correlations = { "valve/all" = { a = 1e-4, b = 0.5, reference = "bagging" } }
components = { "valve/gas" = 4, "pump/heavy-liquid" = 1 }
voc_share = 0.5
[[fugitives]]
id = "rest"
industry = "terminal"
pegged_ppm = 10000
until = 2023-06-30
[[fugitives]]
id = "unread"
prefixes = ["U"]
[[factors]]
id = "leaks/leak-no-leak/chemical/valve/gas/leak"
value = 0.08
reference = "own copy"
"""


@pytest.fixture(scope="module")
def grouped(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("leaks")).settings(TWO_YEARS, GROUPS)
    depot.log(
        "leaks/campagne.csv",
        "Date;Repère;Équipement;Fluide;Mesure (ppm);Groupe\n"
        "13/02/2023;S-1;Vanne;Gaz;10000;screened\n13/02/2023;S-2;Vanne;Gaz;9999;\n"
        "13/02/2023;S-B1;Vanne;Gaz;400;\n13/02/2023;X;Bride;;10000;\n"
        "13/02/2023;S-1;Vanne;Gaz;100000;Unit 7/a\n",
    )
    return years_of(depot)


def test_each_level(grouped):
    year = grouped[1][2023]
    assert year.kg("fugitive/counted") == approx(8000 * (100 * 0.00597 + 10 * 0.00183))
    assert year.kg("fugitive/bagged") == approx(0.5 * 8760 * (4 * 1e-4 * 20 + 0.00862))
    assert year.kg("fugitive/rest") == approx(181 * 24 * 0.085)
    assert year.kg("fugitive/screened") == approx(8760 * (0.08 + 0.000131) / 2 * 20)
    assert year.limit("permit/fugitive/screened/kg_point_a")["met"] is False


def test_a_group_that_only_the_log_names_is_counted_with_a_warning(grouped):
    year = grouped[1][2023]
    assert year.kg("fugitive/Unit 7-a") == approx(8760 * 0.11)
    assert [f["subject"] for f in year.found("group-not-described")] == ["fugitive/Unit 7-a"]


def test_missing_readings_block(grouped):
    first, second = grouped[1].values()
    assert first.kg("fugitive/unread") is None
    assert [f["subject"] for f in first.found("no-records")] == ["fugitive/unread"]
    assert "fugitive/screened" in [f["subject"] for f in second.found("no-records")]
    assert second.kg("fugitive/screened") == approx(first.kg("fugitive/screened") * 366 / 365)
    assert "fugitive/rest" not in [line["id"] for line in second["lines"]]


def test_coverage_and_the_repair_list(grouped):
    tables = {own.id: own.rows for c in grouped[0][2023].chapters for own in c.listings}
    assert [row[4] for row in tables["groups"] if row[0] == "screened"] == [approx(90)]
    assert ("screened", 15, 2, approx(40 / 3), approx(40 / 3), 2, 0) in tables["coverage"]
    assert [(row[1], row[4], row[5], row[6].key) for row in tables["repairs"][:2]] == [
        ("S-1", 100000, 0.11, "sme.major"),
        ("S-1", 10000, 0.08, "sme.minor"),
    ]
    assert not grouped[1][2023].found("leak-coverage")
    assert (
        "Of 21 accessible leak points, 0 " in grouped[1][2024].found("leak-coverage")[0]["message"]
    )


def test_a_point_that_waits_more_than_five_years(tmp_path):
    rows = "".join(f"{year}-05-01,A,valve,gas,5\n" for year in range(2018, 2024))
    depot = Depot(tmp_path).settings(HEAD.replace("first_year = 2023", "first_year = 2018"))
    _, years = years_of(depot.log("leaks/a.csv", LEAKS + rows + "2018-05-01,B,valve,gas,5\n"))
    assert [year for year, each in years.items() if each.found("leak-coverage")] == [2023]


def test_bad_rows_are_rejected(tmp_path):
    rows = ["A,valve,gas,5", ",valve,gas,5", "B,teapot,gas,5", "C,valve,gas,-1", "D,valve,gas,high"]
    depot = Depot(tmp_path).settings(HEAD)
    result = depot.log("leaks/a.csv", LEAKS + "".join(f"2023-05-01,{r}\n" for r in rows)).compute()
    assert sorted(finding["line"] for finding in result.found("rejected-row")) == [3, 4, 5, 6]
    assert result["status"] == "incomplete"


@pytest.mark.parametrize("table", published("leak_rates")["tables"], ids=lambda t: t["source"])
def test_factors_and_their_confidence_match_the_published_tables(table):
    for origin in table.keys() & {"copied", "recalled"}:
        for kind, figures in table[origin].items():
            row = leak_row(table["level"], *kind.split("/"), table["industry"])
            for ending, value in figures.items():
                factor = PUBLISHED[row if ending == "rate" else f"{row}/{ending}"]
                assert factor == value
                assert (factor.source.confidence == "unverified") == (origin == "recalled")


def test_an_earlier_survey_is_among_the_years_files_and_nobody_asks_for_weather(tmp_path):
    depot = Depot(tmp_path).settings(TWO_YEARS)
    depot.log("leaks/2023.csv", LEAKS + "2023-03-01,A,valve,gas,100\n")
    depot.log("leaks/2024.csv", LEAKS + "2024-01-11,B,valve,gas,100\n")
    declarations, years = years_of(depot, date(2024, 3, 31))
    assert "leaks/2023.csv" in [raw.file for raw in declarations[2024].facts.raw_files]
    assert "logs/weather" not in str(years[2024])
