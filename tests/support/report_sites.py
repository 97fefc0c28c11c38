"""Invented depots that fill every part of a report, and one that leaves holes in it."""

import json
from datetime import date

from tests.support.depots import (
    HOLDER,
    MOVEMENTS,
    NO_VRU,
    TANK,
    TWO_YEARS,
    VRU,
    Depot,
    daily_weather,
)

HOSTILE = '=1+1 </script><img src=x onerror=alert(1)> #panic("x") $a_b$ *{c}* & "d"; \\'
LONG_NAME = "Société des entrepôts de la plaine (invented) " + "Tanklager" * 9
PUMPS = "[pumps.gasoline]\nin_m3_h = 400\nout_m3_h = 250\n"
OTHER_TANKS = """
[[tanks]]
id = "6"
type = "internal-floating-roof"
product = "winter-gasoline"
usable_volume_m3 = 2000
diameter_m = 12.0

[[tanks]]
id = "7"
type = "external-floating-roof"
product = "summer-gasoline"
usable_volume_m3 = 5000
diameter_m = 20.0
"""
CORRECTIONS = f"""
[operator]
name = {json.dumps(HOSTILE)}
address = "Example Street 1\\n0000 Nowhere"
authority = "<r>office</r>"

[years.2023]
remarks = {json.dumps("Remark " + HOSTILE)}

[limits]
voc_kg_a = 1500

[[measured]]
year = 2023
line_id = "gasoline/tank/7"
voc_kg = 830
reference = "report 23-117"

[[waivers]]
year = 2023
code = "rejected-row"
reason = "test entry of the gauge"

[[exclusions]]
file = "throughput/a.csv"
row = "2023-05-01 08:00,5,in,777"
reason = "booked twice"
"""
# Tank 5 takes in 1000 and 234.5 m³ in 2023, on lines 2 and 3, and 3000 m³ in 2024.
THROUGHPUT = MOVEMENTS + (
    "2023-03-01 08:00,5,in,1000\n2023-04-01 08:00,5,in,234.5\n2023-05-01 08:00,5,in,777\n"
    "2023-06-01 08:00,5,out,500\n2023-07-01 08:00,5,in,lots\n2024-03-01 08:00,5,in,3000\n"
)
VRU_HOURS = "time,hours\n2023-06-30,1000\n2024-06-30,1000\n"
PRESSURES = "time,pressure_mbar,fill_pct\n" + "".join(
    f"2023-07-{day:02} {hour:02}:00,{19.5 if (day, hour) == (9, 14) else 8},50\n"
    for day in range(1, 32)
    for hour in range(24)
)


def head(language, name=LONG_NAME):
    named = TWO_YEARS.replace('"Test depot (invented)"', json.dumps(name, ensure_ascii=False))
    return named.replace('"en"', f'"{language}"')


def full_depot(root, language="de"):
    """2023 is complete, with 70 hot days; 2024 has 40."""
    depot = Depot(root).settings(head(language), TANK, OTHER_TANKS, VRU, HOLDER, PUMPS, CORRECTIONS)
    quoted = HOSTILE.replace('"', '""')
    depot.log("incidents/a.csv", f'time,description,voc_kg\n2023-02-01 10:00,"{quoted}",12\n')
    depot.log("throughput/a.csv", THROUGHPUT).log("vru/a.csv", VRU_HOURS)
    depot.log("gas_holder/a.csv", PRESSURES).log("valve_events/a.csv", "time\n2023-07-09 14:05\n")
    depot.log("cleanings/a.csv", "time,tank\n2023-10-02 08:00,5\n")
    depot.log("weather/2023.csv", daily_weather(2023, 70))
    return depot.log("weather/2024.csv", daily_weather(2024, 40))


def depot_with_holes(root, language="fr"):
    """2023 lacks its weather, so tank 5 is not known. Run it up to RUNNING_UNTIL."""
    depot = Depot(root).settings(head(language, "Dépôt (invented)"), TANK, VRU, PUMPS)
    depot.log(
        "throughput/a.csv", MOVEMENTS + "2023-03-01 08:00,5,in,1000\n2024-03-01 08:00,5,in,9\n"
    )
    return depot.log("vru/a.csv", VRU_HOURS).log("weather/a.csv", daily_weather(2024, 10))


def forty_tanks(root, language="it"):
    """2023 has warnings of many kinds, a waiver and an idle tank. Tank n takes in 1200 n m³."""
    kinds = ("internal-floating-roof", "external-floating-roof")
    tanks = (
        f'[[tanks]]\nid = "T{n}"\ntype = "{kinds[n % 2]}"\nproduct = "summer-gasoline"\n'
        "usable_volume_m3 = 10000\ndiameter_m = 26.0\n"
        for n in range(1, 41)
    )
    statements = (
        '[[idle]]\nsubject = "tank/T40"\nfrom = 2023-01-01\nreason = "reserve stock"\n'
        '[[waivers]]\nyear = 2023\ncode = "rejected-row"\nreason = "test of the gauge"\n'
        "[limits]\nvoc_kg_a = 1500\n"
    )
    rows = (
        f"2023-{month:02}-{day} 08:00,T{n},{way},{100 * n}\n"
        for n in range(1, 31)
        for month in range(1, 13)
        for day, way in (("05", "in"), ("20", "out"))
    )
    settings = head(language, "Deposito (invented)").replace("2024", "2023")
    depot = Depot(root).settings(settings, NO_VRU, *tanks, HOLDER, statements)
    depot.log("throughput/a.csv", MOVEMENTS + "".join(rows) + "2023-07-01 08:00,T1,in,lots\n")
    return depot.log("gas_holder/a.csv", PRESSURES).log("weather/a.csv", daily_weather(2023, 70))


RUNNING_UNTIL = date(2024, 7, 15)


def report(depot, ending, year=2023):
    return depot.paths.reports_dir / str(year) / f"declaration.{ending}"
