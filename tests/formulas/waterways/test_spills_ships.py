"""What is assumed of a ship and its oil, against the published layouts of van de Wiel (2008)."""

import math

import numpy as np
import pandas as pd
import pytest

from searoom.errors import InputError
from searoom.models.spills.layouts import from_tanks
from searoom.models.spills.outflow import Ship
from searoom.subjects.spills import ships
from tests.formulas.waterways.cases import frame_of, near, numbers, rows, says

NAN = math.nan
OILS = ("crude", "product", "heavy_fuel", "diesel")
# The cargo space of each published layout, m³.
DH40, DH150, SH40, BARGE = 42847.2, 179395, 42971, 23691


def completed(options=None, **given):
    def fault(row, column, message):
        return InputError(f"{row} {column}: {message}")

    return ships.complete(ships.typed(frame_of({"type": "tanker"}, given)), fault, **options or {})


def guessed(found, words):
    return next((np.flatnonzero(which).tolist() for text, which in found.guesses.items() if words in text), [])


def test_a_published_tanker_keeps_its_particulars_until_one_is_changed():
    found = completed(layout="DH150", length=[NAN, 130.5, NAN], cargo_fill=[NAN, NAN, 0.6])
    part = 16.76 * (1 - 0.45 * 0.4)
    wanted = [
        [50, 16.76, 175759e3],
        [25, 8.38, 1025 * 0.78 * 130.5 * 25 * 8.38],
        [50, part, 1025 * 0.78 * 261 * 50 * part],
    ]
    assert numbers(found.frame, "beam", "draught", "displacement") == near(np.array(wanted))
    assert list(found.frame["crude"]) == near([DH150, DH150 / 4, 0.6 * DH150], 1e-5)
    assert found.fleet.ships.oil[0] == near([DH150, 0, *np.array([5300, 320]) * (261 / 266.3) ** 3], 1e-3)
    assert (guessed(found, "a draught"), guessed(found, "full cargo"), list(found.fleet.double)) == (
        [1, 2],
        [0, 1],
        [True] * 3,
    )
    assert "" not in found.guesses and not says(found.guesses, "a double hull") and ships.UNCOUNTED not in found.guesses
    aground = completed({"accident": "grounding", "fuel": False}, layout="DH150").frame
    assert rows(aground, "draught", "displacement", "heavy_fuel", "diesel") == [[17.12, 175940e3, 0, 0]]


def test_each_type_has_its_layout_oil_and_bow():
    types = ["tanker", "tug-barge", "tug-barge", "oil-barge", "ship", "ferry", "ferry", "small-craft"]
    found = completed(
        type=types, length=[220, 150, 150, 100, 240, 117, 118, 130], beam=20.0, hull=[None, None, "single"] + [None] * 5
    )
    assert rows(found.frame, "layout", "hull", "bow_half_angle") == [
        ["DH40", "double", 38],
        ["DH40-tug-barge", "double", 38],
        ["SH40-tug-barge", "single", 38],
        ["oil-barge", "single", 38],
        ["SH150", "single", 20],
        ["ferry-issaquah", "single", 17],
        ["ferry-jumbo", "single", 17],
        ["ferry-issaquah", "single", 20],
    ]
    barge = 2000 / (121.92 * 30.30)
    wanted = [
        [DH40 * 4400 / (190.5 * 29.26), 0, 5299.86 * (220 / 266.3) ** 3, 319.88 * (220 / 266.3) ** 3],
        [0, DH40 * 3000 / (190.5 * 29.26), 0, 0],
        [0, SH40 * 3000 / (201.168 * 27.432), 0, 0],
        [0, BARGE * barge, 0, 87.32 * barge],
        [0, 0, 5299.86 * (240 / 266.3) ** 3, 319.88 * (240 / 266.3) ** 3],
        [0, 0, 0, 436.94 * 2340 / (99.97 * 23.98)],
        [0, 0, 0, 473.28 * 2360 / (134.11 * 26.52)],
        [0, 0, 0, 0],
    ]
    assert found.fleet.ships.oil == near(np.array(wanted), 1e-4)
    assert (guessed(found, "fuel not counted"), guessed(found, "of crude")) == ([1, 2, 7], [0])
    assert list(found.frame["draught"][[0, 4, 5]]) == near(
        [0.0617 * 220 + 1.0353, 0.0529 * 240 + 1.4747, 0.0252 * 117 + 1.6237]
    )
    assert list(found.frame["cargo_fill"]) == [1] * 4 + [0] * 4


