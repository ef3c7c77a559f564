"""building-resilience with two components on two floors."""

import math

import numpy as np
import pytest

from searoom.analyses.building_resilience import assessment
from searoom.analyses.building_resilience.details import CostliestItem, Designs
from searoom.analyses.building_resilience.fit import fit
from searoom.analyses.building_resilience.inventory import load_buildings
from searoom.analyses.building_resilience.settings import Fitted, Settings
from searoom.evaluation.notes import Notes
from searoom.evaluation.sampling import Sampler
from tests.formulas.closed_forms import Phi, array, close, normal_quantile
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import LN2, assert_warns, chances, inputs_of, made, refused, says
from tests.formulas.kinds import evaluated, values

HEADER = (
    "component,group,demand,demand_unit,damage_state,quantity_per_floor,quantity_unit,unit_area_m2,"
    "replacement_cost_usd_per_unit,fragility_median,fragility_dispersion,repair_cost_ratio_median,"
    "repair_cost_ratio_cov,repair_time_mean_h,repair_time_cov,repair_time_basis"
)
# A floor's frame is worth 4,000 USD and 120 kg of CO₂. A coefficient of variation of 3/4 makes the mean 5/4 of the
# median, so its repairs cost 0.25 and 0.5 of that, and take 20 and 60 hours.
FRAME = [
    f"frame,structural,drift,percent,{state},4,each,5,1000,{median},{LN2},{ratio},0.75,{hours},0,2"
    for state, median, ratio, hours in (("cracked", 1, 0.2, 10), ("broken", 2, 0.4, 30))
]
# A floor's ceiling is worth 600 USD and 90 kg, and takes 30 hours.
CEILING = f"ceiling,nonstructural,acceleration,g,down,30,m2,,20,0.5,{LN2},1,0,10,0,10"
WALL = f"wall,nonstructural,drift,fraction,down,10,m2,,30,0.02,{LN2},1,0,0,0,1"
MATERIALS = """component,material,mass_distribution,mass_mean_kg_per_m2,mass_cov,mass_lower_kg_per_m2,\
mass_upper_kg_per_m2,co2_distribution,co2_mean,co2_cov,co2_lower,co2_upper
frame,steel,lognormal,3,0.2,,,uniform,,,1,3
ceiling,tile,uniform,,,2,2,lognormal,1.5,0,,
"""
DEMANDS = "design,record,floor,drift_percent,acceleration_g,pga_g\n" + "\n".join(
    ["fixed,a,1,1,0.25,0.5", "fixed,a,2,2,1,0.5", "fixed,b,1,4,0.5,1", "fixed,b,2,0.5,0.5,1"]
    + [f"isolated,{record},{floor},0,0,0" for record in "ab" for floor in (1, 2)]
)
# The crew of a floor works 10 hours in a calendar day.
BASE = {"demands": "demands", "components": "components", "samples": 4000}
BASE |= {"repair": {"workers_per_floor": 2, "working_day": "7 h", "working_days": 5}}
BASE |= {"performance": {"drifts": [0.01, 0.02, 0.04], "dispersion": LN2, "functionality": [0.8, 0.4, 0.2]}}
COLLAPSE = {"collapse": {"median": "2 g", "dispersion": LN2}}


def tables(*components, demands=DEMANDS, materials=MATERIALS):
    return {"components": "\n".join([HEADER, *components]), "demands": demands, "materials": materials}


