"""Finds the rows of a delivery note that would count twice: its total, or its first version."""

import numpy as np
import pyarrow as pa

from pipelines._ingest.parsing.arrays import Coded, Floats, Ints, Mask, arrow, combined_codes
from pipelines._ingest.parsing.kinds.row_kinds import has_parts_as_a_rule
from pipelines._ingest.parsing.meaning.series import Series

_KEYS = ("tank", "rack", "direction")


def note_totals(series: Series) -> Mask:
    """Mark the rows that hold the sum of their neighbours of the same time, before or after them.

    One compartment may be as large as two others by chance, so this must be the table's rule.
    """
    amounts, places = np.abs(series.amounts), _codes(series, _KEYS)
    runs = np.cumsum(np.r_[0, (np.diff(series.instants) != 0) | (np.diff(places) != 0)])
    in_runs = int((np.bincount(runs)[runs] > 1).sum())
    before, after = (_totals_first(amounts[::way], runs[::way]) for way in (1, -1))
    totals, covered = before if before[1] >= after[1] else (after[0][::-1], after[1])
    if totals.any() and (columns := _document_columns(series)):
        # One owner of a cargo may have as much as the others together.
        owners = columns[3]
        shares = _groups(runs, owners.codes)
        totals &= owners.equals("") | (np.bincount(shares)[shares] > 1)
    return totals & (covered > 0.6 * in_runs)


def _document_columns(series: Series) -> list[Coded]:
    """Return each record's document number, part, version and party, if the table has such."""
    if not (blocks := series.part.reading.documents):
        return []
    lines, *columns = zip(*blocks, strict=True)
    at = arrow(np.searchsorted(np.concatenate(lines), series.lines))
    return [Coded.of(pa.concat_arrays(one).take(at)) for one in columns]


def _totals_first(amounts: Floats, runs: Ints) -> tuple[Mask, int]:
    """Mark each row that the next ones add up to, and count the rows of notes of several parts."""
    sums = np.cumsum(amounts)
    ends = np.minimum(np.searchsorted(sums, sums + amounts - 1e-6), len(sums) - 1)
    fits = (np.abs(sums[ends] - sums - amounts) < 1e-6) & (runs[ends] == runs) & (amounts > 0)
    totals, covered, last = np.zeros(len(sums), bool), 0, -1
    for row in np.flatnonzero(fits).tolist():
        if row > last:
            totals[row], last = True, int(ends[row])
            covered += last - row + 1 if last > row + 1 else 0
    return totals, covered


def first_versions(series: Series, years: Ints) -> Mask:
    """Mark the rows of a document that a later version replaces.

    Without a column of versions, that is one of two rows that differ in nothing that tells parts
    apart, where documents have one row as a rule.
    """
    if not (columns := _document_columns(series)):
        return np.zeros(len(years), bool)
    numbers, parts, versions, _ = columns
    has_number, version = ~numbers.equals(""), _ranks(versions)
    at_once = _groups(series.instants, _codes(series, _KEYS))
    documents = _groups(np.where(has_number, numbers.codes, -1 - at_once), years)
    if np.ptp(version):
        return np.asarray(version < _highest(version, documents))
    rows = _groups(documents, parts.codes, _codes(series, (*_KEYS, "product")))
    counts, amounts = np.bincount(rows), series.amounts
    differs = _highest(amounts, rows) > -_highest(-amounts, rows)
    is_pair = has_number & (counts[rows] == 2) & differs & (_highest(-amounts, rows) < 0)
    is_rare = is_pair.sum() <= 2 or 4 * (counts > 1).sum() <= len(counts)
    is_pair &= ~has_parts_as_a_rule(rows, _codes(series, ("direction",)))
    return np.asarray(is_pair & is_rare & (series.lines < _highest(series.lines, rows)))


def _ranks(versions: Coded) -> Ints:
    """Order versions such as 9 and 10, or A and B."""
    order = {one: n for n, one in enumerate(sorted(versions.labels, key=lambda v: (len(v), v)))}
    return np.array([order[label] for label in versions.labels])[versions.codes]


def _codes(series: Series, names: tuple[str, ...]) -> Ints:
    columns = (series.words(name) for name in names if name in series.table.column_names)
    return combined_codes(columns, len(series.instants))


def _groups(*keys: Ints) -> Ints:
    """Number the rows that agree in all keys alike, from 0."""
    codes: Ints = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        own = np.unique(key, return_inverse=True)[1]
        codes = np.unique(codes * len(key) + own, return_inverse=True)[1]
    return codes


def _highest(values: Floats | Ints, groups: Ints) -> Floats:
    """Return the highest value of each row's group."""
    highest = np.full(groups.max() + 1, -np.inf)
    np.maximum.at(highest, groups, values.astype(float))
    return highest[groups]
