"""Invented depots whose logs follow a rhythm, and the accidents that can befall those logs."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from itertools import count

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
    id: str = ""

    def __str__(self):
        return f"{self.time:{self.form}},{self.unit},{self.kind},{self.volume_m3:.10g},{self.id}"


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
    other_logs: dict = field(default_factory=dict)
    """The text of the files that no accident befalls."""
    practice: str = "plain"
    totals: str = ""
    """The true totals, as the depot's returns have them."""

    def write(self, depot, *, with_totals=False):
        depot.settings(self.settings)
        for old in list(depot.paths.logs_dir.glob("*/*")):
            old.unlink()
        for name, rows in self.rows.items():
            if name.startswith("loading"):
                lines = ["time,rack,product,volume_m3,id,temperature_c", *(f"{r},15" for r in rows)]
            else:
                lines = ["time,tank,direction,volume_m3,id,product"]
                lines += (f"{row},{'' if row.unit else 'Bleifrei 95'}" for row in rows)
            depot.log(name, "\n".join([*lines, ""]))
        for name, text in self.other_logs.items():
            depot.log(name, text)
        return depot.log("totals/returns.csv", self.totals) if with_totals else depot


@dataclass(frozen=True)
class _Books:
    """A Swiss depot's movements as they are booked, with the settings that say how."""

    rows: list
    tank_keys: str = ""
    tables: str = ""
    other_logs: dict = field(default_factory=dict)


def _plain(random, tanks, days_of):
    return _Books([r for tank in tanks for r in _movements(random, tank, 10000, days_of(random))])


def _in_turn(random, tanks, days_of):
    """One tank serves until it is low and is then refilled, while the others wait."""
    days, rows, turns = days_of(random), [], count()
    usual_m3 = min(random.uniform(3, 6) * len(tanks) / len(days), 0.3) * 10000
    tank, stock_m3 = tanks[next(turns)], random.uniform(5000, 9500)
    for day in days:
        delivery_m3 = round(random.uniform(0.5, 1.5) * usual_m3, 3)
        if stock_m3 - delivery_m3 < 1000:
            rows.append(Row(_at(random, day), tank, "in", round(9500 - stock_m3, 3)))
            tank, stock_m3 = tanks[next(turns) % len(tanks)], 9500
        stock_m3 -= delivery_m3
        rows.append(Row(_at(random, day), tank, "out", delivery_m3))
    return _Books(rows)


def _documents(random, tanks, days_of):
    """A receipt has a row for each of its owners, under one number."""
    rows = []
    for number, row in enumerate(_plain(random, tanks, days_of).rows, start=1000):
        shares = (0.45, 0.35, 0.2) if row.kind == "in" else (1,)
        rows += (
            replace(row, volume_m3=round(s * row.volume_m3, 3), id=str(number)) for s in shares
        )
    return _Books(rows)


def _small_rows(random, tanks, days_of):
    """The VRU's recovered gasoline goes into the first tank on each day with a delivery."""
    rows = _plain(random, tanks, days_of).rows
    returns = [
        Row(_at(random, day), tanks[0], "in", round(random.uniform(0.4, 1), 3))
        for day in sorted({row.time.date() for row in rows})
    ]
    return _Books(rows + returns)


def _recirculation(random, tanks, days_of):
    days = sorted(random.sample(YEAR, 20))
    rounds = "".join(f"{_at(random, day)};T1;T1;{random.randint(900, 3000)}\n" for day in days)
    log = {"throughput/round.csv": "Zeit;Von Tank;Nach Tank;Menge [m³]\n" + rounds}
    return replace(_plain(random, tanks, days_of), other_logs=log)


def _blended(random, tanks, days_of):
    rows = _plain(random, tanks, days_of).rows
    booked = [
        replace(r, volume_m3=round(r.volume_m3 / 0.9, 3)) if r.kind == "out" else r for r in rows
    ]
    return _Books(booked, tank_keys="blended_share = 0.1\n")


def _manifolded(random, tanks, days_of):
    rows = [
        replace(r, unit="M") if r.unit in "12" else r for r in _plain(random, tanks, days_of).rows
    ]
    return _Books(rows, tables='[[tank_groups]]\nid = "M"\ntanks = ["1", "2"]\n')


def _sales_by_product(random, tanks, days_of):
    rows = _plain(random, tanks, days_of).rows
    return _Books([replace(row, unit="") if row.kind == "out" else row for row in rows])


