"""One pier in a flood: the formula that each setting chooses, its loads and resistances, and the warnings."""

import math

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.multi_hazard_lifecycle import flood_notes, scouring
from searoom.analyses.multi_hazard_lifecycle.flood_details import GaugeFit, ScourPier, ScourScatter
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.analyses.multi_hazard_lifecycle.loading import load_piers, load_rating
from searoom.analyses.multi_hazard_lifecycle.pier import Site
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.notes import Notes
from searoom.models.floods import contraction, scour
from searoom.models.floods.frequency import FloodCurve
from searoom.models.structures.foundations import lateral_resistance
from tests.formulas.closed_forms import Phi, array, close
from tests.formulas.earthquakes.cases import DECK, assert_warns, inputs_of, made, refused, says
from tests.formulas.earthquakes.test_lifecycle_floods import SAND, csu, deeper

ROUND, SKEWED = ScourPier(None, 2, "circular", None, 0), ScourPier("P", 2, "square", 8, 30)
FACING = 2 * math.sqrt(0.75) + 4
RAFT = {"debris": {"width": "12 m", "thickness": "1 m"}}
SOIL = {"friction_angle": "36 deg", "unit_weight": "9000 N/m3"}
PILE = {"load": "1000 kN", "side_friction": "100 kPa", "tip_pressure": "0 Pa"}


def site(pier=ROUND, scatter=None, **written):
    flood, rating = made(Flood, **SAND | written), np.array([[100, 400], [2, 4], [1, 2]])
    return Site(flood, pier, flood.foundation, rating, scatter or ScourScatter("stated", 1, 0))


BRIAUD = 0.18e-3 * (2 * FACING * 1e6) ** 0.635


@pytest.mark.parametrize(
    ("pier", "written", "depth"),
    [
        (SKEWED, {"scour_limit": True}, csu(400) * (FACING / 2) ** 0.65),
        (ScourPier(None, 2, "square", None, 0), {"bed_factor": 1.3}, 1.3 * csu(400)),
        (ROUND, RAFT, csu(400, 2 + 0.79 * 10 / 4)),
        (ScourPier(None, 0.1, "round", 1, 4), {"scour_limit": True}, 0.24),
        (
            ScourPier(None, 8, "circular", None, 0),
            {"wide_pier": {"grain_size": "1 mm"}},
            csu(400, 8) * 0.5**0.13 * 9.81**-0.125,
        ),
        (SKEWED, {"soil": "cohesive"}, BRIAUD),
        (
            SKEWED,
            {"soil": "cohesive", "erosion": {"duration": "100 h", "initial_rate": "20 mm/h"}},
            1 / (1 / 2 + 1 / BRIAUD),
        ),
        (SKEWED, {"soil": "cohesive", "critical_velocity": "1.2 m/s"}, 2.2 * FACING**0.65 * (4 / 9.81**0.5) ** 0.7),
    ],
)
def test_local_scour_by_each_formula(pier, written, depth):
    assert site(pier, **written).loading(array(400)).local == close([depth])


def general(flow=400, velocity=2, **written):
    return scouring.general_scour(made(Flood, **SAND | written), array(flow), array(4), array(velocity))[0]


def test_contraction_scour_on_a_live_a_clear_and_an_armoured_bed():
    fine, coarse = ({"opening": "25 m", "grain_size": f"{size} mm"} for size in (0.3, 80))
    assert general() == 0 == general(contraction=fine | {"opening": "80 m"})
    assert general(contraction=fine) == close(4 * 2**0.64 - 4)
    assert general(contraction=fine | {"upstream_width": "30 m"}) == close(4 * (5 / 3) ** (6 / 7) * 1.2**0.64 - 4)
    assert general(contraction=fine | {"upstream_width": "75 m"}) == close(4 * 3**0.64 - 4)
    clear = (0.025 * 16**2 / 0.1 ** (2 / 3)) ** (3 / 7) - 4
    assert general(contraction=coarse) == close(clear)
    # So fast that the coarse bed moves.
    moving = float(scour.critical_velocity(array(4), 0.08)[0])
    wide = coarse | {"upstream_width": "75 m"}
    assert general(velocity=moving, contraction=wide) == close(4 * 3**0.64 - 4)
    assert general(velocity=moving, contraction=wide | {"armours": True}) == close(clear)


