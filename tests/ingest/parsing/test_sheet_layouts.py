"""Merged cells, headers of two rows, formulas and trend exports. Invented data."""

import gzip
import io

import openpyxl
import pytest

from tests.support.log_files import local, read, workbook

HEADER = ["Datum", "Tank", "Richtung", "Menge [m3]"]


def merged(rows, *ranges):
    book = openpyxl.load_workbook(io.BytesIO(workbook(A=rows)))
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_merged_cell_holds_for_its_rows_but_a_merged_amount_counts_once():
    rows = [HEADER, ["14.03.2023", 5, "Ein", 100], [None, None, "Aus", 20], [None, 9, "Aus", None]]
    result = read("throughput", merged(rows, "A2:A4", "B2:B3", "D3:D4"))
    day = local("2023-03-14")
    assert result.kept("time", "tank", "volume_m3") == [(day, "5", 100), (day, "5", 20)]
    assert result.records[1]["row_text"] == ";;Aus;20"
    assert result.faults == [(4, "empty")]


def test_a_row_merged_over_two_lines_is_one_record():
    rows = [["Datum", "Tank"], ["14.03.2023", 5], [None, None], ["14.03.2023", 9]]
    assert read("cleanings", merged(rows, "A2:A3", "B2:B3")).values("line") == [2, 4]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Datum;Tank 5;;Tank 9;\n;Ein [m3];Aus [m3];Ein [m3];Aus [m3]", "10;2;;"),
        ("Date;Bac 5;\n;Entrée;Sortie\n;m3;m3", "10;2"),
        ("Data;Entrata [m3];;Uscita [m3];\n;T5;T9;T5;T9", "10;;2;"),
        ("Date;Tank;Volume [m3];\n;;In;Out", "5;10;2"),
    ],
)
def test_headers_of_two_rows(header, row):
    result = read("throughput", f"{header}\n14.03.2023;{row}\n")
    records = sorted(result.values("tank", "direction", "volume_m3"))
    assert records == [("5", "in", 10), ("5", "out", 2)]


def test_a_formula_without_its_result_is_named():
    rows = [HEADER, ["14.03.2023", 5, "Ein", "=2*50"], ["15.03.2023", 5, "Ein", 7]]
    result = read("throughput", workbook(A=[*rows, ["Total", None, None, "=SUM(D2:D3)"]]))
    assert (result.kept("volume_m3"), result.faults) == ([7], [(2, "unsaved-formula")])
    assert result.rejects[0]["row_text"] == "14.03.2023;5;Ein"


@pytest.mark.parametrize(
    "header",
    [
        "Zeitstempel;Druck [mbar];Zeitstempel;Füllstand [%]",
        "Horodatage 1;Pression (mbar);Horodatage 2;Niveau (%)",
        "Data/ora;Pressione [mbar];Data/ora;Livello [%]",
        "Pressure Time;Value [mbar];Level Time;Value [%]",
        "Druck [mbar];;Füllstand [%];\nZeit;Wert;Zeit;Wert",
    ],
)
def test_a_time_column_beside_each_value_column(header):
    rows = "01.03.2023 10:00;8;01.03.2023 10:05;40\n01.03.2023 10:10;9;;\n"
    assert read("gas_holder", f"{header}\n{rows}").values("time", "pressure_mbar", "fill_pct") == [
        (local("2023-03-01 10:00"), 8, None),
        (local("2023-03-01 10:05"), None, 40),
        (local("2023-03-01 10:10"), 9, None),
    ]


@pytest.mark.parametrize("start", [b"", b"time,tank\n2023-03-01,5\n"])
def test_millions_of_empty_lines_are_refused(start):
    content = gzip.compress(start + b"\n" * 8_000_000 + b"2023-09-01,5\n", 1)
    assert "empty lines" in read("cleanings", content).refusals[0]
