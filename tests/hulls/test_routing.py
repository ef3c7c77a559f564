import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from searoom.errors import InputError
from searoom.models.hulls import waves
from searoom.models.hulls.response import ClosedForm, Seaway
from searoom.subjects.hulls.settings import spread
from searoom.validation.cases.hulls import NETWORK, ROUTING, girder, run

SHIP = {"length": "290 m", "beam": "32 m", "draught": "9 m", "block_coefficient": 0.4835}
SAILED = ROUTING | {
    "ship": SHIP,
    "speeds": ["10 m/s"],
    "waves": {"spreading": "none"},
    "emission": {"rate": "355 kg/km", "speed": "10 m/s"},
    "hogging": {
        "strength": spread("lognormal", "9983 MN m", 0.089),
        "still_water": spread("normal", "2010 MN m", 2 / 7),
    },
    "failure_cost": "10 MUSD",
    "fatigue": {"section_modulus": "30 m3"},
}
# Three hours in a head sea of state 7.
STORM = "from,to,length_km,heading_deg,wave_height_m,mean_period_s\nS,T,108,180,7.62,10\n"
NORTH = {"waypoints": "waypoint,lon,lat\nS,-40,40\nT,-40,41\n", "legs": "from,to\nS,T\n"}


def values(outcome):
    return {name: result.value for name, result in outcome.results.items()}


def without(settings, *keys):
    return {key: value for key, value in settings.items() if key not in keys}


def test_the_example(example):
    built = example("ship-routing")
    assert built.value("utility") == pytest.approx(0.8395, abs=5e-5)
    assert list(built.table("routes")["route"]) == ["S-B-T", "S-C-T", "S-A-T"]
    assert built.value("voyage_repair_loss", "storm") == pytest.approx(built.value("repair_cost", "storm"))


def test_all_eighteen_published_utilities_from_the_tables_as_they_stand(shared):
    folder = shared / "reference" / "ship-routing"
    published = pd.read_csv(folder / "multi_attribute_utilities.csv")
    assert len(published) == 18
    for route, *weights, attitude, utility in published.itertuples(index=False):
        written = without(ROUTING, "legs", "origin", "destination", "past_damage")
        written |= {
            "routes": "routes",
            "risk_attitude": attitude,
            "weights": dict(zip(ROUTING["weights"], weights, strict=True)),
        }
        outcome = run(written, routes=(folder / "route_attributes.csv").read_text())
        assert values(outcome)[f"utility.{route}"] == pytest.approx(utility, abs=2e-4)


@pytest.mark.parametrize(
    "legs",
    [
        STORM,
        "from,to,length_nmi,course_deg,waves_from_deg,Hs (ft),peak_period_s\nS,T,58.315,350,350,25,12.983\n",
        "from,to,length_km,course_deg,waves_to_deg,wave_height_m,zero_crossing_period_s\nS,T,108,350,170,7.62,9.223\n",
    ],
)
def test_one_sea_in_any_convention(legs):
    found = values(run(SAILED, legs=legs))
    assert found["failure_probability"] == pytest.approx(7.04e-5, rel=0.01)
    assert found["repair_loss_as_published"] == pytest.approx(2.53, rel=0.01)
    assert found["fatigue_increment"] == pytest.approx(1.187e-3, rel=0.01)
    assert (found["travel_time"], found["co2"]) == pytest.approx((3, 108 * 0.355), rel=1e-4)


def test_named_sea_states_and_a_leg_sailed_backward(shared):
    states = (shared / "reference" / "ship-routing" / "sea_states.csv").read_text()
    legs = "from,to,length_km,heading_deg,sea_state\nT,S,108,180,7\n"
    outcome = run(SAILED | {"sea_states": "states", "both_ways": True}, legs=legs, states=states)
    assert values(outcome)["fatigue_increment"] == pytest.approx(4.385e-4, rel=0.01)


