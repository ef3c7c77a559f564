"""The table of bridges: each one's gate, or what is wrong with its row."""

from dataclasses import dataclass
from typing import Any

from searoom.analyses.bridge_screening.settings import BRIDGES, Gates
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.geo.gate import Gate
from searoom.readers.base import Table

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


def _gate(table: Table, line: int, row: dict[str, Any]) -> Gate:
    if line in table.faults:
        raise table.faults[line]
    if (table.frame["id"] == row["id"]).sum() > 1:
        raise table.error("the bridge is listed more than once", line, "id")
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
            bridges[row["id"]] = Bridge(row["id"], line, row, _gate(table, line, row))
        except InputError as error:
            bridges[row["id"]] = Bridge(row["id"], line, row, problem=described(error))
    if not any(bridge.gate for bridge in bridges.values()):
        first = next((bridge.problem for bridge in bridges.values()), "It has no rows")
        raise table.error(f"no bridge has a usable gate. {first}")
    return list(bridges.values())
