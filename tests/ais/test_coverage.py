import numpy as np
import pandas as pd
import pytest

from searoom.models.traffic.coverage import HOUR, Activity, judge

START = pd.Timestamp("2023-01-01", tz="UTC")


def file(vessels, offset=0):
    """With so many vessels in each hour from `offset`, none of them heard in another hour."""
    hours = np.flatnonzero(vessels)
    count, hours = np.asarray(vessels)[hours], hours + offset + int(START.timestamp()) // HOUR
    return Activity(hours, count, count, hours[0] * HOUR, (hours[-1] + 1) * HOUR - 1)


def after(hours):
    return START + pd.Timedelta(hours=hours)


def test_a_missing_daily_file_and_a_silent_afternoon_are_outages():
    day = np.full(24, 200)
    broken = np.where((np.arange(24) >= 12) & (np.arange(24) < 18), 0, day)
    coverage = judge([file(day), file(broken, 24), file(day, 72), file(day, 96)])
    assert coverage.outages == [(after(36), after(42)), (after(48), after(72))]
    assert coverage.covered_days == 3.75
    assert coverage.covered_between(after(24), after(96)) == 1.75


def test_partial_days_count_as_parts():
    assert judge([file(np.full(36, 50), 18)]).covered_days == 1.5


@pytest.mark.parametrize("days", [2, 5])
def test_an_hour_from_each_of_some_days_covers_those_hours(days):
    assert judge([file([80], 24 * day + 3 * day) for day in range(days)]).covered_days == pytest.approx(days / 24)


def test_quiet_nights_are_not_outages():
    coverage = judge([file(np.tile([0] * 6 + [30] * 14 + [0] * 4, 30))])
    assert (coverage.covered_days, coverage.outages) == (30, [])


@pytest.mark.parametrize("ships_a_day", [0.1, 0.5, 2, 8, 30])
def test_chance_silences_are_not_outages_but_a_missing_year_is(ships_a_day):
    vessels = np.random.default_rng(1).poisson(ships_a_day / 24, 24 * 365 * 4)
    assert judge([file(vessels)]).outages == []
    vessels[24 * 365 : 24 * 730] = 0
    assert judge([file(vessels)]).covered_days == pytest.approx(3 * 365, abs=1 + 6 / ships_a_day)


def test_the_same_file_twice_covers_no_more():
    sparse = file(np.random.default_rng(2).poisson(0.1, 24 * 200))
    assert judge([sparse, sparse]) == judge([sparse])


def test_months_add_up():
    months = judge([file(np.full(24 * 40, 50), 24 * 20)]).monthly()
    assert months["covered_days"].tolist() == [11, 28, 1]
    assert months["days"].tolist() == [31, 28, 31]