def test_the_nearest_design_changes_halfway_between_two():
    lengths = np.array([225.75, 226, 233.5, 234])
    assert list(ships.nearest_design(np.repeat(["double", "single"], 2), lengths)) == ["DH40", "DH150", "SH40", "SH150"]


def test_a_lightship_is_loaded_with_oil_and_ballast():
    found = completed(
        {"fuel": False},
        layout="DH40",
        lightship=9e6,
        cargo_volume=np.array([0.25, 1.49, NAN]) * DH40,
        cargo=[None, "product", "none"],
    )
    wanted = 9e6 + DH40 * np.array([840 * 0.25 + 1025 * 0.17 * 0.75, 840 * 1.49, 1025 * 0.17])
    assert list(found.frame["displacement"]) == near(wanted, 1e-5)
    assert list(found.frame["draught"]) == near([10.58 * (1 - 0.45 * 0.75), 10.58, 10.58 * 0.55], 1e-5)
    assert list(found.frame["product"]) == near([0, 1.49 * DH40, 0], 1e-5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"layout": "DH40", "hull": ["double", "single"]}, "1 hull: the layout DH40 has a double"),
        ({"length": 40.0, "beam": [40, 41]}, "1 beam"),
        ({"type": "ship", "length": 90.0, "cargo_volume": [0, 0.5]}, "1 type"),
        ({"type": "ship", "length": 90.0, "cargo_fill": [0, 0.5]}, "1 type"),
        ({"type": "ship", "length": 90.0, "cargo": ["none", "product"]}, "1 type"),
        ({"layout": "DH40", "cargo_volume": [1, 1.51 * DH40]}, "1 cargo_volume"),
        ({"type": "ferry", "length": 90.0, "heavy_fuel": [0, 0.5]}, "1 heavy_fuel"),
    ],
)
def test_particulars_that_cannot_be_are_refused_with_their_row(given, cause):
    with pytest.raises(InputError, match=cause):
        completed(**given)


def test_a_ships_own_tanks_hold_what_their_table_says():
    tanks = pd.DataFrame({"x": [0, 20, 40], "y": 0, "length": 20, "width": 9, "capacity": [300, 100, 50]})
    own = {"own": from_tanks("own", tanks.assign(content=["crude", "product", "diesel"]), 100, 20)}
    found = completed(
        own, type="ship", length=100.0, beam=20.0, cargo_volume=[100, NAN], diesel=[NAN, 7], heavy_fuel=[0, NAN]
    )
    assert numbers(found.frame, *OILS).tolist() == [[75, 25, 0, 50], [300, 100, 0, 7]]
    with pytest.raises(InputError, match="0 heavy_fuel"):
        completed(own, length=100.0, beam=20.0, heavy_fuel=[0, 0.5])


def test_fuel_is_fitted_as_a_power_of_the_length_from_three_lengths():
    listed = pd.DataFrame({"type": ["ferry"] * 5 + ["ship"] * 3, "length": [10, 20, 40, 30, NAN, 50, 50, 60]})
    listed = listed.assign(diesel=[0.5, 2, 8, 0, 9, 1, 2, 3], heavy_fuel=NAN)
    lines = ships.fuel_lines(listed)
    assert lines == {("ferry", "diesel"): near((2, math.log(0.005)))}
    found = completed({"lines": lines}, type=["ferry", "small-craft"], length=80.0)
    assert list(found.frame["diesel"]) == near([32, NAN]) and list(found.frame["beam"]) == near([80 / 5.1] * 2)


def test_the_simulated_tankers_were_190_to_266_by_27_to_50_m():
    length, beam = np.array([[190, 27], [266.3, 50], [189, 30], [267, 30], [200, 26.9], [200, 50.1]]).T
    assert list(ships.beyond_fits(Ship(length, beam, *[None] * 4))) == [False] * 2 + [True] * 4


def test_only_a_ship_with_bunkers_has_any_heavy_fuel():
    found = completed(type=["ferry", "ship"], length=133.15).frame
    assert list(found["heavy_fuel"]) == near([0, 5299.86 / 8])
