"""Finds the folders that a wheel carries under ``pipelines/_data`` and a checkout at its top."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parent.parent


def resource_dir(name: Literal["sql", "dagster_home"]) -> Path:
    packaged = _PACKAGE / "_data" / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name
