"""Turns one labelled amount into a total, or says why it is none."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import isclose, isnan
from typing import NamedTuple

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, constant_choice
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.layouts import with_unit
from pipelines._ingest.parsing.totals.labels import EQUIPMENT, UNCLEAR, VOLUME, WORDS, Label
from pipelines._ingest.parsing.values.name_matching import meaning_of

_FLOWS = ("in_m3", "out_m3")
_QUANTITIES = {"rack": ("loaded_m3",), "vru": ("hours",), "safety-valve": ("openings",)}
_KINDS = {own: kind for kind, (own,) in _QUANTITIES.items()}
_KEYS = {
    **dict.fromkeys((*EQUIPMENT, "subject", ""), "subject"),
    **dict.fromkeys(("period", "year", "month"), "year"),
    "direction": "quantity",
    "product": "product",
    "value_unit": "unit",
}
_REASONS = {
    "subject": "unknown-subject",
    "product": "unknown-product",
    "quantity": "wrong-quantity",
    "year": "no-period",
    "month": "no-period",
    "unit": "unknown-unit",
}
_LARGEST = 1e12
_FEWEST_RISING = 8


class Cell(NamedTuple):
    header: str
    text: str
    field: str
    label: Label


class RejectedError(Exception):
    def __init__(self, reason: str, cell: Cell) -> None:
        self.reason, self.cell = reason, cell


@dataclass
class Amount:
    row: int
    column: int
    cell: Cell
    """Its own, with the label of its heading."""
    beside: list[Cell]
    """The cells of its row that are read and hold no amount."""
    own: Label
    """What those cells and the heading say."""
    around: Label
    """What the titles, the names and ``constants`` say."""
    in_sum_row: bool
    number: float = float("nan")
    unit: str = ""
    """As it stands after the number."""
    fault: str = ""
    """The key of the reason why it has no number."""

    def get(self, key: str) -> str:
        return self.own.get(key, self.around.get(key, ""))

    @property
    def is_sum(self) -> bool:
        return self.in_sum_row or "sum" in self.own

    @property
    def first_day(self) -> date | None:
        year, month = self.get("year"), self.get("month")
        return date(int(year), int(month) if month.isdigit() else 1, 1) if year.isdigit() else None

    def text_of(self, field: str) -> str:
        return next((cell.text for cell in self.beside if cell.field == field), "")

    def rejected(self, key: str) -> RejectedError:
        """Blame the cell that gives this key, or should."""
        cells = [*self.beside, self.cell._replace(text=self.cell.header)]
        blamed = [c for c in cells if _KEYS.get(c.field) == key and c.field]
        cell = ([c for c in cells if key in c.label] or blamed or cells)[0]
        return RejectedError(_REASONS[key] if cell.text else "empty", cell)

    def lacks(self, key: str) -> bool:
        """Whether nothing gives this key. An empty cell in a column for it is a fault."""
        if self.own.get(key) == UNCLEAR or (
            key not in self.own
            and any(
                c.field != "month" and _KEYS.get(c.field) == key and not c.text for c in self.beside
            )
        ):
            raise self.rejected(key)
        return self.get(key) in ("", UNCLEAR)


def is_checked_sum(whole: Amount, amounts: Sequence[Amount]) -> bool:
    """Whether a "Total" only repeats other amounts of its table. It must then equal their sum."""
    keys = [key for key in ("subject", "quantity", "year", "month") if key in whole.own]
    line = [
        each
        for each in amounts
        if (each.column == whole.column if whole.in_sum_row else each.row == whole.row)
    ]
    parts = [
        each
        for each in line
        if not (each.in_sum_row if whole.in_sum_row else each.is_sum)
        and each.fault != "empty"
        and all(each.get(key) == whole.own[key] for key in keys)
    ]
    if not parts:
        # A formula gives 0 for a row that nobody filled in.
        return whole.number == 0 and not all(each.is_sum for each in line)
    last = max((each.row for each in line if each.in_sum_row and each.row < whole.row), default=-1)
    for terms in (parts, [each for each in parts if last < each.row < whole.row]):
        summed, rounding = sum(t.number for t in terms), min(len(terms) / 2, whole.number / 100)
        if isnan(summed) or isclose(summed, whole.number, rel_tol=1e-4, abs_tol=max(rounding, 0)):
            return True
    if "product" in whole.own and all("subject" in each.own for each in parts):
        return False
    raise RejectedError("sum-differs", whole.cell)


def turn_outflows(amounts: Sequence[Amount]) -> None:
    """Drop the sign of a table's outflows if none is positive, as a stock account writes them."""
    outflows = [each for each in amounts if each.get("quantity") == "out_m3" and not each.fault]
    if sum(each.number < 0 for each in outflows) > 1 and all(e.number <= 0 for e in outflows):
        for each in outflows:
            each.number = abs(each.number)


def only_rises(amounts: Sequence[Amount]) -> bool:
    """Whether some subject's months rise as a running total since New Year does."""
    series: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    for each in amounts:
        if each.get("month") and each.number > 0 and not each.is_sum:
            key = tuple(map(each.get, ("subject", "product", "variety", "quantity", "year")))
            series[key][each.get("month")] = each.number
    by_month = ([own[month] for month in sorted(own)] for own in series.values())
    return any(
        len(own) >= _FEWEST_RISING and own == sorted(own) and 2 * len(set(own)) > len(own)
        for own in by_month
        if own[-1] > 2 * own[0]
    )


