"""The kind waterway-legs on a model of two legs at a right angle."""

import math
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from searoom.analyses.waterway_legs import cautions, network
from searoom.analyses.waterway_legs.details import Surveyed
from searoom.analyses.waterway_legs.evaluate import evaluate
from searoom.analyses.waterway_legs.factors import factors
from searoom.analyses.waterway_legs.hazards import Hazards, hazards
from searoom.analyses.waterway_legs.ledger import Ledger, ledger
from searoom.errors import InputError
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.geo import shoreline
from searoom.geo.grid import Grid
from searoom.models.waterways.strikes import Chart
from searoom.readers.base import Dataset, Reading
from tests.formulas.kinds import values
from tests.formulas.waterways.cases import YEAR, dataset, inputs_with, layer, near, says, settings_of
from tests.formulas.waterways.tracks import PLANE, box, degrees, line, point

NAN = math.nan
CORNER = (-4000 - 2000j, 4000 - 2000j, 4000 + 2000j)
# West is sailed eastwards by cargo ships and back by tankers. The cargo ships turn north.
SHIPS = [(0, "General cargo ship", 3000, 5, 130, NAN, NAN), (1, "Oil tanker", 2000, 4, 200, 40, 12)]
SHIPS += [(2, "General cargo ship", 3000, 5, 130, NAN, NAN)]
HEAD_ON = 8000 * 3000 * 2000 * (1 / 5 + 1 / 4) / YEAR * np.diff(stats.norm.cdf([-30, 30], 200, 80 * 2**0.5))[0]


def model(places=CORNER, legs=(("West", 0, 1), ("North", 1, 2)), ships=SHIPS, routes=((0, 2, 1.0),), **parameters):
    lon, lat = np.transpose(degrees(*places))
    columns = ["flow", "ship_type", "transits_per_yr", "speed_m_s", "length_m", "beam_m", "draught_m"]
    flows = np.arange(2 * len(legs))
    return {
        "waypoints": pd.DataFrame({"name": list("ABCDE")[: len(lon)], "lon_deg": lon, "lat_deg": lat}),
        "legs": pd.DataFrame(legs, columns=["name", "first", "last"]),
        "flows": pd.DataFrame({"extension_m": np.where(flows == 0, 3000.0, 0)}),
        "ships": pd.DataFrame(ships, columns=columns).assign(air_draught_m=NAN, reduction=1.0),
        "lanes": pd.DataFrame({"flow": flows, "weight": 1.0, "centre_m": 100.0, "spread_m": 80.0, "uniform": False}),
        "routes": pd.DataFrame(routes, columns=["arriving", "leaving", "share"]),
        "parameters": pd.DataFrame({"name": list(parameters), "value": list(parameters.values())}),
        "areas": gpd.GeoDataFrame(geometry=[]),
    }


def study(tables=None, sources=None, **written):
    sources = sources or {}
    settings = settings_of("waterway-legs", model="model", **{name: name for name in sources}, **written)
    return settings, inputs_with(model=("iwrap", Dataset(tables or model(), Reading("iwrap"))), **sources)


def run(tables=None, sources=None, **written):
    settings, inputs = study(tables, sources, **written)
    return evaluate(settings, replace(inputs, detailed=False))


def test_head_on_collisions_beside_the_record():
    records = {"collision": {"count": 3, "period": "20 yr"}, "grounding": {"count": 1, "period": "2 yr"}}
    settings, inputs = study(accidents=records)
    outcome = evaluate(settings, inputs)
    found, each = values(outcome), 0.5e-4 * HEAD_ON
    assert [found[f"{name}_frequency"] for name in ("head_on", "collision", "accident")] == near([each] * 3)
    assert [found[f"collision_frequency.{name}"] for name in ("oil_tanker", "general_cargo_ship")] == near(
        [each / 2] * 2
    )
    assert (found["recorded_collision_frequency"], found["bend_frequency"]) == (0.15, 0)
    assert set(outcome.not_assessed) == {"grounding_frequency", "allision_frequency"}
    assert outcome.results["accident_frequency"].label == "Accident frequency (collisions only)"
    assert says(outcome.warnings, "is below the 95 %") and says(outcome.warnings, "record of groundings is not used")
    assert [(risk.asset, risk.event, risk.lon) for risk in outcome.risks] == [("analysis", "collision", near(10))]
    assert list(outcome.tables["accidents"]["place"]) == ["West", "West"]
    assert says(outcome.assumptions, "length over 6.5") and {"drift", "tracks", "contour_interval"} <= set(
        outcome.unused
    )
    assert len(outcome.warnings) == 3


