"""The maps and figures of a network of legs."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from searoom.analyses.waterway_legs.details import Basis, Places, Surveyed
from searoom.evaluation.outcome import Outcome
from searoom.models.waterways.lanes import Part
from searoom.report.figures import BLUE, GREY, INK, ORANGE, SKY, legend_below, new_figure, short
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page

_RISK = ListedColormap(colormaps["YlOrRd"](np.linspace(0.15, 1, 200)))
_TRAFFIC = ListedColormap(colormaps["Blues"](np.linspace(0.25, 1, 200)))
_CHANGE = colormaps["RdBu_r"]
_MOST_LABELS, _MOST_LANES = 12, 6
# The colours of a map span this ratio.
_RANGE = 1000


class Atlas:
    def __init__(self, outcome: Outcome, page: Page) -> None:
        self.outcome, self.page, self.places = outcome, page, outcome.read(Places)
        self.hazards = outcome.layers.get("hazards")

    def _kind(self, kind: str, deepest: float = np.inf) -> list[Any]:
        if self.hazards is None:
            return []
        return list(self.hazards.geometry[(self.hazards["kind"] == kind) & ~(self.hazards["level_m"] > deepest)])

    def _map(self, places: Places) -> Map:
        """With the land that the model used, which need not be the report's own."""
        lon, lat = places.waypoint_places.T
        west, south, east, north = extent = extent_around(lon, lat, margin=0.12)
        shape = (north - south) / (east - west) / np.cos(np.radians(lat.mean()))
        fine = (north - south) / 1500
        land = list(shapely.simplify(self._kind("land"), fine))
        credit = self.outcome.read(Basis).shore_credit if land else ""
        chart = Map(
            extent,
            self.page.units,
            shoreline=land or self.page.shoreline,
            height=float(np.clip(5 * shape, 3, 5.2)),
            shore_credit=credit,
        )
        deepest = self.outcome.tables["traffic"]["draught_m"].max()
        if shoals := self._kind("depth area", deepest):
            label = f"Depth of {self.page.quantity(deepest, 'm')} or less"
            merged = shapely.union_all(shapely.make_valid(shoals)).simplify(fine)
            chart.polygons([merged], label, facecolor=SKY, edgecolor="none", zorder=1.6)
        if structures := self._kind("structure"):
            chart.polygons(structures, facecolor=INK, edgecolor=INK, alpha=1, zorder=4.6)
        if len(places.structures):
            chart.points(
                places.structures[:, 0], places.structures[:, 1], "Structure", color=INK, marker="s", s=5, zorder=4.6
            )
        return chart

    def _network(self, chart: Map, places: Places, values: tuple[Any, Any], label: str, **colours: Any) -> None:
        on_legs, at_waypoints = values
        outline = [withStroke(linewidth=4.6, foreground=GREY)]
        lines = chart.lines(
            list(places.leg_ends), array=on_legs, linewidth=3.6, path_effects=outline, zorder=4, **colours
        )
        shown, size = at_waypoints != 0, float(np.clip(800 / len(at_waypoints), 8, 34))
        if shown.any():
            chart.points(*places.waypoint_places[shown].T, c=at_waypoints[shown], edgecolors=INK, s=size, **colours)
            chart.points([], [], "Waypoint with collisions", color="white", edgecolors=INK, s=34)
        chart.colour_bar(lines, label)
        points = np.vstack([places.leg_ends.mean(axis=1), places.waypoint_places])
        sizes, names = np.abs(np.concatenate(values)), [*places.legs, *places.waypoints]
        largest = [n for n in np.argsort(-sizes, kind="stable")[:_MOST_LABELS] if sizes[n]]
        chart.labels(points[largest, 0], points[largest, 1], [names[n] for n in largest])

    def frequencies(self) -> Figure:
        places, chart = self.places, self._map(self.places)
        most = max(places.on_legs.max(), places.at_waypoints.max()) or 1.0
        values = np.maximum(places.on_legs, most / _RANGE), places.at_waypoints
        self._network(
            chart, places, values, "Accidents per year", cmap=_RISK, norm=LogNorm(most / _RANGE, most, clip=True)
        )
        return chart.finish()

    def difference(self, case: Places) -> Figure:
        base = self.places
        changes = tuple(
            after - pd.Series(before, old).reindex(new, fill_value=0).to_numpy()
            for new, after, old, before in (
                (case.legs, case.on_legs, base.legs, base.on_legs),
                (case.waypoints, case.at_waypoints, base.waypoints, base.at_waypoints),
            )
        )
        most, chart = max(np.abs(each).max() for each in changes) or 1.0, self._map(case)
        on_legs, at_waypoints = (np.where(np.abs(each) > 1e-3 * most, each, 0) for each in changes)
        self._network(
            chart,
            case,
            (on_legs, at_waypoints),
            "Change in accidents per year",
            cmap=_CHANGE,
            norm=Normalize(-most, most),
        )
        return chart.finish()

    def strikes(self) -> Figure:
        chart, layer = self._map(self.places), self.outcome.layers["strikes"]
        squares = layer.groupby(layer.geometry.to_wkb(), sort=False).agg(
            {"frequency_per_yr": "sum", "geometry": "first"}
        )
        most = squares["frequency_per_yr"].max()
        squares = squares[squares["frequency_per_yr"] >= most / _RANGE].sort_values("frequency_per_yr")
        corners = shapely.get_coordinates(squares["geometry"].to_numpy()).reshape(-1, 5, 2)
        corners[..., 0] = chart.x(corners[..., 0])
        style: dict[str, Any] = {
            "cmap": _RISK,
            "norm": LogNorm(most / _RANGE, most),
            "edgecolors": "face",
            "linewidths": 0.6,
            "zorder": 4.8,
        }
        cells = PolyCollection(list(corners), array=squares["frequency_per_yr"].to_numpy(), **style)
        chart.axes.add_collection(cells, autolim=False)
        chart.lines(list(self.places.leg_ends), "Leg", color=BLUE, linewidth=0.9)
        chart.colour_bar(cells, "Groundings and allisions per year, by square")
        return chart.finish()

    def traffic(self, surveyed: Surveyed) -> Figure:
        chart, density, squares = self._map(self.places), self.outcome.working["density"], surveyed.squares
        corners = squares.corners(density["column"], density["row"])
        corners[..., 0] = chart.x(corners[..., 0])
        area, unit = self.page.axis(squares.size**2 / 1e6, "km2", "")
        values = density["hours"].to_numpy() / surveyed.covered_days / area
        high = np.quantile(values, 0.995)
        cells = PolyCollection(
            list(corners),
            array=values,
            cmap=_TRAFFIC,
            norm=LogNorm(high / 300, high),
            linewidths=0,
            antialiaseds=False,
            zorder=2.5,
        )
        chart.axes.add_collection(cells, autolim=False)
        chart.colour_bar(cells, f"Hours under way per day and {unit.strip(' ()')}")
        chart.lines(
            list(self.places.leg_ends),
            "Proposed leg" if surveyed.proposed else "Leg",
            color=ORANGE,
            linewidth=1.1,
            zorder=4,
        )
        lon, lat = self.places.waypoint_places.T
        chart.points(lon, lat, "Waypoint", color=INK, s=2)
        return chart.finish()


