"""Cut a national service's file into one station's years, and merge those with earlier ones."""

import gzip
import io
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

from pipelines._ingest.sources.vocabulary import vocabulary
from pipelines._weather.providers.service import DownloadError, OutageError
from pipelines._weather.stations import station_key

Cells = dict[str, str]
"""One row's texts by column."""
Rows = dict[date, Cells]
_GZIP_START = b"\x1f\x8b"


@dataclass(frozen=True)
class Layout:
    """The form of a service's daily files."""

    encoding: str
    station_column: str
    day_column: str
    year_month_day: tuple[slice, slice, slice]
    """Where these stand in the day's cell."""

    def rows(self, content: bytes, station: str | None = None) -> Iterator[Cells]:
        """Yield one station's rows, or all. Raises ``DownloadError`` if the file is damaged."""
        lines = _lines(content)
        header = self._cells(next(lines, b"").removeprefix(b"\xef\xbb\xbf"))
        if not {self.station_column, self.day_column} <= set(header):
            raise OutageError("the answer is not the expected table")
        wanted = station_key(station or "")
        in_line = wanted.upper().encode()
        for line in filter(bytes.strip, lines):
            if not line.endswith(b"\n"):
                if line.count(b";") + 1 < len(header):
                    raise OutageError("the file is cut short")
                if header[-1] in _columns_read():
                    return  # Its last value may be cut: 25.3 would count as 2.
            # Most of a department's lines are of other stations, and are not worth splitting.
            if in_line in line:
                cells = dict(zip(header, self._cells(line), strict=False))
                if wanted in ("", station_key(cells.get(self.station_column, ""))):
                    yield cells

    def years(self, content: bytes, station: str, wanted: Collection[int]) -> dict[int, Rows]:
        """Return the station's rows of the wanted years."""
        years: dict[int, Rows] = defaultdict(dict)
        for cells in self.rows(content, station):
            day = self._day(cells)
            if day.year in wanted and years[day.year].setdefault(day, cells) != cells:
                raise DownloadError(f"{day} stands twice in its file")
        return dict(years)

    def as_file(self, rows: Rows) -> bytes:
        """Write the rows in the service's own form."""
        ordered = [rows[day] for day in sorted(rows)]
        header = list(dict.fromkeys(column for cells in ordered for column in cells))
        table = [header, *([cells.get(column, "") for column in header] for cells in ordered)]
        return "".join(";".join(row) + "\n" for row in table).encode(self.encoding, "replace")

    def _cells(self, line: bytes) -> list[str]:
        return [cell.strip() for cell in line.decode(self.encoding, "replace").split(";")]

    def _day(self, cells: Cells) -> date:
        text = cells.get(self.day_column, "")
        try:
            return date(*(int(text[part]) for part in self.year_month_day))
        except ValueError:
            raise DownloadError(f'"{text[:20]}" is no date') from None


def merge_rows(archived: Rows, new: Rows) -> tuple[Rows, list[date]]:
    """Merge a year's new rows into the archived ones, and list the days that the new ones lost.

    A row that lacks an archived value does not replace it. A file that ends earlier than the
    archive is an old copy, and replaces nothing.
    """
    read = _columns_read()
    lost = [
        day
        for day, cells in archived.items()
        if any(cells[name] and not new.get(day, {}).get(name) for name in cells.keys() & read)
    ]
    if archived and max(new) < max(archived):
        return new | archived, lost
    return archived | new | {day: archived[day] for day in lost}, lost


def _columns_read() -> set[str]:
    fields = vocabulary("weather").fields.values()
    return {code for field in fields if field.kind == "number" for code in field.codes}


def _lines(content: bytes) -> Iterator[bytes]:
    stream = io.BytesIO(content)
    try:
        is_packed = content.startswith(_GZIP_START)
        yield from io.BufferedReader(gzip.GzipFile(fileobj=stream)) if is_packed else stream
    except (EOFError, OSError, zlib.error):
        raise OutageError("the file is cut short or damaged") from None