def test_scour_under_a_deck_is_of_the_flow_below_its_top():
    deck, dead = {"clearance": "2 m", "thickness": "1 m"}, contraction.separation_thickness(4, 2, 1)
    assert general(deck=deck) == close(3 + dead - 2)
    under = (0.025 * (16 * 0.75 ** (8 / 7)) ** 2 / 0.1 ** (2 / 3)) ** (3 / 7)
    assert general(deck=deck, contraction={"opening": "25 m", "grain_size": "80 mm"}) == close(under + dead - 2)


def test_the_waters_load_on_a_pier_and_its_raft():
    # 2,000 Pa at 2 m/s.
    assert site(SKEWED).water_load(4, 2) == close(2000 * 1.4 * 4 * FACING)
    assert site(pier=ROUND, **RAFT).water_load(4, 2) == close(2000 * (0.7 * 8 + 1.4 * 10))


@pytest.mark.parametrize(("stated", "height"), [({}, 3 + 1), ({"load_height": "5 m"}, 5 + 1)])
def test_resistances_are_of_what_the_scour_leaves(stated, height):
    foundation = {"embedment": "4 m", "width": "0.5 m", "vertical": PILE, "lateral": SOIL | stated}
    found = site(foundation=foundation).resistances(array(1), array(6))
    assert found["vertical"] == close([1e5 * math.pi * 0.5 * 3])
    assert found["lateral"] == close([lateral_resistance(3, height, 0.5, 9000, math.pi / 5, math.pi / 6, 0.5, 0.8, 1)])


def test_scour_that_just_reaches_the_tip_brings_the_pier_down():
    given = [
        {"return_period": f"{period} yr", "scour": f"{depth} m"} for period, depth in ((9, 0), (10, 3.99), (20, 4))
    ]
    assert site(scenarios=given, rating=None, soil=None).chances(np.zeros(3))["failure"].tolist() == [0, 0, 1]


def test_an_uncertain_flow_widens_the_scatter_of_scour():
    # The scour goes with the flow to the power 0.35/2 + 0.43/4.
    power, of_flow = 0.2825, math.log(1.25)
    variance = math.log(1.09) + power**2 * of_flow
    mean = 0.9 * csu(400) * math.exp(power * (power - 1) * of_flow / 2)
    found = site(scatter=ScourScatter("stated", 0.9, 0.3), flow_cov=0.5).chances(array(400))["failure"]
    assert found == close([deeper(4, mean, math.sqrt(math.expm1(variance)))], 1e-6)


def weak_pile(embedment, **more):
    pile = {"embedment": f"{embedment} m", "shape": "square", "width": "1 m", "vertical": PILE}
    return site(foundation=pile | {"resistance_cov": 0.3, "load_cov": 0.3} | more)


def test_a_dry_piles_failures_are_not_charged_to_floods():
    major, failure = (Phi(-math.log(ratio) / math.sqrt(2 * math.log(1.09))) for ratio in (1.2, 1.6))
    assert weak_pile(4).dry_chances() == close([major, failure])
    wet = {"major": array(0.7), "failure": array(0.4)}
    assert weak_pile(4, count_dry_failures=True).states(wet) == close([[0.3, 0, 0, 0.3, 0.4]])
    none, fails = 0.3 / (1 - major), 1 - 0.6 / (1 - failure)
    assert weak_pile(4).states(wet) == close([[none, 0, 0, 1 - none - fails, fails]])
    with refused("more likely than not"):
        weak_pile(3.3).states(wet)


