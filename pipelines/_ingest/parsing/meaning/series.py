"""A table's records as series in time, for the rules that look at their shape."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines._ingest.parsing.arrays import (
    Coded,
    Floats,
    Ints,
    Mask,
    arrow,
    combined_codes,
    numpy_of,
    repeated,
    texts,
)
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.layout.header_matching import rate_in
from pipelines._ingest.parsing.parquet_output import Writer
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.parsing.values.local_time import offset_at
from pipelines._ingest.parsing.values.times import HOUR

AMOUNT_FIELDS = {"throughput": "volume_m3", "loading": "volume_m3", "vru": "hours"}
_KEYS = ("tank", "rack", "unit", "direction")


def amount_slot(part: TableReading) -> Slot | None:
    """Return the column of volumes or hours, if the table has one."""
    slots = part.reading.header.layouts[0].slots
    return slots.get(AMOUNT_FIELDS.get(part.reading.context.source, "")) or slots.get("run_hours")


class Series:
    def __init__(self, part: TableReading) -> None:
        self.part, self.context = part, part.reading.context
        with pq.ParquetFile(part.records_file) as file:
            self.table = file.read()
        self.instants: Ints = numpy_of(self.column("time").view(pa.int64()), np.int64)
        self.field = AMOUNT_FIELDS.get(self.context.source, "")
        self.slot = amount_slot(part)

    def column(self, name: str) -> Any:
        return self.table[name].combine_chunks()

    def words(self, name: str) -> Coded:
        return Coded.of(pc.fill_null(self.column(name), texts([""])[0]))

    @property
    def lines(self) -> Ints:
        return numpy_of(self.column("line").cast(pa.int64()), np.int64)

    @property
    def amounts(self) -> Floats:
        """Return each record's amount; NaN where it has none."""
        return numpy_of(
            pc.fill_null(self.column(self.field), arrow(np.array([np.nan]))[0]), np.float64
        )

    @property
    def rate_h(self) -> float | None:
        """Return the hours that the header's rate is per, if it is a rate."""
        words = self.context.vocabulary
        rate = rate_in(self.slot.header, words.fields[self.field], words) if self.slot else None
        return rate[1] if rate and self.field == "volume_m3" else None

    def each(self, keys: tuple[str, ...] = _KEYS) -> Iterator[Ints]:
        """Yield the rows of each tank and direction, rack or VRU, in order of time."""
        columns = (self.words(name) for name in keys if name in self.table.column_names)
        groups = combined_codes(columns, len(self.instants))
        order = np.lexsort((self.instants, groups))
        yield from np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)

    @cached_property
    def counters(self) -> list[Ints]:
        """List the rows of each counter. A rack has one, or one for each product."""
        amounts = self.amounts
        whole, by_product = list(self.each()), list(self.each((*_KEYS, "product")))
        falls = [
            sum(int((np.diff(amounts[rows]) < 0).sum()) for rows in one)
            for one in (whole, by_product)
        ]
        return by_product if falls[0] > 4 * falls[1] + 1 else whole

    def steps(self, values: Floats | Ints) -> Floats:
        """Return the changes of a value from each reading of a counter to its next."""
        return np.concatenate([np.diff(values[rows]) for rows in self.counters]).astype(float)

    def pauses(self) -> Ints:
        """Return the times from each row of a piece of equipment to its next."""
        return np.concatenate([np.diff(self.instants[rows]) for rows in self.each()])

    def local_times(self) -> Ints:
        """Return the records' times as the site's clock shows them."""
        zone = ZoneInfo(self.context.timezone)
        hours, at = np.unique(self.instants // HOUR, return_inverse=True)
        offsets = np.array([offset_at(hour * HOUR, zone) for hour in hours.tolist()], np.int64)
        return self.instants + offsets[at]

    def set_amounts(self, amounts: Floats, if_unknown: str = "") -> None:
        """Replace the amounts, and reject the unknown ones for that reason, if one is given."""
        at = self.table.column_names.index(self.field)
        self.table = self.table.set_column(at, self.field, arrow(amounts, ~np.isnan(amounts)))
        self.part.amount = float(np.nansum(amounts))
        rejected = np.isnan(amounts) & bool(if_unknown)
        if rejected.any():
            self._add_rejects(rejected, if_unknown)
        self._write(~rejected)

    def skip(self, rows: Mask, what: str) -> None:
        """Take rows out of the records. This ends the use of the series."""
        self.part.reading.skip(what, rows)
        self.part.found -= int(rows.sum())
        self._write(~rows)

    def _add_rejects(self, rows: Mask, reason: str) -> None:
        table = self.table.filter(arrow(rows))
        label = self.slot.label if self.slot else ""
        stated = {"reason": f"reading.{reason}", "field": label, "value": "", "subject": None}
        with pq.ParquetFile(self.part.rejects_file) as file:
            earlier = file.read()
        arrays = [
            repeated(stated[name], len(table)) if name in stated else table[name]
            for name in earlier.column_names
        ]
        with Writer(self.part.rejects_file, earlier.schema) as writer:
            writer.write([earlier, pa.Table.from_arrays(arrays, schema=earlier.schema)])
        self.part.rejects = writer.rows

    def _write(self, kept: Mask) -> None:
        with Writer(self.part.records_file, self.table.schema) as writer:
            writer.write([self.table.filter(arrow(kept))])
        self.part.records = writer.rows
        instants = self.instants[kept]
        self.part.span = [int(instants.min()), int(instants.max())] if len(instants) else []
