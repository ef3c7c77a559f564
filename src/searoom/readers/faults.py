"""Fault traces with their geometry and slip rates: GEM's catalogs and the USGS National Seismic Hazard Model."""

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from searoom import units
from searoom.errors import InputError
from searoom.readers import headers, layer, records
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.options import FaultOptions

_TEXTS = {
    "id": ("FaultID", "catalog_id", "id"),
    "name": ("FaultName", "name"),
    "state": ("PrimState", "state"),
    "catalog": ("catalog_name",),
    "slip_type": ("slip_type",),
    "dip_direction": ("DipDir", "dip_dir", "dip_direction", "dip_direction_deg"),
}
# The unit in which the catalogs give each number, and their names for it.
_NUMBERS = {
    "dip": ("deg", "DipDeg", "average_dip", "dip"),
    "rake": ("deg", "average_rake", "rake"),
    "upper_depth": ("km", "UpDepth", "upper_seis_depth", "upper_depth"),
    "lower_depth": ("km", "LowDepth", "lower_seis_depth", "lower_depth"),
    "slip_rate": ("mm/yr", "PrefRate", "net_slip_rate", "SlipRate", "slip_rate"),
    "slip_rate_low": ("mm/yr", "LowRate"),
    "slip_rate_high": ("mm/yr", "HighRate"),
    "strike_slip": ("mm/yr", "strike_slip_rate"),
    "dip_slip": ("mm/yr", "dip_slip_rate"),
    "vertical": ("mm/yr", "vert_slip_rate"),
    "shortening": ("mm/yr", "shortening_rate"),
}
_RATES = ["slip_rate_m_per_yr", "slip_rate_low_m_per_yr", "slip_rate_high_m_per_yr"]
_COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
# Rakes after Aki and Richards. Plain "strike slip" says nothing of the sense, which ground-motion models ignore.
_RAKES = {
    "sinistral": 0,
    "left": 0,
    "strike": 0,
    "dextral": 180,
    "right": 180,
    "reverse": 90,
    "thrust": 90,
    "normal": -90,
}
_STEEP_DEG = 80
_DBASE_NAME_LENGTH = 10
_WANTED = {"slip_rate": r"\bslip ?rate\b", "lower_depth": r"\b(bottom|max\w*|low\w*) ?depth\b|^depth\b"}
_ELLIPSOID = Geod(ellps="WGS84")


class _Attributes:
    def __init__(self, frame: pd.DataFrame, path: Path, reading: Reading) -> None:
        self.frame, self.path, self.reading = frame, path, reading
        self.labels = [name for name in frame if name != "geometry"]
        reading.columns_used = []

    def find(self, *names: str) -> str | None:
        """A shapefile keeps ten letters of a name."""
        by_key = {headers.key(label): label for label in self.labels}
        keys = (headers.key(spelling) for name in names for spelling in (name, name[:_DBASE_NAME_LENGTH]))
        return next((by_key[key] for key in keys if key in by_key), None)

    def text(self, label: str | None) -> pd.Series:
        if label is None:
            return pd.Series(None, self.frame.index, "str")
        text = self.frame[label].astype("str").mask(self.frame[label].isna()).str.normalize("NFC").str.strip()
        return text.mask(text.str.lower().isin(["", "none", "null", "nan"])).str.replace(
            r"^(\d+)\.0$", r"\1", regex=True
        )

    def _locate(self, name: str) -> tuple[str | None, str]:
        unit, *spellings = _NUMBERS[name]
        column = Column(name, "", unit, required=False)
        stating = [label for label in self.labels if headers.gives(label, column) and not self._is_bare(label, name)]
        matching = headers.match_headers(stating, [column])
        if matching.errors:
            raise InputError(matching.errors[0], file=self.path)
        if name in matching.found:
            return stating[matching.found[name][0]], matching.found[name][1]
        return self.find(*spellings), unit

    @staticmethod
    def _is_bare(label: str, name: str) -> bool:
        return headers.key(label) == headers.key(name)

    def has(self, name: str) -> bool:
        return self._locate(name)[0] is not None

    def numbers(self, name: str, unit: str) -> pd.DataFrame:
        """Three columns, from a plain number or GEM's "(preferred,least,greatest)", any of which may be absent."""
        label, written = self._locate(name)
        text = self.text(label)
        if label is not None:
            self.reading.use(label, name, written)
        triples = pd.DataFrame([_triple(cell) for cell in text.fillna("")], text.index, dtype=float)
        self.doubt(text.notna() & triples[0].isna() & text.str.contains(r"[^(),\s]"), f"'{label}' cannot be read")
        return triples * units.factor(written, unit)

    def bounded(self, name: str, unit: str, least: float, greatest: float) -> pd.Series:
        values = self.numbers(name, unit)[0]
        impossible = (values < least) | (values > greatest)
        self.doubt(impossible, f"the {name.replace('_', ' ')} is outside {least:g} to {greatest:g} {unit}")
        return values.mask(impossible)

    def account(self) -> None:
        for name, spellings in _TEXTS.items():
            if label := self.find(*spellings):
                self.reading.use(label, name)
        self.reading.leave_rest([*self.labels, *self.reading.columns_unread])
        found = {name for name in _NUMBERS if self.has(name)}
        found |= {"slip_rate"} if any("slip" in name or "rate" in name for name in found) else set()
        unread = [label for label in self.labels if label in self.reading.columns_unread]
        self.reading.warnings += [f"{self.path.name}: {doubt}." for doubt in headers.lookalikes(unread, _WANTED, found)]

    def doubt(self, rows: pd.Series, problem: str) -> None:
        if rows.any():
            self.reading.warnings.append(
                f"{self.path.name}: {problem} for {rows.sum():,} of the faults (first in feature {rows.idxmax()}), "
                "and was left out."
            )


