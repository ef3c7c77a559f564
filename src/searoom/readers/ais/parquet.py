"""AIS as Parquet, with columns of longitude and latitude or of points (GeoParquet). A row's number is its "line"."""

import json
from collections.abc import Iterator
from functools import partial
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from searoom.errors import InputError
from searoom.readers.ais.arrays import to_arrow
from searoom.readers.ais.cells import Cells, plan
from searoom.readers.ais.columns import match
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reports import Parsing

_BATCH_ROWS = 100_000


def points(array: pa.Array, crs: object) -> dict[str, pa.Array]:
    import shapely
    from pyproj import Transformer

    if isinstance(array, pa.ExtensionArray):
        array = array.storage
    if pa.types.is_struct(array.type):
        x, y = (axis.to_numpy(zero_copy_only=False) for axis in array.flatten()[:2])
    else:
        shapes = shapely.from_wkb(array.to_numpy(zero_copy_only=False), on_invalid="ignore")
        x, y = shapely.get_x(shapes), shapely.get_y(shapes)
    if crs:
        x, y = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True).transform(x.tolist(), y.tolist())
    return {"lon": to_arrow(np.asarray(x, float)), "lat": to_arrow(np.asarray(y, float))}


def parse(file: IO[bytes], options: AisOptions) -> Parsing:
    table = pq.ParquetFile(file, buffer_size=2**20, pre_buffer=False)
    schema = table.schema_arrow
    columns = match(schema.names, options)
    names = {field: schema.names[position] for field, position in columns.position.items()}
    described = json.loads((schema.metadata or {}).get(b"geo", "{}")).get("columns", {})

    def parts(fields: dict[str, int], size: int = _BATCH_ROWS) -> Iterator[Cells]:
        row = 1
        for batch in table.iter_batches(size, columns=[names[field] for field in fields], use_threads=False):
            cells = {field: batch[names[field]] for field in fields}
            if "geometry" in cells:
                cells |= points(cells.pop("geometry"), described.get(names["geometry"], {}).get("crs"))
            yield cells, np.arange(row, row + len(batch))
            row += len(batch)

    if not table.metadata.num_rows:
        raise InputError("the file has no rows of AIS")
    warnings: list[str] = []
    sample, _ = next(parts(columns.position, 1000))
    converter = plan(columns, options, sample, partial(parts, columns.position), warnings)
    tasks = (partial(converter.batch, *part) for part in parts(converter.columns.position))
    facts = {"columns": {field: columns.header[field] for field in converter.columns.position}}
    return Parsing(
        f"{columns.agency} Parquet", tasks, facts, [warnings, converter.clock.assumptions], converter.account(options)
    )
