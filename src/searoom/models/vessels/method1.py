"""AASHTO Method I: the design vessel. Not confirmed against the standard."""

import numpy as np

from searoom.models.vessels.elements import Fleet
from searoom.models.vessels.method2 import Strikes

# The most passages a year of larger vessels, as a number and as a share of all.
_LARGER = {"critical": (50.0, 0.05), "typical": (200.0, 0.10)}


def allowed_larger(passages: float, importance: str) -> float:
    most, share = _LARGER[importance]
    return min(most, share * passages)


def design_vessel(fleet: Fleet, strikes: Strikes, importance: str, *, barge: bool) -> int | None:
    """The smallest ship or tow that few enough larger ones exceed at this pier; of equal ones, the hardest hitting."""
    of_kind = fleet.barge == barge
    able = np.flatnonzero(of_kind & strikes.reaches & (fleet.transits > 0))
    size = (fleet.displacement if barge else fleet.deadweight)[able]
    if not len(able) or np.isnan(size).any():
        return None
    sizes, rank = np.unique(-size, return_inverse=True)
    passages = np.bincount(rank, fleet.transits[able])
    allowed = allowed_larger(fleet.transits[of_kind].sum(), importance)
    chosen = able[-size == sizes[passages.cumsum() - passages <= allowed * (1 + 1e-9)][-1]]
    return int(chosen[np.argmax(strikes.impact.force[chosen])])
