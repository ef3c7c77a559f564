"""The study of a region."""

from typing import Any

import pandas as pd
import shapely

from searoom.errors import InputError
from searoom.evaluation.export import csv_text
from searoom.geo import shoreline
from searoom.geo.boxes import Box, widen
from searoom.services.periods import Days
from searoom.starting import crossing as crossings
from searoom.starting import earthquakes, inventory, landings, traffic
from searoom.starting.chart import Chart
from searoom.starting.crossing import Crossing
from searoom.starting.draft import FAILURES, Draft, Entry, Noted, sentence
from searoom.starting.gauges import Gauges
from searoom.starting.inventory import Structure
from searoom.starting.lookup import NotFound
from searoom.starting.states import find_state
from searoom.subjects.vessels.wording import counted, listing

# Metres. A lake that this margin encloses has no AIS to speak of.
_ABOUT_LAKES = 100_000.0
_LEAST_WATER = 0.01
# The chart is taken to be out of service after so many failures in a row.
_MOST_FAILURES = 2


def _has_open_water(area: Box) -> bool:
    west, south, east, north = widen(area, _ABOUT_LAKES)
    land = shoreline.polygons(shoreline.land((west, south, east, north)))
    water = (box := shapely.box(*area)) - shapely.union_all([shapely.Polygon(each.exterior) for each in land])
    return bool(water.area > _LEAST_WATER * box.area)


def draft_area(area: Box, period: Days | None) -> Draft:
    west, south, east, north = area
    middle = (west + east) / 2, (south + north) / 2
    draft = Draft(f"Regional risk report, longitude {west:g} to {east:g}, latitude {south:g} to {north:g}")
    rows = None
    with draft.attempt("The bridges, and so their screening and their earthquake loss"):
        rows = inventory.in_layer(area)
    if rows is not None and rows.empty:
        if not earthquakes.model_at(*middle):
            raise InputError("no US service covers this area. West longitudes are negative", setting="--area")
        draft.missing.append("Bridges: the National Bridge Inventory has none in this area.")
    bridges = [] if rows is None or rows.empty else inventory.structures(rows)
    navigable = [bridge for bridge in bridges if bridge.navigable]
    if bridges:
        draft.found.append(
            f"{counted(len(bridges), 'structure')} in the inventory, {len(navigable)} over navigable water."
        )
        draft.sources["inventory"] = Entry({"service": "nbi", "area": area})
    surveyed = _survey(draft, navigable)
    if surveyed or _has_open_water(area):
        has_traffic = traffic.add_traffic(draft, period, needed=True) is not None
        if surveyed:
            _add_screening(draft, surveyed, has_traffic)
        _add_waterway(draft, area, has_traffic)
        coastal = True
    else:
        draft.missing.append("The waterway and the landings, since the area has no open water and no charted pier.")
        coastal = False
    classed = [bridge.position for bridge in bridges if bridge.position and not bridge.unclassed]
    has_hazard = earthquakes.add_hazard(draft, classed or [middle])
    if classed:
        earthquakes.add_loss(draft, has_hazard)
    if coastal:
        codes = sorted(rows["state"].dropna().unique()) if rows is not None and bridges else []
        landings.add_landings(draft, list(filter(None, map(find_state, codes))))
    return draft


def _survey(draft: Draft, bridges: list[Structure]) -> list[Crossing]:
    """The bridges that have charted piers. The others are listed, since their risk is unknown and not nil."""
    chart, gauges, found, failures = Chart(), Gauges(), [], 0
    left_out: dict[str, str] = {}
    cause = ""
    for bridge in bridges:
        if failures < _MOST_FAILURES:
            try:
                found.append(crossings.survey(bridge, chart, gauges))
                failures = 0
                continue
            except FAILURES as error:
                cause, failures = sentence(error), 0 if isinstance(error, NotFound) else failures + 1
        left_out[bridge.name] = cause
    if left_out:
        table = pd.DataFrame({"bridge": list(left_out), "cause": list(left_out.values())})
        draft.files["not_screened.csv"] = csv_text(table)
        draft.missing.append(
            f"The piers of {counted(len(left_out), 'bridge')} over navigable water, whose risk from vessels is unknown "
            f"(see not_screened.csv): {listing(left_out, 3)}. The usual cause: {table['cause'].mode()[0]}"
        )
    return found


