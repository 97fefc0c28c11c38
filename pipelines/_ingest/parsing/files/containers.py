"""Finds the tables in a file. Its first bytes say what it is, never its name."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from pipelines._ingest.connectors.folder import is_ignored
from pipelines._ingest.parsing import doubts
from pipelines._ingest.parsing.doubts import MEGABYTE, UnreadableError
from pipelines._ingest.parsing.files import sheets
from pipelines._ingest.parsing.files.decoding import encoding_of, text_blocks, unwrapped
from pipelines._ingest.parsing.files.sheets import shown
from pipelines._ingest.parsing.files.xlsx_cells import struck_cells, unsaved_formulas
from pipelines._ingest.sources.file_reading import LogFile

_PACKERS: dict[bytes, tuple[str, Callable[[Path], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh9": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_WORKBOOK_MEMBERS = frozenset({"xl/workbook.xml", "xl/workbook.bin", "content.xml"})
_DEEPEST = 3


@dataclass(frozen=True)
class RawTable:
    """A text file, a sheet or a member of a zip. It can be read until the next one is asked for."""

    name: str | None
    container: str
    blocks: Callable[[], Iterator[bytes]]
    encoding: str | None = None
    """None for typed cells, which ``sheets`` writes as lines."""
    first_line: int = 1
    is_packed: bool = False
    sheet: tuple[int, str] | None = None
    """Position from 1 and own name, in a workbook."""
    struck_cells: Callable[[], list[sheets.Place]] = list


def tables_in(path: Path, scratch_dir: Path | None = None) -> Iterator[RawTable]:
    with damage_as_refusal():
        if path.stat().st_size > doubts.MOST_FILE_BYTES:
            raise UnreadableError("too-large", most=doubts.MOST_FILE_BYTES // MEGABYTE)
        yield from _Unpacker(scratch_dir, path.stat().st_size).tables(path, None, ())


@contextmanager
def damage_as_refusal() -> Iterator[None]:
    """Turn a library's error on damaged bytes into an ``UnreadableError``.

    Each library fails in its own way on damaged bytes; the workbook one can even panic.
    """
    try:
        yield
    except (UnreadableError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        is_full_disk = isinstance(error, OSError) and error.errno in (28, 122)
        if is_full_disk or not (isinstance(error, Exception) or "Panic" in type(error).__name__):
            raise
        raise UnreadableError("damaged", cause=str(error)[:120] or type(error).__name__) from error


def _guarded(blocks: Callable[[], Iterator[bytes]]) -> Callable[[], Iterator[bytes]]:
    def guarded() -> Iterator[bytes]:
        with damage_as_refusal():
            yield from blocks()

    return guarded


class _Unpacker:
    def __init__(self, scratch_dir: Path | None, packed_bytes: int) -> None:
        self.scratch_dir = scratch_dir
        plausible = max(packed_bytes * doubts.MOST_PACKING_RATIO, 64 * MEGABYTE)
        self.most_bytes = min(plausible, doubts.MOST_FILE_BYTES)
        self.unpacked_bytes = 0

    def tables(self, path: Path, name: str | None, outer: tuple[str, ...]) -> Iterator[RawTable]:
        if len(outer) > _DEEPEST:
            raise UnreadableError("not-a-table")
        with path.open("rb") as stream:
            magic = stream.read(8)
        packer = next((found for mark, found in _PACKERS.items() if magic.startswith(mark)), None)
        if packer:
            with packer[1](path) as stream:
                yield from self._unpacked(stream, name, (packer[0], *outer))
        elif magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zip(path, name, outer)
        elif magic.startswith(b"\xd0\xcf\x11\xe0"):
            yield from _workbook(path, name, outer)
        elif magic.startswith(b"PAR1"):
            blocks = _guarded(partial(sheets.parquet_blocks, path))
            yield RawTable(name, " in ".join(("Parquet", *outer)), blocks, first_line=0)
        else:
            yield _text(path, name, outer)

    def _zip(self, path: Path, name: str | None, outer: tuple[str, ...]) -> Iterator[RawTable]:
        with zipfile.ZipFile(path) as archive:
            if _WORKBOOK_MEMBERS & set(archive.namelist()):
                sheets.check_workbook_size(archive)
                yield from _workbook(path, name, outer)
                return
            members = [m for m in archive.infolist() if not (m.is_dir() or is_ignored(m.filename))]
            if len(members) > doubts.MOST_MEMBERS:
                raise UnreadableError("too-many-members", most=doubts.MOST_MEMBERS)
            for member in sorted(members, key=lambda member: member.filename):
                with archive.open(member) as stream:
                    yield from self._unpacked(
                        stream, _below(name, member.filename), ("zip", *outer)
                    )

    def _unpacked(
        self, stream: Any, name: str | None, outer: tuple[str, ...]
    ) -> Iterator[RawTable]:
        with tempfile.TemporaryDirectory(dir=self.scratch_dir) as folder:
            path = Path(folder) / "unpacked"
            with path.open("wb") as target:
                while chunk := stream.read(MEGABYTE):
                    self.unpacked_bytes += target.write(chunk)
                    if self.unpacked_bytes > self.most_bytes:
                        raise UnreadableError("too-large", most=self.most_bytes // MEGABYTE)
            yield from self.tables(path, name, outer)


def _text(path: Path, name: str | None, outer: tuple[str, ...]) -> RawTable:
    container = " in ".join(("text", *outer))
    if not (encoding := encoding_of(path)):
        return RawTable(name, container, _no_table)
    return RawTable(
        name, container, lambda: unwrapped(text_blocks(path, encoding)), encoding, 1, bool(outer)
    )


def _no_table() -> Iterator[bytes]:
    """Refuse a file only once it is read, so that a picture in a zip does not stop the rest."""
    raise UnreadableError("not-a-table")


def _workbook(path: Path, name: str | None, outer: tuple[str, ...]) -> Iterator[RawTable]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with path.open("rb") as stream:
        workbook = CalamineWorkbook.from_filelike(stream)

    def table(position: int, sheet: str) -> RawTable:
        @cache
        def content() -> tuple[Any, Any, Any]:
            cells = workbook.get_sheet_by_name(sheet)
            rows, merged = cells.to_python(skip_empty_area=False), cells.merged_cell_ranges
            return rows, merged or [], unsaved_formulas(path, sheet)

        blocks = _guarded(lambda: sheets.sheet_blocks(*content()))
        container = " in ".join(("workbook", *outer))
        struck = damage_as_refusal()(partial(struck_cells, path, sheet))
        return RawTable(
            _below(name, sheet), container, blocks, sheet=(position, sheet), struck_cells=struck
        )

    for position, sheet in enumerate(workbook.sheets_metadata, start=1):
        if sheet.typ == SheetTypeEnum.WorkSheet:
            yield table(position, sheet.name)


def _below(outer: str | None, name: str) -> str:
    return f"{outer}/{name}" if outer else name


def raw_lines(log: LogFile, sheet: str | None, lines: Iterable[int]) -> dict[int, str]:
    """Return the text of the given lines, by line number.

    A sheet's cells are joined by ``;``. A line that the file does not have is left out.
    """
    with suppress(UnreadableError):
        for table in tables_in(log.content):
            if table.name == sheet:
                return _lines_of(table, sorted(set(lines), reverse=True))
    return {}


def _lines_of(table: RawTable, waiting: list[int]) -> dict[int, str]:
    found: dict[int, str] = {}
    first = table.first_line
    for block in table.blocks():
        if not waiting:
            break
        following = first + block.count(b"\n") + (not block.endswith(b"\n"))
        lines = block.split(b"\n") if waiting[-1] < following else []
        while waiting and waiting[-1] < following:
            if (number := waiting.pop()) >= first:
                text = lines[number - first].decode()
                found[number] = text if table.encoding else shown(text)
        first = following
    return found
