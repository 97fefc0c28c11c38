"""Let higher evidence silence lower: what the witnesses settle, and how each amount is shown.

Whether a total that agrees is a witness depends on the kg, so the declaration asks for this.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import groupby

from pipelines._activity.books.accounts import Account, TankAccount
from pipelines._activity.books.year_books import Books
from pipelines._activity.model.completeness import (
    Amount,
    Anomaly,
    Coverage,
    Key,
    Witness,
)
from pipelines._activity.model.depot import YearActivity
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from voc_formulas import Traced

# Doubts that name no days, and so are settled only with all of their subject's amounts.
_ABOUT_AMOUNTS = frozenset(
    {"missing-month", "possible-duplicates", "tank-without-movements", "movement-exceeds-tank"}
    | {"vru-long-run", "vru-meter-gap", "vru-meter-jump", "vru-logs-overlap"}
)
_KINDS = {"throughput": "tank/", "vru": "vru/", "loading": "rack/", "valve_events": "safety-valve"}
_QUANTITIES = {"rack": "loaded_m3", "vru": "hours", "safety-valve": "openings"}
_Added = Sequence[tuple[Key, Mapping[date, float]]]


@dataclass
class Evidence:
    books: Books
    activity: YearActivity
    anomalies: Sequence[Anomaly]
    witnesses: Sequence[Witness]
    """The totals that agree, and those that differ and so bound the error."""
    gauged: Collection[str]
    """The tanks whose levels show each turn, and agree with the books."""

    def weighable(self, anomaly: Anomaly) -> Anomaly:
        """Turn the amounts that its corrections add into new values of the year's figures."""
        corrections = (
            replace(each, amounts=(*each.amounts, *self._figures(each.added)), added=())
            for each in anomaly.corrections
        )
        return replace(anomaly, corrections=tuple(corrections))

    def narrowed(self, anomaly: Anomaly) -> Anomaly | Finding:
        """Keep the part of a doubt that no total settles. With none left, it no longer blocks."""
        finding, corrections = anomaly.finding, anomaly.corrections
        added = [list(self.books.by_account(c.added)) for c in corrections if self._settling]
        if finding.severity == "note" or not (added and all(added)):
            return anomaly
        if anomaly.is_bound:
            # It stands, but the fault does not lie with an amount that has a witness.
            pairs = zip(corrections, added, strict=True)
            open_ones = (each for each, own in pairs if each.lot is not None or self._is_open(own))
            return replace(anomaly, corrections=tuple(open_ones) or corrections)
        left = [tuple(self._unsettled(own, finding.file)) for own in added]
        if any(left):
            rest = (replace(c, added=own) for c, own in zip(corrections, left, strict=True))
            return replace(anomaly, corrections=tuple(rest))
        found = (self._settling[key].get(d) for own in added for key, days in own for d in days)
        if any(witness and not witness.agrees for witness in found):
            return replace(finding, severity="warning", text=finding.text + Text("totals.cause"))
        return _settled(finding)

    def judged(self, finding: Finding) -> Finding:
        """Make a note of a doubt about amounts that are all witnessed or stated."""
        if finding.code not in _ABOUT_AMOUNTS or not self.books.uses:
            return finding
        about = finding.subject or (finding.file or "").partition("/")[0]
        kind = _KINDS.get(about)
        own = [
            a for a in self.amounts if a.subject == about or (kind and a.subject.startswith(kind))
        ]
        is_settled = own and all(each.evidence != "logged" for each in own)
        return _settled(finding) if is_settled else finding

    def shown(self) -> YearActivity:
        """Return the activity with the evidence for its amounts."""
        coverage, totals = tuple(map(self._covered, self.activity.coverage)), tuple(self.books.uses)
        return replace(self.activity, coverage=coverage, amounts=self.amounts, totals=totals)

    def _covered(self, row: Coverage) -> Coverage:
        """Give a series' months their witness. A silence that it confirms is no gap."""
        own = [
            each
            for each in self._by_subject.get(row.subject or "", ())
            if row.source != "levels"
            if row.direction is None or each.quantity == f"{row.direction}_m3"
        ]
        witnesses = {each.witness for each in own if each.evidence != "stated"}
        if len(witnesses) != 1 or None in witnesses:
            return row
        months = (replace(m, status="quiet") if m.status == "gap" else m for m in row.months)
        return replace(row, months=tuple(months), witness=witnesses.pop())

    @cached_property
    def amounts(self) -> tuple[Amount, ...]:
        """How each amount that has rows or a total is evidenced."""
        references: dict[Key, dict[str, None]] = defaultdict(dict)
        for use in self.books.uses:
            for key in use.keys:
                references[key] |= dict.fromkeys(use.references)
        return tuple(
            self._amount(each, tuple(references[each.key]))
            for each in self.books.accounts.values()
            if each.logged
            or any(each.stated.values())
            or (each.key in self._settling and not each.subject.startswith("rack/"))
        )

    @cached_property
    def _by_subject(self) -> dict[str, list[Amount]]:
        return {name: list(own) for name, own in groupby(self.amounts, lambda each: each.subject)}

    def _amount(self, account: Account, references: tuple[str, ...]) -> Amount:
        settling, kind = self._settling.get(account.key, {}), account.subject.partition("/")[0]
        days = account.in_service.union(account.logged) - account.idle.difference(account.logged)
        logged = days.difference(account.stated)
        is_confirmed = all((found := settling.get(day)) and found.agrees for day in logged)
        amount = Amount(
            account.subject,
            _QUANTITIES.get(kind, f"{account.name}_m3"),
            account.name if kind == "rack" else None,
            math.fsum(account.amounts.values()),
            math.fsum(account.stated.values()) if account.stated else None,
            "logged",
            None,
            references,
            account.shared_by,
        )
        if account.stated and not logged:
            return replace(amount, evidence="stated")
        if is_confirmed and logged:
            return replace(amount, evidence="witnessed", witness="totals")
        if account.subject in self.gauged:
            return replace(amount, evidence="witnessed", witness="levels")
        return amount

    @cached_property
    def _settling(self) -> dict[Key, dict[date, Witness | None]]:
        """The witness of each day that has one; None where a total gives the figure."""
        found: dict[Key, dict[date, Witness | None]] = defaultdict(dict)
        for witness in reversed(self.witnesses):
            for key, days in witness.days.items():
                found[key] |= dict.fromkeys(days, witness)
        for account in self.books.accounts.values():
            if account.stated:
                found[account.key] |= dict.fromkeys(account.stated)
        return dict(found)

    def _is_open(self, added: _Added) -> bool:
        found = (self._settling.get(key, {}).get(day) for key, days in added for day in days)
        return not all(each and each.agrees for each in found)

    def _unsettled(
        self, added: _Added, file: str | None
    ) -> Iterator[tuple[Key, dict[date, float]]]:
        for key, amounts in added:
            settling = self._settling.get(key, {})
            witnesses = {id(each): each for day in amounts if (each := settling.get(day))}
            shares = {n: self._transferred(each, key, file) for n, each in witnesses.items()}
            open_shares = {
                day: shares.get(id(settling[day]), 0) if day in settling else 1 for day in amounts
            }
            if left := {day: share * amounts[day] for day, share in open_shares.items() if share}:
                yield key, left

    def _transferred(self, witness: Witness, key: Key, file: str | None) -> float:
        """Return the share of a tank's rows, in a file if it has any, that a total leaves out."""
        series = self.books.series.get(key)
        if not (witness.transfers and series):
            return 0
        entries = [entry for entry in series.entries if entry.file == file] or series.entries
        files, logged_m3 = {e.file for e in entries}, math.fsum(e.amount for e in entries)
        own = (row for row in witness.transfers if f"tank/{row[key[1]]}" == key[0])
        moved_m3 = math.fsum(row["volume_m3"] for row in own if row["file"] in files)
        return min(moved_m3 / logged_m3, 1) if logged_m3 > 0 else 0

    def _figures(self, added: _Added) -> Iterator[tuple[Traced, float]]:
        merged: dict[Key, Counter[date]] = defaultdict(Counter)
        for key, amounts in self.books.by_account(added):
            merged[key].update(amounts)
        by_figure: dict[int, tuple[Traced, float]] = {}
        for key, amounts in merged.items():
            for period, figures in _figures_of(self.activity, self.books.accounts[key]):
                more = sum(amount for day, amount in amounts.items() if day in period)
                logged = sum(map(float, figures))
                for figure in figures if more else ():
                    share = float(figure) / logged if logged else 1 / len(figures)
                    value = by_figure.get(id(figure), (figure, float(figure)))[1] + more * share
                    by_figure[id(figure)] = figure, value
        return ((figure, max(value, 0)) for figure, value in by_figure.values())


def _settled(finding: Finding) -> Finding:
    return replace(finding, severity="note", text=finding.text + Text("totals.settled"))


def _figures_of(activity: YearActivity, account: Account) -> list[tuple[Period, list[Traced]]]:
    kind, _, unit = account.subject.partition("/")
    if isinstance(account, TankAccount):
        name = f"{account.name}flow_m3"
        return [(each.period, [getattr(each, name)]) for each in activity.tanks.get(unit, [])]
    if kind == "vru":
        return [(each.period, [each.run_hours]) for each in activity.vrus.get(unit, [])]
    # These have no figure for a period without rows, so their whole year is scaled.
    whole = Period(account.periods[0].first_day, account.periods[-1].last_day)
    if kind != "rack":
        return [(whole, [each.count for each in activity.valve_openings])]
    loads = [each for part in activity.racks.get(unit, []) for each in part.loads or ()]
    own = [each for each in loads if each.product == account.name] or loads
    return [(whole, [each.volume_m3 for each in own])]
