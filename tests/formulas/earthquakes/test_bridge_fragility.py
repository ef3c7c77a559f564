"""A bridge's curves by each route, age and scour depth."""

import math

import numpy as np
import pandas as pd
import pytest

from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome
from searoom.subjects.bridges.corrosion import Onsets
from searoom.subjects.bridges.demand_runs import DemandRuns, RunsAtAge, RunsAtScour
from searoom.subjects.bridges.fragility import BridgeFragility
from searoom.subjects.bridges.products import HazusBridge
from searoom.subjects.bridges.settings import Fragility
from tests.formulas.closed_forms import INF, array, close
from tests.formulas.earthquakes.cases import CURVES, HWB5, LN2, MEDIANS, assert_warns, made, refused, says

PGAS, CAPACITIES = array(0.2, 0.4, 0.8), array(1, 2.9, 4.6, 5)


def stated(classed=None, fitted=None, **written):
    return BridgeFragility(made(Fragility, **written), classed, fitted or Outcome())


def analysed(levels, spalls=False, corrodes=False, slope=1, **written):
    """`levels` has the ductility at 1 g by scour and by age. Spalling triples it, and has a chance of 1/4 from 10."""
    fitted = Outcome(tables={"demand_models": pd.DataFrame({"least_pga_g": [0.1, 0.2], "greatest_pga_g": [0.8, 0.9]})})
    by_scour = []
    for scour, by_age in levels.items():
        runs = [RunsAtAge(age, PGAS, level * PGAS**slope, 3 * level * PGAS) for age, level in by_age.items()]
        by_scour.append(RunsAtScour(scour, runs, True))
    fitted.keep(DemandRuns(by_scour, spalls))
    if spalls or corrodes:
        fitted.tables["corrosion"] = pd.DataFrame({"age_yr": [0, 9, 10, 200], "spalled": [0, 0, 0.25, 0.25]})
        fitted.keep(Onsets(array(), array(10, 201, 201, 201)))
    return stated(fitted=fitted, **written)


def noted(fragility, oldest, intensity=0.5):
    fragility.note(notes := Notes(), oldest, intensity)
    return notes


@pytest.mark.parametrize(
    ("given", "level"), [({"multiplier": 4}, 4), ({"log_intercept": 2}, math.e**2), ({"log_intercept": 0}, 1)]
)
def test_curves_from_a_demand_model(given, level):
    demand = given | {"slope": 2, "dispersion": 1.2}
    fragility = stated(demand=demand, capacity_dispersion=0.3, modelling_dispersion=0.4)
    assert fragility.at(50).medians == close(np.sqrt(CAPACITIES / level))
    assert fragility.at(50).dispersions == close([1.3 / 2] * 4)
    assert (fragility.ages(), fragility.scours, fragility.changes_with_age) == ((0, INF), [0], False)
    notes = noted(fragility, 50)
    assert (notes.assumptions, notes.unused) == (
        ["The seismic fragility does not change with age."],
        ["fragility.dispersion"],
    )
    assert_warns(notes)


def test_curves_of_a_hazus_class_know_nothing_of_scour():
    fragility = stated(HazusBridge("HWB5", 3, 0))
    assert [fragility.at(9).medians, fragility.at(9).dispersions] == [close(HWB5), close([0.6] * 4)]
    assert "fragility.capacities" in noted(fragility, 9).unused
    with refused("known for a scour of 0 m, not 0.5 m"):
        fragility.at(9, 0.5)


def test_ageing_lowers_medians_and_dispersions_until_its_law_ends():
    law = {"rate": 0.05, "exponent": 0.5, "dispersion_rate": 0.001, "dispersion_exponent": 1, "oldest": "64 yr"}
    fragility = stated(curves=CURVES, ageing=law)
    young, old = fragility.by_age([16, 100])
    assert np.array([young.medians, old.medians]) == close(np.outer([0.8, 0.6], MEDIANS))
    assert (young.dispersions[0], old.dispersions[0]) == close([0.984 * LN2, 0.936 * LN2])
    assert_warns(noted(fragility, 64))
    assert_warns(notes := noted(fragility, 100), "passes 64 years")
    assert notes.assumptions == []


