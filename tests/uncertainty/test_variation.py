"""Sampling, cases and sweeps, around a model simple enough to have closed forms."""

import math

import pytest
from pydantic import ValidationError
from scipy.special import ndtr

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.evaluation.variation import evaluate_all
from searoom.report import variation
from searoom.report.page import Page
from searoom.study.analysis import AnalysisSettings, build
from searoom.study.quantities import Length, Offset
from searoom.study.settings import setting


class Settings(AnalysisSettings):
    a: Offset = setting("First.", "1 m")
    b: Length = setting("Second.", "1 m")
    limit: Offset = setting("Limit.", "20 m")


def run(written, values, inputs):
    settings = build(Settings, written, values).settings
    if settings.a > 100:
        raise InputError("is too far", setting="a")
    total = settings.a + 2 * settings.b
    return Outcome(
        {"total": Result(total, "m", "Total", headline=True), "b": Result(settings.b, "m", "B")},
        limit=Limit("total", settings.limit, "Limit"),
        warnings=[f"a is negative: {settings.a:g}"] * (settings.a < 0),
        risks=[Risk("asset", "hazard", "event", total**2)],
    )


def evaluate(**written):
    written = {"kind": "toy"} | written
    outcome = evaluate_all(Settings, written, run, Inputs(seed=1))
    variation.section(build(Settings, written, outcome.values).settings, outcome, Page("us"))
    return outcome


def normal(mean, sd):
    return {"distribution": "normal", "mean": f"{mean} m", "sd": f"{sd} m"}


def test_risks_keep_their_own_means_when_samples_rank_them_differently():
    def ranked(written, values, inputs):
        a = build(Settings, written, values).settings.a
        risks = [Risk("rising", "hazard", "event", 10 + a), Risk("falling", "hazard", "event", 11 - a)]
        return Outcome({"a": Result(a, "m", "A")}, risks=sorted(risks, key=lambda risk: risk.frequency_per_yr))

    outcome = evaluate_all(Settings, {"kind": "toy", "a": normal(0, 2)}, ranked, Inputs(seed=1))
    means = {risk.asset: risk.frequency_per_yr for risk in outcome.risks}
    assert means == pytest.approx({"rising": 10, "falling": 11}, abs=0.05)


@pytest.mark.parametrize("design", ["latin-hypercube", "sobol", "random"])
def test_results_match_the_closed_form(design):
    outcome = evaluate(a=normal(2, 3), b=normal(8, 1), uncertainty={"samples": 2048, "design": design})
    total, sd = outcome.results["total"], math.sqrt(13)
    assert abs(total.value - 18) < 4 * total.standard_error < 8 * sd / math.sqrt(2048)
    assert total.interval == pytest.approx((18 - 1.96 * sd, 18 + 1.96 * sd), abs=0.5)
    assert outcome.results["chance_limit_exceeded"].value == pytest.approx(ndtr(-2 / sd), abs=0.03)
    assert outcome.base_results["total"].value == 18
    assert outcome.risks[0].frequency_per_yr == pytest.approx(18**2 + 13, rel=0.02)
    indices = outcome.tables["sobol_indices"].query("result == 'total'")
    assert list(indices["total"]) == pytest.approx([9 / 13, 4 / 13], abs=0.03)
    assert outcome.tables["tornado"]["at_p95"][0] == pytest.approx(18 + 1.6449 * 3, abs=1e-3)


def test_a_correlation_widens_the_interval():
    outcome = evaluate(a=normal(2, 3), b=normal(8, 1), uncertainty={"correlations": [["a", "b", 0.9]]})
    lower, upper = outcome.results["total"].interval
    assert (upper - lower) / 3.92 == pytest.approx(math.sqrt(13 + 10.8), rel=0.08)


def test_what_does_not_vary_stays_exact():
    assert evaluate(a=normal(9, 1), b="0.1 m").results["b"] == Result(0.1, "m", "B")
    page = Page()
    variation.section(build(Settings, {"kind": "toy"}).settings, evaluate(), page)
    assert not page.blocks + page.findings


