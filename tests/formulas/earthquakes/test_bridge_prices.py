"""The sets of defaults against the tables of Dong (2016), and what a state of damage costs one bridge."""

import numpy as np
import pytest

from searoom.analyses.aftershock_resilience.settings import Settings as Aftershock
from searoom.analyses.bridge_sustainability.settings import Settings
from searoom.evaluation.notes import Notes
from searoom.evaluation.sampling import Sampler
from searoom.subjects.bridges import losses, road_costs
from searoom.subjects.bridges.default_sets import DEFAULT_SETS
from searoom.subjects.bridges.hazus_damage import with_hazus
from searoom.subjects.bridges.loading import load_bridge
from tests.formulas.closed_forms import close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import CURVES, DECK, ONE_BRIDGE, PRICES, inputs_of, made, says

QUAKE = {"pga": "0.3 g", "age": "0 yr", "bridge": DECK, "fragility": {"curves": CURVES}}
CLASSED = {"sa1": "0.3 g", "age": "0 yr", "bridge": DECK, "fragility": {"hazus": {"class": "HWB5", "spans": 5}}}
OF_A_BRIDGE = [0.03, 0.08, 0.25, 1], [0.75, 0.5, 0.25, 0]
OF_A_LINK = [0.03, 0.25, 0.75, 1], [1, 0.75, 0.5, 0], [120, 165, 232.5, 281.25], [0.75, 0.5, 0.5, 1]


@pytest.mark.parametrize(
    ("chapter", "prices", "damage"),
    [
        (2, (0.12, 50, 1292, 0.08, 0.375, 22.82, 26.97, 4), (*OF_A_BRIDGE, [7, 30, 120, 400], [0.75, 0.5, 0.5, 0.5])),
        (3, (0.13, 50, 2306, 0.4, 0.57, 11.91, 29.87, 3.81), (*OF_A_BRIDGE, [0.6, 2.5, 75, 230], [1, 1, 1, 1])),
        (5, (0.12, 30, 1292, 0.4, 0.56, 23.36, 29.28, 3.81), OF_A_LINK),
    ],
)
def test_a_set_holds_the_means_of_its_chapter(chapter, prices, damage):
    settings = made(Settings, **QUAKE, defaults=f"dong-2016-ch{chapter}")
    costs, found = settings.costs, settings.damage
    assert tuple(dict(costs).values())[1:9] == close(prices)
    assert (costs.price_year, costs.car_occupancy, costs.truck_occupancy) == (2012, 1.5, 1.05)
    assert costs.deaths_per_collapse == 4.154
    assert (found.repair_ratio, found.open_share, found.downtime, found.speed_share) == damage
    assert settings.default_set == f"dong-2016-ch{chapter}"
    assert (settings.fragility.ageing is None) == (chapter != 5)


def test_the_damage_of_the_sets():
    found = {name[-1]: each["damage"] for name, each in DEFAULT_SETS.items()}
    keys = "repair_ratio", "open_share", "speed_share"
    assert [found["2"][key] for key in keys] == [*OF_A_BRIDGE, [0.75, 0.5, 0.5, 0.5]]
    assert [found["5"][key] for key in keys] == [*OF_A_LINK[:2], OF_A_LINK[3]]
    assert found["3"]["speed_share"] == [1, 1, 1, 1]
    costs = [DEFAULT_SETS[f"dong-2016-ch{chapter}"]["costs"] for chapter in (3, 5)]
    assert [each["truck_share"] for each in costs] == [0.13, 0.12]
    keys = "price_year", "car_occupancy", "truck_occupancy", "deaths_per_collapse"
    assert [costs[1][key] for key in keys] == [2012, 1.5, 1.05, 4.154]


def test_the_restoration_times_of_table_3_2_and_the_law_of_ageing():
    times = DEFAULT_SETS["dong-2016-ch3"]["recovery"]["times"]
    days = [[float(each[key].split()[0]) for key in ("min", "mode", "max")] for each in times]
    assert days == [[0.2, 0.6, 1], [1, 2.5, 5], [30, 75, 120], [120, 230, 360]]
    law = DEFAULT_SETS["dong-2016-ch8"]["fragility"]["ageing"]
    assert law == {"rate": 1.616e-5, "exponent": 2.234, "oldest": "75 yr"}


def test_a_study_wins_over_its_set_and_an_unknown_set_is_refused():
    settings = made(Settings, **QUAKE, costs={"truck_share": 0.4})
    assert (settings.costs.truck_share, settings.costs.car_wage, settings.default_set) == (0.4, 22.82, "dong-2016-ch2")
    assert Settings.taken({}, {}, {"car_wage": 1}) == {("costs", "car_wage"): ("costs", "car_wage")}
    with pytest.raises(ValueError, match="not a set of defaults"):
        made(Settings, **QUAKE, defaults="dong-2061")
    assert "recovery" in Aftershock.assumed({})
    assert "recovery" not in Settings.assumed({"defaults": "dong-2016-ch3"})
    assert "fragility" not in Settings.assumed({"defaults": "dong-2016-ch5", "demands": "runs"})


