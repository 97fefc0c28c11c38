"""The tables of ``site.toml`` for a process plant: stacks, leaks, diffuse sources and the SME."""

from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from pipelines._core.i18n.text import Text
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.equipment import LoadingMethod
from pipelines._settings.model.value_types import (
    Id,
    NotNegative,
    Positive,
    Settings,
    Share,
    Words,
    not_among,
)
from voc_formulas.petrochemicals import GUIDE, Component, Industry, Service
from voc_formulas.tanks import Method

YearlyHours = Annotated[float, Field(ge=0, le=8784)]
VocPerCarbon = Annotated[float, Field(ge=1, le=15)]
LeakMethod = Literal["per-point", "average", "leak-no-leak", "correlation", "site-correlation"]
DEFAULT_GROUP = "site"
"""Takes the points that nothing assigns to a group."""
LEAK_KINDS = [f"{part}/{service}" for part in get_args(Component) for service in get_args(Service)]
_LITCHFIELD = (
    "oil_m3_a",
    "density_kg_m3",
    "air_temperature_c",
    "water_temperature_c",
    "ten_pct_point_c",
)
FlowKind = Literal["ducted", "fugitive", "diffuse"]
# The keys that each kind needs, and those that it may have.
_KEYS: dict[FlowKind, tuple[set[str], set[str]]] = {
    "ducted": ({"flow_m3_h", "voc_mg_m3"}, {"hours_a", "voc_per_carbon", "limit_mg_m3"}),
    "fugitive": ({"points", "kg_point_a", "target_kg_point_a"}, set()),
    "diffuse": ({"voc_kg_a"}, {"target_kg_a"}),
}


class Stack(Equipment):
    id: Id
    flow_m3_h: NotNegative | None = None
    voc_mg_m3: NotNegative | None = None
    hours_a: YearlyHours | None = None
    measured_as: Literal["voc", "total-carbon"] = "voc"
    voc_per_carbon: VocPerCarbon | None = None
    methane_mg_m3: NotNegative | None = None
    """The part of ``voc_mg_m3`` that is methane, in the same measure."""
    limit_mg_m3: Positive | None = None
    """The permit's, in total carbon."""
    oxidiser_efficiency: Share | None = None
    benzene_mg_m3: NotNegative | None = None
    annex_iii_mg_m3: NotNegative | None = None
    cmr_mg_m3: NotNegative | None = None
    halogenated_mg_m3: NotNegative | None = None
    nox_mg_m3: NotNegative | None = None
    co_mg_m3: NotNegative | None = None

    @property
    def is_stated(self) -> bool:
        """Whether it can do without a log."""
        return self.hours_a == 0 or None not in (self.flow_m3_h, self.voc_mg_m3, self.hours_a)

    @model_validator(mode="after")
    def _parts_fit_their_whole(self) -> Self:
        if self.voc_mg_m3 is not None and (self.methane_mg_m3 or 0) > self.voc_mg_m3:
            raise ValueError(Text("settings.methane_above_voc"))
        if self.cmr_mg_m3 is not None and (self.benzene_mg_m3 or 0) > self.cmr_mg_m3:
            raise ValueError(Text("settings.benzene_above_cmr"))
        return self


def _known_kind(kind: str) -> str:
    if kind in LEAK_KINDS:
        return kind
    parts, services = (", ".join(get_args(each)) for each in (Component, Service))
    unknown = not_among(kind, LEAK_KINDS)
    raise ValueError(Text("settings.unknown_leak_kind", parts=parts, services=services, **unknown))


_Kind = Annotated[str, AfterValidator(_known_kind)]
Count = Annotated[int, Field(ge=0)]


class OwnCorrelation(Settings):
    a: Positive
    b: Annotated[float, Field(ge=0.1, le=2)]
    default_zero_kg_h: NotNegative | None = None
    pegged_kg_h: NotNegative | None = None
    reference: Words


class LeakGroup(Equipment):
    id: Id
    method: LeakMethod | None = None
    industry: Industry = "chemical"
    prefixes: list[Words] = Field(default_factory=list)
    points: Count | None = None
    components: dict[_Kind, Count] | None = None
    inaccessible_points: Count = 0
    unread_points: Literal["unmeasured", "no-leak"] | None = None
    """What it means that the log has no reading for a point."""
    ignore_punctuation: bool | None = None
    """Whether V-001 and v001 are one point."""
    kg_point_a: NotNegative | None = None
    target_kg_point_a: Positive | None = None
    correlations: dict[_Kind, OwnCorrelation] = Field(default_factory=dict)
    hours_a: YearlyHours | None = None
    voc_share: Share | None = None
    pegged_ppm: Literal[10000, 100000] = 100_000
    minor_leak_ppm: Positive = float(GUIDE["minor_leak_ppm"])
    major_leak_ppm: Positive = float(GUIDE["major_leak_ppm"])

    @property
    def level(self) -> LeakMethod:
        if self.method or self.kg_point_a is not None:
            return self.method or "per-point"
        return "site-correlation" if self.correlations else "correlation"

    @property
    def listed_points(self) -> int | None:
        return self.points if self.components is None else sum(self.components.values())

    @property
    def needs_readings(self) -> bool:
        return self.level != "per-point" and not (self.level == "average" and self.components)

    @model_validator(mode="after")
    def _has_what_its_method_needs(self) -> Self:
        if self.level == "per-point" and None in (self.listed_points, self.kg_point_a):
            raise ValueError(Text("settings.per_point_lacks"))
        if self.level == "site-correlation" and not self.correlations:
            raise ValueError(Text("settings.no_correlations"))
        if self.level == "leak-no-leak" and self.industry != "chemical":
            raise ValueError(Text("settings.no_terminal_factors"))
        if self.points not in (None, self.listed_points):
            raise ValueError(Text("settings.points_differ", count=str(self.listed_points)))
        if self.inaccessible_points > (self.listed_points or 0):
            raise ValueError(Text("settings.too_many_inaccessible"))
        if self.minor_leak_ppm >= self.major_leak_ppm:
            raise ValueError(Text("settings.minor_above_major"))
        return self


class DiffuseSource(Equipment):
    id: Id
    method: Literal["stated", "litchfield"] | None = None
    voc_kg_a: NotNegative | None = None
    reference: Words | None = None
    oil_m3_a: NotNegative | None = None
    density_kg_m3: Annotated[float, Field(ge=400, le=2000)] | None = None
    air_temperature_c: Annotated[float, Field(ge=-60, le=60)] | None = None
    water_temperature_c: Annotated[float, Field(ge=0, le=100)] | None = None
    ten_pct_point_c: Annotated[float, Field(ge=0, le=600)] | None = None

    @property
    def level(self) -> str:
        return self.method or ("stated" if self.oil_m3_a is None else "litchfield")

    @model_validator(mode="after")
    def _has_what_its_method_needs(self) -> Self:
        if self.method is None and None not in (self.voc_kg_a, self.oil_m3_a):
            raise ValueError(Text("settings.two_masses"))
        keys = _LITCHFIELD if self.level == "litchfield" else ("voc_kg_a", "reference")
        if missing := ", ".join(key for key in keys if getattr(self, key) is None):
            raise ValueError(Text("settings.method_lacks", method=self.level, keys=missing))
        return self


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
