import math

import numpy as np
import pytest
from scipy.stats import norm

from searoom.errors import InputError
from searoom.models.constants import YEAR
from searoom.stats.compound import yearly_losses
from searoom.validation.cases.oil_outflow import collision, grounding
from searoom.validation.cases.ship_collision import STREAMS, run
from tests.waterway import strait

CROSSING = {
    "kind": "ship-collision",
    "streams": STREAMS,
    "crossings": {"x": {"first": ["tankers"], "second": ["all"], "collision_angle": "90 deg"}},
}


def test_the_example_gives_the_frequency_of_its_formula(example):
    assert example("ship-collision").value("collision_frequency") == pytest.approx(0.001961, abs=5e-7)


@pytest.mark.slow
def test_gates_give_what_the_traffic_was_made_from(run_study):
    def gate(*edges):
        west, south, east, north = strait.box(*edges)
        return {"start": [west, south], "end": [east, north]}

    analysis = {
        "kind": "ship-collision",
        "traffic": "ais",
        # The second is 45° off square to its traffic.
        "gates": {"along": gate(-4e3, -2e3, -4e3, 2e3), "across": gate(-700, 1100, 700, 2500)},
        "reaches": {
            "strait": {"gate": "along", "length": "10 km", "width": "2 km"},
            "ferry": {"gate": "across", "length": "5 km"},
        },
        "crossings": {"junction": {"gates": ["along", "across"]}},
        "accidents": {"count": 0, "period": "200 yr"},
    }
    study = {"synthetic": True, "sources": {"ais": {"kind": "ais", "path": "ais.csv"}}, "analyses": {"a": analysis}}
    built = run_study(study, {"ais.csv": strait.csv(strait.traffic(days=20))}, report=True)
    found = built.table("pairs").groupby(["site", "encounter"])["candidates_per_yr"].sum()
    each_way, slowness = 10 * 365.25, math.log(8 / 5) / 3
    assert found["strait", "head-on"] == pytest.approx(1e4 * each_way**2 * 2 * slowness / YEAR * 88 / 2000, rel=0.04)
    speeds = np.linspace(5, 8, 500)
    gain = np.abs(1 / speeds - 1 / speeds[:, None]).mean()
    assert found["strait", "overtaking"] == pytest.approx(1e4 * each_way**2 * gain / YEAR * 88 / 2000, rel=0.1)
    overlap = 2 * norm.cdf(22 / math.hypot(150, 150)) - 1
    assert found["ferry", "head-on"] == pytest.approx(5e3 * each_way**2 * 2 / 5 / YEAR * overlap, rel=0.1)
    danger = (22 + 250) * slowness + (44 + 100) / 5
    assert found["junction", "crossing"] == pytest.approx((2 * each_way) ** 2 * danger / YEAR, rel=0.04)
    assert any("outside the record's 95 % interval" in text for text in built.analysis()["warnings"])


def test_splitting_a_stream_in_two_changes_nothing():
    ship = {"speed": "6 m/s", "speed_sd": "1 m/s", "length": "200 m", "beam": "30 m"}

    def overtaking(**counts):
        streams = {name: ship | {"transits": f"{count} /yr"} for name, count in counts.items()}
        reach = {"length": "10 km", "width": "1 km", "up": list(counts)}
        return run(streams=streams, reaches={"r": reach}, samples=1000).results["overtaking_frequency"].value

    assert overtaking(a=1000, b=2000) == pytest.approx(overtaking(a=3000))
    # Gini's mean difference of a lognormal slowness.
    sigma = math.sqrt(math.log(1 + 1 / 36))
    gain = 2 * math.exp(sigma**2) / 6 * (2 * norm.cdf(sigma / math.sqrt(2)) - 1)
    assert overtaking(a=3000) == pytest.approx(1e4 * 3000**2 / 2 * gain / YEAR * 0.06 * 3e-4, rel=0.03)


@pytest.mark.parametrize("frequency", [0.002, 0.7, 30])
def test_yearly_losses_have_the_moments_of_a_compound_poisson(frequency):
    rng = np.random.default_rng(1)
    each = rng.exponential(size=100_000)
    loss, chance = yearly_losses(each, frequency, rng)
    assert chance[0] == pytest.approx(math.exp(-frequency), abs=1e-12)
    assert chance @ loss == pytest.approx(frequency * each.mean(), rel=0.01)
    assert chance @ loss**2 - (chance @ loss) ** 2 == pytest.approx(frequency * np.mean(each**2), rel=0.03)


def test_a_spill_on_a_class_edge_is_priced_in_the_upper_class_and_prices_rise():
    found = run(frequency="1 /yr", spill={"volume": "10000 gal", "share": 0.5}, costs={"age": "10 yr"})
    assert found.results["oil_cost"].value == pytest.approx(0.5 * 10_000 * 564.02 * 1.02**10, rel=0.005)


def test_attitudes_order_the_sure_losses_about_the_mean():
    found = run(frequency="0.1 /yr", utility={"worst_loss": "50 MUSD"})
    averse, neutral, taking = (
        found.results[f"certainty_equivalent.{name}"].value for name in ("averse", "neutral", "taking")
    )
    assert averse > neutral > taking
    assert neutral == pytest.approx(found.results["annual_loss"].value, rel=0.005)
    assert "oil_cost" in found.not_assessed
    assert "without oil" in found.results["annual_loss"].label


def test_spills_come_from_an_outflow_analysis_and_holes_from_a_table(run_study):
    analyses = {
        "oil": collision("DH150"),
        "ships": CROSSING | {"spill": {"outflow": "oil"}, "damage": {"holes": "holes"}},
    }
    study = {"sources": {"holes": {"kind": "table", "path": "holes.csv"}}, "analyses": analyses}
    built = run_study(study, {"holes.csv": "length_m,penetration_m\n1,0.5\n5,2\n"})
    assert built.value("spill_volume", "ships") == pytest.approx(16936, rel=0.005)
    assert built.table("damage_states", "ships")["probability"].tolist() == pytest.approx([0.5, 0, 0.5, 0])
    with pytest.raises(InputError, match="of a grounding"):
        run_study(study | {"analyses": analyses | {"oil": grounding("DH150")}})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"crossings": {"x": {"first": ["tankers"], "second": ["all"], "collision_angle": "5 deg"}}},
            "from 10° to 170°",
        ),
        (
            {"crossings": {"x": {"first": ["tanker"], "second": ["all"], "collision_angle": "50 deg"}}},
            "Did you mean 'tankers'",
        ),
        ({"reaches": {"r": {"length": "1 km", "up": ["all"]}}}, "give its `width`"),
        ({"crossings": {}}, "or else `frequency`"),
        ({"spill": {"table": "spills"}}, "spills.csv.*add up to 0.2"),
    ],
)
def test_bad_input_is_named(run_study, change, message):
    study = {"sources": {"spills": {"kind": "table", "path": "spills.csv"}}, "analyses": {"a": CROSSING | change}}
    with pytest.raises(InputError, match=message):
        run_study(study, {"spills.csv": "volume_m3,probability\n10,0.2\n"})
