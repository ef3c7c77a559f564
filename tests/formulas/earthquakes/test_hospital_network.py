"""hospital-network where the shaking is known, so that damage, waits and delays follow by hand."""

import math

import numpy as np
import pytest

from searoom.analyses.hospital_network import access as access_module
from searoom.analyses.hospital_network import simulation
from searoom.analyses.hospital_network.access import Access
from searoom.analyses.hospital_network.details import HospitalDamage, Waiting
from searoom.analyses.hospital_network.settings import Settings
from searoom.evaluation.notes import Notes
from searoom.models.seismic.ground_motion import GroundMotion
from searoom.models.seismic.sources import Geometry
from tests.formulas.closed_forms import NAN, Phi, array, close
from tests.formulas.earthquakes import cases
from tests.formulas.earthquakes.cases import KM, MEDIANS, assert_warns, inputs_of, made, refused
from tests.formulas.earthquakes.networks import BESIDE, MEDIAN_PGA, NO_AGEING, bridge_table, roads
from tests.formulas.kinds import evaluated, values

STEPS = {"medians": [f"{median} g" for median in MEDIANS], "dispersion": 0.001}
# Its index is that of the structure's state: 0.025, 0.12, 0.6 or 1.2.
HOSPITAL = {"node": "H", "structure": STEPS, "structural_weight": 1, "index_cov": 0}
BASE = {"hospital": HOSPITAL, "patients": {"A": "200 /d", "B": "65 /d"}, "samples": 1000}
ROADS = {"roads": "roads", "bridges": "bridges", "fragility_intensity": "PGA", "fragility": NO_AGEING}
ROADS |= {"damage": {key: cases.DAMAGE[key] for key in ("open_share", "speed_share")}, "index_cov": 0}
# A reaches H directly, or round by C. B has only the way through A.
ARCS = ("H", "A", 0.2, 10), ("A", "C", 0.2, 10), ("C", "H", 0.3, 10), ("B", "A", 0.1, 5)


def shaken(mean, sd=0, **more):
    return {"shaking": {"mean": f"{mean} g", "sd": f"{sd} g"} | more}


def bridge(link, level, **more):
    return {"link": link, "shaking_mean_g": level, "shaking_sd_g": 0, "dispersion": 0.001} | more


def test_the_wait_at_a_hospital_with_major_damage():
    outcome = evaluated("hospital-network", BASE | shaken(1))
    # 265 patients are halfway from 80 to 450, so each wait is a geometric mean.
    waits = np.sqrt(20 * array(40, 60, 80, 120))
    found = values(outcome)
    assert list(found.values())[:7] == close([1.2, 0, 0, 0, 0, 1, 265 * (waits[3] - waits[0]) / 60], abs=1e-6)
    # Built to the high code, its index at 1 g is 0.47.
    assert found["extra_waiting_upgraded"] == close(265 * (waits[1] - waits[0]) / 60)
    assert not outcome.results["extra_waiting_upgraded"].headline
    waiting = outcome.read(Waiting)
    assert (waiting.loads[[0, -1]].tolist(), waiting.curves[-1]) == ([80, 450], close([40, 60, 80, 120]))
    assert outcome.read(HospitalDamage).edges == close(np.linspace(0, 1.2, 61))
    assert "extra_travel" in outcome.not_assessed
    assert_warns(outcome)


def test_lognormal_shaking_of_a_given_mean_and_spread():
    outcome = evaluated("hospital-network", BASE | shaken(0.5, 0.375))
    sigma = math.sqrt(2 * math.log(1.25))
    damage, result = outcome.read(HospitalDamage), outcome.results["level_probability.major"]
    assert (damage.median, damage.sigma, damage.amplification) == close([0.4, sigma, 1.53])
    assert damage.density @ np.diff(damage.edges) == close(1)
    assert damage.density[-1] * np.diff(damage.edges)[-1] == close(result.value, abs=0.005)
    assert result.value == close(Phi(-math.log(2) / sigma), abs=0.03)
    error = math.sqrt(result.value * (1 - result.value) / 1000)
    assert array(*result.interval) - result.value == close([-1.96 * error, 1.96 * error], 0.001)


@pytest.mark.parametrize(
    ("patients", "more", "assessed", "warnings"),
    [(79, {}, False, []), (80, {}, True, []), (450, {}, True, []), (371, {"add_normal_arrivals": True}, True, ["451"])],
)
def test_the_range_of_the_wait_curve(patients, more, assessed, warnings):
    outcome = evaluated(
        "hospital-network", BASE | shaken(1) | more | {"patients": {"A": f"{patients} /d"}}, detailed=False
    )
    assert ("extra_waiting" in outcome.results) == assessed
    assert_warns(outcome, *warnings)


