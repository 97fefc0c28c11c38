"""Report figures that lie far from their own calculation or from the year before."""

from collections.abc import Iterator, Sequence

from pipelines._activity.completeness.year_before import FAR_RATIO
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Line, Totals, YearFacts

# The methods themselves may be off by a factor of two or three.
_FAR_FROM_CALCULATED = 5
_NOTABLE_SHARE = 0.1
_ANOTHER_UNIT = 30
# Cleanings and incidents differ from year to year by nature.
_STEADY_SOURCES = ("tank", "vru", "rack", "stack", "fittings")


def far_measurements(lines: Sequence[Line], year: int) -> Iterator[Finding]:
    """Warn of each measured figure that differs from the calculated one by over five times."""
    for line in lines:
        calculated_kg = line.replaced_voc_kg.value if line.replaced_voc_kg is not None else None
        measured_kg = float(line.voc_kg)
        if calculated_kg and _are_far(measured_kg, calculated_kg, _FAR_FROM_CALCULATED):
            masses = {"measured_kg": measured_kg, "calculated_kg": calculated_kg}
            text = Text("completeness.far_measurement", line=line.title, **masses)
            stake_kg = abs(measured_kg - calculated_kg)
            yield Finding(
                "implausible-setting", "warning", text, year, subject=line.subject, voc_kg=stake_kg
            )


def far_lines(lines: Sequence[Line], facts: YearFacts) -> Iterator[Finding]:
    """Warn of the line that differs most from the year before, if it does so threefold."""
    earlier, total_kg = facts.earlier.lines_kg, sum(line.voc_kg.value or 0 for line in lines)
    far = [
        (abs(now_kg - before_kg), before_kg, line)
        for line in lines
        if line.source in _STEADY_SOURCES and line.basis != "measured"
        if (now_kg := line.voc_kg.value) is not None and (before_kg := earlier.get(line.id))
        if _are_far(now_kg, before_kg, FAR_RATIO)
        and abs(now_kg - before_kg) > _NOTABLE_SHARE * total_kg
    ]
    if far and facts.has_ended:
        change_kg, before_kg, line = max(far, key=lambda entry: entry[0])
        masses = {"voc_kg": line.voc_kg.value, "before_kg": before_kg}
        text = Text("completeness.far_line", line=line.title, year=str(facts.year - 1), **masses)
        yield Finding(
            "implausible-records",
            "warning",
            text,
            facts.year,
            subject=line.subject,
            voc_kg=change_kg,
        )


def far_filings(totals: Totals, facts: YearFacts) -> Iterator[Finding]:
    """Block where the stated filing of the year before looks like tonnes.

    The duty to declare depends on it.
    """
    stated = facts.site.year(facts.year - 1)
    for name, now in (
        ("declared_voc_kg", totals.voc_kg),
        ("declared_benzene_kg", totals.benzene_kg),
    ):
        filed_kg = getattr(stated, name)
        if filed_kg and now.value and now.value > _ANOTHER_UNIT * filed_kg:
            key = f"years.{facts.year - 1}.{name}"
            text = Text("completeness.far_filing", key=key, filed_kg=filed_kg, voc_kg=now.value)
            yield Finding(
                "implausible-setting", "blocking", text, facts.year, row=f"{name} = {filed_kg:.10g}"
            )


def _are_far(one_kg: float, other_kg: float, ratio: float) -> bool:
    return max(one_kg, other_kg) > ratio * min(one_kg, other_kg)
