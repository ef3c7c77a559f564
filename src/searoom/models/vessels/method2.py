"""AASHTO Method II: the annual frequency of collapse, AF = Σ N·PA·PG·PC·PF, one pier at a time."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from searoom.models.vessels.dolphins import shielded_share
from searoom.models.vessels.elements import Array, Crossing, Flags, Fleet, Pier, Waterway
from searoom.models.vessels.impact import Impact, collapse_probability, head_on, span_force_share

LIMITS = {"critical": 1e-4, "typical": 1e-3}
# In vessel lengths from the path.
REACH = 3.0


@dataclass(frozen=True)
class Strikes:
    """Every class against one pier."""

    # From the path to the pier's centre, and to the channel's edge on that side.
    offset: Array
    edge: Array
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


def edge_distance(fleet: Fleet, pier: Pier, waterway: Waterway) -> Array:
    """x_c: 0 for a path outside the channel."""
    if waterway.channel is None:
        return np.full(len(fleet.path), np.inf)
    low, high = waterway.channel
    inside = (fleet.path >= low) & (fleet.path <= high)
    return np.where(pier.position >= fleet.path, high - fleet.path, fleet.path - low) * inside


def impact_speed(transit_speed: Array, least_speed: float, distance: Array, edge: Array, loa: Array) -> Array:
    """The transit speed up to the channel's edge, falling linearly to the least speed at three lengths."""
    slowing = np.clip((distance - edge) / np.maximum(REACH * loa - edge, 1e-9), 0, 1)
    return least_speed + (np.maximum(transit_speed, least_speed) - least_speed) * (1 - slowing)


def can_reach(fleet: Fleet, pier: Pier) -> Flags:
    """Not aground before the pier, nor low enough to pass under the span."""
    grounds = (fleet.draught_known & (fleet.draught > pier.depth)) | (pier.depth <= 0)
    return ~grounds & ~(fleet.air_draught <= pier.clearance)


def strikes(crossing: Crossing, pier: Pier) -> Strikes:
    fleet, waterway, rules = crossing.fleet, crossing.waterway, crossing.rules
    across = math.cos(waterway.crossing_angle)
    offset, edge = np.abs(pier.position - fleet.path) * across, edge_distance(fleet, pier, waterway) * across
    face = offset - pier.width / 2
    reaches = can_reach(fleet, pier)
    if rules.cut_off:
        reaches &= (face if pier.is_span else offset) <= REACH * fleet.loa

    aberrancy = np.where(fleet.barge, rules.barge_base_rate, rules.ship_base_rate) * waterway.correction
    spread, half_zone = rules.spread or fleet.loa, (pier.width + fleet.beam) / 2
    z_near, z_far = (offset - half_zone) / spread, (offset + half_zone) / spread
    # The lower tail keeps its digits far from the path.
    geometric = ndtr(-z_near) - ndtr(-z_far)

    speed = impact_speed(fleet.speed, waterway.least_speed, face, edge, fleet.loa)
    impact = head_on(fleet, speed, pier.depth, rules.barge_width_ratio)
    if pier.is_span:
        impact = impact._replace(force=impact.force * span_force_share(fleet, pier.clearance, pier.span_depth))
    protection = (1 - pier.protected) * (1 - shielded_share(pier.dolphins, fleet.beam, fleet.direction, impact.energy))
    if pier.fender:
        protection = np.where(impact.energy <= pier.fender, 0.0, protection)

    collisions = fleet.transits * aberrancy * geometric * protection * reaches
    probability = collapse_probability(pier.resistance, impact.force)
    collapses = np.where(collisions > 0, collisions * probability, 0.0)
    return Strikes(
        offset,
        edge,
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
    piers = (replace(pier, depth=pier.depth + rise, clearance=pier.clearance - rise) for pier in crossing.piers)
    return replace(crossing, piers=tuple(piers))
