"""Words labels, choices, numbers and findings in the language of the page."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from pipelines._core.i18n.text import Locale, Text, Value, catalog

LANGUAGE_NAMES = {"de": "Deutsch", "fr": "Français", "it": "Italiano", "en": "English"}
_CHOICE_PREFIXES = ("web_choice.", "product.", "france.method_")
_PREFIX_BY_KEY = {
    "type": "tank_type.",
    "carrier": "france.",
    "mode": "france.",
    "arrival": "france.",
}
_QUOTES = {"en": "“{}”", "fr": "«\u00a0{}\u00a0»"}
# What to type under [[idle]] or [[waivers]], which the app's forms fill in by themselves.
_ENTRY_KEYS = re.compile(
    r'(?<=\]\]) (?:with|mit|avec|con) (?:subject|code) = "[^"]*"'
    r"(?:, from, until \w+ reason| (?:and this file|und dieser Datei|et ce fichier|e questo file))?"
)
_LOG_FOLDER = re.compile(r"\blogs/(\w+)(?![\w/])")
# A table, a dotted key or a key with an underscore, unless it is part of a file's name.
_SETTING = re.compile(
    r"\[\[?(?P<table>[a-z_]+)(?:\.[\w-]+)?\]\]?|site\.toml|\b(?P<switch>[a-z_]+) = true"
    r'|\b(?P<chosen>[a-z_]+) = "(?P<choice>[\w-]+)"'
    r"|(?<![\w/\"«.-])(?:(?P<kind>tank|vru|rack)s\.(?P<id>[\w-]+)\.(?:\w+\[\d+\]\.)?)?"
    r"(?P<key>[a-z]+(?:_[a-z0-9]+)+)(?![\w/-]|\.\w)"
)


def first_message(*keys: str) -> Text | None:
    return next((Text(key) for key in keys if key in catalog()), None)


def label_of(key: str, owner: str = "") -> Text | None:
    """Return a setting's label. ``owner`` is the model's name, for keys with several meanings."""
    own = f"report.operator_{key}" if owner == "Operator" else f"web_label.{owner}-{key}"
    return first_message(own, f"web_label.{key}", f"quantity.{key}", f"report.operator_{key}")


def help_of(key: str, owner: str = "") -> Text | None:
    return first_message(f"web_help.{owner}-{key}", f"web_help.{key}", f"web_help.{owner}")


@dataclass(frozen=True)
class Wording:
    locale: Locale

    def __call__(self, key: str, /, **values: Value) -> str:
        return Text(f"web.{key}", **values).render(self.locale)

    def show(self, value: Value) -> str:
        return self.locale.show(value)

    def label(self, key: str, owner: str = "") -> str:
        return self.show(label_of(key, owner) or key)

    def help(self, key: str, owner: str = "") -> str:
        return self.show(help_of(key, owner) or "")

    def choice(self, key: str, value: str) -> str:
        if key in ("subject", "subjects"):
            return self.subject(value)
        if key in ("id", "tank", "vru") or not value:
            return value
        if key == "language":
            return LANGUAGE_NAMES.get(value, value)
        prefixes = (f"web_choice.{key}-", _PREFIX_BY_KEY.get(key, "web_choice."), *_CHOICE_PREFIXES)
        if text := first_message(*(prefix + value for prefix in prefixes)):
            return self.show(text)
        if key == "product":
            return value
        if "/" in value:
            return ": ".join(self.choice(key, part) for part in value.split("/"))
        parts = [first_message(f"web_choice.{part}") for part in value.split("-")]
        return ", ".join(map(self.show, parts)) if all(parts) else value

    def subject(self, subject: str) -> str:
        """Name equipment or a log: ``tank/5`` is "Tank 5"."""
        kind, _, name = subject.partition("/")
        if name and f"report.subject_{kind}" in catalog():
            name = self.choice("product", name) if kind == "pumps" else name
            return self.show(Text(f"report.subject_{kind}", name=name))
        if kind == "product":
            return self.choice("product", name)
        text = first_message(f"web.log_{subject}", f"web_label.{subject.replace('-', '_')}")
        return self.show(text or subject)

    def line(self, line_id: str) -> str:
        """Name a declared line: ``gasoline/tank/5`` is "Tank 5 (Gasoline)"."""
        section, _, rest = line_id.partition("/")
        kind, _, name = rest.partition("/")
        source = f"{self.show(first_message(f'report.source_{kind}') or kind)} {name}".strip()
        if f"report.subject_{kind}" in catalog():
            source = self.subject(rest)
        title = first_message(f"carbura.section_{section}", f"france.section_{section}")
        return f"{source} ({self.show(title or section)})"

    def kg(self, value: float | None) -> str:
        return "–" if value is None else f"{self.locale.number(value, 1)}\u00a0kg"

    def day(self, value: date | str) -> str:
        day = date.fromisoformat(value) if isinstance(value, str) else value
        return self.locale.day(day)

    def moment(self, value: datetime) -> str:
        return self.locale.day(value.astimezone())

    def title(self, finding: Mapping[str, Any]) -> str:
        if finding.get("question"):
            return self.show(Text("web_finding.open-question"))
        return self.show(first_message(f"web_finding.{finding['code']}", "web_finding.other"))

    def message(self, finding: Mapping[str, Any]) -> str:
        """Return a published finding's message, which is in the reports' language or English."""
        if question := finding.get("question"):
            return self.without_toml(question["text"])
        is_english = self.locale.language == "en"
        return self.without_toml(finding["message_en" if is_english else "message"])

    def without_toml(self, message: str) -> str:
        """Replace the names of tables and keys by the labels that the forms give them."""
        quotes = _QUOTES.get(self.locale.language, "«{}»")

        def labelled(match: re.Match[str]) -> str:
            key = match["table"] or match["switch"] or match["chosen"] or match["key"]
            label = label_of(key) if key else Text("web.settings")
            if not label:
                return match[0]
            if match["chosen"]:
                return f"{quotes.format(self.show(label))}: {self.choice(key, match['choice'])}"
            owner = f" ({self.subject(match['kind'] + '/' + match['id'])})" if match["id"] else ""
            return quotes.format(self.show(label)) + owner

        def log_title(match: re.Match[str]) -> str:
            title = first_message(f"web.log_{match[1]}")
            return quotes.format(self.show(title)) if title else match[0]

        message = _LOG_FOLDER.sub(log_title, _ENTRY_KEYS.sub("", message))
        return _SETTING.sub(labelled, message)
