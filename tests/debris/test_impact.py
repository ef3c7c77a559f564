import math

import numpy as np
import pytest
from scipy.stats import norm

from searoom.errors import InputError
from searoom.validation.cases.debris import CHANNEL, CONTAINERS


def study(**changes):
    return {"analyses": {"site": {key: value for key, value in (CHANNEL | changes).items() if value is not None}}}


def test_the_example_holds_the_recomputed_values(example):
    built = example("debris-impact")
    assert built.value("overlap.20 ft") == pytest.approx(0.32916, abs=1e-5)
    assert built.value("mean_force.20 ft") == pytest.approx(5241.2, rel=1e-4)


def test_the_design_force_is_the_lognormal_quantile(run_study):
    built = run_study(study(target_probability=0.01, horizon="50 yr"))
    spreads = [math.log1p((sd / mean) ** 2) for mean, sd in ((7, 2), (13150, 2000), (42900, 2000))]
    centre = math.log(7 * math.sqrt(13150 * 42.9e6)) - spreads[0] / 2 - (spreads[1] + spreads[2]) / 4
    passing = -math.log(0.99) / 50 * 80 / 0.329157
    expected = math.exp(centre + math.sqrt(spreads[0] + (spreads[1] + spreads[2]) / 4) * norm.isf(passing))
    assert built.value("design_force") == pytest.approx(expected / 1e3, rel=1e-4)
    assert built.analysis()["verdict"] == "fails"


def test_windows_are_cut_at_the_banks_and_counted_once(run_study):
    piers = {"a": {"offset": "10 m", "width": "2 m"}, "b": {"offset": "14 m", "width": "2 m"}}
    built = run_study(study(piers=piers))
    assert built.value("overlap.20 ft") == pytest.approx(
        (norm.cdf(15 / 20) - norm.cdf(5.95 / 20)) / (2 * norm.cdf(0.75) - 1)
    )


def test_logs_at_random_angles_in_classes_of_flood_match_a_simulation(run_study):
    log = {"length": "8 m", "breadth": "0.4 m", "mass": "600 kg", "modulus": "10 GPa", "section": "0.1 m2", "count": 3}
    log |= {"angle": {"distribution": "uniform", "min": "0 deg", "max": "180 deg"}, "stopped": 0.25}
    speed = {"distribution": "uniform", "min": "1 m/s", "max": "4 m/s"}
    floods = {
        "small": {"return_period": "10 yr", "speed": "1 m/s"},
        "large": {"return_period": "50 yr", "speed": speed, "count_factor": 2},
    }
    built = run_study(study(debris={"log": log}, floods=floods, speed=None, return_period=None, threshold="800 kN"))
    rng = np.random.default_rng(1)
    place = 20 * norm.ppf(rng.uniform(norm.cdf(-0.75), norm.cdf(0.75), (200_000, 6)))
    angle = rng.uniform(0, math.pi, place.shape)
    struck = (abs(place) < 1.5 + (8 * np.sin(angle) + 0.4 * abs(np.cos(angle))) / 2) & (rng.random(place.shape) > 0.25)
    hard = rng.uniform(1, 4, len(place)) * math.sqrt(600 * 1e9 / 8) > 800e3
    assert built.value("exceedance_frequency") == pytest.approx(np.mean(struck.any(axis=1) & hard) / 50, rel=0.01)


def test_nothing_passes_a_cap(run_study):
    built = run_study(study(debris={"capped": CONTAINERS["20 ft"] | {"force_cap": "4000 kN"}}, target_probability=1e-6))
    assert built.value("exceedance_frequency") == 0
    assert built.value("design_force") == pytest.approx(4000, rel=1e-5)


def test_jams_at_several_piers_never_block_more_than_the_channel(run_study):
    piers = {name: {"offset": f"{offset} m", "width": "2 m"} for name, offset in (("a", -6), ("b", 6))}
    jam = {"debris": "20 ft", "count": 300, "draught": "1 m", "water_speed": "2 m/s", "samples": 200}
    deck = {"level": "5 m", "depth": "2 m", "debris_level": {"distribution": "uniform", "min": "0 m", "max": "8 m"}}
    built = run_study(
        study(piers=piers, jam=jam, deck=deck, record={"events": 2, "period": "100 yr"}, return_period=None),
        report=True,
    )
    assert 0.99 < built.value("jam_blockage") <= 1 + 1e-12
    assert built.value("exceedance_frequency.deck") == pytest.approx(0.02 * 0.25 * 0.5065, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"piers": {"far": {"offset": "20 m", "width": "3 m"}}}, "piers.far.offset: lies beyond a bank"),
        ({"record": {"events": 1, "period": "9 yr"}}, "give one of"),
        ({"jam": {"debris": "20ft", "count": 5, "water_speed": "1 m/s"}}, "Did you mean '20 ft'"),
        ({"debris": {"box": {"length": "6 m", "mass": "9 tons", "stiffness": "9 kN/m"}}}, "ambiguous"),
    ],
)
def test_bad_settings_are_named(run_study, changes, cause):
    with pytest.raises(InputError, match=cause):
        run_study(study(**changes))


def with_table(rows, asset=None, **changes):
    assets = {"Mill": {"piers": "piers", "channel_width": "30 m", "position": [-30, 0]} | (asset or {})}
    given = {"assets": assets, "sources": {"piers": {"kind": "table", "path": "piers.csv"}}}
    return study(asset="Mill", piers=None, channel_width=None, **changes) | given, {"piers.csv": rows}


# 0.0009 degrees of the equator are 100.19 m.
GATE = {"gate": {"start": [-30, 0], "end": [-29.9991, 0]}}


@pytest.mark.parametrize(
    ("rows", "asset", "changes"),
    [
        ("id,offset_m,width_m,nose,resistance_MN,clearance_m\na,0,3,round,20,\nspan,0,30,,,9\n", None, {}),
        ("id,y_m,width_m\na,50,3\nashore,5,3\n", None, {"channel_middle": "50 m"}),
        ("id,lon_deg,lat_deg,width_m\na,-29.99955,0,3\n", GATE, {}),
        ("id,offset_m,width_m,length_m,skew_deg\na,0,1,3,90\n", None, {}),
    ],
)
def test_the_piers_of_an_asset_come_from_its_table(run_study, rows, asset, changes):
    built = run_study(*with_table(rows, asset, **changes))
    assert built.value("overlap.20 ft") == pytest.approx((2 * norm.cdf(4.55 / 20) - 1) / (2 * norm.cdf(0.75) - 1))


@pytest.mark.parametrize(
    ("rows", "asset", "cause"),
    [
        ("id,lon_deg,lat_deg,width_m\na,-30,0,3\n", None, "coordinates need a `gate`"),
        ("id,lon_deg,lat_deg,width_m\na,0,-30,3\n", GATE, "far from the gate"),
        ("id,offset_m,width_m\na,5,3\nb,25,3\n", None, "unless you give `channel_middle`"),
        ("id,offset_m,width_m\na,5,3\n", GATE, "no pier stands in the channel"),
        ("id,offset_m,width_m\na,0,3\nb,2,3\n", None, "overlaps the pier 'a'"),
    ],
)
def test_a_bad_table_of_piers_is_explained(run_study, rows, asset, cause):
    with pytest.raises(InputError, match=cause):
        run_study(*with_table(rows, asset))
