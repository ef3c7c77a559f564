"""Writes the synthetic files of the example `regional`, in the agencies' formats: `python generate.py [FOLDER]`.

The estuary is invented, and lies where there is only open ocean. Places are in km east and north of its bridge.
"""

import csv
import gzip
import io
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import shapely

SEED = 1
LON, LAT = -130.0, 38.0
KM_PER_DEGREE = (87.83, 111.0)
KM_PER_MINUTE_AT_A_KNOT = 1.852 / 60
WEEKS, FIX_MINUTES = 4, 3

# The middle of the estuary from the sea to the head of the river, with its half-width.
RIVER = [(-14, -3, 5.5), (-9, -1.6, 3.4), (-4, -0.3, 1.7), (0, 0, 0.75), (4, 0.6, 1.5), (8, 2.2, 1.1), (11, 4.6, 0.3)]
RIVER += [(13, 7.5, 0.12), (17, 9, 0.08), (26, 13, 0.06)]
FAIRWAY = [(-22, -4.5), (-9, -1.6), (-4, -0.2), (-1.5, 0), (1.5, 0), (4, 0.6), (7.5, 2.0)]
FERRY = [(-6.2, -2.7), (-6.9, 1.0)]
GROUNDS = [(-21, 3), (-13, 0.2), (-8, -0.4), (-6.9, 0.9)]
# AIS type, name, vessels, round trips a day, length range (m), speed (kn), route, metres to starboard, spread (m).
FLEETS = [
    (70, "CARRIER", 14, 2.2, (150, 240), 10.5, FAIRWAY, 60, 35),
    (80, "TANKER", 8, 1.1, (170, 245), 9.5, FAIRWAY, 55, 30),
    (52, "TOW", 5, 2.0, (28, 36), 6.0, FAIRWAY, 120, 30),
    (60, "FERRY", 2, 7.0, (62, 66), 11.0, FERRY, 70, 40),
    (30, "FISHER", 8, 2.0, (16, 24), 7.5, GROUNDS, 100, 220),
]
# Number, carries, crosses, place, year, material, design, spans, longest, length, width, traffic, detour, navigable.
BRIDGES = [
    ("EX-001", "COAST HIGHWAY", "EXAMPLE ESTUARY", (0, 0), 1966, 4, 10, 9, 400, 1560, 21, 38000, 31, 1),
    ("EX-002", "MILL ROAD", "EXAMPLE RIVER", (13, 7.5), 1958, 1, 2, 6, 42, 240, 11, 9000, 9, 0),
    ("EX-003", "VALLEY ROAD", "EXAMPLE RIVER", (17, 9), 1994, 6, 5, 4, 45, 160, 13, 6000, 9, 0),
    ("EX-004", "COAST HIGHWAY", "RAILWAY", (0.6, -4), 1969, 5, 2, 3, 28, 75, 21, 36000, 4, 0),
    ("EX-005", "PORT ACCESS", "SALT CREEK", (6.5, 4.6), 1981, 3, 2, 3, 24, 66, 12, 7500, 6, 0),
    ("EX-006", "COAST HIGHWAY", "NORTH CREEK", (-0.8, 6), 2004, 2, 5, 2, 35, 70, 21, 30000, 12, 0),
]
FAULTS = [
    ("Headland fault", "Dextral", 90, "(3.,2.,4.)", [(-2, -32), (-9, -8), (-17, 22)]),
    ("Ridge thrust", "Reverse", 45, "(0.8,0.5,1.2)", [(27, -14), (22, 2), (21, 20)]),
]
# Species, and its usual yearly pounds and dollars a pound.
SPECIES = [
    ("CRAB, DUNGENESS", 4e6, 4.1),
    ("SABLEFISH", 9e5, 2.6),
    ("SALMON, SOCKEYE", 1.4e6, 2.2),
    ("HAKE, PACIFIC", 2.1e7, 0.1),
]
SPECIES += [("SOLE, DOVER", 2.4e6, 0.45), ("SHRIMP, OCEAN", 5e6, 0.6), ("OCTOPUSES **", 4e4, 1.1)]


def degrees(places: Any) -> np.ndarray:
    return (np.asarray(places, float) / KM_PER_DEGREE + (LON, LAT)).round(5)


def table(rows: Iterable[Sequence[Any]], **dialect: Any) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


def geojson(features: Iterable[tuple[Any, dict[str, Any]]]) -> str:
    listed = [
        {
            "type": "Feature",
            "properties": about,
            "geometry": shapely.geometry.mapping(shapely.transform(shape, degrees)),
        }
        for shape, about in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}) + "\n"