def _triple(cell: str) -> list[float]:
    def number(part: str) -> float:
        try:
            return float(part) if np.isfinite(float(part)) else np.nan
        except ValueError:
            return np.nan

    parts = cell.strip("()[] ").split(",")
    # Without brackets, "1,5" may have a decimal comma.
    if len(parts) == 2 and cell[0] not in "([":
        return [np.nan] * 3
    values = [number(part) for part in parts]
    return values if len(values) == 3 else [values[0], np.nan, np.nan]


def _sizes(rates: pd.DataFrame) -> pd.DataFrame:
    """A rate's sign gives the sense of slip, and its bounds come in either order."""
    one, other = rates[1].abs(), rates[2].abs()
    both = one.notna() & other.notna()
    least = np.minimum(one, other).where(both, one).mask(rates[1] * rates[2] < 0, 0)
    return pd.DataFrame({0: rates[0].abs(), 1: least, 2: np.maximum(one, other).where(both, other)})


def _slip_rates(attributes: _Attributes, dip: pd.Series) -> dict[str, pd.Series]:
    net = _sizes(attributes.numbers("slip_rate", "m/yr"))
    for place, name in ((1, "slip_rate_low"), (2, "slip_rate_high")):
        net[place] = net[place].fillna(attributes.numbers(name, "m/yr")[0])
    parts = [_sizes(attributes.numbers(name, "m/yr")) for name in ("strike_slip", "dip_slip", "vertical", "shortening")]
    along, down, vertical, across = (part.apply(lambda rates, part=part: rates.fillna(part[0])) for part in parts)
    angle = np.radians(dip)
    from_vertical = vertical.div(np.sin(angle).where(dip > 90 - _STEEP_DEG, 1), axis="index")
    from_shortening = across.div(np.cos(angle).where(dip < _STEEP_DEG, 1), axis="index")
    down = down.fillna(np.hypot(vertical, across)).fillna(from_vertical).fillna(from_shortening)
    summed = np.hypot(along.fillna(0), down.fillna(0))
    # Components that are all zero or absent say nothing of the net rate.
    derived = net[0].isna() & (summed[0] > 0)
    net = net.mask(derived, summed, axis="index")
    origin = pd.Series("given", net.index, "str").where(net[0].notna()).mask(derived, "components")
    return {**{name: net[place] for place, name in enumerate(_RATES)}, "slip_rate_from": origin}


def _rake_of(slip_type: str) -> float:
    """For "Dextral-Normal", the direction halfway between the two."""
    words = [word for word in re.findall("[a-z]+", slip_type.lower()) if word in _RAKES]
    words = [word for word in words if word != "strike" or len(words) == 1]
    direction = np.exp(1j * np.radians([_RAKES[word] for word in dict.fromkeys(words)])).sum()
    return float(np.round(np.angle(direction, deg=True))) if abs(direction) > 0.1 else np.nan


def _azimuth_of(direction: str) -> float:
    point = re.sub(r"ORTH|OUTH|AST|EST|[- ]", "", direction.upper())
    return 22.5 * _COMPASS.index(point) if point in _COMPASS else _triple(direction)[0] % 360


def _dipping_right(trace: Any, dip_direction: float) -> Any:
    """The trace, reversed if the fault dips to its left."""
    lines = [shapely.get_coordinates(part) for part in shapely.get_parts(trace)]
    strikes, _, lengths = _ELLIPSOID.inv(*np.array([[*line[0], *line[-1]] for line in lines]).T)
    left = np.sin(np.radians(dip_direction - strikes)) @ lengths < 0
    if not left:
        return trace
    return (
        trace.reverse() if trace.geom_type == "LineString" else shapely.MultiLineString([p[::-1] for p in lines[::-1]])
    )


