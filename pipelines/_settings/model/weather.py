"""The tables of ``site.toml`` that say where the weather comes from."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from pipelines._core.i18n.text import Text
from pipelines._settings.model.value_types import Id, Settings

Provider = Literal["meteostat", "meteoswiss", "meteo-france"]
_Temperature = Annotated[float, Field(ge=-60, le=60)]
_ID_FORMS: dict[Provider, str] = {
    "meteostat": "[A-Za-z0-9]{1,7}",
    "meteoswiss": "[A-Za-z]{3}",
    "meteo-france": "[0-9]{7,8}",
}


def _station_id(provider: Provider, text: str) -> str | None:
    """Spell a station's id as the provider does; None if it is not of the provider's form."""
    if not re.fullmatch(_ID_FORMS[provider], text):
        return None
    return {"meteoswiss": text.upper(), "meteo-france": text.zfill(8)}.get(provider, text)


class WeatherSource(Settings):
    provider: Provider = "meteostat"
    station: str | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    elevation_m: Annotated[float, Field(ge=-500, le=5000)] | None = None
    file_station: Id | None = None
    second_station: Annotated[Id, Field(pattern=r"^[\w -]+$")] | None = None
    """Fills gaps: a station that the weather files hold, else the provider's, else Meteostat's."""

    @field_validator("station", mode="before")
    @classmethod
    def _is_of_the_provider(cls, value: object, info: ValidationInfo) -> object:
        text = f"{value:05}" if type(value) is int else value
        if not isinstance(text, str) or "provider" not in info.data:
            return text
        if station := _station_id(info.data["provider"], text):
            return station
        fitting = [provider for provider in reversed(_ID_FORMS) if _station_id(provider, text)]
        refusal = Text(f"settings.no_station_{info.data['provider']}", typed=text)
        if fitting:
            refusal += Text("settings.other_provider", provider=fitting[0])
        raise ValueError(refusal + Text("settings.station_in_file"))

    @property
    def second_download(self) -> tuple[Provider, str] | None:
        """Return the provider and id by which the second station is downloaded."""
        if not self.second_station:
            return None
        station = _station_id(self.provider, self.second_station)
        return (self.provider, station) if station else ("meteostat", self.second_station)

    @property
    def place(self) -> dict[str, float]:
        """Return the coordinates by which a station is chosen; empty if none is to be."""
        place = self.model_dump(include={"latitude", "longitude", "elevation_m"})
        return {} if self.station or None in place.values() else place

    @model_validator(mode="after")
    def _place_is_whole(self) -> Self:
        if self.longitude is not None and not (self.station or self.file_station or self.place):
            lacking = "latitude" if self.latitude is None else "elevation_m"
            raise ValueError(Text("settings.place_lacks", key=lacking))
        if self.second_station and self.second_station in (self.station, self.file_station):
            raise ValueError(Text("settings.same_station"))
        return self


class StatedWeather(Settings):
    hot_days: Annotated[int, Field(ge=0, le=366)] | None = None
    mean_wind_m_s: Annotated[float, Field(ge=0, le=40)] | None = None
    mean_tmax_c: _Temperature | None = None
    mean_tmin_c: _Temperature | None = None
    solar_j_cm2_day: Annotated[float, Field(ge=0, le=4500)] | None = None
    pressure_hpa: Annotated[float, Field(ge=500, le=1100)] | None = None
    note: str | None = None
