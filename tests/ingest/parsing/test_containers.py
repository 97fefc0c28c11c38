import shutil
import subprocess
from datetime import date, datetime, time, timedelta

import pyarrow as pa
import pytest

from pipelines._ingest.connectors.folder import is_ignored
from tests.support.log_files import local, read, utc, workbook, zipped
from tests.support.sample_logs import CONTAINERS, CSV, FIELDS, HEADER, ROWS, parquet

APRIL = [[datetime(2023, 4, 3, 8), 5, "Aus", 100], [datetime(2023, 4, 4), 9, "Aus", 50]]
EXPECTED = [
    (local("2023-03-01 08:00"), "5", "in", 1355.9),
    (local("2023-03-02 09:30"), "9", "out", 7.875),
]


@pytest.mark.parametrize("name", CONTAINERS)
def test_every_container_gives_the_same_records(name):
    assert read(f"throughput/{name}", CONTAINERS[name]).values(*FIELDS) == EXPECTED


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice writes the xls and ods files")
@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_workbooks_saved_by_libreoffice(ending, tmp_path, tmp_path_factory):
    (tmp_path / "a.xlsx").write_bytes(workbook(März=[["Umschlag"], [], HEADER, *ROWS]))
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", ending, "a.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    result = read("throughput", (tmp_path / f"a.{ending}").read_bytes())
    assert result.values(*FIELDS) == EXPECTED
    assert result.values("sheet", "line") == [("März", 4), ("März", 5)]


def test_parquet_times_keep_their_zone():
    times = pa.array([utc("2023-07-01 10:00")], pa.timestamp("ns", "Europe/Zurich"))
    result = read("gas_holder", parquet(time=times, pressure_mbar=[8.125], fill_pct=[None]))
    assert result.values("time", "pressure_mbar", "line") == [(utc("2023-07-01 10:00"), 8.125, 1)]


def test_a_sheet_per_month_keeps_sheet_and_row():
    content = workbook(März=[[], ["Titel"], HEADER, *ROWS], April=[HEADER, [], *APRIL], Leer=[])
    result = read("throughput", content)
    assert result.values("sheet", "line") == [("März", 4), ("März", 5), ("April", 3), ("April", 4)]
    assert result.records[0]["row_text"] == "2023-03-01 08:00:00;5;Ein;1355.9"
    assert result.records[3]["has_time_of_day"]


def test_typed_days_times_and_durations():
    rows = [["Datum", "Zeit", "Dauer"], [date(2023, 3, 1), time(6, 30), timedelta(hours=26.5)]]
    result = read("vru", workbook(A=rows))
    assert result.values("time", "hours") == [(local("2023-03-01 06:30"), 26.5)]


def test_a_sheets_percentages_are_not_taken_for_an_empty_holder():
    content = workbook(A=[["Zeit", "Füllstand [%]"], [datetime(2023, 3, 1, 8), 0.374]])
    question = read("gas_holder", content).answer("fraction")
    assert read("gas_holder", content, more=question).values("fill_pct") == [37.4]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Alle", [HEADER, *ROWS, *APRIL]),
        ("Total", [HEADER, [date(2023, 12, 31), 5, "Ein", 1355.9 + 7.875 + 150]]),
        ("Übersicht", [["Monat", "Tank 5"], ["März", 1355.9]]),
        ("Hinweise", [["Stand", date(2023, 12, 31)], ["Bitte nichts ändern"]]),
    ],
)
def test_a_summary_or_notes_do_not_count(name, rows):
    result = read(
        "throughput", workbook(März=[HEADER, *ROWS], April=[HEADER, *APRIL], **{name: rows})
    )
    assert result.values("volume_m3") == [1355.9, 7.875, 100, 50]
    assert [(remark.code, remark.sheet) for remark in result.file.remarks] == [
        ("sheet-skipped", name)
    ]


def test_a_sheet_that_may_be_a_summary_is_asked_about():
    sums = [[date(2023, 4, 30), 5, "Ein", 1455.9], [date(2023, 4, 30), 9, "Aus", 57.875]]
    content = workbook(März=[HEADER, *ROWS], April=[HEADER, *APRIL], Blatt3=[HEADER, *sums])
    question = read("throughput", content).answer("April")
    assert len(read("throughput", content, more=question).values("line")) == 4
    assert len(read("throughput", content, 'sheet = "*"').values("line")) == 6


