"""A column of numbers, as programs export them. The decimal sign is decided per column."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines._core.i18n.text import Text
from pipelines._core.numbers import OTHER_SIGN, UNSIGNED, spelling_of
from pipelines._ingest.parsing.arrays import (
    Coded,
    Floats,
    Ints,
    Mask,
    Texts,
    arrow,
    content_of,
    numpy_of,
    texts_at,
)
from pipelines._ingest.parsing.doubts import Choice, UnreadableError
from pipelines._ingest.parsing.files.sheets import TYPED
from pipelines._ingest.parsing.format_votes import FormatVotes, Votes
from pipelines._ingest.parsing.values.digit_patterns import (
    LONGEST_CELL,
    Group,
    Places,
    groups_of,
    places_in,
    shape_of,
)


class Kind(IntEnum):
    EMPTY = 0
    TEXT = 1
    CERTAIN = 2
    DURATION = 3
    POINT = 4
    COMMA = 5
    POINT_OR_GROUP = 6
    """``1.355``"""
    COMMA_OR_GROUP = 7


_SAMPLE_CELLS = 1000
_EXACT_DIGITS = 15
_BLANK = re.compile(r"\s*[-–—]*\s*")
_NUMBER = re.compile(
    rf"'?(?P<sign>[-+−–]?)\s?{UNSIGNED}(?P<minus>[-–])?\s*(?P<unit>(?:[^\W\d]|[%°])[^9]*)?"
)
_DURATION = re.compile(r"(?P<h>9{1,6}) ?[:h] ?(?P<min>99)(?::(?P<s>99))? ?(?:h|min)?")
_MARKS = {".": Kind.POINT, ",": Kind.COMMA}
_UNCLEAR = {".": Kind.POINT_OR_GROUP, ",": Kind.COMMA_OR_GROUP}


@dataclass(frozen=True)
class _Form:
    kind: Kind
    places: dict[str, Places]
    is_negative: bool = False
    shrinks: bool = False
    unit: str = ""
    grouping: str = ""
    """Whether a point or comma sets its thousands apart: 'grouped' or 'ungrouped'."""


@dataclass(frozen=True)
class Numbers:
    values: Floats
    """NaN where the cell holds no number, or one that is written unlike its column."""
    kinds: Ints
    units: Coded | None
    """What stands after the number, where any cell has something there."""

    @property
    def is_empty(self) -> Mask:
        return np.asarray(self.kinds == Kind.EMPTY)


@dataclass(frozen=True)
class NumberStyle:
    """What is known about a column beside its cells."""

    label: str
    separator: str
    decimal: str | None = None
    largest: float = np.inf
    """No sound value, in the column's own unit, is larger."""


def parse_numbers(column: Texts, style: NumberStyle, format_votes: FormatVotes) -> Numbers:
    cells, codes = _distinct(column)
    values, kinds = np.full(len(cells), np.nan), np.zeros(len(cells), np.int8)
    decimals = np.zeros(len(cells), np.int8)
    unit_codes, units, votes = np.zeros(len(cells), np.int32), {"": 0}, Votes()
    for group in groups_of(cells):
        form = _form_of(group.shape)
        kinds[group.rows] = form.kind
        if form.kind > Kind.TEXT:
            values[group.rows] = _values(group, form)
            unit_codes[group.rows] = units.setdefault(form.unit, len(units))
            decimals[group.rows] = len(form.places.get("fraction", ()))
            votes[form.grouping] += 1
            votes["whole"] += form.kind == Kind.CERTAIN and bool(values[group.rows].any())
    kinds[(kinds >= Kind.POINT_OR_GROUP) & (np.abs(values) < 1)] -= 2
    rows = np.bincount(codes, minlength=len(cells))
    counts = np.bincount(kinds, rows, len(Kind))
    votes.update({kind.name: int(counts[kind]) for kind in Kind})
    unclear = np.flatnonzero(kinds >= Kind.POINT_OR_GROUP)
    votes["too large"] = int((np.abs(values[unclear]) * 1000 > style.largest).sum())
    votes["unclear"] = len(unclear)
    votes["padded"] = int((np.round(values[unclear] * 1000) % 10 == 0).sum())
    clear = np.flatnonzero((kinds < Kind.POINT_OR_GROUP) & np.isfinite(values) & (values != 0))
    votes["three decimals"] = int((decimals[clear] >= 3).sum())
    for name, places in (("clear", clear), ("unclear", unclear)):
        votes[f"{name} rows"] = int(rows[places].sum())
        votes[f"{name} digits"] = int(rows[places] @ np.floor(np.log10(np.abs(values[places]))))
    example = cells[int(unclear[0])].as_py().strip() if len(unclear) else "1.234"
    rule = partial(_decimal_sign, style, format_votes, example)
    mark, groups = format_votes.decide(("decimal sign", style.label), votes, rule, (".", False))
    values[kinds == _MARKS[OTHER_SIGN[mark]]] = np.nan
    grouped = kinds == _UNCLEAR[OTHER_SIGN[mark]]
    values[grouped] = np.round(values[grouped] * 1000) if groups else np.nan
    with_units = Coded(unit_codes[codes], list(units)) if len(units) > 1 else None
    return Numbers(values[codes], kinds[codes], with_units)


