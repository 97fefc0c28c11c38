import re

import pytest
from pypdf import PdfReader

from tests.support.report_sites import HOSTILE, report

pytestmark = pytest.mark.xdist_group("reports")


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def squeezed(text):
    return re.sub(r"[\s\u200b]", "", text)


@pytest.fixture(scope="module")
def text(full):
    return squeezed("".join(pages(report(full, "pdf"))))


def test_it_follows_the_papers_chapters(full):
    def titles(entries):
        for entry in entries:
            yield from titles(entry) if isinstance(entry, list) else [entry.title]

    numbers = [title.split()[0] for title in titles(PdfReader(report(full, "pdf")).outline)]
    assert " ".join(numbers) == "1 2 2.1 2.2 3 3.1 3.2 3.3 3.4 3.5 3.6 3.7 3.8 A B C D"


@pytest.mark.parametrize(
    "expected",
    [
        "= 0.74 × 1'234.5 = 913.53 kg",
        "sonst 7.6935 − 0.2812 × 70 + 0.0029 × 702) = 2.2195",
        "Tank 7 3.1 gemessen 830.0 892.6",
        "Nachweis: report 23-117",
        "09.07.2023 14:05 5'700 5.62",
        "Verfügung: VOC pro Jahr – überschritten",
        "test entry of the gauge",
        "2023-05-01 08:00,5,in,777 booked twice",
        "Tank 6: Angenommen ist ein weisser Anstrich",
        "(Zählweise MeteoSchweiz): 70",
        "Unterschrift",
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


def test_a_draft_says_so_on_every_page(holes, text):
    for year, stamp in ((2023, "INCOMPLÈTE"), (2024, "PROVISOIRE")):
        stamped = [stamp in squeezed(page) for page in pages(report(holes, "pdf", year))]
        assert len(stamped) > 3
        assert all(stamped)
    assert "Total des COV inconnu" in pages(report(holes, "pdf"))[0]
    assert "Entwurf" not in text
