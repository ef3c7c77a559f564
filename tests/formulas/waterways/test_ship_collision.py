"""The kind ship-collision, with losses that are certain so that every mean has a closed form."""

import math

import pytest
from scipy.stats import norm

from searoom.analyses.ship_collision.fit import fit
from searoom.errors import InputError
from tests.formulas.kinds import values
from tests.formulas.waterways.bridges import ENDS, crossings, passages, stand_in
from tests.formulas.waterways.cases import YEAR, evaluated, inputs_with, near, numbers, says, settings_of

NAN = math.nan
COSTS = {"repair": "100 USD/m2", "time": "1000 USD/d", "life": "50000 USD", "injury": "300 USD"}
COSTS |= {"knowledge": {"repair": 2, "time": 1, "oil": 1, "life": 1, "injury": 1}}
COSTS |= {"oil": [{"from_volume": "0 m3", "cost": "10 USD/m3"}, {"from_volume": "50 m3", "cost": "30 USD/m3"}]}
STATES = [{"from_area": "0 m2", "downtime": "1 d"}, {"from_area": "12 m2", "downtime": "7 d", "deaths": 0.2}]
DAMAGE = {"length": "4 m", "penetration": "3 m", "states": STATES}
LOSS = 2400 + 7000 + 10000 + 600
BIG = {
    "transits": "3000 /yr",
    "speed": "5 m/s",
    "length": "200 m",
    "beam": "30 m",
    "lane": {"offset": "100 m", "sd": "30 m"},
}
FAST = {
    "transits": "2000 /yr",
    "speed": "8 m/s",
    "length": "80 m",
    "beam": "10 m",
    "lane": {"offset": "40 m", "sd": "40 m"},
}


def run(tables=None, **written):
    usual = {"samples": 1000, "costs": COSTS, "damage": DAMAGE}
    return evaluated("ship-collision", usual | written, tables, detailed=False)


def test_reaches_and_a_crossing_from_counts():
    reaches = {"Lanes": {"length": "4 km", "up": ["big"], "down": ["fast"], "reduction": 0.5, "position": [3, 4]}}
    reaches["Even"] = {"length": "4 km", "up": ["big", "fast"], "width": "800 m"}
    crossing = {"first": ["big"], "second": ["fast"], "collision_angle": "90 deg", "intersection": 0.4}
    outcome = run(
        streams={"big": BIG, "fast": FAST}, reaches=reaches, crossings={"X": crossing}, causation={"crossing": 1e-4}
    )
    passes = 3e-4 * 4000 * 6e6 / YEAR
    head_on, overtaking = 0.5 * passes * 0.325 * (norm.cdf(-0.8) - norm.cdf(-1.6)), passes * 0.075 * 40 / 800
    crossed = 0.4e-4 * 3000 * (1 - math.exp(-2000 / YEAR * (230 / 5 + 90 / 8 + 10 / 5 + 30 / 8 - 30 / 5 - 10 / 8)))
    wanted = {"head_on_frequency": head_on, "overtaking_frequency": overtaking, "crossing_frequency": crossed}
    wanted |= {"collision_frequency.Lanes": head_on, "collision_frequency.X": crossed}
    wanted |= {"collision_frequency": head_on + overtaking + crossed}
    assert {name: values(outcome)[name] for name in wanted} == near(wanted)
    assert (outcome.risks[0].asset, outcome.risks[0].lon, outcome.risks[0].lat) == ("analysis", 3, 4)
    assert outcome.unused == ["tracks", "vessels", "costs.oil", "costs.knowledge.oil", "cost_growth"]
    assert (
        says(outcome.assumptions, "brackets")
        and not says(outcome.assumptions, "Dong (2016)")
        and "oil_cost" in outcome.not_assessed
    )


def test_a_stream_of_mixed_speeds_overtakes_itself():
    outcome = run(
        streams={"big": BIG | {"speed_sd": "1 m/s"}},
        reaches={"Even": {"length": "4 km", "up": ["big"], "width": "600 m"}},
    )
    # Half of the mean difference of two lognormal paces is their mean times 2Φ(σ/√2) − 1.
    difference = 1.04 / 5 * (2 * norm.cdf(math.sqrt(math.log(1.04) / 2)) - 1)
    assert values(outcome)["overtaking_frequency"] == near(3e-4 * 4000 * 9e6 / YEAR * difference * 0.1, 0.03)
    assert not {"crossing_frequency", "collision_frequency.Even"} & set(outcome.results)


def test_the_losses_of_a_collision_and_of_a_year():
    outcome = run(
        frequency="0.25 /yr", spill={"volume": "50 m3", "share": 0.4}, costs=COSTS | {"age": "2 yr"}, cost_growth=0.1
    )
    costs = {"repair_cost": 2400, "time_cost": 7000, "oil_cost": 600, "life_cost": 10000, "injury_cost": 600}
    wanted = {
        name: 1.21 * cost for name, cost in (costs | {"loss_per_collision": LOSS + 600, "annual_loss": 5150}).items()
    }
    wanted |= {
        "downtime": 7,
        "annual_downtime": 1.75,
        "annual_deaths": 0.05,
        "annual_injuries": 0.5,
        "spill_volume": 20,
    }
    wanted |= {"annual_spill": 5, "collision_frequency": 0.25, "collision_probability": 1 - math.exp(-0.25)}
    assert values(outcome) == near(wanted) and not outcome.warnings and not says(outcome.assumptions, "not used")
    assert outcome.results["spill_volume"].standard_error == near(50 * math.sqrt(0.24 / 1000))
    assert [name for name, result in outcome.results.items() if result.headline] == [
        "collision_frequency",
        "loss_per_collision",
        "annual_loss",
    ]


