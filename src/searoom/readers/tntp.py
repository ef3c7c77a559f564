"""The four TNTP files of a road network: links, trips, nodes and flows. A faulty row is an error."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers.base import Dataset, Reading
from searoom.readers.options import RoadOptions
from searoom.readers.text import numbered_lines

_LINK_FIELDS = (
    "from_node",
    "to_node",
    "capacity_per_h",
    "length",
    "free_flow_time_s",
    "b",
    "power",
    "speed",
    "toll",
    "type",
)
_NEEDED_LINK_FIELDS = 7
_TAG = re.compile(r"<([^<>]+)>(.*)")
_FLOW_HEADER = re.compile(r"(?i)~?\s*(?:from|tail)\s+(?:to|head)[\s:]+(?:volume|flow)\s+(?:capacity\s+)?cost")
_NODE_HEADER = re.compile(r"(?i)~?\s*node(?:_?id)?\s+x\w*\s+y\w*[\s;]*$")
_COUNTS = {"zones": "NUMBER OF ZONES", "nodes": "NUMBER OF NODES", "first_thru_node": "FIRST THRU NODE"}
# Published files state their total of trips rounded.
_TOTAL_TOLERANCE = 1e-3


@dataclass
class _File:
    path: Path
    metadata: dict[str, str]
    # Comments and headers, which may state units.
    remarks: list[str]
    rows: list[tuple[int, str]]
    reading: Reading

    def number(self, word: str, line: int | None, *, node: bool = False, signed: bool = False) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or (value < 0 and not signed) or (node and (value % 1 or value > 2**53)):
            wanted = "a whole number" if node else "a number" if signed else "a number of at least 0"
            raise InputError(f"'{word[:40]}' is not {wanted}", file=self.path, line=line)
        return value

    def stated(self, tag: str) -> float | None:
        return self.number(self.metadata[tag], None) if self.metadata.get(tag) else None

    def table(self, names: tuple[str, ...], needed: int, *, signed: bool = False) -> pd.DataFrame:
        values = []
        for line, row in self.rows:
            words = row.replace(";", " ").replace(":", " ").split()
            if len(words) < needed:
                raise InputError(f"the row has {len(words)} values, but needs {needed}", file=self.path, line=line)
            pairs = zip(names, words, strict=False)
            values.append({n: self.number(w, line, node=n.endswith("node"), signed=signed) for n, w in pairs})
        frame = pd.DataFrame(values, columns=list(names), dtype=float)
        return frame.astype({name: "int64" for name in names if name.endswith("node")})

    def unit(self, column: str, like: str) -> str | None:
        """From a header such as `Length (ft)`."""
        stated = (re.search(rf"(?i){column}\s*\(([a-z]+)\)", remark) for remark in self.remarks)
        return next((units.header_unit(match[1], like) for match in stated if match), None)


def read_tntp(text: str, path: Path, options: RoadOptions, warnings: list[str]) -> Dataset | None:
    """None if the text is not TNTP."""
    file = _File(path, {}, [], [], Reading("", warnings=warnings))
    for number, line in numbered_lines(text, path):
        line = line.strip()
        if tag := _TAG.match(line):
            file.metadata[" ".join(tag[1].upper().split())] = tag[2].strip(" \t;")
            file.remarks.append(tag[2])
        elif line.startswith("~") or (not file.rows and line[:1].isalpha() and not line.lower().startswith("origin")):
            file.remarks.append(line)
        elif line.strip("; \t"):
            file.rows.append((number, line.partition("~")[0]))
    flows = any(_FLOW_HEADER.match(remark) for remark in file.remarks)
    nodes = any(_NODE_HEADER.match(remark) for remark in file.remarks)
    if not (flows or nodes or file.metadata.keys() & {"END OF METADATA", "NUMBER OF LINKS", "NUMBER OF ZONES"}):
        return None
    if not file.rows:
        raise InputError("there are no rows below the header", file=path)
    if flows:
        name, frame = "flows", file.table(("from_node", "to_node", "flow_per_h", "cost"), 4)
    elif nodes:
        name, frame = "nodes", file.table(("node", "x", "y"), 3, signed=True)
    elif file.rows[0][1].lower().startswith("origin"):
        name, frame = "trips", _trips(file)
    else:
        name, frame = "links", _links(file, options)
    file.reading.format = f"TNTP {name}"
    file.reading.rows_read = file.reading.rows_kept = len(frame)
    for column in frame:
        meaning, unit = units.split_header(column)
        stated = {"length": "length_unit", "free_flow_time": "time_unit"}.get(meaning)
        file.reading.use(meaning, meaning, file.reading.facts.get(stated) if stated else unit)
    file.reading.facts |= (
        {fact: int(n) for fact, tag in _COUNTS.items() if (n := file.stated(tag)) is not None} if not flows else {}
    )
    return Dataset({name: frame}, file.reading)


def _links(file: _File, options: RoadOptions) -> pd.DataFrame:
    frame = file.table(_LINK_FIELDS, _NEEDED_LINK_FIELDS).drop(columns="speed")
    if (count := file.stated("NUMBER OF LINKS")) not in (None, len(frame)):
        raise InputError(f"<NUMBER OF LINKS> is {count:g}, but the file has {len(frame)}", file=file.path)
    length_unit = options.length_unit or file.unit("length", "m")
    time_unit = options.time_unit or file.unit("time", "s")
    if not time_unit:
        file.reading.warnings.append(f"{file.path.name}: times were taken as minutes. Otherwise give the `time_unit`.")
    frame["free_flow_time_s"] *= units.factor(time_unit or "min", "s")
    file.reading.facts |= {"length_unit": length_unit, "time_unit": time_unit or "min"}
    if length_unit:
        frame["length"] *= units.factor(length_unit, "m")
        return frame.rename(columns={"length": "length_m"})
    file.reading.warnings.append(f"{file.path.name}: lengths have no unit. Give the source's `length_unit`.")
    return frame


def _trips(file: _File) -> pd.DataFrame:
    trips, origin = [], 0.0
    for line, row in file.rows:
        if row.lower().startswith("origin"):
            origin = file.number(row[len("origin") :].strip(" \t;:"), line, node=True)
            continue
        for entry in filter(str.strip, row.split(";")):
            destination, _, count = (part.strip() for part in entry.partition(":"))
            trips.append((origin, file.number(destination, line, node=True), file.number(count, line)))
    frame = pd.DataFrame(trips, columns=["origin", "destination", "trips_per_h"], dtype=float)
    total, stated = frame["trips_per_h"].sum(), file.stated("TOTAL OD FLOW")
    if stated is not None and abs(total - stated) > max(0.5, _TOTAL_TOLERANCE * stated):
        raise InputError(
            f"<TOTAL OD FLOW> is {stated:.10g}, but the trips sum to {total:.10g}. Is the file cut short?",
            file=file.path,
        )
    return frame.astype({"origin": "int64", "destination": "int64"})