@pytest.mark.parametrize(("count", "words"), [(0, "above"), (400, None)])
def test_a_record_disagrees_only_outside_its_interval(count, words):
    period = f"{400 / (0.5e-4 * HEAD_ON)} yr"
    outcome = run(accidents={"collision": {"count": count, "period": period}}, water_level="1 m")
    assert says(outcome.warnings, "confidence interval", words or "") == bool(words)
    assert says(outcome.warnings, "water level is not used")


def test_a_shore_and_a_pier_beyond_the_turn_and_beside_the_lane():
    # A wall 600 m past the turn, and a pier whose face spans one to two deviations of the cargo ships' lane.
    sources = {"land": layer([box(4600, -4000, 5000, -1000)]), "structures": layer([box(0, -2260, 30, -2180)])}
    ships = [SHIPS[0], (1, "Oil tanker", 0, 4, 200, 40, 12)]
    outcome = run(
        model(ships=ships), sources, drift_from={"west": 1}, require={"name": "accident_frequency", "at_most": "9 /yr"}
    )
    found = values(outcome)
    struck, missed = 3000 * 1.55e-4 * np.diff(stats.norm.cdf([1, 2]))[0], 3000 * 1.55e-4 * math.exp(-600 / 5 / 240)
    assert [found["allision_direct_frequency"], found["powered_allision_frequency"]] == near([struck] * 2, 1e-3)
    assert found["powered_grounding_frequency.general_cargo_ship"] == near(missed, 1e-3)
    assert found["grounding_frequency"] == near(
        found["powered_grounding_frequency"] + found["drift_grounding_frequency"]
    )
    assert found["drift_grounding_frequency.general_cargo_ship"] == near(found["drift_grounding_frequency"])
    assert 0 < found["drift_allision_frequency"] == near(found["allision_frequency"] - struck, 0.05)
    assert outcome.warnings[1].startswith("Missed turns give") and outcome.warnings[2].startswith("No depths")
    assert "No depths" in outcome.no_pass and not outcome.not_assessed and "drift" not in outcome.unused


def test_one_way_traffic_of_one_class_has_no_accidents():
    outcome = evaluate(*study(model(ships=SHIPS[1:2])))
    assert values(outcome)["accident_frequency"] == 0 and outcome.tables["accidents"].empty


def test_depths_allow_a_pass_and_a_case_does_not_repeat_warnings():
    required = {"require": {"name": "grounding_frequency", "at_most": "9 /yr"}, "drift_from": {"west": 1}}
    deep = {"depths": layer([box(0, 0, 50, 50)], depth_m=[90.0])}
    outcome = run(model(ships=SHIPS[1:2]), deep, **required)
    assert (
        outcome.no_pass is None
        and outcome.warnings == [cautions.METHOD]
        and "allision_frequency" in outcome.not_assessed
    )
    assert not says(outcome.assumptions, "length over 6.5")
    assert run(require={"name": "collision_frequency", "at_most": "9 /yr"}).no_pass is None
    settings, inputs = study()
    assert evaluate(settings, replace(inputs, detailed=False, base=outcome)).warnings == []


@pytest.mark.parametrize(("share", "ratio", "doubted"), [(0.5, 1.45, False), (0.49, 1.55, True), (0.9, 1 / 1.55, True)])
def test_fitted_lanes_are_checked_against_observed_pairs(share, ratio, doubted):
    # Of four pairs one is on a collision course. Its ferry has a reduction factor of 20.
    transits = pd.DataFrame({"flow": [0, 0, 1, 1, 2], "offset": [50, 300, -21, -81.0, 0], "speed": [5, 5, 4, 4, 9]})
    transits = transits.assign(beam_m=[20, 20, 40, 40, 9], ship_type=["Fast ferry", *["Other ship"] * 4])
    per_pair = 0.5e-4 * 8000 * 0.45 / YEAR / 20**0.5
    weight = (0.5e-4 * HEAD_ON * ratio / per_pair) ** 0.5
    fitted = Outcome(working=model() | {"transits": transits})
    fitted.keep(Surveyed(PLANE, 365.25 / weight, share, False))
    required = {"name": "collision_frequency", "at_most": "9 /yr"}
    settings = settings_of("waterway-legs", traffic="ais", shoreline=False, require=required)
    outcome = evaluate(settings, replace(inputs_with(), fitted=fitted, detailed=False))
    assert values(outcome)["head_on_frequency_unfitted"] == near(per_pair * weight**2)
    assert (values(outcome)["share_on_legs"], bool(outcome.no_pass)) == (near(100 * share), share < 0.5)
    assert says(outcome.warnings, "observed pairs") == doubted


