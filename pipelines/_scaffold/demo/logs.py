"""The invented logs of one year, as lines of text."""

import math
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from random import Random

from pipelines._core.periods import Period
from pipelines._settings.model.equipment import Tank
from pipelines._settings.model.site import Site

_HOLDER_STEP_S = 600
_SPEC = "%Y-%m-%d %H:%M"
_GAUGED_TANKS, _GAUGE_STEP_H = ("2", "3", "5"), 2
STATED_TANK, _WITNESSED_TANKS = "12", ("1", "6", "11")

Movement = tuple[datetime, str, str, int]
"""Time, tank, direction and litres."""


def days_of(year: int) -> list[date]:
    return list(Period(date(year, 1, 1), date(year, 12, 31)).each_day())


def _at(day: date, hour: float) -> datetime:
    return datetime.combine(day, time()) + timedelta(minutes=round(hour * 60))


def warmth(day: date) -> float:
    """Return a seasonal factor, from -1 in mid-January to 1 in mid-July."""
    return -math.cos(2 * math.pi * (day.timetuple().tm_yday - 17) / 365)


def weather(year: int, chance: Random) -> Iterator[str]:
    yield "date,tmax_c,tmin_c,wind_m_s"
    spell_c, year_c = 0.0, chance.uniform(-0.6, 0.6)
    for day in days_of(year):
        spell_c = 0.7 * spell_c + chance.gauss(0, 2.5)
        tmax_c = 15.8 + year_c + 11 * warmth(day) + spell_c
        tmin_c = tmax_c - chance.uniform(6, 10) - 2.5 * warmth(day)
        yield f"{day},{tmax_c:.1f},{tmin_c:.1f},{chance.weibullvariate(2.6, 2.2) + 0.2:.1f}"


def tank_movements(site: Site, year: int, chance: Random) -> list[Movement]:
    return sorted(row for tank in site.tanks for row in _tank_movements(tank, year, chance))


def movements(rows: list[Movement], year: int) -> Iterator[str]:
    """Yield a throughput log as a Swiss spreadsheet saves it.

    Trucks draw each tank down, and a train refills it.
    """
    yield "Beleg;Datum;Zeit;Tank;Richtung;Menge [l]"
    for number, (when, tank, direction, litres) in enumerate(rows, start=1):
        amount = f"{litres:,}".replace(",", "'")
        yield f"{year}-{number:05};{when:%d.%m.%Y;%H:%M};{tank};{direction};{amount}"


def _tank_movements(tank: Tank, year: int, chance: Random) -> Iterator[Movement]:
    drawn_l = 0
    for day in days_of(year):
        if day.weekday() < 5 and tank.on(day, "").settings.product != "empty":
            for _ in range(chance.randint(1, 4)):
                litres = chance.randint(18_000, 36_000)
                drawn_l += litres
                yield _at(day, chance.uniform(5, 17)), tank.id, "Aus", litres
            if drawn_l > 1_100_000:
                litres = chance.randint(950_000, 1_250_000)
                drawn_l -= litres
                yield _at(day, chance.uniform(18, 22)), tank.id, "Ein", litres


def totals(rows: list[Movement], year: int) -> Iterator[str]:
    """Yield the totals of a tank that has no log, and a return that checks the logs of others."""
    yield "period,subject,quantity,value,reference"
    for tank in (*_WITNESSED_TANKS, STATED_TANK):
        for direction, quantity in (("Ein", "in_m3"), ("Aus", "out_m3")):
            m3 = sum(row[3] for row in rows if row[1:3] == (tank, direction)) / 1000
            if tank == STATED_TANK:
                yield f"{year},tank/{tank},{quantity},{m3},Invented stock card"
            else:  # A return is kept at 15 °C, so it differs a little.
                yield f"{year},tank/{tank},{quantity},{1.004 * m3:.0f},Invented stock return"


