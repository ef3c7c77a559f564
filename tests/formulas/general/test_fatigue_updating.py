"""fatigue-updating (Dong 2016, chapter 13) on a detail whose life is lognormal.

With m = 2 and a fixed initial crack, the life is ln(a_c/a_0)/(π·Y²·C·ν_0·A²·Γ(1 + 2/B)), and only C scatters.
"""

import math
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.fatigue_updating import evaluate
from searoom.analyses.fatigue_updating.details import Ages
from searoom.analyses.fatigue_updating.groups import add_groups
from searoom.analyses.fatigue_updating.ship import Ship
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from tests.formulas.closed_forms import Phi, close, normal_quantile
from tests.formulas.general.support import csv, prepared, refused, said, without
from tests.formulas.kinds import evaluated, values

WELD = {
    "stress_scale": "10 MPa",
    "inverse_shape": 1,
    "cycles": "1e6 /yr",
    "critical_depth": "20 mm",
    "geometry_factor": 1.5,
    "initial_depth": "0.5 mm",
    "paris_coefficient": {"distribution": "lognormal", "median": 1e-10, "log_sd": 0.5},
    "paris_exponent": 2,
    "stress_error": 1,
    "geometry_error": 1,
    "rating": 100,
}
LIFE = math.log(40) / (math.pi * 2.25 * 0.02)
METHODS = {"mpi": {"mean_depth": "1 mm", "sizing_sd": "0.5 mm"}, "eye": {"median_depth": "500 mm", "shape": 40}}
STUDY = {"types": {"weld": WELD}, "final_age": "20 yr", "samples": 1024, "correlation": {"all": 0}, "methods": METHODS}


def failed_by(age, life=LIFE):
    return Phi(2 * math.log(age / life))


def updated(tables=None, **settings):
    sources = {name: name for name in tables or ()}
    return evaluated("fatigue-updating", STUDY | sources | settings, tables, detailed=False)


def ship(tables=None, weld=None, **settings):
    sources = {name: name for name in tables or () if name in ("details", "findings")}
    written, notes = STUDY | {"types": {"weld": weld or WELD}} | sources | settings, Notes()
    with prepared("fatigue-updating", written, tables) as given:
        return Ship(*given, notes), notes


def findings(*rows):
    return {"findings": csv("detail,age_yr,method,found,repaired,depth_mm", *rows)}


def test_one_detail_that_nobody_has_seen():
    outcome, chance = updated(assessed_age="15 yr", built="2000-01-01"), failed_by(15)
    due = LIFE * math.exp(normal_quantile(0.1) / 2)
    assert values(outcome) == pytest.approx(
        {
            "failure_probability": chance,
            "prior_failure_probability": chance,
            "ranking": 100 * chance,
            "yearly_failure_probability": 1 - (1 - chance) / (1 - failed_by(14)),
            "expected_failures": chance,
            "details_due": 0,
            "next_inspection_age": due,
        },
        4e-3,
    )
    row = outcome.tables["details"].iloc[0]
    assert (row["risk_class"], row["last_finding"], row["due_date"][:4]) == ("moderate", "not inspected", "2013")
    assert (outcome.read(Ages), outcome.verdict) == (Ages(0, 15), "fails")
    assert outcome.results["ranking"].label.startswith("Highest")
    assert outcome.results["failure_probability"].label == "Chance of failure by age 15"
    assert {"correlation", "samples", "methods", "adjacent"} <= set(outcome.unused)


def test_a_detail_seen_to_have_survived_is_due_at_once_by_its_yearly_chance():
    outcome = updated(findings("weld,12,eye,false,,"), yearly_target=0.01, age="14 yr", asset="tanker", position=[3, 4])
    found, left = values(outcome), 1 - failed_by(12)
    assert found["failure_probability"] == close(1 - (1 - failed_by(20)) / left, 3e-3)
    assert found["prior_failure_probability"] == close(failed_by(20), 3e-3)
    assert (found["details_due"], found["next_inspection_age"]) == (1, 14)
    assert (outcome.limit.result, outcome.limit.value) == ("yearly_failure_probability", 0.01)
    (risk,) = outcome.risks
    assert (risk.frequency_per_yr, risk.lon, risk.lat) == close([(failed_by(15) - failed_by(14)) / left, 3, 4], 5e-3)


def test_a_renewed_detail_starts_again():
    outcome = updated(findings("weld,8,mpi,true,true,"))
    assert values(outcome)["failure_probability"] == close(failed_by(12), 5e-3)
    assert (outcome.read(Ages), outcome.tables["details"]["last_finding"][0]) == (Ages(8, 20), "renewed at 8")
    assert "next_inspection_age" in outcome.not_assessed
    assert said(outcome.assumptions, "A renewed detail")
    assert outcome.warnings == []


