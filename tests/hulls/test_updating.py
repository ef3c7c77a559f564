import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from searoom.errors import InputError
from searoom.models.hulls import cracks
from searoom.models.hulls.detail import Finding, evidence_alone, failure_alone
from searoom.models.hulls.updating import RatingScale, Row, Updated, group_ranking
from searoom.validation.cases.hulls import DECK, EYE, MPI, deck_ship, run
from tests.pipeline.project import call

AGES = np.array([6.0, 10, 20, 30])
(DETAIL,) = deck_ship().details
STUDY = {"kind": "fatigue-updating", "types": {"deck": DECK}, "findings": "findings", "assessed_age": "10 yr"}
UNSEEN = STUDY | {"findings": None}
HEADER = "detail,age_yr,method,found,repaired,depth_mm\n"
DETAILS = st.builds(
    lambda shift, critical: replace(DETAIL, centre=DETAIL.centre + shift, critical=critical),
    st.floats(-2, 2),
    st.floats(8, 40),
)
FINDINGS = st.builds(Finding, st.floats(0.5, 6), st.floats(0.3, 5).map(cracks.Exponential), st.booleans())


def values(outcome):
    return {name: result.value for name, result in outcome.results.items()}


def updated(*details):
    return Updated(details, 4096, np.random.default_rng(0))


def test_the_example(example):
    built = example("fatigue-updating")
    assert built.value("prior_failure_probability") == pytest.approx(9.922e-3, rel=1e-3)
    assert built.value("failure_probability") == pytest.approx(4.001e-3, rel=1e-3)
    assert built.table("details", "deck")["ranking"].is_monotonic_decreasing


@settings(max_examples=20)
@given(DETAILS, FINDINGS)
def test_the_two_results_average_to_the_prior(detail, finding):
    """For the detail inspected, and for its neighbour."""
    results = [replace(detail, findings=(replace(finding, found=found),)) for found in (False, True)]
    chances, prior = [evidence_alone(each) for each in results], failure_alone(detail, AGES)
    assert sum(chances) == pytest.approx(1)
    assert np.dot(chances, [failure_alone(each, AGES) for each in results]) == pytest.approx(prior, rel=3e-3)
    assert np.dot(chances, [updated(detail, each).failure(detail, AGES) for each in results]) == pytest.approx(
        prior, rel=0.02
    )


@settings(max_examples=10)
@given(FINDINGS, st.integers(1, 60))
def test_without_correlation_a_neighbour_changes_nothing(finding, count):
    detail = replace(DETAIL, scatter=DETAIL.scatter.alone)
    posterior = updated(detail, *[replace(detail, findings=(finding,))] * count)
    assert posterior.failure(detail, AGES) == pytest.approx(failure_alone(detail, AGES))
    assert posterior.given_common(detail, AGES) @ posterior.weights == pytest.approx(
        failure_alone(detail, AGES), rel=1e-3
    )


@settings(max_examples=10)
@given(DETAILS, st.floats(0.5, 25), st.sampled_from([cracks.Exponential(1e12), cracks.Tabulated((1.0,), (0.0,))]))
def test_a_method_that_detects_nothing_changes_nothing(detail, age, method):
    blind = replace(detail, findings=(Finding(age, method, False),))
    assert failure_alone(blind, AGES) == pytest.approx(failure_alone(detail, AGES), rel=3e-3)
    assert updated(detail, blind).failure(detail, AGES) == pytest.approx(failure_alone(detail, AGES), rel=0.02)


@settings(max_examples=15)
@given(DETAILS, st.lists(st.tuples(FINDINGS, st.booleans()), max_size=3), FINDINGS)
def test_failure_never_grows_less_likely_with_time(detail, own, other):
    findings = sorted((replace(each, repaired=fixed) for each, fixed in own), key=lambda each: each.age)
    detail = replace(detail, findings=tuple(findings))
    curve = updated(detail, replace(DETAIL, findings=(other,))).failure(detail, np.linspace(0, 30, 200))
    assert np.all(np.diff(curve) >= -1e-12)
    assert 0 <= curve[0] <= curve[-1] <= 1


