"""A chapter's calculations: what its lines share, each line, then the method's constants."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines._emissions.declaration.model import Line
from pipelines._reports.document.context import DocumentContext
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


def workings(context: DocumentContext, lines: list[Line]) -> Iterator[Block]:
    """Yield the blocks that show how these lines are calculated."""
    steps, say = context.steps, context.wording
    roots = {line.id: results_of(context, line) for line in lines}
    reached = _within_budget(context, lines, roots)
    uses = Counter(number for numbers in reached.values() for number in numbers)
    results = {number for line_id in reached for number in roots[line_id]}
    results |= {steps[n].inputs[0] for n in results if _only_renames(steps[n])}
    constants = {n: None for n in uses if _is_constant(steps[n]) and n not in results}
    shared = {n: None for n in uses if uses[n] > 1 and n not in constants and n not in results}
    if shared:
        yield _working(context, say("shared_values"), list(shared))
    for line in lines:
        if line.id in reached:
            own = [n for n in reached[line.id] if n not in shared and n not in constants]
            yield _working(context, say.show(line.title), own, line)
    if constants:
        yield _working(context, say("constants"), list(constants))
    if rest := [line for line in lines if line.id not in reached]:
        yield Paragraph(say("further_lines", count=len(rest)), "quiet")
        yield lines_table(context, rest)


def _is_constant(step: Step) -> bool:
    return isinstance(step.node.source, Citation) and not step.inputs


def _only_renames(step: Step) -> bool:
    return step.spreadsheet == "{0}" and step.node.name in ("voc_kg", "benzene_kg")


def results_of(context: DocumentContext, line: Line) -> list[int]:
    """Return the step numbers of a line's VOC, replaced VOC and benzene."""
    masses = (line.voc_kg, line.replaced_voc_kg, line.benzene_kg)
    return [context.steps.number(mass) for mass in masses if mass is not None and mass.name]


def _within_budget(
    context: DocumentContext, lines: list[Line], roots: dict[str, list[int]]
) -> dict[str, list[int]]:
    """Return the steps to print by line. If not all fit, prefer measured, then large lines."""
    reached: dict[str, list[int]] = {}
    printed: set[int] = set()
    for line in sorted(
        lines, key=lambda line: (line.basis != "measured", -(line.voc_kg.value or 0))
    ):
        if len(printed) > _MOST_STEPS_OF_A_CHAPTER:
            break
        reached[line.id] = _printed_steps(context, roots[line.id])
        printed.update(reached[line.id])
    return {line.id: reached[line.id] for line in lines if line.id in reached}


def _printed_steps(context: DocumentContext, roots: list[int]) -> list[int]:
    """Return the steps to print, expanding only the first calculated term of a long sum."""

    def follow(step: Step) -> Sequence[int]:
        is_in_parts = any(is_partial_sum(context.steps[n].node) for n in step.inputs[:1])
        if not is_long_sum(step.node) and not is_in_parts:
            return step.inputs
        first = [n for n in step.inputs if context.steps[n].inputs][:1]
        return [n for n in step.inputs if n in first or not context.steps[n].inputs]

    return context.steps.below(roots, follow)[:_MOST_STEPS_OF_A_LINE]


def _working(
    context: DocumentContext, title: str, numbers: list[int], line: Line | None = None
) -> Working:
    numbers = [number for number in numbers if not _only_renames(context.steps[number])]
    # A value goes by the symbol that it has in the first equation to use it.
    symbols: dict[int, str] = {}
    for step in (context.steps[number] for number in reversed(numbers)):
        symbols |= zip(step.inputs, symbols_of_inputs(step.node), strict=True)
    terms = [_term(context, n, symbols.get(n, ""), line.id if line else "") for n in numbers]
    if line and line.benzene_kg is not None:
        terms = list(_with_benzene_named(context, line, numbers, terms))
    equations = [term for term in terms if term.in_symbols]
    givens = [term for term in terms if not term.in_symbols]
    if line is None:
        return Working(title, None, equations, givens)
    roots = results_of(context, line)
    left = len(context.steps.below(roots)) - len(_printed_steps(context, roots))
    note = context.wording("further_steps", count=left) if left > 0 else ""
    return Working(
        title, context.mass(line.voc_kg), equations, givens, _measurement(context, line), note
    )


def _with_benzene_named(
    context: DocumentContext, line: Line, numbers: list[int], terms: list[Term]
) -> Iterator[Term]:
    """Mark the titles of benzene-only equations, which would otherwise equal the VOC ones."""
    masses = [mass for mass in (line.voc_kg, line.replaced_voc_kg) if mass is not None]
    of_voc = set(context.steps.below(map(context.steps.number, masses)))
    for number, term in zip(numbers, terms, strict=True):
        is_plain = number in of_voc or "benzene" in context.steps[number].node.name
        title = f"{term.title} – {context.wording('benzene')}"
        yield term if is_plain or not term.in_symbols else replace(term, title=title)


def _measurement(context: DocumentContext, line: Line) -> str:
    if line.replaced_voc_kg is None:
        return ""
    calculated = context.mass(line.replaced_voc_kg)
    mass = calculated.text + ("" if calculated.value is None else "\u00a0kg")
    return context.wording("measured_note", reference=line.reference, calculated=mass)


def _term(context: DocumentContext, number: int, symbol: str, line_id: str) -> Term:
    step, say = context.steps[number], context.wording
    node = step.node
    sides = equation(node, say) if step.inputs else ([], [])
    title, unit = say.title(node, line_id), "" if node.value is None else node.unit
    return Term(
        symbol_runs(symbol or node.symbol),
        title,
        context.cell(node),
        unit,
        say.source(node),
        *sides,
    )
