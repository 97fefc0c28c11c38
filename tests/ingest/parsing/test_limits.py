import gzip
import io

import openpyxl
import pytest

from pipelines._ingest.parsing import doubts
from tests.support.log_files import read, zipped

CSV = b"time,tank\n" + b"".join(b"2023-03-%02d,5\n" % day for day in range(1, 29))


def far_off_cell():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "time", "x"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: CSV + b"x" * (5 << 20), "longer than the limit of 1 MB"),
        (lambda: CSV + b"x" * (1 << 20) + b"x\n", "longer than the limit of 1 MB"),
        (lambda: CSV + b"," * 3000 + b"\n", "limit of 2,000 columns"),
        (lambda: gzip.compress(b"\n" * (1 << 20)) * 70, "limit of 64 MB"),
        (far_off_cell, "limit of 20,000,000 cells"),
        (lambda: gzip.compress(CSV)[:-12], "damaged"),
        (lambda: zipped({"a.csv": CSV})[:-30], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + CSV, "damaged"),
        (lambda: b"%PDF-1.7\n" + CSV, "no table"),
        (lambda: b"<html><table><tr><td>time</td></tr></table></html>", "no table"),
        (lambda: bytes(range(256)) * 20, "no table"),
        (lambda: bytes(4096), "no table"),
    ],
)
def test_a_file_is_refused_whole_and_with_its_cause(content, cause):
    result = read("cleanings", content())
    (text,) = result.refusals
    assert cause in text
    assert (result.file.rows_found, result.file.remarks[0].code) == (0, "unreadable-file")


def test_the_limit_on_a_files_size(monkeypatch):
    monkeypatch.setattr(doubts, "MOST_FILE_BYTES", 100)
    assert "limit" in read("cleanings", CSV).refusals[0]


def test_thousands_of_bad_rows_are_all_listed_without_a_remark_each():
    result = read("cleanings", CSV + b"2023-03-01,77\n" * 5000, 'read_as = "entries"')
    assert [row["line"] for row in result.rejects] == list(range(30, 5030))
    assert (len(result.records), len(result.file.remarks)) == (28, 1)