def lanes(outcome: Outcome, page: Page) -> Figure:
    """Both ways of each leg on one axis, which is to starboard of the forward direction."""
    transits, fitted, legs = (outcome.working[name] for name in ("transits", "lanes", "legs"))
    busiest = (transits["flow"] // 2).value_counts().index[:_MOST_LANES]
    columns = min(len(busiest), 3)
    rows = -(-len(busiest) // columns)
    figure, grid = new_figure(rows, columns, height=0.8 + 1.7 * rows, squeeze=False)
    scale, label = page.axis(1.0, "m", "Distance to starboard of the leg's forward direction")
    for axes, leg in zip(grid.flat, busiest, strict=False):
        own = transits[transits["flow"] // 2 == leg]
        across = own["offset"] * (1 - 2 * (own["flow"] % 2))
        edges = np.linspace(across.min() - 40, across.max() + 40, 31)
        x = np.linspace(edges[0], edges[-1], 300)
        for way, (name, colour) in enumerate((("Forward", BLUE), ("Reverse", ORANGE))):
            if len(seen := across[own["flow"] % 2 == way]):
                parts = fitted[fitted["flow"] == 2 * leg + way].drop(columns="flow").itertuples(index=False)
                density = np.sum([Part(*part).density((1 - 2 * way) * x) for part in parts], axis=0)
                axes.hist(seen * scale, edges * scale, color=colour, alpha=0.35)
                axes.plot(x * scale, density * len(seen) * (edges[1] - edges[0]), color=colour, label=name)
        axes.set_title(short(legs["name"].iloc[leg], 24))
    for axes in grid.flat[len(busiest) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel("Transits")
    grid[-1, columns // 2 if len(busiest) % 3 != 1 else 0].set_xlabel(label)
    legend_below(figure)
    return figure
