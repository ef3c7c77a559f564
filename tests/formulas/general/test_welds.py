"""Correlated welds, updated by each other's findings, against direct integrals of their normal variables."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from searoom.models.hulls import ageing, cracks, detail, updating
from searoom.stats.distributions import constant, distribution
from tests.formulas.closed_forms import Phi, array, close
from tests.formulas.general.support import rng

SCORES = np.linspace(-7, 7, 57)
WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
ONLY_FAILURE, COIN = cracks.Tabulated((999,), (1,)), cracks.Tabulated((0,), (0.5,))
NO_REST = array(0), array(1)


def welds(initial, sds, correlations, *histories):
    """With m = 2, a crack of a_0 grows to a_0·exp(π·t·exp(ℓ)). The mean of ℓ is −3, and 20 mm is failure."""
    scatter = detail.Scatter(initial, array(*sds), NO_REST, array(*correlations))
    return [detail.Detail(scatter, cracks.CrackGrowth(2), -3, 20, findings) for findings in histories]


def needed(years, initial=0.5, size=20):
    return np.log(np.log(size / initial) / (math.pi * years)) + 3


def both_above(first, second, covariance, variance=0.25):
    """Of two values of ℓ about their mean."""
    shared, own = math.sqrt(covariance) * SCORES, math.sqrt(variance - covariance)
    return WEIGHTS @ (ndtr((shared - first) / own) * ndtr((shared - second) / own))


def test_two_failures_and_a_survival_tell_on_a_weld_that_nobody_saw():
    failed, survived = (detail.Finding(9, ONLY_FAILURE, True),), (detail.Finding(14, ONLY_FAILURE, False),)
    initial = distribution("lognormal", median=0.5, log_sd=0.45)
    unseen, cracked, sound = welds(initial, (0.2, 0.1, 0.1, 0.1), (0.7, 0.5, 0.9, 0.2, 0.4), (), failed, survived)
    updated = updating.Updated([unseen, cracked, cracked, sound], 4096, rng())
    sizes = 0.5 * np.exp(0.45 * np.clip(0.7**0.5 * SCORES[:, None] + 0.3**0.5 * SCORES, -8, 8))

    def by(years):
        """Given the common score of the crack and the common part of ℓ, which has half of its variance of 0.07."""
        return ndtr(SCORES[:, None, None] - needed(years, sizes) / 0.035**0.5) @ WEIGHTS

    seen = np.outer(WEIGHTS, WEIGHTS) * by(9) ** 2
    evidence = np.sum(seen * (1 - by(14)))
    assert updated.failure(unseen, [10, 18]) == close(
        [np.sum(seen * (1 - by(14)) * by(t)) / evidence for t in (10, 18)], 0.02
    )
    after = np.sum(seen * (by(18) - by(14))) / evidence
    assert updated.failure(sound, 18) == close([after], 0.01)
    assert updated.given_common(sound, [18]) @ updated.weights == close([after], 0.01)
    assert updated.effective_samples > 1500


def test_a_renewed_weld_keeps_its_stresses_but_not_its_paris_coefficient():
    renewed, idle = (detail.Finding(10, ONLY_FAILURE, True, True),), (detail.Finding(5, COIN, False),)
    mended, other = welds(constant(0.5), (0.3, 0.4, 0, 0), (0, 0.8, 0.25, 0, 0), renewed, idle)
    failed = Phi(-needed(10) / 0.5)
    again = both_above(needed(10), needed(12), 0.16) / failed
    assert detail.failure_alone(mended, [8, 22]) == close([0, again], 3e-3, 1e-9)
    updated = updating.Updated([mended, other], 2048, rng())
    assert updated.failure(mended, 22) == close([again], 0.01)
    assert updated.given_common(mended, [22]) @ updated.weights == close([again], 0.01)
    assert updated.failure(other, 15) == close([both_above(needed(10), needed(15), 0.112) / failed], 0.01)


def test_two_renewals_both_tell_on_the_stresses():
    twice = tuple(detail.Finding(age, ONLY_FAILURE, True, True) for age in (10, 25))
    (weld,) = welds(constant(0.5), (0.3, 0, 0, 0.4), (0,) * 5, twice)
    first, second, third = (ndtr((0.4 * SCORES - needed(years)) / 0.3) for years in (10, 15, 8))
    assert detail.evidence_alone(weld) == close(WEIGHTS @ (first * second), 3e-3)
    assert detail.failure_alone(weld, 33) == close(
        [WEIGHTS @ (first * second * third) / (WEIGHTS @ (first * second))], 3e-3
    )


@pytest.mark.parametrize(("size", "found"), [(4, True), (None, True), (None, False)])
def test_a_finding_weighs_each_rate_of_growth(size, found):
    finding = detail.Finding(12, cracks.Exponential(2), found, size=size, sizing_sd=0.2)
    (weld,) = welds(constant(0.5), (0.5, 0, 0, 0), (0,) * 5, (finding,))
    rate = np.linspace(-3, 3, 20_001)
    depth = 0.5 * np.exp(math.pi * 12 * np.exp(rate - 3))
    seen = np.where(depth < 20, 1 - np.exp(-depth / 2), 1)
    posterior = np.exp(-2 * rate**2) * (seen if found else 1 - seen)
    if size:
        posterior *= np.exp(-(((depth - size) / 0.2) ** 2) / 2)
    assert detail.failure_alone(weld, 21) == close([posterior[rate > needed(21)].sum() / posterior.sum()], 5e-3)


def test_a_weld_without_scatter_fails_at_its_one_life():
    (weld,) = welds(constant(0.5), (0,) * 4, (0,) * 5, ())
    life = math.log(40) * math.exp(3) / math.pi
    assert detail.failure_alone(weld, [0, 0.99 * life, life, 1.01 * life]) == close([0, 0, 0.5, 1], abs=1e-6)


@pytest.mark.parametrize("variance", [-0.1, 0.3, 0.52, 9])
def test_masses_on_whole_steps_keep_their_variance(variance):
    masses, steps = detail._bell(variance, 30), np.arange(-30, 31)
    assert [masses.sum(), masses @ steps, masses @ steps**2] == close([1, 0, max(variance, 0)], 2e-3, 1e-12)


def test_a_stencil_interpolates_a_plane_and_is_level_beyond_it():
    stencil = detail._Stencil((3, 4), array(0.5, 2, -1, 9), array(2.25, 3, 0.5, 9))
    assert stencil.read(np.add.outer(array(0, 10, 20), array(0, 1, 2, 3))) == close([7.25, 23, 0.5, 23])


def test_a_stencil_interpolates_between_the_two_nearest_nodes():
    assert detail._Stencil((4,), array(0.5, 1.5, 2.25, 3)).read(array(0, 1, 4, 9)) == close([0.5, 2.5, 5.25, 9])


def test_a_posterior_far_from_the_prior_is_located():
    centre = array(7, -4)[:, None]
    mean, root = updating._locate(lambda at: -((at - centre) ** 2).sum(axis=0) * 12, 2, rng())
    assert mean == close([6.72, -3.84], 0.01)
    assert root == close(np.eye(2) / 5, abs=0.015)


def test_runs_and_counts_of_failures_in_a_row():
    row = updating.Row((1,), [2, 3])
    for chance in (0.1, 0.2, 0.3, 0.4):
        row.add(array(chance))
    pairs, triples = 0.02 + 0.9 * 0.06 + 0.8 * 0.12, 0.006 + 0.9 * 0.024
    assert [row.run_of(2), row.run_of(3), row.expected] == close([[pairs], [triples], [1]])
    assert row.counts[[0, 4, 5], 0] == close([0.3024, 0.0024, 0])
    assert updating.group_ranking(np.eye(9)[8], 7.9, float) == 8
    assert updating.yearly_chance(array(0.975), array(0.95)) == close([0.5])


def test_a_crack_and_a_corrosion_rate_are_independent():
    def lognormal(median):
        return distribution("lognormal", median=median, log_sd=0.3)

    crack = ageing.Cracking(cracks.CrackGrowth(2), lognormal(2), lognormal(0.01), 1, 400)
    state = ageing.damage(ageing.Zone(lognormal(0.1), 20, 0, cracking=crack), 1, 1024, rng())
    logs = np.log([state.corroded[1], state.cracked[0], np.log(state.cracked[1] / state.cracked[0])])
    assert np.cov(logs, aweights=state.weights) == close(0.09 * np.eye(3), abs=2e-3)
    assert ageing.Zone(None, 20, 0, cracking=crack).lost_area(0.1, 0.5) == close(0.55)
    assert ageing.Zone(None, 20, 0).lost_area(0.1, 0.5) == close(0.1)
    assert ageing.damage(ageing.Zone(constant(15), 20, 0), 2, 4, rng()).corroded[:, 0].tolist() == [0, 0.75, 1]


@pytest.mark.parametrize(("as_published", "renewed"), [(False, 0.3 * 0.8 + 0.2 * 0.5), (True, 0.09 * 0.8 + 0.04 * 0.5)])
def test_a_zone_is_renewed_for_either_cause_at_its_limit(as_published, renewed):
    state = ageing.Damage(array(0.5, 0.3, 0.2), np.outer([0, 1], [0.1, 0.25, 0]), np.outer([0, 1], [0, 0, 0.5]))
    zone = ageing.Zone(None, 20, 0, cracking=ageing.Cracking(None, None, None, 1, 400))
    policy = ageing.Policy(cracks.Tabulated((0,), (0.8,)), 0.25, cracks.Tabulated((199,), (0.5,)), 0.5, as_published)
    before = ageing.Inspected({3: state.weights})
    after = ageing.inspect(zone, state, policy, before, 4)
    assert [before.found, before.renewed, after.found, after.renewed] == close([0, 0, 0.82, renewed])


def test_a_crack_grows_with_a_level_factor_beyond_its_table():
    growth = cracks.CrackGrowth(2, (2, 1.5, 1), (1, 3, 9))
    assert [growth.resistance(0.01, 1), growth.resistance(9, 900)] == close(math.log(100) / math.pi / array(4, 1), 1e-5)
    assert growth.size(0.01, growth.resistance(0.01, 900)) == close(900)