def test_the_study_outranks_the_model_which_outranks_the_defaults():
    in_file = {
        "causation.head_on": 2e-5,
        "causation.bend": 3e-5,
        "from.90": 3.0,
        "repair.shape": 2.0,
        "repair.scale": 900.0,
    }
    tables, notes = model(**in_file, **{"repair.least": 100.0}), Notes()
    used = factors(*study(tables, causation={"bend": 4e-5}, fast_ferry_reduction=7), notes)
    assert [used.causation[name] for name in ("head_on", "bend", "merging")] == [2e-5, 4e-5, 1.3e-4]
    assert [used.reduction(kind) for kind in ("Passenger ship", "Fast ferry", "Other ship")] == [20, 7, 1]
    assert [used.rules.blackout_rate(kind) for kind in ("Ro-ro cargo ship", "Other ship")] == near([0.1, 1.03])
    assert used.rules.rose == near(dict.fromkeys(range(0, 360, 45), 0.1) | {90: 0.3})
    assert used.rules.unrepaired(np.array([50, 100, 1450])) == near([1, 1, math.exp(-2.25)], 1e-3)
    assert set(notes.unused) == {"causation.head_on", "drift.repair_mean", "drift.repair_sd"}
    assert ("Weibull scale of the repair time", 900, "s", "IWRAP model") in used.listed
    assert used.listed[0] == ("Causation factor: head-on collision", 2e-5, "1", "IWRAP model")
    assert says(notes.assumptions, "east (30 %)")
    own = factors(*study(tables, drift={"repair_mean": "2 h"}, drift_from={"south": 2}), notes).rules
    sigma = math.log(1.25) ** 0.5
    assert own.unrepaired(np.array([7200])) == near([stats.norm.sf(sigma / 2)], 1e-3) and own.rose[180] == 1
    plain = factors(*study(), notes)
    assert says(notes.assumptions, "equally likely") and not says([row[0] for row in plain.listed], "Least repair")


def test_the_tide_is_ten_equally_likely_levels():
    tide = dataset("water-levels", pd.DataFrame({"level_m": [0, NAN, 2]}))
    used = factors(*study(sources={"water_levels": tide}, water_level="3 m"), Notes())
    assert used.rules.water_levels == near(np.arange(3.1, 5, 0.2))


def changed(tables=None, **written):
    tables = tables or model()
    built = network.built(tables, PLANE, lambda kind: 2.0)
    return network.changed(built, study(tables, **written)[0], PLANE)


def test_the_tables_become_a_network():
    tables = model()
    tables["ships"]["reduction"] = 3.0
    forward, reverse, *_ = changed(tables).flows
    assert (forward.start, forward.end, reverse.start, reverse.end, forward.seen) == (0, 1, 1, 0, (-math.inf, math.inf))
    assert [value[0] for value in forward.ships[4:]] == near([20, 130 / 17, math.inf, 6])
    grid = network.plane(pd.DataFrame({"lon_deg": [179.0, -178.0, 179.5], "lat_deg": [3.0, 7, 4]}))
    assert (grid.lon, grid.lat) == (-179.5, 5)
    assert abs(network.placed(degrees(990e3), PLANE, "")[0]) == near(990e3)
    with pytest.raises(InputError, match="1,000 km"):
        network.placed(degrees(0, 1010e3j), PLANE, "")


def test_growth_lanes_and_reductions_reach_only_what_they_name():
    found = changed(
        growth=[{"factor": 3, "ship_types": ["Oil tanker"]}, {"factor": 0.5, "legs": ["North"]}],
        lanes=[
            {"direction": "reverse", "shift": "30 m"},
            {"legs": ["North"], "direction": "forward", "offset": "7 m", "sd": "9 m"},
        ],
        leg_reductions={"West": 4},
    ).flows
    assert [flow.transits for flow in found] == [3000, 6000, 1500, 0]
    assert [flow.lane[0][:3] for flow in found] == [(1, 100, 80), (1, 130, 80), (1, 7, 9), (1, 130, 80)]
    assert (found[1].reductions["head_on"], found[1].seen, found[2].reductions) == (4, (-math.inf, math.inf), {})
    assert "grounding_direct" in found[0].reductions and "grounding_drift" not in found[0].reductions


