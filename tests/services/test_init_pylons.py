"""Which pylons are a bridge's. Places are in metres from its inventory point, and the bridge runs east."""

import cmath
import math

import pytest
import shapely
from python_calamine import CalamineWorkbook
from shapely import LineString, Point, affinity

from searoom.geo.projection import LocalProjection
from searoom.starting.pylons import find_row


def pylon(x, y=0, width=6, length=20):
    return shapely.box(x - width / 2, y - length / 2, x + width / 2, y + length / 2)


def deck(start, end, y=0):
    return LineString([(start, y), (end, y)]).buffer(10, cap_style="flat")


def centres(row):
    return [(round(pier.centre.real), round(pier.centre.imag)) for pier in row.piers]


@pytest.mark.parametrize("degrees", [0, 30, 90, 200])
def test_the_width_is_along_the_bridge_whatever_its_bearing(degrees):
    pylons = [affinity.rotate(pylon(x), degrees, (0, 0)) for x in (300, 100, 200)]
    row = find_row(pylons, [], 400, 20)
    assert [(pier.width, pier.length) for pier in row.piers] == [pytest.approx((6, 20))] * 3
    assert row.piers[0].centre == pytest.approx(cmath.rect(100, math.radians(degrees)))


@pytest.mark.parametrize("decks", [[], [deck(0, 400)]])
def test_twin_columns_are_one_pier(decks):
    columns = [pylon(x + y / 8, y, 4, 4) for x in (100, 200, 300) for y in (-8, 8)]
    row = find_row(columns, decks, 400, 20)
    assert centres(row) == [(100, 0), (200, 0), (300, 0)]
    assert (row.piers[1].width, row.piers[1].length) == pytest.approx((6, 20))


@pytest.mark.parametrize("decks", [[], [deck(0, 800), deck(0, 800, 70)]])
def test_a_parallel_bridge_is_left_out_and_pointed_out(decks):
    own, other = [pylon(x) for x in (100, 300, 500, 700)], [pylon(x, 70) for x in (150, 250, 450, 650, 780)]
    row = find_row(other + own, decks, 800, 20)
    assert centres(row) == [(100, 0), (300, 0), (500, 0), (700, 0)]
    assert row.has_neighbour


def test_a_bridge_far_upstream_is_no_neighbour():
    row = find_row([pylon(100), pylon(300), pylon(100, 600), pylon(300, 600)], [], 800, 20)
    assert (centres(row), row.has_neighbour) == ([(100, 0), (300, 0)], False)


def test_a_curved_bridge_is_followed():
    places = [2000j - 2000j * cmath.exp(1j * step * 0.05) for step in range(1, 25)]
    pylons = [Point(place.real, place.imag).buffer(3) for place in places]
    assert [pier.centre for pier in find_row(pylons, [], 2500, 20).piers] == pytest.approx(places, abs=0.1)


def test_a_long_bridge_is_found_from_one_end_with_a_deck_only_over_its_channel():
    pylons = [pylon(x) for x in (7800, 8000, 8230, 8400, 10_500, 13_000)]
    for decks in ([], [deck(8000, 8230)]):
        assert [x for x, _ in centres(find_row(pylons, decks, 11_000, 26))] == [7800, 8000, 8230, 8400, 10_500]


def test_a_bridge_without_pylons_takes_none_from_the_next():
    beside = [pylon(x, 90) for x in (0, 60, 120)]
    assert find_row(beside, [deck(0, 120), deck(0, 120, 90)], 120, 12).piers == []
    assert find_row([pylon(x, 300) for x in (-100, 0, 100)], [], 700, 12).piers == []
    assert find_row([], [deck(0, 120)], 120, 12).piers == []


def test_a_point_has_no_size_unless_it_lies_in_an_outline():
    row = find_row([Point(100, 0), pylon(200), Point(200, 0), Point(300, 0)], [], 400, 20)
    assert [pier.width for pier in row.piers] == [None, pytest.approx(6), None]


