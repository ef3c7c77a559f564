"""What the charts and the gauges say of one bridge over water, and what its study must then assume."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from searoom.starting.chart import Chart, Charted, charted_depths, charted_piers
from searoom.starting.draft import FAILURES, Noted, sentence
from searoom.starting.gauges import Current, Gauges, Tide
from searoom.starting.inventory import Structure
from searoom.starting.lookup import NotFound

PIER_COLUMNS = ["id", "lon_deg", "lat_deg", "width_m", "length_m", "depth_m", "resistance_MN", "taken_from"]
IMPORTANCE = Noted("critical", "ASSUMED: the stricter class. The owner decides between critical and typical.")
CARRIED = Noted({"carry_to_gate": True}, "A track that stops just short of the bridge, heading for it, is counted.")
UNCONFIRMED = "Delete each of these when you have checked it. No bridge passes while any is left."
FROM_CHART = (
    "Piers, their sizes and their depths come from NOAA's chart, and must be checked against drawings. A chart may "
    "omit piers, and no fender, dolphin, island or span is included."
)
ASSUMED_SITE = (
    "The importance (critical) and the traffic density (high) are assumed at their most severe. The channel is "
    "assumed straight; a bend would raise the frequencies."
)
NO_RESISTANCE = (
    "The piers' resistances, which no public source gives. Collapse is not assessed until piers.csv has them."
)
DEPTH_BASIS = "MHHW: the deep end of the charted range beside each pier, plus the rise of the tide from MLLW"
# Metres. A chart can draw a pier thinner than any that stands.
_THINNEST = 0.5


def site(current: Current | None) -> dict[str, str]:
    along, across = (current.along, current.across) if current else (0, 0)
    return {"region": "straight", "current": f"{along:g} kn", "cross_current": f"{across:g} kn", "density": "high"}


@dataclass
class Crossing:
    bridge: Structure
    charted: Charted
    piers: list[dict[str, Any]] = field(default_factory=list)
    tide: Tide | None = None
    current: Current | None = None
    # Why there are no depths at all, and why there is no current.
    no_depths: str | None = None
    no_current: str | None = None

    @property
    def unsounded(self) -> list[str]:
        return [pier["id"] for pier in self.piers if math.isnan(pier["depth_m"])]

    @property
    def unsized(self) -> list[str]:
        return [row["id"] for row, pier in zip(self.piers, self.charted.row.piers, strict=True) if pier.width is None]


def survey(bridge: Structure, chart: Chart, gauges: Gauges) -> Crossing:
    """Raises NotFound if no pier is charted. A failure of the depths or of the current is only recorded."""
    if bridge.position is None:
        raise NotFound("the inventory gives the bridge no position")
    crossing = Crossing(bridge, charted := charted_piers(chart, bridge))
    if not (piers := charted.row.piers):
        raise NotFound("NOAA's charts show no pylon of this bridge")
    if (stand_in := max((pier.width or 0 for pier in piers), default=0) or bridge.width) is None:
        raise NotFound("the chart shows its pylons only as points, and the inventory gives no width")
    channel, depths = charted.main_span(bridge.longest_span), np.full(len(piers), np.nan)
    try:
        # A depth without the tide would ground ships that float at high water.
        crossing.tide = gauges.tide(channel)
        depths = charted_depths(chart, charted) + crossing.tide.rise
    except FAILURES as error:
        crossing.no_depths = ("" if crossing.tide else "the tide is not known: ") + sentence(error)
    try:
        crossing.current = gauges.current(channel)
    except FAILURES as error:
        crossing.no_current = sentence(error)
    for number, (pier, depth) in enumerate(zip(piers, depths, strict=True), 1):
        sizes = [round(max(size or stand_in, _THINNEST), 1) for size in (pier.width, pier.length)]
        origin = "chart: check against drawings" if pier.width else "chart, as a point: its size is ASSUMED"
        cells = [f"Charted pier {number}", *charted.degrees(pier.centre), *sizes]
        cells += [float(np.ceil(round(10 * depth, 6)) / 10), math.nan, origin]
        crossing.piers.append(dict(zip(PIER_COLUMNS, cells, strict=True)))
    return crossing
