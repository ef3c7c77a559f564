"""Whole studies of bridge-sustainability and aftershock-resilience."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from searoom.errors import InputError
from searoom.validation.cases.structures import AGEING, SCENARIO, SEQUENCE
from tests.structures import synthetic

TABLED = AGEING | {"fragility": {}, "demands": "runs"}
CORROSION = {"corrosion": {"bar_diameter": "32 mm"}}
RUNS = {"runs": {"kind": "table", "path": "runs.csv"}}


def study(analysis, sources=None, **changes):
    return {"sources": sources or {}, "analyses": {"a": analysis | changes}}


def runs(intercept, ages=(0,), scours=(0,), covers=("intact",)):
    """Residuals of ±0.5/√2 at two PGAs, so that the fit has a slope of 1 and a dispersion of 0.5."""
    rows = [
        f"{age},{scour},{cover},{pga}{sign},{pga},{pga * math.exp(intercept(age, scour, cover) + sign * 0.125**0.5)}"
        for age in ages
        for scour in scours
        for cover in covers
        for pga in (0.2, 1.0)
        for sign in (1, -1)
    ]
    return {"runs.csv": "\n".join(["age_yr,scour_m,cover,record,pga_g,ductility", *rows])}


def collapse(intercept):
    return norm.cdf((intercept + math.log(0.5 / 5)) / math.hypot(0.5, 0.25))


def test_the_examples_hold_their_worked_figures(example):
    assert example("bridge-sustainability").value("loss", "worked") == approx(5_388_741, abs=1)
    assert example("aftershock-resilience").value("resilience", "worked") == approx(0.8354, abs=5e-5)


def test_demands_are_linear_in_age_and_their_fits_in_scour(run_study):
    files = runs(lambda age, scour, _: math.log(2 + age**2 / 2000) + 0.2 * scour, (0, 30, 70), (0, 2))
    built = run_study(study(TABLED, RUNS, scour="1 m", age="50 yr"), files)
    assert built.value("probability.complete") == approx(collapse(math.log((2.45 + 4.45) / 2) + 0.2))


def test_spalling_weights_each_demand_before_the_fit(run_study):
    files = runs(lambda age, scour, cover: 1 + math.log(2) * (cover == "spalled"), (50,), covers=("intact", "spalled"))
    built = run_study(study(TABLED, RUNS, **CORROSION), files)
    assert built.value("probability.complete") == approx(collapse(1 + math.log1p(built.value("spalling_probability"))))


def test_a_hazus_class_is_aged_and_takes_spectral_acceleration(run_study):
    fragility = {"hazus": {"class": "HWB5"}, "ageing": {}}
    built = run_study(study(AGEING, fragility=fragility, pga=None, sa1=f"{0.7 * 0.75035} g", age="75 yr"))
    assert built.value("probability.complete") == approx(0.5, abs=1e-4)
    assert built.table("by_age")["loss_USD"].is_monotonic_increasing


def test_closure_times_scale_only_what_depends_on_them(run_study):
    longer = {"damage.downtime": ["10.5 d", "45 d", "180 d", "600 d"]}
    built = run_study(study(AGEING, cases={"longer": longer}))
    expected = 5_388_741 + (329_488 + 2_231_655) / 2
    assert built.table("cases")["loss_USD"][1] == approx(expected, rel=1e-6)
    assert built.table("by_age")["loss_with_longer_closures_USD"][0] == approx(expected, rel=1e-6)


def test_no_shaking_brings_no_loss_and_still_reports(run_study):
    built = run_study(study(AGEING, pga="0 g", require={"name": "loss", "at_most": "1 USD"}), report=True)
    assert (built.value("loss"), built.value("loss_p95"), built.analysis()["verdict"]) == (0, 0, "passes")


def test_without_scatter_the_95th_percentile_is_the_loss_of_a_collapse(run_study):
    built = run_study(study(AGEING, cost_scatter={}))
    assert built.value("loss_p95") == approx(built.table("states")["loss_USD"].iloc[-1])


def test_the_loma_prieta_records_run_through_both_analyses(run_study, shared):
    sources = {"records": {"kind": "accelerogram", "path": shared / "data/earthquakes/*.AT2"}}
    oscillator = {"records": "records", "period": "0.783 s", "yield_acceleration": "0.3 g"}
    route = {"oscillator": oscillator, "fragility": {}}
    built = run_study({"sources": sources, "analyses": {"a": AGEING | route | CORROSION, "b": SEQUENCE | route}})
    strengths, steel = built.table("oscillators", "a"), built.table("corrosion", "a").set_index("age_yr")["steel_area"]
    assert strengths["yield_acceleration_g"].to_numpy() == approx(0.3 * steel[strengths["age_yr"]].to_numpy())
    assert len(built.table("demands", "a")) == 5 * 7 * 2
    assert built.table("by_age", "a")["loss_USD"].iloc[-1] > built.table("by_age", "a")["loss_USD"].iloc[0] > 0
    assert built.value("resilience_with_aftershock", "b") < built.value("resilience", "b")
    assert built.table("sequences", "b")["demand_ratio"].min() >= 1
    assert any("only 2 records" in warning for warning in built.analysis("b")["warnings"])


def test_an_oscillator_that_stays_elastic_has_a_demand_proportional_to_shaking(run_study):
    oscillator = {"records": "r", "period": "1 s", "yield_acceleration": "9 g", "damping": 0.3}
    sources = {"r": {"kind": "accelerogram", "path": "step.AT2"}}
    files = {"step.AT2": synthetic.at2(np.full(300, 0.2), 0.01, "A sudden load")}
    model = run_study(study(AGEING, sources, fragility={}, oscillator=oscillator), files).table("demand_models").iloc[0]
    overshoot = 1 + math.exp(-math.pi * 0.3 / math.sqrt(1 - 0.09))
    assert (model["slope"], math.exp(model["log_intercept"])) == approx((1, overshoot / 9), rel=2e-3)


def test_a_weak_aftershock_changes_nothing(run_study):
    built = run_study(study(SEQUENCE, aftershock={"pga": "0.25 g"}, samples=100))
    assert built.value("loss_with_aftershock") == built.value("loss")


def test_the_daily_curves_agree_with_the_closed_forms(run_study):
    built = run_study(study(SEQUENCE | SCENARIO, samples=500, recovery={"wait": "30 d"}, damage={"speed_share": 0.5}))
    days = built.table("recovery").query("sequence == 'with aftershock'")
    assert days.loc[:, "immediate_access":"closed"].sum(axis=1).to_numpy() == approx(1)
    assert days["functionality"].is_monotonic_increasing
    for column, result, span in (("functionality", "resilience", 600), ("loss_USD_per_d", "indirect_loss", 1)):
        assert np.trapezoid(days[column], days["time_d"]) / span == approx(
            built.value(f"{result}_with_aftershock"), rel=0.01
        )


def test_a_demand_ratio_below_one_is_held_and_warned_of(run_study):
    target = {"name": "resilience_with_aftershock", "at_least": 0.9}
    built = run_study(study(SEQUENCE, demand_ratio={"slope": 0.1, "intercept": 0.7}, samples=100, require=target))
    assert (built.value("demand_ratio"), built.analysis()["verdict"]) == (1, "fails")
    assert "held at 1" in built.analysis()["warnings"][0]


def test_an_uncertain_setting_is_sampled_around_the_analysis(run_study):
    price = {"rebuild_cost": {"distribution": "uniform", "min": "2000 USD/m2", "max": "2612 USD/m2"}}
    built = run_study(study(SEQUENCE, costs=price, samples=100, uncertainty={"samples": 32}))
    prices = built.table("samples")["costs.rebuild_cost_USD_per_m2"]
    assert prices.std() > 100
    assert built.value("repair_cost") == approx(1_317_804 * prices.mean() / 2306, rel=1e-5)


BOTH = {"demand": {"multiplier": 5, "log_intercept": 1.6, "slope": 1, "dispersion": 0.5}}


@pytest.mark.parametrize(
    ("analysis", "changes", "message"),
    [
        (AGEING, {"fragility": {}}, "fragility by one of"),
        (AGEING, {"fragility": BOTH}, "one of `multiplier`, `log_intercept`"),
        (AGEING, {"fragility": {"hazus": {"class": "HWB5"}}}, r"Sa\(1.0\), so give `sa1`"),
        (AGEING, {"fragility": {"hazus": {"class": "HWB50"}}}, "not a Hazus class"),
        (AGEING, {"fragility": AGEING["fragility"] | {"ageing": {}}, "age": "141 yr"}, "no strength"),
        (AGEING, {"scour": "2 m"}, "scour of 0 m, not 2 m"),
        (AGEING, {"damage": {"downtime": ["1 d", "2 d"]}}, "four values"),
        (AGEING, {"costs": {"truck_share": 12}}, "at most 1"),
        (AGEING, {"cost_scatter": {"rebuild_costs": 0.2}}, "Did you mean 'rebuild_cost'"),
        (AGEING, {"corrosion": {"bar_diameter": "32 mm", "concrete_strength": "12 MPa"}}, "greater than 13.5"),
        (SEQUENCE, {"aftershock": {"magnitude_drop": 1, "distance": "5 km"}}, "needs the mainshock's"),
        (SEQUENCE, {"mainshock": {"magnitude": 7}}, "go together"),
        (SEQUENCE, {"defaults": "dong-2016-ch1"}, "not a set of defaults"),
        (SEQUENCE, {"mainshock": None, "return_period": "475 yr"}, "go together"),
        (AGEING, {"bridge": {"length": "60 m", "width": "12 m"}}, "needs `daily_traffic`, `detour_length`"),
        (AGEING, {"age": None}, "give the bridge's `age`"),
        (AGEING, {"site": "here"}, "only with `hazard`"),
    ],
)
def test_bad_settings_are_named(run_study, analysis, changes, message):
    with pytest.raises(InputError, match=message):
        run_study(study(analysis, **changes))


@pytest.mark.parametrize(
    ("layout", "changes", "message"),
    [
        ({"ages": (0, 40)}, {}, "age of 0 to 40 years, not 50"),
        ({"covers": ("intact", "spalled")}, {}, r"runs.csv:6.*need `corrosion`"),
        ({"covers": ("spalled",), "ages": (50,)}, CORROSION, "runs.csv:2.*no row with intact cover"),
        ({"ages": (0, 60)}, {"fragility": {"ageing": {}}}, "age it twice"),
    ],
)
def test_bad_demands_are_named(run_study, layout, changes, message):
    with pytest.raises(InputError, match=message):
        run_study(study(TABLED, RUNS, **changes), runs(lambda *_: 1.6, **layout))
