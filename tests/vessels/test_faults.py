"""Inputs of real kinds that are easy to get wrong, each with its right result."""

from functools import cache

import pytest

from tests.conftest import build_study

pytestmark = pytest.mark.xdist_group("vessel faults")
KIP = 4.4482216e-3


@pytest.fixture(scope="module")
def faults(shared, tmp_path_factory):
    results = tmp_path_factory.mktemp("faults")
    return cache(lambda study: build_study(shared / "faults" / study, results))


@pytest.fixture
def bridge(faults):
    return faults("bridge/bridge.yaml")


def warned(built, name, words):
    return any(words in warning for warning in built.analysis(name)["warnings"])


@pytest.mark.parametrize(
    ("name", "frequency", "words"),
    [
        ("static_draught", 2.19e-4, "the draught is fixed"),
        ("side_channel_stated", 1.08e-4, "(Main) lie in no stated channel"),
        ("spread", 9.30e-4, None),
        ("skew", 4.67e-4, "no skew is given for P"),
        ("skew_stated", 4.67e-4, None),
    ],
)
def test_bridges_that_fail(bridge, name, frequency, words):
    assert bridge.value("collapse_frequency", name) == pytest.approx(frequency, rel=0.005)
    assert bridge.analysis(name)["verdict"] == "fails"
    assert warned(bridge, name, words) if words else not bridge.analysis(name)["warnings"]


def test_a_path_in_no_channel_keeps_its_speed(bridge):
    assert bridge.table("pairs", "two_channels")["V_m_s"].iloc[-1] == pytest.approx(10 * 1852 / 3600)
    assert (bridge.analysis("two_channels")["verdict"], warned(bridge, "two_channels", "(Side)")) == ("fails", True)


@pytest.mark.parametrize(("name", "kip"), [("tow_one_wide", 2769), ("tow_three_wide", 2769), ("tug_and_barge", 6760)])
def test_the_force_of_a_tow(bridge, name, kip):
    assert bridge.table("pairs", name)["P_MN"].max() == pytest.approx(kip * KIP, rel=0.005)


def test_a_seagoing_unit_is_also_tried_as_a_ship(bridge):
    as_ship = bridge.value("collision_frequency", "tug_and_barge") * (1 - 2500 / 17_100) / 9
    assert bridge.analysis("tug_and_barge")["range"]["high"] == pytest.approx(as_ship, rel=0.005)


def test_a_ship_strikes_neither_the_span_above_it_nor_a_pier_on_a_shoal(bridge):
    assert [bridge.value("collision_frequency", name) for name in ("span", "shoal")] == [0, 0]
    assert bridge.table("piers", "shoal")["grounded_share"][0] == 1


def test_the_minimum_design_impact_has_its_own_verdict(bridge):
    analysis, piers = bridge.analysis("below_least_load"), bridge.table("piers", "below_least_load")
    assert (analysis["verdict"], analysis["checks"]["minimum_impact"]["verdict"]) == ("passes", "fails")
    assert list(piers["minimum_impact_verdict"]) == ["passes", "fails"]
    assert piers["minimum_impact_MN"][1] == pytest.approx(614 * KIP, rel=0.005)
    main = piers.iloc[0]
    assert [main["resistance_along_MN"], main["resistance_across_MN"]] == pytest.approx([9000 * KIP, 1500 * KIP])
    assert main["governing_direction"] == "normal"


def test_a_pier_on_the_bank_is_struck_only_in_a_flood(faults):
    assert (faults("bridge/dry.yaml").table("water_levels")["collision_frequency_per_yr"] > 0).tolist() == [False, True]


@pytest.mark.parametrize(
    ("name", "transits", "collisions", "collapses", "words"),
    [
        ("tow_type_57", 2, 2.16e-2, 1.67e-4, "make-up is assumed"),
        ("towboat_types_57_22", 3, 2.07e-2, 1.67e-4, "one standard hopper barge"),
        ("yacht_300_m", 2, 7.7e-3, 1.67e-4, "300 m (984 ft) long"),
        *((name, 2, None, 3.34e-4, None) for name in ("copies_30_s_late", "copies_90_s_late", "copies_1_h_late")),
        *((name, 2, None, 3.34e-4, None) for name in ("shared_mmsi_far", "two_false_fixes")),
        *(
            (name, 1, 7.7e-3, 1.67e-4, None)
            for name in ("shared_mmsi_moored", "moored_on_the_line", "moored_with_glitches")
        ),
    ],
)
def test_faulty_tracks(faults, name, transits, collisions, collapses, words):
    built = faults("readers/tracks.yaml")
    assert (built.value("transits", name), built.value("collapse_frequency", name)) == (
        transits,
        pytest.approx(collapses, rel=0.005),
    )
    if collisions:
        assert built.value("collision_frequency", name) == pytest.approx(collisions, rel=0.01)
    else:
        assert built.value("required_resistance", name) == pytest.approx(117, rel=0.005)
    assert warned(built, name, words) if words else not warned(built, name, "higher")


@pytest.mark.parametrize(
    ("name", "needed", "collisions"), [("type57", 15.2, 0.0247), ("type31", 15.2, 0.0247), ("stated", 15.8, 0.0241)]
)
def test_a_river_tow_however_it_is_coded(faults, name, needed, collisions):
    built = faults("specs/tows.yaml")
    found = [built.value(result, name) for result in ("required_resistance", "collision_frequency")]
    assert (found, built.analysis(name)["verdict"]) == (pytest.approx([needed, collisions], rel=0.005), "passes")


def test_ships_pass_between_the_main_piers_of_a_curved_bridge_whatever_the_gate(shared, run_study):
    regional = shared / "data" / "regional"
    header, *rows = (regional / "san_mateo_piers.csv").read_text().split("\n")[:5]
    piers = "\n".join([f"{header},resistance_MN", *(f"{row},500" for row in rows)])
    start, short = [-122.262393, 37.573664], [-122.242388, 37.590923]
    site = {"region": "straight", "current": "0 kn", "cross_current": "0 kn", "density": "low"}
    common = {"kind": "bridge-collision", "importance": "critical", "traffic": "ais", "piers": "piers", "site": site}
    analyses = {
        "straight": common | {"gate": {"start": start, "end": [-122.155882, 37.616752]}},
        "short": common | {"gate": {"start": start, "end": short}},
        "carried": common | {"tracks": {"carry_to_gate": True}},
    }
    sources = {
        "ais": {"kind": "ais", "path": str(regional / "san_mateo_bridge_2015-2024.csv")},
        "piers": {"kind": "table", "path": "piers.csv"},
    }
    built = run_study({"sources": sources, "analyses": analyses}, {"piers.csv": piers})
    for name in ("straight", "carried"):
        second, third = built.table("piers", name)["carried_y_m"][1:3]
        transits = built.table("transits", name)
        assert (len(transits), transits["y_m"].between(second, third).mean() > 0.97) == (
            pytest.approx(1228, rel=0.01),
            True,
        )
    collisions = built.value("collision_frequency", "straight")
    assert built.value("collision_frequency", "carried") == pytest.approx(collisions, rel=0.05)
    assert warned(built, "straight", "off the gate")
    assert (built.analysis("short")["verdict"], built.value("collapse_frequency", "short")) == ("not assessed", 0)
    assert warned(built, "short", "25.4 times")
