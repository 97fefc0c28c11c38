"""Finds the values in edited settings that would load, but that a run would call implausible."""

from collections.abc import Collection, Iterator
from datetime import date

from pipelines._activity.completeness.setting_ranges import implausible_settings
from pipelines._activity.levels.tank_geometry import mistyped_strapping_row, strapping_problem
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._settings.model.site import Site


def new_doubts(before: Site | None, after: Site, edited_keys: Collection[str]) -> dict[str, Text]:
    """Return the doubts that an edit adds, each under an edited key where it concerns one."""
    known = dict(_doubts(before)) if before else {}
    found: dict[str, Text] = {}
    for text, keys in _doubts(after):
        if text not in known:
            found.setdefault(min(keys, key=lambda key: key not in edited_keys), text)
    return found


def _doubts(site: Site) -> Iterator[tuple[Text, list[str]]]:
    # The running year counts to its end, since a change may be entered ahead of its day.
    for year in range(site.first_year, (site.last_year or site.reporting_window().today.year) + 1):
        period = Period(date(year, 1, 1), date(year, 12, 31))
        for anomaly in implausible_settings(site, period):
            keys = anomaly.finding.setting_keys
            yield anomaly.finding.text, [key.rpartition(".")[2] for key in keys]
        for tank in site.tanks:
            for part in period.cut(tank.cut_days()):
                settings = tank.on(part.first_day, "").settings
                if odd_row := mistyped_strapping_row(settings):
                    yield odd_row, ["strapping"]
                if found := strapping_problem(settings):
                    text = Text("web.odd_strapping", tank=tank.id, factor=round(found[1], 3))
                    yield text, ["strapping", "diameter_m", "usable_volume_m3"]
