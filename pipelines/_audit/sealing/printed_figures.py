"""Finds labelled figures in a report's text, whatever its layout, and compares them."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from pipelines._audit.sealing.report_text import csv_rows, normalised
from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Declaration, Limit
from pipelines._reports.document.model import MOST_ROWS_SHOWN
from pipelines._reports.document.wording import Wording, decimals_for
from pipelines._seals.compare import Fields, masses

# Row counts are over whole files, and a finding's wording is never compared.
_NOT_FIGURES = ("files", "coverage", "findings", "assumptions", "waivers", "exclusions")
_LIMIT_DIGITS = 4
_WITHIN = ("met", "below_threshold", "does_not_apply")
_BEYOND = ("exceeded", "threshold_reached")


@dataclass
class _Label:
    """A pattern with a group for each figure, and the figures that may stand there."""

    name: str
    decimals: int
    """At least this many count, so that a figure cannot be rounded away."""
    allowed: list[Sequence[float | None]] = field(default_factory=list)


class PrintedFigures:
    """The figures of ``declaration.json``, by the words that stand before them in a report."""

    def __init__(self, sealed: Fields, declaration: Declaration) -> None:
        self._sealed, self._say = sealed, Wording(declaration.facts.site.locale)
        sample = self._say.locale.number(1000, 1)
        self._group, self._mark = sample[1], sample[-2]
        group, mark = re.escape(self._group), re.escape(self._mark)
        self._number = rf"((?:< )?-?\d+(?:{group}\d{{3}})*(?:{mark}\d+)?)(?![\d{group}]|{mark}\d)"
        self._labels: dict[str, _Label] = {}
        self._total = rf"(?<!\w){self._words(Text('quantity.total_voc_kg'))}\s*:?\s*{self._number}"
        self._add("total_voc_kg", self._total, 1, sealed["total_voc_kg"])
        self._add_lines(declaration)
        self._add_others(declaration)
        self._false_verdicts = list(self._opposite_verdicts(declaration))
        self._typed = [normalised(text) for text in _typed_texts(declaration)]

    def add_tables(self, tables: Mapping[str, bytes]) -> None:
        """Add the rows of freshly rendered CSV files, each under its words."""
        for name, content in tables.items():
            if name.removeprefix("tables/").removesuffix(".csv") in _NOT_FIGURES:
                continue
            for row in list(csv_rows(content, self._say.locale))[1:]:
                figures = [self._value(c) if re.fullmatch(self._number, c) else None for c in row]
                cells = [
                    self._words(c) if f is None else self._number
                    for c, f in zip(row, figures, strict=True)
                ]
                words = " ".join(c for c, f in zip(row, figures, strict=True) if f is None)
                if words and (known := [each for each in figures if each is not None]):
                    self._add(f'the row "{words}"', "^" + r"\s+".join(cells) + "$", 0, *known)

    def faults(self, name: str, text: str) -> Iterator[str]:
        """Yield each labelled figure that is wrong, and each line or total that is not there."""
        for typed in self._typed:
            if re.search(self._total, typed):
                text = re.sub(self._words(typed), " ", text)
        wrong = list(dict.fromkeys(self._wrong(text)))
        yield from wrong
        is_table = name.startswith("tables/")
        if not is_table and not re.search(self._total, text):
            yield f"total_voc_kg is not printed; it is {self._shown(self._sealed['total_voc_kg'])}"
        if not wrong and (not is_table or name == "tables/lines.csv"):
            yield from self._missing_lines(text)

    def _wrong(self, text: str) -> Iterator[str]:
        for pattern, label in self._labels.items():
            for match in re.finditer(pattern, text, re.MULTILINE):
                misses = [self._misses(match.groups(), x, label.decimals) for x in label.allowed]
                if all(misses):
                    printed, value = min(misses, key=len)[0]
                    yield f"{label.name} is printed as {printed}, but is {self._shown(value)}"
        for name, pattern in self._false_verdicts:
            if found := re.search(pattern, text, re.MULTILINE):
                yield f'{name} is printed as "{" ".join(found["verdict"].split())}", but is not'

    def _opposite_verdicts(self, declaration: Declaration) -> Iterator[tuple[str, str]]:
        """Yield each limit's name, and a pattern for its row with the opposite verdict."""
        met = {each["id"]: each["met"] for each in self._sealed["limits"]}
        by_title: dict[str, list[Limit]] = {}
        for limit in (limit for limit in declaration.limits if limit.id in met):
            by_title.setdefault(self._words(limit.title), []).append(limit)
        for title, (limit, *others) in by_title.items():
            if all(met[other.id] == met[limit.id] for other in others):
                keys = _BEYOND if met[limit.id] else _WITHIN
                words = "|".join(self._words(Text(f"report.{key}")) for key in keys)
                unit = self._words(getattr(limit.appraisal.limit, "unit", ""))
                row = rf"^{title}\s+{self._number}\s+{self._number}\s+{unit}\s*"
                yield f"limits.{limit.id}", rf"{row}(?P<verdict>{words})(?!\w)"

    def _misses(
        self, printed: Sequence[str], values: Sequence[float | None], decimals: int
    ) -> list[tuple[str, float | None]]:
        pairs = zip(printed, values, strict=True)
        return [(text, value) for text, value in pairs if not self._agrees(text, value, decimals)]

    def _agrees(self, printed: str, value: float | None, decimals: int) -> bool:
        if value is None:
            return False
        places = max(len(printed.partition(self._mark)[2]), decimals)
        if printed.startswith("<"):
            return 0 < value < 0.1**places
        return abs(self._value(printed) - value) <= 0.5 * 0.1**places + 1e-9 * abs(value)

    def _missing_lines(self, text: str) -> Iterator[str]:
        lines = masses(self._sealed)
        numbers = sorted(map(self._value, re.findall(self._number, text)))
        for line_id, kg in lines.items() if len(lines) < MOST_ROWS_SHOWN / 2 else ():
            place = bisect_left(numbers, (kg or 0) - 0.0501)
            if kg and kg >= 0.05 and not any(x <= kg + 0.0501 for x in numbers[place : place + 1]):
                yield f"{line_id} is not printed; it is {self._shown(kg)}"

    def _add_lines(self, declaration: Declaration) -> None:
        sealed, number = self._sealed, self._number
        bases = "|".join(
            self._words(Text(f"report.basis_{basis}"))
            for basis in ("calculated", "measured", "estimated")
        )
        lines = masses(sealed)
        for line in (line for line in declaration.lines if line.id in lines):
            row = rf"{self._words(line.title)}\s+{re.escape(line.chapter)}\s+(?:{bases})\s+{number}"
            section = self._words(
                next(s.title for s in declaration.sections if s.id == line.section)
            )
            self._add(line.id, rf"^(?:{section}\s+)?{row}", 1, lines[line.id])
        titles = {section.id: section.title for section in declaration.sections}
        for each in sealed.get("sections", []):
            self._after("a subtotal", Text("quantity.subtotal_kg"), 1, each["voc_kg"])
            if each["id"] in titles:
                pattern = rf"^{self._words(titles[each['id']])}\s+{number} kg$"
                self._add(f"sections.{each['id']}", pattern, 1, each["voc_kg"])

    def _add_others(self, declaration: Declaration) -> None:
        sealed = self._sealed
        self._after("mean_voc_kg_h", Text("quantity.mean_voc_kg_h"), 3, sealed["mean_voc_kg_h"])
        self._after("total_benzene_kg", Text("report.benzene_total"), 2, sealed["total_benzene_kg"])
        self._after("hot_days", Text("quantity.hot_days"), 0, sealed["weather"]["hot_days"])
        titles = {limit.id: limit.title for limit in declaration.limits}
        for each in (limit for limit in sealed["limits"] if limit["id"] in titles):
            if each["value"] is not None and each["limit"] is not None:
                decimals = min(decimals_for(each[k], _LIMIT_DIGITS) for k in ("value", "limit"))
                figures = each["value"], each["limit"]
                self._after(f"limits.{each['id']}", titles[each["id"]], decimals, *figures)
        for each in sealed.get("gerep", {}).get("pollutants", []):
            title = self._words(Text(f"france.{each['id']}"))
            self._add(
                f"gerep.{each['id']}", rf"^{title}\s+[MCE]\s+{self._number}", 0, each["total_kg"]
            )

    def _after(self, name: str, title: Value, decimals: int, *values: float | None) -> None:
        figures = rf"\s+{self._number}" * len(values)
        self._add(name, f"^{self._words(title)}{figures}", decimals, *values)

    def _add(self, name: str, pattern: str, decimals: int, *values: float | None) -> None:
        self._labels.setdefault(pattern, _Label(name, decimals)).allowed.append(values)

    def _words(self, text: Value) -> str:
        return r"\s+".join(map(re.escape, normalised(self._say.show(text)).split()))

    def _value(self, printed: str) -> float:
        return float(printed.lstrip("< ").replace(self._group, "").replace(self._mark, "."))

    def _shown(self, value: float | None) -> str:
        return "unknown" if value is None else self._say.exact(value, digits=8)


def _typed_texts(declaration: Declaration) -> Iterator[str]:
    """Yield the operator's own texts, which may quote another total."""
    site = declaration.facts.site
    yield site.year(declaration.year).remarks or ""
    yield from (finding.waiver_reason or "" for finding in declaration.findings)
    for listing in (listing for chapter in declaration.chapters for listing in chapter.listings):
        yield from (cell for row in listing.rows for cell in row if isinstance(cell, str))
