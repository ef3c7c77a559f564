"""Each released spelling of the kinds about ships gives the same settings as today's."""

from importlib import import_module

import pytest

from searoom.analyses.oil_outflow.fit import _from_head_on
from searoom.analyses.oil_outflow.settings import SCENARIOS
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.study.aliases import rewrite
from searoom.study.analysis import build, overridden
from searoom.validation.cases.hulls import PLANNING
from searoom.validation.cases.oil_outflow import collision
from tests.hulls.test_reports import FATIGUE
from tests.hulls.test_routing import SAILED


def without(written, *keys):
    return {key: value for key, value in written.items() if key not in keys}


def require(name, **bound):
    return {"require": {"name": name} | bound}


HULL = {"length": "234 m", "draught": "14 m", "block_coefficient": 0.84}
GATES = {"traffic": "ais", "gates": {"g": {"start": [0, 0], "end": [0.01, 0]}}}
RELIABILITY = {"kind": "reliability", "variables": {"a": {"distribution": "normal", "mean": 3, "sd": 1}}}
ROSE = [{"towards": "10 deg", "share": 1}]
# A base, and then pairs of the former and today's spelling.
SPELLINGS = {
    "ship-routing": (
        SAILED | {"ship": HULL, "past_damage": None},
        ({"ship.breadth": "42 m"}, {"ship.beam": "42 m"}),
        (
            {"service": {"seas": "s", "speed": "9 kn", "age": "5 yr"}},
            {"seas": {"source": "s", "speed": "9 kn", "age": "5 yr"}},
        ),
    ),
    "inspection-planning, given moments": (
        without(PLANNING, "reference_period"),
        ({"wave_period": "2 yr", "horizon": "28 yr"}, {"reference_period": "2 yr", "final_age": "28 yr"}),
    ),
    "inspection-planning, seas": (
        without(PLANNING, "reference_period") | {"ship": HULL, "hogging": {"strength": "9000 MN m"}},
        ({"ship.breadth": "42 m"}, {"ship.beam": "42 m"}),
        ({"climate": {"seas": "s", "speed": "9 kn"}}, {"seas": {"source": "s", "speed": "9 kn"}}),
    ),
    "fatigue-updating": (FATIGUE, ({"horizon": "25 yr"}, {"final_age": "25 yr"})),
    "traffic-risk-profile": (
        {
            "kind": "traffic-risk-profile",
            "traffic": "ais",
            "new_routes": {"r": {"points": [[0, 0], [1, 0]], "transits": "9 /yr", "speed": "9 kn", "length": "90 m"}},
        },
        ({"waterway": "Sound", "vessels": "list"}, {"asset": "Sound", "ship_register": "list"}),
        (
            {"fleet": {"hull": "single", "unknown": {"length": "30 m", "breadth": "9 m"}}},
            {"vessels": {"hull": "single", "unknown": {"length": "30 m", "beam": "9 m"}}},
        ),
        ({"drift.rose": ROSE, "new_routes.r.breadth": "15 m"}, {"drift_rose": ROSE, "new_routes.r.beam": "15 m"}),
    ),
    "ship-collision": (
        GATES
        | {
            "kind": "ship-collision",
            "streams": {"s": {"transits": "9 /yr", "speed": "9 kn", "length": "90 m"}},
            "crossings": {"x": {"first": ["s"], "second": ["s"]}},
        },
        ({"waterway": "Sound", "collisions": 2000}, {"asset": "Sound", "samples": 2000}),
        ({"record": {"count": 1, "period": "9 yr"}}, {"accidents": {"count": 1, "period": "9 yr"}}),
        ({"costs.interest": 0.05}, {"cost_growth": 0.05}),
        ({"shortest": "50 m", "towing_types": [31]}, {"vessels": {"shortest": "50 m", "towing_types": [31]}}),
        (
            {"streams.s": {"breadth": "15 m", "offset": "5 m", "spread": "40 m"}},
            {"streams.s": {"beam": "15 m", "lane": {"offset": "5 m", "sd": "40 m"}}},
        ),
        ({"crossings.x.angle": "60 deg"}, {"crossings.x.collision_angle": "60 deg"}),
    ),
    "oil-outflow": (
        without(collision("SH150"), "collision_angle") | {"refit": {"scenarios": "s", "ship": {"layout": "SH40"}}},
        ({"angle": "45 deg"}, {"collision_angle": "45 deg", "angle_zero": "head-on"}),
        *(({f"{ship}.breadth": "30 m"}, {f"{ship}.beam": "30 m"}) for ship in ("ship", "other", "refit.ship")),
    ),
    "whale-entanglement": (
        {"kind": "whale-entanglement", "table": "gear"},
        ({"sampling.samples": 500, "projection.years": 9}, {"samples": 500, "horizon": "9 yr"}),
        ({"limit": 0.1}, require("highest_index", at_most=0.1)),
    ),
    "powered-and-drifting": (
        {"kind": "powered-and-drifting", "piers": "piers", "fleet": "fleet", "approach": "2 km"},
        ({"bridge": "Mill", "rose": "r", "lane_sd": "30 m"}, {"asset": "Mill", "drift_rose": "r", "lane.sd": "30 m"}),
    ),
    "reliability, index": (
        RELIABILITY | {"limit_state": "a"},
        ({"target_beta": 3}, require("generalized_beta", at_least=3)),
    ),
    "reliability, probability": (
        RELIABILITY | {"limit_state": "a"},
        ({"max_failure_probability": 0.01}, require("failure_probability", at_most=0.01)),
    ),
    "fault-tree": (
        {"kind": "fault-tree", "model": "tree"},
        ({"max_probability": 0.01}, require("probability", at_most=0.01)),
    ),
}


