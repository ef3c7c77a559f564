"""The study of one bridge."""

from typing import Any

import pandas as pd

from searoom.errors import InputError
from searoom.evaluation.export import csv_text
from searoom.geo.boxes import widen
from searoom.services.periods import Days
from searoom.starting import crossing as crossings
from searoom.starting import earthquakes, inventory, traffic
from searoom.starting.chart import Chart
from searoom.starting.crossing import Crossing
from searoom.starting.draft import Draft, Entry, Noted, rounded_out
from searoom.starting.gauges import Gauges
from searoom.starting.inventory import Structure
from searoom.starting.states import State
from searoom.subjects.vessels.wording import counted, listing

# Metres about the inventory's point.
_LAYER_MARGIN, _SAME_POINT = 200.0, 1.0


def draft_bridge(state: State, number: str, period: Days | None) -> Draft:
    rows, year = inventory.of_state(state)
    bridge = inventory.find(rows, number, state)
    if bridge.position is None:
        raise InputError(f"the inventory gives {bridge.name} no position, so nothing can be looked up for it")
    draft, point = Draft(bridge.name), (*bridge.position, *bridge.position)
    draft.found.append(f"{bridge.name}, in the National Bridge Inventory{f' of {year}' if year else ''}.")
    asked = {"state": state.letters} if year else {"area": rounded_out(widen(point, _LAYER_MARGIN))}
    draft.sources["inventory"] = Entry({"service": "nbi"} | asked)
    if bridge.over_water:
        _add_collision(draft, bridge, period)
    else:
        draft.missing.append("Vessel collision, since by the inventory (item 38) the bridge crosses no waterway.")
    has_hazard = earthquakes.add_hazard(draft, [bridge.position], bridge.name)
    if bridge.unclassed:
        draft.missing.append(f"Earthquake loss, since its record in the inventory is unfit for it: {bridge.unclassed}.")
    else:
        west, south, east, north = (round(float(edge), 6) for edge in widen(point, _SAME_POINT))
        within = Noted([[west, south], [east, north]], "Only this bridge. Widen the box to take in its neighbours.")
        earthquakes.add_loss(draft, has_hazard, within=within)
    place = {"position": [round(value, 6) for value in bridge.position]} if has_hazard else {}
    numbered = {"inventory_id": bridge.number} if has_hazard and not bridge.unclassed else {}
    if place:
        draft.assets[bridge.name] = Entry(place | numbered)
    return draft


def _add_collision(draft: Draft, bridge: Structure, period: Days | None) -> None:
    crossing = None
    with draft.attempt("The piers, and so vessel collision"):
        crossing = crossings.survey(bridge, Chart(), Gauges())
    if crossing is None:
        draft.missing[-1] += " List them in piers.csv, and take the analysis `collision` out of its comment."
    piers = pd.DataFrame(crossing.piers if crossing else [], columns=crossings.PIER_COLUMNS)
    draft.files["piers.csv"] = csv_text(piers)
    origin = "NOAA electronic chart, to be checked against drawings" if crossing else "The owner's drawings"
    draft.sources["piers"] = Entry({"kind": "table", "path": "piers.csv", "origin": origin})
    unconfirmed = _describe(draft, crossing) if crossing else ["The currents are taken as zero."]
    period = traffic.add_traffic(draft, period, needed=crossing is not None)
    keys: dict[str, Any] = {"kind": "bridge-collision", "asset": bridge.name, "traffic": traffic.SOURCE}
    keys["piers"] = Noted("piers", "Without a `gate`, vessels are counted on a line through the piers.")
    if crossing and (ends := crossing.charted.lone_gate()):
        keys["gate"] = {"start": ends[0], "end": ends[1]}
    keys |= {
        "tracks": crossings.CARRIED,
        "importance": crossings.IMPORTANCE,
        "site": Noted(
            crossings.site(crossing.current if crossing else None), "The region and the density are ASSUMED."
        ),
        "basis": {"importance": "Assumed: the stricter class."}
        | ({"datum": f"{crossings.DEPTH_BASIS}."} if crossing and not crossing.no_depths else {}),
        "unconfirmed": Noted([*unconfirmed, crossings.ASSUMED_SITE], crossings.UNCONFIRMED),
    }
    draft.analyses["collision"] = Entry(keys, active=bool(crossing and period))


def _describe(draft: Draft, crossing: Crossing) -> list[str]:
    """Lists what was found and what is missing, and returns what the engineer must confirm."""
    count, bridge = len(crossing.piers), crossing.bridge
    draft.found.append(f"{counted(count, 'pier')} on NOAA's chart, written to piers.csv.")
    draft.missing.append(crossings.NO_RESISTANCE)
    unconfirmed = [crossings.FROM_CHART]
    if count < bridge.spans - 1:
        unconfirmed[0] += f" This one shows {counted(count, 'pier')}, and the inventory has {bridge.spans:,} spans."
    if not bridge.navigable:
        unconfirmed.append("The inventory (item 38) does not class this water as navigable.")
    if crossing.charted.row.has_neighbour:
        unconfirmed.append("Another bridge is charted nearby. Check that every pier listed is this bridge's.")
    if crossing.unsized:
        unconfirmed.append(
            f"The chart has only a point for {listing(crossing.unsized, 3)}. The size is assumed: that of the widest "
            "outlined pier, or else the width of the deck."
        )
    if tide := crossing.tide:
        draft.found.append(f"The tide: MHHW is {tide.rise:.2f} m above the chart's datum at {tide.station}.")
        keys = {"service": "co-ops", "station": tide.station.id, "product": "hourly_height", "period": "last 1 year"}
        draft.sources["tide"] = Entry(keys, "The nearest tide gauge. It is fetched once a fit or an analysis names it.")
    if crossing.no_depths:
        draft.missing.append(f"The depths, so no vessel is taken to ground: {crossing.no_depths}")
    elif crossing.unsounded:
        draft.missing.append(f"The depth at {listing(crossing.unsounded, 3)}, where no vessel is taken to ground.")
    if tide and len(crossing.unsounded) < count:
        unconfirmed.append(f"The depths include {tide.rise:.2f} m of tide, from {tide.station}.")
    if current := crossing.current:
        draft.found.append(f"The current: {current.along:g} kn at {current.station}.")
        keys = {"service": "co-ops", "station": current.station.id, "product": current.product}
        draft.sources["current"] = Entry(
            keys | {"bin": current.bin, "period": [str(day) for day in current.period]},
            "The record whose mean is `site.current`. It is fetched once a fit or an analysis names it.",
        )
        unconfirmed.append(f"The current is {current}. Vessels are taken to follow the axis of that flow.")
    else:
        draft.missing.append(f"The current: {crossing.no_current}")
        unconfirmed.append("No current is known, so it is taken as zero. That understates the frequencies.")
    return unconfirmed
