"""List a provider's stations by their distance from a place, and choose the nearest fit one."""

from collections.abc import Collection
from typing import NamedTuple

from pipelines._core.periods import Period
from pipelines._settings.model.weather import Provider, WeatherSource
from pipelines._weather.providers.service import Service
from pipelines._weather.stations import (
    NEARBY_KM,
    SIMILAR_HEIGHT_M,
    Place,
    Station,
)

_MOST_CANDIDATES = 8
_ENOUGH_SHARE = 0.9


class NearbyStation(NamedTuple):
    station: Station
    """Its ``id`` is the value for ``station`` under ``[weather]``."""
    distance_km: float
    height_difference_m: float | None
    """How far the station lies above the place."""


def stations_near(
    provider: Provider, latitude: float, longitude: float, elevation_m: float | None = None
) -> list[NearbyStation]:
    """List the provider's stations within 50 km of a place, the nearest first.

    It asks the provider's server, and raises ``DownloadError`` if that fails. It archives nothing.
    """
    place = Station("", None, latitude, longitude, elevation_m)
    return _by_distance(open_service(provider).stations(latitude, longitude, NEARBY_KM), place)


def open_service(provider: Provider) -> Service:
    # Imported late: Meteostat's client takes half a second, and an offline run needs none.
    if provider == "meteostat":
        from pipelines._weather.providers.meteostat_client import Meteostat

        return Meteostat()
    from pipelines._weather.providers.meteo_france import MeteoFrance
    from pipelines._weather.providers.meteoswiss import MeteoSwiss

    return MeteoSwiss() if provider == "meteoswiss" else MeteoFrance()


def nearest_fit_station(
    service: Service, source: WeatherSource, periods: list[Period], needed: Collection[str]
) -> Station | None:
    """Choose the nearest station at a similar height that has data.

    An outage raises ``OutageError``, because it must not decide the choice.
    """
    listed = service.stations(source.place["latitude"], source.place["longitude"], NEARBY_KM)
    candidates = [
        station
        for station, _, height_m in _by_distance(listed, source)
        if height_m is not None and abs(height_m) <= SIMILAR_HEIGHT_M
        if station.id != source.second_station
    ]
    observed: dict[Station, int] = {}
    for station in candidates[:_MOST_CANDIDATES]:
        observed[station] = service.observed_days(station.id, periods, needed)
        if observed[station] >= _ENOUGH_SHARE * sum(period.days for period in periods):
            return station
    most = max(observed.values(), default=0)
    return next((s for s, days in observed.items() if days > _ENOUGH_SHARE * most), None)


def _by_distance(stations: list[Station], place: Place) -> list[NearbyStation]:
    nearby = [
        NearbyStation(station, distance_km, station.height_above_m(place))
        for station in stations
        if (distance_km := station.distance_km(place)) is not None and distance_km <= NEARBY_KM
    ]
    return sorted(nearby, key=lambda each: (each.distance_km, each.station.id))
