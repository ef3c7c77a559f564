"""The hole, the chance of rupture and the oil lost in one collision or grounding. Every argument broadcasts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from searoom.models.constants import KNOT
from searoom.models.spills.fits import Fit
from searoom.models.spills.layouts import Layout

KILOTONNE = 1e6
LIGHTEST_STRIKING = 5e5
_NO_ENERGY = 1e-9


class Ship(NamedTuple):
    """Metres and kilograms. `oil` is the m³ aboard of each of OILS, along the last axis."""

    length: Any
    breadth: Any
    draught: Any
    displacement: Any
    bow_half_angle_deg: Any
    oil: Any

    def take(self, rows: Any) -> "Ship":
        return Ship(*(values[rows] for values in self))


class Rock(NamedTuple):
    """`offset` runs from 0 at the centreline to 1 at the side. An unknown shape (NaN) takes the median."""

    depth: Any
    offset: Any
    apex_angle_deg: Any = np.nan
    tip_radius: Any = np.nan


class Options(NamedTuple):
    # The quantiles of the two residuals; None leaves them out.
    length_draw: Any = None
    transverse_draw: Any = None
    # Predictors set by hand.
    size_variable: float | None = None
    energy_variable: float | None = None


class Spill(NamedTuple):
    # In kt·kn²: across and along the struck ship, or the one of a grounding.
    energies: tuple[Any, ...]
    predictors: list[Any]
    # The damage as the fit gives it, before it is cut to the hull.
    log_length: Any
    log_transverse: Any
    # Fore, aft, port and starboard edges, m.
    rectangle: tuple[Any, Any, Any, Any]
    rupture: Any
    # Of each of OILS, given rupture.
    oil: np.ndarray

    @property
    def expected(self) -> np.ndarray:
        return np.asarray(self.rupture)[..., None] * self.oil


_PLAIN = Options()
# The paper gives no method for striking a structure, so the ship is taken as struck by a blunt bow without mass.
STRUCTURE = Ship(0.0, 0.0, 0.0, 0.0, 38.0, np.zeros(4))
ALLISION_ANGLE = 45.0


def chance_struck(ship: Ship, speed: Any, other: Ship, other_speed: Any, angle_deg: Any) -> Any:
    """The chance that `ship` is the one struck: its share of the time for which each blocks the other's path."""
    sine = np.sin(np.radians(angle_deg))
    own, others = other_speed * (ship.length * sine + other.breadth), speed * (other.length * sine + ship.breadth)
    return np.where(own + others > 0, own / np.where(own + others > 0, own + others, 1), 0.5)


def struck_by_a_boat(ship: Ship, other: Ship) -> Any:
    """No striking ship under 500 t was simulated, and the fits take their energy from both masses together."""
    return (other.displacement < LIGHTEST_STRIKING) & (ship.displacement > 10 * other.displacement)


def collision_energies(mass: Any, speed: Any, striking_speed: Any, angle_deg: Any) -> tuple[Any, Any, Any]:
    """e_p, e_t and v_t (kn), for the mass of both ships. The angle is 0 head-on and 180 on the same course."""
    angle, half = np.radians(angle_deg), mass / KILOTONNE / 2
    across, along = striking_speed * np.sin(angle) / KNOT, (speed + striking_speed * np.cos(angle)) / KNOT
    return half * across**2, half * along**2, along


def grounding_energy(mass: Any, speed: Any) -> Any:
    return mass / KILOTONNE / 2 * (speed / KNOT) ** 2


def share_ahead(angle_deg: Any, along_kn: Any, m: Any, n: Any) -> Any:
    """θ: the share of the damage that lies ahead of the point of impact."""
    tail = (np.minimum(angle_deg, 180 - angle_deg) / 90) ** n / 2
    return np.where(angle_deg < 90, tail, 1 - tail) ** np.exp(m * along_kn)


