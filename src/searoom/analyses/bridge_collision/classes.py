"""Vessels by type, deadweight and loading, with mean factors that multiply out: what a checker can redo by hand."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from searoom.analyses.bridge_collision.details import WorkedRow
from searoom.arrays import Array, Integers
from searoom.models.vessels.elements import Crossing, Fleet, Pier
from searoom.models.vessels.impact import TONNE, Impact, head_on, ratio_for, span_force_share
from searoom.models.vessels.method2 import Strikes, geometric_probability
from searoom.subjects.vessels.fleet import Traffic
from searoom.subjects.vessels.tables import MEGA

# Thousands of tonnes.
_BANDS = np.array([10, 20, 40, 60, 80, 100, 150])
_BAND_NAMES = ["under 10", "10–20", "20–40", "40–60", "60–80", "80–100", "100–150", "over 150"]
_FASTEST = 1000.0


@dataclass(frozen=True)
class ClassRow:
    """Each mean is weighted by the product of the factors before it, so that N·PA·PG·PF·PC is the row's AF."""

    pier: str
    name: str
    members: Integers
    transits: float
    aberrancy: float
    geometric: float
    protection: float
    collisions: float
    collapse_probability: float
    collapses: float
    resistance: float
    # The vessel of the members' mean size, at the speed that gives the row's PC.
    vessel: Fleet
    impact: Impact
    span_share: float


def _names(traffic: Traffic, rows: Integers) -> tuple[list[str], Integers]:
    """The names of the classes among these rows, and which of them each row belongs to."""
    banded = (traffic.transit[rows] >= 0) & ~traffic.fleet.barge[rows]
    band = np.searchsorted(_BANDS, traffic.fleet.deadweight[rows] / TONNE / 1000, side="right")
    keys = pd.DataFrame({"type": traffic.types[rows], "band": np.where(banded, band, -1)})
    keys["loading"] = np.where(banded, traffic.loading[rows], "not known")
    grouped = keys.groupby(list(keys), sort=bool(banded.any()))
    names = [
        kind + ("" if band < 0 else f", {_BAND_NAMES[band]} kDWT") + ("" if loading == "not known" else f", {loading}")
        for kind, band, loading in grouped.size().index
    ]
    return names, grouped.ngroup().to_numpy()


def _mean(values: Array, weights: Array) -> float:
    return float(np.average(values, weights=weights if weights.sum() else None))


def _row(crossing: Crossing, pier: Pier, found: Strikes, name: str, members: Integers) -> ClassRow:
    fleet = crossing.fleet.take(members)
    aberrant = fleet.transits * found.aberrancy[members]
    weights, collapses = found.collisions[members], float(found.collapses[members].sum())
    probability = _mean(found.collapse_probability[members], weights)
    force = pier.resistance / ratio_for(probability) if probability > 0 else _mean(found.impact.force[members], weights)
    sizes = ("loa", "beam", "deadweight", "displacement", "draught", "barge_beam")
    vessel = replace(fleet.take([0]), **{size: np.array([_mean(getattr(fleet, size), weights)]) for size in sizes})
    share = _mean(span_force_share(fleet, pier.clearance, pier.span_depth), weights) if pier.is_span else 1.0

    def impact(speed: float) -> Impact:
        head = head_on(vessel, np.array([speed]), pier.depth, crossing.rules.barge_width_ratio)
        return head._replace(force=head.force * share)

    speed = _mean(found.speed[members], weights)
    if len(members) > 1 and 0 < force < impact(_FASTEST).force[0]:
        speed = brentq(lambda trial: impact(trial).force[0] - force, 0, _FASTEST)
    return ClassRow(
        pier.name,
        name,
        members,
        float(fleet.transits.sum()),
        _mean(found.aberrancy[members], fleet.transits),
        _mean(found.geometric[members], aberrant),
        _mean(found.protection[members], aberrant * found.geometric[members]),
        float(weights.sum()),
        probability,
        collapses,
        pier.resistance,
        replace(vessel, speed=np.array([speed])),
        impact(speed),
        share,
    )


def class_rows(crossing: Crossing, pier: Pier, found: Strikes, traffic: Traffic) -> list[ClassRow]:
    """Of the vessels that can reach the pier."""
    if not len(rows := np.flatnonzero(found.reaches & (crossing.fleet.transits > 0))):
        return []
    names, class_of = _names(traffic, rows)
    return [_row(crossing, pier, found, name, rows[class_of == number]) for number, name in enumerate(names)]


def class_table(rows: list[ClassRow]) -> pd.DataFrame:
    force = np.array([row.impact.force[0] for row in rows])
    return pd.DataFrame(
        {
            "pier": [row.pier for row in rows],
            "class": [row.name for row in rows],
            "N_per_yr": [row.transits for row in rows],
            "PA": [row.aberrancy for row in rows],
            "PG": [row.geometric for row in rows],
            "dwt_t": [row.vessel.deadweight[0] / TONNE for row in rows],
            "displacement_t": [row.vessel.displacement[0] / TONNE for row in rows],
            "V_m_s": [row.vessel.speed[0] for row in rows],
            "P_MN": force / MEGA,
            "H_over_P": np.array([row.resistance for row in rows]) / np.where(force > 0, force, np.nan),
            "PC": [row.collapse_probability for row in rows],
            "PF": [row.protection for row in rows],
            "collisions_per_yr": [row.collisions for row in rows],
            "AF_per_yr": [math.nan if math.isnan(row.collapse_probability) else row.collapses for row in rows],
        }
    )


def worked_row(crossing: Crossing, pier: Pier, found: Strikes, row: ClassRow) -> WorkedRow:
    """For several transits, x is the distance at which the mean vessel has the row's PG."""
    members, vessel, first = row.members, row.vessel, row.members[0]
    weights, fleet = found.collisions[members], crossing.fleet
    width, offset = _mean(found.width[members], weights), _mean(found.offset[members], weights)
    zone, spread = width + vessel.beam[0], crossing.rules.spread or vessel.loa[0]

    def excess(trial: float) -> float:
        return float(geometric_probability(trial, zone, spread)[0]) - row.geometric

    if len(members) > 1:
        offset = brentq(excess, 0, 40 * spread + zone) if excess(0) > 0 else 0.0
    _, z_near, z_far = geometric_probability(offset, zone, spread)
    plain = len(members) == 1 and len(crossing.waterway.line.vertices) == 2
    return WorkedRow(
        pier=pier.name,
        name=row.name,
        members=len(members),
        barge=bool(vessel.barge[0]),
        transits=row.transits,
        loa=vessel.loa[0],
        beam=vessel.beam[0],
        deadweight=vessel.deadweight[0],
        displacement=vessel.displacement[0],
        barge_beam=vessel.barge_beam[0],
        width=width,
        geometry=(pier.position, pier.aside, fleet.path[first], fleet.angle[first]) if plain else None,
        offset=offset,
        edge=found.edge[first],
        z_near=float(z_near),
        z_far=float(z_far),
        aberrancy=row.aberrancy,
        geometric=row.geometric,
        protected=pier.protected,
        protection=row.protection,
        collisions=row.collisions,
        transit_speed=fleet.speed[first],
        speed=vessel.speed[0],
        mass_coefficient=row.impact.mass_coefficient[0],
        energy=row.impact.energy[0],
        crush=row.impact.crush[0],
        span_share=row.span_share if pier.is_span else None,
        force=row.impact.force[0],
        resistance=pier.resistance,
        collapse_probability=row.collapse_probability,
        collapses=row.collapses,
    )
