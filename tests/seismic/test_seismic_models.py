import itertools
import warnings

import numpy as np
import pygmm
import pytest
from scipy.integrate import quad
from scipy.stats import norm, truncnorm

from searoom.geo import sphere
from searoom.models.pareto import front_of_sums
from searoom.models.roads.equilibrium import Delays, solve
from searoom.models.roads.graph import Graph
from searoom.models.roads.links import LinkRule
from searoom.models.roads.retrofit import Timing, best_within, supported_front
from searoom.models.seismic import catalog, hazard, hazus
from searoom.models.seismic.fields import Shaker, sample_events
from searoom.models.seismic.ground_motion import MODELS, GroundMotion
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.models.seismic.magnitudes import Magnitudes
from searoom.models.seismic.sources import Area, Fault, Geometry

KM = 1 / sphere.KM_PER_DEGREE
BENT = Fault(
    "bent", [[(0, 0), (0, 30 * KM), (20 * KM, 50 * KM)]], 50, 90, 1, 14, [5.8, 6.4, 7], [0.02, 0.005, 0.001], "reverse"
)
LEVELS = np.geomspace(0.02, 2, 12)


def scattered(count, vs30=500.0):
    return Sites(sphere.vectors(*np.random.default_rng(0).uniform(-30 * KM, 70 * KM, (2, count))), vs30)


@pytest.mark.parametrize("name", [name for name, scope in MODELS.items() if scope.pygmm])
@pytest.mark.parametrize("period", [0, 1.0])
def test_ground_motion_agrees_with_pygmm(name, period):
    rng, exact = np.random.default_rng(3), MODELS[name].split
    for rake, mechanism in [(0, "SS"), (90, "RS"), (-90, "NS")] * 6 if exact else [(90, "RS")]:
        magnitude, dip, vs30, top, width, rx = rng.uniform((5, 30, 200, 0, 5, -20), (7.4, 90, 1000, 8, 18, 40))
        rjb = abs(rx) * rng.choice([0.5, 6])
        rrup = np.hypot(rjb, top + 2)
        geometry = Geometry(rake, dip, top, width, *(np.full((2, 1), each) for each in (rrup, rjb, rx)))
        ln_median, sigma, _ = GroundMotion(name, period)(magnitude, geometry, np.array([[vs30], [vs30 * 1.01]]))
        distances = {"dist_x": rx, "dist_jb": rjb, "dist_rup": rrup, "on_hanging_wall": bool(rx >= 0)}
        with warnings.catch_warnings(action="ignore"):
            scenario = pygmm.Scenario(
                mag=magnitude, dip=dip, mechanism=mechanism, v_s30=vs30, depth_tor=top, width=width, **distances
            )
            found = getattr(pygmm, MODELS[name].pygmm)(scenario)
        if period or found.INDEX_PGA is None:
            expected = found.interp_spec_accels([period or 0.01])[0], found.interp_ln_stds([period or 0.01])[0]
        else:
            expected = found.pga, found.ln_std_pga
        assert (np.exp(ln_median[0, 0]), np.ravel(sigma)[0]) == pytest.approx(expected, rel=1e-9 if exact else 0.006)


def test_distances_to_a_bent_dipping_rupture_match_a_mesh():
    rupture, sites = np.array([[20.0], [45], [3], [12]]), np.random.default_rng(1).uniform(-30, 70, (30, 2))
    u, w = (a.ravel() for a in np.meshgrid(np.append(np.linspace(20, 45, 251), 30 + 1e-9), np.linspace(3, 12, 91)))
    strike = np.where(u[:, None] <= 30, [0, 1], np.sqrt([0.5, 0.5]))
    points = [0, 30] + (u - 30)[:, None] * strike + (w * np.cos(np.radians(50)))[:, None] * strike[:, ::-1] * [1, -1]
    flat = np.linalg.norm(sites[:, None] - points, axis=2)
    found = BENT.geometry(rupture, sphere.vectors(*sites.T * KM), ("rrup", "rjb"))
    assert found.rjb[:, 0] == pytest.approx(flat.min(axis=1), abs=0.06)
    assert found.rrup[:, 0] == pytest.approx(np.hypot(flat, 1 + w * np.sin(np.radians(50))).min(axis=1), abs=0.02)


def test_a_fault_across_the_antimeridian_is_like_any_other():
    def curve(shift):
        fault = Fault(
            "",
            [[((179.9 + shift + 180) % 360 - 180, 50), ((180.3 + shift + 180) % 360 - 180, 50.1)]],
            60,
            90,
            0,
            12,
            [6],
            [0.01],
            "all",
        )
        area = Area(
            "",
            [((lon + shift + 180) % 360 - 180, lat) for lon, lat in ((179, 49), (181, 49), (180, 51))],
            5,
            [8],
            0,
            [5.5],
            [0.1],
        )
        return hazard.curves(
            HazardModel([fault, area], GroundMotion("sadigh-1997")),
            Sites(sphere.vectors([180 + shift], [50]), 760),
            LEVELS,
        )

    assert curve(0) == pytest.approx(curve(-100), rel=1e-3)


