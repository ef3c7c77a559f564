"""Finds the publications that a report's text cites, by the words of the column `cited_as`."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path

from searoom.report.document import Block


def references() -> dict[str, str]:
    """In the order of their authors."""
    with (Path(__file__).parent / "references.csv").open(encoding="utf-8", newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: row["reference"].casefold())
    return {row["cited_as"]: row["reference"] for row in rows}


def cited_in(blocks: Iterable[Block]) -> list[str]:
    text = re.sub(r"[(),]", "", " ".join(block.model_dump_json(exclude={"svg"}) for block in blocks))
    return list(
        dict.fromkeys(full for words, full in references().items() if re.search(rf"\b{re.escape(words)}\b", text))
    )
