"""Whole studies of multi-hazard-lifecycle."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from searoom.errors import InputError
from searoom.models.floods import hydraulics, scour
from searoom.models.structures import foundations
from searoom.validation.cases.lifecycle import FISHKILL, REGRESSIONS, STUDY

CFS = 0.3048**3
BRIDGE = {"kind": STUDY["kind"], "bridge": STUDY["bridge"], "asset": "Mill Bridge", "position": [-73.9, 41.5]}
SITE = {
    "channel": {"width": "34 m", "roughness": 0.035, "slope": 0.002},
    "pier": {"width": "1.2 m"},
    "soil": "cohesive",
    "foundation": {"embedment": "4 m"},
}
PILE = {
    "embedment": "5 m",
    "shape": "square",
    "vertical": {"load": "444 kN", "side_friction": "32 kPa", "tip_pressure": "360 kPa"},
}
ONE_FLOOD = {"scenarios": [{"return_period": "100 yr", "flow": "200 m3/s"}]}


def study(sources=None, **settings):
    return {"sources": sources or {}, "analyses": {"a": BRIDGE | settings}}


def gauged(run_study, peaks=FISHKILL, report=False, **settings):
    text = "\n".join(["water_year,peak_cfs", *(f"{1945 + index},{peak}" for index, peak in enumerate(peaks))])
    written = study(
        {"river": {"kind": "peak-flows", "path": "peaks.csv"}},
        **{"gauge": {"peaks": "river"}, "flood": SITE} | settings,
    )
    return run_study(written, {"peaks.csv": text}, report=report)


def test_the_example_holds_the_worked_loss_and_the_bulletins_flow(example):
    built = example("multi-hazard-lifecycle")
    assert built.value("flood_lifecycle_loss.100", "worked") == approx(1_799_619, abs=1)
    assert built.value("flow.100", "gauged") / CFS == approx(11_500, rel=0.005)
    flood = [built.value(f"flood_lifecycle_loss.{years}", "worked") for years in (200, 100)]
    assert flood[0] < built.value("earthquake_lifecycle_loss", "worked") < flood[1]


def test_the_collapse_frequency_is_the_integral_over_every_flood(run_study):
    logs, sigma = np.log10(np.array(FISHKILL) * CFS), math.sqrt(math.log1p(0.3**2))
    peaks = stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1))

    def failing(log_flow):
        mean = scour.cohesive_scour(hydraulics.normal_flow(10**log_flow, 34, 0.035, 0.002)[1], 1.2)
        return peaks.pdf(log_flow) * stats.norm.sf(math.log(4 / mean) / sigma + sigma / 2)

    built = gauged(run_study, report=True, require={"name": "collapse_frequency", "at_most": "1e-4 /yr"})
    frequency = integrate.quad(failing, 1, 5)[0]
    assert built.value("collapse_frequency") == approx(frequency, rel=0.005)
    assert built.value("annual_loss") == approx(frequency * (664_128 + 400 * 32_564), rel=0.005)
    assert built.analysis()["verdict"] == "fails"
    assert "Mill Bridge" in built.html


def test_each_hazard_gives_a_risk():
    from searoom.analyses.multi_hazard_lifecycle.evaluate import evaluate
    from searoom.analyses.multi_hazard_lifecycle.settings import Settings
    from searoom.evaluation.inputs import Inputs
    from searoom.study.analysis import build

    quake = {"earthquake": {"rate": "0.01 /yr", "sa1": "0.7 g"}, "fragility": {"hazus": {"class": "HWB5"}}}
    flood, earthquake = evaluate(build(Settings, STUDY | BRIDGE | quake).settings, Inputs()).risks
    assert (flood.asset, flood.hazard, flood.event, flood.lon) == ("Mill Bridge", "flood", "collapse", -73.9)
    assert (flood.frequency_per_yr, flood.loss_usd_per_yr) == (None, approx(60_369))
    assert earthquake.frequency_per_yr == approx(0.005)


def test_the_wabash_peaks_run_as_a_whole_study(run_study, shared):
    sources = {"river": {"kind": "peak-flows", "path": shared / "data/water/usgs_peaks_03335500.rdb"}}
    flood = SITE | {"channel": {"width": "200 m", "roughness": 0.035, "slope": 0.0002}, "soil": "sand"}
    built = run_study(study(sources, gauge={"peaks": "river"}, flood=flood) | {"units": "us"}, report=True)
    assert [built.value(f"flow.{years}") / CFS for years in (100, 500)] == approx([119_181, 145_047], rel=1e-4)
    assert built.table("peaks")["outlier"].sum() == 5
    warnings = " ".join(built.analysis()["warnings"])
    assert "52 of the 116 peaks are affected by regulation" in warnings
    assert "1913 as the highest since 1828" in warnings


def test_failure_matches_a_simulation_in_which_the_modes_share_the_scour(run_study):
    pile = PILE | {"lateral": {"friction_angle": "40 deg", "unit_weight": "17 kN/m3", "load_height": "2 m"}}
    row = run_study(study(flood=SITE | ONE_FLOOD | {"foundation": pile})).table("floods").iloc[0]
    rng = np.random.default_rng(1)

    def factor(cov):
        return rng.lognormal(-math.log1p(cov**2) / 2, math.sqrt(math.log1p(cov**2)), 1_000_000)

    z = row["scour_m"] * factor(0.3)
    vertical = factor(0.21) * foundations.vertical_resistance(5 - z, 1.2, 32e3, 360e3) <= factor(0.3) * 444e3
    resistance = foundations.lateral_resistance(5 - z, 2 + z, 1.2, 17e3, *np.radians([40, 30]), 0.5, 1, 2)
    lateral = factor(0.21) * resistance <= factor(0.3) * 0.7 * 500 * row["velocity_m_s"] ** 2 * 1.2 * row["depth_m"]
    ours = row["vertical_failure_probability":"failure_probability"].tolist()
    assert ours == approx([vertical.mean(), lateral.mean(), (vertical | lateral).mean()], rel=0.02)


def test_a_flood_is_not_charged_with_the_failures_of_a_dry_pile(run_study):
    trickle = SITE | {"scenarios": [{"return_period": "2 yr", "flow": "1e-12 m3/s"}], "foundation": PILE}
    built = run_study(study(flood=trickle, cases={"published": {"flood.foundation.count_dry_failures": True}}))
    dry = float(foundations.failure_probability(1286.4e3, 444e3, 0.21, 0.3))
    assert built.table("cases")["collapse_frequency_per_yr"].tolist() == approx([0, dry / 2], abs=dry / 100)


def test_regression_flows_go_through_a_rating_and_a_larger_climate(run_study):
    scenarios = [{"return_period": f"{years} yr", "regression": list(each)} for years, each in REGRESSIONS.items()]
    flood = SITE | {
        "channel": None,
        "rating": "rating",
        "scenarios": scenarios,
        "basin": {"area": "110 km2", "precipitation": "0.4 m"},
    }
    files = {"rating.csv": "flow_m3_s,depth_ft,velocity_m_s\n50,5,3\n200,12,3"}
    built = run_study(
        study({"rating": {"kind": "table", "path": "rating.csv"}}, flood=flood, climate={"flow_factor": 1.1}),
        files,
        report=True,
    )
    assert (built.value("flow.100"), built.value("scour.100")) == approx((1.1 * 163.4, 2.6213), rel=1e-3)
    assert any("rating covers" in warning for warning in built.analysis()["warnings"])


def test_an_existing_bridge_is_aged_but_discounted_from_today(run_study):
    earthquake = {"rate": "0.01 /yr", "loss": {"constant": "1000 USD", "linear": "10 USD/yr"}}
    built = run_study(study(earthquake=earthquake, age="30 yr", horizon="40 yr"), report=True)
    assert built.value("lifecycle_loss") == approx(
        integrate.quad(lambda t: (13 + t / 10) * math.exp(-0.02 * t), 0, 40)[0]
    )


@pytest.mark.parametrize(
    ("peaks", "method", "message"),
    [
        *((FISHKILL[:9], method, "needs 10") for method in ("17b", "17c")),
        *(([5] * 12, method, "same") for method in ("17b", "17c")),
        ((0, *FISHKILL), "17b", "zero in 1945"),
        ((0, 0, 0, *FISHKILL[:9]), "17c", "needs 10"),
    ],
)
def test_peaks_that_cannot_be_fitted_are_refused(run_study, peaks, method, message):
    with pytest.raises(InputError, match=message):
        gauged(run_study, peaks, gauge={"peaks": "river", "method": f"bulletin-{method}"})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "`flood`, `earthquake` or both"),
        ({"flood": SITE}, "one of `gauge` and `flood.scenarios`"),
        ({"flood": SITE | ONE_FLOOD | {"soil": None}}, "needs `soil`"),
        ({"flood": STUDY["flood"], "climate": {"flow_factor": 1.2}}, "losses that are given"),
        ({"flood": STUDY["flood"] | {"soil": "sand"}}, "not used"),
        ({"flood": SITE | ONE_FLOOD | {"foundation": PILE | {"embedment": "0.1 m"}}}, "with no flood"),
        ({"earthquake": {"rate": "0.01 /yr", "pga": "0.3 g"}}, "fragility by one of"),
        ({"earthquake": {"rate": "0.01 /yr", "distance": "3 km"}}, "needs a `fault`"),
    ],
)
def test_bad_settings_are_named(run_study, settings, message):
    with pytest.raises(InputError, match=message):
        run_study(study(**settings))
