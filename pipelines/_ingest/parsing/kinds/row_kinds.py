"""Sorts a block's rows by the words in its unused columns, and by ``[[formats]]``."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from pipelines._ingest.parsing.arrays import (
    Coded,
    Floats,
    Ints,
    Mask,
    Texts,
    arrow,
    matches,
    repeated,
    texts,
)
from pipelines._ingest.parsing.format_votes import FormatVotes
from pipelines._ingest.parsing.kinds.word_meanings import ANY_ENTRY, is_entry, meanings_of
from pipelines._ingest.parsing.layout.column_roles import (
    HARMLESS,
    Role,
    is_factor,
    named_column,
    unread_kind,
)
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.rows.blocks import Block, WordTally
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.rows.number_fields import raw_amounts
from pipelines._ingest.parsing.values.name_matching import meaning_of, tidy
from pipelines._ingest.parsing.values.times import parse_times
from pipelines._ingest.sources.registry import AMOUNT_COLUMNS, MOVEMENT_SOURCES
from pipelines._ingest.sources.row_words import has_word, rough_pattern
from pipelines._ingest.sources.vocabulary import key_of
from pipelines._settings.model.formats import ROW_RULES

BY_FORMATS = "rows left out by [[formats]]"
MOST_WORDS = 2000
_MOST_CORRECTED = 5
_MOST_PARTS = 100
_MOST_UNKNOWN = 12
_KNOWN = ("sums", "stock", "bare_stock", "cancelled", "reversal", "planned", "no_readings")


def distinct_words(block: Block, slot: Slot) -> Coded:
    """Return a column's words. Of thousands, only those that may be known words are kept."""
    if block.reading.roles[slot] == "cancelled":
        words = block.words(slot)
        if any(re.search(r"\d.|[2-9 ]", word) and is_entry(word) for word in words.labels):
            return words.map(lambda word: ANY_ENTRY if is_entry(word) else "")
    cells = block.rows.column(slot.position)
    is_few = len(cells) <= MOST_WORDS or len(cells[: 2 * MOST_WORDS].unique()) <= MOST_WORDS
    if is_few or block.reading.roles[slot] == "message":
        return block.words(slot)
    is_known = pc.match_substring_regex(cells, rough_pattern(*_KNOWN), ignore_case=True)
    return Coded.of(pc.if_else(is_known, cells, repeated("", len(cells)))).map(tidy)


