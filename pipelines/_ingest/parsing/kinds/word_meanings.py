"""Says what each word of an unused column means for its rows.

A meaning is "count", "skip", "stopped", "cancelled" or "reversal"; "doubt", which is asked about in
any case; "unknown", which is asked about if the column splits the rows; or "unread", which is asked
about if it splits them into a few kinds. Beside a VRU's states there are "outage" and "signal",
which matter only if they go on and off themselves.
"""

import re

from pipelines._ingest.parsing.layout.column_roles import HARMLESS, NAMES, Role
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.rows.blocks import TableState
from pipelines._ingest.parsing.values.name_matching import meaning_of, product_of
from pipelines._ingest.parsing.values.time_patterns import is_time
from pipelines._ingest.sources.registry import MOVEMENT_SOURCES, SOURCES
from pipelines._ingest.sources.row_words import has_word, is_only, other_words, text_before
from pipelines._ingest.sources.vocabulary import common, vocabulary

ANY_ENTRY = "*"
"""Stands for all the dates, numbers and reasons in a column about cancellations."""
_CHANGES = ("opening", "closing", "came", "went")
MOST_KINDS = 25
_READING_SOURCES = ("gas_holder", "levels", "weather", "stacks", "leaks")
_MOST_CODES = 4
# Dashes, zeros, and the dates that databases write for "never".
_PLACEHOLDER = re.compile(
    r"[-–—0.,:/ ]*|(0001|1753|1899|1900|9999)([-/]\d\d){2}.*"
    r"|(\d\d?[./]){2}(0001|1753|1899|1900|9999).*"
)
_CLAUSE_BREAK = re.compile(r"[,;:.()/]| [-–] ")


def meanings_of(words: list[str], header: str, role: Role, reading: TableState) -> dict[str, str]:
    """Judge the distinct words of one column."""
    context, slots = reading.context, reading.header.layouts[0].slots
    has_state = "state" in slots
    filled = [word for word in words if word]
    if role == "cancelled" and ANY_ENTRY in words:
        # The entry may stand on the cancelled row, or on the one that takes it back.
        return {word: "doubt" if word == ANY_ENTRY else "count" for word in words}
    if role == "cancelled" and all(map(_is_yes_or_no, filled)):
        marked = "reversal" if has_word(header, "reversal") else "cancelled"
        return {word: marked if has_word(word, "yes") else "count" for word in words}
    holds_messages = context.source == "valve_events" and _holds_messages(filled, role)
    holds_signals = context.source == "vru" and has_state and _holds_signals(filled, role)
    strange = _if_not_known(filled, header, role, context.source)
    if context.source == "vru" and role not in HARMLESS:
        # Under "Betriebsstunden" stand hours run, whatever else the row says.
        amounts = [slots[name] for name in ("hours", "run_hours") if name in slots]
        is_run_time = "meter_h" in slots or any(has_word(s.header, "operation") for s in amounts)
        is_kind = role in ("status", "type", "message", "cancelled")
        strange = "unknown" if is_kind and not is_run_time else "unread"
    starts = {_subject(w) for w in filled if holds_messages and _is_start(w)}

    def judge(word: str) -> str:
        if holds_messages:
            return _valve_message(word, starts, role, len(filled), has_state=has_state)
        if holds_signals:
            return _vru_signal(word, context)
        if strange == "count" or _counts(word, context):
            return "count"
        # It may be a document's number, or a plant's.
        return "unread" if re.search(r"\d{4}", word) else strange

    meanings = {
        w: (_decided(w, header, role, context) or judge(w)) if w else "count" for w in words
    }
    # Where all rows come in, that may be said of the trucks.
    inward = "skip" if "count" in (meanings[word] for word in filled) else "doubt"
    return {word: inward if meant == "inward" else meant for word, meant in meanings.items()}


def _decided(word: str, header: str, role: Role, context: ReadingContext) -> str | None:
    known = _known(word, role, context.source)
    if role in NAMES:
        return "doubt" if context.source == "loading" and is_only(word, "pipelines") else known
    if context.source in _READING_SOURCES:
        return _of_reading(word, header, role, context) or known
    return known or (_of_load(word, role) if context.source == "loading" else None)


