"""debris-fragility: the curves of Gonzalez Duenas, Bernier and Padgett (2019), designs, fits and screening."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from searoom.analyses.debris_fragility import design, evaluate, fitting
from searoom.analyses.debris_fragility.curves import Curves
from searoom.analyses.debris_fragility.details import Piece, Pieces, ReferencePoint, ScreenedStrike, Variance
from searoom.analyses.debris_fragility.settings import Design
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.subjects.debris.products import Release, Strikes
from tests.formulas.closed_forms import Phi, array, close
from tests.formulas.general.support import csv, refused, rng, said
from tests.formulas.kinds import evaluated, values

POINT = {"surge": "5.5 m", "mass": "14000 kg", "speed": "6 m/s", "configuration": 3}
P3 = -12.56 - 0.55 + 1.68 + 4.2


def fragility(route, tables=None, analyses=None, detailed=False, **settings):
    return evaluated("debris-fragility", {"route": route, **settings}, tables, analyses=analyses, detailed=detailed)


def test_the_published_curves_at_a_point():
    outcome = fragility("published", reference=POINT)
    logits = [1.78 - 0.385 + 1.82 + 0.51 + 0.036, -2.1 + 0.55 + 0.49 + 1.38 + 0.171, P3 + 0.69]
    assert list(values(outcome).values()) == close(expit(logits))
    assert all(result.headline for result in outcome.results.values())
    assert (len(outcome.warnings), "design" in outcome.unused) == (1, True)


def test_the_reference_point_is_by_default_the_middle_of_the_ranges():
    outcome = fragility("published", detailed=True)
    expected = {"surge": 5.5, "mass": 16_250, "speed": close(6.35), "configuration": "1"}
    assert outcome.read(ReferencePoint).values == expected
    assert said(outcome.assumptions, "of: surge, mass, speed, configuration.")


@pytest.mark.parametrize(
    ("changes", "extrapolated", "odd_speed"),
    [
        ({"mass": "2100 kg", "speed": "5.5 m/s"}, False, False),
        ({"mass": "30400 kg", "speed": "5.4 m/s"}, False, True),
        ({"mass": "2000 kg"}, True, False),
        ({"speed": "7.7 m/s"}, True, True),
    ],
)
def test_a_point_outside_the_published_runs(changes, extrapolated, odd_speed):
    warnings = fragility("published", reference=POINT | changes).warnings
    assert (said(warnings, "extrapolation"), said(warnings, "At this surge")) == (extrapolated, odd_speed)


def test_a_hypercube_has_one_run_in_each_stratum():
    points = design.hypercube(Design(), 12, rng())
    surge = points["surge"]
    speed = (points["speed"] - surge) / (np.sqrt(9.81 * surge) - surge)
    shares = [surge - 5, (points["mass"] - 2100) / 28_300, speed]
    assert (np.sort(np.floor(12 * np.array(shares))) == np.arange(12)).all()
    assert np.abs(np.corrcoef([*shares, points["configuration"].astype(int)]) - np.eye(4)).max() < 0.9
    assert sorted(points["configuration"]) == sorted("123" * 4)
    assert points.index.tolist() == list(range(1, 13))


def test_the_published_designs():
    outcome = fragility("design")
    assert values(outcome) == {"design_runs": 200, "factorial_runs": 108}
    points, cells = outcome.tables["design"], outcome.tables["factorial"]
    assert (points["split"] == "test").sum() == 40
    assert cells["run"].tolist() == list(range(1, 109))
    assert sorted(set(cells["configuration"])) == ["1", "2", "3"]
    assert sorted(set(cells["concrete_strength_MPa"])) == close([20.99, 25.29, 29.59])
    for column, digits in (("surge_m", 3), ("mass_kg", 0), ("speed_m_s", 3)):
        assert points[column].equals(points[column].round(digits))
        assert not points[column].equals(points[column].round(digits - 1))
    assert points.columns[:2].tolist() == ["run", "split"]
    assert sorted(set(cells["speed_m_s"])) == [5.54, 7.09, 7.37]


@pytest.mark.parametrize(
    ("ranges", "speeds"),
    [({"surge": ["1 m", "4 m"]}, [1, 3.632, 6.264]), ({"speed": ["2 m/s", "3 m/s"]}, [2, 2.5, 3])],
)
def test_a_stated_range_replaces_the_published_levels(ranges, speeds):
    assert sorted(set(fragility("design", design=ranges).tables["factorial"]["speed_m_s"])) == speeds


def logit(x, pile):
    return -3 + 0.5 * x + (pile == 2)


RUNS = [(x, pile, expit(logit(x, pile)), "test" if x == 9 else "train") for x in (1, 3, 5, 7, 9) for pile in (1.0, 2.0)]


def fitted(rows=RUNS, header="x_m,pile,p,split", **settings):
    given = {"predictors": {"x": "m", "pile": "category"}, "levels": {"broken": {"probability_column": "p"}}}
    return fragility("fit", {"runs": csv(header, *rows)}, runs="runs", **given | settings)


def test_a_fit_gives_back_the_curve_that_made_its_runs():
    outcome = fitted(reference={"others": {"x": "600 cm", "pile": "2"}})
    assert values(outcome) == {"exceedance.broken": close(expit(1), 1e-7), "test_error.broken": close(0, abs=1e-7)}
    table = outcome.tables["coefficients"]
    assert table["coefficient"].tolist() == close([-3, 0.5, 1], 1e-7)
    assert (table["per"].tolist(), table["category"].tolist()) == (["1", "m", "1"], ["", "", "2"])
    assert outcome.tables["runs"].columns.tolist() == ["split", "x_m", "pile", "computed broken", "fitted broken"]
    assert not said(outcome.assumptions, "middle of the range")
    # The middle is that of the training runs, which end at 7 m.
    assert values(fitted())["exceedance.broken"] == close(expit(-1), 1e-7)


@pytest.mark.parametrize("columns", [True, False])
def test_a_run_passes_a_lognormal_capacity(columns):
    rows = [(x, demand, 200, 0.5) for x, demand in enumerate((100, 150, 200, 300, 400), start=1)]
    level = {"median_column": "c", "log_sd_column": "s"} if columns else {"median": "200 kN", "log_sd": 0.5}
    outcome = fitted(rows, "x_m,shear_demand_kN,c_kN,s", predictors={"x": "m"}, levels={"broken": level}, detailed=True)
    table = outcome.tables["runs"]
    assert table["shear_demand_kN"].tolist() == close([row[1] for row in rows])
    assert table["computed broken"].tolist() == close([Phi(2 * math.log(row[1] / 200)) for row in rows])
    assert (table["split"] == "test").sum() == 1
    assert outcome.warnings[-1] == "There are too few runs for an analysis of variance."


def runs_of(columns, predictors, tested=0):
    points = pd.DataFrame(columns)
    passed = pd.DataFrame({"a": np.linspace(0.2, 0.7, len(points))})
    return fitting.Runs(points, predictors, None, passed, np.arange(len(points)) >= len(points) - tested)


@pytest.mark.parametrize(("count", "warned"), [(19, True), (20, False)])
def test_ten_runs_are_wanted_for_each_coefficient(count, warned):
    notes = Notes()
    fitting.fit_curves(runs_of({"x": np.arange(float(count))}, {"x": "m"}), notes)
    assert said(notes.warnings, "are few for 2 coefficients") == warned


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"x": [1.0, 2, 3]}, "2 training runs cannot fix 2"),
        ({"x": [1.0, 1, 1, 2]}, "one value in every training run"),
        ({"x": [1.0, 2, 4, 5, 6], "y": [3.0, 5, 9, 11, 0]}, "predictors.y.*linear function"),
        ({"pile": list("ababc")}, "'c' in test runs only"),
    ],
)
def test_runs_that_cannot_be_fitted(columns, cause):
    with refused(cause):
        predictors = {name: "category" if name == "pile" else "m" for name in columns}
        fitting.fit_curves(runs_of(columns, predictors, 1), Notes())


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        ([*RUNS, (2, 1, 0.3, "")], {}, ":12.*mark every run"),
        ([(x, pile, 1, split) for x, pile, _, split in RUNS], {}, "every probability is about 1"),
        ([*RUNS, (2, 1, 1.01, "test")], {}, ":12"),
        (RUNS, {"reference": {"others": {"pile": "3"}}}, "no run has '3'"),
        (RUNS, {"reference": {"mass": "3 kg"}}, "is not a predictor"),
    ],
)
def test_bad_runs_and_points_are_named(rows, settings, cause):
    with refused(cause):
        fitted(rows, **settings)


def test_the_quality_of_a_fit():
    theirs, ours = array(0.52, 0.9, 0.5, 0.7, 0.1, 0.52), array(0.52, 0.5, 0.5, 0.4, 0.5, 0.52)
    runs = fitting.Runs(pd.DataFrame(index=range(6)), {}, None, pd.DataFrame({"a": theirs}), np.arange(6) > 2)
    quality = fitting._test(runs, pd.DataFrame({"a": ours}))[1]
    expected = [[3, math.sqrt(0.16 / 3), 2 / 3, 2 / 3], [3, math.sqrt(0.25 / 3), 2 / 3, 2 / 3]]
    assert quality.iloc[:, 2:].to_numpy(float) == close(expected)


@pytest.mark.parametrize(("distinct", "freedom", "groups"), [(6, 5, 6), (7, 1, 5)])
def test_up_to_six_values_make_a_factor(distinct, freedom, groups):
    x, outcome = np.repeat(np.arange(float(distinct)), 2), Outcome()
    points = pd.DataFrame({"x": x, "pile": list("ab" * distinct), "same": 3.0})
    fitting.analyse_variance(points, 10 * x + np.tile([0, 4], distinct) + np.sin(np.arange(len(x))) / 1e3, outcome)
    assert outcome.tables["anova"]["degrees_of_freedom"].tolist() == [freedom, 1]
    found = outcome.read(Variance)
    assert (found.degrees_of_freedom, len(found.effects["x"].values)) == (len(x) - freedom - 2, groups)
    assert found.effects["x"].mean_demands == close(10 * np.array(found.effects["x"].values) + 2, 1e-3)


def test_sections_follow_the_two_strongest_predictors():
    def curves(gap):
        def predict(points):
            chance = (0.1 * points["weak"] + 0.5 * points["strong"] + 0.2 * points["fair"]).to_numpy()
            return np.column_stack([chance, chance + gap])

        ranges = dict.fromkeys(("weak", "strong", "fair"), (0, 1))
        return Curves(["a", "b"], {}, ranges, {"pile": list("1234567")}, predict)

    point, notes = pd.DataFrame([{"weak": 1.0, "strong": 0.0, "fair": 0.0, "pile": "1"}]), Notes()
    found = evaluate._sections(curves(0), point, notes)
    assert (list(found.grids), list(found.lines["fair"]), notes.warnings) == (["strong", "fair"], list("123456"), [])
    assert found.surface[[0, 24, -25, -1], 0] == close([0.1, 0.6, 0.3, 0.8])
    evaluate._sections(curves(1e-3), point, notes)
    assert said(notes.warnings, "The curves cross")


# A cantilever that 7,500 kg strike 5 m up. Its stiffness is 3·E·I/a³, in series with the container's.
COLUMN = {"diameter": "1 m", "length": "8 m", "top": "free", "concrete_strength": "25 MPa"}
CONTAINER = {"stiffness": "40000 kN/m", "plan_area": "15 m2", "water_density": "1000 kg/m3"}
STRIKE = POINT | {"mass": "7500 kg", "configuration": 2}
SHEAR = 6 * math.sqrt(7500 / (1 / 4e7 + 125 / (3 * 23.5e9 * math.pi / 64)))


def screened(tables=None, **settings):
    given = {"column": COLUMN, "container": CONTAINER, "reference": STRIKE}
    return fragility("screening", tables, **given | {"levels": {"a": {"median": "2000 kN", "log_sd": 0.3}}} | settings)


def test_the_screening_demand_of_a_cantilever():
    outcome = screened()
    assert values(outcome) == pytest.approx(
        {"exceedance.a": Phi(math.log(SHEAR / 2e6) / 0.3), "shear_demand": SHEAR / 1e3}
    )
    assert said(outcome.warnings, "overstates")
    capped = screened(container=CONTAINER | {"force_cap": "900 kN"})
    assert (values(capped)["shear_demand"], said(capped.warnings, "overstates")) == (900, False)


def test_a_capacity_as_a_multiple_of_the_static_strength():
    hoops = {"area": "2 cm2", "yield_strength": "400 MPa", "spacing": "0.2 m"}
    found = values(screened(column=COLUMN | {"hoops": hoops}, levels={"a": {"multiplier": 1.5, "log_sd": 0.3}}))
    # ACI 318-19: 0.17·√25 MPa on 0.8 m², and two legs of 80 kN at each of four hoops.
    assert found["static_strength"] == close(680 + 640)
    assert found["exceedance.a"] == close(Phi(math.log(SHEAR / 1980e3) / 0.3))


def calibration(*rows):
    return {"runs": csv("surge_m,mass_kg,speed_m_s,configuration,shear_demand_N", *rows)}


def test_calibration_scales_the_demand_and_adds_its_scatter():
    runs = calibration((5.5, 7500, 6, 3, 2 * SHEAR), (5.5, 7500, 6, 1, 0.5 * 8 * SHEAR))
    container = CONTAINER | {"configuration_factors": [0.5, 0.7, 1]}
    outcome = screened(runs, calibration="runs", container=container, design={"runs": 20}, detailed=True)
    log_sd, strike = math.hypot(0.3, math.log(4) / math.sqrt(2)), outcome.read(ScreenedStrike)
    assert values(outcome)["exceedance.a"] == close(Phi(math.log(2.8 * SHEAR / 2e6) / log_sd))
    assert (strike.scale, strike.configuration_factor, strike.contact_height) == close([4, 0.7, 5])
    assert outcome.read(ReferencePoint).medians == {"a": 2e6}
    assert set(outcome.tables["coefficients"]["predictor"]) == {"intercept", "surge", "mass", "speed", "configuration"}
    assert outcome.read(Variance).runs == 108


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mass": "2099 kg"}, "less than its tare"),
        ({"mass": "39000 kg"}, "sinks"),
        ({"surge": "0.5 m"}, "aground"),
        ({"surge": "8.5 m"}, "above the column's top"),
    ],
)
def test_an_impossible_strike(changes, cause):
    with refused(cause):
        screened(reference=STRIKE | changes)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ([], "two runs or more"),
        ([(5.5, 7500, 6, 4, 1e6)], ":3.*3 configurations"),
        ([(5.5, 2000, 6, 1, 1e6)], "2,000 kg"),
    ],
)
def test_a_calibration_that_cannot_serve(more, cause):
    with refused(cause):
        screened(calibration((5.5, 7500, 6, 1, 1e6), *more), calibration="runs")


def struck(counts=(2,)):
    outcome, counts = Outcome(), array(*counts)
    each = np.ones(len(counts))
    outcome.keep(Strikes("bridge", (-95, 29), [Release(0.1, counts)], 0.4 * each, {"east": 0.3 * each}))
    return {"impact": "strikes", "analyses": {"strikes": outcome}}


def test_the_yearly_rate_of_collapse():
    conditions = {name: POINT[name] for name in ("surge", "mass", "speed")}
    require = {"name": "collapse_frequency", "at_most": "1e-5 /yr"}
    outcome = fragility("published", pier="east", conditions=conditions, require=require, **struck())
    found, chance = values(outcome), expit(P3 + 0.23 * array(1, 2, 3)).mean()
    rate = 0.1 * (1 - (1 - 0.3 * chance) ** 2)
    assert [found[name] for name in ("strike_frequency", "frequency.P3", "collapse_frequency")] == close(
        [0.051, rate, rate], 1e-4
    )
    (risk,) = outcome.risks
    assert (risk.asset, risk.event, risk.limit_per_yr, risk.lon, risk.lat) == ("bridge", "collapse", 1e-5, -95, 29)
    assert (risk.frequency_per_yr, outcome.verdict) == (close(rate, 1e-4), "fails")
    assert outcome.read(Pieces).rows == [Piece(0.1, 2, 0.3)]
    assert said(outcome.assumptions, "the design is in configuration.")
    assert said(outcome.assumptions, "Each piece of an event")


@pytest.mark.parametrize(("outside", "warned"), [(0.095, False), (0.105, True)])
def test_a_tenth_of_strikes_may_lie_outside_the_curves(outside, warned):
    mass = {"distribution": "empirical", "values": ["3 t", "40 t"], "weights": [1 - outside, outside]}
    outcome = fragility("published", conditions={"mass": mass, "speed": "6 m/s"}, **struck([1]))
    assert said(outcome.warnings, "of strikes lie outside") == warned
    assert not said(outcome.assumptions, "Each piece of an event")


def test_strikes_are_spread_as_the_runs_are():
    require = {"name": "frequency.broken", "at_most": "0.5 /yr"}
    outcome = fitted(require=require, **struck([1]))
    (risk,) = outcome.risks
    assert (risk.event, risk.limit_per_yr) == ("passing broken", 0.5)
    assert risk.frequency_per_yr == close(0.04 * np.mean([row[2] for row in RUNS]), 1e-7)
    with refused("is not a pier"):
        fitted(pier="west", **struck())
    with refused("not a predictor of these curves"):
        fitted(conditions={"mass": "3 t"}, **struck())
