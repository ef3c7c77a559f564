"""Invented voyages about a gate. A fix is (mmsi, seconds, y, s), perhaps with speed (kn), course and length."""

import numpy as np
import pandas as pd

from searoom.geo.gate import Gate
from searoom.models.constants import KNOT

GATE = Gate((-71.01, 41.0), (-70.99, 41.0))
DATELINE = Gate((179.99, -17.0), (-179.99, -17.0))
START = pd.Timestamp("2024-03-01", tz="UTC")
NAN = float("nan")


def csv(fixes, gate=GATE):
    rows = [(*fix, *(NAN, NAN, 100)[len(fix) - 4 :]) for fix in fixes]
    mmsi, seconds, y, s, sog, cog, length = np.array(rows, float).reshape(-1, 7).T
    lon, lat = gate.position(y, s)
    time = np.datetime64(START.tz_localize(None), "s") + seconds.astype("timedelta64[s]")
    table = pd.DataFrame({"MMSI": mmsi.astype(int), "BaseDateTime": time.astype(str), "LON": lon, "LAT": lat})
    return table.assign(SOG=sog, COG=cog, Length=length).dropna(axis=1, how="all").to_csv(index=False)


def sailing(*distances, y=500, step=60, start=0, sog=NAN, cog=NAN, length=100):
    return [(1, start + step * index, y, s, sog, cog, length) for index, s in enumerate(distances)]


def later(fixes, lag):
    return [(mmsi, time + lag, *rest) for mmsi, time, *rest in fixes]


def wandering(rng, false=0.0, steps=(10, 60, 180, 900, 1700, 5000)):
    """Vessels that pass, loiter and go far off, with long legs, gaps and perhaps false positions."""
    fixes = []
    for mmsi in range(1, 7):
        waits = rng.choice(steps, 120, p=[0.15, 0.55, 0.2, 0.04, 0.03, 0.03])
        place, goal, speed = complex(*rng.normal(0, 9000, 2)), 800, rng.uniform(3, 10 if mmsi % 3 else 19)
        for time, wait in zip(np.cumsum(waits), waits, strict=True):
            course = (goal - place) / abs(goal - place)
            place += speed * wait * course
            if ((goal - place) / course).real <= 0:
                goal = 800 + complex(*rng.normal(0, 1, 2)) * rng.choice([300, 1000, 20_000])
            at = place + (rng.random() < false) * complex(*rng.normal(0, 1, 2)) * rng.choice([3e3, 3e4, 4e5])
            fixes.append((mmsi, time, at.real, at.imag, speed / KNOT, (90 - np.angle(course, deg=True)) % 360, 100))
    return np.array(fixes)
