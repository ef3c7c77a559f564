"""Where the ruptures of each kind of source lie, against distances worked on a plane or point by point."""

import math
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
import shapely

from searoom.geo import sphere
from searoom.models.seismic import chains, regions
from searoom.models.seismic.background import Background
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.sources import Area, Fault, Geometry
from tests.formulas.closed_forms import Phi, array, close
from tests.formulas.earthquakes.cases import KM

ALL = ("rrup", "rjb", "rx")


def places(*points):
    """From kilometres east and north."""
    return sphere.vectors(*(np.array(points, float) * KM).T)


def plane(*points, dip=90, top=0, bottom=10, name="F", **more):
    return Fault(name, [np.array(points) * KM], dip, 0, top, bottom, **more)


def test_a_bent_fault_is_as_near_as_the_nearest_plane_that_a_rupture_covers():
    fault = plane((0, 0), (0, 0), (0, 20), (30, 20), top=3)
    ruptures = np.array([[0, 15, 0, 7], [25, 40, 1, 5], [2, 10, 0, 7], [15, 45, 0, 7]], float).T
    found = fault.geometry(ruptures, places((24, 16)), ALL)
    rjb = array(math.hypot(24, 1), math.hypot(4, 4), math.hypot(24, 6), 4)
    assert np.array([found.rjb[0], found.rrup[0], found.rx[0]]) == close(
        [rjb, np.hypot(rjb, [3, 4, 3, 3]), [24, 4, 24, 4]], 1e-4
    )
    assert fault.nearest(places((-3, -4), (40, 20))) == close([5, 10], 1e-4)
    points, along, right = fault.frames(array(0, 5, 32, 50))
    assert points == close(places((0, 0), (0, 5), (12, 20), (30, 20)), abs=1e-7)
    assert np.array([along[1], right[1], along[2], right[2]]) == close(
        [[0, 0, 1], [0, 1, 0], [0, 1, 0], [0, 0, -1]], abs=0.01
    )


def test_a_ruptures_area_is_lognormal_and_cut_at_two_deviations():
    fault = plane((0, 0), (0, 100), bottom=50, magnitudes=[6], rates=[0.3], scaling="peer", step=100, area_sd=0.25)
    ruptures, rates = fault.ruptures(0)
    scores = np.log10((ruptures[1] - ruptures[0]) * (ruptures[3] - ruptures[2]) / 100) / 0.25
    assert scores == close(np.linspace(-23 / 12, 23 / 12, 24))
    assert (rates.sum(), rates[18:].sum()) == close([0.3, 0.3 * (Phi(2) - Phi(1)) / (2 * Phi(2) - 1)])
    narrow = replace(fault, traces=[[(0, 0), (0, 5 * KM)]], area_sd=0).ruptures(0)[0]
    assert narrow.ravel() == close([0, 5, 15, 35])


def test_an_areas_points_are_gathered_into_rings_without_moving_their_mean():
    border = np.array([(0, 0), (20, 0), (20, 20), (0, 20)]) * KM
    area, sites = Area("", border, 1, [4, 9], 90, [5, 6], [0.3, 0.1]), places((-30, 10), (10, 10))
    ruptures, rates = area.ruptures(1)
    each = area.geometry(ruptures, sites, ALL)
    _, (_, gathered, weights) = area.summands(sites, ALL)
    assert np.sum(weights * gathered.rjb, axis=1) == close(each.rjb @ rates, 1e-6)
    assert np.sum(weights / gathered.rrup, axis=1) == close(1 / each.rrup @ rates, 1e-4)
    assert (each.dip, each.width, rates.sum(), area.nearest(sites)[0]) == close([45, 0, 0.1, 30.5], 1e-3)


def test_a_chains_distances_are_those_of_its_dipping_plane():
    fault = plane((0, 0), (0, 39.9), dip=30, top=2, bottom=8)
    (chain,), sites = chains.joined([fault], [0.001], 3e10), places((5, 18), (-6, 50), (40, -3), (20, 30))
    ruptures = np.array([[12, 20], [10, 10]])
    found = chain.geometry(ruptures, sites, ALL)
    expected = fault.geometry(
        np.array([[12, 22, 0, 0], [20, 30, 0, 0]]).T * 39.9 / 40 + [[0], [0], [0], [12]], sites, ALL
    )
    for name in ALL:
        assert getattr(found, name) == close(getattr(expected, name), abs=0.002), name
    assert (found.dip, found.top, found.width) == close([30, 2, 12])
    beside = places((-49, 20), (-51, 20), (60, 20), (61, 20))
    assert (chain.reaches(beside, 50).tolist(), chain.nearest(beside)[0]) == (
        [True, False, True, False],
        close(49, 1e-4),
    )


