"""Classes and masses from AIS: the Danish Maritime Authority's regressions, and the rules in the manual."""

import math

import numpy as np
import pytest

from searoom.models.vessels import draughts, growth, lanes, sizes, tows
from searoom.models.vessels.elements import Fleet
from searoom.models.vessels.impact import Barge
from tests.formulas.closed_forms import NAN, array, close, normal_quantile

LIGHT, LOADED = 200 * 907.18474, 1900 * 907.18474


def tug(length):
    return 104.48 * length**2.51


def test_every_ais_type_has_its_class():
    named = {6: "passenger", 7: "cargo", 8: "tanker"}
    codes = np.arange(100.0)
    expected = ["towing" if code in (21, 22, 31, 32, 52, 57) else named.get(code // 10, "other") for code in codes]
    assert sizes.vessel_class(codes).tolist() == expected
    for status in range(16):
        towing = [("towing" if status in (11, 12) and name == "other" else name) for name in expected]
        assert sizes.vessel_class(codes, status).tolist() == towing


def test_a_pushboat_is_known_by_its_cargo_code_only_where_57_means_one():
    assert sizes.vessel_class(array(90, 90), cargo=array(57, 58)).tolist() == ["towing", "other"]
    assert sizes.vessel_class(array(90), cargo=array(57), towing_types=[31]).tolist() == ["other"]


def test_the_longest_ship_and_the_ballast_threshold():
    # Seawise Giant was 458.45 m long.
    assert 458.45 < sizes.LONGEST_SHIP <= 460
    assert sizes.BALLAST_BELOW == 0.8


def test_proportions_outside_1_5_to_16_are_not_believed():
    assert sizes.disagree(array(14.9, 15, 160, 161), 10).tolist() == [True, False, False, True]
    merchant = np.array([False, True, False, False])
    assert sizes.believed_length("bulk_carrier", array(200, 200, 10, 100), 10, merchant) == close([64, 200, 10, 100])


@pytest.mark.parametrize(
    ("loa", "beam", "draught", "hull"),
    [
        (140, 31, 10.5, "ro_ro"),
        (240, 32, 9, "ro_ro"),
        (139, 32, 7, "bulk_carrier"),
        (200, 30.9, 9, "bulk_carrier"),
        (200, 32, 10.6, "bulk_carrier"),
        (241, 32, 9, "container"),
        (205, 30, 9, "bulk_carrier"),
        (206, 30, 9, "container"),
        (300, 45, 16.4, "container"),
        (300, 45, 16.5, "bulk_carrier"),
    ],
)
def test_the_hull_of_a_cargo_ship(loa, beam, draught, hull):
    assert sizes.cargo_hull(array(loa), array(beam), array(draught)) == [hull]


def test_a_bulk_carrier_of_200_metres():
    design = 0.0589 * 200 + 1.4006
    low, high = 0.1 * design, 1.3 * design + 1
    reported = array(NAN, low, low + 0.01, high - 0.01, high)
    found = sizes.estimate("bulk_carrier", 200.0, array(NAN, 5, 30, 30, 30), reported)
    beam, draught = array(31.25, 31.25, 30, 30, 30), array(design, design, low + 0.01, high - 0.01, design)
    assert found.beam == close(beam)
    assert found.draught_known.tolist() == [False, False, True, True, False]
    assert found.displacement == close(1025 * 0.78 * 200 * beam * draught)
    assert found.deadweight == close(0.85 * 1025 * 0.78 * 200 * beam * design)


def test_deadweight_and_displacement():
    assert sizes.equivalent_deadweight(100.0) == close([85])
    # A container ship that carries 75 weighs 25 empty.
    assert sizes.deadweight_at_draught("container", array(75), array(26, 60, 120)) == close([7.5, 35, 75])
    assert sizes.deadweight_from_length("container", array(300, 301)) == close([2087.2e3 * math.exp(3.69), NAN])
    assert sizes.displacement_from_length(["tug", "ferry"], 50) == close([1920.648e3, 25.15 * 50**2.62], 1e-4)


@pytest.mark.parametrize(
    ("length", "beam", "draught", "kind"),
    [
        (70, 12, 5, "boat"),
        (71, 12, 4, "river"),
        (71, 12, 4.1, "seagoing"),
        (660, 30, 3, "river"),
        (661, 30, 3, "boat"),
        (200, 20, NAN, "seagoing"),
        (150, 30, NAN, "seagoing"),
        (150, 25, 3, "river"),
        (201, 25, NAN, "river"),
        (150, 19.9, NAN, "river"),
        (150, 30.1, NAN, "river"),
    ],
)
def test_what_a_towing_vessel_reports(length, beam, draught, kind):
    assert tows.tow_kind(array(length), array(beam), array(draught)) == [kind]


def test_a_tow_strikes_with_one_row_of_barges():
    barge = Barge(60, 10, 1.5e6, 2e5, 3, 0.5)
    assert tows.tow_size(barge, 3, 2, False, 30) == (210, 20, 0.5, close([6e5 + tug(30)]))
    found = tows.river_tow(array(75, 138, 139, 139), array(NAN, 20, 20, 20), True)
    assert found.beam == close([10.668, 20, 20, 20])
    assert found.displacement[:3] == close([LOADED + tug(15.564), LOADED + tug(60), 2 * LOADED + tug(20.128)])
    assert tows.river_tow(array(50), array(10), False).displacement == close([LIGHT])


def test_a_seagoing_tug_and_barge():
    found = tows.seagoing_unit(array(140, 140), array(NAN, 24), array(NAN, 8))
    assert found.displacement == close([1025 * 0.85 * 140 * 20 * 5.6, 1025 * 0.85 * 140 * 24 * 8])
    assert tows.SEAGOING_DEADWEIGHT_SHARE == 0.85


def fixed(*ships, votes=None):
    """The verdicts on each ship's first transit, given each ship's draughts in one year."""
    ship = np.repeat(np.arange(len(ships)), [len(each) for each in ships])
    voting = np.ones(len(ship), bool) if votes is None else np.concatenate(votes).astype(bool)
    found = draughts.fixed_draughts(ship, np.full(len(ship), 2020), np.concatenate(ships), voting)
    first = np.unique(ship, return_index=True)[1]
    return found.draught[first].tolist(), bool(found.tested.all())


def test_a_draught_is_fixed_if_four_transits_share_it_to_a_decimetre():
    same, varied = [9.0, 9.01, 9.02, 9.04], [9.0, 9.1, 9.0, 9.0]
    assert fixed(same, varied, same[:3], [NAN, *same]) == ([True, False, False, False], False)
    assert fixed(same, same, same, varied) == ([True, True, True, False], False)
    assert fixed(same, same, same, varied, varied) == ([True] * 5, True)
    assert fixed(*[same] * 3, *[varied] * 3) == ([True] * 3 + [False] * 3, True)
    assert fixed(*[same] * 6, *[varied] * 5) == ([True] * 11, True)
    assert fixed(*[same] * 4, varied, votes=[[1] * 4] * 4 + [[0] * 4]) == ([True] * 4 + [False], False)
    assert (draughts.SHIP_LOW_BOUND, draughts.SEAGOING_TOW_LOW_BOUND) == (0.02, 0.01)


def test_growth_is_read_from_five_nearly_whole_years():
    years, days = np.arange(7.0), array(365, 330, 365, 340, 365, 329, 365)
    transits = days * 1.03**years * array(1, 1, 1, 1, 1, 5, 0) / 400
    assert growth.observed_growth(years, transits, days) == close(0.03)
    assert growth.observed_growth(years[1:], transits[1:], days[1:]) is None
    # The least-squares slope through log counts of 0, 0, 0, 0 and 1 is 0.2.
    assert growth.observed_growth(years[:5], np.exp(array(0, 0, 0, 0, 1)), np.full(5, 365)) == close(math.expm1(0.2))


def test_ships_grow_in_size_and_barges_do_not():
    fleet = Fleet.of(barge=[False, True], transits=100, deadweight=10, displacement=20)
    later = growth.grown(fleet, array(0.1, 0), 0.5, 3)
    assert later.transits == close([133.1, 100])
    assert later.deadweight == close([33.75, 10])
    assert later.displacement == close([67.5, 20])


def test_means_within_groups():
    positions = array(1, 3, 10, 20, 40, 7)
    assert lanes.mean_within(positions, [-1, -1, 1, 1, 0, -1], [0, 0, 0, 0, 0, 1]) == close([2, 2, 15, 15, 40, 7])
    assert lanes.mean_within(array(1, 2, 3, 4), [0, 0, 1, 1], [0, 1, 0, 1]) == close([1, 2, 3, 4])
    assert lanes.mean_within(array(1, 2, 3), [0, 1, 0], [1, 0, -2]) == close([1, 2, 3])
    assert len(lanes.mean_within(array(), np.zeros(0, int))) == 0


def borders(*clusters):
    return lanes.lane_borders(np.concatenate([np.full(count, float(at)) for count, at in clusters])).tolist()


def test_a_lane_has_five_crossings_and_a_hundredth_of_all():
    assert borders((9800, 0), (100, 2000), (100, 2400)) == [1000, 2200]
    assert borders((100, 100), (5, 900)) == borders((5, 100), (100, 900)) == [500]
    assert borders((100, 100), (4, 900)) == borders((4, 100), (100, 900)) == []
    assert borders((990, 100), (10, 900)) == [500]
    assert borders((991, 100), (9, 900)) == []
    assert borders((6, 100), (100, 500), (6, 900)) == [300, 700]


def test_a_border_lies_midway_between_the_nearest_crossings():
    assert lanes.lane_borders(np.append(np.arange(100.0), 900 + 3 * np.arange(20))).tolist() == [499.5]


def parted_by_a_valley(positions):
    """A Gaussian kernel density with Silverman's bandwidth, summed point by point over bins of a third of it."""
    ordered, count = sorted(positions), len(positions)
    spread = min(np.std(ordered), (ordered[3 * count // 4] - ordered[count // 4]) / 1.34)
    step = max(0.9 * spread / count**0.2, 15) / 3
    bins = np.floor((np.array(ordered) - ordered[0]) / step)
    apart = np.arange(bins[-1] + 1)[:, None] - bins
    density, before = (np.exp(-(apart**2) / 18) * (abs(apart) <= 12)).sum(axis=1).tolist(), (apart >= 0).sum(axis=1)
    return any(
        density[at] < min(max(density[: at + 1]), max(density[at:])) / 4
        for at in np.flatnonzero((before >= 5) & (before <= count - 5))
    )


@pytest.mark.parametrize(
    ("left", "right", "sd"), [(60, 60, 80), (150, 20, 80), (20, 150, 80), (50, 9, 5), (30, 90, 60)]
)
def test_lanes_part_where_the_density_falls_to_a_quarter(left, right, sd):
    first, second = (sd * array(*(normal_quantile((i + 0.5) / n) for i in range(n))) for n in (left, right))
    layouts = [np.append(first, second + gap) + 700 for gap in np.geomspace(40, 1200, 90)]
    expected = [parted_by_a_valley(positions) for positions in layouts]
    assert 0 < sum(expected) < len(expected)
    assert [len(lanes.lane_borders(positions)) > 0 for positions in layouts] == expected


def test_a_cut_goes_through_the_gap_and_never_through_a_lane():
    lane = 60 * array(*(normal_quantile((i + 0.5) / 200) for i in range(200)))
    assert lanes.lane_borders(np.append(lane, lane + 1000)) == close([500])
    assert lanes.lane_borders(np.append(lane, np.full(200, 1000))) == close([(lane[-1] + 1000) / 2])
