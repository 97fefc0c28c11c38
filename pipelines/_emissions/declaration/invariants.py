"""What must be true of any declaration. Each function returns the faults that it finds."""

import math

from pipelines._emissions.declaration.model import Declaration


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
    """A line that is not known comes with a blocking finding."""
    has_cause = any(finding.severity == "blocking" for finding in declaration.findings)
    return [
        f"{declaration.year}: {line.id} is not known, and no blocking finding says why"
        for line in declaration.lines
        if line.voc_kg.value is None and not line.may_be_unknown and not has_cause
    ]
