"""Stand-in inputs, and one bridge with round prices whose losses can be worked by hand."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.evaluation.outcome import Outcome
from searoom.readers.base import Dataset, Reading
from searoom.study.analysis import build
from searoom.subjects.seismic.official import OfficialCurves
from searoom.subjects.seismic.products import HazardCurves
from tests.formulas.closed_forms import NAN, Phi, array

G, LN2 = 9.80665, math.log(2)
# A kilometre along a great circle, in degrees.
KM = 180 / math.pi / 6371


def made(model, /, **written):
    return build(model, written | ({"kind": "any"} if "kind" in model.model_fields else {}), {}).settings


def inputs_of(folder=None, tables=None, datasets=None, analyses=None, **inputs):
    """`tables` are CSV text, and `datasets` a kind of source followed by its files' Datasets."""
    sources = {name: SourceFiles(kind, {}, [], [], [name]) for name, (kind, *_) in (datasets or {}).items()}
    for name, text in (tables or {}).items():
        (path := folder / f"{name}.csv").write_text(text, "utf-8")
        sources[name] = SourceFiles("table", {}, [path], [], [path.name])
    given = Inputs(sources=sources, **inputs)
    for name, (_, *files) in (datasets or {}).items():
        given.remember(("datasets", name), lambda files=files: files)
        given.remember(("dataset", name), lambda files=files: files[0])
    for name, outcome in (analyses or {}).items():
        given.remember(("analysis", name), lambda outcome=outcome: outcome)
    return given


def dataset(facts=None, format="", **tables):
    return Dataset({name: pd.DataFrame(rows) for name, rows in tables.items()}, Reading(format, facts=facts or {}))


def refused(pattern):
    return pytest.raises(InputError, match=pattern)


def says(texts, fragment):
    return any(fragment in text for text in texts)


def assert_warns(noted, *fragments):
    """These warnings and no others."""
    assert [fragment for fragment in fragments if not says(noted.warnings, fragment)] == [], noted.warnings
    assert len(noted.warnings) == len(fragments), noted.warnings


def rows(table, *columns):
    return table[list(columns)].to_numpy(float)


def uniform(low, high):
    return {"distribution": "uniform", "min": low, "max": high}


def lognormal_quantile(cov, score):
    """Over the mean."""
    return math.exp(score * math.sqrt(math.log(1 + cov**2))) / math.sqrt(1 + cov**2)


MEDIANS = (0.1, 0.2, 0.4, 0.8)


def chances(shaking, medians=MEDIANS, dispersion=LN2):
    """Of no damage, and of each state."""
    passed = [1, *(Phi(math.log(shaking / median) / dispersion) for median in medians), 0]
    return array(*(first - second for first, second in pairwise(passed)))


CURVES = {"intensity": "PGA", "medians": [f"{median} g" for median in MEDIANS], "dispersion": LN2}
DECK = {"length": "50 m", "width": "10 m", "daily_traffic": "2000 /d", "detour_length": "4 km"}
# The mean vehicle costs 0.3 USD, 0.3 kg of CO₂ and 3 MJ a kilometre, and 30 USD an hour.
PRICES = {
    **{"truck_share": 0.25, "detour_speed": "40 km/h", "rebuild_cost": "1000 USD/m2"},
    **{"car_running_cost": "0.2 USD/km", "truck_running_cost": "0.6 USD/km"},
    **{"car_wage": "10 USD/h", "car_occupancy": 2, "truck_driver_pay": "30 USD/h", "truck_occupancy": 1.5},
    **{"cargo_time_value": "15 USD/h", "deaths_per_collapse": 3, "value_of_life": "1000000 USD"},
    **{"car_co2": "0.2 kg/km", "truck_co2": "0.6 kg/km", "repair_co2": "100 kg/m2", "co2_price": "50 USD/t"},
    **{"car_energy": "2 MJ/km", "truck_energy": "6 MJ/km", "repair_energy": "700 MJ/m2"},
}
DAMAGE = {
    "repair_ratio": [0.1, 0.2, 0.5, 1],
    "open_share": [0.8, 0.5, 0.2, 0],
    "downtime": ["2 d", "10 d", "50 d", "100 d"],
    "speed_share": 0.5,
}
ONE_BRIDGE = {"bridge": DECK | {"link_length": "3 km", "link_speed": "60 km/h"}, "costs": PRICES, "damage": DAMAGE}


