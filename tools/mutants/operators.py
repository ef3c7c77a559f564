"""The small errors that are put into the code, one at a time."""

import ast
import copy
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tools.mutants.sources import Source

_OPERATORS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
# An inequality is reversed, and has its boundary moved.
_COMPARISONS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.Gt, ast.LtE),
    ast.LtE: (ast.GtE, ast.Lt),
    ast.Gt: (ast.Lt, ast.GtE),
    ast.GtE: (ast.LtE, ast.Gt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
}
_PAIRS = ("min max", "minimum maximum", "fmin fmax", "argmin argmax", "sin cos", "floor ceil", "any all")
_OPPOSITES = {one: other for pair in map(str.split, _PAIRS) for one, other in (pair, pair[::-1])}
_DROPPED = {"abs", "sqrt", "exp", "expm1", "log", "log1p", "log10", "conj", "radians", "degrees"}
_FLOAT_FACTOR = 1.1
_NOT_CALCULATION = (ast.Raise, ast.Assert, ast.JoinedStr)
_SKIPPED_FIELDS = {"annotation", "returns", "decorator_list", "bases"}
_LONGEST_CONTEXT = 70


@dataclass(frozen=True)
class Site:
    """A node, with all that encloses it from the module down."""

    node: ast.AST
    parents: tuple[Any, ...]
    field: str

    def put(self, old: ast.AST, new: ast.AST) -> None:
        held = getattr(self.parents[-1], self.field)
        value = [new if each is old else each for each in held] if isinstance(held, list) else new
        setattr(self.parents[-1], self.field, value)

    @property
    def statement(self) -> ast.stmt:
        return next(node for node in (self.node, *self.parents[::-1]) if isinstance(node, ast.stmt))

    @property
    def function(self) -> ast.FunctionDef | None:
        """The outermost function whose body holds the node. None for what is evaluated on import."""
        for node, child in zip(self.parents, (*self.parents[1:], self.node), strict=True):
            if isinstance(node, ast.FunctionDef):
                return node if child in node.body else None
        return None


@dataclass(frozen=True)
class Mutant:
    source: Source
    site: Site
    replacement: ast.AST
    # The enclosing function and the text before and after. It holds no line number, so other edits leave it alone.
    change: str

    @property
    def name(self) -> str:
        return f"{self.source.name} {self.change}"

    def apply(self) -> ast.Module:
        """Changes the shared tree, so it is for a forked process only."""
        self.site.put(self.site.node, self.replacement)
        return ast.fix_missing_locations(self.source.tree)


def mutants_of(source: Source) -> Iterator[Mutant]:
    seen: Counter[str] = Counter()
    for site in _sites(source.tree, ()):
        for replacement in _replacements(site):
            change = _describe(site, replacement)
            seen[change] += 1
            yield Mutant(source, site, replacement, change + (f" #{seen[change]}" if seen[change] > 1 else ""))


def _sites(parent: ast.AST, above: tuple[ast.AST, ...]) -> Iterator[Site]:
    parents = (*above, parent)
    for field, held in ast.iter_fields(parent):
        for node in held if isinstance(held, list) else [held]:
            if isinstance(node, ast.AST) and field not in _SKIPPED_FIELDS and not isinstance(node, _NOT_CALCULATION):
                yield Site(node, parents, field)
                yield from _sites(node, parents)


def _with(node: ast.AST, **fields: Any) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _replacements(site: Site) -> Iterator[ast.AST]:
    match node := site.node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op) if type(op) in _OPERATORS:
            yield _with(node, op=_OPERATORS[type(op)]())
        case ast.UnaryOp(op=ast.USub() | ast.Not() | ast.Invert(), operand=operand):
            yield operand
        case ast.Compare(ops=ops):
            for index, comparison in enumerate(ops):
                for other in _COMPARISONS.get(type(comparison), ()):
                    yield _with(node, ops=[*ops[:index], other(), *ops[index + 1 :]])
        case ast.Constant(value=bool(value)):
            # As a keyword it is mostly a library's option, such as zip's `strict`.
            if not isinstance(site.parents[-1], ast.keyword):
                yield _with(node, value=not value)
        case ast.Constant(value=int(value)):
            yield _with(node, value=value + 1 if value < 10 else round(value * _FLOAT_FACTOR))
        case ast.Constant(value=float(value)):
            yield _with(node, value=float(f"{value * _FLOAT_FACTOR:.12g}") or 1.0)
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=[argument]) if name in _DROPPED:
            yield argument
        case ast.Name(id=name) if name in _OPPOSITES and site.field == "func":
            yield _with(node, id=_OPPOSITES[name])
        case ast.Attribute(attr=name) if name in _OPPOSITES:
            yield _with(node, attr=_OPPOSITES[name])


def _describe(site: Site, replacement: ast.AST) -> str:
    scope = ".".join(node.name for node in site.parents if isinstance(node, ast.FunctionDef | ast.ClassDef))
    before, after = ast.unparse(site.node), ast.unparse(replacement)
    # A bare number says little, so it is shown within as much of its statement as is short.
    for context in site.parents[::-1] if isinstance(site.node, ast.Constant | ast.Name | ast.UnaryOp) else ():
        text = ast.unparse(context)
        if len(text) > _LONGEST_CONTEXT or "\n" in text:
            break
        site.put(site.node, replacement)
        before, after = text, ast.unparse(context)
        site.put(replacement, site.node)
        if isinstance(context, ast.stmt):
            break
    return f"{scope or 'module'}: {before} -> {after}"
