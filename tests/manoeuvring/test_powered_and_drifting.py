import math

import geopandas as gpd
import numpy as np
import pytest
from scipy.stats import norm

from searoom.errors import InputError
from searoom.geo.gate import Gate
from searoom.models.manoeuvring import causes
from searoom.stats.distributions import distribution

TANKER = {
    "hull": "kvlcc2",
    "speed": "4 m/s",
    "wind_type": "tanker_loaded",
    "front_area": "1161 m2",
    "side_area": "4258 m2",
}
WORKED_FREQUENCY = 1.426e-3


def blackout(run_study, piers="a,-250,30,150\n", direction="upbound", turn=0, simulation=None, report=False, **changes):
    """The worked blackout, with the weather turned by `turn` degrees."""
    weather = {
        "probability": 1,
        "wind": "15 m/s",
        "wind_from": f"{270 + turn} deg",
        "current": "0.5 m/s",
        "current_to": f"{turn} deg",
    }
    analysis = {
        "kind": "powered-and-drifting",
        "piers": "piers",
        "fleet": "fleet",
        "approach": "5000 m",
        "lane": {"sd": "0 m"},
    }
    analysis |= {"weather": [weather], "drifting": {"blackout_rate": "1 /yr"}}
    if simulation is not False:
        analysis["simulation"] = {"horizon": "15 min", "ships": {"tanker": TANKER}} | (simulation or {})
    files = {
        "piers.csv": "id,y_m,width_m,resistance_MN\n" + piers,
        "fleet.csv": "id,kind,n_per_yr,length_m,beam_m,dwt_t,speed_m_s,direction\n"
        f"T,ship,500,320,58,280000,4.5,{direction}\n",
    }
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("piers", "fleet")}
    analysis = {key: value for key, value in (analysis | changes).items() if value is not None}
    return run_study({"sources": sources, "analyses": {"bridge": analysis}}, files, report=report)


def test_the_example_holds_the_worked_values(example):
    built = example("powered-and-drifting")
    assert built.value("direct_frequency", "inland") == pytest.approx(1.150e-3, rel=1e-3)
    assert built.value("drifting_frequency", "inland") == pytest.approx(7.404e-4, rel=5e-3)
    assert built.value("powered_frequency", "inland") == pytest.approx(1.150e-3 + 3.034e-2, rel=1e-3)
    assert built.value("drifting_frequency", "tanker") == pytest.approx(WORKED_FREQUENCY, rel=0.05)
    assert built.value("no_return.KVLCC2", "tanker") == pytest.approx(717, abs=15)
    assert built.table("contacts", "tanker")["speed_m_s"].between(3.3, 3.7).all()
    # P = 0.11894·V·√DWT at a contact speed of 3.5 m/s, against 150 MN.
    collapse = (1 - 150 / (0.11894 * 3.5 * math.sqrt(280_000))) / 9
    assert built.value("collapse_frequency", "tanker") / built.value("collision_frequency", "tanker") == pytest.approx(
        collapse, rel=0.1
    )


@pytest.mark.slow
def test_the_other_direction_is_the_same_case_turned_round(run_study):
    built = blackout(run_study, "a,250,30,150\n", "downbound", turn=180, report=True)
    assert built.value("drifting_frequency") == pytest.approx(WORKED_FREQUENCY, rel=0.05)
    assert "stopping_distance.tanker" in built.analysis()["not_assessed"]


@pytest.mark.slow
def test_only_the_first_pier_or_bank_counts(run_study):
    assert blackout(run_study, simulation={"banks": ["-200 m", "200 m"]}).value("drifting_frequency") == 0
    twins = blackout(run_study, "a,-250,30,150\nb,-251,30,150\n")
    assert twins.value("drifting_frequency") == pytest.approx(WORKED_FREQUENCY, rel=0.06)


def test_without_weather_drifting_is_not_assessed_and_no_total_is_given(run_study):
    built = blackout(run_study, weather=None, simulation=False, lane={"sd": "100 m"})
    assert built.value("powered_frequency") == pytest.approx(500 * 1.55e-4 * (norm.cdf(2.94) - norm.cdf(2.06)))
    assert built.analysis()["not_assessed"].keys() == {
        "drifting_frequency",
        "collision_frequency",
        "collapse_frequency",
    }