def settings_of(written):
    model = import_module(f"searoom.analyses.{written['kind'].replace('-', '_')}.settings").Settings
    return build(model, rewrite(written, model.ALIASES)[0]).settings


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_former_spelling_gives_the_same_settings(name):
    former, *pairs = SPELLINGS[name]
    current = former
    for old, new in pairs:
        former, current = overridden(former, old), overridden(current, new)
    assert repr(settings_of(former)) == repr(settings_of(current))


def test_the_former_angle_of_an_outflow_is_counted_from_head_on():
    base = without(collision("SH150"), "collision_angle")
    assert settings_of(base | {"angle": "30 deg"}).from_head_on == 30
    assert settings_of(base | {"collision_angle": "30 deg"}).from_head_on == 150


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"kind": "traffic-risk-profile", "traffic": "ais", "tracks": {"dead_band": "50 m"}}, "tracks.dead_band"),
        (
            {"kind": "fault-tree", "model": "t", "max_probability": {"distribution": "uniform", "min": 0, "max": 1}},
            "must be a fixed value",
        ),
    ],
)
def test_what_was_refused_is_still_refused(written, message):
    with pytest.raises((InputError, ValueError), match=message):
        settings_of(written)


def scenario_angles(folder, header, cells):
    rest = "speed_kn,other_speed_kn,other_displacement_t,bow_half_angle_deg,impact_point,damage_length_m,damage_width_m"
    (folder / "s.csv").write_text(f"{header},{rest},outflow_m3\n{cells},5,5,9000,20,0.5,9,2,0\n")
    inputs = Inputs(sources={"s": SourceFiles("table", {}, [folder / "s.csv"], [])})
    return _from_head_on(inputs.table("s", SCENARIOS["collision"]))["angle"].tolist()


def test_scenarios_give_their_angle_from_either_zero(tmp_path):
    assert scenario_angles(tmp_path, "angle_deg", "30") == pytest.approx([30])
    assert scenario_angles(tmp_path, "collision_angle_deg", "30") == pytest.approx([150])
    with pytest.raises(InputError, match="needs one of the columns"):
        scenario_angles(tmp_path, "angle_deg,collision_angle_deg", "30,150")
