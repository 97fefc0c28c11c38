"""Any text file as blocks of whole UTF-8 lines that end in a line feed."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from pipelines._ingest.parsing.doubts import (
    MEGABYTE,
    MOST_EMPTY_LINES,
    MOST_LINE_BYTES,
    UnreadableError,
)

BLOCK_BYTES = 4 * MEGABYTE
_SAMPLE_BYTES = 1 << 16
_SHORTEST_RECORD = 5
_BLANK = b' \t\r\n;,"'
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "mac-roman", "cp850")
_LIKELY = re.compile("[äöüéèàêâçôîûùòìß³°’\xa0]|(?<![a-z])[ÄÖÜÉÈÀ]")
_UNLIKELY = re.compile("(?<=[a-zA-Z])[°³](?=[a-z])|(?<=[a-z]{3})[\xa0’](?=[a-z]?\\b)")
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_ESCAPED = re.compile("[\udc80-\udcff]+")
_DOCUMENT = re.compile(rb"(?i)%PDF|\0{16}|(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table)")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_QUOTED_SAMPLE_BYTES = 1 << 14
_WRAPPED = re.compile(rb'(?m)^"((?:[^"\n]++|"")*+)"$')
# A comma alone may be part of a date or a number; in a header it is not.
_HAS_CELLS = re.compile(rb"[;\t|]|,.*,|^\D*,\D*$")


def encoding_of(path: Path) -> str | None:
    """Detect a text file's encoding; None for any other file.

    Judged on the file's beginning. Stray bytes of a code page are still read further on.
    """
    with path.open("rb") as stream:
        sample = stream.read(_SAMPLE_BYTES)
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0:400:2].count(0), sample[1:400:2].count(0)
    if abs(even - odd) > max(min(len(sample), 400) // 4, 1):
        return "utf-16-be" if even > odd else "utf-16-le"
    is_binary = len(_CONTROL.findall(sample)) > 4 + len(sample) // 50
    if is_binary or _DOCUMENT.match(sample):
        return None
    return "utf-8" if sample.isascii() or _UTF8_LETTER.search(sample) else _code_page(sample)


def text_blocks(path: Path, encoding: str) -> Iterator[bytes]:
    """Yield the file as blocks of whole UTF-8 lines.

    Only the last block can lack its final line feed, and then the file does too.
    """
    pending, empty_lines = b"", 0
    for chunk, is_last in _chunks(path, encoding):
        if (empty_lines := empty_lines + _empty_lines(chunk)) > MOST_EMPTY_LINES:
            raise UnreadableError("too-many-empty-lines", most=MOST_EMPTY_LINES)
        pending += chunk
        if is_last:
            block, pending = pending.rstrip(b"\x00\x1a"), b""
        else:
            # A carriage return at the very end may be the first half of a line break.
            body = pending.rstrip(b"\r")
            cut = (body.rfind(b"\n") + 1) or (body.rfind(b"\r") + 1)
            block, pending = pending[:cut], pending[cut:]
        if len(pending) > MOST_LINE_BYTES:
            raise UnreadableError("line-too-long", most=MOST_LINE_BYTES // MEGABYTE)
        if block:
            yield _tidy(_as_utf8(block, encoding))


def _empty_lines(chunk: bytes) -> int:
    """Estimate how many lines hold no record. Each would cost as much time as a record."""
    sample = chunk[::101]
    if 2 * len(sample.translate(None, _BLANK)) > len(sample):
        return 0
    lines = max(chunk.count(b"\n"), chunk.count(b"\r"))
    return max(lines - len(chunk.translate(None, _BLANK)) // _SHORTEST_RECORD, 0)


def _chunks(path: Path, encoding: str) -> Iterator[tuple[bytes, bool]]:
    is_wide = encoding.startswith(("utf-16", "utf-32"))
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    with path.open("rb") as stream:
        chunk = stream.read(BLOCK_BYTES)
        while chunk:
            following = stream.read(BLOCK_BYTES)
            if len(following) < BLOCK_BYTES // 2:
                chunk, following = chunk + following, b""
            is_last = not following
            yield (decoder.decode(chunk, is_last).encode() if is_wide else chunk), is_last
            chunk = following


def _as_utf8(block: bytes, encoding: str) -> bytes:
    if block.isascii():
        return block
    try:
        block.decode()
    except UnicodeDecodeError:
        if not _UTF8_LETTER.search(block):
            page = encoding if encoding in _CODE_PAGES else _code_page(block)
            return block.decode(page, "replace").encode()
        # Two programs wrote to this file, each in its own encoding.
        return _ESCAPED.sub(
            lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
            block.decode(errors="surrogateescape"),
        ).encode()
    return block


def _code_page(content: bytes) -> str:
    """Choose the code page that gives the most letters of the four languages.

    A statistical detector would need more text.
    """
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 8, 0) if first else 0

    def likeness(page: str) -> int:
        text = content[start : start + _SAMPLE_BYTES].decode(page, "replace")
        return len(_LIKELY.findall(text)) - len(_UNLIKELY.findall(text))

    return max(_CODE_PAGES, key=likeness)


def _tidy(block: bytes) -> bytes:
    if b"\r" in block:
        if block.count(b"\r") == block.count(b"\r\n"):
            block = block.translate(None, b"\r")
        else:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\x00" in block:
        # A crash leaves a hole; closing it could join two halves into a number.
        block = re.sub(b"\x00+", "\ufffd".encode(), block)
    return block if block.isascii() else block.replace(codecs.BOM_UTF8, b"")


def unwrapped(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Remove the quotes from a file that has each whole line in quotes.

    Excel saves a CSV file that way if it opened it as one column.
    Any other file passes unchanged. No line is added or lost.
    """
    is_wrapped = None
    for block in blocks:
        if is_wrapped is None:
            is_wrapped = _is_wrapped(block[:_QUOTED_SAMPLE_BYTES])
        if is_wrapped:
            # The closing quote shows that the last line is whole.
            ending = b"\n" if _WRAPPED.fullmatch(block.rpartition(b"\n")[2]) else b""
            yield _WRAPPED.sub(rb"\1", block).replace(b'""', b'"') + ending
        else:
            yield block


def _is_wrapped(sample: bytes) -> bool:
    lines = [line for line in sample.split(b"\n") if line.strip()]
    wrapped = [line for line in lines if _WRAPPED.fullmatch(line)]
    return (
        2 * len(wrapped) >= len(lines)
        and any(re.search(rb"\d", line) for line in wrapped)
        and any(map(_HAS_CELLS.search, wrapped))
        and not any(b'"' in line for line in lines[:-1] if not _WRAPPED.fullmatch(line))
    )
