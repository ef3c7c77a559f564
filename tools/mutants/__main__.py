"""Puts small errors into a copy of the calculating code, and counts those that the tests notice."""

import argparse
import gc
import hashlib
import importlib
import json
import os
import pkgutil
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TextIO

# Before NumPy loads: threads do not survive a fork, and would count against a mutant's time.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import pytest

from tools.mutants import loading, reach, score
from tools.mutants.choosing import Chooser
from tools.mutants.forking import in_turn
from tools.mutants.operators import Mutant, mutants_of
from tools.mutants.sources import Source, calculating_sources, copy_project
from tools.mutants.trial import PYTEST_OPTIONS, Trials

ROOT = Path(__file__).parents[2]
TARGET = 0.9
# These are slow for the few formulas that they pin, or build in other processes, which no mutant reaches.
_LEFT_OUT = (
    "pipeline readers report study extension ais/test_formats.py ais/test_nmea.py "
    "ais/test_invariance.py ais/test_real_files.py ais/test_real_transits.py hulls/test_reports.py "
    "test_examples.py test_docs.py test_installation.py test_regional.py test_units.py"
)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools.mutants", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=1)
    add("--sample", type=int, default=300, help="how many mutants to draw")
    add("--only", nargs="+", default=[""], metavar="PATH", help="draw from these alone, such as stats/ or models/hulls")
    add("--whole", nargs="*", default=["models/vessels/"], metavar="PATH", help="also try every mutant of these")
    add("--survivors", action="store_true", help="try only what the last run left alive")
    add("--tests", nargs="+", default=["tests"], metavar="PATH")
    add("--budget", type=float, default=4, help="seconds of tests for each mutant")
    add("--jobs", type=int, default=os.cpu_count() or 1)
    add("--project", type=Path, default=ROOT, help="the checkout to copy")
    add("--work", type=Path, default=ROOT / "build" / "mutants", help="for the copy, the cache and the verdicts")
    return parser.parse_args()


def planned(sources: Sequence[Source], options: argparse.Namespace) -> list[tuple[str, Mutant]]:
    wanted = tuple(options.whole + (options.only if options.sample else []))
    sources = [source for source in sources if source.name.startswith(wanted)]
    mutants = {mutant.name: mutant for source in sources for mutant in mutants_of(source)}
    listed = {name for name in score.equivalents() if name.startswith(wanted)}
    if stale := listed - mutants.keys():
        sys.exit("equivalent.toml lists mutants that no longer exist:\n" + "\n".join(sorted(stale)))
    names = [name for name in mutants if name not in listed]
    print(f"{len(mutants)} mutants in {len(sources)} files, of which {len(listed)} are listed as equivalent")
    if options.survivors:
        last = [score.Result(*json.loads(line)) for line in (options.work / "verdicts.jsonl").read_text().splitlines()]
        alive = [result for result in last if result.verdict not in score.NOTICED and result.name in names]
        return [(result.part, mutants[result.name]) for result in alive]
    # Ranking by a hash keeps most of a sample when the code changes.
    drawn = sorted(
        (name for name in names if name.startswith(tuple(options.only))),
        key=lambda name: hashlib.sha256(f"{options.seed} {name}".encode()).digest(),
    )
    whole = [("whole", mutants[name]) for name in names if name.startswith(tuple(options.whole))]
    return whole + [("sample", mutants[name]) for name in drawn[: options.sample]]


class Run:
    """A pytest plugin that takes over once the tests are collected, so that every fork starts from there."""

    def __init__(self, options: argparse.Namespace, project: Path, sources: Sequence[Source], out: TextIO) -> None:
        self.options, self.project, self.sources, self.out = options, project, sources, out
        self.plan = planned(sources, options)
        self.results: list[score.Result] = []

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            return True
        with (self.options.work / "verdicts.jsonl").open("w", buffering=1) as log:
            for result in self._tried(self._trials(session.items)):
                self.results.append(result)
                print(json.dumps(result), file=log)
                if len(self.results) % 100 == 0:
                    print(f"{len(self.results)} of {len(self.plan)} tried", file=self.out)
        return True

    def _trials(self, items: Sequence[pytest.Item]) -> Trials:
        for module in pkgutil.walk_packages(importlib.import_module("searoom").__path__, "searoom."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
        # The registry of units takes half a second to load, which each fork would pay.
        importlib.import_module("searoom.units").factor("mi2", "m2")
        on_import = set(reach.REACHED)
        tests = list(reach.surveyed(items, self.project, self.options.work / "reach", self.options.jobs))
        for test in tests:
            if not test.passed:
                print(f"Left out, since it fails without a mutant: {test.name}", file=self.out)
        chooser = Chooser(self.sources, [test for test in tests if test.passed], on_import, self.project)
        trials = Trials(items, chooser, self.options.budget)
        # A collection in a fork would copy the whole heap.
        gc.freeze()
        return trials

    def _tried(self, trials: Trials) -> Iterator[score.Result]:
        verdicts = in_turn([partial(trials.verdict, mutant) for _, mutant in self.plan], self.options.jobs)
        for (part, mutant), verdict in zip(self.plan, verdicts, strict=True):
            yield score.Result(part, mutant.name, mutant.site.node.lineno, *verdict)


def main() -> int:
    options = arguments()
    work = options.work = options.work.resolve()
    project = copy_project(options.project.resolve(), work)
    os.chdir(project)
    sys.path[:0] = [str(project / "src"), str(project)]
    os.environ.update(PYTHONPATH=str(project / "src"))
    sources = list(calculating_sources(project))
    loading.import_instead({str(source.path): reach.probed(source) for source in sources})
    with os.fdopen(os.dup(1), "w", buffering=1) as out, (work / "pytest.log").open("w") as log:
        run = Run(options, project, sources, out)
        sys.stdout.flush()
        os.dup2(log.fileno(), 1)
        ignored = [f"--ignore=tests/{name}" for name in _LEFT_OUT.split()]
        pytest.main([*PYTEST_OPTIONS, *ignored, *options.tests], plugins=[run])
        if len(run.results) < len(run.plan):
            sys.exit(f"The run stopped early: see {log.name}")
        print(*score.summary(run.results), sep="\n", file=out)
    noticed = {
        part: [result.verdict in score.NOTICED for result in run.results if result.part == part]
        for part in ("whole", "sample")
    }
    return 0 if all(noticed["whole"]) and sum(noticed["sample"]) >= TARGET * len(noticed["sample"]) else 1


if __name__ == "__main__":
    sys.exit(main())
