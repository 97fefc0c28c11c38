"""Pair the rows of two tables that log the same events with small differences."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import isclose
from typing import NamedTuple

_HOUR_S, _DAY_S = 3600, 86400
_LONGEST_SHIFT_S = 26 * _HOUR_S
_MOST_VOTING_ROWS = 200
_MOST_SHARE = 0.5
# Other amounts come from rounding, or from a volume at another temperature.
_ROUNDING_SHARE = 0.005
# How many rows pair up by chance shows at a shift that no clock has.
_DECOY_SHIFT_S = 11 * 60
# Another system books the same load a little later, and at 15 °C.
_NEAR_S, _NEAR_SHARE = 45 * 60, 0.05
_TOTALS_SHARE, _FEWEST_TOTALS = 0.002, 8


class Event(NamedTuple):
    subject: str
    direction: str
    line: int
    id: str | None
    day: date
    time_s: float
    is_timed: bool
    amount: float
    is_run: bool


@dataclass(frozen=True)
class Pairing:
    kind: str
    """How they differ: seconds, shift, time_of_day, amount, near or split."""
    copies: list[Event]
    """The rows of the second table that have a partner in the first."""
    shift_s: float = 0


_Match = Callable[[Event, Event], bool]


def pair_up(one: Sequence[Event], other: Sequence[Event], merged_rows: int) -> Pairing | None:
    """Return the pairing under which most rows of the tables' common time have a partner, if any.

    ``merged_rows`` stood in both exactly, and are in neither any more.
    """
    common = min(_rows_within(one, other), _rows_within(other, one))
    is_varied = _is_varied(other)
    for pairing, by_chance in _pairings(
        one, other, is_varied=is_varied, is_reissue=merged_rows > 0
    ):
        paired = len(pairing.copies)
        needed = _MOST_SHARE * (common + merged_rows + by_chance)
        if paired and paired + merged_rows >= needed:
            return pairing
    return _by_daily_totals(one, other) if is_varied or _is_varied(one) else None


def _is_varied(events: Sequence[Event]) -> bool:
    return len({event.amount for event in events}) > min(len(events) / 2, 30) >= 1.5


def _by_daily_totals(one: Sequence[Event], other: Sequence[Event]) -> Pairing | None:
    """Pair tables that split the same daily totals differently, as into notes and compartments."""
    totals: list[dict[object, float]] = [defaultdict(float), defaultdict(float)]
    for own, table in zip(totals, (one, other), strict=True):
        for event in table:
            own[event[:2], event.day] += event.amount
    common = totals[0].keys() & totals[1].keys()
    equal = {
        key for key in common if isclose(totals[0][key], totals[1][key], rel_tol=_TOTALS_SHARE)
    }
    if len(equal) < max(_FEWEST_TOTALS, 0.8 * len(common)):
        return None
    return Pairing("split", [event for event in other if (event[:2], event.day) in equal])


def _rows_within(events: Sequence[Event], other: Sequence[Event]) -> int:
    """Count the events that lie within the other table's days, for equipment that it has too."""
    series = {event[:2] for event in other}
    return sum(e[:2] in series and other[0].day <= e.day <= other[-1].day for e in events)


def _pairings(
    one: Sequence[Event], other: Sequence[Event], *, is_varied: bool, is_reissue: bool
) -> Iterator[tuple[Pairing, int]]:
    """Yield each way to pair the rows, with how many would pair up by chance."""

    def may_be_one(a: Event, b: Event) -> bool:
        # Two systems number the same movements differently; but equal trucks need their ids.
        return is_varied or not (a.id and b.id) or _same_id(a.id, b.id)

    def alike(a: Event, b: Event) -> bool:
        return _same_amount(a.amount, b.amount) and may_be_one(a, b)

    if not all(any(event.is_timed for event in table) for table in (one, other)):
        days = [*map(_at_midnight, one)], [*map(_at_midnight, other)]
        by_chance = len(_matched(*days, [7 * _DAY_S], 1, alike))
        yield Pairing("time_of_day", _matched(*days, [0], 1, alike)), by_chance
        if is_reissue:
            yield Pairing("amount", _matched(*days, [0], 1, may_be_one)), 0
        for day_s in (_DAY_S, -_DAY_S) if is_varied else ():
            yield Pairing("shift", _matched(*days, [day_s], 1, alike), day_s), by_chance
        return
    # Cutting or rounding to the minute moves a time by less than one.
    reach_s = 1.5 if all(_has_seconds(table) for table in (one, other)) else 60

    def attempt(kind: str, shifts_s: list[float], match: _Match) -> tuple[Pairing, int]:
        decoys_s = [shift_s + _DECOY_SHIFT_S for shift_s in shifts_s]
        paired, decoyed = (_matched(one, other, s, reach_s, match) for s in (shifts_s, decoys_s))
        return Pairing(kind, paired, shifts_s[0]), len(decoyed)

    yield attempt("seconds", [0], alike)
    # Daily sums of two lanes all bear the same time of day.
    if is_reissue or _has_many_clock_times(other) or len(other) < 3:
        yield attempt("amount", [0], may_be_one)
    shift_s = _commonest_shift_s(one, other, alike)
    # Equal trucks on two timetables are a constant time apart too.
    if shift_s and (is_varied or _has_many_clock_times(other) or abs(shift_s) <= 2 * _HOUR_S):
        # A clock without summer time is an hour further off for half of the year.
        pairing, by_chance = attempt("shift", [shift_s + h * _HOUR_S for h in (0, 1, -1)], alike)
        if len(pairing.copies) >= (3 if is_varied else 6):
            yield pairing, by_chance
    yield from _near_pairing(one, other) if is_varied else ()


