"""The columns of an AIS source that a fit names, without loading the rest."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.models.traffic.copies import echoes
from searoom.models.traffic.tracks import UNDER_WAY, starts
from searoom.readers.ais import store
from searoom.readers.ais.cleaned import FIX_COLUMNS, as_fixes

_MOST_FIXES = 20_000_000
_TABLES = ("fixes", "vessels")


def ais_columns() -> list[str]:
    return [name for name in store.SCHEMA.names if name not in ("line", "away_until")]


def ais_table(source: str, table: str | None, columns: list[str], inputs: Inputs) -> pd.DataFrame:
    """`fixes` has a row for each position kept; `vessels` has one for each MMSI, with its last known values."""
    if table not in (None, *_TABLES):
        raise InputError(f"an AIS source has no table '{table}'. {suggest(table, _TABLES)}", setting="table")
    files = [folder / store.FIXES for folder in inputs.folders(source)]
    columns = list(dict.fromkeys(["mmsi", "time", *columns]))
    if table == "vessels":
        batches = (batch for file in files for batch in pq.ParquetFile(file).iter_batches(2**20, columns=columns))
        parts = [_last_of_each(batch.to_pandas()) for batch in batches]
        return _last_of_each(pd.concat(parts)) if parts else pd.DataFrame(columns=columns)
    if (count := sum(pq.read_metadata(file).num_rows for file in files)) > _MOST_FIXES:
        message = (
            f"has {count:,} positions, and a fit takes {_MOST_FIXES:,} at most. Use fewer files, or `table: vessels`"
        )
        raise InputError(message, setting="source")
    fixes = pa.concat_tables([pq.read_table(file, columns=list({*columns, *FIX_COLUMNS})) for file in files])
    order = pc.sort_indices(fixes, [(name, "ascending") for name in ("mmsi", "time", "lon_deg", "lat_deg")]).to_numpy()
    given = as_fixes(fixes.select(FIX_COLUMNS).take(order))
    # A vessel at rest may truly report the same again, and a sample of fixes should weigh its time at rest.
    copy = echoes(given) & (given.sog >= UNDER_WAY)
    kept = starts(given.mmsi, given.time, given.lon, given.lat) & ~copy
    return fixes.select(columns).take(np.sort(order[kept])).to_pandas()


def _last_of_each(fixes: pd.DataFrame) -> pd.DataFrame:
    return fixes.sort_values("time", kind="stable").groupby("mmsi", as_index=False).last()
