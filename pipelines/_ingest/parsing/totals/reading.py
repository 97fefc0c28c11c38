"""Reads a text file or a sheet of totals into records and rejects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from math import isnan
from pathlib import Path, PurePosixPath
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import arrow, texts
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, field_label, listed
from pipelines._ingest.parsing.files.containers import RawTable
from pipelines._ingest.parsing.files.split_rows import Rows
from pipelines._ingest.parsing.format_votes import FormatVotes
from pipelines._ingest.parsing.kinds.row_kinds import BY_FORMATS, RowKinds
from pipelines._ingest.parsing.layout.columns import Slot, column_choice
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_row import TableHeader, sample_of
from pipelines._ingest.parsing.layout.layouts import Layout
from pipelines._ingest.parsing.meaning.other_logs import other_log, refuse_other_log
from pipelines._ingest.parsing.parquet_output import INSTANT, REJECT_SCHEMA, Writer, record_schema
from pipelines._ingest.parsing.rows.blocks import Block, TableState
from pipelines._ingest.parsing.rows.truncated_row import cut_row
from pipelines._ingest.parsing.small_table import all_rows, split_whole
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.parsing.totals.amounts import (
    Amount,
    Cell,
    RejectedError,
    is_checked_sum,
    only_rises,
    total_of,
    turn_outflows,
)
from pipelines._ingest.parsing.totals.labels import (
    PLANS,
    UNCLEAR,
    VOLUME,
    WORDS,
    Label,
    Labels,
    merged,
)
from pipelines._ingest.parsing.totals.tables import Sheet, Table
from pipelines._ingest.parsing.values.name_matching import tidy
from pipelines._ingest.parsing.values.numbers import Kind, NumberStyle, is_number, parse_numbers
from pipelines._ingest.parsing.values.time_patterns import time_kind
from pipelines._ingest.parsing.values.times import SECOND
from pipelines._ingest.sources.file_reading import LogFile
from pipelines._ingest.sources.row_words import has_word, is_only
from pipelines._ingest.sources.vocabulary import common

_SAMPLE_ROWS = 200
_MOST_WORDS = 6
_LONGEST_VALUE = 80
_NUMPY = {pa.int32(): np.int32, pa.float64(): np.float64, pa.bool_(): np.bool_, INSTANT: np.int64}
_NOT_ACTUAL = (*PLANS, "estimates", "means", "meter_readings", "running_sums")
_ACTUAL = Choice(Text("reading.as-actual"), {"read_as": "entries"})
_Row = dict[str, Any]


def read_totals(
    stem: Path, raw: RawTable, headings: Sequence[str], context: ReadingContext, log: LogFile
) -> TableReading | None:
    """Read a sheet's totals; None if it is empty."""
    labels = Labels(context)
    sample = _sample(raw, labels)
    first = next(sample.tables(), None)
    is_daily = first and _is_daily(first, sample, labels)
    if is_daily or not (first and first.amounts):
        refuse_other_log(headings, context)
    if first and is_daily and not context.format.read_as:
        raise other_log("throughput", list(filter(None, first.headers)))
    rows = all_rows(raw)
    sheet = Sheet(rows.cells(len(rows)), labels)
    tables = list(sheet.tables())
    for table in tables:
        _ask_about_columns(table, sheet)
    if any(table.amounts for table in tables):
        if not context.format.read_as:
            _ask_if_actual(sheet, tables, raw.name or "", context.format.files)
        return _Reader(raw, rows, tables, labels, log).read(stem)
    if not any(tidy(cell) for row in sheet.rows for cell in row):
        return None
    error = UnreadableError("no-totals")
    error.holds_no_records = not any(is_number(cell) for row in sheet.rows for cell in row[1:])
    raise error


def totals_in(raw: RawTable, context: ReadingContext, *, is_undated: bool) -> list[str]:
    """Return the headings of a table of totals that lies in another log's folder.

    Sums with dates are rows of that log, unless ``is_undated`` says that it found none.
    """
    labels = Labels(context)
    sheet = _sample(raw, labels)
    table = next(sheet.tables(), None)
    if not (table and table.amounts and table.rows) or _is_daily(table, sheet, labels):
        return []
    rows = [sheet.rows[at] for at in table.rows]
    keys = {tuple(row[at] for at in table.fields) for row in rows}
    dated = [*table.unknown, *(() if is_undated else table.fields)]
    has_dates = any(time_kind(row[at]) in ("day", "month", "count") for row in rows for at in dated)
    has_dates |= not is_undated and {"year", "month"} <= set(table.fields.values())
    return [] if has_dates or 2 * len(keys) <= len(rows) else list(filter(None, table.headers))


