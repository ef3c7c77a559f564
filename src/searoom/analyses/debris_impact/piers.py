"""The piers in the channel: written out, or from the table that also serves vessel collision and scour."""

import math
from typing import Any

from searoom.analyses.debris_impact.details import PlacedPier
from searoom.analyses.debris_impact.settings import DECK, Settings, in_channel, overlapping
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo.gate import Gate
from searoom.models.debris.strikes import projected_length
from searoom.readers.base import Table
from searoom.subjects.vessels.settings import GatePlace

# Metres to the side of the gate, past which a point is not part of this bridge.
_MAX_ASIDE = 2000.0


def read_piers(settings: Settings, inputs: Inputs, notes: Notes) -> dict[str, PlacedPier]:
    if not isinstance(settings.piers, str):
        return {name: PlacedPier(pier.offset, pier.width) for name, pier in settings.piers.items()}
    # Imported late: they load the libraries of geometry, which piers that are written out do not need.
    from searoom.subjects.vessels.drawing import pier_table
    from searoom.subjects.vessels.gates import load_gate

    table, gate = pier_table(settings.piers, inputs), load_gate(GatePlace(gate=settings.gate), inputs)
    middle = settings.channel_middle
    if middle is None and gate is not None:
        middle = gate.length / 2
        notes.assumptions.append(f"The middle of the channel is that of the gate, {middle:,.1f} m from its start.")
    piers, lines, ashore = {}, {}, []
    # A row with a clearance is a span.
    for line, row in table.frame[table.frame["clearance"].isna()].to_dict("index").items():
        pier = PlacedPier(_offset(table, line, row, gate) - (middle or 0.0), _width_across(row))
        if settings.deck and row["id"] == DECK:
            raise table.error(f"the name '{DECK}' is taken by the deck", line, "id")
        if in_channel(pier, settings.channel_width):
            piers[row["id"]], lines[row["id"]] = pier, line
        elif middle is None:
            cause = "the pier lies beyond a bank. Offsets count from the middle of the channel, unless you give"
            raise table.error(f"{cause} `channel_middle`", line, "offset")
        else:
            ashore.append(row["id"])
    if not piers:
        raise table.error("no pier stands in the channel. Check `channel_middle` and `channel_width`")
    if pair := overlapping(piers):
        raise table.error(f"overlaps the pier '{pair[0]}'", lines[pair[1]])
    if ashore:
        notes.warnings.append(f"These piers stand beyond the banks, and are not assessed: {', '.join(ashore)}.")
    if middle is None and min(pier.offset for pier in piers.values()) > 0:
        notes.warnings.append(
            "Every pier has a positive offset, which is taken from the middle of the channel. If the table counts "
            "from a bank, give `channel_middle`."
        )
    return piers


def _offset(table: Table, line: int, row: dict[str, Any], gate: Gate | None) -> float:
    if not math.isnan(row["offset"]):
        return float(row["offset"])
    if math.isnan(row["lon"]) or math.isnan(row["lat"]):
        raise table.error("give the pier's position: offset_m, or lon_deg and lat_deg", line)
    if gate is None:
        raise table.error("coordinates need a `gate` from bank to bank; or give offsets in a column offset_m", line)
    along, aside = map(float, gate.coordinates(row["lon"], row["lat"]))
    if not abs(aside) <= _MAX_ASIDE:
        raise table.error("the pier is far from the gate. Are longitude and latitude swapped?", line)
    return along


def _width_across(row: dict[str, Any]) -> float:
    """A skewed pier shows part of its length to the flow."""
    if math.isnan(row["length"]) or math.isnan(row["skew"]):
        return float(row["width"])
    return float(projected_length(row["length"], row["width"], math.radians(row["skew"])))
