"""The National Bridge Inventory, delimited or fixed-width, as FHWA's Recording and Coding Guide (1995) defines it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from searoom.readers import infobridge, records, snbi
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.delimited import Row
from searoom.readers.grid import Grid, grid_of_rows, read_grid, read_text_unless_workbook
from searoom.readers.headers import key
from searoom.readers.options import BridgeOptions
from searoom.readers.records import Records
from searoom.readers.text import numbered_lines


@dataclass(frozen=True)
class Item:
    number: str
    # First and last position in a fixed-width record, and the decimal places that it implies.
    first: int
    last: int
    type: str = "code"
    decimals: int = 0


_ITEMS = {
    "state": Item("1", 1, 2),
    "id": Item("8", 4, 18, "text"),
    "record_type": Item("5A", 19, 19),
    "route_kind": Item("5B", 20, 20),
    "route": Item("5D", 22, 26),
    "county": Item("3", 30, 32),
    "crosses": Item("6A", 38, 61, "text"),
    "carries": Item("7", 63, 80, "text"),
    "location": Item("9", 81, 105, "text"),
    "lon_deg": Item("17", 138, 146, "number"),
    "lat_deg": Item("16", 130, 137, "number"),
    "owner": Item("22", 153, 154),
    "functional_class": Item("26", 155, 156),
    "year_built": Item("27", 157, 160, "integer"),
    "year_reconstructed": Item("106", 362, 365, "integer"),
    "lanes": Item("28A", 161, 162, "integer"),
    "traffic_per_d": Item("29", 165, 170, "integer"),
    "traffic_year": Item("30", 171, 174, "integer"),
    "truck_share": Item("109", 370, 371, "number"),
    "detour_m": Item("19", 147, 149, "number"),
    "status": Item("41", 199, 199),
    "service_on": Item("42A", 200, 200),
    "service_under": Item("42B", 201, 201),
    "material": Item("43A", 202, 202),
    "design": Item("43B", 203, 204),
    "skew_deg": Item("34", 181, 182, "number"),
    "spans": Item("45", 208, 210, "integer"),
    "approach_spans": Item("46", 211, 214, "integer"),
    "max_span_m": Item("48", 218, 222, "number", 1),
    "length_m": Item("49", 223, 228, "number", 1),
    "roadway_width_m": Item("51", 235, 238, "number", 1),
    "width_m": Item("52", 239, 242, "number", 1),
    "road_clearance_m": Item("10", 106, 109, "number", 2),
    "navigation_control": Item("38", 189, 189),
    "navigation_height_m": Item("39", 190, 193, "number", 1),
    "navigation_width_m": Item("40", 194, 198, "number", 1),
    "lift_clearance_m": Item("116", 386, 389, "number", 1),
    "pier_protection": Item("111", 373, 373),
    "scour": Item("113", 375, 375),
    "waterway_adequacy": Item("71", 276, 276),
    "deck_condition": Item("58", 259, 259),
    "superstructure_condition": Item("59", 260, 260),
    "substructure_condition": Item("60", 261, 261),
    "channel_condition": Item("61", 262, 262),
    "culvert_condition": Item("62", 263, 263),
}
_NAMES = {item.number: name for name, item in _ITEMS.items()}
_ZERO_IS_UNKNOWN = (
    *("year_built", "year_reconstructed", "traffic_year", "spans", "max_span_m", "length_m", "roadway_width_m"),
    *("width_m", "navigation_height_m", "navigation_width_m", "lift_clearance_m"),
)
_UNITS = {"detour_m": "km", "truck_share": "percent", "skew_deg": "deg", "traffic_per_d": "1/d"}
_ITEM_HEADER = re.compile(r"(?:[A-Z][A-Z_ ]*[_ ]|ITEM)0*(\d{1,3}[A-E]?)")
_FIXED_RECORD = re.compile(r"\s*\d{3}[^,;\t\n]{15}[12A-Z][^\n]{355}")
# Columns beside the items: ArcGIS's positions in degrees, and the year of a row of InfoBridge.
_DECIMAL_PLACES = {"lon_deg": ("LONGDD", "longitude"), "lat_deg": ("LATDD", "latitude")}
_OTHER_HEADERS = records.known_headers(*_DECIMAL_PLACES.values(), ("Year",))
_UNLIMITED_CLEARANCE = 99.99
_SHORTEST_RECORD = 375
_LONGEST_DETOUR_KM = 199
_LAST_TEXT_CELL = 24
_GUAM_AND_MARIANAS, _SAMOA = ("66", "69"), "60"


def _item_name(header: str) -> str | None:
    match = _ITEM_HEADER.fullmatch(header.strip(" '\"").upper()[:60])
    return _NAMES.get(infobridge.item_number(header) or (match[1] if match else ""))


def _rejoin_quoted(cells: list[str], last: int = _LAST_TEXT_CELL) -> list[str]:
    """Text is in single quotes, with its own apostrophes not doubled, so no CSV dialect fits it."""
    for start in range(last):
        if start < len(cells) and cells[start].startswith("'") and not cells[start][1:].rstrip().endswith("'"):
            ends = (end for end in range(start + 1, min(start + 6, len(cells))) if cells[end].rstrip().endswith("'"))
            if (end := next(ends, None)) and not cells[end][:-1].startswith("'"):
                cells[start : end + 1] = [",".join(cells[start : end + 1])]
    return cells


def _fixed_rows(text: str, path: Path) -> Iterator[Row]:
    for number, line in numbered_lines(text, path):
        if len(line) >= _SHORTEST_RECORD:
            yield number, [line[item.first - 1 : item.last] for item in _ITEMS.values()]
        elif line.strip():
            yield number, [line]


def _open(path: Path, options: BridgeOptions) -> tuple[Grid, bool]:
    warnings: list[str] = []
    text = read_text_unless_workbook(path, options, warnings)
    if text is not None and _FIXED_RECORD.match(text):
        headers = [f"item {item.number}" for item in _ITEMS.values()]
        return grid_of_rows(path, options, Reading("", warnings=warnings), headers, _fixed_rows(text, path)), True
    grid = read_grid(
        path,
        options,
        lambda cell: bool(_item_name(cell) or snbi.tag(cell) or _OTHER_HEADERS(cell)),
        text=text,
        warnings=warnings,
        known_only=True,
        mend=partial(_rejoin_quoted, last=200) if text and infobridge.is_export(text) else _rejoin_quoted,
    )
    return grid, False


def read(path: Path, options: BridgeOptions) -> Dataset:
    grid, fixed = _open(path, options)
    if any(_item_name(name) == "id" and not infobridge.item_number(name) for name in grid.names):
        # Beside FHWA's own headers, one that begins with a number is the user's.
        grid.names = ["" if infobridge.item_number(name) else name for name in grid.names]
    # InfoBridge gives some items twice, as a code and as a name. The code, or else the first, is read.
    order = sorted(grid.cells, key=lambda at: (key(grid.names[at]).endswith("name"), at), reverse=True)
    positions = {_item_name(grid.names[position]): position for position in order}
    if "id" not in positions and "BID01" in map(snbi.tag, grid.names):
        return _read_snbi(Records(grid, "National Bridge Inventory, SNBI (not tried on a real file)"))
    if "id" not in positions:
        raise grid.lacking(
            "is not a National Bridge Inventory file: it has no column STRUCTURE_NUMBER_008, '8 - Structure Number' or "
            "BID01, and no fixed-width records. Read a list of your own as a source of kind `table`"
        )
    exported = infobridge.item_number(grid.names[positions["id"]]) is not None
    layout = ", InfoBridge" if exported else ", fixed-width" if fixed else "" if grid.json else ", delimited"
    rows = Records(grid, f"National Bridge Inventory{layout}")
    if lacking := [item.number for name, item in _ITEMS.items() if name not in positions]:
        grid.warn(f"the inventory items {', '.join(lacking)} are not in the file")
    frame = pd.DataFrame({name: _item_values(rows, positions.get(name), name, fixed) for name in _ITEMS})
    for name, spellings in _DECIMAL_PLACES.items():
        if (unplaced := frame[name].fillna(0) == 0).any() and (position := grid.find(*spellings)) is not None:
            degrees = rows.values(position, Column(name[:3], "", "deg", required=False, ge=-180, le=180), vital=False)
            frame[name] = frame[name].mask(unplaced, degrees)
    record_type = frame.pop("record_type")
    rows.reject(record_type.str.fullmatch("[2A-Z]"), "a route under a structure, not on one", routine=True)
    _reject_non_bridges(frame, rows)
    if exported and (position := grid.find("Year")) is not None:
        year = rows.values(position, Column("inventory_year", "", type="integer", required=False), vital=False)
        bridge = [frame["state"].fillna(""), frame["id"].str.lstrip("0")]
        rows.reject(year < year.groupby(bridge).transform("max"), "an earlier year of the same bridge", routine=True)
    return _checked(_decoded(_placed(rows.finish(frame))), rows)


def _reject_non_bridges(frame: pd.DataFrame, rows: Records) -> None:
    first = rows.grid.cells.iloc[:, 0]
    rows.reject(first.str.fullmatch(r"(?i)(?:grand )?totals?:?"), "a total of other rows", routine=True)
    rows.reject(frame["id"].isna(), "the structure number is blank")
    rows.drop_repeats(frame, "the same record again")


def _read_snbi(rows: Records) -> Dataset:
    absent = {name: _item_values(rows, None, name, False) for name in _ITEMS if name != "record_type"}
    frame = pd.DataFrame(absent | snbi.read_items(rows))
    _reject_non_bridges(frame, rows)
    rows.reject(
        frame[rows.kept].duplicated(["state", "id"]), "a second row of one bridge, which SNBI's reader cannot join"
    )
    rows.grid.warn(snbi.CAUTION)
    frame = _decoded(rows.finish(frame))
    nowhere = (frame["lon_deg"].fillna(0) == 0) | (frame["lat_deg"].fillna(0) == 0)
    frame.loc[nowhere, ["lon_deg", "lat_deg"]] = np.nan
    frame["is_culvert"] = _digits(frame["culvert_condition"]).notna()
    dataset = _checked(frame, rows)
    dataset.reading.facts |= {"scour_critical": None, "sum_adt": None}
    return dataset


def _checked(frame: pd.DataFrame, rows: Records) -> Dataset:
    grid = rows.grid
    if unplaced := int(frame["lat_deg"].isna().sum()):
        grid.warn(f"the position is missing or impossible for {unplaced:,} of the bridges")
    if frame["id"].str.fullmatch(r"\d(?:[.,]\d+)?E\+\d+").any():
        grid.warn("a spreadsheet has rounded some structure numbers to a form such as 1.2E+14. Use the original file")
    return _described(frame, rows.reading)


def _item_values(rows: Records, position: int | None, name: str, fixed: bool) -> pd.Series:
    item, grid = _ITEMS[name], rows.grid
    exported = position is not None and infobridge.item_number(grid.names[position]) is not None
    if item.type in ("code", "text"):
        text = rows.values(position, Column(name, "", type="text", required=False))
        text = text.str.replace("^'(.*)'$", r"\1", regex=True).str.strip()
        if item.type == "code" and exported and position is not None:
            text = infobridge.coded(grid, position, name, text, item.last - item.first + 1)
        if item.type == "code":
            # A spreadsheet drops leading zeros.
            text = (
                text.str.upper()
                .str.replace("[.,]0+$", "", regex=True)
                .str.pad(item.last - item.first + 1, fillchar="0")
            )
            # In older files the state's code ends in that of its FHWA region.
            text = text.str[:2] if name == "state" else text
        return text.mask(text == "")
    least = None if name in ("lon_deg", "lat_deg") else 0
    whole = item.type == "integer"
    column = Column(name, "", "1", "integer" if whole else "number", required=False, ge=least)
    if exported and position is not None:
        grid.cells[position] = grid.cells[position].str.strip("' ")
    values = rows.values(position, column, vital=False, whole=whole)
    unit = _UNITS.get(name) or ("m" if name.endswith("_m") else None)
    if exported and position is not None and unit in ("m", "km"):
        factor, unit = infobridge.length_factor(grid, position, unit)
        values = values * factor
        # The codes for "this much or more" come back from rounded feet and miles a little short.
        if code := {"detour_m": _LONGEST_DETOUR_KM, "road_clearance_m": _UNLIMITED_CLEARANCE}.get(name):
            values = values.mask(values >= 0.998 * code, code)
    elif name in _DECIMAL_PLACES:
        unit = "deg" if values.abs().max() <= 180 else "degrees, minutes and seconds"
    grid.use(position, re.sub("_(m|deg|per_d)$", "", name), unit)
    return values / 10**item.decimals if fixed and item.decimals else values


def _degrees(packed: pd.Series) -> pd.Series:
    """From DDDMMSSss. States round up to 60 seconds, so that is allowed; a small number is in degrees already."""
    packed = packed.abs()
    minutes, seconds = packed // 10**4 % 100, packed % 10**4 / 100
    degrees = (packed // 10**6 + minutes / 60 + seconds / 3600).where((minutes <= 60) & (seconds <= 60))
    return degrees.mask(packed <= 180, packed)


def _digits(codes: pd.Series) -> pd.Series:
    return codes.where(codes.str.fullmatch("[0-9]{1,3}")).astype(float)


def _placed(frame: pd.DataFrame) -> pd.DataFrame:
    lon, lat = _degrees(frame["lon_deg"]), _degrees(frame["lat_deg"])
    possible = lon.between(64, 180) & lat.between(13, 72)
    frame["lon_deg"] = lon.where(frame["state"].isin(_GUAM_AND_MARIANAS), -lon).where(possible)
    frame["lat_deg"] = lat.mask(frame["state"] == _SAMOA, -lat).where(possible)
    return frame


def _decoded(frame: pd.DataFrame) -> pd.DataFrame:
    for name in _ZERO_IS_UNKNOWN:
        frame[name] = frame[name].mask(frame[name].fillna(0) == 0)
    frame["truck_share"] /= 100
    frame["detour_capped"] = frame["detour_m"] >= _LONGEST_DETOUR_KM
    frame["detour_m"] = frame["detour_m"].clip(upper=_LONGEST_DETOUR_KM) * 1000
    frame["skew_varies"] = frame["skew_deg"] == 99
    frame["skew_deg"] = frame["skew_deg"].mask(frame["skew_varies"])
    frame["road_clearance_m"] = frame["road_clearance_m"].mask(
        frame["road_clearance_m"] >= _UNLIMITED_CLEARANCE, np.inf
    )
    frame["structure_code"] = _digits(frame["material"] + frame["design"]).astype("Int64")
    frame["is_culvert"] = frame["design"] == "19"
    frame["scour_critical"] = frame["scour"].isin(["0", "1", "2", "3"])
    # 23 CFR 490.409: the lowest of the four ratings is good from 7 up, and poor from 4 down.
    parts = [f"{part}_condition" for part in ("deck", "superstructure", "substructure", "culvert")]
    lowest = frame[parts].apply(_digits).min(axis="columns")
    frame["condition"] = pd.cut(lowest, [-1, 4, 6, 9], labels=["P", "F", "G"]).astype("str").mask(lowest.isna())
    return frame


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    reading.facts |= {
        "bridges": len(frame),
        "culverts": int(frame["is_culvert"].sum()),
        "states": sorted(frame["state"].dropna().unique()),
        **{name: records.counts(frame[name]) for name in ("condition", "navigation_control", "pier_protection")},
        "scour_critical": int(frame["scour_critical"].sum()),
        "sum_adt": int(frame["traffic_per_d"].sum()),
        "longest_structure_m": records.tidy(frame["length_m"].max()),
        "without_position": int(frame["lat_deg"].isna().sum()),
    }
    return Dataset({"bridges": frame.reset_index(drop=True)}, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    """A bridge that is in several files, such as those of two years, is taken from the last."""
    records.require_all_pages(datasets)
    if len(datasets) == 1:
        return datasets[0]
    reading, frame = records.total_reading(datasets), records.stacked(datasets, "bridges")
    return _described(records.drop_superseded(frame, ["state", frame["id"].str.lstrip("0")], reading), reading)
