"""Completes what is known of ships into what the outflow model needs, and keeps count of each guess."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from searoom.errors import InputError
from searoom.models.constants import SEA_WATER_DENSITY
from searoom.models.spills import layouts
from searoom.models.spills.averages import Fleet
from searoom.models.spills.coefficients import DESIGNS, table, tanker
from searoom.models.spills.layouts import Layout
from searoom.models.spills.outflow import Ship
from searoom.models.vessels import sizes
from searoom.subjects.spills.settings import CARRIERS, PARTICULARS, Particulars

TEXTS = [column.name for column in PARTICULARS if column.type == "text"]
NUMBERS = [column.name for column in PARTICULARS if column.type != "text"]
# A tanker's draught in ballast, as a share of that when laden.
BALLAST_DRAUGHT = 0.55
_BLOCK_COEFFICIENT = 0.78
# The published DH150's deadweight and its ballast space, each over its cargo space.
_OIL_DENSITY, _BALLAST_SPACE = 840.0, 0.17
_MIN_FOR_A_LINE = 3
_FUELS = ("heavy_fuel", "diesel")
_SIZED_AS = {"tanker": "crude_tanker", "ferry": "passenger", "small-craft": "passenger"}
UNCOUNTED = "fuel not counted, for want of its volume"

# By type and fuel: the slope and intercept of ln V on ln length.
FuelLines = dict[tuple[str, str], tuple[float, float]]
# Makes the error for a row's position, a column and a message.
Fault = Callable[[int, str, str], InputError]


@dataclass
class Completed:
    """`frame` has every column of PARTICULARS in SI, with the oil aboard under the names of OILS."""

    frame: pd.DataFrame
    layouts: list[Layout] = field(default_factory=list)
    # Each guess in words, and the ships for which it was made.
    guesses: dict[str, np.ndarray] = field(default_factory=dict)

    def guess(self, column: str, values: Any, words: str = "", where: Any = True) -> None:
        filled = self.frame[column].where(self.frame[column].notna() | ~np.broadcast_to(where, len(self.frame)), values)
        made = (filled.notna() & self.frame[column].isna()).to_numpy()
        self.frame[column] = filled
        if words and made.any():
            self.guesses[words] = self.guesses.get(words, False) | made

    @property
    def fleet(self) -> Fleet:
        frame = self.frame
        measures = (
            frame[name].to_numpy(float) for name in ("length", "beam", "draught", "displacement", "bow_half_angle")
        )
        ships = Ship._make([*measures, frame[list(layouts.OILS)].fillna(0).to_numpy(float)])
        index = pd.Index([layout.name for layout in self.layouts]).get_indexer(frame["layout"])
        return Fleet(ships, index, (frame["hull"] == "double").to_numpy(), self.layouts)


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reindex(columns=TEXTS + NUMBERS).astype(dict.fromkeys(TEXTS, object) | dict.fromkeys(NUMBERS, float))


def frame_of(ships: Sequence[Particulars]) -> pd.DataFrame:
    return typed(pd.DataFrame([{name: getattr(ship, name) for name in TEXTS + NUMBERS} for ship in ships]))


def fuel_lines(listed: pd.DataFrame) -> FuelLines:
    lines = {}
    for fuel in _FUELS:
        for kind, ships in listed[(listed[fuel] > 0) & listed["length"].notna()].groupby("type"):
            if ships["length"].nunique() >= _MIN_FOR_A_LINE:
                slope, intercept = np.polyfit(np.log(ships["length"]), np.log(ships[fuel]), 1)
                lines[str(kind), fuel] = float(slope), float(intercept)
    return lines


def describe_lines(lines: FuelLines) -> dict[str, str]:
    return {
        f"{fuel.replace('_', ' ').capitalize()} of a {kind}": f"{np.exp(intercept):.3g} m³ × (length in m)^{slope:.2f}"
        for (kind, fuel), (slope, intercept) in lines.items()
    }


def laden_draught(kind: pd.Series, length: pd.Series) -> np.ndarray:
    return _estimate(kind, length).design_draught


def _estimate(kind: pd.Series, length: pd.Series) -> sizes.Sizes:
    return sizes.estimate(kind.map(_SIZED_AS).fillna("general_cargo").to_numpy(str), length.to_numpy())


def nearest_design(hull: Any, length: Any) -> np.ndarray:
    single, double = (
        np.where(length <= (tanker(small)["length_m"] + tanker(large)["length_m"]) / 2, small, large)
        for small, large in DESIGNS.values()
    )
    return np.where(hull == "double", double, single)


def _choose_layouts(ships: Completed, own: Layout | None, gallons: bool) -> None:
    frame, kind = ships.frame, ships.frame["type"]
    ships.guess("hull", "double", "a double hull", kind.isin(["tanker", "tug-barge"]))
    ships.guess("hull", "single")
    unit = np.where(frame["hull"] == "double", "DH40", "SH40").astype(object) + layouts.TUG_BARGE
    jumbo = frame["length"] > (layouts.OTHERS["ferry-jumbo"][0] + layouts.OTHERS["ferry-issaquah"][0]) / 2
    chosen = np.select(
        [kind == "tug-barge", kind == "oil-barge", (kind == "ferry") & jumbo, kind.isin(["ferry", "small-craft"])],
        [unit, "oil-barge", "ferry-jumbo", "ferry-issaquah"],
        nearest_design(frame["hull"], frame["length"]),
    )
    if own is not None:
        frame["layout"], ships.layouts = own.name, [own]
        return
    ships.guess("layout", chosen, "the tanks of the nearest published layout, stretched to fit")
    ships.layouts = [layouts.standard(name, gallons) for name in sorted(set(frame["layout"]))]


def _load(ships: Completed, stretch: np.ndarray, own: bool, fault: Fault) -> np.ndarray:
    """Fills in the cargo, and gives the cargo space."""
    frame, fleet_index = ships.frame, _positions(ships)
    carrier = frame["type"].isin(CARRIERS).to_numpy() | own
    capacity = np.array([layout.capacity.sum(axis=0) for layout in ships.layouts])[fleet_index] * stretch[:, None]
    space = np.array([layout.capacity[:, :2].max(axis=1).sum() for layout in ships.layouts])[fleet_index]
    space = space * stretch * carrier
    stated = frame["cargo"].isin(["crude", "product"]) | (frame["cargo_volume"] > 0) | (frame["cargo_fill"] > 0)
    if (wrong := (stated & (space == 0)).to_numpy()).any():
        raise fault(
            int(wrong.argmax()), "type", f"a vessel of type '{frame['type'][wrong].iloc[0]}' has no cargo tanks"
        )
    fill = frame["cargo_volume"] / np.where(space > 0, space, np.inf)
    # A stretched layout only estimates the space, so a stated cargo may pass it by a little.
    if (over := (fill > 1.5).to_numpy()).any():
        raise fault(
            int(over.argmax()), "cargo_volume", f"is far more than the tanks hold, about {space[over][0]:,.0f} m³"
        )
    frame["cargo_fill"] = fill.where(fill.notna(), frame["cargo_fill"]).mask(
        (space == 0) | (frame["cargo"] == "none"), 0.0
    )
    ships.guess("cargo_fill", 1.0, "full cargo tanks")
    if own:
        frame["crude"], frame["product"] = capacity[:, :2].T * frame["cargo_fill"].to_numpy()
        for column, fuel in enumerate(_FUELS, 2):
            if ((frame[fuel] > 0) & (capacity[:, column] == 0)).any():
                raise fault(0, fuel, f"the table of tanks has no tank of {fuel}")
            ships.guess(fuel, capacity[:, column])
        return space
    ships.guess("cargo", "product", "a cargo of refined product", frame["type"].isin(["tug-barge", "oil-barge"]))
    ships.guess("cargo", "crude", "a cargo of crude", frame["cargo_fill"] > 0)
    for oil in ("crude", "product"):
        frame[oil] = space * frame["cargo_fill"] * (frame["cargo"] == oil)
    return space


def _positions(ships: Completed) -> np.ndarray:
    return pd.Index([layout.name for layout in ships.layouts]).get_indexer(ships.frame["layout"])


def _fuel(ships: Completed, stretch: np.ndarray, lines: FuelLines, fault: Fault) -> None:
    frame, kind = ships.frame, ships.frame["type"]
    capacity = np.array([layout.capacity.sum(axis=0) for layout in ships.layouts])[_positions(ships)]
    if (wrong := ((frame["heavy_fuel"] > 0) & (capacity[:, 2] == 0)).to_numpy()).any():
        raise fault(
            int(wrong.argmax()), "heavy_fuel", f"a vessel of type '{kind[wrong].iloc[0]}' has only diesel tanks"
        )
    ships.guess("heavy_fuel", 0.0, where=capacity[:, 2] == 0)
    for (of_kind, fuel), (slope, intercept) in lines.items():
        volume = np.exp(intercept) * frame["length"] ** slope
        ships.guess(fuel, volume, "fuel from the line fitted to the listed vessels of its type", kind == of_kind)
    cube = (frame["length"] / layouts.FUEL_SHIP_LENGTH) ** 3
    for fuel, volume in zip(_FUELS, (layouts.BUNKER, layouts.DIESEL), strict=True):
        words = "the fuel of the published tanker, scaled by the cube of the length"
        ships.guess(fuel, volume * cube, words, kind.isin(["tanker", "ship"]))
    ships.guess("diesel", capacity[:, 3] * stretch, "the diesel of its layout", kind.isin(["ferry", "oil-barge"]))
    if (unknown := frame["diesel"].isna().to_numpy()).any():
        ships.guesses[UNCOUNTED] = unknown


def complete(
    known: pd.DataFrame,
    fault: Fault,
    *,
    accident: str = "collision",
    fuel: bool = True,
    lines: FuelLines | None = None,
    gallons: bool = False,
    own: Layout | None = None,
) -> Completed:
    """`known` is `typed`; each row has a type, and a length or a layout. `own` replaces every ship's layout."""
    ships = Completed(known.reset_index(drop=True))
    frame = ships.frame
    design = table("tankers").set_index("design").reindex(frame["layout"]).reset_index(drop=True)
    if (clash := (frame["hull"].notna() & design["hull"].notna() & (frame["hull"] != design["hull"])).to_numpy()).any():
        row = int(clash.argmax())
        raise fault(row, "hull", f"the layout {frame['layout'][row]} has a {design['hull'][row]} hull")
    as_designed = frame[["length", "beam", "draught", "lightship"]].isna().all(axis=1)
    ships.guess("hull", design["hull"])
    ships.guess("length", design["length_m"])
    scale, estimate = frame["length"] / design["length_m"], _estimate(frame["type"], frame["length"])
    ships.guess("beam", design["breadth_m"] * scale)
    ships.guess("beam", estimate.beam, "a beam from the length")
    if (odd := (frame["beam"] > frame["length"]).to_numpy()).any():
        raise fault(int(odd.argmax()), "beam", "is more than the ship's length")
    _choose_layouts(ships, own, gallons)
    areas = np.array([layout.length * layout.breadth for layout in ships.layouts])[_positions(ships)]
    stretch = (frame["length"] * frame["beam"]).to_numpy() / areas
    space = _load(ships, stretch, own is not None, fault)
    if not fuel:
        frame[list(_FUELS)] = 0.0
    elif own is None:
        _fuel(ships, stretch, lines or {}, fault)
    empty = np.where(space > 0, np.maximum(1 - frame["cargo_fill"], 0), 0)
    laden = (design[f"{accident}_draft_m"] * scale).fillna(pd.Series(estimate.design_draught))
    as_designed &= empty == 0
    ships.guess("draught", laden, where=as_designed)
    ships.guess("draught", laden * (1 - (1 - BALLAST_DRAUGHT) * empty), "a draught from the length and the load")
    ships.guess("displacement", design[f"{accident}_displacement_t"] * 1000, where=as_designed)
    contents = _OIL_DENSITY * frame[list(layouts.OILS)].sum(axis=1) + SEA_WATER_DENSITY * _BALLAST_SPACE * space * empty
    words = f"oil of {_OIL_DENSITY:g} kg/m³, and ballast of {100 * _BALLAST_SPACE:g} % of the empty cargo space"
    ships.guess("displacement", frame["lightship"] + contents, words)
    block = SEA_WATER_DENSITY * _BLOCK_COEFFICIENT * frame["length"] * frame["beam"] * frame["draught"]
    ships.guess("displacement", block, f"a displacement from a block coefficient of {_BLOCK_COEFFICIENT}")
    bows = np.select([frame["type"].isin(CARRIERS), frame["type"] == "ferry"], [38.0, 17.0], 20.0)
    ships.guess("bow_half_angle", bows, "the bow angle usual for its type")
    return ships


def beyond_fits(ships: Ship) -> np.ndarray:
    """The simulated tankers were 190 to 266 m long and 27 to 50 m broad."""
    return (ships.length < 190) | (ships.length > 266.5) | (ships.breadth < 27) | (ships.breadth > 50.01)
