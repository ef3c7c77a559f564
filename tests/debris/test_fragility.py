import io
import math

import numpy as np
import pandas as pd
import pytest

from searoom.errors import InputError
from searoom.models.debris.column import ElasticColumn, static_shear_strength
from searoom.validation.cases.debris import CHANNEL, REFERENCE, SCREENING
from tests.conftest import ROOT

RUNS = (ROOT / "data/raw/debris-fragility/runs.csv").read_text()
NUMERIC = {"surge": "m", "mass": "kg", "speed": "m/s", "configuration": "1"}


def fitted(run_study, table=RUNS, report=False, **changes):
    analysis = {"kind": "debris-fragility", "route": "fit", "runs": "runs", "levels": {"P2": SCREENING["levels"]["P2"]}}
    study = {"sources": {"runs": {"kind": "table", "path": "runs.csv"}}, "analyses": {"column": analysis | changes}}
    return run_study(study, {"runs.csv": table}, report=report)


def test_the_example_holds_the_published_curves_and_their_rates(example):
    built = example("debris-fragility")
    assert [built.value(f"exceedance.P{n}", "published") for n in (1, 2)] == pytest.approx([0.97792, 0.63911], abs=1e-5)
    strikes = built.value("overlap.container", "strikes") / 80
    rates = [built.value(f"frequency.P{n}", "published") / strikes for n in (1, 2, 3)]
    assert rates == pytest.approx([0.973, 0.644, 0.0034], rel=0.015)


def test_the_fit_gives_the_recomputed_coefficients_and_errors(run_study):
    built = fitted(run_study, predictors=NUMERIC)
    table = built.table("coefficients")
    assert table["coefficient"].tolist() == pytest.approx([-2.2539, -1.1579, 0.00021777, 0.67316, 0.47055], rel=1e-3)
    assert table["standard_error"].tolist() == pytest.approx([0.3827, 0.08705, 3.916e-6, 0.04010, 0.02468], rel=0.01)
    assert built.value("test_error.P2") == pytest.approx(0.0436, rel=0.01)


def test_a_design_goes_out_and_comes_back(run_study):
    design = run_study({"analyses": {"plan": {"kind": "debris-fragility", "route": "design"}}}).table("design")
    assert (np.bincount(((design["mass_kg"] - 2100) / 28300.01 * 10).astype(int)) == 20).all()
    assert design["speed_m_s"].between(design["surge_m"] - 1e-3, np.sqrt(9.81 * design["surge_m"]) + 1e-3).all()
    with pytest.raises(InputError, match=r"runs\.csv:2"):
        fitted(run_study, design.to_csv(index=False))
    design["failed"] = 1 / (1 + np.exp(3 - 2e-4 * design["mass_kg"]))
    levels = {"worst": {"probability_column": "failed"}}
    built = fitted(run_study, design.to_csv(index=False), True, levels=levels, reference={"mass": "40 t"})
    assert built.value("exceedance.worst") == pytest.approx(1 / (1 + math.exp(-5)))
    assert any("extrapolation" in warning for warning in built.analysis()["warnings"])


@pytest.mark.parametrize(
    ("change", "settings", "cause"),
    [
        (lambda runs: runs.assign(surge_m=5.0), {}, "predictors.surge: has one value"),
        (lambda runs: runs.assign(velocity_m_per_s=2 * runs["surge_m"]), {}, "predictors.speed: is a linear function"),
        (lambda runs: runs.head(4), {}, "cannot fix"),
        (lambda runs: runs.assign(shear_demand_kN=-1), {}, "runs.csv:2"),
        (
            lambda runs: runs.assign(out=(runs["mass_kg"] > 15000) * 1),
            {"levels": {"x": {"probability_column": "out"}}},
            "separate",
        ),
        (lambda runs: runs, {"levels": {"x": {"median": "1 kN", "log_sd": 0.1}}}, "not identified"),
    ],
)
def test_a_table_that_cannot_be_fitted_is_refused(run_study, change, settings, cause):
    with pytest.raises(InputError, match=cause):
        fitted(run_study, change(pd.read_csv(io.StringIO(RUNS))).to_csv(index=False), **settings)


@pytest.mark.parametrize(
    ("top", "stiffness", "share"), [("fixed", 192, 1 / 2), ("pinned", 768 / 7, 11 / 16), ("free", 24, 1)]
)
def test_a_load_at_mid_height_gives_the_textbook_beam(top, stiffness, share):
    impact = ElasticColumn(1, 10, top, 1e7, 1000, 1, 1000).strike(6, 1000, 1, 25e6, 1)
    assert impact.column_stiffness == pytest.approx(stiffness * 23.5e9 * math.pi / 64 / 1000)
    assert impact.base_share == pytest.approx(share)


def test_static_strength_follows_the_aci_expression():
    expected = (0.17 * 5 + 1e6 / (6 * math.pi * 250_000)) * 0.8e6 + 2 * 200 * 420 * 800 / 150
    assert static_shear_strength(1, 25e6, 1e6, 200 * 420, 0.15) == pytest.approx(expected)


def test_calibration_scales_the_demand_and_chains_to_a_pier(run_study):
    runs = "surge_m,mass_kg,speed_m_s,configuration,shear_demand_kN\n5.5,14000,6.35,3,1000\n5.5,14000,6.35,3,4000\n"
    column = SCREENING | {"kind": "debris-fragility", "reference": REFERENCE, "calibration": "runs", "impact": "site"}
    column |= {
        "pier": "middle",
        "conditions": {"surge": "5.5 m", "mass": "14 t"},
        "collapse_level": "P3",
        "require": {"name": "collapse_frequency", "at_most": "1e-4 /yr"},
    }
    study = {
        "sources": {"runs": {"kind": "table", "path": "runs.csv"}},
        "analyses": {"column": column, "site": CHANNEL},
    }
    built = run_study(study, {"runs.csv": runs})
    assert built.value("shear_demand") == pytest.approx(2000)
    assert built.value("strike_frequency") == pytest.approx(0.329157 / 80, rel=1e-5)