def _bridge_row(crossing: Crossing) -> dict[str, Any]:
    current, tide, ends = crossing.current, crossing.tide, crossing.charted.lone_gate()
    corners = [*ends[0], *ends[1]] if ends else [None] * 4
    return {
        "id": crossing.bridge.name,
        "structure_number": crossing.bridge.number,
        **dict(zip(("start_lon_deg", "start_lat_deg", "end_lon_deg", "end_lat_deg"), corners, strict=True)),
        "current_kn": current and current.along,
        "cross_current_kn": current and current.across,
        "flow_taken_from": str(current or f"none: {crossing.no_current}"),
        "tide_taken_from": f"{tide.rise:.2f} m at {tide.station}" if tide else f"none: {crossing.no_depths}",
    }


def _add_screening(draft: Draft, surveyed: list[Crossing], active: bool) -> None:
    piers = pd.DataFrame([{"bridge": each.bridge.name} | pier for each in surveyed for pier in each.piers])
    draft.files |= {"bridges.csv": csv_text(pd.DataFrame(map(_bridge_row, surveyed))), "piers.csv": csv_text(piers)}
    origin = "NOAA electronic chart, to be checked against drawings"
    draft.sources["bridges"] = Entry({"kind": "table", "path": "bridges.csv", "origin": "FHWA and NOAA CO-OPS"})
    draft.sources["piers"] = Entry({"kind": "table", "path": "piers.csv", "origin": origin})
    draft.found.append(f"{counted(len(piers), 'pier')} of {counted(len(surveyed), 'bridge')} on NOAA's chart.")
    draft.missing.append(crossings.NO_RESISTANCE)
    if unsounded := int(piers["depth_m"].isna().sum()):
        draft.missing.append(f"The depth at {counted(unsounded, 'pier')}, where no vessel is taken to ground.")
    unconfirmed = [
        f"{crossings.FROM_CHART} The datum of the depths is {crossings.DEPTH_BASIS}.",
        f"{crossings.ASSUMED_SITE} bridges.csv names each bridge's stations, and how far away they are.",
    ]
    for doubted, text in (
        ([each for each in surveyed if not each.current], "The current is not known, and is taken as zero, at {}."),
        ([each for each in surveyed if each.unsized], "Piers that are charted as points have an assumed size at {}."),
        ([each for each in surveyed if each.charted.row.has_neighbour], "A neighbour's piers may be mixed in at {}."),
    ):
        if doubted:
            unconfirmed.append(text.format("structure " + listing((each.bridge.number for each in doubted), 12)))
    keys = {"kind": "bridge-screening", "traffic": traffic.SOURCE, "bridges": "bridges", "piers": "piers"}
    draft.analyses["screening"] = Entry(
        keys
        | {
            "inventory": "inventory",
            "tracks": crossings.CARRIED,
            "importance": crossings.IMPORTANCE,
            "site": Noted(crossings.site(None), "ASSUMED, wherever a bridge's row in bridges.csv says nothing else."),
            "unconfirmed": Noted(unconfirmed, crossings.UNCONFIRMED),
        },
        active=active,
    )


def _add_waterway(draft: Draft, area: Box, active: bool) -> None:
    keys = {"kind": "waterway-legs", "traffic": traffic.SOURCE, "area": area}
    coarse = Noted(False, "The installed shoreline is too coarse for a harbour. For groundings, give `depths`.")
    optional = Noted(False, "If the tracks are too few to suggest legs, the rest of the report is still built.")
    comment = "The legs are proposed from the tracks. Edit the run's legs.geojson, and give it back as `legs`."
    draft.analyses["waterway"] = Entry(keys | {"needs_legs": optional, "shoreline": coarse}, comment, active)
    if active:
        draft.missing.append("The waterway's depths and structures, so only its collisions are assessed.")
