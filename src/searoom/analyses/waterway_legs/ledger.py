"""Every accident of a network by place, ship type and hazard, for causation factors of 1."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.waterway_legs.hazards import Hazards
from searoom.models.waterways import collisions, strikes
from searoom.models.waterways.network import AT_WAYPOINTS, CAUSES, Network

_KEYS = ["accident", "place_kind", "place", "ship_type", "hazard"]
# The map of where ships strike: squares across it, and the margin around the legs as a share of their extent.
_SQUARES, _MARGIN = 140, 0.25


@dataclass(frozen=True)
class Ledger:
    rows: pd.DataFrame
    # accident, place and `unit`, and the side of those squares (m).
    spots: pd.DataFrame
    square: float
    # Of the powered accidents on course: those from beyond the outermost transits.
    unseen: float
    # By leg: the transits a year that start it within a hazard.
    aground: dict[str, float]

    def frequencies(self, causation: Mapping[str, float]) -> pd.DataFrame:
        # With no rows, the mapped column would stay one of text.
        factors = self.rows["accident"].map(causation).astype(float)
        return self.rows[_KEYS].assign(frequency_per_yr=self.rows["unit"] * factors)


def _collisions(network: Network, causation: Mapping[str, float]) -> list[tuple[Any, ...]]:
    """Half of each collision goes to each ship's type."""
    rows = []
    for pairs in collisions.pairs(network):
        at_waypoint, halves = pairs.accident in AT_WAYPOINTS, pairs.frequencies(causation) / 2
        place = (
            ("waypoint", network.waypoints[pairs.place].name)
            if at_waypoint
            else ("leg", network.flows[2 * pairs.place].leg)
        )
        for ships, axis in ((pairs.first, 1), (pairs.second, 0)):
            rows += [
                (pairs.accident, *place, kind, "", value)
                for kind, value in zip(ships.ship_type, halves.sum(axis), strict=True)
            ]
    return rows


def ledger(network: Network, hazards: Hazards, rules: strikes.Rules) -> Ledger:
    chart, rows = hazards.chart, _collisions(network, rules.causation)
    places = np.array([waypoint.place for waypoint in network.waypoints])
    side = (1 + 2 * _MARGIN) * max(np.ptp(places.real), np.ptp(places.imag))
    corner = complex(places.real.min() + places.real.max() - side, places.imag.min() + places.imag.max() - side) / 2
    spots = {cause: np.zeros((2, _SQUARES, _SQUARES)) for cause in CAUSES}
    unseen, aground = 0.0, defaultdict[str, float](float)
    for number, flow in enumerate(network.flows):
        if not (flow.transits and len(chart.shapes)):
            continue
        by_hazard = defaultdict[tuple[str, str], np.ndarray](lambda: np.zeros(len(chart.shapes)))
        for met in chain(strikes.powered(network, number, chart, rules), strikes.adrift(network, number, chart, rules)):
            by_hazard[met.cause, flow.ships.ship_type[met.ship]] += np.bincount(
                met.hazard, met.frequency, len(chart.shapes)
            )
            unseen += met.unseen
            aground[flow.leg] += met.aground
            at = (met.place - corner) / side
            shown = np.maximum(np.abs(at.real - 0.5), np.abs(at.imag - 0.5)) < 0.4999
            index = [chart.structure[met.hazard[shown]], at.real[shown] * _SQUARES, at.imag[shown] * _SQUARES]
            flat = np.ravel_multi_index(tuple(each.astype(int) for each in index), spots[met.cause].shape)
            np.add.at(spots[met.cause].reshape(-1), flat, met.frequency[shown])
        for (cause, kind), values in by_hazard.items():
            rows += [
                (
                    f"{'allision' if chart.structure[n] else 'grounding'}_{cause}",
                    "leg",
                    flow.leg,
                    kind,
                    hazards.names[n],
                    values[n],
                )
                for n in np.flatnonzero(values)
            ]
    table = pd.DataFrame(rows, columns=[*_KEYS, "unit"]).groupby(_KEYS, sort=False)["unit"].sum().reset_index()
    squares = [
        (
            f"{('grounding', 'allision')[kind]}_{cause}",
            corner + side / _SQUARES * complex(x + 0.5, y + 0.5),
            grid[kind, x, y],
        )
        for cause, grid in spots.items()
        for kind, x, y in np.argwhere(grid)
    ]
    found = pd.DataFrame(squares, columns=["accident", "place", "unit"]).astype({"place": complex, "unit": float})
    return Ledger(table[table["unit"] > 0].astype({"unit": float}), found, side / _SQUARES, unseen, dict(aground))
