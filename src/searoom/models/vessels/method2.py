"""AASHTO Method II: the annual frequency of collapse, AF = Σ N·PA·PG·PC·PF, one pier at a time."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from searoom.arrays import Array, Flags
from searoom.models.vessels import geometry
from searoom.models.vessels.dolphins import shielded_share
from searoom.models.vessels.elements import Crossing, Fleet, Pier
from searoom.models.vessels.impact import Impact, collapse_probability, head_on, span_force_share

LIMITS = {"critical": 1e-4, "typical": 1e-3}
# In standard deviations, which are vessel lengths, from the path.
REACH = 3.0


@dataclass(frozen=True)
class Strikes:
    """Every class against one pier."""

    # From the path to the pier's centre, and to the channel's edge on that side.
    offset: Array
    edge: Array
    # B_P: the width that the pier shows to the path.
    width: Array
    reaches: Flags
    aberrancy: Array
    z_near: Array
    z_far: Array
    geometric: Array
    speed: Array
    impact: Impact
    collapse_probability: Array
    protection: Array
    # Both per year. `collapses` is NaN where a class strikes and its force or the resistance is not known.
    collisions: Array
    collapses: Array


def geometric_probability(offset: Any, zone: Any, spread: Any) -> tuple[Array, Array, Array]:
    """PG for a zone of B_P + B, and the two standard scores that bound it."""
    z_near, z_far = (offset - zone / 2) / spread, (offset + zone / 2) / spread
    # The lower tail keeps its digits far from the path.
    return ndtr(-z_near) - ndtr(-z_far), z_near, z_far


def impact_speed(transit_speed: Array, least_speed: float, distance: Array, edge: Array, loa: Any) -> Array:
    """The transit speed up to the channel's edge, falling linearly to the least speed at three lengths."""
    slowing = np.clip((distance - edge) / np.maximum(REACH * loa - edge, 1e-9), 0, 1)
    return least_speed + (np.maximum(transit_speed, least_speed) - least_speed) * (1 - slowing)


def grounds(fleet: Fleet, pier: Pier, margin: float = 0.0) -> Flags:
    return (fleet.grounding_draught - margin > pier.depth) | (pier.depth <= 0)


def passes_under(fleet: Fleet, pier: Pier) -> Flags:
    seen_to_fit = (fleet.passed_under <= pier.clearance) & math.isnan(pier.open_clearance)
    return (fleet.air_draught <= pier.clearance) | seen_to_fit


def can_reach(fleet: Fleet, pier: Pier, grounding_margin: float = 0.0) -> Flags:
    """Not aground before the pier, nor low enough to pass under the span."""
    return ~grounds(fleet, pier, grounding_margin) & ~passes_under(fleet, pier)


def strikes(crossing: Crossing, pier: Pier) -> Strikes:
    fleet, waterway, rules, paths = crossing.fleet, crossing.waterway, crossing.rules, crossing.paths
    signed, width = geometry.offset(paths, pier), geometry.shown_width(paths, pier)
    offset, edge = np.abs(signed), geometry.edge_distance(fleet, waterway.channels, signed)
    face, spread = offset - width / 2, rules.spread or fleet.loa
    reaches = can_reach(fleet, pier, rules.grounding_margin)
    if rules.cut_off:
        reaches &= (face if pier.is_span else offset) <= REACH * spread

    aberrancy = np.where(fleet.barge, rules.barge_base_rate, rules.ship_base_rate) * waterway.correction
    geometric, z_near, z_far = geometric_probability(offset, width + fleet.beam, spread)

    speed = impact_speed(fleet.speed, waterway.least_speed, face, edge, spread if rules.spread_sets_ramp else fleet.loa)
    impact = head_on(fleet, speed, pier.depth, rules.barge_width_ratio)
    if pier.is_span:
        impact = impact._replace(force=impact.force * span_force_share(fleet, pier.clearance, pier.span_depth))
    shielded = shielded_share(pier.dolphins, fleet.beam, fleet.direction, impact.energy, paths.across)
    protection = (1 - pier.protected) * (1 - shielded)
    if pier.fender:
        protection = np.where(impact.energy <= pier.fender, 0.0, protection)

    collisions = fleet.transits * aberrancy * geometric * protection * reaches
    probability = collapse_probability(pier.resistance, impact.force)
    collapses = np.where(collisions > 0, collisions * probability, 0.0)
    return Strikes(
        offset,
        edge,
        width,
        reaches,
        aberrancy,
        z_near,
        z_far,
        geometric,
        speed,
        impact,
        probability,
        protection,
        collisions,
        collapses,
    )


def frequencies(crossing: Crossing) -> tuple[float, float]:
    """Collisions and collapses a year, for the whole bridge."""
    each = (strikes(crossing, pier) for pier in crossing.piers)
    collisions, collapses = np.sum([(found.collisions.sum(), found.collapses.sum()) for found in each], axis=0)
    return float(collisions), float(collapses)


def collapse_frequency(collisions: Array, force: Array, resistance: float) -> float:
    return float(np.sum(collisions * collapse_probability(resistance, force)))


def required_resistance(collisions: Array, force: Array, allowed: float) -> float:
    """The least resistance that keeps a pier's collapse frequency within `allowed`."""
    collisions, force = collisions[collisions > 0], force[collisions > 0]
    if np.isnan(force).any():
        return math.nan
    if collapse_frequency(collisions, force, 0.0) <= allowed:
        return 0.0
    return float(
        brentq(lambda trial: collapse_frequency(collisions, force, trial) - allowed, 0, force.max(), xtol=1e-3)
    )


def at_water_level(crossing: Crossing, rise: float) -> Crossing:
    """A vessel seen under a span is taken to sail only at levels at which it fits."""
    piers = (replace(pier, depth=pier.depth + rise, clearance=pier.clearance - rise) for pier in crossing.piers)
    fleet = replace(crossing.fleet, passed_under=crossing.fleet.passed_under - rise)
    return replace(crossing, fleet=fleet, piers=tuple(piers))
