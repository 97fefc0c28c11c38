import pytest

from pipelines._ingest.parsing.files import decoding
from tests.support.log_files import read


def volumes(*cells, separator=";", unit="m3", formats=""):
    rows = [("time", "tank", "direction", f"volume [{unit}]")]
    rows += [("2023-03-01", "5", "in", f'"{cell}"') for cell in cells]
    return read("throughput", "".join(separator.join(row) + "\n" for row in rows), formats)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((f"33{space}566", 33566) for space in "'’ \xa0\u202f\u2009"),
        ("1.355,90", 1355.9),
        ("1,355.90", 1355.9),
        ("1'355.900", 1355.9),
        ("1.355.900", 1355900),
        ("7.69E-3", 0.00769),
        ("7,69e+2", 769),
        ("0.355", 0.355),
        (",5", 0.5),
        (" +12 ", 12),
        ("−12.5", -12.5),
        ("12,5-", -12.5),
        ("12-", -12),
        ("1'200.-", 1200),
        ("1’200.–", 1200),
        ("0.30000000000000004", 0.30000000000000004),
    ],
)
def test_spellings(cell, value):
    assert volumes(cell).values("volume_m3") == [value]


@pytest.mark.parametrize(
    "cell",
    [
        "NaN",
        "inf",
        "1_0",
        "1e999",
        "1E+30",
        "12 5",
        "1,2,3",
        "1.2.2023",
        "12:30",
        "ca. 5",
        "5x",
        "#REF!",
        "",
        "1.355.90",
        "5 m2",
    ],
)
def test_what_is_no_number_is_rejected(cell):
    result = volumes("7", cell)
    assert (result.kept("volume_m3"), [line for line, _ in result.faults]) == ([7], [3])


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (";", ["100,000", "7,870"], [100, 7.87]),
        (";", ["1.355", "812,5"], [1355, 812.5]),
        (";", ["1.355", "812.5"], [1.355, 812.5]),
        (";", ["812.500", "766.056"], [812.5, 766.056]),
        (",", ["12.500", "7.870"], [12.5, 7.87]),
        (",", ["1,355", "812.5"], [1355, 812.5]),
        (",", ["1,355", "812,5"], [1.355, 812.5]),
        (";", ["1,210", "837,5", "1912,125"], [1.21, 837.5, 1912.125]),
        (";", ["733,566", "837,5", "912,25"], [733.566, 837.5, 912.25]),
    ],
)
def test_the_column_decides(separator, cells, values):
    assert volumes(*cells, separator=separator).values("volume_m3") == values


@pytest.mark.parametrize(
    ("separator", "cells"),
    [
        (";", ["1.355", "12.500"]),
        (",", ["1,355", "812"]),
        (",", ["1,355", "812.500"]),
        ("\t", ["7,870"]),
        (";", ["1,210", "837,5", "912,25"]),
        (";", ["1.213", "1237.5", "912.5"]),
        (";", ["1.200", "837.-", "912.-"]),
        (";", ["1,213", "837", "912"]),
    ],
)
def test_where_the_file_cannot_tell_it_is_asked(separator, cells):
    assert len(volumes(*cells, separator=separator).questions[0].answers) == 3


def test_the_setting_decides():
    assert volumes("12.500", unit="l", formats='decimal = ","').values("volume_m3") == [12.5]
    assert volumes("12.500", formats='decimal = "."').values("volume_m3") == [12.5]


def test_a_number_unlike_its_column_is_rejected():
    assert volumes("1,5", "2,5", "3.5").faults == [(4, "unlike-column")]
    assert volumes("1400.5", "1,355", separator=",").faults == [(3, "unlike-column")]


def test_the_last_row_can_overturn_the_first_blocks(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 200)
    assert volumes(*["1.355"] * 50, "2,5").values("volume_m3") == [1355] * 50 + [2.5]


def test_another_column_decides():
    content = "time;pressure_mbar;fill_m3\n2023-03-01 08:00;8,5;1.355\n"
    assert read("gas_holder", content).values("fill_m3") == [1355]


def test_a_long_column_of_distinct_values_is_parsed_exactly(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 400_000)
    cells = [f"{step * 1.000173:.{step % 9}f}" for step in range(30_000)]
    assert volumes(*cells).values("volume_m3") == list(map(float, cells))
