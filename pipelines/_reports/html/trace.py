"""Builds the size-limited data with which the page traces a figure to its log lines."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias

from pipelines._reports.document.calculations.equations import (
    equation,
    symbol_runs,
    symbols_of_inputs,
)
from pipelines._reports.document.model import Document
from pipelines._reports.document.wording import Wording, line_count, printable
from voc_formulas import FileRows, LogRows, Traced

RawLines: TypeAlias = Callable[[FileRows], dict[int, str]]
"""Gives the text of the named lines, by their number."""

_MOST_STEP_BYTES = 600_000
_FIRST_STEPS_OF_A_LINE = 250
_MOST_TEXT_BYTES = 350_000
_MOST_LINES = 5000
_MOST_LINES_OF_A_FIGURE = 400
_LONGEST_LINE = 240
_Version = tuple[str, str, str | None]
_compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def trace_json(document: Document, raw_lines: RawLines | None) -> str:
    """Return the trace data as JSON that is safe inside a script element."""
    steps = _steps(document)
    logged = {
        number: source
        for number in steps
        if isinstance(source := document.steps[number].node.source, LogRows) and source.files
    }
    quota = min(max(_MOST_LINES // max(len(logged), 1), 1), _MOST_LINES_OF_A_FIGURE)
    cited = {n: list(islice(_each_line(rows.files), quota)) for n, rows in logged.items()}
    texts = _texts(cited.values(), raw_lines)
    places = {version: place for place, version in enumerate(texts)}
    for number, lines in cited.items():
        by_file: dict[int, list[int]] = defaultdict(list)
        for version, line in lines:
            by_file[places[version]].append(line)
        steps[number]["rows"] = list(by_file.items())
        if len(lines) < (count := line_count(logged[number].files)):
            steps[number]["note"] = document.wording("lines_shown", shown=len(lines), count=count)
    files = [
        {"name": document.wording.place(file, sheet), "sha256": sha256, "lines": lines}
        for (file, sha256, sheet), lines in texts.items()
    ]
    trace = {"steps": steps, "files": files, "ends": document.wording("trace_ends")}
    return _compact(trace).replace("<", "\\u003c")


def _steps(document: Document) -> dict[int, dict[str, Any]]:
    found: dict[int, dict[str, Any]] = {}
    size = 0
    for number in _by_importance(document):
        if size > _MOST_STEP_BYTES:
            break
        if number not in found:
            step = document.steps[number]
            found[number] = _entry(step.node, step.inputs, document.wording)
            size += len(_compact(found[number]).encode())
    return found


def _by_importance(document: Document) -> Iterator[int]:
    """Yield step numbers: the total to its lines, the largest lines' inputs, then the rest."""
    steps = document.steps
    lines = {number for line in document.line_steps for number in line.steps}
    figures = [c.step for row in document.lines.rows for c in row.cells if c.step is not None]
    yield from steps.below(figures, lambda n: () if n in lines else steps[n].inputs)
    for number in sorted(lines, key=lambda n: (-(steps[n].node.value or 0), n)):
        yield from steps.below([number])[:_FIRST_STEPS_OF_A_LINE]
    yield from reversed(range(len(steps.all)))


def _entry(node: Traced, inputs: tuple[int, ...], say: Wording) -> dict[str, Any]:
    value = say("unknown") if node.value is None else f"{say.given(node)}\u00a0{node.unit}".strip()
    entry: dict[str, Any] = {"title": say.title(node), "value": value}
    if source := say.source(node, in_full=True):
        entry["source"] = source
    if inputs:
        entry["symbol"], entry["sides"] = symbol_runs(node.symbol), equation(node, say)
        entry["inputs"] = list(zip(inputs, symbols_of_inputs(node), strict=True))
    return entry


def _each_line(files: Iterable[FileRows]) -> Iterator[tuple[_Version, int]]:
    for rows in files:
        for first, last in rows.lines:
            yield from (((rows.file, rows.sha256, rows.sheet), n) for n in range(first, last + 1))


def _texts(
    cited: Iterable[list[tuple[_Version, int]]], raw_lines: RawLines | None
) -> dict[_Version, dict[int, str]]:
    """Read the cited lines, each file once, and truncate long ones to fit the size limit."""
    wanted: dict[_Version, set[int]] = defaultdict(set)
    for lines in cited:
        for version, line in lines:
            wanted[version].add(line)
    texts = {
        (file, sha256, sheet): raw_lines(FileRows.of(file, sha256, lines, sheet))
        if raw_lines
        else {}
        for (file, sha256, sheet), lines in wanted.items()
    }
    sizes = [len(text.encode()) for lines in texts.values() for text in lines.values()]
    longest = _LONGEST_LINE
    while longest > 40 and sum(min(size, longest) for size in sizes) > _MOST_TEXT_BYTES:
        longest -= 20
    return {
        version: {
            n: _cut(printable(text.rstrip("\r")), longest) for n, text in sorted(lines.items())
        }
        for version, lines in texts.items()
    }


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[:longest] + "…"
