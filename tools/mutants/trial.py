"""Tries one mutant against its tests."""

import math
import resource
import time
from collections.abc import Sequence
from itertools import zip_longest

import pytest

from tools.mutants import loading
from tools.mutants.choosing import Chooser
from tools.mutants.forking import Died, forked, passes
from tools.mutants.operators import Mutant
from tools.mutants.reach import Test

PYTEST_OPTIONS = ("-q", "--tb=no", "--assert=plain", "-p", "no:cacheprovider")
_QUICK_SECONDS = 0.1
# Beyond the budget, for the last test that was begun within it.
_GRACE_SECONDS = 15
_MOST_MEMORY = 8 << 30


class Trials:
    def __init__(self, items: Sequence[pytest.Item], chooser: Chooser, budget: float) -> None:
        self._items = {item.nodeid: item for item in items}
        self._chooser, self._budget = chooser, budget
        self._functions = loading.live_functions()

    def verdict(self, mutant: Mutant) -> tuple[str, str]:
        """One of killed, stalled, survived and unreached, with the test that killed it."""
        tests = self._chooser.tests_for(mutant, self._budget)
        if not tests:
            return "unreached", ""
        limit = max(self._budget, 3 * tests[0].seconds) + _GRACE_SECONDS
        try:
            killer = forked(lambda: self._first_failure(mutant, tests), limit)
        except Died:
            return "stalled" if self._quick_unchanged(tests, limit / 2) else "survived", ""
        return ("killed", killer) if killer else ("survived", "")

    def _quick_unchanged(self, tests: Sequence[Test], limit: float) -> bool:
        """A stall is the mutant's doing only if the same tests end well within the limit without it."""
        try:
            return not forked(lambda: self._in_order(tests), limit)
        except Died:
            return False

    def _in_order(self, tests: Sequence[Test]) -> str | None:
        """A test may have to build a fixture that it inherited when it was timed, so the clock is read here too."""
        items = [self._items[test.name] for test in tests]
        for item, following in zip_longest(items, items[1:]):
            if not passes(item, following):
                return item.nodeid
            if time.process_time() > self._budget:
                break
        return None

    def _first_failure(self, mutant: Mutant, tests: Sequence[Test]) -> str | None:
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        path, tree = str(mutant.source.path), mutant.apply()
        if self._chooser.needs_import(mutant):
            loading.forget_project()
            loading.import_instead({path: tree})
            # Collecting the slow tests imports most of the project, which a quick kill saves.
            quick = [test for test in tests if test.seconds <= _QUICK_SECONDS]
            return _afresh(quick, self._budget) or _afresh(tests[len(quick) :], self._budget)
        loading.swap_function(self._functions, path, tree, mutant.site.function)
        loading.import_instead({path: tree})
        return self._in_order(tests)


class _Only:
    """A pytest plugin that runs the given tests in their order, and notes the first failure."""

    def __init__(self, tests: Sequence[Test], budget: float) -> None:
        self._budget, self._deadline = budget, math.inf
        self._names = [test.name for test in tests]
        self.failure: str | None = None

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        collected = {item.nodeid: item for item in items}
        items[:] = [collected[name] for name in self._names if name in collected]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self) -> None:
        self._deadline = min(self._deadline, time.process_time() + self._budget)
        if time.process_time() > self._deadline:
            pytest.skip("The mutant's time is spent.")

    def pytest_exception_interact(self, node: pytest.Item | pytest.Collector) -> None:
        self.failure = self.failure or node.nodeid


def _afresh(tests: Sequence[Test], budget: float) -> str | None:
    if not tests:
        return None
    only = _Only(tests, budget)
    status = pytest.main([*PYTEST_OPTIONS, "-x", "-s", *sorted({test.file for test in tests})], plugins=[only])
    if status and not only.failure:
        raise RuntimeError(f"pytest ended with {status!r}, although no test failed")
    return only.failure
