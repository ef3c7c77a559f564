"""MarineCadastre's years 2009 to 2014: a zipped file geodatabase with a Broadcast layer and a Vessel table."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from searoom.errors import InputError
from searoom.readers.ais.cells import Converter
from searoom.readers.ais.columns import match
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.parquet import points
from searoom.readers.ais.reports import Batch, Parsing
from searoom.readers.ais.times import Clock
from searoom.readers.text import check_expansion, unpacking


def _unpack(path: Path, folder: Path) -> Path:
    with unpacking(path), zipfile.ZipFile(path) as archive:
        check_expansion(sum(member.file_size for member in archive.infolist()), path.stat().st_size, path)
        archive.extractall(folder)
    found = {table.parent for table in folder.rglob("*.gdbtable") if "__MACOSX" not in table.parts}
    if len(found) != 1 or folder in found:
        raise InputError("a zip archive must hold one geodatabase, in a folder of its own")
    return found.pop().rename(folder / "searoom.gdb")


def parse(path: Path, options: AisOptions, stack: ExitStack) -> Parsing:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    folder = _unpack(path, Path(stack.enter_context(TemporaryDirectory(prefix="searoom-"))))
    try:
        layers = {name.lower().rpartition("_")[2]: name for name in pyogrio.list_layers(folder)[:, 0]}
        if not {"broadcast", "vessel"} <= layers.keys():
            raise InputError("the geodatabase lacks MarineCadastre's Broadcast layer or its Vessel table")
        _, vessels = pyogrio.read_arrow(folder, layers["vessel"])
        about, reader = stack.enter_context(pyogrio.open_arrow(folder, layers["broadcast"], use_pyarrow=True))
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"the geodatabase is damaged ({error})") from None
    shape = about["geometry_name"] or "wkb_geometry"
    joined = [name for name in vessels.column_names if name not in reader.schema.names]
    names = [*reader.schema.names, *joined]
    columns = match(["geometry" if name == shape else name for name in names], options)
    converter, mmsi = Converter(columns, "point", Clock()), names[columns.position["mmsi"]]

    def read(batch: pa.RecordBatch, first: int) -> Batch:
        ships = vessels.take(pc.index_in(batch[mmsi], vessels[mmsi].cast(batch[mmsi].type)))
        arrays = [*batch.columns, *(ships[name].combine_chunks() for name in joined)]
        cells = {field: arrays[position] for field, position in columns.position.items()}
        cells |= points(cells.pop("geometry"), about["crs"]) if "geometry" in cells else {}
        return converter.batch(cells, np.arange(first, first + len(batch)))

    def tasks() -> Iterator[Callable[[], Batch]]:
        row = 1
        for batch in reader:
            yield partial(read, batch, row)
            row += len(batch)

    return Parsing(
        "MarineCadastre geodatabase",
        tasks(),
        {},
        [["draughts are not read from a geodatabase"]],
        converter.account(options),
    )