BOTH_WAYS = [*SHIPS, (3, "Oil tanker", 2000, 4, 200, 40, 12)]


def test_a_detour_takes_its_share_of_the_through_traffic_both_ways():
    tables = model(ships=BOTH_WAYS, routes=[(0, 2, 1.0), (3, 1, 1.0)])
    tables["flows"]["extension_m"] = [10.0, 20, 30, 40]
    found = changed(tables, rerouting=[{"from_legs": ["West", "North"], "via": degrees(-3000), "share": 0.25}])
    assert [flow.transits for flow in found.flows] == [2250, 1500] * 2 + [750, 500] * 2
    assert [(flow.leg, flow.start, flow.end, flow.extension) for flow in found.flows[4:]] == [
        ("Detour 1.1", 0, 3, 1e6),
        ("Detour 1.1", 3, 0, 20),
        ("Detour 1.2", 3, 2, 30),
        ("Detour 1.2", 2, 3, 1e6),
    ]
    assert found.waypoints[3].name == "Detour 1, turn 1"
    assert dict(found.routes) == {(0, 2): 1, (3, 1): 1, (4, 6): 1, (7, 5): 1}


def test_traffic_moves_to_legs_that_are_drawn_either_way():
    legs = [("West", 0, 1), ("North", 1, 2), ("Up", 3, 0), ("Over", 3, 2)]
    tables = model((*CORNER, -4000 + 2000j), legs, BOTH_WAYS, [(0, 2, 1.0), (3, 1, 1.0)])
    for old, new in ((["West", "North"], ["Over", "Up"]), (["North", "West"], ["Over", "Up"])):
        found = changed(tables, rerouting=[{"from_legs": old, "to_legs": new, "ship_types": ["Oil tanker"]}])
        assert [flow.transits for flow in found.flows] == [3000, 0, 3000, 0, 2000, 0, 0, 2000]
    for cause, change in {
        "must start where": {"from_legs": ["West", "Over"], "to_legs": ["Up"]},
        "must lead from A to B": {"from_legs": ["West"], "to_legs": ["Up"]},
        "no such ships": {"from_legs": ["Up", "Over"], "to_legs": ["West", "North"]},
        "repeats": {"from_legs": ["West"], "via": degrees(CORNER[0] + 0.9)},
    }.items():
        with pytest.raises(InputError, match=cause):
            changed(tables, rerouting=[change])


def test_the_ledger_books_each_ship_half_and_maps_each_strike():
    ships = [*BOTH_WAYS, (0, "Fast", 500, 10, 130, NAN, NAN)]
    settings, inputs = study(tables := model(ships=ships, routes=[(0, 2, 1.0), (3, 1, 1.0)]), drift_from={"north": 1})
    shapes = np.array(
        [
            shapely.box(1000, -2130, 1020, -2110),
            shapely.box(4200, 2300, 4250, 2340),
            shapely.box(-4010, -2100, -3990, -2020),
        ]
    )
    around = Hazards(
        Chart(shapes, np.array([True, False, False]), np.zeros(3)), np.array(["Pile", "Far", "Bank"]), Notes()
    )
    built = network.built(tables, PLANE, lambda kind: 1.0)
    built = replace(built, flows=(replace(built.flows[0], seen=(0, 120)), *built.flows[1:]))
    found = ledger(built, around, factors(settings, inputs, Notes()).rules)
    sums = found.rows.groupby(["accident", "place", "ship_type"])["unit"].sum()
    assert sums["head_on", "West", "General cargo ship"] == near(HEAD_ON / 2)
    assert sums["head_on", "West", "Fast"] == near(HEAD_ON / 2 / 6 * 0.35 / 0.45)
    assert set(found.rows.query("accident == 'bend'")["place"]) == {"B"} and (found.rows["unit"] > 0).all()
    assert found.unseen == near(3500 * np.diff(stats.norm.cdf([0.25, 0.375]))[0], 0.05)
    assert found.aground["West"] == near(3500 * (0.5 - stats.norm.cdf(-1)), 0.01)
    (spot,) = found.spots.query("accident == 'allision_direct'").itertuples()
    # The map is 12 km across, about the middle of the legs.
    assert (found.square, spot.place) == near((600 / 7, 600 / 7 * (11.5 - 24.5j)), 1e-4)
    assert spot.unit == near(sums["allision_direct"].sum())


