"""Powered and drifting collisions by pier, beside Method II."""

import math

import numpy as np
import pandas as pd
import shapely

from searoom.analyses.powered_and_drifting import terms
from searoom.analyses.powered_and_drifting.blackouts import Blackouts, Simulator
from searoom.analyses.powered_and_drifting.details import ShipRuns, Simulated
from searoom.analyses.powered_and_drifting.emergencies import add_emergencies
from searoom.analyses.powered_and_drifting.settings import Settings, Simulation
from searoom.analyses.powered_and_drifting.tables import add_views, sensitive_area
from searoom.analyses.powered_and_drifting.waterway import Waterway
from searoom.analyses.powered_and_drifting.weather import weather_cases
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result, Risk
from searoom.models.manoeuvring.ships import FITTED_RANGES
from searoom.subjects.vessels.cautions import traffic_doubts
from searoom.subjects.vessels.doubts import ranked
from searoom.subjects.vessels.record import Record, record_doubts
from searoom.subjects.vessels.wording import listing

LABELS = {
    "direct": "Powered collisions, direct",
    "off_course": "Powered collisions, off course",
    "missed_turn": "Powered collisions, missed turn",
    "straight_drift": "Drifting collisions, on straight lines",
    "powered": "Powered collisions",
    "drifting": "Drifting collisions",
}
_NO_WEATHER = "Drifting needs the wind and current: give `weather`, `drift_rose` or `buoy`."


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    fitted = inputs.fitted
    outcome = Outcome(kept=dict(fitted.kept))
    outcome.fitted = {key: text for key, text in fitted.fitted.items() if key != "Paths"}
    if settings.traffic:
        outcome.fitted["Lanes"] = "a mixture of normal curves for each direction"
    waterway, weather = Waterway(settings, inputs, outcome.notes), weather_cases(settings, inputs, outcome.notes)
    by_term = {"direct": terms.direct(waterway), "off_course": terms.off_course(waterway)}
    if settings.powered.turns:
        by_term["missed_turn"] = terms.missed_turns(waterway)
    by_term["powered"] = by_term[settings.powered.model.replace("-", "_")] + by_term.get("missed_turn", 0)
    simulated: dict[str, Blackouts] = {}
    if weather is not None:
        everyone = np.ones(len(waterway.fleet.loa), bool)
        by_term["straight_drift"] = by_term["drifting"] = terms.straight_drift(waterway, weather, everyone)
        if settings.simulation:
            by_term["drifting"], simulated = _simulate(waterway, settings.simulation, weather, inputs, outcome)
    _add_results(waterway, by_term, outcome)
    outcome.results |= fitted.results
    _state_basis(waterway, by_term, outcome)
    if inputs.detailed:
        outcome.tables |= fitted.tables
        add_views(waterway, weather, by_term, simulated, inputs, outcome)
        _add_risks(waterway, inputs, outcome)
    return outcome


def _members(waterway: Waterway, simulation: Simulation) -> dict[str, np.ndarray]:
    """Each class goes to the first ship that names it."""
    groups, left, members = waterway.traffic.groups, np.ones(len(waterway.fleet.loa), bool), {}
    for name, ship in simulation.ships.items():
        for wanted in (wanted for wanted in ship.classes if wanted not in groups):
            message = f"no traffic is of the class '{wanted}'. {suggest(wanted, map(str, np.unique(groups)))}"
            raise InputError(message, setting=f"simulation.ships.{name}.classes")
        members[name] = left & (np.isin(groups, ship.classes) if ship.classes else True)
        if not members[name].any():
            raise InputError(
                "the ships before it stand for all its traffic; give each its `classes`",
                setting=f"simulation.ships.{name}",
            )
        left = left & ~members[name]
    return members


def _simulate(
    waterway: Waterway, simulation: Simulation, weather: pd.DataFrame, inputs: Inputs, outcome: Outcome
) -> tuple[Array, dict[str, Blackouts]]:
    members, simulated, ships = _members(waterway, simulation), {}, {}
    for lane in waterway.lanes:
        if (banks := waterway.banks) and not banks[0] < lane.position.median < banks[1]:
            raise InputError(
                f"the path of '{lane.name}' is not between them; they are measured like the piers",
                setting="simulation.banks",
            )
    for name, own in members.items():
        simulator = Simulator(waterway, simulation, name, own, weather)
        simulated[name], ship = simulator.run(inputs.detailed), simulator.ship
        meetings, manoeuvres = simulated[name].meetings, add_emergencies(simulator, outcome)
        _, worst_case = max(meetings, key=meetings.__getitem__, default=(0, 0))
        ships[name] = ShipRuns(ship.length, ship.beam, simulated[name].tracks, worst_case, manoeuvres)
        if simulated[name].unsteady:
            outcome.warnings.append(
                f"For {100 * simulated[name].unsteady:.2g} % of the time, no steady helm and engine hold '{name}' on "
                "its track. Its blackouts in that weather start with the rudder amidships."
            )
        outside = [
            f"{key} {value:.2g}"
            for key, value in ship.proportions().items()
            if not FITTED_RANGES[key][0] <= value <= FITTED_RANGES[key][1]
        ]
        if outside and simulator.given.hull == "estimated":
            outcome.warnings.append(
                f"The hull of '{name}' lies outside the regressions that estimate it ({', '.join(outside)})."
            )
        mean_length = np.average(waterway.fleet.loa[own], weights=waterway.fleet.transits[own] + 1e-300)
        if not 0.7 < ship.length / mean_length < 1.3:
            outcome.warnings.append(
                f"'{name}' is {ship.length:.0f} m long, but the traffic that it stands for averages "
                f"{mean_length:.0f} m."
            )
    if waterway.piers and any(pier.is_span for pier in waterway.piers):
        outcome.warnings.append("Simulated blackouts are tested against the piers only, and not against the spans.")
    outcome.assumptions.append(
        "The simulation is for deep water, one screw, and uniform wind and current, with no tug or anchor. Each pier "
        f"is a circle of its width. A ship that has touched nothing after {simulation.horizon / 60:.0f} minutes is "
        "not followed further. The trial manoeuvres and the point of no return are in calm water."
    )
    if inputs.detailed:
        directions = [waterway.direction_name(direction) for direction in (1, -1)]
        outcome.keep(Simulated(ships, directions, shapely.to_wkt(sensitive_area(simulated), 1)))
    others = terms.straight_drift(waterway, weather, ~np.any(list(members.values()), axis=0))
    return others + sum(each.totals for each in simulated.values()), simulated


