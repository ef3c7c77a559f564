"""The vessels of the tracks.

Each reported draught makes a voyage of its own, to keep laden and ballast legs apart. So does each class and length,
because a boat may take a tow, and two vessels may share an MMSI.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.traffic_risk_profile.settings import Selection
from searoom.models.vessels import sizes

PILOT_BOAT = 50
_PARTICULARS = ["mmsi", "name", "vessel_type", "length_m", "beam_m", "draught_m"]


def selected(selection: Selection, voyages: pd.DataFrame, listed: Any = None) -> np.ndarray:
    chosen = voyages["class"].isin(selection.classes) | voyages["mmsi"].isin([*selection.mmsi, *(listed or [])])
    chosen |= not (selection.classes or selection.mmsi or listed is not None)
    return (chosen & (voyages["length_m"] >= selection.shortest) if selection.shortest else chosen).to_numpy()


class Voyages:
    """Numbers voyages as they are met. New routes come first, with negative numbers in place of an MMSI."""

    def __init__(self, routes: dict[str, Any], towing_types: Sequence[int]) -> None:
        self._towing_types = towing_types
        rows = [
            (-index, name, np.nan, route.length, route.beam, route.draught, route.vessel_class)
            for index, (name, route) in enumerate(routes.items(), 1)
        ]
        self._parts = [pd.DataFrame(rows, columns=[*_PARTICULARS, "class"])] if rows else []
        self._keys = pd.Index(-np.arange(1, len(rows) + 1))

    def number(self, fixes: pd.DataFrame) -> np.ndarray:
        decimetres = np.nan_to_num(fixes["draught_m"].to_numpy(float) * 10).round().clip(0, 999).astype(np.int64)
        metres = np.nan_to_num(fixes["length_m"].to_numpy(float)).round().clip(0, 999).astype(np.int64)
        ais_type, status, cargo = (fixes[name].to_numpy() for name in ("vessel_type", "status", "cargo"))
        classes = sizes.vessel_class(ais_type, status, cargo, self._towing_types)
        kind = np.where(classes == "towing", 999, np.nan_to_num(ais_type) // 10).astype(np.int64)
        keys = pd.Index(((fixes["mmsi"].to_numpy() * 1000 + decimetres) * 1000 + metres) * 1000 + kind)
        if (new := ~keys.isin(self._keys) & ~keys.duplicated()).any():
            first_seen = fixes.loc[new, _PARTICULARS]
            self._parts.append(first_seen.assign(**{"class": classes[new]}))
            self._keys = self._keys.append(keys[new])
        return self._keys.get_indexer(keys).astype(np.int32)

    @property
    def frame(self) -> pd.DataFrame:
        frame = pd.concat(self._parts, ignore_index=True).astype(
            dict.fromkeys(_PARTICULARS[2:], float) | {"name": "str"}
        )
        self._parts = [frame]
        return frame.assign(length_m=frame["length_m"].where(frame["length_m"] <= sizes.LONGEST_SHIP))
