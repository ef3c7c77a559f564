"""Tries one mutant against its tests."""

import resource
from collections.abc import Sequence
from itertools import zip_longest

import pytest

from tools.mutants import loading
from tools.mutants.choosing import Chooser
from tools.mutants.forking import Died, forked, passes
from tools.mutants.operators import Mutant
from tools.mutants.reach import Test

PYTEST_OPTIONS = ("-q", "--tb=no", "--assert=plain", "--capture=sys", "-p", "no:cacheprovider", "-p", "no:xdist")
_QUICK_SECONDS = 0.1
_IMPORT_SECONDS = 10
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
        # A test that inherits a fixture's work may have to do that work itself, so the limit is generous.
        limit = 5 * sum(test.seconds for test in tests) + _IMPORT_SECONDS
        try:
            killer = forked(lambda: self._first_failure(mutant, tests), limit)
        except Died:
            return "stalled", ""
        return ("killed", killer) if killer else ("survived", "")

    def _first_failure(self, mutant: Mutant, tests: Sequence[Test]) -> str | None:
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        path, tree = str(mutant.source.path), mutant.apply()
        if self._chooser.needs_import(mutant):
            loading.forget_project()
            loading.import_instead({path: tree})
            # Collecting the slow tests imports most of the project, which a quick kill saves.
            quick = [test for test in tests if test.seconds <= _QUICK_SECONDS]
            return _afresh(quick) or _afresh(tests[len(quick) :])
        loading.swap_function(self._functions, path, tree, mutant.site.function)
        loading.import_instead({path: tree})
        items = [self._items[test.name] for test in tests]
        return next((item.nodeid for item, after in zip_longest(items, items[1:]) if not passes(item, after)), None)


class _Only:
    """A pytest plugin that runs the given tests in their order, and notes the first failure."""

    def __init__(self, tests: Sequence[Test]) -> None:
        self._names = [test.name for test in tests]
        self.failure: str | None = None

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        collected = {item.nodeid: item for item in items}
        items[:] = [collected[name] for name in self._names if name in collected]

    def pytest_exception_interact(self, node: pytest.Item | pytest.Collector) -> None:
        self.failure = self.failure or node.nodeid


def _afresh(tests: Sequence[Test]) -> str | None:
    if not tests:
        return None
    only = _Only(tests)
    status = pytest.main([*PYTEST_OPTIONS, "-x", "-s", *sorted({test.file for test in tests})], plugins=[only])
    if status and not only.failure:
        raise RuntimeError(f"pytest ended with {status!r}, although no test failed")
    return only.failure