def _distinct(column: Texts) -> tuple[Texts, Ints]:
    """Return the distinct cells of a column, and each row's index into them.

    A sensor repeats its values, and each is parsed once; unless it hardly ever does.
    """
    codes: Ints = np.arange(len(column))
    sample = column.take(arrow(codes[:: max(len(column) // _SAMPLE_CELLS, 1)]))
    if len(sample.unique()) < 0.95 * len(sample):
        encoded = column.dictionary_encode()
        column, codes = encoded.dictionary, numpy_of(encoded.indices, np.int32).astype(np.intp)
    # The 3 of a unit is no digit.
    return pc.replace_substring(column, "m3", "m³") if b"m" in content_of(column) else column, codes


def is_number(cell: str) -> bool:
    return _form_of(shape_of(cell.replace("m3", "m³"))).kind > Kind.TEXT


def unit_after(cell: str) -> str:
    """Return what follows the cell's number."""
    return _form_of(shape_of(cell.replace("m3", "m³"))).unit


def _decimal_sign(
    style: NumberStyle, format_votes: FormatVotes, example: str, votes: Votes
) -> tuple[str, bool]:
    """Decide the decimal sign, and whether the other sign groups thousands."""
    if style.decimal:
        return style.decimal, True
    proven = {mark: votes[kind.name] for mark, kind in _MARKS.items()}
    unclear = [mark for mark, kind in _UNCLEAR.items() if votes[kind.name]]
    mark = max(proven, key=lambda mark: (proven[mark], mark in unclear))
    is_grouped = bool(votes["grouped"] or not votes["ungrouped"])
    if not unclear or proven[mark] > 3 * proven[OTHER_SIGN[mark]]:
        if unclear != [mark] or not _fit_as_thousands(votes):
            return mark, not proven[OTHER_SIGN[mark]] and is_grouped
    elif len(unclear) == 1 and not proven[mark]:
        elsewhere = {
            sign
            for other in format_votes.of_all_columns("decimal sign")
            for sign, kind in _MARKS.items()
            if other[kind.name]
        }
        usual = {",": ".", ";": ","}.get(style.separator)
        is_usual = mark == usual and OTHER_SIGN[mark] not in elsewhere
        # Whatever writes 14,000 for fourteen writes 889,000 too, and not 889.
        is_mixed = votes["whole"] and votes["padded"] and is_grouped
        is_likely = (is_usual or elsewhere == {mark}) and not (is_mixed or _fit_as_thousands(votes))
        if is_likely or votes["too large"] * 4 > votes["unclear"]:
            return mark, False
        if elsewhere == {OTHER_SIGN[mark]} and mark != usual and is_grouped:
            return OTHER_SIGN[mark], True
    choices = decimal_choices(example)
    raise UnreadableError("which-decimal", choices=choices, column=style.label, value=example)


def _fit_as_thousands(votes: Votes) -> bool:
    """Tell whether a few values like 1.210 alone have three decimals, and fit as thousands."""
    clear, unclear = votes["clear rows"], votes["unclear rows"]
    if votes["three decimals"] or votes["too large"] or not 0 < unclear < clear:
        return False
    # Halfway between no shift and one of three digits.
    return votes["clear digits"] / clear - votes["unclear digits"] / unclear > 1.5


def decimal_choices(example: str) -> list[Choice]:
    """Offer both readings of a number like 522.826."""
    found = re.search(r"(\d+)([.,])(\d{3})", example)
    whole, mark, rest = found.groups() if found else ("1", ".", "234")
    return [
        Choice(
            Text("reading.as-decimals", value=example, number=float(f"{whole}.{rest}")),
            {"decimal": mark, "thousands": "none"},
        ),
        Choice(
            Text("reading.as-thousands", value=example, number=f"{whole} {rest}"),
            {"decimal": OTHER_SIGN[mark], "thousands": mark},
        ),
    ]


@lru_cache(maxsize=4096)
def _form_of(shape: str) -> _Form:
    is_typed, shape = shape.startswith(TYPED), shape.strip()
    if len(shape) > LONGEST_CELL:
        return _Form(Kind.TEXT, {})
    if _BLANK.fullmatch(shape):
        return _Form(Kind.EMPTY, {})
    if duration := _DURATION.fullmatch(shape):
        return _Form(Kind.DURATION, places_in(duration))
    if shape.startswith("(") and shape.endswith(")"):
        shape = f"-{shape[1:-1]}"
    found = _NUMBER.fullmatch(shape)
    if not (found and (number := spelling_of(found))) or (found["sign"] and found["minus"]):
        return _Form(Kind.TEXT, {})
    places = places_in(found)
    if number.fraction and not found["mark"]:
        places |= {"whole": places["whole"][:-3], "fraction": places["whole"][-3:]}
    kind = (_UNCLEAR if number.may_be_grouped else _MARKS).get(number.decimal_sign, Kind.CERTAIN)
    grouping = "ungrouped" if len(number.whole) > 3 and not is_typed else ""
    # The Swiss "12.-" has a dash for its decimals.
    is_dashed = bool(found["minus"]) and found["fraction"] == ""
    return _Form(
        Kind.CERTAIN if is_typed or is_dashed else kind,
        places,
        is_negative=found["sign"] not in "+" or bool(found["minus"] and not is_dashed),
        shrinks=number.exponent.startswith("-"),
        unit=found["unit"] or "",
        grouping="grouped" if found["group"] in OTHER_SIGN and number.is_grouped else grouping,
    )


def _values(group: Group, form: _Form) -> Floats:
    if form.kind == Kind.DURATION:
        hours, minutes, seconds = (group.number(form.places.get(p, ())) for p in ("h", "min", "s"))
        total = hours + minutes / 60 + seconds / 3600
        return np.where((minutes < 60) & (seconds < 60), total, np.nan)
    fraction = form.places.get("fraction", ())
    digits = form.places.get("whole", ()) + fraction
    if len(digits) <= _EXACT_DIGITS and "exponent" not in form.places:
        # Both numbers are exact, so their quotient is rounded as a parser would round it.
        quotient: Floats = group.number(digits) / 10.0 ** len(fraction)
        return 0.0 - quotient if form.is_negative else quotient
    pieces = []
    leads = {"whole": b"0", "fraction": b".", "exponent": b"0e-0" if form.shrinks else b"0e0"}
    for part, lead in leads.items():
        pieces.append(np.broadcast_to(np.frombuffer(lead, np.uint8), (len(group), len(lead))))
        pieces.append(group.signs(form.places.get(part, ())))
    signs = np.hstack(pieces)
    written = texts_at(signs.tobytes(), np.arange(len(group) + 1) * signs.shape[1])
    values: Floats = numpy_of(written.cast(pa.float64()), np.float64)
    return 0.0 - values if form.is_negative else values
