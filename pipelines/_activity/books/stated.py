"""Read a year's stated totals, and check them against each other and against physical bounds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from pipelines._activity.books.accounts import Account, Scope, TankAccount
from pipelines._activity.completeness.movement_sizes import (
    ALWAYS_POSSIBLE_M3_DAY,
    LOADS_M3,
    SMALLEST_SUM_M3,
)
from pipelines._activity.completeness.wording import amount_name, listed
from pipelines._activity.log_rows import place_of, read_at
from pipelines._activity.model.completeness import Anomaly, Correction
from pipelines._activity.model.depot import Place
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text, Value
from pipelines._core.log_citations import cite_lines
from pipelines._core.periods import Days, Period
from pipelines._settings.model.site import Site
from voc_formulas import LogRows, Traced, total

_NAMES = {"hours": "stated_hours", "openings": "stated_openings"}
_UNITS = {"hours": " h", "openings": ""}
# Each of twelve months may be rounded to a whole number, or to three digits.
_ROUNDING, _ROUNDING_SHARE = 6, 0.001
_UNIT_FACTOR = 1000
# A busy tank is turned over once a week. Nothing else checks a total that stands alone.
_MOST_TURNOVERS_A_DAY = 1 / 3
_FEWEST_TURNOVERS_A_YEAR = 0.05
_MOST_OPENINGS_A_DAY = 24


@dataclass(frozen=True)
class Total:
    subject: str
    quantity: str
    product: str | None
    label: str
    """Its period as written: ``2024`` or ``2024-03``."""
    days: Days
    """Of a year's total, only those that no month's total covers."""
    value: Traced
    reference: str | None
    declares: bool
    place: Place
    is_whole_year: bool

    @property
    def kind(self) -> str:
        return self.subject.partition("/")[0]

    @property
    def name(self) -> str:
        """The direction, if it is a total of tanks."""
        return {"in_m3": "in", "out_m3": "out"}.get(self.quantity, "")

    @property
    def is_yearly(self) -> bool:
        return "-" not in self.label

    def text(self, key: str, **values: Value) -> Text:
        what = amount_name(self.subject, self.quantity, self.product)
        own: dict[str, Value] = {"periods": self.label, "value": float(self.value)}
        return Text(
            f"totals.{key}", what=what, unit=_UNITS.get(self.quantity, " m³"), **own | values
        )

    def finding(
        self, code: str, text: Text, severity: Severity = "blocking", *, at_row: bool = True
    ) -> Finding:
        """Without ``at_row``, a waiver names the quantity, which stays when a value is retyped."""
        at, year = self.place, min(self.days).year
        row = at.row_text if at_row else " ".join(filter(None, (self.quantity, self.product)))
        return Finding(code, severity, text, year, at.file, at.sheet, at.line, row, self.subject)

    @staticmethod
    def cite(totals: Iterable["Total"]) -> LogRows:
        places = (each.place for each in totals)
        return cite_lines((at.file, at.sha256, at.sheet, [at.line]) for at in places)


def stated_totals(db: Database, period: Period) -> tuple[list[list[Total]], list[Finding]]:
    """Return the totals of each subject, quantity and product, and what is wrong among them.

    One whose period goes on after the last day counted waits.
    """
    groups: dict[tuple[str, str, str | None], dict[str, Total]] = defaultdict(dict)
    findings: list[Finding] = []
    for new in _with_parts_added(
        db.rows("activity/books/select_totals", year=period.year), findings
    ):
        if max(new.days) > period.last_day:
            findings.append(new.finding("total-waits", new.text("waits"), "note"))
            continue
        own = groups[new.subject, new.quantity, new.product]
        known = own.setdefault(new.label, new)
        if not math.isclose(known.value, new.value, rel_tol=1e-9):
            findings.append(_conflict(known, new))
        elif new.declares:
            own[new.label] = new
    return [_without_overlap(list(own.values()), findings) for own in groups.values()], findings


def _with_parts_added(rows: list[Row], findings: list[Finding]) -> Iterator[Total]:
    """Add up what one file gives for a product under several trade names, as SP95 and SP98."""
    files: dict[tuple[str, ...], dict[str, dict[str, Total]]] = defaultdict(dict)
    for row in rows:
        new = _total(row)
        if not row["variety"]:
            yield new
            continue
        periods = files[row["file"], new.subject, new.quantity, row["product"]]
        known = periods.setdefault(new.label, {}).setdefault(row["variety"], new)
        if not math.isclose(known.value, new.value, rel_tol=1e-9):
            findings.append(_conflict(known, new))
    for periods in files.values():
        for parts in periods.values():
            first, *others = parts.values()
            if any(own.keys() - parts.keys() for own in periods.values()):
                findings.append(first.finding("open-question", first.text("part_missing")))
            value = total(each.value for each in parts.values()).named(
                first.value.name, symbol="V_T"
            )
            yield replace(first, value=value) if others else first


def _conflict(known: Total, new: Total) -> Finding:
    at = known.place
    text = new.text("two_values", other=float(known.value), file=at.file, line=str(at.line))
    return new.finding("conflicting-records", text)


def _total(row: Row) -> Total:
    first, is_yearly = row["first_day"], "-" not in row["period"]
    year = Period(first, date(first.year, 12, 31))
    days = frozenset(day for day in year.each_day() if is_yearly or day.month == first.month)
    name, place = _NAMES.get(row["quantity"], "stated_m3"), place_of(row)
    value = read_at(place, row["value"], name, f"{row['subject']} {row['period']}")
    return Total(
        subject=row["subject"],
        quantity=row["quantity"],
        product=row["product"],
        label=row["period"],
        days=days,
        value=value.labelled(symbol="V_T" if name == "stated_m3" else "n_T"),
        reference=row["reference"],
        declares=row["use"] == "declare",
        place=place,
        is_whole_year=is_yearly,
    )


def _without_overlap(totals: list[Total], findings: list[Finding]) -> list[Total]:
    """Months go before their year, which keeps the rest of its days and of its value."""
    year = next((each for each in totals if each.is_yearly), None)
    months = sorted((each for each in totals if each is not year), key=lambda each: each.label)
    if not (year and months):
        return [year] if year else months
    rest = year.days.difference(*(each.days for each in months))
    in_months = total(each.value for each in months).named(year.value.name, symbol="V_M")
    left = year.value - in_months
    rounding = max(_ROUNDING_SHARE * year.value, 0 if year.quantity == "openings" else _ROUNDING)
    if left < -rounding or (not rest and left > rounding):
        text = year.text("months_differ", count=len(months), months=float(in_months))
        findings.append(year.finding("conflicting-records", text))
    months = [replace(each, declares=each.declares or year.declares) for each in months]
    if not rest or left < -rounding:
        return months
    left = (left if left > 0 else 0 * year.value).named(year.value.name, symbol=year.value.symbol)
    return [*months, replace(year, days=rest, value=left, is_whole_year=False)]


def implausible(site: Site, given: Sequence[tuple[Total, Scope]]) -> Iterator[Anomaly | Finding]:
    """Yield a doubt if one subject's totals, which give figures, are too large to be true."""
    most = [_most(site, total, scope) for total, scope in given]
    stated = [float(total.value) for total, _ in given]
    # One month may be several times as busy as the year, but has no more hours for that.
    peak = 1 if given and given[0][0].quantity == "hours" else 5
    over = [pair for pair, a, b in zip(given, stated, most, strict=True) if a > peak * b]
    if over := over or (list(given) if sum(stated) > sum(most) else []):
        first = over[0][0]
        value = math.fsum(total.value for total, _ in over)
        key = {"hours": "too_many_hours", "openings": "too_many"}.get(first.quantity, "too_large")
        text = first.text(key, periods=listed(total.label for total, _ in over), value=value)
        if first.quantity == "hours":
            yield first.finding("impossible-vru-hours", text)
        else:
            corrections = (_scaled([scope for _, scope in over], 1 / _UNIT_FACTOR),)
            finding = first.finding("implausible-records", text, at_row=False)
            yield Anomaly(finding, corrections, is_bound=True)


