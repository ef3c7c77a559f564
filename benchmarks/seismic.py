"""Hazard curves against OpenQuake, a large network, and exact fronts against NSGA-II.

`python -m benchmarks.seismic [hazard] [network] [front]`. All the inputs are synthetic.
"""

import os

# One core each, for both contenders. This must come before NumPy is loaded.
os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from pyproj import Geod

from benchmarks.common import SCRATCH, best_seconds, measure, show, side_python
from searoom.analyses.retrofit_planning.losses import Losses
from searoom.analyses.retrofit_planning.planner import Planner
from searoom.analyses.retrofit_planning.settings import Settings
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.geo import sphere
from searoom.models import pareto
from searoom.models.pareto_search import search_front
from searoom.models.seismic import hazard
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.magnitudes import Magnitudes, mechanism
from searoom.models.seismic.sources import Fault
from searoom.study.analysis import build

EARTH = Geod(a=6371e3, b=6371e3)
# What hazardlib imports. The engine itself asks for GDAL, which has no wheel and is not needed.
HAZARDLIB_NEEDS = (
    "numpy scipy pandas h5py psutil requests pyzmq h3>=4.4 decorator~=5.1.1 pillow toml numba~=0.61.2 alpha_shapes "
    "docutils pyproj geopandas fiona"
)


def planes(count):
    """Straight faults about (0°, 0°), as (trace, dip, rake)."""
    rng = np.random.default_rng(1)
    for number in range(count):
        lon, lat = rng.uniform(-0.5, 0.5, 2)
        end = EARTH.fwd(lon, lat, rng.uniform(0, 360), rng.uniform(35e3, 60e3))[:2]
        yield [[lon, lat], list(end)], *[(90, 0), (45, 90), (60, -90)][number % 3]


def corners(fault, rupture):
    """Longitude, latitude and depth of the top left, top right, bottom right and bottom left."""
    (start, end), (u1, u2, w1, w2), dip = fault.traces[0], rupture, np.radians(fault.dip)
    strike, found = EARTH.inv(*start, *end)[0], []
    for u, w in ((u1, w1), (u2, w1), (u2, w2), (u1, w2)):
        lon, lat, back = EARTH.fwd(*start, strike, 1e3 * u)
        found += [*EARTH.fwd(lon, lat, back - 90, 1e3 * w * np.cos(dip))[:2], fault.top + w * np.sin(dip)]
    return found


def hazard_curves(folder):
    python = side_python("openquake", *HAZARDLIB_NEEDS.split())
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-deps", "openquake.engine==3.26.2"], check=True)
    magnitudes, shares = Magnitudes("truncated-exponential", 5.5, 7).bins(0.1)
    faults = [
        Fault("", [trace], dip, rake, 1, 14, magnitudes, 0.02 * shares, mechanism(rake), 2.5)
        for trace, dip, rake in planes(6)
    ]
    rows = [
        [number, magnitude, rate, fault.rake, *corners(fault, rupture)]
        for number, fault in enumerate(faults)
        for index, magnitude in enumerate(magnitudes)
        for rupture, rate in zip(fault.ruptures(index)[0].T, fault.ruptures(index)[1], strict=True)
    ]
    places, levels = np.random.default_rng(2).uniform(-0.7, 0.7, (1000, 2)), np.geomspace(0.005, 2, 20)
    vs30 = np.random.default_rng(3).uniform(300, 760, 1000)
    np.savez(folder / "problem.npz", ruptures=rows, sites=np.column_stack([places, vs30]), levels=levels)
    theirs = json.loads(
        measure([python, Path(__file__).with_name("seismic_contenders.py"), folder / "problem.npz"]).output
    )
    model, sites = (
        hazard.HazardModel(faults, GroundMotion("boore-2014"), 500),
        hazard.Sites(sphere.vectors(*places.T), vs30),
    )
    # As for the contender, loading the libraries is not timed.
    hazard.curves(
        hazard.HazardModel([Fault("", faults[0].traces, 90, 0, 0, 10, [8], [1])], model.motion), sites[:1], levels
    )
    start_cpu = time.process_time()
    seconds, ours = best_seconds(lambda: hazard.curves(model, sites, levels), 1)
    cpu = time.process_time() - start_cpu
    print(
        f"{len(rows):,} ruptures, 1,000 sites, each with its own Vs30: OpenQuake {theirs['seconds']:.1f} s, "
        f"searoom {seconds:.1f} s"
    )
    show("Hazard curves, OpenQuake's time over ours", theirs["seconds"] / seconds, "times", at_least=2)
    show("The same in processor time", theirs["cpu"] / cpu, "times")
    rates = np.array(theirs["rates"])
    show(
        "Greatest difference, at rates above 1e-6 a year",
        100 * np.abs(ours[rates > 1e-6] / rates[rates > 1e-6] - 1).max(),
        "%",
        at_most=3,
    )


