"""A chapter's calculations: what its lines share, each line, then the method's constants."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines._emissions.declaration.model import Line
from pipelines._reports.document.context import Desk
from pipelines._reports.document.equations import (
    equation,
    is_long_sum,
    symbol_runs,
    symbols_of_inputs,
)
from pipelines._reports.document.model import Block, Paragraph, Term, Working
from pipelines._reports.document.results import lines_table
from pipelines._reports.document.steps import Step, is_partial_sum
from voc_formulas import Citation

# A filing stays readable; the workbook holds every step.
_MOST_STEPS_OF_A_LINE = 150
_MOST_STEPS_OF_A_CHAPTER = 900


def workings(desk: Desk, lines: list[Line]) -> Iterator[Block]:
    steps, say = desk.steps, desk.wording
    roots = {line.id: results_of(desk, line) for line in lines}
    reached = _within_budget(desk, lines, roots)
    uses = Counter(number for numbers in reached.values() for number in numbers)
    results = {number for line_id in reached for number in roots[line_id]}
    results |= {steps[n].inputs[0] for n in results if _only_renames(steps[n])}
    constants = {n: None for n in uses if _is_constant(steps[n]) and n not in results}
    shared = {n: None for n in uses if uses[n] > 1 and n not in constants and n not in results}
    if shared:
        yield _working(desk, say("shared_values"), list(shared))
    for line in lines:
        if line.id in reached:
            own = [n for n in reached[line.id] if n not in shared and n not in constants]
            yield _working(desk, say.show(line.title), own, line)
    if constants:
        yield _working(desk, say("constants"), list(constants))
    if rest := [line for line in lines if line.id not in reached]:
        yield Paragraph(say("further_lines", count=len(rest)), "quiet")
        yield lines_table(desk, rest)


def _is_constant(step: Step) -> bool:
    return isinstance(step.node.source, Citation) and not step.inputs


def _only_renames(step: Step) -> bool:
    return step.spreadsheet == "{0}" and step.node.name in ("voc_kg", "benzene_kg")


def results_of(desk: Desk, line: Line) -> list[int]:
    masses = (line.voc_kg, line.replaced_voc_kg, line.benzene_kg)
    return [desk.steps.number(mass) for mass in masses if mass is not None and mass.name]


def _within_budget(
    desk: Desk, lines: list[Line], roots: dict[str, list[int]]
) -> dict[str, list[int]]:
    """The steps of the lines that are worked out: where not all fit, the largest lines."""
    reached: dict[str, list[int]] = {}
    printed: set[int] = set()
    for line in sorted(
        lines, key=lambda line: (line.basis != "measured", -(line.voc_kg.value or 0))
    ):
        if len(printed) > _MOST_STEPS_OF_A_CHAPTER:
            break
        reached[line.id] = _printed_steps(desk, roots[line.id])
        printed.update(reached[line.id])
    return {line.id: reached[line.id] for line in lines if line.id in reached}


def _printed_steps(desk: Desk, roots: list[int]) -> list[int]:
    """Of a long sum, such as a year's loads, the first calculated term stands for the others."""

    def follow(step: Step) -> Sequence[int]:
        is_in_parts = any(is_partial_sum(desk.steps[n].node) for n in step.inputs[:1])
        if not is_long_sum(step.node) and not is_in_parts:
            return step.inputs
        first = [n for n in step.inputs if desk.steps[n].inputs][:1]
        return [n for n in step.inputs if n in first or not desk.steps[n].inputs]

    return desk.steps.below(roots, follow)[:_MOST_STEPS_OF_A_LINE]


def _working(desk: Desk, title: str, numbers: list[int], line: Line | None = None) -> Working:
    numbers = [number for number in numbers if not _only_renames(desk.steps[number])]
    # A value goes by the symbol that it has in the first equation to use it.
    symbols: dict[int, str] = {}
    for step in (desk.steps[number] for number in reversed(numbers)):
        symbols |= zip(step.inputs, symbols_of_inputs(step.node), strict=True)
    terms = [_term(desk, n, symbols.get(n, ""), line.id if line else "") for n in numbers]
    if line and line.benzene_kg is not None:
        terms = list(_with_benzene_named(desk, line, numbers, terms))
    equations = [term for term in terms if term.in_symbols]
    givens = [term for term in terms if not term.in_symbols]
    if line is None:
        return Working(title, None, equations, givens)
    roots = results_of(desk, line)
    left = len(desk.steps.below(roots)) - len(_printed_steps(desk, roots))
    note = desk.wording("further_steps", count=left) if left > 0 else ""
    return Working(title, desk.mass(line.voc_kg), equations, givens, _measurement(desk, line), note)


def _with_benzene_named(
    desk: Desk, line: Line, numbers: list[int], terms: list[Term]
) -> Iterator[Term]:
    """A formula that serves both masses has one title, which would not tell them apart."""
    masses = [mass for mass in (line.voc_kg, line.replaced_voc_kg) if mass is not None]
    of_voc = set(desk.steps.below(map(desk.steps.number, masses)))
    for number, term in zip(numbers, terms, strict=True):
        is_plain = number in of_voc or "benzene" in desk.steps[number].node.name
        title = f"{term.title} – {desk.wording('benzene')}"
        yield term if is_plain or not term.in_symbols else replace(term, title=title)


def _measurement(desk: Desk, line: Line) -> str:
    if line.replaced_voc_kg is None:
        return ""
    calculated = desk.mass(line.replaced_voc_kg)
    mass = calculated.text + ("" if calculated.value is None else "\u00a0kg")
    return desk.wording("measured_note", reference=line.reference, calculated=mass)


def _term(desk: Desk, number: int, symbol: str, line_id: str) -> Term:
    step, say = desk.steps[number], desk.wording
    node = step.node
    sides = equation(node, say) if step.inputs else ([], [])
    title, unit = say.title(node, line_id), "" if node.value is None else node.unit
    return Term(
        symbol_runs(symbol or node.symbol), title, desk.cell(node), unit, say.source(node), *sides
    )
