"""Each way from raw CSV to crossings, as a process of its own: `python ais_contenders.py NAME JSON`.

Each prints its crossings of the gate as sorted [MMSI, direction] pairs. Gates here run from west to east.
"""

import json
import sys
from pathlib import Path

GAP = 1800
# Degrees about the gate: room for any leg that crosses it.
MARGIN = 0.1


def box_first(path, gate, folder):
    """It keeps only the rows about the gate before it sorts. No hash, cleaning, account of rows or particulars."""
    import duckdb

    west, line, east, _ = gate
    duckdb.execute("SET enable_progress_bar = false; SET threads = 1")
    query = f"""
        WITH near AS (
            SELECT MMSI, BaseDateTime AS t, LON AS x, LAT AS y FROM read_csv('{path.replace("'", "''")}')
            WHERE LON BETWEEN {west - MARGIN} AND {east + MARGIN} AND LAT BETWEEN {line - MARGIN} AND {line + MARGIN}),
        legs AS (
            SELECT *, lag(t) OVER w AS t0, lag(x) OVER w AS x0, lag(y) OVER w AS y0
            FROM near WINDOW w AS (PARTITION BY MMSI ORDER BY t))
        SELECT MMSI, if(y > {line}, 1, -1) FROM legs
        WHERE (y > {line}) != (y0 > {line}) AND epoch(t - t0) <= {GAP}
            AND x0 + (x - x0) * ({line} - y0) / (y - y0) BETWEEN {west} AND {east}"""
    # A bound parameter would make DuckDB import pandas.
    return duckdb.execute(query).fetchall()


def moving_pandas(path, gate, folder):
    import warnings
    from datetime import timedelta

    warnings.simplefilter("ignore")
    import movingpandas
    import pandas as pd
    from shapely import LineString

    gate = LineString([gate[:2], gate[2:]])
    fixes = pd.read_csv(path, usecols=["MMSI", "BaseDateTime", "LON", "LAT"], parse_dates=["BaseDateTime"])
    tracks = movingpandas.TrajectoryCollection(fixes, "MMSI", t="BaseDateTime", x="LON", y="LAT", crs=4326)
    found = []
    for track in movingpandas.ObservationGapSplitter(tracks).split(gap=timedelta(seconds=GAP)):
        if track.to_linestring().intersects(gate):
            legs = track.to_line_gdf()
            for leg in legs.geometry[legs.intersects(gate)]:
                found.append((int(str(track.id).split("_")[0]), 1 if leg.coords[1][1] > leg.coords[0][1] else -1))
    return found


def ingest(path, gate, folder):
    """What one of searoom's ingest jobs does: it hashes the file, extracts the default area, and thins that."""
    from searoom.provenance.extracts import ReadingCode
    from searoom.stages.ingest_ais import AisOptions, Needs, Shelf, around, boxes_of, select

    path, folder, needs, code = Path(path), Path(folder), Needs(gates=(tuple(gate),)), ({}, {})
    extract = Shelf(folder).make(path, AisOptions(), around(boxes_of(needs)), ReadingCode(code, code, {}), folder)
    select(extract.path, path.name, needs, folder)
    return []


def transits(path, gate, folder):
    """Of the file that was last ingested into the folder."""
    from searoom.geo.gate import Gate
    from searoom.readers.ais import queries

    found = queries.transits([Path(folder)], [Gate(gate[:2], gate[2:])])[0].transits
    queries.coverage([Path(folder)])
    return found[["mmsi", "direction"]].to_numpy().tolist()


if __name__ == "__main__":
    contender = {f.__name__: f for f in (box_first, moving_pandas, ingest, transits)}[sys.argv[1]]
    print(json.dumps(sorted(map(list, contender(*json.loads(sys.argv[2]))))))
