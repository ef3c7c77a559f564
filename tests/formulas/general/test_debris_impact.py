"""debris-impact on a channel whose strikes, blows and jams can be worked by hand (Brown 2021, chapter 6)."""

import math

import numpy as np
import pytest

from searoom.analyses.debris_impact import evaluate, site
from searoom.analyses.debris_impact.details import Channel, DrawnJams
from searoom.analyses.debris_impact.settings import Coefficients
from searoom.subjects.debris.products import Release, Strikes
from tests.formulas.closed_forms import Phi, array, close
from tests.formulas.general.support import csv, refused, said, without
from tests.formulas.kinds import evaluated, values

# A blow of this log is 60 kN for each m/s, so only the faster of the two speeds passes the threshold.
LOG = {"length": "8 m", "mass": "900 kg", "stiffness": "4000 kN/m", "count": 3, "stopped": 0.2}
TWO_SPEEDS = {"distribution": "empirical", "values": ["2 m/s", "5 m/s"], "weights": [0.75, 0.25]}
RIVER = {
    "channel_width": "100 m",
    "lane": {"offset": "5 m", "sd": "20 m"},
    "piers": {"east": {"offset": "12 m", "width": "2 m"}},
    "debris": {"log": LOG},
    "return_period": "4 yr",
    "speed": TWO_SPEEDS,
    "threshold": "240 kN",
    "horizon": "30 yr",
}
TWO_PIERS = RIVER["piers"] | {"west": {"offset": "-20 m", "width": "4 m"}}


def impact(changes=None, drop=(), tables=None, detailed=False):
    return evaluated("debris-impact", without(RIVER, *drop) | (changes or {}), tables, detailed=detailed)


def on_path(centre, reach):
    return (Phi((centre + reach - 5) / 20) - Phi((centre - reach - 5) / 20)) / (Phi(45 / 20) - Phi(-55 / 20))


def any_of(overlap, count=3):
    return 1 - (1 - 0.8 * overlap) ** count


EAST, WEST = on_path(12, 5), on_path(-20, 6)


def test_blows_of_pieces_that_share_a_speed():
    outcome, event = impact(), 0.25 * any_of(EAST)
    assert values(outcome) == pytest.approx(
        {
            "exceedance_frequency": event / 4,
            "exceedance_probability": 1 - math.exp(-7.5 * event),
            "exceedance_probability_as_published": (1 - math.exp(-7.5)) * event,
            "event_probability": event,
            "overlap.log": EAST,
            "mean_force.log": 165,
            "force_exceedance.log": 0.25,
        }
    )
    assert outcome.tables["debris"].iloc[0].tolist()[1:] == close([3, 0.2, EAST, 165, 180 * math.sqrt(3) / 4, 0.25])
    assert outcome.limit is None


def test_blows_of_pieces_with_speeds_of_their_own():
    assert values(impact({"speeds": "independent"}))["event_probability"] == close(any_of(EAST / 4))


def test_two_piers_and_a_deck():
    level = {"distribution": "uniform", "min": "0 m", "max": "10 m"}
    outcome = impact({"piers": TWO_PIERS, "deck": {"level": "6 m", "depth": "3 m", "debris_level": level}})
    found = values(outcome)
    assert found["overlap.log"] == close(1 - 0.7 * (1 - EAST - WEST))
    rates = [any_of(overlap) / 16 for overlap in (EAST, WEST, 0.3)]
    assert [found[f"exceedance_frequency.{name}"] for name in ("east", "west", "deck")] == close(rates)
    assert "exceedance_frequency.west" in impact({"piers": TWO_PIERS}).results


def test_debris_level_with_the_decks_underside_strikes_it():
    deck = {"level": "6 m", "depth": "3 m", "debris_level": "4.5 m"}
    assert values(impact({"deck": deck}))["overlap.log"] == 1


def test_a_slanting_piece_is_narrower():
    assert values(impact({"debris": {"log": LOG | {"angle": "30 deg"}}}))["overlap.log"] == close(on_path(12, 3))


def test_classes_of_flood_are_weighted_by_their_rates():
    floods = {
        "small": {"return_period": "5 yr", "speed": TWO_SPEEDS},
        "large": {"return_period": "20 yr", "speed": "6 m/s", "count_factor": 2},
    }
    outcome = impact({"floods": floods}, ["speed", "return_period"])
    assert values(outcome)["exceedance_frequency"] == close(any_of(EAST) / 20 + any_of(EAST, 6) / 20)
    forces, shares = array(120, 300, 360), array(0.6, 0.2, 0.2)
    row = outcome.tables["debris"].iloc[0]
    assert row[["mean_force_kN", "force_sd_kN", "force_exceedance"]].tolist() == close(
        [204, math.sqrt(shares @ (forces - 204) ** 2), 0.4]
    )


