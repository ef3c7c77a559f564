"""The reliability analysis on planes and a paraboloid, and its rules for choosing among the methods."""

import math

import numpy as np
import pytest

from searoom.analyses.reliability import evaluate
from searoom.analyses.reliability.details import Convergence, Plane, Standing
from searoom.evaluation.outcome import Outcome
from searoom.stats.reliability.simulation import Estimate
from tests.formulas.closed_forms import NAN, Phi, close, normal_quantile
from tests.formulas.general.support import prepared, refused, said
from tests.formulas.kinds import evaluated, values

STANDARD = {"distribution": "normal", "mean": 0, "sd": 1}
PLANE = {"x": STANDARD, "y": STANDARD}
FEW = {"samples": 2000, "importance_samples": 2000, "subset": {"samples": 200, "runs": 3}}


def solved(methods=("form",), detailed=False, **settings):
    return evaluated("reliability", {"variables": PLANE, "methods": list(methods)} | settings, detailed=detailed)


def test_a_resistance_and_a_load_in_different_units():
    variables = {
        "R": {"distribution": "normal", "mean": "2.6 MN", "sd": "0.3 MN"},
        "m": {"distribution": "normal", "mean": "200 t", "sd": "80 t"},
        "a": "500 cm/s2",
        "idle": STANDARD,
    }
    outcome = solved(detailed=True, variables=variables, formulas={"S": "m * a"}, limit_state="R - S")
    expected = {"failure_probability": Phi(-3.2), "generalized_beta": 3.2, "reliability_index": 3.2}
    expected |= {"form_probability": Phi(-3.2), "margin_mean": 1.6e6, "margin_variance": 2.5e11}
    assert values(outcome) == pytest.approx(expected, 1e-3)
    assert outcome.tables["variables"]["importance"].tolist() == close([0.36, 0.64, NAN, NAN], 1e-6)
    points = outcome.tables["design_points"]
    assert points[["point", "beta", "u"]].to_numpy() == close([[1, 3.2, -1.92], [1, 3.2, 2.56]], 1e-6)
    assert outcome.results["margin_variance"].unit.replace("^", "") in ("N2", "kg2*m2/s4", "kg2 m2/s4")
    assert said(outcome.warnings, "No limit state uses idle.")
    assert said(outcome.warnings, "no sampling confirms it")
    assert outcome.unused == ["samples", "importance_samples", "subset", "system"]
    assert outcome.results["failure_probability"].headline


def test_the_picture_reaches_beyond_the_design_point():
    plane = solved(detailed=True, limit_state="4 + x + 0 * y").read(Plane)
    assert (plane.axis[0], plane.axis[-1]) == close([-5.5, 5.5], 1e-6)
    assert plane.margins == close(np.tile(4 + plane.axis, (len(plane.axis), 1)), abs=1e-9)


def test_every_method_on_correlated_variables():
    methods = ["form", "sorm", "monte-carlo", "importance-sampling", "subset-simulation"]
    outcome = solved(methods, True, limit_state="3 - x - y", correlations=[["x", "y", 0.125]], **FEW)
    table = outcome.tables["methods"].set_index("method")
    assert table["probability"].tolist() == close([Phi(-2)] * 5, 0.5)
    assert table["evaluations"][["monte_carlo", "importance_sampling"]].tolist() == [2000, 2000]
    assert table["evaluations"]["sorm"] > table["evaluations"]["form"] > 0
    assert table["standard_error"].notna().tolist() == [False, False, True, True, True]
    assert outcome.tables["correlations"].iloc[0, 2:].tolist() == close([0.125, 0.125], 1e-6)
    assert (outcome.read(Standing), outcome.warnings) == (Standing("importance_sampling", []), [])
    assert outcome.read(Convergence).levels[-1, 0] == 0
    assert (outcome.read(Plane).axis[-1], outcome.read(Plane).samples.shape) == (4.5, (2, 500))
    assert "components" not in outcome.tables


