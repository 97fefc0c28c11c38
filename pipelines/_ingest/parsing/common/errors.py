"""Why a file, or one sheet of it, is not read; and the limits past which none is."""

import json
from collections.abc import Sequence

from pipelines._core.i18n.text import Text, Value
from pipelines._ingest.parsing.common.doubts import Choice, Doubt

MEGABYTE = 1 << 20
MOST_FILE_BYTES = 4096 * MEGABYTE
MOST_WORKBOOK_BYTES = 512 * MEGABYTE
MOST_SHEET_CELLS = 20_000_000
MOST_LINE_BYTES = MEGABYTE
MOST_EMPTY_LINES = 3_000_000
MOST_COLUMNS = 2000
MOST_MEMBERS = 5000
MOST_PACKING_RATIO = 500


class UnreadableError(Exception):
    """A file or sheet cannot be read. ``key`` names a sentence of ``reading.toml``.

    With ``choices``, it is a question about ``column``.
    """

    def __init__(
        self,
        key: str,
        /,
        *,
        choices: Sequence[Choice] = (),
        column: str | None = None,
        at_line: int | None = None,
        **values: Value,
    ) -> None:
        super().__init__(key)
        self.line = at_line
        self.doubt = Doubt(Text(f"reading.{key}", column=column, **values), column, choices)
        self.holds_no_records = key == "not-a-table"
        """True for notes or a picture, which may lie beside the sheets that do."""


def quoted(text: str) -> str:
    """Quote the text as a TOML string."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def listed(texts: list[str], most: int = 12) -> str:
    shown = ", ".join(quoted(text[:60]) for text in texts[:most])
    return shown + (", ..." if len(texts) > most else "")
