"""The program's version, and a hash of its code."""

import hashlib
import re
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

from pipelines._core.package_data import resource_dir

# The build reads it here. Installed metadata would lag behind in a clone after "git pull".
VERSION = "0.2.0"
_PACKAGE = Path(__file__).resolve().parent.parent
_SHAPE_RESULTS = (
    *("duckdb", "pyarrow", "numpy", "charset-normalizer", "python-calamine"),
    *("babel", "jinja2", "typst", "xlsxwriter"),
)


def program_version() -> str:
    return VERSION


@cache
def code_fingerprint() -> str:
    """Hash the program and its libraries, so that nothing derived outlives its code."""
    digest = hashlib.sha256(repr([sys.version, *map(version, _SHAPE_RESULTS)]).encode())
    for folder in (_PACKAGE, _PACKAGE.with_name("voc_formulas"), resource_dir("sql")):
        for path in sorted(folder.rglob("*.*"), key=str):
            if "__pycache__" not in path.parts and path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()


def is_earlier(release: str, other: str) -> bool:
    """Compare two release numbers. A text that is none is earlier than nothing."""
    numbers = [re.fullmatch(r"(\d{1,6})\.(\d{1,6})\.(\d{1,6})", each) for each in (release, other)]
    one, two = (tuple(map(int, found.groups())) if found else None for found in numbers)
    return one is not None and two is not None and one < two
