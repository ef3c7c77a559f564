"""The damage to a hospital, the extra waiting and travel, how they go together, and what retrofits change."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from searoom.analyses.hospital_network.access import Access
from searoom.analyses.hospital_network.settings import Settings
from searoom.analyses.hospital_network.simulation import Scenario, buildings, hospital_position, read_scenario, simulate
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome, Result
from searoom.models.roads.links import LINK_STATES
from searoom.models.seismic import hospital
from searoom.models.seismic.hospital import LEVEL_LIMITS, LEVELS
from searoom.subjects.seismic.network_settings import BridgeKeys
from searoom.subjects.seismic.road_graph import link_lines

_SIDE_DRAWS = 40_000
_ROAD_KEYS = ["one_way", "routing", "detour_speed", "link_states", "index_cov", "index_correlation", "retrofit.gains"]


def _sampled(values: Any, unit: str, label: str, headline: bool = False) -> Result:
    mean, error = float(np.mean(values)), float(np.std(values) / np.sqrt(len(values)))
    return Result(mean, unit, label, (mean - 1.96 * error, mean + 1.96 * error), error, headline)


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome()
    access = Access(settings, inputs, outcome) if settings.roads else None
    scenario = read_scenario(settings, access, outcome)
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
    _waiting(settings, levels, outcome)
    outcome.assumptions.append(
        "The results are for one earthquake, and hold no yearly rate. Even with major damage, the hospital treats "
        "everyone."
    )
    if access:
        _travel(access, states, levels[0], outcome)
    else:
        outcome.not_assessed["extra_travel"] = "The study gives no `roads` and `bridges`."
        outcome.unused += [*BridgeKeys.model_fields, *_ROAD_KEYS, "shaking.correlation"]
    if inputs.detailed:
        counts, edges = np.histogram(indices[0], 60, (0, max(np.quantile(indices[0], 0.995), 1.2)))
        outcome.details |= {"histogram": {"edges": edges, "density": counts / np.diff(edges) / settings.samples}}
        outcome.details |= {"median": np.exp(scenario.ln_median[0]), "sigma": scenario.sigma[0]}
        outcome.details |= {
            "amplification": buildings(settings)[0].amplification,
            "position": hospital_position(settings, access),
        }
        if access:
            _road_tables(access, states[0], levels[0], outcome)
            _layers(access, outcome)
        _correlations(settings, scenario, access, inputs, outcome)
    return outcome


def _waits(settings: Settings, arrivals: Any) -> Array:
    given = settings.hospital
    return hospital.waits(arrivals, given.normal_arrivals, given.max_arrivals, given.normal_wait, given.longest_waits)


def _waiting(settings: Settings, levels: Any, outcome: Outcome) -> None:
    given = settings.hospital
    arrivals = sum(settings.patients.values()) + settings.add_normal_arrivals * given.normal_arrivals
    waits = _waits(settings, arrivals)
    chances = [np.bincount(each, minlength=4) / len(each) for each in levels]
    outcome.tables["levels"] = pd.DataFrame(
        {"level": LEVELS, "probability": chances[0], "probability_upgraded": chances[1], "wait_min": waits}
    )
    loads = np.linspace(given.normal_arrivals, max(given.max_arrivals, arrivals), 40)
    outcome.details |= {"arrivals": arrivals, "loads": loads, "waits": _waits(settings, loads)}
    if arrivals < given.normal_arrivals:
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
    hours = outcome.details["waiting_by_level"] = hospital.extra_waiting(arrivals, waits) / 60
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


def _road_tables(access: Access, states: Any, levels: Any, outcome: Outcome) -> None:
    joint = np.array(
        [np.bincount(column.astype(np.intp) * 4 + levels, minlength=20).reshape(5, 4) for column in states.T]
    )
    chances = joint.sum(axis=2) / len(levels)
    links = pd.DataFrame(
        {"link": access.names, "bridges": np.bincount(access.link_of), "patients_per_d": access.link_patients}
    )
    links[list(LINK_STATES)] = chances
    if access.delays is not None:
        links["extra_travel_h_per_d"] = np.sum(chances * access.delays, axis=1)
    weight = links.get("extra_travel_h_per_d", access.link_patients * (1 - chances[:, 0]))
    order = np.argsort(-np.asarray(weight), kind="stable")
    outcome.tables["links"] = links.iloc[order].reset_index(drop=True)
    outcome.details["governing"] = int(order[0])
    outcome.details["delays"] = None if access.delays is None else access.delays[order[0]]
    draws = joint.sum(axis=2).ravel()
    conditional = pd.DataFrame(
        {"link": np.repeat(access.names, 5), "link_state": list(LINK_STATES) * len(joint), "draws": draws}
    )
    conditional[[f"hospital_{level}" for level in LEVELS]] = (
        joint.reshape(-1, 4) / np.where(draws > 0, draws, np.nan)[:, None]
    )
    outcome.tables["conditional"] = conditional
    outcome.tables["origins"] = pd.DataFrame(
        {"node": list(access.settings.patients), "patients_per_d": access.patients, "usual_time_min": access.usual * 60}
    )


def _layers(access: Access, outcome: Outcome) -> None:
    def points(frame: pd.DataFrame) -> gpd.GeoDataFrame:
        frame = frame.dropna(subset=["lon_deg", "lat_deg"])
        return gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame["lon_deg"], frame["lat_deg"]), crs=4326)

    if (lines := link_lines(access.roads, access.arcs)) is None:
        return
    roads = access.arcs[["link"]].astype("str").assign(patients_per_d=access.flows)
    layers = {
        "roads": gpd.GeoDataFrame(roads, geometry=lines, crs=4326).dropna(),
        "origins": points(outcome.tables["origins"].merge(access.roads.tables["nodes"])),
        "bridges": points(
            access.bridges.frame[["name", "link", "lon", "lat"]].rename(columns={"lon": "lon_deg", "lat": "lat_deg"})
        ),
    }
    outcome.layers |= {name: layer for name, layer in layers.items() if len(layer)}


def _correlations(
    settings: Settings, scenario: Scenario, access: Access | None, inputs: Inputs, outcome: Outcome
) -> None:
    rows = []
    for correlation in (0.0, 0.5, 1.0):
        indices, states = simulate(settings, scenario, access, min(settings.samples, _SIDE_DRAWS), inputs, correlation)
        chances = np.bincount(np.searchsorted(LEVEL_LIMITS, indices[0]), minlength=4) / indices.shape[1]
        row = {"correlation": correlation} | {f"hospital_{level}": p for level, p in zip(LEVELS, chances, strict=True)}
        if "waiting_by_level" in outcome.details:
            row["extra_waiting_h_per_d"] = chances @ outcome.details["waiting_by_level"]
        if access:
            chances = np.bincount(states[0][:, outcome.details["governing"]], minlength=5) / indices.shape[1]
            row |= {f"link_{state}": p for state, p in zip(LINK_STATES, chances, strict=True)}
            row["extra_travel_h_per_d"] = access.travel(states[0])[0].mean()
        rows.append(row)
    outcome.tables["correlations"] = pd.DataFrame(rows)