def land() -> str:
    """Its outline is a sum of sine waves, so that it needs no random numbers."""
    along = np.linspace(0, len(RIVER) - 1, 140)
    x, y, half = (np.interp(along, range(len(RIVER)), values) for values in np.transpose(RIVER))
    sides = [y + sign * half * (1 + 0.09 * np.sin(7 * along + sign) + 0.05 * np.sin(17 * along)) for sign in (1, -1)]
    shapes = []
    for side, sign in zip(sides, (1, -1), strict=True):
        north = np.linspace(side[0] + sign, 110 * sign, 160)
        coast = np.column_stack([-14 + 0.9 * np.sin(north / 2.3) + 0.3 * np.sin(1.3 * north) - 0.1 * north, north])
        outline = [*np.column_stack([x, side])[::-1], *coast, (160, 110 * sign), (160, side[-1])]
        shapes.append((shapely.Polygon(outline), {"name": "north shore" if sign > 0 else "south shore"}))
    return geojson(shapes)


def passage(route: Any, speed: float, aside: float) -> np.ndarray:
    line = shapely.LineString(route).offset_curve(-aside / 1000, join_style="mitre")
    distances = np.arange(0, line.length, speed * KM_PER_MINUTE_AT_A_KNOT * FIX_MINUTES)
    return shapely.get_coordinates(shapely.line_interpolate_point(line, distances))


def fixes(rng: np.random.Generator) -> Iterator[list[Any]]:
    start = datetime(2024, 5, 6)
    for fleet, (code, name, vessels, trips, lengths, usual_speed, route, offset, spread) in enumerate(FLEETS):
        slot = 1440 * vessels / trips
        for vessel in range(vessels):
            length = round(rng.uniform(*lengths))
            laden = round(0.055 * length + 1.4, 1)
            for begin in np.arange(slot * vessel / vessels, WEEKS * 7 * 1440, slot):
                minute = begin + rng.uniform(0, 0.3 * slot)
                for way, draught in ((route, laden), (route[::-1], round(laden * (0.65 if length > 100 else 1), 1))):
                    speed = usual_speed * rng.uniform(0.85, 1.15)
                    places = passage(way, speed, rng.normal(offset, spread))
                    courses = np.degrees(np.arctan2(*np.gradient(places, axis=0).T)) % 360
                    for (lon, lat), course in zip(degrees(places), courses, strict=True):
                        time = (start + timedelta(seconds=round(60 * minute))).isoformat()
                        motion = [lat, lon, round(speed, 1), round(course, 1) % 360, round(course) % 360]
                        about = [
                            f"SYNTHETIC {name} {vessel + 1}",
                            "",
                            "",
                            code,
                            0,
                            length,
                            round(length / (6.3 if length > 100 else 3.8)),
                        ]
                        yield [366_000_000 + 100 * fleet + vessel, time, *motion, *about, draught, code, "A"]
                        minute += FIX_MINUTES
                    minute += rng.uniform(0.1, 0.2) * slot


def ais(rng: np.random.Generator) -> Iterator[tuple[str, str]]:
    header = (
        "MMSI BaseDateTime LAT LON SOG COG Heading VesselName IMO CallSign VesselType Status Length Width Draft Cargo "
        "TransceiverClass"
    )
    rows = sorted(fixes(rng), key=lambda row: (row[1], row[0]))
    for week in range(WEEKS):
        first, last = (datetime(2024, 5, 6) + timedelta(weeks=count) for count in (week, week + 1))
        own = (row for row in rows if first.isoformat() <= row[1] < last.isoformat())
        yield f"AIS_{first:%Y_%m_%d}.csv.gz", table([header.split(), *own])


def landings(rng: np.random.Generator) -> str:
    rows = [["Year", "State", "NMFS Name", "Pounds", "Metric Tons", "Dollars", "Confidentiality", "Collection"]]
    for year in range(2024, 2014, -1):
        for name, usual, price in [*SPECIES, ("WITHHELD FOR CONFIDENTIALITY", 3e5, 1.0)]:
            pounds = usual * rng.lognormal(0, 0.25)
            amounts = [f"{value:,.0f}" for value in (pounds, pounds / 2204.62, pounds * price)]
            rows.append([str(year), "EXAMPLE STATE", name, *amounts, "Public", "Commercial"])
        rows.append([str(year), "EXAMPLE STATE", "HAGFISHES **", "", "", "", "Confidential", "Commercial"])
    return table(rows)


def entanglements(rng: np.random.Generator) -> str:
    rates = {
        "CRAB POT FISHERY": 2.4,
        "GILLNET FISHERY": 0.7,
        "HOOK AND LINE": 0.2,
        "UNIDENTIFIED FISHERY INTERACTION": 1.5,
    }
    cases = [
        [year, gear] for year in range(2015, 2025) for gear, rate in rates.items() for _ in range(rng.poisson(rate))
    ]
    return table([["year", "gear"], *cases])


def faults() -> str:
    keys = ("name", "slip_type", "average_dip", "net_slip_rate", "upper_seis_depth", "lower_seis_depth")
    return geojson(
        (shapely.LineString(trace), dict(zip(keys, (name, kind, f"({dip},,)", rate, "(0,,)", "(13,,)"), strict=True)))
        for name, kind, dip, rate, trace in FAULTS
    )


