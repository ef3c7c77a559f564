"""Puts changed code into the interpreter. No changed code is ever written to a file."""

import ast
import gc
import sys
from collections import defaultdict
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from types import CodeType, FunctionType

Functions = dict[tuple[str, str, int], list[FunctionType]]


def import_instead(trees: dict[str, ast.Module]) -> None:
    """From now on, importing one of these paths runs the given tree."""
    from_file = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        tree = trees.get(loader.path)
        return compile(tree, loader.path, "exec", dont_inherit=True) if tree else from_file(loader, name)

    SourceFileLoader.get_code = get_code


def forget_project() -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] in ("searoom", "tests")]:
        del sys.modules[name]


def live_functions() -> Functions:
    found: Functions = defaultdict(list)
    # The tests freeze what is imported, which hides it from this search.
    gc.unfreeze()
    for each in gc.get_objects():
        if type(each) is FunctionType:
            found[_key(each.__code__)].append(each)
    return found


def swap_function(functions: Functions, path: str, tree: ast.Module, changed: ast.FunctionDef) -> None:
    """Gives an imported function its changed body, which is much quicker than importing the project afresh."""
    first_line = min(node.lineno for node in (changed, *changed.decorator_list))
    key = (path, changed.name, first_line)
    code = next(code for code in _within(compile(tree, path, "exec", dont_inherit=True)) if _key(code) == key)
    if not functions[key]:
        raise LookupError(f"{changed.name} of {path} is not among the imported functions")
    for function in functions[key]:
        function.__code__ = code


def _key(code: CodeType) -> tuple[str, str, int]:
    return code.co_filename, code.co_name, code.co_firstlineno


def _within(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _within(constant)
