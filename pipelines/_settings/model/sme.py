"""The tables of ``site.toml`` that describe an emission control scheme (SME)."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pipelines._core.i18n.text import Text
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.diffuse import Count, LeakMethod
from pipelines._settings.model.racks import LoadingMethod
from pipelines._settings.model.stacks import VocPerCarbon, YearlyHours
from pipelines._settings.model.value_types import Id, NotNegative, Positive, Settings, Words
from voc_formulas.tanks import Method

FlowKind = Literal["ducted", "fugitive", "diffuse"]
# The keys that each kind needs, and those that it may have.
_KEYS: dict[FlowKind, tuple[set[str], set[str]]] = {
    "ducted": ({"flow_m3_h", "voc_mg_m3"}, {"hours_a", "voc_per_carbon", "limit_mg_m3"}),
    "fugitive": ({"points", "kg_point_a", "target_kg_point_a"}, set()),
    "diffuse": ({"voc_kg_a"}, {"target_kg_a"}),
}


class Flow(Settings):
    """One row of the reference installation, with its target."""

    name: Words
    lines: list[Words]
    """The declared lines that it stands for. A final ``*`` takes all that begin so."""
    method: (
        Literal[LeakMethod, Method, LoadingMethod, "stated", "litchfield", "measured"] | None
    ) = None
    """That by which the target was set."""
    flow_m3_h: NotNegative | None = None
    voc_mg_m3: NotNegative | None = None
    hours_a: YearlyHours | None = None
    voc_per_carbon: VocPerCarbon | None = None
    limit_mg_m3: Positive | None = None
    points: Count | None = None
    kg_point_a: NotNegative | None = None
    target_kg_point_a: NotNegative | None = None
    voc_kg_a: NotNegative | None = None
    target_kg_a: NotNegative | None = None

    @property
    def kind(self) -> FlowKind:
        if self.flow_m3_h is not None:
            return "ducted"
        return "diffuse" if self.points is None else "fugitive"

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        needed, allowed = _KEYS[self.kind]
        given = self.model_fields_set - {"name", "lines", "method"}
        if not needed <= given <= needed | allowed:
            raise ValueError(Text("settings.mixed_flow"))
        return self


class Installation(Equipment):
    id: Id
    reference: Words | None = None
    hours_a: YearlyHours | None = None
    voc_per_carbon: VocPerCarbon | None = None
    flows: list[Flow] = Field(min_length=1)


def takes(pattern: str, line_id: str) -> bool:
    return line_id.startswith(pattern[:-1]) if pattern.endswith("*") else line_id == pattern
