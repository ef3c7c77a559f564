"""Ground motion, magnitudes, catalogs and Hazus, against their publications and against pygmm's scalar code."""

import math
import warnings

import numpy as np
import pandas as pd
import pygmm
import pytest
from scipy.integrate import quad

from searoom.geo import sphere
from searoom.models.seismic import campbell_bozorgnia, catalog, fields, hazard, hazus, hospital, magnitudes
from searoom.models.seismic.ground_motion import MODELS, GroundMotion
from searoom.models.seismic.sources import Area, Fault, Geometry
from tests.formulas.closed_forms import NAN, Phi, array, close, normal_quantile

KM = 180 / math.pi / 6371


def at(distance, rake=0):
    return Geometry(rake, 90, 0, 10, *[np.array([[float(distance)]])] * 3)


@pytest.mark.parametrize("name", [name for name, scope in MODELS.items() if scope.pygmm and scope.split])
@pytest.mark.parametrize("period", [0.2, 4.0])
def test_nga_west2_from_small_events_to_hard_rock(name, period):
    rng = np.random.default_rng(5)
    for index, magnitude in enumerate(np.linspace(3.6, 8.2, 24)):
        rake, mechanism = [(0, "SS"), (90, "RS"), (-90, "NS")][index % 3]
        dip, ln_vs30, top, width, rx = rng.uniform((20, 5.1, 0, 4, -5), (89, 7.3, 12, 25, 30))
        rjb = rng.choice([0, 8, 20, 290])
        rrup, vs30 = math.hypot(rjb, top + 2), math.exp(ln_vs30)
        geometry = Geometry(rake, dip, top, width, *(np.array([[float(each)]]) for each in (rrup, rjb, rx)))
        ln_median, sigma, _ = GroundMotion(name, period)(magnitude, geometry, np.array([[vs30]]))
        site = {"dist_x": rx, "dist_jb": rjb, "dist_rup": rrup, "on_hanging_wall": bool(rx >= 0), "v_s30": vs30}
        with warnings.catch_warnings(action="ignore"):
            scenario = pygmm.Scenario(mag=magnitude, dip=dip, mechanism=mechanism, depth_tor=top, width=width, **site)
            peer = getattr(pygmm, MODELS[name].pygmm)(scenario)
        expected = peer.interp_spec_accels([period])[0], peer.interp_ln_stds([period])[0]
        assert (math.exp(ln_median[0, 0]), np.ravel(sigma)[0]) == close(expected, 1e-8), magnitude


@pytest.mark.parametrize(
    ("magnitude", "rake", "level", "near", "sigma"),
    [(6, 0, 5.376, 2.79649, 0.55), (7, 90, 6.426 + math.log(1.2), 3.18349, 0.41), (8, -90, 7.526, 3.70749, 0.38)],
)
def test_sadigh(magnitude, rake, level, near, sigma):
    ln_median, found, tau = GroundMotion("sadigh-1997")(magnitude, at(10, rake), 760)
    assert (ln_median[0, 0], found, tau) == close([level - 2.1 * math.log(10 + math.exp(near)), sigma, 0])


@pytest.mark.parametrize(("rake", "style", "basin", "d1"), [(0, 1, False, 0.65), (90, 1.28, True, 0.35)])
def test_graizer_and_kalkan(rake, style, basin, d1):
    near, d0 = 25 / (2.237 * 7 - 7.542), 0.525 - 0.125 * math.cos(1.19 * 0.85)
    filters = abs(1 - near + 2j * d0 * near**0.5) * abs(0.5 + 2j * d1 * 0.5**0.5)
    expected = (0.14 * math.atan(0.75) + 0.37) * style * (484.5 / 300) ** 0.24 / filters
    ln_median, sigma, tau = GroundMotion("graizer-kalkan-2007", basin=basin)(7, at(25, rake), 300)
    assert (math.exp(ln_median[0, 0]), sigma, tau) == close([expected, 0.552, 0])


