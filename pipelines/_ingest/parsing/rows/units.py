"""Brings a column's numbers into the unit of its field."""

from datetime import date

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import Coded, Floats, Ints, Mask, combined_codes
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, unit_text
from pipelines._ingest.parsing.format_votes import Votes
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.layout.header_matching import HOURS_DOT_MINUTES
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.values.numbers import Kind, Numbers
from pipelines._ingest.parsing.values.times import DAY
from pipelines._ingest.sources.vocabulary import Field, Unit, key_of


def converted(
    candidates: CandidateRows, known: Field, slot: Slot, numbers: Numbers, has_value: Mask
) -> Floats | None:
    """Convert a column's numbers to the unit of its field.

    A unit in the cell goes before one in a unit column, and that before the header's.
    """
    words = candidates.context.vocabulary
    unit_slot = slot.units or candidates.layout.slots.get("value_unit")
    sources = [(numbers.units, "not-a-number", slot)] if numbers.units else []
    if unit_slot and _takes_unit_column(candidates, known, slot, unit_slot):
        sources.append((candidates.block.words(unit_slot), "unknown-unit", unit_slot))
    values, waiting = np.full(len(has_value), np.nan), has_value.copy()
    is_duration = numbers.kinds == Kind.DURATION
    if known.quantity == "duration":
        values[is_duration], waiting = numbers.values[is_duration], waiting & ~is_duration
    for names, reason, about in sources:
        for name in filter(None, names.present(waiting)[:50]):
            if unit := words.unit(known, candidates.context.aliases.get(key_of(name), name)):
                rows = waiting & names.equals(name)
                values[rows] = _in_own_unit(candidates, known, unit, numbers.values, rows)[rows]
        stated = waiting & ~names.equals("")
        if not candidates.block.reading.samples:
            candidates.reject(stated & np.isnan(values), reason, about)
        waiting &= ~stated
    if not waiting.any():
        return values
    if slot.unit:
        _check_share(candidates, known, slot, numbers, waiting)
        return np.where(
            waiting, _in_own_unit(candidates, known, slot.unit, numbers.values, waiting), values
        )
    if not np.isnan(values).all():
        candidates.reject(waiting, "no-unit", slot)
        return values
    _without_unit(candidates, known, slot)
    return None


def _takes_unit_column(candidates: CandidateRows, known: Field, slot: Slot, units: Slot) -> bool:
    """Whether the unit column applies to this number column.

    Beside several quantities, it is for the one whose header has no unit, or whose units it holds.
    """
    words = candidates.context.vocabulary
    is_alone = sum(words.fields[name].kind == "number" for name in candidates.layout.slots) == 1
    named = candidates.block.words(units).labels
    is_its_own = known.required and any(words.unit(known, name) for name in named)
    return not slot.unit or is_alone or is_its_own


def _without_unit(candidates: CandidateRows, known: Field, slot: Slot) -> None:
    words = candidates.context.vocabulary
    names = words.unit_names(known)
    others = [
        s for n, s in candidates.layout.slots.items() if words.fields[n].kind == "number" and s.unit
    ]
    is_needed = known.required or known.measures
    if is_needed or not slot.strange_unit or (candidates.block.reading.samples and not others):
        raise _which_unit(known, slot, names)
    text = Text("reading.column-unread", field=slot.label, units=", ".join(names))
    candidates.block.reading.remark("column-unread", text)


def _which_unit(known: Field, slot: Slot, units: list[str]) -> UnreadableError:
    choices = [Choice(unit_text(unit), {"units": {known.name: unit}}) for unit in units]
    return UnreadableError("which-unit", choices=choices, column=slot.label)


def _check_share(
    candidates: CandidateRows, known: Field, slot: Slot, numbers: Numbers, rows: Mask
) -> None:
    """Ask whether a sheet's percentages are stored as fractions.

    A sheet shows 37 % but stores 0.37.
    """
    if (
        slot.unit
        and slot.unit.name == "%"
        and not (slot.is_stated or candidates.block.reading.is_text_file)
    ):
        values = numbers.values[rows]
        votes = {"above": (values > 1.1).sum(), "below": ((values > 0) & (values <= 1.1)).sum()}

        def rule(count: Votes) -> bool:
            if count["below"] > 20 * count["above"]:
                raise _which_unit(known, slot, ["fraction", "%"])
            return True

        candidates.block.reading.format_votes.decide(("share", slot.label), votes, rule, True)


def _in_own_unit(
    candidates: CandidateRows, known: Field, unit: Unit, raw: Floats, rows: Mask
) -> Floats:
    if unit is HOURS_DOT_MINUTES:
        minutes = np.round(raw % 1 * 100, 6)
        return np.where(minutes < 60, np.floor(raw) + minutes / 60, np.nan)
    if known.measures:
        earlier = candidates.quantities.get(unit.quantity, False)
        candidates.quantities[unit.quantity] = rows | earlier
    is_own = unit.quantity == known.quantity or unit.quantity in known.measures
    if unit.factor == 1 and not unit.offset and is_own:
        return raw
    with np.errstate(over="ignore", invalid="ignore"):
        # Rounded, so that 812500 l and 812.5 m3 are one record when two files hold it.
        values = np.round(raw * unit.factor + unit.offset, 9)
    return values if is_own else values / _density_kg_m3(candidates, rows)


def settings_periods(candidates: CandidateRows) -> tuple[list[date], Ints]:
    """Return the days on which a density or a tank's product changes, and each row's latest."""
    context = candidates.context
    days = (candidates.moments.times.day // DAY) + date(1970, 1, 1).toordinal()
    changes = (*context.densities_kg_m3, *context.tank_products)
    starts = sorted({date.min, *(day for _, day, _ in changes)})
    return starts, np.searchsorted([day.toordinal() for day in starts], days, "right") - 1


def _density_kg_m3(candidates: CandidateRows, rows: Mask) -> Floats:
    """Return the density of each row's product, or else of what its tank held that day."""
    context, count = candidates.context, len(candidates.block)
    starts, periods = settings_periods(candidates)
    nothing = Coded.constant("", count)
    named = candidates.subjects or nothing, candidates.words.get("product", nothing)
    codes, densities = combined_codes(named, count) * len(starts) + periods, np.full(count, np.nan)
    for at in np.flatnonzero(rows)[np.unique(codes[rows], return_index=True)[1]]:
        subject, product = (each.labels[each.codes[at]] for each in named)
        density, reason, name = context.density_kg_m3(subject, product, [starts[periods[at]]])
        densities[own := rows & (codes == codes[at])] = density
        if reason:
            candidates.reject(own, reason, Slot(0, "density_kg_m3"), Coded.constant(name, count))
    return densities