def _near_pairing(one: Sequence[Event], other: Sequence[Event]) -> Iterator[tuple[Pairing, int]]:
    near, by_chance = (_matched(one, other, [s], _NEAR_S, _is_near) for s in (0, 7 * _DAY_S))
    # On busy lanes, every truck has another near it.
    if len(near) >= max(_FEWEST_TOTALS, 2 * len(by_chance)):
        yield Pairing("near", near), len(by_chance)


def _is_near(one: Event, other: Event) -> bool:
    return isclose(one.amount, other.amount, rel_tol=_NEAR_SHARE)


def _matched(
    one: Sequence[Event],
    other: Sequence[Event],
    shifts_s: Sequence[float],
    reach_s: float,
    match: _Match,
) -> list[Event]:
    """Give each row of ``other`` at most one row of ``one``, and return those that got one."""
    times = [event.time_s for event in one]
    taken: set[int] = set()
    copies = []
    for event in other:
        nearby = (
            place
            for shift_s in shifts_s
            for place in _places(times, event.time_s - shift_s, reach_s)
            if place not in taken and one[place][:2] == event[:2] and match(one[place], event)
        )
        if (partner := next(nearby, None)) is not None:
            taken.add(partner)
            copies.append(event)
    return copies


def _places(times: list[float], time_s: float, reach_s: float) -> range:
    return range(bisect_left(times, time_s - reach_s + 1e-3), bisect_left(times, time_s + reach_s))


def _commonest_shift_s(one: Sequence[Event], other: Sequence[Event], match: _Match) -> float:
    times = [event.time_s for event in one]
    shifts: dict[int, list[float]] = defaultdict(list)
    for event in other[:: len(other) // _MOST_VOTING_ROWS + 1]:
        for place in _places(times, event.time_s, _LONGEST_SHIFT_S):
            if one[place][:2] == event[:2] and match(one[place], event):
                minutes = int(event.time_s // 60 - times[place] // 60)
                shifts[minutes].append(event.time_s - times[place])
    if not shifts:
        return 0
    minutes = max(shifts, key=lambda each: (len(shifts[each]), -abs(each)))
    ((exact_s, count),) = Counter(shifts[minutes]).most_common(1)
    return exact_s if count > len(shifts[minutes]) / 2 else 60 * minutes


def _at_midnight(event: Event) -> Event:
    return event._replace(time_s=event.day.toordinal() * _DAY_S)


def _has_seconds(events: Sequence[Event]) -> bool:
    return any(event.time_s % 60 for event in events)


def _has_many_clock_times(events: Sequence[Event]) -> bool:
    """Tell whether the time of day varies more than that of a short timetable."""
    return len({event.time_s % _HOUR_S for event in events}) > min(len(events) / 2, 4)


def _same_amount(one: float, other: float) -> bool:
    decimals = next((n for n in range(3) if any(x == round(x, n) for x in (one, other))), 3)
    return abs(one - other) <= max(0.5 / 10.0**decimals, _ROUNDING_SHARE * abs(one)) + 1e-9


def _same_id(one: str, other: str) -> bool:
    """Compare ids, of which a spreadsheet drops leading zeros and turns long ones into 1.2E+11."""
    return one.lstrip("0") == other.lstrip("0") or "E+" in (one + other).upper()
