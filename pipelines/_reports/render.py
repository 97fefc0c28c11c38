"""Writes every form of one year's declaration."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pipelines._core.published import DECLARATION_FILE
from pipelines._emissions.declaration.as_json import declaration_json
from pipelines._emissions.declaration.model import Declaration
from pipelines._reports.csv_tables import csv_files
from pipelines._reports.document.build import document_of
from pipelines._reports.html.pages import declaration_html
from pipelines._reports.html.trace import RawLines
from pipelines._reports.pdf.typeset import declaration_pdf
from pipelines._reports.workbook.sheets import declaration_xlsx


def write_year(
    declarations: Mapping[int, Declaration],
    year: int,
    folder: Path,
    raw_lines: RawLines | None = None,
) -> None:
    """Write one year's JSON, HTML, workbook, PDF and CSV files into a folder.

    The other years in ``declarations`` serve for comparison. Without ``raw_lines``, the HTML report
    names log lines but does not quote them.
    """
    (folder / "tables").mkdir(parents=True)
    (folder / DECLARATION_FILE).write_bytes(declaration_json(declarations[year]))
    for name, content in report_files(declarations, year, raw_lines).items():
        (folder / name).write_bytes(content)


def report_files(
    declarations: Mapping[int, Declaration], year: int, raw_lines: RawLines | None = None
) -> dict[str, bytes]:
    """Render the HTML, workbook, PDF and CSV files, by their path in the year's folder."""
    document = document_of(declarations, year)
    # typst releases the GIL, so the other forms are rendered meanwhile.
    with ThreadPoolExecutor(max_workers=1) as beside:
        pdf = beside.submit(declaration_pdf, document)
        files = {
            "declaration.html": declaration_html(document, raw_lines),
            "declaration.xlsx": declaration_xlsx(document),
        }
        tables = {f"tables/{name}": content for name, content in csv_files(document)}
        return files | {"declaration.pdf": pdf.result()} | tables
