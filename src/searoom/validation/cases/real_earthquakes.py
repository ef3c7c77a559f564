"""Earthquakes at real places: official curves, Cascadia, and the western model against USGS."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard import evaluate as seismic_hazard
from searoom.analyses.seismic_hazard.settings import Settings as HazardSettings
from searoom.analyses.seismic_network import evaluate as seismic_network
from searoom.analyses.seismic_network.settings import Settings as NetworkSettings
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.geo import sphere
from searoom.models.seismic import hazard
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.ground_motion import INTERFACE, SLAB, WESTERN_SET, GroundMotion
from searoom.models.seismic.sources import Geometry
from searoom.readers import hazard_curves
from searoom.readers.seismic_options import HazardCurveOptions
from searoom.study.analysis import build
from searoom.validation.case import Case

RECORD = Path(__file__).parent / "western_sites.csv"
_USGS, _SECOND = "USGS National Seismic Hazard Model", "A second calculation"
# Sa(1.0) at Seattle in USGS's 2018 model, for 760 m/s: the levels in g, and the yearly rates.
_LEVELS = [0.0025, 0.0037, 0.0056, 0.0084, 0.0126, 0.019, 0.0284, 0.0427, 0.064, 0.096]
_LEVELS += [0.144, 0.216, 0.324, 0.486, 0.729, 1.09, 1.64, 2.46, 3.69, 5.54]
_RATES = [0.1897, 0.1504, 0.1145, 0.08372, 0.05906, 0.03979, 0.02608, 0.01639, 0.00994, 0.005732]
_RATES += [0.003091, 0.001524, 0.0006709, 0.0002575, 8.379e-05, 2.252e-05, 4.501e-06, 6.144e-07, 4.525e-08, 4.33e-10]
_BRIDGE = "bridge,lon_deg,lat_deg,width_m,length_m,hazus_class,spans\nb,-122.3,47.6,12,60,HWB17,3\n"


def cases() -> Iterator[Case]:
    with TemporaryDirectory() as folder:
        yield from _official(Path(folder))
    yield from _cascadia()
    for row in pd.read_csv(RECORD).to_dict("records"):
        edition, _, rerun = row["edition"].partition(" ")
        yield Case(
            f"{row['site']}, {row['intensity']} at {row['return_period_yr']:,} years ({edition})",
            "recorded",
            row["usgs_g"],
            row["recorded_g"],
            f"{_USGS}, {edition}",
            "g",
            relative=0.3,
            note="Not printed by USGS, but computed with its program from that model's western sources." * bool(rerun),
        )


def _official(folder: Path) -> Iterator[Case]:
    rows = (("name,lon,lat", _LEVELS), ("Seattle,-122.3,47.6", _RATES))
    (folder / "curves.csv").write_text("".join(f"{start},{str(values)[1:-1]}\n" for start, values in rows), "utf-8")
    (folder / "bridges.csv").write_text(_BRIDGE, "utf-8")
    sources = {"bridges": SourceFiles("table", {}, [folder / "bridges.csv"], [])}
    inputs, options = Inputs(sources=sources), HazardCurveOptions(intensity="Sa(1.0)")
    inputs.remember(("dataset", "usgs"), lambda: hazard_curves.read(folder / "curves.csv", options))
    sources["usgs"] = SourceFiles("hazard-curves", {}, [], [])
    written = {"kind": "seismic-hazard", "curves": "usgs", "intensity": "Sa(1.0)"}
    curves = inputs.remember(
        ("analysis", "hazard"), lambda: seismic_hazard.evaluate(build(HazardSettings, written).settings, inputs)
    )
    for period, expected in ((475, 0.1795), (2475, 0.4016)):
        ours, label = curves.results[f"intensity_{period}_years"].value, f"Seattle, Sa(1.0) at {period:,} years"
        yield Case(f"{label}, from USGS's curve", "calculated", expected, ours, _SECOND, "g", relative=0.01)
    written = {"kind": "seismic-network", "hazard": "hazard", "bridges": "bridges"}
    loss = seismic_network.evaluate(build(NetworkSettings, written).settings, inputs)
    for label, expected, ours, unit in (
        ("any damage", 1.843e-3, loss.tables["bridges"]["damage_frequency_per_yr"][0], "1/yr"),
        ("collapse", 1.956e-4, loss.results["annual_collapses"].value, "1/yr"),
        ("repair cost by Hazus's ratios", 246, loss.results["annual_repair_cost"].value, "USD/yr"),
    ):
        yield Case(
            f"An HWB17 bridge on that curve: {label}", "calculated", expected, ours, _SECOND, unit, relative=0.01
        )


def _cascadia() -> Iterator[Case]:
    for name, label, magnitude, distance, medians in (
        (INTERFACE, "Interface, M 9 at 100 km", 9, 100.0, (0.1806, 0.1400)),
        (SLAB, "Slab, M 7 at 70 km and 50 km deep", 7, 70.0, (0.1647, 0.0689)),
    ):
        geometry = Geometry(90, None, 50.0, None, distance, None, None)
        for (measure, period), expected in zip((("PGA", 0), ("Sa(1.0)", 1)), medians, strict=True):
            ours = float(np.exp(GroundMotion(name, period)(magnitude, geometry, 760.0)[0]))
            source = "Abrahamson, Gregor and Addo (2016), as pygmm computes it"
            yield Case(f"{label}: median {measure}", "calculated", expected, ours, source, "g", relative=0.001)
    label, total = "Rate of earthquakes on the Cascadia interface", sum(Interface().rates)
    yield Case(label, "published", 0.003307, total, f"{_USGS}, 2018", "1/yr", relative=0.001)
    seattle = hazard.Sites(sphere.vectors([-122.3], [47.6]), 760.0)
    for part, expected in ((Interface(), 3.6e-4), (Slab(), 1.02e-3)):
        ours = hazard.curves(hazard.HazardModel([part], GroundMotion(WESTERN_SET)), seattle, np.array([0.302])).item()
        label = f"Seattle, rate of PGA over 0.302 g from the {part.name}"
        yield Case(label, "calculated", expected, ours, _SECOND, "1/yr", relative=0.05)
