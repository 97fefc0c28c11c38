"""Finds a sheet's tables of totals: their titles, their headings, and what each column holds."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from pipelines._ingest.parsing.doubts import UnreadableError, listed
from pipelines._ingest.parsing.layout.columns import position_of
from pipelines._ingest.parsing.layout.header_matching import matches_of
from pipelines._ingest.parsing.totals.labels import (
    EQUIPMENT,
    WORDS,
    Label,
    Labels,
    field_headed,
    merged,
)
from pipelines._ingest.parsing.values.name_matching import tidy
from pipelines._ingest.parsing.values.numbers import is_number
from pipelines._ingest.sources.row_words import has_word
from pipelines._ingest.sources.vocabulary import common, folded

_Row = list[str]
# These headings may also stand above amounts. The cells of a column of labels give that key.
_EITHER = {"year": "year", "vru": "subject", "rack": "subject", "direction": "quantity"}
_TELLING = {"subject", "product", "quantity", "year", "month", "sum"}


@dataclass
class Table:
    at: int
    """The place of its lowest row of headings."""
    headers: list[str]
    rows: dict[int, Label]
    """By the place of each row: what the titles above it say."""
    fields: dict[int, str] = field(default_factory=dict)
    """The columns of labels, each with its field if the heading names one."""
    amounts: dict[int, Label] = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)


def _filled(row: _Row) -> _Row:
    return [cell for cell in row if re.search(r"\w", cell)]


def _mostly(found: list[bool]) -> bool:
    return 2 * sum(found) > len(found)


class Sheet:
    def __init__(self, rows: list[_Row], labels: Labels) -> None:
        width = max(map(len, rows), default=0)
        self.rows = [[*row, *[""] * (width - len(row))] for row in rows]
        self._labels, self._widths = labels, list(map(len, rows))
        wide = (row for row in rows if len(_filled(row)) > 1)
        self._left = min((row.index(_filled(row)[0]) for row in wide), default=0)

    def tables(self) -> Iterator[Table]:
        """Yield the tables, which may stand one below the other."""
        titles: Label = {}
        above: list[Label] = []
        heads: list[int] = []
        body: dict[int, Label] = {}
        for at, row in enumerate(self.rows[:]):
            if not (filled := _filled(row)) or self._is_footer(filled):
                continue
            if not heads and self._is_labelled_amount(row):
                # A list of labels and amounts needs no headings.
                heads = [len(self.rows)]
                self.rows.append(["value" * is_number(cell) for cell in row])
                self._widths.append(self._widths[at])
            if self._is_heading(at, heads, is_below=bool(heads) and not body):
                if self._has_numbers(body) or (body and len(_filled(self.rows[heads[-1]])) > 2):
                    yield self._table(heads, body)
                    # The next table's own title says anew what its amounts are.
                    titles = {k: v for k, v in titles.items() if not above or k in ("year", "unit")}
                elif heads and (body or self._is_title(heads[-1], row)):
                    above += [self._title(self.rows[each]) for each in (*heads, *body)]
                elif heads:
                    heads.append(at)
                    continue
                heads, body = [at], {}
            elif not heads or (len(filled) == 1 and not self._is_amount(row)):
                above.append(self._title(row))
            else:
                titles, above = titles | merged(above), []
                body[at] = titles
        if heads:
            yield self._table(heads, body)

    def titles_and_remarks(self, tables: list[Table]) -> tuple[_Row, _Row]:
        """Return the texts around the tables and in their corners, and those in unread cells."""
        body = {at: table for table in tables for at in table.rows}
        headers = "\n".join(h for table in tables for h in table.headers[self._left + 1 :])
        around = (cell for at, row in enumerate(self.rows) if at not in body for cell in row)
        remarks = [
            self.rows[row][at]
            for row, table in body.items()
            for at, header in enumerate(table.headers)
            if at not in table.fields and _is_harmless(header)
        ]
        return [cell for cell in around if " ".join(tidy(cell).split()) not in headers], remarks

    def _title(self, row: _Row) -> Label:
        return self._labels.in_title(" ".join(map(tidy, _filled(row))))

    def _is_title(self, at: int, below: _Row) -> bool:
        """Whether a row like "Year: 2024" is no upper row of headings."""
        row = self.rows[at]
        return len(_filled(row)) == 2 and bool(row[self._left] and below[self._left])

    def _is_amount(self, row: _Row) -> bool:
        return any(map(is_number, row[self._left + 1 :]))

    def _is_labelled_amount(self, row: _Row) -> bool:
        first, *rest = _filled(row)
        numbers = [cell for cell in rest if is_number(cell)]
        is_plain = len(numbers) == 1 and not _TELLING & set(self._labels.of(numbers[0]))
        return is_plain and self._are_labels([first], _TELLING)

    def _has_numbers(self, body: dict[int, Label]) -> bool:
        return any(self._is_amount(self.rows[at]) for at in body)

    def _is_footer(self, filled: _Row) -> bool:
        starts = "|".join(map(folded, [*common().footers, "stand", "as of", "etat au"]))
        is_footer = len(filled) < 3 and re.match(rf"#|sep=|(?:{starts})\b", folded(filled[0]))
        return bool(is_footer) and "quantity" not in self._title(filled)

    def _is_heading(self, at: int, heads: list[int], *, is_below: bool) -> bool:
        row, label = self.rows[at], self._labels.of
        cells, rest = _filled(row), _filled(row[self._left + 1 :])
        numbers = [cell for cell in rest if is_number(cell)]
        is_months = [tidy(cell) for cell in numbers] == [str(month) for month in range(1, 13)]
        if len(cells) < 2 or not (is_months or all(_TELLING & set(label(n)) for n in numbers)):
            return False
        known = [label(cell) for cell in rest if "unknown" not in label(cell)]
        stated = [n for n in self._labels.context.format.columns.values() if isinstance(n, str)]
        # Below the headings, "VRU" is what a row is about.
        is_headed = set(map(field_headed, cells)) - {"", "vru" if heads else ""}
        if is_headed or any(position_of(name, row) is not None for name in stated):
            return True
        if not heads:
            return any(known)
        if rest == _filled(self.rows[heads[-1]][self._left + 1 :]):
            return True
        kinds = Counter(key for each in known if "day" not in each for key in _TELLING & set(each))
        is_across = max(kinds.values(), default=0) > 1 and _mostly([bool(label(c)) for c in rest])
        return not numbers and (is_across or (is_below and not _filled(row[: self._left + 1])))

    def _table(self, heads: list[int], body: dict[int, Label]) -> Table:
        stacks = self._stacks(heads)
        table = Table(heads[-1], [" ".join(stack) for stack in stacks], body)
        columns = [_filled([self.rows[at][n] for at in body]) for n in range(len(stacks))]
        fields = self._fields(table, stacks, columns)
        has_equipment = bool({*EQUIPMENT, "subject"} & set(fields.values()))
        for at, (stack, cells) in enumerate(zip(stacks, columns, strict=True)):
            # Beside a column of tanks, the headings 1 to 12 are months.
            hint = "month" if has_equipment and stack and is_number(stack[-1]) else ""
            heading = merged(self._labels.of(text, hint) for text in stack)
            if table.headers[at] and (meant := self._labels.context.aliases):
                whole = self._labels.of(table.headers[at], hint)
                heading = whole if "unknown" in heading and meant else heading
            if stack and field_headed(stack[-1]) == "year":
                heading |= {"sum": "yes"}
            if at in fields:
                self._add_stated(table, at, fields[at], heading)
            elif at == self._left and (
                self._are_labels(cells, _TELLING) or not (fields or "month" in heading)
            ):
                table.fields[at] = ""
                corner = self._labels.in_title(table.headers[at])
                table.rows = {row: corner | titles for row, titles in table.rows.items()}
            elif heading and "unknown" not in heading and not self._are_labels(cells, _TELLING):
                table.amounts[at] = heading
            elif not cells or _is_harmless(table.headers[at]):
                continue
            elif self._are_labels(cells, {"subject", "product", "quantity", "unit"}):
                table.fields[at] = ""
            else:
                table.unknown.append(at)
        aside = [at for at in table.unknown if self._is_aside(stacks[at], columns[at])]
        table.unknown = [at for at in table.unknown if not (table.amounts and at in aside)]
        # Beside "Inflow", a plain "Volume" may be the tank's own.
        if any(_TELLING - {"sum"} & set(heading) for heading in table.amounts.values()):
            plain = [at for at, one in table.amounts.items() if not _TELLING & set(one)]
            table.unknown += [at for at in plain if at not in fields and columns[at]]
            table.amounts = {at: h for at, h in table.amounts.items() if at not in table.unknown}
        return table

    def _is_aside(self, stack: _Row, cells: _Row) -> bool:
        """Whether a column holds numbers that are only there to compare, and of no stated year."""
        heading = merged(map(self._labels.of, stack))
        return "aside" in heading and "year" not in heading and any(map(is_number, cells))

    def _add_stated(self, table: Table, at: int, name: str, heading: Label) -> None:
        if name in ("value", "volume_m3"):
            table.amounts[at] = {key: heading[key] for key in heading.keys() - {"unknown"}}
        elif name:
            table.fields[at] = name

    def _stacks(self, heads: list[int]) -> list[list[str]]:
        """List each column's headings, the upper first. An upper one spans the gap beside it."""
        stacks: list[list[str]] = [[] for _ in range(max(self._widths[at] for at in heads))]
        for row, below in zip(heads, [*heads[1:], None], strict=True):
            spanning = ""
            for at, cell in enumerate(self.rows[row][: len(stacks)]):
                is_spanned = below is not None and self.rows[below][at]
                spanning = cell or (spanning if is_spanned and at > self._left + 1 else "")
                stacks[at] += _filled([" ".join(tidy(spanning).split())])
        return stacks

    def _fields(self, table: Table, stacks: list[list[str]], columns: list[_Row]) -> dict[int, str]:
        """Find the columns that a heading or ``[[formats]]`` gives a field; "" is for none."""
        format_, fields = self._labels.context.format, {}
        for at, (stack, cells) in enumerate(zip(stacks, columns, strict=True)):
            name = next(filter(None, map(field_headed, reversed(stack))), "")
            is_other = name in _EITHER and _mostly(
                [_EITHER[name] not in self._labels.of(cell, name) for cell in cells]
            )
            is_other = is_other and (name == "year" or _mostly(list(map(is_number, cells))))
            if name and name not in format_.columns and not (is_other and at > self._left):
                fields[at] = name
        ignored = (name for name, words in format_.count_rows.items() if "*" in words)
        for name in (*ignored, *format_.only_rows, *format_.skip_rows):
            wanted = int(name[1:]) if re.fullmatch(r"#\d+", name) else name
            if (found := position_of(wanted, table.headers)) is not None:
                fields.setdefault(found, "")
        for name, wanted in format_.columns.items():
            if (found := position_of(wanted, table.headers)) is not None:
                known = WORDS.named(name)
                fields[found] = "direction" if name == "quantity" else known.name if known else ""
            elif wanted:
                columns_found = listed(_filled(table.headers), most=30)
                raise UnreadableError("no-such-column", value=str(wanted), columns=columns_found)
        return fields

    def _are_labels(self, cells: _Row, keys: set[str]) -> bool:
        labels = ({} if is_number(cell) else self._labels.of(cell) for cell in cells)
        return _mostly([bool(keys & set(each)) and "unknown" not in each for each in labels])


def _is_harmless(header: str) -> bool:
    is_description = any(m.field.name == "description" for m in matches_of(header, WORDS))
    return is_description or has_word(header, "remarks", "descriptions", "stock", "bare_stock")
