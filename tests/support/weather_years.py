"""Invented weather, and the weather stage alone."""

import math
from datetime import date, datetime, timedelta
from random import Random

from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._runs.site_run import RunOptions, site_run
from tests.support.depots import HEAD, ONE_INFLOW, SHARED, TANK, Result

REAL = SHARED / "weather"
GENEVA = "ogd-smn_gve_d_historical_2015-2024.csv"


def days(year=2023):
    first = date(year, 1, 1)
    return [first + timedelta(days=n) for n in range((date(year + 1, 1, 1) - first).days)]


def tmax_c(day):
    """June and July are hot: 61 days."""
    return 30.0 if day.month in (6, 7) else 15.0


def daily(without=(), changed=None, **columns):
    """A canonical file of 2023. ``without`` and ``changed`` name days as 07-14, or months as 07."""
    lines = [",".join(["date", "tmax_c", *columns])]
    for day in days():
        if not f"{day:%m-%d}".startswith(tuple(without)):
            value = (changed or {}).get(f"{day:%m-%d}", tmax_c(day))
            lines.append(",".join(map(str, [day, value, *columns.values()])))
    return "\n".join(lines) + "\n"


def natural_year(year=2023):
    """Each day's maximum, minimum and wind, with a lowland's seasons and spells."""
    chance, spell_c, rows = Random(year), 0, {}
    for number, day in enumerate(days(year)):
        spell_c = 0.7 * spell_c + chance.gauss(0, 2.2)
        high = 15.5 - 10.5 * math.cos(2 * math.pi * (number - 17) / 365) + spell_c
        rows[day] = (high, high - chance.uniform(9, 13), chance.uniform(1, 4))
    return rows


def as_csv(rows):
    lines = (
        ",".join([str(day), *(f"{cell:.1f}" if cell else str(cell) for cell in row)])
        for day, row in sorted(rows.items())
    )
    return "\n".join(["date,tmax_c,tmin_c,wind_m_s", *lines, ""])


def head(first_year, last_year):
    return HEAD.replace("first_year = 2023", f"first_year = {first_year}").replace(
        "last_year = 2023", f"last_year = {last_year}"
    )


def swiss(depot, *tables, top=HEAD):
    """A depot whose one tank needs the hot days."""
    return depot.settings(top, *tables, TANK).log("throughput/a.csv", ONE_INFLOW)


def weather_of(depot, year=2023, as_of=None):
    with site_run(depot.paths, RunOptions(as_of=as_of, offline=True)) as run:
        return run.stages.weather[year]


def problems(depot):
    with site_run(depot.paths, RunOptions(offline=True)) as run:
        return [each for year in run.stages.weather.values() for each in year.gap_findings.problems]


def fetched(depot, as_of=None):
    """The fetch step alone. Returns why downloads failed."""
    with site_run(depot.paths, RunOptions(as_of=as_of)) as run:
        return [str(cause) for causes in run.stages.download_failures.values() for cause in causes]


def online(depot, year=2023, as_of=None):
    with site_run(depot.paths, RunOptions(as_of=as_of)) as run:
        assert run.all_faults() == []
        return Result(declaration_fields(run.stages.declarations[year]))


def weather_findings(result):
    """Codes and severities, less what a depot's other logs raise."""
    return [
        (finding["code"], finding["severity"])
        for finding in result["findings"]
        if finding["code"].startswith("weather") or (finding["file"] or "").startswith("weather/")
    ]


def message(result, code):
    return result.found(code)[0]["message"]


def days_table(depot, query):
    with site_run(depot.paths, RunOptions(offline=True)) as run:
        assert run.stages.weather
        return run.stages.db.connection.execute(query).fetchall()


def meteo_france(doubtful=None):
    lines = ["NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;TN;QTN;TX;QTX;HTX;FFM;QFFM;FXY"]
    for station, warmer_c in ((" 1000001", 0), (" 1000002", 11)):
        for day in days():
            quality = 2 if day == doubtful and not warmer_c else 1
            high = f"{tmax_c(day) + warmer_c};{quality}"
            lines.append(f"{station};INVENTED;46.1;5.2;250;{day:%Y%m%d};5.0;1;{high};1500;3.0;1;9")
    return "\n".join(lines)


def samples(header, cells, step_min=60, skip=lambda time: False, form="%Y-%m-%d %H:%M"):
    """1 to 3 July."""
    times = [datetime(2023, 7, 1) + timedelta(minutes=m) for m in range(0, 4320, step_min)]
    return "\n".join([header, *(f"{t:{form}};{cells(t)}" for t in times if not skip(t))])
