"""Stated totals: alone they give an amount, and beside a log they are held against its rows."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from pipelines._activity.books.accounts import (
    Account,
    Scope,
    TankAccount,
    by_members,
    extremes,
    places_of,
    sharing,
    tank_scope,
)
from pipelines._activity.books.stated import Total, implausible
from pipelines._activity.completeness.wording import amount_name, listed
from pipelines._activity.model.completeness import (
    Anomaly,
    Correction,
    Outcome,
    TotalUse,
    Witness,
)
from pipelines._core.database import Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Days, Period, day_ranges
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of, is_product
from voc_formulas import LogRows, Traced

# Litres at 15 °C against ambient ones.
AGREEMENT_SHARE = 0.015
_LITRES = 1000
_ALIKE_SHARE = 0.2


class _Comparison(NamedTuple):
    total: Total
    scope: Scope
    logged: float

    @property
    def missing(self) -> float:
        return float(self.total.value) - self.logged

    @property
    def agrees(self) -> bool:
        return abs(self.missing) <= AGREEMENT_SHARE * max(self.total.value, self.logged)


@dataclass
class Totals:
    """Applies one year's totals to its accounts, the narrowest subjects first."""

    site: Site
    accounts: Sequence[Account]
    transfers: list[Row]
    doubts: list[Anomaly | Finding]
    witnesses: list[Witness] = field(default_factory=list)
    uses: list[TotalUse] = field(default_factory=list)
    given: list[tuple[Total, Scope]] = field(default_factory=list)
    _excess: dict[tuple[str, str | None], float] = field(default_factory=dict)

    def apply(self, totals: list[Total]) -> None:
        """Apply the totals of one subject, quantity and product, whose days do not overlap."""
        first, compared, spread = totals[0], [], list[Correction]()
        whole, given = self._scope(first), []
        outcomes: dict[Outcome, list[tuple[Total, float | None]]] = defaultdict(list)
        for lot, total in enumerate(totals):
            scope = {each: own for each, days in whole.items() if (own := days & total.days)}
            unstated = {each: days.difference(each.stated) for each, days in scope.items()}
            stated = math.fsum(each.stated.get(d, 0) for each, days in scope.items() for d in days)
            logged = math.fsum(each.logged_on(days) for each, days in unstated.items())
            logged -= math.fsum(row["volume_m3"] for row in self._transfers_in(unstated))
            comparison = _Comparison(total, scope, stated + logged)
            has_rows = any(_has_rows(each, days) for each, days in unstated.items())
            is_open = by_members(unstated) and stated <= total.value
            if (total.declares or not has_rows) and is_open and _can_state(total, scope):
                if self._state(total, unstated, stated, lot, spread):
                    given.append((total, unstated))
                    outcomes["declared"].append((total, comparison.logged if has_rows else None))
            elif has_rows or by_members(scope):
                compared.append(comparison)
                outcome: Outcome = "agrees" if comparison.agrees else "differs"
                outcomes[outcome].append((total, comparison.logged))
            elif total.value:
                self.doubts.append(total.finding("rejected-row", total.text("no_days")))
        self.given += given
        self.doubts += implausible(self.site, given)
        if spread:
            text = first.text("spread")
            text = text + Text("totals.which_tanks") if len(whole) > 1 and first.name else text
            finding = first.finding("uncertain-allocation", text, at_row=False)
            self.doubts.append(Anomaly(finding, tuple(spread), is_bound=True))
        for agrees in (True, False):
            if alike := [each for each in compared if each.agrees is agrees]:
                self.witnesses.append(self._witness(alike))
        self.uses += (_use(outcome, own, whole) for outcome, own in outcomes.items())
        if replaced := [(t, m3) for t, m3 in outcomes.get("declared", ()) if m3 is not None]:
            use = _use("declared", replaced, whole)
            text = first.text("declared", periods=use.periods, value=use.value, logged=use.logged)
            self.doubts.append(replaced[0][0].finding("total-declared", text, "warning"))

    def _scope(self, total: Total) -> dict[Account, Days]:
        """Return what a subject means, on any day of the year."""
        product = total.product
        tanks = [a for a in self.accounts if isinstance(a, TankAccount) and a.name == total.name]
        scope: dict[Account, Days]
        if total.kind in ("group", "product"):
            scope = tank_scope(self.site, tanks, total.subject)
        else:
            named = tanks if total.kind == "tank" else self.accounts
            scope = {a: frozenset(a.period_of) for a in named if a.subject == total.subject}
        if product and total.kind == "rack":
            day = min(total.days)
            return {a: d for a, d in scope.items() if is_product(self.site, a.name, product, day)}
        if product and total.name:
            return {a: scope[a] & a.days_with(self.site, product) for a in tanks if a in scope}
        return scope

    def _transfers_in(self, scope: Scope) -> Iterator[Row]:
        """Yield the transfers between the scope's tanks, which never crossed the fence."""
        days = {each.subject: own for each, own in scope.items()}
        for row in self.transfers:
            if all(row["day"] in days.get(f"tank/{row[end]}", ()) for end in ("out", "in")):
                yield row

    def _state(
        self, total: Total, scope: Scope, stated: float, lot: int, spread: list[Correction]
    ) -> bool:
        """Share out a total, less what narrower ones have stated. Return whether it could be."""
        value = total.value
        if stated:
            value -= Traced.given(stated, value.name, symbol="V_n", source=self._rows_of(total))
        at_work = {each: days - each.idle for each, days in scope.items()}
        groups, is_evidenced = by_members(at_work) or by_members(scope), True
        if total.kind == "rack" and len(scope) > 1 and value:
            # Plain gasoline has the grade that the tanks hold that day.
            groups = by_members({a: days & self._days_held(a.name) for a, days in at_work.items()})
            if not (total.product and groups) or any(len(members) > 1 for members in groups):
                self.doubts.append(total.finding("open-question", total.text("which_product")))
                return False
            is_evidenced = False
        for account, days in scope.items():
            account.stated |= dict.fromkeys(sorted(days), 0.0)
            account.is_stated_by_year |= total.is_yearly and bool(days)
        of_days = sum(map(len, groups.values()))
        for members, own in groups.items():
            parts = [value] * len(members)
            if len(members) > 1 and value:
                shared = sharing(self.site, members, own)
                parts = [value * share for share in shared.shares]
                is_evidenced &= shared.is_evidenced
            for account, part in zip(members, parts, strict=True):
                if value or total.kind != "rack":
                    account.take(part, own, of_days)
        allocated = {
            account: {day: account.stated[day] for day in sorted(days & account.in_service)}
            for account, days in scope.items()
            if total.kind != "rack" or (account,) in groups
        }
        # Shares or levels settle the tanks, but not how much of each product a tank moved.
        lots = [{a: amounts} for a, amounts in allocated.items()] if is_evidenced else [allocated]
        for number, each in enumerate(lots):
            spread += extremes(each, lot * len(lots) + number)
        return True

    def _days_held(self, product: str) -> Days:
        tanks = (each for each in self.accounts if isinstance(each, TankAccount))
        return Days().union(*(each.days_with(self.site, product) for each in tanks))

    def unstated_loads(self, period: Period) -> Iterator[Finding]:
        """Ask for a fuel that a rack's totals leave out: for some months, or at every rack."""
        racks: dict[tuple[str, str | None], list[Account]] = defaultdict(list)
        moved = set()
        for each in self.accounts:
            if each.subject.startswith("rack/"):
                racks[each.subject, fuel_of(self.site, each.name, period.last_day)].append(each)
            elif isinstance(each, TankAccount):
                held = {each.products[each.period_of[d]] for d, m3 in each.amounts.items() if m3}
                moved |= {fuel_of(self.site, name, period.last_day) for name in held}
        unloaded = moved - {fuel for (_, fuel), own in racks.items() if any(a.amounts for a in own)}
        for (rack, fuel), own in racks.items():
            known = Days().union(*(each.stated for each in own))
            is_due = any(any(each.stated.values()) for each in own) or fuel in unloaded
            if fuel in (None, "heavy") or not is_due or any(each.logged for each in own):
                continue
            alike = [each for each in self.accounts if each.subject == rack]
            stated = Days().union(*(each.stated for each in alike if not each.logged))
            if days := (stated & own[0].in_service) - own[0].idle - known:
                product = "gasoline" if fuel == "gasoline" else own[0].name
                what = amount_name(rack, "loaded_m3", product)
                text = Text("totals.unstated", what=what, days=day_ranges(days))
                yield Finding(
                    "no-records", "blocking", text, period.year, row=product, subject=rack
                )

    def _rows_of(self, wider: Total) -> LogRows:
        """Cite the totals that have given a part of a wider one's amount."""
        scope = self._scope(wider)
        within = (
            total
            for total, own in self.given
            if any(days & scope.get(each, Days()) & wider.days for each, days in own.items())
        )
        return Total.cite(within)

    def _witness(self, compared: list[_Comparison]) -> Witness:
        """Gather the comparisons of one subject that all agree, or all differ."""
        first = compared[0].total
        stated, logged = (math.fsum(c.total.value for c in compared), _logged(compared))
        periods = listed(each.total.label for each in compared)
        text = first.text("mismatch", periods=periods, value=stated, logged=logged)
        # Returns are kept in litres.
        if logged and math.isclose(stated / logged, _LITRES, rel_tol=_ALIKE_SHARE):
            text += Text("totals.litres")
        other = self._excess.get((first.subject, first.product), 0)
        if first.kind in ("group", "product") and not compared[0].agrees and logged > stated:
            self._excess[first.subject, first.product] = logged - stated
            if math.isclose(other, logged - stated, rel_tol=_ALIKE_SHARE):
                text += Text("totals.unmarked_transfers")
        finding = first.finding("total-mismatch", text + Text("totals.fix"), at_row=False)
        days: dict[Account, Days] = defaultdict(Days)
        for account, own in (pair for each in compared for pair in each.scope.items()):
            days[account] |= own
        return Witness(
            Anomaly(finding, tuple(_differences(compared)), is_bound=True),
            compared[0].agrees,
            {account.key: own for account, own in days.items()},
            tuple(self._transfers_in(days)),
        )