def travelled(bridges, level=1, **written):
    tables, given = {"bridges": bridge_table(**bridges)}, {"roads": roads(*ARCS)}
    return evaluated("hospital-network", BASE | ROADS | shaken(level) | written, tables, given, detailed=False)


def test_fixed_detours_before_and_after_a_retrofit():
    bridges = {"a": bridge("H-A", 0.5), "b": bridge("B-A", 0.5), "c": bridge("A-C", 1), "d": bridge("", 1)}
    outcome = travelled(bridges, detour_length="15 km", retrofit={"bridges": ["a"]})
    found = values(outcome)
    assert (found["extra_travel"], found["extra_travel_retrofitted"]) == close([(265 + 65) * 0.5, 65 * 0.5])
    assert (found["joint_damage_probability"], "stranded_patients" in found) == (1, False)
    assert_warns(outcome, "1 bridges name no link")


@pytest.mark.parametrize(("link", "level", "joint"), [("B-A", 0.5, 1), ("B-A", 0.3, 0), ("A-C", 1, 0)])
def test_joint_damage_is_moderate_at_the_hospital_and_on_a_usual_route(link, level, joint):
    # Two bridges with major damage make a link's damage moderate. At 0.5 g the hospital's index is 0.66.
    hospital = HOSPITAL | {"structure": STEPS | {"dispersion": [0.001] * 3 + [0.37]}}
    written = {"hospital": hospital, "closing_state": "complete", "detour_length": "1 km"}
    assert (
        values(travelled(dict.fromkeys("ab", bridge(link, 0.5)), level, **written))["joint_damage_probability"] == joint
    )


def test_patients_who_reroute_or_are_stranded():
    outcome = travelled({"a": bridge("H-A", 0.5, retrofit_gain=0.2), "b": bridge("B-A", 0.5)}, routing="reroute")
    names = "extra_travel", "stranded_patients", "extra_travel_retrofitted", "stranded_patients_retrofitted"
    assert [values(outcome)[name] for name in names] == close([200 * 0.3, 65, 265 * 0.3, 0])
    assert_warns(outcome, "65 patients a day have no path")


def reached(folder, bridges=None, given=None, **written):
    settings = made(Settings, **BASE | ROADS | shaken(1) | written)
    tables = {"bridges": bridge_table(**bridges or {"a": bridge("H-A", 1), "b": bridge("B-A", 1)})}
    return Access(settings, inputs_of(folder, tables, {"roads": given or roads(*ARCS)}), Notes())


def test_the_delay_in_each_state_of_a_link(tmp_path):
    access = reached(tmp_path, given=roads(*ARCS, detour_m=6000), detour_speed="20 km/h", detour_length="99 km")
    open_share = array(0.8, 0.5, 0.2, 0)
    assert access.link_patients.tolist() == [265, 65]
    assert access.delays[0] == close([0, *265 * (0.3 * (1 - open_share) + 0.2 * open_share)])
    assert np.array(access.travel(np.array([[0, 4], [4, 0]]))) == close([[65 * 0.3, 265 * 0.3], [0, 0]])


def test_only_so_many_damaged_networks_are_searched(tmp_path, monkeypatch):
    access, states = reached(tmp_path, routing="reroute"), np.array([[1, 0], [0, 0], [1, 0], [0, 3], [0, 0]], np.int8)
    assert access.travel(states)[0] == close([53, 0, 53, 6.5, 0])
    monkeypatch.setattr(access_module, "_MAX_NETWORKS", 3)
    assert len(access.travel(states)[0]) == 5
    monkeypatch.setattr(access_module, "_MAX_NETWORKS", 2)
    assert access.travel(states)[0] == close([53, 0, 53])


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"given": roads(*ARCS, ("X", "Y", NAN, 1))}, "'X-Y' needs a free-flow time"),
        ({"patients": {"Z": "1 /d"}}, "patients.Z: 'Z' is not a node"),
        (
            {"one_way": True, "patients": {"C": "1 /d", "B": "1 /d"}, "given": roads(*ARCS[::2], ARCS[3])},
            "patients.B: no path",
        ),
        ({}, "has no detour"),
        ({"bridges": {"a": bridge("", 1)}}, "no bridge names a `link`"),
        ({"routing": "reroute", "retrofit": {"bridges": ["z"]}}, "'z' is not a bridge on these roads"),
    ],
)
def test_roads_that_do_not_serve(tmp_path, written, message):
    with refused(message):
        reached(tmp_path, **written).retrofitted_medians()


