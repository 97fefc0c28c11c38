"""Invented stack logs, as analysers and laboratories write them."""

import math
import random
from datetime import date, timedelta
from statistics import fmean

import pytest
from pytest import approx

from tests.support.depots import Depot
from tests.support.process_sites import HEAD

STACK = '[[stacks]]\nid = "C1"\n'
PLAIN = "Date;Débit [Nm3/h];COV [mg/Nm3]"
DAYS = [date(2023, 1, 1) + timedelta(days) for days in range(365)]
AUGUST = 'from = 2023-08-01\nuntil = 2023-08-31\nreason = "turnaround"\n'
# 10 000 m³/h with 100 mg/m³ are 1 kg/h.
YEAR_KG = 8760


def daily(heading, cells):
    """A row a day. ``cells`` is the rest of each row, or gives it by the day: None for no row."""
    rests = ((day, cells(day) if callable(cells) else cells) for day in DAYS)
    return heading + "\n" + "".join(f"{day};{rest}\n" for day, rest in rests if rest is not None)


def works(tmp_path, log, *settings):
    return Depot(tmp_path).settings(HEAD, STACK, *settings).log("stacks/a.csv", log)


def right(result, kg):
    assert result.blocking() == []
    assert result["total_voc_kg"] == approx(kg, rel=1e-4)


def answered(depot, key):
    """The draft once the answer with this wording is pasted."""
    (question,) = [f["question"] for f in depot.draft().blocking() if f.get("question")]
    answer = next(a for a in question["answers"] if a["reading_message"]["key"] == f"reading.{key}")
    return depot.settings(
        depot.paths.settings_file.read_text("utf-8"), answer["toml"], "\n"
    ).draft()


@pytest.mark.parametrize(
    ("heading", "cells", "settings", "kg"),
    [
        (PLAIN, lambda d: "0;" if d.month == 8 else "10000;100", "", 334 * 24),
        (PLAIN, lambda d: "10000;<4" if d.month == 8 else "10000;100", "", 24 * (334 + 31 * 0.02)),
        ("Date;Heures de marche;Débit [Nm3/h];COV [mg/Nm3]", lambda d: "0;;" if d.month == 8 else "9;10000;100", "", 334 * 9),
        ("Date;Operating time [h];Flow [Nm3/h];VOC [mg/Nm3]", lambda d: f"{10 * d.month};10000;100" if d.day == 1 else None, "", 780),
        ("Date;Débit [Nm3/h];COVNM [mg/Nm3];CH4 [mg/Nm3]", "10000;100;130", "", YEAR_KG),
        ("Date;Flow [Nm3/h];Non-methane VOC [mg/Nm3]", "10000;100", "methane_mg_m3 = 30", YEAR_KG),
        ("Date;Débit [Nm3/h];COVT [mg/Nm3];CH4 [mg/Nm3];COVNM [mg/Nm3]", "10000;130;30;100", "", YEAR_KG),
        ("Date;Débit [Nm3/h];COV entrée [mg/Nm3];COV sortie [mg/Nm3]", "10000;2500;100", "", YEAR_KG),
        ("Date;Débit [Nm3/h];COV [mg/Nm3];Flux COV [kg/h]", "10000;100;1", "", YEAR_KG),
        ("Date;Débit C1 [Nm3/h];COV C1 [mg/Nm3]", "10000;100", "", YEAR_KG),
        ("Date;Flow [Nm3/h];THC [ppm propane]", "10000;100", 'measured_as = "total-carbon"\nvoc_per_carbon = 1', YEAR_KG * 3 * 12.011 / 22.414),
        (PLAIN, lambda d: None if d.month == 8 else "10000;100", f'[[idle]]\nsubject = "site"\n{AUGUST}', 334 * 24),
        (PLAIN, lambda d: ";" if d.month == 8 else "10000;100", f'[[idle]]\nsubject = "stack/C1"\n{AUGUST}', 334 * 24),
        (PLAIN, lambda d: "10000;100" if d.day == 1 else None, f'[[idle]]\nsubject = "site"\n{AUGUST}', 334 * 24),
        (PLAIN, "10000;100", f'[[idle]]\nsubject = "site"\n{AUGUST}', YEAR_KG),
    ],
)  # fmt: skip
def test_a_log_that_is_understood(tmp_path, heading, cells, settings, kg):
    right(works(tmp_path, daily(heading, cells), settings).draft(), kg)


@pytest.mark.parametrize(
    ("cells", "severity", "days"),
    [
        (lambda d: "10000;100" if d.month < 8 else None, "blocking", 153),
        (lambda d: "10000;100" if d.month != 4 else "10000;Bad Input", "blocking", 30),
        (lambda d: {40: "10000;", 90: ";100", 200: "10000;-9999"}.get(DAYS.index(d), "10000;100"), "warning", 3),
    ],
)  # fmt: skip
def test_a_filled_gap_is_weighed(tmp_path, cells, severity, days):
    result = works(tmp_path, daily(PLAIN, cells)).draft()
    (gap,) = result.found("stack-gap")
    assert (gap["severity"], gap["voc_kg"]) == (severity, approx(24 * days))
    assert result["total_voc_kg"] == approx(YEAR_KG)
    assert not result.found("rejected-row")


