"""Find a rack whose gasoline stops while its other products go on."""

from collections.abc import Collection, Iterator

from pipelines._activity.books.year_books import Books
from pipelines._activity.completeness.silences.gaps import Gap
from pipelines._activity.completeness.silences.rhythm import find_gaps
from pipelines._activity.completeness.wording import equipment
from pipelines._activity.model.completeness import Anomaly, Correction
from pipelines._core.database import Database
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, day_ranges
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of


def gasoline_gaps(
    db: Database,
    site: Site,
    period: Period,
    books: Books,
    gaps: Collection[Gap],
) -> Iterator[Anomaly]:
    """Yield such a gap. All gasolines count as one, since their grades take turns."""
    gasolines = [p for p in site.product_names if fuel_of(site, p, period.last_day) == "gasoline"]
    for row in db.rows(
        "activity/completeness/select_product_days", products=gasolines, **vars(period)
    ):
        rack, logged = books.series[f"rack/{row['rack']}", ""], frozenset(row["days"])
        if logged >= rack.amounts.keys() or rack.summed_months:
            continue
        known = frozenset(rack.stated).union(*(gap.missing.get(rack, ()) for gap in gaps))
        due = {day for day in rack.expected - known if day <= max(rack.covered)}
        if silent := [day for run in find_gaps(due, logged, logged) for day in run]:
            loaded = {a.key: sum(a.logged.values()) for a in books.of(rack.subject)}
            added = tuple(
                (key, dict.fromkeys(silent, m3 / (len(due) - len(silent))))
                for key, m3 in loaded.items()
                if m3 and key[1] in gasolines
            )
            text = Text(
                "completeness.gasoline_gap", rack=equipment([rack.subject]), days=day_ranges(silent)
            )
            finding = Finding(
                "log-gap", "blocking", text, period.year, row="gasoline", subject=rack.subject
            )
            yield Anomaly(finding, (Correction(added=added),))