@pytest.mark.parametrize(
    ("law", "density"),
    [
        (Magnitudes("truncated-exponential", 5, 6.5, 0.9), lambda m: 10 ** (-0.9 * m)),
        (Magnitudes("truncated-normal", 5, 6.5, mean=6.2, sd=0.25), lambda m: norm.pdf(m, 6.2, 0.25) * (m >= 5)),
        (Magnitudes("youngs-coppersmith", 5, 6.45, 0.9), lambda m: 10 ** (-0.9 * (m if m < 5.95 else 4.95))),
    ],
)
def test_magnitude_bins_release_the_moment_rate(law, density):
    scale = 1.8e16 / quad(lambda m: density(m) * 10 ** (1.5 * m + 9.05), 0, law.greatest, points=[5, 5.95])[0]
    centres, shares = law.bins(0.01)
    assert centres[0] == pytest.approx(5.005)
    assert law.balanced_rate(1.8e16) * shares == pytest.approx(
        [scale * quad(density, m - 0.005, m + 0.005)[0] for m in centres], rel=1e-5
    )


@pytest.mark.parametrize("both", [True, False])
def test_truncated_scatter(both):
    motion, expected = GroundMotion("sadigh-1997", truncation=2, both_tails=both), truncnorm(-2 if both else -np.inf, 2)
    scores = np.linspace(-3, 3, 13)
    assert motion.exceedance(-scores) == pytest.approx(expected.sf(scores), abs=1e-12)
    assert motion.truncated(scores) == pytest.approx(expected.ppf(norm.cdf(scores)))


@pytest.mark.parametrize("name", ["sadigh-1997", "chiou-youngs-2014"])
def test_binned_curves_agree_with_the_plain_sum(name):
    sites = scattered(200, np.linspace(250, 900, 200))
    model = HazardModel(
        [Fault(**{key: getattr(BENT, key) for key in BENT.__dataclass_fields__} | {"step": 0.4})], GroundMotion(name)
    )
    binned, plain = hazard.curves(model, sites, LEVELS)[::25], hazard.curves(model, sites[::25], LEVELS)
    assert (binned != plain).any()
    assert binned[plain > 1e-7] == pytest.approx(plain[plain > 1e-7], rel=0.005)


def test_sampled_fields_give_back_the_hazard_curves():
    sites, rng = scattered(4), np.random.default_rng(2)
    area = Area("area", [(-0.5, -0.5), (1, -0.5), (1, 1), (-0.5, 1)], 4, [5, 10], 0, [5.5, 6.5], [0.2, 0.02])
    model = HazardModel([BENT, area], GroundMotion("abrahamson-2014", 1.0, truncation=3))
    events = sample_events(model, sites, 100_000, 0.3, rng)
    sampled, expected = (
        events.rate @ (Shaker(model, sites).fields(events, rng)[..., None] > np.log(LEVELS)),
        hazard.curves(model, sites, LEVELS),
    )
    assert sampled[expected > 1e-3] == pytest.approx(expected[expected > 1e-3], rel=0.06)


def test_residuals_have_the_stated_correlation_and_coincident_sites_are_one():
    sites = Sites(sphere.vectors(np.array([40, 0, 10, 0]) * KM, np.zeros(4)), 760)
    scores = Shaker(HazardModel([], GroundMotion("sadigh-1997")), sites).residuals(100_000, np.random.default_rng(0))
    assert (scores[1] == scores[3]).all()
    assert np.cov(scores)[1] == pytest.approx(np.exp(-np.array([40, 0, 10, 0]) / 30), abs=0.015)


def test_declustering_removes_both_ways_but_not_in_a_chain():
    days, east, magnitudes = np.array([[0, 0, 4.5], [10, 0, 6], [200, 50, 5], [210, 70, 4], [600, 0, 4]]).T
    assert catalog.mainshocks(days, sphere.vectors(east * KM, 0 * east), magnitudes).tolist() == [
        False,
        True,
        False,
        True,
        True,
    ]


def test_completeness_finds_a_rise_in_the_rate_and_only_that():
    rng = np.random.default_rng(4)
    assert catalog.complete_from(
        np.append(rng.uniform(1900, 1970, 40), rng.uniform(1970, 2020, 250)), 1900, 2020
    ) == pytest.approx(1970, abs=2)
    assert catalog.complete_from(rng.uniform(1900, 2020, 300), 1900, 2020) == 1900


