"""MeteoSwiss's open data: its list of automatic stations, and their daily files."""

import csv
import io
import os
from typing import ClassVar

from pipelines._weather.providers.national_rows import Layout
from pipelines._weather.providers.national_service import NationalService, RemoteFile
from pipelines._weather.providers.service import OutageError
from pipelines._weather.stations import Station

_ADDRESS = "https://data.geo.admin.ch/ch.meteoschweiz.ogd-smn"
_PLACE_COLUMNS = (
    "station_coordinates_wgs84_lat",
    "station_coordinates_wgs84_lon",
    "station_height_masl",
)


class MeteoSwiss(NationalService):
    provider = "meteoswiss"
    layout = Layout(
        "cp1252", "station_abbr", "reference_timestamp", (slice(6, 10), slice(3, 5), slice(0, 2))
    )
    parts = ("daily",)
    columns: ClassVar = {"tmax_c": "tre200dx", "tmin_c": "tre200dn", "wind_m_s": "fkl010d0"}
    absent_year_key = "weather.in_neither_file"

    def files(self, station: str, part: str) -> list[RemoteFile]:
        # Which of the two holds last year changes at some time after New Year, so both are asked.
        stem = f"{_address()}/{station.lower()}/ogd-smn_{station.lower()}_d"
        return [RemoteFile(f"{stem}_recent.csv"), RemoteFile(f"{stem}_historical.csv")]

    def stations(self, latitude: float, longitude: float, radius_km: float) -> list[Station]:
        return self._station_list()

    def station(self, station: str) -> Station | None:
        return next((each for each in self._station_list() if each.id == station), None)

    def _station_list(self) -> list[Station]:
        return self._http.get(f"{_address()}/ogd-smn_meta_stations.csv", _parse_stations)


def _address() -> str:
    return (os.environ.get("VOCLEDGER_METEOSWISS_URL") or _ADDRESS).rstrip("/")


def _parse_stations(content: bytes) -> list[Station]:
    rows = list(csv.DictReader(io.StringIO(content.decode("cp1252", "replace")), delimiter=";"))
    columns = {"station_abbr", "station_name", *_PLACE_COLUMNS}
    if not rows or not columns <= rows[0].keys() or None in rows[-1].values():
        raise OutageError("the station list is damaged")
    return [
        Station(row["station_abbr"], row["station_name"], *(float(row[c]) for c in _PLACE_COLUMNS))
        for row in rows
        if all(row[column] for column in columns) and row["station_abbr"].isalnum()
    ]