def total_of(amount: Amount, context: ReadingContext) -> dict[str, str | float | None]:
    """Return the columns of the amount's record."""
    for cell in amount.beside:
        if "unknown" in cell.label:
            raise RejectedError(_REASONS[_KEYS[cell.field]], cell)
    subject, product = _subject_of(amount, context)
    quantity = _quantity_of(amount, subject)
    if amount.lacks("year"):
        choices = [constant_choice("year", str(year)) for year in reversed(context.years)]
        raise UnreadableError("which-year", choices=choices, column=amount.cell.header)
    if amount.get("month") == UNCLEAR:
        raise amount.rejected("month") if "month" in amount.own else UnreadableError("part-of-year")
    use = meaning_of(amount.text_of("use") or "check", WORDS.fields["use"], context.aliases)
    if not use:
        raise RejectedError("unknown-use", next(c for c in amount.beside if c.field == "use"))
    if not 0 <= amount.number <= _LARGEST:
        raise RejectedError("negative" if amount.number < 0 else "impossible", amount.cell)
    if quantity.endswith("_m3"):
        value = _volume_m3(amount, subject, product, context)
    elif amount.unit and meaning_of(amount.unit, WORDS.fields["quantity"], {}) != quantity:
        raise RejectedError("not-a-number", amount.cell)
    elif (value := amount.number) % 1 and quantity == "openings":
        raise RejectedError("not-whole", amount.cell)
    names_product = bool(product) or subject.startswith("product/")
    return {
        "period": "-".join(filter(None, map(amount.get, ("year", "month")))),
        "subject": subject,
        "quantity": quantity,
        "value": value,
        "product": product if product and quantity.endswith("_m3") else None,
        "variety": (names_product and amount.get("variety")) or None,
        "reference": amount.text_of("reference") or None,
        "use": use,
    }


def _subject_of(amount: Amount, context: ReadingContext) -> tuple[str, str]:
    """Return the subject, and the product that narrows it."""
    for key in ("subject", "product", "quantity"):
        if amount.own.get(key) == UNCLEAR:
            raise amount.rejected(key)
    subject, kind = amount.get("subject").strip(UNCLEAR), _KINDS.get(amount.get("quantity"), "tank")
    product = amount.get("product").strip(UNCLEAR)
    if not subject and product and kind == "tank":
        return f"product/{product}", ""
    subject = subject or _only_subject(amount, kind, context)
    if subject not in context.subjects and not subject.startswith("product/"):
        raise amount.rejected("subject")
    # A title like "Gasoline tanks" does not narrow a tank's total.
    return subject, product if subject.startswith("rack/") else amount.own.get("product", "")


def _quantity_of(amount: Amount, subject: str) -> str:
    """Return the quantity. A rack, a VRU and the valve have only one."""
    fitting, own = _QUANTITIES.get(subject.partition("/")[0], _FLOWS), amount.own.get("quantity")
    if fitting != _FLOWS:
        # What leaves through a rack is loaded.
        own = fitting[0] if not own or (own, *fitting) == ("out_m3", "loaded_m3") else own
    elif not own and (amount.lacks("quantity") or amount.get("quantity") not in fitting):
        choices = [constant_choice("direction", way) for way in ("in", "out")]
        raise UnreadableError("which-direction", choices=choices, column=amount.cell.header)
    if (quantity := own or amount.get("quantity")) not in fitting:
        raise amount.rejected("quantity")
    if not quantity.endswith("_m3") and "unit" in amount.own:
        raise amount.rejected("unit")
    return quantity


def _only_subject(amount: Amount, kind: str, context: ReadingContext) -> str:
    """Return the site's one piece of that kind, for an amount that names none; or ask."""
    if kind == "safety-valve":
        return kind
    ids = context.ids_of(kind)
    if not ids or (
        (kind == "tank" or len(ids) > 1)
        and any(c.field and _KEYS.get(c.field) in ("subject", "product") for c in amount.beside)
    ):
        raise amount.rejected("subject")
    if len(ids) == 1:
        return context.subject_of(kind, ids[0])
    products = context.held_products if kind == "tank" else ()
    choices = [constant_choice("product", name) for name in products]
    choices += [constant_choice(kind, name) for name in ids]
    raise UnreadableError("which-subject", choices=choices, column=amount.cell.header)


def _volume_m3(amount: Amount, subject: str, product: str, context: ReadingContext) -> float:
    unit = WORDS.unit(VOLUME, amount.unit)
    if amount.unit and not unit:
        raise RejectedError("not-a-number", amount.cell)
    stated = with_unit(VOLUME, Slot(amount.column, amount.cell.header), context)
    unit = unit or (stated.unit if stated.is_stated else None)
    unit = unit or (None if amount.lacks("unit") else WORDS.unit(VOLUME, amount.get("unit")))
    if not (unit and amount.first_day):
        choices = [
            Choice(Text("reading.unit-is", unit=name), {"constants": {"unit": name}})
            for name in ("m³", "l", "hl", "1000 l", "1000 m³", "kg", "t")
        ]
        raise UnreadableError("which-unit", choices=choices, column=amount.cell.header)
    value = round(amount.number * unit.factor, 9)
    if unit.quantity != "mass" or not value:
        return value
    first = amount.first_day
    days = [first] if amount.get("month") else [first.replace(month=n) for n in range(1, 13)]
    density, reason, name = context.density_kg_m3(subject, product, days)
    if isnan(density):
        raise RejectedError(reason, amount.cell._replace(text=name))
    return value / density