def test_cutting_a_leg_keeps_the_voyage_and_calm_miles_only_flatter_the_published_rule():
    header = STORM.splitlines()[0]
    whole = values(run(SAILED, legs=STORM))
    cut = values(run(SAILED, legs=f"{header}\nS,A,54,180,7.62,10\nA,B,54,180,7.62,10\nB,T,108,180,0,10\n"))
    assert cut["failure_probability"] == pytest.approx(whole["failure_probability"], rel=1e-6)
    assert cut["repair_cost"] == pytest.approx(whole["repair_cost"], rel=1e-6)
    assert cut["repair_loss_as_published"] == pytest.approx(whole["repair_loss_as_published"] / 2, rel=1e-3)
    published = run(SAILED | {"loss_rule": "as-published"}, legs=STORM)
    assert values(published)["repair_cost"] == pytest.approx(2.53, rel=0.01)
    assert any("11.23" in warning for warning in published.warnings)


@pytest.mark.parametrize(("column", "scale"), [("amplitude_response_MNm_per_m", 1), ("height_response_kNm_per_m", 500)])
def test_a_response_table_of_the_closed_form_gives_its_answer(column, scale):
    operator = ClosedForm(290, 32, 9, 0.4835)
    rows = [(w, 10, h, scale * float(operator(w, 10, h))) for w in np.arange(0.1, 3, 0.01) for h in (0, 180)]
    table = pd.DataFrame(rows, columns=["wave_frequency_rad_s", "speed_m_s", "heading_deg", column])
    written = SAILED | {"ship": without(SHIP, "draught") | {"response": "rao"}}
    assert values(run(written, legs=STORM, rao=table.to_csv(index=False)))["fatigue_increment"] == pytest.approx(
        1.187e-3, rel=0.01
    )
    assert "of the wave energy" in " ".join(run(written, legs=STORM, rao=table[:80].to_csv(index=False)).warnings)
    with pytest.raises(InputError, match="every combination"):
        run(written, legs=STORM, rao=table[1:].to_csv(index=False))


def test_a_table_by_encounter_frequency_is_read_at_that_frequency():
    operator, frequency = ClosedForm(290, 32, 9, 0.4835), np.arange(0.1, 3, 0.01)
    table = {"encounter_frequency_rad_s": frequency + 10 * frequency**2 / 9.81, "speed_m_s": 10, "heading_deg": 180}
    table = pd.DataFrame(table | {"amplitude_response_MNm_per_m": operator(frequency, 10, 180)})
    outcome = run(SAILED | {"ship": SHIP | {"response": "rao"}}, legs=STORM, rao=table.to_csv(index=False))
    assert values(outcome)["fatigue_increment"] == pytest.approx(1.187e-3, rel=0.01)


def test_speed_loss_and_fuel_come_from_the_table():
    table = "speed_m_s,wave_height_m,attained_speed_m_s,fuel_rate_t_per_h\n10,0,10,1\n10,15.24,2,3\n"
    found = values(run(without(SAILED, "emission") | {"performance": "p", "fuel": "diesel"}, legs=STORM, p=table))
    assert (found["travel_time"], found["co2"]) == pytest.approx((5, 5 * 2 * 3.206))


def test_limits_close_legs():
    legs = STORM + "S,T,500,180,2,10\n"
    assert values(run(SAILED, legs=legs))["travel_time"] == pytest.approx(3)
    for limit in ({"wave_height": "7 m"}, {"reliability_index": 4}):
        assert values(run(SAILED | {"leg_limits": limit}, legs=legs))["travel_time"] == pytest.approx(50 / 3.6)
    with pytest.raises(InputError, match=r"no route.*leg_limits"):
        run(SAILED | {"leg_limits": {"wave_height": "1 m"}}, legs=legs)


def test_past_service_is_the_damage_of_all_headings():
    written = without(SAILED, "past_damage") | {
        "seas": {"age": "20 yr", "source": "seas", "speed": "0.001 m/s", "at_sea": 0.5}
    }
    found = values(run(written, legs=STORM, seas="wave_height_m,mean_period_s,count\n3,8,30\n0,8,10\n"))
    moment = Seaway(ClosedForm(290, 32, 9, 0.4835), spread=False).response(3, 8 * 1.2983, 0, np.arange(181))
    rates = (8**0.5 * moment.sd / 30) ** 3 * 1.32934 * moment.rate * (0.827 + 0.173 * (1 - moment.bandwidth) ** 2.438)
    expected = 20 * 31_557_600 * 0.5 * 0.75 * np.trapezoid(rates) / 180 / 4.31e11
    assert found["fatigue_damage"] - found["fatigue_increment"] == pytest.approx(expected, rel=0.02)


