"""Small invented process plants."""

import re

from tests.support.depots import ROOT, Depot

HEAD = """
name = "Test works (invented)"
scheme = "france"
timezone = "UTC"
first_year = 2023
last_year = 2023
"""
TWO_YEARS = HEAD.replace("last_year = 2023", "last_year = 2024")
LEAKS = "time,point,component,service,ppm\n"
MANUAL = (ROOT / "docs" / "sme.md").read_text(encoding="utf-8")


def manual_example(root):
    """Writes each block of the manual that follows a path to that path."""
    depot = Depot(root, "works")
    for path, content in re.findall(r"`(sites/\S+)`.*:\n\n```\w+\n([^`]*)```", MANUAL):
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(content, encoding="utf-8")
    return depot
