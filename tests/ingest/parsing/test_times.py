from datetime import timedelta

import pytest

from pipelines._ingest.parsing.files import decoding
from tests.support.log_files import ZURICH, local, read, utc


def events(*cells, header="time", formats=""):
    return read("valve_events", f"{header};note\n" + "".join(f"{c};x\n" for c in cells), formats)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("31.12.2023 23:59", "2023-12-31 23:59"),
        ("31/12/23", "2023-12-31"),
        ("14-May-11", "2011-05-14"),
        ("3. März 2023", "2023-03-03"),
        ("1er août 2023 à 14h05", "2023-08-01 14:05"),
        ("mar. 7 févr. 2023", "2023-02-07"),
        ("Freitag, 3. März 2023, 8 Uhr", "2023-03-03 08:00"),
        ("3 giugno 2023", "2023-06-03"),
        ("March 3, 2023 2:00 PM", "2023-03-03 14:00"),
        ("3.3.2023 1:10:16", "2023-03-03 01:10:16"),
        ("12/31/2023 02:00:00 PM", "2023-12-31 14:00"),
        ("12/31/2023 12:30 AM", "2023-12-31 00:30"),
        ("31.12.2023 24:00", "2024-01-01 00:00"),
        ("2023-07-01 12:00:00.123456789", "2023-07-01 12:00:00.123456"),
        ("2023-07-01T10:00:00Z", "2023-07-01 12:00"),
        ("2023-07-01 05:30:00-0430", "2023-07-01 12:00"),
        ("01.07.2023 11:00 MEZ", "2023-07-01 12:00"),
        ("41551.9999999998", "2013-10-05 00:00"),
        ("45108,5", "2023-07-01 12:00"),
        ("45108500000,0000", "2023-07-01 12:00"),
        ("1688205600", "2023-07-01 12:00"),
        ("1688205600000", "2023-07-01 12:00"),
        ("20230701", "2023-07-01"),
        ("2023070112", "2023-07-01 12:00"),
        ("202307011230", "2023-07-01 12:30"),
        ("01/02/2023", "2023-02-01"),
    ],
)
def test_spellings(cell, expected):
    assert events(cell).values("time") == [local(expected)]


@pytest.mark.parametrize(
    "cell",
    [
        "31.02.2023",
        "2023-13-01",
        "2023-01-01 25:00",
        "2023-01-01 24:01",
        "1.1.2023 8:60",
        "12:30",
        "1.1.",
        "0",
        "1.1.202",
        "00.00.0000",
        "05.13.2023",
    ],
)
def test_what_is_no_time_is_rejected(cell):
    assert events("01.03.2023", cell).faults == [(3, "not-a-time")]


def test_a_day_is_told_from_its_midnight():
    assert events("01.03.2023", "01.03.2023 00:00").values("has_time_of_day") == [False, True]


def test_date_and_time_in_two_columns():
    rows = [
        "01.03.2023;24:00",
        "01.03.2023 00:00:00;7:05",
        "01.03.2023;",
        "44986;0,53125",
        "01.03.2023;30.12.1899 08:00",
    ]
    times = ["2023-03-02", "2023-03-01 07:05", "2023-03-01", "2023-03-01 12:45", "2023-03-01 08:00"]
    assert events(*rows, header="Datum;Zeit").values("time") == list(map(local, times))
    assert events("01.03.2023;7:65", header="Datum;Zeit").faults == [(2, "not-a-time")]


def test_the_header_or_the_setting_gives_the_zone():
    assert events("2023-07-01 12:00", header='"Date Time, GMT+01:00"').values("time") == [
        utc("2023-07-01 11:00")
    ]
    assert events("2023-07-01 12:00", header="Zeit (UTC)").values("time") == [
        utc("2023-07-01 12:00")
    ]
    stated = events("2023-07-01 12:00", "2023-07-02", formats='timezone = "Etc/GMT-1"')
    assert stated.values("time") == [utc("2023-07-01 11:00"), local("2023-07-02")]


def test_day_or_month_first_is_decided_on_the_whole_file(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 100)
    result = events(*["01/02/2023"] * 40, "01/13/2023", "01/14/2023")
    assert result.values("time")[0] == local("2023-01-02")


@pytest.mark.parametrize(
    "cells", [["01/02/2023 02:00 PM"], ["23-01-05"], ["13/01/2023", "01/13/2023", "01/02/2023"]]
)
def test_an_unclear_order_is_asked_for(cells):
    assert events(*cells).answer("date_order")


def test_the_setting_gives_the_order():
    for order, day in {"dmy": "2003-02-01", "mdy": "2003-01-02", "ymd": "2001-02-03"}.items():
        assert events("01-02-03", formats=f'date_order = "{order}"').values("time") == [local(day)]


def around(change, minutes):
    steps = range(-4 * 60 // minutes, 4 * 60 // minutes)
    return [utc(f"{change} 01:00") + timedelta(minutes=minutes * step) for step in steps]


def holder(stamps, formats=""):
    rows = "".join(f"{stamp:%d.%m.%Y %H:%M};8\n" for stamp in stamps)
    return read("gas_holder", "Zeit;Druck [mbar]\n" + rows, formats)


@pytest.mark.parametrize("block_bytes", [60, 100, decoding.BLOCK_BYTES])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("minutes", [60, 20])
def test_octobers_hour_comes_twice_in_file_order(monkeypatch, minutes, way, block_bytes):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    instants = (around("2023-03-26", minutes) + around("2023-10-29", minutes))[::way]
    assert holder(instant.astimezone(ZURICH) for instant in instants).values("time") == instants


def test_octobers_hour_is_resolved_per_tag():
    instants = around("2023-10-29", 30)
    rows = [f"{tag};{t.astimezone(ZURICH):%F %R};8\n" for tag in "PL" for t in instants]
    tags = 'tags = { P = "pressure_mbar", L = "fill_pct" }'
    assert (
        read("gas_holder", "Tag;Time;Value\n" + "".join(rows), tags).values("time") == instants * 2
    )


@pytest.mark.parametrize("minutes", [60, 15])
def test_a_logger_that_stamps_interval_ends(minutes):
    starts, step = (
        around("2023-03-26", minutes) + around("2023-10-29", minutes),
        timedelta(minutes=minutes),
    )
    stamps = [start.astimezone(ZURICH).replace(tzinfo=None) + step for start in starts]
    assert holder(stamps).values("time") == [start + step for start in starts]
    assert holder(stamps, 'stamp = "interval-end"').values("time") == starts


def test_hours_stamped_at_new_year_belong_to_the_old_one():
    result = read("vru", "time,hours\n2024-01-01 00:00,7\n", 'stamp = "interval-end"')
    assert result.values("time") == [local("2023-12-31 23:59:59")]


@pytest.mark.parametrize("minutes", [60, 15])
def test_a_logger_that_stays_on_winter_time(minutes):
    instants = around("2023-03-26", minutes) + around("2023-10-29", minutes)
    result = holder(instant + timedelta(hours=1) for instant in instants)
    assert (result.values("time"), result.notes) == (instants, ["format-assumed"])


def test_a_run_across_the_repeated_hour():
    result = read("vru", "start,end\n2023-10-29 02:40,2023-10-29 02:10\n")
    assert result.values("time", "end_time") == [(utc("2023-10-29 00:40"), utc("2023-10-29 01:10"))]
