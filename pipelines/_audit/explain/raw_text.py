"""Reads the text of cited log lines from the archive."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pipelines._audit.explain.tree import Node
from pipelines._core.workspace import SitePaths
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.parsing.raw_lines import raw_lines
from pipelines._ingest.sources.file_reading import LogFile


def read_lines(
    archive: Archive, file: str, sha256: str, sheet: str | None, lines: Iterable[int]
) -> dict[int, str]:
    with archive.content(sha256) as content:
        return raw_lines(LogFile(file, content), sheet, lines)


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
    for place, entries in by_file.items():
        texts = read_lines(archive, *place, (n for cited in entries for n in line_numbers(cited)))
        for cited in entries:
            cited["text"] = {number: texts.get(number) for number in line_numbers(cited)}