def test_repairs_sizes_and_unlike_details_against_weighted_samples():
    """Every variable is drawn here, with a correlation of its own, and nothing is conditioned."""
    rng, size, m = np.random.default_rng(0), 1_000_000, 3.1
    rhos = {
        "initial_depth": 0.2,
        "paris_coefficient": 0.8,
        "stress_scale": 0.6,
        "stress_error": 1.0,
        "geometry_error": 0.0,
    }
    common, error = rng.standard_normal((5, size)), math.log(1.01) ** 0.5

    def draw(median, log_sd):
        z = [
            rho**0.5 * shared + (1 - rho) ** 0.5 * rng.standard_normal(size)
            for rho, shared in zip(rhos.values(), common, strict=True)
        ]
        stress = 1.9 * np.pi**0.5 * median * np.exp(log_sd * z[2] + error * (z[3] + z[4]) - error**2)
        load = rng.normal(1e6, 7e4, size) * stress**m * special.gamma(1 + m * rng.normal(1.17, 0.117, size))
        return -0.11 * special.log_ndtr(-z[0]), np.exp(-29.97 + 0.5095 * z[1]), load

    def crack(initial, paris, load, years):
        return np.maximum(initial**-0.55 - 0.55 * paris * load * years, 1e-9) ** (-1 / 0.55)

    first, second, third = draw(12, 0.28), draw(12, 0.28), draw(14, 0.12)
    renewed = (rng.exponential(0.11, size), np.exp(rng.normal(-29.97, 0.5095, size)), first[2])
    depth = crack(*second, 4)
    weights = (
        MPI(crack(*first, 4)) * (1 - EYE(crack(*renewed, 4))) * MPI(depth) * np.exp(-(((depth - 0.8) / 0.3) ** 2) / 2)
    )
    failed = [crack(*renewed, 8) >= 30, crack(*second, 12) >= 30, crack(*third, 12) >= 30]

    def kind(median, log_sd):
        return DECK | {"stress_scale": {"distribution": "lognormal", "median": f"{median} MPa", "log_sd": log_sd}}

    written = STUDY | {"types": {"x": kind(12, 0.28), "y": kind(14, 0.12)}, "details": "details", "correlation": rhos}
    written |= {
        "assessed_age": "12 yr",
        "methods": {"mpi": {"mean_depth": "0.89 mm", "sizing_sd": "0.3 mm"}, "eye": {"mean_depth": "2 mm"}},
    }
    findings = HEADER + "A,8,eye,no,,\nA,4,mpi,yes,yes,\nB,4,mpi,yes,no,0.8\n"
    found = values(run(written, findings=findings, details="detail,type,group\nA,x,g\nB,x,g\nC,y,g\n"))
    for name, event in (
        *((f"failure_probability.{name}", event) for name, event in zip("ABC", failed, strict=True)),
        ("adjacent_failure_probability.2", failed[1] & (failed[0] | failed[2])),
    ):
        expected = weights @ event / weights.sum()
        assert found[name] == pytest.approx(
            expected, abs=4 * np.linalg.norm(weights * (event - expected)) / weights.sum()
        )


def test_many_findings_leave_many_effective_samples():
    clear, cracked = (replace(DETAIL, findings=(Finding(4, MPI, found),)) for found in (False, True))
    runs = [Updated([DETAIL, *[clear] * 470, *[cracked] * 30], 16_384, np.random.default_rng(seed)) for seed in (0, 1)]
    assert min(each.effective_samples for each in runs) > 4000
    assert runs[0].failure(DETAIL, 20) == pytest.approx(runs[1].failure(DETAIL, 20), rel=0.02)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=10), st.integers(1, 4))
@settings(max_examples=20)
def test_a_row_against_every_pattern(chances, length):
    row, scale = Row((1,), [length]), RatingScale((5000, 15000), (200, 2000))
    for chance in chances:
        row.add(np.array([chance]))
    patterns = np.array(list(itertools.product((0, 1), repeat=len(chances))))
    weights, counts = np.where(patterns, chances, 1 - np.array(chances)).prod(axis=1), patterns.sum(axis=1)
    assert row.run_of(length)[0] == pytest.approx(
        weights @ ["1" * length in "".join(map(str, each)) for each in patterns]
    )
    ranking = group_ranking(row.counts[:, 0], row.expected[0], lambda count: float(scale(1341 * count)))
    assert ranking == pytest.approx(weights @ (scale(1341 * counts) * (counts > 0)), abs=1e-6)


@given(st.floats(-10, 10))
def test_a_rating_curve_meets_both_ends(curvature):
    assert RatingScale((5, 15), (200, 2000), curvature, True)([0, 200, 2000, 9000]) == pytest.approx([5, 5, 15, 15])


def test_other_ways_of_saying_the_same():
    clear, fixed = HEADER + "deck,4,mpi,no,,\n", DECK | {"inverse_shape": 1.2, "stress_scale": "10 MPa"}
    base = values(run(STUDY | {"types": {"deck": fixed}}, findings=clear))["failure_probability"]
    curve = "depth_mm,probability\n" + "".join(f"{a},{MPI(a)}\n" for a in np.geomspace(1e-3, 30, 200))
    tables = {
        "findings": clear,
        "curve": curve,
        "g": "depth_in,geometry_factor\n0.01,1.9\n1,1.9\n",
        "d": "detail,stress_factor\ndeck,2\n",
    }
    tables["dated"] = "detail,date,method,found\ndeck,2024-01-01,mpi,N\n"
    for detail, more in (
        ({"stress_scale": f"{10 * math.log(1e8) ** 1.2} MPa", "exceeded_once_in": 1e8}, {}),
        ({"geometry_factor": None, "geometry_table": "g"}, {}),
        ({"stress_scale": "5 MPa"}, {"details": "d"}),
        ({}, {"methods": {"mpi": {"table": "curve"}}}),
        ({}, {"findings": "dated", "built": "2020-01-01"}),
    ):
        outcome = run(STUDY | {"types": {"deck": fixed | detail}} | more, **tables)
        assert values(outcome)["failure_probability"] == pytest.approx(base, rel=2e-3)
    assert cracks.LogLogistic(0.4, 1.43)([0.4, 4]) == pytest.approx([0.5, 1 - 1 / (1 + 10**1.43)])


