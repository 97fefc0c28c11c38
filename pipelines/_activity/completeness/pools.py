"""Weigh a stock that does not fit: for tanks on their own, or where they fit together."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from pipelines._activity.completeness.series import LogSeries, correction
from pipelines._activity.completeness.wording import common_subject, equipment
from pipelines._activity.model.completeness import Anomaly, Correction, Key
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text

# From a few per cent of ethanol to B30.
_BLENDED_SHARES = (0.025, 0.35)


class StockError(NamedTuple):
    flows: Sequence[LogSeries]
    """Both directions of one tank, or of those that are booked as one."""
    lacking_m3: Mapping[date, float]
    """What the booked stock lacks on each day; negative where it is too high."""


def rebalanced(errors: Sequence[StockError]) -> tuple[Correction, ...]:
    """Mend the errors by more movements, and by fewer: either way, none offsets another."""

    def added(error: StockError, sign: int) -> Iterator[tuple[LogSeries, dict[date, float]]]:
        capacity_m3 = sum(each.capacity_m3 for each in error.flows) / 2
        for each in error.flows:
            way, share = sign if each.direction == "in" else -sign, each.capacity_m3 / capacity_m3
            yield (
                each,
                {d: sign * share * abs(m) for d, m in error.lacking_m3.items() if way * m > 0},
            )

    signs = (1,) if all(map(_absent_directions, errors)) else (1, -1)
    return tuple(correction(pair for e in errors for pair in added(e, sign)) for sign in signs)


def _absent_directions(error: StockError) -> set[str]:
    """A direction without any amount is the one at fault."""
    return {"in", "out"} - {each.direction for each in error.flows if any(each.daily.values())}


def fitting_pools(
    series: Mapping[Key, LogSeries], off: list[str], fit: Callable[[Collection[str], bool], bool]
) -> Iterator[tuple[frozenset[str], list[str]]]:
    """Yield each set of tanks that fits together, with those of them that are off alone.

    Such a set is booked as one, or else consists of the tanks of a product that are off.
    """
    tanks = [series[subject, "in"] for subject in off]
    pools = {tank.kept_as: True for tank in tanks}
    for tank in tanks:
        alike = (other.kept_as for other in tanks if other.products & tank.products)
        pools.setdefault(tank.kept_as.union(*alike), False)
    for pool, is_booked_as_one in pools.items():
        own = [subject for subject in off if subject in pool]
        if own and len(pool) > 1 and fit(pool, is_booked_as_one):
            yield pool, own
            off = [subject for subject in off if subject not in pool]


def misplaced(key: str, flows: Sequence[LogSeries], errors: Mapping[str, StockError]) -> Anomaly:
    """Report amounts on the wrong tank of a pool, with the spread between its tanks at stake."""
    lacking = [m3 for error in errors.values() for m3 in error.lacking_m3.values()]
    volume_m3 = max(sum(m3 for m3 in lacking if m3 > 0), -sum(m3 for m3 in lacking if m3 < 0))
    doubted = set[str]().union(*map(_absent_directions, errors.values())) or {"in", "out"}
    corrections: list[Correction] = []
    for lot, direction in enumerate(sorted(doubted)):
        own = [each for each in flows if each.direction == direction]
        busiest = max(own, key=lambda each: sum(each.daily.values()))
        share = volume_m3 / max(sum(busiest.daily.values()), volume_m3, 1)
        moved = {day: share * m3 for day, m3 in busiest.daily.items()}
        taken = (busiest.key, {day: -m3 for day, m3 in moved.items()})
        corrections += (Correction(added=(taken, (each.key, moved)), lot=lot) for each in own)
    pool = equipment(each.subject for each in flows)
    text = Text(f"completeness.{key}", tank=equipment(errors), tanks=pool)
    # How shared amounts were allocated is weighed where they are shared.
    severity: Severity = "note" if any(each.is_shared for each in flows) else "blocking"
    subject = common_subject([each for each in flows if each.subject in errors])
    finding = Finding("stock-mismatch", severity, text, flows[0].period.year, subject=subject)
    return Anomaly(finding, tuple(corrections), is_bound=True)


def blend_hint(flows: Sequence[LogSeries], share: float) -> Iterator[Text]:
    """Suggest ``blended_share`` for a stock that falls by this share of its outflow."""
    if _BLENDED_SHARES[0] < share < _BLENDED_SHARES[1] and not any(s.is_blended for s in flows):
        tank = equipment(each.subject for each in flows)
        yield Text("completeness.blended", tank=tank, pct=round(100 * share), share=f"{share:.2f}")
