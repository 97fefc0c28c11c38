"""Typed JSON files that the program can do without: a damaged one counts as missing.

Python's ``json`` does the text, as pydantic's refuses a file name that is not valid Unicode.
"""

import json
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

from pipelines._core.files.atomic_files import write_atomically

_Content = TypeVar("_Content")


def read_json(path: Path, kind: type[_Content]) -> _Content | None:
    try:
        return TypeAdapter(kind).validate_python(json.loads(path.read_bytes()))
    except (OSError, ValueError, RecursionError):
        return None


def write_json(path: Path, content: object) -> None:
    fields = TypeAdapter(type(content)).dump_python(content)
    write_atomically(path, json.dumps(fields, default=to_jsonable_python).encode())