class RowKinds:
    def __init__(self, block: Block, body: Mask) -> None:
        self._block, self._body = block, body
        self.unwanted: Mask = np.zeros(len(block), bool)
        """The rows that ``[[formats]]`` leaves out."""
        self.left_out: dict[str, Mask] = {}
        """The rows that known words leave out, by a label for ``check``."""
        self._reversed = self.unwanted.copy()
        self._stated: dict[Slot, Mask] = {}
        self._columns: dict[Slot, tuple[Coded, dict[str, str]]] = {}
        self._states = self._logged_states()
        self._apply_rules()
        self._struck = np.isin(block.rows.lines, block.reading.struck_lines)
        self.unwanted |= self._struck & (block.context.format.struck_rows == "skip")
        for slot, role in block.reading.roles.items():
            if slot in self._stated and self._stated[slot].all():
                continue
            if role in ("rival", "date"):
                self._count_other_values(slot, role)
            else:
                self._judge(slot, role)

    def _logged_states(self) -> Coded | None:
        context = self._block.context
        slot = self._block.reading.header.layouts[0].slots.get("state")
        if not slot:
            return None
        known = context.vocabulary.fields["state"]
        return self._block.words(slot).map(lambda text: meaning_of(text, known, context.aliases))

    def _apply_rules(self) -> None:
        block = self._block
        for rule in ROW_RULES:
            for name, listed in getattr(block.context.format, rule).items():
                slot = named_column(name, block.reading.header)
                if ANY_ENTRY in listed and rule == "count_rows":
                    self._stated[slot] = np.ones(len(block), bool)
                    continue
                keys = {key_of(word) for word in listed if word != ANY_ENTRY}
                rows = block.words(slot).map(key_of).where(keys.__contains__)
                if ANY_ENTRY in listed:
                    rows |= block.words(slot).where(is_entry)
                if rule == "only_rows":
                    self.unwanted |= ~rows
                self.unwanted |= rows & (rule == "skip_rows")
                self._reversed |= rows & (rule == "reverse_rows")
                block.is_stopped |= rows & (rule == "stopped_rows")
                self._stated[slot] = self._stated.get(slot, rows) | rows

    def _count_other_values(self, slot: Slot, role: Role) -> None:
        """Count the rows with another number, or with a date that would move them."""
        block, counts = self._block, self._block.reading.other_values
        cells = block.rows.column(slot.position)
        rows = self._body & ~self.unwanted & block.has_time & matches(cells, "[1-9]")
        # A factor or count of 1 changes nothing, nor do a whole share or year.
        kind = unread_kind(slot.header, block.context)
        if is_factor(slot.header, block.context) or kind == "leak-count":
            rows &= ~matches(cells, r"^\s*1([.,]0*)?\s*$")
        elif kind == "leak-share":
            rows &= ~matches(cells, r"^\s*100([.,]0*)?[\s%]*$")
        elif kind == "leak-hours":
            rows &= ~matches(cells, r"^\s*8\D?7(60|84)\b")
        if role == "date":
            other = parse_times(cells, slot.label, block.context, FormatVotes())
            own = block.moments(block.reading.header.layouts[0]).times
            # A leak lasts from day to day. An amount only has to fall into the right year.
            days = (
                one.day if block.context.source == "leaks" else _years(one.day)
                for one in (other, own)
            )
            rows &= other.has_day & (next(days) != next(days))
        counts[slot.position] = counts.get(slot.position, 0) + int(rows.sum())

    def _judge(self, slot: Slot, role: Role) -> None:
        block = self._block
        rows = self._body & ~self.unwanted
        words = distinct_words(block, slot)
        meanings = meanings_of(words.present(rows), slot.header, role, block.reading)
        if slot in self._stated:
            meanings |= dict.fromkeys(words.present(rows & self._stated[slot]), "count")
        if role in HARMLESS and set(meanings.values()) <= {"count"}:
            return
        self._settle_outages(words, meanings, rows)
        if "stopped" in meanings.values():
            block.is_stopped |= words.where(lambda word: meanings.get(word) == "stopped")
        if set(meanings.values()) <= {"count", "unknown", "unread", "stopped"}:
            self._columns[slot] = words, meanings
            return
        skipped = rows & words.where(lambda word: meanings.get(word) == "skip")
        skipped |= self._cancelled(words, meanings, rows, role)
        for word in words.present(skipped):
            label = f'rows with "{word[:40]}"'
            self.left_out[label] = skipped & words.equals(word)
            block.reading.skipping_words[label] = word[:40]
        self._columns[slot] = words, meanings

    def _settle_outages(self, words: Coded, meanings: dict[str, str], rows: Mask) -> None:
        """Skip a fault message that goes on, if the run signal does too.

        A fault that only ever stands beside "off" is the reason for the VRU's stop.
        """
        going_on = words.present(rows & self._states.equals("on")) if self._states else []
        has_runs = any(meanings[word] == "count" for word in going_on)
        for word, meaning in meanings.items():
            if meaning == "outage":
                meanings[word] = (
                    "signal" if word not in going_on else "skip" if has_runs else "doubt"
                )

    def _cancelled(self, words: Coded, meanings: dict[str, str], rows: Mask, role: Role) -> Mask:
        """Mark the cancelled rows. A counter-entry counts, since it takes another row back."""
        marked = rows & words.where(lambda word: meanings.get(word) in ("cancelled", "reversal"))
        doubted = rows & words.where(lambda word: meanings.get(word) == "doubt")
        if not (marked | doubted).any():
            return marked
        amounts = raw_amounts(self._block)
        others = amounts[rows & ~marked & ~doubted]
        negatives_are_rare = 2 * (others < 0).sum() <= len(others)
        is_negative = (amounts < 0) & negatives_are_rare
        is_reversal = marked & words.where(lambda word: meanings.get(word) == "reversal")
        has_original = np.isin(np.abs(amounts), np.abs(others))
        is_counter_entry = marked & is_negative & (is_reversal | has_original)
        is_counter_entry &= ~np.isin(-amounts, amounts[marked])
        # A positive "Storno" may be the cancelled row itself, or may take back another one.
        is_unclear = is_reversal & ~is_negative & (has_original | (role == "type"))
        is_unclear &= ~np.isin(-amounts, amounts[marked]) & ~np.isnan(amounts)
        # The row that another, unmarked row takes back must count too, or it would be taken twice.
        is_taken_back = (amounts > 0) & np.isin(-amounts, others) & negatives_are_rare
        is_unclear &= ~is_taken_back
        unclear = words.present(is_unclear)
        meanings |= dict.fromkeys(
            set(words.present(doubted)) - set(words.present(doubted & ~is_negative)), "count"
        )
        meanings |= dict.fromkeys(unclear, "doubt")
        counts: Mask = is_counter_entry | is_taken_back | words.where(unclear.__contains__)
        return marked & ~counts

    def reverse(self, candidates: CandidateRows) -> None:
        """Make reversals of the rows that ``reverse_rows`` names."""
        if not self._reversed.any() or "volume_m3" not in candidates.numbers:
            return
        volumes = candidates.numbers["volume_m3"]
        candidates.numbers["volume_m3"] = np.where(self._reversed, -np.abs(volumes), volumes)
        if (turned := self._reversed & candidates.is_signed).any():
            # Among signed amounts, a reversal has the opposite sign of the row that it takes back.
            is_out = candidates.words["direction"].equals("out") ^ turned
            candidates.words["direction"] = Coded(is_out.astype(np.int32), ["in", "out"])

    def tally(self, candidate_sets: Iterable[CandidateRows], settled: Mask) -> None:
        """Add the rows that count to each word's tally, for the questions about the table."""
        if not (self._columns or self._struck.any()):
            return
        kept, amounts = np.zeros(len(settled), bool), np.zeros(len(settled))
        for candidates in candidate_sets:
            kept |= candidates.kept
            if not self._block.reading.samples:
                amounts += np.where(candidates.kept, _amounts(candidates), 0)
        kept &= ~settled
        self._block.reading.struck_rows += self._block.rows.lines[kept & self._struck].tolist()
        states = {s: self._states.equals(s) for s in ("on", "off")} if self._states else {}
        for slot, (words, meanings) in self._columns.items():
            tallies = self._block.reading.tallies.setdefault(slot.position, {})
            counts = np.bincount(codes := words.codes[kept], minlength=len(words.labels))
            sums = np.bincount(codes, amounts[kept], len(words.labels))
            for code, word in enumerate(words.labels):
                has_room = len(tallies) < MOST_WORDS * (2 if meanings.get(word) == "doubt" else 1)
                if word in meanings and (word in tallies or has_room):
                    tally = tallies.setdefault(word, WordTally(meanings[word]))
                    tally.meaning = tally.meaning if meanings[word] == "count" else meanings[word]
                    tally.rows += int(counts[code])
                    tally.amount += float(sums[code])
            for state, rows in states.items():
                for word in tallies.keys() & words.present(kept & rows):
                    tallies[word].states.add(state)


