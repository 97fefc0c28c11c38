"""Find the readings that cannot be this tank's: in another unit, or at odds with a second file."""

import numpy as np

from pipelines._activity.levels.readings import (
    HEIGHT,
    SHARE,
    VOLUME,
    GaugedYear,
    Readings,
    usual_step_s,
)
from pipelines._core.instrument_faults import Ints, Mask, moves, runs

# The heel and the freeboard come on top of the usable volume.
_FULLEST_SHARE = 1.5
_MOST_OVERFULL_SHARE = 0.2
_BLOCK_DAYS = 30
_DISPUTED_SHARE = 0.02
_FEWEST_DAILY_READINGS, _WEEK_DAYS = 4, 7


def overfull(readings: Readings, year: GaugedYear) -> Mask:
    return readings.volume_m3 > _FULLEST_SHARE * max(each.shell_m3 for each in year.periods)


def too_large(readings: Readings, year: GaugedYear) -> Mask:
    """Mark all of a file's month where the tank is often overfull in it, as with mm read as m."""
    is_over = overfull(readings, year)
    if not is_over.any():
        return is_over
    blocks = readings.table * (year.days // _BLOCK_DAYS + 1) + readings.day // _BLOCK_DAYS
    shares = np.bincount(blocks, is_over) / np.maximum(np.bincount(blocks), 1)
    # One value over and over is a logger's error code, and so only a gap.
    changes = np.bincount(blocks, is_over & (np.diff(readings.value, prepend=np.nan) != 0))
    is_doubted = (shares > _MOST_OVERFULL_SHARE) & ((changes > 3) | is_over.all())
    return np.asarray(is_doubted[blocks])


def too_small(readings: Readings, year: GaugedYear) -> Mask:
    """Mark all of a year in which the level moves, but only at the very bottom, as % read as m³."""
    positive = np.flatnonzero(readings.volume_m3 > 0)
    own_m3 = readings.volume_m3[positive]
    is_low = len(positive) and np.quantile(own_m3, 0.99) <= _small_m3(readings, positive[0], year)
    return np.full(len(readings), bool(is_low and moves(own_m3)))


def _small_m3(readings: Readings, at: int, year: GaugedYear) -> float:
    """Return the most that a full tank gives when its unit is mistaken for this reading's."""
    usable_m3 = year.usable_m3
    bounds = {
        HEIGHT: 0.12 * usable_m3,  # Centimetres as millimetres.
        VOLUME: max(0.02 * usable_m3, min(101, 0.6 * usable_m3)),  # Per cent as m³.
        SHARE: 0.2 * usable_m3,  # Metres as per cent.
    }
    return bounds[int(readings.measure[at])]


def second_gauge(readings: Readings, year: GaugedYear) -> tuple[Mask, Mask]:
    """Mark the readings that lie among those of a fuller file, and those of them that differ.

    Taken together, two gauges that are slightly apart would look like movements.
    """
    is_second, differs = np.zeros((2, len(readings)), bool)
    streams: Ints = readings.table * 3 + readings.measure
    is_sparse = len(readings) < _FEWEST_DAILY_READINGS * len(runs(readings.day)[0])
    blocks = readings.day // (_WEEK_DAYS if is_sparse else 1)
    switches = np.bincount(blocks[1:], np.diff(streams) != 0, year.days)
    for block in np.flatnonzero(switches > 2):
        part = slice(*np.searchsorted(blocks, [block, block + 1]))
        time_s, volume_m3 = readings.time_s[part], readings.volume_m3[part]
        is_main = streams[part] == np.bincount(streams[part]).argmax()
        main_s = time_s[is_main]
        # One step more, as the fuller file goes on in the block before and after.
        step_s = usual_step_s(main_s)
        is_second[part] = (
            ~is_main & (time_s >= main_s[0] - step_s) & (time_s <= main_s[-1] + step_s)
        )
        apart_m3 = np.abs(volume_m3 - np.interp(time_s, main_s, volume_m3[is_main]))
        if (own := is_second[part]).any():
            differs[part] = own & (np.median(apart_m3[own]) > _DISPUTED_SHARE * year.usable_m3)
    return is_second, differs
