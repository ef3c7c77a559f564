"""The fit stage of a bridge: corrosion with known inputs, tabled demands, and a linear oscillator under a step."""

import math

import numpy as np
import pandas as pd
import pytest

from searoom.evaluation.outcome import Outcome
from searoom.models.structures.oscillator import Oscillator
from searoom.subjects.bridges.corrosion import Onsets, corrosion_at
from searoom.subjects.bridges.demand_runs import DemandRuns
from searoom.subjects.bridges.demands import fit_structure
from searoom.subjects.bridges.products import CorrosionMilestones, ResponseHistory
from searoom.subjects.bridges.records import load_records
from searoom.subjects.bridges.settings import Structure
from tests.formulas.closed_forms import array, close
from tests.formulas.earthquakes.cases import (
    OVERSHOOT,
    SPRING,
    G,
    assert_warns,
    inputs_of,
    made,
    refused,
    rows,
    says,
    steady_records,
    uniform,
)

# The chloride reaches its threshold where x/(2√(Dt)) = 1/2, and the concrete has a water-cement ratio of 1/2.
CORROSION = {"bar_diameter": "20 mm", "cover": "50 mm", "concrete_strength": "40.5 MPa", "diffusion": "4e-8 cm2/s"}
CORROSION |= {"surface_chloride": "2 kg/m3", "threshold_chloride": f"{2 * math.erfc(0.5)} kg/m3"}


def start(cover=50):
    return (cover / 10) ** 2 / 4e-8 / (365.25 * 86400)


def steel(age, cover=50, sides=1):
    """Vu and Stewart's rate is 0.438·(1 − w/c)^−1.64/cover, in mm a year."""
    return (1 - sides * 0.438 * 2**1.64 / cover * max(age - start(cover), 0) / 20) ** 2


def corroded(samples=100, **changes):
    return fit_structure(made(Structure, corrosion=CORROSION | changes, samples=samples), inputs_of())


def test_corrosion_with_an_uncertain_time_to_crack():
    outcome = corroded(1000, cracking_time=uniform("1 yr", "3 yr"), rate_reduces="radius")
    expected = (0.5, 0.438e-3 * 2**1.64 / 50, start(), 2, start() + 20, 0)
    assert tuple(vars(outcome.read(CorrosionMilestones)).values()) == close(expected)
    table, ages = outcome.tables["corrosion"], np.arange(201)
    assert close([ages, ages > start()]) == rows(table, "age_yr", "corroding").T
    assert table["spalled"].tolist() == close(np.clip((ages - start() - 10) / 20, 0, 1), abs=0.002)
    assert table["steel_area"].tolist() == close([steel(age, sides=2) for age in ages])
    assert outcome.read(Onsets).spalled == close(start() + 10 + np.linspace(0.01, 19.99, 1000), abs=0.03)
    assert outcome.assumptions == [
        "Corrosion is uniform and steady, with no pitting. Its rate is taken off the bar's radius."
    ]
    assert_warns(outcome)


def test_the_spread_of_the_steel_follows_that_of_the_cover():
    outcome = corroded(1000, cover=uniform("40 mm", "60 mm"))
    spread = rows(outcome.tables["corrosion"], "steel_area_p5", "steel_area_p95")[150]
    assert spread == close([steel(150, 41), steel(150, 59)], 4e-4)
    assert says(outcome.assumptions, "Faraday")
    assert says(outcome.assumptions, "El Maaddawy")


def test_corrosion_never_starts_where_the_surface_has_too_little_chloride():
    outcome = corroded(surface_chloride=uniform("1 kg/m3", "3 kg/m3"), threshold_chloride="1.5 kg/m3")
    assert outcome.read(CorrosionMilestones).never == 0.25
    assert outcome.read(Onsets).corroding[-1] == 201


@pytest.mark.parametrize(("cover", "warnings"), [(10, ()), (150, ()), (9.5, ["9.5 mm"]), (160, ["160 mm"])])
def test_an_unusual_cover(cover, warnings):
    assert_warns(corroded(cover=f"{cover} mm"), *warnings)


def test_a_chance_within_a_year_is_a_step_and_the_steel_a_line():
    table = {"age_yr": [0, 1, 2], "spalled": [0, 0.25, 0.75], "steel_area": [1, 0.9, 0.5]}
    outcome = Outcome(tables={"corrosion": pd.DataFrame(table)})
    outcome.keep(Onsets(array(), array(0.5, 1.25, 1.5, 3)))
    assert [corrosion_at(outcome, "spalled", age) for age in (1.2, 1.25, 1.4, 1.6)] == [0.25, 0.5, 0.5, 0.75]
    assert corrosion_at(outcome, "steel_area", 1.25) == close(0.8)


def tabled(folder, text, **written):
    return fit_structure(made(Structure, demands="runs", samples=100, **written), inputs_of(folder, {"runs": text}))


def test_a_demand_model_is_fitted_to_a_table(tmp_path):
    # 8·PGA², times and over 2.
    outcome = tabled(tmp_path, "pga_g,ductility\n0.25,1\n0.25,0.25\n0.5,4\n0.5,1\n")
    expected = [0, 0, 4, math.log(8), 2, math.sqrt(2) * math.log(2), 0.25, 0.5]
    assert outcome.tables["demand_models"].to_numpy()[0] == close(expected)
    assert not outcome.read(DemandRuns).has_spalled
    assert outcome.assumptions == []


def runs_of(*groups):
    """Each group is an age, a cover and the ductility at 1 g."""
    lines = [f"{age},{cover},{pga},{level * pga}" for age, cover, level in groups for pga in (0.2, 0.4, 0.8)]
    return "\n".join(["age_yr,cover,pga_g,ductility", *lines])


