"""The bridge inventory in the layout of FHWA's 2022 Specifications (SNBI). It has not been tried on a real file.

Items are found by their tags, such as BID01 or B.ID.01, however deeply the JSON nests them.
"""

import re

import pandas as pd

from searoom import units
from searoom.readers.base import Column
from searoom.readers.records import Records

CAUTION = (
    "the SNBI reader has not been tried on a real file, so check its rows with `searoom inspect --rows`. It does not "
    "translate the codes of material, design, scour or pier protection, and reads no traffic or detour, so analyses "
    "treat those as unknown"
)

_TAG = re.compile(r"(?i)(?:^|[.\s(_])B\.?([A-Z]{1,2})\.?(\d\d)(?![^\W_])")
_TEXTS = {"id": "BID01", "state": "BL01", "county": "BL02", "scour_vulnerability": "BAP03"}
_TEXTS |= {"deck_condition": "BC01", "superstructure_condition": "BC02", "substructure_condition": "BC03"}
_TEXTS |= {"culvert_condition": "BC04", "navigation_protection": "BN06"}
_OF_MAIN_SPANS = {"span_material": "BSP04", "span_continuity": "BSP05", "span_type": "BSP06"}
# The tag, the unit of its cells, and the range of its values in the column's own unit.
_NUMBERS = {
    "lat_deg": ("BL05", "deg", -90, 90),
    "lon_deg": ("BL06", "deg", -180, 180),
    "length_m": ("BG02", "ft", 0, None),
    "max_span_m": ("BG03", "ft", 0, None),
    "width_m": ("BG05", "ft", 0, None),
    "skew_deg": ("BG11", "deg", 0, 99),
    "navigation_height_m": ("BN02", "ft", 0, None),
    "navigation_width_m": ("BN04", "ft", 0, None),
}


def tag(header: str) -> str | None:
    found = _TAG.findall(header[:300])
    return f"B{found[-1][0]}{found[-1][1]}".upper() if found else None


class _Items:
    """An item has a column for each span set or waterway."""

    def __init__(self, rows: Records) -> None:
        self.rows = rows
        self.positions: dict[str | None, list[int]] = {}
        for position in rows.grid.cells:
            self.positions.setdefault(tag(rows.grid.names[position]), []).append(position)

    def read(self, name: str, column: Column, unit: str | None = None) -> pd.DataFrame:
        found: list[int | None] = [*self.positions.get(name, ())] or [None]
        return pd.concat([self.rows.values(at, column, unit, vital=False) for at in found], axis=1, ignore_index=True)

    def texts(self, name: str, meaning: str) -> pd.DataFrame:
        return self.read(name, Column(meaning, "", type="text", required=False))


def _first(values: pd.DataFrame) -> pd.Series:
    return values.bfill(axis="columns")[0]


def read_items(rows: Records) -> dict[str, pd.Series]:
    """By the names of the older inventory's columns, and under names of their own where the codes differ."""
    items = _Items(rows)
    found = {name: _first(items.texts(item, name)).astype("str") for name, item in _TEXTS.items()}
    found["state"], found["county"] = found["state"].str.zfill(2), found["county"].str.zfill(3)
    for name, (item, unit, least, greatest) in _NUMBERS.items():
        meaning, own = units.split_header(name)
        values = items.read(item, Column(meaning, "", own, required=False, ge=least, le=greatest), unit)
        # Of several waterways, the least clearance is taken.
        found[name] = (values.where(values > 0) if unit == "ft" else values).min(axis="columns")
    found["year_built"] = items.read("BW01", Column("year_built", "", type="integer", required=False, ge=0))[0]
    navigable = items.texts("BN01", "navigable").apply(lambda cells: cells.str.upper())
    control = pd.Series(None, navigable.index, "str").mask((navigable == "N").any(axis="columns"), "0")
    control = control.mask((navigable == "U").any(axis="columns"))
    found["navigation_control"] = control.mask((navigable == "Y").any(axis="columns"), "1")
    return found | _spans(items)


def _spans(items: _Items) -> dict[str, pd.Series]:
    """A span set's designation begins with A for an approach, and with W or V for a widening of other spans."""
    counts = items.read("BSP02", Column("spans", "", type="integer", required=False, ge=0)).astype(float)
    kinds = (
        items.texts("BSP01", "span_set").apply(lambda cells: cells.str[:1].str.upper()).reindex(columns=counts.columns)
    )
    main = ~kinds.isin(["A", "W", "V"])
    found = {
        "spans": counts.where(main).sum(axis="columns", min_count=1).astype("Int64"),
        "approach_spans": counts.where(kinds.isin(["A"])).sum(axis="columns").astype("Int64"),
    }
    for name, item in _OF_MAIN_SPANS.items():
        codes = items.texts(item, name)
        found[name] = _first(codes.where(main.reindex(columns=codes.columns, fill_value=True))).astype("str")
    return found
