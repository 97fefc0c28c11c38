"""What an inspector reads in a French site's appendix."""

import pytest
from pytest import approx

from pipelines._core.i18n.text import Locale
from pipelines._reports.document.build import document_of
from pipelines._reports.document.calculations.equations import plain
from pipelines._reports.document.model import Table, Working
from pipelines._reports.document.wording import Wording
from tests.support.depots import Depot
from tests.support.french_depot import (
    FLOATING,
    FLOATING_KG,
    FLOWS,
    FRANCE,
    FUEL,
    ONE_LOAD,
    RACK,
    saturated_kg,
)
from voc_formulas import Citation, Traced

pytestmark = pytest.mark.xdist_group("reports")


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("french")).settings(
        FRANCE.replace('"en"', '"fr"'), FUEL, "benzene_vapour_share = 0.01\n", FLOATING, RACK
    )
    depot.log("throughput/a.csv", FLOWS)
    depot.log("loading/a.csv", ONE_LOAD + "2023-07-01 08:00,R1,fuel,20000,20,\n")
    return [b for part in document_of(depot.declarations(), 2023).appendix for b in part.blocks]


def rows(blocks, name):
    (table,) = [block for block in blocks if isinstance(block, Table) and block.id == name]
    return [
        [cell.text if cell.value is None else cell.value for cell in r.cells] for r in table.rows
    ]


def test_a_limit_can_be_checked_from_its_reference(blocks):
    reductions = {article: figures for article, _, *figures in rows(blocks, "reductions")}
    assert list(reductions) == ["48-2", "49-1", "41-2"]
    for reference_kg, reduction_pct, allowed_kg in reductions.values():
        assert allowed_kg == approx(reference_kg * (1 - reduction_pct / 100))
    displaced_kg = 0.6 * (saturated_kg(1000, 10) + saturated_kg(20000, 20))
    assert reductions["41-2"][:2] == approx([displaced_kg, 90])
    tank, others, whole = (figures for _, *figures in rows(blocks, "article-50"))
    assert tank == approx([FLOATING_KG, reductions["48-2"][2]], rel=1e-4)
    assert others == approx([displaced_kg, displaced_kg])
    assert whole == approx([tank[0] + others[0], tank[1] + others[1]])


def test_loading_is_a_table_by_month_with_one_worked_case(blocks):
    march, july = 0.6 * saturated_kg(1000, 10), 0.6 * saturated_kg(20000, 20)
    table = rows(blocks, "monthly-loading")
    assert [row[2] for row in table] == ["mars", "juil", "Total"]
    assert table[0][3:] == approx([1000, 10, march, march])
    assert table[2][3:] == approx([21000, 410 / 21, march + july, march + july])
    cases = [c for b in blocks if isinstance(b, Working) for c in b.cases if "R1" in c.label]
    assert {case.label.partition(",")[0] for case in cases} == {"Exemple : poste R1"}
    assert cases[0].result.value == approx(july)


def test_the_reference_tank_is_derived(blocks):
    cases = [c for b in blocks if isinstance(b, Working) for c in b.cases if "Référence" in c.label]
    whole, _, standing, *others = (case.result.value for case in cases)
    assert whole == rows(blocks, "reductions")[0][2]
    assert approx(whole - standing) in others


def test_a_default_is_told_in_words_before_its_key(blocks):
    words, _, keys = rows(blocks, "assumptions")[0][0].partition("site.toml")
    assert "Arrêté de 2010, annexe 4" in words
    assert "_" not in words
    assert "method = annex-4" in keys


def test_a_symbol_has_one_meaning_in_an_equation(blocks):
    workings = [block for block in blocks if isinstance(block, Working)]
    assert not [w.title for w in workings if w.symbol in [each.symbol for each in w.legend]]
    results = [plain(case.symbol) for working in workings for case in working.cases]
    assert (results.count("E"), results.count("E_Bz")) == (1, 1)


def test_factors_and_citations_are_in_the_reports_language():
    say = Wording(Locale("de", "FR"))
    assert (say.subject("landing/s/partial"), say.subject("landing/wind")) == ("Teilsumpf", "")
    source = Citation("Arrêté", "annexe 4, figures 1, 2", "(2021-09-09)")
    cited = say.source(Traced.given(1, "n", source=source), in_full=True)
    assert cited == "Arrêté, Stand 09/09/2021, Anhang 4, Abbildungen 1, 2"
