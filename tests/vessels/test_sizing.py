"""Classes, hulls, tows and draughts, by the rules of the manual."""

import math

import numpy as np
import pandas as pd
import pytest

from searoom.models.vessels import draughts, sizes, tows
from searoom.stats.counts import poisson_rate, weighted_count_interval
from searoom.subjects.vessels.settings import Vessels
from searoom.subjects.vessels.sizing import size_transits

NAN = math.nan
HOPPER_T, EMPTY_T = 1900 * 0.90718474, 200 * 0.90718474


def arrays(*values):
    return [np.array([value], float) for value in values]


def sized(*ships, **vessels):
    """Each ship is (AIS type, length, beam, draughts), with a transit in 2020 for each draught."""
    rows = [(mmsi, *ship[:3], draught) for mmsi, ship in enumerate(ships) for draught in ship[3]]
    found = pd.DataFrame(rows, columns=["mmsi", "vessel_type", "length_m", "beam_m", "draught_m"], dtype=float)
    found = found.assign(time=pd.Timestamp("2020-06-01"), y_m=0.0, direction=1, status=NAN, cargo=NAN, imo=NAN)
    return size_transits(found, np.ones(len(found), bool), Vessels(**vessels)).groupby("mmsi").first()


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        *(((code, NAN, NAN), "towing") for code in (21, 22, 31, 32, 52, 57)),
        ((30, NAN, 57), "towing"),
        ((99, 11, NAN), "towing"),
        ((NAN, 12, NAN), "towing"),
        ((60, 12, NAN), "passenger"),
        ((79, 11, NAN), "cargo"),
        ((89, 12, NAN), "tanker"),
        ((56, 0, 31), "other"),
    ],
)
def test_what_tows(codes, expected):
    assert sizes.vessel_class(*arrays(*codes))[0] == expected


def test_type_57_can_be_a_local_code():
    assert sizes.vessel_class(*arrays(57, 0, 57), [31, 32, 52])[0] == "other"


@pytest.mark.parametrize(
    ("size", "kind"),
    [
        ((70, 20, 6), "boat"),
        ((NAN, NAN, NAN), "boat"),
        ((661, 30, 3), "boat"),
        ((71, 20, 4.1), "seagoing"),
        ((660, 20, 4.0), "river"),
        ((200, 20, NAN), "seagoing"),
        ((200, 30, NAN), "seagoing"),
        ((201, 25, NAN), "river"),
        ((150, 19, NAN), "river"),
        ((150, 31, NAN), "river"),
    ],
)
def test_what_a_towboats_size_describes(size, kind):
    assert tows.tow_kind(*arrays(*size))[0] == kind


@pytest.mark.parametrize(
    ("length", "barges", "boat"), [(415, 6, 58.384), (77, 1, 17.564), (138, 1, 60), (139, 2, 20.128)]
)
def test_a_river_tow_strikes_with_its_boat_and_one_row(length, barges, boat):
    for loaded, each in ((True, HOPPER_T), (False, EMPTY_T)):
        size = tows.river_tow(*arrays(length, NAN), loaded)
        assert size.displacement[0] / 1000 == pytest.approx(barges * each + 0.10448 * boat**2.51)
        assert (size.loa[0], size.beam[0]) == pytest.approx((length, 10.668))


def test_a_seagoing_unit_is_a_box_of_its_size():
    assert tows.seagoing_unit(*arrays(170, 24, 8)).displacement[0] == pytest.approx(1025 * 0.85 * 170 * 24 * 8)
    assert tows.seagoing_unit(*arrays(175, NAN, NAN)).displacement[0] == pytest.approx(1025 * 0.85 * 175 * 25 * 7)


@pytest.mark.parametrize(
    ("size", "hull"),
    [
        ((140, 31, 10.5), "ro_ro"),
        ((240, 32, 10), "ro_ro"),
        ((139, 32, 7), "bulk_carrier"),
        ((200, 30.9, 9), "bulk_carrier"),
        ((200, 32, 10.6), "bulk_carrier"),
        ((241, 32, 10), "container"),
        ((206, 30, 11.3), "container"),
        ((205, 30, 10), "bulk_carrier"),
        ((300, 48, 16.6), "bulk_carrier"),
        ((300, 48, NAN), "bulk_carrier"),
    ],
)
def test_the_hull_of_a_cargo_ship(size, hull):
    assert sizes.cargo_hull(*arrays(*size))[0] == hull