def bridge_table(count, per_link):
    rng = np.random.default_rng(4)
    table = pd.DataFrame({"bridge": [f"b{number}" for number in range(count)], "link": np.arange(count) // per_link})
    table[["lon_deg", "lat_deg"]] = rng.uniform(-0.5, 0.5, (count, 2))
    table[["width_m", "length_m", "traffic_per_d", "detour_km"]] = rng.uniform(
        (10, 30, 5e3, 1), (25, 150, 1e5, 10), (count, 4)
    )
    return table.assign(hazus_class=rng.choice(["HWB5", "HWB7", "HWB10", "HWB17", "HWB28"], count))


def large_network(folder):
    bridge_table(1000, 3).to_csv(folder / "bridges.csv", index=False)
    faults = {
        f"F{number}": {
            "trace": trace,
            "dip": f"{dip} deg",
            "rake": f"{rake} deg",
            "bottom": "14 km",
            "slip_rate": "3 mm/yr",
        }
        | {"magnitudes": {"shape": "youngs-coppersmith", "min": 5.5}}
        for number, (trace, dip, rake) in enumerate(planes(10))
    }
    analyses = {
        "hazard": {
            "kind": "seismic-hazard",
            "intensity": "Sa(1.0)",
            "faults": faults,
            "sites": {"middle": [0.0, 0.0]},
            "map": {"cells": 0},
        },
        "loss": {
            "kind": "seismic-network",
            "hazard": "hazard",
            "bridges": "bridges",
            "age": "30 yr",
            "samples": 100_000,
        },
    }
    sources, study = {"bridges": {"kind": "table", "path": "bridges.csv"}}, folder / "network.yaml"
    study.write_text(json.dumps({"format": 1, "title": "Network", "sources": sources, "analyses": analyses}))
    run = measure(
        [sys.executable, "-m", "searoom", "run", study, "--results", folder / "results", "--cores", 2, "--no-report"]
    )
    loss = json.loads((folder / "results" / "network" / "summary.json").read_text())["analyses"]["loss"]["results"][
        "annual_loss"
    ]
    print(f"Loss {loss['value']:,.0f} ± {loss['standard_error']:,.0f} USD a year, in {run.cpu_seconds:.0f} CPU s")
    show("1,000 bridges under 100,000 fields, at five ages, in four jobs on two cores", run.seconds, "s", at_most=60)
    show("Its largest process", run.peak_mb, "MB")
    show("Two of those at once", 2 * run.peak_mb / 1024, "GB", at_most=2)


def exact_front(folder):
    bridges, rng = bridge_table(15, 3), np.random.default_rng(5)
    fields = pd.DataFrame(
        {"scenario": np.repeat(np.arange(1000), 15), "rate_per_yr": 2e-5, "bridge": list(bridges["bridge"]) * 1000}
    )
    fields["intensity_g"] = np.exp(np.repeat(rng.normal(-1.2, 0.5, 1000), 15) + rng.normal(0, 0.4, 15_000))
    tables = {"bridges": bridges, "fields": fields}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    inputs = Inputs(sources={name: SourceFiles("table", {}, [folder / f"{name}.csv"], []) for name in tables})
    written = {"kind": "retrofit-planning", "bridges": "bridges", "fields": {"table": "fields", "intensity": "Sa(1.0)"}}
    settings = build(Settings, written).settings
    losses = Losses(settings, inputs)

    def solve():
        planner = Planner(settings, losses, inputs)
        return planner, planner.front()[0]

    seconds, (planner, plans) = best_seconds(solve, 1)
    exact = planner.scores(plans)[:, :2]
    reference = 1.05 * exact.max(axis=0)
    print(f"15 bridges: {len(exact):,} plans on the exact front, in {seconds:.2f} s with the tables")

    def search(generations):
        # It is given the tables free, which makes each of its plans as cheap as can be.
        def score(plans):
            return planner.scores(plans)[:, :2], np.zeros(len(plans))

        return search_front(score, np.full(15, 4), np.random.default_rng(6), generations=generations)[0]

    each = best_seconds(lambda: search(10), 2)[0] / 10
    for times in (1, 30):
        spent, found = best_seconds(lambda times=times: search(int(np.ceil(times * seconds / each)) + 1), 1)
        best = exact[np.searchsorted(exact[:, 0], found[:, 0] + 0.005) - 1, 1]
        show(
            f"Plans of NSGA-II in {spent:.2f} s that beat the exact front",
            np.sum(found[:, 1] < best * (1 - 1e-12)),
            at_most=0,
        )
        show(
            "Its share of the exact hypervolume",
            pareto.hypervolume(found, reference) / pareto.hypervolume(exact, reference),
            at_most=1,
        )


if __name__ == "__main__":
    SCRATCH.mkdir(parents=True, exist_ok=True)
    parts = {"hazard": hazard_curves, "network": large_network, "front": exact_front}
    for part in sys.argv[1:] or parts:
        with TemporaryDirectory(dir=SCRATCH) as scratch:
            parts[part](Path(scratch))
