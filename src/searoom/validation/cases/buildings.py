"""The three-storey frames of Dong (2016), chapter 6, from the tables of the building-resilience example."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from searoom.analyses.building_resilience import assessment
from searoom.analyses.building_resilience.evaluate import evaluate
from searoom.analyses.building_resilience.inventory import load_buildings
from searoom.analyses.building_resilience.settings import Settings
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.evaluation.notes import Notes
from searoom.models.structures.recovery import SteppedRecovery
from searoom.resources import WORKFLOW_ROOT
from searoom.study.analysis import build
from searoom.validation.case import Case

DONG = "Dong (2016)"
_TABLES = ("demands", "components", "materials")
STUDY: dict[str, Any] = {
    "kind": "building-resilience",
    **{name: name for name in _TABLES},
    "records": ["El Centro"],
    "designs": {
        "conventional": {"omit": ["wufw_connection"], "collapse": {"median": "2.39 g", "dispersion": 0.2}},
        "isolated": {"omit": ["rbs_connection"], "collapse": {"median": "1.93 g", "dispersion": 0.2}},
    },
    "rebuilding": {"cost": "15000000 USD", "time": "1.95 yr", "co2": "2000 t"},
    "occupants": {"count": 133, "death_rates": [0, 1e-5, 1e-4, 0.01, 0.2]},
    "samples": 1000,
}


def _second(quantity: str, expected: float, ours: Any, unit: str = "1", relative: float = 1e-3) -> Case:
    return Case(quantity, "calculated", expected, float(ours), "A second calculation", unit, relative)


def _worked(inputs: Inputs) -> Iterator[Case]:
    def results(**changes: Any) -> dict[str, Any]:
        return evaluate(build(Settings, STUDY | changes).settings, inputs).results

    found = results()
    note = "The storey demands are only in a figure; ours are uniform, at a drift chosen to give the structural loss."
    for name, expected, published in (
        ("structural_loss", 107_678, 1.082e5),
        ("nonstructural_loss", 663_037, 6.001e5),
        ("co2", 76_307, 8.093e4),
        ("downtime_slow", 131.30, 163),
        ("downtime_quick_at_means", 43.77, 64),
        ("functionality", 0.7572, 0.747),
        ("fatality_loss", 28_161, 2.164e4),
    ):
        result = found[f"{name}.conventional"]
        yield _second(result.label, expected, result.value, result.unit)
        yield Case(result.label, "not reproducible", published, result.value, DONG, result.unit, note=note)
    printed = results(occupants={"count": 133, "death_rates": [0, 1e-5, 0.01, 0.01, 0.2]})
    yield _second(
        "Cost of lost lives with the death rates as printed",
        831_503,
        printed["fatality_loss.conventional"].value,
        "USD",
    )
    kobe = results(records=["Kobe"], occupants={"count": 133, "death_rates": [0, 0, 0, 0, 0.2]})
    yield _second("Collapse of the isolated frame under Kobe", 0.016178, kobe["collapse_probability.isolated"].value)
    yield _second("The cost of lives lost in it", 1_790_195, kobe["fatality_loss.isolated"].value, "USD")


def _one_floor(inputs: Inputs) -> Iterator[Case]:
    settings = build(Settings, STUDY).settings
    fixed, isolated = load_buildings(settings, inputs, Notes())
    for component, expected in zip(fixed.components[1:], (4.9915, 5.4662, 2.9732, 5.9362), strict=True):
        yield _second(f"CO₂ of the {component.name}", expected, component.co2 / component.area, "kg/m2", 1e-4)
    for label, building, drift, acceleration, chosen, values in (
        ("Joints at a drift of 2.88 %", fixed, 0.0288, 0, [0], (354_872, 2042.1, 0)),
        ("Windows at a drift of 2.88 %", fixed, 0.0288, 0, [1], (258_271, 4381.9, 5186.2)),
        ("One floor at a drift of 2.88 %", fixed, 0.0288, 0, [0, 1, 2, 3], (743_688, 9102.0, 21_756, 106.19)),
        ("One floor at a drift of 0.647 %", isolated, 0.00647, 0, [0, 1, 2, 3], (38_433, 813.5, 4871.0, 9.491)),
        ("Ceiling at 1.225 g", fixed, 0, 1.225, [4], (45_783, 13.26, 7990.2)),
        ("Ceiling at 0.3203 g", isolated, 0, 0.3203, [4], (6510, 3.536, 1136.2)),
    ):
        demands = {"drift": np.array([[drift]], float), "acceleration": np.array([[acceleration]], float)}
        mean = assessment.expected(settings, replace(building, demands=demands))
        cost, hours, co2 = (each[0, chosen].sum() for each in (mean.cost, mean.hours, mean.co2))
        ours = (
            ("cost", cost, "USD"),
            ("work", hours, "h"),
            ("CO₂", co2, "kg"),
            ("time", hours / assessment.hours_a_day(settings), "d"),
        )
        for expected, (name, value, unit) in zip(values, ours, strict=False):
            yield _second(f"{label}: {name}", expected, value, unit)


def _recovery() -> Iterator[Case]:
    for residual, days, horizon, expected in (
        (0.747, 163, 100, 0.7470),
        (0.747, 163, 200, 0.7938),
        (0.747, 163, 400, 0.8969),
        (0.233, 300, 400, 0.5249),
    ):
        ours = float(SteppedRecovery(residual, days, 0.5, 0.5).resilience(horizon))
        label = f"Resilience over {horizon} days, from {residual} with {days} days of downtime"
        yield Case(label, "calculated", expected, ours, "Closed form", absolute=1e-4)


def cases() -> Iterator[Case]:
    folder = WORKFLOW_ROOT / "data" / "raw" / "building-resilience"
    inputs = Inputs(
        sources={name: SourceFiles("table", {}, [folder / f"{name}.csv"], []) for name in _TABLES}, detailed=False
    )
    yield from _worked(inputs)
    yield from _one_floor(inputs)
    yield from _recovery()