def _sample(raw: RawTable, labels: Labels) -> Sheet:
    return Sheet(split_whole(raw, sample_of(raw)).cells(_SAMPLE_ROWS), labels)


def _is_daily(table: Table, sheet: Sheet, labels: Labels) -> bool:
    """Whether the rows are dated within the months, as movements are."""
    return any(
        sum("day" in labels.of(sheet.rows[row][at], field) for row in table.rows)
        >= max(len(table.rows) / 2, 2)
        for at, field in table.fields.items()
    )


def _ask_about_columns(table: Table, sheet: Sheet) -> None:
    """Ask about the columns that are not understood, as they could change what a total means."""
    if not table.unknown:
        return
    at, names = table.unknown[0], [Slot(at, table.headers[at]).label for at in table.unknown]
    words = list(dict.fromkeys(tidy(sheet.rows[row][at]) for row in table.rows))
    unused = Text("reading.columns-unused", columns=listed(names))
    choices = [Choice(unused, {"count_rows": {name: ["*"] for name in names}})]
    if is_number(next(filter(None, words))):
        for way in ("in", "out") if table.headers[at] else ():
            text = Text("reading.column-is", column=names[0], field=field_label(f"volume_{way}"))
            choices.append(Choice(text, {"words": {names[0]: way}}))
        fields = ["value", "tank", "year"]
    else:
        for word in words if 1 < len(words) <= _MOST_WORDS else ():
            text = Text("reading.word-only", word=word)
            choices.append(Choice(text, {"only_rows": {names[0]: [word]}}))
        fields = ["period", "subject", "reference"]
    choices += [column_choice(WORDS.fields[name], at, table.headers) for name in fields]
    raise UnreadableError("unknown-columns", choices=choices, column=names[0], names=listed(names))


def _ask_if_actual(sheet: Sheet, tables: list[Table], name: str, file: str) -> None:
    """Ask where a name, a title or a remark says that the amounts may not be the period's own."""
    titles, remarks = sheet.titles_and_remarks(tables)
    said = [text for text in (name, file, *titles) if has_word(text, *_NOT_ACTUAL)]
    said += [text for text in remarks if any(is_only(text, each) for each in _NOT_ACTUAL)]
    if said:
        error = UnreadableError("not-actual", choices=[_ACTUAL], value=tidy(said[0]))
        # A sheet named "Budget" may lie beside the one that counts.
        error.holds_no_records = any(is_only(name, each) for each in PLANS)
        raise error


