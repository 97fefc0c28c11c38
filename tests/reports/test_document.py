import math
import re
from dataclasses import replace
from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import LANGUAGES, Locale, Text, catalog
from pipelines._core.periods import Period
from pipelines._emissions.declaration.model import (
    Chapter,
    Chart,
    EarlierYear,
    Limit,
    Listing,
    ListingColumn,
    Series,
)
from pipelines._reports.document.build import document_of
from pipelines._reports.document.calculations.equations import equation, plain
from pipelines._reports.document.causes import causes
from pipelines._reports.document.filed_wording import FiledWording
from pipelines._reports.document.wording import Wording
from pipelines._reports.html.pages import declaration_html
from pipelines._reports.pdf.typeset import declaration_pdf
from pipelines._reports.render import csv_files, write_year
from pipelines._settings.model.site import Operator
from tests.support.depots import HEAD, HOLDER, HOT_DAYS, NO_VRU, ONE_INFLOW, ROOT, TANK, TWO_YEARS
from tests.support.french_depot import FLOATING, FLOWS, FRANCE, FUEL
from tests.support.report_sites import RUNNING_UNTIL, report
from voc_formulas import Appraisal, Traced

pytestmark = pytest.mark.xdist_group("reports")
K_70, K_40 = 2.2195, 0.7903 + 0.00059 * 40


def with_site(declaration, **settings):
    site = declaration.facts.site.model_copy(update=settings)
    return replace(declaration, facts=replace(declaration.facts, site=site))


def test_every_word_that_a_report_asks_for_is_in_the_catalog():
    files = [p for p in (ROOT / "pipelines/_reports").rglob("*") if p.suffix in (".py", ".html")]
    asked = re.compile(r"""\b(?:say|_say|wording|self)\(\s*["']([\w-]+)["']""")
    keys = {key for path in files for key in asked.findall(path.read_text(encoding="utf-8"))}
    keys |= {f"operator_{key}" for key in Operator.model_fields}
    assert len(keys) > 80
    assert {f"report.{key}" for key in keys} - set(catalog()) == set()


def test_no_word_would_end_a_string_in_a_workbooks_formula():
    assert not [
        key for key, entry in catalog().items()
        if key.startswith("report.") and key != "report.workbook_note" and '"' in "".join(entry.values())
    ]  # fmt: skip


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_language_fills_every_blank(full_years, language):
    years = {year: with_site(each, language=language) for year, each in full_years.items()}
    html = declaration_html(document_of(years, 2024), None).decode()
    body = html.partition("<body>")[2].partition("<script")[0]
    assert catalog()["report.cause_throughput"][language] in body
    assert not re.findall(r"\{\w\w+(?::\d)?\}|\bnan\b|None", body)


def test_unchanged_inputs_give_the_same_bytes(full, full_years, tmp_path):
    write_year(full_years, 2024, tmp_path / "2024")
    for ending in ("json", "pdf", "xlsx"):
        again = tmp_path / "2024" / f"declaration.{ending}"
        assert again.read_bytes() == report(full, ending, 2024).read_bytes()
    without_later_years = document_of({2023: full_years[2023]}, 2023)
    assert declaration_html(without_later_years, None) == declaration_html(
        document_of(full_years, 2023), None
    )


def test_the_causes_of_a_change_add_up_and_match_a_hand_calculation(full_years):
    found = causes(full_years[2023], full_years[2024])
    before, now = (each.totals.voc_kg for each in full_years.values())
    assert math.fsum(found.values()) == pytest.approx(now - before)
    assert found["hot_days"] == pytest.approx(0.02 * (K_40 - K_70) * (1.07 * 10000 + 1.22 * 2000))
    pump_hours = (3000 - 1234.5) / 400 - 500 / 250
    assert found["throughput"] == pytest.approx(0.02 * 0.74 * (3000 - 1234.5) + 0.0042 * pump_hours)
    cleaning_kg = 0.015 * 1.8 * math.pi * 13**2
    assert found["events"] == pytest.approx(-12 - cleaning_kg - 5700 / 1014)
    assert found["measured"] == pytest.approx((3.9 * 20 + 41.2) * 64 * 0.117 - 830)


def test_a_worse_seal_is_put_down_to_the_settings(depot):
    change = "changes = [{ from = 2024-01-01, membrane_efficiency = 0.95 }]\n"
    depot.settings(TWO_YEARS, HOT_DAYS.replace("40", "70"), TANK, change)
    years = depot.log(
        "throughput/a.csv", ONE_INFLOW + "2024-03-01 08:00,5,in,1000\n"
    ).declarations()
    found = {cause: kg for cause, kg in causes(years[2023], years[2024]).items() if abs(kg) > 1e-9}
    assert found == {"settings": pytest.approx(0.03 * ((K_70 * 1.07 + 0.3832) * 10000 + 740))}


