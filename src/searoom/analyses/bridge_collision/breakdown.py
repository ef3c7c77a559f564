"""Every factor of every pair of pier and class, and the sums that the figures show."""

import math

import numpy as np
import pandas as pd

from searoom.analyses.bridge_collision.classes import class_rows, class_table, worked_row
from searoom.evaluation.outcome import Outcome
from searoom.models.vessels.elements import Crossing, Pier
from searoom.models.vessels.geometry import edge_distance
from searoom.models.vessels.impact import TONNE
from searoom.models.vessels.method2 import REACH, Strikes, collapse_frequency, impact_speed, strikes
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.fleet import Traffic
from searoom.subjects.vessels.tables import MEGA

_MOST_PAIRS_PER_PIER = 20_000


def class_name(traffic: Traffic, index: int, outcome: Outcome) -> str:
    if (row := traffic.transit[index]) < 0:
        return str(traffic.names[index])
    transit = outcome.tables["transits"].iloc[row]
    vessel = transit["name"] if isinstance(transit["name"], str) and transit["name"] else f"MMSI {transit['mmsi']}"
    return f"{traffic.groups[index]}: {vessel}, {transit['time']:%Y-%m-%d}"


def _pairs(pier: Pier, found: Strikes, traffic: Traffic, weight: np.ndarray) -> pd.DataFrame:
    rows = np.flatnonzero((traffic.transit < 0) | (found.collisions > 0))
    rows = np.sort(rows[np.argsort(-weight[rows], kind="stable")[:_MOST_PAIRS_PER_PIER]])
    force, observed = found.impact.force, traffic.transit[rows] >= 0
    columns = {
        "reaches": found.reaches.astype(int),
        "N_per_yr": traffic.fleet.transits,
        "offset_m": found.offset,
        "PA": found.aberrancy,
        "z1": found.z_near,
        "z2": found.z_far,
        "PG": found.geometric,
        "V_m_s": found.speed,
        "CH": found.impact.mass_coefficient,
        "KE_MJ": found.impact.energy / MEGA,
        "crush_m": found.impact.crush,
        "P_MN": force / MEGA,
        "H_over_P": pier.resistance / np.where(force > 0, force, np.nan),
        "PC": found.collapse_probability,
        "PF": found.protection,
        "collisions_per_yr": found.collisions,
        "AF_per_yr": found.collapses,
    }
    frame = pd.DataFrame({"pier": pier.name, "vessel": traffic.groups[rows]} | {k: v[rows] for k, v in columns.items()})
    if observed.any():
        frame.insert(2, "transits_csv_line", pd.Series(traffic.transit[rows] + 2, dtype="Int64").where(observed))
    return frame


def _speed_profile(crossing: Crossing, index: int) -> pd.DataFrame:
    """The speed at which one class would strike a pier's face at each position."""
    fleet, waterway = crossing.fleet.take([index]), crossing.waterway
    offsets = np.linspace(-1, 1, 201) * REACH * fleet.loa[0] * 1.1
    edges = np.where(offsets < 0, *(edge_distance(fleet, waterway.channels, side)[0] for side in (-1, 1)))
    speeds = impact_speed(fleet.speed, waterway.least_speed, np.abs(offsets), edges, fleet.loa)
    return pd.DataFrame({"y_m": fleet.path[0] + offsets / np.cos(fleet.angle), "speed_m_s": speeds})


def _aberrant_density(crossing: Crossing, positions: pd.Series) -> pd.DataFrame:
    """The method's spread of aberrant vessels along the gate, over all classes."""
    fleet = crossing.fleet
    spread = (crossing.rules.spread or fleet.loa) / np.cos(fleet.angle)
    reach = 2.5 * np.median(spread)
    y = np.linspace(min(*positions, fleet.path.min() - reach) - 50, max(*positions, fleet.path.max() + reach) + 50, 300)
    weights = fleet.transits / (fleet.transits.sum() or 1) / spread / math.sqrt(2 * math.pi)
    return pd.DataFrame(
        {"y_m": y, "share_per_m": [np.sum(weights * np.exp(-0.5 * ((at - fleet.path) / spread) ** 2)) for at in y]}
    )


def add_breakdown(assessment: Assessment, traffic: Traffic, outcome: Outcome) -> None:
    crossing, fleet = assessment.crossing, traffic.fleet
    contributions = assessment.leading[0]
    leading = int(np.argmax(contributions.sum(axis=1)))
    groups, group_of = np.unique(traffic.groups.astype(str), return_inverse=True)
    pairs, by_group, curves, factors = [], [], [], []
    for position, pier in enumerate(crossing.piers):
        found = strikes(crossing, pier)
        weight, rows = contributions[position], class_rows(crossing, pier, found, traffic)
        factors += rows
        pairs.append(_pairs(pier, found, traffic, weight))
        sums = {"collision_frequency_per_yr": found.collisions, "collapse_frequency_per_yr": found.collapses}
        by_group.append(
            pd.DataFrame({"pier": pier.name, "class": groups} | {k: np.bincount(group_of, v) for k, v in sums.items()})
        )
        hit = found.collisions > 0
        if hit.any() and not np.isnan(force := found.impact.force[hit]).any() and force.max() > 0:
            trials = np.linspace(0, force.max(), 150)
            frequencies = [collapse_frequency(found.collisions[hit], force, trial) for trial in trials]
            curves.append(
                pd.DataFrame(
                    {"pier": pier.name, "resistance_MN": trials / MEGA, "collapse_frequency_per_yr": frequencies}
                )
            )
        if position == leading and hit.any():
            row = max(rows, key=lambda row: weight[row.members].sum())
            outcome.keep(worked_row(crossing, pier, found, row))
            index = int(row.members[np.argmax(weight[row.members])])
            outcome.working["speed_profile"] = _speed_profile(crossing, index)
    outcome.tables["pairs"] = pd.concat(pairs, ignore_index=True)
    outcome.tables["class_factors"] = class_table(factors)
    outcome.tables["piers_by_class"] = pd.concat(by_group, ignore_index=True)
    if curves:
        outcome.tables["resistance_curves"] = pd.concat(curves, ignore_index=True)
    outcome.working["aberrant_density"] = _aberrant_density(crossing, outcome.tables["piers"]["carried_y_m"])
    sizes = {
        "transits_per_yr": fleet.transits,
        "size_t": np.where(fleet.barge, fleet.displacement, fleet.deadweight) / TONNE,
    }
    outcome.working["sizes"] = pd.DataFrame(sizes | {"basis": traffic.size_basis.astype(str), "beam_m": fleet.beam})