def drawing_doubts(turn, share=1.0, table=None, **more):
    built = changed(model((-4000, 0, 4000 * np.exp(1j * math.radians(turn))), routes=[(0, 2, share)], **more))
    cautions.of_drawing(built, pd.DataFrame({"place": ["West"], "accident": ["head_on"]}), notes := Notes())
    return notes.warnings


def test_doubts_of_the_drawing():
    assert [says(drawing_doubts(turn), "turn by", "at B") for turn in (4.9, 5, 15, 15.1)] == [False, True, True, False]
    assert drawing_doubts(10, 0.0) == []
    crossing = (-4000, 4000, -900j, 900j), [("One", 0, 1), ("Two", 2, 3)]
    table = pd.DataFrame({"place": ["One", "Two"], "accident": "grounding_missed_turn"})
    cautions.of_drawing(changed(model(*crossing, [SHIPS[0], BOTH_WAYS[3]], [])), table, notes := Notes())
    assert says(notes.warnings, "One with Two") and says(notes.warnings, "an end of One,")
    cautions.of_drawing(changed(model(*crossing, SHIPS[:1], [])), table[1:], notes := Notes())
    cautions.of_drawing(changed(), table.assign(place="West"), notes)
    assert notes.warnings == []


def test_doubts_of_the_hazards():
    built, settings = changed(), study()[0]

    def noted(aground=None, unseen=0.0, structure=(True,), level=(0,)):
        chart = Chart(np.array([None] * len(level)), np.array(structure), np.array(level))
        counted = Ledger(pd.DataFrame({"unit": [200.0], "accident": "allision_direct"}), None, 1, unseen, aground or {})
        cautions.of_hazards(built, chart, counted, settings, notes := Notes())
        return notes

    assert noted({"a": 0.0079}, 2) == noted() and noted().warnings == [] and len(noted().assumptions) == 2
    assert says(noted({"a": 0.0085}).assumptions, "counts nothing") and not noted({"a": 80}).warnings
    assert says(noted({"a": 0.8, "b": 30, "c": 50, "d": 0.85}).warnings, "mostly on c, b and d.")
    assert says(noted(unseen=2.1).warnings, "tails")
    assert says(noted(structure=(True, False), level=(0.5, 0)).warnings, "no air draught")
    mixed = noted(structure=(True, False), level=(0, 9))
    assert not mixed.warnings and says(mixed.assumptions, "A ship grounds")


@pytest.mark.parametrize(("missed", "doubted"), [(3, False), (3.1, True)])
def test_missed_turns_are_doubted_when_they_are_most_of_the_accidents(missed, doubted):
    table = pd.DataFrame({"accident": ["bend", "allision_missed_turn"], "frequency_per_yr": [3, missed]})
    cautions.of_missed_turns(table, notes := Notes())
    assert bool(notes.warnings) == doubted


WAYPOINTS = model()["waypoints"]


def charted(sources=None, **written):
    settings, inputs = study(sources=sources, **written)
    return hazards(settings, WAYPOINTS, PLANE, inputs)


def test_land_is_taken_within_30_km_of_the_waypoints():
    found = charted({"land": layer([box(-60e3, -60e3, 60e3, 60e3)])})
    assert found.chart.shapes[0].bounds == near((-34e3, -32e3, 34e3, 32e3), 0.015)
    assert (list(found.chart.level), list(found.chart.structure), found.credit) == ([-math.inf], [False], "")
    assert len(charted({"land": layer([box(50e3, 0, 60e3, 9), box(0, 0, 9, 9)])}).names) == 1


def test_depth_areas_and_structures_keep_their_names_and_levels():
    areas = layer([box(0, 0, 9, 9)] * 3, name=["Bar", None, None], **{"Depth (ft)": [10, 0, -2]})
    structures = layer([point(500), box(0, 0, 9, 9)], diameter_m=[0.8, None], clearance_m=[None, 30])
    found = charted({"depths": areas, "structures": structures})
    assert list(found.names) == ["Bar", "Least depth 0 m", "Land or drying bank", "Structure 1", "Structure 2"]
    assert list(found.chart.level) == near([3.048, 0, -0.6096, 0, 30]) and found.notes.unused == ["contour_interval"]
    assert found.chart.shapes[3].area == near(8 * 0.16 * math.sin(math.pi / 8))


