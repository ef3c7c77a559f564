"""From a flow to scour, and from scour to the chance of each state of damage."""

from dataclasses import dataclass

import numpy as np

from searoom.analyses.multi_hazard_lifecycle.details import ScourPier
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood, Foundation
from searoom.arrays import Array
from searoom.errors import InputError
from searoom.models.floods import hydraulics, scour
from searoom.models.floods import pier as model
from searoom.models.fragility import state_probabilities
from searoom.models.structures import foundations
from searoom.stats.distributions import normal_grid
from searoom.stats.lognormal import scatter_factor

_FLOW_POINTS = 33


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

    def approach(self, flow: Array) -> tuple[Array, Array]:
        """Depth and velocity."""
        if channel := self.flood.channel:
            return hydraulics.normal_flow(flow, channel.width, channel.roughness, channel.slope)
        assert self.rating is not None
        flows, depths, velocities = self.rating
        return hydraulics.rated(flow, flows, depths), hydraulics.rated(flow, flows, velocities)

    def scour_parts(self, flow: Array, depth: Array, velocity: Array) -> tuple[Array, Array]:
        """Local and contraction scour, by the formulas."""
        flood, pier, narrowed = self.flood, self.pier, np.zeros_like(flow)
        if flood.soil == "cohesive":
            local, erosion = scour.cohesive_scour(velocity, self.facing_width), flood.erosion
            return scour.scour_after(erosion.duration, erosion.initial_rate, local) if erosion else local, narrowed
        if gap := flood.contraction:
            exponent = scour.TRANSPORT_EXPONENTS[gap.transport]
            narrowed = scour.contraction_scour(flow, depth, velocity, gap.opening, gap.grain_size, exponent)
        shape = (pier.width, pier.nose, pier.length or pier.width, float(np.radians(pier.skew)))
        return scour.sand_scour(depth, velocity, *shape, flood.bed_factor), narrowed

    @property
    def facing_width(self) -> float:
        """The pier's width as the flow sees it."""
        return model.facing_width(self.pier.width, self.pier.length, np.radians(self.pier.skew))

    def water_load(self, depth: Array, velocity: Array) -> Array:
        stated = self.flood.pier.drag_coefficient if self.flood.pier else None
        drag = stated or model.DRAG_COEFFICIENTS[self.pier.nose]
        return foundations.water_load(velocity, depth * self.facing_width, drag)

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
        flow = flows[:, None] * factors
        depth, velocity = self.approach(flow)
        local, narrowed = self.scour_parts(flow, depth, velocity)
        by_mode = model.over_scour(
            lambda scoured: self._given_scour(scoured, depth[..., None], velocity[..., None]),
            self.flood.scour_bias * (local + narrowed),
            self.flood.scour_cov,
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
