"""bridge-sustainability on a bridge with round prices, and on a worked case with the tables of Dong (2016)."""

import numpy as np
import pytest

from searoom.analyses.bridge_sustainability.details import Charts, Scenario
from searoom.evaluation.loss_basis import LossBasis
from tests.formulas.closed_forms import NAN, array, close, normal_quantile
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import CURVES, LOSSES, MEDIANS, ONE_BRIDGE, chances, rows, says
from tests.formulas.earthquakes.test_bridge_demands import CORROSION, steel
from tests.formulas.kinds import evaluated, values

BASE = ONE_BRIDGE | {"pga": "0.2 g", "age": "10 yr", "fragility": {"curves": CURVES}, "samples": 200}


def run(tables=None, **written):
    return evaluated("bridge-sustainability", BASE | {"cost_scatter": {}} | written, tables)


def test_the_worked_case_at_the_means_of_table_2_3():
    written = {
        "bridge": {"length": "60 m", "width": "12 m", "daily_traffic": "20000 /d", "detour_length": "2.9 km"},
        "fragility": {"demand": {"log_intercept": 1.6, "slope": 1, "dispersion": 0.5}},
        "materials": {"concrete": "600 m3", "steel": "10 m3"},
    }
    outcome = evaluated("bridge-sustainability", written | {"pga": "0.5 g", "age": "50 yr", "samples": 200})
    expected = {"downtime": 56.871, "fatalities": 0.43371, "repair_cost": 138_566, "running_cost": 329_488}
    expected |= {"time_cost": 2_231_655, "life_cost": 2_689_032, "loss": 5_388_741, "present_loss": 2_002_068}
    expected |= {"detour_co2": 744_632, "repair_co2": 48_127, "detour_energy": 12_220_182, "repair_energy": 612_925}
    found = values(outcome)
    assert {name: found[name] for name in expected} == pytest.approx(expected, 1e-4)
    assert "co2_cost" not in found
    labels = [outcome.results[name].label for name in ("loss", "co2", "probability.none", "probability.major")]
    assert labels == ["Expected total loss", "Expected CO₂", "Probability of no damage", "Probability of major damage"]
    assert [outcome.results[name].unit for name in ("co2", "energy_p95")] == ["kg", "MJ"]
    assert says(outcome.assumptions, "table 2.3")


def test_expected_losses_and_those_of_one_earthquake_in_twenty():
    outcome = run(present_age="8 yr", discount_rate=0.25, require={"name": "loss", "at_most": "5 USD"})
    found, expected = values(outcome), chances(0.2) @ LOSSES
    assert [found[name] for name in ("loss", "sampled_loss", "shaking")] == close([expected, expected, 0.2])
    assert found["present_loss"] == close(expected / 1.25**2)
    assert found["co2_cost"] == close(0.05 * found["co2"])
    # Major damage or worse has a chance of 16 %, and complete damage one of 2.3 %.
    assert [found[name] for name in ("loss_p95", "co2_p95", "energy_p95")] == close([LOSSES[3], 121_000, 1_135_000])
    assert (outcome.limit.value, outcome.verdict) == (5, "fails")
    assert (
        close([chances(0.2), LOSSES, [0, 2, 10, 50, 100]])
        == rows(outcome.tables["states"], "probability", "loss_USD", "downtime_d").T
    )
    (spread,) = outcome.read(Charts).spreads
    assert spread.expected == close([expected] * 200)
    assert [np.mean(spread.realised == loss) for loss in LOSSES] == close(chances(0.2), abs=0.02)
    by_shaking = rows(outcome.tables["by_shaking"], "intensity_g", "loss_USD")
    assert by_shaking[1:] == close([(level, chances(level) @ LOSSES) for level in np.linspace(0.02, 0.4, 20)])
    basis = outcome.read(LossBasis)
    assert (basis.asset, basis.of_collapse) == (
        "analysis",
        pytest.approx({"repairs": 5e5, "detours": 2.4e5, "lost time": 6e5, "lives": 3e6, "CO₂": 14_500}),
    )