def assessed(**written):
    settings = made(Settings, **written)
    return settings, load_bridge(settings, inputs_of(), Notes())


def test_each_state_of_one_bridge():
    settings, bridge = assessed(**QUAKE | ONE_BRIDGE)
    found = losses.state_metrics(bridge, settings.damage, settings.costs)
    area, km = cases.AREAS, cases.DISTANCES
    expected = {"downtime": [0, 2, 10, 50, 100], "extra_distance": km, "extra_time": cases.HOURS}
    expected |= {"fatalities": cases.DEATHS, "co2": 100 * area + 0.3 * km, "energy": 700 * area + 3 * km}
    for name, by_state in (expected | {"loss": cases.LOSSES}).items():
        assert found[name] == close(by_state), name


def test_a_sampled_share_of_trucks_is_at_most_one():
    drawn = losses.sampled_costs({"truck_share": 0.9}, {"truck_share": 0.5}, Sampler(inputs_of(), Notes(), 100))
    assert drawn.truck_share.shape == (100, 1)
    assert drawn.truck_share.min() < 0.5 < drawn.truck_share.max() == 1


@pytest.mark.parametrize(
    ("free", "lacking"),
    [
        ({}, ()),
        ({"car_running_cost": "0.6 USD/km", "car_wage": "15 USD/h"}, ()),
        ({"car_wage": "5 USD/h", "truck_driver_pay": "10 USD/h"}, ()),
        ({"rebuild_cost": "1 USD/m2", "co2_price": "1 USD/t"}, ()),
        ({"deaths_per_collapse": 0}, ("lives",)),
        ({"car_running_cost": "0 USD/km", "truck_running_cost": "0 USD/km"}, ("detours",)),
        ({"rebuild_cost": "0 USD/m2", "co2_price": "0 USD/t"}, ("repairs", "CO₂")),
    ],
)
def test_an_item_counts_once_it_has_a_price(free, lacking):
    counted = road_costs.counted_items(made(road_costs.RoadCosts, **PRICES | free))
    assert counted == tuple(it for it in ("repairs", "detours", "lost time", "lives", "CO₂") if it not in lacking)
    sentence = f"The loss leaves out {' and '.join(lacking)}, on which this analysis puts no price."
    assert road_costs.left_out(counted) == (sentence if lacking else "")


def test_keys_that_enter_no_loss():
    energy = ["costs.car_energy", "costs.truck_energy", "costs.repair_energy"]
    assert road_costs.unpriced_keys(made(road_costs.RoadCosts, **PRICES)) == energy
    free = made(road_costs.RoadCosts, co2_price="0 USD/t", value_of_life="0 USD")
    more = ["costs.car_co2", "costs.truck_co2", "costs.repair_co2", "costs.deaths_per_collapse"]
    assert road_costs.unpriced_keys(free) == energy + more
    assert [made(road_costs.RoadCosts, price_year=year).price_year for year in (1900, 2200)] == [1900, 2200]


@pytest.mark.parametrize(
    "written", [{"price_year": 2201}, {"detour_speed": "0 km/h"}, {"car_wage": "-1 USD/h"}, {"co2_price": "-1 USD/t"}]
)
def test_a_price_out_of_range_is_refused(written):
    with pytest.raises(ValueError, match=next(iter(written))):
        made(road_costs.RoadCosts, **written)


def test_prices_may_be_zero_and_a_detour_slow():
    units = {"car_wage": "USD/h", "car_co2": "kg/km", "car_energy": "MJ/km", "repair_co2": "kg/m2"}
    free = {key: f"0 {unit}" for key, unit in (units | {"repair_energy": "MJ/m2"}).items()}
    costs = made(road_costs.RoadCosts, **free, detour_speed="0.5 km/h")
    assert [getattr(costs, key) for key in free] == [0] * 5


def test_a_hazus_class_has_hazus_damage_unless_the_study_states_its_own():
    damage = with_hazus(*assessed(**CLASSED), notes := Notes()).damage
    assert (damage.repair_ratio, damage.downtime) == ([0.03, 0.08, 0.25, 0.4], [0.6, 2.5, 75, 230])
    assert damage.open_share == [0, 0, 0, 0]
    assert says(notes.assumptions, "counts as closed")
    assert notes.unused == ["damage.repair_ratio", "damage.downtime", "damage.open_share"]
    assert with_hazus(*assessed(**CLASSED), restoration=False).damage.downtime == [7, 30, 120, 400]
    damage = with_hazus(*assessed(**CLASSED, damage={"speed_share": 0.5})).damage
    assert (damage.downtime[-1], damage.open_share[0]) == (230, 0.75)
    for written in (QUAKE, CLASSED | {"defaults": "dong-2016"}):
        damage = with_hazus(*assessed(**written)).damage
        assert np.array([damage.repair_ratio, damage.downtime])[:, -1].tolist() == [1, 400]
