"""One bridge as it ages, and under an aftershock."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from searoom.analyses.aftershock_resilience import evaluate as aftershock
from searoom.analyses.aftershock_resilience.details import Worked
from searoom.analyses.aftershock_resilience.settings import Settings as AftershockSettings
from searoom.analyses.bridge_sustainability import evaluate as sustainability
from searoom.analyses.bridge_sustainability.settings import Settings as SustainabilitySettings
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.models.seismic import campbell_bozorgnia
from searoom.models.structures import corrosion
from searoom.models.structures.oscillator import Oscillator, respond
from searoom.models.structures.recovery import NormalRecovery
from searoom.models.structures.sequence import demand_ratio
from searoom.study.analysis import build
from searoom.subjects.bridges.damage_settings import STATES
from searoom.subjects.bridges.demands import fit_structure
from searoom.subjects.bridges.products import CorrosionMilestones
from searoom.subjects.bridges.road_costs import metrics
from searoom.subjects.bridges.settings import lognormal, triangular
from searoom.validation.case import Case

DONG = "Dong (2016)"
SECOND = "A second calculation"
AGEING = {
    "kind": "bridge-sustainability",
    "bridge": {"length": "60 m", "width": "12 m", "daily_traffic": "20000 /d", "detour_length": "2.9 km"},
    "materials": {"concrete": "600 m3", "steel": "10 m3"},
    "pga": "0.5 g",
    "age": "50 yr",
    "fragility": {"demand": {"log_intercept": 1.6, "slope": 1.0, "dispersion": 0.5}},
}
SEQUENCE: dict[str, Any] = {
    "kind": "aftershock-resilience",
    "bridge": {"length": "88 m", "width": "16.2 m", "daily_traffic": "39500 /d", "detour_length": "2 km"},
    "mainshock": {"pga": "0.5 g"},
    "aftershock": {"pga": "0.4 g"},
    "fragility": {"demand": {"log_intercept": 2.108, "slope": 1.338, "dispersion": 0.4}},
    "recovery": {"times": ["0.6 d", "2.5 d", "75 d", "230 d"]},
}
SCENARIO: dict[str, Any] = {
    "mainshock": {"magnitude": lognormal("6.9", 0.023), "distance": "6 km"},
    "aftershock": {"magnitude_drop": triangular(0, 1.2, 2.4), "distance": triangular("2 km", "6 km", "10 km")},
    "recovery": {"form": "plain"},
}


def _second(quantity: str, expected: float, ours: Any, unit: str = "1", **tolerance: Any) -> Case:
    return Case(quantity, "calculated", expected, float(ours), SECOND, unit, **tolerance)


def _result(outcome: Outcome, name: str, expected: float, prefix: str = "Worked case", **tolerance: Any) -> Case:
    result = outcome.results[name]
    return _second(f"{prefix}: {result.label}", expected, result.value, result.unit, **tolerance)


def _corrosion() -> Iterator[Case]:
    settings = build(SustainabilitySettings, AGEING | {"corrosion": {"bar_diameter": "32 mm"}}).settings
    outcome = fit_structure(settings, Inputs())
    means, table = outcome.read(CorrosionMilestones), outcome.tables["corrosion"].set_index("age_yr")
    for label, name, expected, unit in (
        ("Water-cement ratio", "water_cement", 0.5625, "1"),
        ("Corrosion rate", "rate", 0.040460e-3, "m/yr"),
        ("Start of corrosion", "start", 9.952, "yr"),
        ("Time to the first crack", "cracking", 0.4310, "yr"),
        ("Age at spalling", "spalling", 14.26, "yr"),
    ):
        yield _second(f"{label} at the mean inputs", expected, getattr(means, name), unit, relative=0.002)
    for sides, word, expected in ((1, "diameter", 0.8423), (2, "radius", 0.6981)):
        left = corrosion.remaining_area(75, means.start, means.rate, 0.032, sides)
        yield _second(f"Steel area at 75 years, the rate off the {word}", expected, left, absolute=0.001)
    yield _second("Corrosion never starts", 0.039, means.never, absolute=0.006)
    yield _second("Corrosion has started at 60 years", 0.861, table["corroding"][60], absolute=0.015)
    for age, expected in ((20, 0.596), (40, 0.798), (60, 0.853), (75, 0.872)):
        yield _second(f"Spalling by {age} years", expected, table["spalled"][age], absolute=0.015)
    yield _second("Mean steel area at 75 years", 0.856, table["steel_area"][75], absolute=0.003)
    note = "The bar's diameter and the inputs of the cracking time are not given; 0.69 implies about 4 years to crack."
    yield Case("Spalling by 60 years", "not reproducible", 0.69, table["spalled"][60], DONG, note=note)


def _sustainability() -> Iterator[Case]:
    settings = build(SustainabilitySettings, AGEING).settings
    one = metrics(settings.costs, extra_distance=2.9, extra_time=2.9 / 50)
    for name, expected, unit in (
        ("running_cost", 0.33466, "USD"),
        ("time_cost", 1.97204, "USD"),
        ("co2", 0.75632, "kg"),
        ("energy", 12.412, "MJ"),
    ):
        yield _second(f"One detoured vehicle: {name.replace('_', ' ')}", expected, one[name], unit, relative=1e-4)
    outcome = sustainability.evaluate(settings, Inputs(detailed=False))
    for state, expected in zip(("none", *STATES), (0.05238, 0.55880, 0.25482, 0.02959, 0.10441), strict=True):
        yield _result(outcome, f"probability.{state}", expected, absolute=1e-4)
    worked = {"downtime": 56.871, "fatalities": 0.43371, "repair_cost": 138_566, "running_cost": 329_488}
    worked |= {"time_cost": 2_231_655, "life_cost": 2_689_032, "loss": 5_388_741, "present_loss": 2_002_068}
    worked |= {"detour_co2": 744_632, "repair_co2": 48_127, "detour_energy": 12_220_182, "repair_energy": 612_925}
    for name, expected in worked.items():
        yield _result(outcome, name, expected, relative=1e-3)
    for age, expected in ((0, 0.37), (40, 0.48)):
        note = "It comes from finite-element demands that survive only in figures."
        yield Case(
            f"Moderate damage or worse at 0.5 g and {age} years", "not reproducible", expected, None, DONG, note=note
        )
    for pga, expected in ((0.4, 5.28e6), (0.8, 1.78e7)):
        note = "The fragility, the traffic and the size of the bridge are not given."
        yield Case(f"Loss at 50 years and {pga} g", "not reproducible", expected, None, DONG, "USD", note=note)


def _sequence(*, detailed: bool = False, **changes: Any) -> Outcome:
    return aftershock.evaluate(build(AftershockSettings, SEQUENCE | changes).settings, Inputs(detailed=detailed))


def _worked_sequence() -> Iterator[Case]:
    outcome = _sequence(detailed=True, samples=100)
    states, demand = outcome.tables["states"], outcome.read(Worked).curves.demand
    assert demand is not None
    ductility = math.exp(demand.intercept) * 0.5**demand.slope
    yield _second("Worked case: median ductility", 3.2562, ductility, relative=1e-3)
    yield _second(
        "The same with the aftershock", 3.5493, ductility * outcome.results["demand_ratio"].value, relative=1e-3
    )
    for row, expected in zip(states.itertuples(), (0.01060, 0.01508, 0.08922, 0.65577, 0.22933), strict=True):
        yield _second(
            f"Worked mainshock: probability of the state '{row.state}'", expected, row.probability, absolute=1e-4
        )
    for name, pair, tolerance in (
        ("functionality", (0.2305, 0.2065), {"absolute": 5e-4}),
        ("resilience", (0.8354, 0.8176), {"absolute": 5e-4}),
        ("repair_cost", (1_317_804, 1_469_274), {"relative": 1e-3}),
        ("indirect_loss", (6_425_447, 7_120_043), {"relative": 1e-2}),
    ):
        for ending, expected in zip(("", "_with_aftershock"), pair, strict=True):
            yield _result(outcome, name + ending, expected, "Worked case", **tolerance)
    plain = NormalRecovery(np.array([0.6, 2.5, 75, 230]), np.array([1, 1, 0.56, 0.48])).resilience(600)
    for index, state in enumerate(STATES):
        row = states.iloc[index + 1]
        yield _second(
            f"Resilience, {state} damage, plain",
            (0.99892, 0.99549, 0.87396, 0.61544)[index],
            plain[index],
            absolute=2e-4,
        )
        yield _second(
            f"Resilience, {state} damage, floored",
            (0.99943, 0.99625, 0.88401, 0.61544)[index],
            row["resilience"],
            absolute=2e-4,
        )
        yield _second(
            f"Equivalent closure, {state} damage",
            (0.342, 2.209, 69.71, 230.0)[index],
            row["equivalent_closure_d"],
            "d",
            relative=0.01,
        )
    yield _second("One closed day", 65_127.8, outcome.read(Worked).closed_day, "USD", relative=1e-4)
    certain = _sequence(samples=100, mainshock={"pga": "10 g"})
    yield _second("Rebuilding", 3_287_434, certain.results["repair_cost"].value, "USD", relative=1e-4)


def _scenario() -> Iterator[Case]:
    for ratio, expected in ((0.5, 1.0), (0.8, 1.09), (1.0, 1.15), (1.5, 1.3)):
        ours = float(demand_ratio(ratio, 0.3, 0.85))
        yield Case(f"Demand ratio at ρ = {ratio}", "published", expected, ours, f"{DONG}, eq. 3.8", absolute=1e-9)
    for magnitude, expected in ((6.9, 0.33825), (5.7, 0.25498)):
        yield _second(
            f"Median PGA at 6 km, M {magnitude}",
            expected,
            campbell_bozorgnia.median(magnitude, 6e3, 760),
            "g",
            relative=1e-3,
        )
    outcome = _sequence(detailed=True, **SCENARIO)
    yield _result(outcome, "intensity_ratio", 0.736, "Scenario", absolute=0.01)
    yield _result(outcome, "demand_ratio", 1.075, "Scenario", absolute=0.01)
    for state, ours, expected in zip(
        STATES, outcome.tables["states"]["resilience"][1:], (0.9989, 0.9949, 0.8740, 0.6049), strict=True
    ):
        yield _second(f"Resilience, {state} damage, plain, triangular times", expected, ours, absolute=0.003)
    note = (
        "The capacities, the demand's dispersion, the functionality of each state, the site and the fault are not "
        "given."
    )
    for name, published, expected, tolerance in (
        ("functionality", 0.212, 0.417, 0.005),
        ("functionality_with_aftershock", 0.169, 0.387, 0.005),
        ("resilience", 0.810, 0.916, 0.003),
        ("resilience_with_aftershock", 0.778, 0.906, 0.003),
    ):
        yield _result(outcome, name, expected, "Scenario", absolute=tolerance)
        yield Case(
            outcome.results[name].label, "not reproducible", published, outcome.results[name].value, DONG, note=note
        )
    # Scaling both shocks by a factor is the same as raising the intercept.
    demand = SEQUENCE["fragility"]["demand"] | {"log_intercept": 2.108 + 1.338 * math.log(1.553)}
    scaled = SCENARIO | {"fragility": {"demand": demand}}
    plain, floored = _sequence(**scaled), _sequence(**scaled | {"recovery": {}})
    note = "The one factor of 1.553 was fitted to the published functionality, so this tests only the recovery."
    yield Case(
        "Resilience with all shaking × 1.553",
        "published",
        0.810,
        plain.results["resilience"].value,
        DONG,
        absolute=0.01,
        note=note,
    )
    yield _result(floored, "resilience", 0.819, "Shaking × 1.553, floored", absolute=0.01)
    yield _result(plain, "functionality_with_aftershock", 0.193, "Shaking × 1.553", absolute=0.005)
    yield _result(plain, "resilience_with_aftershock", 0.797, "Shaking × 1.553", absolute=0.005)


def _oscillator() -> Iterator[Case]:
    batch = Oscillator(1.0, np.array([100, 1 / 0.75, 1 / 0.75]), np.array([0.05, 0, 0]), np.array([0, 0, 0.05]))
    peaks = respond(batch, np.ones(300), 0.01).peak_displacement
    ours = peaks / np.array([1 / batch.frequency**2, *batch.yield_displacement[1:]])
    labels = ("elastic peak over static", "ductility at 0.75 of yield", "the same with 5 % hardening")
    for label, expected, value in zip(labels, (1.8545, 2.0, 1.9161), ours, strict=True):
        yield Case(
            f"Oscillator under a sudden load: {label}", "calculated", expected, value, "Closed form", relative=0.005
        )


def cases() -> Iterator[Case]:
    for group in (_corrosion, _sustainability, _worked_sequence, _scenario, _oscillator):
        yield from group()
