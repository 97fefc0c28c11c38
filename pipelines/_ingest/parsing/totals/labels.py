"""What a heading, a title, a name or a row's cell says about the amounts that it stands for."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

from pipelines._ingest.parsing.arrays import texts
from pipelines._ingest.parsing.format_votes import FormatVotes
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_matching import EXACT, matches_of, unit_in
from pipelines._ingest.parsing.values.name_matching import Equipment, meaning_of, product_in, tidy
from pipelines._ingest.parsing.values.numbers import is_number
from pipelines._ingest.parsing.values.time_patterns import time_kind
from pipelines._ingest.parsing.values.times import DAY, parse_times
from pipelines._ingest.sources.row_words import has_word, is_only
from pipelines._ingest.sources.vocabulary import common, key_of, phrase_of, vocabulary

Label = dict[str, str]
"""Any of ``subject``, ``product``, ``variety`` (what tells SP95 from SP98), ``quantity``, ``year``,
``month`` and ``unit``; and the marks ``sum``, ``amount`` (a word like "value"), ``edge`` (a date
that may stand for its whole year), ``day`` (a date within a month), ``unknown`` (a word is not
understood) and ``aside`` (a budget, a mean or a comparison)."""
UNCLEAR = "?"
WORDS = vocabulary("totals")
VOLUME = WORDS.fields["volume_m3"]
EQUIPMENT = ("tank", "rack", "vru")
PLANS = ("planned", "budgets")
TIMES = ("period", "year", "month")
_FIELDS = (*TIMES, *EQUIPMENT, "subject", "product", "direction", "value_unit", "reference", "use")
# Markup from a web page, "per year", and the prepositions that are also a direction or a unit.
_IDLE = re.compile(
    r"(?i)</?sup>|/\s*(?:an?|ann[ée]e|anno|jahr|y|yr|year|monat|mt|mois|mese|month)\b"
    r"|\b(?:in|to|lt\.?)\s+(?=[^\s\[(])"
)
_YEAR = r"(?<![a-z\d])((?:19|20)\d\d)(?:[.,]0+)?(?!\d)"
_DATE = r"\d\d?[./]\d\d?[./](?:\d\d){1,2}|\d{4}-\d\d-\d\d|(?:19|20)\d{6}"
_MONTH = rf"{_YEAR}(?:[-_/]|\.(?=\d\d))(?!00)(\d\d?)(?!\d)|(?<![\w.])(\d\d?)[-/.]{_YEAR}"


def merged(labels: Iterable[Label]) -> Label:
    """Join labels. What they disagree on is unclear."""
    whole: Label = {}
    for key, value in (pair for label in labels for pair in label.items()):
        whole[key] = value if whole.get(key, value) == value else UNCLEAR
    return whole


def field_headed(heading: str) -> str:
    """Return the field of a column that labels its rows; else an empty text."""
    found = (m.field.name for m in matches_of(heading, WORDS) if m.rank[0] >= EXACT)
    return next((name for name in found if name in _FIELDS), "")


class Labels:
    def __init__(self, context: ReadingContext) -> None:
        self.context = replace(context, source="totals")
        self._equipment = {
            kind: Equipment(WORDS.fields[kind], context.ids_of(kind), {}) for kind in EQUIPMENT
        }
        self.of = cache(self._of)

    def _of(self, text: str, field: str = "") -> Label:
        """Read a text. Under a field's heading, only equipment of that kind is looked for."""
        text = tidy(text)
        label = self._read(text, field) if re.search(r"\w", text) else {}
        if meant := self.context.aliases.get(key_of(text)):
            known = label.keys() - {"unknown", "aside"}
            return {key: label[key] for key in known} | self._read(meant, "")
        return label

    def in_title(self, text: str) -> Label:
        """Read free text, in which "in" and "aus" alone are no direction."""
        label = {k: v for k, v in self.of(text).items() if k not in ("unknown", "day", "sum")}
        words = (word for word in phrase_of(text) if len(word) > 3 or word == "vru")
        if not any("quantity" in self.of(word) for word in words):
            label.pop("quantity", None)
        return label

    def _read(self, text: str, field: str) -> Label:
        kinds = [field] if field in EQUIPMENT else EQUIPMENT if field in ("", "subject") else []
        kind, slash, name = (part.strip() for part in text.partition("/"))
        if slash and (kind := kind.casefold()) in (*EQUIPMENT, "group", "product"):
            subject = self._subject(name, ["tank" if kind == "group" else kind])
            return {"subject": subject or UNCLEAR}
        if subject := self._subject(text, kinds):
            return {"subject": subject}
        if field == "direction" and (way := meaning_of(text, WORDS.fields[field], {})):
            return {"quantity": f"{way}_m3"}
        product, rest = product_in(_IDLE.sub(" ", text), self.context.product_names)
        found = [_marks(text)]
        if product:
            numbers = Counter(re.findall(r"\d+", text)) - Counter(re.findall(r"\d+", rest))
            found.append({"product": product, "variety": " ".join(sorted(numbers))})
        time, text = self._time_in(rest, field)
        found.append(time)
        for kind in kinds:
            if named := self._equipment[kind].named_in(text, bare=kind == field):
                found.append({"subject": self._subject(named[0], [kind]) or UNCLEAR})
                text = named[1]
                break
        unit, _, words = unit_in(text, VOLUME, WORDS)
        if unit or common().multipliers.intersection(words):
            found.append({"unit": unit.name if unit else UNCLEAR})
        return merged([*found, *map(_word, words)])

    def _subject(self, name: str, kinds: Sequence[str]) -> str | None:
        for kind in kinds:
            if kind == "product":
                product, rest = product_in(name, self.context.product_names)
                return f"product/{product}" if product and not rest.strip() else None
            # Without a heading for its kind, a bare number is a tank's.
            is_bare = kind != "tank" and len(kinds) > 1 and is_number(name)
            if not is_bare and (found := self._equipment[kind].id_of(name)):
                return self.context.subject_of(kind, found)
        return None

    def _time_in(self, text: str, field: str) -> tuple[Label, str]:
        """Return the year and month that a text names, and the rest of it."""
        text, kind = text.strip(), time_kind(text)
        if field == "month" and (number := re.fullmatch(r"(\d\d?)(?:[.,]0*)?", text)):
            return _period(None, int(number[1])), ""
        if field in TIMES:
            # A spreadsheet may group a year's digits like any number's.
            text = re.sub(r"^([12])\W(\d{3})$", r"\1\2", text)
        if kind == "day" or (kind == "count" and field in TIMES):
            return self._date(text, field), ""
        # One date in a longer text is the day of printing.
        days = [self._day(each) for each in re.findall(_DATE, text)]
        found = [_span(*days[:2])] if len(days) > 1 else []
        text = re.sub(_DATE, " ", text)
        for year, month, first, last in re.findall(_MONTH, text):
            found.append(_period(year or last, int(month or first)))
        text = re.sub(_MONTH, " ", text)
        found += [{"year": year} for year in re.findall(_YEAR, text, re.IGNORECASE)]
        text, months = re.sub(_YEAR, " ", text, flags=re.IGNORECASE), []
        for name in re.finditer(r"([^\W\d_]{3,})(?:\W{1,2}(\d\d)\b)?", text):
            if month := common().months.get(key_of(name[1])):
                months.append(_period(name[2] and f"20{name[2]}", month))
                text = text.replace(name[0], " ", 1)
        is_whole_year = [each["month"] for each in months] == ["01", "12"]
        return merged(found if is_whole_year else found + months), text

    def _day(self, text: str) -> date | None:
        times = parse_times(texts([text]), "", self.context, FormatVotes())
        return date(1970, 1, 1) + timedelta(int(times.day[0] // DAY)) if times.has_day[0] else None

    def _date(self, text: str, field: str) -> Label:
        """Read a month's first or last day as that month, which is how a spreadsheet stores it."""
        if not (day := self._day(text)):
            return {"month": UNCLEAR}
        if 1 not in (day.day, (day + timedelta(1)).day):
            return {"year": str(day.year), "month": UNCLEAR, "day": "yes"}
        label = _period(str(day.year), day.month)
        if (day.month, day.day) not in ((1, 1), (12, 31)) or field == "month":
            return label
        return {"year": label["year"]} if field == "year" else label | {"edge": "yes"}


def _marks(text: str) -> Label:
    if has_word(text, *PLANS, "means", "comparisons", "meter_readings"):
        return {"aside": "yes", "unknown": "yes"}
    return {"amount": "yes"} if is_only(text, "actuals") else {}


def _period(year: str | None, month: int) -> Label:
    return ({"year": year} if year else {}) | {
        "month": f"{month:02}" if 0 < month < 13 else UNCLEAR
    }


def _span(first: date | None, last: date | None) -> Label:
    if first and last and first.year == last.year and first.day == (last + timedelta(1)).day == 1:
        if (first.month, last.month) == (1, 12):
            return {"year": str(first.year)}
        if first.month == last.month:
            return _period(str(first.year), first.month)
    return {"month": UNCLEAR} | ({"year": str(last.year)} if last else {})


def _word(word: str) -> Label:
    fields = WORDS.fields
    way = fields["direction"].values.get(word) if len(word) > 1 else None
    if quantity := fields["quantity"].values.get(word) or (way and f"{way}_m3"):
        return {"quantity": quantity}
    if word in fields["subject"].values:
        return {"subject": fields["subject"].values[word]}
    if word in fields["period"].values:
        return {"month": UNCLEAR, "unknown": "yes"}
    if has_word(word, "sums"):
        return {"sum": "yes"}
    if (word,) in VOLUME.words or has_word(word, "actuals"):
        return {"amount": "yes"}
    return {} if word in WORDS.fillers or word in common().multipliers else {"unknown": "yes"}