def test_the_off_course_term_tends_to_the_direct_one():
    lane, zones = distribution("normal", mean=0, sd=30), np.linspace(5, 30, 100)
    found = causes.off_course(lane, 60, zones, np.full(100, 4.0), 2000, 1e-6, 1e12)
    assert found == pytest.approx(norm.cdf((60 + zones) / 30) - norm.cdf((60 - zones) / 30), rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"lane": {}}, "needs a spread"),
        ({"weather": [{"probability": 0.5}]}, "sum to 0.5"),
        ({"weather": [{"probability": 1, "wind": "5 m/s"}]}, "needs `wind_from`"),
        ({"weather": [{"probability": 1, "current": "5 m/s", "current_to": "180 deg"}]}, "no headway"),
        ({"simulation": {"ships": {"x": TANKER | {"classes": ["TT"]}}}}, "Did you mean 'T'"),
        ({"simulation": {"ships": {"x": TANKER | {"hull": "estimated"}}}}, "needs `length`"),
        ({"simulation": {"banks": ["100 m", "900 m"]}}, "not between"),
    ],
)
def test_bad_settings_are_named(run_study, changes, cause):
    with pytest.raises(InputError, match=cause):
        blackout(run_study, **changes)


@pytest.mark.slow
def test_real_lanes_and_a_real_buoy_give_a_sensitive_area_on_the_map(run_study, shared):
    gate = {"start": [-71.358322, 41.507081], "end": [-71.321896, 41.499429]}
    sources = {
        "ais": {"kind": "ais", "path": shared / "data/ais/bridge_transits/pell_newport_bridge_2015-2024.csv.gz"},
        "piers": {"kind": "table", "path": shared / "studies/pell_piers.csv"},
        "buoy": {"kind": "buoy", "path": shared / "data/water/ndbc_46097h201908qc.txt"},
    }
    ship = {"length": "190 m", "beam": "32 m", "draught": "10 m", "block_coefficient": 0.62, "speed": "12 kn"}
    ship |= {"wind_type": "car_carrier", "front_area": "900 m2", "side_area": "4500 m2", "classes": ["Cargo"]}
    analysis = {"kind": "powered-and-drifting", "traffic": "ais", "piers": "piers", "gate": gate, "approach": "3 km"}
    analysis |= {"buoy": "buoy", "simulation": {"horizon": "30 min", "ships": {"car carrier": ship}}}
    built = run_study({"sources": sources, "analyses": {"pell": analysis}}, report=True)
    assert built.table("weather")["probability"].sum() == pytest.approx(1)
    # No more ships can hit than black out within reach of the bridge.
    assert 0 < built.value("drifting_frequency") < 726 * 1.03 * 6000 / 6 / 31_557_600
    assert "collapse_frequency" in built.analysis()["not_assessed"]
    area = gpd.read_file(built.folder / "analyses/pell/maps.gpkg", layer="sensitive_area_united")
    along, aside = Gate(*gate.values()).coordinates(*area.get_coordinates().to_numpy().T)
    assert aside.min() < -500 < 500 < aside.max()
    # The approach is measured along the ships' course, which is oblique to this gate.
    slant = np.radians(built.table("transits")["angle_deg"].abs().median())
    assert np.ptp(aside * np.cos(slant) + along * np.sin(slant)) < 6001


@pytest.mark.slow
def test_a_sudden_wind_may_come_from_anywhere_and_a_turn_use_any_rudder(run_study):
    cases = {"ahead": {"simulation.sudden_wind_from": "0 deg", "simulation.turn_rudder": "-15 deg"}}
    table = blackout(run_study, simulation={"sudden_wind_from": "270 deg"}, cases=cases).table("cases")
    assert table["gust_offset.tanker_m"].tolist() == pytest.approx([15.6, 0], abs=1)
    hard_over, gentle = table["tactical_diameter.tanker_m"] / 320
    assert hard_over == pytest.approx(3.71, rel=0.06)
    assert gentle > 1.2 * hard_over


def test_a_low_anemometers_force_is_raised_by_a_fifth():
    assert causes.wind_at_ten_metres(2, 4) ** 2 == pytest.approx(4 * 1.22, rel=5e-3)
