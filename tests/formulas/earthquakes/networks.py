"""Small networks of bridges that all have the round curves, deck and prices of `cases`."""

import math
from itertools import product

import numpy as np

from searoom.evaluation.outcome import Outcome
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.hazard import HazardModel
from searoom.models.seismic.sources import Fault
from searoom.subjects.seismic.coverage import Coverage
from searoom.subjects.seismic.products import HazardCurves
from tests.formulas.earthquakes.cases import DAMAGE, KM, LN2, MEDIANS, PRICES, dataset

COLUMNS = {"width_m": 10, "length_m": 50, "dispersion": LN2, "daily_traffic_per_d": 2000, "detour_length_km": 4}
COLUMNS |= {f"median_{s}_g": m for s, m in zip(("slight", "moderate", "major", "complete"), MEDIANS, strict=True)}
NO_AGEING = {"ageing": {"rate": 0}}
NETWORK = {
    "bridges": "bridges",
    "fragility_intensity": "PGA",
    "fragility": NO_AGEING,
    "costs": PRICES,
    "damage": DAMAGE,
}
GIVEN = {"fields": {"table": "fields", "intensity": "PGA"}}


def bridge_table(**bridges):
    """Each bridge has the columns in which it differs."""
    columns = list(dict.fromkeys(key for own in (COLUMNS, *bridges.values()) for key in own))
    lines = [[name, *((COLUMNS | own).get(key, "") for key in columns)] for name, own in bridges.items()]
    return "\n".join(",".join(map(str, line)) for line in [["bridge", *columns], *lines])


def field_table(bridges, *fields):
    """Each field is a rate and the shaking of every bridge."""
    lines = [f"s{n},{rate},{bridge},{level}" for n, (rate, level) in enumerate(fields) for bridge in bridges]
    return "\n".join(["scenario,rate_per_yr,bridge,intensity_g", *lines])


def link_chances(*bridges, closing=3):
    """By counting through every combination of the bridges' states."""
    found = np.zeros(5)
    for states in product(range(5), repeat=len(bridges)):
        index = np.linalg.norm(np.array([0, 0.1, 0.3, 0.75, 1])[list(states)])
        state = 4 if max(states) >= closing else sum(index > limit for limit in (0.5, 1, 1.5))
        found[state] += np.prod([chances[each] for chances, each in zip(bridges, states, strict=True)])
    return found


def roads(*links, trips=(), nodes=(), facts=None, **columns):
    """Each link is its two ends, its hours and its kilometres. None is ever congested."""
    ends = [
        {"from_node": a, "to_node": b, "free_flow_time_s": 3600 * h, "length_m": 1000 * km} for a, b, h, km in links
    ]
    tables = {"links": [row | {"capacity_per_h": 1e9} | columns for row in ends]}
    if trips:
        tables["trips"] = [{"origin": start, "destination": end, "trips_per_h": count} for start, end, count in trips]
    if nodes:
        tables["nodes"] = [{"node": node, "lon_deg": lon, "lat_deg": lat} for node, lon, lat in nodes]
    return "roads", dataset(facts, **tables)


# One rupture of M 6, ten times in 1,000 years. Sadigh's median PGA at 10 km from it is 0.224 g, with a sigma of 0.55.
RUPTURE = Fault("Near", [[(0, 0), (0, 40 * KM)]], 90, 0, 0, 10, [6.0], [0.01])
MEDIAN_PGA = math.exp(5.376 - 2.1 * math.log(10 + math.exp(2.79649)))
BESIDE = {"lon_deg": 10 * KM, "lat_deg": 20 * KM}


def modelled_hazard(correlation_length=30, western=(), **motion):
    outcome, site = Outcome(), np.array([list(BESIDE.values())])
    outcome.keep(HazardModel([RUPTURE], GroundMotion("sadigh-1997", **motion), 200, correlation_length))
    outcome.keep(Coverage(list(western), False, False, []))
    outcome.keep(HazardCurves("PGA", np.ones(1), ["a"], ["a"], site, np.ones((1, 1)), 760, np.full(1, 760)))
    return outcome
