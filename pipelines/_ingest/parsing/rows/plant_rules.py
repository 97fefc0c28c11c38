"""Rules for stack and leak logs: what a heading says of its values, and the ends of a scale."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import Coded, Floats, Mask, arrow, matches, texts
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, read_as
from pipelines._ingest.parsing.layout.column_roles import NAMES
from pipelines._ingest.parsing.layout.columns import Slot, column_choice
from pipelines._ingest.parsing.layout.header_matching import matches_of, unit_in
from pipelines._ingest.parsing.layout.layouts import Layout
from pipelines._ingest.parsing.rows.blocks import TableState
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.values.times import DAY, HOUR
from pipelines._ingest.sources.row_words import has_word, is_only
from pipelines._ingest.sources.vocabulary import Unit

_FLOW = "flow_m3_h"
# What a heading may say of the gas, and the field by which a volume of it is converted.
_CONDITIONS = {"actual_gas": "temperature", "wet_gas": "moisture", "corrected_gas": "oxygen"}
_NORMAL_K, _NORMAL_MBAR, _AIR_OXYGEN_PCT = 273.15, 1013.25, 21
_SHORT_SCALE_PPM, _FULL_SCALE_PPM = 10_000, 100_000
_DEFAULT_ZERO_PPM = 1
# A mean of products differs a little from the product of the means.
_MASS_FLOW_MARGIN = 0.05
# An hour may be written as 08:00 to 08:59.
_WHOLE_STEP = 0.98


def apply_stack_rules(candidates: CandidateRows) -> None:
    slots, numbers, count = candidates.layout.slots, candidates.numbers, len(candidates.block)
    is_certain = np.full(count, candidates.context.format.read_as == "true-readings")
    for name in numbers:
        candidates.reject(_begins(candidates, name, ">"), "over-range", slots[name])
        if (is_below := _begins(candidates, name, "<")).any():
            numbers[name] = np.where(is_below, numbers[name] / 2, numbers[name])
            is_certain |= is_below
            text = Text("reading.half-the-limit", column=slots[name].label)
            candidates.block.reading.remark("format-assumed", text)
    candidates.columns["is_certain"] = arrow(is_certain, is_certain)
    names = [name for name in ("nmvoc_mg_m3", "voc_mg_m3") if name in slots]
    if not (names and _FLOW in slots):
        return
    name = max(names, key=lambda name: slots[name].is_stated)
    numbers["voc_mg_m3"], voc = numbers[name], slots[name]
    for slot in (voc, slots[_FLOW]):
        if has_word(slot.header, "inlets") and not candidates.context.format.read_as:
            choices = [
                read_as("nothing"),
                Choice(Text("reading.as-outlet"), {"read_as": "entries"}),
            ]
            raise UnreadableError("inlet", choices=choices, column=slot.label)
    _convert_flow(candidates, slots[_FLOW], voc)
    numbers["voc_mg_m3"] = numbers["voc_mg_m3"] * _factor(candidates)
    if "methane_mg_m3" in numbers:
        numbers["methane_mg_m3"] = numbers["methane_mg_m3"] * _factor(candidates)
    _use_span(candidates)
    _use_mass_flow(candidates)
    if "operating_share" in numbers:
        numbers[_FLOW] = numbers[_FLOW] * numbers["operating_share"] / 100
    _ask_about_ducts(candidates)
    candidates.words["measured_as"] = Coded.constant(_measure(voc), count)
    if name == "nmvoc_mg_m3" or _names_field(candidates, voc, "nmvoc_mg_m3"):
        candidates.columns["without_methane"] = arrow(np.ones(count, bool))
    if (hours := numbers.get("operating_hours")) is not None:
        # Hours without a flow are no reading, nor is a flow whose hours are missing.
        flow = np.where((numbers[_FLOW] > 0) == (hours > 0), numbers[_FLOW], np.nan)
        numbers[_FLOW] = np.where(hours == 0, 0, flow)


def _begins(candidates: CandidateRows, name: str, sign: str) -> Mask:
    signs = {"<": "<≤", ">": ">≥"}[sign]
    block, slot = candidates.block, candidates.layout.slots[name]
    found = matches(block.text(slot), f"^[{signs}]")
    # A laboratory may give the sign a column of its own.
    for other in block.reading.roles:
        if other.position == slot.position - 1:
            found = found | matches(block.text(other), f"^[{signs}]$")
    return found


def _factor(candidates: CandidateRows) -> Floats:
    return np.asarray(np.nan_to_num(candidates.numbers.get("factor", np.nan), nan=1))


def _count_doubted(candidates: CandidateRows, slot: Slot, rows: int) -> None:
    counts = candidates.block.reading.other_values
    counts[slot.position] = counts.get(slot.position, 0) + rows


def span_of(reading: TableState) -> dict[str, Slot]:
    """Return the columns that give, or may give, a run's two ends. One may be the row's time."""
    slots, ends = dict(reading.header.slots), ("run_from", "run_until")
    if slots.keys() & ends:
        return {name: slots.get(name, slots["time"]) for name in ends}
    found = [slot for slot, role in reading.roles.items() if role == "span"]
    pair = sorted([*found, slots["time"]][:2], key=lambda slot: slot.position)
    return dict(zip(ends, pair, strict=True)) if found else {}


def _use_span(candidates: CandidateRows) -> None:
    """Take the hours run from a span that is read; count the rows that any other would shorten."""
    block, slots, kept = candidates.block, candidates.layout.slots, candidates.kept
    if not (span := span_of(block.reading)):
        return
    layout = Layout({**slots, "start": span["run_from"], "end": span["run_until"]})
    start, end = block.moments(layout), block.moments(layout, "end")
    has_clock = start.times.has_clock & ~block.parsed(start.slot).is_empty
    hours = (end.instants - start.instants) / HOUR + 24 * ~end.times.has_clock
    # Equal times may mean a whole day or none.
    is_known = end.times.has_day & (has_clock == end.times.has_clock) & (hours > 0)
    hours = np.where(is_known & start.times.has_day, hours, np.nan)
    starts = np.where(has_clock, start.instants, candidates.instants)
    if slots.keys() & span.keys():
        candidates.numbers["operating_hours"] = hours
        # Two runs of one day are not two values for one time.
        keys = np.c_[candidates.instants, candidates.words["stack"].codes][kept]
        if len(np.unique(keys, axis=0)) < len(keys):
            candidates.instants = starts
        return
    known = np.unique(starts[kept])
    following = np.r_[known, 0][np.searchsorted(known, starts, "right")]
    is_whole = np.nan_to_num(hours) >= _WHOLE_STEP * (following - starts) / HOUR
    slot = next(one for one in span.values() if one in block.reading.roles)
    _count_doubted(
        candidates, slot, int((kept & ~is_whole & (candidates.numbers[_FLOW] > 0)).sum())
    )


def _use_mass_flow(candidates: CandidateRows) -> None:
    """Take the concentration from a mass flow that is read; hold any other against the log's."""
    block, numbers, words = candidates.block, candidates.numbers, candidates.context.vocabulary
    flow, hours = numbers[_FLOW], numbers.get("operating_hours", np.float64(24))

    def gas_m3_h(unit: Unit | None) -> Floats:
        # A day's mass is that of its hours run.
        return flow * np.minimum(hours, 24) / 24 if unit and unit.name == "kg/d" else flow

    if slot := candidates.layout.slots.get("mass_flow"):
        gas = gas_m3_h(slot.unit)
        implied = 1e6 * numbers["mass_flow"] / np.where(gas > 0, gas, np.nan)
        numbers["voc_mg_m3"] = np.where(np.isnan(implied), numbers["voc_mg_m3"], implied)
        return
    for slot, role in block.reading.roles.items():
        if role == "mass_flow" and (unit := unit_in(slot.header, words.fields[role], words)[0]):
            own = gas_m3_h(unit) * numbers["voc_mg_m3"] / 1e6 / unit.factor
            logged = block.numbers(slot).values
            rows = candidates.kept & (logged >= 0) & (own >= 0)
            own, logged = own[rows], logged[rows]
            digit = next((10**-n for n in range(6) if np.allclose(logged, logged.round(n))), 0)
            if abs(logged.sum() - own.sum()) > _MASS_FLOW_MARGIN * own.sum():
                _count_doubted(candidates, slot, int((np.abs(logged - own) > digit / 2).sum()))