def test_a_running_or_unknown_year_is_not_set_against_a_whole_one(full_years, holes):
    facts = replace(full_years[2024].facts, period=Period(date(2024, 1, 1), RUNNING_UNTIL))
    years = full_years | {2024: replace(full_years[2024], facts=facts)}
    running, _ = document_of(years, 2024).overview.change
    assert "nicht mit einem ganzen Jahr verglichen" in running.text
    assert "le total de 2023 est inconnu" in report(holes, "html", 2024).read_text()


def test_hot_days_are_left_out_where_no_line_uses_them(full_years):
    lines = tuple(line for line in full_years[2023].lines if line.source != "tank")
    overview = document_of({2023: replace(full_years[2023], lines=lines)}, 2023).overview
    assert [tile.title for tile in overview.tiles] == [
        "VOC total",
        "Grenzwerte und Schwellen eingehalten",
    ]
    assert {"maxima", "by-tank"}.isdisjoint(figure.id for figure in overview.figures)


def test_an_equation_has_subscripts_and_local_numbers():
    loss = Traced.given(1234.5, "voc_kg", symbol="L_A")
    node = (0.5 * loss**2 - Traced.given(-3, "voc_kg")).named("voc_kg")
    in_symbols, in_numbers = equation(node, Wording(Locale("fr", "FR")))
    assert in_symbols[:4] == ["0,5 × ", ("var", "L"), ("sub", "A"), ("sup", "2")]
    assert plain(in_numbers) == "0,5 × 1\u202f234,5^2 − (−3)"


def test_a_chapter_is_filed_with_its_chart_and_a_supplement_is_not(full_years):
    days = tuple(date(2023, month, 1) for month in range(1, 5))
    fan = Series("fan", (1, 2, math.nan, 9), lows=(1, 1, math.nan, 4))
    charts = (Chart("fan", Text("report.chart_years"), "timeline", "kg", days, (fan,), ("cap", 8)),)
    declaration = replace(
        full_years[2023],
        chapters=(
            *full_years[2023].chapters,
            Chapter("9", Text("report.source_stack"), charts=charts),
        ),
        supplements=(Chapter("", Text("report.source_rack"), charts=charts),),
    )
    document = document_of({2023: declaration}, 2023)
    filed = "".join(
        page.extract_text() for page in PdfReader(BytesIO(declaration_pdf(document))).pages
    )
    assert "Kamine" in filed
    assert "cap (8" in filed
    assert "Verladung" not in filed
    assert declaration_html(document, None).count(b'data-chart="fan"') == 2


def test_long_tables_are_cut_on_pages_but_keep_what_is_unknown_and_are_whole_as_csv(full_years):
    rows = (*((float(n),) for n in range(2000)), (math.nan,))
    listing = Listing("loads", Text("report.lines"), (ListingColumn(Text("report.voc")),), rows)
    text = Text("report.no_rows")
    declaration = replace(
        full_years[2023],
        chapters=(
            Chapter("9", Text("report.lines"), listings=(listing,)),
            *full_years[2023].chapters,
        ),
        findings=tuple(Finding("rejected-row", "blocking", text, line=n) for n in range(500)),
    )
    document = document_of({2023: declaration}, 2023)
    shown = document.appendix[0].blocks[0].shown_rows
    assert (len(shown), shown[-1].cells[0].text) == (600, "nicht bekannt")
    files = dict(csv_files(document))
    assert files["loads.csv"].count(b"\r\n") == 2002
    assert b"dieser Art: 480" in files["findings.csv"]
    assert [len(notice.texts) for notice in document.open_notices] == [500]


def test_repeated_symbols_name_their_tank_and_direction(full_years):
    (line,) = [line for line in full_years[2023].lines if line.source == "fittings"]
    sums = [node for node in line.voc_kg.walk() if node.operation == "sum"]
    assert [plain(equation(node, Wording(Locale()))[0]) for node in sums] == [
        "Q_in,5 + Q_in,6 + Q_in,7",
        "Q_out,5 + Q_out,6 + Q_out,7",
    ]


def test_each_valve_opening_is_a_row_of_one_equation(depot):
    openings = "".join(f"2023-07-0{day} 12:00,{1014 * day}\n" for day in range(1, 6))
    depot.settings(HEAD, NO_VRU, HOLDER).log(
        "valve_events/a.csv", "time,gas_volume_m3\n" + openings
    )
    document = document_of(depot.declarations(), 2023)
    blocks = [block for part in document.appendix for block in part.blocks]
    total, each = (block for block in blocks if block.kind == "working")
    assert [case.result.value for case in each.cases] == pytest.approx([1, 2, 3, 4, 5])
    assert [case.result.value for case in total.cases] == pytest.approx([1, 2, 3, 4, 5, 15])
    assert each.cases[1].label == "Safety valve, 2023-07-02 12:00"


