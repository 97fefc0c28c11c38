"""Mistakes in ``[[formats]]`` that show without opening a file."""

from collections.abc import Collection, Iterator
from fnmatch import fnmatchcase

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.layout.context import equipment_ids
from pipelines._ingest.parsing.layout.header_matching import matches_of
from pipelines._ingest.parsing.values.name_matching import Equipment, meaning_of
from pipelines._ingest.sources.registry import SOURCES
from pipelines._ingest.sources.vocabulary import (
    EVENT_TARGETS,
    Field,
    Vocabulary,
    key_of,
    vocabulary,
)
from pipelines._settings.model.formats import LONG_COUNTERS, Format
from pipelines._settings.model.site import Site
from pipelines._settings.model.value_types import not_among
from pipelines._settings.problems import KeyPath, Problem

_Found = Iterator[tuple[KeyPath, Text]]
_CONSTANTS = ("direction", "station", "year", "dates", "unit", "duct", "grade")


def format_problems(site: Site) -> Iterator[Problem]:
    for index, entry in enumerate(site.formats):
        folder, slash, _ = entry.files.replace("\\", "/").casefold().partition("/")
        # A star also stands for slashes, so "*.csv" reaches into every folder.
        reach = folder if slash and "*" not in folder else folder.partition("*")[0] + "*"
        sources = [s for s in SOURCES if fnmatchcase(s, reach) and (slash or "*" in folder)]
        if not sources:
            text = Text("settings.files_outside_logs", **not_among(folder, SOURCES))
            yield Problem(("formats", index, "files"), text)
            continue
        found = [dict(_problems(entry, site, vocabulary(source))) for source in sources]
        for path, text in min(found, key=len).items():
            if all(path in other for other in found):
                yield Problem(("formats", index, *path), text)


def _problems(entry: Format, site: Site, words: Vocabulary) -> _Found:
    for name, column in entry.columns.items():
        if not words.named(name):
            yield ("columns", name), _unknown(_what("field"), name, words.fields)
        elif isinstance(column, int) and column < 0:
            yield ("columns", name), Text("settings.bad_column")
    yield from _unit_problems(entry, site, words)
    yield from _reading_problems(entry, words)
    yield from _tag_problems(entry, site, words)
    settable = {n: f for n, f in words.fields.items() if f.kind in ("equipment", "product")}
    settable |= {n: f for n, f in words.fields.items() if n in _CONSTANTS}
    for name, value in entry.constants.items():
        if name not in settable:
            yield ("constants", name), _unknown(_what("constant"), name, settable)
        elif wrong := _wrong_value(settable[name], value, site, words):
            yield ("constants", name), wrong
    meanings = [meaning for field in words.fields.values() for meaning in field.values.values()]
    meanings += [*equipment_ids(site, words), *site.product_names, "gasoline"]
    units = [unit for field in words.fields.values() for unit in words.unit_names(field)]
    for word, meant in entry.words.items():
        is_spelling = any(meaning_of(meant, field, {}) for field in words.fields.values())
        if meant not in (*meanings, *units) and not is_spelling:
            yield ("words", word), _unknown(_what("meaning"), meant, meanings)


def _reading_problems(entry: Format, words: Vocabulary) -> _Found:
    if entry.read_as and entry.read_as not in (allowed := _readings(words)):
        yield ("read_as",), _unknown(_what("reading"), entry.read_as, allowed)
    if entry.reverse_rows and "volume_m3" not in words.fields:
        yield ("reverse_rows",), Text("settings.cannot_reverse")
    if entry.add_columns and "volume_m3" not in words.fields:
        yield ("add_columns",), Text("settings.cannot_add_up")
    for key, field in (("stopped_rows", "stack"), ("loads", "rack")):
        if getattr(entry, key) and field not in words.fields:
            yield (key,), Text("settings.not_for_this_log")
    if entry.thousands and entry.thousands == entry.decimal:
        yield ("thousands",), Text("settings.same_sign")


def _readings(words: Vocabulary) -> list[str]:
    readings = ["entries", "nothing"]
    if words.fields.keys() & {"volume_m3", "hours"}:
        readings += ["entries-and-subtotals", "totaliser", "day-counter", *LONG_COUNTERS]
    if "volume_m3" in words.fields:
        readings += ["rate", "last-versions"]
    if "flow_m3_h" in words.fields:
        readings.append("true-readings")
    is_events = words.fields.keys() & {"vapour", "openings", "description"}
    return [*readings, "steps"] if is_events else readings


def _unit_problems(entry: Format, site: Site, words: Vocabulary) -> _Found:
    numbers = [field for field in words.fields.values() if field.kind == "number"]
    labels = {"value"} | {
        key_of(str(label))
        for other in site.formats
        for label in (*other.tags, *other.columns.values())
    }
    for name, unit in entry.units.items():
        fields = [field for field in numbers if field is words.named(name)]
        fields += [f for f in numbers if f.short_name in {one.short_name for one in fields}]
        fields = fields or [m.field for m in matches_of(name, words) if m.field.kind == "number"]
        if not fields and key_of(name) not in labels:
            yield (
                ("units", name),
                _unknown(_what("quantity"), name, [field.name for field in numbers]),
            )
        elif not any(words.unit(field, unit) for field in fields or numbers):
            units = [known for field in fields or numbers for known in words.unit_names(field)]
            yield ("units", name), _unknown(_what("unit"), unit, units)


def _tag_problems(entry: Format, site: Site, words: Vocabulary) -> _Found:
    targets = [name for shape in words.shapes if len(shape) == 1 for name in shape]
    targets += [f.name for f in words.fields.values() if f.stands_for in targets]
    is_events = not targets and "state" in words.fields
    for tag, target in entry.tags.items():
        name, _, piece = target.partition("/")
        field = words.named(name)
        if is_events and name in (*EVENT_TARGETS, "state"):
            continue
        if not field or field.name not in targets:
            yield (
                ("tags", tag),
                _unknown(_what("target"), name, ["event"] if is_events else targets),
            )
        elif piece and not words.equipment:
            yield ("tags", tag), Text("settings.tag_without_equipment", name=name)
        elif piece and (wrong := _wrong_value(words.fields[words.equipment], piece, site, words)):
            yield ("tags", tag), wrong


def _wrong_value(field: Field, value: str, site: Site, words: Vocabulary) -> Text | None:
    ids = equipment_ids(site, words)
    if field.kind == "equipment" and not Equipment(field, ids, {}).id_of(value):
        return _unknown(field.name, value, ids)
    if field.kind == "word" and not meaning_of(value, field, {}):
        return _unknown(field.name, value, field.values.values())
    return None


def _what(noun: str) -> Text:
    return Text(f"settings.what_{noun}")


def _unknown(what: Text | str, typed: str, known: Collection[str]) -> Text:
    values = not_among(typed, dict.fromkeys(known))
    fix = Text("settings.use_one_of", **values) if known else Text("settings.none_here")
    return Text("settings.unknown_here", what=what, **values) + fix
