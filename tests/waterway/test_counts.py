import math

import numpy as np
import pytest
from scipy import stats

from searoom.stats.compound import yearly_losses
from searoom.stats.overdispersion import count_rate


@pytest.mark.parametrize("frequency", [0.01, 2.5])
def test_years_of_unit_losses_are_poisson(frequency):
    loss, chance = yearly_losses(np.ones(20_000), frequency, np.random.default_rng(0))
    expected = [math.exp(-frequency) * frequency**count / math.factorial(count) for count in range(3)]
    assert [chance[loss == count].sum() for count in range(3)] == pytest.approx(expected, rel=0.01)


def test_steady_counts_keep_the_poisson_limits():
    rate = count_rate([4, 6, 5, 5])
    assert (rate.value, rate.dispersion) == (5, 0)
    assert rate.interval == pytest.approx(stats.chi2.ppf([0.025, 0.975], [40, 42]) / 8)


def test_scattered_counts_count_as_a_shorter_record():
    """The mean is 10 and the variance 100, so 30 events in 3 periods count as 3 in 0.3."""
    rate = count_rate([0, 10, 20])
    assert (rate.value, rate.dispersion) == pytest.approx((10, 0.9))
    assert rate.interval == pytest.approx(stats.chi2.ppf([0.025, 0.975], [6, 8]) / 0.6)


@pytest.mark.parametrize("counts", [[7], [0, 0]])
def test_one_period_or_no_event_is_not_tested(counts):
    assert count_rate(counts).test is None