def test_correlation_of_values_is_higher_in_scores():
    """Lognormal variables have the closed form ln(1 + ρ·(exp(σ²) − 1))/σ²."""
    ship = deck_ship()
    ship.settings = ship.settings.model_copy(
        update={"correlation": ship.settings.correlation.model_copy(update={"of": "values"})}
    )
    scatter = ship._typical("deck", ship.settings.types["deck"]).scatter
    assert scatter.correlations[1] == pytest.approx(math.log1p(0.5 * math.expm1(0.5095**2)) / 0.5095**2, rel=1e-3)


def test_the_next_inspection_by_ranking_and_by_a_yearly_target():
    outcome = run(UNSEEN | {"built": "2020-01-01"})
    assert values(outcome)["next_inspection_age"] == pytest.approx(3.45, abs=0.01)
    assert outcome.tables["details"]["due_date"][0].startswith("2023-06")
    due = values(run(UNSEEN | {"yearly_target": 1e-3}))["next_inspection_age"]
    before, after = failure_alone(DETAIL, [due - 1, due])
    assert (after - before) / (1 - before) == pytest.approx(1e-3, rel=0.01)
    assert "next_inspection_age" in run(UNSEEN | {"threshold": 1e6}).not_assessed


def test_the_misprinted_shape_is_warned_of():
    outcome = run(UNSEEN | {"types": {"deck": DECK | {"inverse_shape": 2.17}}})
    assert "0.46" in outcome.warnings[0]


def test_a_new_row_of_findings_gives_an_edition_that_shows_what_it_changed(run_study, capsys):
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("findings", "details")}
    study = {"sources": sources, "analyses": {"deck": STUDY | {"details": "details"}}}
    run_study(study, {"findings.csv": HEADER + "A,4,mpi,no,,\n", "details.csv": "detail\nA\nB\n"})
    built = run_study(study, {"findings.csv": HEADER + "A,4,mpi,no,,\nB,4,mpi,no,,\n"}, report=True)
    (change,) = json.loads(call(capsys, "diff", built.folder, "--json")[1])["changes"]
    moves = {move["result"]: (move["old"], move["new"]) for move in change["moves"]}
    assert change["causes"] == ["findings.csv changed"]
    (first, first_now), (second, second_now) = moves["failure_probability.A"], moves["failure_probability.B"]
    assert (first, second) == pytest.approx((4.001e-3, 8.654e-3), rel=1e-3)
    assert first_now == second_now < first
    assert moves["next_inspection_age"][1] > moves["next_inspection_age"][0]
    assert "prior_failure_probability" not in moves
    assert "What changed" in built.html


@pytest.mark.parametrize(
    ("more", "rows", "cause"),
    [
        ({}, "dek,4,mpi,no,,", r"findings\.csv:2.*Did you mean 'deck'"),
        ({}, "deck,4,xray,no,,", "'xray' is not under `methods:`"),
        ({}, "deck,4,mpi,no,,\ndeck,4,mpi,yes,,", r"findings\.csv:3.*already listed"),
        ({}, "deck,4,mpi,no,,2", "no crack was found"),
        ({}, "deck,4,mpi,yes,,2", "sizing_sd"),
        ({}, "deck,12,mpi,no,,", "after the study's `assessed_age`"),
        (
            {"methods": {"mpi": {"mean_depth": "1 mm", "sizing_sd": "0.1 mm"}}},
            "deck,4,mpi,yes,,9\ndeck,8,mpi,yes,,1",
            "cannot happen",
        ),
        (
            {"types": {"deck": DECK | {"stress_error": {"distribution": "normal", "mean": 1, "sd": 0.1}}}},
            "deck,4,mpi,no,,",
            "or lognormal",
        ),
        ({"watch": ["dek"]}, "deck,4,mpi,no,,", "Did you mean 'deck'"),
    ],
)
def test_bad_input_is_named(run_study, more, rows, cause):
    study = {"sources": {"findings": {"kind": "table", "path": "findings.csv"}}, "analyses": {"a": STUDY | more}}
    with pytest.raises(InputError, match=cause):
        run_study(study, {"findings.csv": HEADER + rows})
