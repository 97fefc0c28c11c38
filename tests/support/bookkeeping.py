"""An invented depot whose gasoline tanks serve in turn, and the books that it could keep."""

from datetime import date, timedelta
from math import cos, pi
from random import Random
from typing import NamedTuple

from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS
from tests.support.french_depot import FLOATING, FRANCE, FUEL
from tests.support.totals import PUMPS, fixed_roof, tank

OPENING_M3 = 8000
LIKE_TANKS = HEAD + HOT_DAYS + PUMPS + tank("1") + tank("2") + tank("3")
UNLIKE_TANKS = HEAD + HOT_DAYS + PUMPS + tank("1") + fixed_roof("2") + tank("3")
_FRENCH = FLOATING.replace("= 4000", "= 10000").replace("diameter_m = 20", "diameter_m = 31")
FRENCH_TANKS = (
    FRANCE
    + FUEL
    + _FRENCH
    + _FRENCH.replace('"1"', '"2"').replace("external-floating", "fixed").partition("seal")[0]
    + _FRENCH.replace('"1"', '"3"')
)


class Move(NamedTuple):
    day: date
    tank: str
    m3: float
    """Negative for a delivery."""

    def __str__(self):
        way, hour = ("in", "06") if self.m3 > 0 else ("out", "17")
        return f"{self.day} {hour}:10,{self.tank},{way},{abs(self.m3):.3f}\n"


def in_turn(seed=1, tanks="123", day_m3=250, last=date(2023, 12, 31)):
    """One tank serves on working days until it is low, and is then refilled by barges."""
    random, stocks, moves, turn = Random(seed), dict.fromkeys(tanks, OPENING_M3), [], 0
    for day in (date(2023, 1, 1) + timedelta(n) for n in range((last - date(2022, 12, 31)).days)):
        if day.weekday() > 4 or (day.month, day.day) in ((1, 2), (8, 1), (12, 25), (12, 26)):
            continue
        serving, season = tanks[turn % len(tanks)], 1 - 0.15 * cos(2 * pi * (day.month - 1) / 12)
        today = [Move(day, serving, -round(day_m3 * season * random.uniform(0.7, 1.3)))]
        low = (each for each in tanks if each != serving and stocks[each] < OPENING_M3)
        today += (
            Move(day, each, random.randint(1200, 1400)) for each in low if random.random() < 0.4
        )
        for move in today:
            stocks[move.tank] += move.m3
        turn += stocks[serving] < 2000
        moves += today
    return moves


def journal(moves):
    return MOVEMENTS + "".join(map(str, moves))


def monthly_sums(moves):
    sums = {}
    for move in moves:
        key = f"{move.day:%Y-%m},{move.tank},{'in' if move.m3 > 0 else 'out'}"
        sums[key] = sums.get(key, 0) + abs(move.m3)
    return MOVEMENTS + "".join(f"{key},{m3}\n" for key, m3 in sums.items())


def stock_m3(moves, name, day):
    return OPENING_M3 + sum(move.m3 for move in moves if move.tank == name and move.day <= day)


def dips(moves, days, tanks="123"):
    rows = (f"{day} 22:00,{name},{stock_m3(moves, name, day)}\n" for day in days for name in tanks)
    return "time,tank,volume_m3\n" + "".join(rows)


def without(moves, months, tanks="123"):
    return [move for move in moves if not (move.day.month in months and move.tank in tanks)]
