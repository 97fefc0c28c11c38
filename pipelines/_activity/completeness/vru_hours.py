"""Find run hours that a lost switching, a mistyped end or another unit has falsified."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from pipelines._activity.completeness.series import LogSeries, correction
from pipelines._activity.completeness.wording import equipment
from pipelines._activity.model.completeness import Anomaly, Key
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period

_FEWEST_SHORT_DAYS = 30
_HOURS_A_DAY = 24


def doubtful_runs(
    db: Database,
    period: Period,
    series: Mapping[Key, LogSeries],
    *,
    has_ended: bool,
) -> Iterator[Anomaly]:
    """Yield one anomaly for each VRU and kind of doubtful run."""
    found: dict[tuple[str, str], list[Row]] = defaultdict(list)
    query = "activity/completeness/select_doubtful_runs"
    for row in db.rows(query, has_ended=has_ended, **vars(period)):
        found[row["subject"], row["kind"]].append(row)
    for (subject, kind), rows in found.items():
        text = Text(f"completeness.{kind}", vru=equipment([subject]), count=len(rows))
        place = (rows[0]["file"], rows[0]["sheet"], rows[0]["line"])
        finding = Finding(
            "implausible-records", "blocking", text, period.year, *place, subject=subject
        )
        changes = [(series[subject, ""], {row["day"]: row["change_h"]}) for row in rows]
        yield Anomaly(finding, (correction(changes),))


def day_fractions(series: Mapping[Key, LogSeries]) -> Iterator[Anomaly]:
    """Yield each VRU that never runs over an hour a day, as when a spreadsheet gives days."""
    for vru in (each for each in series.values() if each.source == "vru" and not each.metered):
        hours = {day: amount for day, amount in vru.amounts.items() if amount}
        is_clocked = any(entry.is_timed for entry in vru.entries)
        if len(hours) >= _FEWEST_SHORT_DAYS and max(hours.values()) <= 1 and not is_clocked:
            text = Text(
                "completeness.day_fractions", vru=equipment([vru.subject]), count=len(hours)
            )
            file, year = vru.entries[0].file, vru.period.year
            finding = Finding(
                "implausible-records", "blocking", text, year, file, subject=vru.subject
            )
            more = {day: (_HOURS_A_DAY - 1) * amount for day, amount in hours.items()}
            yield Anomaly(finding, (correction([(vru, more)]),))
