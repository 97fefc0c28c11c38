"""Invented depots with stated totals, and books of a steady rhythm."""

from datetime import date, timedelta

from tests.support.depots import MOVEMENTS, TANK

TOTALS = "period,subject,quantity,value,product,reference,use\n"
YEAR = [date(2023, 1, 1) + timedelta(days=n) for n in range(365)]
PUMPS = "[pumps.gasoline]\nin_m3_h = 400\nout_m3_h = 250\n"
# CARBURA 3.1: without a membrane, 0.74 kg for each m³ that goes in.
FIXED_KG_PER_M3 = 0.74


def tank(name, *more, **keys):
    """TANK under another id, with some keys replaced."""
    text = TANK.replace('id = "5"', f'id = "{name}"')
    for key, value in keys.items():
        old = next(line for line in text.splitlines() if line.startswith(f"{key} ="))
        text = text.replace(old, f"{key} = {value!r}".replace("'", '"'))
    return text + "".join(more)


def fixed_roof(name, **keys):
    return tank(name, type="fixed-roof", **keys).replace("membrane_efficiency = 0.98\n", "")


def totals(*rows):
    """Each row may leave out its last cells."""
    return TOTALS + "".join(row + "," * (6 - row.count(",")) + "\n" for row in rows)


def daily_m3(day):
    return 100 + day.toordinal() * 37 % 61


def books(*tanks, days=YEAR):
    """Each tank receives and delivers ``daily_m3`` on each of the days."""
    return MOVEMENTS + "".join(
        f"{day} {hour}:{day.day:02},{name},{direction},{daily_m3(day)}\n"
        for day in days
        for name in tanks
        for hour, direction in (("08", "in"), ("15", "out"))
    )


def moved_m3(days=YEAR):
    return sum(map(daily_m3, days))


def without(*months):
    return [day for day in YEAR if day.month not in months]


def amount(result, name):
    (found,) = [each for each in result["amounts"] if each["id"] == name]
    return found


def codes(findings):
    return sorted(finding["code"] for finding in findings)
