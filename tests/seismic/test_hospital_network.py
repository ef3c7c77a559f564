from pathlib import Path

import pytest

from searoom.errors import InputError

DATA = Path(__file__).parents[2] / "data" / "raw" / "hospital-network"
SOURCES = {
    "roads": {"kind": "roads", "path": [DATA / "links.csv", DATA / "nodes.csv"]},
    "bridges": {"kind": "table", "path": DATA / "bridges.csv"},
}
ALONE = {
    "kind": "hospital-network",
    "shaking": {"mean": "0.865 g", "sd": "0.51 g"},
    "patients": {"1": "60 /d", "2": "120 /d", "3": "60 /d"},
}
ALONE |= {"samples": 20_000}
ACCESS = ALONE | {"roads": "roads", "bridges": "bridges", "hospital": {"node": "4"}, "fragility_intensity": "PGA"}


def study(analysis, **sources):
    return {"sources": SOURCES | sources, "analyses": {"access": analysis}}


@pytest.mark.slow
def test_the_example(example):
    built = example("hospital-network")
    assert round(built.value("mean_damage_index"), 4) == 0.4207
    assert built.value("extra_travel") == pytest.approx(built.table("links")["extra_travel_h_per_d"].sum())
    given = built.table("conditional").query("link == 2").set_index("link_state")["hospital_major"]
    assert given["intact"] < built.value("level_probability.major") < given["major"]
    assert given.isna()["closed"]


def test_without_correlation_the_roads_say_nothing_of_the_hospital(run_study):
    built = run_study(study(ACCESS | {"shaking": ALONE["shaking"] | {"correlation": 0}, "samples": 60_000}))
    common = built.table("conditional").query("draws > 5000")
    assert common["hospital_none"].to_numpy() == pytest.approx(built.value("level_probability.none"), abs=0.02)


@pytest.mark.parametrize(
    ("routing", "links", "hours", "stranded"),
    [("fixed-detours", "2", 120 * 3.5 / 30, None), ("reroute", "2", 120 * 7 / 50, 0), ("reroute", "123", 0, 240)],
)
def test_closed_links(run_study, routing, links, hours, stranded):
    rows = "bridge,link,hazus_class,shaking_mean_g,shaking_sd_g\n" + "".join(
        f"b{link},{link},HWB5,100,0\n" for link in links
    )
    analysis = ACCESS | {"routing": routing, "fragility_intensity": None, "samples": 1000}
    built = run_study(study(analysis, bridges={"kind": "table", "path": "b.csv"}), {"b.csv": rows})
    assert built.value("extra_travel") == pytest.approx(hours)
    assert built.analysis()["results"].get("stranded_patients", {}).get("value") == stranded


def test_a_rupture_gives_the_shaking(run_study):
    earthquake = {"trace": [[-30.0, 39.7], [-30.0, 40.3]], "top": "10 km", "bottom": "20 km", "magnitude": 7}
    earthquake |= {"ground_motion": "graizer-kalkan-2007", "vs30": "400 m/s"}
    simulated = run_study(study(ACCESS | {"shaking": None, "earthquake": earthquake})).value("mean_damage_index")
    # The median at 10 km is 0.460855 g and sigma is 0.552.
    same = run_study(study(ALONE | {"shaking": {"mean": "0.536700 g", "sd": "0.320334 g"}}))
    assert simulated == pytest.approx(same.value("mean_damage_index"), rel=1e-3)


@pytest.mark.slow
def test_arrivals_outside_the_wait_curve(run_study):
    few = ALONE | {"patients": {"town": "10 /d"}}
    assert "extra_waiting" not in run_study(study(few), report=True).analysis()["results"]
    assert run_study(study(few | {"add_normal_arrivals": True})).value("extra_waiting") > 0
    assert "extrapolated" in run_study(study(ALONE | {"patients": {"town": "500 /d"}})).analysis()["warnings"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hospital": {"node": "9"}}, "not a node"),
        ({"hospital": {"node": "1"}, "one_way": True}, "no path"),
        ({"retrofit": {"bridges": ["b9"]}}, "not a bridge"),
        ({"bridges": None}, "go together"),
    ],
)
def test_bad_settings(run_study, change, message):
    with pytest.raises(InputError, match=message):
        run_study(study(ACCESS | change))
