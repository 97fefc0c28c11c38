"""Rules for the safety valve: of the rows that give a state, only a change to "open" counts."""

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import Coded, Mask
from pipelines._ingest.parsing.doubts import Choice, UnreadableError
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.values.times import HOUR
from pipelines._ingest.sources.row_words import is_only

_MOST_OPENINGS_A_ROW = 1000


def apply_valve_rules(candidates: CandidateRows) -> None:
    # Beside a state, a count only numbers the openings that the state shows.
    if "state" in candidates.words:
        _keep_openings(candidates)
    elif "openings" in candidates.layout.slots:
        _repeat_openings(candidates)


def _repeat_openings(candidates: CandidateRows) -> None:
    """Let each row stand for its count of openings. Unstated, the column might be a counter."""
    slot = candidates.layout.slots["openings"]
    counts = candidates.block.numbers(slot).values
    if not slot.is_stated:
        if (counts[candidates.kept] == 1).all():
            return
        choices = [
            Choice(Text(f"reading.{reading}"), {"columns": {"openings": column}})
            for reading, column in (("as-counts", slot.header), ("as-events", 0))
        ]
        raise UnreadableError("opening-counts", choices=choices, column=slot.label)
    candidates.reject(np.isnan(counts), "not-a-number", slot)
    is_sound = (counts >= 0) & (counts <= _MOST_OPENINGS_A_ROW) & (counts == np.round(counts))
    candidates.reject(~is_sound, "impossible", slot)
    candidates.skip(counts == 0, "rows that are no opening")
    candidates.repeats = np.where(is_sound, counts, 0).astype(np.int64)


def _keep_openings(candidates: CandidateRows) -> None:
    """Skip the rows that are no opening, or that repeat one."""
    is_open = candidates.words.pop("state").equals("open")
    valves = _valves(candidates)
    for valve in valves.present(candidates.kept):
        rows = candidates.kept & valves.equals(valve)
        candidates.skip(
            _still_open(candidates, is_open, rows, valve), "rows where the valve stays open"
        )
    candidates.skip(~is_open, "rows that are no opening")


def _valves(candidates: CandidateRows) -> Coded:
    for slot in candidates.block.reading.roles:
        if is_only(slot.header, "valve_names"):
            return candidates.block.words(slot)
    return Coded.constant("", len(candidates.block))


def _still_open(candidates: CandidateRows, is_open: Mask, rows: Mask, valve: str) -> Mask:
    """Mark the rows of one valve that repeat an "open" state.

    A sampled contact says "open" for as long as one opening lasts. In a list of events, "open"
    twice is one opening only if closings are logged too and the rows are close in time.
    """
    block, slots = candidates.block, candidates.layout.slots
    at = np.flatnonzero(rows)
    at = at[np.argsort(candidates.instants[at], kind="stable")]
    key = (min(candidates.layout.tags or {""}), valve)
    was_open, then = block.reading.last_states.get(key, (False, 0))
    states, times = np.append(was_open, is_open[at]), np.append(then, candidates.instants[at])
    block.reading.last_states[key] = (bool(states[-1]), int(times[-1]))
    repeats = states[1:] & states[:-1]
    words = block.words(slots["state"]).codes[at]
    stays_closed = ~states[2:] & (words[1:] == words[:-1])
    is_sampled = "value" in slots or stays_closed.sum() > 1
    if not is_sampled:
        repeats &= (np.abs(np.diff(times)) <= HOUR) & (not states[1:].all())
    found = np.zeros(len(block), bool)
    found[at] = repeats
    return found