def test_two_designs_with_every_consequence():
    written = BASE | {"materials": "materials", "designs": {"fixed": COLLAPSE, "isolated": COLLAPSE}}
    written |= {"rebuilding": {"cost": "20000 USD", "time": "40 d", "co2": "900 kg"}}
    written |= {"occupants": {"count": 50, "death_rates": [0, 0.01, 0.02, 0.1, 0.5], "value_of_life": "1000 USD"}}
    written["repair"] = BASE["repair"] | {"daily_loss": "7 USD/d"}
    outcome = evaluated("building-resilience", written, tables(*FRAME, CEILING, WALL))

    falls, drifts = array(Phi(-2), Phi(-1)), [[1, 2], [4, 0.5]]
    frame = np.array([[chances(drift, (1, 2))[1:] for drift in record] for record in drifts])
    wall, ceiling = frame[..., 1], np.array([[Phi(-1), Phi(1)], [0.5, 0.5]])
    days = frame @ [2, 6] + 3 * ceiling

    def mean(by_floor, collapsed=0):
        return np.mean((1 - falls) * by_floor.sum(axis=1) + falls * collapsed)

    states = np.mean(
        [[*(1 - p) * chances(drift, (1, 2, 4)), p] for p, drift in zip(falls, (2, 4), strict=True)], axis=0
    )
    parts = {"structural_loss": mean(frame @ [1000, 2000]), "collapse_loss": 20_000 * falls.mean()}
    parts |= {"drift_sensitive_loss": mean(300 * wall), "acceleration_sensitive_loss": mean(600 * ceiling)}
    expected = parts | {"repair_cost": sum(parts.values()), "nonstructural_loss": mean(300 * wall + 600 * ceiling)}
    expected |= {"collapse_probability": falls.mean(), "co2": mean(frame @ [30, 60] + 90 * ceiling, 900)}
    deaths = states @ [0, 0.5, 1, 5, 25]
    expected |= {"fatalities": deaths, "fatality_loss": 1000 * deaths, "functionality": states @ [1, 0.8, 0.4, 0.2, 0]}
    expected |= {"downtime_slow": mean(days, 40), "downtime_loss_slow": 7 * mean(days, 40)}
    expected |= {"downtime_quick_at_means": mean(days.max(axis=1, keepdims=True), 40)}
    found = values(outcome)
    assert {name: found[f"{name}.fixed"] for name in expected} == pytest.approx(expected)
    assert (found["repair_cost.isolated"], found["resilience_slow.isolated"]) == (0, 1)
    assert found["repair_saving.isolated"] == close(expected["repair_cost"])
    assert found["downtime_quick_at_means.fixed"] < found["downtime_quick.fixed"] < found["downtime_slow.fixed"]
    assert [name for name, result in outcome.results.items() if result.headline] == [
        f"{name}.{design}" for design in ("fixed", "isolated") for name in ("repair_cost", "resilience_slow")
    ]
    assert outcome.not_assessed == {}
    assert says(outcome.assumptions, "Savings leave out")
    assert_warns(outcome, "No materials are listed for wall")

    spread = outcome.read(Designs).spreads["fixed"]
    names = "repair_cost", "co2", "fatality_loss", "functionality", "downtime_slow"
    assert [each.mean() for each in vars(spread).values()][:5] == close([expected[name] for name in names], 0.04)
    item = outcome.read(CostliestItem)
    assert (item.name, item.record, item.floor) == ("frame", "b", 1)
    assert (item.level, item.cost, item.floor_hours) == close([0.04, frame[1, 0] @ [1000, 2000], 10 * days[1, 0]])
    assert item.chances == close(frame[1, 0])


def certain(*components, floors=(20, 20), **written):
    """Every floor is at 20 g, which leaves nothing to chance but costs and times."""
    demands = "floor,drift_percent,acceleration_g\n" + "\n".join(f"{n + 1},3,{g}" for n, g in enumerate(floors))
    performance = BASE["performance"] | {"dispersion": 0}
    written = BASE | {"performance": performance} | written
    return evaluated("building-resilience", written, tables(*components, demands=demands))


