"""Route networks of 1,000 nodes, the 323 inspection plans, and 500 correlated details: each a whole analysis."""

import itertools
import os
import sys
import time

import numpy as np
import pandas as pd

from benchmarks.common import ROOT, measure, show
from searoom.subjects.hulls.settings import spread
from searoom.validation.cases.hulls import DECK, PLANNING, ROUTING, ZONES, run

ROWS, COLUMNS = 25, 40
ENDS = {"origin": "n0", "destination": f"n{ROWS * COLUMNS - 1}"}


def random_legs(attitude):
    """Four independent random costs on each leg of an eight-way grid, which is the hardest kind of front."""
    cells = list(itertools.product(range(ROWS), range(COLUMNS)))
    legs = [
        (f"n{row * COLUMNS + column}", f"n{(row + down) * COLUMNS + column + across}")
        for (row, column), (down, across) in itertools.product(cells, ((0, 1), (1, 0), (1, 1), (1, -1)))
        if row + down < ROWS and 0 <= column + across < COLUMNS
    ]
    table = pd.DataFrame(legs, columns=["from", "to"])
    costs = np.random.default_rng(1).random((len(legs), 4)) * [12_000, 0.01, 5000, 25_000]
    table[["repair_loss_USD", "fatigue_damage", "travel_time_s", "co2_kg"]] = costs
    return ROUTING | ENDS | {"both_ways": True, "risk_attitude": attitude}, {"legs": table}


def storm(hours):
    lat, lon = (
        each.ravel() for each in np.meshgrid(38 + 0.3 * np.arange(ROWS), -55 + 0.4 * np.arange(COLUMNS), indexing="ij")
    )
    forecast = pd.concat(
        pd.DataFrame({"lon": lon, "lat": lat, "time": pd.Timestamp("2024-01-01") + pd.Timedelta(hours=hour)})
        .assign(strength=np.exp(-((lon + 49 - hour / 12) ** 2 + 2 * (lat - 41.5) ** 2) / 12), waves_from_deg=70)
        .eval("wave_height_m = 2 + 8 * strength \n mean_period_s = 6 + 4 * strength")
        .drop(columns="strength")
        for hour in hours
    )
    written = {key: value for key, value in ROUTING.items() if key != "legs"} | ENDS
    written |= {
        "waypoints": "waypoints",
        "reach": "52 km",
        "forecast": "forecast",
        "departure": "2024-01-01T00:00" if len(hours) > 1 else None,
        "ship": {"length": "290 m", "beam": "32 m", "draught": "9 m", "block_coefficient": 0.4835},
        "speeds": ["20 kn", "29 kn"],
        "emission": {"rate": "355 kg/km", "speed": "29 kn"},
        "hogging": {"strength": spread("lognormal", "9983 MN m", 0.089)},
        "sagging": {"strength": spread("lognormal", "9505 MN m", 0.083)},
        "failure_cost": "200 MUSD",
        "fatigue": {"section_modulus": "30 m3"},
    }
    waypoints = pd.DataFrame({"waypoint": [f"n{index}" for index in range(len(lon))], "lon": lon, "lat": lat})
    return written, {"waypoints": waypoints, "forecast": forecast}


def details():
    """No two are alike. Each is inspected twice, and one in twenty is renewed."""
    rng, names = np.random.default_rng(1), [f"D{index}" for index in range(500)]
    listed = pd.DataFrame({"detail": names, "group": np.arange(500) // 50, "stress_factor": rng.uniform(0.7, 1.1, 500)})
    findings = pd.DataFrame({"detail": names * 2, "age_yr": np.repeat([4, 8], 500), "method": "mpi"})
    findings["found"] = findings["repaired"] = rng.random(1000) < 0.025
    written = {"kind": "fatigue-updating", "types": {"deck": DECK}, "details": "details", "findings": "findings"}
    return written, {"details": listed, "findings": findings}


# Each case's study, and its targets in seconds and MB.
CASES = {
    "1,000 nodes, random legs, averse to risk": (lambda: random_legs(4), 10, None),
    "1,000 nodes, random legs, taking risks": (lambda: random_legs(-2), 10, None),
    "1,000 nodes, two speeds, a steady storm": (lambda: storm([0]), 10, None),
    "1,000 nodes, two speeds, a moving storm": (lambda: storm(range(0, 49, 3)), 10, None),
    "323 inspection plans": (lambda: (PLANNING, {"zones": ZONES}), 10, None),
    "A search of 1.3 million plans": (
        lambda: (PLANNING | {"years": [], "most_dates": 3}, {"zones": ZONES}),
        None,
        None,
    ),
    "500 correlated details": (details, 30, 1024),
}


def one(name):
    written, tables = CASES[name][0]()
    texts = {key: table if isinstance(table, str) else table.to_csv(index=False) for key, table in tables.items()}
    start, cpu = time.perf_counter(), time.process_time()
    results = run(written, detailed=True, **texts).results
    exact = results["best_is_exact"].value if "best_is_exact" in results else ""
    print(time.perf_counter() - start, time.process_time() - cpu, exact)


def main():
    # As a job of the pipeline runs.
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    for name, (_, most_seconds, most_mb) in CASES.items():
        measured = measure([sys.executable, "-m", "benchmarks.hulls", name], cwd=ROOT, env=environment)
        seconds, cpu, *exact = measured.output.split()
        proof = "".join(" (best route proved)" if word == "1" else " (approximate)" for word in exact)
        show(name + proof, float(seconds), f"s ({float(cpu):.3g} s of CPU)", at_most=most_seconds)
        if most_mb:
            show(f"{name}, peak memory", measured.peak_mb, "MB", at_most=most_mb)


if __name__ == "__main__":
    one(sys.argv[1]) if sys.argv[1:] else main()
