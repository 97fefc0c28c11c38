"""The table of ``site.toml`` that describes a loading rack."""

from typing import Literal, Self

from pydantic import model_validator

from pipelines._core.i18n.text import Text
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.value_types import Id, Share
from voc_formulas.loading import Arrival, Carrier, Mode

LoadingMethod = Literal["annex-1", "concawe", "ap-42", "api-2523"]


class Rack(Equipment):
    id: Id
    carrier: Carrier
    mode: Mode
    arrival: Arrival | None = None
    """For the loads whose row gives none."""
    collection_efficiency: Share | None = None
    recovery_efficiency: Share | None = None
    vru: Id | None = None
    method: LoadingMethod = "annex-1"
    preloading_saturation: Share | None = None
    splash_share: Share | None = None

    @model_validator(mode="after")
    def _collected_vapour_goes_somewhere(self) -> Self:
        is_treated = self.vru is not None or self.recovery_efficiency is not None
        if is_treated and self.collection_efficiency is None:
            raise ValueError(Text("settings.no_collection"))
        if self.collection_efficiency and not is_treated:
            raise ValueError(Text("settings.no_recovery"))
        return self
