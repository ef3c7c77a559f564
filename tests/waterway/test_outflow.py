import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from searoom.analyses.oil_outflow.details import Refitted
from searoom.analyses.oil_outflow.fit import fit
from searoom.analyses.oil_outflow.settings import Refitting
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.models.spills import averages, fits, layouts, outflow, refit
from searoom.subjects.spills import ships
from searoom.validation.cases.oil_outflow import collision, grounding, run, simulated_collisions


def value(written, name="expected_outflow"):
    return run(written).results[name].value


def study(analysis, *tables):
    return {"sources": {name: {"kind": "table", "path": f"{name}.csv"} for name in tables}, "analyses": {"a": analysis}}


def test_the_example_gives_the_published_collision(example):
    built = example("oil-outflow")
    assert built.value("rupture_probability", "single-hull-collision") == pytest.approx(0.822, abs=0.0005)
    assert built.value("outflow_given_rupture", "single-hull-collision") == pytest.approx(15311, abs=0.5)


def test_the_tables_are_the_published_ones(shared):
    printed = pd.read_csv(shared / "reference/oil-outflow/regression_coefficients.csv")
    for (accident, name), terms in printed.groupby(["accident", "model"]):
        if accident == "grounding" and name in ("SH40", "SH150"):
            with pytest.raises(InputError, match="misprinted"):
                fits.published(accident, name)
            continue
        fit, x = fits.published(accident, name), np.linspace(0.3, 0.9, 7)
        sums = (terms["coefficient"] * x[terms["predictor_index"]] ** terms["power"]).groupby(terms["response"]).sum()
        assert [fit.length.log(x[1:]), fit.transverse.log(x[1:])] == pytest.approx(sums.tolist())


def test_the_residual_quantile_inverts_its_distribution():
    levels = np.linspace(0.001, 0.999, 99)
    for residual in (
        fits.published("collision", "SHCOM").length.residual,
        fits.published("grounding", "DHCOM").transverse.residual,
    ):
        assert residual.cdf(residual.ppf(levels)) == pytest.approx(levels)


def test_a_users_copy_of_a_published_layout_gives_the_same_outflow(run_study, shared):
    tanks = pd.read_csv(shared / "reference/oil-outflow/vtra_layouts.csv").query("layout == 'DH150_with_fuel'")
    size = {"length": "266.3 m", "beam": "50 m", "hull": "double", "displacement": "175000 t"}
    usual = collision("DH150") | {"residuals": True, "fuel": True}
    built = run_study(
        study(usual | {"ship": size | {"tanks": "tanks"}}, "tanks"), {"tanks.csv": tanks.to_csv(index=False)}
    )
    assert built.table("oils")["aboard_m3"].tolist() == pytest.approx([179395, 5299.86, 319.88], rel=1e-4)
    assert built.value("expected_outflow") == pytest.approx(value(usual), rel=0.03)


def test_a_part_load_scales_the_outflow_and_sets_its_persistence():
    usual = collision("SH150")
    half = usual | {"ship": usual["ship"] | {"cargo_fill": 0.5, "cargo": "product"}}
    assert value(half, "non_persistent_outflow") == pytest.approx(value(usual, "persistent_outflow") / 2)
    assert value(half, "persistent_outflow") == 0


def test_a_struck_tug_loses_all_its_diesel():
    tug = {"type": "small-craft", "length": "34 m", "beam": "12 m", "diesel": "300 m3"}
    written = collision("SH150") | {
        "other": tug,
        "speed": "8 kn",
        "collision_angle": "45 deg",
        "struck": "either",
        "fuel": True,
    }
    assert value(written, "other_ship_outflow") == pytest.approx(300 * (1 - 0.8023), rel=1e-3)
    del tug["diesel"]
    assert any("not counted" in text for text in run(written).warnings)