def test_a_gap_in_a_line_that_a_measurement_replaces_is_a_note(tmp_path):
    measured = (
        '[[measured]]\nyear = 2023\nline_id = "ducted/stack/C1"\nvoc_kg = 5000\nreference = "x"'
    )
    log = daily(PLAIN, lambda d: "10000;100" if d.month < 3 else None)
    right(result := works(tmp_path, log, measured).draft(), 5000)
    assert [finding["severity"] for finding in result.found("stack-gap")] == ["note"]
    (in_tonnes,) = works(tmp_path, log, measured.replace("5000", "5")).draft().blocking()
    assert in_tonnes["code"] == "implausible-setting"


@pytest.mark.parametrize(
    ("heading", "cells", "answer", "kg"),
    [
        ("von;bis", "07:00;13:30", "as-hours-run", 365 * 6.5),
        ("Début;Fin", "22:00;04:30", "as-hours-run", 365 * 6.5),
        ("Heure;Fin", "07:00;13:30", "as-hours-run", 365 * 6.5),
        ("Anfahren;Abfahren", "07:00;13:30", "as-hours-run", 365 * 6.5),
        ("von;bis", "07:00;07:30", "as-sampling-times", YEAR_KG),
        ("von;bis", "00:00;23:59", None, YEAR_KG),
    ],
)
def test_a_start_and_an_end_may_be_the_hours_run(tmp_path, heading, cells, answer, kg):
    depot = works(tmp_path, daily(f"{PLAIN};{heading}", f"10000;100;{cells}"))
    right(answered(depot, answer) if answer else depot.draft(), kg)


def test_two_runs_of_a_day_add_up(tmp_path):
    log = daily(f"{PLAIN};von;bis", "10000;100;06:00;09:00") + daily("", "10000;100;18:00;20:00")
    right(answered(works(tmp_path, log), "as-hours-run"), 365 * 5)


def test_weekly_readings_that_end_in_july_block(tmp_path):
    log = daily(PLAIN, lambda d: "10000;100" if d.month < 8 and not d.weekday() else None)
    (gap,) = works(tmp_path, log, "hours_a = 8760").draft().blocking()
    assert (gap["code"], gap["voc_kg"]) == ("stack-gap", approx(154 * 24))


@pytest.mark.parametrize("heading", ["COT [mg/Nm3]", "COV [mgC/Nm3]", "VOC as C [mg/Nm3]"])
def test_a_heading_that_says_carbon_blocks_until_the_setting_agrees(tmp_path, heading):
    log, ratio = daily(f"Date;Débit [Nm3/h];{heading}", "10000;100"), "voc_per_carbon = 1.25\n"
    (finding,) = works(tmp_path, log, ratio).draft().blocking()
    assert (finding["code"], finding["voc_kg"]) == ("unclear-readings", approx(YEAR_KG / 4))
    right(works(tmp_path, log, ratio, 'measured_as = "total-carbon"').draft(), 1.25 * YEAR_KG)


@pytest.mark.parametrize(
    ("heading", "cells", "answer", "share"),
    [
        ("Débit [m3/h];COV [mg/Nm3];Température [°C]", "10000;100;273,15", "convert-flow", 0.5),
        ("Débit réel [m3/h];COV [mg/Nm3];T [°C];P [hPa]", "10000;100;0;911,925", "convert-flow", 0.9),
        ("Débit [m3/h];COV [mg/Nm3]", "10000;100", "same-conditions", 1),
        ("Débit humide [Nm3/h];COV sec [mg/Nm3];H2O [%]", "10000;100;20", "convert-flow", 0.8),
        ("Débit [Nm3/h];COV à 11 % O2 [mg/Nm3];O2 [%]", "10000;100;18", "convert-flow", 0.3),
        ("Débit [Nm3/h];COV amont [mg/Nm3]", "10000;100", "as-outlet", 1),
    ],
)  # fmt: skip
def test_unlike_conditions_and_an_inlet_are_asked_about(tmp_path, heading, cells, answer, share):
    right(answered(works(tmp_path, daily(f"Date;{heading}", cells)), answer), share * YEAR_KG)


def test_ducts_add_up_once_that_is_said_and_each_has_its_own_gaps(tmp_path):
    heading = "Date;Ligne;Débit [Nm3/h];COV [mg/Nm3]"
    first = daily(heading, "L1;10000;100")
    depot = works(tmp_path, first + daily("", "L2;5000;400").lstrip())
    right(answered(depot, "as-ducts"), 3 * YEAR_KG)
    short = daily("", lambda d: "L2;5000;400" if d.month < 8 else None).lstrip()
    assert [f["code"] for f in depot.log("stacks/a.csv", first + short).draft().blocking()] == [
        "stack-gap"
    ]


