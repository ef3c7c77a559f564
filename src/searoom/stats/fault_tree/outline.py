"""The part of a tree that fits in a drawing, as plain data."""

from collections.abc import Mapping
from typing import Any

from searoom.stats.fault_tree.tree import FaultTree

_MOST_ROWS, _MOST_COLUMNS, _MOST_INPUTS = 22, 5, 10


def outline(tree: FaultTree) -> list[dict[str, Any]]:
    """Boxes from the top down, each with `name`, `parent` (a position, or None), `operator` and `minimum`.

    `hidden` counts its inputs that are not drawn, and `repeated` marks what feeds more than one gate.
    """
    boxes: list[dict[str, Any]] = [{"name": tree.top, "parent": None, "depth": 0}]
    rows, opened = 1, set()
    for position, box in enumerate(boxes):
        name, gate = box["name"], tree.gates.get(box["name"])
        box |= {"operator": gate and gate.operator, "minimum": gate and gate.minimum, "repeated": tree.uses[name] > 1}
        shown = gate.inputs[:_MOST_INPUTS] if gate else ()
        if name in opened or box["depth"] + 1 >= _MOST_COLUMNS or rows + len(shown) - 1 > _MOST_ROWS:
            shown = ()
        box["hidden"] = len(gate.inputs) - len(shown) if gate else 0
        if shown:
            opened.add(name)
            rows += len(shown) - 1
            boxes += [{"name": child, "parent": position, "depth": box["depth"] + 1} for child in shown]
    return boxes


def annotated(
    boxes: list[dict[str, Any]], values: Mapping[str, float], labels: Mapping[str, str]
) -> list[dict[str, Any]]:
    """The boxes with a `value` and a `label`, ready for `report.fault_tree.draw`."""
    return [box | {"value": values.get(box["name"]), "label": labels.get(box["name"]) or box["name"]} for box in boxes]