def _of_reading(word: str, header: str, role: Role, context: ReadingContext) -> str | None:
    """Judge a word beside a measurement. A row that it rules out is a gap."""
    fields, is_flag = context.vocabulary.fields, has_word(header, "validities")
    if is_flag and any(
        meaning_of(word, fields[n], context.aliases) for n in ("validity", "quality")
    ):
        return "count"
    is_bad = meaning_of(word, fields["status"], context.aliases) == "bad"
    is_bad |= is_flag and _is_yes_or_no(word) and has_word(word, "no")
    # A fault or a stop of anything else, such as an oxidiser, leaves the readings true.
    is_own = not other_words(header, "plant_states", "validities")
    if context.source == "leaks" and is_only(word, "beyond_scale", "instruments"):
        return "count"
    if is_only(word, "no_readings", "instruments"):
        return "skip"
    if is_bad and (is_own or has_word(header, "instruments")):
        # In a log of samples, the status rejects the row itself.
        is_rejected = is_own and not SOURCES[context.source].feeds_kilograms and role == "status"
        return "unknown" if is_rejected else "skip"
    if has_word(word, "no_readings") or (has_word(header, "no_readings") and is_only(word, "yes")):
        return "doubt"
    if context.source == "stacks" and is_only(word, "stopped", "plant_states"):
        return "stopped" if is_own else "doubt"
    is_off = context.source == "stacks" and is_only(word, "off")
    if (is_off or has_word(word, "outages")) and role != "remark":
        return "doubt"
    own = {"leaks": "leak_results", "stacks": "running"}.get(context.source, "tank_states")
    lists = (own, "measuring", "actual")
    return "count" if has_word(word, *lists) and not other_words(word, *lists) else None


def _of_load(word: str, role: Role) -> str | None:
    """Judge a word for what a rack took in, or sent where no vapour is displaced."""
    way = vocabulary("throughput").fields["direction"]
    meant = meaning_of(word, way, {}) if len(word) > 1 else None
    if is_only(word, "pipelines") or (meant == "in" and is_only(word, "fillings")):
        return "doubt"
    if meant == "in" or is_only(word, "unloadings"):
        return "doubt" if role == "remark" else "inward"
    if role != "remark" and has_word(word, "unloadings"):
        return "doubt"
    return "count" if meant == "out" else None


def is_entry(word: str) -> bool:
    """Whether a cell says more than "nothing", "no" or "OK"."""
    is_blank = _PLACEHOLDER.fullmatch(word) or word.casefold() in common().unknown_values
    is_denial = word.isalpha() and has_word(word, "no")
    return not (is_blank or is_denial or is_only(word, "counted"))


def _says_cancelled(text: str) -> bool:
    """Whether a clause speaks of a cancellation, other than to deny it or to replace one."""
    starts = (text_before(part, "cancelled", "reversal") for part in _CLAUSE_BREAK.split(text))
    return any(s is not None and not has_word(s, "negations", "replacing") for s in starts)


def _known(word: str, role: Role, source: str) -> str | None:
    """Judge a word that is known to mark rows that do not count.

    Only the bare word decides. Within a longer text it is asked about, but "planned" only in a
    column of statuses or types.
    """
    if source in MOVEMENT_SOURCES and (meaning := _stock(word, role)):
        return meaning
    is_bare = is_only(word, "cancelled") or is_only(word, "reversal")
    if role in NAMES:
        return "doubt" if is_bare and source != "incidents" else None
    if (
        source in (*MOVEMENT_SOURCES, "cleanings", "landings")
        and not is_bare
        and _says_cancelled(word)
    ):
        return "doubt"
    if has_word(word, "negations"):
        return None
    is_kind = role in ("status", "type", "cancelled")
    for meaning in ("cancelled", "reversal"):
        if is_only(word, meaning):
            # In an incident, "gelöscht" may be said of a fire.
            is_unsure = role in ("remark", "description") or source == "incidents"
            return "doubt" if is_unsure else meaning
    # Planned work is an incident like any other, and a planned cleaning may have taken place.
    if is_only(word, "planned") and source != "incidents" and role == "status":
        return "skip"
    if is_kind and source != "incidents" and has_word(word, "cancelled", "reversal"):
        return "doubt"
    is_planned = source != "incidents" and (has_word if is_kind else is_only)(word, "planned")
    return "doubt" if is_planned and role not in ("remark", "description") else None


