"""Numbers the rows of a delivery note that has one row per compartment."""

import numpy as np
import pyarrow.compute as pc

from pipelines._ingest.parsing.common.arrays import Coded, Mask, arrow
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.candidates import CandidateRows

_MOST_PARTS = 100


def number_parts(block: Block, body: Mask, candidate_sets: list[CandidateRows]) -> None:
    """Fill ``part``, so that rows of one note and one day are not taken to conflict.

    The evidence is a column of compartments, or that many of the file's notes have several rows.
    """
    layout = block.reading.header.layouts[0]
    is_waived = any(code == "conflicting-records" for code, _, _ in block.context.waivers)
    if "id" not in layout.slots or is_waived:
        return
    ids = Coded.of(pc.utf8_trim_whitespace(block.rows.column(layout.slots["id"].position)))
    rows = body & ~ids.equals("")
    counts = np.bincount(ids.codes[rows])
    repeated = np.flatnonzero(counts > 1)
    slot = next((s for s, role in block.reading.roles.items() if role == "compartment"), None)
    is_usual = len(repeated) > 1 and 4 * len(repeated) > (counts > 0).sum()
    notes = block.reading.open_notes
    if not (slot or is_usual or notes):
        return
    # A note may go on in the next block.
    at_edge = np.zeros(len(block), bool)
    at_edge[:_MOST_PARTS] = at_edge[-_MOST_PARTS:] = True
    at = np.flatnonzero(rows & (np.isin(ids.codes, repeated) | at_edge))
    names = (block.text(slot).take(arrow(at)) if slot else block.rows.text(at)).to_pylist()
    days = block.moments(layout).times.day[at].tolist()
    keys = [(ids.labels[code], day) for code, day in zip(ids.codes[at].tolist(), days, strict=True)]
    parts = np.zeros(len(block), np.int32)
    for row, key, name in zip(at.tolist(), keys, names, strict=True):
        note = notes.setdefault(key, {})
        parts[row] = note.setdefault(name, len(note))
    block.reading.open_notes = {key: notes[key] for key in keys[-_MOST_PARTS:]}
    for candidates in candidate_sets:
        candidates.columns["part"] = arrow(parts, parts > 0)