def test_downtime_and_resilience_of_a_certain_repair():
    recovery = {"horizon": "20 d", "partial_functionality": 0.7, "partial_share": 0.25}
    outcome = certain(CEILING, repair=BASE["repair"] | {"delay": "2 d"}, recovery=recovery, samples=100)
    found = {name.removesuffix(".building"): value for name, value in values(outcome).items()}
    for track, days in (("slow", 8), ("quick", 5)):
        resilience = 1 - days * (0.25 * 0.6 + 0.75 * 0.3) / 20
        names = f"downtime_{track}", f"resilience_{track}", f"resilience_{track}_at_means"
        assert [found[name] for name in names] == close([days, resilience, resilience], 1e-6)
    assert found["downtime_quick_at_means"] == close(5, 1e-6)
    assert outcome.results["downtime_slow.building"].headline
    assert set(outcome.not_assessed) == {"collapse_probability", "fatalities", "downtime_loss", "co2"}
    assert not says(outcome.assumptions, "Savings")
    spread = outcome.read(Designs).spreads["building"]
    assert (spread.fatality_loss.max(), spread.co2.max()) == (0, 0)
    assert_warns(outcome, "Collapse is not assessed")


def test_a_unit_cost_is_uncertain_for_all_floors_at_once():
    outcome = certain(CEILING.replace(",1,0,10,0,10", ",0.8,0.75,10,0,10"))
    expected = 1200 * cases.lognormal_quantile(0.75, normal_quantile(0.95))
    assert values(outcome)["repair_cost_p95.building"] == close(expected, 0.005)


def test_a_collapsed_building_has_no_use_until_it_is_rebuilt():
    designs = {"one": {"collapse": {"median": "0.1 g", "dispersion": 0.1}}}
    written = {"designs": designs, "pga": "1 g", "rebuilding": {"cost": "9 USD", "time": "70 d"}, "samples": 100}
    outcome = certain(CEILING, floors=[0], **written, repair={"delay": "3 d"})
    found = values(outcome)
    assert [found[f"{name}.one"] for name in ("repair_cost_p95", "downtime_quick", "resilience_slow")] == close(
        [9, 73, 0.8]
    )
    assert outcome.read(Designs).spreads["one"].co2.max() == 0


def loaded(folder, given, **written):
    settings, notes = made(Settings, **BASE | written), Notes()
    return load_buildings(settings, inputs_of(folder, given), notes), notes, settings


def test_correlated_damage_leaves_more_buildings_unharmed(tmp_path):
    demands = "floor,drift_percent,acceleration_g\n1,0,0.5\n2,0,0.5"
    (building,), _, settings = loaded(tmp_path, tables(CEILING, demands=demands), damage_correlation=0.5)
    samples = assessment.sampled(settings, building, array(0), Sampler(inputs_of(), Notes(), 4000))
    # Sheppard's formula for two normal scores below their medians.
    assert 1 - samples.damaged.mean() == close(1 / 4 + math.asin(0.5) / (2 * math.pi), 0.04)


def test_designs_that_do_not_compare_and_frames_that_may_be_alternatives(tmp_path):
    twin = [line.replace("frame", "brace") for line in FRAME]
    given = tables(*FRAME, *twin, demands=DEMANDS.replace("isolated,b", "isolated,c"))
    buildings, notes, _ = loaded(tmp_path, given, designs={"fixed": {}, "isolated": {"omit": ["brace"]}})
    assert [len(each.components) for each in buildings] == [2, 1]
    assert_warns(notes, "'fixed' counts structural components of equal cost", "different records")
    buildings, notes, _ = loaded(tmp_path, given, records=["a"], designs={"isolated": {"omit": ["brace"]}})
    assert buildings[0].records == ["a"]
    assert_warns(notes)


def test_equal_medians_and_the_greatest_drift_are_accepted(tmp_path):
    lines = [WALL.replace("down", state).replace("0.02", "0.3") for state in ("bent", "down")]
    assert loaded(tmp_path, tables(*lines))[0][0].components[0].medians.tolist() == [0.3, 0.3]


def changed(old, new):
    return tables(FRAME[0], FRAME[1].replace(old, new))


def demanded(*lines):
    return tables(CEILING, demands="\n".join(["record,floor,drift_percent,acceleration_g,pga_g", *lines]))


def made_of(old, new):
    return tables(*FRAME, CEILING, materials=MATERIALS.replace(old, new))


