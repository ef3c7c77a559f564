"""Bridges from the National Bridge Inventory."""

import difflib
import json
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from searoom.errors import InputError, RunError
from searoom.geo.boxes import Box
from searoom.services import arcgis, nbi
from searoom.starting.draft import FAILURES, one_line, sentence
from searoom.starting.lookup import fetch_if_there, read_reply
from searoom.starting.states import State
from searoom.subjects.seismic.inventory import inventory_frame

_YEARS_TRIED = 5


@dataclass(frozen=True)
class Structure:
    """In metres. What the inventory lacks is None."""

    number: str
    name: str
    position: tuple[float, float] | None
    length: float | None
    width: float | None
    longest_span: float | None
    spans: int
    # Item 38: a permit of the Coast Guard is needed. The second is also true of water that needs none.
    navigable: bool
    over_water: bool
    # Why its earthquake loss cannot be assessed.
    unclassed: str | None


def structures(rows: pd.DataFrame) -> list[Structure]:
    def known(value: Any) -> Any:
        return None if pd.isna(value) else value

    return [
        Structure(
            number=row.id,
            name=one_line(bridge.name),
            position=None if pd.isna(bridge.lon) or pd.isna(bridge.lat) else (bridge.lon, bridge.lat),
            length=known(bridge.length),
            width=known(bridge.width),
            longest_span=known(row.max_span_m),
            spans=int((known(bridge.spans) or 0) + (known(bridge.approach_spans) or 0)),
            navigable=known(row.navigation_control) == "1",
            over_water=known(row.navigation_control) != "N",
            unclassed=known(bridge.reason),
        )
        for row, bridge in zip(rows.itertuples(), inventory_frame(rows).itertuples(), strict=True)
    ]


def in_layer(area: Box | None = None, where: str = "1=1") -> pd.DataFrame:
    """Rows of the newest year, from the layer that can be asked by area."""
    if not (features := arcgis.features(nbi.LAYER, area, where)):
        return pd.DataFrame()
    collection = json.dumps({"type": "FeatureCollection", "features": features})
    return read_reply("bridges", "inventory.geojson", collection.encode()).main


def of_state(state: State) -> tuple[pd.DataFrame, int | None]:
    """The newest file that exists, and its year. If none can be had, the layer's rows and no year."""
    cause = f"no file of the last {_YEARS_TRIED} years exists."
    try:
        for year in range(date.today().year, date.today().year - _YEARS_TRIED, -1):
            content = fetch_if_there(f"{nbi.BASE}/{year}/delimited/{state.letters}{year % 100:02}.txt")
            # A year that is not out yet may answer with a web page.
            if content and not content.lstrip().startswith(b"<"):
                return read_reply("bridges", "inventory.txt", content).main, year
    except FAILURES as error:
        cause = sentence(error)
    try:
        if len(rows := in_layer(where=f"STATE_CODE_001='{state.code}'")):
            return rows, None
    except FAILURES as error:
        cause += f" Nor could its ArcGIS layer be read: {sentence(error)}"
    raise RunError(f"nothing was written, since the bridge inventory of {state.name} could not be had: {cause}")


def _bare(number: str) -> str:
    return re.sub(r"[^0-9A-Z]", "", number.upper()).lstrip("0")


def find(rows: pd.DataFrame, number: str, state: State) -> Structure:
    """Letter case, spaces, punctuation and leading zeros count only where they tell two bridges apart."""
    bare = rows["id"].map(_bare)
    exact = rows["id"].str.upper() == number.upper()
    matches = rows[exact if exact.any() else bare == _bare(number)]
    if len(matches) == 1:
        return structures(matches)[0]
    problem = f"{state.name} has {'several structures' if len(matches) else 'no structure'} numbered '{number}'."
    if matches.empty:
        near = difflib.get_close_matches(_bare(number), bare.tolist(), n=5, cutoff=0.7)
        words = (rows["carries"].fillna("") + " " + rows["crosses"].fillna("")).str.upper()
        named = rows[words.str.contains(number.upper(), regex=False)]
        matches = pd.concat([*(rows[bare == each] for each in near), named]).drop_duplicates("id")
    offered = "; ".join(each.name for each in structures(matches.head(5))) if len(matches) else ""
    hint = f"Did you mean one of these? {offered}" if offered else "The number is item 8 of the bridge's record"
    raise InputError(f"{problem} {hint}", setting="--bridge")
