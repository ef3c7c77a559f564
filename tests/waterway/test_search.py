"""The indexed searches against plain ones."""

import numpy as np
import pytest
import shapely

from searoom.geo.rays import Outlines
from searoom.models.traffic import changes, encounters, snapshots
from searoom.models.traffic.snapshots import Reports, Snapshots


@pytest.mark.parametrize(("size", "watched_share"), [(3e3 + 3e3j, 1), (2e5 + 1e4j, 0.3), (6e4 + 9e4j, 0.05)])
def test_the_index_finds_just_the_pairs_that_testing_all_does(size, watched_share):
    rng, count = np.random.default_rng(1), 900
    place = size.real * rng.random(count) + 1j * size.imag * rng.random(count)
    velocity = rng.choice([0, 3, 8, 25], count) * np.exp(2j * np.pi * rng.random(count))
    at = Snapshots(
        np.repeat([28_000_000, 28_000_001, 28_000_700], 300), np.arange(count), place, velocity, np.ones(count)
    )
    watched = rng.random(count) < watched_share
    r, w = place[None] - place[:, None], velocity[None] - velocity[:, None]
    with np.errstate(all="ignore"):
        time = -(r * w.conj()).real / abs(w) ** 2
    close = (
        (time >= 0) & (time <= 1200) & (abs(r + w * time) <= 1852) & (at.tick[:, None] == at.tick) & watched[:, None]
    )
    found = encounters.find_encounters(at, watched, 1200, 1852)
    assert close.sum() > 20
    assert sorted(zip(found.own, found.other, strict=True)) == sorted(zip(*np.nonzero(close), strict=True))


def test_head_on_is_zero_degrees():
    assert encounters.collision_angle(np.full(3, 5 + 0j), np.array([-3, 3, -3j])).tolist() == [0, 180, 90]


def test_paths_meet_what_shapely_says_they_meet():
    rng = np.random.default_rng(2)
    islands = shapely.buffer(shapely.points(rng.uniform(-9e3, 9e3, (40, 2))), rng.uniform(5, 900, 40), quad_segs=3)
    shapes = np.append(islands, shapely.LineString([(-9e3, 0), (9e3, 0)]))
    depths, start = rng.choice([-np.inf, 5, 12], 41), rng.uniform(-9e3, 9e3, (600, 2)) @ [1, 1j]
    heading = np.exp(1j * np.append(rng.uniform(0, 7, 400), np.arange(200) * np.pi / 4))
    reach, draught = rng.uniform(0, 3e4, 600), rng.choice([3, 8, 15], 600)
    distance, met = Outlines(shapes, depths, (-1e4, -1e4, 1e4, 1e4)).first_met(start, heading, reach, draught)
    ends = np.stack([start, start + heading * reach], axis=1)
    paths = shapely.linestrings(ends.real, ends.imag)[:, None]
    crossings = shapely.intersection(paths, np.append(shapely.boundary(islands), shapes[-1]))
    expected = shapely.distance(shapely.points(start.real, start.imag)[:, None], crossings)
    expected = np.where(np.isnan(expected) | (depths >= draught[:, None]), np.inf, expected)
    assert distance == pytest.approx(expected.min(axis=1), abs=1e-4)
    assert (met == np.where(np.isinf(distance), -1, expected.argmin(axis=1))).all()
    assert 100 < (met >= 0).sum() < 500


@pytest.mark.parametrize("chunk", [7, 100, 10_000])
def test_snapshots_do_not_depend_on_how_reports_are_chunked(chunk):
    rng = np.random.default_rng(3)
    time = np.sort(rng.uniform(80_000, 95_000, 400))
    track = rng.integers(0, 6, 400)
    reports = Reports(track, track, time, time * (1 + track) + 0j)
    chunks = (Reports(*(values[n : n + chunk] for values in reports)) for n in range(0, 400, chunk))
    days = dict(snapshots.days(chunks, 60, 600))
    expected = {
        (tick, vessel)
        for vessel in range(6)
        for before, after in zip(time[track == vessel], time[track == vessel][1:], strict=False)
        for tick in range(1300, 1600)
        if before <= 60 * tick < after <= before + 600
    }
    whole = snapshots.joined(list(days.values()))
    assert list(zip(whole.tick, whole.vessel, strict=True)) == sorted(expected)
    assert whole.place.real == pytest.approx(60 * whole.tick * (1 + whole.vessel))
    assert days[0].tick.max() < 1440 <= days[1].tick.min()


def test_a_new_route_holds_as_many_ships_as_littles_law_says():
    route = shapely.LineString([(0, 0), (9000, 0), (9000, 4000)])
    made = changes.on_route(route, 5, 1 / 7200, 0, np.arange(23 * 60), 60)
    assert made.presence.sum() / (23 * 60) == pytest.approx(13_000 / 5 / 7200, rel=0.02)
    assert set(made.velocity) == {5, 5j}
