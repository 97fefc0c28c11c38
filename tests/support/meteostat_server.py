"""Stands in for Meteostat's server, on 127.0.0.1, with invented stations and weather."""

import gzip
import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.weather_years import days, tmax_c

STALL, DROP = "stall", "drop"
# The site is at 46 N, 6 E and 400 m. A hundredth of a degree to the north is 1.112 km.
PLACE = "[weather]\nlatitude = 46.0\nlongitude = 6.0\nelevation_m = 400\n"
STATIONS = [
    ("HILL1", "Invented Hill", 46.01, 900),
    ("SHUT1", "Invented Closed", 46.02, 410),
    ("TOWN1", "Invented Town", 46.05, 430),
    ("LAKE1", "Invented Lake", 46.20, 380),
]


def year_file(year=2023, labels=None, without=(), twice=None, warmer_c=0):
    """``labels`` and ``without`` name days as 07-14, or months as 07."""
    lines = ["year,month,day,tmax,tmax_source,tmin,tmin_source,wspd,wspd_source,pres,pres_source"]
    for day in days(year):
        key = f"{day:%m-%d}"
        label = next((v for start, v in (labels or {}).items() if key.startswith(start)), "metar")
        high = tmax_c(day) + warmer_c
        line = f"{year},{day.month},{day.day},{high},{label},6.0,metar,9.0,metar,1016.0,metar"
        lines += [line] * (0 if key.startswith(tuple(without)) else 2 if key == twice else 1)
    return gzip.compress("\n".join(lines).encode())


def _station_list():
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(
            "CREATE TABLE stations (id, country, region, latitude, longitude, elevation, timezone);"
            "CREATE TABLE names (station, language, name);"
            "CREATE TABLE identifiers (station, key, value);"
        )
        for station, name, latitude, elevation_m in STATIONS:
            row = (station, latitude, elevation_m)
            db.execute("INSERT INTO stations VALUES (?, 'CH', 'GE', ?, 6.0, ?, 'UTC')", row)
            db.execute("INSERT INTO names VALUES (?, 'en', ?)", (station, name))
        db.commit()
        return db.serialize()


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.answers = {"/stations.db": [_station_list()]}
        self.requests = []
        self.is_closing = threading.Event()

    def serve(self, station, *answers, year=2023):
        """Bytes, a status, STALL or DROP for each request in turn; the last one repeats."""
        self.answers[f"/daily/{year}/{station}.csv.gz"] = list(answers)

    def taken(self):
        """The data files that were asked for since the last call."""
        requests, self.requests = self.requests, []
        return [path[7:-7] for path in requests if path.startswith("/daily/")]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer == STALL:
            self.server.is_closing.wait(60)
        elif isinstance(answer, int):
            self.send_error(answer)
        elif answer != DROP:
            self.send_response(200)
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            self.wfile.write(answer)

    def log_message(self, *_):
        pass