def test_breitungs_correction_and_two_design_points():
    outcome = solved(["sorm"], limit_state="3 - x + 0.1 * y^2")
    assert values(outcome)["failure_probability"] == close(Phi(-3) / math.sqrt(1.6), 1e-5)
    outcome = solved(limit_state="min(2 - x, 2.5 + x)")
    found = values(outcome)
    assert [found["form_probability"], found["failure_probability"]] == close([Phi(-2), Phi(-2) + Phi(-2.5)], 1e-5)
    assert said(outcome.warnings, "has 2 design points")


@pytest.mark.parametrize("system", ["series", "parallel"])
def test_a_system_of_two_planes(system):
    outcome = solved(["sorm"], True, limit_states={"a": "2 - x", "b": "3 - y"}, system=system)
    found, expected = values(outcome), 1 - Phi(2) * Phi(3) if system == "series" else Phi(-2) * Phi(-3)
    assert [found["form_probability"], found["failure_probability"]] == close([expected] * 2, 1e-4)
    assert ("sorm_probability" in found, found["margin_mean.b"]) == (system == "series", close(3, 1e-3))
    assert outcome.tables["components"].iloc[:, 1:].to_numpy() == close([[2, Phi(-2)], [3, Phi(-3)]], 1e-5)
    assert "system" not in outcome.unused
    assert "multipoint_form_probability" not in found


@pytest.mark.parametrize(("method", "ran"), [("importance-sampling", "subset_simulation"), ("monte-carlo",) * 2])
def test_a_discrete_variable_has_no_design_point(method, ran):
    variables = {"x": {"distribution": "empirical", "values": [0, 1]}, "y": STANDARD}
    outcome = solved([method], variables=variables, limit_state="2 - x - y", **FEW)
    ran = ran.replace("-", "_")
    assert [name for name in outcome.results if name.endswith("_probability")][1:] == [f"{ran}_probability"]
    assert values(outcome)["failure_probability"] == close((Phi(-1) + Phi(-2)) / 2, 0.3)
    assert ("reliability_index" in outcome.not_assessed) == (ran == "subset_simulation")


@pytest.mark.parametrize(("index", "verdict"), [(2, "passes"), (4, "not assessed")])
def test_no_sampled_failure_leaves_a_bound(index, verdict):
    require = {"name": "generalized_beta", "at_least": index}
    outcome = solved(["monte-carlo"], limit_state="9 - x", samples=1000, require=require)
    assert values(outcome)["failure_probability_bound"] == close(1 - 0.05**0.001)
    assert (outcome.limit.value, outcome.verdict) == (close(Phi(-index)), verdict)
    assert "1,000 samples failed, so the probability is below 0.003" in outcome.not_assessed["monte_carlo_probability"]


def test_sobol_indices_of_a_sum():
    settings = {"limit_state": "9 - x - 2 * y", "uncertainty": {"sobol_samples": 256}}
    table = solved(detailed=True, **settings).tables["sobol_indices"]
    assert sorted(table["first_order"]) == close([0.2, 0.8], abs=0.04)
    assert "sobol_indices" not in solved(**settings).tables
    heavy = PLANE | {"y": {"distribution": "gev", "location": 0, "scale": 1, "shape": 0.6}}
    assert said(solved(variables=heavy, **settings).warnings, "no finite variance")


def test_margins_that_cannot_be_assessed():
    with refused("limit_state: .*has no value at x = -"):
        solved(["monte-carlo"], limit_state="sqrt(x)", samples=100)
    with refused("depends on no random variable"):
        solved(variables=PLANE | {"c": 2}, limit_state="c")


def estimate(probability, error):
    return Estimate(probability, error, (probability - 2 * error, probability + 2 * error), 1000)


def chosen(approximations, **estimates):
    outcome = Outcome()
    return evaluate._add_probability(approximations, estimates, outcome), outcome