def test_groups_of_independent_details():
    details = csv("detail,group,stress_factor", "a,port,", "b,port,", "c,starboard,1.2")
    adjacent = [{"failures": 2, "rating": 7000}, {"failures": 3, "rating": 1e5}]
    outcome = updated({"details": details}, assessed_age="15 yr", adjacent=adjacent)
    found, p, q = values(outcome), failed_by(15), failed_by(15, LIFE / 1.44)
    expected = {
        "failure_probability": q,
        "prior_failure_probability": q,
        "ranking": 100 * q,
        "expected_failures": 2 * p + q,
        "failure_probability.a": p,
        "group_ranking": 100 * q,
        "group_ranking.port": 200 * p,
        "adjacent_failure_probability.2": p * p,
        "next_inspection_age": LIFE / 1.44 * math.exp(normal_quantile(0.1) / 2),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, 8e-3)
    assert "effective_samples" in found
    assert outcome.tables["details"]["detail"].tolist() == ["c", "a", "b"]
    assert outcome.tables["groups"]["group"].tolist() == ["starboard", "port", "port", "starboard"]
    assert outcome.tables["groups"].iloc[1].tolist()[1:] == close(
        [15, 2, 1 - (1 - p) ** 2, 2 * p * (1 - p), 2 * p, 200 * p], 8e-3
    )
    assert outcome.tables["systems"]["ranking"].tolist() == close([7000 * p * p, 7000 * failed_by(20) ** 2], 8e-3)
    assert said(outcome.assumptions, "normal scores")


def test_a_detail_to_watch_must_exist():
    with refused("'wled' is not a detail"):
        updated(watch=["wled"])


def test_what_drives_a_years_growth():
    def lognormal(median, log_sd):
        return {"distribution": "lognormal", "median": median, "log_sd": log_sd}

    weld = WELD | {"paris_exponent": 3, "exceeded_once_in": 1e8, "inverse_shape": 1.2}
    weld |= {"stress_scale": lognormal("200 MPa", 0.2), "stress_error": lognormal(1.1, 0.1), "geometry_error": 0.9}
    weld |= {"cycles": lognormal("2e6 /yr", 0.3)}
    (detail,) = ship(weld=weld, correlation={"all": 0.4, "stress_scale": 0.9})[0].details
    scale = 200 / math.log(1e8) ** 1.2
    assert detail.centre == close(math.log(1e-10 * 2e6 * (0.99 * scale) ** 3 * math.gamma(4.6)))
    assert detail.scatter.sds == close([0.5, 0.6, 0.3, 0])
    assert detail.scatter.sd == close(math.sqrt(0.25 + 0.36 + 0.09 + 0.09))
    assert detail.scatter.correlations.tolist() == [0.4, 0.4, 0.9, 0.4, 0.4]


def test_a_correlation_of_values_is_that_of_a_lognormals_scores():
    scatter = ship(correlation={"all": 0.4, "of": "values"})[0].details[0].scatter
    assert scatter.correlations == close([0.4, 4 * math.log1p(0.4 * math.expm1(0.25)), 0.4, 0.4, 0.4], 1e-5)
    assert ship(correlation={"all": 1, "of": "values"})[0].details[0].scatter.correlations.tolist() == [1] * 5


@pytest.mark.parametrize(("shape", "warned"), [(0.59, True), (0.61, False), (1.5, False), (1.52, True)])
def test_a_weibull_shape_unusual_in_ships(shape, warned):
    assert said(ship(weld=WELD | {"inverse_shape": 1 / shape})[1].warnings, "Weibull shape") == warned


def test_ratings_follow_the_cost_of_repair_unless_they_are_given():
    repair = {"construction_cost": "400 USD/m2", "cost_ratio": 2.5, "width": "0.55 m", "length": "2 m"}
    details = csv("detail,consequence,critical_depth_mm", "given,,", "costed,high,12")
    found, _ = ship({"details": details}, repair=repair)
    # 1,100 USD is halfway from the least cost to the most, and 2,200 USD is ten ninths of the way.
    assert [found.repair_cost, *found.frame["rating"]] == close([1100, 100, 1e6])
    assert [found.rating(0, 3), found.rating(1, 2)] == close([300, 5e5 + 1e7 / 9])
    assert [detail.critical for detail in found.details] == [20, 12]


def test_curves_from_tables():
    tables = {"y": csv("depth_mm,geometry_factor", "9,1.1", "1,2"), "pod": csv("depth_mm,pod", "1,0.2", "3,0.8")}
    found, _ = ship(tables, without(WELD, "geometry_factor") | {"geometry_table": "y"}, methods={"m": {"table": "pod"}})
    assert (found.details[0].growth.depths, found.details[0].growth.factors) == ((1, 9), (2, 1.1))
    assert found.methods["m"](2) == close(0.5)


def test_findings_are_in_order_of_age_with_a_repair_last():
    found, _ = ship(findings("weld,20,mpi,true,true,3", "weld,20,eye,false,,", "weld,2,mpi,false,,"))
    rows = [(one.age, one.found, one.repaired, one.size, one.sizing_sd) for one in found.details[0].findings]
    assert rows == [(2, False, False, None, 0.5), (20, False, False, None, 1), (20, True, True, 3, 0.5)]
    dated = {"findings": csv("detail,date,method,found", "weld,2000-07-02,mpi,false")}
    assert ship(dated, built="2000-01-01")[0].details[0].findings[0].age == close(183 / 365.25)


