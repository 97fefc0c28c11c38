"""Mistakes in ``[[formats]]`` that show without opening a file."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from pipelines._core.workspace import did_you_mean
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
from pipelines._settings.problems import KeyPath, Problem

_Found = Iterator[tuple[KeyPath, str]]


def format_problems(site: Site) -> Iterator[Problem]:
    for index, entry in enumerate(site.formats):
        folder, slash, _ = entry.files.replace("\\", "/").casefold().partition("/")
        # A star also stands for slashes, so "*.csv" reaches into every folder.
        reach = folder if slash and "*" not in folder else folder.partition("*")[0] + "*"
        sources = [s for s in SOURCES if fnmatchcase(s, reach) and (slash or "*" in folder)]
        if not sources:
            yield Problem(("formats", index, "files"), _no_source(folder))
            continue
        found = [dict(_problems(entry, site, vocabulary(source))) for source in sources]
        for path, sentence in min(found, key=len).items():
            if all(path in other for other in found):
                yield Problem(("formats", index, *path), sentence)


def _no_source(folder: str) -> str:
    hint = did_you_mean(folder, list(SOURCES))
    return (
        f'must begin with a folder below logs/, as in "throughput/*.csv".{hint} '
        f"The folders are {', '.join(SOURCES)}"
    )


def _problems(entry: Format, site: Site, words: Vocabulary) -> _Found:
    for name, column in entry.columns.items():
        if not words.named(name):
            yield ("columns", name), _unknown("field", name, list(words.fields))
        elif isinstance(column, int) and column < 0:
            yield ("columns", name), "must be a header, a position from 1, or 0 for no column"
    yield from _unit_problems(entry, site, words)
    yield from _reading_problems(entry, words)
    yield from _tag_problems(entry, site, words)
    settable = {n: f for n, f in words.fields.items() if f.kind in ("equipment", "product")}
    settable |= {n: f for n, f in words.fields.items() if n in ("direction", "station")}
    for name, value in entry.constants.items():
        if name not in settable:
            yield ("constants", name), _unknown("field that can be constant", name, list(settable))
        elif sentence := _wrong_value(settable[name], value, site, words):
            yield ("constants", name), sentence
    meanings = [meaning for field in words.fields.values() for meaning in field.values.values()]
    meanings += [*equipment_ids(site, words), *site.product_names, "gasoline"]
    for word, meant in entry.words.items():
        is_spelling = any(meaning_of(meant, field, {}) for field in words.fields.values())
        if meant not in meanings and not is_spelling:
            yield ("words", word), _unknown("meaning", meant, list(dict.fromkeys(meanings)))


def _reading_problems(entry: Format, words: Vocabulary) -> _Found:
    if entry.read_as and entry.read_as not in (allowed := _readings(words)):
        yield ("read_as",), _unknown("reading", entry.read_as, allowed)
    if entry.reverse_rows and "volume_m3" not in words.fields:
        yield ("reverse_rows",), "only volumes can be reversed. Use skip_rows"
    if entry.add_columns and "volume_m3" not in words.fields:
        yield ("add_columns",), "only volumes can be added up. Remove it"
    if entry.thousands and entry.thousands == entry.decimal:
        yield ("thousands",), "is the same sign as decimal. Correct one of them"


def _readings(words: Vocabulary) -> list[str]:
    readings = ["entries", "nothing"]
    if words.fields.keys() & {"volume_m3", "hours"}:
        readings += ["entries-and-subtotals", "totaliser", "day-counter", *LONG_COUNTERS]
    if "volume_m3" in words.fields:
        readings.append("rate")
    return [*readings, "steps"] if "vapour" in words.fields else readings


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
            yield ("units", name), _unknown("quantity", name, [field.name for field in numbers])
        elif not any(words.unit(field, unit) for field in fields or numbers):
            units = [known for field in fields or numbers for known in words.unit_names(field)]
            yield ("units", name), _unknown("unit", unit, list(dict.fromkeys(units)))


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
            yield ("tags", tag), _unknown("target", name, ["event"] if is_events else targets)
        elif piece and not words.equipment:
            yield ("tags", tag), f'names no equipment in this folder. Write "{name}"'
        elif piece and (wrong := _wrong_value(words.fields[words.equipment], piece, site, words)):
            yield ("tags", tag), wrong


def _wrong_value(field: Field, value: str, site: Site, words: Vocabulary) -> str | None:
    ids = equipment_ids(site, words)
    if field.kind == "equipment" and not Equipment(field, ids, {}).id_of(value):
        return _unknown(field.name, value, list(ids))
    if field.kind == "word" and not meaning_of(value, field, {}):
        return _unknown(field.name, value, list(dict.fromkeys(field.values.values())))
    return None


def _unknown(what: str, typed: str, known: list[str]) -> str:
    choices = f"Use one of {', '.join(known)}" if known else "This folder has none: remove it"
    return f'"{typed}" is no {what} here.{did_you_mean(typed, known)} {choices}'