def earthquakes(rng: np.random.Generator) -> str:
    """Gutenberg-Richter with b = 1, at eight events a year above magnitude 2.5."""
    rows = [["time", "latitude", "longitude", "depth", "mag", "magType", "net", "id", "place", "type"]]
    for number, day in enumerate(np.sort(rng.uniform(0, 50 * 365.25, 400))[::-1]):
        lon, lat = degrees(rng.uniform(-60, 60, 2))
        time = (datetime(1975, 1, 1) + timedelta(days=day)).isoformat(timespec="milliseconds")
        size = [round(rng.uniform(3, 14), 1), round(min(2.45 + rng.exponential(1 / np.log(10)), 6.2), 1)]
        rows.append(
            [f"{time}Z", lat, lon, *size, "mw", "xx", f"xx{number:05d}", "Example Estuary, synthetic", "earthquake"]
        )
    return table(rows)


def sexagesimal(angle: float, digits: int) -> str:
    minutes, hundredths = divmod(round(abs(angle) * 360_000), 6000)
    return f"{minutes // 60:0{digits}d}{minutes % 60:02d}{hundredths:04d}"


def inventory() -> str:
    """Some 40 of the National Bridge Inventory's items. Those that are not used are alike for all."""
    alike = {
        "COUNTY_CODE_003": "999",
        "ROUTE_PREFIX_005B": 3,
        "ROUTE_NUMBER_005D": "00001",
        "LOCATION_009": "'SYNTHETIC'",
    }
    alike |= {"MIN_VERT_CLR_010": 99.99, "OWNER_022": "01", "FUNCTIONAL_CLASS_026": "02", "TRAFFIC_LANES_ON_028A": 2}
    alike |= {"YEAR_ADT_030": 2023, "NAV_VERT_CLR_MT_039": 0, "NAV_HORR_CLR_MT_040": 0, "OPEN_CLOSED_POSTED_041": "A"}
    alike |= {"SERVICE_ON_042A": 1, "SERVICE_UND_042B": 5, "APPR_SPANS_046": 0, "ROADWAY_WIDTH_MT_051": 10}
    alike |= {"DECK_COND_058": 6, "SUPERSTRUCTURE_COND_059": 6, "SUBSTRUCTURE_COND_060": 6, "CHANNEL_COND_061": 6}
    alike |= {"CULVERT_COND_062": "N", "WATERWAY_EVAL_071": 7, "YEAR_RECONSTRUCTED_106": 0, "PIER_PROTECTION_111": ""}
    alike |= {"SCOUR_CRITICAL_113": 5, "MIN_NAV_CLR_MT_116": 0}
    header = (
        "STATE_CODE_001 STRUCTURE_NUMBER_008 RECORD_TYPE_005A FEATURES_DESC_006A FACILITY_CARRIED_007 LAT_016 LONG_017 "
        "YEAR_BUILT_027 STRUCTURE_KIND_043A STRUCTURE_TYPE_043B MAIN_UNIT_SPANS_045 MAX_SPAN_LEN_MT_048 "
        "STRUCTURE_LEN_MT_049 "
        "DECK_WIDTH_MT_052 ADT_029 DETOUR_KILOS_019 NAVIGATION_038 DEGREES_SKEW_034 PERCENT_ADT_TRUCK_109"
    )
    rows = [header.split()]
    for number, carries, crosses, place, year, material, design, *rest in BRIDGES:
        lon, lat = degrees(place)
        position = [sexagesimal(lat, 2), sexagesimal(lon, 3)]
        rows.append(
            ["06", number, 1, f"'{crosses}'", f"'{carries}'", *position, year, material, f"{design:02d}", *rest, 0, 10]
        )
    return table([*row, *(alike.values() if index else alike)] for index, row in enumerate(rows))


def peaks(rng: np.random.Generator) -> str:
    rows = [["agency_cd", "site_no", "peak_dt", "peak_tm", "peak_va", "peak_cd", "gage_ht", "gage_ht_cd"]]
    rows.append(["5s", "15s", "10d", "6s", "8s", "33s", "8s", "27s"])
    for year in range(1955, 2025):
        date = f"{year}-{rng.integers(1, 5):02d}-{rng.integers(1, 29):02d}"
        rows.append(["USGS", "00000000", date, "", str(int(round(10 ** rng.normal(4.35, 0.24), -2))), "", "", ""])
    return "# Synthetic annual peaks of the Example River, in cubic feet per second\n" + table(rows, delimiter="\t")


def files() -> dict[str, str]:
    traffic, fishery, whales, quakes, river = np.random.default_rng(SEED).spawn(5)
    texts = {"land.geojson": land(), "faults.geojson": faults(), "bridges.txt": inventory(), "peaks.rdb": peaks(river)}
    texts |= {
        "landings.csv": landings(fishery),
        "entanglements.csv": entanglements(whales),
        "earthquakes.csv": earthquakes(quakes),
    }
    return texts | dict(ais(traffic))


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for file_name, content in files().items():
        data = content.encode()
        (folder / file_name).write_bytes(gzip.compress(data, mtime=0) if file_name.endswith(".gz") else data)
