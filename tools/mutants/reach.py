"""Which statements each test reaches, and how long it takes."""

import ast
import builtins
import hashlib
import pickle
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from pathlib import Path

import pytest

from tools.mutants.forking import forked, in_turn, passes
from tools.mutants.sources import Source

# The file and the first line of a statement.
Place = tuple[str, int]
REACHED: set[Place] = set()
_PROBE = "_mutants_reach"
_HOLD_NO_RESULTS = {"shared", "tmp_path_factory"}
_LONGEST_FILE_SECONDS = 900


@dataclass(frozen=True)
class Test:
    name: str
    passed: bool
    seconds: float
    places: frozenset[Place]

    @property
    def file(self) -> str:
        return self.name.partition("::")[0]


def probed(source: Source) -> ast.Module:
    """The module with each statement of its functions noting in REACHED that it runs."""
    setattr(builtins, _PROBE, REACHED.add)
    tree = ast.parse(source.path.read_text("utf-8"))
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    for node in {node for function in functions for node in ast.walk(function)}:
        for field in ("body", "orelse", "finalbody"):
            if isinstance(block := getattr(node, field, None), list):
                setattr(node, field, [each for statement in block for each in _with_probe(source, statement)])
    return ast.fix_missing_locations(tree)


def _with_probe(source: Source, statement: ast.stmt) -> list[ast.stmt]:
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
        return [statement]
    call = ast.Call(ast.Name(_PROBE, ast.Load()), [ast.Constant((source.name, statement.lineno))], [])
    return [ast.copy_location(ast.Expr(call), statement), statement]


def surveyed(items: Sequence[pytest.Item], project: Path, cache: Path, jobs: int) -> Iterable[Test]:
    """Runs each file of tests once, and again only when it, its helpers, the examples or the source have changed."""
    cache.mkdir(exist_ok=True)
    common = _digest(
        [*(project / "src").rglob("*.*"), *(project / "config").rglob("*.*"), project / "tests/conftest.py"]
    )
    files = defaultdict(list)
    for item in items:
        files[item.path].append(item)

    def of_file(path: Path) -> list[Test]:
        helpers = [each for each in path.parent.glob("*.py") if not each.name.startswith("test_")]
        kept = cache / f"{path.stem}-{common}-{_digest([path, *helpers])}.pickle"
        if not kept.exists():
            kept.write_bytes(pickle.dumps(forked(lambda: _survey(files[path]), _LONGEST_FILE_SECONDS)))
        return _charged(pickle.loads(kept.read_bytes()), files[path])

    for tests in in_turn([partial(of_file, path) for path in files], jobs):
        yield from tests


def _digest(paths: Iterable[Path]) -> str:
    files = sorted(path for path in paths if path.is_file() and path.suffix != ".pyc")
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]


def _lasting_fixtures(item: pytest.Item) -> list[str]:
    used = item._fixtureinfo.name2fixturedefs.items()
    lasting = {name: definitions[-1] for name, definitions in used if definitions[-1].scope != "function"}
    # What every test gets unasked only sets the scene. To count it would charge each test with those before it.
    return [name for name, fixture in lasting.items() if not fixture._autouse and name not in _HOLD_NO_RESULTS]


def _charged(tests: Sequence[Test], items: Sequence[pytest.Item]) -> list[Test]:
    """A test that found its fixture built must not pass for quick: run alone, it has to build it."""
    charged, building = [], defaultdict(float)
    for test, item in zip(tests, items, strict=True):
        fixtures = _lasting_fixtures(item)
        for name in fixtures:
            building[name] = max(building[name], test.seconds)
        charged.append(replace(test, seconds=max([test.seconds, *(building[name] for name in fixtures)])))
    return charged


def _survey(items: Sequence[pytest.Item]) -> list[Test]:
    tests = []
    # A fixture that outlives a test does its work for the first that asks, so the later ones inherit that.
    by_fixture: dict[str, set[Place]] = defaultdict(set)
    for item, following in zip_longest(items, items[1:]):
        REACHED.clear()
        start = time.process_time()
        passed = passes(item, following)
        seconds = time.process_time() - start
        places = set(REACHED)
        for name in _lasting_fixtures(item):
            by_fixture[name] |= REACHED
            places |= by_fixture[name]
        tests.append(Test(item.nodeid, passed, seconds, frozenset(places)))
    return tests