@pytest.mark.parametrize(
    ("tables", "settings", "cause"),
    [
        (findings("weld,3,mpi,false,,", "weld,3,mpi,true,,"), {}, ":3.*already listed"),
        (findings("weld,3,mpi,true,true,", "weld,3,eye,true,true,"), {}, "already repaired"),
        (findings("weld,6,mpi,false,,"), {"age": "5 yr"}, "after the study's `age`"),
        (findings("weld,3,mpi,false,,2"), {}, "no crack was found"),
        (findings("weld,3,eye,true,,2"), {}, "sizing_sd"),
        ({"findings": csv("detail,date,method,found", "weld,2000-01-01,mpi,no")}, {"built": "2000-01-01"}, "not after"),
        ({"details": csv("detail", "a")}, {"types": {"a": WELD, "b": WELD}}, "several `types`"),
        (None, {"weld": WELD | {"critical_depth": "0.5 mm"}}, "greater than `initial_depth`"),
        (None, {"weld": WELD | {"stress_error": {"distribution": "gamma", "mean": 1, "sd": 0.1}}}, "or lognormal"),
        (
            None,
            {"weld": WELD | {"paris_coefficient": WELD["paris_coefficient"] | {"truncate": [0, 4e-10]}}},
            "without `truncate`",
        ),
    ],
)
def test_bad_input_is_named(tables, settings, cause):
    with refused(cause):
        ship(tables, **settings)


@pytest.mark.parametrize(("chance", "warned"), [(1.05e-4, False), (0.95e-4, True)])
def test_a_failure_too_early_to_believe(chance, warned):
    age, outcome = LIFE * math.exp(normal_quantile(chance) / 2), Outcome()
    evaluate._check_findings(ship(findings(f"weld,{age},eye,true,,"))[0], outcome)
    assert said(outcome.warnings, "very unlikely") == warned


def test_a_failure_that_cannot_happen():
    with refused("cannot happen"):
        updated(findings("weld,0.3,eye,true,,"))


@pytest.mark.parametrize(("count", "listed"), [(5, "d0, d1, d2, d3, d4."), (6, "d0, d1, d2, d3, d4 and others.")])
def test_cracks_of_unknown_depth_that_are_left_in_place(count, listed):
    rows = [*(f"d{n},9,mpi,true,," for n in range(count)), "d0,4,mpi,false,,", "sized,9,mpi,true,,2", "d7,9,mpi,no,,"]
    details = csv("detail", "sized", *(f"d{n}" for n in np.arange(8)))
    outcome = Outcome()
    evaluate._state_basis(ship(findings(*rows) | {"details": details})[0], outcome)
    assert said(outcome.warnings, f"left in place in {listed}")


def results_of(count, due=(3,)):
    table = pd.DataFrame({"detail": [f"d{n}" for n in range(count)], "yearly_probability": np.arange(count) / 100})
    table = table.assign(failure_probability=0.1, prior_failure_probability=0.2, ranking=5.0)
    outcome, table = Outcome(), table.assign(due_age_yr=pd.Series(due))
    with prepared("fatigue-updating", STUDY) as (settings, _):
        evaluate._results(SimpleNamespace(settings=settings), table, 3, 15, outcome)
    return outcome


@pytest.mark.parametrize(("count", "watched"), [(2, True), (12, True), (13, False)])
def test_two_to_twelve_details_have_results_of_their_own(count, watched):
    outcome = results_of(count)
    found = values(outcome)
    assert ("failure_probability.d1" in found, found["yearly_failure_probability"]) == (watched, (count - 1) / 100)
    assert (found["details_due"], found["next_inspection_age"]) == (1, 3)
    assert outcome.results["failure_probability"].label.startswith("Highest")


@pytest.mark.parametrize(("count", "named"), [(1, False), (6, True), (7, False)])
def test_two_to_six_groups_have_results_of_their_own(count, named):
    rows = [("a", "g0", "high"), ("b", "g0", ""), *((f"d{n}", f"g{n}", "") for n in range(1, count))]
    repair = {"construction_cost": "200 USD/m2", "cost_ratio": 1, "width": "1 m", "length": "1 m"}
    (found, _), outcome = ship({"details": csv("detail,group,consequence", *rows)}, repair=repair), Outcome()
    halves = SimpleNamespace(weights=np.ones(1), given_common=lambda detail, ages: np.full((len(ages), 1), 0.5))
    add_groups(found, halves, 20, outcome)
    assert ("group_ranking.g0" in outcome.results) == named
    # One repair has the least rating of the class `high`, and two are a ninth of the way to its greatest.
    assert values(outcome)["group_ranking"] == close(0.5 * 5e5 + 0.25 * (5e5 + 1e6 / 9))


@pytest.mark.parametrize(("effective", "stops"), [(99.9, True), (100, False)])
def test_fewer_than_100_effective_samples_stop_the_run(monkeypatch, effective, stops):
    monkeypatch.setattr(evaluate.Updated, "effective_samples", effective)
    with refused("effective samples") if stops else nullcontext():
        assert updated(final_age="1 yr").verdict == "passes"