def test_a_leg_over_land_is_removed():
    waypoints = "name,lon,lat\nS,-83.5,27\nT,-79.5,27\nA,-82.5,24\nB,-80,24.2\n"
    legs = "\n".join([NETWORK.splitlines()[0], *(f"{leg},1,0,1,1" for leg in ("S,T", "S,A", "A,B", "B,T"))])
    outcome = run(ROUTING | {"waypoints": "waypoints"}, legs=legs, waypoints=waypoints)
    assert outcome.tables["routes"]["route"].tolist() == ["S-A-B-T"]
    assert outcome.tables["removed_legs"].to_numpy().tolist() == [["S", "T", "land"]]
    assert (
        "utility.S-T"
        in run(ROUTING | {"waypoints": "waypoints", "avoid_land": False}, legs=legs, waypoints=waypoints).results
    )


def test_an_obstacle_across_the_antimeridian(run_study):
    files = {
        "waypoints.csv": "name,lon,lat\nS,179,40\nT,-179,40\nA,180,41\n",
        "legs.csv": "\n".join([NETWORK.splitlines()[0], *(f"{leg},1,0,1,1" for leg in ("S,T", "S,A", "A,T"))]),
        "shoal.csv": 'name,wkt\nshoal,"POLYGON ((-179.8 39.8, -179.5 39.8, -179.5 40.2, -179.8 40.2, -179.8 39.8))"\n',
    }
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in ("waypoints", "legs")}
    sources["shoal"] = {"kind": "layer", "path": "shoal.csv", "crs": "EPSG:4326"}
    analysis = ROUTING | {"waypoints": "waypoints", "obstacles": "shoal"}
    built = run_study({"sources": sources, "units": "us", "analyses": {"a": analysis}}, files, report=True)
    assert "The best route is S-A-T" in built.html


def test_a_forecast_is_read_when_the_leg_is_entered():
    forecast = "lon,lat,time,wave_height_m,mean_period_s,waves_from_deg\n" + "".join(
        f"-40,40.5,2024-01-01T{hour:02}:00Z,{height},10,0\n" for hour, height in ((0, 9), (3, 1), (6, 5))
    )
    tables = {"waypoints": NORTH["waypoints"] + "U,-40,42\n", "legs": "from,to\nS,T\nT,U\n", "forecast": forecast}
    written = SAILED | {"waypoints": "waypoints", "forecast": "forecast", "destination": "U"}
    for departure, heights in (("2024-01-01T00:00", [9, 1]), ("2024-01-01T05:00+02:00", [1, 5])):
        log = run(written | {"departure": departure}, True, **tables).tables["best_route"]
        assert log["wave_height_m"].tolist() == heights
        assert log["heading_deg"].tolist() == pytest.approx([180, 180])
    assert "run out" in " ".join(run(written | {"departure": "2024-01-01T11:00"}, **tables).warnings)
    for wrong in ({}, {"departure": "2023-12-31T00:00"}, {"departure": "2024-02-01T00:00"}):
        with pytest.raises(InputError, match="2024-01-01 00:00 to 2024-01-01 06:00"):
            run(written | wrong, **tables)


def test_a_real_buoy_gives_the_seas_and_the_past_service(run_study, shared):
    path = shared / "data" / "water" / "ndbc_46097h201908qc.txt"
    raw = pd.read_csv(path, sep=r"\s+", skiprows=[1]).query("WVHT < 99 and DD == 10").iloc[0]
    sources = {name: {"kind": "table", "path": f"{name}.csv"} for name in NORTH} | {
        "buoy": {"kind": "buoy", "path": path}
    }
    analysis = without(SAILED, "past_damage") | {"waypoints": "waypoints", "buoys": [{"records": "buoy"}]}
    analysis |= {"departure": f"2019-08-10T{int(raw['hh']):02}:{int(raw['mm']):02}", "waves": {"buoy_period": "peak"}}
    analysis["seas"] = {"age": "10 yr", "source": "buoy", "speed": "10 m/s"}
    built = run_study(
        {"sources": sources, "analyses": {"a": analysis}}, {f"{n}.csv": text for n, text in NORTH.items()}, report=True
    )
    leg = built.table("best_route").iloc[0]
    assert (leg["wave_height_m"], leg["peak_period_s"]) == (raw["WVHT"], raw["DPD"])
    assert leg["heading_deg"] == pytest.approx(abs(raw["MWD"] - 180))
    assert any("1 of the year's 12 months" in warning for warning in built.analysis()["warnings"])