def test_only_a_fixed_draught_tells_a_hull_and_the_user_overrules_it():
    fixed, varying = (70, 227.8, 32.3, [10] * 4), (70, 227.8, 32.3, [10, 9, 10, 9])
    found = sized(fixed, varying)
    assert list(found["hull"]) == ["ro_ro", "bulk_carrier"]
    # The car carrier ARC Commitment, whose real deadweight is 31,143 t.
    assert list(found["dwt_t"]) == pytest.approx([26_000, 74_100], rel=0.005)
    assert sized(fixed, cargo_as="container")["dwt_t"][0] == pytest.approx(40_700, rel=0.005)


@pytest.mark.parametrize(
    ("fixed", "varying", "rare_is_fixed"), [(3, 2, True), (4, 0, False), (3, 3, False), (2, 3, False)]
)
def test_a_year_is_fixed_if_most_of_five_regular_ships_are(fixed, varying, rare_is_fixed):
    found = sized((80, 200, 32, [12] * 3), *[(80, 200, 32, [12] * 4)] * fixed, *[(80, 200, 32, [12, 8] * 2)] * varying)
    assert list(found["draught_basis"][:2]) == ["fixed" if rare_is_fixed else "voyage", "fixed"]
    assert list(found["grounding_draught_m"][:2]) == [4 if rare_is_fixed else 12, 4]


def test_draughts_are_tested_year_by_year():
    year = np.repeat([2019, 2020], [4, 3])
    assert draughts.fixed_draughts(np.ones(7), year, np.full(7, 9.0), np.ones(7, bool)).draught.tolist() == (
        [True] * 4 + [False] * 3
    )


def test_ferries_never_make_a_bulk_carrier_in_ballast_a_car_carrier():
    bulker = sized((70, 200, 32, [7]), *[(60, 90, 20, [4] * 4)] * 5).loc[0]
    assert (bulker["hull"], bulker["draught_basis"]) == ("bulk_carrier", "fixed")


def test_what_is_not_known_grounds_on_a_low_bound():
    found = sized((80, 183, 32, [NAN]), (52, 170, 24, [8]), (31, 350, 43, [3]), (31, 25, 8, [3]))
    assert list(found["grounding_draught_m"]) == pytest.approx([3.66, 1.7, 0.51816, 0.51816])


def test_length_and_beam_that_disagree():
    found = sized((36, 300, 4, [NAN]), (70, 300, 4, [NAN]), (37, 40, 60, [NAN]), (37, 160, 10, [NAN]))
    assert list(found["loa_m"]) == pytest.approx([25.2, 300, 40, 160])
    assert list(found["size_odd"]) == [True, True, True, False]


def test_a_cruise_ship_and_a_ship_in_ballast_can_be_given_other_deadweights():
    cruise = (60, 294, 32, [NAN])
    assert sized(cruise).loc[0, ["dwt_t", "displacement_t"]].tolist() == pytest.approx([10_500, 41_800], rel=0.005)
    assert sized(cruise, passenger_as="equivalent bulk carrier")["dwt_t"][0] == pytest.approx(0.85 * 41_800, rel=0.005)
    design = 0.0617 * 200 + 1.0353
    full = 1.025 * 0.79 * 200 * 32 * design
    found = sized((80, 200, 32, [design / 2]), (80, 200, 32, [0.11 * design]), deadweight="at draught")
    assert list(found["dwt_t"]) == pytest.approx([0.35 * full, 0.085 * full])


def test_the_interval_of_a_weighted_count():
    assert weighted_count_interval([0.25] * 7) == pytest.approx(poisson_rate(7, 4).interval)
    # Many small weights leave the normal interval, 1.96 root-sum-squares either side.
    low, high = weighted_count_interval([1] * 40_000 + [3] * 10_000)
    assert (70_000 - low, high - 70_000) == pytest.approx([1.96 * 130_000**0.5] * 2, rel=0.01)
