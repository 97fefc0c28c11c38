"""Invented files in the layouts that control systems and loggers write."""

import pytest

from tests.support.log_files import SECOND_VRU, local, read
from tests.support.sample_logs import ALARMS, TAGS, WINCC

HOLDER = ("line", "pressure_mbar", "fill_pct")


@pytest.mark.parametrize("time", ["", "TimeString", "Time_ms"])
def test_wincc_tag_log(time):
    columns = f'\ncolumns = {{ time = "{time}", tag = "VarName", value = "VarValue" }}' * bool(time)
    result = read("gas_holder", WINCC, TAGS + columns)
    assert result.kept(*HOLDER) == [(2, 8.5, None), (3, None, 37)]
    assert result.kept("time") == [local("2023-07-01 12:00")] * 2
    assert result.faults == [(7, "flagged")]


def test_unknown_tags_are_asked_about_and_a_tag_can_have_a_unit():
    assert '"LT-101", "PT-101", "TT-7"' in read("gas_holder", WINCC).refusals[0]
    for key in ("PT-101", "pressure_mbar"):
        result = read("gas_holder", WINCC, TAGS + f'\nunits = {{ {key} = "kPa" }}')
        assert result.kept("pressure_mbar") == [85, None]


@pytest.mark.parametrize(
    "formats",
    [
        'tags = { "17" = "event" }',
        'tags = { "Sicherheitsventil offen" = "event" }',
        'tags = { "17" = "event" }\ncolumns = { tag = "MsgNumber", value = "StateAfter" }',
    ],
)
def test_wincc_alarm_log(formats):
    times = [local("2023-07-01 12:00"), local("2023-07-01 13:00")]
    assert read("valve_events", ALARMS, formats).values("time") == times


def test_an_alarm_log_asks_which_message_is_the_opening():
    result = read("valve_events", ALARMS)
    assert not result.records
    assert "Sicherheitsventil offen" in result.refusals[0]


def test_a_sampled_contact_opens_once():
    rows = "".join(f"SV;2023-07-01 12:0{at};{state}\n" for at, state in enumerate("0111010"))
    result = read("valve_events", "Tag;Time;Value\n" + rows, 'tags = { SV = "event" }')
    assert result.values("line") == [3, 7]


@pytest.mark.parametrize(
    ("pressure", "fill", "formats"),
    [("PT-101", "LT-101", TAGS), ("Druck [mbar]", "Füllstand [%]", "")],
)
def test_wincc_trend(pressure, fill, formats):
    content = (
        f'"{pressure} Time";"{pressure} ValueY";"{fill} Time";"{fill} ValueY"\r\n'
        "01.07.2023 12:00:00;8,5;01.07.2023 12:00:30;37\r\n"
        ";;01.07.2023 12:01:30;38\r\n"
    )
    result = read("gas_holder", content.encode("utf-16"), formats)
    assert result.values(*HOLDER) == [(2, 8.5, None), (2, None, 37), (3, None, 38)]
    assert result.records[1]["time"] == local("2023-07-01 12:00:30")


@pytest.mark.parametrize("columns", ["", "\ncolumns = { tag = 1, time = 2, value = 3 }"])
def test_aveva_pi(columns):
    bad = [
        "Bad Input",
        "Bad Data",
        "I/O Timeout",
        "Shutdown",
        "Calc Failed",
        "[-11059] No Good Data",
        "9.99E+29",
    ]
    rows = [f"PT-101,14-May-23 12:0{at}:00,{value}\n" for at, value in enumerate(["8.5", *bad])]
    result = read("gas_holder", "".join(rows), TAGS + columns)
    assert result.kept(*HOLDER) == [(1, 8.5, None)]
    assert result.faults == [(line, "no-reading") for line in range(2, 9)]


def test_two_columns_without_a_header_are_asked_about():
    content = "14-May-23 12:00:00,8.5\n14-May-23 12:01:00,8.6\n"
    question = read("gas_holder", content).answer("pressure = 2")
    question += read("gas_holder", content, more=question).answer('"mbar"')
    assert read("gas_holder", content, more=question).values(*HOLDER) == [
        (1, 8.5, None),
        (2, 8.6, None),
    ]
    assert read("valve_events", "14.05.2023 12:00\n15.05.2023 12:00\n").values("line") == [1, 2]


def test_grafana():
    rows = [f'"Pressure (mbar)";"2023-07-01T12:00:00+02:00";{v}\n' for v in ("8.5", "8.75", "null")]
    result = read("gas_holder", "sep=;\nSeries;Time;Value\n" + "".join(rows))
    assert (result.kept("pressure_mbar"), result.faults) == ([8.5, 8.75], [(5, "no-reading")])


