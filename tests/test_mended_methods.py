"""The studies of ../shared/faults that once gave a wrong figure, each with its right one."""

import json

import pytest
from pytest import approx

import searoom
from searoom.errors import InputError
from searoom.evaluation.outcome import Risk
from searoom.evaluation.register import register
from tests.conftest import build_study


@pytest.fixture
def fault(shared, tmp_path):
    return lambda name, **options: build_study(shared / f"faults/{name}.yaml", tmp_path, **options)


def by_case(built, column, analysis=None):
    return built.table("cases", analysis).set_index("case")[column].tolist()


def test_separating_two_lanes_removes_their_collisions(fault):
    mixed, apart = by_case(fault("waterway/separation"), "collision_frequency_per_yr")
    assert (mixed, apart) == approx((0.1, 0), abs=1e-4)


def test_drift_onto_a_wind_farm_is_an_allision(fault):
    built = fault("waterway/wind-farm")
    found = [built.value(name) for name in ("allision_exposure", "drift_grounding_exposure", "allision_frequency")]
    assert found == approx([4.746, 0.862, 0.2], rel=0.01)


def test_a_beam_wind_blows_ships_at_the_pier(fault):
    found = by_case(fault("waterway/beam-wind"), "drifting_frequency_per_yr")
    # The expected values are from sampled rays, good to about 3 %.
    assert found == approx([2.99e-3, 2.99e-3, 3.03e-3, 3.42e-3, 4.10e-3, 1.110e-3], rel=0.035)


@pytest.mark.slow
def test_long_gaps_do_not_widen_a_lane(fault):
    assert fault("waterway/long-gaps").value("head_on_frequency", "default") == approx(3.13e-4, rel=0.02)


def test_a_refit_without_scatter_runs_and_is_published_whole(fault):
    built = fault("methods-a/refit-without-scatter")
    assert [built.value("damage_length"), built.value("damage_width")] == approx([4.803, 2.267], rel=1e-3)
    energy = built.table("refit_predictors").iloc[0]
    assert (energy["meaning"][:13], energy["shape"], energy["scale"]) == (
        "Perpendicular",
        approx(1.0482, rel=1e-4),
        approx(2942.1, rel=1e-4),
    )
    assert built.table("refit_logistic")["term"].tolist() == ["intercept", "ln length", "ln width"]


def test_a_heavy_tail_keeps_its_share_of_the_variance(fault):
    built = fault("methods-a/loss-drivers")
    drivers = built.table("drivers")
    assert drivers["input"][:2].tolist() == ["Unit cost: injuries", "Unit cost: deaths"]
    assert drivers["variance_percent"][:2].tolist() == approx([52.6, 47.4], abs=1)
    assert built.table("collision_loss_exceedance")["chance"].max() <= 1


def test_codes_with_a_decimal_point_are_the_same_codes(fault):
    assert fault("methods-a/decimal-codes").value("exceedance.damage") == approx(0.5987, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "demand", "chance"), [("forty-foot-container", 2550, 0.7283), ("short-column", 2711, 0.7766)]
)
def test_the_factorial_follows_the_designs_ranges(fault, name, demand, chance):
    built = fault(f"methods-a/{name}")
    assert [built.value("shear_demand"), built.value("exceedance.damage")] == approx([demand, chance], rel=1e-3)


def test_a_formula_has_moments_and_sobol_indices(fault):
    built = fault("methods-a/ignored-uncertainty", report=True)
    assert [built.value("margin_mean"), built.value("margin_variance")] == approx([12, 25], rel=2e-3)
    indices = built.table("sobol_indices")
    assert [*indices["first_order"], *indices["total"]] == approx([0.36, 0.64] * 2, abs=0.01)
    assert "Sobol indices of the margin" in built.html


def test_a_route_is_not_charged_for_being_cut_into_legs(fault):
    built = fault("methods-b/cut-legs")
    assert [built.value(name) for name in ("utility", "repair_cost", "best_is_exact")] == approx(
        [0.8064, 10_993, 1], rel=1e-3
    )


def test_spalling_is_weighted_at_the_age_asked_for(fault):
    built = fault("methods-b/spalling")
    assert built.value("probability.complete", "no-ages") == approx(0.1592, abs=1e-4)
    losses = [built.value("loss", "no-ages"), *by_case(built, "loss_USD", "three-ages")[:3]]
    assert losses == approx([8_550_811] * 4, rel=1e-5)
    assert by_case(built, "corrosion_probability", "three-ages")[3:] == [0, 1]
    assert by_case(built, "spalling_probability", "three-ages")[3:] == [0, 0]


def test_the_bridges_damage_is_correlated_with_the_hospitals(fault):
    assert fault("methods-b/joint-damage").value("joint_damage_probability") == approx(0.152, abs=0.01)


def test_one_waves_period_is_no_period_of_extremes(fault):
    with pytest.raises(InputError, match="is not the period of the waves"):
        fault("methods-b/wave-period")


