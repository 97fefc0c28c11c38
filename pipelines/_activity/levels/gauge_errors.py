"""Find the readings that are no movement: dropouts and a frozen gauge."""

import numpy as np

from pipelines._activity.levels.readings import (
    DAY_S,
    HOUR_S,
    Floats,
    Mask,
    Readings,
    noise_m3,
    runs,
)

_ZERO_SHARE = 0.001
_SMALLEST_JUMP_SHARE = 0.02
_ABRUPT = 3
_FROZEN_S, _FROZEN_READINGS, _LONG_FROZEN_S = 12 * HOUR_S, 12, 7 * DAY_S
# Pure noise turns at two readings in three.
_FLICKER_SHARE = 0.4
_FEWEST_TOP_RUNS = 3
_RELEASE_SHARE, _STUCK_BAND_SHARE = 0.1, 0.005


def dropouts(readings: Readings, usable_m3: float) -> Mask:
    """Mark the runs of one value that the level jumps to and back from.

    At zero, any abrupt jump shows it. Elsewhere it must be faster than a tank an hour.
    """
    is_zero = (readings.value <= 0) | (readings.volume_m3 <= _ZERO_SHARE * usable_m3)
    starts, ends = runs(np.where(is_zero, 0, readings.value))
    # Padded, so that steps[n + 1] leads to reading n.
    steps = np.r_[0, 0, np.diff(readings.volume_m3), 0, 0]
    hours = np.r_[0, 0, np.diff(readings.time_s), 0, 0] / HOUR_S
    is_long = is_zero[starts] | (ends - starts > 1)
    starts, ends = starts[is_long], ends[is_long]

    def jumps(at: np.ndarray, beside: np.ndarray) -> Mask:
        size = np.abs(steps[at])
        is_abrupt = (size > _ABRUPT * np.abs(steps[beside])) & (
            size > _SMALLEST_JUMP_SHARE * usable_m3
        )
        return np.asarray(is_abrupt & (is_zero[starts] | (size > usable_m3 * hours[at])))

    enters, leaves = jumps(starts + 1, starts), jumps(ends + 1, ends + 2)
    returns = enters & leaves & (steps[starts + 1] * steps[ends + 1] < 0)
    at_edge = (enters & (ends == len(readings))) | (leaves & (starts == 0))
    # A tank that is really drained neither gets there nor comes back in one step.
    is_found = returns | (is_zero[starts] & (at_edge | _is_deep(steps, starts, ends, usable_m3)))
    return _marked(len(readings), starts[is_found], ends[is_found])


def _is_deep(steps: Floats, starts: np.ndarray, ends: np.ndarray, usable_m3: float) -> Mask:
    """Tell which runs are entered and left by steps far larger than the gauge's usual moves."""
    large_m3 = max(_ABRUPT * np.quantile(np.abs(steps), 0.9), 0.1 * usable_m3)
    return np.asarray((steps[starts + 1] < -large_m3) & (steps[ends + 1] > large_m3))


def frozen(readings: Readings, usable_m3: float) -> Mask:
    """Mark the repeats of one value, where they are a stuck gauge and not a still tank.

    That shows in a gauge that flickers or warms otherwise, or in a jump at the end like no other.
    """
    starts, ends = runs(readings.value)
    lasts_s = readings.time_s[ends - 1] - readings.time_s[starts]
    is_flat = (lasts_s >= _FROZEN_S) & (ends - starts >= _FROZEN_READINGS)
    # An empty tank shows zero without any noise.
    is_flat &= readings.volume_m3[starts] > _ZERO_SHARE * usable_m3
    starts, ends, lasts_s = starts[is_flat], ends[is_flat], lasts_s[is_flat]
    repeats = _marked(len(readings), starts + 1, ends)
    if not repeats.any():
        return repeats
    steps = np.diff(readings.volume_m3, prepend=readings.volume_m3[0])
    live = steps[~repeats]
    turns = (live[1:] * live[:-1] < 0) & (np.abs(live[1:]) < _SMALLEST_JUMP_SHARE * usable_m3)
    if len(turns) >= _FROZEN_READINGS and turns.mean() > _FLICKER_SHARE:
        return repeats
    is_long = lasts_s >= _LONG_FROZEN_S
    moves = live[live != 0]
    is_tiny = np.abs(moves) < _ZERO_SHARE * usable_m3
    wobbles = (moves[1:] * moves[:-1] < 0) & is_tiny[1:] & is_tiny[:-1]
    if wobbles.sum() > max(len(np.unique(readings.day[~repeats])) / 2, _FROZEN_READINGS):
        # A gauge that shows the daily warming would show it in any week.
        is_top = readings.value[starts] == readings.value.max()
        # The same highest value again and again is the end of the gauge's range.
        is_long |= is_top & (is_top.sum() >= _FEWEST_TOP_RUNS)
        return _marked(len(readings), starts[is_long] + 1, ends[is_long])
    is_long &= ends < len(readings)
    starts, ends = starts[is_long], ends[is_long]
    others = np.delete(steps, ends)
    largest_m3 = np.where(steps[ends] > 0, others.max(), -others.min())
    is_stuck = (largest_m3 > 0) & (np.abs(steps[ends]) > _ABRUPT * largest_m3)
    is_stuck &= np.abs(steps[ends]) > _SMALLEST_JUMP_SHARE * usable_m3
    return _marked(len(readings), starts[is_stuck] + 1, ends[is_stuck])


def stuck_float(readings: Readings, usable_m3: float) -> Mask:
    """Mark a week or more in which the level only flickers, if it ends in a jump like no other.

    A float that hangs still has the noise of its transmitter, so its values do not repeat.
    """
    time_s, volume_m3 = readings.time_s, readings.volume_m3
    steps, hours = np.diff(volume_m3), np.diff(time_s) / HOUR_S
    jumps = np.flatnonzero(np.abs(steps) > _RELEASE_SHARE * usable_m3 * np.maximum(hours, 1))
    jumps = jumps[volume_m3[jumps] > _ZERO_SHARE * usable_m3]
    rests = {}
    for last in jumps[time_s[jumps] - time_s[0] >= _LONG_FROZEN_S]:
        week = np.searchsorted(time_s, time_s[last] - _LONG_FROZEN_S, side="right") - 1
        band_m3 = _STUCK_BAND_SHARE * usable_m3
        if np.abs(volume_m3[week:last] - volume_m3[last]).max() <= band_m3:
            moved = np.flatnonzero(np.abs(volume_m3[:week] - volume_m3[last]) > band_m3)
            rests[last] = moved[-1] + 1 if len(moved) else 0
    is_stuck = np.zeros(len(readings), bool)
    for last, first in rests.items():
        largest_m3 = (np.sign(steps[last]) * np.delete(steps, list(rests))).max()
        # A tank that never moves that way otherwise gives nothing to compare the jump with.
        least_m3 = max(8 * noise_m3(volume_m3), _ZERO_SHARE * usable_m3)
        if least_m3 < largest_m3 < abs(steps[last]) / _ABRUPT:
            is_stuck[first + 1 : last + 1] = True
    return is_stuck


def _marked(count: int, starts: np.ndarray, ends: np.ndarray) -> Mask:
    edges = np.bincount(starts, minlength=count + 1) - np.bincount(ends, minlength=count + 1)
    return np.cumsum(edges)[:count] > 0