def _names_field(candidates: CandidateRows, slot: Slot, name: str) -> bool:
    return any(m.field.name == name for m in matches_of(slot.header, candidates.context.vocabulary))


def _measure(voc: Slot) -> str:
    """Return what the heading says that the concentration is a mass of, if anything."""
    if voc.unit and voc.unit.name.startswith("ppm"):
        return "total-carbon"
    if has_word(voc.header, "compounds"):
        return "voc"
    return "total-carbon" if has_word(voc.header, "carbon") else ""


def _unread(candidates: CandidateRows) -> list[Slot]:
    header = candidates.block.reading.header
    read = {at for _, slot in header.slots for at in (slot.position, *slot.parts)}
    read |= {slot.units.position for _, slot in header.slots if slot.units}
    return [Slot(at, text) for at, text in enumerate(header.headers) if at not in read]


def _convert_flow(candidates: CandidateRows, flow: Slot, voc: Slot) -> None:
    """Bring the flow to the concentration's conditions, by the column that the user has named."""
    of_flow, of_voc = _conditions(flow), _conditions(voc)
    is_plain = flow.header != _FLOW and not has_word(flow.header, "normal_gas")
    if is_plain and has_word(voc.header, "normal_gas"):
        of_flow.add("temperature")
    for name in sorted(of_flow ^ of_voc):
        if candidates.context.format.columns.get(name) == 0:
            continue
        ratio = _volume_ratio(candidates.numbers, name, flow if name in of_flow else voc)
        if ratio is None:
            choices, key = list(_condition_choices(candidates, name)), f"conditions-{name}"
            raise UnreadableError(key, choices=choices, column=flow.label, other=voc.label)
        values = candidates.numbers[_FLOW]
        converted = values * ratio if name in of_flow else values / ratio
        candidates.numbers[_FLOW] = np.where(values == 0, 0, converted)


