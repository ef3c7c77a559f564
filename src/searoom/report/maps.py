"""A map in the manner of a chart, on which a section draws in longitude and latitude."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator

from searoom import units as unit_table
from searoom.geo import shoreline as shore
from searoom.geo.shoreline import Extent
from searoom.report.figures import BLUE, GREY, INK, WIDTH, legend_below, new_figure, short
from searoom.report.numbers import System, number

_WATER, _LAND, _COAST = "#e9f3f9", "#f2ead3", "#8d8468"
_METRES_PER_DEGREE = 111_195.0
_HALO = [withStroke(linewidth=2.2, foreground="white")]
# Inches that the tick labels take from the figure's width.
_MARGIN = 0.8


def extent_around(lon: Any, lat: Any, margin: float = 0.15, least_m: float = 1000.0) -> Extent:
    """The extent that holds these points the short way round, with a margin, and at least `least_m` across."""
    lon, lat = np.ravel(np.asarray(lon, dtype=float)), np.ravel(np.asarray(lat, dtype=float))
    known = np.isfinite(lon) & np.isfinite(lat)
    lon, lat = np.sort((lon[known] + 180) % 360 - 180), lat[known]
    gaps = np.diff(lon, append=lon[0] + 360)
    span, middle = 360 - gaps.max(), (lat.min() + lat.max()) / 2
    centre = lon[(gaps.argmax() + 1) % len(lon)] + span / 2
    least = least_m / _METRES_PER_DEGREE / 2
    across = min(max(span * (0.5 + margin), least / _shrink(middle)), 180)
    up = max(np.ptp(lat) * (0.5 + margin), least)
    return float(centre - across), float(max(middle - up, -90)), float(centre + across), float(min(middle + up, 90))


def _shrink(lat: float) -> float:
    return max(math.cos(math.radians(lat)), 0.05)


def _degrees(value: float, sides: str) -> str:
    value = round(float(value), 6)
    return f"{abs(value):.8g}°{'' if abs(value) in (0, 180) else sides[value < 0]}"


def _geometries(given: Any) -> list[Any]:
    return [given] if isinstance(given, shapely.Geometry) else list(getattr(given, "geometry", given))


class Map:
    """`shoreline` is True for the installed one, False for a synthetic place, or the user's own land or coast geometry.

    The extent is widened to fill the frame. Style keywords go to matplotlib; `label` enters the legend. For one panel
    of a figure, give its `axes` and `width`. `shore_credit` replaces the line that says where the shoreline is from.
    """

    def __init__(
        self,
        extent: Extent,
        units: System = "si",
        *,
        shoreline: Any = True,
        height: float = 4.4,
        credit: str = "",
        width: float = WIDTH,
        axes: Any = None,
        shore_credit: str = "",
    ) -> None:
        self.units, self._height = units, height
        self.axes = new_figure(height=height + 0.8)[1] if axes is None else axes
        self.figure: Figure = self.axes.figure
        west, south, east, north = shore.unwrapped(extent)
        self._centre, middle = (west + east) / 2, (south + north) / 2
        self._shrink = _shrink(middle)
        shape = (width - _MARGIN) / height / self._shrink
        up = max(north - south, (east - west) / shape, 1e-4) / 2
        across = min(up * shape, 180)
        self.extent = (self._centre - across, max(middle - up, -90), self._centre + across, min(middle + up, 90))
        self.axes.set_facecolor(_WATER)
        drawn = self._draw_shore(shoreline)
        self._credits = [shore_credit or drawn, credit]

    def x(self, lon: Any) -> Any:
        """Longitudes as `axes` takes them, unbroken across the antimeridian."""
        return (np.asarray(lon, dtype=float) - self._centre + 180) % 360 - 180 + self._centre

    def points(self, lon: Any, lat: Any, label: str | None = None, **style: Any) -> Any:
        style = {"s": 22, "zorder": 5, "linewidths": 0.5} | style
        return self.axes.scatter(self.x(lon), lat, label=label, **style)

    def line(self, lon: Any, lat: Any, label: str | None = None, **style: Any) -> None:
        self.axes.plot(*self._unbroken(np.column_stack([lon, lat])).T, label=label, **{"zorder": 4} | style)

    def lines(self, lines: Any, label: str | None = None, **style: Any) -> LineCollection:
        """Many lines: shapely geometries, a GeoDataFrame, or arrays of (lon, lat) rows."""
        paths = []
        for line in _geometries(lines):
            is_geometry = isinstance(line, shapely.Geometry)
            paths += [shapely.get_coordinates(part) for part in shapely.get_parts(line)] if is_geometry else [line]
        colour = {} if style.keys() & {"colors", "array"} else {"color": BLUE}
        style = {"zorder": 3} | colour | style
        collection = LineCollection([self._unbroken(path) for path in paths if len(path)], label=label, **style)
        self.axes.add_collection(collection, autolim=False)
        return collection

    def polygons(self, polygons: Any, label: str | None = None, **style: Any) -> None:
        """Shapely geometries or a GeoDataFrame."""
        parts = [part for geometry in _geometries(polygons) for part in shore.polygons(geometry)]
        colour = {} if "color" in style else {"facecolor": BLUE, "edgecolor": INK}
        self._fill(parts, self._unbroken, label=label, **{"alpha": 0.45, "zorder": 3} | colour | style)

    def grid(self, lon_edges: Any, lat_edges: Any, values: Any, label: str, *, log: bool = False, **style: Any) -> None:
        """Values by (row of latitude, column of longitude), with a colour bar. NaN, and 0 on a log scale, are clear."""
        values = np.ma.masked_invalid(np.asarray(values, dtype=float))
        values = np.ma.masked_less_equal(values, 0) if log else values
        if not values.count():
            return
        x = np.unwrap(np.asarray(lon_edges, dtype=float), period=360)
        norm = (LogNorm if log else Normalize)(style.pop("vmin", None), style.pop("vmax", None))
        style = {"zorder": 1.5, "cmap": "viridis_r", "norm": norm} | style
        self.colour_bar(self.axes.pcolormesh(x + self.x(x.mean()) - x.mean(), lat_edges, values, **style), label)

    def colour_bar(self, artist: Any, label: str) -> None:
        self.figure.colorbar(artist, ax=self.axes, label=label, shrink=0.7, pad=0.02)

    def label(self, lon: float, lat: float, text: str, offset: tuple[float, float] = (5, 5), **style: Any) -> None:
        style = {"size": 7.5, "zorder": 7, "path_effects": _HALO} | style
        place = (float(self.x(lon)), lat)
        self.axes.annotate(short(text), place, offset, textcoords="offset points", **style).set_in_layout(False)

    def labels(self, lon: Any, lat: Any, texts: Iterable[str]) -> None:
        """Labels placed clear of each other, of their points and of the frame. One that cannot fit is left out."""
        west, south, east, north = self.extent
        # In points, with room left for a colour bar.
        width = (WIDTH - _MARGIN - 0.8 * (len(self.figure.axes) - 1)) * 72
        scale = min(width / (east - west) / self._shrink, self._height * 72 / (north - south))
        frame = shapely.box(0, 0, (east - west) * self._shrink * scale, (north - south) * scale)
        lon, lat = np.asarray(lon, dtype=float), np.asarray(lat, dtype=float)
        xs, ys = (self.x(lon) - west) * self._shrink * scale, (lat - south) * scale
        taken = list(shapely.box(xs - 2.5, ys - 2.5, xs + 2.5, ys + 2.5))
        for index, text in enumerate(texts):
            wide, high = 4.6 * len(short(text)), 9
            beside, above = (5, -5 - wide), (4, -4 - high)
            offsets = [(dx, dy) for dy in (*above, -high / 2) for dx in beside]
            for dx, dy in offsets + [(-wide / 2, dy) for dy in above]:
                box = shapely.box(xs[index] + dx, ys[index] + dy, xs[index] + dx + wide, ys[index] + dy + high)
                if frame.contains(box) and not shapely.intersects(box, taken).any():
                    taken.append(box)
                    self.label(lon[index], lat[index], text, (dx + wide / 2, dy), ha="center", va="bottom")
                    break

    def finish(self) -> Figure:
        """Add the graticule, scale bar, north arrow, legend and credit."""
        axes, (west, south, east, north) = self.axes, self.extent
        axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / self._shrink, axisbelow=False)
        axes.spines[:].set(visible=True, color=INK)
        axes.grid(color=GREY, alpha=0.25, linewidth=0.4)
        axes.tick_params(labelsize=7.5)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: _degrees((lon + 180) % 360 - 180, "EW")))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda lat, _: _degrees(lat, "NS")))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        arrow = {"arrowstyle": "<|-", "color": INK}
        place = {"xycoords": "axes fraction", "ha": "center", "weight": "bold", "zorder": 8, "path_effects": _HALO}
        axes.annotate("", (0.955, 0.83), (0.955, 0.93), arrowprops=arrow, **place)
        axes.annotate("N", (0.955, 0.935), **place)
        self._scale_bar()
        axes.set_xlabel("\n".join(filter(None, self._credits)), size=6.5, color=GREY, loc="right")
        legend_below(self.figure)
        return self.figure

    def _unbroken(self, points: Any) -> np.ndarray:
        points = np.array(points, dtype=float)
        known = np.isfinite(points[:, 0])
        if known.any():
            lon = np.unwrap(points[known, 0], period=360)
            points[known, 0] = lon + self.x(lon.mean()) - lon.mean()
        return points

    def _fill(self, polygons: Iterable[shapely.Polygon], place: Any, **style: Any) -> None:
        oriented = map(shapely.geometry.polygon.orient, polygons)
        rings = [ring for polygon in oriented for ring in (polygon.exterior, *polygon.interiors)]
        if rings:
            path = Path.make_compound_path(*(Path(place(ring.coords), closed=True) for ring in rings))
            # add_patch would walk every segment to find limits that are set anyway.
            self.axes.add_artist(PathPatch(path, **{"linewidth": 0.5} | style))

    def _draw_shore(self, shoreline: Any) -> str:
        if shoreline is False or shoreline is None:
            return "Synthetic place: no real shoreline is drawn."
        style = {"facecolor": _LAND, "edgecolor": _COAST, "zorder": 2}
        if shoreline is not True:
            geometries = _geometries(shoreline)
            self._fill([part for each in geometries for part in shore.polygons(each)], self._unbroken, **style)
            coasts = [each for each in geometries if shapely.get_dimensions(each) == 1]
            self.lines(coasts, color=_COAST, linewidth=0.7, zorder=2)
            return "Shoreline: the study's own layer. Not for navigation."
        west, south, east, north = self.extent
        pixel = (north - south) / 1200
        beyond = (west - 9 * pixel, south - 9 * pixel, east + 9 * pixel, north + 9 * pixel)
        resolution = shore.resolution_for(self.extent)
        parts = [part for part in shore.polygons(shore.land(beyond, resolution)) if part.area > 4 * pixel**2]
        self._fill(shapely.simplify(parts, pixel), np.asarray, **style)
        return shore.credit(resolution)

    def _scale_bar(self) -> None:
        west, _, east, _ = self.extent
        width_m = (east - west) * self._shrink * _METRES_PER_DEGREE
        small, large = ("ft", "mi") if self.units == "us" else ("m", "km")
        unit = large if width_m / 4 >= unit_table.factor(large, "m") else small
        room = width_m / 4 * unit_table.factor("m", unit)
        decade = 10.0 ** math.floor(math.log10(room))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= room)
        share, place = length / room / 4, {"transform": self.axes.transAxes, "zorder": 8}
        for end, colour, thickness in ((share, INK, 4.0), (share / 2, "white", 2.4)):
            start = 0.04 if colour == INK else 0.042
            self.axes.plot([start, 0.04 + end], [0.05] * 2, color=colour, lw=thickness, solid_capstyle="butt", **place)
        text = f"{number(length)} {unit}" + (" at mid-latitude" if east - west > 20 else "")
        self.axes.text(0.04 + share / 2, 0.07, text, ha="center", size=7.5, path_effects=_HALO, **place)
