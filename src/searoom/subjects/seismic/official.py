"""Official hazard curves, and the choice of one for each place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from searoom.arrays import Array, Integers
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.models.seismic import given_curves
from searoom.subjects.seismic.coverage import counted, refusal

# In km: a curve stands for a place this near, and is refused for one farther than this.
NEAR, FARTHEST = 5.0, 100.0
# Curves this near each other, in km, are for one place; and a Vs30 within this share is the same ground.
_SAME_PLACE, _SAME_GROUND = 0.05, 0.05


@dataclass(frozen=True)
class Assigned:
    """For each place, its curve's row and the distance to it in km."""

    rows: Integers
    distances: Array


@dataclass(frozen=True)
class OfficialCurves:
    """Every curve of the analysis's intensity measure. It stays apart from the sites, since any bridge may take one."""

    names: list[str]
    positions: Array
    # In m/s; NaN where neither the file nor the study says.
    vs30: Array
    # In g. The yearly rates are by (curve, level), and NaN beyond a curve's own levels.
    levels: Array
    rates: Array
    models: list[str]
    # The study's own Vs30 for places that have none; NaN if it states none.
    site_vs30: float
    # What the readers found, for every analysis that takes a curve.
    warnings: list[str]

    def assign(self, names: Sequence[str], positions: Array, vs30: Any, setting: str, notes: Notes) -> Assigned:
        """The nearest curve. A curve is for one Vs30, and is never amplified again."""
        vs30 = np.broadcast_to(np.where(np.isnan(vs30), self.site_vs30, vs30), len(names))
        tree = KDTree(sphere.RADIUS * sphere.vectors(*self.positions.T))
        distances, rows = tree.query(sphere.RADIUS * sphere.vectors(*positions.T))
        if (far := distances > FARTHEST).any():
            cause = f"the nearest hazard curve is {distances[far][0]:,.0f} km away"
            raise refusal(names, positions, vs30, far, cause, setting)
        unsure = np.zeros(len(rows), bool)
        for place, rivals in enumerate(tree.query_ball_point(tree.data[rows], _SAME_PLACE, return_sorted=True)):
            if len(rivals) > 1:
                rows[place], unsure[place] = self._choose(np.array(rivals), names[place], vs30[place])
        notes.warnings.extend(self.warnings)
        if unsure.any():
            notes.warnings.append(
                f"Several different hazard curves are given for {counted(names, unsure)}, and the highest is used. "
                "State each site's Vs30, or name the site as its curve is named."
            )
        if (far := distances > NEAR).any():
            notes.warnings.append(
                f"The nearest hazard curve is more than {NEAR:g} km from {counted(names, far)}, and up to "
                f"{distances.max():.0f} km. The hazard there may be higher or lower: give each its own curve."
            )
        if (other := abs(self.vs30[rows] / vs30 - 1) > _SAME_GROUND).any():
            first = int(other.argmax())
            notes.warnings.append(
                f"The hazard curve is for other ground at {counted(names, other)}: a Vs30 of "
                f"{self.vs30[rows[first]]:.0f} m/s, where the site has {vs30[first]:.0f} m/s. It is used as it stands, "
                "and softer ground usually shakes harder. Give a curve for the site's own Vs30."
            )
        if (unknown := np.isnan(self.vs30[rows])).any():
            notes.warnings.append(
                f"The Vs30 of the hazard curve is not stated for {counted(names, unknown)}, so the curve may be for "
                "other ground. State it with the file."
            )
        return Assigned(rows, distances)

    def _choose(self, rivals: Any, name: str, vs30: float) -> tuple[int, bool]:
        """Among the curves of one place: by name, then by Vs30, then the highest, which is then in doubt."""
        if named := [row for row in rivals if self.names[row] == name]:
            return int(named[0]), False
        misfit = np.nan_to_num(abs(np.log(self.vs30[rivals] / vs30)), nan=np.inf)
        rivals = rivals[misfit == misfit.min()]
        sizes = given_curves.closed(self.rates[rivals], self.levels, self.levels) @ self.levels**2
        return int(rivals[sizes.argmax()]), bool(np.ptp(sizes) > 1e-6 * sizes.max())
