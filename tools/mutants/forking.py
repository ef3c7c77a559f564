"""Runs a function in a fork of the warm interpreter."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import tempfile
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pytest

# Workers inherit their work, since neither a test nor a closure can be pickled.
_WORK: list[Callable[[], Any]] = []


class Died(Exception):
    """The fork crashed or ran out of processor time."""


def forked(function: Callable[[], Any], seconds: float) -> Any:
    """The limit is on processor time, so that a busy machine does not pass for an endless loop."""
    with tempfile.TemporaryFile() as answer, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        if not (child := os.fork()):
            try:
                os.setpgid(0, 0)
                os.environ["PYTEST_DEBUG_TEMPROOT"] = scratch
                signal.setitimer(signal.ITIMER_PROF, seconds)
                signal.alarm(round(20 * seconds))
                try:
                    outcome = function(), None
                except BaseException:
                    outcome = None, traceback.format_exc()
                pickle.dump(outcome, answer)
                answer.flush()
            finally:
                os._exit(0)
        try:
            _, status = os.waitpid(child, 0)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)
        if status:
            raise Died
        answer.seek(0)
        value, fault = pickle.load(answer)
    if fault:
        raise RuntimeError(f"The driver failed in a fork:\n{fault}")
    return value


def in_turn(work: Sequence[Callable[[], Any]], jobs: int) -> Iterator[Any]:
    """The result of each function, in order, from that many processes."""
    if jobs == 1:
        yield from (function() for function in work)
        return
    _WORK[:] = work
    with multiprocessing.get_context("fork").Pool(jobs) as pool:
        yield from pool.imap(_do, range(len(work)))


def _do(index: int) -> Any:
    return _WORK[index]()


def passes(item: pytest.Item, following: pytest.Item | None) -> bool:
    """Runs one collected test, and keeps the fixtures that the following one shares."""
    failed = item.session.testsfailed
    item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
    return item.session.testsfailed == failed