def side_rectangle(ship: Ship, point: Any, length: Any, depth: Any, ahead: Any) -> tuple[Any, Any, Any, Any]:
    length = np.minimum(length, ship.length)
    fore = (1 - point) * ship.length - ahead * length
    return fore, fore + length, 0.0, np.minimum(depth, ship.breadth)


def breached(layout: Layout, ship: Ship, rectangle: Sequence[Any]) -> np.ndarray:
    fore, aft, port, starboard = rectangle
    return layout.breached(fore / ship.length, aft / ship.length, port / ship.breadth, starboard / ship.breadth)


def oil_lost(layout: Layout, ship: Ship, rectangle: Sequence[Any]) -> np.ndarray:
    """Each tank that is opened empties."""
    opened = breached(layout, ship, rectangle)
    shares = opened.reshape(-1, opened.shape[-1]).astype(float) @ layout.shares
    return shares.reshape(*opened.shape[:-1], -1) * ship.oil


def _extents(fit: Fit, ship: Ship, inputs: Sequence[Any], options: Options) -> tuple[list[Any], Any, Any]:
    predictors = [np.nan_to_num(transform(x), nan=0.5) for transform, x in zip(fit.transforms, inputs, strict=True)]
    if options.energy_variable is not None:
        predictors[0] = options.energy_variable
    sizes = [fit.size("length_m", ship.length), fit.size("breadth_m", ship.breadth)]
    sizes = sizes if options.size_variable is None else [options.size_variable] * 2
    length = fit.length.log([*predictors, sizes[0]], options.length_draw)
    transverse = fit.transverse.log([*predictors, sizes[1]], options.transverse_draw)
    return predictors + (sizes if fit.pooled_hull else []), length, transverse


def struck(
    fit: Fit,
    layout: Layout,
    ship: Ship,
    speed: Any,
    other: Ship,
    other_speed: Any,
    angle_deg: Any,
    point: Any,
    options: Options = _PLAIN,
) -> Spill:
    """`ship` is struck on its port side at `point`, 0 at the stern and 1 at the bow."""
    across, along, slip = collision_energies(ship.displacement + other.displacement, speed, other_speed, angle_deg)
    inputs = across, along, np.abs(point - 0.5), other.bow_half_angle_deg
    predictors, length, depth = _extents(fit, ship, inputs, options)
    rectangle = side_rectangle(ship, point, np.exp(length), np.exp(depth), share_ahead(angle_deg, slip, *fit.placement))
    intercept, by_length, by_depth = fit.rupture
    rupture, oil = expit(intercept + by_length * length + by_depth * depth), oil_lost(layout, ship, rectangle)
    # A vessel no longer than the other is broad is overrun.
    if (overrun := np.asarray(ship.length <= other.breadth)).any():
        rupture, oil = np.where(overrun, 1.0, rupture), np.where(overrun[..., None], ship.oil, oil)
    return Spill((across, along), predictors, length, depth, rectangle, rupture * (across + along > _NO_ENERGY), oil)


def bottom_rupture(coefficients: Sequence[float], elevation: Any) -> Any:
    """`elevation` is how far the rock's tip stands above the keel."""
    touches = elevation > 0
    return touches * expit(coefficients[0] + coefficients[1] * np.log(np.where(touches, elevation, 1)))


def grounded(fit: Fit, layout: Layout, ship: Ship, speed: Any, rock: Rock, options: Options = _PLAIN) -> Spill:
    energy = grounding_energy(ship.displacement, speed)
    inputs = energy, rock.depth, rock.apex_angle_deg, rock.tip_radius, rock.offset
    predictors, length, width = _extents(fit, ship, inputs, options)
    middle, half = (1 + rock.offset) * ship.breadth / 2, np.minimum(np.exp(width), ship.breadth) / 2
    rectangle = 0.0, np.minimum(np.exp(length), ship.length), middle - half, middle + half
    rupture = bottom_rupture(fit.rupture, ship.draught - rock.depth) * (energy > 0)
    return Spill((energy,), predictors, length, width, rectangle, rupture, oil_lost(layout, ship, rectangle))
