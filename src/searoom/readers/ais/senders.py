"""Who sent each row of a vendor's table, and whether it is a position. The agencies' own tables need none of this."""

import hashlib
import re
from collections.abc import Iterable

import numpy as np

from searoom.readers.ais import codes
from searoom.readers.ais.reports import FIRST_ALIAS, FIX, PARTICULARS, STATIC, Batch

# The range of the countries' maritime identification digits (ITU-R M.585).
_FIRST_COUNTRY, _LAST_COUNTRY = 201, 775
# About 200 m of latitude: more than the scatter of a fixed receiver's positions.
_STILL_DEG = 0.002


def aliases(identifiers: Iterable[str | None]) -> np.ndarray:
    """A number above every MMSI for each identifier, the same in every file. One that is an MMSI stays as it is."""

    def alias(text: str) -> float:
        if codes.from_word("mmsi", text) is not None:
            return np.nan
        if re.fullmatch("[0-9]{1,9}", text):
            return float(text)
        return FIRST_ALIAS + int.from_bytes(hashlib.blake2s(text.encode(), digest_size=4).digest()) % FIRST_ALIAS

    return np.array([alias((text or "").strip()) for text in identifiers], float)


def _has_country(mmsi: np.ndarray, prefix: int, digits_after: int) -> np.ndarray:
    country = np.floor(mmsi / 10**digits_after) - 1000 * prefix
    return (country >= _FIRST_COUNTRY) & (country <= _LAST_COUNTRY)


def _coast_stations(columns: dict[str, np.ndarray]) -> np.ndarray:
    """Some ships use an MMSI that begins 00, so a station is one that also keeps still and tells of no hull."""
    stations = _has_country(columns["mmsi"], 0, 4)
    rows = np.flatnonzero(stations)
    distinct, index = np.unique(columns["mmsi"][rows], return_inverse=True)
    afloat = np.zeros(len(distinct), bool)
    for field in columns.keys() & {"sog", "vessel_type", "length"}:
        afloat[index[columns[field][rows] > 0.5]] = True
    for axis in ("lon", "lat"):
        least, most = np.full(len(distinct), np.inf), np.full(len(distinct), -np.inf)
        np.fmin.at(least, index, columns[axis][rows])
        np.fmax.at(most, index, columns[axis][rows])
        afloat |= most - least > _STILL_DEG
    stations[rows] = ~afloat[index]
    return stations


def sort_out(batch: Batch, message: np.ndarray | None) -> None:
    """Mark the rows of stations, aids and aircraft, and those of static data. `message` is NaN where unknown."""
    columns, mmsi = batch.columns, batch.columns["mmsi"]
    message = np.full(len(mmsi), np.nan) if message is None else message
    typed = (message >= 1) & (message <= codes.LAST_MESSAGE)
    by_number = _has_country(mmsi, 99, 4) | _has_country(mmsi, 111, 3) | _coast_stations(columns)
    others = np.where(typed, np.isin(message, codes.STATION_MESSAGES), by_number)
    batch.not_vessel = others if batch.not_vessel is None else others | batch.not_vessel
    described = np.zeros(len(mmsi), bool)
    for field in columns.keys() & {*PARTICULARS, "name"}:
        described |= columns[field] >= 0
    if "sog" in columns:
        described &= np.isnan(columns["sog"])
    unplaced = np.isnan(columns["lon"]) & np.isnan(columns["lat"])
    static = np.where(typed, ~np.isin(message, codes.POSITION_MESSAGES), unplaced & described)
    columns["role"] = np.where(static, STATIC, FIX).astype(np.int32)
