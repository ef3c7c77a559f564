"""Which draughts in AIS are a voyage's own, and the low bounds on which the others ground."""

from typing import NamedTuple

import numpy as np
import pandas as pd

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
    transits = pd.DataFrame({"year": year, "ship": ship, "draught": np.round(draught, 1), "votes": votes})[known]
    ships = transits.groupby(["year", "ship"]).agg(
        transits=("draught", "size"), draughts=("draught", "nunique"), votes=("votes", "any")
    )
    regular = ships[ships["transits"] >= _FEWEST_TRANSITS]
    constant = regular["draughts"] == 1
    years = constant[regular["votes"]].groupby("year").agg(["size", "mean"])
    years = years[years["size"] >= _FEWEST_SHIPS]
    own = pd.MultiIndex.from_arrays([year, ship]).isin(constant.index[constant])
    return Fixed(known & (own | np.isin(year, years.index[years["mean"] > 0.5])), np.isin(year, years.index))
