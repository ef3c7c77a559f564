"""A vessel's class and mass from what AIS tells of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from searoom.arrays import Array, Flags
from searoom.models.constants import SEA_WATER_DENSITY
from searoom.models.vessels.coefficients import table
from searoom.models.vessels.impact import TONNE

# No ship has been longer, so a greater length is a typing error.
LONGEST_SHIP = 460.0
BALLAST_BELOW = 0.8
_LEAST_SLENDER, _MOST_SLENDER = 1.5, 16.0
# The US Coast Guard's AIS Encoding Guide gives this type to a boat that pushes its tow. Elsewhere it is a local code.
PUSHBOAT = 57
TOWING_TYPES = (21, 22, 31, 32, 52, PUSHBOAT)
# Towing astern, and pushing ahead or towing alongside.
_TOWING_STATUSES = (11, 12)


class Sizes(NamedTuple):
    beam: Array
    design_draught: Array
    # The reported draught where it is believable, else the design draught.
    draught: Array
    draught_known: Flags
    deadweight: Array
    displacement: Array


def vessel_class(
    ais_type: Array, status: Any = np.nan, cargo: Any = np.nan, towing_types: Sequence[int] = TOWING_TYPES
) -> np.ndarray:
    """`cargo` is MarineCadastre's column, which keeps a pushboat's own code where its type was replaced."""
    tens = np.floor(ais_type / 10)
    listed = np.isin(ais_type, towing_types) | ((cargo == PUSHBOAT) & (PUSHBOAT in towing_types))
    says_so = np.isin(status, _TOWING_STATUSES) & ~np.isin(tens, (6, 7, 8))
    conditions = [listed | says_so, tens == 6, tens == 7, tens == 8]
    return np.select(conditions, ["towing", "passenger", "cargo", "tanker"], "other")


def _coefficients(name: str, ship_type: Any) -> dict[str, Array]:
    known = table(name)
    types, rows = np.unique(np.atleast_1d(ship_type).astype(str), return_inverse=True)
    values = known.to_numpy()[[known.index.get_loc(each) for each in types]][rows]
    return dict(zip(known.columns, values.T, strict=True))


def disagree(loa: Any, beam: Any) -> Flags:
    """No ship has these proportions, so one of the two is wrong."""
    return (loa > _MOST_SLENDER * beam) | (loa < _LEAST_SLENDER * beam)


def believed_length(ship_type: Any, loa: Array, beam: Array, merchant: Flags) -> Array:
    """Where length and beam disagree: a merchant ship's length, and for any other the smaller vessel's."""
    from_beam = beam * _coefficients("ship_size_coefficients", ship_type)["loa_over_beam"]
    return np.where(disagree(loa, beam) & ~merchant, np.minimum(loa, from_beam), loa)


def cargo_hull(loa: Array, beam: Array, design_draught: Array) -> np.ndarray:
    """A bulk carrier's, the heaviest, unless a register's draught shows a car carrier or a container ship."""
    large = loa >= 140
    ro_ro = large & (loa <= 240) & (beam >= 31) & (design_draught <= 10.5)
    container = (loa > 205) & (design_draught < 0.055 * loa)
    return np.select([ro_ro, container], ["ro_ro", "container"], "bulk_carrier")


def equivalent_deadweight(displacement: Any) -> Array:
    """That of a bulk carrier of this mass: for a passenger ship, whose own deadweight says little of its force."""
    return _coefficients("ship_size_coefficients", "bulk_carrier")["assumed_dwt_over_displacement"] * displacement


def deadweight_at_draught(ship_type: Any, capacity: Array, displacement: Array) -> Array:
    """What the ship carries at this displacement, from a tenth of its capacity up to all of it."""
    share = _coefficients("ship_size_coefficients", ship_type)["assumed_dwt_over_displacement"]
    return np.clip(displacement - capacity * (1 / share - 1), 0.1 * capacity, capacity)


def estimate(ship_type: Any, loa: Any, beam: Any = np.nan, draught: Any = np.nan) -> Sizes:
    """The Danish Maritime Authority's regressions. A beam or draught that no such ship could have is replaced."""
    known = _coefficients("ship_size_coefficients", ship_type)
    beam = np.where(np.isnan(beam) | disagree(loa, beam), loa / known["loa_over_beam"], beam)
    design = known["draught_slope_m_per_m"] * loa + known["draught_intercept_m"]
    believable = (draught > 0.1 * design) & (draught < 1.3 * design + 1)
    draught = np.where(believable, draught, design)
    per_metre = SEA_WATER_DENSITY * known["block_coefficient_on_loa"] * loa * beam
    deadweight = known["assumed_dwt_over_displacement"] * per_metre * design
    return Sizes(beam, design, draught, believable, deadweight, per_metre * draught)


def deadweight_from_length(ship_type: Any, loa: Any) -> Array:
    """A cross-check. It runs away beyond 300 m, where it gives NaN."""
    known = _coefficients("ship_size_coefficients", ship_type)
    return np.where(loa <= 300, TONNE * known["dwt_a_t"] * np.exp(known["dwt_b_per_m"] * loa), np.nan)


def displacement_from_length(ship_type: Any, loa: Any) -> Array:
    """Mayette and Brillant (2026)."""
    known = _coefficients("displacement_from_length", ship_type)
    return known["coefficient_kg"] * loa ** known["exponent_on_loa_in_m"]
