"""Weather stations, and how far they lie from a place."""

import math
from dataclasses import asdict, dataclass
from typing import NamedTuple, TypeAlias

from pipelines._settings.model.weather import Provider, WeatherSource

NEARBY_KM = 50
SIMILAR_HEIGHT_M = 100
PROVIDER_NAMES: dict[Provider, str] = {
    "meteostat": "Meteostat",
    "meteoswiss": "MeteoSwiss",
    "meteo-france": "Météo-France",
}
EARTH_RADIUS_KM = 6371
Place: TypeAlias = "Station | WeatherSource"


class StationKey(NamedTuple):
    provider: Provider
    id: str

    @property
    def folder(self) -> str:
        """Return the folder of the station's downloads in the archive."""
        return f"{self.provider}/{self.id}"


@dataclass(frozen=True)
class Station:
    id: str
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.id, self.name)))

    def distance_km(self, place: Place) -> float | None:
        if self.latitude is None or self.longitude is None:
            return None
        if place.latitude is None or place.longitude is None:
            return None
        return great_circle_km((place.latitude, place.longitude), (self.latitude, self.longitude))

    def height_above_m(self, place: Place) -> float | None:
        if self.elevation_m is None or place.elevation_m is None:
            return None
        return self.elevation_m - place.elevation_m

    def seen_from(self, place: Place) -> dict[str, object]:
        return asdict(self) | {
            "distance_km": self.distance_km(place),
            "height_difference_m": self.height_above_m(place),
        }


def great_circle_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Return the distance between two pairs of latitude and longitude."""
    here, there, east = map(math.radians, (one[0], other[0], other[1] - one[1]))
    cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * math.cos(east)
    return EARTH_RADIUS_KM * math.acos(max(min(cosine, 1), -1))


def station_key(station: str) -> str:
    """Normalise a station id, without the leading zeros that a spreadsheet drops."""
    return station.strip().casefold().lstrip("0")
