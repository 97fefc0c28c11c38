"""Renders a derivation tree as text."""

from collections import defaultdict
from collections.abc import Iterator

from pipelines._audit.explain.tree import Explanation, Node, citations, line_numbers
from pipelines._audit.wording import amount, counted, some

_MOST_INPUTS = 40
_MOST_RANGES = 6
_MOST_FILES = 12
_LONGEST_FORMULA = 400
_ONE_LINE_FORMULA = 70
_HASH_DIGITS = 12


def tree_text(explanation: Explanation, *, whole: bool) -> Iterator[str]:
    """Yield the lines of text that show a derivation.

    Unless it is to be ``whole``, a sum of lines stops at them and long lists are cut.
    """
    tree, writer = explanation.tree, _Writer(whole)
    yield from writer.node(tree, "", "", is_top=True)
    if "replaces" in tree:
        yield ""
        yield "The measurement replaces this calculation, which is not declared:"
        yield from writer.node(tree["replaces"], "", "", is_top=True)
    if writer.documents:
        yield from ("", "Documents:")
        yield from (f"  doc. {number}  {name}" for name, number in writer.documents.items())
    yield from _files(tree, whole)
    hints = []
    if writer.stopped_at:
        hints.append(f"Name a line, such as {writer.stopped_at}, for its derivation.")
    if writer.stopped_at or writer.has_cut:
        hints.append("--all leaves nothing out.")
    if any("text" not in cited for cited in citations(tree)):
        hints.append("--rows prints the cited lines.")
    yield from ["", " ".join(hints)] if hints else []


class _Writer:
    def __init__(self, whole: bool) -> None:
        self.whole = whole
        self.stopped_at: str | None = None
        self.has_cut = False
        self.documents: dict[str, int] = {}
        self._shown: set[int] = set()

    def node(self, node: Node, lead: str, indent: str, *, is_top: bool = False) -> Iterator[str]:
        heading = lead + _heading(node)
        parts = node.get("inputs") or node.get("rows")
        if "line_id" in node and not (is_top or self.whole):
            self.stopped_at = self.stopped_at or node["line_id"]
            yield heading
        elif not parts:
            yield heading + self._source(node)
        elif id(parts) in self._shown:
            yield f"{heading}  [as above]"
        else:
            self._shown.add(id(parts))
            yield heading + self._source(node)
            yield from (self._computed if "inputs" in node else self._logged)(node, indent)

    def _source(self, node: Node) -> str:
        if "section" not in node:
            return f"  [{node['source']}]" if "source" in node else ""
        document = node["source"].removesuffix(f", {node['section']}")
        number = self.documents.setdefault(document, len(self.documents) + 1)
        return f"  [doc. {number}, {node['section']}]"

    def _computed(self, node: Node, indent: str) -> Iterator[str]:
        yield from (f"{indent}│ = {text}" for text in self._equations(node))
        inputs = node["inputs"]
        is_long = len(inputs) > _MOST_INPUTS and not (self.whole or "line_id" in inputs[0])
        shown = inputs[:_MOST_INPUTS] if is_long else inputs
        for position, inner in enumerate(shown, start=1):
            lead, below = ("└─ ", "   ") if position == len(inputs) else ("├─ ", "│  ")
            yield from self.node(inner, indent + lead, indent + below)
        if is_long:
            self.has_cut = True
            yield f"{indent}└─ and {len(inputs) - len(shown):,} more"

    def _equations(self, node: Node) -> list[str]:
        formula, calculation = node["formula"], node["calculation"]
        if formula == " + ".join(inner["symbol"] for inner in node["inputs"]):
            count = len(node["inputs"])
            if count == 1:
                return []
            if len(formula) > _ONE_LINE_FORMULA / 2:
                return [f"the sum of these {count:,}"]
        if len(formula) > _LONGEST_FORMULA and not self.whole:
            self.has_cut = True
            return [f"{formula[:_LONGEST_FORMULA]} ..."]
        if len(formula) + len(calculation) <= _ONE_LINE_FORMULA:
            return [f"{formula} = {calculation}"]
        return [formula, calculation]

    def _logged(self, node: Node, indent: str) -> Iterator[str]:
        rows = node["rows"]
        for cited in rows if self.whole else rows[:_MOST_FILES]:
            ranges = [f"{a}" if a == b else f"{a}-{b}" for a, b in cited["lines"]]
            count = sum(b - a + 1 for a, b in cited["lines"])
            if len(ranges) > _MOST_RANGES and (not self.whole or "text" in cited):
                self.has_cut |= not self.whole
                ranges[_MOST_RANGES - 1 : -1] = ["..."]
            sheet = f"[{cited['sheet']}]" if "sheet" in cited else ""
            lines = f"line {ranges[0]}" if count == 1 else f"{count:,} lines: {', '.join(ranges)}"
            version = cited["sha256"][:_HASH_DIGITS]
            yield f"{indent}  from {cited['file']}{sheet} ({version}), {lines}"
            for number, text in cited.get("text", {}).items():
                yield f"{indent}  {number:>7}: {'(not in the file)' if text is None else text}"
        if not self.whole and len(rows) > _MOST_FILES:
            self.has_cut = True
            yield f"{indent}  and {counted(len(rows) - _MOST_FILES, 'more file')}"


def _heading(node: Node) -> str:
    value = amount(node["value"], node["unit"])
    if line_id := node.get("line_id"):
        return f"{line_id} = {value}  {node['label']}"
    what = ", ".join(filter(None, (node["label"], node["detail"])))
    return f"{node['symbol'] or node['name']} = {value}  {what}"


def _files(tree: Node, whole: bool) -> Iterator[str]:
    lines: dict[tuple[str, str], set[tuple[str | None, int]]] = defaultdict(set)
    for cited in citations(tree):
        places = ((cited.get("sheet"), number) for number in line_numbers(cited))
        lines[cited["file"], cited["sha256"]].update(places)
    if lines:
        yield ""
        yield "Files behind this figure, with their SHA-256:"
        listed = [
            f"{sha256}  {file}, {counted(len(lines[file, sha256]), 'line')}"
            for file, sha256 in sorted(lines)
        ]
        yield from (f"  {text}" for text in (listed if whole else some(listed, _MOST_INPUTS)))
