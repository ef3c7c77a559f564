"""Each part of the scour at one pier, by the formulas that the study chooses."""

from dataclasses import dataclass

import numpy as np

from searoom.analyses.multi_hazard_lifecycle.flood_details import ScourPier
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.arrays import Array
from searoom.models.floods import contraction, scour
from searoom.models.floods.pier import facing_width


@dataclass(frozen=True)
class Loading:
    """What floods bring to a pier, in m and m/s. Depth and velocity are NaN where only the scour is given."""

    depth: Array
    velocity: Array
    local: Array
    # Of the whole bed: by contraction, or under a submerged deck.
    general: Array


def width_to_flow(pier: ScourPier) -> float:
    return facing_width(pier.width, pier.length, np.radians(pier.skew))


def effective_width(flood: Flood, pier: ScourPier, depth: Array) -> Array:
    """The width in the formula of local scour. That for sand allows for the skew by a factor of its own."""
    bare = width_to_flow(pier) if flood.uses_briaud else pier.width
    if raft := flood.debris:
        return scour.width_with_debris(bare, depth, raft.width, raft.thickness, raft.shape)
    return np.full_like(depth, bare)


def shape_factors(pier: ScourPier) -> tuple[float, float]:
    return scour.pier_factors(pier.nose, pier.width, pier.length or pier.width, float(np.radians(pier.skew)))


def local_scour(flood: Flood, pier: ScourPier, depth: Array, velocity: Array) -> Array:
    width, shape = effective_width(flood, pier, depth), float(np.prod(shape_factors(pier)))
    if flood.soil == "cohesive":
        if flood.critical_velocity is None:
            greatest = scour.cohesive_scour(velocity, width)
        else:
            greatest = scour.cohesive_scour_hec18(velocity, width, shape, flood.critical_velocity)
        erosion = flood.erosion
        return scour.scour_after(erosion.duration, erosion.initial_rate, greatest) if erosion else greatest
    local = scour.sand_scour(depth, velocity, width, shape * flood.bed_factor)
    if flood.wide_pier:
        local = local * scour.wide_pier_factor(depth, velocity, width, flood.grain_size or 0.0)
    if flood.scour_limit and scour.is_rounded_and_aligned(pier.nose, float(np.radians(pier.skew))):
        return np.minimum(local, scour.scour_limit(depth, velocity, width))
    return local


def _scoured_depth(flood: Flood, flow: Array, depth: Array, velocity: Array, top: float) -> Array:
    """y2, of the flow that passes below `top`."""
    height = np.minimum(depth, top)
    if not (gap := flood.contraction):
        return height
    share = contraction.share_below(height, depth)
    width = gap.upstream_width or flow / (depth * velocity)
    # The velocity at a pier may exceed the mean, but the channel cannot carry more than the river.
    in_channel = np.minimum(depth * velocity * width, flow)
    clear = contraction.clear_water_depth(share * flow, gap.opening, gap.grain_size)
    live = contraction.live_bed_depth(height, flow / in_channel, width / gap.opening, gap.transport)
    moves = velocity >= scour.critical_velocity(depth, gap.grain_size)
    return np.where(moves, np.minimum(live, clear) if gap.armours else live, clear)


def general_scour(flood: Flood, flow: Array, depth: Array, velocity: Array) -> Array:
    open_channel = np.maximum(_scoured_depth(flood, flow, depth, velocity, np.inf) - depth, 0.0)
    if not (deck := flood.deck):
        return open_channel
    under = _scoured_depth(flood, flow, depth, velocity, deck.clearance + deck.thickness)
    return np.maximum(open_channel, contraction.pressure_scour(depth, under, deck.clearance, deck.thickness))
