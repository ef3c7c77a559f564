"""The bridge, its traffic and their lanes, as each term of the analysis takes them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from searoom.analyses.powered_and_drifting.axes import Axes
from searoom.analyses.powered_and_drifting.settings import FLEET_EXTRAS, Settings
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.random import resolve
from searoom.models.vessels import elements
from searoom.models.vessels.elements import Crossing, Pier, Rules
from searoom.models.vessels.method2 import strikes
from searoom.stats.distributions import Distribution, NormalMixture, constant, distribution, restore
from searoom.subjects.vessels.directions import direction_name
from searoom.subjects.vessels.loading import load_structure, load_traffic
from searoom.subjects.vessels.traffic_fit import TrafficFit

# The spread of a lane with too few crossings to fit: about the error of an AIS position.
_MIN_SD = 15.0
_FEW_CROSSINGS = 200


@dataclass(frozen=True)
class Lane:
    name: str
    direction: int
    # Across the mean course.
    position: Distribution
    # Its classes' rows in the fleet, and their transits a year in it.
    rows: np.ndarray
    transits: Array


class Waterway:
    def __init__(self, settings: Settings, inputs: Inputs, notes: Notes) -> None:
        self.settings = settings
        self.structure = load_structure(settings, inputs)
        self.gate, self.traffic = self.structure.gate, load_traffic(settings, inputs, self.structure)
        if self.gate and settings.upbound_heading is not None:
            raise InputError("the piers' coordinates already give the heading", setting="upbound_heading")
        self.fleet = self.traffic.fleet
        self.crossing = Crossing(
            self.fleet, self.structure.piers, elements.Waterway(line=self.structure.line), Rules(cut_off=False)
        )
        self.axes = Axes.of(self.crossing)
        # As they stand across the mean course. `struck` goes back to the piers as they were given.
        self.piers = tuple(map(self.axes.square_on, self.structure.piers))
        self._given = {pier.name: pier for pier in self.structure.piers}
        self.passenger = self.traffic.groups == "Passenger"
        self.lanes = [*self._table_lanes(inputs), *self._fitted_lanes(inputs, notes)]
        drifting = settings.drifting
        self.blackout_rate = np.where(self.passenger, drifting.passenger_blackout_rate, drifting.blackout_rate)
        self._repair = resolve(drifting.repair, "drifting.repair", inputs).noted_in(notes)

    @property
    def heading(self) -> float:
        """Of traffic in the direction +1, which has the greater positions to starboard."""
        if self.gate is None:
            return self.settings.upbound_heading or 0.0
        return math.atan2(self.axes.across.real, self.axes.across.imag) - math.pi / 2

    @property
    def banks(self) -> tuple[float, float] | None:
        given = self.settings.simulation and self.settings.simulation.banks
        return (self.axes.position(given[0]), self.axes.position(given[1])) if given else None

    def unrepaired(self, times: Array) -> Array:
        return self._repair.sf(times - self.settings.drifting.repair_delay)

    def direction_name(self, direction: int) -> str:
        return direction_name(direction, self.gate)

    def _table_lanes(self, inputs: Inputs) -> Iterator[Lane]:
        if self.settings.fleet is None:
            return
        table = inputs.table(self.settings.fleet, FLEET_EXTRAS)
        for row, (line, entry) in enumerate(table.frame.iterrows()):
            spread = self.settings.lane.sd if math.isnan(entry["lane_sd"]) else entry["lane_sd"]
            if spread is None:
                raise InputError(
                    f"the class '{entry['id']}' needs a spread: give `lane.sd`, or a column lane_sd_m", setting="fleet"
                )
            if not self.fleet.speed[row] > 0:
                raise table.error("this analysis needs a speed above zero for every class", line)
            self.passenger[row] = table.frame["passenger"].fillna(False)[line]
            path = self.axes.position(self.fleet.path[row])
            position = distribution("normal", mean=path, sd=spread) if spread else constant(path)
            directions = [int(self.fleet.direction[row])] if self.fleet.direction[row] else [1, -1]
            for direction in directions:
                yield Lane(
                    entry["id"], direction, position, np.array([row]), self.fleet.transits[[row]] / len(directions)
                )

    def _fitted_lanes(self, inputs: Inputs, notes: Notes) -> Iterator[Lane]:
        for fit in inputs.fitted.read(TrafficFit).directions if self.settings.traffic else ():
            rows = np.flatnonzero((self.traffic.transit >= 0) & (self.fleet.direction == fit.sign))
            shift, scale = self.axes.carrying(self.crossing, rows)
            position: Distribution
            if fit.lateral:
                position = cast(NormalMixture, restore(fit.lateral.distribution)).moved(shift, scale)
            elif self.settings.lane.sd is None:
                raise InputError(
                    f"{fit.transits} {fit.name} transits are too few to fit a lane to; give `lane.sd`",
                    setting="traffic",
                )
            else:
                position = distribution(
                    "normal", mean=shift + scale * fit.mean_y, sd=max(self.settings.lane.sd, _MIN_SD)
                )
            if fit.transits < _FEW_CROSSINGS:
                notes.warnings.append(
                    f"The {fit.name} lane rests on {fit.transits} crossings, which say little of its tails."
                )
            if len(rows):
                yield Lane(fit.name.capitalize(), fit.sign, position, rows, self.fleet.transits[rows])

    def struck(self, lane: Lane, pier: Pier, candidates: Array, speed: float | None = None) -> tuple[float, float]:
        """Collisions and collapses, from each class's yearly meetings with the pier at `speed`, or at its own.

        Depth, clearance, protection and the probability of collapse are Method II's.
        """
        fleet = self.fleet.take(lane.rows)
        speeds = fleet.speed if speed is None else np.full(len(lane.rows), speed)
        fleet = replace(fleet, speed=speeds, direction=np.full(len(lane.rows), float(lane.direction)))
        blows = strikes(replace(self.crossing, fleet=fleet), self._given[pier.name])
        collisions = candidates * blows.reaches * blows.protection
        return float(collisions.sum()), float(np.sum(collisions * blows.collapse_probability, where=collisions > 0))