SPALLING = {"corrosion": CORROSION | {"cracking_time": uniform("1 yr", "3 yr")}}


def test_intact_and_spalled_demands_are_weighted_by_the_chance_of_spalling(tmp_path):
    text = runs_of((0, "intact", 2), (35, "intact", 4), (35, "spalled", 12), (60, "spalled", 20))
    outcome, chance = tabled(tmp_path, text, **SPALLING), (35 - start() - 10) / 20
    assert np.exp(outcome.tables["demand_models"]["log_intercept"]).tolist() == close([2, 4 + 8 * chance, 20], 0.02)
    assert outcome.read(DemandRuns).has_spalled


@pytest.mark.parametrize(
    ("text", "written", "message"),
    [
        ("age_yr,pga_g,ductility\n5,1,1\n,2,2\n3,3,3", {}, ":3: .*is blank"),
        (runs_of((0, "intact", 2), (0, "spalled", 3)), {}, ":5: .*need `corrosion`"),
        (runs_of((0, "spalled", 2), (0, "spalled", 3)), SPALLING, ":5: .*repeats the age"),
        (runs_of((0, "intact", 2), (35, "spalled", 3)), SPALLING, ":5: .*no row with intact cover"),
        (runs_of((60, "spalled", 3)), SPALLING, ":2: .*no row with intact cover"),
        ("pga_g,ductility\n1,1\n2,2", {}, "three demands or more"),
        ("pga_g,ductility\n2,1\n2.01,2\n2.01,3", {}, "two PGAs or more"),
        (f"pga_g,ductility\n1,1\n1,1\n2,{2**0.049}", {}, "does not grow"),
    ],
    ids=range(8),
)
def test_demands_that_cannot_be_fitted(tmp_path, text, written, message):
    with refused(message):
        tabled(tmp_path, text, **written)


def test_the_narrowest_and_flattest_demands_that_are_fitted(tmp_path):
    outcome = tabled(tmp_path, f"pga_g,ductility\n1,1\n1,1\n1.01,{1.01**0.051}")
    assert outcome.tables["demand_models"]["slope"][0] == close(0.051, 1e-6)


def shaken(oscillator, records=(1.0, -3.0), **written):
    settings = made(Structure, oscillator=SPRING | {"records": "r"} | oscillator, samples=100, **written)
    return fit_structure(settings, inputs_of(datasets={"r": steady_records(*records)}))


def test_a_linear_oscillators_demand_is_proportional_to_the_pga():
    conditions = [{"age": "30 yr", "yield_acceleration": "0.1 g", "period": "0.8 s"}, {}]
    outcome = shaken({"pgas": ["0.1 g", "0.62 g", "0.7 g", "0.9 g"], "conditions": conditions})
    assert outcome.tables["oscillators"].to_numpy() == close([[0, 0, 1, 0.2], [30, 0, 0.8, 0.1]])
    points = outcome.tables["demands"]
    assert points["record"].tolist() == ["Step (1)", "Step (2)"] * 8
    assert points["pga_g"].tolist() == close(np.tile(np.repeat([0.1, 0.62, 0.7, 0.9], 2), 2))
    assert (points["ductility"] / points["pga_g"]).tolist() == close(np.repeat([5, 10], 8) * OVERSHOOT, 1e-3)
    # 0.7 g gives the ductility nearest to 4.
    history = outcome.read(ResponseHistory)
    assert (history.pga, history.step) == close([0.7, 0.02 / 3])
    assert abs(history.force).max() == close(0.7 * OVERSHOOT, 1e-3)
    assert abs(history.displacement).max() == close(0.7 * G * OVERSHOOT / (2 * math.pi) ** 2, 1e-3)
    assert_warns(outcome, "only 2 records")


def test_records_run_as_recorded_on_an_oscillator_that_corrodes():
    outcome = shaken({"pgas": []}, [1, 2, 3], corrosion=CORROSION)
    ages = [0, 25, 50, 75, 100]
    assert outcome.tables["oscillators"].to_numpy() == close([[age, 0, 1, 0.2 * steel(age)] for age in ages])
    assert outcome.tables["demands"]["pga_g"][:3].tolist() == close(array(1, 2, 3) / G)
    assert (outcome.read(ResponseHistory).record, outcome.read(ResponseHistory).pga) == ("Step (3)", close(3 / G))
    assert says(outcome.assumptions, "falls in proportion to the mean steel area")


def test_the_default_oscillator_is_the_new_bridge():
    outcome = shaken({})
    assert outcome.tables["oscillators"].to_numpy().tolist() == [[0, 0, 1, 0.2]]
    assert not says(outcome.assumptions, "steel area")


def test_conditions_that_cannot_be_analysed():
    with refused("conditions.1: repeats"):
        shaken({"conditions": [{}, {"period": "2 s"}]})
    with refused("no steel is left at the age of 75"):
        shaken({}, corrosion=CORROSION | {"bar_diameter": "1 mm"})


def records_of(*accelerations, **options):
    inputs = inputs_of(datasets={"r": steady_records(*accelerations, **options)})
    return load_records("r", Oscillator(4, 1, 0.6), inputs, "records")


def test_records_are_named_counted_and_checked():
    one = records_of(-2 * G, title="", seconds=0.02)
    assert (one.names, one.pgas.tolist(), one.step) == (["Record"], [2], 0.02)
    assert says(one.warnings(), "only 1 record,")
    assert (len(records_of(*[1] * 6).warnings()), records_of(*[1] * 7).warnings()) == (1, [])
    for acceleration, seconds in ((0, 1), (1, 0)):
        with refused("holds no motion"):
            records_of(acceleration, seconds=seconds)
