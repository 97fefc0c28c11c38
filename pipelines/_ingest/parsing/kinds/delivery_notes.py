"""Numbers the rows of a delivery note that has one row per compartment."""

import numpy as np
import pyarrow.compute as pc

from pipelines._ingest.parsing.common.arrays import Coded, Mask, arrow
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.candidates import CandidateRows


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
    at = np.flatnonzero(rows & np.isin(ids.codes, repeated))
    slot = next((s for s, role in block.reading.roles.items() if role == "compartment"), None)
    if not len(at) or not (slot or (len(repeated) > 1 and 4 * len(repeated) > (counts > 0).sum())):
        return
    names = block.words(slot).codes[at] if slot else Coded.of(block.rows.text(at)).codes
    days = block.moments(layout).times.day[at]
    notes: dict[tuple[int, int], dict[int, int]] = {}
    parts = np.zeros(len(block), np.int32)
    for row, id_, day, name in zip(
        at, ids.codes[at].tolist(), days.tolist(), names.tolist(), strict=True
    ):
        note = notes.setdefault((id_, day), {})
        parts[row] = note.setdefault(name, len(note))
    for candidates in candidate_sets:
        candidates.columns["part"] = arrow(parts, parts > 0)