def loss_of(area=0, km=0, hours=0, deaths=0):
    return 1000 * area + 0.3 * km + 30 * hours + 1e6 * deaths + 0.05 * (100 * area + 0.3 * km)


# By state, from none. A detour takes 0.1 h, and a slow crossing 0.05 h more than a quick one.
AREAS, DEATHS = array(0, 50, 100, 250, 500), array(0, 0, 0, 0, 3)
DIVERTED, SLOWED = array(0, 800, 10_000, 80_000, 200_000), array(0, 3200, 10_000, 20_000, 0)
DISTANCES, HOURS = 4 * DIVERTED, 0.1 * DIVERTED + 0.05 * SLOWED
LOSSES = loss_of(AREAS, DISTANCES, HOURS, DEATHS)

_STRUCTURE = {
    **{"id": "007", "state": "41", "carries": "Main  St", "crosses": "Mill Creek", "lon_deg": -100.0, "lat_deg": 40.0},
    **{"width_m": 10.0, "roadway_width_m": 8.0, "length_m": 50.0, "max_span_m": 20.0, "spans": 3, "approach_spans": 0},
    **{"skew_deg": 0.0, "skew_varies": False, "year_built": 1960, "year_reconstructed": 0, "structure_code": 101},
    **{"traffic_per_d": 2000.0, "detour_m": 4000.0, "detour_capped": False, "truck_share": 0.25, "is_culvert": False},
}
# That structure is of the class HWB5, whose medians gain 1 + 0.25/(N − 1) from its three spans, but for the first.
HWB5 = array(0.25, 0.35 * 1.125, 0.45 * 1.125, 0.7 * 1.125)


def inventory(*changes):
    return "bridges", dataset(bridges=[_STRUCTURE | each for each in changes or [{}]])


def steady_records(*accelerations, title="Step", seconds=2):
    """Each holds one acceleration, in m/s², from its start."""
    times = np.arange(0, seconds + 0.01, 0.02)
    files = [dataset(motion={"record": title, "time_s": times, "acceleration_m_per_s2": a}) for a in accelerations]
    return "accelerogram", *files


# All but linear. A step of load overshoots its static displacement by exp(−πζ/√(1 − ζ²)).
SPRING = {"period": "1 s", "yield_acceleration": "0.2 g", "damping": 0.6, "hardening": 0.99999}
OVERSHOOT = 1 + math.exp(-0.75 * math.pi)


def official_curves(levels, rates, positions=((-100, 40),), vs30=760.0, names=None, site_vs30=NAN):
    names = names or [f"Curve {number}" for number in range(len(positions))]
    vs30, rates = (
        np.broadcast_to(vs30, len(names)).astype(float),
        np.broadcast_to(np.array(rates, float), (len(names), len(levels))),
    )
    return OfficialCurves(names, np.array(positions, float), vs30, array(*levels), rates, ["Model"], site_vs30, [])


def official_hazard(levels, rates, intensity="PGA", **place):
    """The outcome of a seismic-hazard analysis whose sites are its curves' own."""
    outcome = Outcome()
    given = outcome.keep(official_curves(levels, rates, **place))
    names = given.names
    outcome.keep(HazardCurves(intensity, given.levels, names, names, given.positions, given.rates, 760, given.vs30))
    return outcome


def power_law(first=0.001, last=100, count=6):
    """Levels, and rates of 1e-4/x². Lognormal strength of median m is then passed 1e-4·exp(2β²)/m² times a year."""
    levels = np.geomspace(first, last, count)
    return levels, 1e-4 / levels**2


def power_law_rates(medians=MEDIANS, dispersion=LN2):
    """Of each damaged state."""
    return -np.diff([*(1e-4 * math.exp(2 * dispersion**2) / median**2 for median in medians), 0])
