"""The table of bridges: each one's gate, or what is wrong with its row."""

import math
from dataclasses import dataclass
from typing import Any

from searoom.analyses.bridge_screening.settings import BRIDGE_PIERS, BRIDGES, Gates
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo.gate import Gate
from searoom.readers.base import Table
from searoom.subjects.vessels import drawing
from searoom.subjects.vessels.gates import gate_through

_ENDS = ("start_lon", "start_lat", "end_lon", "end_lat")
_LONGEST_GATE = 100_000.0


@dataclass(frozen=True)
class Bridge:
    name: str
    line: int
    row: dict[str, Any]
    gate: Gate | None = None
    problem: str | None = None


def described(error: InputError) -> str:
    """With the file's name alone: a result must not depend on where the study lies."""
    name = (error.file or "").replace("\\", "/").rpartition("/")[2]
    place = f"{name}, line {error.line}" if error.line else name
    return ": ".join(filter(None, [place, error.setting, error.message]))


def _untyped_gate(name: str, settings: Gates, inputs: Inputs) -> Gate:
    """Drawn, or else through the piers."""
    if settings.gates is not None:
        lines = inputs.remember(("gate lines", settings.gates), lambda: drawing.lines(settings.gates or "", inputs))
        if drawn := [points for own, points in lines if own == name]:
            if len(drawn) > 1 or not drawn[0]:
                raise InputError(f"the layer '{settings.gates}' has its gate in several pieces. Draw one line")
            return Gate.along(drawn[0])
    piers = inputs.remember(("piers", settings.piers), lambda: drawing.pier_table(settings.piers, inputs, BRIDGE_PIERS))
    own = piers.frame[piers.frame["bridge"] == name]
    if faulty := own.index.intersection(list(piers.faults)).tolist():
        raise piers.faults[faulty[0]]
    return gate_through(piers, own)


def _gate(table: Table, line: int, row: dict[str, Any], settings: Gates, inputs: Inputs) -> Gate:
    if line in table.faults:
        raise table.faults[line]
    if (table.frame["id"] == row["id"]).sum() > 1:
        raise table.error("the bridge is listed more than once", line, "id")
    if len(blank := [name for name in _ENDS if math.isnan(row[name])]) == len(_ENDS):
        return _untyped_gate(row["id"], settings, inputs)
    if blank:
        raise table.error("give all four coordinates of the gate, or none", line, blank[0])
    try:
        gate = Gate((row["start_lon"], row["start_lat"]), (row["end_lon"], row["end_lat"]))
    except InputError as error:
        raise table.error(error.message, line) from None
    if not gate.length <= _LONGEST_GATE:
        raise table.error("the gate's ends are over 100 km apart. Are longitude and latitude swapped in one?", line)
    return gate


def read_bridges(settings: Gates, inputs: Inputs) -> list[Bridge]:
    table, bridges = inputs.table(settings.bridges, BRIDGES), {}
    for line, row in table.frame.to_dict("index").items():
        try:
            bridges[row["id"]] = Bridge(row["id"], line, row, _gate(table, line, row, settings, inputs))
        except InputError as error:
            bridges[row["id"]] = Bridge(row["id"], line, row, problem=described(error))
    if not any(bridge.gate for bridge in bridges.values()):
        first = next((bridge.problem for bridge in bridges.values()), "It has no rows")
        raise table.error(f"no bridge has a usable gate. {first}")
    return list(bridges.values())
