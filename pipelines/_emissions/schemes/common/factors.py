"""The factors that the declared lines rest on, each with its origin and confidence."""

from collections.abc import Iterator

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.schemes.common.inventory_builder import InventoryBuilder, column
from voc_formulas import Citation, Setting, Traced
from voc_formulas.factors import PUBLISHED

_COLUMNS = tuple(map(column, ("factor", "value", "unit", "origin", "confidence")))


def leaves(root: Traced) -> Iterator[Traced]:
    """The given values below it, each once."""
    seen, waiting = {id(root)}, [root]
    while waiting:
        node = waiting.pop()
        if node.source and not node.operands:
            yield node
        for operand in node.operands:
            if id(operand) not in seen:
                seen.add(id(operand))
                waiting.append(operand)


def add_factors(builder: InventoryBuilder, chapter: str) -> None:
    used: dict[str, Traced] = {}
    for line in builder.lines:
        unverified = set()
        for leaf in leaves(line.voc_kg):
            if leaf.detail in PUBLISHED:
                used[leaf.detail] = leaf
            if isinstance(leaf.source, Citation) and leaf.source.confidence == "unverified":
                unverified.add(leaf.detail or leaf.name)
        if unverified:
            text = Text("scheme.unverified", line=line.title, factors=", ".join(sorted(unverified)))
            if line.section == "fugitive":
                text = Text("sme.unverified", line=line.title, count=len(unverified))
            builder.add_finding("unverified-factor", "warning", text, subject=line.subject)
    if any(factor_id.startswith(("seal/", "annex-3/k_s")) for factor_id in used):
        builder.notes[chapter].append(Text("scheme.rebuilt_note"))
    builder.tabulate(
        chapter, "factors", _COLUMNS, [_row(builder, used[key]) for key in sorted(used)]
    )


def _row(builder: InventoryBuilder, factor: Traced) -> tuple[Value, ...]:
    origin, confidence = str(factor.source), "site"
    if isinstance(factor.source, Citation):
        confidence = factor.source.confidence or "official-text"
    for index, own in enumerate(builder.site.factors):
        if factor.source == Setting(f"factors[{index}].value"):
            origin = own.reference
    return factor.detail, factor, factor.unit, origin, Text(f"scheme.confidence_{confidence}")