def test_a_route_beyond_a_worst_value_is_flagged():
    outcome = run(ROUTING | {"worst": ROUTING["worst"] | {"co2": "100 t"}}, legs=NETWORK)
    assert outcome.tables["routes"]["utility_of_co2"].eq(0).all()
    assert "beyond its worst value" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("settings", "legs", "cause"),
    [
        (ROUTING | {"weights": ROUTING["weights"] | {"co2": 0.5}}, NETWORK, "sum to 1.25"),
        (ROUTING | {"origin": "Q"}, NETWORK, "origin: 'Q' is not a node"),
        (ROUTING | {"origin": "T", "destination": "S"}, NETWORK, "no route.*both_ways"),
        (ROUTING, NETWORK.replace("S,B,130000", "S,B,-1"), r"legs\.csv:3"),
        (ROUTING, NETWORK.replace("S,B,130000", "S,B,"), r"legs\.csv:3.*repair_loss_usd.*a value is needed"),
        (ROUTING | {"speeds": ["10 kn"]}, NETWORK, "no effect without `ship`"),
        (SAILED, NETWORK, "is computed from `ship`"),
        (SAILED, STORM.replace("mean_period", "period"), "peak_period, mean_period, zero_crossing_period"),
        (SAILED, STORM.replace(",180,", ",,"), r"legs\.csv:2.*needs a `heading`"),
        (SAILED | {"hogging": {"strength": "-9000 MN m"}}, STORM, "as magnitudes"),
    ],
)
def test_bad_input_is_named(run_study, settings, legs, cause):
    with pytest.raises(InputError, match=cause):
        run_study(
            {"sources": {"legs": {"kind": "table", "path": "legs.csv"}}, "analyses": {"a": settings}},
            {"legs.csv": legs},
        )


@given(st.floats(0.1, 15), st.floats(4, 18), st.floats(1, 7))
def test_any_spectrum_has_its_height_and_periods(height, period, enhancement):
    frequency = np.geomspace(0.05, 300, 8000)
    density = waves.spectrum(frequency, height, waves.peak_period(period, "zero-crossing", enhancement), enhancement)
    zeroth, second = (np.trapezoid(frequency**order * density, frequency) for order in (0, 2))
    assert zeroth == pytest.approx(height**2 / 16, rel=2e-3)
    assert 2 * np.pi * np.sqrt(zeroth / second) == pytest.approx(period, rel=2e-3)


@given(st.floats(0, 360), st.floats(-180, 180))
def test_heading_is_the_same_on_either_side(course, off):
    assert waves.heading(course, (course + off) % 360) == pytest.approx(180 - abs(off), abs=1e-9)


def test_spreading_keeps_the_energy_and_fills_the_beam_sea():
    operator, headings = ClosedForm(290, 32, 9, 0.4835), np.arange(181)
    long, short = (Seaway(operator, spread=spread).response(5, 12, 8, headings).sd for spread in (False, True))
    assert np.trapezoid(short**2) == pytest.approx(np.trapezoid(long**2))
    assert long[90] < 1e-6 < 0.3 * short[180] < short[90]


def test_many_seas_are_interpolated_closely():
    rng, hull = np.random.default_rng(0), girder((9983, 0.089), (2010, 2 / 7), 0.1)
    sd, peaks = rng.uniform(0, 1200, 4000), rng.uniform(50, 5000, 4000)
    assert hull.each_sea(sd, peaks)[:50] == pytest.approx(hull.each_sea(sd[:50], peaks[:50]), rel=0.02, abs=1e-11)