class _Reader:
    def __init__(
        self, raw: RawTable, rows: Rows, tables: list[Table], labels: Labels, log: LogFile
    ) -> None:
        self.raw, self.rows, self.tables, self.labels = raw, rows, tables, labels
        self.context = context = labels.context
        first = tables[0]
        layouts = [Layout({"value": Slot(at, first.headers[at])}) for at in first.amounts]
        line = int(rows.lines[first.at]) if first.at < len(rows) else None
        header = TableHeader(rows.separator, first.headers, line, layouts or [Layout({})], {}, None)
        is_text = raw.encoding is not None
        is_open = log.may_be_cut and is_text and not raw.is_packed
        self.state = TableState(context, header, raw.name, FormatVotes(), is_open, is_text)
        self.texts = rows.text(np.arange(len(rows))).to_pylist()
        path = PurePosixPath(context.format.files)
        names = [*path.parts[1:-1], path.stem, *(raw.name or "").split("/")]
        self.named: Label = {k: v for name in names for k, v in labels.in_title(name).items()}
        constants = context.format.constants.items()
        self.stated = merged(labels.of(text, name) for name, text in constants if name != "dates")

    def read(self, stem: Path) -> TableReading:
        body = np.isin(np.arange(len(self.rows)), [at for t in self.tables for at in t.rows])
        struck = {(row + self.raw.first_line, at) for row, at in self.raw.struck_cells()}
        columns = {at for table in self.tables for at in table.amounts}
        self.state.struck_lines = sorted({line for line, at in struck if at in columns})
        block = Block(self.rows, self.state)
        unwanted = body & RowKinds(block, body).unwanted
        self.state.skip(BY_FORMATS, unwanted)
        self.state.struck_rows = self.state.struck_lines
        faults = {"cut-off": cut_row(block, body)}
        by_table = [list(self._amounts(table, unwanted)) for table in self.tables]
        self._fill_numbers([amount for amounts in by_table for amount in amounts])
        records: list[_Row] = []
        rejects: dict[object, _Row] = {}
        layouts: list[Layout] = []
        for table, amounts in zip(self.tables, by_table, strict=True):
            faults["extra-fields"] = self.rows.overflows(len(table.headers))
            self._settle_months(amounts)
            turn_outflows(amounts)
            if only_rises(amounts) and not self.context.format.read_as:
                raise UnreadableError("months-only-rise", choices=[_ACTUAL])
            totals = []
            for amount in (each for each in amounts if each.fault != "empty"):
                fault = next((key for key, rows in faults.items() if rows[amount.row]), None)
                try:
                    if fault := fault or amount.fault:
                        raise RejectedError(fault, amount.cell)
                    if amount.is_sum and is_checked_sum(amount, amounts):
                        self.state.skip("sums of other amounts", np.ones(1, bool))
                    else:
                        totals.append((amount, total_of(amount, self.context)))
                except RejectedError as error:
                    # One unknown tank is one fault, however many months stand beside it.
                    key = amount.row, error.reason, error.cell.header, amount.get("year")
                    rejects.setdefault(key, self._reject(amount, error))
            records += [self._place(amount) | total for amount, total in totals]
            layouts += _layouts(table, totals)
        self.state.header = replace(self.state.header, layouts=layouts or [Layout({})])
        part = TableReading(
            self.raw, self.state, stem.with_suffix(".records"), stem.with_suffix(".rejects")
        )
        part.records = _write(part.records_file, record_schema("totals"), records)
        part.rejects = _write(part.rejects_file, REJECT_SCHEMA, list(rejects.values()))
        part.found, times = part.records + part.rejects, [each["time"] for each in records]
        part.span = [min(times), max(times)] if times else []
        part.segment_span, part.subjects = part.span, {each["subject"] for each in records}
        return part

    def _amounts(self, table: Table, unwanted: Any) -> Iterator[Amount]:
        """Yield each cell of the columns of amounts, with all that labels it."""
        labelled = {at: self.rows.column(at).to_pylist() for at in table.fields}
        written = {at: self.rows.own_cells(at).to_pylist() for at in table.amounts}
        beside = {
            row: [
                self._cell(Slot(at, table.headers[at]).label, labelled[at][row], field)
                for at, field in table.fields.items()
            ]
            for row in table.rows
            if not unwanted[row]
        }
        # Where the rows name their subjects, a title does not speak for a row that names none.
        has_subjects = any("subject" in cell.label for cells in beside.values() for cell in cells)
        for row, cells in beside.items():
            if any("aside" in cell.label for cell in cells):
                self.state.skip("budgets, means and comparisons", np.ones(1, bool))
                continue
            found = (self.named | table.rows[row]).items()
            around = {k: v for k, v in found if not (has_subjects and k == "subject")}
            around |= {k: v for k, v in self.stated.items() if around.get(k, UNCLEAR) == UNCLEAR}
            # Under the months, a bare "Year" or no label at all marks their sum.
            is_sum = any("sum" in c.label for c in cells) or not any(c.label for c in cells)
            for at, heading in table.amounts.items():
                cell = Cell(Slot(at, table.headers[at]).label, written[at][row], "", heading)
                own = merged([*(each.label for each in cells), heading])
                yield Amount(row, at, cell, cells, own, around, is_sum and bool(cells))

    def _cell(self, header: str, text: str, field: str) -> Cell:
        label = {} if field in ("reference", "use") else self.labels.of(text, field)
        return Cell(header, tidy(text), field, label)

    def _fill_numbers(self, amounts: list[Amount]) -> None:
        """Read all amounts with one decimal sign."""
        format_, votes = self.context.format, self.state.format_votes
        missing = {str(word).casefold() for word in (*common().unknown_values, *format_.missing)}
        cells = ["" if tidy(a.cell.text).casefold() in missing else a.cell.text for a in amounts]
        header = next((each.cell.header for each in amounts), "")
        style = NumberStyle(header, self.rows.separator, format_.decimal_sign)
        numbers = parse_numbers(texts(cells), style, votes)
        votes.result()
        units = numbers.units.texts().to_pylist() if numbers.units else [""] * len(cells)
        unsaved = {at: self.rows.unsaved_formulas(at) for at in {a.column for a in amounts}}
        for amount, value, kind, unit in zip(
            amounts, numbers.values, numbers.kinds, units, strict=True
        ):
            amount.number, amount.unit = float(value), unit or ""
            if kind == Kind.EMPTY:
                is_lost = unsaved[amount.column][amount.row] and not amount.is_sum
                amount.fault = "unsaved-formula" if is_lost else "empty"
            elif isnan(value):
                amount.fault = "unlike-column" if kind > Kind.DURATION else "not-a-number"
            elif kind == Kind.DURATION:
                amount.unit = "h"

    def _settle_months(self, amounts: list[Amount]) -> None:
        """Ask whether amounts are of a year or a month, where a date or a name allows both."""
        dated = [each for each in amounts if each.own.get("month")]
        doubted = dated if all("edge" in each.own for each in dated) else []
        for each in amounts:
            if "year" in each.own and "month" not in each.own and each.get("month"):
                if each.text_of("period") or each.get("month") == UNCLEAR:
                    each.own["month"] = ""
                else:
                    doubted.append(each)
        answer = self.context.format.constants.get("dates")
        if doubted and not answer:
            choices = [
                Choice(Text(f"reading.as-{dates}"), {"constants": {"dates": dates}})
                for dates in ("years", "months")
            ]
            period = f"{doubted[0].get('year')}-{doubted[0].get('month')}"
            raise UnreadableError("year-or-month", choices=choices, value=period)
        for each in doubted if answer == "years" else ():
            each.own["month"] = ""

    def _place(self, amount: Amount) -> _Row:
        return {
            "sheet": self.raw.name,
            "line": int(self.rows.lines[amount.row]),
            "time": amount.first_day and _midnight(amount.first_day, self.context.timezone),
            "has_time_of_day": False,
            "row_text": self.texts[amount.row],
        }

    def _reject(self, amount: Amount, error: RejectedError) -> _Row:
        return self._place(amount) | {
            "reason": f"reading.{error.reason}",
            "field": error.cell.header,
            "value": tidy(error.cell.text)[:_LONGEST_VALUE],
            "subject": amount.own.get("subject", "").strip(UNCLEAR) or None,
        }


