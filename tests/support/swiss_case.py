"""The invented Swiss case, computed day by day from the CARBURA paper's printed formulas (v17)."""

import math
from collections import defaultdict
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from tests.support.cases import rows, settings

SITE, ZONE = settings("swiss"), ZoneInfo("Europe/Zurich")
TANKS = {tank["id"]: tank for tank in SITE["tanks"]}
SECTIONS = {"summer-gasoline": "gasoline", "winter-gasoline": "gasoline", "jet-fuel": "jet-fuel"}


def _product(tank, day):
    changes = [change for change in tank.get("changes", []) if change["from"] <= day]
    return (changes[-1] if changes else tank)["product"]


def _standing_kg(tank, product, day, k, year_days):
    volume, diameter, kind = tank["usable_volume_m3"], tank["diameter_m"], tank["type"]
    if kind == "vapour-balanced":
        return 0
    if kind == "external-floating-roof":
        p_star = {"summer-gasoline": 0.117, "winter-gasoline": 0.146, "jet-fuel": 0.125 / 100}
        return (3.9 * diameter + 41.2) * 64 * p_star[product] / year_days
    if product == "jet-fuel":
        return (1.1345 if kind == "fixed-roof" else 0.057) * volume / 100 / year_days
    if 5 <= day.month <= 9:
        return 0.02 * k * (1.07 if product == "summer-gasoline" else 1.22) * volume / 153
    return 0.02 * 0.3832 * volume / (year_days - 153)


def _filling_kg_m3(tank, product):
    kind = tank["type"]
    by_type = {
        "vapour-balanced": 0,
        "external-floating-roof": 0.00761 / tank["diameter_m"],
        "fixed-roof": 0.74,
        "internal-floating-roof": 0.037 if product == "jet-fuel" else 0.02 * 0.74,
    }
    return by_type[kind] / (100 if product == "jet-fuel" else 1)


def _add_tanks(lines, year, hot_days):
    k = 0.7903 + 0.00059 * hot_days
    if hot_days > 49:
        k = 7.6935 - 0.2812 * hot_days + 0.0029 * hot_days**2
    year_days = (date(year + 1, 1, 1) - date(year, 1, 1)).days
    for day in (date(year, 1, 1) + timedelta(days=n) for n in range(year_days)):
        for name, tank in TANKS.items():
            if (product := _product(tank, day)) in SECTIONS:
                kg = _standing_kg(tank, product, day, k, year_days)
                lines[f"{SECTIONS[product]}/tank/{name}"] += kg
    for row in rows("swiss", "throughput", str(year)):
        tank, volume_m3 = TANKS[row["tank"]], float(row["volume_m3"])
        product = _product(tank, date.fromisoformat(row["time"][:10]))
        if section := SECTIONS.get(product):
            hours = volume_m3 / SITE["pumps"][section][f"{row['direction']}_m3_h"]
            lines[f"{section}/fittings"] += 0.0042 * hours / (100 if section == "jet-fuel" else 1)
            if row["direction"] == "in":
                lines[f"{section}/tank/{tank['id']}"] += volume_m3 * _filling_kg_m3(tank, product)


def _seconds(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZONE).timestamp()


def _vru_hours(year):
    first, last = _seconds(f"{year}-01-01"), _seconds(f"{year + 1}-01-01")
    runs = ((_seconds(row["start"]), _seconds(row["end"])) for row in rows("swiss", "vru"))
    return sum(max(min(end, last) - max(start, first), 0) for start, end in runs) / 3600


def _add_events(lines, year):
    for row in rows("swiss", "valve_events", str(year)):
        before = [
            float(sample["fill_pct"])
            for sample in rows("swiss", "gas_holder", row["time"][:10])
            if 0 <= _seconds(row["time"]) - _seconds(sample["time"]) <= 3600
        ]
        gas_m3 = float(row["gas_volume_m3"] or 3500 + 2000 * (before or [100])[-1] / 100)
        lines["gasoline/safety-valve"] += gas_m3 * (1 - 1013 / 1014)
    for row in rows("swiss", "cleanings", str(year)):
        tank, day = TANKS[row["tank"]], date.fromisoformat(row["time"])
        while _product(tank, day) == "empty":
            day -= timedelta(days=1)
        if section := SECTIONS.get(_product(tank, day)):
            gas_m3 = 1.8 * math.pi * tank["diameter_m"] ** 2 / 4
            if "floating" not in tank["type"]:
                is_open_jet = (section, tank["type"]) == ("jet-fuel", "fixed-roof")
                gas_m3 = tank["usable_volume_m3"] * (1 if is_open_jet else 1.1)
            kg_m3 = 0.010 if section == "jet-fuel" else 0.015
            lines[f"{section}/cleaning/{tank['id']}"] += gas_m3 * kg_m3
    for row in rows("swiss", "incidents", str(year)):
        lines[f"{row['product'] or 'gasoline'}/incidents"] += float(row["voc_kg"])


def expected(year):
    lines = defaultdict(float)
    hot_days = sum(float(row["tmax_c"]) > 25 for row in rows("swiss", "weather", str(year)))
    _add_tanks(lines, year, hot_days)
    _add_events(lines, year)
    measured = [each for each in SITE["vrus"][0]["measurements"] if each["date"].year <= year][-1]
    outlet_m3 = _vru_hours(year) * 750 * 2 / 3
    lines["gasoline/vru/1"] = outlet_m3 * measured["voc_g_m3"] / 1000
    samples = rows("swiss", "gas_holder", str(year))
    openings = [_seconds(row["time"]) for row in rows("swiss", "valve_events")]
    peaks = [_seconds(row["time"]) for row in samples if float(row["pressure_mbar"]) >= 20]
    return {
        "lines": dict(lines),
        "total_voc_kg": sum(lines.values()),
        "mean_voc_kg_h": sum(lines.values()) / (8784 if year == 2024 else 8760),
        "vru_hours": _vru_hours(year),
        "vru_benzene_kg": outlet_m3 * measured["benzene_mg_m3"] / 1e6,
        "hot_days": hot_days,
        "gas_holder_records": len(samples),
        "unlogged_valve_openings": sum(
            all(abs(peak - opening) > 900 for opening in openings) for peak in peaks
        ),
    }