WITH_CO2 = {"materials": "materials"}
FALLING = {"designs": {"one": COLLAPSE}, "rebuilding": {"cost": "1 USD", "time": "1 d"}}
FAULTS = [
    (changed(",4,each", ",5,each"), {}, ":3: .*differs from the component's first row"),
    (changed("broken", "cracked"), {}, ":3: .*repeats a state"),
    (changed("1000,2,", "1000,0.9,"), {}, ":3: .*below the state before"),
    (tables(CEILING.replace(",g,", ",percent,")), {}, ":2: .*not a unit of acceleration"),
    (tables(WALL.replace("0.02", "0.31")), {}, ":2: .*Is it in percent"),
    (made_of("3,0.2", "3,"), WITH_CO2, "mass_cov.*a lognormal distribution needs this"),
    (made_of("1,3", "3,1"), WITH_CO2, "above the upper bound"),
    (made_of("frame", "fame"), WITH_CO2, "Did you mean 'frame'"),
    (tables(*(line.replace("each,5", "each,") for line in FRAME), CEILING), WITH_CO2, ":2: .*area of one 'each'"),
    (demanded("a,1,1,1,", ",1,1,1,"), {}, ":3: .*is blank"),
    (demanded("a,1,1,1,", "a,1,1,1,"), {}, ":3: .*repeats a floor"),
    (demanded("a,1,1,1,", "a,2,1,1,", "b,2,1,1,"), {}, ":4: .*each floor from 1 to 2"),
    (demanded("a,1,1,1,1", "a,2,1,1,2"), {}, ":2: .*differs between the floors"),
    (demanded("a,1,1,1,1"), {"pga": "1 g"}, "would not be used"),
    (demanded("a,1,1,1,1", "b,1,1,1,"), FALLING, "needs `pga`"),
    (demanded("a,1,1,1,"), {"records": ["b"]}, "has no record 'b'"),
    (demanded("a,1,1,1,"), {"designs": {"one": {"omit": ["roof"]}}}, "'roof' is not a component"),
    (demanded("a,1,1,1,"), {"designs": {"one": {"omit": ["ceiling"]}}}, "no component"),
    (tables(CEILING), {"designs": {"braced": {}}}, "no demands for 'braced'"),
]


@pytest.mark.parametrize(("given", "written", "message"), FAULTS, ids=range(len(FAULTS)))
def test_faulty_tables_are_refused_at_their_line(tmp_path, given, written, message):
    with refused(message):
        loaded(tmp_path, given, **written)


@pytest.mark.parametrize(("scale", "pgas"), [({}, array(1, 3) / cases.G), ({"scale_to": "0.4 g"}, array(0.4, 0.4))])
def test_screening_shares_an_oscillators_peak_among_the_storeys(scale, pgas):
    frame = cases.SPRING | {"drift_shares": [0.6, 0.3]}
    designs = {"even": frame, "whipping": frame | {"acceleration_shares": [0.5, 2]}}
    settings = made(Fitted, screening={"records": "r", "storey_height": "4 m", "designs": designs} | scale)
    table = fit(settings, inputs_of(datasets={"r": cases.steady_records(1.0, -3.0)})).working["demands"]
    drifts = pgas * cases.G * cases.OVERSHOOT / (2 * math.pi) ** 2 / 4
    assert table["floor"].tolist() == [1, 2] * 4
    assert table["drift"].tolist() == close(np.tile(np.outer(drifts, [0.6, 0.3]).ravel(), 2), 1e-3)
    # After a step, the absolute acceleration peaks at 1 + exp(−ζ(π − 2·asin ζ)/√(1 − ζ²)).
    peak = 1 + math.exp(-0.75 * (math.pi - 2 * math.asin(0.6)))
    assert (table["acceleration"] / table["pga"]).tolist() == close(peak * array(1, 1, 1, 1, 0.5, 2, 0.5, 2), 2e-3)
    assert table["pga"][:4].tolist() == close(np.repeat(pgas, 2))
