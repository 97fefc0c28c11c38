"""Sorts the steps of the declared lines by equation, and names the case that each one is."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from pipelines._emissions.declaration.model import Line
from pipelines._reports.document.calculations.equations import unit_of
from pipelines._reports.document.calculations.steps import Step, is_partial_sum, template
from pipelines._reports.document.context import DocumentContext
from voc_formulas import Traced

# A filing stays readable; the workbook holds every step.
_MOST_STEPS_OF_A_CHAPTER = 1200
_MOST_TERMS = 100
_MOST_LINES_NAMED = 3


@dataclass(frozen=True)
class Use:
    """What a step is used for. Each field holds only what all its users have in common."""

    lines: int
    """A bit for each line, by its place."""
    what: str
    when: str
    is_benzene: bool = False

    def merged(self, other: "Use") -> "Use":
        return Use(
            self.lines | other.lines,
            self.what if self.what == other.what else "",
            self.when if self.when == other.when else "",
            self.is_benzene and other.is_benzene,
        )


@dataclass(frozen=True)
class Sum:
    """The terms of a sum, which all have the same form."""

    shown: list[Traced]
    further: list[Traced]


@dataclass
class Equation:
    number: int
    chapter: str
    """The first that uses it."""
    steps: list[int] = field(default_factory=list)


class Cases:
    def __init__(self, context: DocumentContext) -> None:
        self._context, self._steps = context, context.steps
        self._sums: dict[int, Sum | None] = {}
        self.equations: dict[object, Equation] = {}
        self.lines: list[Line] = []
        """Those whose calculation is printed."""
        self.equation_of: dict[int, Equation] = {}
        self.uses: dict[int, Use] = {}
        chapters = context.declaration.chapters
        self._with_worked = {chapter.number for chapter in chapters if chapter.worked}
        lines = [x for x in context.declaration.lines if x.chapter not in self._with_worked]
        lines += [case for chapter in chapters for case in chapter.worked]
        order = {chapter.number: place for place, chapter in enumerate(chapters)}
        reached = dict(self._within_budget(lines))
        for line in sorted(lines, key=lambda line: order[line.chapter]):
            if line.id in reached:
                self._add(line, reached[line.id])
        self._hand_down_uses({n for numbers in reached.values() for n in numbers})
        self._titles = Counter(context.wording.titles[line.id] for line in self.lines)

    def roots(self, line: Line) -> list[int]:
        """Return the steps of a line's results, passing over those that only rename a value."""
        return [self.resolved(number) for number in results_of(self._context, line)]

    def resolved(self, number: int) -> int:
        while _only_renames(self._steps[number]):
            number = self._steps[number].inputs[0]
        return number

    def sum_of(self, number: int) -> Sum | None:
        """Return a step's terms, if it is a sum of terms of one form."""
        if number not in self._sums:
            node = self._steps[number].node
            terms = list(_terms(node)) if node.operation == "sum" else []
            is_uniform = len(terms) > 1 and len(set(map(_form, terms))) == 1
            found = Sum(terms[:_MOST_TERMS], terms[_MOST_TERMS:])
            self._sums[number] = found if is_uniform and inputs_of(terms[0]) else None
        return self._sums[number]

    def label(self, use: Use) -> str:
        say, lines = self._context.wording, self._lines_of(use)
        names = [self._line_title(line) for line in lines[:_MOST_LINES_NAMED]]
        if len(lines) > _MOST_LINES_NAMED:
            names[1:] = [say("others", count=len(lines) - 1)]
        what = "" if any(line.id.endswith(use.what) for line in lines) else say.subject(use.what)
        what = "" if any(name.endswith(f"({what})") for name in names) else what
        benzene = say("benzene") if use.is_benzene else ""
        return ", ".join(dict.fromkeys(filter(None, (*names, what, use.when, benzene))))

    def unit(self, use: Use) -> str:
        """Return the id of the one piece of equipment that a case is about, if there is one."""
        units = {unit_of(line.id) for line in self._lines_of(use)}
        return unit_of(use.what) or (units.pop() if len(units) == 1 else "")

    def refined(self, use: Use, node: Traced) -> Use:
        what, when = self._context.wording.split_detail(node.detail)
        return Use(use.lines, what or use.what, when or use.when, use.is_benzene)

    def _lines_of(self, use: Use) -> list[Line]:
        bits = bin(use.lines)[:1:-1]
        lines = [line for line, bit in zip(self.lines, bits, strict=False) if bit == "1"]
        return [line for line in lines if line.chapter not in self._with_worked] or lines

    def _line_title(self, line: Line) -> str:
        titles = self._context.wording.titles
        title = titles[line.id]
        return f"{title} ({titles[line.section]})" if self._titles[title] > 1 else title

    def _inputs(self, number: int) -> Sequence[int]:
        if found := self.sum_of(number):
            return [self._steps.number(each) for term in found.shown for each in inputs_of(term)]
        return self._steps[number].inputs

    def _within_budget(self, lines: list[Line]) -> Iterator[tuple[str, list[int]]]:
        """Yield the steps to print by line. If not all fit, prefer measured, then large lines."""
        printed: dict[str, set[int]] = {}
        for line in sorted(
            lines, key=lambda line: (line.basis != "measured", -(line.voc_kg.value or 0))
        ):
            of_chapter = printed.setdefault(line.chapter, set())
            if len(of_chapter) <= _MOST_STEPS_OF_A_CHAPTER:
                numbers = self._steps.below(self.roots(line), self._inputs)
                of_chapter.update(numbers)
                yield line.id, numbers

    def _add(self, line: Line, numbers: list[int]) -> None:
        roots = self.roots(line)
        for place, number in enumerate(roots, start=1):
            is_benzene = place == len(roots) > 1 and line.benzene_kg is not None
            use = Use(1 << len(self.lines), "", "", is_benzene)
            self.uses[number] = self.uses.get(number, use).merged(use)
        self.lines.append(line)
        for number in numbers:
            step = self._steps[number]
            is_printed = (step.inputs and not _only_renames(step)) or number in roots
            if is_printed and number not in self.equation_of:
                new = Equation(len(self.equations) + 1, line.chapter)
                # A worked case is not mixed with the declared lines of another chapter.
                key = self._key(number), line.chapter in self._with_worked and line.chapter
                self.equation_of[number] = self.equations.setdefault(key, new)
                self.equation_of[number].steps.append(number)

    def _key(self, number: int) -> object:
        step = self._steps[number]
        node = step.node
        if not step.inputs:
            return node.name
        if found := self.sum_of(number):
            return node.name, node.source, _form(found.shown[0]), inputs_of(found.shown[0])[0].name
        return node.name, node.source, step.spreadsheet, tuple(each.name for each in node.inputs)

    def _hand_down_uses(self, numbers: set[int]) -> None:
        # A step's number is higher than those of its inputs.
        for number in sorted(numbers, reverse=True):
            self.uses[number] = use = self.refined(self.uses[number], self._steps[number].node)
            for each in self._inputs(number):
                self.uses[each] = self.uses.get(each, use).merged(use)


def results_of(context: DocumentContext, line: Line) -> list[int]:
    """Return the step numbers of a line's VOC, replaced VOC and benzene."""
    masses = (line.voc_kg, line.replaced_voc_kg, line.benzene_kg)
    return [context.steps.number(mass) for mass in masses if mass is not None and mass.name]


def inputs_of(term: Traced) -> tuple[Traced, ...]:
    return (term,) if term.name else term.inputs


def _terms(node: Traced) -> Iterator[Traced]:
    for operand in node.operands:
        yield from _terms(operand) if is_partial_sum(operand) else [operand]


def _form(term: Traced) -> tuple[str, tuple[str, ...]]:
    return "" if term.name else template(term), tuple(each.unit for each in inputs_of(term))


def _only_renames(step: Step) -> bool:
    return step.spreadsheet == "{0}" and step.node.name in ("voc_kg", "benzene_kg")
