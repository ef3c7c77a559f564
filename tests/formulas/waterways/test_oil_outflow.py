"""The kind oil-outflow around a stand-in for the damage, whose averages are known; and its refit."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from searoom.analyses.oil_outflow.details import Refitted
from searoom.analyses.oil_outflow.evaluate import evaluate
from searoom.analyses.oil_outflow.fit import fit
from searoom.errors import InputError
from searoom.models.spills import fits, outflow, refit
from searoom.subjects.spills.products import Outflows
from tests.formulas.kinds import values
from tests.formulas.waterways.cases import KNOT, inputs_with, near, numbers, rows, says, settings_of

TANKER = {"layout": "DH150"}
COLLISION = {
    "accident": "collision",
    "ship": TANKER,
    "speed": "6 m/s",
    "other_speed": "3 m/s",
    "collision_angle": "90 deg",
}
COLLISION |= {"other": {"type": "ship", "length": "200 m", "beam": "39 m"}}
GROUNDING = {"accident": "grounding", "ship": TANKER, "speed": "6 m/s"}
TANKS = "x_m,y_m,length_m,width_m,capacity_m3,content\n0,0,{},20,1000,crude\n"
OWN = {"length": "100 m", "beam": "20 m", "draught": "8 m", "displacement": "9000 t", "tanks": "tanks"}


def damage(fit, position, rupture=0.8):
    """Nothing escapes at four places in ten, 20 m³ of crude at five, and 100 with 10 of diesel at the last."""
    oil = np.outer(position > 0.4, [20, 0, 0, 0]) + np.outer(position > 0.9, [80, 0, 0, 10])
    rupture = np.full(len(position), rupture * (1 if fit.pooled_hull else 0.5))
    return outflow.Spill((), [], 0, 0, (2 + position, 9 + position, position, 3 + position), rupture, oil)


@pytest.fixture
def run(monkeypatch):
    monkeypatch.setattr(outflow, "struck", lambda fit, *more: damage(fit, more[-2], 0.8 * (more[2] > 0)))
    monkeypatch.setattr(outflow, "grounded", lambda fit, *more: damage(fit, more[-2].offset))
    inputs = replace(inputs_with({"tanks": TANKS.format(100.04), "long": TANKS.format(100.054)}), detailed=False)
    return lambda usual, **written: evaluate(
        settings_of("oil-outflow", **{"scenarios": 4001} | usual | written), inputs
    )


def test_the_averages_of_a_collision(run):
    outcome = run(COLLISION, frequency="0.5 /yr")
    wanted = {
        "expected_outflow": 16.8,
        "rupture_probability": 0.8,
        "outflow_given_rupture": 21,
        "spill_probability": 0.48,
    }
    wanted |= {
        "persistent_outflow": 16,
        "non_persistent_outflow": 0.8,
        "outflow_p50": 0,
        "outflow_p95": 110,
        "outflow_p99": 110,
    }
    wanted |= {
        "damage_length": 7,
        "damage_width": 3,
        "expected_outflow_by_own_fit": 8.4,
        "spill_frequency": 0.24,
        "oil_outflow": 8.4,
    }
    assert values(outcome) == near(wanted) and outcome.results["damage_width"].label == "Mean penetration"
    assert (list(outcome.read(Outflows).volumes), outcome.read(Outflows).chances) == (
        [0, 20, 110],
        near([0.52, 0.4, 0.08]),
    )
    assert list(outcome.tables["oils"]["oil"]) == ["crude", "heavy fuel", "diesel"]
    assert (outcome.risks[0].asset, outcome.risks[0].hazard, outcome.warnings, outcome.unused) == (
        "analysis",
        "ship collision",
        [],
        ["rock"],
    )
    assert says(outcome.assumptions, "for the other ship: a displacement") and says(
        outcome.assumptions, "for the ship:", "bow"
    )
    assert not says(outcome.assumptions, "Only cargo") and says(outcome.assumptions, "to port")


def test_the_sampling_error_is_that_of_the_blocks_means(run, monkeypatch):
    monkeypatch.setattr(outflow, "struck", lambda fit, *more: damage(fit, np.repeat([0.1, 0.5, 0.5], 2000)))
    result = run(COLLISION).results["expected_outflow"]
    assert (result.value, result.standard_error) == near((32 / 3, 16 / 3))


def test_either_ship_is_struck_for_its_share_of_the_time(run):
    outcome = run(COLLISION, struck="either", fit="own", residuals=False, impact_point=0.5)
    found = values(outcome)
    assert [found[name] for name in ("struck_probability", "other_ship_outflow", "expected_outflow")] == near(
        [0.375, 5, 8]
    )
    assert "expected_outflow_by_own_fit" not in found and outcome.unused == ["rock", "scenarios"]
    assert says(outcome.warnings, "scatter") and not says(outcome.assumptions, "for the other ship: a displacement")
    assert rows(outcome.tables["oils"], "ship", "oil")[3:] == [
        ["the other ship", "heavy fuel"],
        ["the other ship", "diesel"],
    ]


def test_no_blow_is_no_rupture(run):
    outcome = run(COLLISION, speed="0 m/s")
    assert "outflow_given_rupture" in outcome.not_assessed and not outcome.warnings


def test_a_grounding_is_doubted_beyond_the_simulated_rocks_and_speeds(run):
    rock = {"depth": "17.2 m", "apex_angle": "15 deg", "tip_radius": "10 m"}
    outcome = run(GROUNDING, speed="20 kn", rock=rock, fuel=False)
    assert (outcome.warnings, outcome.unused) == ([], ["struck", "angle_zero"]) and not says(
        outcome.assumptions, "Assumed", "bow"
    )
    assert not run(
        GROUNDING, speed="0.1 m/s", rock={"depth": "0 m", "apex_angle": "50 deg", "tip_radius": "0 m"}, fuel=False
    ).warnings
    rock = {"depth": "17.3 m", "apex_angle": "51 deg", "tip_radius": "10.1 m", "offset": 0.2}
    outcome = run(GROUNDING, speed="20.1 kn", rock=rock, fuel=False)
    assert says(outcome.warnings, "speed, rock depth, apex angle and tip radius") and says(
        outcome.warnings, "ends short"
    )


def test_doubts_of_the_two_ships(run):
    assert [len(run(COLLISION, other_speed=speed).warnings) for speed in ("0 m/s", "20.1 kn")] == [0, 1]
    boat = {"type": "small-craft", "length": "50 m", "displacement": "400 t"}
    outcome = run(COLLISION, other=boat, struck="either")
    assert says(outcome.warnings, "fuel of the other ship") and says(
        outcome.warnings, "damage to the ship is overstated"
    )
    assert says(outcome.assumptions, "the other ship loses all") and len(outcome.warnings) == 2
    with pytest.raises(InputError, match="give the `diesel`"):
        run(GROUNDING, ship=boat)


def test_own_tanks_must_lie_within_the_hull(run):
    outcome = run(GROUNDING, ship=OWN | {"cargo_fill": 0}, fuel=False)
    assert says(outcome.warnings, "No oil is counted") and says(outcome.warnings, "(100 by 20 m)")
    with pytest.raises(InputError, match="past the ship's stern"):
        run(GROUNDING, ship=OWN | {"tanks": "long"})


def refitted(usual, columns, count=104, spilt=1000, undamaged=26, **more):
    """ln length is 2 or 3 ± 0.5 by one predictor, and ln width 0 or 1 ± 0.2. Larger holes leak more often."""
    index = np.arange(count + undamaged)
    level, sign, other = index % 2, index // 2 % 2 * 2 - 1, index // 4 % 2 * 2 - 1
    leaks = np.where(index // 8 % 13 < 3 + 7 * level, spilt, 0) * (index < count)
    frame = pd.DataFrame({name: np.take(pair, level) for name, pair in columns.items()})
    frame = frame.assign(damage_length_m=np.exp(2 + level + 0.5 * sign), outflow_m3=leaks)
    frame["damage_width_m"] = np.exp(level + 0.2 * other) * (index < count)
    more = {"scenarios": "rows", "ship": OWN, "length_terms": [[4, 1]], "width_terms": [[4, 1]]} | more
    inputs = inputs_with({"rows": frame.to_csv(index=False), "tanks": TANKS.format(100)})
    return fit(settings_of("oil-outflow", **usual, refit=more), inputs)


BLOWS = {
    "speed_kn": (4, 6),
    "other_speed_kn": (10, 10),
    "other_displacement_t": (1000, 3000),
    "bow_half_angle_deg": (17, 38),
}
BLOWS |= {"collision_angle_deg": (120, 120), "impact_point": (0.4, 0.8)}


@pytest.mark.parametrize(("spilt", "matched", "warnings"), [(1000, 1, 0), (1120, 0, 2)])
def test_a_refit_of_collisions(spilt, matched, warnings):
    outcome = refitted(COLLISION, BLOWS, spilt=spilt)
    wanted = {
        "length_r_squared": 0.5,
        "width_r_squared": 0.25 / 0.29,
        "undamaged_share": 0.2,
    }
    wanted |= {"outflows_matched": matched, "refit_outflow_ratio": 1000 / spilt}
    found = values(outcome)
    assert {name: found[name] for name in wanted} == near(wanted, 1e-4) and len(outcome.warnings) == warnings
    assert (found["length_held_back_error"], found["width_held_back_error"]) == near((0.5, 0.2), 0.05)
    terms = numbers(outcome.tables["refit_terms"], "predictor", "power", "coefficient")
    assert terms == near(np.array([[0, 0, 1], [4, 1, 2], [0, 0, -1], [4, 1, 2]]))
    knots = outcome.tables["refit_empirical"].groupby("predictor")["value"].agg(list)
    assert [*knots[1], *knots[2], *knots[3]] == near([5 * 75, 6 * 75, 5 * 81, 6 * 121, 0.1, 0.3])
    assert outcome.read(Refitted).ranges["speed"] == near((4 * KNOT, 6 * KNOT))
    view = outcome.working["refit_length"]
    assert (len(view), *view["residual"].iloc[[0, -1]]) == near((104, -0.5, 0.5)) and view[
        "quantile"
    ].is_monotonic_increasing


ROCKS = {
    "speed_kn": (4, 6),
    "rock_depth_m": (7.5, 8 - 0.5 * math.e),
    "apex_angle_deg": (20, 20),
    "tip_radius_m": (1, 2),
    "offset": (0, 0),
}


def test_a_refit_of_groundings():
    outcome = refitted(GROUNDING, ROCKS, undamaged=0)
    slope = 2 * math.log(10 / 3)
    assert list(outcome.tables["refit_logistic"]["coefficient"]) == near([slope * (math.log(2) - 0.5), slope], 1e-4)
    assert values(outcome)["rupture_correlation"] == near(7 / 13, 1e-4)
    assert list(outcome.working["refit_rupture"]["fitted"]) == near([3 / 13] * 5 + [10 / 13] * 5, 1e-4)
    assert outcome.read(Refitted).model["placement"] == (0, 0)
    assert rows(outcome.tables["refit_predictors"], "predictor", "transform")[0] == [1, "empirical"]


@pytest.mark.parametrize(
    ("usual", "columns", "more", "cause"),
    [
        (COLLISION, BLOWS, {"count": 99}, "only 99 scenarios"),
        (COLLISION, BLOWS, {"count": 100, "length_terms": [[5, 1]]}, "beyond the 4"),
        (COLLISION, BLOWS | {"angle_deg": (9, 9)}, {}, "needs one of the columns"),
        (GROUNDING, ROCKS | {"rock_depth_m": (8, 7)}, {}, "by different amounts"),
    ],
)
def test_scenarios_that_cannot_be_fitted_are_refused(usual, columns, more, cause):
    with pytest.raises(InputError, match=cause):
        refitted(usual, columns, **more)


@pytest.mark.parametrize(("length", "overrun"), [(39, True), (40, False)])
def test_a_ship_no_longer_than_the_other_is_broad_is_overrun(run, length, overrun):
    outcome = run(COLLISION, ship={"length": f"{length} m"})
    assert (says(outcome.assumptions, "loses all"), says(outcome.warnings, "extrapolation")) == (overrun, not overrun)


@pytest.mark.parametrize(("share", "held"), [(0.25, 26), (0.5, 52)])
def test_the_stated_share_of_the_rows_is_held_back(monkeypatch, share, held):
    sizes, fit_extent = [], refit.fit_extent
    monkeypatch.setattr(refit, "fit_residuals", lambda *_: fits.Trapezoid(-3, -1, 1, 3, 2, 2))
    monkeypatch.setattr(
        refit, "fit_extent", lambda x, logs, *more: sizes.append(len(logs)) or fit_extent(x, logs, *more)
    )
    outcome = refitted(GROUNDING, ROCKS, undamaged=0, held_back=share)
    assert sizes == [104, 104 - held] * 2
    assert outcome.working["refit_width"]["quantile"].iloc[[51, 52]].tolist() == near([-2 / 104, 2 / 104])
