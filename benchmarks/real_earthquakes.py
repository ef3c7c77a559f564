"""The western model at 1,000 sites, and 10,000 bridges on official curves and on a ShakeMap.

`python -m benchmarks.real_earthquakes [western] [curves] [shakemap]`. Each is a whole `searoom run --no-report`, on
USGS's files in ../shared. The sites, the bridges and the scaling of the curves are synthetic.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.common import SHARED, measure, show

DATA = SHARED / "data"
# Longitude, latitude and spread in degrees. Bridges crowd where people do, and so do the faults.
CITIES = [(-122.1, 37.7, 0.5), (-117.9, 34.2, 0.5), (-122.3, 47.3, 0.4), (-122.7, 45.2, 0.5), (-112.2, 40.9, 0.25)]


def run(label, folder, sources, analyses, seconds):
    study = {"format": 1, "title": label, "sources": sources, "analyses": analyses}
    (folder / "study.yaml").write_text(json.dumps(study, default=str))
    command = [sys.executable, "-m", "searoom", "run", "study.yaml", "--results", "results", "--no-report"]
    found = measure([*command, "--cores", 2], cwd=folder)
    show(label, found.seconds, "s", at_most=seconds)
    show(f"{label}, CPU", found.cpu_seconds, "s")
    show(f"{label}, memory", found.peak_mb, "MB", at_most=2000)


def western(folder):
    rng = np.random.default_rng(1)
    centres = np.repeat(CITIES, 200, axis=0)
    places = centres[:, :2] + centres[:, 2:] * rng.uniform(-1.5, 1.5, (1000, 2))
    sites = pd.DataFrame(places, columns=["lon_deg", "lat_deg"]).assign(vs30_m_s=rng.uniform(200, 900, 1000))
    sites.to_csv(folder / "sites.csv", index_label="site")
    files = [DATA / "faults" / f"NSHM23_{name}.geojson" for name in ("FSD_v3", "GeologicDeformationModel")]
    sources = {
        "faults": {"kind": "faults", "path": files},
        "background": {"kind": "table", "path": DATA / "hazard" / "western_background.csv.gz"},
        "sites": {"kind": "table", "path": "sites.csv"},
    }
    hazard = {"kind": "seismic-hazard", "intensity": "Sa(1.0)", "site_table": "sites"}
    hazard |= {"fault_catalog": "faults", "background": "background"}
    run("1,000 western sites", folder, sources, {"hazard": hazard}, 120)


def bridges(folder):
    rng, count = np.random.default_rng(1), 10_000
    table = pd.DataFrame({"lon_deg": rng.uniform(-122.6, -121, count), "lat_deg": rng.uniform(36.8, 38.6, count)})
    table = table.assign(hazus_class=[f"HWB{n}" for n in rng.integers(1, 29, count)], spans=rng.integers(1, 8, count))
    table = table.assign(width_m=12, length_m=60, traffic_per_d=5000, detour_km=8)
    table.to_csv(folder / "bridges.csv", index_label="bridge")
    return table, {"bridges": {"kind": "table", "path": "bridges.csv"}}


def curves(folder):
    table, sources = bridges(folder)
    seattle = pd.read_csv(DATA / "hazard" / "nshmp_curves" / "SA1P0" / "curves.csv").iloc[0, 3:].astype(float)
    rates = pd.DataFrame(np.outer(np.linspace(0.5, 3, len(table)), seattle), columns=seattle.index)
    places = table[["lon_deg", "lat_deg"]].set_axis(["lon", "lat"], axis=1)
    places.join(rates).to_csv(folder / "curves.csv", index_label="name", float_format="%.8e")
    sources["usgs"] = {"kind": "hazard-curves", "path": "curves.csv", "intensity": "Sa(1.0)", "vs30": "760 m/s"}
    analyses = {
        "hazard": {"kind": "seismic-hazard", "curves": "usgs", "intensity": "Sa(1.0)"},
        "loss": {"kind": "seismic-network", "hazard": "hazard", "bridges": "bridges"},
    }
    run("10,000 bridges on official curves", folder, sources, analyses, 20)


def shakemap(folder):
    _, sources = bridges(folder)
    sources["map"] = {"kind": "shakemap", "path": DATA / "hazard" / "shakemap_loma_prieta_grid.xml.gz"}
    analyses = {"inspection": {"kind": "earthquake-inspection", "shakemap": "map", "bridges": "bridges"}}
    run("10,000 bridges on a ShakeMap", folder, sources, analyses, 20)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["western", "curves", "shakemap"]:
        with TemporaryDirectory() as scratch:
            {"western": western, "curves": curves, "shakemap": shakemap}[name](Path(scratch))
