"""A small synthetic waterway whose traffic is known exactly."""

import pandas as pd

from searoom.geo.gate import Gate

GATE = Gate((-70.0, 42.0), (-69.988, 42.0))
NEUTRAL = {"region": "straight", "current": "0 kn", "cross_current": "0 kn", "density": "low"}
PIERS = "id,y_m,width_m\nW,300,10\nE,700,10\n"


def ais(*classes, gate=GATE):
    """Each class is (transits, y, direction, AIS type, length, beam), spread over exactly 100 days at 5 m/s."""
    rows = ["MMSI,BaseDateTime,LAT,LON,SOG,VesselType,Length,Width,Draft,IMO"]
    for index, (count, y, direction, kind, length, beam) in enumerate(classes):
        for step in range(count):
            time = pd.Timestamp("2023-01-01 00:02") + pd.Timedelta(minutes=100 * 1440 - 4) * step / (count - 1)
            for seconds in (-60, 60):
                lon, lat = gate.position(y, direction * 5 * seconds)
                stamp = f"{time + pd.Timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}"
                rows.append(
                    f"{366000000 + index},{stamp},{lat:.7f},{lon:.7f},9.7,{kind},{length},{beam},,IMO{9074729 + index}"
                )
    return "\n".join(rows) + "\n"


def study(tables=("piers",), **settings):
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in tables}
    analysis = {"kind": "bridge-collision", "importance": "critical", "site": NEUTRAL} | {name: name for name in tables}
    if "fleet" not in tables:
        sources["traffic"] = {"kind": "ais", "path": "ais.csv"}
        analysis |= {"traffic": "traffic", "gate": {"start": GATE.start, "end": GATE.end}}
    return {"sources": sources, "analyses": {"crossing": analysis | settings}}