def test_dongs_law_is_doubted_beyond_75_years():
    fragility = stated(curves=CURVES, ageing={})
    assert fragility.at(75).medians == close(0.75 * array(*MEDIANS), 1e-3)
    assert_warns(noted(fragility, 75))
    assert_warns(noted(fragility, 76), "used up to 76 years")


@pytest.mark.parametrize("law", [{"rate": 0.02, "exponent": 1}, {"rate": 0, "dispersion_rate": 0.02}])
def test_a_law_that_leaves_nothing_is_refused(law):
    with refused("by the age of 50 years"):
        stated(curves=CURVES, ageing=law).by_age([10, 50, 60])


def test_analysed_demands_are_linear_in_age_and_their_logarithms_in_scour():
    fragility = analysed({0: {0: 2, 40: 6}, 2: {10: 8, 60: 18}, 5: {15: 50, 30: 50}})
    assert [fragility.ages(scour) for scour in (0, 1, 2, 3, 5)] == [(0, 40), (10, 40), (10, 60), (15, 30), (15, 30)]
    assert fragility.ages() == (0, 40)
    assert fragility.at(20).medians == close(CAPACITIES / 4) == fragility.by_age([20])[0].medians
    assert fragility.at(20).dispersions == close([0.25] * 4)
    assert fragility.at(20, 1).medians == close(CAPACITIES / math.sqrt(4 * 10))
    assert [fragility.at(age, 2).medians[0] for age in (10, 60)] == close([1 / 8, 1 / 18])
    assert fragility.changes_with_age
    notes = noted(fragility, 20)
    assert says(notes.assumptions, "linear between the analysed ages")
    assert_warns(notes)
    for age, scour, message in ((9.9, 1, "age of 10 to 40 years"), (40.1, 1, "not 40.1"), (20, 5.1, "0 to 5 m")):
        with refused(message):
            fragility.at(age, scour)


def test_the_demands_of_one_age_serve_at_every_age_with_a_warning():
    fragility = analysed({0: {30: 2}}, corrodes=True)
    assert fragility.at(70).medians == close(CAPACITIES / 2)
    assert_warns(noted(fragility, 70), "for an age of 30 years, and are used at 70", "Corrosion is reported")
    assert_warns(noted(fragility, 30), "Corrosion is reported")
    assert_warns(noted(analysed({0: {0: 2}}), 70))


def test_spalling_ages_the_demands_of_one_age():
    fragility = analysed({0: {0: 2}}, spalls=True)
    assert [curves.medians[0] for curves in fragility.by_age([5, 20])] == close([1 / 2, 1 / 3])
    assert noted(fragility, 20).assumptions == [
        "Intact and spalled demands are weighted by the chance of spalling at each age."
    ]


def test_only_the_demands_of_a_new_bridge_may_be_aged_by_a_law():
    assert analysed({0: {0: 2}}, ageing={"rate": 0.01, "exponent": 1}).at(50).medians == close(CAPACITIES / 4)
    with refused("age it twice"):
        analysed({0: {0: 2}, 1: {0: 2, 1: 3}}, ageing={})


def test_a_demand_must_grow_with_the_pga():
    assert analysed({0: {0: 1}}, slope=0.5).at(0).medians == close(CAPACITIES**2)
    with refused("does not grow"):
        analysed({0: {0: 1}}, slope=-0.5).at(0)


@pytest.mark.parametrize(("pga", "outside"), [(0, False), (0.19, True), (0.2, False), (0.8, False), (0.81, True)])
def test_a_pga_outside_the_fitted_demands(pga, outside):
    assert_warns(noted(analysed({0: {0: 2}}), 0, pga), *["outside the 0.2 to 0.8 g"] * outside)
