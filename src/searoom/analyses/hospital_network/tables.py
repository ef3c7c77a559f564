"""The tables and layers of hospital-network."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from searoom.analyses.hospital_network.access import Access
from searoom.analyses.hospital_network.details import GoverningLink, Waiting
from searoom.analyses.hospital_network.settings import Settings
from searoom.analyses.hospital_network.simulation import Scenario, simulate
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import point_layer
from searoom.models.roads.links import LINK_STATES
from searoom.models.seismic.hospital import LEVEL_LIMITS, LEVELS
from searoom.subjects.seismic.road_graph import link_lines

_SIDE_DRAWS = 40_000


def levels(drawn: Any, waiting: Waiting) -> pd.DataFrame:
    """`drawn` are the hospital's levels as built, and upgraded."""
    built, upgraded = (np.bincount(each, minlength=4) / len(each) for each in drawn)
    return pd.DataFrame(
        {"level": LEVELS, "probability": built, "probability_upgraded": upgraded, "wait_min": waiting.waits}
    )


def roads(access: Access, states: Any, levels: Any) -> tuple[dict[str, pd.DataFrame], GoverningLink]:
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
    links = links.iloc[order].reset_index(drop=True)
    governing = GoverningLink(int(order[0]), None if access.delays is None else access.delays[order[0]])
    draws = joint.sum(axis=2).ravel()
    conditional = pd.DataFrame(
        {"link": np.repeat(access.names, 5), "link_state": list(LINK_STATES) * len(joint), "draws": draws}
    )
    conditional[[f"hospital_{level}" for level in LEVELS]] = (
        joint.reshape(-1, 4) / np.where(draws > 0, draws, np.nan)[:, None]
    )
    origins = pd.DataFrame(
        {"node": list(access.settings.patients), "patients_per_d": access.patients, "usual_time_min": access.usual * 60}
    )
    return {"links": links, "conditional": conditional, "origins": origins}, governing


def layers(access: Access, origins: pd.DataFrame) -> dict[str, gpd.GeoDataFrame]:
    def points(frame: pd.DataFrame) -> gpd.GeoDataFrame:
        return point_layer(frame.dropna(subset=["lon_deg", "lat_deg"]), keep_coordinates=True)

    if (lines := link_lines(access.roads, access.arcs)) is None:
        return {}
    arcs = access.arcs[["link"]].astype("str").assign(patients_per_d=access.flows)
    drawn = {
        "roads": gpd.GeoDataFrame(arcs, geometry=lines, crs=4326).dropna(),
        "origins": points(origins.merge(access.roads.tables["nodes"])),
        "bridges": points(
            access.bridges.frame[["name", "link", "lon", "lat"]].rename(columns={"lon": "lon_deg", "lat": "lat_deg"})
        ),
    }
    return {name: layer for name, layer in drawn.items() if len(layer)}


def correlations(
    settings: Settings,
    scenario: Scenario,
    access: Access | None,
    waiting: Waiting,
    governing: GoverningLink | None,
    inputs: Inputs,
) -> pd.DataFrame:
    rows = []
    for correlation in (0.0, 0.5, 1.0):
        indices, states = simulate(settings, scenario, access, min(settings.samples, _SIDE_DRAWS), inputs, correlation)
        chances = np.bincount(np.searchsorted(LEVEL_LIMITS, indices[0]), minlength=4) / indices.shape[1]
        row = {"correlation": correlation} | {f"hospital_{level}": p for level, p in zip(LEVELS, chances, strict=True)}
        if waiting.extra_hours is not None:
            row["extra_waiting_h_per_d"] = chances @ waiting.extra_hours
        if access and governing:
            chances = np.bincount(states[0][:, governing.position], minlength=5) / indices.shape[1]
            row |= {f"link_{state}": p for state, p in zip(LINK_STATES, chances, strict=True)}
            row["extra_travel_h_per_d"] = access.travel(states[0])[0].mean()
        rows.append(row)
    return pd.DataFrame(rows)