def test_campbell_and_bozorgnia_2008():
    pga = -1.715 + 3.5 - 0.795 - 0.131 + (-2.118 + 1.19) * math.log(math.hypot(10, 5.6))
    second = -6.406 + 8.372 - 1.158 - 0.157 + (-2 + 1.19) * math.log(math.hypot(10, 4))
    rock = math.exp(pga) * (1100 / 865) ** (1.058 - 1.186 * 1.18)
    soil = 0.75**1.571 * ((rock + 1.88 * 0.75**1.18) / (rock + 1.88)) ** -1.955
    assert campbell_bozorgnia.median(7, 1e4, 1400) == close(rock)
    assert campbell_bozorgnia.median(7, 1e4, 300, "Sa(1.0)") == close(math.exp(second) * soil)
    assert campbell_bozorgnia.median(5, 0, 865) == close(math.exp(0.785) * 5.6**-1.268)
    assert [campbell_bozorgnia.dispersion(name) for name in ("PGA", "Sa(1.0)")] == close([0.526, 0.623], 1e-3)


def test_truncated_scatter():
    both, upper = GroundMotion("sadigh-1997", truncation=2), GroundMotion("sadigh-1997", truncation=2, both_tails=False)
    assert both.exceedance(array(-3, -1, 3)) == close([0, (Phi(2) - Phi(1)) / (Phi(2) - Phi(-2)), 1])
    assert upper.truncated(1.0) == close(normal_quantile(Phi(1) * Phi(2)))
    assert -6 < upper.truncated(-40.0) < -5
    own, given = (GroundMotion("boore-2014", sigma=sigma)(7, at(10), np.array([[760]])) for sigma in (None, 0.3))
    assert given[2] / 0.3 == close(own[2] / own[1])


@pytest.mark.parametrize(
    ("relation", "magnitude", "log_area"),
    [("strike-slip", 7.04, 2.88), ("reverse", 7.03, 2.87), ("normal", 6.99, 2.87), ("all", 7.01, 2.88), ("peer", 7, 3)],
)
def test_wells_and_coppersmith(relation, magnitude, log_area):
    assert magnitudes.magnitude_of_area(1000, relation) == close(magnitude)
    assert magnitudes.area_of_magnitude(7, relation) == close(10**log_area)


def test_mechanism_and_moment():
    styles = [magnitudes.mechanism(rake) for rake in (30, 31, 150, -30, -31, -149)]
    assert styles == ["strike-slip", "reverse", "strike-slip", "strike-slip", "normal", "normal"]
    assert magnitudes.moment(6) == close(10**18.05)


@pytest.mark.parametrize(
    ("shape", "density", "lowest"),
    [
        ("truncated-exponential", lambda m: 10 ** (-0.9 * m), 0),
        ("youngs-coppersmith", lambda m: 10 ** (-0.9 * (m if m < 6.5 else 5.5)), 0),
        ("truncated-normal", lambda m: math.exp(-((m - 6.2) ** 2) / 0.18), 5),
    ],
)
def test_magnitude_bins_and_moment_balance(shape, density, lowest):
    law = magnitudes.Magnitudes(shape, 5, 7, 0.9, 6.2, 0.3)
    centres, shares = law.bins(0.6)
    masses = array(*(quad(density, low, low + 0.5)[0] for low in (5, 5.5, 6, 6.5)))
    assert centres == close([5.25, 5.75, 6.25, 6.75])
    assert shares == close(masses / masses.sum(), 1e-7)
    released = quad(lambda m: density(m) * 10 ** (1.5 * m + 9.05), lowest, 7, points=[6.5])[0]
    assert law.balanced_rate(1e16) == close(1e16 * masses.sum() / released, 1e-5)


def test_catalog_formulas():
    radius, days = catalog.window([5, 6.5])
    assert np.log10([*radius, *days]) == close([1.602, 1.7877, 2.1575, 2.9469])
    assert catalog.bin_numbers([3.049, 3.05, 2.95, 2.949], 3, 0.1).tolist() == [0, 1, 0, -1]
    assert [catalog.completeness_guess(array(2, 3, 3, 4), width) for width in (0.1, 0.5)] == [3.2, 3.5]
    sample, log_e = array(3, 3, 3.5, 4.5), math.log10(math.e)
    fine = catalog.aki(sample, 3, 0.1, 8)
    assert (fine.b_value, fine.b_error, fine.rate) == close([log_e / 0.55, log_e / 0.55**2 * math.sqrt(1.5 / 12), 0.5])
    assert catalog.aki(sample, 3, 0.5, 8).b_value == close(2 * math.log10(2))
    two_bins = catalog.weichert([4, 5], [80, 40], [10, 50])
    assert (two_bins.b_value, two_bins.b_error, two_bins.rate) == close([1, log_e * math.sqrt(1 / 80 + 1 / 40), 8.8])


