"""Level logs in their layouts and units."""

import pyarrow.parquet as pq
import pytest

from pipelines._ingest.parsing.reader import ReadingContext, read_file
from pipelines._ingest.sources.file_reading import RECORDS_FILE, LogFile
from pipelines._settings.loading import parse_site
from tests.support.depots import HEAD, TANK

AT = "2023-03-01 08:00"
COLUMNS = ("volume_m3", "level_m", "fill_pct", "temperature_c")


def read(tmp_path, text, formats="", name="a.csv"):
    entry = f'[[formats]]\nfiles = "levels/*"\n{formats}' if formats else ""
    site = parse_site((HEAD + TANK + TANK.replace('"5"', '"6"') + entry).encode())
    (tmp_path / "log").write_text(text.replace("@", AT) + "\n", encoding="utf-8")
    log = LogFile(f"levels/{name}", tmp_path / "log")
    reading = read_file(log, ReadingContext.of(site, log.name), tmp_path / "out")
    rows = pq.read_table(tmp_path / "out" / RECORDS_FILE, columns=["tank", *COLUMNS]).to_pylist()
    found = {(row["tank"], c): row[c] for row in rows for c in COLUMNS if row[c] is not None}
    return found, reading


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("volume_m3", "812.5", "volume_m3", 812.5),
        ("level_m", "12.345", "level_m", 12.345),
        ("fill_pct", "37.5", "fill_pct", 37.5),
        ("Füllstand [mm]", "9999", "level_m", 9.999),
        ("Niveau (cm)", "1234,5", "level_m", 12.345),
        ("Livello %", "37,5", "fill_pct", 37.5),
        ("Inhalt [l]", "812'500", "volume_m3", 812.5),
        ("Bestand m³", "0", "volume_m3", 0),
        ("Level", "1250 mm", "level_m", 1.25),
        ("tankLevelPercentage", "20.82", "fill_pct", 20.82),
    ],
)
def test_the_unit_tells_what_a_level_is(tmp_path, header, cell, column, value):
    assert read(tmp_path, f"time;tank;{header}\n@;5;{cell}")[0] == {("5", column): value}


@pytest.mark.parametrize(
    ("text", "formats"),
    [
        ("Zeit;Tank 5 [mm];Tank 5 Temp [°C];Tank 6 [%]\n@;1250;14,5;40", ""),
        ("Zeit;T5 Temperatur °C;T5 Füllgrad %;T5 Füllhöhe m;T6 Füllgrad %\n@;14,5;9;1,25;40", ""),
        (
            "time,tag,value,unit\n@,T5.Level,1250,mm\n@,T5.Temp,14.5,°C\n@,T6.Level,40,%",
            "",
        ),
        (
            "time,tag,value\n@,LT-105,1250\n@,TT-105,14.5\n@,LT-106,40\n@,PT-1,3",
            'tags = { "LT-105" = "level_m/5", "TT-105" = "temperature_c/5", '
            '"LT-106" = "fill_pct/6" }\nunits = { "LT-105" = "mm" }',
        ),
    ],
)
def test_columns_per_tank_and_tag_logs(tmp_path, text, formats):
    expected = {("5", "level_m"): 1.25, ("5", "temperature_c"): 14.5, ("6", "fill_pct"): 40}
    assert read(tmp_path, text, formats)[0] == expected


def test_a_volume_goes_before_a_height_and_the_file_may_name_the_tank(tmp_path):
    found, _ = read(tmp_path, "time,Level [mm],Volume [m3]\n@,1250,660", name="Tank 6.csv")
    assert found == {("6", "volume_m3"): 660}


def test_a_level_without_a_unit_is_asked_about(tmp_path):
    text = "time,tank,level\n@,5,1250"
    found, reading = read(tmp_path, text)
    assert not found
    assert all(unit in str(reading.remarks[0].text) for unit in ('"mm"', '"m3"', '"%"'))
    assert read(tmp_path, text, 'units = { level = "mm" }')[0] == {("5", "level_m"): 1.25}


@pytest.mark.parametrize(
    "text", ["time,tank,direction,volume_m3\n@,5,in,900", "time,tank,Ullage [mm]\n@,5,900"]
)
def test_movements_and_ullages_are_no_levels(tmp_path, text):
    found, reading = read(tmp_path, text)
    assert not found
    assert [remark.code for remark in reading.remarks] == ["unreadable-file"]


@pytest.mark.parametrize(
    ("text", "formats", "name"),
    [
        ("time;tank;Leerraumhöhe [mm]\n@;5;900", "", "a.csv"),
        ("time;tank;Headspace height [mm]\n@;5;900", "", "a.csv"),
        ("time;tank;Creux [mm]\n@;5;900", 'columns = { level = "Creux [mm]" }', "a.csv"),
        ("time,tag,value,unit\n@,T5.Vuoto,900,mm", 'tags = { "T5.Vuoto" = "level_m/5" }', "a.csv"),
        ("Ullage report\n\ntime;Tank 5 [mm];Tank 6 [mm]\n@;900;800", "", "a.csv"),
        ("time;Tank 5 [mm];Tank 6 [mm]\n@;900;800", "", "ullages.csv"),
    ],
)
def test_a_header_tag_title_or_name_that_says_ullage_is_asked_about(tmp_path, text, formats, name):
    found, reading = read(tmp_path, text, formats, name)
    assert not found
    assert "the free space above the liquid" in str(reading.remarks[0].text)


def test_a_level_is_read_beside_an_ullage_or_once_that_is_answered(tmp_path):
    level = {("5", "level_m"): 0.9}
    assert read(tmp_path, "Ullages\ntime;tank;Level [mm];Free space [m3]\n@;5;900;8000")[0] == level
    text = "Dépôt du Creux\ntime;tank;Niveau [mm]\n@;5;900"
    assert read(tmp_path, text, 'read_as = "entries"')[0] == level


@pytest.mark.parametrize(
    ("second_header", "is_refused"),
    [
        ("Zeit;Tank 6 [m];Tank 5 [m]", True),
        ("Zeit;Tank 5 [t];Tank 6 [t]", True),
        ("Zeit;Tank 5 [m];Tank 6 [m]", False),
    ],
)
def test_a_table_whose_columns_change_is_refused(tmp_path, second_header, is_refused):
    _, reading = read(
        tmp_path, f"Zeit;Tank 5 [m];Tank 6 [m]\n@;1,5;2,5\n{second_header}\n@;2,5;1,5"
    )
    assert ["Another header" in str(r.text) for r in reading.remarks] == [True] * is_refused
    assert reading.records == (0 if is_refused else 4)
