"""Invented depots whose logs follow a rhythm, and the accidents that can befall those logs."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from tests.support.depots import HEAD, HOT_DAYS, TANK, VRU
from tests.support.french_depot import FIXED, FRANCE, FUEL, RACK

YEAR = [date(2023, 1, 1) + timedelta(days=n) for n in range(365)]


def _jittered(random, step, jitter):
    places = (n + random.randint(-jitter, jitter) for n in range(random.randrange(step), 365, step))
    return sorted({YEAR[place] for place in places if 0 <= place < 365})


RHYTHMS = {
    "daily": lambda random: YEAR,
    "working days": lambda random: [
        d for d in YEAR[random.randint(1, 9) : -random.randint(1, 11)] if d.weekday() < 5
    ],
    "twice a week, at random": lambda random: sorted(random.sample(YEAR, 104)),
    "weekly": lambda random: _jittered(random, 7, 1),
    "weekly, at random": lambda random: sorted(random.sample(YEAR, 52)),
    "monthly sums": lambda random: YEAR,
    "monthly, at random": lambda random: sorted(random.sample(YEAR, 12)),
    "reserve": lambda random: sorted(random.sample(YEAR, 3)),
}


@dataclass(frozen=True)
class Row:
    time: datetime
    unit: str
    kind: str
    """A movement's direction, or a load's product."""
    volume_m3: float
    form: str = "%Y-%m-%d %H:%M:%S"

    def __str__(self):
        return f"{self.time:{self.form}},{self.unit},{self.kind},{self.volume_m3:.10g}"


def _at(random, day):
    return datetime.combine(day, time(6)) + timedelta(seconds=random.randrange(12 * 3600))


def _movements(random, tank, volume_m3, days):
    """Deliveries on those days; a receipt whenever the stock runs low, or on each day if they are few."""
    usual_m3 = min(random.uniform(4, 20) / len(days), 0.3) * volume_m3
    stock_m3, low_share = random.uniform(0.4, 0.9) * volume_m3, random.uniform(0.45, 0.8)
    for day in days:
        if stock_m3 < low_share * volume_m3:
            receipt_m3 = random.uniform(0.92, 1) * volume_m3 - stock_m3
            stock_m3 += receipt_m3
            # Meters disagree a little.
            yield Row(_at(random, day), tank, "in", round(receipt_m3 * 1.003, 3))
        delivery_m3 = random.uniform(0.5, 1.5) * usual_m3
        stock_m3 -= delivery_m3
        yield Row(_at(random, day), tank, "out", round(delivery_m3, 3))


def summed(rows):
    sums = {}
    for row in rows:
        key = row.time.month, row.unit, row.kind
        sums[key] = sums.get(key, 0) + row.volume_m3
    return [
        Row(datetime(2023, m, 1), unit, kind, round(m3, 3), "%Y-%m")
        for (m, unit, kind), m3 in sums.items()
    ]


@dataclass(frozen=True)
class Simulation:
    settings: str
    rows: dict
    """By file."""
    vru_log: str = ""

    def write(self, depot):
        depot.settings(self.settings)
        for old in list(depot.paths.logs_dir.glob("*/*")):
            old.unlink()
        for name, rows in self.rows.items():
            header = "time,rack,product" if name.startswith("loading") else "time,tank,direction"
            lines = (f"{row}{',15' * name.startswith('loading')}" for row in rows)
            more = ",temperature_c" * name.startswith("loading")
            depot.log(name, "\n".join([f"{header},volume_m3{more}", *lines, ""]))
        return depot.log("vru/runs.csv", self.vru_log) if self.vru_log else depot


def simulate(random, rhythm):
    """A Swiss depot of one to four tanks and a VRU, or a French one of a tank and a rack."""
    days_of = RHYTHMS[rhythm]
    finish = (
        summed if rhythm == "monthly sums" else lambda rows: sorted(rows, key=lambda row: row.time)
    )
    if random.random() < 0.5:
        tanks = [str(number) for number in range(1, random.randint(2, 5))]
        rows = [row for tank in tanks for row in _movements(random, tank, 10000, days_of(random))]
        settings = (
            HEAD + HOT_DAYS + "".join(TANK.replace('"5"', f'"{tank}"') for tank in tanks) + VRU
        )
        runs = (f"{day} 08:00,{day} 14:00\n" for day in sorted({row.time.date() for row in rows}))
        return Simulation(
            settings, {"throughput/a.csv": finish(rows)}, "start,end\n" + "".join(runs)
        )
    loads = [
        Row(_at(random, day), "R1", "fuel", round(random.uniform(25, 38), 3))
        for day in days_of(random)
        for _ in range(random.randint(1, 4))
    ]
    rows = {"throughput/a.csv": finish(list(_movements(random, "2", 1000, days_of(random))))}
    return Simulation(FRANCE + FUEL + FIXED + RACK, rows | {"loading/a.csv": finish(loads)})


def _lose(random, rows, first, last):
    """The whole log, one tank or one direction."""
    some = random.choice(rows)
    is_hit = random.choice(
        [lambda r: True, lambda r: r.unit == some.unit, lambda r: r.kind == some.kind]
    )
    return [row for row in rows if not (first <= row.time.date() <= last and is_hit(row))]


def _cut(random, rows):
    days = random.randint(30, 300)
    return {
        "a": _lose(random, rows, *random.choice([(YEAR[0], YEAR[days]), (YEAR[-days], YEAR[-1])]))
    }


def _gap(random, rows):
    days = random.randint(30, 120)
    start = random.randrange(365 - days)
    return {"a": _lose(random, rows, YEAR[start], YEAR[start + days])}


def _copy(random, rows):
    shift = timedelta(hours=random.choice([-2, -1, 1]))
    resaved = [
        lambda own: [replace(row, volume_m3=round(row.volume_m3, 1)) for row in own],
        lambda own: [replace(row, form="%Y-%m-%d %H:%M") for row in own],
        lambda own: [replace(row, form="%Y-%m-%d") for row in own],
        lambda own: [replace(row, time=row.time + shift) for row in own],
        summed,
    ]
    month = random.choice([None, random.choice(rows).time.month])
    part = [row for row in rows if month in (None, row.time.month)]
    if rows[0].form != "%Y-%m" and random.random() < 0.15:
        return {"a": rows + part}
    return {
        "a": rows,
        "b": random.choice(resaved[:1] if rows[0].form == "%Y-%m" else resaved)(part),
    }


def _unit_slip(random, rows):
    factor, start = (
        random.choice([1000, 0.001]),
        random.choice([YEAR[0], random.choice(YEAR[:300])]),
    )
    return {
        "a": [
            replace(r, volume_m3=r.volume_m3 * factor) if r.time.date() >= start else r
            for r in rows
        ]
    }


ACCIDENTS = {"cut": _cut, "gap": _gap, "copy": _copy, "unit slip": _unit_slip}


def befall(random, simulation, accident):
    name = random.choice(sorted(simulation.rows))
    folder = name.partition("/")[0]
    files = ACCIDENTS[accident](random, simulation.rows[name])
    return replace(
        simulation, rows=simulation.rows | {f"{folder}/{n}.csv": rows for n, rows in files.items()}
    )


def is_off(harmed, sound):
    """Whether the total is unknown, or over 2 % from the sound one."""
    total_kg = harmed["total_voc_kg"]
    return total_kg is None or abs(total_kg / sound["total_voc_kg"] - 1) > 0.02