@pytest.mark.parametrize("kind", ["tanker", "tug-barge", "oil-barge", "ship", "ferry"])
def test_every_type_spills_no_more_than_it_carries(kind):
    for usual in (collision("SH150"), grounding("SH150") | {"speed": "14 kn"}):
        found = run(
            usual | {"ship": {"type": kind, "length": "140 m"}, "fuel": True, "residuals": True, "scenarios": 4000}
        )
        chances = found.tables["outflows"]
        assert chances["probability"].sum() == pytest.approx(1)
        assert chances["volume_m3"] @ chances["probability"] == pytest.approx(
            found.results["expected_outflow"].value, abs=1e-3
        )
        assert chances["volume_m3"].max() <= found.tables["oils"]["aboard_m3"].sum() + 1e-3
        assert any("extrapolation" in text for text in found.warnings)


def test_nothing_leaks_without_a_blow(run_study):
    assert value(collision("SH150") | {"speed": "0 kn", "other_speed": "0 kn"}) == 0
    built = run_study(study(grounding("SH150") | {"rock": {"depth": "17 m"}}), report=True)
    assert built.value("rupture_probability") == 0


def test_fuel_is_fitted_against_length(run_study):
    listed = "type,length_m,diesel_m3\n" + "".join(f"small-craft,{n},{0.2 * n * n}\n" for n in (20, 30, 45))
    written = collision("SH150") | {
        "other": {"type": "small-craft", "length": "40 m"},
        "struck": "either",
        "fuel": True,
    }
    built = run_study(study(written | {"fuel_list": "fleet"}, "fleet"), {"fleet.csv": listed})
    assert built.table("oils")["aboard_m3"].iloc[-1] == pytest.approx(320)


def test_a_few_points_each_give_the_same_total_as_all_points():
    rng, count = np.random.default_rng(1), 1500
    known = ships.typed(pd.DataFrame({"type": "tanker", "length": rng.uniform(180, 270, 20)}))
    fleet, block = ships.complete(known, None).fleet, averages.points(1, rng)
    scenarios = (
        rng.integers(20, size=count),
        rng.uniform(2, 8, count),
        rng.integers(20, size=count),
        rng.uniform(0, 8, count),
        rng.uniform(0, 180, count),
    )
    weights, lots = rng.exponential(size=count), rng.integers(1e9, size=count)
    few, many = (
        weights
        @ averages.mean_when_struck(fleet, *scenarios, averages.share_effort(weights, lots, block, budget)).sum(axis=1)
        for budget in (30_000, 10**8)
    )
    assert few == pytest.approx(many, rel=0.02)


def test_selection_finds_the_terms_that_made_the_data():
    rng = np.random.default_rng(1)
    x = [*rng.random((2, 3000)), rng.choice([0.2, 1.0], 3000)]
    assert [term for term in refit.candidate_terms(x) if term[0] == 2] == [(2, 1)]
    extent = refit.fit_extent(x, 1 + 2 * x[0] - 3 * x[1] ** 3 + rng.normal(0, 0.05, 3000), 200, None)
    assert np.count_nonzero(extent.coefficients) <= 4
    assert extent.log(x) == pytest.approx(1 + 2 * x[0] - 3 * x[1] ** 3, abs=0.02)


def scenario_table(columns, spill, leaks):
    fore, aft, port, starboard = spill.rectangle
    observed = {
        "damage_length_m": aft - fore,
        "damage_width_m": starboard - port,
        "outflow_m3": leaks * spill.oil.sum(axis=1),
    }
    return pd.DataFrame(columns | observed)


