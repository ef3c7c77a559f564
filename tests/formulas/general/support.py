"""Small things that the tests of this folder share."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.stages.evaluate import Runner
from searoom.stats.distributions import distribution


def said(sentences, words):
    return any(words in sentence for sentence in sentences)


def refused(cause):
    return pytest.raises(InputError, match=cause)


def csv(header, *rows):
    return "\n".join([header, *(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)]) + "\n"


def without(settings, *keys):
    return {key: value for key, value in settings.items() if key not in keys}


def normal(mean, sd):
    return distribution("normal", mean=mean, sd=sd)


def uniform(low, high):
    return distribution("uniform", min=low, max=high)


def rng(seed=0):
    return np.random.default_rng(seed)


def midpoints(count):
    """Evenly spread chances, whose quantiles make a sample with no scatter of its own."""
    return (np.arange(count) + 0.5) / count


@contextmanager
def table_inputs(tables=None):
    with tempfile.TemporaryDirectory() as folder:
        sources = {}
        for name, text in (tables or {}).items():
            (path := Path(folder, f"{name}.csv")).write_text(text, "utf-8")
            sources[name] = SourceFiles("table", {}, [path], [], [path.name])
        yield Inputs(sources=sources)


@contextmanager
def prepared(kind, written, tables=None):
    """A kind's settings and inputs, for a test of one of its steps."""
    written = {"kind": kind} | written
    with table_inputs(tables) as inputs:
        yield Runner(kind, written).prepare(written, {}, inputs)
