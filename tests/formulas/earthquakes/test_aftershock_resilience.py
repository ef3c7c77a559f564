"""aftershock-resilience with repairs that end in one step, so that every time and loss has a closed form."""

import math

import numpy as np
import pytest

from searoom.analyses.aftershock_resilience import scenario
from searoom.analyses.aftershock_resilience.details import Charts, FittedRatios, RatioLine, Worked
from searoom.analyses.aftershock_resilience.fit import fit
from searoom.analyses.aftershock_resilience.settings import Settings
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.evaluation.sampling import Sampler
from searoom.models.seismic import campbell_bozorgnia
from searoom.subjects.bridges.settings import Structure
from tests.formulas.closed_forms import array, close, normal_quantile
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import CURVES, ONE_BRIDGE, assert_warns, chances, made, rows, says, uniform
from tests.formulas.kinds import evaluated, values

BASE = ONE_BRIDGE | {"mainshock": {"pga": "0.3 g"}, "aftershock": {"pga": "0.27 g"}, "fragility": {"curves": CURVES}}
BASE |= {"recovery": {"covs": [0] * 4, "wait": "5 d", "horizon": "200 d"}, "cost_scatter": {}, "samples": 100}
OPEN, DAYS, CARRIED = array(1, 0.8, 0.5, 0.2, 0), array(0, 7, 15, 55, 105), array(1, 0.75, 0.5, 0.25, 0)


def run(detailed=False, **written):
    return evaluated("aftershock-resilience", BASE | written, detailed=detailed)


def one_day(carried):
    """The vehicle km and hours of one day at each level of service."""
    return 8000 * (1 - carried), 2000 * (0.1 * (1 - carried) + 0.05 * carried * (carried < 1))


def expected_results(state):
    km, hours = (state @ (DAYS * each) for each in one_day(CARRIED))
    area, deaths = state @ cases.AREAS, state @ cases.DEATHS
    found = {"resilience": 1 - state @ (DAYS * (1 - OPEN)) / 200, "functionality": state @ OPEN}
    found |= {"repair_cost": 1000 * area, "running_cost": 0.3 * km, "time_cost": 30 * hours, "life_cost": 1e6 * deaths}
    found |= {"indirect_loss": 0.3 * km + 30 * hours, "co2_cost": 5 * area + 0.015 * km}
    found |= {"closed_days": state @ (DAYS * (1 - CARRIED)), "collapse_probability": state[4]}
    return found | dict.fromkeys(("loss", "expected_loss_p95"), cases.loss_of(area, km, hours, deaths))


def test_both_sequences_with_the_published_demand_ratio():
    outcome = run(detailed=True, require={"name": "resilience_with_aftershock", "at_least": 0.99})
    alone, both = chances(0.3), chances(0.3 * 1.12)
    expected = expected_results(alone) | {f"{name}_with_aftershock": x for name, x in expected_results(both).items()}
    expected |= {"mainshock_intensity": 0.3, "intensity_ratio": 0.9, "demand_ratio": 1.12}
    assert values(outcome) == pytest.approx(expected)
    assert outcome.verdict == "fails"
    assert_warns(outcome)
    states = [alone, both, OPEN, [0, 2, 10, 50, 100], 1 - DAYS * (1 - OPEN) / 200, DAYS * (1 - CARRIED)]
    assert close(states) == outcome.tables["states"].iloc[:, 1:].to_numpy().T

    worked, charts = outcome.read(Worked), outcome.read(Charts)
    assert (worked.shaking, worked.shaking_varies, worked.closed_day) == close([0.3, False, 8400])
    of_collapse = expected_results(array(0, 0, 0, 0, 1))
    assert worked.of_collapse == pytest.approx({name: of_collapse[name] for name in worked.of_collapse})
    assert {ratio: curves.medians[0] for ratio, curves in charts.fragilities.items()} == pytest.approx(
        {"0.8": 0.1 / 1.09, "1": 0.1 / 1.15}
    )
    assert charts.spreads["mainshock"].indirect == close([expected["indirect_loss"]] * 200)

    table = outcome.tables["recovery"].query("sequence == 'mainshock'")
    assert table["time_d"].iloc[[0, 50, 200]].tolist() == close([0, 25, 200])
    # After 25 days only major and complete damage are not repaired.
    levels = array(alone[:3].sum(), 0, 0, *alone[3:])
    daily = [levels @ (array(0.3, 30) @ one_day(array(1, 1, 1, emergency, 0))) for emergency in (0.25, 0.35, 0.15)]
    assert table.iloc[50, 2:].tolist() == close([levels @ [1, 0, 0, 0.2, 0], 0, *levels, *daily], abs=1e-9)
    more = alone @ (array(0.3, 30) @ one_day(array(1, 0.85, 0.5, 0.35, 0)))
    assert table["loss_with_more_capacity_USD_per_d"].iloc[0] == close(more)


def test_a_demand_ratio_acts_on_the_intensity_through_the_slope_of_the_demand():
    demand = {"multiplier": 20, "slope": 2, "dispersion": 0.3}
    fragility = {"demand": demand, "capacity_dispersion": 0.4, "modelling_dispersion": 0}
    outcome = run(fragility=fragility, demand_ratio={"slope": 2, "intercept": 0})
    ductility = 20 * 0.3**2 * 1.8
    assert values(outcome)["collapse_probability_with_aftershock"] == close(chances(ductility, [4.76], 0.5)[1])
    assert not says(outcome.assumptions, "no demand model")