def test_a_scattered_price_of_a_certain_collapse():
    found = values(run(pga="10 g", cost_scatter={"rebuild_cost": 0.5}, samples=2000))
    assert found["sampled_loss"] == close(LOSSES[4], 1e-3)
    assert found["loss_p95"] - LOSSES[4] == close(
        5e5 * (cases.lognormal_quantile(0.5, normal_quantile(0.95)) - 1), 0.01
    )


def test_no_shaking_is_charted_up_to_one_g():
    outcome = run(pga="0 g", costs=cases.PRICES | {"co2_price": "0.5 USD/t"})
    assert [values(outcome)[name] for name in ("loss", "shaking", "co2_cost")] == [0, 0, 0]
    assert outcome.tables["by_shaking"]["intensity_g"].max() == 1


def test_the_loss_by_age():
    fragility = {"curves": CURVES, "ageing": {"rate": 0.1, "exponent": 1}}
    outcome = run(fragility=fragility, age="2.5 yr", present_age="2 yr", final_age="4 yr", discount_rate=0.25)
    ages = array(0, 1, 2, 2.5, 3, 4)
    by_age = np.array([chances(0.2, array(*MEDIANS) * (1 - age / 10)) for age in ages])
    loss, of_closures = by_age @ LOSSES, by_age @ cases.loss_of(km=cases.DISTANCES, hours=cases.HOURS)
    present = [NAN, NAN, *(loss * 0.8 ** (ages - 2))[2:]]
    columns = (
        "age_yr",
        "loss_USD",
        "present_loss_USD",
        *(f"loss_with_{way}_closures_USD" for way in ("shorter", "longer")),
    )
    assert (
        close([ages, loss, present, loss - of_closures / 2, loss + of_closures / 2])
        == rows(outcome.tables["by_age"], *columns).T
    )
    charts = outcome.read(Charts)
    assert [(each.age, each.scour) for each in charts.fragilities] == [(0, 0), (2.5, 0), (4, 0)]
    assert [each.expected[0] for each in charts.spreads] == close(loss[[0, 3, 5]])


def test_charts_keep_to_the_ages_and_scours_that_were_analysed():
    ages = {0: (8, 10), 1: (8, 12), 2: (10, 14), 3: (11, 14)}

    def charted(*scours):
        lines = [f"{scour},{age},{pga},{age * pga}" for scour in scours for age in ages[scour] for pga in (0.1, 0.2, 1)]
        text = "\n".join(["scour_m,age_yr,pga_g,ductility", *lines])
        outcome = run({"runs": text}, demands="runs", fragility={}, scour="1 m")
        return [(each.age, each.scour) for each in outcome.read(Charts).fragilities]

    assert charted(0, 1, 2) == [(8, 1), (10, 1), (12, 1), (10, 0), (10, 2)]
    assert charted(1, 3) == [(8, 1), (10, 1), (12, 1)]


def test_corrosion_is_reported_at_the_age_of_the_earthquake():
    found = values(run(corrosion=CORROSION | {"cracking_time": "2 yr"}, age="30 yr"))
    assert [found[name] for name in ("corrosion_probability", "spalling_probability", "steel_area")] == close(
        [1, 0, steel(30)]
    )


def test_a_bridge_of_the_inventory_under_a_hazard_curve():
    written = {"inventory": "nbi", "inventory_id": "7", "year": 2020, "hazard": "h", "return_period": "2500 yr"}
    outcome = evaluated(
        "bridge-sustainability",
        written | {"age": "70 yr", "samples": 100},
        datasets={"nbi": cases.inventory()},
        analyses={"h": cases.official_hazard(*cases.power_law(), "Sa(1.0)")},
    )
    assert (outcome.read(Scenario).present_age, outcome.read(Scenario).shaking) == close([60, 0.5])
    assert values(outcome)["downtime"] == close(chances(0.5, cases.HWB5, 0.6) @ [0, 0.6, 2.5, 75, 230])