def test_one_pier_takes_its_direction_from_the_deck():
    (pier,) = find_row([pylon(50, -7, 4, 4), pylon(50, 7, 4, 4)], [deck(0, 100)], 100, 20).piers
    assert (pier.width, pier.length) == pytest.approx((4, 18))
    assert find_row([pylon(50)], [], 100, 20).piers == []


def test_a_nearer_bridge_that_points_elsewhere_is_not_taken():
    creek = [pylon(x, 900) for x in (0, 40)]
    row = find_row([*creek, pylon(3000), pylon(3200)], [deck(-20, 60, 900), deck(2900, 3300)], 5000, 20)
    assert centres(row) == [(3000, 0), (3200, 0)]


def test_twin_bridges_that_share_a_point_are_told_apart_by_their_longest_span():
    pylons = [pylon(300, 20), pylon(460, 20), pylon(280, 90), pylon(480, 90)]
    decks = [deck(0, 800, 20), deck(0, 800, 90)]
    assert centres(find_row(pylons, decks, 800, 20, 161)) == [(300, 20), (460, 20)]
    assert centres(find_row(pylons, decks, 800, 20, 201)) == [(280, 90), (480, 90)]


def test_a_point_on_the_approach_or_beside_a_long_span_loses_no_pier():
    assert centres(find_row([pylon(650), pylon(1050)], [deck(500, 1200)], 725, 20)) == [(650, 0), (1050, 0)]
    for decks in ([], [deck(-1300, 1300, 180)]):
        assert len(find_row([pylon(-640, 180), pylon(640, 180)], decks, 2700, 20).piers) == 2


@pytest.mark.slow
def test_the_piers_that_johns_hopkins_measured_are_found_from_the_inventorys_points(shared):
    book = CalamineWorkbook.from_path(shared / "data" / "bridges" / "jhu_2026" / "All_Piers_and_Protections.xlsx")
    header, *rows = book.get_sheet_by_index(0).to_python()
    bridges = {}
    for row in (dict(zip(header, cells, strict=True)) for cells in rows):
        needed = ("START_X", "END_X", "PIER_CENTER_LON", "MAX_PIER_LENGTH_m", "NBI_LON", "STRUCTURE_LEN_MT_049")
        if all(isinstance(row[name], float) for name in needed):
            piers = bridges.setdefault(row["STRUCTURE_NAME"], (row, {}))[1]
            piers[row["PIER_CENTER_LON"], row["PIER_CENTER_LAT"]] = row["MAX_PIER_LENGTH_m"]

    def found(row, own, with_decks):
        """Whether every pier is found, and whether nothing else is."""
        projection, pylons, decks = LocalProjection(row["NBI_LON"], row["NBI_LAT"]), [], []

        def point(place):
            return Point(*map(float, projection.to_metres(*place)))

        for other, piers in bridges.values():
            if math.dist((other["START_X"], other["START_Y"]), (row["START_X"], row["START_Y"])) < 0.3:
                start, end = (point((other[f"{name}_X"], other[f"{name}_Y"])) for name in ("START", "END"))
                pylons += [point(place).buffer(width / 2, 2) for place, width in piers.items()]
                decks += [LineString([start, *sorted(map(point, piers), key=start.distance), end]).buffer(8)]
        sizes = row["STRUCTURE_LEN_MT_049"], row["DECK_WIDTH_MT_052"] or 20, row["MAX_SPAN_LEN_MT_048"] or None
        piers = find_row(pylons, decks if with_decks else [], *sizes).piers
        whole = all(any(pier.outline.intersects(point(place)) for pier in piers) for place in own)
        return whole, whole and len(piers) <= len(own)

    with_decks, without = ([found(*each, decks) for each in bridges.values()] for decks in (True, False))
    assert [whole for whole, _ in with_decks] == [True] * 97
    assert sum(exact for _, exact in with_decks) >= 95
    assert sum(exact for _, exact in without) >= 84