def test_an_unreadable_sheet_is_named_and_the_others_count():
    result = read(
        "throughput", workbook(März=[HEADER, *ROWS], April=[["a", "b", "c", "d"], *APRIL])
    )
    assert result.kept("volume_m3") == [1355.9, 7.875]
    assert [(r.sheet, r.loses_rows) for r in result.file.remarks] == [("April", True)]


@pytest.mark.parametrize("sheet", ['"april"', "2", '["Apr*"]'])
def test_a_sheet_is_chosen(sheet):
    content = workbook(März=[HEADER, *ROWS], April=[HEADER, *APRIL])
    assert read("throughput", content, f"sheet = {sheet}").values("volume_m3") == [100, 50]
    assert '"März", "April"' in read("throughput", content, 'sheet = "Mai"').refusals[0]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman"]
)
def test_encodings_and_line_ends(encoding, line_end):
    text = "Date;Événement;COV [kg]\n\n09.04.2023;Joint remplacé à Zürich;1’055,7\n"
    result = read("incidents", text.replace("\n", line_end).encode(encoding))
    assert result.values("line", "description", "voc_kg") == [
        (3, "Joint remplacé à Zürich", 1055.7)
    ]


def test_two_encodings_in_one_file():
    content = "time,description\n2023-04-09,Fuite à la bride\n".encode() + b"2023-04-10,d\xe9faut\n"
    assert read("incidents", content).values("description") == ["Fuite à la bride", "défaut"]


def test_ignored_names():
    for name in ("vru/~$log.xlsx", "vru/Thumbs.db", "vru/.DS_Store", "vru/.old/a.csv", "a.csv.tmp"):
        assert is_ignored(name)
    for name in ("vru/2023/log.csv", "vru/log~1.csv", "vru/a.b.xlsx"):
        assert not is_ignored(name)


def test_files_in_a_zip_add_up_and_shared_rows_count_once():
    later = CSV.replace("2023-03-0", "2023-04-0")
    result = read("throughput", zipped({"b.csv": later, "a.csv": CSV}))
    assert result.values("sheet", "line") == [
        ("a.csv", 2),
        ("a.csv", 3),
        ("b.csv", 2),
        ("b.csv", 3),
    ]
    grown = read("throughput", zipped({"a.csv": CSV, "b.csv": CSV + "2023-03-09,5,in,1\n"}))
    assert grown.values("sheet", "line") == [("a.csv", 2), ("a.csv", 3), ("b.csv", 4)]
    plain = "time,tank,direction,volume_m3\n2023-03-09,5,in,1\n"
    numbered = "time,tank,direction,volume_m3,id\n2023-03-09,5,in,1,A\n"
    by_day = read("throughput", zipped({"a.csv": plain, "b.csv": numbered}))
    assert (by_day.values("volume_m3"), by_day.notes) == ([1], ["possible-duplicates"])


def test_one_word_for_missing_needs_no_list():
    content = "time,description,voc_kg\n2023-03-09,spill,open\n"
    assert read("incidents", content, 'missing = "open"').values("voc_kg") == [None]


def test_months_that_happen_to_add_up_or_share_a_name_all_count():
    may = [HEADER, [date(2023, 5, 2), 5, "Aus", 150]]
    april = [HEADER, *([time, 5, way, volume] for time, _, way, volume in APRIL)]
    content = workbook(**{"Auswertung April": april, "Auswertung Mai": may})
    result = read("throughput", content)
    assert (result.values("volume_m3"), result.file.remarks) == ([100, 50, 150], ())


def test_lines_that_excel_saved_whole_in_quotes():
    lines = ['"time,tank,direction,volume_m3"', "", '"2023-03-01,""5"",in,""1,200.5"""']
    content = "\r\n".join([*lines, '"2023-03-02,5,out,30"'])
    result = read("throughput", content)
    assert (result.values("line", "volume_m3"), result.notes) == ([(3, 1200.5), (4, 30)], [])
    assert read("throughput", content[:-2]).kept("volume_m3") == [1200.5]
    assert read("valve_events", '"time"\n"March 3, 2023"\n').values("line") == [2]
