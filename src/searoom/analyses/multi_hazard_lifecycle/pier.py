"""From a flow to scour, and from scour to the chance of each state of damage."""

from dataclasses import dataclass

import numpy as np

from searoom.analyses.multi_hazard_lifecycle.flood_settings import RATING, Flood, Foundation, Pier
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.models.floods import hydraulics, scour
from searoom.models.fragility import exceedance, state_probabilities
from searoom.models.structures import foundations
from searoom.stats.distributions import Array, normal_grid
from searoom.stats.lognormal import log_sd, scatter_factor

_DRAG = {"circular": 0.7, "round": 0.7, "square": 1.4, "sharp": 0.5}
# Front and side shape factors of a pile (Briaud and Smith 1983).
_SHAPE_FACTORS = {"round": (0.8, 1.0), "square": (1.0, 2.0)}
_SCOUR_POINTS, _FLOW_POINTS = 161, 33


def scatter_grid(cov: float, points: int) -> tuple[Array, Array]:
    scores, weights = normal_grid(points) if cov > 0 else (np.zeros(1), np.ones(1))
    return scatter_factor(cov, scores), weights


@dataclass(frozen=True)
class Site:
    flood: Flood
    pier: Pier
    foundation: Foundation
    # Flow, depth and velocity, a row for each.
    rating: Array | None

    @staticmethod
    def of(flood: Flood, inputs: Inputs) -> "Site":
        assert flood.pier is not None and flood.foundation is not None
        rating = None
        if flood.rating:
            table = inputs.table(flood.rating, RATING)
            rows = table.frame.sort_values("flow")
            if len(rows) < 2:
                raise table.error("a rating needs two rows or more")
            if (falls := rows["depth"].diff() < 0).any():
                raise table.error("is less than the depth of a smaller flow", rows.index[falls][0], "depth")
            rating = rows[["flow", "depth", "velocity"]].to_numpy().T
        return Site(flood, flood.pier, flood.foundation, rating)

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
        shape = (pier.width, pier.nose, pier.length or pier.width, float(np.radians(pier.angle)))
        return scour.sand_scour(depth, velocity, *shape, flood.bed_factor), narrowed

    @property
    def facing_width(self) -> float:
        """The pier's width as the flow sees it."""
        pier, angle = self.pier, np.radians(self.pier.angle)
        return pier.width if pier.length is None else float(pier.width * np.cos(angle) + pier.length * np.sin(angle))

    def water_load(self, depth: Array, velocity: Array) -> Array:
        drag = self.pier.drag_coefficient or _DRAG[self.pier.nose]
        return foundations.water_load(velocity, depth * self.facing_width, drag)

    def resistances(self, scoured: Array, depth: Array) -> dict[str, Array]:
        """Of each mode that the study checks."""
        foundation, found = self.foundation, {}
        left, width = foundation.embedment - scoured, foundation.width or self.pier.width
        if pile := foundation.vertical:
            circular = foundation.shape == "round"
            found["vertical"] = foundations.vertical_resistance(
                left, width, pile.side_friction, pile.tip_pressure, circular=circular
            )
        if soil := foundation.lateral:
            height = (depth / 2 if soil.load_height is None else soil.load_height) + scoured
            friction, interface = np.radians([soil.friction_angle, soil.interface_angle])
            found["lateral"] = foundations.lateral_resistance(
                left,
                height,
                width,
                soil.unit_weight,
                friction,
                interface,
                soil.earth_pressure,
                *_SHAPE_FACTORS[foundation.shape],
            )
        return found

    def _given_scour(self, scoured: Array, depth: Array, velocity: Array) -> dict[str, Array]:
        """The chance of failure in each mode, in either, and of major damage or worse. Modes share only the scour."""
        foundation = self.foundation
        loads = {
            "vertical": foundation.vertical and foundation.vertical.load,
            "lateral": self.water_load(depth, velocity),
        }
        failure = major = (scoured >= foundation.embedment).astype(float)
        modes, covs = {}, (foundation.resistance_cov, foundation.load_cov)
        for mode, resistance in self.resistances(scoured, depth).items():
            load = np.asarray(loads[mode])
            modes[mode] = foundations.failure_probability(resistance, load, *covs)
            failure = failure + (1 - failure) * modes[mode]
            major = major + (1 - major) * foundations.failure_probability(
                foundation.major_damage_share * resistance, load, *covs
            )
        return modes | {"failure": failure, "major": major}

    def _over_scour(self, mean: Array, depth: Array, velocity: Array) -> dict[str, Array]:
        """The expectation over lognormal scour. Beyond the tip failure is certain, and that part is in closed form."""
        extra, cov = self.flood.extra_scour, self.flood.scour_cov
        if cov == 0:
            return self._given_scour(mean + extra, depth, velocity)
        edges = np.linspace(0, 1, _SCOUR_POINTS + 1) * (self.foundation.embedment - extra)
        # A foundation far deeper than the scour gets its points where the scour is.
        edges = edges * np.minimum(mean * scatter_factor(cov, 8.0) / edges[-1], 1.0)[..., None]
        deeper = exceedance(mean * scatter_factor(cov, 0.0), edges, log_sd(cov))
        middles = (edges[..., 1:] + edges[..., :-1]) / 2 + extra
        found = self._given_scour(middles, depth[..., None], velocity[..., None])
        return {name: np.sum(-np.diff(deeper) * chance, axis=-1) + deeper[..., -1] for name, chance in found.items()}

    def chances(self, flows: Array) -> dict[str, Array]:
        """For each flow, as `_given_scour` names them."""
        factors, weights = scatter_grid(self.flood.flow_cov, _FLOW_POINTS)
        flow = flows[:, None] * factors
        depth, velocity = self.approach(flow)
        local, narrowed = self.scour_parts(flow, depth, velocity)
        found = self._over_scour(self.flood.scour_bias * (local + narrowed), depth, velocity)
        return {name: np.minimum(np.sum(chance * weights, axis=-1), 1.0) for name, chance in found.items()}

    def dry_chances(self) -> tuple[float, float]:
        """Of major damage or worse, and of failure, with no flood."""
        found = self._given_scour(*np.zeros((3, 1)))
        return float(found["major"][0]), float(found["failure"][0])

    def states(self, chances: dict[str, Array]) -> Array:
        """The chance of each state that the flood brings: none, major or complete."""
        exceeded, dry = np.column_stack([chances["major"], chances["failure"]]), np.array(self.dry_chances())
        if dry[0] > 0.5:
            message = (
                "the pile is more likely than not to have major damage with no flood. Check its load and resistance"
            )
            raise InputError(message, setting="flood.foundation.vertical")
        if not self.foundation.count_dry_failures:
            exceeded = np.maximum(exceeded - dry, 0) / (1 - dry)
        return state_probabilities(exceeded[:, [0, 0, 0, 1]])