@pytest.mark.parametrize(("events", "limits"), [(0, (0, 3.689)), (6, (2.202, 13.059))])
def test_a_record_gives_garwoods_limits(events, limits):
    outcome = impact({"record": {"events": events, "period": "40 yr"}}, ["return_period"])
    rates = array(events, *limits) / 40 * any_of(EAST) / 4
    frequency, chance = outcome.results["exceedance_frequency"], outcome.results["exceedance_probability"]
    assert (frequency.value, *frequency.interval) == close(rates, 1e-4)
    assert chance.interval == close(-np.expm1(-30 * rates[1:]), 1e-4)
    assert values(outcome)["event_probability"] == close(any_of(EAST) / 4)
    assert said(outcome.warnings, "no release") == (events == 0)


def test_the_flood_load_takes_all_five_coefficients():
    factors = {"importance": 1.2, "orientation": 0.8, "depth": 0.75, "blockage": 0.6, "response": 1.7}
    laws = site.force_laws(Coefficients(**{f"flood_{name}": value for name, value in factors.items()}))
    assert laws["asce-flood"](2, 900, 1) == close(math.pi * 900 / 0.03 * math.prod(factors.values()))


@pytest.mark.parametrize(
    ("formula", "debris", "coefficients", "mean", "warned"),
    [
        ("contact-stiffness", {"empty_mass": "100 kg"}, {}, 165, True),
        ("contact-stiffness", {"stiffness": None, "modulus": "8 GPa", "section": "0.016 m2"}, {}, 330, True),
        ("contact-stiffness", {"force_cap": "200 kN"}, {}, 140, False),
        ("asce-tsunami", {}, {}, 0.65 * 165, False),
        ("asce-tsunami", {"empty_mass": "100 kg"}, {}, 0.65 * 55, False),
        ("asce-tsunami", {}, {"tsunami_cap": "200 kN"}, 0.65 * 140, False),
        ("asce-tsunami", {}, {"member_stiffness": "1000 kN/m"}, 0.65 * 82.5, False),
    ],
)
def test_what_enters_a_blow(formula, debris, coefficients, mean, warned):
    outcome = impact({"formula": formula, "debris": {"log": LOG | debris}, "coefficients": coefficients})
    assert values(outcome)["mean_force.log"] == close(mean)
    assert said(outcome.warnings, "taken as elastic") == warned


def test_the_force_at_a_chance():
    assert evaluate._force_at(lambda force: 1 / force, 1e-12) == close(1e12, 1e-6)
    assert evaluate._force_at(lambda force: 0.5 / force, 0.5) == 0
    assert evaluate._force_at(lambda force: 0.5 / force, 0.49) == close(0.5 / 0.49, 1e-6)


def test_the_design_force_is_the_blow_at_the_faster_speed():
    outcome = impact({"target_probability": 0.1})
    assert values(outcome)["design_force"] == close(300, 1e-6)
    assert (outcome.limit.result, outcome.limit.value, outcome.verdict) == ("exceedance_probability", 0.1, "fails")
    assert not said(outcome.warnings, "design force is zero")
    rare = impact({"target_probability": 0.99})
    assert values(rare)["design_force"] == 0
    assert said(rare.warnings, "design force is zero")


# Every piece arrives at the east pier, broadside, and sticks. Its 8 m by 0.5 m plan floats at a draught of 0.25 m.
JAMMED = {
    "lane": {"offset": "12 m", "sd": "1e-7 m"},
    "piers": TWO_PIERS,
    "debris": {"log": LOG | {"stopped": 0, "breadth": "0.5 m", "mass": "1000 kg"}},
    "threshold": "400 kN",
}
JAM = {"debris": "log", "count": 1, "angle": "90 deg", "sticking": 1, "samples": 100, "drag_coefficient": 2}
JAM |= {"water_density": "1000 kg/m3", "water_speed": {"distribution": "uniform", "min": "0 m/s", "max": "6 m/s"}}


def test_a_jam_of_one_piece():
    outcome = impact(JAMMED | {"jam": JAM | {"threshold": "32 kN"}, "target_probability": 0.1})
    found = {name: value for name, value in values(outcome).items() if name.startswith(("jam", "governing"))}
    # The drag is 2 kN for each (m/s)², so it passes 32 kN above 4 m/s.
    assert found == pytest.approx(
        {
            "jam_width": 8,
            "jam_blockage": 0.12,
            "jam_drag": 24,
            "jam_event_probability": 1 / 3,
            "jam_exceedance_frequency": 1 / 12,
            "jam_exceedance_probability": 1 - math.exp(-2.5),
            "jam_design_force": 2 * (6 * (1 + math.log(0.9) / 7.5)) ** 2,
            "governing_probability": 1 - math.exp(-2.5),
        },
        1e-5,
    )
    assert (outcome.limit.result, outcome.verdict) == ("governing_probability", "fails")


