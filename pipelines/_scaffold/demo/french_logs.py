"""The French site's invented logs, as lines of text."""

from collections.abc import Iterable, Iterator
from datetime import date
from random import Random

from pipelines._scaffold.demo import logs
from pipelines._settings.model.site import Site


def log_files(site: Site) -> Iterator[tuple[str, Iterable[str]]]:
    year = site.first_year
    loads = list(_loads(year, Random("loads")))
    yield f"weather/meteo-fictive-{year}.csv", _weather(year, Random("french weather"))
    yield f"loading/chargements-{year}.csv", _loading(loads)
    yield f"throughput/mouvements-{year}.csv", _movements(year, loads)
    yield f"vru/marche-{year}.csv", logs.vru_runs(year, Random("french runs"))
    yield "incidents/incidents.csv", _incidents(year)
    yield "landings/toits-poses.csv", _landings(year)


_Load = tuple[date, int, str, str, float]
"""Day, hour, rack, the tank that it is drawn from, and m³."""


def _weather(year: int, chance: Random) -> Iterator[str]:
    header, *days = logs.weather(year, chance)
    yield f"{header},pressure_hpa,solar_j_cm2"
    for day, line in zip(logs.days_of(year), days, strict=True):
        sun = (1200 + 900 * logs.warmth(day)) * chance.uniform(0.5, 1.5)
        yield f"{line},{chance.gauss(1003, 7):.1f},{sun:.0f}"


def _loads(year: int, chance: Random) -> Iterator[_Load]:
    for day in logs.days_of(year):
        for hour in range(6, 16) if day.weekday() < 5 else ():
            yield day, hour, "P1", "R1" if hour % 3 else "R2", round(chance.uniform(28, 36), 1)
        if day.weekday() == 2:
            yield day, 17, "F1", "R3", round(chance.uniform(140, 170), 1)


def _loading(loads: list[_Load]) -> Iterator[str]:
    """Write the loading log as a French spreadsheet saves it."""
    yield "Date;Heure;Poste;Produit;Quantité [l];Température [°C]"
    for day, hour, rack, tank, volume_m3 in loads:
        product, degrees = "Éthanol" if tank == "R3" else "SP95", 13 + 8 * logs.warmth(day)
        yield f"{day:%d/%m/%Y};{hour:02}:15;{rack};{product};{volume_m3 * 1000:.0f};{degrees:.0f}"


def _movements(year: int, loads: list[_Load]) -> Iterator[str]:
    """Write each tank's month: what the racks drew, and as much received."""
    yield "Date;Bac;Sens;Volume [m³]"
    for month in range(1, 13):
        for tank in ("R1", "R2", "R3"):
            drawn_m3 = sum(load[4] for load in loads if (load[0].month, load[3]) == (month, tank))
            for day, direction in ((5, "Réception"), (28, "Expédition")):
                yield f"{day:02}/{month:02}/{year};{tank};{direction};{drawn_m3:.0f}"


def _landings(year: int) -> Iterator[str]:
    yield "Bac;Début;Fin;Fond de bac"
    yield f"R1;14/04/{year} 08:00;16/04/{year} 14:00;partiel"


def _incidents(year: int) -> Iterator[str]:
    yield "time,description,voc_kg"
    yield f"{year}-08-05 14:20,Flexible rompu au poste P1,45"
