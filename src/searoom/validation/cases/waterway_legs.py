"""Waterway legs: an invented sound in which every type of accident occurs, and the bends of one turn."""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from searoom.analyses.waterway_legs.details import LABELS
from searoom.analyses.waterway_legs.factors import factors
from searoom.analyses.waterway_legs.hazards import Hazards
from searoom.analyses.waterway_legs.ledger import ledger
from searoom.analyses.waterway_legs.settings import Settings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.constants import KNOT
from searoom.models.waterways import collisions
from searoom.models.waterways.lanes import Lane, Part
from searoom.models.waterways.network import ACCIDENTS, COLLISIONS, Flow, Network, Ships, Waypoint
from searoom.models.waterways.strikes import Chart
from searoom.study.analysis import build
from searoom.validation.case import Case

_SECOND = "A second calculation of the same formulas, not IWRAP's own output"
# A year, in the order of ACCIDENTS: with ships as points, and with hazards widened by half the beam.
_COLLISIONS = (5.947e-3, 9.669e-3, 6.391e-3, 8.817e-4, 1.609e-2)
SOUND = dict(zip(ACCIDENTS, (*_COLLISIONS, 7.247e-3, 1.757e-1, 2.708e-2, 2.642e-2, 5.995e-4, 3.146e-3), strict=True))
WIDENED = dict(zip(ACCIDENTS, (*_COLLISIONS, 8.316e-3, 1.777e-1, 2.775e-2, 3.511e-2, 7.132e-4, 4.045e-3), strict=True))
_ROSE = {
    "north": 1,
    "north-east": 1,
    "east": 1,
    "south-east": 1,
    "south": 2,
    "south-west": 3,
    "west": 4,
    "north-west": 2,
}


def tolerance(accident: str) -> float:
    return 0.005 if accident in COLLISIONS else 0.03 if accident.endswith("drift") else 0.02


def ships(*classes: tuple[str, float, float, float, float, float, float, float]) -> Ships:
    """Each class is its type, transits, knots, length, beam, draught, air draught and reduction."""
    kinds, transits, knots, *rest = map(np.array, zip(*classes, strict=True))
    return Ships(kinds, transits.astype(float), KNOT * knots, *rest)


def _sound() -> tuple[Network, Hazards]:
    main = ships(
        ("Oil products tanker", 2000, 12, 187.5, 32, 11, 45, 1),
        ("General cargo ship", 4000, 10, 112.5, 18, 6, 28, 1),
        ("Container ship", 1000, 18, 262.5, 36, 12.5, 55, 1),
    )
    ferry = ships(
        ("Passenger ship", 3000, 16, 137.5, 24, 5.5, 32, 20), ("General cargo ship", 600, 9, 87.5, 14, 5, 22, 1)
    )
    lanes: list[Lane] = [(Part(0.9, 300, 200), Part(0.1, 0, 1000, uniform=True)), (Part(1, 250, 150),)]
    places = {"W": -10000, "J": 0, "K": 6000, "F": 11000 + 3500j, "N": -2000 + 7000j, "S": 3000 - 6000j}
    flows = []
    for name, ends in {"west": (0, 1), "east": (1, 2), "exit": (2, 3), "north": (4, 1), "south": (1, 5)}.items():
        for (start, end), lane in zip((ends, ends[::-1]), lanes, strict=True):
            traffic = (ferry, (Part(1, 50, 120),)) if name in ("north", "south") else (main, lane)
            flows.append(Flow(name, start, end, *traffic, extension=5000 if end in (1, 2) else 0))
    routes = {(0, 2): 0.8, (0, 8): 0.2, (3, 1): 1, (6, 8): 1, (9, 7): 0.7, (9, 1): 0.3, (2, 4): 1, (5, 3): 1}
    areas = {
        "shoal": (shapely.box(-6000, -1600, -5000, -800), False, 8),
        "headland": (shapely.Polygon([(8000, -2500), (12000, -2500), (12000, 500), (8600, 0)]), False, -np.inf),
        "shelf": (shapely.box(6500, -4000, 13000, 0), False, 30),
        "platform": (shapely.box(-3030, 570, -2970, 630), True, 0),
        "span": (shapely.box(2980, -900, 3020, -600), True, 50),
    }
    shapes, structure, level = map(np.array, zip(*areas.values(), strict=True))
    chart = Chart(shapes, structure, level)
    waypoints = tuple(Waypoint(name, complex(place)) for name, place in places.items())
    return Network(waypoints, tuple(flows), routes), Hazards(chart, np.array(list(areas)), Notes())


def _bend_candidates(turns: int) -> float:
    """Of 5,000 ships a year each way, through a turn of 30° that is drawn in so many equal parts."""
    steps = [2000 * cmath.exp(1j * math.radians(30 * part / turns)) for part in range(turns + 1)]
    waypoints = tuple(Waypoint("", place) for place in np.cumsum([0, *steps]))
    traffic = ships(("", 5000, 12, 200, 30, 10, 30, 1)), (Part(1, 0, 100),)
    flows = tuple(Flow("", *way, *traffic) for a, b in pairwise(range(turns + 2)) for way in ((a, b), (b, a)))
    routes = {route: 1.0 for n in range(0, 2 * turns, 2) for route in ((n, n + 2), (n + 3, n + 1))}
    found = collisions.pairs(Network(waypoints, flows, routes))
    return float(sum(pairs.candidates.sum() for pairs in found if pairs.accident == "bend"))


def cases() -> Iterator[Case]:
    network, hazards = _sound()
    for widen, expected in ((False, SOUND), (True, WIDENED)):
        written = {"kind": "waterway-legs", "traffic": "ais", "drift_from": _ROSE, "widen_hazards": widen}
        used = factors(build(Settings, written).settings, Inputs(), Notes())
        table = ledger(network, hazards, used.rules).frequencies(used.causation)
        totals = table.groupby("accident")["frequency_per_yr"].sum()
        for name in ACCIDENTS[len(COLLISIONS) * widen :]:
            label = f"The sound: {LABELS[name].lower()}{', hazards widened' * widen}"
            yield Case(label, "calculated", expected[name], float(totals[name]), _SECOND, "1/yr", tolerance(name))
        if not widen:
            direct = table[(table["hazard"] == "platform") & (table["accident"] == "allision_direct")]
            ours = float(direct["frequency_per_yr"].sum())
            yield Case(
                "The sound: ships on course for the platform",
                "calculated",
                1.498e-2,
                ours,
                "A closed form",
                "1/yr",
                0.002,
            )
    for turns, candidates in ((1, 80.1), (3, 418), (4, 0)):
        label = f"Bend candidates in a turn of 30°, drawn as {turns} of {30 / turns:g}°"
        yield Case(label, "calculated", candidates, _bend_candidates(turns), "A closed form", "1/yr", 0.002)
