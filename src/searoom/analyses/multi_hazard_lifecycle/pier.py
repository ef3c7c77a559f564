"""From a flow to scour, and from scour to the chance of each state of damage."""

from dataclasses import dataclass

import numpy as np

from searoom.analyses.multi_hazard_lifecycle import scouring
from searoom.analyses.multi_hazard_lifecycle.flood_details import ScourPier, ScourScatter
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood, Foundation
from searoom.analyses.multi_hazard_lifecycle.scouring import Loading
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.models.floods import hydraulics
from searoom.models.floods import pier as model
from searoom.models.fragility import state_probabilities
from searoom.models.structures import foundations
from searoom.stats.distributions import normal_grid
from searoom.stats.lognormal import scatter_factor

_FLOW_POINTS = 33
_LEAST_SCOUR = 1e-12


def scatter_grid(cov: float, points: int) -> tuple[Array, Array]:
    scores, weights = normal_grid(points) if cov > 0 else (np.zeros(1), np.ones(1))
    return scatter_factor(cov, scores), weights


@dataclass(frozen=True)
class Site:
    flood: Flood
    pier: ScourPier
    foundation: Foundation
    # Flow, depth and velocity, a row for each.
    rating: Array | None
    scatter: ScourScatter

    def approach(self, flow: Array) -> tuple[Array, Array]:
        """Depth and velocity."""
        if channel := self.flood.channel:
            return hydraulics.normal_flow(flow, channel.width, channel.roughness, channel.slope)
        assert self.rating is not None
        flows, depths, velocities = self.rating
        return hydraulics.rated(flow, flows, depths), hydraulics.rated(flow, flows, velocities)

    def loading(self, flow: Array) -> Loading:
        """The first axis of `flow` runs over the floods."""
        flood, none = self.flood, np.zeros_like(flow)
        depth, velocity = self.approach(flow) if flood.has_flows else (none + np.nan, none + np.nan)
        if flood.scour_given:
            stated = [each.scour for each in sorted(flood.scenarios, key=lambda each: each.return_period)]
            return Loading(depth, velocity, np.reshape(np.array(stated), flow.shape), none)
        local = scouring.local_scour(flood, self.pier, depth, velocity)
        return Loading(depth, velocity, local, scouring.general_scour(flood, flow, depth, velocity))

    def water_load(self, depth: Array, velocity: Array) -> Array:
        stated = self.flood.pier.drag_coefficient if self.flood.pier else None
        drag, width = stated or model.DRAG_COEFFICIENTS[self.pier.nose], scouring.width_to_flow(self.pier)
        load = foundations.water_load(velocity, depth * width, drag)
        if raft := self.flood.debris:
            area = model.raft_area(width, depth, raft.width, raft.thickness, raft.shape)
            return load + foundations.water_load(velocity, area, model.RAFT_DRAG)
        return load

    def resistances(self, scoured: Array, depth: Array) -> dict[str, Array]:
        """Of each mode that the study checks."""
        foundation, by_mode = self.foundation, {}
        left, width = foundation.embedment - scoured, foundation.width or self.pier.width
        if pile := foundation.vertical:
            circular = foundation.shape == "round"
            by_mode["vertical"] = foundations.vertical_resistance(
                left, width, pile.side_friction, pile.tip_pressure, circular=circular
            )
        if soil := foundation.lateral:
            height = (depth / 2 if soil.load_height is None else soil.load_height) + scoured
            friction, interface = np.radians([soil.friction_angle, soil.interface_angle])
            by_mode["lateral"] = foundations.lateral_resistance(
                left,
                height,
                width,
                soil.unit_weight,
                friction,
                interface,
                soil.earth_pressure,
                *model.SHAPE_FACTORS[foundation.shape],
            )
        return by_mode

    def _given_scour(self, scoured: Array, depth: Array, velocity: Array) -> dict[str, Array]:
        """The chance of failure in each mode, in either, and of major damage or worse. Modes share only the scour."""
        foundation = self.foundation
        loads = {
            "vertical": foundation.vertical and foundation.vertical.load,
            "lateral": self.water_load(depth, velocity),
        }
        resistances = self.resistances(scoured, depth)
        modes = {mode: (resistance, np.asarray(loads[mode])) for mode, resistance in resistances.items()}
        covs = foundation.resistance_cov, foundation.load_cov
        return model.damage_chances(scoured >= foundation.embedment, modes, covs, foundation.major_damage_share)

    def chances(self, flows: Array) -> dict[str, Array]:
        """For each flow, as `_given_scour` names them."""
        factors, weights = scatter_grid(self.flood.flow_cov, _FLOW_POINTS)
        loading = self.loading(flows[:, None] * factors)
        by_mode = model.over_scour(
            lambda scoured: self._given_scour(scoured, loading.depth[..., None], loading.velocity[..., None]),
            # The quadrature works in logarithms, and a slow flood may not scour at all.
            np.maximum(self.scatter.bias * loading.local + loading.general, _LEAST_SCOUR),
            self.scatter.cov,
            self.flood.extra_scour,
            self.foundation.embedment,
        )
        return {name: np.minimum(np.sum(chance * weights, axis=-1), 1.0) for name, chance in by_mode.items()}

    def dry_chances(self) -> tuple[float, float]:
        """Of major damage or worse, and of failure, with no flood."""
        by_mode = self._given_scour(*np.zeros((3, 1)))
        return float(by_mode["major"][0]), float(by_mode["failure"][0])

    def states(self, chances: dict[str, Array]) -> Array:
        """The chance of each state that the flood brings: none, major or complete."""
        exceeded, dry = np.column_stack([chances["major"], chances["failure"]]), np.array(self.dry_chances())
        if dry[0] > 0.5:
            message = (
                "the pile is more likely than not to have major damage with no flood. Check its load and resistance"
            )
            raise InputError(message, setting="flood.foundation.vertical")
        if not self.foundation.count_dry_failures:
            exceeded = model.given_standing(exceeded, dry)
        return state_probabilities(exceeded[:, [0, 0, 0, 1]])