def test_two_files_with_other_values_for_one_time_block(tmp_path):
    depot = works(tmp_path, daily(PLAIN, "10000;100")).log("stacks/b.csv", daily(PLAIN, "5000;400"))
    (finding,) = depot.draft().blocking()
    assert (finding["code"], finding["voc_kg"]) == ("unclear-readings", approx(1.5 * YEAR_KG))
    duct = '[[formats]]\nfiles = "stacks/b.csv"\nconstants = { duct = "B" }'
    right(depot.settings(HEAD, STACK, duct).draft(), 3 * YEAR_KG)


@pytest.mark.parametrize(
    "cells",
    [lambda d: f"{5000 + 9 * DAYS.index(d)};10000;100", lambda d: "4000;10000;100" if d.day == 1 and d.month in (1, 7) else None],
)  # fmt: skip
def test_a_meter_or_the_years_hours_in_the_hours_column_block(tmp_path, cells):
    log = daily("Datum;Betriebsstunden;Volumenstrom [Nm3/h];VOC [mg/Nm3]", cells)
    assert [f["code"] for f in works(tmp_path, log).draft().blocking()] == ["unclear-readings"]


@pytest.mark.parametrize(
    "times",
    [
        ["2023-05-10 09:00", "2023-05-10 09:40", "2023-05-10 14:00"],
        ["2023-05-10", "2023-05-10", "2023-05-10"],
        ["2023-02-10 15:00", "2023-02-11 08:00", "2023-02-11 09:00", "2023-04-03 09:00", "2023-04-03 10:00", "2023-04-03 11:00"],
    ],
)  # fmt: skip
def test_a_laboratorys_runs_are_spot_measurements(tmp_path, times):
    rows = (f"{time};10000;{(50, 80, 170)[n % 3]}\n" for n, time in enumerate(times))
    right(works(tmp_path, PLAIN + "\n" + "".join(rows), "hours_a = 3000").draft(), 3000)


def test_a_run_without_a_value_and_a_series_of_one_day_block(tmp_path):
    runs = f"{PLAIN}\n2023-05-10 09:00;10000;100\n2023-05-10 10:00;10000;n.d.\n"
    day = PLAIN + "\n" + "".join(f"2023-01-01 {h:02}:00;10000;100\n" for h in range(0, 24, 4))
    for log in (runs, day):
        blocking = works(tmp_path, log, "hours_a = 3000").draft().blocking()
        assert [finding["code"] for finding in blocking] == ["stack-gap"]


def measured(day):
    """The flow and concentration of a day, which move as measured ones do."""
    pick = random.Random(day.toordinal()).randint
    return pick(9000, 11000), pick(80, 120)


def across_june(day):
    before, after = measured(date(2023, 5, 31))[0], measured(date(2023, 7, 1))[0]
    return round(before + (after - before) * day.day / 31)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda day, flow, voc: (flow, 0), "the concentration is exactly 0"),
        (lambda day, flow, voc: (flow, 97), "the concentration stays at exactly 97 mg/m³"),
        (lambda day, flow, voc: (10050, voc), "the flow stays at exactly 10,050 m³/h"),
        (lambda day, flow, voc: (across_june(day), voc), "the flow follows a straight line"),
        (lambda day, flow, voc: (flow, 1000 * voc), "the concentration steps by the factor"),
        (lambda day, flow, voc: (flow, 9999), "720.0 h open"),
    ],
)
def test_an_instruments_fault_is_a_gap(tmp_path, fault, words):
    def cells(day):
        return "{};{}".format(*(fault(day, *measured(day)) if day.month == 6 else measured(day)))

    result = works(tmp_path, daily(PLAIN, cells)).draft()
    (gap,) = result.blocking()
    assert (gap["code"], words in gap["message"]) == ("stack-gap", True), gap["message"]
    mean_kg_h = fmean(math.prod(measured(day)) / 1e6 for day in DAYS if day.month != 6)
    assert result["total_voc_kg"] == approx(8760 * mean_kg_h, rel=1e-3)


@pytest.mark.parametrize(
    ("june", "mg_m3", "settings"),
    [("<4", 2, ""), ("0", 0, '[[formats]]\nfiles = "stacks/*"\nread_as = "true-readings"')],
)
def test_a_rated_flow_a_limit_and_a_confirmed_zero_are_no_faults(tmp_path, june, mg_m3, settings):
    log = daily(PLAIN, lambda d: f"10000;{june if d.month == 6 else measured(d)[1]}")
    kg = sum(0.24 * (mg_m3 if day.month == 6 else measured(day)[1]) for day in DAYS)
    right(works(tmp_path, log, settings).draft(), kg)