def _conditions(slot: Slot) -> set[str]:
    found = {name for words, name in _CONDITIONS.items() if has_word(slot.header, words)}
    return found - {"temperature"} if has_word(slot.header, "normal_gas") else found


def _volume_ratio(numbers: dict[str, Floats], name: str, slot: Slot) -> Floats | None:
    """Return the normal, dry or uncorrected volume of one m³ of the gas that a heading names."""
    if name not in numbers:
        return None
    if name == "temperature":
        mbar = np.nan_to_num(numbers.get("pressure", np.nan), nan=_NORMAL_MBAR)
        return np.asarray(_NORMAL_K / (_NORMAL_K + numbers[name]) * mbar / _NORMAL_MBAR)
    if name == "moisture":
        return 1 - numbers[name] / 100
    if not (reference := re.search(r"\b(1?\d(?:\.\d+)?) ?%", slot.header.replace(",", "."))):
        return None
    return (_AIR_OXYGEN_PCT - float(reference[1])) / (_AIR_OXYGEN_PCT - numbers[name])


def _condition_choices(candidates: CandidateRows, name: str) -> Iterator[Choice]:
    words, unread = candidates.context.vocabulary, _unread(candidates)

    def columns_for(field: str) -> list[str]:
        return [s.header for s in unread if unit_in(s.header, words.fields[field], words)[0]]

    pressures = columns_for("pressure")[:1] if name == "temperature" else []
    for header in columns_for(name):
        columns = dict(zip((name, "pressure"), (header, *pressures), strict=False))
        text = Text("reading.convert-flow", columns=", ".join(columns.values()))
        yield Choice(text, {"columns": columns})
    for slot in unread:
        if _names_field(candidates, slot, _FLOW):
            headers = candidates.block.reading.header.headers
            yield column_choice(words.fields[_FLOW], slot.position, headers)
    yield Choice(Text("reading.same-conditions"), {"columns": {name: 0}})


