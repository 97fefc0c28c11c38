"""Hold the declared masses against other figures: earlier years, measurements, hotter weather."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipelines._activity.completeness.year_before import FAR_RATIO
from pipelines._activity.model.completeness import Anomaly, Correction
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Line, Totals, YearFacts
from pipelines._weather.hot_day_rule import HOT_DAY
from voc_formulas import Traced

# The methods themselves may be off by a factor of two or three.
_FAR_FROM_CALCULATED = 5
_MEASURED_IN_ANOTHER_UNIT = 100
_NOTABLE_SHARE = 0.1
_ANOTHER_UNIT = 30
# Cleanings and incidents differ from year to year by nature.
_STEADY_SOURCES = ("tank", "vru", "rack", "stack", "fittings")


def far_measurements(lines: Sequence[Line], year: int) -> Iterator[Anomaly]:
    """Doubt each measured figure that differs from the calculated one by over five times.

    That blocks only where it looks like another unit: a measurement may be there because the
    calculation is known to be wrong.
    """
    for line in lines:
        calculated_kg = line.replaced_voc_kg.value if line.replaced_voc_kg is not None else None
        measured_kg = float(line.voc_kg)
        if calculated_kg and _are_far(measured_kg, calculated_kg, _FAR_FROM_CALCULATED):
            masses = {"measured_kg": measured_kg, "calculated_kg": calculated_kg}
            text = Text("completeness.far_measurement", line=line.title, **masses)
            is_unit = _are_far(measured_kg, calculated_kg, _MEASURED_IN_ANOTHER_UNIT)
            severity: Severity = "blocking" if is_unit else "warning"
            finding = Finding("implausible-setting", severity, text, year, subject=line.subject)
            yield Anomaly(finding, (Correction(amounts=((line.voc_kg, calculated_kg),)),))


def far_lines(lines: Sequence[Line], facts: YearFacts) -> Iterator[Finding]:
    """Warn of the line that differs most from the year before, if it does so threefold.

    Nothing is at stake: the line follows from settings and logs that have passed their checks.
    """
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
        _, before_kg, line = max(far, key=lambda entry: entry[0])
        masses = {"voc_kg": line.voc_kg.value, "before_kg": before_kg}
        text = Text("completeness.far_line", line=line.title, year=str(facts.year - 1), **masses)
        text += facts.earlier.origin(facts.year - 1)
        yield Finding("implausible-records", "warning", text, facts.year, subject=line.subject)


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


def total_if_gaps_were_hot(facts: YearFacts, total_kg: Traced) -> float | None:
    return _higher_total(total_kg, facts.weather.hot_days_at_most)


def open_range(facts: YearFacts, total_kg: Traced, at_most_kg: float) -> Finding:
    text = Text(
        "declaration.open_range",
        fewest=facts.weather.hot_days.value,
        most=facts.weather.hot_days_at_most,
        lowest_kg=total_kg.value,
        highest_kg=at_most_kg,
    )
    return Finding("weather-range", "note", text, facts.year, voc_kg=at_most_kg - float(total_kg))


def with_nearly_hot_kg(finding: Finding, facts: YearFacts, total_kg: Traced) -> Finding:
    """Add to the warning about hourly values the kg that their nearly hot days could add."""
    weather = facts.weather
    is_counted = weather.hot_days.value is not None and weather.means.stated.hot_days is None
    if finding.code != "weather-hourly-means" or not (is_counted and weather.nearly_hot_days):
        return finding
    highest_kg = _higher_total(total_kg, int(weather.hot_days) + weather.nearly_hot_days)
    if highest_kg is None:
        return finding
    added_kg = highest_kg - float(total_kg)
    text = finding.text + Text("weather.could_add", voc_kg=added_kg)
    return replace(finding, text=text, voc_kg=added_kg)


def _higher_total(total_kg: Traced, hot_days: int | None) -> float | None:
    """Return the total with this count of hot days, if it is higher."""
    if hot_days is None or total_kg.value is None:
        return None
    highest_kg = total_kg.recomputed({"hot_days": min(hot_days, HOT_DAY.most_days)})
    return highest_kg if highest_kg > total_kg else None