def piers(folder, *lines, **pier):
    text = "\n".join(["id,width_m,length_m,skew_deg,nose,clearance_m", *lines])
    flood = made(Flood, **SAND | {"piers": "piers", "pier": pier})
    return load_piers(flood, inputs_of(folder, {"piers": text}), notes := Notes()), notes


def test_a_table_gives_one_pier_of_each_shape(tmp_path):
    lines = "A,2,,10,,", "B,2,,10,,", "C,3,9,-20,,", "D,3,9,,Circular,", "E,3,,,sharp,", "Span,80,,,,12"
    found, notes = piers(tmp_path, *lines)
    expected = [("A", 2, "circular", None, 10), ("C", 3, "square", 9, 20), ("D", 3, "circular", None, 0)]
    assert found == [ScourPier(*each) for each in [*expected, ("E", 3, "sharp", None, 0)]]
    assert says(notes.assumptions, "such as 'C'")
    assert piers(tmp_path, *lines, id="B", width="5 m")[0] == [ScourPier("B", 5, "circular", None, 10)]


@pytest.mark.parametrize(
    ("line", "pier", "message"),
    [
        ("A,2,,,,", {"id": "Z"}, "'Z' is not a pier"),
        ("A,2,,,,9", {}, "no pier to scour"),
        ("A,2,,,blunt,", {}, "'blunt' is not one of"),
        ("A,2,,0.5,round,", {}, "needs its `length`"),
    ],
)
def test_faulty_piers(tmp_path, line, pier, message):
    with refused(message):
        piers(tmp_path, line, **pier)


def test_a_rating_needs_two_rows_whose_depths_do_not_fall(tmp_path):
    def rated(lines):
        return load_rating(
            made(Flood, **SAND), inputs_of(tmp_path, {"rating": f"flow_m3_per_s,depth_m,velocity_m_s{lines}"})
        )

    assert rated("\n20,3,2\n10,3,1").tolist() == [[10, 20], [3, 3], [1, 2]]
    for lines, message in (("\n10,3,1", "two rows"), ("\n10,3,1\n20,2.9,2", ":3: .*less than the depth")):
        with refused(message):
            rated(lines)


FLOODS = pd.DataFrame({"return_period_yr": [10, 50, 100, 500], "depth_m": [2, 3, 4, 4.5]})
FLOODS = FLOODS.assign(flow_m3_per_s=[100, 200, 300, 400], loss_USD=1.0)
CHECKED = {"deck": {"clearance": "4.5 m", "thickness": "1 m"}, "foundation": {"embedment": "9 m", "vertical": PILE}}
CHECKED |= {"scour_cov": 0.3}
LATERAL = {"foundation": {"embedment": "9 m", "vertical": PILE, "lateral": SOIL}}
GAP = {"opening": "25 m", "grain_size": "0.2 mm", "upstream_width": "30 m"}
SOMETIMES = (
    "Briaud's",
    "HEC-18's formula (",
    "raft",
    "held to 2.4",
    "raised to",
    "overtops",
    "resistance is not checked",
)


