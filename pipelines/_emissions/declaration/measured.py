"""``[[measured]]``: a measured yearly figure replaces a calculated line, and both are shown."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Line, YearFacts
from pipelines._settings.model.site import Site
from pipelines._settings.model.value_types import not_among
from pipelines._settings.problems import Problem
from voc_formulas import Setting, Traced


def measured_problems(site: Site, possible_ids: list[str]) -> Iterator[Problem]:
    """Yield a problem for each ``[[measured]]`` entry that names no line of the site."""
    for index, entry in enumerate(site.measured):
        if entry.line_id not in possible_ids:
            text = Text("settings.unknown_line", **not_among(entry.line_id, possible_ids))
            yield Problem(("measured", index, "line_id"), text)


def with_measurements(lines: list[Line], facts: YearFacts) -> tuple[list[Line], list[Finding]]:
    """Apply the year's measurements to the lines, with a finding for each that has no line."""
    by_id = {line.id: line for line in lines}
    unmatched = []
    for index, entry in enumerate(facts.site.measured):
        if entry.year != facts.year:
            continue
        if (line := by_id.get(entry.line_id)) is None:
            text = Text("declaration.measured_unmatched", line=entry.line_id)
            unmatched.append(Finding("measured-without-line", "blocking", text, facts.year))
            continue
        benzene_kg = line.benzene_kg
        if entry.benzene_kg is not None:
            benzene_kg = _measured(entry.benzene_kg, "benzene_kg", index, line)
        by_id[line.id] = replace(
            line,
            voc_kg=_measured(entry.voc_kg, "voc_kg", index, line),
            benzene_kg=benzene_kg,
            basis="measured",
            replaced_voc_kg=line.voc_kg,
            reference=entry.reference,
        )
    return list(by_id.values()), unmatched


def _measured(mass_kg: float, key: str, index: int, line: Line) -> Traced:
    source = Setting(f"measured[{index}].{key}")
    return Traced.given(mass_kg, f"measured_{key}", symbol="L", detail=line.id, source=source)
