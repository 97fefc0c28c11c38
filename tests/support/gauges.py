"""An invented tank whose true movements are known, and the logs that it would leave."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS, TANK, Depot

AREA_M2 = math.pi * 13**2
"""Of ``TANK``, which holds 10 000 m³."""
FROM_LEVELS = 'throughput_from = "levels"\n'
START = datetime(2022, 12, 31, 23, tzinfo=UTC)
YEAR_H = 8760


def movements(seed=1, receipt_m3=3000, day_m3=400):
    """Return (first hour, hours, m³) of deliveries on working days, and of evening receipts."""
    chance, stock_m3, found = np.random.default_rng(seed), 6000, []
    for day in range(1, 363):
        if day % 7 in (0, 6):
            continue
        drawn_m3 = round(day_m3 * chance.uniform(0.5, 1.5))
        found.append((24 * day + 7, 8, -drawn_m3))
        stock_m3 -= drawn_m3
        if stock_m3 < 3500:
            found.append((24 * day + 17, 5, receipt_m3))
            stock_m3 += receipt_m3
    return found


def inflow_m3(moves):
    return sum(m3 for _, _, m3 in moves if m3 > 0)


def day_of(move):
    return (START + timedelta(hours=move[0] + 1)).date()


def books(moves, tank="5"):
    rows = (
        f"{START + timedelta(hours=hour):%Y-%m-%dT%H:%MZ},{tank},{'in' if m3 > 0 else 'out'},{abs(m3)}\n"
        for hour, _, m3 in moves
    )
    return MOVEMENTS + "".join(rows)


@dataclass
class Gauge:
    hours: np.ndarray
    volume_m3: np.ndarray
    temperature_c: np.ndarray

    @classmethod
    def of(cls, moves, step_h=1.0, noise_mm=0.0, warming_k=0.0, seed=0):
        """With a daily swing of ``warming_k`` either way, and a yearly one four times as wide."""
        hours = np.arange(0, YEAR_H, step_h)
        volume_m3 = np.full(len(hours), 6000.0)
        for first, lasts, m3 in moves:
            volume_m3 += m3 * np.clip((hours - first) / lasts, 0, 1)
        turn = 2 * np.pi * hours
        warmer_k = warming_k * (np.sin(turn / 24 - 2.4) - 4 * np.cos(turn / YEAR_H))
        noise_m3 = np.random.default_rng(seed).normal(0, noise_mm / 1000 * AREA_M2, len(hours))
        return cls(hours, volume_m3 * (1 + 0.0012 * warmer_k) + noise_m3, 15 + warmer_k)

    def days(self, first, last):
        return (self.hours >= 24 * first) & (self.hours < 24 * (last + 1))

    def only(self, rows):
        return Gauge(self.hours[rows], self.volume_m3[rows], self.temperature_c[rows])

    def with_faults(self, seed=0):
        """Add 60 spikes of one or two readings, and 15 dropouts to zero of up to six hours."""
        chance, volume_m3 = np.random.default_rng(seed), self.volume_m3.copy()
        for at in chance.choice(np.arange(10, len(volume_m3) - 10, 9), 60, replace=False):
            volume_m3[at : at + chance.integers(1, 3)] += chance.choice([-1, 1]) * chance.uniform(
                300, 3000
            )
        for hour in chance.uniform(50, YEAR_H - 50, 15):
            volume_m3[(self.hours >= hour) & (self.hours < hour + chance.uniform(1, 6))] = 0
        return Gauge(self.hours, volume_m3, self.temperature_c)

    def csv(self, header="level_m", per_m3=1 / AREA_M2, *, temperature=False, tank="5"):
        times = np.datetime64(START.replace(tzinfo=None)) + (self.hours * 60).round().astype(
            "m8[m]"
        )
        rows = zip(
            np.datetime_as_string(times, "m"), self.volume_m3, self.temperature_c, strict=True
        )
        lines = (
            f"{time}Z,{tank},{m3 * per_m3:.4f}" + (f",{degrees:.2f}\n" if temperature else "\n")
            for time, m3, degrees in rows
        )
        return f"time,tank,{header}{',temperature_c' * temperature}\n" + "".join(lines)


def gauged_depot(root, levels, *tables, logged=None):
    """``TANK`` with further keys or tables, a level log, and books if movements are given."""
    depot = Depot(root).settings(HEAD, HOT_DAYS, TANK, *tables).log("levels/2023.csv", levels)
    return depot.log("throughput/2023.csv", books(logged)) if logged else depot