@pytest.mark.parametrize(("width", "warned"), [(38, True), (41, False)])
def test_a_jam_that_blocks_three_tenths_is_warned_of(width, warned):
    piers = TWO_PIERS | {"west": {"offset": "-10 m", "width": "4 m"}}
    outcome = impact(JAMMED | {"channel_width": f"{width} m", "piers": piers, "jam": JAM | {"draught": "3 m"}})
    assert said(outcome.warnings, "Jams block") == warned
    assert values(outcome)["jam_drag"] == close(288, 1e-5)


def test_what_a_detailed_run_keeps():
    named = {"jam": JAM | {"threshold": "16 kN"}, "target_probability": 0.1, "position": [-70, 41]}
    outcome = impact(JAMMED | named, detailed=True)
    jams = outcome.tables["jams"]
    assert jams["pier"].tolist() == ["west", "east"]
    assert jams.iloc[:, 1:].to_numpy() == close([[4, 0, 1 / 12], [8, 0, (1 - 8**0.5 / 6) / 4]], 1e-6, 1e-6)
    drawn, runs = outcome.read(DrawnJams), outcome.working["jam_runs"]
    assert (len(drawn.left), drawn.draught, drawn.rms_speed) == close([12, 0.25, math.sqrt(12)])
    assert (len(runs), runs["drag_kN"].mean()) == close([100, 24], 0.25)
    assert [(risk.asset, risk.lon, risk.lat) for risk in outcome.risks] == [("analysis", -70, 41)] * 2
    assert [risk.limit_per_yr for risk in outcome.risks] == close([-math.log(0.9) / 30] * 2)
    assert outcome.risks[1].frequency_per_yr == close((1 - 8**0.5 / 6) / 4, 1e-6)


def test_the_strikes_that_a_fragility_takes():
    strikes = impact({"piers": TWO_PIERS}, detailed=True).read(Strikes)
    assert (strikes.asset, strikes.position) == ("analysis", None)
    assert [strikes.frequency(None), strikes.frequency("west", 0.5)] == close(
        [any_of(EAST + WEST) / 4, any_of(WEST / 2) / 4]
    )
    assert Strikes("a", None, [Release(3, array(1))], array(0.2), {}).frequency(None) == close(0.6)


def from_table(rows, header="id,offset_m,width_m", detailed=False, **changes):
    return impact({"piers": "piers"} | changes, tables={"piers": csv(header, *rows)}, detailed=detailed)


def test_piers_of_a_table_with_a_span_a_skew_and_one_ashore():
    rows = ["east,112,2,,,", "west,80,0.001,8,30,", "square,140,3,9,,", "span,100,30,,,15", "far,160,2,,,"]
    outcome = from_table(rows, "id,offset_m,width_m,length_m,skew_deg,clearance_m", True, channel_middle="100 m")
    placed = {name: (pier.offset, pier.width) for name, pier in outcome.read(Channel).piers.items()}
    assert placed == {"east": (12, 2), "west": (-20, close(4, 1e-3)), "square": (40, 3)}
    assert said(outcome.warnings, "not assessed: far.")


@pytest.mark.parametrize(("rows", "warned"), [(["a,0.5,2"], True), (["a,0,2", "b,12,2"], False)])
def test_offsets_that_may_count_from_a_bank(rows, warned):
    assert said(from_table(rows).warnings, "positive offset") == warned


GATE = {"start": [0, 0], "end": [0.001, 0]}


def test_piers_by_their_coordinates_count_from_the_gates_middle():
    outcome = from_table(["a,0.0006,0.017,2"], "id,lon_deg,lat_deg,width_m", gate=GATE)
    assert values(outcome)["overlap.log"] == close(on_path(11.132, 5), 1e-3)
    assert not said(outcome.warnings, "positive offset")


@pytest.mark.parametrize(
    ("row", "changes", "cause"),
    [
        ("a,60,,,2", {}, "beyond a bank"),
        ("a,160,,,2", {"channel_middle": "10 m"}, "no pier stands"),
        ("a,10,,,2\nb,11,,,2", {}, r":3.*overlaps the pier 'a'"),
        ("deck,10,,,2", {"deck": {"level": "6 m", "depth": "3 m", "debris_level": "5 m"}}, "taken by the deck"),
        ("a,,0.0006,0,2", {}, "need a `gate`"),
        ("a,,0.0006,,2", {"gate": GATE}, "position|lat"),
        ("a,,0.0006,-0.019,2", {"gate": GATE}, "far from the gate"),
    ],
)
def test_piers_that_cannot_be_placed(row, changes, cause):
    with refused(cause):
        from_table([row], "id,offset_m,lon_deg,lat_deg,width_m", **changes)


def test_a_pier_may_be_called_deck_where_there_is_none():
    assert from_table(["deck,12,2"]).tables["piers"]["pier"].tolist() == ["deck"]
