"""A synthetic strait, 6 km wide, with tankers along it and ferries across it."""

import json

import numpy as np
import pandas as pd
import shapely

from searoom.geo.grid import Grid

GRID = Grid(-40.0, 30.0, 926)
START = pd.Timestamp("2024-03-01")


def box(west, south, east, north, grid=GRID):
    lon, lat = grid.degrees(np.array([complex(west, south), complex(east, north)]))
    lon = (lon + 180) % 360 - 180
    return [round(float(value), 6) for value in (lon[0], lat[0], lon[1], lat[1])]


def layer(*features, grid=GRID):
    """Each feature is a box in metres, and its attributes."""
    made = [
        {"type": "Feature", "properties": about, "geometry": shapely.geometry.mapping(shapely.box(*box(*edges, grid)))}
        for edges, about in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": made})


def voyage(mmsi, start, first, last, speed, kind=80, size=(250, 44, 15), every=120, grid=GRID):
    """From place to place, leaving `start` seconds into the record."""
    seconds = np.arange(0, abs(last - first) // speed // 120 * 120 + 1, every)
    lon, lat = grid.degrees(first + (last - first) / abs(last - first) * speed * seconds)
    made = {"MMSI": mmsi, "BaseDateTime": START + pd.to_timedelta(int(start) + seconds, "s"), "LAT": lat.round(7)}
    return pd.DataFrame(
        made
        | {"LON": ((lon + 180) % 360 - 180).round(7), "VesselType": kind}
        | dict(zip(("Length", "Width", "Draft"), size, strict=True))
    )


def csv(voyages):
    return pd.concat(voyages).to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%S")


def traffic(days=6, every=120, seed=1, grid=GRID):
    rng, voyages = np.random.default_rng(seed), []
    for index in range(40 * days):
        start, sign, lane = rng.uniform(0, days * 86400 - 5000), rng.choice([1, -1]), rng.normal(0, 150)
        mmsi, common = 300_000_000 + 1000 * seed + index, {"every": every, "grid": grid}
        if index % 2:
            ends = -9000 * sign + 1j * (lane - 500 * sign), 9000 * sign + 1j * (lane - 500 * sign)
            voyages.append(voyage(mmsi, start, *ends, rng.uniform(5, 8), **common))
        else:
            voyages.append(voyage(mmsi, start, lane - 2800j * sign, lane + 2800j * sign, 5, 60, (100, 22, 4), **common))
    return voyages


def files(grid=GRID, **options):
    shores = [((-20e3, 3e3, 20e3, 9e3), {}), ((-20e3, -9e3, 20e3, -3e3), {}), ((12e3, -3e3, 20e3, 3e3), {})]
    return {"ais.csv": csv(traffic(grid=grid, **options)), "land.geojson": layer(*shores, grid=grid)}


def study(files, **settings):
    kinds = {name: "layer" if name.endswith("json") else "ais" if name.startswith("ais") else "table" for name in files}
    sources = {name.partition(".")[0]: {"kind": kind, "path": name} for name, kind in kinds.items()}
    analysis = {"kind": "traffic-risk-profile", "traffic": "ais", "area": box(-10e3, -4e3, 14e3, 4e3)}
    analysis["obstacles"] = {"land": "land"} if "land" in sources else {"shoreline": False}
    return {"synthetic": True, "sources": sources, "analyses": {"profile": analysis | settings}}