def test_an_upgrade_never_weakens_a_part():
    curves = {"medians": ["0.1 g", "0.34 g", "1 g", "2 g"], "dispersion": 0.3}
    built, upgraded = simulation.buildings(made(Settings, **BASE | shaken(1) | {"hospital": {"structure": curves}}))
    assert built.medians.tolist() == [[0.1, 0.34, 1, 2], [0.38, 0.75, 1.5, 3]]
    assert upgraded.medians.tolist() == [[0.17, 0.34, 1, 2.1], [0.45, 0.9, 1.8, 3.6]]
    assert upgraded.dispersions[0].tolist() == [0.64, 0.3, 0.3, 0.64]


QUAKE = {"trace": [[0, 0], [0, 40 * KM]], "bottom": "10 km", "ground_motion": "sadigh-1997"}
AT_10_KM = {"position": list(BESIDE.values())}


def test_a_rupture_of_its_own_area_whose_scatter_is_cut():
    earthquake = QUAKE | {"ground_motion": {"model": "sadigh-1997", "truncation": 0.01}}
    found = values(evaluated("hospital-network", BASE | AT_10_KM | {"earthquake": earthquake}, detailed=False))
    # Sadigh's median for that magnitude is 0.33 g, which is moderate damage.
    assert list(found.values())[:3] == close([3.98 + 1.02 * math.log10(400), 0.12, 0], 1e-6, 1e-9)
    with refused("needs a `position`"):
        evaluated("hospital-network", BASE | {"earthquake": QUAKE})


def test_a_far_bridge_under_the_hospitals_own_measure(tmp_path):
    written = {"shaking": None, "earthquake": QUAKE | {"magnitude": 6}, "routing": "reroute"}
    given = roads(*ARCS, nodes=[("A", 1, 1), ("H", *BESIDE.values())])
    access = reached(tmp_path, {"a": {"link": "H-A"} | BESIDE | {"lon_deg": 201 * KM}}, given, **written)
    scenario = simulation.read_scenario(access.settings, access, notes := Notes())
    assert (math.exp(scenario.ln_median[0]), scenario.measure_correlation) == close([MEDIAN_PGA, 1], 1e-4)
    assert notes.unused == ["earthquake.measure_correlation"]
    assert_warns(notes, "A site is 201 km from the rupture")


def test_the_hospitals_pga_is_tied_to_the_bridges_spectral_acceleration(tmp_path):
    motion = {"model": "boore-2014", "correlation": "none"}
    earthquake = QUAKE | {"magnitude": 6, "ground_motion": motion, "measure_correlation": 0.6}
    written = AT_10_KM | {
        "shaking": None,
        "earthquake": earthquake,
        "routing": "reroute",
        "fragility_intensity": "Sa(1.0)",
    }
    bridges = {"a": {"link": "H-A"} | BESIDE, "b": {"link": "H-A", "vs30_m_s": 400} | BESIDE | {"lat_deg": 30 * KM}}
    access = reached(tmp_path, bridges, **written)
    logs = np.log(simulation.read_scenario(access.settings, access, Notes()).draw(20_000, np.random.default_rng(1)))
    at = Geometry(0, 90, 0, 10, *[np.array([[10.0]])] * 3)
    measures = [
        GroundMotion("boore-2014", period)(6, at, np.array([[vs30]])) for period, vs30 in ((0, 760), (1, 760), (1, 400))
    ]
    medians, sigmas, taus = np.array([[np.ravel(each)[0] for each in measure] for measure in measures]).T
    assert np.array([logs.mean(axis=0), logs.std(axis=0)]) == close([medians, sigmas], abs=0.015)
    assert np.corrcoef(logs.T)[[0, 1], [1, 2]] == close([0.6, (taus[1] / sigmas[1]) ** 2], abs=0.02)


@pytest.mark.parametrize(
    ("written", "replaced", "correlation"),
    [({}, None, 0.5), ({"joint_index_correlation": 0.2}, None, 0.2), ({}, 0.8, 0.8), ({}, 0, 0)],
)
def test_the_indices_of_the_hospital_and_of_a_bridge_are_correlated(
    tmp_path, monkeypatch, written, replaced, correlation
):
    monkeypatch.setattr(simulation, "_VALUES_AT_ONCE", 12_000)
    written |= {"hospital": HOSPITAL | {"index_cov": 0.75, "index_correlation": 0.9}, "index_correlation": 0.6}
    access = reached(
        tmp_path, {"a": bridge("H-A", 1)}, **written, routing="reroute", closing_state="never", index_cov=3**0.5
    )
    scenario = simulation.read_scenario(access.settings, access, Notes())
    indices, states = simulation.simulate(access.settings, scenario, access, 10_000, inputs_of(), replaced)
    # The medians of the two indices are 0.96 and 0.5. Sheppard's formula gives the chance that both are passed.
    both = np.mean((indices[0] > 0.96) & (states[0, :, 0] > 0))
    assert (indices.shape, both) == ((2, 10_000), close(0.25 + math.asin(correlation) / (2 * math.pi), abs=0.009))
