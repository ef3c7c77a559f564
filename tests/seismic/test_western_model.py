"""The western model's parts against closed forms and pygmm, and the whole against a second calculation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pygmm
import pytest
from pytest import approx

from searoom.errors import InputError
from searoom.geo import sphere
from searoom.models.seismic import chains, hazard, regions
from searoom.models.seismic.background import Background
from searoom.models.seismic.cascadia import Interface, Slab
from searoom.models.seismic.fields import Shaker, credited, sample_events
from searoom.models.seismic.ground_motion import INTERFACE, MODELS, SLAB, WESTERN_SET, GroundMotion
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.seismic.sources import Fault, Geometry
from searoom.validation.cases import real_earthquakes
from tools import western_record

KM = 1 / sphere.KM_PER_DEGREE
ALL = ("rrup", "rjb", "rx")
LEVELS = np.array([0.1, 0.3])


def section(name, start, end, dip=90.0, rake=0.0, bottom=10.0):
    return Fault(name, [(np.array([start, end]) * KM).tolist()], dip, rake, 0.0, bottom)


def names(sections, slip_rates=None):
    found = chains.joined(sections, slip_rates or [0.001] * len(sections), 3e10)
    return sorted("".join(sorted(fault.name for fault in chain.sections)) for chain in found)


def at(*places):
    return Sites(sphere.vectors(*(np.array(places, float) * KM).T), 760.0)


@pytest.mark.parametrize(
    ("other", "joins"),
    [
        (section("b", (0, 32.9), (0, 60), 50, -90), True),
        (section("b", (0, 33.1), (0, 60), 50, -90), False),
        (section("b", (0, 30), (16, 40), 50, -90), True),
        (section("b", (0, 30), (19, 40), 50, -90), False),
        (section("b", (0, 30), (0, 60), 50, 90), False),
        (section("b", (0, 60), (0, 30), 74, -90), False),
        (section("b", (0, 60), (0, 30), 75, -90), True),
    ],
)
def test_sections_join_by_gap_turn_style_and_side_of_dip(other, joins):
    assert names([section("a", (0, 0), (0, 30), 50, -90), other]) == (["ab"] if joins else ["a", "b"])


def test_the_faster_branch_joins_and_no_loop_closes():
    fork = [section("a", (0, 0), (0, 30)), section("b", (0, 30), (5, 60)), section("c", (0, 32), (-5, 60))]
    assert (names(fork), names(fork, [3, 1, 2])) == (["ab", "c"], ["ac", "b"])
    corners = [(50 * np.cos(angle), 50 * np.sin(angle)) for angle in np.arange(9) * np.pi / 4]
    assert names([section(str(n), corners[n], corners[n + 1]) for n in range(8)]) == ["01234567"]


@pytest.mark.parametrize(("length", "least", "greatest"), [(100, 6.2, 7.2), (1000, 6.2, 8), (5, 5.899, 5.899)])
def test_a_chain_spends_its_moment_with_a_b_value_of_a_half(length, least, greatest):
    (chain,) = chains.joined([section("a", (0, 0), (0, length))], [0.002], 3e10)
    sizes, rates = np.array(chain.magnitudes), np.array(chain.rates)
    assert (sizes[0], sizes[-1]) == approx((least, greatest), abs=1e-3)
    assert (np.diff(sizes) < 0.1001).all()
    assert rates @ 10 ** (1.5 * sizes + 9.05) == approx(3e10 * length * 1e7 * 0.002)
    assert rates == approx(rates[0] * 10 ** (-0.5 * (sizes - sizes[0])))


def test_a_rupture_has_the_distances_of_its_nearest_section_and_a_rate_by_its_slip():
    one, other = section("a", (0, 0), (0, 40), 45, 90), section("b", (0, 80), (0, 40), 80, 90)
    (chain,) = chains.joined([one, other], [0.001, 0.003], 3e10)
    found = chain.geometry(chain.ruptures(-1)[0], at((15, 10), (6, 70)).places, ALL)
    assert found.dip.ravel().tolist() == [45, 80]
    expected = [15 * np.sqrt(0.5), 6, 5, 6, 15, -6]
    assert np.ravel([found.rrup, found.rjb, found.rx]) == approx(expected, abs=0.01)
    ruptures, rates = chain.ruptures(0)
    assert rates[-1] / rates[0] == approx(3 * other.width / one.width)
    assert chain.section_shares(ruptures)[[0, -1]].tolist() == [[1, 0], [0, 1]]
    assert chain.section_shares(chain.ruptures(-1)[0]).ravel() == approx([0.5, 0.5], abs=0.01)


@pytest.mark.parametrize("vs30", [200, 760, 1300])
@pytest.mark.parametrize(("period", "magnitude"), [(0, 9.2), (0.4, 7.7), (1, 6.5), (2.5, 8.2)])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_subduction_shaking_is_pygmms(vs30, period, magnitude):
    for name, kind in ((INTERFACE, "interface"), (SLAB, "intraslab")):
        place = {"dist_rup": 80, "dist_hyp": 80, "depth_hyp": 45, "tectonic_region": "forearc"}
        theirs = pygmm.AbrahamsonGregorAddo2016(pygmm.Scenario(mag=magnitude, v_s30=vs30, event_type=kind, **place))
        ours = GroundMotion(name, period)(magnitude, Geometry(90, None, 45, None, 80, None, None), vs30)
        expected = theirs.interp_spec_accels([period])[0] if period else theirs.pga
        assert (np.exp(ours[0]), *ours[1:]) == approx((expected, 0.738, 0.43), rel=1e-3)


def test_a_set_averages_rates_and_cascadia_never_takes_a_crustal_model():
    sources, sites = chains.joined([section("a", (0, 0), (0, 60), 50, -90)], [0.002], 3e10), at((8, 20))

    def curve(sources, model, sites):
        return hazard.curves(HazardModel(sources, GroundMotion(model)), sites, LEVELS)

    each = [curve(sources, name, sites) for name in MODELS[WESTERN_SET].members]
    assert len(each) == 4
    assert curve(sources, WESTERN_SET, sites) == approx(np.mean(each, axis=0))
    seattle = Sites(sphere.vectors([-122.3], [47.6]), 760.0)
    assert curve([Slab()], "sadigh-1997", seattle) == approx(curve([Slab()], "boore-2014", seattle))


def test_the_background_is_the_sum_over_sixteen_points_of_each_cell_within_reach():
    cells = Background("", np.array([0.1, 3.0]), np.zeros(2), np.array([0.01, 5.0]), np.array([True, False]), 300.0)
    motion, edges = GroundMotion("chiou-youngs-2014"), np.linspace(5, 7.6, 27)
    east, north = np.meshgrid(*[[-0.0375, -0.0125, 0.0125, 0.0375]] * 2)
    distance, expected = np.hypot(0.1 + east, north).reshape(1, -1) / KM, 0
    for size, share in zip(edges[1:] - 0.05, np.diff(10 ** (-0.81 * edges)), strict=True):
        for rake in (0, 90):
            top = 5 if size < 6.5 else 1
            geometry = Geometry(rake, 90, top, 14 - top, np.hypot(distance, top), distance, -1)
            median, sigma, _ = motion(size, geometry, 760)
            expected += 0.005 * share * motion.exceedance((median - np.log(LEVELS)[:, None]) / sigma).mean(axis=1)
    expected /= 10 ** (-0.81 * 7.6) - 10 ** (-0.81 * 5)
    assert hazard.curves(HazardModel([cells], motion), at((0, 0)), LEVELS)[0] == approx(expected, rel=0.005)


def test_sampled_earthquakes_give_each_sources_curve_again():
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(-123, -121.5, 0.1), np.arange(47, 48.2, 0.1)))
    cells = Background("Background", lon, lat, np.full(len(lon), 1e-4), lon > -122.3, 300.0)
    planes = [Fault(name, [[(x, 47.5), (x - 0.4, 47.5)]], 50, 90, 0, 14) for name, x in (("a", -121.9), ("b", -122.3))]
    sites, rng = Sites(sphere.vectors([-122.3], [47.6]), 400.0), np.random.default_rng(1)
    for source in (*chains.joined(planes, [0.001, 0.001], 3e10), cells, Interface(), Slab()):
        model = HazardModel([source], GroundMotion(WESTERN_SET, truncation=3, both_tails=False), 300)
        events = sample_events(model, sites, 20_000, 0.2, rng)
        drawn = events.rate @ (Shaker(model, sites).fields(events, rng)[0] > np.log(0.2))
        assert drawn == approx(hazard.curves(model, sites, np.array([0.2])).item(), rel=0.06)
        if isinstance(source, chains.Chain):
            listed, positions = credited(model, events, rng)
            assert (listed, events.rate @ positions / events.rate.sum()) == (["a", "b"], approx(0.5, abs=0.02))


def test_the_regions_of_the_united_states_and_the_creep():
    west = {"Seattle": (-122.3, 47.6), "San Ysidro": (-117.03, 32.545), "Albuquerque": (-106.6, 35.1)}
    west |= {"El Paso": (-106.48, 31.76), "Blaine": (-122.75, 49), "Eureka": (-124.2, 40.8), "Helena": (-112, 46.6)}
    east = {"Denver": (-105, 39.74), "Memphis": (-90, 35.1), "Moab": (-109.55, 38.57), "Boston": (-71, 42.4)}
    neither = {"Vancouver": (-123.1, 49.25), "Victoria": (-123.37, 48.43), "Ensenada": (-116.6, 31.9)}
    for places, expected in ((west, (True, False)), (east, (False, True)), (neither, (False, False))):
        for name, place in places.items():
            assert (regions.in_west(*place), regions.in_east(*place)) == expected, name
    assert "/alaska-2023/dynamic/hazard/-149.900/61.200/400?" in regions.curve_address(-149.9, 61.2, 400)
    assert regions.curve_address(2, 48, 760) is None
    shares = [regions.creeping_share(*fault) for fault in (("901", 0.009), ("901", 0.001), ("1", 0.009))]
    assert shares == approx([2.81 / 9, 0.95, 0.1])


def test_the_record_shows_which_sites_miss_usgs():
    cases = list(real_earthquakes.cases())
    assert [case.quantity for case in cases if case.missed] == []
    assert {case.quantity.split(",")[0] for case in cases if not case.within} == {
        "Bend",
        "Boise",
        "Albuquerque",
        "Yakima",
    }


@pytest.fixture(scope="module")
def national(shared):
    return western_record.western_inputs(shared / "data")


@pytest.mark.parametrize(
    ("place", "words"),
    [([-105.0, 39.74], r"conus-2023/dynamic/hazard/-105\.000/39\.740/760"), ([-123.1, 49.25], "lower 48")],
)
def test_a_site_outside_the_west_is_refused_by_name(national, place, words):
    with pytest.raises(InputError, match=f"'Far'.*not covered.*{words}"):
        western_record.hazard(national, sites={"Oakland": [-122.25, 37.8], "Far": place})


@pytest.mark.slow
def test_creep_is_each_faults_own(national):
    sites = {"Hollister": [-121.40, 36.85], "King City": [-121.13, 36.21], "Oakland": [-122.27, 37.80]}
    written = {"ground_motion": "boore-2014", "vs30": "400 m/s", "max_distance": "100 km", "sites": sites}
    found = western_record.hazard(national, fault_catalog={"source": "faults", "magnitudes": {}}, **written)
    assert [found.results[f"intensity_475_years.{name}"].value for name in sites] == approx([0.921, 0.322, 0.616], 0.02)
    assert any("only mapped faults" in warning for warning in found.warnings)


@pytest.mark.slow
def test_the_record_is_this_versions_and_agrees_with_a_second_calculation(national):
    found = western_record.computed(national)
    assert found["recorded_g"].tolist() == approx(
        pd.read_csv(real_earthquakes.RECORD)["recorded_g"].tolist(), rel=0.005
    )
    second = {"San Francisco": [0.477, 0.781, 0.360, 0.654], "Salt Lake City": [0.203, 0.639, 0.129, 0.460]}
    second |= {"Tacoma": [0.338, 0.624, 0.175, 0.356], "Newport": [0.382, 1.048], "Boise": [0.038, 0.075, 0.033, 0.063]}
    for site, values in second.items():
        assert found["recorded_g"][found["site"] == site].tolist() == approx(values, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "written", "expected"),
    [
        ([-111.9, 40.75], {"fault_catalog": {"source": "faults", "joined": False}}, 0.456),
        ([-111.9, 40.75], {"background": None}, 0.153),
        ([-122.25, 37.8], {"fault_catalog": {"source": "faults", "creep": 0}}, 0.626),
        ([-124.05, 44.63], {"cascadia": False}, 0.141),
    ],
)
def test_each_part_has_a_switch(national, place, written, expected):
    found = western_record.hazard(national, **{"background": "background", "sites": {"a": place}} | written)
    assert found.results["intensity_475_years"].value == approx(expected, rel=0.05)


@pytest.mark.slow
def test_tables_credit_sections(national):
    sites = {"Oakland": [-122.25, 37.8], "Salt Lake City": [-111.9, 40.75]}
    found = western_record.hazard(replace(national, detailed=True), sites=sites, map={"cells": 0})
    sources = found.tables["sources"].set_index("source")
    years = 1 / sources["rate_per_yr"][["Wasatch (East Bench)", "Calaveras (north)", "Hayward (north)"]]
    assert (years.tolist(), sources["share"].sum()) == (approx([2915, 518, 310], rel=0.05), approx(1))
    assert sum(isinstance(source, chains.Chain) for source in found.read(HazardModel).sources) == 880
