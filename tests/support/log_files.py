"""Reads invented log files for an invented depot."""

import io
import re
import tempfile
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pyarrow.parquet as pq

from pipelines._ingest.parsing.format_checks import format_problems
from pipelines._ingest.parsing.reader import ReadingContext, read_file
from pipelines._ingest.sources.file_reading import RECORDS_FILE, REJECTS_FILE, FileReading, LogFile
from pipelines._settings.loading import parse_site

ZURICH = ZoneInfo("Europe/Zurich")
SITE = """
name = "Invented depot"
scheme = "carbura"
language = "de"
first_year = 2023
products.summer-gasoline.density_kg_m3 = 750
products.winter-gasoline.density_kg_m3 = 720

[[tanks]]
id = "5"
type = "fixed-roof"
product = "summer-gasoline"
usable_volume_m3 = 30000
changes = [{ from = 2023-10-01, product = "winter-gasoline" }]

[[tanks]]
id = "9"
type = "fixed-roof"
product = "jet-fuel"
usable_volume_m3 = 10000

[[vrus]]
id = "1"
capacity_m3_h = 900
"""
SECOND_VRU = '[[vrus]]\nid = "2"\ncapacity_m3_h = 500\n'


@cache
def site_with(more=""):
    site = SITE.replace("carbura", "france") if "[[racks]]" in more else SITE
    return parse_site((site + more).encode(), also=[format_problems])


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZURICH).astimezone(UTC)


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@dataclass
class Read:
    file: FileReading
    records: list[dict]
    rejects: list[dict]

    def values(self, *names):
        """Of a file that was read without a loss."""
        assert not self.rejects
        assert not self.refusals, self.refusals
        assert not self.questions, self.questions[0].text.render()
        return self.kept(*names)

    def kept(self, *names):
        rows = [tuple(record[name] for name in names) for record in self.records]
        return rows if len(names) > 1 else [value for (value,) in rows]

    @property
    def faults(self):
        return [(row["line"], row["reason"].removeprefix("reading.")) for row in self.rejects]

    @property
    def refusals(self):
        return [str(remark.text) for remark in self.file.remarks if remark.loses_rows]

    @property
    def notes(self):
        return [remark.code for remark in self.file.remarks if not remark.loses_rows]

    @property
    def questions(self):
        return [remark.question for remark in self.file.remarks if remark.question]

    def answer(self, part):
        """The first ``[[formats]]`` entry on offer whose settings hold that text."""
        entries = [answer.entry for question in self.questions for answer in question.answers]
        fitting = [entry for entry in entries if part in re.sub(r"\nheadings = .*", "", entry)]
        assert fitting, entries
        return f"\n{fitting[0]}\n"


def read(name, content, formats="", *, more="", answers="", may_be_cut=False):
    """``name`` is a source, or a path below logs/."""
    name = name if "/" in name else f"{name}/log.csv"
    site = site_with(more + (f'\n[[formats]]\nfiles = "*"\n{formats}' if formats else "") + answers)
    with tempfile.TemporaryDirectory() as folder:
        path, out_dir = Path(folder) / "content", Path(folder) / "out"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        file = read_file(LogFile(name, path, may_be_cut), ReadingContext.of(site, name), out_dir)
        assert {p.name for p in out_dir.iterdir()} == {RECORDS_FILE, REJECTS_FILE}
        result = Read(file, _rows(out_dir / RECORDS_FILE), _rows(out_dir / REJECTS_FILE))
    assert (file.records, file.rejects) == (len(result.records), len(result.rejects))
    assert file.rows_found == file.records + file.rejects
    return result


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def _rows(path):
    with pq.ParquetFile(path) as file:
        return file.read().to_pylist()
