"""Puts each level into the column that its unit calls for."""

import numpy as np

from pipelines._ingest.parsing.rows.candidates import CandidateRows


def split_by_measure(candidates: CandidateRows) -> None:
    values = candidates.numbers.pop("level", None)
    if values is None:
        return
    for quantity, measure in candidates.context.vocabulary.fields["level"].measures.items():
        if (rows := candidates.quantities.get(quantity)) is not None:
            candidates.numbers[measure["column"]] = np.where(rows, values, np.nan)
