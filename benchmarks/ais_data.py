"""Synthetic AIS in MarineCadastre's 2018-2024 layout: 68 ports, each with a gate, and 15,000 vessels among them.

Two vessels in five shuttle through their port's gate and the rest lie within 15 km of it. Rows are in order of time,
as the agency's nearly are, and each file continues the one before.

`python -m benchmarks.ais_data FOLDER ROWS NAME ...` makes those of these files that are not there yet: day.csv,
day.csv.zst, day.zip, and the same rows under another date, such as 2024-01-02.csv.zst.
"""

import sys
import zipfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import zstandard

PORTS = 68
VESSELS = 15_000
INTERVAL = 72
_DEGREE = 111_195


def gates():
    """(start lon, start lat, end lon, end lat) of each port: about 2 km, from west to east."""
    places = [(-124.0 + 3.0 * (port % 17), 27.0 + 5.0 * (port // 17)) for port in range(PORTS)]
    return [(lon - 0.011, lat + 0.000005, lon + 0.011, lat + 0.000005) for lon, lat in places]


def _fleet(size, seed):
    rng = np.random.default_rng(seed)
    index = np.arange(size)
    west, lat = np.array(gates())[index % PORTS, :2].T
    moving = rng.random(size) < 0.4
    reach = np.where(moving, rng.uniform(8e3, 40e3, size), 0)
    length = rng.integers(20, 330, size)
    return pd.DataFrame(
        {
            "mmsi": 200_000_000 + rng.choice(500_000_000, size, replace=False),
            "lon": west + 0.011 + np.where(moving, rng.uniform(-0.006, 0.006, size), rng.uniform(-0.1, 0.1, size)),
            "lat": lat + np.where(moving, 0, rng.choice([-1, 1], size) * rng.uniform(0.005, 0.1, size)),
            "reach": reach,
            "rate": rng.uniform(3, 11, size) / np.maximum(reach, 1),
            "phase": rng.uniform(0, 2 * np.pi, size),
            "delay": np.sort(rng.integers(0, INTERVAL, size)),
            "name": [f"SYNTHETIC {number}" for number in index],
            "imo": [f"IMO{9_000_000 + number}" if number % 3 else None for number in index],
            "call_sign": [f"WD{number:05}" for number in index],
            "type": rng.choice([31, 37, 52, 60, 70, 80], size),
            "length": length,
            "beam": length // 7 + 3,
            "draught": np.round(length / 25 + 1, 1),
        }
    )


_ROWS = f"""
SELECT mmsi AS MMSI, strftime(TIMESTAMP '2024-01-01' + to_seconds(t), '%Y-%m-%dT%H:%M:%S') AS BaseDateTime,
    (lat + reach * sin(rate * t + phase) / {_DEGREE})::DECIMAL(8, 5) AS LAT,
    (lon + (hash(mmsi, t) % 21 - 10.0) * 1e-5)::DECIMAL(8, 5) AS LON,
    abs(reach * rate * cos(rate * t + phase) * 1.944)::DECIMAL(4, 1) AS SOG,
    (hash(t, mmsi) % 3600 / 10)::DECIMAL(4, 1) AS COG, (hash(t + mmsi) % 360)::DECIMAL(4, 1) AS Heading,
    name AS VesselName, imo AS IMO, call_sign AS CallSign, type AS VesselType, if(reach > 0, 0, 5) AS Status,
    length AS Length, beam AS Width, draught AS Draft, type AS Cargo, 'A' AS TransceiverClass
FROM (SELECT *, step * {INTERVAL} + delay AS t FROM part)
"""


def write(folder, rows, files, seed=1, vessels=VESSELS):
    """Write about `rows` rows in all; gives the paths and the exact number."""
    folder.mkdir(parents=True, exist_ok=True)
    steps = max(round(rows / files / vessels), 2)
    paths = [folder / f"AIS_{number:02}.csv" for number in range(files)]
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        database.register("given", _fleet(vessels, seed))
        database.execute("CREATE TABLE fleet AS SELECT row_number() OVER () - 1 AS place, * FROM given")
        for number, path in enumerate(paths):
            first, end = number * steps * vessels, (number + 1) * steps * vessels
            part = (
                f"SELECT i // {vessels} AS step, * FROM range({first}, {end}) r(i) JOIN fleet ON place = i % {vessels}"
            )
            database.sql(f"WITH part AS ({part}) {_ROWS}").write_csv(str(path))
    return paths, steps * vessels * files


def _derive(day, name, target):
    with day.open("rb") as plain:
        if name.endswith(".zip"):
            with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.write(day, day.name)
            return
        date = "2024-01-01" if name.startswith("day") else name[:10]
        with zstandard.open(target, "wb") as packed:
            while lines := plain.read(2**22) + plain.readline():
                packed.write(lines.replace(b",2024-01-01T", f",{date}T".encode()))


def provide(folder, rows, names):
    day, partial = folder / "day.csv", folder / "partial"
    if not day.exists():
        write(folder, rows, 1)[0][0].rename(day)
    for name in names:
        if not (folder / name).exists():
            _derive(day, name, partial)
            partial.rename(folder / name)


if __name__ == "__main__":
    provide(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
