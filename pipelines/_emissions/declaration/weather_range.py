"""How much higher the total would be if days with missing or coarse weather were hot."""

from dataclasses import replace

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import YearFacts
from pipelines._weather.common.hot_day_rule import HOT_DAY
from voc_formulas import Traced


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
