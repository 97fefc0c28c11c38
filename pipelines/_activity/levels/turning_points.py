"""Choose a deadband, and find where the level turns by more than it."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipelines._activity.levels.readings import usual_step_s
from pipelines._core.instrument_faults import HOUR_S, Floats, Ints, noise_of, runs

SMALLEST_DEADBAND_SHARE = 0.005
# About 12 K between night and day, in a gasoline.
_MOST_WARMING_SHARE = 0.015
_FEWEST_STILL_DAYS = 3
_SLOWEST_STEP_S = 6 * HOUR_S
_BLOCK = 32
_PLATEAU_RATIO = 3


class Wander(NamedTuple):
    """How far the level moves while nothing flows."""

    noise_m3: float
    """A standard deviation."""
    warming_share: float
    """A still day's range, as a share of the stock."""


def wander_of(time_s: Floats, day: Ints, volume_m3: Floats) -> Wander:
    """Measure the noise, and the range of the days on which the level ends where it began."""
    # Between readings that are far apart, movements would pass for noise.
    if usual_step_s(time_s) > _SLOWEST_STEP_S:
        return Wander(0, 0)
    noise = gauge_noise_m3(volume_m3)
    starts, ends = runs(day)
    highs, lows = np.maximum.reduceat(volume_m3, starts), np.minimum.reduceat(volume_m3, starts)
    ranges = highs - lows - noise * np.sqrt(5 * np.log(ends - starts))
    returns = np.abs(volume_m3[ends - 1] - volume_m3[starts]) <= (highs - lows) / 2
    is_still = returns & (ranges < _MOST_WARMING_SHARE * highs) & (highs > 0)
    if is_still.sum() < _FEWEST_STILL_DAYS:
        return Wander(noise, 0)
    return Wander(noise, max(float(np.quantile(ranges[is_still] / highs[is_still], 0.75)), 0))


def gauge_noise_m3(volume_m3: Floats) -> float:
    """Estimate the noise; of a gauge that mostly repeats its value, from its last digit."""
    steps = np.diff(volume_m3)
    turns = np.abs(steps[1:][(steps[1:] == -steps[:-1]) & (steps[1:] != 0)])
    flickers = len(turns) >= max(10, len(steps) / 200)
    smallest = np.abs(steps[steps != 0]).min() if flickers else 0
    digit_m3 = float(smallest) if flickers and np.median(turns) < 2.5 * smallest else 0
    return max(noise_of(volume_m3), digit_m3 / 3)


def noise_band_m3(wander: Wander, count: int) -> float:
    """Return the span that the noise of so many readings stays within."""
    return 2 * math.sqrt(2 * math.log(count)) * wander.noise_m3


def deadband_m3(wander: Wander, volume_m3: Floats, usable_m3: float) -> float:
    """Return a band that the noise and the daily warming stay within, to two digits."""
    warming_m3 = 1.5 * wander.warming_share * float(volume_m3.max())
    wander_m3 = noise_band_m3(wander, len(volume_m3)) + warming_m3
    return float(f"{max(wander_m3, SMALLEST_DEADBAND_SHARE * usable_m3):.2g}")


def turning_points(volume_m3: Floats, deadbands_m3: Floats) -> list[int]:
    """Return the highs and lows that are more than the deadband apart, in turn.

    >>> turning_points(np.array([5, 4, 9, 8, 10, 2, 3.0]), np.full(7, 2))
    [1, 4, 5]
    """
    at = _candidates(volume_m3, float(deadbands_m3.min()))
    values, bands = volume_m3[at].tolist(), deadbands_m3[at].tolist()
    points, low, high, trend = [], 0, 0, 0
    for n, value in enumerate(values):
        if value > values[high]:
            high = n
        elif value < values[low]:
            low = n
        if trend <= 0 and value - values[low] > bands[n]:
            points.append(low)
            trend, high = 1, n
        elif trend >= 0 and values[high] - value > bands[n]:
            points.append(high)
            trend, low = -1, n
    return at[[*points, high if trend > 0 else low]].tolist() if trend else []


def _candidates(volume_m3: Floats, deadband: float) -> Ints:
    """Leave out what cannot be a turning point: all but the extremes of each quiet block."""
    whole = len(volume_m3) // _BLOCK * _BLOCK
    blocks = volume_m3[:whole].reshape(-1, _BLOCK)
    is_kept = np.ones(len(volume_m3), bool)
    is_kept[:whole] = np.repeat(np.ptp(blocks, axis=1) > deadband, _BLOCK)
    for extremes in (blocks.argmin(axis=1), blocks.argmax(axis=1)):
        is_kept[np.arange(0, whole, _BLOCK) + extremes] = True
    return np.flatnonzero(is_kept)


def settled(points: list[int], volume_m3: Floats, wander: Wander) -> list[int]:
    """Move each turning point at which the level rests to the median reading of that rest.

    The highest reading of a rest is too high by the noise and the warming, which would add to
    every rise.
    """
    moved: list[int] = []
    for n, point in enumerate(points):
        start = moved[-1] + 1 if n else 0
        end = points[n + 1] if n + 1 < len(points) else len(volume_m3)
        legs_m3 = np.abs(volume_m3[points[max(n - 1, 0) : n + 2]] - volume_m3[point])
        band_m3 = 6 * wander.noise_m3 + wander.warming_share * volume_m3[point]
        band_m3 = min(band_m3, legs_m3[legs_m3 > 0].min() / 3)
        distances = np.abs(volume_m3[start:end] - volume_m3[point])
        near = np.flatnonzero(distances <= band_m3)
        # A level that only passes by spends as long in the next band.
        if len(near) > _PLATEAU_RATIO * max((distances <= 2 * band_m3).sum() - len(near), 1):
            by_distance = near[np.argsort(distances[near], kind="stable")]
            moved.append(start + int(by_distance[len(near) // 2]))
        else:
            moved.append(point)
    return moved


def course(points: list[int], volume_m3: Floats) -> Ints:
    """Return, for each reading, the one that shows how far the current rise or fall has come."""
    reached = np.full(len(volume_m3), points[-1] if points else 0)
    if points:
        reached[: points[0]] = points[0]
    for start, end in pairwise(points):
        sign = np.sign(volume_m3[end] - volume_m3[start])
        leg = sign * volume_m3[start:end]
        records = np.where(leg == np.maximum.accumulate(leg), np.arange(start, end), start)
        farthest = np.maximum.accumulate(records)
        overshoots = sign * volume_m3[farthest] > sign * volume_m3[end]
        reached[start:end] = np.where(overshoots, end, farthest)
    return reached
