"""A plane on the equator, shapes drawn on it in metres, and stand-ins for the tracks of AIS."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import shapely

from searoom.evaluation.inputs import Inputs
from searoom.geo.grid import Grid
from searoom.models.traffic.coverage import Coverage
from searoom.readers.ais import queries
from tests.formulas.waterways.cases import utc

PLANE = Grid(10.0, 0.0, 1.0)
START = utc("2021-06-01")


def degrees(*places):
    return np.column_stack(PLANE.degrees(np.array(places, complex))).tolist()


def box(west, south, east, north):
    return PLANE.from_plane(shapely.box(west, south, east, north))


def line(*places):
    return shapely.LineString(degrees(*places))


def point(place):
    return shapely.Point(degrees(place)[0])


def track(number, places, seconds, **given):
    lon, lat = PLANE.degrees(np.asarray(places, complex))
    usual = {"track": number, "mmsi": 100 + number, "name": "ALPHA", "vessel_type": 70.0, "length_m": 200.0}
    usual |= {"beam_m": 30.0, "draught_m": 9.0} | dict.fromkeys(("sog_m_s", "status", "cargo"), np.nan)
    time = START + pd.to_timedelta(np.asarray(seconds, float), "s")
    return pd.DataFrame({"time": time, "lon_deg": lon, "lat_deg": lat} | usual | given)


def stand_in(monkeypatch, *chunks, days=2, outages=(), bounds=(9.9, -0.1, 10.1, 0.1)):
    """Gives the list to which each area that is asked for is added."""
    asked = []
    coverage = Coverage(START, START + pd.Timedelta(days=days), list(outages))
    chunks = [pd.concat(chunk).sort_values("time", kind="stable", ignore_index=True) for chunk in chunks]
    monkeypatch.setattr(Inputs, "folders", lambda self, source: [Path(source)])
    monkeypatch.setattr(queries, "tracks", lambda folders, area, cleaning: asked.append(area) or iter(chunks))
    monkeypatch.setattr(queries, "coverage", lambda folders: coverage)
    monkeypatch.setattr(queries, "extent", lambda folders: SimpleNamespace(bounds=bounds))
    return asked
