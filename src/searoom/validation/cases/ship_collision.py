"""Ship collision: frequency, damage, loss and utility."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from searoom.analyses.ship_collision.evaluate import evaluate
from searoom.analyses.ship_collision.settings import Settings
from searoom.analyses.ship_collision.tables import interval_table
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.traffic import meetings
from searoom.models.traffic.meetings import Stream
from searoom.models.utility import utility
from searoom.stats.distributions import distribution
from searoom.study.analysis import build
from searoom.validation.case import Case

DONG = "Dong (2016)"
CLOSED = "A closed form"
_SHIP = {"speed": "6 m/s", "length": "200 m", "beam": "30 m"}
STREAMS = {"tankers": _SHIP | {"transits": "900 /yr"}, "all": _SHIP | {"transits": "3000 /yr"}}
# Mean and standard deviation of each part of the published loss, USD.
_PARTS = {
    "repair": (17492, 31283),
    "time": (857430, 217290),
    "oil": (5284700, 4757600),
    "life": (50880, 22594),
    "injury": (127740, 56945),
}


def run(**written: Any) -> Outcome:
    return evaluate(build(Settings, {"kind": "ship-collision", "streams": STREAMS} | written).settings, Inputs())


def _frequencies() -> Iterator[Case]:
    def reach(speed: str, **streams: list[str]) -> float:
        varied = STREAMS | {"all": STREAMS["all"] | {"speed": speed}}
        found = run(streams=varied, reaches={"reach": {"length": "10 km", "width": "1 km"} | streams}, samples=1000)
        return found.results["collision_frequency"].value

    one, other = Stream(900, 8, 200, 30, 0, 80), Stream(3000, 4, 100, 20, 200, 80)
    for label, expected, ours, unit in (
        ("Head-on collisions", 5.134e-3, reach("6 m/s", up=["tankers"], down=["all"]), "1/yr"),
        ("Overtaking collisions", 1.283e-3, reach("4 m/s", up=["tankers", "all"]), "1/yr"),
        ("Overtaking at equal speeds", 0, reach("6 m/s", up=["tankers", "all"]), "1/yr"),
        ("Head-on meetings", 285.19, meetings.meetings(Stream(900, 6, 0, 0), Stream(3000, -6, 0, 0), 1e4), "1/yr"),
        ("Overtakings", 71.30, meetings.meetings(Stream(900, 6, 0, 0), Stream(3000, 4, 0, 0), 1e4), "1/yr"),
        ("Time of danger at 30°", 62.165, meetings.danger_time(one, other, 30), "s"),
        ("The same, with the ships swapped", 62.165, meetings.danger_time(other, one, 30), "s"),
        ("Overlap of normal lanes", 0.04544, meetings.overlap(one, other._replace(breadth=30), math.nan), "1"),
    ):
        yield Case(label, "calculated", expected, float(ours), CLOSED, unit, relative=0.002)


def _crossing() -> Iterator[Case]:
    found = run(crossings={"junction": {"first": ["tankers"], "second": ["all"], "collision_angle": "90 deg"}})
    value = {name: result.value for name, result in found.results.items()}
    yield Case(
        "Crossing collisions", "calculated", 0.001961, value["collision_frequency"], CLOSED, "1/yr", relative=0.002
    )
    note = "It needs a time of danger of 2,990 s, where the formula gives 77 s."
    yield Case(
        "Crossing collisions, as printed",
        "not reproducible",
        0.0668,
        value["collision_frequency"],
        DONG,
        "1/yr",
        note=note,
    )
    exact = np.diff([0, *meetings.area_distribution(np.array([1, 10, 20]), 2.87, 1.63), 1])
    for state, (printed, closed) in enumerate(
        zip((0.3662, 0.5087, 0.0808, 0.0444), (0.36589, 0.50549, 0.08439, 0.04424), strict=True)
    ):
        simulated = found.tables["damage_states"]["probability"][state]
        yield Case(f"Damage state {state + 1}", "published", printed, simulated, DONG, absolute=0.005)
        yield Case(f"Damage state {state + 1}, exactly", "calculated", closed, exact[state], CLOSED, absolute=1e-4)
    note = "The printed mean does not follow from the printed inputs."
    for part, mean, tolerance in (
        ("repair", 10105, 0.03),
        ("time", 606159, 0.01),
        ("life", 46500, 0.01),
        ("injury", 120000, 0.01),
    ):
        yield Case(f"Mean cost: {part}", "calculated", mean, value[f"{part}_cost"], CLOSED, "USD", relative=tolerance)
        yield Case(
            f"Mean cost: {part}, as printed",
            "not reproducible",
            _PARTS[part][0],
            value[f"{part}_cost"],
            DONG,
            "USD",
            note=note,
        )
    yield Case(
        "Mean cost: oil", "not reproducible", _PARTS["oil"][0], None, DONG, "USD", note="No sizes of spill are printed."
    )


def _replayed() -> Iterator[Case]:
    """The printed means of the five parts, entered as fixed costs at the printed frequency."""
    mean = {part: pair[0] for part, pair in _PARTS.items()}
    damage = {
        "length": "1 m",
        "penetration": "1 m",
        "deaths": 1,
        "injuries": 1,
        "states": [{"from_area": "0 m2", "downtime": "1 d"}],
    }
    costs: dict[str, Any] = {
        part: f"{mean[part]} {unit}"
        for part, unit in (("repair", "USD/m2"), ("time", "USD/d"), ("life", "USD"), ("injury", "USD"))
    }
    costs |= {"oil": [{"from_volume": "0 m3", "cost": f"{mean['oil']} USD/m3"}], "knowledge": dict.fromkeys(mean, 1)}
    found = run(frequency="0.0668 /yr", damage=damage, costs=costs, spill={"volume": "1 m3"}, samples=1000).results
    yield Case(
        "Total of the printed parts", "published", 6338242, found["loss_per_collision"].value, DONG, "USD", absolute=1
    )
    yield Case(
        "Risk at the printed frequency", "published", 423393, found["annual_loss"].value, DONG, "USD/yr", absolute=5
    )
    spread = math.hypot(*(pair[1] for pair in _PARTS.values()))
    yield Case("Standard deviation of independent parts", "published", 4760000, spread, DONG, "USD", relative=0.001)


def _utilities() -> Iterator[Case]:
    chances = np.array([0.3355, 0.3725, 0.2349, 0.0443, 0.0095, 0.0033])
    means = np.array([152583, 374374, 665179, 1192308, 1678565, 2342731])
    yield Case(
        "Risk from the printed intervals", "published", 423393, float(chances @ means), DONG, "USD/yr", absolute=1
    )
    risk = distribution("lognormal", mean=423393, cov=0.751).ppf((np.arange(50_000) + 0.5) / 50_000)
    table = interval_table(risk, np.full(len(risk), 1 / len(risk)), 3e6, {"2": 2, "-2": -2})
    for index, chance in enumerate(chances):
        yield Case(
            f"Chance of interval {index + 1}",
            "published",
            chance,
            table["probability"][index],
            DONG,
            absolute=0.025,
            note="The risk is taken as lognormal.",
        )
    printed = {
        2: (0.9434, (0.9831, 0.9554, 0.9116, 0.8084, 0.6753, 0.3907)),
        -2: (0.7329, (0.8888, 0.7455, 0.5888, 0.3681, 0.2227, 0.0910)),
    }
    for attitude, (expected, within) in printed.items():
        ours = float(table["probability"] @ table[f"utility ({attitude})"])
        yield Case(f"Expected utility at ρ = {attitude}", "published", expected, ours, DONG, absolute=0.002)
        for index, (mean, conditional) in enumerate(zip(means, within, strict=True)):
            allowed, note = (
                0.005 if attitude < 0 else 0.02 if index == 5 else 0.002,
                "The utility of the mean bounds the mean utility.",
            )
            yield Case(
                f"Utility in interval {index + 1} at ρ = {attitude}",
                "published",
                conditional,
                float(utility(mean / 3e6, attitude)),
                DONG,
                absolute=allowed,
                note=note,
            )


def cases() -> Iterator[Case]:
    for group in (_frequencies, _crossing, _replayed, _utilities):
        yield from group()
