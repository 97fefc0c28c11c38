"""The equipment and the priced assumptions, as findings, a chapter and fields of the JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import (
    Chapter,
    Chart,
    Line,
    Listing,
    ListingColumn,
    Review,
    Series,
    Totals,
)
from pipelines._emissions.schemes.assumptions import Prices
from pipelines._emissions.schemes.equipment import review_equipment
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder
from pipelines._emissions.schemes.titles import joined, setting_title, subjects_title, value_title

_LARGE_SHARE = 0.05
_MOST_BARS = 8
_COLUMNS = (
    *(ListingColumn(Text(f"assumption.{name}")) for name in ("assumed", "subjects", "others")),
    *(ListingColumn(Text(f"assumption.{name}"), "kg", 1) for name in ("low", "high")),
)
_Entry = Mapping[str, Any]


def review_site(builder: InventoryBuilder, lines: Sequence[Line], totals: Totals) -> Review:
    computed = {x.id for x in lines if x.basis != "measured" and x.voc_kg.value is not None}
    total_kg = float(totals.voc_kg)
    prices = Prices([part for part in builder.parts if part.line_id in computed], total_kg)
    entries, range_kg, chapters = prices.entries(stated=False), None, []
    if totals.voc_kg.value is not None:
        range_kg = {"low": prices.total_at_end_kg(-1), "high": prices.total_at_end_kg(1)}
        chapters = [_chapter(entries, total_kg, range_kg)] if entries else []
    equipment, findings = review_equipment(builder)
    findings += [_finding(each, builder.facts.year) for each in _large(entries, total_kg)]
    fields = {
        "equipment": equipment,
        "assumptions": entries,
        "range_kg": range_kg,
        "stated_defaults": _large(prices.entries(stated=True), total_kg),
    }
    return Review(chapters, findings=findings, fields=fields)


def _large(entries: Sequence[_Entry], total_kg: float) -> list[_Entry]:
    return [each for each in entries if each["worth_kg"] >= _LARGE_SHARE * total_kg]


def _finding(entry: _Entry, year: int) -> Finding:
    """Its subject is the one that is worth most."""
    text = Text(
        "assumption.large",
        assumed=setting_title(entry["key"], entry["value"]),
        subjects=subjects_title(entry["subjects"]),
        **{name: entry[name] for name in ("key", "low_kg", "high_kg")},
    )
    return Finding(
        "large-assumption",
        "warning",
        text,
        year,
        subject=max(entry["by_subject"], key=lambda each: each["worth_kg"])["subject"],
        voc_kg=entry["worth_kg"],
        setting_keys=tuple(each["setting_key"] for each in entry["by_subject"]),
    )


def assumption_row(entry: _Entry) -> tuple[Value, ...]:
    """Word what an entry of the JSON assumes, for whom and in place of what, with its totals."""
    key, others = entry["key"], entry["other_values"] or ()
    return (
        setting_title(key, entry["value"]),
        subjects_title(entry["subjects"]),
        Text("report.verbatim", text=joined(value_title(key, value) for value in others)),
        entry["low_kg"],
        entry["high_kg"],
    )


def _chapter(entries: Sequence[_Entry], total_kg: float, range_kg: Mapping[str, float]) -> Chapter:
    rows = tuple(map(assumption_row, entries))
    listing = Listing("assumption-prices", Text("assumption.table"), _COLUMNS, rows)
    title, largest = Text("assumption.chart"), entries[:_MOST_BARS]
    labels = tuple(setting_title(each["key"], None) for each in largest)
    bars = Series(title, tuple(each["worth_kg"] for each in largest))
    chart = Chart("assumptions", title, "bars", "kg", labels, (bars,))
    note = Text("assumption.method", total_kg=total_kg, **range_kg)
    return Chapter("", Text("assumption.title"), (note,), (listing,), charts=(chart,))