def _amounts(candidates: CandidateRows) -> Floats | float:
    name = next((name for name in AMOUNT_COLUMNS if name in candidates.numbers), None)
    return np.nan_to_num(candidates.numbers[name]) if name else 0.0


def _years(days: Ints) -> Ints:
    return days.astype("datetime64[us]").astype("datetime64[Y]").astype(int) + 1970


def tally_unknown_words(candidates: CandidateRows, settled: Mask) -> None:
    """Count the rows that are lost to a word, an id, a unit or a product that is not known."""
    block, context, slots = candidates.block, candidates.context, candidates.layout.slots
    names = {slot.label: name for name, slot in slots.items()}
    found = [(names.get(label), rows) for label, rows in candidates.unknown_words()]
    if context.source == "loading" and "product" in candidates.words:
        is_known = candidates.words["product"].where(context.products.__contains__)
        found.append(("product", np.flatnonzero(candidates.kept & ~is_known)))
    for name, rows in found:
        if name and name in slots and len(rows := rows[~settled[rows]]):
            words, tally = (
                block.words(slots[name]),
                block.reading.unknown_words.setdefault(name, {}),
            )
            for word, count in zip(
                words.labels, np.bincount(words.codes[rows]).tolist(), strict=False
            ):
                if word and count and (word in tally or len(tally) < _MOST_UNKNOWN):
                    tally[word] = tally.get(word, 0) + count


