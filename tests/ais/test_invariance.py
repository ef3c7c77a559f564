"""What must change no transit: faults of the feed, the division into files, and thinning at ingestion."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from searoom.models.constants import KNOT
from searoom.models.traffic.tracks import Cleaning
from searoom.readers.ais import queries
from searoom.readers.base import Needs
from tests.ais.voyages import DATELINE, GATE, csv, wandering

SEEDS = st.integers(0, 10**6)
LAGS = st.sampled_from([1, 8, 60, 90, 3600, 54_000]) | st.integers(1, 54_000)
# Another vessel fixes the period of the record.
RECORD = np.array([(99, time, 0, 9e5 + time, 1, 0, 100) for time in (-1e4, 2e5)])


def traffic(rng, reported=True):
    fixes = wandering(rng)
    fixes[:, 4:6] = fixes[:, 4:6] if reported else np.nan
    return np.vstack([fixes, RECORD])


def shifted(fixes, seconds):
    return fixes + np.eye(7)[1] * seconds


def assert_same(found, expected, tables=("transits", "short", "gaps")):
    for name in tables:
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name))


def assert_adds_nothing(passages, fixes, more, apart, tables=("transits", "short", "gaps")):
    expected = passages(fixes)
    assert len(expected.transits)
    assert_same(passages(more, fixes) if apart else passages(np.vstack([more, fixes])), expected, tables)


@pytest.mark.slow
@settings(max_examples=10)
@example(seed=246652, lag=195, apart=True, reported=False)
@given(seed=SEEDS, lag=LAGS, apart=st.booleans(), reported=st.booleans())
def test_late_copies(passages, seed, lag, apart, reported):
    fixes = traffic(np.random.default_rng(seed), reported)
    # Without a speed, nothing tells a copy of an MMSI's very first fix from a vessel at rest.
    first = np.unique(fixes[:, 0], return_index=True)[1]
    assert_adds_nothing(passages, fixes, shifted(fixes if reported else np.delete(fixes, first, 0), lag), apart)


@pytest.mark.slow
@settings(max_examples=10)
@given(seed=SEEDS, lag=st.sampled_from([0, 25, -25]), apart=st.booleans(), speed=st.sampled_from([0, 0.001, 5]))
def test_a_far_vessel_on_every_mmsi(passages, seed, lag, apart, speed):
    fixes = traffic(np.random.default_rng(seed))
    far = shifted(fixes, lag)
    far[:, 2], far[:, 3:] = -2e6 - speed * far[:, 1], (-1e6, speed / KNOT, 270, 25)
    assert_adds_nothing(passages, fixes, far, apart)


@settings(max_examples=6)
@given(seed=SEEDS, apart=st.booleans(), scatter=st.sampled_from([0, 10, 1e5]))
def test_runs_of_false_fixes(passages, seed, apart, scatter):
    rng = np.random.default_rng(seed)
    fixes = traffic(rng)
    false = np.vstack([shifted(fix, delay) for fix in rng.choice(fixes, 60) for delay in range(rng.integers(1, 6))])
    false[:, 2:4] = rng.normal(3e6, scatter, (len(false), 2))
    assert_adds_nothing(passages, fixes, false, apart)


@settings(max_examples=6)
@given(seed=SEEDS, apart=st.booleans())
def test_moored_vessels(passages, seed, apart):
    rng, moored = np.random.default_rng(seed), []
    for mmsi, (berth, swing, glitch, sog) in enumerate([(0, 5, 0, 0), (0, 5, 0, np.nan), (150, 3, -280, 0.1)], 20):
        times = np.cumsum(rng.choice([180, 3000], 60, p=[0.8, 0.2]))
        s = berth + rng.uniform(-swing, swing, 60) + glitch * (np.arange(60) % 5 == 2)
        moored += [(mmsi, time, 900, at, sog, 0, 100) for time, at in zip(times, s, strict=True)]
    assert_adds_nothing(passages, traffic(rng), np.array(moored), apart, ("transits", "short"))


def divided(rng, fixes, how):
    if how == "at random":
        part = rng.integers(0, 3, len(fixes))
        return [rng.permutation(fixes[part == index]) for index in range(3)]
    cuts, overlap = [-np.inf, *np.quantile(fixes[:, 1], [0.3, 0.6]), np.inf], 3000 * (how == "overlapping")
    files = [fixes[(fixes[:, 1] >= cuts[i]) & (fixes[:, 1] < cuts[i + 1] + overlap)] for i in rng.permutation(3)]
    return [rng.permutation(part) for part in files]


@pytest.mark.parametrize("how", ["by time", "overlapping", "at random"])
@settings(max_examples=3)
@given(seed=SEEDS)
def test_splitting_and_shuffling_the_files(passages, how, seed):
    fixes = traffic(rng := np.random.default_rng(seed))
    assert_same(passages(*divided(rng, fixes, how)), passages(fixes))


@settings(max_examples=10)
@given(
    seed=SEEDS,
    how=st.sampled_from(["by time", "overlapping", "at random"]),
    fault=st.sampled_from(["none", "false", "copies", "shared"]),
    gate=st.sampled_from([GATE, DATELINE]),
    cleaning=st.builds(
        Cleaning,
        st.sampled_from([20 * KNOT, 40 * KNOT, 60 * KNOT]),
        st.sampled_from([300, 1800, 1e5]),
        st.sampled_from([0, 100, 1000]),
    ),
)
@pytest.mark.slow
def test_keeping_only_what_is_needed_changes_nothing(ingested, seed, how, fault, gate, cleaning):
    rng = np.random.default_rng(seed)
    # Files that take turns are exact for true positions of one vessel.
    fault = "none" if how == "at random" else fault
    fixes = wandering(rng, rng.choice([0.02, 0.3]) * (fault == "false"))
    more = {"copies": shifted(fixes, rng.choice([8, 90, 3600])), "shared": wandering(rng)}.get(fault, fixes[:0])
    texts, area = [csv(part, gate) for part in divided(rng, np.vstack([fixes, more]), how)], gate.box(3000)

    def folders(needs):
        return [ingested(text, needs)[0] for text in texts]

    whole = folders(Needs())
    (thinned,), (full,) = (queries.transits(f, [gate], cleaning) for f in (folders(Needs(gates=(gate.box(),))), whole))
    assert_same(thinned, full, ("transits", "short", "gaps", "tracks"))
    assert thinned.counts == full.counts
    pd.testing.assert_frame_equal(
        *(pd.concat(queries.tracks(f, area, cleaning)) for f in (folders(Needs(areas=(area,))), whole))
    )
