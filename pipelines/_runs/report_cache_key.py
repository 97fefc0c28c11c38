"""Tells whether a declaration is, to the last detail, the one that an earlier run rendered."""

import hashlib
import io
import pickle
import secrets
from typing import Any

from pydantic import BaseModel

from pipelines._emissions.declaration.model import Declaration
from voc_formulas import Traced


def fingerprint(declaration: Declaration) -> str:
    """Hash all that a declaration holds or refers to, so that no new field can be forgotten.

    Equal declarations that were built in different ways may differ, which only costs a rendering.
    """
    content = io.BytesIO()
    pickler = _Pickler(content)
    try:
        pickler.dump(declaration)
        done = 0
        while batch := pickler.nodes[done:]:  # Grows as their operands are met.
            done += len(batch)
            pickler.dump([node.__reduce__()[1] for node in batch])
    except (pickle.PicklingError, AttributeError, TypeError, RecursionError):
        # It holds something that cannot be compared, such as a local function.
        return secrets.token_hex()
    return hashlib.sha256(content.getbuffer()).hexdigest()


class _Pickler(pickle.Pickler):
    """Serialises a declaration for hashing. Nothing ever loads these bytes."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.nodes: list[Traced] = []

    def persistent_id(self, value: object) -> object:
        # The order of a set differs from process to process, and reducer_override sees none.
        return sorted(value, key=repr) if isinstance(value, set | frozenset) else None

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Traced):
            # Set aside, as a long sum is deeper than Python's stack.
            self.nodes.append(value)
            return int, (len(self.nodes),)
        if isinstance(value, BaseModel):
            # Without the values that it has cached, which depend on what the run asked of it.
            return str, (repr(value.model_dump(exclude_unset=True)),)
        return NotImplemented
