"""Gates, piers and dolphins that are drawn, in every kind that takes them."""

import json
import math

import numpy as np
import pytest
from scipy.stats import norm

from searoom.errors import InputError
from tests.vessels.harbour import GATE, NEUTRAL, ais, geometric, study

TANKERS = (100, 500, 1, 80, 200, 32)
ABERRANT = 365.25 * 0.6e-4


def coordinates(*points):
    return [[float(value) for value in GATE.position(*point)] for point in points]


def placemark(name, shape, points, description=""):
    written = f"<coordinates>{' '.join(f'{lon},{lat},0' for lon, lat in coordinates(*points))}</coordinates>"
    if shape == "Polygon":
        written = f"<outerBoundaryIs><LinearRing>{written}</LinearRing></outerBoundaryIs>"
    about = f"<name>{name}</name><description><![CDATA[{description}]]></description>"
    return f"<Placemark>{about}<{shape}>{written}</{shape}></Placemark>"


def kml(*placemarks):
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(placemarks)}</Document></kml>'


def geojson(*features):
    listed = [
        {"type": "Feature", "properties": about, "geometry": {"type": shape, "coordinates": points}}
        for about, shape, points in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def drawn(path, **settings):
    written = study(**{"piers": "map", "gate": {"layer": "map"}} | settings)
    written["sources"] = {"traffic": written["sources"]["traffic"], "map": {"kind": "layer", "path": path}}
    return written


GATE_LINE = placemark("Bridge", "LineString", [(0, 0), (800, 0), (990, 60)])


def test_a_bridge_drawn_in_google_earth(run_study):
    # A 10 × 50 m outline, turned by 30°.
    corners = 700 + np.exp(1j * math.radians(30)) * np.array([-5 - 25j, 5 - 25j, 5 + 25j, -5 + 25j, -5 - 25j])
    drawing = kml(
        GATE_LINE,
        placemark("West", "Point", [(300, 0)], "Rebuilt in 1990<br>width: 10 m<br>resistance: 50 MN"),
        placemark("East", "Polygon", zip(corners.real, corners.imag, strict=True), "Resistance = 10000 kip"),
        placemark("Dolphin 1", "Point", [(300, -100)], "diameter_m: 76"),
    )
    built = run_study(drawn("map.kml", dolphins="map"), {"ais.csv": ais(TANKERS), "map.kml": drawing}, report=True)
    piers = built.table("piers")
    assert list(piers["resistance_MN"]) == pytest.approx([50, 44.482216])
    zones = np.array([10, 10 * math.cos(math.pi / 6) + 25]) + 32
    expected = ABERRANT * geometric(200, zones, 200) * [2 * norm.sf(1), 1]
    assert list(piers["collision_frequency_per_yr"]) == pytest.approx(expected, rel=0.002)
    assert built.table("dolphins")[["pier", "traffic_met"]].iloc[0].tolist() == ["West", "northbound"]


def test_a_gis_layer_with_no_gate_gets_one_through_its_piers(run_study):
    features = [({"id": n, "Width (ft)": 32.8084}, "Point", *coordinates((y, 0))) for n, y in ((1, 300), (2, 700))]
    files = {"ais.csv": ais(TANKERS, (100, 900, 1, 80, 200, 32)), "map.geojson": geojson(*features)}
    built = run_study(drawn("map.geojson", gate=None, conventions={"cut_off": False}), files)
    assert list(built.table("piers")["y_m"]) == pytest.approx([0, 400], abs=0.05)
    expected = ABERRANT * (3 * geometric(200, 42, 200) + geometric(600, 42, 200))
    assert built.value("collision_frequency") == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(
    ("placemarks", "words"),
    [
        ([placemark("P", "Point", [(300, 0)], "width: 9 m")], "has no line"),
        ([GATE_LINE, GATE_LINE.replace("Bridge", "Road")], r"several lines \(Bridge, Road\)"),
        ([GATE_LINE, placemark("P", "Point", [(300, 0)])], "'P' is a point with no width"),
        ([GATE_LINE, placemark("P", "Point", [(300, 0)], "width: 9")], "has no unit"),
        ([GATE_LINE], "no point or outline of a pier"),
    ],
)
def test_a_faulty_drawing_is_explained(run_study, placemarks, words):
    with pytest.raises(InputError, match=words):
        run_study(drawn("map.kml"), {"ais.csv": ais((20, *TANKERS[1:])), "map.kml": kml(*placemarks)})


def test_a_screening_takes_drawn_gates_gates_through_piers_and_several_channels(run_study):
    places = [",".join(map(str, point)) for point in coordinates((300, 0), (700, 0))]
    strengths = {"Drawn": (60, 500), "Plain": (20, ""), "Slowed": (60, 60)}
    piers = "bridge,id,lon_deg,lat_deg,width_m,resistance_MN\n" + "".join(
        f"{name},{n},{places[n]},10,{pair[n]}\n" for name, pair in strengths.items() for n in (0, 1)
    )
    files = {
        "ais.csv": ais((200, 500, 1, 70, 200, 32, 10)),
        "bridges.csv": "id\nDrawn\nPlain\nSlowed\n",
        "piers.csv": piers,
        "channels.csv": "bridge,start_m,end_m\nSlowed,150,250\nSlowed,600,700\n",
        "gates.geojson": geojson(({"name": "Drawn"}, "LineString", coordinates((0, 0), (990, 0)))),
    }
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("bridges", "piers", "channels")}
    sources |= {"traffic": {"kind": "ais", "path": "ais.csv"}, "gates": {"kind": "layer", "path": "gates.geojson"}}
    analysis = {"kind": "bridge-screening", "importance": "critical", "site": NEUTRAL} | {
        name: name for name in sources
    }
    built = run_study({"sources": sources, "analyses": {"all": analysis}}, files, report=True)
    table = built.table("bridges").set_index("bridge")
    assert list(table["collision_frequency_per_yr"]) == pytest.approx(
        [4 * ABERRANT * geometric(200, 42, 200)] * 3, rel=0.002
    )
    assert table["verdict"].to_dict() == {"Plain": "fails", "Drawn": "passes", "Slowed": "passes"}
    assert table.loc["Drawn", "range_crosses_limit"]
    force = 0.11894 * 5 * (1 - 145 / 550) * (0.55 * 1.025 * 0.58 * 200 * 32 * 9.5962) ** 0.5
    expected = table.loc["Slowed", "collision_frequency_per_yr"] * (1 - 60 / force) / 9
    assert table.loc["Slowed", "collapse_frequency_per_yr"] == pytest.approx(expected, rel=0.05)
    assert "passes, not settled" in built.html


def test_powered_collisions_follow_an_oblique_lane_to_a_pier_off_the_gate(run_study):
    angle = math.radians(30)
    lon, lat = GATE.position(500 + 400 * math.tan(angle) + 50 / math.cos(angle), 400)
    written = study(kind="powered-and-drifting", approach="2 km", lane_sd="40 m", powered={"causation": 1e-4})
    for key in ("importance", "site"):
        del written["analyses"]["crossing"][key]
    files = {"ais.csv": ais(TANKERS, angle=angle), "piers.csv": f"id,lon_deg,lat_deg,width_m\nP,{lon},{lat},10\n"}
    built = run_study(written, files)
    assert built.value("direct_frequency") == pytest.approx(365.25e-4 * geometric(50, 42, 40), rel=0.005)
