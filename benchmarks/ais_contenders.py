"""Each way from raw CSV to crossings, as a process of its own: `python ais_contenders.py NAME JSON`.

Each prints its crossings of the first gate as sorted [MMSI, direction] pairs. Gates here run from west to east.
"""

import json
import sys
from pathlib import Path

GAP = 1800


def bare_duckdb(paths, gates):
    """No cleaning, no account of rows, no particulars, and as much memory as it likes."""
    import duckdb

    west, line, east, _ = gates[0]
    duckdb.execute("SET enable_progress_bar = false")
    query = f"""
        WITH legs AS (
            SELECT MMSI, BaseDateTime AS t, LON AS x, LAT AS y,
                lag(BaseDateTime) OVER w AS t0, lag(LON) OVER w AS x0, lag(LAT) OVER w AS y0
            FROM read_csv(?) WINDOW w AS (PARTITION BY MMSI ORDER BY BaseDateTime))
        SELECT MMSI, if(y > {line}, 1, -1) FROM legs
        WHERE (y > {line}) != (y0 > {line}) AND epoch(t - t0) <= {GAP}
            AND x0 + (x - x0) * ({line} - y0) / (y - y0) BETWEEN {west} AND {east}"""
    return duckdb.execute(query, [paths]).fetchall()


def moving_pandas(paths, gates):
    import warnings
    from datetime import timedelta

    warnings.simplefilter("ignore")
    import movingpandas
    import pandas as pd
    from shapely import LineString

    gate = LineString([gates[0][:2], gates[0][2:]])
    fixes = pd.concat(
        pd.read_csv(path, usecols=["MMSI", "BaseDateTime", "LON", "LAT"], parse_dates=["BaseDateTime"])
        for path in paths
    )
    tracks = movingpandas.TrajectoryCollection(fixes, "MMSI", t="BaseDateTime", x="LON", y="LAT", crs=4326)
    found = []
    for track in movingpandas.ObservationGapSplitter(tracks).split(gap=timedelta(seconds=GAP)):
        if track.to_linestring().intersects(gate):
            legs = track.to_line_gdf()
            for leg in legs.geometry[legs.intersects(gate)]:
                found.append((int(str(track.id).split("_")[0]), 1 if leg.coords[1][1] > leg.coords[0][1] else -1))
    return found


def ingest(paths, gates):
    """One of searoom's ingest jobs. Its folder is beside the file."""
    from searoom.readers.ais.options import AisOptions
    from searoom.readers.ais.reader import ingest
    from searoom.readers.base import Needs

    (path,) = map(Path, paths)
    ingest(path, AisOptions(), Needs(gates=tuple(map(tuple, gates))), path.with_suffix(""))
    return []


def transits(paths, gates):
    from searoom.geo.gate import Gate
    from searoom.readers.ais import queries

    folders = [Path(path).with_suffix("") for path in paths]
    first = queries.transits(folders, [Gate(gate[:2], gate[2:]) for gate in gates])[0].transits
    queries.coverage(folders)
    return first[["mmsi", "direction"]].to_numpy().tolist()


if __name__ == "__main__":
    contender = {f.__name__: f for f in (bare_duckdb, moving_pandas, ingest, transits)}[sys.argv[1]]
    print(json.dumps(sorted(map(list, contender(*json.loads(sys.argv[2]))))))
