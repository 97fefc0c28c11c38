"""Why a file, or one sheet of it, is not read; and the limits past which none is."""

import json

from pipelines._core.i18n.text import Text, Value

MEGABYTE = 1 << 20
MOST_FILE_BYTES = 4096 * MEGABYTE
MOST_WORKBOOK_BYTES = 512 * MEGABYTE
MOST_SHEET_CELLS = 20_000_000
MOST_LINE_BYTES = MEGABYTE
MOST_COLUMNS = 2000
MOST_MEMBERS = 5000
MOST_PACKING_RATIO = 500


class UnreadableError(Exception):
    """A file or sheet cannot be read.

    ``key`` is a sentence of ``reading.toml``; ``settle`` the ``[[formats]]`` line that helps.
    """

    def __init__(
        self, key: str, /, *, settle: str = "", at_line: int | None = None, **values: Value
    ) -> None:
        super().__init__(key)
        self.key, self.settle, self.line, self.values = key, settle, at_line, values
        self.holds_no_records = key == "not-a-table"
        """True for notes or a picture, which may lie beside the sheets that do."""

    def text(self, file: str) -> Text:
        pattern = "".join(f"[{sign}]" if sign in "[*?" else sign for sign in file)
        entry = f"\n[[formats]]\nfiles = {quoted(pattern)}\n{self.settle}"
        extra = {"entry": entry} if self.settle else {}
        return Text(f"reading.{self.key}", **self.values, **extra)


def quoted(text: str) -> str:
    """Quote the text as a TOML string."""
    return json.dumps(text, ensure_ascii=False)


def listed(texts: list[str], most: int = 12) -> str:
    shown = ", ".join(quoted(text[:60]) for text in texts[:most])
    return shown + (", ..." if len(texts) > most else "")
