"""What the hull analyses share: seas from tables and buoys, the response's range, the girder, and their numerics."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.evaluation.notes import Notes
from searoom.models.hulls import girder, quadrature, response, waves
from searoom.readers.base import Dataset
from searoom.stats.distributions import constant
from searoom.subjects.hulls import girders, seas
from searoom.subjects.hulls.settings import Bending, HullCost, ModelFactors, Seas, Ship, Waves
from tests.formulas.closed_forms import NAN, Phi, array, close
from tests.formulas.general.support import csv, normal, refused, said, table_inputs

HULL = {"length": "200 m", "beam": "30 m", "block_coefficient": 0.8}


def test_the_still_water_moment_is_by_default_seven_tenths_of_the_rules():
    def loaded(length=200, **bending):
        ship = Ship(**HULL | {"length": f"{length} m"})
        given = Bending(**{"strength": "9000 MN m"} | bending)
        return girders.load_girder("hogging", given, ModelFactors(), ship, Inputs(), Notes())

    assert loaded().still_water.moments == close(array(0.7, 0.2) * 0.1045 * 9.75 * 1200)
    assert [loaded(still_water="0 MN m").still_water.mean, loaded(strength="0.5 MN m").strength.mean] == [0, 0.5]
    assert [girders.has_rule_values(Ship(**HULL | {"length": f"{length} m"})) for length in (90, 500)] == [True] * 2
    for changes in ({"length": 89}, {"length": 501}, {"strength": "0 MN m"}, {"still_water": "-0.5 MN m"}):
        with refused("90 to 500 m long|greater than 0"):
            loaded(**changes)


def test_the_cost_of_a_failure():
    hull, notes = HullCost(type_factor=2, displacement="1e4 long_ton", hull_weight="1e3 long_ton"), Notes()
    assert (girders.failure_cost(5, None, notes), notes.warnings) == (5, [])
    assert girders.failure_cost(None, hull, notes) == close(2 * 5747.19 * 10 ** (2.586 - 1.5168) + 8e5)


def test_directions_are_those_that_waves_come_from():
    text = csv("wave_height_m,peak_period_s,waves_from_deg,waves_to_deg,share", "2,9,10,,1", "3,8,,300,1")
    with table_inputs({"seas": text, "both": text + "3,8,5,300,1\n"}) as inputs:
        assert seas.table_seas(inputs.table("seas", seas.SCATTER), Waves()).to_numpy().tolist() == [
            [2, 9, 10],
            [3, 8, 120],
        ]
        with refused(":4.*not both"):
            seas.table_seas(inputs.table("both", seas.SCATTER), Waves())


def buoy(months):
    records = pd.DataFrame({"time": pd.date_range("2024-01-01", periods=months, freq="MS"), "wave_height_m": 2.0})
    records = records.assign(peak_period_s=[0.5] * (months - 1) + [0], mean_period_s=7.0, wave_direction_deg=NAN)
    inputs = Inputs(sources={"buoy": SourceFiles("buoy", {}, [], [])})
    inputs.remember(("dataset", "buoy"), lambda: Dataset({"records": records}, None))
    return inputs


def test_a_buoys_periods():
    assert seas.buoy_seas("buoy", Waves(buoy_period="peak"), buoy(3), False)["period"].tolist() == [0.5, 0.5]
    assert seas.buoy_seas("buoy", Waves(), buoy(1), False)["period"][0] == close(7 * (1.25 * math.pi) ** 0.25, 1e-4)
    with refused("a direction"):
        seas.buoy_seas("buoy", Waves(), buoy(3), True)


class Steady:
    """A seaway whose moment has one peak in ten seconds, and whose σ is the heading."""

    operator = response.ClosedForm(200, 30, 10, 0.8)

    def response(self, height, period, speed, heading):
        return response.Response(heading + 0 * height, 0.1 + 0 * height * heading, None)


@pytest.mark.parametrize(("months", "warned"), [(12, False), (11, True)])
def test_a_year_meets_every_heading_equally(months, warned):
    notes = Notes()
    year = seas.climate_year(Seas(source="buoy", speed="5 m/s", at_sea=0.5), Steady(), Waves(), buoy(months), notes)
    assert year.peaks == close(np.full((1, 12), 31_557_600 / 20 / 12))
    assert year.response.sd[0] == close(np.linspace(7.5, 172.5, 12))
    assert said(notes.warnings, "no wave climate") == warned


def loaded_seaway(header, rows):
    with table_inputs({"r": csv(header, *rows)}) as inputs:
        return seas.load_seaway(Ship(**HULL, response="r"), Waves(), inputs, Notes())


def test_a_response_per_wave_height_is_half_that_per_amplitude():
    header = "encounter_frequency_rad_s,speed_m_s,heading_deg,height_response_MNm_per_m"
    seaway = loaded_seaway(header, ["1,9.81,180,10", "3,9.81,180,30"])
    # At 9.81 m/s in head seas, waves of 1 rad/s are met at 2 rad/s.
    assert (seaway.operator(1, 9.81, 180), seaway.spread, seaway.operator.frequencies) == (40, True, (0.1, 3))
    assert said(seas.range_warnings(seaway, array(1), array(5), [9.81]), "by encounter frequency")
    with refused("two frequencies"):
        loaded_seaway(header, ["1,5,180,10"])


@pytest.mark.parametrize(("spreading", "warned"), [("none", True), ("cos2", False)])
def test_the_closed_form_holds_below_a_froude_number_of_three_tenths(spreading, warned):
    notes = Notes()
    seaway = seas.load_seaway(Ship(**HULL, draught="10 m"), Waves(spreading=spreading), Inputs(), notes)
    assert (seaway.operator, said(notes.warnings, "long-crested")) == (response.ClosedForm(200, 30, 10, 0.8), warned)
    assert [len(seas.range_warnings(seaway, 1, 9, [1, speed])) for speed in (13.2, 13.4)] == [0, 1]


@pytest.mark.parametrize(
    ("highest", "speeds", "headings", "warning"),
    [
        (1.87, [4, 8], (0, 180), None),
        (1.84, [4, 8], (0, 180), "of the wave energy"),
        (1.87, [3.9, 8], (0, 180), "Speeds run"),
        (1.87, [4, 8.1], (0, 180), "Speeds run"),
        (1.87, [5], (0.5, 180), "covers headings"),
        (1.87, [5], (0, 179), "covers headings"),
    ],
)
def test_seas_and_speeds_beyond_a_response_table(highest, speeds, headings, warning):
    # Nine tenths of a sea's energy lie below 1.856 times its peak frequency. A calm sea does not count.
    axes = array(0.2, 1, highest), array(4, 6, 8), array(headings[0], 90, headings[1])
    found = seas.range_warnings(response.Seaway(response.Tabulated(axes, None)), array(3, 0), [2 * math.pi, 2], speeds)
    assert [warning in text for text in found] == [True] * bool(warning)


def test_many_periods_and_speeds_are_interpolated():
    seaway = response.Seaway(response.ClosedForm(200, 30, 10, 0.8), spread=False)
    periods, speeds = np.linspace(6, 14, 200), np.linspace(2, 9, 200)
    found, chosen = seaway.response(3, periods, speeds, 160), [0, 77, 199]
    exact = seaway.response(3, periods[chosen], speeds[chosen], 160)
    assert [found.sd[chosen], found.rate[chosen]] == close([exact.sd, exact.rate], 3e-4)


def test_the_closed_form_in_very_long_waves():
    # A box bends as q²/384 of ρ·g·B·L², where q is its length in radians of the wave.
    box, q = response.ClosedForm(200, 30, 0, 1), array(0.001, 0.04, 0.2)
    assert box(np.sqrt(q * 9.81 / 200), 0, 180) == close(1025 * 9.81 * 1.2 * q**2 / 384, 1e-3)


def test_headings_and_the_default_spectrum():
    assert waves.heading([10, 350, 90], [10, 20, 300]).tolist() == [180, 150, 30]
    assert waves.folded([-30, 200, 540]).tolist() == [30, 160, 180]
    assert waves.energy_share(0, 100, 10, 3.3) == close(1, 1e-6)
    assert waves.spectrum(0.5, 3, 10, 1) == waves.spectrum(0.5, 3, 10)


def test_a_hull_that_still_water_alone_may_break():
    hull = girder.Girder(normal(1000, 100), normal(900, 100), constant(1), constant(1), constant(1))
    calm, broken = np.zeros(4000), Phi(-1 / math.sqrt(2))
    assert [hull.voyage(0, 50), hull.one_peak(0)[0], hull.each_sea(calm, calm + 9)[7]] == close([broken] * 3, 4e-3)
    assert hull.weakened(constant(100), [1, 0]) == close([0.5, 1], 1e-6)
    assert girder.reliability_index(1) == close(-7.9413, 1e-4)


def test_the_greatest_of_few_peaks_in_two_seas():
    extreme = girder.extreme_moment(array(50, 100), array(6, 2))
    moments = array(120, 250, 600)
    passing = 6 * np.exp(-(moments**2) / 5000) + 2 * np.exp(-(moments**2) / 20_000)
    assert extreme.isf(-np.expm1(-passing) / -math.expm1(-8)) == close(moments, abs=0.12)
    assert girder.longer_extreme(extreme, 1) is extreme


def test_masses_of_a_product_and_lookups_on_single_values():
    values, weights = quadrature.product(normal(3, 1), normal(5, 2))
    assert [weights @ values, weights @ values**2] == close([15, 10 * 29])
    assert np.ravel(quadrature.nodes(constant(4), 9)).tolist() == [4, 1]
    assert quadrature.grid_lookup((array(7),), np.array([[1.0, 2.0]]), array(0, 9)).tolist() == [[1, 2]] * 2


def test_spreading_covers_a_right_angle_on_either_side():
    seaway = response.Seaway(response.ClosedForm(200, 30, 10, 0.8))
    assert seaway.spreading()[0] == close(
        [1 / 90, *np.cos(np.radians(np.arange(1, 91))) ** 2 / 45, *[0] * 90], abs=1e-15
    )
    assert seaway.operator.frequencies == (0.1, 3)


def test_many_seas_of_any_height_are_interpolated():
    hull = girder.Girder(normal(5000, 500), constant(1000), constant(1), constant(1), constant(1))
    sds, peaks = np.linspace(0, 1500, 3100), np.resize([3, 50, 800, 9000.0], 3100)
    chosen = np.arange(1000, 3100, 301)
    assert hull.each_sea(sds, peaks)[chosen] == close(hull.each_sea(sds[chosen], peaks[chosen]), 5e-3)


def test_a_direction_that_waves_travel_to_is_reversed():
    frame = pd.DataFrame({"wave_height": [2], "peak_period": 9, "waves_from": NAN, "waves_to": 250})
    table = SimpleNamespace(frame=frame, headers={"peak_period": ""})
    assert seas.table_seas(table, Waves())["direction"].tolist() == [70]


def test_a_band_that_is_cut_off_at_the_spectrums_peak():
    flat = response.Tabulated((array(0.1, 1), array(0), array(0)), np.ones((2, 1, 1)))
    assert response.Seaway(flat, spread=False).response(4, 2 * math.pi, 0, 0).sd == close(math.exp(-0.625), 1e-6)