def _add_results(waterway: Waterway, by_term: dict[str, Array], outcome: Outcome) -> None:
    results: dict[str, Result] = {}
    unknown = [pier.name for pier in waterway.piers if math.isnan(pier.resistance)]
    if "drifting" not in by_term:
        outcome.not_assessed |= dict.fromkeys(
            ("drifting_frequency", "collision_frequency", "collapse_frequency"), _NO_WEATHER
        )
    else:
        collisions, collapses = (by_term["powered"] + by_term["drifting"]).sum(axis=0)
        if math.isnan(collapses) or len(unknown) == len(waterway.piers):
            cause = f"No resistance is stated for {listing(unknown)}, and none is ever assumed."
            outcome.not_assessed["collapse_frequency"] = cause if unknown else "A tow's force needs its displacement."
        else:
            results["collapse_frequency"] = Result(
                float(collapses), "1/yr", "Collapse frequency, from causes", headline=True
            )
        results["collision_frequency"] = Result(
            float(collisions), "1/yr", "Collision frequency, from causes", headline=True
        )
    for term in sorted(by_term, key=lambda term: term not in ("powered", "drifting")):
        results[f"{term}_frequency"] = Result(
            float(by_term[term][:, 0].sum()), "1/yr", LABELS[term], headline=term in ("powered", "drifting")
        )
    outcome.results = results | outcome.results


def _state_basis(waterway: Waterway, by_term: dict[str, Array], outcome: Outcome) -> None:
    settings, traffic, structure = waterway.settings, waterway.traffic, waterway.structure
    outcome.assumptions += [
        "This estimate and AASHTO Method II describe the same accidents. They are compared and never added, and "
        "AASHTO's limit belongs to Method II.",
        "The rates of causation, blackout, repair and anchoring default to those of an IWRAP project file. No IWRAP "
        "result for a pier was available to check against.",
        "The lanes run straight on the traffic's mean course for the whole approach. Positions are measured square to "
        "it, and the piers are taken to stand abreast. Depth, protection and the probability of "
        "collapse are as in Method II.",
        *structure.assumptions,
        *traffic.assumptions,
    ]
    record, struck = outcome.find(Record), (by_term["powered"] + by_term.get("drifting", 0))[:, 0]
    doubts = [
        *(record_doubts(record) if record else ()),
        *structure.doubts,
        *traffic_doubts(traffic, waterway.crossing),
    ]
    weights = np.outer(struck, waterway.fleet.transits)
    outcome.warnings[:0] = ranked(doubts, weights, [pier.name for pier in waterway.piers], None)
    if settings.traffic and settings.powered.model == "direct":
        outcome.assumptions.append(
            "The direct term rests on the far tails of the fitted lanes, where AIS has few crossings or none."
        )
    if settings.powered.model == "off-course":
        outcome.assumptions.append(
            "The off-course term allows one error a transit, so it falls as the `approach` is made longer."
        )
    if "drifting_frequency" in outcome.results and not settings.simulation:
        outcome.warnings.append(
            "Drift is on straight lines. A large ship keeps its way for many minutes after a blackout, and may "
            "strike another pier and much harder: add a `simulation`."
        )
    if not settings.traffic:
        outcome.unused += ["tracks", "vessels"]
    if not waterway.passenger.any():
        outcome.unused += ["powered.passenger_divisor", "drifting.passenger_blackout_rate"]


def _add_risks(waterway: Waterway, inputs: Inputs, outcome: Outcome) -> None:
    settings, gate = waterway.settings, waterway.gate
    compared = inputs.analysis(settings.compare_with).risks[0].asset if settings.compare_with else None
    lon, lat = (None, None) if gate is None else map(float, gate.position(gate.length / 2))
    for event in ("collapse", "collision"):
        frequency = getattr(outcome.results.get(f"{event}_frequency"), "value", None)
        outcome.risks.append(
            Risk(
                settings.asset or compared or inputs.name,
                "vessel collision",
                event,
                frequency,
                None,
                settings.required(f"{event}_frequency"),
                lon=lon,
                lat=lat,
            )
        )