def _stock(word: str, role: Role) -> str | None:
    if is_only(word, "stock", "periods") or (
        role in ("status", "type") and has_word(word, "stock")
    ):
        return "skip"
    if role in ("status", "type", "remark", "description") and is_only(
        word, "bare_stock", "periods"
    ):
        # "Bestand per 01.01.2023" is a stock for certain.
        return "skip" if re.search(r"\d{4}|\d\.\d", word) else "doubt"
    return None


def _if_not_known(words: list[str], header: str, role: Role, source: str) -> str:
    """Return the meaning of such a column's words that no list has."""
    # Every kind of incident counts, and so does every valve.
    is_kind = role == "type" and source == "incidents"
    if role in HARMLESS or is_kind or (source == "valve_events" and is_only(header, "valve_names")):
        return "count"
    code = r"[^\W\d]|\d([.,]0+)?" if source == "valve_events" else r"[^\W\d]"
    is_coded = len(words) <= _MOST_CODES and all(re.fullmatch(code, word) for word in words)
    is_flag = role == "other" and (is_coded or all(map(_is_yes_or_no, words)))
    is_kind = role in ("status", "type", "site") and len(words) <= MOST_KINDS
    return "unknown" if is_flag or is_kind or role == "cancelled" else "unread"


def _is_yes_or_no(word: str) -> bool:
    return len(word) < 8 and (word.isalpha() or word in ("0", "1")) and has_word(word, "yes", "no")


def _counts(word: str, context: ReadingContext) -> bool:
    if has_word(word, "negations"):
        return False
    direction = context.vocabulary.fields.get("direction")
    return bool(
        has_word(word, "counted")
        or is_time(word)
        or (context.equipment and len(word) > 3 and context.equipment.id_of(word))
        or (context.source == "incidents" and has_word(word, "open_cases"))
        or product_of(word, context.products, context.aliases) in (*context.products, "gasoline")
        or (direction and any(meaning_of(w, direction, {}) for w in word.split() if len(w) > 2))
        or (
            context.source == "vru"
            and has_word(word, "operation")
            and not has_word(word, "outages")
        )
    )


def _holds_messages(words: list[str], role: Role) -> bool:
    if role in NAMES:
        return False
    is_log = len(words) > MOST_KINDS and all(" " in word for word in words)
    return (
        role == "message" or is_log or any(has_word(w, *_CHANGES, "system_events") for w in words)
    )


def _valve_message(
    word: str, starts: set[str], role: Role, word_count: int, *, has_state: bool
) -> str:
    """Tell openings from their closings, their acknowledgements and unrelated messages."""
    if _is_end(word) and not has_state:
        if role in ("message", "type", "status"):
            return "skip" if starts else "doubt"
        if _subject(word) in starts:
            # As a remark, "opened, acknowledged" may well be an opening of its own.
            return "doubt" if has_word(word, "went") else "skip"
    if role == "remark":
        return "count"
    if not re.search(r"[^\W\d]", word):
        return "unknown"
    is_valve = has_word(word, "safety_valves") or not other_words(word, "valve_names", *_CHANGES)
    is_opening = has_word(word, "opening", "came") or not other_words(
        word, "safety_valves", "valve_names"
    )
    if is_valve and (is_opening or has_state) and not has_word(word, "negations"):
        return "count"
    if role in ("message", "type", "status"):
        return "unknown"
    # A description may give an opening's cause, unless it reads like a control system's message.
    is_device = has_word(word, "devices") and not has_word(word, "valve_names")
    is_signal = has_word(word, "system_events") or (is_device and has_word(word, "opening"))
    return "unknown" if is_signal or word_count > MOST_KINDS else "count"


def _is_end(word: str) -> bool:
    return has_word(word, "went") or (has_word(word, "closing") and not has_word(word, "opening"))


def _is_start(word: str) -> bool:
    return has_word(word, "opening", "came") and not _is_end(word)


def _subject(word: str) -> str:
    return " ".join(other_words(word, *_CHANGES))


def _holds_signals(words: list[str], role: Role) -> bool:
    if role in HARMLESS:
        return False
    return role == "message" or any(has_word(word, "outages", "devices") for word in words)


def _vru_signal(word: str, context: ReadingContext) -> str:
    """Tell the VRU's own run signal from other signals that go on and off."""
    if has_word(word, "outages"):
        return "outage"
    state = context.vocabulary.fields["state"]
    others = [w for w in other_words(word, "running", "counted") if w not in state.values]
    return "signal" if others else "count"
