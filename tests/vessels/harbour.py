"""A small synthetic waterway whose traffic is known exactly."""

from math import cos, sin

import pandas as pd
from scipy.stats import norm

from searoom.geo.gate import Gate

GATE = Gate((-70.0, 42.0), (-69.988, 42.0))
NEUTRAL = {"region": "straight", "current": "0 kn", "cross_current": "0 kn", "density": "low"}
PIERS = "id,y_m,width_m\nW,300,10\nE,700,10\n"


def ais(*classes, gate=GATE, angle=0.0, reach=(-300, 300)):
    """Each class is (transits, y, direction, AIS type, length, beam[, draughts]), over exactly 100 days at 5 m/s.

    Its two fixes lie `reach` from the gate along the path. The draughts are taken in turn.
    """
    rows = ["MMSI,BaseDateTime,LAT,LON,SOG,VesselType,Length,Width,Draft,IMO"]
    for index, (count, y, direction, kind, length, beam, *draughts) in enumerate(classes):
        for step in range(count):
            time = pd.Timestamp("2023-01-01 00:02") + pd.Timedelta(minutes=100 * 1440 - 4) * step / (count - 1)
            # A report equal in every figure to one of the same morning would be a copy.
            speed, draught = 9.5 + step % 5 / 10, draughts[step % len(draughts)] if draughts else ""
            for distance in reach:
                lon, lat = gate.position(y + direction * distance * sin(angle), direction * distance * cos(angle))
                stamp = f"{time + pd.Timedelta(seconds=distance / 5):%Y-%m-%dT%H:%M:%S}"
                ship = f"{kind},{length},{beam},{draught},IMO{9074729 + index}"
                rows.append(f"{366000000 + index},{stamp},{lat:.7f},{lon:.7f},{speed:.1f},{ship}")
    return "\n".join(rows) + "\n"


def geometric(offset, zone, loa):
    return norm.cdf((offset + zone / 2) / loa) - norm.cdf((offset - zone / 2) / loa)


def study(tables=("piers",), **settings):
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in tables}
    analysis = {"kind": "bridge-collision", "importance": "critical", "site": NEUTRAL} | {name: name for name in tables}
    if "fleet" not in tables:
        sources["traffic"] = {"kind": "ais", "path": "ais.csv"}
        analysis |= {"traffic": "traffic", "gate": {"start": GATE.start, "end": GATE.end}}
    return {"sources": sources, "analyses": {"crossing": analysis | settings}}
