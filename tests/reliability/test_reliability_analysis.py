import math

import numpy as np
import pytest
from scipy.special import ndtr

from searoom.errors import InputError
from searoom.validation.cases.reliability import BENCHMARKS

STANDARD = {"distribution": "normal", "mean": 0, "sd": 1}


@pytest.fixture
def solve(run_study):
    def run(report=False, **settings):
        analysis = {"kind": "reliability", "variables": {"a": STANDARD, "b": STANDARD}, "samples": 100_000} | settings
        return run_study({"analyses": {"it": analysis}}, report=report)

    return run


def assert_near(built, exact):
    result = built.analysis()["results"]["failure_probability"]
    assert abs(result["value"] - exact) <= 4 * result["standard_error"] <= 0.2 * exact


def test_the_example_is_the_plastic_frame(example):
    assert example("reliability").value("reliability_index") == pytest.approx(3.2116, abs=5e-5)
    assert_near(example("reliability"), 7.8979e-4)


@pytest.mark.parametrize(("benchmark", "flagged"), list(zip(BENCHMARKS, [0, 1, 0, 0, 0, 1, 0, 1], strict=True)))
def test_form_is_flagged_where_it_is_poor(solve, benchmark, flagged):
    built = solve(**benchmark.settings())
    assert built.value("reliability_index") == pytest.approx(benchmark.beta, abs=0.002)
    assert_near(built, benchmark.probability)
    assert any("contradicts FORM," in warning for warning in built.analysis()["warnings"]) == flagged


@pytest.mark.parametrize(("system", "exact"), [("series", 2 * ndtr(-3) - 8.189e-5), ("parallel", 8.189e-5)])
def test_systems(solve, system, exact):
    built = solve(
        limit_states={"one": "3 - a", "two": "3 - b"}, correlations=[["a", "b", 0.5]], system=system, report=True
    )
    assert built.value("form_probability") == pytest.approx(exact, rel=0.005)
    assert_near(built, exact)


def test_sorm_corrects_each_branch_of_a_series_system(solve):
    built = solve(limit_states={"up": "2.5 - a + 0.2*b^2", "down": "2.5 + a + 0.2*b^2"}, report=True)
    assert built.value("sorm_probability") == pytest.approx(2 * ndtr(-2.5) / math.sqrt(1 + 2.5 * 0.4), rel=1e-3)


def test_units_are_converted(solve):
    variables = {
        "R": {"distribution": "normal", "mean": "5 MN", "sd": "300 kN"},
        "p": {"distribution": "normal", "mean": "1.5 MPa", "sd": "0.2 MPa"},
        "A": f"{2 / 0.3048**2} ft2",
    }
    built = solve(
        variables=variables,
        formulas={"S": "p*A"},
        limit_state="R - S",
        require={"name": "generalized_beta", "at_least": 4.2},
    )
    assert built.value("reliability_index") == pytest.approx(4)
    assert built.analysis()["verdict"] == "fails"


def test_beta_is_negative_when_the_medians_fail(solve):
    built = solve(limit_state="a - 2", report=True)
    assert built.value("reliability_index") == pytest.approx(-2)
    assert_near(built, ndtr(2))


def test_importance_does_not_depend_on_the_order_of_correlated_variables(solve):
    table = solve(limit_state="4 - a - b", correlations=[["a", "b", 0.7]]).table("variables")
    assert list(table["importance"]) == pytest.approx([0.5, 0.5])


def test_a_limit_state_without_a_gradient_falls_back_on_subset_simulation(solve):
    built = solve(limit_state="floor(10*(4 - a))/10 + 0.05", methods=["form"], subset={"runs": 60}, report=True)
    assert "reliability_index" in built.analysis()["not_assessed"]
    assert_near(built, ndtr(-4))


def test_no_failure_is_a_bound_and_not_zero(solve):
    built = solve(
        limit_state="9 - a",
        methods=["monte-carlo"],
        require={"name": "failure_probability", "at_most": 1e-3},
        report=True,
    )
    assert "failure_probability" not in built.analysis()["results"]
    assert built.value("failure_probability_bound") == pytest.approx(3e-5, rel=0.01)
    assert built.analysis()["verdict"] == "passes"


def test_a_limit_state_that_cannot_fail(solve):
    assert "failure_probability" in solve(limit_state="1 + a^2 + b^2", report=True).analysis()["not_assessed"]


def test_a_variable_may_be_a_fit(run_study):
    values = 3 + np.array([-1, 1] * 10)
    study = {
        "sources": {"data": {"kind": "table", "path": "data.csv"}},
        "fits": {"load": {"source": "data", "column": "load", "distribution": "normal"}},
        "analyses": {
            "it": {"kind": "reliability", "variables": {"S": {"fit": "load"}, "R": "6000 kN"}, "limit_state": "R - S"}
        },
    }
    built = run_study(study, {"data.csv": "\n".join(["load_MN", *map(str, values)])}, report=True)
    assert built.value("reliability_index") == pytest.approx(3)
    assert any("rejects" in warning for warning in built.analysis()["warnings"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limit_state": "aa - 3"}, "limit_state: 'aa' is not defined"),
        ({"limit_state": "sqrt(a) - b"}, "has no value at a = -"),
        ({"limit_state": "math.pi"}, "not allowed"),
        ({"limit_state": str(math.pi)}, "no random variable"),
        ({"limit_state": "a - c", "variables": {"a": STANDARD, "c": "2 m"}}, "'a' is a pure number but 'c' is in m"),
        ({"limit_state": "a", "correlations": [["a", "c", 0.2]]}, "'c' is not a random variable"),
        ({}, "either `limit_state` or `limit_states`"),
    ],
)
def test_mistakes_are_named(solve, settings, message):
    with pytest.raises(InputError, match=message):
        solve(**settings)
