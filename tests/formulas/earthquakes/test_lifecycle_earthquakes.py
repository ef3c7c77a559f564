"""The earthquakes of multi-hazard-lifecycle, against integrals of their definitions."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from searoom.analyses.multi_hazard_lifecycle.details import Discounting, Losses, Renewal, SeismicDamage
from searoom.evaluation.loss_basis import LossBasis
from searoom.models.seismic import campbell_bozorgnia
from tests.formulas.closed_forms import Phi, array, close, phi
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import CURVES, LOSSES, MEDIANS, assert_warns, chances, refused, rows, says
from tests.formulas.kinds import evaluated, values

BASE = cases.ONE_BRIDGE | {"age": "10 yr", "horizon": "30 yr", "discount_rate": 0.05}
SHAKEN = {"fragility": {"curves": CURVES}}
# 900 km² rupture, and slip 2.8 m once in 200 years.
FAULT = {"length": "100 km", "width": "10 km", "seismogenic_share": 0.9, "slip_rate": "14 mm/yr"}
MAGNITUDE = 3.09 + 4 / 3 * math.log10(900)


def run(given=None, **written):
    return evaluated("multi-hazard-lifecycle", BASE | written, **given or {})


def present(loss_at, years=30, rate=0.05):
    return quad(lambda time: loss_at(time) * math.exp(-rate * time), 0, years)[0]


def stated(constant, linear=0, quadratic=0):
    return {"constant": f"{constant} USD", "linear": f"{linear} USD/yr", "quadratic": f"{quadratic} USD/yr2"}


def test_a_stated_loss_at_a_stated_rate():
    def loss(time):
        return 1000 + 20 * (10 + time) + 3 * (10 + time) ** 2

    outcome = run(earthquake={"rate": "0.01 /yr", "loss": stated(1000, 20, 3)})
    expected = dict.fromkeys(("lifecycle_loss", "earthquake_lifecycle_loss"), 0.01 * present(loss))
    expected |= dict.fromkeys(("annual_loss", "earthquake_annual_loss"), 36)
    expected |= {"earthquake_lifecycle_loss.no_ageing": 15 * (1 - math.exp(-1.5)) / 0.05, "earthquake_loss": 1500}
    expected |= {"earthquake_rate": 0.01, "earthquake_probability": 1 - math.exp(-0.3)}
    assert values(outcome) == pytest.approx(expected, 2e-5)
    assert set(outcome.not_assessed) == {"collapse_frequency", "earthquake_collapse_frequency"}
    growth = rows(outcome.tables["earthquake_by_horizon"], "horizon_yr", "loss_USD")
    assert growth[74] == close([15, 0.01 * present(loss, 15)], 2e-5)
    discounting = outcome.read(Discounting)
    assert discounting.rates == close(np.arange(17) * 0.005)
    assert discounting.losses[[0, 16]] == close([1080, 0.01 * present(loss, rate=0.08)], 2e-5)
    assert discounting.event_loss == close(present(loss), 2e-5)
    assert not says(outcome.assumptions, "independent")
    assert {"costs", "climate", "samples", "earthquake.vs30"} <= set(outcome.unused)


def test_a_stated_loss_may_fall_to_zero_and_no_further():
    assert values(run(earthquake={"rate": "1 /yr", "loss": stated(40, -1)}))["annual_loss"] == close(15)
    with refused("negative at the age of 39.2 years"):
        run(earthquake={"rate": "1 /yr", "loss": stated(39, -1)})


def survival(years):
    return Phi(-math.log(years / 200) / 0.6)


def test_an_overdue_fault_and_an_ageing_bridge():
    def states(time):
        return chances(0.2, array(*MEDIANS) * (0.9 - time / 100))

    outcome = run(
        earthquake={"fault": FAULT | {"elapsed": "150 yr"}, "pga": "0.2 g"},
        fragility={"curves": CURVES, "ageing": {"rate": 0.01, "exponent": 1, "oldest": "40 yr"}},
        recovery={"covs": [0] * 4, "horizon": "200 d"},
        require={"name": "collapse_frequency", "at_most": "1 /yr"},
        position=[-100, 40],
    )
    rate, long_run = math.log(survival(150) / survival(180)) / 30, math.exp(-0.18) / 200
    ageing, held = present(lambda time: states(time) @ LOSSES), present(lambda _: states(0) @ LOSSES)
    mean = np.array([present(lambda time, n=n: states(time)[n], rate=0) / 30 for n in range(5)])
    expected = {"lifecycle_loss": rate * ageing, "lifecycle_loss.no_ageing": rate * held}
    expected |= {"lifecycle_loss.long_run": long_run * ageing, "lifecycle_loss.long_run_no_ageing": long_run * held}
    expected |= {"annual_loss": rate * mean @ LOSSES, "collapse_frequency": rate * mean[4], "rate": rate}
    expected |= {"loss": states(0) @ LOSSES, "intensity": 0.2, "probability": 1 - survival(180) / survival(150)}
    expected |= {"resilience": 1 - states(0) @ [0, 0.4, 5, 40, 100] / 200}
    found = values(outcome)
    assert {name: found[f"earthquake_{name}"] for name in expected} == pytest.approx(expected, 2e-5)
    assert [found[name] for name in ("magnitude", "median_recurrence", "long_run_rate")] == close(
        [MAGNITUDE, 200, long_run]
    )
    assert_warns(outcome)
    growth = outcome.tables["earthquake_by_horizon"]["no_ageing_USD"][74]
    assert growth == close(
        math.log(survival(150) / survival(165)) / 15 * present(lambda _: found["earthquake_loss"], 15)
    )
    damage = outcome.read(SeismicDamage)
    assert {age: curves.medians[0] for age, curves in damage.fragilities.items()} == pytest.approx(
        {"10 years": 0.09, "25 years": 0.075, "40 years": 0.06}
    )
    assert np.array([damage.chances, damage.rates / rate]) == close([states(0)] * 2)
    renewal = outcome.read(Renewal)
    assert renewal.elapsed == close(np.arange(1, 241) * 2.5)
    assert (renewal.density[79], renewal.loss[59]) == close([phi(0) / 120, rate * ageing], 2e-5)
    assert outcome.read(Losses).by_item["earthquake"]["life_cost"] == close(3e6 * rate * mean[4], 2e-5)
    (risk,) = outcome.risks
    assert (risk.asset, risk.limit_per_yr, risk.lon, risk.lat, len(risk.loss_items)) == ("analysis", 1, -100, 40, 5)
    assert (risk.frequency_per_yr, risk.loss_usd_per_yr) == (found["collapse_frequency"], found["annual_loss"])
    assert sum(outcome.read(LossBasis).of_collapse.values()) == close(LOSSES[4])


def test_the_chart_of_renewal_reaches_past_the_horizon():
    outcome = run(earthquake={"fault": FAULT | {"elapsed": "970 yr"}, "loss": stated(1)})
    assert outcome.read(Renewal).elapsed[-1] == close(1200)


def test_no_shaking_is_no_loss():
    outcome = run(earthquake={"rate": "1 /yr", "pga": "0 g"}, **SHAKEN)
    assert (values(outcome)["annual_loss"], list(outcome.read(SeismicDamage).fragilities)) == (0, ["10 years"])


def test_the_magnitude_is_a_normal_with_an_sd_of_0_12_cut_at_two_of_them():
    strong = f"{campbell_bozorgnia.median(MAGNITUDE + 0.12, 60_000, 760)} g"
    curves = CURVES | {"medians": [strong] * 4, "dispersion": 1e-4}
    found = values(run(earthquake={"fault": FAULT, "distance": "60 km"}, fragility={"curves": curves}))
    assert found["collapse_frequency"] / found["long_run_rate"] == close((Phi(2) - Phi(1)) / (2 * Phi(2) - 1), 0.01)
    assert "earthquake_lifecycle_loss.long_run" not in found
    scattered = values(run(earthquake={"fault": FAULT, "distance": "60 km", "shaking_scatter": True}, **SHAKEN))
    assert scattered["earthquake_intensity"] / found["earthquake_intensity"] == close(math.exp(0.526**2 / 2), 1e-3)


def on_curve(levels, rates, tables=None, **written):
    given = {"analyses": {"h": cases.official_hazard(levels, rates)}, "tables": tables}
    return run(given, **SHAKEN | {"hazard": "h", "site": "Curve 0"} | written)


def test_a_whole_hazard_curve():
    outcome, rates = on_curve(*cases.power_law(count=41)), cases.power_law_rates()
    found = values(outcome)
    assert (found["collapse_frequency"], found["annual_loss"]) == close([rates[3], rates @ LOSSES[1:]], 1e-3)
    assert found["lifecycle_loss"] == close(found["annual_loss"] * (1 - math.exp(-1.5)) / 0.05)
    assert outcome.tables["earthquake_by_age"].iloc[-1].tolist() == close([40, rates[3], rates @ LOSSES[1:]], 1e-3)
    assert "recovery" in outcome.unused
    assert_warns(outcome)


@pytest.mark.parametrize(
    ("first", "last", "warnings"),
    [(0.019, 2.1, []), (0.021, 2.1, ["starts at about 0.022 g"]), (0.019, 1.8, ["ends at 1.8 g"])],
)
def test_a_curve_that_starts_too_high_or_ends_too_low(first, last, warnings):
    # Damage has a chance of 1 % at 0.02 g, and collapse one of 90 % at 1.94 g.
    assert_warns(on_curve(*cases.power_law(first, last, 10)), *warnings)


def test_a_curve_may_end_where_it_no_longer_matters():
    assert_warns(on_curve([0.001, 0.5, 1], [1, 0.01, 1e-9]))
    outcome = on_curve([0.001, 1], [0, 0])
    assert values(outcome)["annual_loss"] == 0
    assert_warns(outcome, "by 0.001 g")


def test_fitted_demands_must_reach_the_horizon_and_the_shaking_that_matters():
    lines = [f"{age},{pga},{5 * pga}" for age in (0, 39) for pga in (0.05, 0.1, 0.2)]
    tables = {"runs": "\n".join(["age_yr,pga_g,ductility", *lines])}
    with refused("horizon: ends at an age of 40 years, but .* up to 39"):
        run({"tables": tables}, earthquake={"rate": "1 /yr", "pga": "0.1 g"}, demands="runs")
    tables = {"runs": "pga_g,ductility\n0.05,0.25\n0.1,0.5\n0.2,1"}
    outcome = on_curve(*cases.power_law(count=41), tables, demands="runs", fragility={})
    # Φ(ln x/0.25)/x² is greatest at 1.14 g.
    assert_warns(outcome, "The PGA of 1.13 g is outside")