@pytest.mark.parametrize(
    ("key", "shapes", "attributes", "cause"),
    [
        ("land", [box(0, 0, 9, 9), point(0)], {}, "feature 2 is not a polygon"),
        ("land", [box(40e3, 0, 41e3, 9)], {}, "no feature lies near"),
        ("depths", [point(0), line(0, 9)], {"depth_m": [1, 1]}, "feature 2 is not"),
        ("depths", [point(0)] * 2, {"DRVAL1": [1, None]}, "feature 2 has no depth"),
        ("depths", [point(0)] * 3, {"depth_m": ["1", "", "x"]}, "feature 3: depth_m is not"),
        ("depths", [point(0)] * 2, {"depth_m": [-1, 0.5]}, "negative"),
        ("depths", [point(0)] * 2, {"depth_m": [0, 0]}, "three soundings"),
        ("structures", [point(0)] * 2, {"diameter_m": [3, 0]}, "feature 2 is a point"),
    ],
)
def test_a_faulty_feature_is_named(key, shapes, attributes, cause):
    with pytest.raises(InputError, match=cause):
        charted({key: layer(shapes, **attributes)})


def test_soundings_and_grids_are_contoured_at_their_shallower_edges():
    shapes = [point(0), point(300), point(300j), box(900, 0, 950, 9)]
    found = charted({"depths": layer(shapes, depth_m=[2.5, 4.5, 2.5, 7])})
    assert sorted(set(found.chart.level)) == [2.5, 3, 4, 7] and says(found.notes.assumptions, "contoured every 1 m")
    lon, lat = np.transpose(degrees(0, 200, 400, 100j, 200 + 100j, 400 + 100j))
    cells = pd.DataFrame({"row": [0] * 3 + [1] * 3, "column": [0, 1, 2] * 2, "lon_deg": lon, "lat_deg": lat})
    cells["depth_m"] = [2.5, 3.5, 4.5, 2.5, 3.5, NAN]
    found = charted({"depths": dataset("ascii-grid", cells)})
    assert (found.chart.level[0], found.chart.shapes[0].area) == near((2.5, 100 * 100), 1e-4)
    with pytest.raises(InputError, match="nowhere near"):
        charted({"depths": dataset("ascii-grid", cells.assign(lat_deg=40.0))})


def test_a_wind_farm_is_filled_with_piles_from_its_middle():
    def farm(width, height, **more):
        corners = degrees(
            *(700 + 300j + np.array([-width - height, width - height, width + height, -width + height]) / 2)
        )
        return charted(new_structures={"Farm": {"outline": corners} | more}).chart

    chart = farm(1000, 100j, spacing="240 m", diameter="6 m", clearance="20 m")
    assert shapely.get_coordinates(shapely.centroid(chart.shapes)) == near(
        np.array([[700 + 240 * n, 300] for n in range(-2, 3)])
    )
    assert (chart.shapes[0].area, chart.level[0]) == near((72 * math.sin(math.pi / 8), 20))
    assert len(farm(100, 1000j, spacing="240 m", diameter="6 m").shapes) == 5
    assert farm(1000, 100j).shapes[0].area == near(1e5)
    with pytest.raises(InputError, match="5,000 piles"):
        farm(3540, 3540j, spacing="50 m", diameter="6 m")


def test_the_installed_shoreline_gives_way_where_two_tracks_crossed(monkeypatch):
    monkeypatch.setattr(shoreline, "land", lambda *_: box(0, 0, 3000, 3000))
    fitted = Outcome(working={"density": pd.DataFrame({"column": [2, 8], "row": [2, 8], "tracks": [2, 1]})})
    fitted.keep(Surveyed(Grid(10, 0, 200), 1, 1, False))
    found = hazards(
        settings_of("waterway-legs", traffic="ais"), WAYPOINTS, PLANE, replace(inputs_with(), fitted=fitted)
    )
    # An octagon of 50 m more than three quarters of a square.
    assert 9e6 - found.chart.shapes[0].area == near(8**0.5 * 200**2, 1e-3)
    assert says(found.notes.warnings, "sailed over") and "GSHHG" in found.credit
    assert len(charted(shoreline=True).names) == 1
