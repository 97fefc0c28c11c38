"""Finds the ``[[formats]]`` entries that were written for one file."""

import glob

from pipelines._web.workspace.settings_file import SettingsFile


def answers_about(settings: SettingsFile, name: str) -> list[int]:
    """Return the positions of the entries that name this file and no other."""
    entries = settings.tables.get("formats", ())
    return [at for at, each in enumerate(entries) if each.get("files") in (name, glob.escape(name))]


def forget_whether_it_counts(settings: SettingsFile, name: str) -> None:
    """Remove the answers that judged a file's rows, lest they apply to the next of that name."""
    stale = [
        at
        for at in answers_about(settings, name)
        if settings.tables["formats"][at].keys() == {"files", "read_as"}
        and settings.tables["formats"][at]["read_as"] in ("nothing", "entries")
    ]
    if stale and not settings.error:
        settings.save([(("formats", at), None) for at in reversed(stale)], settings.version)