def levels(site: Site, rows: list[Movement], year: int, chance: Random) -> Iterator[str]:
    """Yield a gauging system's export, with a column per tank, that follows the movements."""
    tanks = [tank for tank in site.tanks if tank.id in _GAUGED_TANKS]
    yield "Zeit;" + ";".join(f"Tank {tank.id} Füllstand [mm]" for tank in tanks)
    areas_m2 = {tank.id: math.pi * (tank.diameter_m or 0) ** 2 / 4 for tank in tanks}
    stocks_m3 = {tank.id: 0.6 * tank.usable_volume_m3 for tank in tanks}
    waiting = [row for row in reversed(rows) if row[1] in stocks_m3]
    for day in days_of(year):
        for hour in range(1, 24, _GAUGE_STEP_H):
            now = _at(day, hour)
            while waiting and waiting[-1][0] <= now:
                _, tank, direction, litres = waiting.pop()
                stocks_m3[tank] += litres / (1000 if direction == "Ein" else -1000)
            heights_mm = (1000 * m3 / areas_m2[tank] for tank, m3 in stocks_m3.items())
            yield f"{now:%d.%m.%Y %H:%M};" + ";".join(
                f"{mm + chance.gauss(0, 1):.0f}" for mm in heights_mm
            )


def vru_runs(year: int, chance: Random) -> Iterator[str]:
    yield "unit,start,end"
    for day in days_of(year):
        if day.weekday() < 5:
            start = _at(day, chance.uniform(6, 9))
            end = _at(day, chance.uniform(12, 17) + 2 * warmth(day))
            yield f"1,{start:{_SPEC}},{end:{_SPEC}}"


def vru_meter(years: range, chance: Random) -> Iterator[str]:
    yield "unit,time,meter_h"
    meter_h = 0.0
    for day in [*(day for year in years for day in days_of(year)), date(years.stop, 1, 1)]:
        if day.weekday() == 0 or (day.month, day.day) == (1, 1):
            yield f"2,{day} 00:00,{meter_h:.1f}"
        meter_h += chance.uniform(0, 3) + 1 + warmth(day)


def pressure_peaks(year: int, chance: Random) -> list[datetime]:
    """Pick peak times on summer afternoons, on the holder's ten-minute grid."""
    days = chance.sample(range(80), chance.randint(4, 6))
    first = date(year, 6, 10)
    return sorted(_at(first + timedelta(days=n), 14 + chance.randint(0, 18) / 6) for n in days)


def gas_holder(site: Site, year: int, peaks: list[datetime], chance: Random) -> Iterator[str]:
    """Yield a gas holder log with decimal commas, in local time, so October repeats an hour."""
    yield "Zeitstempel;Druck [mbar];Füllstand [%]"
    for day in days_of(year):
        start, end = Period(day, day).instants(site.zone)
        shown_day, reach = f"{day:%d.%m.%Y}", 0.7 + 0.3 * warmth(day)
        peak_times = [peak.time() for peak in peaks if peak.date() == day]
        for second in range(int(start.timestamp()), int(end.timestamp()), _HOLDER_STEP_S):
            clock = datetime.fromtimestamp(second, start.tzinfo).time()
            swing = -math.cos(2 * math.pi * (clock.hour + clock.minute / 60 - 3) / 24) * reach
            pressure_mbar, fill_pct = 8 + 3 * swing + chance.gauss(0, 0.3), 50 + 35 * swing
            if clock in peak_times:
                pressure_mbar, fill_pct = chance.uniform(18.1, 19.4), chance.uniform(93, 99)
            yield f"{shown_day} {clock};" + f"{pressure_mbar:.2f};{fill_pct:.1f}".replace(".", ",")


def valve_events(peaks: list[datetime]) -> Iterator[str]:
    yield "time,note"
    for peak in peaks:
        yield f"{peak + timedelta(minutes=2):{_SPEC}},High-pressure alarm"


CLEANINGS = (
    "time,tank",
    "2023-09-18 08:00,12",
    "2024-04-08 07:30,2",
    "2024-10-14 08:00,4",
    "2025-03-10 07:30,6",
)
INCIDENTS = (
    "time,description,voc_kg,product",
    "2023-03-21 10:40,Flange gasket leaked at the rail siding,38,summer-gasoline",
    "2024-06-03 07:00,Roof of tank 5 repainted,,winter-gasoline",
    "2024-08-12 15:20,VRU 1 tripped during loading,64,summer-gasoline",
    "2025-02-05 09:10,Hose drained into the spill tray,2.5,jet-fuel",
    "2025-07-22 16:05,Pressure valve of tank 3 stuck open,21,summer-gasoline",
)
