"""Takes a tank table's yearly amounts, such as "Einlagerung [m³/a]", into ``logs/totals``."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain, count
from pathlib import Path

from pipelines._core.files.atomic_files import write_atomically
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.totals.labels import VOLUME, WORDS, Labels, merged
from pipelines._settings.model.formats import Format

_LABELS = Labels(ReadingContext("totals", "UTC", Format(files="*")))


def year_in(names: Iterable[str]) -> str:
    """Return the one year that the titles or names give; else an empty text."""
    label = merged(each for each in map(_LABELS.in_title, names) if "month" not in each)
    return label["year"] if label.get("year", "").isdigit() else ""


def amounts_headed(heading: str) -> tuple[str, float] | None:
    """Return the quantity of a column of yearly volumes, and its unit's factor to m³."""
    label = _LABELS.of(heading)
    unit = WORDS.unit(VOLUME, label.get("unit", ""))
    is_plain = label.keys() <= {"quantity", "unit", "year", "amount", "sum"}
    if (
        is_plain
        and label.get("quantity") in ("in_m3", "out_m3")
        and unit
        and unit.quantity != "mass"
    ):
        return label["quantity"], unit.factor
    return None


def write_totals(
    logs_dir: Path, totals: Iterable[Sequence[object]], reference: str, *names: str
) -> Path:
    """Write rows of year, tank, quantity and m³ into a new file, under one of ``names`` if free."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("period", "subject", "quantity", "value", "product", "reference", "use"))
    writer.writerows(
        (year, f"tank/{tank}", *rest, "", reference, "") for year, tank, *rest in totals
    )
    numbered = (f"totals/tank-table-{number}.csv" for number in count(1))
    paths = (logs_dir / name for name in chain(names, numbered))
    path = next(path for path in paths if not path.exists())
    write_atomically(path, text.getvalue().encode("utf-8-sig"))
    return path
