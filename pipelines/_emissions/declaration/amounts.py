"""The evidence for each amount, as a chapter and as fields of ``declaration.json``."""

import math
from dataclasses import asdict
from typing import Any

from pipelines._activity.completeness.wording import amount_name
from pipelines._activity.model.completeness import Amount
from pipelines._activity.model.depot import YearActivity
from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Chapter, Listing, ListingColumn

_UNITS = {"hours": "h", "openings": ""}
_WHAT, _UNIT, _REFERENCE = (
    ListingColumn(Text(f"totals.{n}")) for n in ("what", "unit", "reference")
)
_AMOUNT_COLUMNS = (
    _WHAT,
    ListingColumn(Text("totals.value"), decimals=0),
    _UNIT,
    ListingColumn(Text("totals.evidence")),
    _REFERENCE,
)
_TOTAL_COLUMNS = (
    _WHAT,
    ListingColumn(Text("totals.periods")),
    ListingColumn(Text("totals.total"), decimals=0),
    ListingColumn(Text("totals.logged"), decimals=0),
    _UNIT,
    ListingColumn(Text("totals.outcome")),
    _REFERENCE,
)


def amount_fields(activity: YearActivity) -> dict[str, Any]:
    def entry(each: Any) -> dict[str, Any]:
        fields = asdict(each) | {"references": list(each.references)}
        fields.pop("keys", None)
        name = (each.subject, each.quantity, each.product, fields.get("outcome"))
        return {"id": " ".join(filter(None, name)), **fields}

    return {"amounts": [*map(entry, activity.amounts)], "totals": [*map(entry, activity.totals)]}


def amounts_chapter(activity: YearActivity, number: str) -> Chapter:
    """Say of each amount whether it is logged, witnessed or stated."""
    title = Text("totals.title")
    if not activity.totals and all(not (a.witness or a.shared_by) for a in activity.amounts):
        return Chapter(number, title, (Text("totals.no_witness"),))
    amounts = tuple(
        (_name(a), a.value, _UNITS.get(a.quantity, "m³"), _evidence(a), "; ".join(a.references))
        for a in activity.amounts
        if not math.isnan(a.value)
    )
    totals: tuple[tuple[Value, ...], ...] = tuple(
        (
            amount_name(each.subject, each.quantity, each.product),
            *(each.periods, each.value, each.logged, _UNITS.get(each.quantity, "m³")),
            Text(f"totals.outcome_{each.outcome}"),
            "; ".join(each.references) or Text("totals.no_reference"),
        )
        for each in activity.totals
    )
    listings = [Listing("amounts", Text("totals.by_amount"), _AMOUNT_COLUMNS, amounts)]
    if totals:
        listings.append(Listing("stated-totals", Text("totals.by_total"), _TOTAL_COLUMNS, totals))
    return Chapter(number, title, (Text("totals.method"),), tuple(listings))


def _name(amount: Amount) -> Text:
    return amount_name(amount.subject, amount.quantity, amount.product)


def _evidence(amount: Amount) -> Text:
    text = Text(f"totals.evidence_{amount.witness or amount.evidence}")
    if amount.evidence != "stated" and amount.stated:
        text += Text("totals.partly_stated", value=round(amount.stated))
    return text + Text(f"totals.shared_by_{amount.shared_by}") if amount.shared_by else text
