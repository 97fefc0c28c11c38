"""Reads the invented cases of ``tests/data/cases`` without the project's code."""

import csv
import tomllib
from pathlib import Path

CASES = Path(__file__).resolve().parents[1] / "data/cases"


def settings(case):
    return tomllib.loads((CASES / case / "site.toml").read_text("utf-8"))


def rows(case, source, prefix=""):
    """The rows of a source's only file whose first cell begins with the prefix."""
    (path,) = (CASES / case / "logs" / source).iterdir()
    found = csv.DictReader(path.read_text("utf-8").splitlines())
    return [row for row in found if next(iter(row.values())).startswith(prefix)]