def _most(site: Site, stated: Total, scope: Scope) -> float:
    days = len(Days().union(*(own & each.in_service for each, own in scope.items())))
    if stated.kind == "rack":
        (rack,) = (each for each in site.racks if f"rack/{each.id}" == stated.subject)
        return days * LOADS_M3[rack.carrier][2]
    if stated.name:
        return max(_MOST_TURNOVERS_A_DAY * _volume_days(scope), ALWAYS_POSSIBLE_M3_DAY * days)
    # The night on which the clocks go back has an hour more.
    return 24 * days + 1 if stated.quantity == "hours" else _MOST_OPENINGS_A_DAY * days


def too_small(given: Sequence[tuple[Total, Scope]]) -> Iterator[Anomaly]:
    """Yield each file whose volumes are all so small that they seem to be thousands of m³."""
    columns: dict[tuple[str, str], list[tuple[Total, Scope]]] = defaultdict(list)
    for stated, scope in given:
        if stated.value and stated.quantity.endswith("_m3"):
            columns[stated.place.file, stated.quantity].append((stated, scope))
    for own in columns.values():
        value, first = math.fsum(stated.value for stated, _ in own), own[0][0]
        volume_days = math.fsum(_volume_days(scope) for _, scope in own)
        months = sum(len(stated.days) for stated, _ in own) / 30
        if value < (_FEWEST_TURNOVERS_A_YEAR * volume_days / 365 or SMALLEST_SUM_M3 * months):
            finding = first.finding("implausible-records", first.text("too_small"), at_row=False)
            corrections = (_scaled([scope for _, scope in own], _UNIT_FACTOR),)
            yield Anomaly(finding, corrections, is_bound=True)


def _volume_days(scope: Scope) -> float:
    return math.fsum(
        each.tank.on(max(days), "").settings.usable_volume_m3 * len(days)
        for each, own in scope.items()
        if isinstance(each, TankAccount) and (days := own & each.in_service)
    )


def _scaled(scopes: Iterable[Scope], factor: float) -> Correction:
    def added(account: Account, days: Days) -> dict[date, float]:
        return {day: (factor - 1) * account.stated[day] for day in sorted(days)}

    pairs = (pair for scope in scopes for pair in scope.items())
    return Correction(added=tuple((account.key, added(account, days)) for account, days in pairs))