def test_a_chains_ruptures_float_in_steps_of_two_kilometres_by_the_moment_under_them():
    south, north = plane((0, 0), (0, 12), name="S"), plane((0, 31.99), (0, 12), name="N", top=1, bottom=11)
    (chain,) = chains.joined([south, north], [0.001, 0.002], 3e10)
    assert (chain.name, chain.backwards, chain.magnitudes) == (
        "S to N",
        [False, True],
        close(np.linspace(6.2, 6.705, 7), 1e-4),
    )
    assert chain.moment_rates == close([3.6e15, 1.1994e16])
    (first, count), rates = chain.ruptures(0)
    assert (first.tolist(), set(count)) == (list(range(1, 22, 2)), {10})
    under = 10 + np.clip(first + 10 - 12, 0, 10)
    assert rates == close(chain.rates[0] * under / under.sum())
    assert (chain.ruptures(-1)[0].tolist(), chain.section_shares(np.array([[9], [10]])).tolist()) == (
        [[0], [32]],
        [[0.3, 0.7]],
    )
    every = [
        each for index in range(7) for each in zip(*chain.ruptures(index)[0], chain.ruptures(index)[1], strict=True)
    ]
    through = [
        sum(rate for start, cells, rate in every if start < middle < start + cells) for middle in (6.001, 22.001)
    ]
    assert chain.section_rates() == close(through)
    found = chain.geometry(np.array([[5, 15], [10, 10]]), places((4, 3), (4, 30)), ALL)
    assert (found.top.tolist(), found.rjb[1]) == ([[0, 1], [1, 1]], close(np.hypot(4, [15, 5]), 2e-3))


