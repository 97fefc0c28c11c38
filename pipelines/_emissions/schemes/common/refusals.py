"""Why a method gives no figure."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.common.titles import quantity_title
from voc_formulas import MissingInputError, NotApplicableError, OutsideRangeError

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Refusal:
    code: Literal["outside-method-range", "missing-input"]
    reason: Text
    keys: tuple[str, ...] = ()
    """The keys of ``site.toml`` that are missing."""


def attempt(formula: Callable[[], _Result]) -> _Result | Refusal:
    try:
        return formula()
    except MissingInputError as error:
        reason = Text("scheme.needs", keys=", ".join(error.names))
        return Refusal("missing-input", reason, error.names)
    except NotApplicableError as error:
        reason = Text(f"scheme.excludes_{error.name}")
    except OutsideRangeError as error:
        name = quantity_title(error.name)
        if name != error.name:
            name = Text("listing.qualified", title=name, variant=error.name)
        reason = Text("scheme.range", name=name, value=error.value, allowed=error.allowed)
    except ArithmeticError:
        reason = Text("scheme.no_number")
    return Refusal("outside-method-range", reason)