def test_holes_and_spills_from_tables():
    tables = {
        "holes": "length_m,penetration_m\n5,4\n2,3\n",
        "spills": "volume_m3,probability\n100,0.1\n0,0.6\n10,0.3\n",
    }
    written = {
        "frequency": "1000 /yr",
        "damage": {"holes": "holes", "states": STATES},
        "spill": {"table": "spills", "share": 0.5},
    }
    found = values(run(tables, **written))
    assert [found[name] for name in ("repair_cost", "downtime", "spill_volume", "oil_cost")] == near(
        [2600, 4, 6.5, 165]
    )
    with pytest.raises(InputError, match="add up to"):
        run(tables | {"spills": "volume_m3,probability\n0,0.9979\n"}, **written)
    with pytest.raises(InputError, match="cannot be right"):
        run(frequency="1001 /yr")


def test_the_utility_of_the_published_risk_and_of_a_years_loss():
    outcome = run(frequency="0.25 /yr", utility={"worst_loss": "20000 USD", "of": "risk"})
    found = values(outcome)
    assert (found["expected_utility.neutral"], found["certainty_equivalent.averse"]) == near((0.75, 5000))
    assert found["chance_beyond_worst_loss"] == 0 and says(outcome.assumptions, "As published")
    outcome = run(frequency="0.25 /yr", utility={"worst_loss": "20000 USD"})
    found = values(outcome)
    assert (found["expected_utility.averse"], found["chance_beyond_worst_loss"]) == near(
        (math.exp(-0.25), 1 - 1.25 * math.exp(-0.25)), 5e-3
    )
    hidden = float(outcome.warnings[0].split("hides ")[1].split()[0])
    assert hidden == near(100 - 400 * (1 - math.exp(-0.25)), 0.01) and not says(outcome.assumptions, "As published")


def test_a_frequency_outside_the_records_interval_is_doubted():
    # Three collisions in ten years give 0.062 to 0.877 a year.
    outcomes = [
        run(frequency=f"{rate} /yr", accidents={"count": 3, "period": "10 yr"}) for rate in (0.06, 0.07, 0.87, 0.88)
    ]
    assert [says(outcome.warnings, "outside the record") for outcome in outcomes] == [True, False, False, True]


def test_streams_at_an_oblique_gate(monkeypatch):
    found = crossings(
        direction=[1] * 40 + [-1] * 10,
        angle_deg=[60.0] * 40 + [-60] * 10,
        speed_m_s=[3, 6] + [8] * 48,
        y_m=[900, 1100] * 5 + [50] * 30 + [400] * 10,
        duration_s=[600] * 10 + [601] * 30 + [60] * 10,
        vessel_type=[70] * 49 + [31],
        length_m=[200] * 49 + [NAN],
        beam_m=[30] * 49 + [NAN],
    )
    stand_in(monkeypatch, passages(found), end="2021-07-02 15:00")
    outcome = fit(settings_of("ship-collision", traffic="ais", gates={"G": ENDS}, frequency="1 /yr"), inputs_with())
    streams = outcome.working["streams"]
    columns = ("course", "transits", "speed", "length", "breadth", "offset", "spread")
    north, towing = (streams[streams["stream"] == name] for name in ("cargo, northbound", "towing, southbound"))
    assert len(north) == 20 and numbers(north, *columns)[0] == near([60, 4, 4, 200, 30, 500, 50 * math.sqrt(10 / 9)])
    assert numbers(towing, *columns)[0] == near([240, 2, 8, 30, 10, 200, 10])
    assert outcome.working["lanes"]["across"].max() == near(550) and says(outcome.assumptions, "30 of 50 transits")
    assert len(outcome.warnings) == 1 and outcome.warnings[0].startswith("The AIS covers")
    stand_in(monkeypatch, passages(found[:49]))
    warnings = fit(
        settings_of("ship-collision", traffic="ais", gates={"G": ENDS}, frequency="1 /yr"), inputs_with()
    ).warnings
    assert says(warnings, "30 of 49 transits") and says(warnings, "fewer than 10")


def test_a_given_frequency_overrides_the_sites_and_default_costs_are_named():
    reach = {"Even": {"length": "4 km", "up": ["big"], "width": "600 m"}}
    costs = {name: cost for name, cost in COSTS.items() if name != "oil"}
    outcome = run(frequency="0.3 /yr", streams={"big": BIG}, reaches=reach, costs=costs, spill={"volume": "0 m3"})
    assert values(outcome)["collision_frequency"] == 0.3 and says(outcome.assumptions, "are not used")
    assert says(outcome.assumptions, "Dong (2016)") and outcome.unused == [
        "tracks",
        "vessels",
        "causation.crossing",
        "cost_growth",
    ]
    assert values(run(frequency="0 /yr", utility={"worst_loss": "9 USD", "of": "risk"}))[
        "certainty_equivalent.averse"
    ] == pytest.approx(0)