@pytest.mark.parametrize(("distance", "run"), [(49, 1), (51, 3), (149, 3), (151, 9), (399, 9), (401, 27)])
def test_far_ruptures_of_a_chain_are_summed_as_one(distance, run):
    (chain,) = chains.joined([plane((0, 0), (0, 63.99))], [0.001], 3e10)
    _, _, rates, ruptures = next(chain.seen_from(places((distance, 32))))
    if run == 1:
        assert 9 < len(rates) <= 27
    else:
        assert (ruptures[0].tolist(), rates) == (
            list(range(run, 54, 2 * run)),
            close([chain.rates[0] * run / 27] * (27 // run)),
        )


def test_the_nearer_of_two_like_sections_joins():
    sections = [plane((0, 0), (0, 30), name="a"), plane((0, 32), (0, 60), name="b"), plane((0, 31), (9, 60), name="c")]
    assert [chain.name for chain in chains.joined(sections, [1, 2, 1], 3e10)] == ["a to c", "b"]
    assert len(chains.joined(sections, [1, 2, 1], 3e10, join=False)) == 3
    assert [chain.name for chain in chains.joined([plane((0, 0), (0, 2))], [1], 3e10)] == ["F"]


def test_a_background_cells_rate_by_style_magnitude_and_point():
    cells = Background("", array(0, 1, 4), array(0, 0, 0), array(0.2, 0.6, 9), np.array([True, False, False]), 300)
    near, site = cells.around(places((0, 0))), places((0, 0))
    assert (near.lon.tolist(), cells.nearest(places((0, 30)))) == ([0, 1], close([30], 1e-5))
    share = (1 - 10**-0.081) / (1 - 10 ** (-0.81 * 2.6))
    assert (near.magnitudes[::26], near.rates[::26]) == (close([5.05] * 3), close(share * array(0.4, 0.3, 0.1)))
    drawn = [near.ruptures(index) for index in range(26, 42)]
    assert drawn[0][1] == close([0, 0.3 * share])
    points = np.degrees([ruptures[1:3, 0] for ruptures, _ in drawn])
    assert sorted(map(tuple, (points * 80).round(3))) == [(x, y) for x in (-3, -1, 1, 3) for y in (-3, -1, 1, 3)]
    small, large = (near.geometry(drawn[index][0], site, ALL) for index in (14, 15))
    assert [(each.rake, each.dip, each.top, each.width, each.rx < 0) for each in (small, large)] == [
        (-90, 90, 5, 9, True),
        (-90, 90, 1, 13, True),
    ]
    assert large.rrup == close(np.hypot(large.rjb, 1))
    terms = list(cells.summands(places((0, 0), (0, 320)), ALL))
    assert np.sum([rates.sum(axis=1) for *_, rates in terms], axis=0) == close([0.8, 0])
    _, geometry, rates = terms[52]
    mean = np.mean([math.hypot(x, y) for x in (1, 3) for y in (1, 3)]) / 80 / KM
    assert (geometry.rake, rates[0] @ geometry.rjb[0] / rates[0].sum()) == close([90, mean], 1e-4)


def table(name):
    return pd.read_csv(files("searoom.models.seismic") / "tables" / f"cascadia_{name}.csv")


def test_the_cascadia_interface_is_ruled_between_its_edges():
    interface, listed, edges = Interface(), table("ruptures"), table("edges").set_index(["edge", "node"])
    assert (sum(interface.rates), len(interface.magnitudes)) == (close(0.003307, 1e-3), len(listed))
    assert shapely.Polygon(interface.border).is_valid
    corners = sphere.vectors(*edges.loc["upper", ["lon", "lat"]].to_numpy().T)
    along = np.cumsum([0, *6371 * np.linalg.norm(np.diff(corners, axis=0), axis=1)])
    sites = sphere.vectors(array(-122.3, -124.05, -127), array(47.6, 44.63, 39))
    terms = list(interface.summands(sites, ALL))
    for index in listed.drop_duplicates(["lower_edge", "floats"], keep="last").index.union([0]):
        row, (ruptures, rates) = listed.iloc[index], interface.ruptures(index)
        start, end = along[[row.first_node - 1, row.last_node - 1]]
        length = min(10 ** ((row.magnitude - 4.94) / 1.39), end - start) if row.floats == "yes" else end - start
        spans = 5 * array(ruptures[0, 0], ruptures[1, 0] - 1, ruptures[0, -1] + ruptures[1, -1] - 1)
        assert spans == close([start, length, end], abs=4.9)
        assert rates == close([row.rate_per_yr / len(rates)] * len(rates))
        positions = np.linspace(spans[0], spans[0] + spans[1], 200)
        top, bottom = (
            np.array([np.interp(positions, along, each) for each in edges.loc[edge].to_numpy().T])
            for edge in ("upper", row.lower_edge)
        )
        lon, lat, depth = np.linspace(top, bottom, 40, axis=-1).reshape(3, -1)
        across, found = sphere.distances(sites, sphere.vectors(lon, lat)), interface.geometry(ruptures, sites, ALL)
        assert found.rrup[:, 0] == close(np.hypot(across, depth).min(axis=1), abs=0.4)
        assert found.rjb[:, 0] == close(across.min(axis=1), abs=3)
        assert (terms[index][1].rrup == found.rrup).all()
    assert interface.nearest(sphere.vectors(array(-124.05), array(44.63))) < 3.6
    assert (interface.reach, found.rake) == (1000, 90)


def test_the_slabs_points_count_within_300_km():
    slab, cells, site = Slab(), table("slab_cells"), sphere.vectors(array(-122.3), array(47.6))
    across = sphere.distances(site, sphere.vectors(cells["lon"], cells["lat"]))[0]
    terms = list(slab.summands(site, ALL))
    assert sum(slab.rates) == close(cells["rate_per_yr"].sum(), 1e-3)
    assert sum(rates.sum() for *_, rates in terms) == close(cells["rate_per_yr"][across <= 300].sum(), 1e-3)
    assert np.array([terms[0][1].rrup[0], terms[0][1].top]) == close(
        [np.hypot(across, cells["depth_km"]), cells["depth_km"]]
    )
    assert (slab.nearest(site), slab.ruptures(3)[1].sum()) == (close([across.min()]), close(slab.rates[3]))


@pytest.mark.parametrize(
    ("name", "magnitude", "distance", "medians"),
    [("bc-hydro-interface", 9, 100, (0.1806, 0.1400)), ("bc-hydro-slab", 7, 70, (0.1647, 0.0689))],
)
def test_subduction_shaking_is_that_of_usgss_tables(name, magnitude, distance, medians):
    def median(period, depth=50):
        return math.exp(
            GroundMotion(name, period)(magnitude, Geometry(90, None, depth, None, distance, None, None), 760)[0]
        )

    assert [median(0), median(1)] == close(medians, 1e-3)
    # The slab's term for depth ends at 120 km.
    assert median(0, 120) == median(0, 130)
    assert (median(0, 119) < median(0, 120)) == (name == "bc-hydro-slab")


# Round the lower 48 states from Cape Flattery, by capes and border towns.
LOWER_48 = [
    (-124.7, 48.4),
    (-124.4, 40.4),
    (-120.5, 34.4),
    (-117.1, 32.5),
    (-114.7, 32.7),
    (-111, 31.3),
    (-108.2, 31.3),
]
LOWER_48 += [(-106.5, 31.8), (-104.4, 29.6), (-103.2, 29), (-101.4, 29.8), (-99, 26.4), (-97.2, 25.9), (-81.8, 24.5)]
LOWER_48 += [
    (-80, 25.4),
    (-75.5, 35.2),
    (-70, 41.3),
    (-67, 44.8),
    (-67.8, 47.1),
    (-69.2, 47.5),
    (-71.5, 45),
    (-74.9, 45),
]
LOWER_48 += [
    (-79.1, 43.3),
    (-83.1, 42),
    (-82.4, 43),
    (-82.5, 45.3),
    (-84.3, 46.5),
    (-88.4, 48.3),
    (-95.2, 49),
    (-123, 49),
]


def test_west_and_east_make_up_the_lower_48_states():
    assert (regions.in_west(-119.8, 39.5), regions.in_east(-90, 35.1)) == (True, True)
    assert regions._WEST.is_valid
    assert regions._EAST.is_valid
    outline = (regions._WEST | regions._EAST).exterior
    assert outline.hausdorff_distance(shapely.LinearRing(LOWER_48)) < 1.2
    # The line between them follows the Rockies and the Colorado Plateau in short steps.
    assert np.hypot(*np.diff(regions._DIVIDE, axis=0).T).max() < 3


@pytest.mark.parametrize(
    ("model", "inside", "outside"),
    [
        (
            "alaska-2023",
            [(-179.9, 51.3), (-130, 55.9), (-156.8, 71.3)],
            [(-129, 56), (-150, 73), (-170, 50), (-190, 52)],
        ),
        (
            "hawaii-2021",
            [(-160.5, 21.7), (-154.8, 19.5), (-155.7, 18.9)],
            [(-162, 22), (-153, 19), (-157, 24), (-157, 17)],
        ),
        ("prvi-2025", [(-67.9, 18.1), (-64.6, 17.7)], [(-69, 18.4), (-64, 18), (-66, 20), (-66, 16)]),
        ("conus-2023", [(-122.3, 47.6), (-71, 42.4)], [(-99, 19.4)]),
    ],
)
def test_the_model_that_serves_a_place(model, inside, outside):
    assert all(f"/{model}/" in regions.curve_address(*place, 760) for place in inside)
    assert [regions.curve_address(*place, 760) for place in outside] == [None] * len(outside)
    assert [regions.curve_address(*inside[0], vs30).split("/")[-1][:4] for vs30 in (100, 4000)] == ["150?", "3000"]


def test_a_chain_may_run_against_its_sections_and_join_those_of_its_own_style():
    thrust = replace(plane((50, 0), (50, 30), name="x"), rake=90)
    ends = {"a": (30, 0), "b": (30, 60), "c": (90, 60), "d": (90, 120)}
    sections = [thrust, *(plane((0, start), (0, end), name=name) for name, (start, end) in ends.items())]
    alone, chain = chains.joined(sections, [1, 1, 1, 1, 1], 3e10)
    assert (alone.name, chain.name, chain.backwards) == ("x", "a to d", [True, False, True, False])


def test_a_chain_reaches_as_far_as_its_widest_section_does():
    sections = [plane((0, 0), (0, 30), dip=80, bottom=2), plane((0, 30), (0, 60), dip=30)]
    (chain,) = chains.joined(sections, [1, 1], 3e10)
    assert chain.reaches(places((67, 45), (68, 45)), 50).tolist() == [True, False]


def test_a_background_cell_at_the_end_of_the_reach_counts_whole():
    cell = Background("", array(0), array(0), array(0.2), np.array([True]), 50)
    assert sum(rates.sum() for *_, rates in cell.summands(places((0, 49.9), (0, 49)), ALL)) == close(0.4)