def test_plain_curves_and_sampled_times_and_prices():
    recovery = BASE["recovery"] | {"form": "plain", "wait": "0 d", "times": ["1 d"] * 3 + [uniform("20 d", "60 d")]}
    shocks = {"mainshock": {"pga": uniform("9 g", "10 g")}, "aftershock": {"intensity_ratio": 0.25}}
    outcome = run(True, recovery=recovery, **shocks, samples=200)
    found = values(outcome)
    assert (found["closed_days"], found["resilience"], found["demand_ratio"]) == close([40, 0.8, 1], 2e-3)
    assert outcome.tables["states"]["equivalent_closure_d"].tolist() == close([0, 1, 1, 1, 40], 1e-3)
    assert outcome.read(Worked).shaking_varies
    assert "damage.downtime" in outcome.unused
    found = values(run(mainshock={"pga": "10 g"}, cost_scatter={"rebuild_cost": 0.5}, samples=2000))
    above = 5e5 * (cases.lognormal_quantile(0.5, normal_quantile(0.95)) - 1)
    assert found["expected_loss_p95"] - found["loss"] == close(above, 0.01)


@pytest.mark.parametrize(("aftershock", "warnings"), [("0.5 g", ["with no mainshock"]), ("0 g", [])])
def test_an_aftershock_with_no_mainshock(aftershock, warnings):
    outcome = run(mainshock={"pga": "0 g"}, aftershock={"pga": aftershock})
    assert (values(outcome)["loss_with_aftershock"], values(outcome)["intensity_ratio"]) == (0, 0)
    assert_warns(outcome, *warnings)


def test_shaking_from_magnitudes():
    shocks = {
        "mainshock": {"magnitude": 7, "distance": "8 km"},
        "aftershock": {"magnitude_drop": 1.5, "distance": "3 km"},
    }
    medians = [campbell_bozorgnia.median(*shock, 760) for shock in ((7, 8000), (5.5, 3000))]
    for scatter in (False, True):
        settings, notes = made(Settings, **BASE | shocks, shaking_scatter=scatter), Notes()
        logs = np.log(scenario.shaking(settings, None, Sampler(cases.inputs_of(), notes, 1000), notes))
        assert logs.mean(axis=1) == close(np.log(medians), abs=0.002)
        assert logs.std(axis=1) == close([0.526 * scatter] * 2, abs=0.005)
        assert notes.unused == []


@pytest.mark.parametrize(
    ("intercept", "ratios", "warnings", "assumed"),
    [
        (0.495, [1.5], [], False),
        (0.5049, [1.6] + [1] * 99, [], True),
        (0.49, [1.6] + [1] * 98, ["0.99 at ρ = 0.5", "In 1.01 % of the samples"], False),
        (0.51, [1], ["jumps from 1 to 1.01"], False),
    ],
)
def test_a_demand_ratio_that_does_not_start_from_one_or_is_extended(intercept, ratios, warnings, assumed):
    settings = made(Settings, **BASE, demand_ratio={"slope": 1, "intercept": intercept})
    notes = Notes()
    assert scenario.ratio_line(settings, array(*ratios), Outcome(), notes) == RatioLine(1, intercept)
    assert says(notes.assumptions, "its line is extended") == assumed
    assert_warns(notes, *warnings)


def test_a_linear_oscillators_peak_is_that_of_the_stronger_shock():
    conditions = [{}, {"age": "9 yr"}]
    oscillator = cases.SPRING | {"records": "r", "pgas": ["0.2 g", "0.5 g"], "conditions": conditions}
    records = cases.steady_records(1.0, -3.0, 2.0)
    outcome = fit(made(Structure, oscillator=oscillator), cases.inputs_of(datasets={"r": records}))
    table, ratios = outcome.tables["sequences"], [0.7, 0.9, 1.1, 1.3, 1.5]
    assert table[["mainshock", "aftershock"]][:3].sum(axis=1).tolist() == [
        f"Step ({first})Step ({second})" for first, second in ((1, 2), (2, 3), (3, 1))
    ]
    expected = [(pga, way, ratio, max(ratio, 1)) for way in (1, -1) for ratio in ratios for pga in (0.2, 0.5)]
    assert rows(table, "pga_g", "direction", "intensity_ratio", "demand_ratio")[::3] == close(expected, 0.005)
    # Least squares through (0.5, 1): Σ(ρ − 0.5)(DR − 1) = 0.8, and Σ(ρ − 0.5)² = 2.2.
    fitted = outcome.read(FittedRatios)
    assert fitted.demand_ratios == close([1, 1, 1.1, 1.3, 1.5], 0.002)
    assert (fitted.line.slope, fitted.line.intercept) == close([0.8 / 2.2, 1 - 0.4 / 2.2], 0.005)
    settings = made(Settings, **BASE | {"fragility": {}, "oscillator": oscillator})
    assert scenario.ratio_line(settings, array(1), outcome, Notes()) == fitted.line
    assert math.isclose(fitted.line.slope * 0.5 + fitted.line.intercept, 1)
