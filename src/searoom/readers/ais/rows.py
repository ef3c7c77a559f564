"""An AIS file as one clean table, for `inspect` and the API."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow as pa

from searoom.readers.ais import store
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reader import ingest
from searoom.readers.ais.sorting import sorted_batches
from searoom.readers.base import Needs


def rows(path: Path, options: AisOptions) -> Iterator[pd.DataFrame]:
    """The clean table in the order of the file, a chunk at a time."""
    with TemporaryDirectory(prefix="searoom-") as folder:
        ingest(path, options, Needs(), Path(folder)).check(path, options)
        columns = "* EXCLUDE (line, away_until)"
        with sorted_batches([Path(folder) / store.FIXES], "line, mmsi, time, lon_deg, lat_deg", columns) as batches:
            for batch in batches:
                frame = batch.to_pandas(types_mapper={pa.int32(): pd.Int64Dtype()}.get)
                yield frame.assign(time=frame["time"].dt.tz_convert("UTC"))