def test_check_finds_an_error_that_needs_no_data(shared):
    with pytest.raises(InputError, match=r"late-error.yaml:7: analyses.hazard.intensity"):
        searoom.check(shared / "faults/methods-b/late-error.yaml")


def test_check_tries_each_case_and_gives_up_on_a_long_calculation(tmp_path, monkeypatch):
    monkeypatch.setattr("searoom.pipeline.rehearsal._SECONDS", 0.5)
    variables = {"R": {"distribution": "normal", "mean": 30, "sd": 3}, "S": 2}
    quick = {"kind": "reliability", "variables": variables, "limit_state": "R - S", "methods": ["form"]}
    endless = quick | {"methods": ["monte-carlo"], "samples": 10**10}
    analyses = {"endless": endless, "quick": quick | {"cases": {"fixed": {"limit_state": "S"}}}}
    (path := tmp_path / "study.yaml").write_text(json.dumps({"format": 1, "title": "Test", "analyses": analyses}))
    with pytest.raises(InputError, match=r"depends on no random variable \(in the case 'fixed'\)"):
        searoom.check(path)


def test_ishigamis_function(run_study):
    uniform = {"distribution": "uniform", "min": -3.14159265, "max": 3.14159265}
    analysis = {
        "kind": "reliability",
        "variables": dict.fromkeys("abc", uniform),
        "limit_state": "sin(a) + 7 * sin(b)**2 + 0.1 * c**4 * sin(a)",
        "methods": ["monte-carlo"],
        "samples": 1000,
        "uncertainty": {"sobol_samples": 2**14},
    }
    built = run_study({"analyses": {"a": analysis}})
    assert [built.value("margin_mean"), built.value("margin_variance")] == approx([3.5, 13.8446], rel=2e-3)
    assert built.table("sobol_indices")["first_order"].tolist() == approx([0.3139, 0.4424, 0], abs=0.01)


def test_a_margins_moments_have_its_dimension_and_idle_sampling_keys_are_named(run_study):
    variables = {"R": {"distribution": "normal", "mean": "30 kN", "sd": "3 kN"}, "S": "18 kN"}
    analysis = {"kind": "reliability", "variables": variables, "limit_state": "R - S", "methods": ["form"]}
    built = run_study({"units": "us", "analyses": {"a": analysis | {"uncertainty": {"samples": 64}}}}, report=True)
    variance = built.analysis()["results"]["margin_variance"]
    assert (variance["value"], variance["unit"]) == (approx(9e6, rel=2e-3), "kg^2*m^2/s^4")
    assert "`uncertainty.samples` is not used" in " ".join(built.analysis()["warnings"])


def test_deaths_in_a_ship_collision_may_follow_the_damage(run_study):
    states = [{"from_area": "0 m2", "downtime": "1 d", "deaths": 0}, {"from_area": "2 m2", "downtime": "9 d"}]
    damage = {"length": {"distribution": "uniform", "min": "0 m", "max": "8 m"}, "penetration": "1 m", "deaths": 2}
    analysis = {"kind": "ship-collision", "frequency": "0.1 /yr", "damage": damage | {"states": states}}
    assert run_study({"analyses": {"a": analysis}}).value("annual_deaths") == approx(0.1 * 0.75 * 2, rel=1e-3)


def test_deaths_on_a_bridge_may_follow_the_damage(run_study):
    analysis = {
        "kind": "bridge-sustainability",
        "bridge": {"length": "50 m", "width": "10 m", "daily_traffic": "9000 /d", "detour_length": "4 km"},
        "pga": "0.5 g",
        "age": "0 yr",
        "fragility": {
            "curves": {"medians": ["0.001 g", "0.002 g", "0.003 g", "0.5 g"], "dispersion": 0.5, "intensity": "PGA"}
        },
        "costs": {"deaths_per_collapse": 4},
        "damage": {"death_share": [0, 0, 0.25, 1]},
    }
    assert run_study({"analyses": {"a": analysis}}).value("fatalities") == approx(0.5 * 1 + 0.5 * 4)


def test_counts_of_traps_give_the_shares(run_study):
    gears = {"pots": {"count": 300, "loss": 0.2, "weight": 0.8}, "nets": {"count": 100, "loss": 0.1, "weight": 0.2}}
    built = run_study({"analyses": {"a": {"kind": "whale-entanglement", "gears": gears, "presence": 0.5}}})
    assert built.value("highest_index") == approx(0.5 * (0.75 * 0.2 * 0.8 + 0.25 * 0.1 * 0.2))


def test_a_regions_past_cases_come_after_every_assets_risk():
    past = Risk("California", "entanglement", "recorded entanglement", 12.0, past_record=True)
    entries = register({"whales": [past], "ships": [Risk("Mill Bridge", "vessel collision", "collapse", 1e-5)]})
    assert [entry.risk.asset for entry in entries] == ["Mill Bridge", "California"]
