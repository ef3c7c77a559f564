"""Whole studies of building-resilience."""

import math

import numpy as np
import pytest
from pytest import approx

from searoom.errors import InputError
from searoom.validation.cases.buildings import STUDY
from tests.structures import synthetic

FOLDER = synthetic.RAW / "building-resilience"
HEADER = "floor,drift_percent,acceleration_g\n"
PLAIN = {"kind": STUDY["kind"], "demands": "demands", "components": "components", "samples": 2000}


def run(run_study, analysis, report=False, **texts):
    names = [name for name in ("demands", "components", "materials") if analysis.get(name)]
    sources = {
        name: {"kind": "table", "path": f"{name}.csv" if name in texts else FOLDER / f"{name}.csv"} for name in names
    }
    files = {f"{name}.csv": text for name, text in texts.items()}
    return run_study({"sources": sources, "analyses": {"a": analysis}}, files, report=report)


def test_the_example_holds_the_worked_loss(example):
    built = example("building-resilience")
    assert built.value("nonstructural_loss.conventional") == approx(663_037, abs=1)
    for design in ("conventional", "isolated"):
        quick, slow = (built.value(f"downtime_{track}.{design}") for track in ("quick", "slow"))
        assert built.value(f"downtime_quick_at_means.{design}") <= quick <= slow <= 3 * quick
        assert built.value(f"functionality.{design}") <= built.value(f"resilience_slow.{design}") <= 1


def test_no_demand_brings_no_loss_and_says_what_is_not_assessed(run_study):
    built = run(run_study, PLAIN | {"repair": {"delay": "30 d"}}, report=True, demands=HEADER + "1,0,0")
    assert [built.value(f"{name}.building") for name in ("repair_cost", "downtime_slow", "resilience_slow")] == [
        0,
        0,
        1,
    ]
    assert "fatalities.building" not in built.analysis()["results"]
    assert any("If they are alternatives" in warning for warning in built.analysis()["warnings"])


def test_a_certain_collapse_costs_the_rebuilding(run_study):
    designs = {"conventional": {"collapse": {"median": "0.01 g", "dispersion": 0.2}}}
    built = run(run_study, STUDY | {"designs": designs})
    names = ("repair_cost", "co2", "downtime_quick", "fatalities", "resilience_slow")
    assert [built.value(f"{name}.conventional") for name in names] == approx([15e6, 2e6, 1.95 * 365.25, 26.6, 0])


def test_the_samples_of_one_floor_average_to_the_exact_time(run_study):
    analysis = PLAIN | {"designs": {"frame": {"omit": ["wufw_connection"]}}, "samples": 20_000}
    cases = {"twice the workers": {"repair.workers_per_floor": 30}, "delayed": {"repair.delay": "10 d"}}
    built = run(run_study, analysis | {"cases": cases}, demands=HEADER + "1,2.88,0")
    assert built.value("downtime_quick.frame") == approx(106.19, rel=0.01)
    assert built.table("cases")["downtime_slow.frame_d"].tolist() == approx([106.19, 53.095, 116.19], rel=1e-3)


def test_records_are_averaged_and_correlation_moves_only_the_spread(run_study):
    cases = {"one": {"records": ["Kobe"]}, "other": {"records": ["El Centro"]}, "tied": {"damage_correlation": 1}}
    table = run(run_study, STUDY | {"records": [], "cases": cases}).table("cases")
    both, one, other, tied = table["repair_cost.conventional_USD"]
    assert both == tied == approx((one + other) / 2)
    assert table["repair_cost_p95.conventional_USD"][3] > table["repair_cost_p95.conventional_USD"][0]


def test_screening_shares_out_the_oscillators_peak(run_study):
    frame = {"period": "1 s", "yield_acceleration": "5 g", "drift_shares": [0.6, 0.4], "damping": 0.001}
    screening = {"records": "r", "storey_height": "4 m", "designs": {"frame": frame}}
    sources = {
        "r": {"kind": "accelerogram", "path": "step.AT2"},
        "components": {"kind": "table", "path": FOLDER / "components.csv"},
    }
    written = {"sources": sources, "analyses": {"a": PLAIN | {"demands": None, "screening": screening}}}
    floors = run_study(written, {"step.AT2": synthetic.at2(np.full(101, 0.1), 0.01, "A sudden load")}).table("floors")
    peak = 2 * 0.980665 / (2 * math.pi) ** 2
    assert floors["drift_percent"].tolist() == approx([60 * peak / 4, 40 * peak / 4], rel=0.005)
    assert floors["acceleration_g"].tolist() == approx([0.2, 0.2], rel=0.005)


COMPONENTS = (FOLDER / "components.csv").read_text()


@pytest.mark.parametrize(
    ("analysis", "texts", "message"),
    [
        (PLAIN, {"demands": "floor,drift,acceleration_g\n1,1.65,1"}, "demands.csv:2.*drift"),
        (PLAIN, {"demands": HEADER + "1,1,1\n3,1,1"}, "each floor from 1 to 3"),
        (PLAIN, {"demands": HEADER + "1,1,1\n1,1,1"}, "demands.csv:3.*repeats"),
        (PLAIN, {"components": COMPONENTS.replace("60000,3.6", "60000,1.6")}, "components.csv:3.*lightest"),
        (STUDY, {"components": COMPONENTS.replace(",2.8\n", ",\n")}, "area of one 'pane'"),
        (STUDY | {"records": ["Kobi"]}, {}, "Did you mean 'Kobe'"),
        (STUDY | {"rebuilding": None}, {}, "needs `rebuilding`"),
        (STUDY | {"designs": {"isolatd": {}}}, {}, "Did you mean 'isolated'"),
        (STUDY | {"occupants": {"count": 10}}, {}, "death_rates"),
    ],
)
def test_bad_input_is_named(run_study, analysis, texts, message):
    with pytest.raises(InputError, match=message):
        run(run_study, analysis, **texts)
