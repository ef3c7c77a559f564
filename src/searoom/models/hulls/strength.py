"""The ultimate bending moment of a midship section, by closed forms and by progressive collapse."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from searoom.stats.distributions import Array

PARTS = ("deck", "side", "bottom", "inner bottom")
# As multiples of the curvature at first yield: close steps where a buckling section peaks, then on to full plasticity.
CURVATURES = np.concatenate([[0.1, 0.25], np.geomspace(0.4, 2.5, 32), [3, 4, 6, 12, 200]])
_BISECTIONS = 11


def panel_strength(column: ArrayLike, plate: ArrayLike) -> Array:
    """σ_u/σ_y of a stiffened panel from its column and plate slenderness (Paik and Thayamballi 1997)."""
    return _strength_ratio(np.square(column), np.square(plate))


def _strength_ratio(column2: Array, plate2: Array) -> Array:
    radicand = 0.995 + column2 * (0.936 + 0.188 * plate2 - 0.067 * column2) + 0.170 * plate2
    return 1 / np.maximum(np.sqrt(np.maximum(radicand, 1)), column2)


@dataclass(frozen=True)
class Elements:
    """Stiffened plates along the last axis, in m² and MPa. Earlier axes are states of damage."""

    height: Array
    area: Array
    yield_stress: Array
    ultimate_stress: Array
    # Zero where there is no buckling to shed load after.
    column_slenderness: Array
    plate_slenderness: Array
    modulus: float

    @property
    def neutral_axis(self) -> Array:
        return (self.area * self.height).sum(axis=-1) / self.area.sum(axis=-1)

    @property
    def inertia(self) -> Array:
        return (self.area * (self.height - self.neutral_axis[..., None]) ** 2).sum(axis=-1)


@dataclass(frozen=True)
class Section:
    """A section as built, in m and MPa. An element has an `area`, or else (where that is NaN) its scantlings."""

    height: Array
    count: Array
    area: Array
    # Plate, web and flange along the first axis; zero where there is none.
    widths: Array
    thicknesses: Array
    # NaN where not given. An element with neither does not buckle.
    span: Array
    ultimate_stress: Array
    yield_stress: Array
    modulus: float

    def damaged(self, thinning: Array, crack: Array, lost_share: Array, cracked_share: ArrayLike = 1.0) -> Elements:
        """With thicknesses less `thinning`, and plate and web less `crack` (Dong 2016, eqs. 12.16 to 12.19).

        An element that has only an area loses `lost_share` of it. A crack takes away area, but does not make the
        panel stockier.
        """
        thinning = thinning[..., None, :]
        thick = np.maximum(self.thicknesses - thinning, 1e-4 * self.thicknesses)
        cut = np.minimum(crack[..., None, :] * np.array([[1.0], [1.0], [0.0]]), self.widths)
        left = ((self.widths - cut * cracked_share) * thick).sum(axis=-2)
        area = self.count * np.where(np.isnan(self.area), left, self.area * (1 - lost_share))
        column, plate = self._slenderness(thick)
        buckles = np.isnan(self.ultimate_stress) & ~np.isnan(self.span) & np.isnan(self.area)
        column, plate = np.where(buckles, column, 0), np.where(buckles, plate, 0)
        computed = self.yield_stress * panel_strength(column, plate)
        ultimate = np.where(np.isnan(self.ultimate_stress), computed, self.ultimate_stress)
        return Elements(self.height, np.maximum(area, 1e-12), self.yield_stress, ultimate, column, plate, self.modulus)

    def intact(self) -> Elements:
        none = np.zeros(len(self.height))
        return self.damaged(none, none, none)

    def _slenderness(self, thick: Array) -> tuple[Array, Array]:
        (plate, web, flange), (breadth, depth, _) = np.moveaxis(thick, -2, 0), self.widths
        areas = np.moveaxis(self.widths * thick, -2, 0)
        centres = np.array([plate / 2, plate + depth / 2, plate + depth + flange / 2])
        own = np.array([plate, np.broadcast_to(depth, web.shape), flange]) ** 2 / 12
        strain = np.sqrt(self.yield_stress / self.modulus)
        with np.errstate(invalid="ignore", divide="ignore"):
            shares = areas / areas.sum(axis=0)
            radius = np.sqrt((shares * (own + (centres - (shares * centres).sum(axis=0)) ** 2)).sum(axis=0))
            return np.where(depth > 0, self.span / (math.pi * radius) * strain, 0), breadth / plate * strain


def moment_curve(
    elements: Elements, hogging: bool, shedding: bool = True, multiples: Array = CURVATURES
) -> tuple[Array, Array]:
    """Curvature in 1/m and moment in MN·m, along the last axis, by the method of Smith (1977).

    An element is elastic up to its yield stress in tension and its ultimate stress in compression. With `shedding`,
    its slenderness grows with the root of the strain beyond the yield strain, and its stress falls accordingly.
    """
    height = elements.height
    reach = np.abs(height - elements.neutral_axis[..., None]) * elements.modulus / elements.yield_stress
    curvature = multiples / reach.max(axis=-1, keepdims=True)
    area, ultimate = elements.area[..., None, :], elements.ultimate_stress[..., None, :]
    column2, plate2 = (each[..., None, :] ** 2 for each in (elements.column_slenderness, elements.plate_slenderness))
    shedding = shedding and bool(plate2.any())
    gradient = (curvature * elements.modulus * (1 if hogging else -1))[..., None]

    def forces(axis: Array) -> Array:
        elastic = gradient * (height - axis[..., None])
        limit = ultimate
        if shedding:
            strain = np.maximum(-elastic / elements.yield_stress, 1)
            limit = np.minimum(limit, elements.yield_stress * _strength_ratio(column2 * strain, plate2 * strain))
        return area * np.clip(elastic, -limit, elements.yield_stress)

    ends = np.array([np.full(curvature.shape, height.min()), np.full(curvature.shape, height.max())])
    net = np.array([forces(end).sum(axis=-1) for end in ends])
    for _ in range(_BISECTIONS):
        middle = ends.mean(axis=0)
        force = forces(middle).sum(axis=-1)
        raised = (force > 0) == hogging
        moved = np.array([raised, ~raised])
        ends, net = np.where(moved, middle, ends), np.where(moved, force, net)
    axis = ends[0] + (ends[1] - ends[0]) * net[0] / np.where(net[0] == net[1], np.inf, net[0] - net[1])
    return curvature, np.abs((forces(axis) * (height - axis[..., None])).sum(axis=-1))


def collapse_moment(elements: Elements, hogging: bool, shedding: bool = True) -> Array:
    return moment_curve(elements, hogging, shedding)[1].max(axis=-1)


def closed_form(
    depth: float, double_bottom: float, areas: Array, yields: Array, ultimates: Array, hogging: bool
) -> tuple[Array, Array]:
    """M_u and the depth H of the elastic zone (Paik and Mansour 1995; Dong 2016, eqs. 12.4 and 12.5).

    PARTS run along the first axis, and the side's area is that of one side. M_u is NaN where the assumed field of
    stress does not fit the section.
    """
    deck, side, bottom, inner = areas
    (yield_deck, yield_side, yield_bottom, _), (top, wall, keel, floor) = yields, ultimates
    both = wall + yield_side
    if hogging:
        zone = depth * (bottom * keel + inner * floor + 2 * side * wall - deck * yield_deck) / (side * both)
        fits = zone <= depth - double_bottom
    else:
        linear = depth * (deck * top + 2 * side * wall - bottom * yield_bottom - inner * yield_side) / (side * both)
        zone = (linear + np.sqrt(linear**2 + 4 * inner * double_bottom / side * depth)) / 2
        fits = (zone <= depth) & (zone >= double_bottom)
    axis = zone * yield_side / both
    moment = side / depth * (depth - zone) * (depth + zone - 2 * axis) * wall
    moment = moment + side * zone / (3 * depth) * ((2 * zone - 3 * axis) * wall - (zone - 3 * axis) * yield_side)
    if hogging:
        moment += deck * axis * yield_deck + bottom * (depth - axis) * keel
        moment += inner * (depth - axis - double_bottom) * floor
    else:
        stress = (double_bottom * wall - (zone - double_bottom) * yield_side) / np.where(zone > 0, zone, np.nan)
        moment += deck * (depth - axis) * top + bottom * axis * yield_bottom - inner * (axis - double_bottom) * stress
    return np.where(fits & (zone > 0), moment, np.nan), zone


def closed_form_moment(elements: Elements, part: NDArray[np.intp], depth: float, keel: float, hogging: bool) -> Array:
    """That M_u for elements gathered by `part`, their place in PARTS."""
    member = (part == np.arange(len(PARTS))[:, None]).astype(float)

    def total(values: ArrayLike) -> Array:
        return np.einsum("pe,...e->p...", member, elements.area * values)

    areas = total(1.0)
    yields, ultimates = (
        total(each) / np.maximum(areas, 1e-30) for each in (elements.yield_stress, elements.ultimate_stress)
    )
    areas[1] /= 2
    double_bottom = float(elements.height[part == 3].mean()) - keel if (part == 3).any() else 0.0
    return closed_form(depth, double_bottom, areas, yields, ultimates, hogging)[0]
