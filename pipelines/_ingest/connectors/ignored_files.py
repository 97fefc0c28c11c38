"""Files that programs leave beside the logs and that hold no records."""

_NAMES = frozenset({"thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r"})
_FOLDERS = frozenset({"__macosx", "$recycle.bin", "@eadir", "system volume information"})
_ENDINGS = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".lock", ".lnk", "~")


def is_ignored(name: str) -> bool:
    """Whether a path below ``logs/`` is a lock file, a hidden file, a copy in progress or such."""
    parts = [part for part in name.casefold().replace("\\", "/").split("/") if part != "."] or [""]
    return (
        any(part.startswith((".", "~$")) or part in _FOLDERS for part in parts)
        or parts[-1] in _NAMES
        or parts[-1].endswith((*_ENDINGS, ":zone.identifier"))
    )
