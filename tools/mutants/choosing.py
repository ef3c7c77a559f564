"""The tests that could notice a mutant, in the order in which to try them."""

import ast
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from tools.mutants.operators import Mutant
from tools.mutants.reach import Place, Test
from tools.mutants.sources import Source


class Chooser:
    def __init__(self, sources: Sequence[Source], tests: Sequence[Test], on_import: set[Place], project: Path) -> None:
        self._on_import = on_import
        self._reaching: dict[Place, list[Test]] = defaultdict(list)
        self._in_file: dict[str, list[Test]] = defaultdict(list)
        for test in tests:
            self._in_file[test.file].append(test)
            for place in test.places:
                self._reaching[place].append(test)
        self._users: dict[str, set[Place]] = defaultdict(set)
        for source in sources:
            for statement in ast.walk(source.tree):
                if isinstance(statement, ast.stmt) and (source.name, statement.lineno) in self._reaching:
                    for name in _names(statement):
                        self._users[name].add((source.name, statement.lineno))
        self._named_in = {file: _names(ast.parse((project / file).read_text("utf-8"))) for file in self._in_file}

    def needs_import(self, mutant: Mutant) -> bool:
        return mutant.site.function is None or _place(mutant) in self._on_import

    def tests_for(self, mutant: Mutant, budget: float) -> list[Test]:
        """The quickest first, for as many seconds as the budget allows, but always one."""
        candidates = set(self._reaching.get(_place(mutant), ()))
        if self.needs_import(mutant):
            candidates |= set(self._using(mutant))
        chosen: list[Test] = []
        for test in sorted(candidates, key=lambda test: (test.seconds, test.name)):
            budget -= test.seconds
            if chosen and budget < 0:
                break
            chosen.append(test)
        return chosen

    def _using(self, mutant: Mutant) -> Iterator[Test]:
        """A constant or a default runs on import, so its tests are those that reach a use of its name."""
        names = _defined(mutant.site.statement)
        names |= {node.name for node in mutant.site.parents if isinstance(node, ast.ClassDef | ast.FunctionDef)}
        for statement in mutant.source.tree.body:
            if isinstance(statement, ast.Assign | ast.AnnAssign) and names & _names(statement):
                names |= _defined(statement)
            elif isinstance(statement, ast.FunctionDef | ast.ClassDef) and names & _names(
                statement.args if isinstance(statement, ast.FunctionDef) else statement
            ):
                names.add(statement.name)
        for name in names:
            for place in self._users.get(name, ()):
                if place[0] == mutant.source.name or not name.startswith("_"):
                    yield from self._reaching[place]
        for file, named in self._named_in.items():
            if names & named:
                yield from self._in_file[file]


def _place(mutant: Mutant) -> Place:
    return mutant.source.name, mutant.site.statement.lineno


def _names(tree: ast.AST) -> set[str]:
    nodes = (node for node in ast.walk(tree) if isinstance(node, ast.Name | ast.Attribute))
    return {node.id if isinstance(node, ast.Name) else node.attr for node in nodes}


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef):
        return set()
    return {node.id for node in ast.walk(statement) if isinstance(node, ast.Name) and type(node.ctx) is ast.Store}