def test_a_distribution_is_truncated_to_its_setting_and_says_so():
    outcome = evaluate(b=normal(0, 1))
    assert outcome.results["b"].value == pytest.approx(math.sqrt(2 / math.pi), rel=0.01)
    assert "removes 50 %" in outcome.warnings[0]


def test_cases_keep_their_own_warnings_limits_and_distributions():
    outcome = evaluate(cases={"back": {"a": "-1 m"}, "strict": {"limit": "2 m"}, "unsure": {"a": normal(18, 1)}})
    assert outcome.warnings == ["Case 'back': a is negative: -1"]
    assert list(outcome.tables["cases"]["verdict"][:3]) == ["passes", "passes", "fails"]
    assert outcome.cases["unsure"]["chance_limit_exceeded"].value == pytest.approx(0.5, abs=0.01)


def test_a_warning_in_samples_is_counted():
    (warning,) = evaluate(a={"distribution": "uniform", "min": "-1 m", "max": "3 m"}).warnings
    assert warning.startswith("In 128 of 512 samples: a is negative")


def test_sweeps():
    sweep = {"a": {"from": "1 ft", "to": "100 ft", "steps": 3, "spacing": "log"}, "b": ["1 m", normal(12, 1)]}
    tables = evaluate(sweep=sweep).tables
    assert list(tables["sweep_1_a"]["total_m"]) == pytest.approx([2.3048, 5.048, 32.48])
    assert list(tables["sweep_2_b"]["verdict"]) == ["passes", "fails"]


def test_a_refused_sample_is_named():
    with pytest.raises(InputError, match=r"a: is too far \(in the sample with a = 1\d\d.*truncate"):
        evaluate(a=normal(90, 10))


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"a": {"distribution": "normal", "mean": 1, "sd": "1 m"}}, "`mean`: 1 has no unit"),
        ({"a": {"distribution": "normal", "mean": "1 m"}}, "takes mean, sd"),
        ({"a": normal(1, 1) | {"min": "0 m"}}, "truncate"),
        ({"a": normal(1, 0)}, "`sd` must be greater than 0"),
        ({"b": normal(-1, 1)}, "`mean` must be at least 0"),
        ({"a": {"distribution": "lognormal", "mean": "1 m", "covv": 1}}, "Did you mean 'cov'"),
        ({"a": {"distribution": "beta", "mean": "1 m", "sd": "1 m"}}, "needs `min` and `max`"),
        ({"a": {"distribution": "triangular", "min": "1 m", "mode": "5 m", "max": "2 m"}}, "`mode` must lie"),
        ({"a": {"fit": "x", "sd": "1 m"}}, "does not go with"),
        ({"a": normal(1, 1), "uncertainty": {"correlations": [["a", "b", 0.3]]}}, "'b' is not a setting that is"),
        ({"sweep": {"a": {"from": "0 m", "to": "1 m", "spacing": "log"}}}, "above 0"),
        ({"cases": {"x": {"sweep": {}}}}, "cannot change"),
    ],
)
def test_mistakes_are_found_before_anything_runs(written, message):
    with pytest.raises(ValidationError, match=message):
        build(Settings, {"kind": "toy"} | written)


@pytest.mark.slow
def test_the_bridge_example_gives_the_chance_of_exceeding_its_limit(example):
    built = example("uncertainty")
    samples = built.table("samples")
    assert built.value("chance_limit_exceeded") == (samples["result.collapse_frequency_per_yr"] > 1e-3).mean()
    # The fit is of knots drawn from a Weibull distribution whose mean is 1.507 kn.
    assert samples["site.current_m_s"].mean() == pytest.approx(1.507 * 0.5144, rel=0.1)
    assert built.analysis()["cases"]["Critical bridge"]["verdict"] == "fails"
