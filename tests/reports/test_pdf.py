import re
from dataclasses import replace
from io import BytesIO

import pytest
from pypdf import PdfReader

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._reports.document.build import document_of
from pipelines._reports.pdf.typeset import declaration_pdf
from tests.support.depots import MOVEMENTS, Depot
from tests.support.report_sites import HOSTILE, forty_tanks, head, report

pytestmark = pytest.mark.xdist_group("reports")


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def squeezed(text):
    return re.sub(r"[\s\u200b]", "", text)


@pytest.fixture(scope="module")
def text(full):
    return squeezed("".join(pages(report(full, "pdf"))))


def test_its_chapters_are_one_sequence_and_cite_the_papers(full):
    def titles(entries):
        for entry in entries:
            yield from titles(entry) if isinstance(entry, list) else [entry.title]

    found = {x.split()[0]: x for x in titles(PdfReader(report(full, "pdf")).outline)}
    assert " ".join(found) == "1 2 2.1 2.2 3 4 5 6 7 7.1 7.2 7.3 7.4 7.5 7.6 7.7 7.8 8 9 10 11"
    assert found["7.4"].endswith("CARBURA 3.4")


@pytest.mark.parametrize(
    "expected",
    [
        "Tank 5 1'234.5 LB,5 = 913.53",
        "= 900 × (2/3) × 0.1 / 1'000",
        "sonst 7.6935 − 0.2812 × 70 + 0.0029 × 702) = 2.2195",
        "Tank 7 7.1 gemessen 830.0 892.6",
        "Nachweis: report 23-117",
        "09.07.2023 14:05 5'700 5.62",
        "Verfügung: VOC pro Jahr – überschritten",
        "test entry of the gauge",
        "2023-05-01 08:00,5,in,777 booked twice",
        "Tank 6: Angenommen ist ein weisser Anstrich",
        "(Zählweise MeteoSchweiz): 70",
        "Unterschrift",
        "Nutzvolumen m³ Angabe des Betreibers",
        f"Betreiber {HOSTILE}",
        f"Remark {HOSTILE}",
    ],
)
def test_it_shows(text, expected):
    assert squeezed(expected) in text


def test_it_names_each_file_by_its_hash(text, full_years):
    files = full_years[2023].facts.raw_files
    assert len(files) == 8
    assert all(file.sha256 in text for file in files)


def test_a_draft_says_so_on_every_page(holes):
    for year, stamp in ((2023, "PROJET·INCOMPLÈTE"), (2024, "PROJET·PROVISOIRE")):
        stamped = [stamp in squeezed(page) for page in pages(report(holes, "pdf", year))]
        assert len(stamped) > 3
        assert all(stamped)
    assert "Total des COV inconnu" in pages(report(holes, "pdf"))[0]


@pytest.fixture(scope="module")
def forty(tmp_path_factory):
    return forty_tanks(tmp_path_factory.mktemp("forty"), "en").declarations()[2023]


def rendered(declaration):
    return pages(BytesIO(declaration_pdf(document_of({2023: declaration}, 2023))))


def test_page_one_has_the_warnings_the_waivers_and_the_idle_time(forty):
    first, *others = map(squeezed, rendered(forty))
    for expected in (
        "Warning × 9",
        "Gas holder (a.csv), line 208",
        "5.6 kg",
        "test of the gauge – 1 row left out (2023-07-01 08:00,T1,in,lots)",
        "Reason: reserve stock",
        "Permit: VOC a year – exceeded",
    ):
        assert squeezed(expected) in first
    whole = "".join(others)
    assert whole.count("LB=kB×Q") == 1
    for n in range(2, 31, 2):
        assert f"TankT{n}{1200 * n:,}LB,T{n}={0.74 * 1200 * n:,.0f}" in whole


def test_forty_tanks_are_signed_on_page_four_below_the_doubtful_logs(forty):
    texts = list(map(squeezed, rendered(forty)))
    assert "Signature" in texts[3]
    assert all(f"{name}in" in texts[3] for name in ("TankT31", "TankT39", "TankT40"))
    assert "Weather" in texts[3]
    tanks = ",".join(f"TankT{n}" for n in range(2, 41, 2))
    assert f"{tanks}:whitepaintisassumed" in "".join(texts)
    assert "".join(texts).count("whitepaint") == 1


def test_an_unknown_input_has_no_unit(holes):
    appendix = " ".join(pages(report(holes, "pdf"))[1:])
    assert "25 °C inconnu" in appendix
    assert not re.search(r"inconnu (kg|d) (\(|aucune)", appendix)


def test_page_one_has_excluded_rows_and_what_a_measurement_replaces(full):
    first = squeezed(pages(report(full, "pdf"))[0])
    assert squeezed("2023-05-01 08:00,5,in,777 – booked twice") in first
    assert squeezed("830.0 kg. Berechnet, in kg: 892.6 – report 23-117 62.6 kg") in first


def test_page_one_has_the_own_factors_and_stated_weather_that_are_used(tmp_path):
    factor = '[[factors]]\nid = "{}"\nvalue = 0.01\nreference = "{}"\n'
    depot = Depot(tmp_path).settings(
        head("en"),
        '[[tanks]]\nid = "1"\ntype = "external-floating-roof"\nproduct = "summer-gasoline"\n'
        'usable_volume_m3 = 7000\ndiameter_m = 26\nheight_m = 14\npaint = "white"\n'
        'seal = "shoe/rim-mounted"\nmethod = "annex-4"\n',
        "[years.2023]\nweather = { mean_wind_m_s = 1.25, mean_tmax_c = 15, mean_tmin_c = 5, "
        "solar_j_cm2_day = 1200, pressure_hpa = 1000 }\n",
        factor.format("seal/average/welded/shoe/rim-mounted/k_ra", "our copy"),
        factor.format("seal/average/welded/shoe/none/k_ra", "another seal"),
    )
    depot.log("throughput/a.csv", MOVEMENTS + "2023-03-01 08:00,1,out,1000\n")
    notices = document_of(depot.declarations(), 2023).accepted_notices
    texts = {notice.label: squeezed(" ".join(notice.texts)) for notice in notices}
    assert texts["Own factor"].endswith("0.01kmol/(m·a)–ourcopy")
    assert "anotherseal" not in texts["Own factor"]
    assert "1.25m/s" in texts["Stated weather"]


def test_page_one_names_every_kind_of_warning_however_many_there_are(forty):
    codes = [f"kind-{n}" for n in range(36)]
    findings = tuple(
        Finding(
            code, "warning", Text("report.verbatim", text=f"Kind {n}. " + "word " * 90), voc_kg=n
        )
        for n, code in enumerate(codes, start=1)
        for _ in range(3)
    )
    first = squeezed(rendered(replace(forty, findings=findings))[0])
    for n in range(1, len(codes) + 1):
        assert f"Kind{n}." in first
        assert f"{3 * n}.0kg" in first


def test_the_signature_comes_within_four_pages(full):
    assert any("Unterschrift" in page for page in pages(report(full, "pdf"))[:4])