def test_data_logger_with_four_header_lines():
    content = """"TOA5","Depot","CR1000","1234","Std.32","CPU:holder.CR1","5678","Min10"
"TIMESTAMP","RECORD","Pressure, gas holder","Fill_Avg"
"TS","RN","Pa","%"
"","","Smp","Avg"
"2023-07-01 12:00:00",0,850,37
"2023-07-01 12:10:00",1,"NAN",38
"2023-07-01 12:20:00",2,3276.7,-9999
"2023-07-01 12:30:00",3,900,250
"2023-07-01 12:40:00",4,910,
"""
    result = read("gas_holder", content)
    assert result.kept(*HOLDER) == [(5, 8.5, 37), (6, None, 38), (8, 9, None), (9, 9.1, None)]
    assert [(row["line"], row["value"]) for row in result.rejects] == [
        (6, "NAN"),
        (7, "3276.7"),
        (8, "250"),
    ]


def test_stated_missing_values_are_empty_cells():
    content = "time,pressure_mbar,fill_pct\n2023-07-01 12:00,0,37\n2023-07-01 13:00,8,k.W.\n"
    result = read("gas_holder", content, 'missing = [0, "k.W."]')
    assert result.values(*HOLDER) == [(2, None, 37), (3, 8, None)]


def test_a_change_only_log_keeps_each_change_at_its_time():
    content = (
        "Zeit;Zustand\n01.07.2023 06:00:07;Ein\n01.07.2023 09:13:00;0\n03.07.2023 06:00:00;1\n"
    )
    assert read("vru", content).values("time", "running") == [
        (local("2023-07-01 06:00:07"), True),
        (local("2023-07-01 09:13"), False),
        (local("2023-07-03 06:00"), True),
    ]


def daily(*values):
    rows = "".join(f"{day:02}.07.2023;{value}\n" for day, value in enumerate(values, 1))
    return read("vru", "Datum;Betriebsstunden\n" + rows)


@pytest.mark.parametrize(
    "readings",
    [
        [65520, 65530, 4, 12, 20],
        [4100, 4108, 0, 4120, 4120, 4131],
        [300, 308, 315],
        [812, 812, 812],
    ],
)
def test_an_hour_meter_is_passed_on_with_its_wraps_and_drops(readings):
    assert daily(*readings).values("meter_h", "hours") == [(value, None) for value in readings]


def test_operating_hours_are_told_from_a_meter_or_asked_about():
    assert daily(8, 6, 0, 24).values("hours") == [8, 6, 0, 24]
    assert daily(2, 9, 15, 20, 22, 24).answer("hours")
    monthly = "Monat;Betriebsstunden\n2023-01;210\n2023-02;180\n2023-03;230\n"
    assert read("vru", monthly).values("hours") == [210, 180, 230]


def test_runs():
    content = (
        "Datum;Beginn;Ende\n01.07.2023;06:00;14:30\n01.07.2023;22:00;02:00\n02.07.2023;06:00;\n"
    )
    result = read("vru", content)
    assert result.values("end_time") == [local("2023-07-01 14:30"), local("2023-07-02 02:00"), None]
    assert read("vru", content + "03.07.2023;06:00;07:00\n").faults == [(4, "no-end")]
    backwards = "unit,start,end\n1,2023-07-02 06:00,2023-07-01 08:00\n7,2023-07-02,2023-07-03\n"
    assert read("vru", backwards).faults == [(2, "ends-before-start"), (3, "unknown-equipment")]


def test_a_period_with_its_hours_is_not_one_long_run():
    content = (
        "Von;Bis;Betriebsstunden\n01.07.2023;31.07.2023;212\n01.08.2023 06:00;01.08.2023 08:00;2\n"
    )
    expected = [(212, None), (None, local("2023-08-01 08:00"))]
    assert read("vru", content).values("hours", "end_time") == expected


def test_tags_of_two_vrus():
    content = "Tag;Time;Value\nA;2023-07-01 06:00;1\nB;2023-07-01 06:00;4100,5\n"
    result = read("vru", content, 'tags = { A = "state/1", B = "meter_h/2" }', more=SECOND_VRU)
    assert result.values("unit", "running", "meter_h") == [("1", True, None), ("2", None, 4100.5)]


@pytest.mark.parametrize(
    ("source", "field"),
    [("vru", "hours"), ("incidents", "voc_kg"), ("valve_events", "gas_volume_m3")],
)
def test_negative_amounts_are_rejected(source, field):
    assert read(source, f"time,{field}\n2023-07-01,-3\n").faults == [(2, "negative")]


def test_a_daily_weather_file():
    canonical = read("weather", "date,tmax_c,wind_m_s\n2023-07-01,28.4,2.5\n")
    service = read(
        "weather",
        "station_abbr;reference_timestamp;tre200dx;fu3010d0;fkl010d1;gre000d0\n"
        "XYZ;01.07.2023 00:00;28.4;9;11;100\n",
    )
    fields, expected = (
        ("time", "has_time_of_day", "tmax_c", "wind_m_s"),
        (local("2023-07-01"), False, 28.4, 2.5),
    )
    assert canonical.values(*fields) == service.values(*fields) == [expected]
    assert service.values("station", "solar_j_cm2") == [("XYZ", 864)]


def test_a_column_called_status():
    states = "Zeit;Status\n01.07.2023 06:00;{}\n01.07.2023 07:00;{}\n"
    assert read("vru", states.format(1, 0)).values("running") == [True, False]
    assert read("valve_events", states.format("offen", "geschlossen")).values("line") == [2]
