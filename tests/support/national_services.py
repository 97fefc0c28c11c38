"""Invented files in the forms of MeteoSwiss's and Météo-France's downloads, for the test server."""

import gzip
import json

from tests.support.weather_years import days, tmax_c

SWISS = '[weather]\nprovider = "meteoswiss"\n'
FRENCH = '[weather]\nprovider = "meteo-france"\n'
# A hundredth of a degree to the north is 1.112 km.
SWISS_PLACE = "latitude = 46.0\nlongitude = 6.0\nelevation_m = 400\n"
FRENCH_PLACE = "latitude = 48.5\nlongitude = 2.2\nelevation_m = 80\n"
SWISS_LIST = (
    "station_abbr;station_name;station_height_masl;station_coordinates_wgs84_lat;"
    "station_coordinates_wgs84_lon;station_exposition_de\r\n"
    "XLA;Invented Lake;380.0;46.20;6.0;\r\nXHI;Invented Hill;900.0;46.01;6.0;\r\n"
    "XSH;Invented Closed;410.0;46.02;6.0;\r\nXTO;Inventé;430.0;46.05;6.0;\r\n"
    "XFA;Invented Far;400.0;47.00;6.0;\r\n"
).encode("cp1252")
# Id, name, latitude, elevation, wind. The nearer one measures no wind.
FRENCH_STATIONS = [("91000001", "CALME", 48.51, 85, ""), ("91000002", "INVENTE", 48.55, 70, "3.0")]


def span(*years, until=None):
    return [day for year in years for day in days(year) if not until or day <= until]


def swiss_file(dates, station="XTO", warmer_c=0, blank=()):
    lines = [
        "station_abbr;reference_timestamp;tre200dx;tre200dn;prestad0;fkl010d0;gre000d0;rre150d0"
    ]
    for day in dates:
        high = "" if day in blank else tmax_c(day) + warmer_c
        lines.append(f"{station};{day:%d.%m.%Y} 00:00;{high};6;968;2.5;100;0")
    return ("\r\n".join(lines) + "\r\n").encode("cp1252")


def serve_swiss(server, station="XTO", **files):
    """``recent`` and ``historical`` are an answer, or a list of them for each request in turn."""
    server.answers.setdefault("/smn/ogd-smn_meta_stations.csv", [SWISS_LIST])
    for name, answer in files.items():
        path = f"/smn/{station.lower()}/ogd-smn_{station.lower()}_d_{name}.csv"
        server.answers[path] = answer if isinstance(answer, list) else [answer]


def french_files(dates, doubtful=None):
    """Both parts, by their names."""
    first = ["NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;TN;QTN;TX;QTX;FFM;QFFM"]
    second = ["NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;PMERM;QPMERM;GLOT;QGLOT"]
    for station, name, latitude, elevation_m, wind in FRENCH_STATIONS:
        for day in dates:
            start = f" {station};{name};{latitude};2.2;{elevation_m};{day:%Y%m%d}"
            first.append(f"{start};5.0;1;{tmax_c(day)};{2 if day == doubtful else 1};{wind};1")
            second.append(f"{start};1016;1;1200;1")
    return {
        part: gzip.compress("\n".join([*lines, ""]).encode(), 1, mtime=0)
        for part, lines in (("RR-T-Vent", first), ("autres-parametres", second))
    }


def serve_french(server, periods, changed="2024-11-29"):
    """``periods`` holds the answer for each part under its years, such as 2023-2024."""
    resources = [{"title": "Q_descriptif_champs_RR-T-Vent", "url": server.address + "/none"}]
    for years, parts in periods.items():
        for part, answer in parts.items():
            for department in ("91", "13"):
                path = f"/moved/{department}-{years}-{part}"
                resources.append(
                    {
                        "title": f"QUOT_departement_{department}_periode_{years}_{part}",
                        "url": server.address + path,
                        "last_modified": f"{changed}T06:00:00+00:00",
                    }
                )
            server.answers[f"/moved/91-{years}-{part}"] = [answer]
    server.answers["/catalogue/"] = [json.dumps({"resources": resources}).encode()]
