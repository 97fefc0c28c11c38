"""The table of ``site.toml`` that describes a stack."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pipelines._core.i18n.text import Text
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.value_types import Id, NotNegative, Positive, Share

YearlyHours = Annotated[float, Field(ge=0, le=8784)]
VocPerCarbon = Annotated[float, Field(ge=1, le=15)]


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