def _logged(compared: list[_Comparison]) -> float:
    return math.fsum(each.logged for each in compared)


def _has_rows(account: Account, days: Days) -> bool:
    """One reading of a meter, or a run that ends at midnight, is no log of a month."""
    has_amount = any(amount for day, amount in account.logged.items() if day in days)
    return has_amount or len(account.covered & days) > 1


def _can_state(total: Total, scope: Scope) -> bool:
    """A rise or fall of a level spans months, so only a year's total can take its place."""
    tanks = ((each, days) for each, days in scope.items() if isinstance(each, TankAccount))
    return total.is_whole_year or not any(days & each.from_levels for each, days in tanks)


def _differences(compared: list[_Comparison]) -> Iterator[Correction]:
    """Yield the difference as if it lay where the rows do, and then in each single place."""
    places = [places_of(each.scope) for each in compared]
    for place in (None, *dict.fromkeys(place for own in places for place in own)):
        added: list[tuple[tuple[str, str], dict[date, float]]] = []
        for each, own in zip(compared, places, strict=True):
            scope, missing = each.scope, each.missing
            weights = {place[0]: dict.fromkeys(own[place], 1.0)} if place and place in own else {}
            weights = weights or {
                account: {day: abs(m3) for day, m3 in account.amounts.items() if day in days}
                for account, days in scope.items()
            }
            if not any(any(by_day.values()) for by_day in weights.values()):
                weights = {a: dict.fromkeys(sorted(days), 1.0) for a, days in scope.items()}
            whole = math.fsum(w for by_day in weights.values() for w in by_day.values())
            added += (
                (account.key, {day: missing * w / whole for day, w in by_day.items()})
                for account, by_day in weights.items()
            )
        yield Correction(added=tuple(added))


def _use(outcome: Outcome, own: Sequence[tuple[Total, float | None]], scope: Scope) -> TotalUse:
    first, logged = own[0][0], [amount for _, amount in own if amount is not None]
    return TotalUse(
        first.subject,
        first.quantity,
        first.product,
        listed(total.label for total, _ in own),
        math.fsum(total.value for total, _ in own),
        math.fsum(logged) if logged else None,
        outcome,
        tuple(dict.fromkeys(total.reference for total, _ in own if total.reference)),
        tuple(account.key for account in scope),
    )