@pytest.mark.parametrize(
    ("written", "warnings", "assumptions"),
    [
        ({}, [], ["lateral resistance is not checked", "Not counted: abutment scour, contraction scour, debris"]),
        (LATERAL | {"contraction": GAP}, [], ["stands when dry"]),
        (LATERAL | RAFT | {"scour_limit": True}, [], ["raft", "held to 2.4"]),
        (LATERAL | {"soil": "cohesive", "scour_cov": 0}, ["Briaud and others", "the bed is cohesive"], ["Briaud's"]),
        (
            {"soil": "cohesive", "critical_velocity": "1 m/s"} | RAFT,
            [],
            ["HEC-18's formula (not confirmed against an example) for cohesive", "resistance is not checked"],
        ),
        (
            LATERAL | {"contraction": GAP | {"grain_size": "0.1 mm", "upstream_width": None}},
            ["whole flood"],
            ["raised to"],
        ),
        (
            LATERAL | {"deck": {"clearance": "2 m", "thickness": "1 m"}},
            ["50-year flood reaches"],
            ["100-year flood overtops"],
        ),
        ({"foundation": {"embedment": "9 m"}, "deck": None}, ["vertical and lateral", "deck is not given"], []),
        # In the field 2.3 % of piers scour 1.5 times the formula. These scatters give 0.27 %, 0.19 %, none and all.
        (LATERAL | {"scour_cov": 0.151}, [], []),
        (LATERAL | {"scour_cov": 0.144}, ["about 2 % of piers scour 1.5 times"], []),
        (LATERAL | {"scour_cov": 0, "scour_bias": 1.5}, ["allows far fewer"], []),
        (LATERAL | {"scour_cov": 0, "scour_bias": 1.6}, [], []),
    ],
)
def test_what_is_said_of_a_site(written, warnings, assumptions):
    flood_notes.note_site(site(**CHECKED | written), FLOODS, FLOODS, notes := Notes())
    assert_warns(notes, *warnings)
    assert [each for each in assumptions if not says(notes.assumptions, each)] == []
    assert [each for each in SOMETIMES if says(notes.assumptions, each) != says(assumptions, each)] == []
    assert "flood.pier.skew" in notes.unused
    assert ("flood.foundation" in notes.unused) == says(warnings, "vertical and lateral")


def test_a_pier_of_a_table_and_an_assumed_scatter_are_named():
    written = {key: value for key, value in CHECKED.items() if key != "scour_cov"}
    flood_notes.note_site(site(SKEWED, **written), FLOODS, FLOODS, notes := Notes())
    assert says(notes.assumptions, "'P', the first of those")
    assert_warns(notes, "is assumed to be 0.3")


@pytest.mark.parametrize(
    ("flows", "losses", "warnings"),
    [
        ([100, 200, 300, 401], [100, 100, 100, 84], []),
        ([100, 200, 300, 401], [100, 100, 100, 86], ["give 5 % of the loss"]),
        ([99, 200, 300, 400], [1, 1, 1, 1], ["100 to 400 m³/s"]),
        ([99, 200, 300, 400], [0, 0, 0, 0], []),
    ],
)
def test_a_rating_that_is_extended_for_over_a_twentieth_of_the_loss(flows, losses, warnings):
    # The four floods have weights of 0.04, 0.045, 0.009 and 0.006.
    every = FLOODS.assign(flow_m3_per_s=flows, loss_USD=array(*losses) * [1, 1, 1, 0.975])
    flood_notes.note_site(site(**CHECKED), FLOODS, every, notes := Notes())
    assert_warns(notes, *warnings)


@pytest.mark.parametrize(
    ("collapses", "warnings"),
    [
        ([0, 0, 0, 0], []),
        ([1, 0.62, 0.62, 0.62], []),
        ([1, 0.55, 0.55, 0.55], ["more frequent than one in 5 years give 51 %"]),
        ([0, 0, 0, 1], ["rarer than 500 years give 52 %"]),
        ([0, 0, 0.002, 1], []),
    ],
)
def test_collapses_that_come_mostly_from_common_or_from_extrapolated_floods(collapses, warnings):
    every = pd.DataFrame({"return_period_yr": [1 / 0.35, 5, 1 / 0.0057, 500], "complete_damage": collapses})
    settings = made(Settings, bridge=DECK, gauge={"peaks": "river"}, flood=SAND, climate={"flow_factor": 2})
    flood_notes.note_floods(settings, settings.flood, every, notes := Notes())
    assert_warns(notes, *warnings)


def test_a_reported_flood_under_the_low_flood_threshold():
    gauge = GaugeFit(FloodCurve(30, 2, 0.2, 0), 0, 110, None, None, None)
    flood_notes.note_gauge(gauge, pd.Series([1.5, 2, 10]), notes := Notes())
    assert_warns(notes, "The 2-year flood lies under")