@pytest.mark.parametrize("width", [0.1, 0.5])
def test_aki_recovers_the_b_value(width):
    magnitudes = 4 + width * np.floor(np.random.default_rng(5).exponential(1 / (0.9 * np.log(10)), 50_000) / width)
    assert catalog.aki(magnitudes, 4, width, 50).b_value == pytest.approx(0.9, rel=0.015)


def test_hazus_classes():
    rows = {
        "HWB1": (412, False, 1964, 3, 151, 900),
        "HWB4": (501, True, 1975, 1, 20, 20),
        "HWB6": (104, True, 1974, 2, 20, 40),
        "HWB8": (205, True, 1960, 3, 20, 60),
        "HWB10": (205, False, 1989, 3, 20, 60),
        "HWB12": (302, False, 1960, 2, 10, 20),
        "HWB24": (302, False, 1960, 2, 9, 19),
        "HWB28": (702, False, 1995, 4, 9, 36),
    }
    assert hazus.classify(*zip(*rows.values(), strict=True)).tolist() == list(rows)
    assert hazus.medians(["HWB10", "HWB5"], sa1_over_sa03=0.2)[:, 0] == pytest.approx([0.3, 0.25])


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("closing", [3, 5])
def test_link_states_match_enumeration(count, closing):
    rng = np.random.default_rng(count)
    bridges, weights = rng.dirichlet(np.ones(5), (count, 3, 2)), rng.random(3)
    options, expected = rng.integers(0, 2, count), np.zeros(5)
    for states in itertools.product(range(5), repeat=count):
        index = np.sqrt(sum([0, 0.1, 0.3, 0.75, 1][state] ** 2 for state in states))
        state = 4 if max(states) >= closing else sum(index > limit + 1e-9 for limit in (0.5, 1, 1.5))
        expected[state] += weights @ np.prod([bridges[b, :, options[b], s] for b, s in enumerate(states)], axis=0)
    assert LinkRule(False, closing).rates(list(bridges), weights)[
        np.ravel_multi_index(options, [2] * count)
    ] == pytest.approx(expected)


def test_trips_avoid_zones_and_closed_links():
    graph = Graph([0, 1, 0, 0], [1, 2, 2, 3], [0, 0, 0, 1], [2, 1, 3, 1], zones=[1])
    found = solve(graph, Delays(np.array([0.0, 1, 5, 1]), np.array([1e9, 1e9, 1e9, 0])), np.array([10.0, 20, 30, 40]))
    assert found.flows.tolist() == [20, 0, 10, 0]
    assert found.trip_times.tolist() == [5, 0, np.inf, 0]


def test_the_integer_programme_and_the_hull_lie_on_the_exact_front():
    rng = np.random.default_rng(6)
    groups = [np.vstack([[0, 100], rng.uniform(1, 100, (9, 2))]) for _ in range(6)]
    totals = front_of_sums(groups)[0]

    def total(choice):
        return sum(group[row] for group, row in zip(groups, choice, strict=True))

    assert total(best_within(groups, 90)[0]) == pytest.approx(totals[totals[:, 0] <= 90][-1])
    assert all(np.isclose(totals, total(plan)).all(axis=1).any() for plan in supported_front(groups))


@pytest.mark.parametrize(("steps", "gap", "budget"), [(1, 0, np.inf), (2, 0, np.inf), (2, 2, np.inf), (2, 1, 5)])
def test_schedules_match_enumeration(steps, gap, budget):
    growth, done = 1.25 ** np.arange(5), np.arange(steps + 1) / steps
    losses = [growth[:, None, None] * 6 / (1 + 2 * done[:, None] + 3 * done), growth[:, None] * 4 / (1 + 4 * done)]
    problem = Timing(
        [np.array([2, 0]), np.array([1])],
        losses,
        np.array([3.0, 4, 2]),
        np.full(3, steps),
        0.9 ** np.arange(5),
        np.arange(5) != 3,
        budget,
        gap,
    )
    years = [
        each
        for each in itertools.combinations_with_replacement([0, 1, 2, 4, 99], steps)
        if each[-1] == 99 or each[-1] - each[0] >= gap
    ]
    schedules = (
        np.sum(np.arange(5)[:, None, None] >= np.array(each), axis=2) for each in itertools.product(years, repeat=3)
    )
    least = min(
        problem.cost(each)
        for each in schedules
        if problem.yearly_loss(each).max() <= 8.5 and (np.diff(each, axis=0, prepend=0) @ problem.costs).max() <= budget
    )
    assert problem.cost(problem.programme(8.5)[0]) == pytest.approx(least)
    assert problem.cost(problem.cheapest(8.5)[0]) == pytest.approx(least)
    assert problem.yearly_loss(problem.greedy(8.5)).max() <= 8.5
    assert problem.cheapest(0.1) == (None, True)
