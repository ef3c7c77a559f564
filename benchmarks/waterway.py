"""The encounter search against testing all pairs, the profile's growth with days, and a million outflow scenarios."""

import json
import shutil
import sys

import numpy as np
import pandas as pd
import shapely

from benchmarks.common import SCRATCH, best_seconds, measure, show
from searoom.geo.grid import Grid
from searoom.models.traffic.encounters import find_encounters
from searoom.models.traffic.snapshots import Snapshots

COAST, OFFSHORE = 1000e3, 30e3
OUTFLOW = """
from searoom.validation.cases.oil_outflow import collision, run
run(collision("DH150") | {"residuals": True, "fuel": True, "scenarios": 1_000_000})
"""
BUILD = (
    "import sys; from pathlib import Path; from tests.conftest import build_study; build_study(sys.argv[1], "
    "Path(sys.argv[2]))"
)


def along_a_coast(vessels, ticks, rng):
    """Every vessel is under way and watched: most follow the coast, and a fifth sail any course."""
    place = COAST * rng.random(vessels) + 1j * OFFSHORE * rng.random(vessels)
    course = np.where(
        rng.random(vessels) < 0.8,
        rng.choice([0, np.pi], vessels) + rng.normal(0, 0.1, vessels),
        rng.uniform(0, 2 * np.pi, vessels),
    )
    tick, vessel = np.divmod(np.arange(vessels * ticks), vessels)
    velocity = (rng.uniform(2, 10, vessels) * np.exp(1j * course))[vessel]
    return Snapshots(tick, vessel, place[vessel] + 60 * tick * velocity, velocity, np.ones(len(tick)))


def all_pairs(at, vessels):
    found = []
    for first in range(0, len(at.tick), vessels):
        one = at.take(slice(first, first + vessels))
        rx, ry, wx, wy = (
            a - a[:, None] for a in (one.place.real, one.place.imag, one.velocity.real, one.velocity.imag)
        )
        square = wx * wx + wy * wy
        with np.errstate(invalid="ignore"):
            time = -(rx * wx + ry * wy) / square
        close = (
            (time >= 0) & (time <= 1200) & (square >= 1e-4) & ((rx + wx * time) ** 2 + (ry + wy * time) ** 2 <= 1852**2)
        )
        found.append(np.argwhere(close) + first)
    return np.vstack(found)


def search():
    at = along_a_coast(2000, 10, np.random.default_rng(1))
    ours, found = best_seconds(lambda: find_encounters(at, np.ones(len(at.tick), bool), 1200, 1852), 5)
    plain, pairs = best_seconds(lambda: all_pairs(at, 2000))
    assert sorted(zip(found.own, found.other, strict=True)) == sorted(map(tuple, pairs))
    show(
        f"Faster than all pairs, 2,000 vessels along 1,000 km, the same {len(pairs):,} records",
        plain / ours,
        "times",
        at_least=20,
    )


def write_study(folder, days, vessels=60):
    """Ships of every size ply a strait 100 km long all day, and report every two minutes. A quarter are tankers."""
    rng, grid = np.random.default_rng(1), Grid(-40, 30, 926)
    speed, phase, lane = rng.uniform(4, 9, vessels), rng.uniform(0, 2e5, vessels), rng.normal(900, 300, vessels)
    length, kind = rng.uniform(120, 280, vessels).round(), np.where(np.arange(vessels) % 4, 70, 80)
    (folder / "ais").mkdir(parents=True)
    for day in range(days):
        step, ship = np.divmod(np.arange(720 * vessels), vessels)
        seconds = 86400 * day + 120 * step + ship
        turn = 2 * np.pi * (phase[ship] + speed[ship] * seconds) / 2e5
        lon, lat = grid.degrees(1e5 / np.pi * np.arcsin(np.sin(turn)) + 1j * lane[ship] * np.tanh(20 * np.cos(turn)))
        made = {"MMSI": 300_000_000 + ship, "BaseDateTime": pd.Timestamp("2024-01-01") + pd.to_timedelta(seconds, "s")}
        made |= {"LAT": lat, "LON": lon, "VesselType": kind[ship], "Length": length[ship]}
        pd.DataFrame(made).to_parquet(folder / "ais" / f"{day}.parquet")
    x = np.linspace(-40.7, -39.3, 2000)
    outline = np.vstack([np.column_stack([x, 0.04 + 0.01 * np.sin(60 * x)]), [[x[-1], 0.2], [x[0], 0.2]]])
    shores = [f'"{shapely.Polygon(outline * [1, side] + [0, 30]).wkt}"' for side in (1, -1)]
    (folder / "land.csv").write_text("id,wkt\n" + "".join(f"{n},{shore}\n" for n, shore in enumerate(shores)))
    record = {"count": 3, "period": "10 yr"}
    analysis = {
        "kind": "traffic-risk-profile",
        "traffic": "ais",
        "focus": {"classes": ["tanker"]},
        "obstacles": {"land": "land"},
    }
    sources = {"ais": {"kind": "ais", "path": "ais/*.parquet"}, "land": {"kind": "layer", "path": "land.csv"}}
    analyses = {"profile": analysis | {"accidents": {"collision": record, "grounding": record}}}
    (folder / "study.yaml").write_text(
        json.dumps({"format": 1, "title": "Strait", "synthetic": True, "sources": sources, "analyses": analyses})
    )


def growth(days):
    runs = []
    for count in (days, 10 * days):
        folder = SCRATCH / f"waterway-{count}"
        shutil.rmtree(folder, ignore_errors=True)
        write_study(folder, count)
        runs.append(measure([sys.executable, "-c", BUILD, folder / "study.yaml", folder / "results"]))
        shutil.rmtree(folder)
        show(f"Profile of {count} days of 60 ships, from the files to the summary", runs[-1].seconds, "s")
    show("Time for ten times the days", runs[1].seconds / runs[0].seconds, "times", at_most=11)
    show("Peak memory", runs[1].peak_mb, "MB", at_most=2000)


if __name__ == "__main__":
    search()
    show(
        "A million outflow scenarios, start-up included",
        measure([sys.executable, "-c", OUTFLOW]).seconds,
        "s",
        at_most=10,
    )
    growth(int(sys.argv[1]) if len(sys.argv) > 1 else 9)
