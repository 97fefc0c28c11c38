"""Each kind of fault in each kind of series, all invented, and what only looks like a fault."""

import numpy as np
import pytest

from pipelines._core.instrument_faults import DAY_S, HOUR_S, Fault, Instrument, find_faults
from tests.support.gauges import AREA_M2, Gauge, movements

HOURS = np.arange(8760.0)
GAUGE = Instrument(12 * HOUR_S, plausible=(-1, 28), capacity=10_000 / AREA_M2)


def wave(mean, swing, period_h, noise, hours=HOURS):
    chance = np.random.default_rng(3)
    return mean + swing * np.sin(2 * np.pi * hours / period_h) + chance.normal(0, noise, len(hours))


def level_m(moves, **kind):
    return Gauge.of(moves, **kind).volume_m3 / AREA_M2


DAYS_H = HOURS[::24]
# Hours, values, their decimals, and what is known.
SERIES = {
    "level": (HOURS, level_m(movements(), noise_mm=1), 3, GAUGE),
    "temperature": (HOURS, wave(15, 8, 8760, 0.1), 1, Instrument(7 * DAY_S, plausible=(-40, 90))),
    "pressure": (HOURS, wave(8, 3, 24, 0.3), 1, Instrument(DAY_S, plausible=(-100, 500))),
    "flow": (HOURS, wave(40_000, 0, 24, 2000), 0, Instrument(DAY_S, plausible=(0, 1e6))),
    "concentration": (HOURS, wave(95, 20, 168, 8), 1, Instrument(DAY_S, plausible=(0, 1e5))),
    "wind": (DAYS_H, wave(3, 0.5, 8760, 0.6, DAYS_H), 1, Instrument(11 * DAY_S, plausible=(0, 40))),
}
FAULTS = {
    Fault.ERROR_CODE: lambda own: -888,
    Fault.ZERO: lambda own: 0,
    Fault.STUCK: lambda own: own[0],
    Fault.STRAIGHT_LINE: lambda own: np.linspace(own[0], 0.7 * own[0], len(own)),
    Fault.UNIT_STEP: lambda own: own / 10,
}


@pytest.mark.parametrize("name", SERIES)
def test_a_sound_series_has_no_fault(name):
    hours, values, decimals, known = SERIES[name]
    assert not find_faults(hours * HOUR_S, values.round(decimals), known).any()


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
@pytest.mark.parametrize("name", SERIES)
def test_forty_faulty_days_are_found_and_named(name, fault):
    hours, values, decimals, known = SERIES[name]
    lost, values = (hours >= 24 * 100) & (hours < 24 * 140), values.copy()
    values[lost] = FAULTS[fault](values[lost])
    found = find_faults(hours * HOUR_S, values.round(decimals), known)
    assert (found[lost] == fault).mean() > 0.9
    assert (found[~lost] > 0).sum() < 0.1 * lost.sum()


def test_zeros_are_true_while_the_plant_stands_and_a_fault_while_it_runs():
    hours, values, _, known = SERIES["concentration"]
    is_running = hours % 168 < 120
    values = values * is_running
    values[[1010, 1011]] = 0
    found = find_faults(hours * HOUR_S, values, known, is_running)
    assert (np.flatnonzero(found).tolist(), found.max()) == ([1010, 1011], Fault.ZERO)


BUSY = [move for move in movements() if not 2400 <= move[0] < 4800]
TRUE_COURSES = {
    "a rest of 100 days": level_m(BUSY[:60]),
    "a rest that warms with the spring": level_m(BUSY[:60]) + np.clip(HOURS - 3000, 0, 2000) * 3e-5,
    "a steady draw of 40 hours": level_m([*movements(), (3001, 40, -900)]),
    "a steady draw all year": level_m(
        [
            (h + lag, lasts, m3)
            for h in range(0, 8400, 420)
            for lag, lasts, m3 in ((0, 400, -4000), (400, 20, 4000))
        ]
    ),
    "a steady draw of three weeks, with noise": level_m([(2000, 500, -4000)], noise_mm=1),
    "months on the heel": level_m([(2000, 1, -5900), (5000, 1, 5900)], noise_mm=1),
}


@pytest.mark.parametrize("name", TRUE_COURSES)
def test_what_a_tank_really_does_is_no_fault(name):
    assert not find_faults(HOURS * HOUR_S, TRUE_COURSES[name].round(3), GAUGE).any()


@pytest.mark.parametrize("values", [[], [5.0], [np.nan] * 3, [1.0, 2.0, 3.0]])
def test_a_few_samples_prove_nothing(values):
    assert not find_faults(np.arange(len(values)) * 60.0, np.array(values), GAUGE).any()