@pytest.mark.parametrize(
    ("form", "error", "contradicted"),
    [
        (0.125, 1e-3, False),
        (0.126, 1e-3, True),
        (0.0805, 1e-3, False),
        (0.0795, 1e-3, True),
        (0.135, 0.009, False),
        (0.137, 0.009, True),
    ],
)
def test_sampling_contradicts_by_a_quarter_and_four_standard_errors(form, error, contradicted):
    standing, outcome = chosen({"form": form}, monte_carlo=estimate(0.1, error))
    assert standing == Standing("monte_carlo", ["form"] * contradicted)
    assert said(outcome.warnings, "Rely on the sampled probability") == contradicted


def test_a_lopsided_interval_reaches_further_upward():
    few = Estimate(0.01, 0.005, (0.008, 0.03), 100)
    assert [evaluate._differ(value, 0, few) for value in (0.005, 0.007, 0.049, 0.051)] == [True, False, False, True]


@pytest.mark.parametrize(
    ("other", "governing"), [(0.125, "monte_carlo"), (0.115, "importance_sampling"), (0.075, "importance_sampling")]
)
def test_importance_sampling_that_is_too_low_is_set_aside(other, governing):
    standing, outcome = chosen({}, importance_sampling=estimate(0.1, 0.003), monte_carlo=estimate(other, 0.004))
    assert (standing.governing, said(outcome.warnings, "set aside")) == (governing, governing == "monte_carlo")


@pytest.mark.parametrize(("error", "rough"), [(0.025, False), (0.026, True)])
def test_an_error_above_a_tenth_is_rough(error, rough):
    _, outcome = chosen({}, monte_carlo=estimate(0.25, error))
    assert said(outcome.warnings, "is rough") == rough
    ends = [-normal_quantile(0.25 + 2 * error), -normal_quantile(0.25 - 2 * error)]
    assert outcome.results["generalized_beta"].interval == close(ends)


@pytest.mark.parametrize(("form", "governing"), [(0.003, "form"), (0.0031, None)])
def test_an_approximation_stands_only_within_the_bound_of_no_failures(form, governing):
    loose = Estimate(0, 0, (0, 0.1), 30)
    standing, outcome = chosen({"form": form}, monte_carlo=Estimate(0, 0, (0, 0.003), 1000), subset_simulation=loose)
    assert (standing.governing, said(outcome.warnings, "contradicts FORM")) == (governing, governing is None)


def test_a_certain_failure_has_no_index():
    assert list(chosen({}, monte_carlo=estimate(1, 0))[1].results) == ["failure_probability"]


@pytest.mark.parametrize(("limit", "warned"), [(0.125, False), (0.2, True), (0.3, True), (0.375, False)])
def test_a_limit_within_the_sampling_interval(limit, warned):
    _, outcome = chosen({}, monte_carlo=estimate(0.25, 0.0625))
    written = {"variables": PLANE, "limit_state": "x", "require": {"name": "failure_probability", "at_most": limit}}
    with prepared("reliability", written) as (settings, _):
        evaluate._add_limit(settings, outcome)
    assert (said(outcome.warnings, "limit lies within"), outcome.limit.value) == (warned, limit)


def test_a_margin_without_a_value_in_its_far_tail_has_no_moments():
    outcome = solved(detailed=True, limit_state="sqrt(2 + x) - 0.5 + 0 * y", uncertainty={"sobol_samples": 256})
    assert (values(outcome)["reliability_index"], "margin_mean" in outcome.results) == (close(1.75, 1e-5), False)
    assert said(outcome.warnings, "not finite everywhere")


def test_a_result_that_sampled_no_failure_has_no_probability_in_the_table():
    table = evaluate._method_table({"form": 0.1}, {"form": 7}, {"monte_carlo": Estimate(0, 0, (0, 0.3), 9)}, 5)
    assert table.iloc[:, 1:].to_numpy(float) == close([[0.1, NAN, NAN, NAN, 7, NAN], [NAN, NAN, 0, 0.3, 9, 5]])
    outcome = Outcome()
    evaluate._add_estimate("importance_sampling", Estimate(0, 0, (0, 1), 9), outcome)
    assert list(outcome.not_assessed.values()) == ["None of 9 samples failed."]
