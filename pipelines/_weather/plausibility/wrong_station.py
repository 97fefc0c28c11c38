"""Check that the weather is the named station's, and of a place like the site's."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from pipelines._core.i18n.text import Text
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.means import QUANTITY_OF_MEAN
from pipelines._weather.origins import station_text
from pipelines._weather.plausibility.series import Problem
from pipelines._weather.plausibility.swiss_stations import swiss_station
from pipelines._weather.providers.departments import REACH_KM, department_centre
from pipelines._weather.providers.download_archive import Downloads
from pipelines._weather.readings import Origin, Weather
from pipelines._weather.stations import (
    NEARBY_KM,
    PROVIDER_NAMES,
    SIMILAR_HEIGHT_M,
    Place,
    Station,
    StationKey,
    great_circle_km,
    station_key,
)

_ALL = tuple(sorted(QUANTITY_OF_MEAN.values(), key=lambda name: name != "tmax_c"))
# Beyond this many times the usual bounds, a station cannot stand in for the named one.
_FAR = 3


def stations_of(
    weather: Weather, downloads: Downloads
) -> Iterator[tuple[Origin, Station, frozenset[date]]]:
    """Yield each named station that gave maxima, as far as its place is known, with its days."""
    days: dict[Origin, set[date]] = defaultdict(set)
    for day, reading in weather["tmax_c"].items():
        days[reading.origin._replace(is_from_means=False)].add(day)
    for origin in sorted(days, key=lambda origin: (-len(days[origin]), repr(origin))):
        if origin.download:
            yield origin, downloads.station(origin.download), frozenset(days[origin])
        elif origin.station:
            yield origin, _in_file(origin, weather), frozenset(days[origin])


def _in_file(origin: Origin, weather: Weather) -> Station:
    name = origin.station or ""
    # An operator's own logger may bear any three letters.
    if origin.provider in ("MeteoSwiss", "Meteostat") and (known := swiss_station(name)):
        return replace(known, id=name)
    latitude, elevation_m = (
        next((r.value for r in weather[quantity].values() if r.origin.station == name), None)
        for quantity in ("latitude", "elevation_m")
    )
    return Station(name, None, latitude, None, elevation_m)


def wrong_stations(
    weather: Weather, source: WeatherSource, downloads: Downloads
) -> Iterator[Problem]:
    named = _named_station(source, downloads)
    for origin, station, days in stations_of(weather, downloads):
        is_unconfirmed = origin.kind == "file" and not (
            origin.is_second_station or source.file_station
        )
        if named and is_unconfirmed and _is_another(origin, named, source):
            found = _described(origin, station, named)
            text = Text("weather.other_station", found=found, named=named.label, id=station.id)
            # A Meteostat station may be meant only to fill the gaps of a neighbour's file.
            is_grave = source.provider != "meteostat" or _remoteness(origin, station, named) > _FAR
            yield Problem(text, _ALL, days, is_grave)
        elif _remoteness(origin, station, source) > 1:
            text = Text("weather.far_station", station=_described(origin, station, source))
            yield Problem(text, _ALL, days, is_grave=False)


def _named_station(source: WeatherSource, downloads: Downloads) -> Station | None:
    if not source.station:
        return None
    if source.provider != "meteo-france" and (known := swiss_station(source.station)):
        return replace(known, id=source.station)
    return downloads.station(StationKey(source.provider, source.station))


def _is_another(origin: Origin, named: Station, source: WeatherSource) -> bool:
    """Return whether a file's station is known not to be the named one."""
    name = origin.station or ""
    if origin.provider in ("MeteoSwiss", "Meteostat"):
        found, wanted = swiss_station(name), swiss_station(named.id)
        if found and wanted:
            return found != wanted
    is_same_provider = origin.provider == PROVIDER_NAMES[source.provider]
    return is_same_provider and station_key(name) != station_key(named.id)


def _described(origin: Origin, station: Station, place: Place) -> Text:
    least_km = _least_distance_km(origin, station, place)
    return station_text(origin.provider or "", station, place, least_km)


def _remoteness(origin: Origin, station: Station, place: Place) -> float:
    """Return the distance or the height difference, as a multiple of what is acceptable."""
    distance_km, height_m = (
        _least_distance_km(origin, station, place),
        station.height_above_m(place),
    )
    return max(distance_km / NEARBY_KM, abs(height_m or 0) / SIMILAR_HEIGHT_M)


def _least_distance_km(origin: Origin, station: Station, place: Place) -> float:
    """Return the distance, or without both longitudes the least that it can be."""
    if (distance_km := station.distance_km(place)) is not None:
        return distance_km
    north_km = east_km = 0.0
    if station.latitude is not None and place.latitude is not None:
        north_km = great_circle_km((station.latitude, 0), (place.latitude, 0))
    # A file's longitude is not read, but Météo-France's id tells the department.
    centre = department_centre(station.id) if origin.provider == "Météo-France" else None
    if centre and centre.latitude is not None and place.latitude is not None:
        poleward = max(centre.latitude, place.latitude, key=abs)
        abreast = Station("", None, poleward, place.longitude)
        east_km = max((replace(centre, latitude=poleward).distance_km(abreast) or 0) - REACH_KM, 0)
    return math.hypot(north_km, east_km)
