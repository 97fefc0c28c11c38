"""Word the finding for level readings that cannot be the tank's."""

from collections.abc import Iterable

from pipelines._activity.model.levels import LevelDay
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._settings.model.equipment import Tank
from pipelines._weather.common.day_ranges import day_ranges


def doubt_finding(tank: Tank, days: Iterable[LevelDay], severity: Severity) -> Finding | None:
    """Report the commonest doubt among these days, at its largest reading."""
    if not (doubted := [day for day in days if day.doubt]):
        return None
    kinds = [day.doubt for day in doubted]
    kind = max(kinds, key=kinds.count)
    own = [day for day in doubted if day.doubt == kind]
    example = max(own, key=lambda day: day.doubted_m3 or 0)
    text = Text(
        f"levels.{kind}",
        tank=tank.id,
        days=day_ranges([day.day for day in own]),
        read_m3=example.doubted_m3,
        volume_m3=tank.on(example.day, "").settings.usable_volume_m3,
    )
    place, subject = (example.file, example.sheet, example.line), f"tank/{tank.id}"
    return Finding("implausible-records", severity, text, example.day.year, *place, subject=subject)
