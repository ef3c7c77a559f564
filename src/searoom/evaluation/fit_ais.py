"""The columns of an AIS source that a fit names, without loading the rest."""

import pandas as pd
import pyarrow.parquet as pq

from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.readers.ais import store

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
    frame = pd.concat([pd.read_parquet(file, columns=columns) for file in files])
    return frame.drop_duplicates(["mmsi", "time"]).reset_index(drop=True)


def _last_of_each(fixes: pd.DataFrame) -> pd.DataFrame:
    return fixes.sort_values("time", kind="stable").groupby("mmsi", as_index=False).last()
