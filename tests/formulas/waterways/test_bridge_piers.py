"""Piers, dolphins and gates, from tables and drawings to the model and the plan."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.models.vessels.elements import Crossing, Dolphin, Fleet, Waterway
from searoom.subjects.vessels import columns, drawing, gates
from searoom.subjects.vessels.directions import direction_name, sign_of
from searoom.subjects.vessels.loading import load_structure
from searoom.subjects.vessels.piers import read_structure
from searoom.subjects.vessels.plan import plan_of
from searoom.subjects.vessels.settings import BridgeAndTraffic, GatePlace
from tests.formulas.waterways.bridges import ENDS, GATE, place, structure
from tests.formulas.waterways.cases import inputs_with, layer, near, says, table

PLACED, BY_OFFSET = "id,lon_deg,lat_deg,width_m\n", "id,offset_m,width_m\n"
ONE = BY_OFFSET + "A,300,10\n"
# The least and the greatest that a quantity can be. Every other bound is that it be positive.
RANGES = {"lon": (-180, 180), "lat": (-90, 90), "skew": (-90, 90), "angle": (-90, 90)}
RANGES |= dict.fromkeys(("protection", "dolphin_traffic_share", "traffic_share"), (0, 1))
RANGES |= dict.fromkeys(("scour", "clearance", "open_clearance", "disruption_cost", "n", "speed"), (0, None))
RANGES |= {"demand_to_capacity": (0, None)} | dict.fromkeys(
    ("offset", "depth", "load_level", "lane_offset"), (None, None)
)


def test_the_columns_take_what_is_physically_possible():
    for column in (*columns.PIERS, *columns.DOLPHINS, *columns.FLEET, *columns.REGISTER):
        if column.type == "number":
            wanted = (None, *RANGES[column.name]) if column.name in RANGES else (0, None, None)
            assert (column.gt, column.ge, column.le) == wanted, column.name
    faces = next(column for column in columns.DOLPHINS if column.name == "faces")
    assert set(columns.DIRECTIONS) - set(faces.choices) == {"both"}


def test_directions_have_signs():
    assert [sign_of(word, None) for word in ("upbound", "westbound", "both", math.nan)] == [1, -1, 0, 0]
    assert [sign_of(word, GATE) for word in ("northbound", "southbound")] == [1, -1]
    assert [direction_name(sign, None) for sign in (1, -1)] == ["upbound", "downbound"]
    with pytest.raises(InputError, match="northbound or southbound"):
        sign_of("eastbound", GATE)


def test_a_row_becomes_a_pier():
    header = "id,offset_m,width_m,length_m,skew_deg,depth_m,resistance_MN,resistance_across_MN,protection"
    found = structure(f"{header}\nA,300,10,24,30,7,50,20,0.25\nB,500,8,,0,,50,,\nC,700,8,,,9,50,30,\n")
    a, b, c = found.piers
    assert (a.position, a.aside, a.width, a.length, a.skew, a.protected) == near((300, 0, 10, 24, math.pi / 6, 0.25))
    assert [a.resistance, b.resistance, c.resistance, b.protected] == [40e6, 50e6, 50e6, 0]
    assert (found.rows[0]["lon"], found.rows[0]["lat"]) == near((10 + 300 / 111319.5, 0), floor=1e-9)
    assert says(found.assumptions, "No depth is given at B,") and len(found.assumptions) == 1 and not found.doubts
    assert says(structure(ONE).assumptions, "any pier")


def test_a_movable_span_opens_no_lower_than_it_closes():
    header = "id,offset_m,width_m,clearance_m,open_clearance_m\n"
    found = structure(header + "S,300,80,12,12\n")
    assert (found.piers[0].open_clearance, found.assumptions) == (12, [])
    with pytest.raises(InputError, match="when closed"):
        structure(header + "S,300,80,12,11\n")


@pytest.mark.parametrize(("y", "s"), [(300, 1990), (300, -1990), (-4990, 0), (GATE.length + 4990, 0)])
def test_a_pier_stands_within_2_km_of_the_gate_and_5_km_of_its_ends(y, s):
    (pier,) = structure(PLACED + f"A,{place(y, s)},10\n").piers
    assert (pier.position, pier.aside) == pytest.approx((y, s), abs=0.01)


@pytest.mark.parametrize(
    ("piers", "cause"),
    [
        (PLACED + f"A,{place(300, -2010)},10", "starts at longitude 10, latitude 0"),
        (PLACED + f"A,{place(-5010)},10", "starts at"),
        (PLACED + f"A,{place(GATE.length + 5010)},10", "starts at"),
        (PLACED + "A,0,10.01,10", "swapped"),
        (PLACED + "A,95,10.01,10", "starts at"),
        (PLACED + "A,-10.01,0,10", "sign"),
        (PLACED + "A,10.01,,10", "both"),
        (PLACED + "A,,,10", "position"),
        (BY_OFFSET + "A,-5001,10", "far beyond"),
        (BY_OFFSET + f"A,{GATE.length + 5001},10", "far beyond"),
        ("id,offset_m,width_m,skew_deg\nA,3,10,20", "its length"),
        ("id,offset_m,width_m,dolphin_diameter_m\nA,3,10,20", "needs both"),
    ],
)
def test_a_misplaced_pier_is_refused(piers, cause):
    with pytest.raises(InputError, match=cause):
        structure(piers + "\n")


def test_a_latitude_of_the_wrong_sign_is_recognised():
    with pytest.raises(InputError, match="sign"):
        structure(PLACED + "A,10.01,-40,10\n", gate=Gate((10, 40), (10.02, 40)))


@pytest.mark.parametrize(("width", "slack"), [(10, 25), (60, 60)])
def test_an_offset_must_agree_with_the_coordinates(width, slack):
    text = f"id,lon_deg,lat_deg,width_m,offset_m\nA,{place(300, 40)},{width},"
    assert structure(f"{text}{299 + slack}\n").piers[0].aside == near(40, 1e-4)
    with pytest.raises(InputError, match="Keep one"):
        structure(f"{text}{301 + slack}\n")


def test_piers_beyond_the_gates_ends_are_doubted():
    ends = {"A": -50, "B": -51, "C": GATE.length + 50, "D": GATE.length + 51, "E": -5000, "F": GATE.length + 5000}
    text = BY_OFFSET + "".join(f"{name},{y!r},10\n" for name, y in ends.items())
    assert says(structure(text).doubts, "ends: B, D, E and F.")
    assert not structure(text, gate=None).doubts


@pytest.mark.parametrize(("aside", "far"), [(-99, False), (-105, True)])
def test_piers_over_100_m_off_the_gate_are_squared_to_their_own_line(aside, far):
    found = structure(PLACED + f"A,{place(300)},10\nB,{place(700, aside)},10\n")
    assert says(found.doubts, "off the gate (B)") == far
    axis = complex(400, aside) / abs(complex(400, aside))
    assert [pier.axis for pier in found.piers] == (near([axis, axis], 1e-4) if far else [None, None])


def test_dolphins_by_share_by_direction_and_by_place():
    piers = "id,offset_m,width_m,dolphin_diameter_m,dolphin_distance_m,dolphin_traffic_share\n"
    piers += "A,300,10,8,40,\nB,700,10,9,50,0.7\nC,900,10,,,\n"
    listed = "pier,diameter_m,distance_m,faces,angle_deg,traffic_share,capacity_MJ,lon_deg,lat_deg\n"
    listed += "A,6,30,,,,,,\nA,7,35,southbound,30,0.4,5,,\nB,7,35,,,0.4,,,\n"
    found = structure(piers, listed + f"C,80,,,,,,{place(930, 40)}\nC,8,,,,,,{place(900, -20)}\n")
    a, b, c = (pier.dolphins for pier in found.piers)
    assert a == (Dolphin(8, 40), Dolphin(6, 30), Dolphin(7, 35, -1, 0.4, math.radians(30), 5e6))
    assert b[0] == Dolphin(9, 50, traffic_share=0.7)
    assert (c[0].distance, c[0].faces, c[0].place, c[1].faces) == near((50, -1, 30 + 40j, 1), 1e-4)
    assert says(found.doubts, "more than 1 at B,") and says(found.assumptions, "no stated capacity")
    with pytest.raises(InputError, match="centre"):
        structure(piers, listed + f"C,102,,,,,,{place(930, 40)}\n")


def test_a_dolphin_is_placed_from_a_pier_off_the_gate():
    found = structure(PLACED + f"A,{place(300, 50)},10\n", f"pier,diameter_m,lon_deg,lat_deg\nA,8,{place(300, 20)}\n")
    assert (found.piers[0].dolphins[0].place, found.piers[0].dolphins[0].faces) == near((-30j, 1), 1e-4)


def drawn(points):
    return np.column_stack(GATE.degrees(np.asarray(points)))


def rectangle(centre, width, length, turn=0.0):
    corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
    return shapely.Polygon(drawn(centre + np.exp(1j * turn) * (width * corners.real + 1j * length * corners.imag)))


def oval(centre, width, length):
    angle = np.arange(64) * np.pi / 32
    return shapely.Polygon(drawn(centre + width / 2 * np.cos(angle) + 0.5j * length * np.sin(angle)))


def test_an_outline_gives_the_width_the_length_and_the_skew():
    shapes = [rectangle(300, 8, 20, 0.5), rectangle(500, 12, 12), oval(700, 10, 11), oval(900, 10, 12.2)]
    inputs = inputs_with(map=layer([*shapes, shapely.LineString(drawn([0, 1000]))], name=["A", "", "C", "D", "gate"]))
    found = drawing.pier_table("map", inputs)
    assert list(found.frame["id"]) == ["A", "2", "C", "D"]
    assert list(found.frame["width"]) == near([8, 12, 11, 10], 0.01)
    assert list(found.frame["length"]) == near([20, 12, math.nan, 12.2], 0.01)
    axis = read_structure(found, None, GATE).piers[0].axis
    assert axis**2 == near(np.exp(1j), 1e-3)
    assert drawing.unused_dolphins("map", inputs) == 0


def test_a_drawn_dolphin_shields_the_nearest_pier_within_a_kilometre():
    def dolphins(where, names=("A", "B", "Dolphin 1"), shared=True):
        shapes = [rectangle(300, 8, 20), rectangle(500, 8, 20), rectangle(where, 6, 9)]
        inputs = inputs_with(map=layer(shapes, name=list(names)), piers=layer(shapes[:2], name=["A", "B"]))
        assert drawing.unused_dolphins("map", inputs) == ("Dolphin 1" in names)
        return drawing.dolphin_table("map", drawing.pier_table("piers", inputs), shared, inputs).frame

    found = dolphins(500 + 980j, shared=False)
    assert (list(found["pier"]), list(found["diameter"])) == (["B"], near([6], 1e-3))
    assert list(dolphins(310, "xyz", shared=False)["pier"]) == ["A", "B", "A"]
    with pytest.raises(InputError, match="no pier with coordinates"):
        dolphins(500 + 1030j)
    with pytest.raises(InputError, match="no dolphin"):
        dolphins(310, "xyz")


def test_a_layer_needs_a_pier_and_a_point_its_width():
    with pytest.raises(InputError, match="no point or outline"):
        drawing.pier_table("map", inputs_with(map=layer([oval(3, 5, 5)], name=["dolphin"])))
    with pytest.raises(InputError, match="'B' is a point with no width"):
        drawing.pier_table("map", inputs_with(map=layer([oval(3, 5, 5), shapely.Point(10, 0)], name=["A", "B"])))
    mixed = inputs_with(map=layer([oval(3, 5, 5), oval(30, 5, 5)], name=["A", "dolphin"]))
    assert list(drawing.pier_table("map", mixed).frame["id"]) == ["A"]


def test_the_gate_among_the_lines_of_a_layer():
    one, two = [[10, 0], [10.02, 0]], [[11, 1], [11.02, 1]]

    def line(names, wanted=None, shapes=(one, two)):
        shapes = [each if isinstance(each, shapely.Geometry) else shapely.LineString(each) for each in shapes]
        return drawing.line("map", wanted, inputs_with(map=layer(shapes, name=names)))

    assert (line(["road", "The Gate"]), line(["road", "gate"], "road"), line(["road"], shapes=[one])) == (two, one, one)
    for cause, arguments in {
        r"several lines \(road, \(no name": (["road", ""],),
        "no line 'rail'": (["road", "gate"], "rail"),
        "Draw the gate": (["A"], None, [shapely.Point(10, 0)]),
        "pieces": (["gate"], None, [shapely.MultiLineString([one, two])]),
    }.items():
        with pytest.raises(InputError, match=cause):
            line(*arguments)


def test_a_gate_through_the_piers_leaves_out_the_spans():
    def through(*places):
        text = "".join(f"P{n},{place(y)},10,{clearance}\n" for n, (y, clearance) in enumerate(places))
        piers = table("id,lon_deg,lat_deg,width_m,clearance_m\n" + text, columns.PIERS)
        return gates.gate_through(piers, piers.frame).length

    assert [through((0, ""), (300, ""), (900, 20)), through((0, ""), (900, 20))] == near([300, 900], 1e-4)
    assert through((0, ""), (49_000, "")) == near(49_000, 1e-3)
    with pytest.raises(InputError, match="50 km"):
        through((0, ""), (51_000, ""))


def test_a_study_has_a_gate_only_where_something_is_on_the_map(monkeypatch):
    def settings(piers, **more):
        monkeypatch.setattr(drawing, "pier_table", lambda *_: table(piers, columns.PIERS))
        return GatePlace.model_construct(**{"piers": "piers", "gate": None, "traffic": None} | more), inputs_with()

    both = f"id,offset_m,lon_deg,lat_deg,width_m\nA,0,{place(0)},10\nB,{{}},{place(300)},10\nC,9,,,10\n"
    assert gates.load_gate(*settings(both.format(300))) is None
    assert gates.load_gate(*settings(ONE + "B,,10\n")) is None
    assert gates.load_gate(*settings(both.format(""))).length == near(300, 1e-4)
    assert gates.gate_needs(*settings(both.format(""))) == {}
    assert list(gates.gate_needs(*settings(both.format(300), traffic="ais"))) == ["ais"]
    assert gates.load_gate(GatePlace(gate=ENDS), inputs_with()) == GATE


def planned(piers, gate=None, tracks=None, dolphins=None, channels=(), **fleet):
    built = structure(piers, dolphins, gate)
    waterway = Waterway(channels=channels, line=built.line)
    return plan_of(Crossing(Fleet.of(**{"transits": 10.0} | fleet), built.piers, waterway), built, tracks)


def shapes_of(plan, kind):
    return [shape.x + 1j * shape.y for shape in plan.shapes if shape.kind == kind]


OUTLINES = "id,offset_m,width_m,length_m,skew_deg,clearance_m\nA,300,10,,,\nB,700,8,30,30,\nS,500,120,,,20\n"


def test_the_plan_draws_each_thing_at_its_size():
    plan = planned(
        OUTLINES, None, None, "pier,diameter_m,distance_m,faces\nA,6,40,upbound\n", ((400, 600),), path=480.0
    )
    (circle, oblong), (span,), (dolphin,) = (shapes_of(plan, kind) for kind in ("pier", "span", "dolphin"))
    around = np.exp(1j * np.radians(np.arange(0, 360, 15)))
    assert circle == pytest.approx(300 + 5 * around, abs=0.008)
    assert dolphin == pytest.approx(300 - 40j + 3 * around, abs=0.008)
    corners = np.array([-4 - 15j, 4 - 15j, 4 + 15j, -4 + 15j]) * np.exp(1j * math.pi / 6)
    assert oblong == pytest.approx(700 + corners, abs=0.008)
    assert list(span) == [440, 560] and plan.north is None
    assert [edge.real.tolist() for edge in shapes_of(plan, "channel")] == [[400, 400], [600, 600]]
    # A path runs a kilometre further than three times the distance to the farthest pier.
    assert sorted(shapes_of(plan, "path")[0].imag) == [-1660, 1660]


@pytest.mark.parametrize(("length", "half"), [(30, 0.2 * (1.24 * 604 + 80)), (900, 0.65 * 900)])
def test_the_frame_holds_the_piers_and_the_path_with_a_margin(length, half):
    plan = planned(f"id,offset_m,width_m,length_m\nA,300,8,{length}\nB,700,8,{length}\n", path=900.0)
    margin = 0.12 * 604 + 40
    assert plan.frame == near((296 - margin, 900 + margin, -half, half))


def test_the_frame_follows_an_oblique_path_to_piers_off_the_gate():
    text = PLACED + f"A,{place(700, 80)},10\nB,{place(300, 80)},10\n"
    built = structure(text, f"pier,diameter_m,lon_deg,lat_deg\nA,10,{place(700, 140)}\n")
    fleet = Fleet.of(transits=3.0, path=100.0, angle=math.atan(0.5), direction=-1)
    plan = plan_of(Crossing(fleet, built.piers, Waterway(line=built.line)), built, None)
    # The origin is pier B, and the middle of what is built is 110 m north of the gate.
    low, high = 100 + 55 - 300, 405
    margin = 0.12 * (high - low) + 40
    assert plan.frame[:2] == near((low - margin, high + margin), 1e-3)
    assert (np.mean(plan.frame[2:]), plan.north) == near((30, math.pi / 2), 1e-3)
    assert [shape.name for shape in plan.shapes if shape.kind == "path"] == ["southbound"]


def test_the_plan_is_turned_so_that_the_bridge_runs_to_the_right():
    gate = Gate((10.0, 0.0), (10.01, 0.01))
    lon, lat = gate.position([400, 400, 500, 500], [-30, 30, -30, 30])
    tracks = pd.DataFrame({"track": [149, 149, 150, 150], "lon_deg": lon, "lat_deg": lat})
    plan = planned(OUTLINES, gate, tracks, path=480.0)
    assert plan.north == near(math.pi / 4, 0.01)
    assert [shape.name for shape in plan.shapes if shape.kind == "path"] == [""]
    (track,), (line,) = shapes_of(plan, "track"), shapes_of(plan, "gate")
    assert [*track, *line] == pytest.approx([100 - 30j, 100 + 30j, -300, gate.length - 300], abs=0.02)
    assert shapes_of(plan, "span")[0] == pytest.approx([140, 260], abs=0.02)
    alone = planned(ONE, gate, path=480.0)
    assert shapes_of(alone, "pier")[0].mean() == pytest.approx(0, abs=0.01)


def test_the_plan_shows_at_most_eight_paths_of_two_percent_or_more():
    def paths(transits):
        plan = planned(ONE, transits=transits, path=np.arange(len(transits)) * 10.0)
        return sorted(path[0].real for path in shapes_of(plan, "path"))

    assert paths([96.1, 2.0, 1.9]) == [0, 10]
    assert paths(np.arange(10.0, 20)) == list(range(20, 100, 10))


def test_dolphins_that_are_drawn_but_not_named_get_no_credit():
    shapes = [rectangle(300, 8, 20), rectangle(500, 8, 20), oval(300 + 40j, 9, 9)]
    inputs = inputs_with(map=layer(shapes, name=["A", "B", "Dolphin"]))
    for dolphins in (None, "map"):
        found = load_structure(BridgeAndTraffic(piers="map", dolphins=dolphins, gate=ENDS, traffic="ais"), inputs)
        assert (says(found.assumptions, "no credit"), len(found.piers[0].dolphins)) == (not dolphins, bool(dolphins))
