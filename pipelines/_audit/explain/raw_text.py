"""Reads the text of cited log lines from the archive."""

from collections import defaultdict
from collections.abc import Iterator

from pipelines._audit.explain.tree import Node
from pipelines._core.workspace import SitePaths
from pipelines._ingest.archive.archive import Archive
from pipelines._reports.archived_lines import archived_lines
from voc_formulas import FileRows


def line_numbers(cited: Node) -> Iterator[int]:
    for first, last in cited["lines"]:
        yield from range(first, last + 1)


def citations(tree: Node) -> list[Node]:
    """Return every entry of a ``rows`` list in the tree, each once."""
    found: dict[int, Node] = {}
    seen: set[int] = set()
    waiting = [tree, *([tree["replaces"]] if "replaces" in tree else [])]
    while waiting:
        node = waiting.pop()
        found |= {id(cited): cited for cited in node.get("rows", ())}
        if "inputs" in node and id(node["inputs"]) not in seen:
            seen.add(id(node["inputs"]))
            waiting += node["inputs"]
    return list(found.values())


def add_raw_text(tree: Node, paths: SitePaths) -> None:
    """Add to each citation a ``text`` with its lines by number, reading each file once."""
    archive = Archive(paths.archive_dir)
    by_file: dict[tuple[str, str, str | None], list[Node]] = defaultdict(list)
    for cited in citations(tree):
        by_file[cited["file"], cited["sha256"], cited.get("sheet")].append(cited)
    for (file, sha256, sheet), entries in by_file.items():
        numbers = (number for cited in entries for number in line_numbers(cited))
        texts = archived_lines(archive, FileRows.of(file, sha256, numbers, sheet))
        for cited in entries:
            cited["text"] = {number: texts.get(number) for number in line_numbers(cited)}
