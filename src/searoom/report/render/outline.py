"""What both renderers share: numbering, and the spans of a formula."""

import re
from collections import Counter
from typing import Any

from searoom.report.document import Document

_SCRIPT = re.compile(r"(?<=\S)([_^])(?:\{([^{}]*)\}|(\d+(?:\.\d+)?|[^\W_]+))")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
_NUMBERED = {"table": "Table", "figure": "Figure", "calculation": "Calculation"}


def spans(formula: str) -> list[tuple[str, str]]:
    """A formula as pairs of ("text", "sub" or "sup") and plain text."""
    result, position = [], 0
    for match in _SCRIPT.finditer(formula):
        result.append(("text", formula[position : match.start()]))
        result.append(("sub" if match[1] == "_" else "sup", match[2] or match[3] or ""))
        position = match.end()
    return [span for span in (*result, ("text", formula[position:])) if span[1]]


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        return _CONTROL.sub("", value)
    if isinstance(value, dict):
        return {key: item if key == "svg" else _printable(item) for key, item in value.items()}
    return [_printable(item) for item in value] if isinstance(value, list | tuple) else value


def outline(document: Document) -> dict[str, Any]:
    """The document as plain data, with `number` on each section, heading, table, figure and calculation."""
    data = _printable(document.model_dump())
    counts: Counter[str] = Counter()
    for position, section in enumerate([{"blocks": data["opening"]}, *data["sections"]]):
        section["number"], headings = str(position), 0
        for block in section["blocks"]:
            block["number"] = ""
            if block["type"] == "heading" and block["level"] == 1 and position:
                headings += 1
                block["number"] = f"{position}.{headings}"
            elif block["type"] in _NUMBERED and block["caption"]:
                counts[block["type"]] += 1
                block["number"] = f"{_NUMBERED[block['type']]} {counts[block['type']]}"
            for step in block.get("steps", ()):
                step["formula"], step["substituted"] = spans(step["formula"]), spans(step["substituted"])
    return data


def blocks(data: dict[str, Any]) -> list[dict[str, Any]]:
    return data["opening"] + [block for section in data["sections"] for block in section["blocks"]]