def keep_documents(block: Block) -> None:
    """Keep what tells the versions of a delivery note from its parts, for the whole table."""
    roles = block.reading.roles
    numbers = [slot for name, slot in block.reading.header.slots if name == "id"]
    numbers += [
        s for s in roles if roles[s] in ("harmless", "other") and has_word(s.header, "documents")
    ]
    parts = [slot for slot in roles if roles[slot] in ("party", "compartment")]
    parties = [slot for slot in roles if roles[slot] == "party"]
    versions = [slot for slot in roles if roles[slot] == "version"]

    def joined(slots: list[Slot]) -> Texts:
        cells = [repeated("", len(block)), *map(block.text, slots)]
        return pc.binary_join_element_wise(*cells, texts([""])[0])

    if block.context.source in MOVEMENT_SOURCES and (numbers or versions):
        bare = pc.replace_substring_regex(joined(numbers[:1]), r"[^\pL\d]", "")
        block.reading.documents.append(
            (block.rows.lines, bare, joined(parts), joined(versions[:1]), joined(parties))
        )


def named_rows(block: Block, body: Mask) -> tuple[Mask, Mask]:
    """Mark the rows that a waiver names, and those that an exclusion names."""
    waived, excluded = np.zeros(len(block), bool), np.zeros(len(block), bool)
    waivers = [(year, row) for code, year, row in block.context.waivers if code == "rejected-row"]
    if not (waivers or block.context.excluded_rows):
        return waived, excluded
    rows = Coded.of(block.rows.text(np.arange(len(block)))).map(str.strip)
    times = block.moments(block.reading.header.layouts[0]).times
    years = _years(times.day)
    for year, row in waivers:
        waived |= rows.equals(row) if row else (years == year) | ~times.has_day
    for row, count in Counter(block.context.excluded_rows).items():
        excluded[np.flatnonzero(body & rows.equals(row))[-count:]] = True
    return waived, excluded


def has_parts_as_a_rule(documents: Ints, directions: Ints) -> Mask:
    """Mark each direction in which many documents have several rows, as barges into two tanks."""
    marked = np.zeros(len(documents), bool)
    for own in (directions == one for one in np.unique(directions)):
        counts = np.unique(documents[own], return_counts=True)[1]
        marked[own] = (counts > 1).sum() > max(_MOST_CORRECTED, len(counts) / 4)
    return marked


def number_parts(block: Block, body: Mask, candidate_sets: list[CandidateRows]) -> None:
    """Fill ``part``, so that rows of one note and one day are not taken to conflict.

    The evidence is a column of compartments or parties, or that many notes have several rows.
    """
    layout = block.reading.header.layouts[0]
    is_waived = any(code == "conflicting-records" for code, _, _ in block.context.waivers)
    if "id" not in layout.slots or is_waived:
        return
    ids = Coded.of(pc.utf8_trim_whitespace(block.rows.column(layout.slots["id"].position)))
    rows = body & ~ids.equals("")
    counts = np.bincount(ids.codes[rows])
    repeated = np.flatnonzero(counts > 1)
    roles = block.reading.roles
    slots = [slot for slot in roles if roles[slot] == "compartment"]
    is_usual = len(repeated) > 1 and 4 * len(repeated) > (counts > 0).sum()
    if way := layout.slots.get("direction"):
        ways = Coded.of(block.text(way)).codes
        is_usual |= bool(has_parts_as_a_rule(ids.codes[rows], ways[rows]).any())
    notes = block.reading.open_notes
    if not (slots or is_usual):
        slots = [slot for slot in roles if roles[slot] == "party"]
    if not (slots or is_usual or notes):
        return
    # A note may go on in the next block.
    at_edge = np.zeros(len(block), bool)
    at_edge[:_MOST_PARTS] = at_edge[-_MOST_PARTS:] = True
    at = np.flatnonzero(rows & (np.isin(ids.codes, repeated) | at_edge))
    cells = [block.text(slot).take(arrow(at)) for slot in slots] or [block.rows.text(at)]
    names = map("|".join, zip(*(column.to_pylist() for column in cells), strict=True))
    days = block.moments(layout).times.day[at].tolist()
    keys = [(ids.labels[code], day) for code, day in zip(ids.codes[at].tolist(), days, strict=True)]
    parts = np.zeros(len(block), np.int32)
    for row, key, name in zip(at.tolist(), keys, names, strict=True):
        note = notes.setdefault(key, {})
        parts[row] = note.setdefault(name, len(note))
    block.reading.open_notes = {key: notes[key] for key in keys[-_MOST_PARTS:]}
    for candidates in candidate_sets:
        candidates.columns["part"] = arrow(parts, parts > 0)
