"""The parts of a line that rest on defaults, and can be computed again at other values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pipelines._settings.model.dated_changes import Changing, InForce
from voc_formulas import Traced
from voc_formulas._defaults import Default


class Assumption(NamedTuple):
    """One default of one tank, rack or product, for as long as it is in force."""

    subject: str
    key: str
    value: object
    """None where the default is derived, and so differs from tank to tank."""
    is_stated: bool
    """The site states the default's own value."""
    table_key: str


Assumptions = Mapping[Assumption, Default]


@dataclass(frozen=True, eq=False)
class Part:
    """One period, batch or event of a line."""

    line_id: str
    voc_kg: Traced
    own: Assumptions
    compute: Callable[[Mapping[str, Any]], Traced]
    """Gives the mass with these values for its own keys."""
    of_product: Assumptions = field(default_factory=dict)
    """These are numbers in the mass's tree, and are replayed."""


def assumptions_of(
    subject: str, state: InForce[Changing], defaults: Mapping[str, Default]
) -> Assumptions:
    """Keep the defaults that the settings leave open, or only repeat."""
    found = {}
    for key, default in defaults.items():
        stated = getattr(state.settings, key) if key in state.settings.model_fields_set else None
        if stated is None or stated == default.value:
            value = None if default.is_derived else default.value
            found[Assumption(subject, key, value, stated is not None, state.table_key)] = default
    return found
