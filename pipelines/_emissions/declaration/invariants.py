"""Checks the invariants of a declaration. Each function returns the violations that it finds.

The functions' docstrings are shown in Dagster as the descriptions of its asset checks.
"""

import math

from pipelines._emissions.declaration.model import Declaration, Line


def unbalanced_total(declaration: Declaration) -> list[str]:
    """The lines add up to the total, and no line stands twice."""
    known = [line.voc_kg for line in declaration.lines if line.voc_kg.value is not None]
    total_kg = declaration.totals.voc_kg.value
    if total_kg is None:
        adds_up = not known or len(known) < len(declaration.lines)
    else:
        adds_up = math.isclose(math.fsum(known), total_kg, rel_tol=1e-12, abs_tol=1e-9)
    if adds_up and len({line.id for line in declaration.lines}) == len(declaration.lines):
        return []
    return [f"{declaration.year}: the lines give {math.fsum(known)} kg, the total is {total_kg}"]


def negative_masses(declaration: Declaration) -> list[str]:
    """No mass is negative or infinite."""
    return [
        f"{declaration.year}: {line.id} is {mass} kg"
        for line in declaration.lines
        for mass in (line.voc_kg, line.benzene_kg)
        if mass is not None and (mass < 0 or math.isinf(mass))
    ]


def unexplained_holes(declaration: Declaration) -> list[str]:
    """Each unknown line has a blocking finding that names it, its equipment or an input of it."""
    blocking = [finding for finding in declaration.findings if finding.severity == "blocking"]
    causes = {name for finding in blocking for name in (finding.needed_by, *finding.unknowns)}
    return [
        f"{declaration.year}: {line.id} is not known, and no blocking finding says why"
        for line in declaration.lines
        if line.voc_kg.value is None
        and not line.may_be_unknown
        and causes.isdisjoint(_possible_causes(line))
    ]


def _possible_causes(line: Line) -> set[str]:
    unknown = (node.name for node in line.voc_kg.walk() if node.value is None)
    return {line.id, line.subject or line.id, *unknown}
