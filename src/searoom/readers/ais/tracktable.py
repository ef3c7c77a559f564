"""Tracktable's trajectories. A line holds one, and each of its points counts as a row.

*T*,[id,]domain,points,properties,...,*P*,domain,2,1,1,properties,(name,type)...,(object,time,lon,lat,value...)...
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from searoom.errors import InputError
from searoom.readers.ais.arrays import text_array
from searoom.readers.ais.blocks import Block
from searoom.readers.ais.cells import Converter
from searoom.readers.ais.columns import match
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import Batch, Parsing, Rejections
from searoom.readers.ais.times import Clock

BLOCK_BYTES = 2**22
_FIRST = ["mmsi", "time", "lon", "lat"]


def _trajectory(line: str, options: AisOptions) -> dict[str, list[str]]:
    """The cells of each field. Raises ValueError or IndexError for a broken line."""
    cells = [cell.strip() for cell in line.split(line[3])]
    mark = cells.index("*P*")
    if cells[0] != "*T*":
        raise ValueError
    if cells[mark + 1 : mark + 5] != ["terrestrial", "2", "1", "1"]:
        raise InputError("the points are not terrestrial positions with a vessel and a time")
    count, extra = int(cells[cells.index("terrestrial") + 1]), int(cells[mark + 5])
    start, width = mark + 6 + 2 * extra, len(_FIRST) + extra
    if len(cells) < start + count * width or any(cells[start + count * width :]):
        raise ValueError
    position = dict(zip(_FIRST, range(4), strict=True))
    if extra:
        own = options.model_copy(update={"columns": {name: f"*{name} cell*" for name in _FIRST} | options.columns})
        properties = [name for name in cells[mark + 6 : start] if not name.isdigit()]
        columns = match([*(f"*{name} cell*" for name in _FIRST), *properties], own)
        if set(columns.scale.values()) != {1}:
            raise InputError("the properties of points must be in knots, metres and degrees")
        position = {field: at for field, at in columns.position.items() if field != "date"}
    return {field: cells[start + at : start + count * width : width] for field, at in position.items()}


def _read(block: Block, options: AisOptions, clock: Clock) -> Batch:
    found, broken = [], Rejections()
    for number, line in block.numbered():
        if (line := line.strip()) and not line.startswith("#"):
            try:
                found.append((number, _trajectory(line, options)))
            except InputError as error:
                raise InputError(error.message, line=number) from None
            except (ValueError, IndexError):
                # By the points that its length would hold, so that a large loss is not taken for one row.
                broken.add("in a trajectory that is malformed or cut short", [number], max(line.count(":") // 2, 1))
    fields = list(dict.fromkeys([*_FIRST, *(field for _, points in found for field in points)]))
    cells = {
        field: text_array([cell for _, points in found for cell in points.get(field, [""] * len(points["mmsi"]))])
        for field in fields
    }
    lines = np.repeat(np.array([number for number, _ in found], np.int64), [len(p["mmsi"]) for _, p in found])
    batch = Converter(match(fields, AisOptions()), "point", clock).batch(cells, lines)
    batch.rejections.merge(broken)
    batch.rows_read += broken.counts.total()
    batch.tallies = Counter({("trajectories",): len(found)})
    return batch


def parse(blocks: Iterator[Block], options: AisOptions) -> Parsing:
    clock = Clock.of(options)
    tasks = (partial(_read, block, options, clock) for block in blocks)
    return Parsing("Tracktable trajectories", tasks, {}, [clock.assumptions])