def _monthly_dips(random, tanks, days_of):
    books, dips = _plain(random, tanks, days_of), ["time,tank,volume_m3\n"]
    for tank in tanks:
        own = sorted((r.time, r.volume_m3 * (1 / 1.003 if r.kind == "in" else -1)) for r in books.rows if r.unit == tank)  # fmt: skip
        highest_m3 = max(0, *(sum(m3 for _, m3 in own[: n + 1]) for n in range(len(own))))
        for dipped in (datetime(2023, month, 1) for month in range(1, 13)):
            stock_m3 = 10000 - highest_m3 + sum(m3 for when, m3 in own if when < dipped)
            dips.append(f"{dipped:%Y-%m-%d %H:%M},{tank},{stock_m3 + random.gauss(0, 3):.0f}\n")
    return replace(books, other_logs={"levels/dips.csv": "".join(dips)})


PRACTICES = {
    "plain": _plain,
    "tanks in turn": _in_turn,
    "a row per owner": _documents,
    "VRU returns": _small_rows,
    "recirculation": _recirculation,
    "blended ethanol": _blended,
    "manifolded tanks": _manifolded,
    "sales by product": _sales_by_product,
    "monthly dips": _monthly_dips,
}


def _totals(random, amounts, units):
    """Sum (day, subject, quantity, amount) by year or by month, at another temperature."""
    form, factor = random.choice(["%Y", "%Y", "%Y-%m"]), random.uniform(0.994, 1.006)
    sums = Counter({(f"{day:{form}}", *unit): 0 for day in YEAR for unit in units})
    for day, subject, quantity, amount in amounts:
        sums[f"{day:{form}}", subject, quantity] += amount
    rows = (f"{','.join(key)},{factor * value:.1f}\n" for key, value in sums.items())
    return "period,subject,quantity,value\n" + "".join(rows)


def _flow_totals(random, rows, tanks):
    """A return is kept by tank or by product, and never finer than the books."""
    subjects = {tank: f"tank/{tank}" for tank in tanks}
    if random.random() < 0.3 or any(row.unit not in tanks for row in rows):
        subjects = dict.fromkeys([*tanks, "M", ""], "product/gasoline")
    amounts = [(r.time, subjects[r.unit], f"{r.kind}_m3", r.volume_m3) for r in rows]
    units = [
        (name, f"{way}_m3") for name in dict.fromkeys(subjects.values()) for way in ("in", "out")
    ]
    return _totals(random, amounts, units)


def simulate(random, rhythm, practice=None):
    """A Swiss depot of up to four tanks and a VRU, or a French one of a tank and a rack."""
    days_of = RHYTHMS[rhythm]
    finish = (
        summed if rhythm == "monthly sums" else lambda rows: sorted(rows, key=lambda row: row.time)
    )
    if practice or random.random() < 0.7:
        practice = practice or random.choice(list(PRACTICES))
        tanks = [str(n) for n in range(1, random.randint(2 if practice == "plain" else 3, 5))]
        books = PRACTICES[practice](random, tanks, days_of)
        described = (TANK.replace('"5"', f'"{tank}"') + books.tank_keys for tank in tanks)
        days = sorted({row.time.date() for row in books.rows})
        runs = "start,end\n" + "".join(f"{day} 08:00,{day} 14:00\n" for day in days)
        return Simulation(
            HEAD + HOT_DAYS + "".join(described) + books.tables + VRU,
            {"throughput/a.csv": finish(books.rows)},
            books.other_logs | {"vru/runs.csv": runs},
            practice,
            _flow_totals(random, books.rows, tanks) + f"2023,vru/1,hours,{6 * len(days)}\n",
        )
    loads = [
        Row(_at(random, day), "R1", "fuel", round(random.uniform(25, 38), 3))
        for day in days_of(random)
        for _ in range(random.randint(1, 4))
    ]
    moved = list(_movements(random, "2", 1000, days_of(random)))
    amounts = [(r.time, "tank/2", f"{r.kind}_m3", r.volume_m3) for r in moved]
    amounts += [(r.time, "rack/R1", "loaded_m3", r.volume_m3) for r in loads]
    units = [("tank/2", "in_m3"), ("tank/2", "out_m3"), ("rack/R1", "loaded_m3")]
    return Simulation(
        FRANCE + FUEL + FIXED + RACK,
        {"throughput/a.csv": finish(moved), "loading/a.csv": finish(loads)},
        totals=_totals(random, amounts, units),
    )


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
    # A second export of the same documents is told by their numbers, so this one has none.
    rows_without_ids = [replace(row, id="") for row in rows]
    month = random.choice([None, random.choice(rows).time.month])
    part = [row for row in rows_without_ids if month in (None, row.time.month)]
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


def _thinned(random, rows):
    share = random.uniform(0.05, 0.3)
    return {"a": [row for row in rows if random.random() > share]}


ACCIDENTS = {"cut": _cut, "gap": _gap, "copy": _copy, "unit slip": _unit_slip, "thinned": _thinned}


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