@pytest.mark.parametrize(("later", "start"), [(32, 0), (36, 60)])
def test_a_rise_in_the_rate_counts_from_a_likelihood_ratio_of_twelve(later, start):
    count = 21 + later
    ratio = 2 * (21 * math.log(21 / (0.6 * count)) + later * math.log(later / (0.4 * count)))
    assert (ratio > 12) == bool(start)
    times = np.append(np.linspace(0, 60, 22)[:-1], np.linspace(60, 100, later + 1)[:-1])
    assert catalog.complete_from(times, 0, 100) == start


def test_jayaram_and_baker():
    ranges = [3 * fields.jayaram_baker_length(*given) for given in [(0.5,), (0.5, True), (1.05,), (2, True)]]
    assert ranges == close([17.1, 33.2, 25.885, 29.4])


def test_hazard_from_one_rupture_and_its_return_periods():
    fault = Fault("", [[(0, 0), (0, 40 * KM)]], 90, 0, 0, 10, [6], [0.01])
    sites = hazard.Sites(sphere.vectors(array(10, 199, 201) * KM, np.full(3, 20 * KM)), 760)
    levels, ln_median = array(0.1, 0.3), 5.376 - 2.1 * math.log(10 + math.exp(2.79649))
    found = hazard.curves(hazard.HazardModel([fault], GroundMotion("sadigh-1997")), sites, levels)
    assert found[0] == close([0.01 * Phi((ln_median - math.log(level)) / 0.55) for level in levels], 1e-4)
    assert found[1, 0] > 0 == found[2, 0]
    exact = hazard.curves(hazard.HazardModel([fault], GroundMotion("sadigh-1997", sigma=0)), sites, levels)
    assert exact.tolist() == [[0.01, 0], [0, 0], [0, 0]]
    rates = np.array([[1, 0.04, 0.0025], [1, 0.02, 0], [1, 1, 1], [0.001, 0, 0], [0.01, 0.001, 0]])
    assert hazard.intensity_at(rates, array(1, 2, 8), 0.01) == close([4, 4, NAN, NAN, 1])


def test_ruptures_float_over_the_middles_of_equal_cells():
    fault = Fault("", [[(0, 0), (0, 21.5 * KM)]], 30, 90, 2, 7.5, [4 + math.log10(200)], [0.6], "peer")
    places, rates = fault.ruptures(0)
    assert close([[0.375, 20.375, 0.5, 10.5], [1.125, 21.125, 0.5, 10.5]]) == places.T
    assert rates == close([0.3, 0.3])
    found = fault.geometry(places[:, :1], sphere.vectors(array(12 * KM), array(10 * KM)), ("rrup", "rjb", "rx"))
    expected = [2.25, 10, 6 + math.sqrt(3), 12 - 10.5 * math.sqrt(0.75), 12 - 0.5 * math.sqrt(0.75)]
    assert np.concatenate([found.top, found.width, found.rrup[0], found.rjb[0], found.rx[0]]) == close(expected, 1e-4)


def test_an_area_of_one_point():
    area = Area("", [(-KM, -KM), (KM, -KM), (KM, KM), (-KM, KM)], 50, [5, 9], -90, [6], [0.4])
    site = sphere.vectors(array(12 * KM), array(0))
    ((_, geometry, rates),) = area.summands(site, ("rrup",))
    assert (geometry.dip, geometry.rx < 0) == (60, True)
    assert geometry.rrup == close([[13, 15]], 1e-5)
    assert rates[0] == close([0.2, 0.2]) == area.ruptures(0)[1]