@pytest.mark.slow
def test_a_refit_recovers_the_collision_model_that_made_its_rows(run_study, tmp_path):
    rng = np.random.default_rng(2)
    drawn, spill = simulated_collisions("DH150", 8000, rng)
    units = {
        "other_displacement": "_kg",
        "bow_half_angle": "_deg",
        "speed": "_m_s",
        "other_speed": "_m_s",
        "angle": "_deg",
    }
    rows = scenario_table(
        {name + units.get(name, ""): x for name, x in drawn.items()}, spill, rng.random(8000) < spill.rupture
    )
    usual = collision("DH150") | {
        "speed": "2 kn",
        "other_speed": "7 kn",
        "collision_angle": "110 deg",
        "residuals": True,
    }
    usual["other"] |= {"displacement": "20000 t", "bow_half_angle": "38 deg"}
    written = usual | {"refit": {"scenarios": "rows", "ship": {"layout": "DH150"}}}
    built = run_study(study(written, "rows"), {"rows.csv": rows.to_csv(index=False)}, report=True)
    for name in ("damage_length", "damage_width"):
        assert built.value(name) == pytest.approx(value(usual | {"fit": "own"}, name), rel=0.15)
    assert built.value("outflows_matched") > 0.98
    inputs = Inputs(sources={"rows": SourceFiles("table", {}, [tmp_path / "rows.csv"], [])})
    refitted = refit.restore(fit(Refitting(accident="collision", refit=written["refit"]), inputs).read(Refitted).model)
    again = (simulated_collisions("DH150", 100_000, np.random.default_rng(5), each)[1] for each in (refitted, None))
    ours, made = (each.expected.sum() for each in again)
    # The published method takes a rupture that misses every tank for no rupture, and so counts that miss twice.
    reaching_oil = spill.rupture @ spill.oil.any(axis=1) / spill.rupture.sum()
    assert [ours / made, built.value("refit_outflow_ratio")] == pytest.approx([reaching_oil] * 2, rel=0.1)
    assert any("discounted twice" in text for text in built.analysis()["warnings"])
    rows["outflow_m3"] = 1000 * (rows["damage_width_m"] > 3)
    with pytest.raises(InputError, match=r"rows.csv.*tells exactly which scenarios"):
        run_study(study(written, "rows"), {"rows.csv": rows.to_csv(index=False)})


def test_a_refit_recovers_the_grounding_model_that_made_its_rows(run_study):
    rng, count = np.random.default_rng(3), 20_000
    rock = outflow.Rock(
        16.7 * np.sqrt(rng.random(count)), rng.random(count), rng.uniform(15, 50, count), rng.uniform(0, 10, count)
    )
    speed, layout = rng.uniform(1, 4, count), layouts.standard("DH150")
    ship = outflow.Ship(261, 50, 17.12, 175.94e6, 38, np.array([1e5, 0, 0, 0]))
    spill = outflow.grounded(
        fits.published("grounding", "DH150"), layout, ship, speed, rock, outflow.Options(*rng.random((2, count)))
    )
    columns = dict(zip(("rock_depth_m", "offset", "apex_angle_deg", "tip_radius_m"), rock, strict=True)) | {
        "speed_m_s": speed
    }
    rows = scenario_table(columns, spill._replace(oil=np.ones((count, 1))), rng.random(count) < spill.rupture)
    usual = grounding("DH150") | {
        "speed": "3 m/s",
        "rock": {"depth": "10 m", "apex_angle": "35 deg", "tip_radius": "5 m", "offset": 0.4},
    }
    written = usual | {"refit": {"scenarios": "rows", "ship": {"layout": "DH150"}}}
    built = run_study(study(written, "rows"), {"rows.csv": rows.to_csv(index=False)})
    assert built.value("rupture_probability") == pytest.approx(expit(-9.818 + 5.204 * np.log(6.76)), abs=0.04)
    for name in ("damage_length", "damage_width"):
        assert built.value(name) == pytest.approx(value(usual | {"fit": "own"}, name), rel=0.1)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (collision("SH150") | {"collision_angle": "190 deg"}, "at most 180"),
        (collision("SH150") | {"other": None}, "a collision needs `other`"),
        (grounding("SH150") | {"fit": "own"}, "fit.*Use the pooled fit"),
        (grounding("SH150") | {"ship": {"layout": "SH40", "cargo_volume": "200000 m3"}}, "cargo_volume.*far more"),
        (grounding("SH150") | {"ship": {"type": "ferry", "length": "90 m", "cargo": "crude"}}, "no cargo tanks"),
        (grounding("SH150") | {"ship": {"type": "small-craft", "length": "20 m"}, "fuel": True}, "give the `diesel`"),
        (grounding("SH150") | {"ship": {"length": "90 m", "beam": "15 m", "tanks": "t"}}, r"t.csv:2.*stern"),
    ],
)
def test_bad_input_is_named(run_study, written, message):
    with pytest.raises(InputError, match=message):
        run_study(study(written, "t"), {"t.csv": "x_m,y_m,length_m,width_m,capacity_m3,content\n80,0,20,5,100,crude\n"})
