"""Keeps the findings' messages in every language, as ``declaration.json`` has only two."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pipelines._core.files.atomic_files import write_atomically
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import LANGUAGES, Language, Locale
from pipelines._core.workspace import SitePaths


def write_translations(paths: SitePaths, findings: Iterable[Finding], locale: Locale) -> None:
    texts = [finding.text for finding in findings]
    messages = {
        language: [text.render(replace(locale, language=language)) for text in texts]
        for language in LANGUAGES
    }
    write_atomically(_file(paths), json.dumps(messages).encode())


def read_translations(paths: SitePaths, language: Language) -> dict[str, str]:
    """Return the last run's messages in a language, by their English text."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        messages = json.loads(_file(paths).read_bytes())
        return dict(zip(messages["en"], messages[language], strict=True))
    return {}


def _file(paths: SitePaths) -> Path:
    return paths.derived_dir / "messages.json"