def test_hazus_medians():
    # HWB5 has medians of 0.25, 0.35, 0.45 and 0.70 g, and K3D = 1 + 0.25/(N − 1).
    assert hazus.medians("HWB5") == close([0.25, 0.35, 0.45, 0.7])
    assert hazus.medians("HWB5", 3, 60) == close([0.25, *array(0.35, 0.45, 0.7) * 1.125 * 0.5**0.5])
    assert hazus.medians("HWB5", 2, 80)[:2] == close([0.35 * 1.25 * math.cos(math.radians(80)) ** 0.5] * 2)
    assert hazus.medians("HWB10", sa1_over_sa03=0.2)[0] == close(0.3) == hazus.medians("HWB10")[0] / 2
    years, california = [1974, 1975, 1989, 1990], [True, True, False, False]
    assert hazus.classify(101, california, years, 1, 150, 30).tolist() == ["HWB3", "HWB4", "HWB3", "HWB4"]
    assert hazus.classify(302, False, 1960, 2, [10, 10, 151], [19.9, 20, 300]).tolist() == ["HWB24", "HWB12", "HWB1"]
    assert hazus.VARYING_SKEW_DEG == 45


def test_a_hospital():
    assert hospital.floor_amplification(0.25) == close(1.815 * 0.75 + 1.53 / 64)
    assert hospital.waits(150, 100, 200, 2, [8, 18]) == close([4, 6])
    assert hospital.extra_waiting(150, array(4, 6)) == close([0, 300])
    medians = np.array([[0.1, 0.2, 0.4, 0.8], [0.3, 0.6, 1.2, 2.4]])
    building = hospital.Building(medians, math.log(2), 1.5, 0.7, 0.3)
    structural, other = -np.diff([Phi(2), Phi(1), 0.5, Phi(-1), 0]), -np.diff([Phi(1), 0.5, Phi(-1), Phi(-2), 0])
    terms = np.append(0.7 * structural * [0.025, 0.12, 0.6, 1.2], 0.3 * other * [0.02, 0.12, 0.36, 1.2])
    assert building.terms(0.4) == close(terms)
    assert building.moments(math.log(0.4), 0, 0) == close([terms.sum(), 0.3 * np.linalg.norm(terms)])
    sampled = building.sampled_index(np.full(20_000, 0.4), 0.4, np.random.default_rng(0))
    assert (sampled.mean(), sampled.std()) == close(building.moments(math.log(0.4), 0, 0.4), 0.02)
    assert hospital.LEVEL_LIMITS == (0.3, 0.6, 1)


def test_the_hospitals_fragility_is_table_7_2(shared):
    table = pd.read_csv(shared / "reference" / "hospital-network" / "table_7_2_fragility.csv")
    for code, rows in table.groupby("design_code"):
        assert hospital.FRAGILITY[code] == close(rows[["median_g", "beta"]].to_numpy().T.reshape(2, 2, 4))


@pytest.mark.parametrize("name", [name for name, scope in MODELS.items() if scope.pygmm])
def test_a_model_is_held_valid_where_pygmm_holds_it(name):
    scope, limits = MODELS[name], {each.name: each for each in getattr(pygmm, MODELS[name].pygmm).PARAMS}
    assert scope.distance == limits["dist_jb" if scope.needs[0] == "rjb" else "dist_rup"].max
    assert scope.magnitudes == (limits["mag"].min, limits["mag"].max or 8.5)
    assert "v_s30" not in limits or scope.vs30 == (limits["v_s30"].min, limits["v_s30"].max)


def test_a_tabulated_model_between_its_nodes():
    peer = pygmm.AkkarSandikkayaBommer2014(pygmm.Scenario(mag=6.07, mechanism="NS", v_s30=333, dist_jb=17))
    geometry = Geometry(-90, 60, 0, 10, None, np.array([[90.0], [17.0]]), None)
    ln_median, sigma, _ = GroundMotion("akkar-2014")(6.07, geometry, np.array([[345], [333]]))
    assert (math.exp(ln_median[1, 0]), sigma) == close([peer.pga, peer.ln_std_pga], 0.003)
