"""The tables of ``site.toml`` that say where the weather comes from."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pipelines._settings.model.value_types import Id, Settings

_Temperature = Annotated[float, Field(ge=-60, le=60)]


def _with_leading_zeros(value: object) -> object:
    return f"{value:05}" if type(value) is int else value


def _meteostat_id(value: str) -> str:
    if not (value.isascii() and value.isalnum() and len(value) < 8):
        raise ValueError(
            f'"{value}" is no Meteostat id, which has five letters or digits, like "06700". '
            "A station within a weather file is named by file_station"
        )
    return value


_MeteostatId = Annotated[str, BeforeValidator(_with_leading_zeros), AfterValidator(_meteostat_id)]


class WeatherSource(Settings):
    station: _MeteostatId | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    elevation_m: Annotated[float, Field(ge=-500, le=5000)] | None = None
    file_station: Id | None = None
    second_station: Annotated[Id, Field(pattern=r"^[\w -]+$")] | None = None
    """Fills gaps: a station that the weather files hold, or else a Meteostat id."""

    @property
    def place(self) -> dict[str, float]:
        """Return the coordinates by which a station is chosen; empty if none is to be."""
        place = self.model_dump(include={"latitude", "longitude", "elevation_m"})
        return {} if self.station or None in place.values() else place

    @model_validator(mode="after")
    def _place_is_whole(self) -> Self:
        if self.longitude is not None and not (self.station or self.file_station or self.place):
            lacking = "latitude" if self.latitude is None else "elevation_m"
            raise ValueError(
                f"{lacking} is missing. The nearest station is chosen by latitude, longitude and "
                "elevation_m, because 200 m of height can change the hot days by a third"
            )
        if self.second_station and self.second_station in (self.station, self.file_station):
            raise ValueError("second_station is the site's own station. Name another one")
        return self


class StatedWeather(Settings):
    hot_days: Annotated[int, Field(ge=0, le=366)] | None = None
    mean_wind_m_s: Annotated[float, Field(ge=0, le=40)] | None = None
    mean_tmax_c: _Temperature | None = None
    mean_tmin_c: _Temperature | None = None
    solar_j_cm2_day: Annotated[float, Field(ge=0, le=4500)] | None = None
    pressure_hpa: Annotated[float, Field(ge=500, le=1100)] | None = None
    note: str | None = None