def test_french_text_has_titles_in_place_of_ids(depot):
    unsealed = FLOATING.replace('"1"', '"2"').replace('"fuel"', '"volatile"')
    volatile = FUEL.replace("fuel", "volatile").replace("= 40", "= 140")
    depot.settings(FRANCE.replace('"en"', '"fr"'), FUEL, volatile, FLOATING, unsealed)
    declarations = depot.log("throughput/a.csv", FLOWS).declarations()
    document = document_of(declarations, 2023)
    (refusal,) = document.open_notices[0].texts
    assert refusal.startswith("Réservoir 2 ne peut pas être calculé")
    workings = [b for part in document.appendix for b in part.blocks if b.kind == "working"]
    words = [x.title for each in workings for x in each.legend]
    words += [case.label for each in workings for case in each.cases]
    assert any("casse-vide, avec joint" in each for each in words)
    assert not [each for each in words if re.search(r"[a-z]/[a-z]|\w_\w", each)]


def test_the_first_page_leaves_out_a_message_s_detail_but_none_of_a_user_s_text(full_years):
    stated = Text("completeness.idle", who="Tank 5", days="May", reason="Repair\nof => the roof")
    text = stated + Text("completeness.or_idle", subject="tank/5")
    findings = (Finding("unreadable-file", "blocking", text, 2023),)
    year = replace(with_site(full_years[2023], language="en"), findings=findings)
    (notice,) = document_of({2023: year}, 2023).open_notices
    assert notice.texts == ["Stated as idle: Tank 5, May. Reason: Repair\nof => the roof"]


@pytest.mark.parametrize(
    ("typed", "worded"),
    [
        ('tanks.5.changes[0].seal = "shoe/none"', "“Rim seal”"),
        ('[[idle]] with subject = "tank/5"', "“Standstills”"),
        ("logs/valve_events", "“Valve openings”"),
        ("operator.name, operator.siret", "“Operator”, “SIRET”"),
        ("no_such_key", ""),
    ],
)
def test_the_pdf_words_a_typed_name_by_its_label_or_not_at_all(typed, worded):
    assert FiledWording(Wording(Locale())).locale.label(typed) == worded


def test_the_pdf_words_a_path_a_code_and_a_factor():
    text = Text("report.verbatim", text="throughput/2023/a.csv, log-gap, annex-3/roof-slope")
    assert FiledWording(Wording(Locale())).show(text) == "a.csv, “A gap in the log”, Roof slope"


def test_limits_are_counted_by_their_outcome(full_years):
    exempt = Appraisal(2100, 150, mass_flow=1, applies_from=3)
    appraisals = (Appraisal(1, 2), Appraisal(3, 2), exempt, exempt, Appraisal(math.nan, 2))
    limits = tuple(Limit("a", Text("report.limit"), each) for each in appraisals)
    year = replace(with_site(full_years[2023], language="en"), limits=limits)
    tile = document_of({2023: year}, 2023).overview.tiles[1]
    assert tile.figure.text == "1 of 3"
    assert tile.notes[0] == "1 met · 1 exceeded · 2 not applicable · 1 not known"


def test_an_exceeded_limit_is_named_before_thresholds(full_years):
    duty = Limit("a", Text("report.limit"), Appraisal(3, 2), is_duty_to_report=True)
    limits = (*[duty] * 5, replace(duty, is_duty_to_report=False))
    year = replace(with_site(full_years[2023], language="en"), limits=limits)
    assert document_of({2023: year}, 2023).overview.tiles[1].notes[1].endswith("exceeded")


def test_a_change_is_from_the_filed_total(full_years):
    before, now = full_years.values()
    filed = EarlierYear(before.totals.voc_kg - 50, revision=2)
    years = full_years | {2024: replace(now, facts=replace(now.facts, earlier=filed))}
    table, note = document_of(years, 2024).overview.change
    *parts, whole = (row.cells[1].value for row in table.rows)
    assert whole == pytest.approx(now.totals.voc_kg - filed.voc_kg)
    assert pytest.approx(50) in parts
    assert "Revision 2" in note.text


def test_only_a_warning_of_next_to_nothing_is_folded_away(full_years):
    findings = tuple(
        Finding(f"kind-{kg}", "warning", Text("report.verbatim", text=f"<{kg}>"), voc_kg=kg)
        for kg in (0.01, 50, None)
    )
    document = document_of({2023: replace(full_years[2023], findings=findings)}, 2023)
    tasks = declaration_html(document, None).decode().partition('id="tasks"')[2]
    shown, _, folded = tasks.partition("</details>")[0].partition("<details>")
    assert [re.findall(r"&lt;([\w.]+)&gt;", x) for x in (shown, folded)] == [
        ["50", "None"],
        ["0.01"],
    ]
