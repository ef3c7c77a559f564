"""The user's midship section, and the strength that it loses as each zone ages."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from searoom.analyses.inspection_planning.settings import ELEMENTS, Midship
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.models.hulls.ageing import Damage, Zone
from searoom.models.hulls.life_cycle import Weakening
from searoom.models.hulls.quadrature import grid_lookup
from searoom.models.hulls.strength import PARTS, Elements, Section, closed_form_moment, collapse_moment
from searoom.readers.base import Table
from searoom.subjects.hulls.tables import require, require_known, require_rows

_STRIPS = 24
_CORRODED = np.array([0, 0.03, 0.07, 0.12, 0.18, 0.25, 0.35, 0.5, 0.7, 1])
_CRACKED = np.array([0, 0.1, 0.3, 0.6, 1])
_POWERS = np.linspace(0.2, 2, 19)
_CHECKS, _BLOCK = 48, 16
_PIECES = (("plate_breadth", "plate_thickness"), ("web_height", "web_thickness"), ("flange_width", "flange_thickness"))


class Hull:
    """`zones` are the names of the zones, in order."""

    def __init__(self, given: Midship, zones: Sequence[str], inputs: Inputs) -> None:
        self.given, table = given, require_rows(inputs.table(given.elements, ELEMENTS))
        self.rows = rows = _checked(table, zones, given.method)
        ends = rows[["height", "to_height"]].to_numpy()
        self.keel, self.depth = float(ends.min()), float(np.ptp(ends))
        if not self.depth > 0:
            raise table.error("every element is at the same height", column="height")
        strips = np.ceil(np.ptp(ends, axis=1) / self.depth * _STRIPS).astype(int).clip(1)
        cut = rows.loc[rows.index.repeat(strips)]
        strips = np.repeat(strips, strips)
        along = (cut.groupby(level=0).cumcount().to_numpy() + 0.5) / strips
        widths, thicknesses = (cut[list(names)].fillna(0).to_numpy().T for names in zip(*_PIECES, strict=True))
        self.section = Section(
            (cut["height"] + along * (cut["to_height"] - cut["height"])).to_numpy(),
            cut["count"].to_numpy() / strips,
            cut["area"].to_numpy(),
            widths,
            thicknesses,
            cut["span"].to_numpy(),
            cut["ultimate_stress"].to_numpy(),
            cut["yield_stress"].to_numpy(),
            given.modulus,
        )
        self.zone = pd.Index(zones).get_indexer(cut["zone"])
        self._part = pd.Index(PARTS).get_indexer(cut["part"])
        self.intact = self.section.intact()

    def by_collapse(self, elements: Elements, sense: str) -> Array:
        return collapse_moment(elements, sense == "hogging", self.given.post_buckling == "shedding")

    def by_closed_form(self, elements: Elements, sense: str) -> Array:
        """NaN where it does not apply."""
        if (self._part < 0).any() or not np.isin([0, 1, 2], self._part).all():
            return np.full(elements.area.shape[:-1], np.nan)
        return closed_form_moment(elements, self._part, self.depth, self.keel, sense == "hogging")

    def uses_closed_form(self, sense: str) -> bool:
        return self.given.method == "closed-form" and not np.isnan(self.by_closed_form(self.intact, sense))

    def as_built(self, sense: str) -> float:
        return float((self.by_closed_form if self.uses_closed_form(sense) else self.by_collapse)(self.intact, sense))

    def stress_per_moment(self, zone: int) -> float:
        """|z − n_0|/I at the zone's element farthest from the neutral axis, in MPa per MN·m."""
        lever = np.abs(self.section.height[self.zone == zone] - self.intact.neutral_axis).max()
        return float(lever / self.intact.inertia)

    def shares_left(self, zones: Sequence[Zone], corroded: Array, cracked: Array, sense: str) -> tuple[Array, bool]:
        """For each state (rows) of the zones (columns), and whether the closed form gave way."""
        thickness = np.array([zone.thickness for zone in zones]) / 1e3
        breadth = np.array([zone.cracking.breadth if zone.cracking else 0 for zone in zones]) / 1e3
        cracking = np.array([zone.cracking.share if zone.cracking else 0 for zone in zones])[self.zone]
        lost = np.column_stack([zone.lost_area(corroded[:, i], cracked[:, i]) for i, zone in enumerate(zones)])
        thinning, crack, lost = (each[:, self.zone] for each in (corroded * thickness, cracked * breadth, lost))

        def damaged(rows: np.ndarray | slice) -> Elements:
            return self.section.damaged(thinning[rows], crack[rows], lost[rows], cracking)

        shares, closed = np.full(len(lost), np.nan), self.uses_closed_form(sense)
        if closed:
            shares = self.by_closed_form(damaged(slice(None)), sense) / self.as_built(sense)
        left, whole = np.flatnonzero(np.isnan(shares)), self.by_collapse(self.intact, sense)
        for first in range(0, len(left), _BLOCK):
            rows = left[first : first + _BLOCK]
            shares[rows] = self.by_collapse(damaged(rows), sense) / whole
        return np.minimum(shares, 1), closed and bool(left.size)

    def weakening(
        self, zones: Sequence[Zone], states: Sequence[Damage], sense: str, rng: np.random.Generator
    ) -> tuple[Weakening, float, bool]:
        """Each zone's effect alone is tabulated. How they add up is fitted to random states late in life.

        Also gives the root-mean-square error in the share of strength left in those states, and whether the closed
        form gave way anywhere.
        """
        tables, gave_way = [], False
        for index, zone in enumerate(zones):
            grid = np.meshgrid(_CORRODED, _CRACKED if zone.cracking else [0.0], indexing="ij")
            corroded, cracked = (np.outer(each, np.arange(len(zones)) == index) for each in grid)
            shares, fell_back = self.shares_left(zones, corroded, cracked, sense)
            tables.append(np.broadcast_to(shares.reshape(len(_CORRODED), -1), (len(_CORRODED), len(_CRACKED))))
            gave_way |= fell_back
        last = len(states[0].corroded) - 1
        cases = [
            (rng.integers(last // 2, last + 1, _CHECKS), rng.choice(len(s.weights), _CHECKS, p=s.weights))
            for s in states
        ]
        corroded = np.array([state.corroded[case] for state, case in zip(states, cases, strict=True)])
        cracked = np.array([state.cracked[case] for state, case in zip(states, cases, strict=True)])
        exact, _ = self.shares_left(zones, corroded.T, cracked.T, sense)

        def with_power(power: float) -> Weakening:
            losses: list[Callable[[Array, Array], Array]] = [partial(_loss, table, power) for table in tables]
            return Weakening(losses, power)

        errors = [
            np.sqrt(np.mean((with_power(power).at(list(corroded), list(cracked)) - exact) ** 2)) for power in _POWERS
        ]
        return with_power(float(_POWERS[np.argmin(errors)])), float(min(errors)), gave_way


def _loss(shares: Array, power: float, corroded: Array, cracked: Array) -> Array:
    return 1 - grid_lookup((_CORRODED, _CRACKED), shares, corroded, cracked) ** power


def _checked(table: Table, zones: Sequence[str], method: str) -> pd.DataFrame:
    frame = table.frame
    require_known(table, "zone", zones, "a row of `zones`")
    if bare := [zone for zone in zones if zone not in set(frame["zone"])]:
        raise table.error(f"the zone '{bare[0]}' has no element", column="zone")
    plated = frame["area"].isna()
    require(table, _PIECES[0], plated, " for an element that has no `area`")
    if (both := ~plated & frame[["plate_thickness", "span"]].notna().any(axis=1)).any():
        raise table.error("give an element's `area`, or its scantlings and `span`, not both", int(both.idxmax()))
    for width, thickness in _PIECES[1:]:
        require(table, [thickness], frame[width] > 0, f" with `{width}`")
        require(table, [width], frame[thickness] > 0, f" with `{thickness}`")
    if (above := frame["ultimate_stress"] > frame["yield_stress"]).any():
        raise table.error("is above the yield stress", int(above.idxmax()), "ultimate_stress")
    if method == "closed-form":
        require(table, ["part"], why=" for the closed form")
    return frame.fillna({"count": 1.0, "to_height": frame["height"], "to_offset": frame["offset"]})