def _midnight(day: date, timezone: str) -> int:
    return int(datetime.combine(day, time(), ZoneInfo(timezone)).timestamp()) * SECOND


def _layouts(table: Table, totals: list[tuple[Amount, _Row]]) -> Iterator[Layout]:
    """Describe each column of amounts for ``check``, with what holds for all its rows."""
    labels = {name or "label": Slot(at, table.headers[at]) for at, name in table.fields.items()}
    for at in table.amounts:
        own = [each | {"unit": a.get("unit")} for a, each in totals if a.column == at]
        keys = ("unit", "period", "subject", "quantity")
        same = {key: own[0][key] for key in keys if len({each[key] for each in own}) == 1}
        slot = Slot(at, table.headers[at], WORDS.unit(VOLUME, same.pop("unit", "")))
        yield Layout(labels | {"value": slot}, same, "value")


def _write(path: Path, schema: Any, rows: list[_Row]) -> int:
    def column(name: str, kind: Any) -> Any:
        values = [row.get(name) for row in rows]
        if kind == pa.string():
            return texts(values)
        is_known = np.array([value is not None for value in values], bool)
        return arrow(np.array([value or 0 for value in values], _NUMPY[kind]), is_known, kind)

    with Writer(path, schema) as writer:
        if rows:
            arrays = [column(each.name, each.type) for each in schema]
            writer.write([pa.Table.from_arrays(arrays, schema=schema)])
    return len(rows)
