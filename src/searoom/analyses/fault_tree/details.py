"""What the section of fault-tree reads, beyond its results and tables."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Solved:
    # As `report.fault_tree.draw` takes them; the top event is first.
    boxes: list[dict[str, Any]]
    gates: int
    # Gates and events that feed more than one gate.
    repeated: int
    # Of all the decision diagrams.
    nodes: int
    exclusive: list[list[str]]
