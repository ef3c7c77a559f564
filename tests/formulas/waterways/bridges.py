"""A gate along the equator, stand-ins for its AIS, and Method II's formulas as the manual gives them."""

import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.stats import norm

from searoom.evaluation.inputs import Inputs
from searoom.geo.gate import Gate
from searoom.models.traffic.coverage import Coverage
from searoom.readers.ais import queries
from searoom.readers.ais.passages import COPIES, NEAR_FIXES
from searoom.subjects.vessels.columns import DOLPHINS, PIERS
from searoom.subjects.vessels.piers import read_structure
from tests.formulas.waterways.cases import frame_of, table, utc

# Its left is the north.
GATE = Gate((10.0, 0.0), (10.02, 0.0))
ENDS = {"start": [10.0, 0.0], "end": [10.02, 0.0]}
SITE = {"region": "straight", "current": "2 kn", "cross_current": "0.5 kn", "density": "average"}
SHIP_PA = 0.6e-4 * 1.2 * 1.5 * 1.3
TOW_PA = 2 * SHIP_PA
FOOT, SHORT_TON = 0.3048, 907.18474


def pg(offset, zone, spread):
    return norm.cdf((offset + zone / 2) / spread) - norm.cdf((offset - zone / 2) / spread)


def ship_force(deadweight, speed):
    return 0.11894 * speed * math.sqrt(deadweight)


def tow_force(energy):
    crush = 3.109 * (math.sqrt(1 + energy / 7.690) - 1)
    return 60.01 * crush if crush < 0.1036 else 6.001 + 1.605 * crush


def pc(ratio):
    return 0.1 + 9 * (0.1 - ratio) if ratio < 0.1 else max(1 - ratio, 0) / 9


def bulk_deadweight(length, beam):
    return 0.85 * 1.025 * 0.78 * length * beam * (0.0589 * length + 1.4006)


def container_deadweight(length, beam):
    return 0.75 * 1.025 * 0.62 * length * beam * (0.0373 * length + 3.1098)


def place(y, s=0.0):
    return "{!r},{!r}".format(*map(float, GATE.position(y, s)))


def structure(piers, dolphins=None, gate=GATE):
    return read_structure(table(piers, PIERS), dolphins and table(dolphins, DOLPHINS), gate)


def crossings(**given):
    usual = {"time": utc("2021-06-01"), "direction": 1, "y_m": 1000.0, "speed_m_s": 5.0, "angle_deg": 0.0}
    usual |= {"vessel_type": 70.0, "length_m": 200.0, "beam_m": 30.0, "draught_m": 9.0, "name": "ALPHA"}
    usual |= dict.fromkeys(("imo", "cargo", "status"), np.nan) | {"speed_as_reported": False}
    usual |= {"lon_deg": 10.01, "lat_deg": 0.0, "duration_s": 60.0}
    frame = frame_of(usual, given)
    frame = frame if "mmsi" in given else frame.assign(mmsi=frame.index + 101)
    return frame.astype(dict.fromkeys(("y_m", "length_m", "beam_m", "draught_m", "vessel_type", "speed_m_s"), float))


def passages(transits, short=None, gaps=None):
    none = transits.iloc[:0]
    tracks = pd.DataFrame({"track": 0, "mmsi": 101, "lon_deg": 10.01, "lat_deg": [-0.001, 0.001]})
    return SimpleNamespace(
        transits=transits,
        short=none if short is None else short,
        gaps=none if gaps is None else gaps,
        counts={NEAR_FIXES: 400, COPIES: 12},
        tracks=tracks,
    )


def stand_in(monkeypatch, *at_gates, start="2021-01-01", end="2022-01-01", outages=()):
    coverage = Coverage(utc(start), utc(end), [tuple(map(utc, outage)) for outage in outages])
    monkeypatch.setattr(Inputs, "folders", lambda self, source: [Path(source)])
    monkeypatch.setattr(queries, "transits", lambda folders, gates, cleaning: list(at_gates))
    monkeypatch.setattr(queries, "coverage", lambda folders: coverage)
    monkeypatch.setattr(queries, "extent", lambda folders: SimpleNamespace(explain=lambda gate: "It lies elsewhere."))
