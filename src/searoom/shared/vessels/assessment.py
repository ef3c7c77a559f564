"""Method II for a whole bridge: what each pier takes, what it needs, and what could not be assessed."""

import math
from dataclasses import dataclass

import numpy as np

from searoom.errors import InputError
from searoom.models.vessels import aberrancy
from searoom.models.vessels.elements import Array, Crossing, Rules, Waterway
from searoom.models.vessels.impact import least_design_force
from searoom.models.vessels.method2 import LIMITS, required_resistance, strikes
from searoom.shared.vessels.fleet import Traffic
from searoom.shared.vessels.piers import Structure
from searoom.shared.vessels.settings import Conventions, Site
from searoom.shared.vessels.wording import listing

_OBLIQUE_DEG = 20


def site_corrections(site: Site) -> aberrancy.Corrections:
    region = site.region or aberrancy.region_at(site.bend_distance or 0.0)
    return aberrancy.corrections(region, site.bend or 0.0, site.current, site.cross_current, site.density)


def make_crossing(traffic: Traffic, structure: Structure, site: Site, conventions: Conventions) -> Crossing:
    least_speed = site.current if site.least_speed is None else site.least_speed
    waterway = Waterway(site_corrections(site).product, least_speed, site.channel, site.crossing_angle)
    return Crossing(traffic.fleet, structure.piers, waterway, Rules(**conventions.model_dump(exclude={"share_limit"})))


@dataclass(frozen=True)
class Assessment:
    """Arrays have an entry per pier. NaN means not assessed."""

    crossing: Crossing
    limit: float
    collisions: Array
    collapses: Array
    # The pier's part of the limit.
    allowed: Array
    # An empty barge adrift.
    floor: Array
    required: Array

    @property
    def names(self) -> np.ndarray:
        return np.array([pier.name for pier in self.crossing.piers], dtype=object)

    @property
    def resistance(self) -> Array:
        return np.array([pier.resistance for pier in self.crossing.piers])

    @property
    def collapse_frequency(self) -> float | None:
        total = float(self.collapses.sum())
        return None if math.isnan(total) else total

    @property
    def why_not_assessed(self) -> str:
        if np.isnan(self.resistance).all():
            return "Collapse depends on the piers' resistances. None is stated, and none is ever assumed."
        if (lacking := np.isnan(self.resistance) & (self.collisions > 0)).any():
            return f"Vessels can strike {listing(self.names[lacking])}, for which no resistance is stated."
        return FORCE_UNKNOWN


FORCE_UNKNOWN = "The impact force is not known for every class: each needs a speed, and a tow its displacement."


def assess(crossing: Crossing, structure: Structure, importance: str, share_limit: str) -> Assessment:
    exposures, collapses = [], []
    for pier in crossing.piers:
        found = strikes(crossing, pier)
        hit = found.collisions > 0
        exposures.append((found.collisions[hit], found.impact.force[hit]))
        collapses.append(found.collapses.sum())
    collisions = np.array([frequencies.sum() for frequencies, _ in exposures])
    weights = np.where(collisions > 0, 1.0 if share_limit == "equally" else structure.column("replacement_cost"), 0.0)
    if np.isnan(weights).any():
        lacking = listing(pier.name for pier, weight in zip(crossing.piers, weights, strict=True) if math.isnan(weight))
        raise InputError(f"the piers table has no replacement_cost for {lacking}", setting="conventions.share_limit")
    allowed = LIMITS[importance] * weights / (weights.sum() or 1)
    least_speed = crossing.waterway.least_speed
    floor = np.array(
        [
            0 if pier.is_span or pier.depth <= 0 else least_design_force(least_speed, pier.depth)
            for pier in crossing.piers
        ]
    )
    required = [required_resistance(*exposure, share) for exposure, share in zip(exposures, allowed, strict=True)]
    if all(math.isnan(pier.resistance) for pier in crossing.piers):
        collapses = [math.nan] * len(collapses)
    return Assessment(
        crossing, LIMITS[importance], collisions, np.array(collapses), allowed, floor, np.maximum(required, floor)
    )


def site_assumptions(site: Site) -> list[str]:
    found = []
    if site.channel is None:
        found.append(
            "No channel edges are given, so every vessel strikes at its transit speed, which overstates forces."
        )
    if site.least_speed is None:
        found.append("The least impact speed is the mean current.")
    return found


def doubts(assessment: Assessment, site: Site, angle_deg: float = 0.0) -> list[str]:
    """Warnings. `angle_deg` is the median angle at which the AIS has vessels cross."""
    crossing, names, found = assessment.crossing, assessment.names, []
    fleet = crossing.fleet
    if not assessment.collisions.any():
        found.append(
            "No vessel can reach any pier, so every frequency is zero: each is shielded, in shallow water, or over "
            "three vessel lengths from the paths. Check that piers and paths are measured from the same point."
        )
    if assessment.collapse_frequency is None and np.nansum(assessment.collapses) > assessment.limit:
        found.append("The piers that could be assessed exceed the limit by themselves, whatever the others can resist.")
    if (weak := assessment.resistance < assessment.floor).any():
        found.append(
            f"An empty hopper barge adrift, the least design load, exceeds the resistance of {listing(names[weak])}."
        )
    if site.least_speed is not None and site.least_speed < 0.98 * site.current:
        found.append("The least impact speed is below the mean current, which the method does not allow.")
    if site.channel is not None:
        outside = fleet.transits[(fleet.path < site.channel[0]) | (fleet.path > site.channel[1])].sum()
        if outside > 0.5 * fleet.transits.sum():
            found.append(
                "Most paths lie outside the stated channel, which lowers the impact speeds. Its edges must be measured "
                "like the piers: with a gate, from the gate's start."
            )
    if angle_deg > _OBLIQUE_DEG and not site.crossing_angle:
        found.append(
            f"Vessels cross about {angle_deg:.0f}° off square, so the piers are nearer their paths than distances "
            "along the bridge suggest. Set site.crossing_angle."
        )
    if any(pier.is_span for pier in crossing.piers) and np.isnan(fleet.air_draught).any():
        share = fleet.transits[np.isnan(fleet.air_draught)].sum() / (fleet.transits.sum() or 1)
        found.append(
            f"{100 * share:.0f} % of transits have no air draught, and are taken as tall enough to strike a span."
        )
    return found