def read(path: Path, options: FaultOptions) -> Dataset:
    features = layer.open_features(path, options)
    reading, source = features.reading, features.attributes
    traced = any(geometry is not None for geometry in features.geometries)
    if traced:
        source = layer.in_wgs84(features, path, options)
        lines = source.geom_type.isin(["LineString", "MultiLineString"])
        if not lines.any():
            raise InputError(f"holds no fault traces: its features are of type {source.geom_type.iloc[0]}", file=path)
        layer.reject(reading, source.index[~lines], "the geometry is not a line")
        source = source[lines]
    attributes = _Attributes(source, path, reading)
    frame = pd.DataFrame({name: attributes.text(attributes.find(*names)) for name, names in _TEXTS.items()})
    frame["dip_direction_deg"] = frame.pop("dip_direction").map(_azimuth_of, na_action="ignore").astype(float)
    frame["dip_deg"] = attributes.bounded("dip", "deg", 0, 90)
    rake = attributes.bounded("rake", "deg", -360, 360)
    frame["rake_deg"] = (180 - (180 - rake) % 360).fillna(
        frame["slip_type"].map(_rake_of, na_action="ignore").astype(float)
    )
    frame["rake_from"] = (
        pd.Series("given", frame.index, "str").mask(rake.isna(), "slip type").where(frame["rake_deg"].notna())
    )
    for name in ("upper_depth", "lower_depth"):
        frame[f"{name}_m"] = attributes.bounded(name, "km", -10, 700) * 1000
    frame = frame.assign(**_slip_rates(attributes, frame["dip_deg"]))
    attributes.account()
    rates_only = attributes.has("slip_rate") and frame["id"].notna().all() and not attributes.has("dip")
    if not traced and not rates_only:
        raise InputError("holds neither fault traces nor slip rates by FaultID", file=path)
    family = "USGS NSHM" if attributes.find("FaultID") else "GEM" if attributes.find("slip_type") else "fault"
    reading.format = f"{family} {'slip rates' if rates_only else 'traces'}, {reading.format}"
    reading.facts["rates_only"] = bool(rates_only)
    if traced:
        traces = [_dipping_right(*pair) for pair in zip(source.geometry, frame["dip_direction_deg"], strict=True)]
        frame["length_m"] = [_ELLIPSOID.geometry_length(trace) for trace in traces]
        frame = gpd.GeoDataFrame(frame, geometry=traces, crs=layer.WGS84)
    return _described(frame, reading)


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    reading.facts |= {
        "faults": len(frame),
        "with_slip_rate": int(frame[_RATES[0]].count()),
        "slip_rate_mm_per_yr": records.span(frame[_RATES[0]], 1000),
        **(layer.geometry_facts(frame) if "geometry" in frame else {}),
    }
    return Dataset({"faults": frame.reset_index(drop=True)}, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    """Traces from several files, each once, with the slip rates that other files give for their identifiers."""
    rates = [dataset for dataset in datasets if dataset.reading.facts["rates_only"]]
    traces = [dataset for dataset in datasets if not dataset.reading.facts["rates_only"]]
    if not traces:
        if not all("geometry" in dataset.main for dataset in rates):
            raise InputError("the faults have slip rates but no traces. List the file of fault sections in `path` too")
        traces, rates = rates, []
    if len(datasets) == 1:
        return datasets[0]
    reading, frame = records.total_reading(datasets), records.stacked(traces, "faults")
    # Without an identifier, a fault is known by its trace, to about 10 m.
    shapes = pd.Series(shapely.to_wkt(shapely.normalize(frame.geometry.array), rounding_precision=4), frame.index)
    identity = np.where(frame["id"].notna() & frame["name"].notna(), frame["id"] + " " + frame["name"], shapes)
    frame = records.drop_superseded(frame, [pd.Series(identity)], reading).reset_index(drop=True)
    if rates:
        given = records.drop_superseded(records.stacked(rates, "faults"), ["id"], reading, _RATES[:1])
        frame = _with_rates(frame, given, reading)
    return _described(frame, reading)


def _with_rates(frame: pd.DataFrame, rates: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    if rates["id"].duplicated().any():
        raise InputError(f"the fault {rates['id'][rates['id'].duplicated()].iloc[0]} has two slip rates in one file")
    rates = rates.set_index("id")
    matched, spare = frame["id"].isin(rates.index), rates.index[~rates.index.isin(frame["id"])]
    if not matched.any():
        raise InputError("no slip rate has the FaultID of a fault section. The files are not of one model")
    for name in (*_RATES, "slip_rate_from"):
        frame[name] = frame[name].mask(matched, frame["id"].map(rates[name]))
    if len(spare):
        reading.reject("a slip rate without a fault section", count=len(spare), routine=True)
        reading.rows_kept -= len(spare)
        reading.warnings.append(f"Slip rates without a fault section were not used: FaultID {', '.join(spare[:10])}.")
    if lacking := int(frame[_RATES[0]].isna().sum()):
        reading.warnings.append(f"No slip rate is given for {lacking:,} of the {len(frame):,} faults.")
    return frame
