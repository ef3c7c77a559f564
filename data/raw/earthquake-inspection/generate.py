"""Writes this folder's synthetic ShakeMap and bridges."""

from pathlib import Path

import numpy as np

HERE, (LON, LAT) = Path(__file__).parent, (-30.05, 40.05)
rng = np.random.default_rng(1)

lon, lat = (axis.ravel() for axis in np.meshgrid(np.linspace(-30.6, -29.4, 37), np.linspace(40.4, 39.6, 25)))
# A rupture 30 km long, running east, and a basin of soft ground to its south-east.
distance = np.hypot(np.maximum(85 * abs(lon - LON) - 15, 0), 111 * (lat - LAT))
basin = 1 + 0.7 * np.exp(-(((lon + 29.8) / 0.12) ** 2) - ((lat - 39.88) / 0.08) ** 2)
sa10 = 85 * basin * (7 / np.hypot(distance, 7)) ** 0.95
fields = {"LON": ("dd", lon), "LAT": ("dd", lat), "PGA": ("%g", sa10 / basin**0.5)}
fields |= {"PSA03": ("%g", 2.2 * sa10 / basin**0.5), "PSA10": ("%g", sa10)}
lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="synthetic1" shakemap_version="1" '
    'process_timestamp="2025-01-01T06:20:00Z" shakemap_event_type="SCENARIO">',
    f'<event magnitude="6.7" lat="{LAT}" lon="{LON}" event_timestamp="2025-01-01T06:00:00Z" '
    'event_description="an invented one near a harbour town"/>',
    '<grid_specification lon_min="-30.6" lat_min="39.6" lon_max="-29.4" lat_max="40.4" nlon="37" nlat="25"/>',
    *(
        f'<grid_field index="{n}" name="{name}" units="{unit}"/>'
        for n, (name, (unit, _)) in enumerate(fields.items(), 1)
    ),
    "<grid_data>",
    *("{:.4f} {:.4f} {:.2f} {:.2f} {:.2f}".format(*row) for row in zip(*(v for _, v in fields.values()), strict=True)),
    "</grid_data>",
    "</shakemap_grid>",
]
(HERE / "grid.xml").write_text("\n".join(lines) + "\n")

rows = ["bridge,name,lon_deg,lat_deg,hazus_class,spans,skew_deg,traffic_per_d,detour_km"]
for number in range(1, 31):
    kind = rng.choice([3, 5, 7, 10, 12, 17, 19, 22])
    place = f"{rng.uniform(-30.4, -29.6):.4f},{rng.uniform(39.78, 40.25):.4f}"
    shape = f"HWB{kind},{1 if kind == 3 else rng.integers(2, 7)},{rng.choice([0, 0, 15, 30])}"
    rows.append(f"B{number},Bridge {number},{place},{shape},{100 * rng.integers(5, 400)},{rng.integers(2, 30)}")
rows += ["B31,Harbour Bridge,-29.82,39.9,HWB1,3,0,52000,41", "B32,Cape Bridge,-29.2,40.1,HWB5,3,0,900,12"]
(HERE / "bridges.csv").write_text("\n".join(rows) + "\n")
