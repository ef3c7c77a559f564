"""The damage to a hospital, the extra waiting and travel, how they go together, and what retrofits change."""

from typing import Any

import numpy as np

from searoom.analyses.hospital_network import tables
from searoom.analyses.hospital_network.access import Access
from searoom.analyses.hospital_network.details import HospitalDamage, Waiting
from searoom.analyses.hospital_network.settings import Settings
from searoom.analyses.hospital_network.simulation import Scenario, buildings, hospital_position, read_scenario, simulate
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.seismic import hospital
from searoom.models.seismic.hospital import LEVEL_LIMITS, LEVELS
from searoom.stats.means import mean_and_error
from searoom.subjects.seismic.bridge_settings import BridgeKeys

_ROAD_KEYS = ["one_way", "routing", "detour_speed", "damage", "index_cov", "index_correlation", "retrofit.gains"]
_ROAD_KEYS += ["joint_index_correlation"]


def _sampled(values: Any, unit: str, label: str, headline: bool = False) -> Result:
    mean, error = mean_and_error(values)
    return Result(mean, unit, label, (mean - 1.96 * error, mean + 1.96 * error), error, headline, "mean")


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    access = Access(settings, inputs, outcome.notes) if settings.roads else None
    scenario = read_scenario(settings, access, outcome.notes)
    if scenario.magnitude is not None:
        outcome.results["magnitude"] = Result(scenario.magnitude, "1", "Magnitude of the earthquake")
    indices, states = simulate(settings, scenario, access, settings.samples, inputs)
    levels, results = np.searchsorted(LEVEL_LIMITS, indices), outcome.results
    mean, sd = buildings(settings)[0].moments(
        scenario.ln_median[0], scenario.sigma[0], settings.hospital.index_correlation
    )
    if settings.earthquake and settings.earthquake.ground_motion.truncation:
        mean, sd = float(indices[0].mean()), float(indices[0].std())
    results["mean_damage_index"] = Result(mean, "1", "Mean damage index of the hospital", headline=True)
    results["damage_index_sd"] = Result(sd, "1", "Standard deviation of the hospital's damage index")
    for number, level in enumerate(LEVELS):
        results[f"level_probability.{level}"] = _sampled(
            levels[0] == number, "1", f"Chance of {level.replace('none', 'no')} damage to the hospital"
        )
    waiting = _waiting(settings)
    _waiting_results(settings, waiting, levels, outcome)
    outcome.assumptions.append(
        "The results are for one earthquake, and hold no yearly rate. Even with major damage, the hospital treats "
        "everyone."
    )
    if access:
        _travel(access, states, levels[0], outcome)
    else:
        outcome.not_assessed["extra_travel"] = "The study gives no `roads` and `bridges`."
        outcome.unused += [*BridgeKeys.model_fields, "defaults", *_ROAD_KEYS, "shaking.correlation"]
    outcome.tables["levels"] = tables.levels(levels, waiting)
    if not inputs.detailed:
        return outcome
    outcome.keep(waiting)
    outcome.keep(_hospital_damage(settings, scenario, access, indices[0]))
    governing = None
    if access:
        road_tables, governing = tables.roads(access, states[0], levels[0])
        outcome.tables |= road_tables
        outcome.layers = tables.layers(access, road_tables["origins"])
        outcome.keep(governing)
    outcome.tables["correlations"] = tables.correlations(settings, scenario, access, waiting, governing, inputs)
    return outcome


def _hospital_damage(settings: Settings, scenario: Scenario, access: Access | None, indices: Array) -> HospitalDamage:
    counts, edges = np.histogram(indices, 60, (0, max(np.quantile(indices, 0.995), 1.2)))
    return HospitalDamage(
        position=hospital_position(settings, access),
        median=float(np.exp(scenario.ln_median[0])),
        sigma=float(scenario.sigma[0]),
        amplification=float(buildings(settings)[0].amplification),
        edges=edges,
        density=counts / np.diff(edges) / len(indices),
    )


def _waiting(settings: Settings) -> Waiting:
    given, arrivals = settings.hospital, sum(settings.patients.values())
    if settings.add_normal_arrivals:
        arrivals += given.normal_arrivals
    loads = np.linspace(given.normal_arrivals, max(given.max_arrivals, arrivals), 40)
    waits, curves = (
        hospital.waits(load, given.normal_arrivals, given.max_arrivals, given.normal_wait, given.longest_waits)
        for load in (arrivals, loads)
    )
    hours = hospital.extra_waiting(arrivals, waits) / 60 if arrivals >= given.normal_arrivals else None
    return Waiting(arrivals, waits, loads, curves, hours)


def _waiting_results(settings: Settings, waiting: Waiting, levels: Any, outcome: Outcome) -> None:
    given, arrivals, hours = settings.hospital, waiting.arrivals, waiting.extra_hours
    if hours is None:
        outcome.not_assessed["extra_waiting"] = (
            f"{arrivals:g} patients a day are fewer than the normal {given.normal_arrivals:g}, where the wait curve "
            "would make a damaged hospital quicker than an intact one. Set `add_normal_arrivals: true`."
        )
        return
    if arrivals > given.max_arrivals:
        outcome.warnings.append(
            f"{arrivals:g} patients a day are more than the hospital's {given.max_arrivals:g}, so its waits are "
            "extrapolated."
        )
    outcome.results["extra_waiting"] = _sampled(
        hours[levels[0]], "h/d", "Extra waiting, of all patients", headline=True
    )
    outcome.results["extra_waiting_upgraded"] = _sampled(
        hours[levels[1]], "h/d", "Extra waiting with the hospital upgraded"
    )


def _travel(access: Access, states: Any, levels: Any, outcome: Outcome) -> None:
    (lost, stranded), (lost_after, stranded_after) = (access.travel(each) for each in states)
    results = outcome.results
    results["extra_travel"] = _sampled(lost, "h/d", "Extra travel, of all patients", headline=True)
    results["extra_travel_retrofitted"] = _sampled(lost_after, "h/d", "Extra travel with the bridges retrofitted")
    if access.delays is None:
        outcome.unused += ["detour_speed"]
        outcome.assumptions.append("Patients take the quickest open path. Other traffic does not hold them up.")
        results["stranded_patients"] = _sampled(stranded, "1/d", "Patients with no path to the hospital")
        results["stranded_patients_retrofitted"] = _sampled(
            stranded_after, "1/d", "Patients with no path, with the bridges retrofitted"
        )
        if stranded.any():
            outcome.warnings.append(
                f"On average {stranded.mean():.3g} patients a day have no path to the hospital. They are not in the "
                "extra travel, and the waits assume that they still arrive."
            )
    both = (states[0][:, access.link_patients > 0] >= 2).any(axis=1) & (levels >= 2)
    results["joint_damage_probability"] = _sampled(
        both, "1", "Chance of moderate or worse damage to both the hospital and a route"
    )
