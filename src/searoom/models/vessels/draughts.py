"""Which draughts in AIS are a voyage's own, and the low bounds on which the others ground."""

from typing import NamedTuple

import numpy as np

from searoom.arrays import Array, Flags

# Of the length. The least of about 2,850 transits of 2024 at three US bridges, whose draughts vary, is 0.024.
SHIP_LOW_BOUND, SEAGOING_TOW_LOW_BOUND = 0.02, 0.01
_FEWEST_TRANSITS, _FEWEST_SHIPS = 4, 5


class Fixed(NamedTuple):
    # The draught is a register's, and says nothing of the voyage.
    draught: Flags
    # The year has enough ships that came often for the test to be made.
    tested: Flags


def fixed_draughts(ship: Array, year: Array, draught: Array, votes: Flags) -> Fixed:
    """A ship with four transits in a year and one draught is fixed; so is the whole year if most such ships are.

    Only the transits marked in `votes` speak for the year.
    """
    known = ~np.isnan(draught)
    years, of_year = np.unique(year, return_inverse=True)
    # A group is one ship in one year.
    _, first, of_group = np.unique(np.column_stack([of_year, ship]), axis=0, return_index=True, return_inverse=True)
    of_group, count = of_group.ravel(), len(first)
    stated = np.unique(np.column_stack([of_group, np.round(draught, 1)])[known], axis=0)
    regular = np.bincount(of_group, known, count) >= _FEWEST_TRANSITS
    constant = regular & (np.bincount(stated[:, 0].astype(int), minlength=count) == 1)
    voting = regular & np.bincount(of_group, known & votes, count).astype(bool)
    ships, fixed = (np.bincount(of_year[first], each, len(years)) for each in (voting, voting & constant))
    tested = ships >= _FEWEST_SHIPS
    return Fixed(known & (constant[of_group] | (tested & (fixed > ships / 2))[of_year]), tested[of_year])
