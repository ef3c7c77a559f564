"""A model of IALA's IWRAP Mk II, as XML: its legs, traffic, lanes, routes, areas and factors, in SI units."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from searoom.errors import InputError
from searoom.models.constants import KNOT
from searoom.models.waterways.network import AT_WAYPOINTS, LENGTH_BAND
from searoom.readers.base import Dataset, Reading
from searoom.readers.options import TextOptions
from searoom.readers.xml import read_xml

_HOUR = 3600.0
_WAYS = (("first_to_last", "last"), ("last_to_first", "first"))
# Each accident's name within the attributes of causation factors.
_ACCIDENTS = {"head_on": "headon", "overtaking": "overtaking"} | {
    f"{kind}_{cause}": kind + ending
    for kind in ("grounding", "allision")
    for cause, ending in (("direct", ""), ("missed_turn", "_no_turn"), ("drift", "_drifting"))
}
# Our name: the element, its attribute, the factor to SI units, and the greatest value.
_PARAMETERS = {
    f"causation.{ours}": ("global_settings/causation_factors", f"p_{theirs}_causation", 1, 1)
    for ours, theirs in (_ACCIDENTS | {name: name for name in AT_WAYPOINTS}).items()
} | {
    "check_interval": ("global_settings/misc", "meantime_between_checks", 1, math.inf),
    "passenger_reduction": ("global_settings/misc", "passengership_reductionfactor", 1, math.inf),
    "fast_ferry_reduction": ("global_settings/misc", "fastferry_reduction_factor", 1, math.inf),
    "drift.blackout_rate": ("drifting", "blackout_other", 1, math.inf),
    "drift.passenger_blackout_rate": ("drifting", "blackout_roro_passenger", 1, math.inf),
    "drift.speed": ("drifting", "drift_speed", KNOT, math.inf),
    "drift.anchor_probability": ("drifting", "anchor_probability", 1, 1),
    "drift.anchor_depth": ("drifting", "max_anchor_depth", 1, math.inf),
    "drift.anchor_distance": ("drifting", "min_anchor_dist_from_ground", 1, math.inf),
}
_NEVER_ZERO = ("check_interval", "passenger_reduction", "fast_ferry_reduction", "drift.speed")
# What IWRAP can take into account and searoom does not: the element, a pattern of attributes, and their idle values.
_NOT_MODELLED = (
    (".", "seasons|calc_squat|grounding_safety_margin", ("0", "false")),
    (".//shiptype", "grounding_safety_margin", ("-1", "0")),
    (".//category", "p_ballast", ("0",)),
    (".//manoeuvring_aspects_leg", "aton_reduction_factor", ("0", "1")),
    (".//mixed_dist", "scale", ("1",)),
    ("areas/area_polygon", "causationReductionFactor|is_line", ("0", "1", "false")),
    ("legs/leg", "use_drift_direction|use_drift_param", ("0", "false")),
    ("drifting/drift_directions", r"angle_maxdist_\d+", ("0",)),
)
_COLUMNS = {
    "lanes": ["flow", "weight", "centre_m", "spread_m", "uniform"],
    "ships": [
        "flow",
        "ship_type",
        "band",
        "transits_per_yr",
        "speed_m_s",
        "length_m",
        "beam_m",
        "draught_m",
        "air_draught_m",
        "reduction",
    ],
}


def _key(guid: str | None) -> str:
    return (guid or "").strip().strip("{}").casefold()


def _names(elements: list[Any], noun: str) -> list[str]:
    """IWRAP lets names repeat."""
    names: list[str] = []
    for number, element in enumerate(elements, 1):
        name = given = element.get("name", "").strip() or f"{noun} {number}"
        copy = 1
        while name in names:
            name = f"{given} ({(copy := copy + 1)})"
        names.append(name)
    return names


class _File:
    def __init__(self, path: Path, options: TextOptions) -> None:
        self.path, self.reading = path, Reading("IWRAP Mk II XML")
        self.root: Any = read_xml(path, options.encoding)
        if self.root.tag != "riskmodel":
            raise self.error(self.root, "this is not an IWRAP model, whose root is <riskmodel>")
        self._by_guid = {(each.tag, _key(each.get("guid"))): each for each in self.root.iter() if each.get("guid")}

    def error(self, element: Any, message: str) -> InputError:
        name = f" '{element.get('name')}'" if element.get("name") else ""
        return InputError(f"<{element.tag}>{name}: {message}", file=self.path, line=element.line)

    def number(
        self, element: Any, name: str, default: float | None = None, least: float = 0, most: float = math.inf
    ) -> float:
        if not (text := element.get(name, "").strip()):
            if default is None:
                raise self.error(element, f"the attribute {name} is missing")
            return default
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(element, f"{name} is '{text[:40]}', which is not a number")
        if not least <= value <= most:
            bound = f"at least {least:g}" if value < least else f"at most {most:g}"
            raise self.error(element, f"{name} is {text}, but must be {bound}")
        return value

    def given(self, element: Any, name: str, otherwise: float = math.nan) -> float:
        """For the attributes in which 0 means that nothing was entered."""
        return otherwise if element is None else self.number(element, name, 0) or otherwise

    def linked(self, element: Any, name: str, tag: str, *, needed: bool = True) -> Any:
        if not (key := _key(element.get(name))).strip("0-") and not needed:
            return None
        if (tag, key) not in self._by_guid:
            raise self.error(element, f"{name} names no <{tag}> of this file")
        return self._by_guid[tag, key]

    def position(self, element: Any, lon: str, lat: str) -> tuple[float, float]:
        return self.number(element, lon, None, -180, 180), self.number(element, lat, None, -90, 90)

    def classes(self, table: Any) -> Iterator[tuple[Any, ...]]:
        if table is None or table.get("dont_use", "").lower() in ("true", "1"):
            return
        scale = self.number(self.root, "trafficAdjustmentFactor", 1) * self.number(table, "adjustment_factor", 1)
        for kind in table.iterfind("shiptypes/shiptype"):
            for each in kind.iterfind("categories/category"):
                if not (transits := scale * self.number(kind, "freq_adjustment", 1) * self.number(each, "freq", 0)):
                    continue
                if not (band := re.fullmatch(r"\s*(\d+)\s*-\s*(\d*)\s*", each.get("name", ""))):
                    raise self.error(each, "the name must be a band of lengths, such as 100-125")
                length = (int(band[1]) + float(band[2] or int(band[1]) + LENGTH_BAND)) / 2
                sizes = [self.given(each, name) for name in ("width", "draught", "height_1")]
                reduction = math.prod(self.given(owner, "causation_reduction_factor", 1) for owner in (kind, each))
                speed = KNOT * (self.given(each, "speed", 0) or self._usual_speed(kind, each))
                yield kind.get("name", "Other ship"), band[0], transits, speed, length, *sizes, reduction

    def _usual_speed(self, kind: Any, category: Any) -> float:
        alike = [
            (self.given(each, "speed", 0), self.number(each, "freq", 0))
            for other in self.root.iter("shiptype")
            for each in other.iter("category")
            if (other.get("name"), each.get("name")) == (kind.get("name"), category.get("name"))
        ]
        if not (known := [pair for pair in alike if all(pair)]):
            raise self.error(category, f"{kind.get('name')} of this length has no speed, here or in any other table")
        self.warn(
            f"{kind.get('name')} of {category.get('name')} m lacks a speed in one table, and takes the others' mean"
        )
        speeds, transits = zip(*known, strict=True)
        return float(np.average(speeds, weights=transits))

    def warn(self, text: str) -> None:
        if text not in self.reading.warnings:
            self.reading.warnings.append(text)

    def lane(self, aspects: Any) -> list[tuple[float, float, float, bool]]:
        parts = []
        for item in () if aspects is None else aspects.iterfind("mixed_dist/mixed_dist_item"):
            if (shape := item.get("type", "")).casefold() not in ("normal", "uniform"):
                raise self.error(item, f"a lane of type '{shape}' is not supported. Use Normal and Uniform parts")
            one, other = (self.number(item, name, least=-math.inf) for name in ("param_0", "param_1"))
            uniform = shape.casefold() == "uniform"
            centre, spread = ((one + other) / 2, (other - one) / 2) if uniform else (one, other)
            if weight := self.number(item, "weight", 1):
                if spread <= 0:
                    raise self.error(item, "the lane's standard deviation or width must be more than zero")
                parts.append((weight, centre, spread, uniform))
        return [(weight / sum(part[0] for part in parts), *rest) for weight, *rest in parts]


def _flows(file: _File, legs: list[Any]) -> dict[str, pd.DataFrame]:
    flows, rows = [], dict[str, list[tuple[Any, ...]]](lanes=[], ships=[])
    for flow, (leg, way, end) in enumerate((leg, *way) for leg in legs for way in _WAYS):
        table = file.linked(leg, f"traffic_distribution_{way}_guid", "traffic_distribution", needed=False)
        aspects = file.linked(leg, f"man_aspects_{way}_guid", "manoeuvring_aspects_leg", needed=False)
        classes, lane = list(file.classes(table)), file.lane(aspects)
        if classes and not lane:
            raise file.error(leg, f"it has traffic from {way.replace('_', ' ')}, but no lateral distribution")
        rows["ships"] += [(flow, *row) for row in classes]
        rows["lanes"] += [(flow, *row) for row in lane]
        width = file.number(leg, "max_width_powered", 0, -math.inf)
        flows.append(
            {
                "extension_m": file.number(leg, f"max_extension_{end}", None if classes else 0),
                "check_interval_s": file.given(aspects, "grounding_check_time"),
                "powered_width_m": width if width > 0 else math.inf,
            }
            | {
                ours: file.given(aspects, theirs + ("_rf" if "_" in theirs else "_causation_rf"), 1)
                for ours, theirs in _ACCIDENTS.items()
            }
        )
    return {"flows": pd.DataFrame(flows)} | {name: pd.DataFrame(rows[name], columns=_COLUMNS[name]) for name in rows}


def _routes(file: _File, waypoints: list[Any], legs: list[Any], ends: list[list[int]]) -> pd.DataFrame:
    rows = []
    for place, waypoint in enumerate(waypoints):
        shares: Counter[int] = Counter()
        for route in waypoint.iterfind("leg_leg_distributions/leg_leg_distribution"):
            one, other = (legs.index(file.linked(route, f"{side}_leg_uid", "leg")) for side in ("from", "to"))
            if place not in ends[one] or place not in ends[other]:
                raise file.error(route, f"one of its legs does not end at the waypoint '{waypoint.get('name')}'")
            share = file.number(route, "fraction", most=1)
            rows.append((2 * one + (ends[one][0] == place), 2 * other + (ends[other][1] == place), share))
            shares[one] += share  # type: ignore[assignment]
        if max(shares.values(), default=0) > 1.011:
            raise file.error(waypoint, f"the fractions that leave one leg add up to {max(shares.values()):g}")
        if not shares and sum(place in pair for pair in ends) > 1:
            file.warn(
                f"the waypoint '{waypoint.get('name')}' joins legs but has no routes, so no collisions count there"
            )
    return pd.DataFrame(rows, columns=["arriving", "leaving", "share"])


def _areas(file: _File) -> gpd.GeoDataFrame:
    rows, shapes = [], []
    for number, area in enumerate(file.root.iterfind("areas/area_polygon"), 1):
        if (kind := area.get("type", "0").strip()) not in ("0", "1"):
            raise file.error(area, f"an area of type '{kind}' is not supported. 0 is a depth area and 1 a structure")
        points = [file.position(item, "lon", "lat") for item in area.iterfind("polygon/item")]
        depth = file.number(area, "depth", least=-math.inf)
        if len(set(points)) < 3:
            file.reading.reject("an area has fewer than three corners", [area.line])
            file.warn("areas with fewer than three corners are left out")
            continue
        level = (0 if depth == -1 else max(-depth, 0)) if kind == "1" else depth if depth > 0 else -math.inf
        rows.append((area.get("name") or f"area {number}", kind == "1", level))
        shapes.append(shapely.Polygon(points))
    frame = pd.DataFrame(rows, columns=["name", "structure", "level_m"]).astype({"structure": bool, "level_m": float})
    return gpd.GeoDataFrame(frame, geometry=shapes, crs=4326)


def _parameters(file: _File) -> pd.DataFrame:
    found = {}
    for name, (path, attribute, scale, most) in _PARAMETERS.items():
        if (element := file.root.find(path)) is not None and element.get(attribute):
            found[name] = scale * file.number(element, attribute, None, 1e-9 if name in _NEVER_ZERO else 0, most)
    if (rose := file.root.find("drifting/drift_directions")) is not None:
        weights = {f"from.{bearing}": file.number(rose, f"angle_{bearing}", 0) for bearing in range(0, 360, 45)}
        if not any(weights.values()):
            raise file.error(rose, "every direction has a weight of zero")
        found |= weights
    if (repair := file.root.find("drifting/repair_time")) is not None:
        if (family := repair.get("type", "").casefold()) not in ("lognormal", "weibull"):
            raise file.error(repair, f"the type '{repair.get('type')}' is not supported. Use Lognormal or Weibull")
        first, second = (file.number(repair, name, least=1e-9) for name in ("param_0", "param_1"))
        found["repair.least"] = _HOUR * file.number(repair, "param_2", 0)
        if family == "weibull":
            found |= {"repair.scale": _HOUR * first, "repair.shape": second}
        else:
            found |= {"drift.repair_mean": _HOUR * first, "drift.repair_sd": _HOUR * second}
    return pd.DataFrame({"name": pd.Series(list(found), dtype="str"), "value": np.array(list(found.values()), float)})


def _warn_of_the_rest(file: _File) -> None:
    ignored = {
        re.sub(r"_\d+$", "", name): None
        for path, pattern, idle in _NOT_MODELLED
        for element in file.root.iterfind(path)
        for name, value in element.items()
        if re.fullmatch(pattern, name) and re.sub(r"\.0*$", "", value.strip().lower()) not in ("", *idle)
    } | {name: None for name in ("traffic_areas", "tug_boats") if file.root.find(f"{name}/*") is not None}
    if file.root.find("bridges/*") is not None and file.root.find("areas/area_polygon[@type='1']") is None:
        ignored["bridges (which have no structure areas)"] = None
    if ignored:
        file.warn(f"the model sets {', '.join(ignored)}, which the calculation leaves out")


def read(path: Path, options: TextOptions) -> Dataset:
    file = _File(path, options)
    waypoints, legs = file.root.findall("waypoints/waypoint"), file.root.findall("legs/leg")
    if not legs:
        raise file.error(file.root, "the model has no legs")
    places = [file.position(each, "longitude", "latitude") for each in waypoints]
    ends = [
        [waypoints.index(file.linked(leg, f"{end}_waypoint_guid", "waypoint")) for end in ("first", "last")]
        for leg in legs
    ]
    for leg, (first, last) in zip(legs, ends, strict=True):
        if places[first] == places[last]:
            raise file.error(leg, "its two waypoints are at the same place")
    reductions = {name: [file.given(each, f"{name}_causation_rf", 1) for each in waypoints] for name in AT_WAYPOINTS}
    tables = {
        "legs": pd.DataFrame(ends, columns=["first", "last"]).assign(name=_names(legs, "leg")),
        "waypoints": pd.DataFrame(places, columns=["lon_deg", "lat_deg"]).assign(
            name=_names(waypoints, "waypoint"), **reductions
        ),
        **_flows(file, legs),
        "routes": _routes(file, waypoints, legs, ends),
        "areas": _areas(file),
        "parameters": _parameters(file),
    }
    _warn_of_the_rest(file)
    reading, structures = file.reading, int(tables["areas"]["structure"].sum())
    reading.rows_kept = len(legs) + len(waypoints) + len(tables["areas"])
    reading.rows_read = reading.rows_kept + sum(reading.rejected.values())
    reading.facts = {name: len(tables[name]) for name in ("waypoints", "legs", "routes")}
    reading.facts |= {"depth_areas": len(tables["areas"]) - structures, "structures": structures}
    return Dataset(tables, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    if len(datasets) > 1:
        raise InputError(f"an IWRAP source is one model, but this one has {len(datasets)} files")
    return datasets[0]
