"""A bridge's piers and the depths at them, from NOAA's electronic charts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from searoom.geo.boxes import Box, widen
from searoom.geo.projection import LocalProjection
from searoom.services import arcgis, client, noaa_enc
from searoom.starting.draft import rounded_out
from searoom.starting.inventory import Structure
from searoom.starting.pylons import Row, find_row, reach

_PYLONS = ("Pylon_Bridge_Support_area", "Pylon_Bridge_Support_point")
_DECKS = ("Bridge_area", "Bridge_line")
_DEPTHS, _DREDGED = "Depth_Area", "Dredged_Area"
# For a server that does not list its layers.
_HARBOUR_NUMBERS = {"pylon_bridge_support_area": 149, "bridge_area": 141, "depth_area": 227}
# Metres. A pier is a hole in the depth areas, and a ship's bow overhangs, so the water beside it counts.
_BESIDE = 30.0
_SEARCHED_BEYOND, _LONGEST_SEARCH = 400.0, 45_000.0
# Where the inventory gives none, these serve to search the chart. They enter no study.
_SEARCH_LENGTH, _SEARCH_WIDTH = 1_000.0, 20.0
_GATE_BEYOND = 1_000.0


class Chart:
    """The charts' layers, found by name at each scale."""

    def __init__(self) -> None:
        self._numbers: dict[str, dict[str, int]] = {}

    def layers(self, scale: str, area: Box, names: tuple[str, ...]) -> dict[str, list[dict[str, Any]]]:
        server = f"{noaa_enc.BASE}/enc_{scale}/MapServer"
        if scale not in self._numbers:
            self._numbers[scale] = _listed(server) or (_HARBOUR_NUMBERS if scale == "harbour" else {})
        numbers = {name: self._numbers[scale].get(name.lower()) for name in names}
        box = rounded_out(area)
        return {name: arcgis.features(f"{server}/{at}", box) for name, at in numbers.items() if at is not None}


def _listed(server: str) -> dict[str, int]:
    try:
        layers = client.records_of(client.fetch_json(f"{server}?f=json"), "layers")
    except client.ServiceError as error:
        # Any other failure must not pass for a chart without pylons.
        if error.status != 404 and "not found" not in str(error).lower():
            raise
        return {}
    # The service writes Harbor.Depth_Area.
    return {each["name"].rpartition(".")[2].lower(): int(each["id"]) for each in layers if not each.get("subLayerIds")}


@dataclass(frozen=True)
class Charted:
    row: Row
    projection: LocalProjection

    def degrees(self, place: complex) -> tuple[float, float]:
        lon, lat = self.projection.to_degrees(place.real, place.imag)
        return round(float(lon), 6), round(float(lat), 6)

    def main_span(self, longest: float | None) -> tuple[float, float]:
        """The middle of the gap between piers that is most like the inventory's longest span."""
        centres = np.array([pier.centre for pier in self.row.piers])
        if len(centres) == 1:
            return self.degrees(centres[0])
        gaps = np.abs(np.diff(centres))
        at = int(np.abs(gaps - (longest or gaps.max())).argmin())
        return self.degrees(centres[at : at + 2].mean())

    def lone_gate(self) -> tuple[tuple[float, float], tuple[float, float]] | None:
        """A gate runs through the piers by itself, unless there is only one."""
        centre, half = self.row.piers[0].centre, _GATE_BEYOND * self.row.direction
        return (self.degrees(centre - half), self.degrees(centre + half)) if len(self.row.piers) == 1 else None


def _shape(feature: dict[str, Any], projection: LocalProjection) -> shapely.Geometry:
    shape = shapely.geometry.shape(feature["geometry"]) if feature.get("geometry") else shapely.Point()
    return shapely.make_valid(shapely.transform(shape, lambda at: np.column_stack(projection.to_metres(*at.T))))


def _shapes(layers: dict[str, list[dict[str, Any]]], names: tuple[str, ...], projection: LocalProjection) -> list[Any]:
    shapes = (_shape(feature, projection) for name in names for feature in layers.get(name, []))
    return [shape for shape in shapes if not shape.is_empty]


def charted_piers(chart: Chart, bridge: Structure) -> Charted:
    """From the scale that shows most of them, since a finer chart may cover only a part of the bridge."""
    assert bridge.position is not None
    length, projection = min(bridge.length or _SEARCH_LENGTH, _LONGEST_SEARCH), LocalProjection(*bridge.position)
    area, best = widen((*bridge.position, *bridge.position), reach(length) + _SEARCHED_BEYOND), Row([])
    for scale in noaa_enc.SCALES:
        if best.piers and scale not in ("berthing", "harbour"):
            break
        pylons = _shapes(chart.layers(scale, area, _PYLONS), _PYLONS, projection)
        decks = _shapes(chart.layers(scale, area, _DECKS), _DECKS, projection) if pylons else []
        row = find_row(pylons, decks, length, bridge.width or _SEARCH_WIDTH, bridge.longest_span)
        best = row if len(row.piers) > len(best.piers) else best
    return Charted(best, projection)


def _deepest(feature: dict[str, Any], dredged: bool) -> float:
    """DRVAL2, the deep end of the range. A dredged area mostly has only the depth to which it is kept."""
    values = {name.upper(): value for name, value in (feature.get("properties") or {}).items()}
    stated = [values.get(name) for name in (("DRVAL2", "DRVAL1") if dredged else ("DRVAL2",))]
    return next((float(value) for value in stated if value not in (None, "") and abs(float(value)) < 9000), np.nan)


def charted_depths(chart: Chart, charted: Charted) -> np.ndarray:
    """Metres below chart datum at each pier, from the finest scale that has water there. NaN where it is unknown."""
    piers = charted.row.piers
    depths, settled = np.full(len(piers), np.nan), np.zeros(len(piers), bool)
    lon, lat = charted.projection.to_degrees(*shapely.get_coordinates([pier.outline for pier in piers]).T)
    area = widen((lon.min(), lat.min(), lon.max(), lat.max()), 2 * _BESIDE)
    for scale in noaa_enc.SCALES:
        if settled.all():
            break
        layers = chart.layers(scale, area, (_DEPTHS, _DREDGED))
        found = [(feature, name == _DREDGED) for name, features in layers.items() for feature in features]
        shapes = np.array([_shape(feature, charted.projection) for feature, _ in found], object)
        values = np.array([_deepest(*each) for each in found])
        for at in np.flatnonzero(~settled) if found else []:
            if (beside := shapely.dwithin(shapes, piers[at].outline, _BESIDE)).any():
                # One area of unknown depth makes the greatest unknown.
                depths[at], settled[at] = values[beside].max(), True
    return depths
