import shutil
from dataclasses import replace

import openpyxl
import pytest

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Line
from pipelines._reports.document.build import document_of
from pipelines._reports.workbook.sheets import declaration_xlsx
from tests.support.depots import daily_weather
from tests.support.office import recalculated
from tests.support.report_sites import HOSTILE, THROUGHPUT, full_depot, report
from voc_formulas import Setting, Traced, total
from voc_formulas._core.traced import exp, log, maximum, minimum

pytestmark = pytest.mark.xdist_group("reports")
HOT_DAYS, INFLOW = "Sommertage über 25 °C", "Einlagerung (Tank 5)"


def input_cell(book, quantity):
    """There must be exactly one."""
    rows = book.worksheets[1].iter_rows()
    (cell,) = [row[3] for row in rows if str(row[1].value).replace("\xa0", " ") == quantity]
    return cell


def front(book, label, column=1):
    return next(
        row[column].value for row in book.worksheets[0].iter_rows() if row[0].value == label
    )


def formulas(book):
    return [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]


def many_terms(declaration):
    """A line of 1000 terms, 1 to 1000 kg, by way of every function that a formula may use."""
    terms = [Traced.given(n, "voc_kg", source=Setting(f"loads[{n}]")) for n in range(1, 1001)]
    mass = maximum(minimum(exp(log(total(terms) / 1000)), 1e9), 0).named("voc_kg", symbol="L")
    line = Line("gasoline/rack/1", Text("report.source_rack"), "3.5", mass)
    return replace(declaration, lines=(*declaration.lines, line))


@pytest.fixture(scope="module")
def books(full, full_years, holes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    shutil.copy(report(full, "xlsx"), folder / "published.xlsx")
    for name, source, changes in (
        ("changed", full, {HOT_DAYS: 40, INFLOW: 90000}),
        ("emptied", full, {INFLOW: None}),
        ("filled", holes, {"Jours d'été à plus de 25 °C": 70}),
    ):
        book = openpyxl.load_workbook(report(source, "xlsx"))
        for quantity, value in changes.items():
            input_cell(book, quantity).value = value
        book.save(folder / f"{name}.xlsx")
    long = document_of({2023: many_terms(full_years[2023])}, 2023)
    (folder / "long.xlsx").write_bytes(declaration_xlsx(long))
    return recalculated(sorted(folder.glob("*.xlsx")), folder) | {"folder": folder}


def test_every_formula_recalculates_to_the_value_stored_with_it(full, books):
    stored = openpyxl.load_workbook(report(full, "xlsx"), data_only=True)
    cells = formulas(openpyxl.load_workbook(report(full, "xlsx")))
    assert len(cells) > 80
    for cell in cells:
        again, before = (
            b[cell.parent.title][cell.coordinate].value for b in (books["published"], stored)
        )
        assert again == (before if isinstance(before, str) else pytest.approx(before, rel=1e-12))
    assert front(books["published"], "VOC total") == pytest.approx(full.published()["total_voc_kg"])


def test_changed_inputs_give_what_a_run_gives_across_the_49_day_branch(books, tmp_path):
    depot = full_depot(tmp_path).log("weather/2023.csv", daily_weather(2023, 40))
    run = depot.log("throughput/a.csv", THROUGHPUT.replace("in,234.5", "in,89000")).compute()
    assert front(books["changed"], "VOC total") == pytest.approx(run["total_voc_kg"], rel=1e-12)
    fittings_kg = 4.2 * (90000 / 400 + 500 / 250) / 1000
    assert front(books["changed"], "Armaturen und Flanschen", 3) == pytest.approx(fittings_kg)
    assert "geändert" in books["changed"].worksheets[0]["A4"].value
    assert not books["published"].worksheets[0]["A4"].value.strip()


def test_an_emptied_input_makes_its_results_unknown_and_no_others(books):
    book = books["emptied"]
    assert front(book, "VOC total") == front(book, "Tank 5", 3) == "nicht bekannt"
    assert front(book, "Verfügung: VOC pro Jahr", 4) == "nicht bekannt"
    assert front(books["published"], "Verfügung: VOC pro Jahr", 4) == "überschritten"
    assert front(book, "VRU 1", 3) == pytest.approx(60)


def test_an_unknown_input_says_so_and_can_be_filled_in(holes, books):
    stored = openpyxl.load_workbook(report(holes, "xlsx"), data_only=True)
    assert front(stored, "Total des COV") == "inconnu"
    tank_kg = 0.02 * ((2.2195 * 1.07 + 0.3832) * 10000 + 0.74 * 1000)
    assert front(books["filled"], "Total des COV") == pytest.approx(tank_kg + 60 + 0.0105)


def test_a_long_sum_stays_within_excels_limits(books):
    assert front(books["long"], "Verladung", 3) == pytest.approx(1000 * 1001 / 2 / 1000)
    texts = [cell.value for cell in formulas(openpyxl.load_workbook(books["folder"] / "long.xlsx"))]
    assert max(map(len, texts)) < 8192
    assert max(text.count(",") for text in texts) < 255


def test_typed_text_is_no_formula_and_inputs_are_marked(full):
    book = openpyxl.load_workbook(report(full, "xlsx"))
    typed = [c for sheet in book for row in sheet.iter_rows() for c in row if c.value == HOSTILE]
    assert [cell.data_type for cell in typed] == ["s", "s"]
    assert front(book, "Behörde").strip() == "<r>office</r>"
    assert input_cell(book, HOT_DAYS).fill.fgColor.rgb == "FFFFF6CC"
