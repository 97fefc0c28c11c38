"""From the clock on the wall to instants, through the hours that are skipped or come twice."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from pipelines._ingest.parsing.arrays import Coded, Ints, Mask
from pipelines._ingest.parsing.format_votes import FormatVotes
from pipelines._ingest.parsing.values.times import DAY, NO_OFFSET, SECOND, Times

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPAN = 364 * DAY
_WEEK = 7 * DAY
_MOST_REMEMBERED = 100_000
_STATED_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?: ?([-+])(\d\d?)(?::?([0-5]\d))?)?(?![a-z])")


def zone_in(header: str) -> tzinfo | None:
    """The offset that a header states, as in ``Date Time, GMT+01:00``."""
    found = _STATED_ZONE.search(header.casefold())
    if not found or int(found[2] or 0) > 14:
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def moment_of(instant: int, zone: tzinfo) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant)).astimezone(zone)


def offset_at(instant: int, zone: tzinfo) -> int:
    return (moment_of(instant, zone).utcoffset() or timedelta()) // timedelta(microseconds=1)


@cache
def _changes(zone: tzinfo, span: int) -> list[tuple[int, int, int]]:
    """Each change in a span of 52 weeks: its instant, and the offsets before and after."""
    changes = []
    for week in range(span * _SPAN, (span + 1) * _SPAN, _WEEK):
        low, high = week, week + _WEEK
        before, after = offset_at(low, zone), offset_at(high, zone)
        while before != after and high - low > SECOND:
            middle = (low + high) // (2 * SECOND) * SECOND
            low, high = (middle, high) if offset_at(middle, zone) == before else (low, middle)
        if before != after:
            changes.append((high, before, after))
    return changes


def _changes_over(wall: Ints, zone: tzinfo) -> tuple[int, list[tuple[int, int, int]]]:
    first, last = int(wall.min()) - DAY, int(wall.max()) + DAY
    spans = range(first // _SPAN, last // _SPAN + 1)
    changes = [change for span in spans for change in _changes(zone, span)]
    return offset_at(first, zone), [change for change in changes if first < change[0] <= last]


def first_instants(wall: Ints, zone: tzinfo) -> Ints:
    """Convert local times to instants.

    A time that is skipped or comes twice takes the offset from before the change.
    """
    if not len(wall):
        return wall
    offset, changes = _changes_over(wall, zone)
    if not changes:
        return wall - offset
    limits = np.array([at + max(before, after) for at, before, after in changes])
    offsets = np.array([offset, *(after for _, _, after in changes)])
    return np.asarray(wall - offsets[np.searchsorted(limits, wall, side="right")])


class Clock:
    """One column's clock. In ``seen`` it remembers the repeated hour from block to block."""

    def __init__(
        self,
        label: str,
        site_zone: str,
        stated: tzinfo | None,
        format_votes: FormatVotes,
        seen: dict[str, list[int]],
        *,
        samples: bool,
    ) -> None:
        self.label, self.format_votes, self.samples = label, format_votes, samples
        self.site_zone, self.is_stated = ZoneInfo(site_zone), stated is not None
        self.zone = stated or self.site_zone
        self._seen = seen

    def instants(self, times: Times, series: Coded) -> Ints:
        wall = times.day + times.clock
        instants = wall - times.offset_s.astype(np.int64) * SECOND
        days = np.flatnonzero(times.has_day & ~times.has_clock)
        instants[days] = first_instants(wall[days], self.site_zone)
        is_local = times.has_day & times.has_clock & (times.offset_s == NO_OFFSET)
        rows = slice(None) if is_local.all() else is_local
        if is_local.any():
            instants[rows] = self._local(wall[rows], Coded(series.codes[rows], series.labels))
        return instants

    def last_instants(self, times: Times, rows: Mask) -> Ints:
        """Return the later instant for those rows whose time comes twice."""
        instants = times.day + times.clock
        wall = instants[rows]
        latest = first_instants(wall, self.zone)
        for at, before, after in _changes_over(wall, self.zone)[1]:
            latest = np.where((wall >= at + after) & (wall < at + before), wall - after, latest)
        instants[rows] = latest
        return instants

    def _local(self, wall: Ints, series: Coded) -> Ints:
        offset, changes = _changes_over(wall, self.zone)
        if self._ignores_summer_time(wall, changes):
            summer = moment_of(int(wall.min()) - DAY, self.zone).dst() or timedelta()
            return wall - (offset - summer // timedelta(microseconds=1))
        votes = {"on": (wall[1:] > wall[:-1]).sum(), "back": (wall[1:] < wall[:-1]).sum()}
        newest_first = self.format_votes.decide(
            ("newest first", self.label), votes, lambda count: count["back"] > count["on"], False
        )
        instants = first_instants(wall, self.zone)
        for at, before, after in changes:
            # The hour's end is included: a logger that stamps interval ends writes it twice.
            twice = np.flatnonzero((wall >= at + after) & (wall <= at + before))
            for code in np.flatnonzero(np.bincount(series.codes[twice])):
                rows = twice[series.codes[twice] == code]
                key = f"{at} {series.labels[code]}"
                seen = np.concatenate((np.array(self._seen.get(key, []), np.int64), wall[rows]))
                self._seen[key] = seen[-_MOST_REMEMBERED:].tolist()
                goes_on = bool(newest_first and self.samples and twice[-1] == len(wall) - 1)
                way = -1 if newest_first else 1
                is_second = self._second_pass(seen[::way], at + before, goes_on)[::way]
                instants[rows] = wall[rows] - np.where(is_second[-len(rows) :], after, before)
        return instants

    def _second_pass(self, wall: Ints, hour_end: int, first_is_to_come: bool) -> Mask:
        """Mark which of a series' times in the repeated hour belong to its second pass.

        The times come in the order of their logging.
        """
        steps = np.diff(wall)
        if (steps < 0).any():
            return np.asarray(np.arange(len(wall)) > steps.argmin())
        repeats = np.concatenate(([False], steps == 0))
        distinct, counts = np.unique(wall, return_counts=True)
        if self.samples and counts.max() == 2 and (counts[1:-1] == 2).all():
            return np.asarray(repeats | ((wall == hour_end) & (counts[len(distinct) - 1] == 1)))
        return np.asarray((wall == hour_end) | first_is_to_come)

    def _ignores_summer_time(self, wall: Ints, changes: list[tuple[int, int, int]]) -> bool:
        """Whether the logger stays on winter time.

        A logger shows it by writing both in March's missing hour and one hour later.
        """
        if self.is_stated or not self.samples:
            return False
        shown = 0
        for at, before, after in changes:
            skipped = wall[(wall >= at + before) & (wall < at + after)]
            shown += len(np.intersect1d(skipped + (after - before), wall)) if len(skipped) else 0
        return self.format_votes.decide(
            ("winter time", self.label), {"shown": shown}, lambda count: count["shown"] > 0, False
        )
