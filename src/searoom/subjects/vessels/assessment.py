"""Method II for a whole bridge: what each pier takes, what it needs, and what could not be assessed."""

import math
from dataclasses import dataclass

import numpy as np

from searoom.arrays import Array, Flags
from searoom.errors import InputError
from searoom.evaluation.outcome import Check, Limit, Outcome, Result
from searoom.models.vessels import aberrancy
from searoom.models.vessels.elements import Crossing, Pier, Rules, Waterway
from searoom.models.vessels.impact import MAST_SHARE, deckhouse_share, head_on, least_design_force
from searoom.models.vessels.method1 import design_vessel
from searoom.models.vessels.method2 import LIMITS, Strikes, required_resistance, strikes
from searoom.stats.counts import weighted_count_interval
from searoom.subjects.vessels.fleet import Traffic
from searoom.subjects.vessels.piers import Structure
from searoom.subjects.vessels.settings import Conventions, Site
from searoom.subjects.vessels.wording import listing

FORCE_UNKNOWN = "The impact force is not known for every class: each needs a speed, and a tow its displacement."
MINIMUM_IMPACT = "Minimum design impact"


def site_corrections(site: Site) -> aberrancy.Corrections:
    region = site.region or aberrancy.region_at(site.bend_distance or 0.0)
    return aberrancy.corrections(region, site.bend or 0.0, site.current, site.cross_current, site.density)


def make_crossing(traffic: Traffic, structure: Structure, site: Site, conventions: Conventions) -> Crossing:
    least_speed = site.current if site.least_speed is None else site.least_speed
    waterway = Waterway(site_corrections(site).product, least_speed, site.channel_edges, structure.line)
    rules = Rules(**conventions.model_dump(exclude={"share_limit"}, exclude_none=True))
    return Crossing(traffic.fleet, structure.piers, waterway, rules)


@dataclass(frozen=True)
class Assessment:
    """Arrays have an entry per pier. NaN means not assessed."""

    crossing: Crossing
    limit: float
    collisions: Array
    collapses: Array
    # The pier's part of the limit.
    allowed: Array
    # The minimum design impact: an empty barge adrift against a pier, and a mast against a span.
    floor: Array
    required: Array
    # A row per pier and a column per class. What is not assessed is 0 here.
    collisions_by_class: Array
    collapses_by_class: Array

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
    def at_least(self) -> float:
        """AF of what could be assessed."""
        return float(self.collapses_by_class.sum())

    @property
    def leading(self) -> tuple[Array, str]:
        """What shares are taken of, by pier and class, and its name: AF if it is known and not zero."""
        if self.collapse_frequency or self.at_least > self.limit:
            return self.collapses_by_class, "AF"
        return self.collisions_by_class, "the collision frequency"

    def share(self, classes: Flags) -> float:
        contributions = self.leading[0]
        return float(contributions[:, classes].sum() / (contributions.sum() or 1))

    @property
    def why_not_assessed(self) -> str:
        if np.isnan(self.resistance).all():
            return "Collapse depends on the piers' resistances. None is stated, and none is ever assumed."
        if (lacking := np.isnan(self.resistance) & (self.collisions > 0)).any():
            return f"Vessels can strike {listing(self.names[lacking])}, for which no resistance is stated."
        return FORCE_UNKNOWN

    def verdict(self, no_pass: str | None = None) -> str:
        results = {} if (total := self.collapse_frequency) is None else {"AF": Result(total, "1/yr", "")}
        return (
            Outcome(results, limit=Limit("AF", self.limit, ""), at_least=self.at_least, no_pass=no_pass).verdict or ""
        )

    @property
    def floor_verdicts(self) -> np.ndarray:
        known = ~np.isnan(self.resistance)
        return np.select([self.resistance < self.floor, known], ["fails", "passes"], "not assessed")

    @property
    def minimum_impact(self) -> Check | None:
        """A requirement of its own, whatever AF is. None where no resistance is stated."""
        if np.isnan(self.resistance).all():
            return None
        verdicts = self.floor_verdicts
        load = "a drifting empty hopper barge"
        if any(pier.is_span and floor > 0 for pier, floor in zip(self.crossing.piers, self.floor, strict=True)):
            load += ", or for a span a ship's mast"
        if (weak := verdicts == "fails").any():
            return Check(
                MINIMUM_IMPACT, "fails", f"The force of {load} exceeds the resistance of {listing(self.names[weak])}."
            )
        if (lacking := (verdicts == "not assessed") & (self.floor > 0)).any():
            return Check(MINIMUM_IMPACT, "not assessed", f"No resistance is stated for {listing(self.names[lacking])}.")
        if not self.crossing.waterway.least_speed:
            return Check(MINIMUM_IMPACT, "passes", f"With no current, {load} exerts no force.")
        return Check(MINIMUM_IMPACT, "passes", f"Every stated resistance exceeds the force of {load}.")


def counting_interval(by_class: Array, traffic: Traffic) -> tuple[float, float] | None:
    """The 95 % interval of a sum over classes, for the chance in which transits the AIS happened to hold."""
    if not (observed := traffic.transit >= 0).any():
        return None
    weights = by_class.sum(axis=0)
    low, high = weighted_count_interval(np.bincount(traffic.transit[observed], weights[observed]))
    stated = float(weights[~observed].sum())
    return (stated + low, stated + high) if high else None


def _minimum_impact(crossing: Crossing, pier: Pier, found: Strikes, importance: str) -> float:
    if not pier.is_span:
        return 0.0 if pier.depth <= 0 else least_design_force(crossing.waterway.least_speed, pier.depth)
    if (index := design_vessel(crossing.fleet, found, importance, barge=False)) is None:
        return 0.0
    ship = crossing.fleet.take([index])
    bow = head_on(ship, found.speed[[index]], pier.depth).force
    return float(np.nan_to_num(MAST_SHARE * deckhouse_share(ship.deadweight) * bow)[0])


def assess(crossing: Crossing, structure: Structure, importance: str, share_limit: str) -> Assessment:
    rows, floor = [], []
    for pier in crossing.piers:
        found = strikes(crossing, pier)
        rows.append((found.collisions, found.collapses, found.impact.force))
        floor.append(_minimum_impact(crossing, pier, found, importance))
    struck, fallen, forces = (np.array(part) for part in zip(*rows, strict=True))
    collisions, collapses = struck.sum(axis=1), fallen.sum(axis=1)
    weights = np.where(collisions > 0, 1.0 if share_limit == "equally" else structure.column("replacement_cost"), 0.0)
    if np.isnan(weights).any():
        lacking = listing(pier.name for pier, weight in zip(crossing.piers, weights, strict=True) if math.isnan(weight))
        raise InputError(f"the piers table has no replacement_cost for {lacking}", setting="conventions.share_limit")
    allowed = LIMITS[importance] * weights / (weights.sum() or 1)
    required = np.maximum(list(map(required_resistance, struck, forces, allowed)), floor)
    if all(math.isnan(pier.resistance) for pier in crossing.piers):
        collapses = np.full(len(collapses), math.nan)
    limit = LIMITS[importance]
    return Assessment(
        crossing, limit, collisions, collapses, allowed, np.array(floor), required, struck, np.nan_to_num(fallen)
    )


def site_assumptions(site: Site) -> list[str]:
    found = []
    if not site.channel_edges:
        found.append(
            "No channel edges are given, so every vessel strikes at its transit speed, which overstates forces."
        )
    if site.least_speed is None:
        found.append("The minimum impact speed is the mean current.")
    return found