def _ask_about_ducts(candidates: CandidateRows) -> None:
    """Ask about a column that tells apart the rows of one stack and time."""
    block, kept = candidates.block, candidates.kept
    if candidates.layout.slots.keys() & {"duct", "run"} or not kept.any():
        return
    keys = np.c_[candidates.instants, candidates.words["stack"].codes][kept]
    _, moments, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    unread = [slot for slot in _unread(candidates) if block.reading.roles.get(slot) != "span"]
    for slot in unread if 4 * len(counts) < 3 * len(keys) else ():
        words, header = block.words(slot), slot.header or slot.position + 1
        names, pairs = words.present(kept), moments.ravel() * len(words.labels) + words.codes[kept]
        if 1 < len(names) <= counts.max() and len(np.unique(pairs)) > 1.25 * len(counts):
            choices = [
                Choice(Text("reading.as-ducts"), {"columns": {"duct": header}}),
                Choice(Text("reading.as-runs-of-one"), {"columns": {"run": header}}),
            ]
            choices += [
                Choice(Text("reading.word-only", word=name), {"only_rows": {slot.label: [name]}})
                for name in names
            ]
            raise UnreadableError("same-time", choices=choices, column=slot.label)


def apply_leak_rules(candidates: CandidateRows) -> None:
    if "ppm" not in candidates.numbers:
        return
    ppm, slot = candidates.numbers["ppm"], candidates.layout.slots["ppm"]
    is_over, is_below = _begins(candidates, "ppm", ">"), _begins(candidates, "ppm", "<")
    for other, role in candidates.block.reading.roles.items():
        if role not in NAMES and not candidates.layout.present_by:
            said = candidates.block.words(other).where(_is_beyond_scale)
            # A flame that went out leaves a low reading.
            candidates.reject(said & ~(ppm >= _SHORT_SCALE_PPM - 1), "over-range", other)
            is_over = is_over | said
    # An instrument may also just show the end of its scale, which several points then share.
    top = ppm == np.nanmax(ppm[candidates.kept], initial=_SHORT_SCALE_PPM - 1)
    is_over |= top & (top.sum() > 2)
    if "background" in candidates.numbers and not has_word(slot.header, "net"):
        net = np.maximum(ppm - np.nan_to_num(candidates.numbers["background"]), 0)
        ppm = np.where(is_over | is_below | (ppm >= _SHORT_SCALE_PPM), ppm, net)
    ppm = np.where(is_below, np.where(ppm <= _DEFAULT_ZERO_PPM, 0, ppm / 2), ppm)
    # A scale that ends at 9999 ends at 10 000.
    ppm = np.where(is_over, np.ceil(ppm / 10) * 10, ppm)
    candidates.numbers["ppm"] = ppm = np.where(is_over, ppm, ppm * _factor(candidates))
    is_cut_off = is_over & (ppm < _FULL_SCALE_PPM)
    candidates.columns["is_cut_off"] = arrow(is_cut_off, is_cut_off)
    _check_retests(candidates)
    _tell_areas_apart(candidates)


def _is_beyond_scale(word: str) -> bool:
    return is_only(word, "beyond_scale", "instruments")


def _tell_areas_apart(candidates: CandidateRows) -> None:
    """Add the area to a point's name if it is read; else count the names that several areas use."""
    block, slots, kept = candidates.block, candidates.layout.slots, candidates.kept
    if "area" in slots:
        names = candidates.columns["point"], block.text(slots["area"])
        candidates.columns["point"] = pc.binary_join_element_wise(*names, texts([" @ "])[0])
        return
    for slot, role in block.reading.roles.items():
        if role == "area":
            areas = block.words(slot).map(str.casefold)
            pairs = np.c_[block.words(slots["point"]).codes, areas.codes][kept & ~areas.equals("")]
            shared = len(np.unique(pairs, axis=0)) - len(np.unique(pairs[:, 0]))
            _count_doubted(candidates, slot, shared)


def _check_retests(candidates: CandidateRows) -> None:
    block = candidates.block
    first, last = block.reading.header.layouts[0], block.reading.header.layouts[-1]
    if candidates.layout.present_by:
        found, slot = block.moments(first).instants, candidates.moments.slot
        candidates.reject(candidates.instants + DAY <= found, "ends-before-start", slot)
        # A repair on the day of the survey may lack its time.
        candidates.instants = np.maximum(candidates.instants, found)
    elif last.present_by:
        # "n.d." would pass for no reading, and the leak would go on.
        slot = last.slots["ppm"]
        is_word = block.numbers(slot).is_empty & matches(block.text(slot), r"\pL")
        candidates.reject_value(is_word & block.moments(last).times.has_day, "not-a-number", slot)
