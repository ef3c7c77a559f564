"""The maps of a profile. Each cell is coloured by its value over the base case's mean of the cells that have any."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from searoom.analyses.traffic_risk_profile.details import Overview, Surveyed
from searoom.analyses.traffic_risk_profile.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.geo.grid import Grid
from searoom.geo.shoreline import unwrapped
from searoom.report.figures import GREY, INK, PURPLE, RED, SKY, WIDTH, new_figure
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page

_BREAKS = [0.1, 0.2, 0.5, 1, 2, 5, 10]
_RAMP = ListedColormap(colormaps["YlOrRd"](np.linspace(0.03, 1, len(_BREAKS) + 1)))
_SCALE = BoundaryNorm(_BREAKS, _RAMP.N, extend="both")
_TRAFFIC = ListedColormap(colormaps["Blues"](np.linspace(0.22, 1, 200)))
_SCALE_LABEL = "Multiple of the base case's mean cell"


class Atlas:
    def __init__(self, settings: Settings, outcome: Outcome, page: Page) -> None:
        self.settings, self.outcome, self.page = settings, outcome, page
        self.surveyed = outcome.read(Surveyed)
        self.grid = self.surveyed.grid
        if settings.area:
            self.extent = unwrapped(settings.area)
        else:
            cells = pd.concat([outcome.tables["cells"], outcome.layers["traffic"]])
            lon, lat = self.grid.corners(cells["column"], cells["row"]).T
            self.extent = extent_around(lon, lat, margin=0.05)
        west, south, east, north = self.extent
        self.shape = (north - south) / (east - west) / math.cos(math.radians((south + north) / 2))
        self.obstacles = outcome.layers.get("obstacles")

    def _kind(self, kind: str) -> Any:
        return [] if self.obstacles is None else list(self.obstacles.geometry[self.obstacles["kind"] == kind])

    def _map(self, width: float, axes: Any = None) -> Map:
        """The land that the model used, which need not be the report's own."""
        west, south, east, north = self.extent
        land = self._kind("land")
        if land and min(west, -east) > -170:
            wide = 3 * max(east - west, north - south)
            land = shapely.clip_by_rect(land, west - wide, south - wide, east + wide, north + wide)
        land = list(shapely.simplify(land, (north - south) / 1500))
        height = float(np.clip((width - 0.8) * self.shape, 0.4 * width, 6.0 if axes is None else 3.8))
        chart = Map(
            self.extent,
            self.page.units,
            shoreline=land or self.page.shoreline,
            height=height,
            width=width,
            axes=axes,
            shore_credit=self.surveyed.credit,
        )
        if axes is None:
            # Room for the key above.
            chart.figure.set_figheight(height + 1.4)
        for kind, label, colour in (("shoal", "Shoal", SKY), ("structure", "Structure", INK)):
            if shapes := self._kind(kind):
                edges = [shape.boundary if shape.area else shape for shape in shapes]
                chart.lines(edges, label if axes is None else None, color=colour, linewidth=0.9, zorder=4.2)
        return chart

    def _zones(self, chart: Map, shares: dict[str, float] | None, small: bool) -> None:
        land = shapely.union_all([shape for shape in self._kind("land") if shape.area])
        for index, zone in enumerate(
            self.outcome.layers["zones"].itertuples() if "zones" in self.outcome.layers else ()
        ):
            label = "Zone" if index == 0 and not small else None
            chart.lines(
                [zone.geometry.boundary.difference(land)],
                label,
                color=PURPLE,
                linewidth=0.5 if small else 0.7,
                linestyle="--",
                zorder=4.5,
            )
            percent = (shares or {}).get(zone.zone, 0)
            share = "" if shares is None else "<1 %" if 0 < percent < 1 else f"{percent:.0f} %"
            text, middle = share if small else f"{zone.zone}\n{share}".strip(), zone.geometry.representative_point()
            given = self.settings.zones.get(zone.zone)
            lon, lat = given.label if given and given.label else (middle.x, middle.y)
            chart.label(
                lon,
                lat,
                text,
                (0, 0),
                ha="center",
                va="center",
                size=7,
                weight="bold" if small else "normal",
                style="normal" if small else "italic",
            )
        for name, (lon, lat) in {} if small else self.settings.places.items():
            chart.label(
                lon, lat, name.upper(), (0, 0), ha="center", va="center", size=7, color="#6f6750", path_effects=[]
            )

    def _cells(self, chart: Map, grid: Grid, column: Any, row: Any, ratios: Any) -> None:
        shown = np.asarray(ratios) > 0
        corners = grid.corners(np.asarray(column)[shown], np.asarray(row)[shown])
        corners[..., 0] = chart.x(corners[..., 0])
        cells = PolyCollection(
            list(corners), array=np.asarray(ratios)[shown], cmap=_RAMP, norm=_SCALE, linewidths=0, zorder=3, alpha=0.92
        )
        chart.axes.add_collection(cells, autolim=False)
        # The coast is drawn again, since groundings lie on it.
        coast = [shape.boundary if shape.area else shape for shape in self._kind("land")]
        chart.lines(coast, color="#5d563f", linewidth=0.35, zorder=4)

    def _key(self, figure: Figure, axes: Any, artist: Any = None, label: str = _SCALE_LABEL) -> None:
        style: dict[str, Any] = {"ticks": _BREAKS, "format": "%g", "extendfrac": "auto"} if artist is None else {}
        bar = figure.colorbar(
            artist or ScalarMappable(_SCALE, _RAMP), ax=axes, location="top", shrink=0.55, aspect=32, pad=0.02, **style
        )
        bar.set_label(label, size=7.5)
        bar.ax.tick_params(labelsize=7.5)

    def traffic(self) -> Figure:
        chart, outcome = self._map(WIDTH), self.outcome
        density, squares = outcome.working["density"], replace(self.grid, size=self.surveyed.square)
        column, row = (density[name].to_numpy() for name in ("column", "row"))
        values = np.full((np.ptp(row) + 1, np.ptp(column) + 1), np.nan)
        area, unit = self.page.axis(squares.size**2 / 1e6, "km2", "")
        values[row - row.min(), column - column.min()] = density["all"] / self.surveyed.covered_days / area
        east, north = np.meshgrid(np.arange(column.min(), column.max() + 2), np.arange(row.min(), row.max() + 2))
        lon, lat = squares.degrees(squares.size * (east + 1j * north))
        # Where the land was opened to the traffic, what still lies on it is only legs that cut corners.
        above = 1.5 if self.settings.obstacles.open_where_sailed else 2.5
        low, high = np.nanquantile(values, [0.05, 0.995])
        mesh = chart.axes.pcolormesh(
            chart.x(lon), lat, values, cmap=_TRAFFIC, norm=LogNorm(min(low, high / 30), high), zorder=above
        )
        self._key(chart.figure, chart.axes, mesh, f"Hours under way a day, per {unit.strip(' ()')}")
        if not outcome.read(Overview).all_in_focus:
            routes = outcome.working["routes"].sort_values(["vessel", "tick"])
            breaks = np.flatnonzero((routes["vessel"].diff() != 0) | (routes["tick"].diff() != 1))
            lines = np.split(routes[["lon", "lat"]].to_numpy(), breaks[1:])
            chart.lines(lines, "Routes of focus vessels (a sample)", color=RED, linewidth=0.6, alpha=0.7, zorder=3.5)
        self._zones(chart, None, small=False)
        return chart.finish()

    def single(self, grid: Grid, column: Any, row: Any, ratios: Any, shares: dict[str, float] | None) -> Figure:
        chart = self._map(WIDTH)
        self._cells(chart, grid, column, row, ratios)
        self._zones(chart, shares, small=False)
        self._key(chart.figure, chart.axes)
        return chart.finish()

    def side_by_side(self, panels: list[tuple[str, Grid, Any, Any, Any, dict[str, float] | None]]) -> Figure:
        """Each panel is a title, and then the arguments of `single`."""
        width = WIDTH / 2 + 0.45
        figure, both = new_figure(
            1, 2, height=float(np.clip((width - 0.8) * self.shape, 0.4 * width, 3.8)) + 1.25, sharey=True
        )
        for axes, (title, *cells, shares) in zip(both, panels, strict=True):
            chart = self._map(width, axes)
            self._cells(chart, *cells)
            self._zones(chart, shares, small=True)
            chart.finish()
            figure.supxlabel(axes.get_xlabel(), size=6.5, color=GREY, x=0.99, ha="right")
            axes.set(xlabel="", title=title)
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        self._key(figure, both)
        return figure
