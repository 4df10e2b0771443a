"""Run a lemma's function on matrices of symbolic size, sums over their entries included.

Python cannot loop n times when n is a symbol. So the function's own source is compiled once more,
with each comprehension, call and test passing through a hook. A comprehension over a symbolic
range is then evaluated at one arbitrary index, and `sum` or `And` closes that index. Whatever else
would loop raises `ShapeDependentError`, and the lemma is then tried shape by shape.
"""

import ast
import copy
import dis
import inspect
import linecache
import sys
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

import sympy

import nmfsym
from nmfref.tools.lemmas.definition import Lemma
from nmfsym.any_shape.lists import (
    Grid,
    Terms,
    as_seen,
    groups_of,
    listed,
    once,
    sum_of_terms,
    terms_of,
    zipped,
)
from nmfsym.any_shape.matrices import (
    AnyMatrix,
    ForAll,
    Opaque,
    Size,
    inner,
)
from nmfsym.any_shape.sums import Index, ShapeDependentError
from nmfsym.statements.domain import Unknowns

_LIBRARIES = {"sympy", "mpmath", "numpy", "flint", "nmfsym", "nmfref", *sys.stdlib_module_names}
_HOOKS = "_nmfref_hooks"


class BranchError(Exception):
    """Python was asked whether a symbolic expression is true, and would have said yes."""


def is_users(names: dict[str, Any], lemma: Lemma) -> bool:
    """Whether code with these globals is the lemma's own, or a helper of it."""
    package = str(names.get("__name__")).partition(".")[0]
    return names is lemma.function.__globals__ or package not in _LIBRARIES


def _equal(a: Any, b: Any) -> Any:
    if not isinstance(a, AnyMatrix):
        return sympy.Eq(a, b)
    return sympy.And(*(ForAll.of(e, own) for own, e in terms_of(a.entrywise(sympy.Eq, b)).groups))


def _step(U: Any, W: Any, H: Any, epsilon: Any) -> tuple[Any, Any]:
    dW, dH = Unknowns(U, W, H).gradient
    Z = 1 - epsilon * (inner(W, dW) + inner(H, dH))
    W, H = ((A - epsilon * A.multiply_elementwise(dA)) / Z for A, dA in ((W, dW), (H, dH)))
    return W, H


def _constant(value: int) -> Callable[..., AnyMatrix]:
    return lambda rows, cols=None: AnyMatrix(
        rows, rows if cols is None else cols, lambda *_: sympy.S(value)
    )


def _tabulated(rows: Any, cols: Any = None, entry: Any = None) -> AnyMatrix:
    if cols is None and isinstance(rows, AnyMatrix):
        return rows
    return AnyMatrix.tabulated(rows, cols, lambda i, j: entry(as_seen(i), as_seen(j)))


# What takes the place of a function, when an argument has a symbolic size.
_FOR_ANY_SHAPE: dict[Any, Callable[..., Any]] = {
    sum: sum_of_terms,
    list: listed,
    zip: lambda *parts, strict=False: once(zipped(*parts)),
    range: lambda size: Grid((size,), as_seen),
    len: lambda A: A.rows * A.cols,
    sympy.Add: lambda *terms: sum_of_terms(Terms(groups_of(terms))),
    sympy.And: lambda *parts: sympy.And(*(ForAll.of(e, own) for own, e in groups_of(parts))),
    sympy.Or: lambda *parts: sympy.Or(
        *(sympy.Not(ForAll.of(sympy.Not(e), own)) for own, e in groups_of(parts))
    ),
    sympy.Eq: _equal,
    sympy.Rational: lambda a, b=1: sympy.sympify(a, strict=True) / sympy.sympify(b, strict=True),
    sympy.Integer: lambda a: sympy.sympify(a, strict=True),
    sympy.zeros: _constant(0),
    sympy.ones: _constant(1),
    sympy.Matrix: _tabulated,
    sympy.ImmutableMatrix: _tabulated,
    sympy.hadamard_product: lambda A, B: A.multiply_elementwise(B),
    sympy.matrix_multiply_elementwise: lambda A, B: A.multiply_elementwise(B),
    nmfsym.objective: lambda V, W, H: Unknowns(V, W, H).objective,
    nmfsym.gradient: lambda V, W, H: Unknowns(V, W, H).gradient,
    nmfsym.step: _step,
    nmfsym.threshold: lambda V, rank: 2 * rank * sympy.root(V.rows * V.cols * inner(V, V), 4),
}


class Hooks:
    """What the recompiled functions of one lemma call."""

    def __init__(self, lemma: Lemma) -> None:
        self._lemma, self._open = lemma, list[Index]()
        self._recompiled: dict[Any, Any] = {}

    def each(self, iterable: Any, body: Callable[[Any], Any]) -> Any:
        """A comprehension. The body gives the list that one element adds."""
        groups = []
        for own, element in terms_of(iterable).groups:
            if set(own) & set(self._open):
                raise ShapeDependentError("it loops over one list twice at once")
            self._open += own
            groups += [(own + more, term) for more, term in terms_of(body(element)).groups]
            del self._open[len(self._open) - len(own) :]
        return Terms(groups) if any(own for own, _ in groups) else [term for _, term in groups]

    once = staticmethod(once)

    def star(self, x: Any) -> Any:
        return [Terms(terms_of(x).groups, is_starred=True)] if isinstance(x, Opaque) else x

    def test(self, x: Any) -> Any:
        """Of `if`, `and`, `or`, `not`, `any` and `all`. A relation raises its own error."""
        if isinstance(x, sympy.Basic) and x.free_symbols and not x.is_Relational:
            raise BranchError
        return x

    def callable(self, function: Any) -> Any:
        """What to call in its place. The call stays in the user's frame, where it is watched."""
        function = function.function if isinstance(function, Lemma) else function
        if isinstance(function, FunctionType) and is_users(function.__globals__, self._lemma):
            if self._open and _assigns_outside(function.__code__):
                raise ShapeDependentError("a comprehension may change something as it runs")
            if function not in self._recompiled:
                self._recompiled[function] = _recompiled(function, self) or function
            return self._recompiled[function]
        is_container = isinstance(getattr(function, "__self__", None), list | set | dict)
        if self._open and (is_container or function is next):
            raise ShapeDependentError("a comprehension may change something as it runs")
        if function in (any, all):
            return lambda parts: function(map(self.test, parts))
        if function in (isinstance, hasattr, getattr, type) or any(
            function is f for f in _FOR_ANY_SHAPE
        ):
            return lambda *given, **options: _called(function, given, options)
        return function


def _assigns_outside(code: CodeType) -> bool:
    """To an item, an attribute or a variable that may outlive the call, such as a counter."""
    return any(
        step.opname in ("STORE_SUBSCR", "STORE_ATTR", "STORE_GLOBAL", "DELETE_SUBSCR")
        or (step.opname == "STORE_DEREF" and step.argval in code.co_freevars)
        for step in dis.get_instructions(code)
    )


def _called(function: Any, given: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if not any(isinstance(x, Opaque) for x in given):
        return function(*given, **options)
    if function not in _FOR_ANY_SHAPE:
        raise ShapeDependentError("it asks for the type of a matrix or a size")
    if function is range and not (len(given) == 1 and isinstance(given[0], Size)):
        raise ShapeDependentError("it has a range other than n, m or r")
    return _FOR_ANY_SHAPE[function](*given, **options)


def _hook(name: str, *arguments: ast.expr) -> ast.expr:
    method = ast.Attribute(ast.Name(_HOOKS, ast.Load()), name, ast.Load())
    return ast.copy_location(ast.Call(method, list(arguments), []), arguments[0])


class _Hooking(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        node.func = _hook("callable", node.func)
        for argument in node.args:
            if isinstance(argument, ast.Starred):
                argument.value = _hook("star", argument.value)
        return node

    def visit_ListComp(self, node: Any) -> ast.expr:
        self.generic_visit(node)
        body: ast.expr = ast.List([node.elt], ast.Load())
        for loop in reversed(node.generators):
            # [body for target in [_element] if …] binds the target as the original does.
            one = ast.List([ast.Name("_element", ast.Load())], ast.Load())
            tests = [_hook("test", test) for test in loop.ifs]
            bound = ast.ListComp(body, [ast.comprehension(loop.target, one, tests, 0)])
            function: Any = ast.parse("lambda _element: (0 or [[]])[0]", mode="eval").body
            function.body.value.values[0] = bound
            for part in (function, function.body, function.body.value, bound):
                ast.copy_location(part, node)
            body = _hook("each", loop.iter, function)
        return body

    def visit_GeneratorExp(self, node: Any) -> ast.AST:
        return _hook("once", self.visit_ListComp(node))

    def visit_If(self, node: Any) -> ast.AST:
        self.generic_visit(node)
        node.test = _hook("test", node.test)
        return node

    visit_IfExp = visit_While = visit_If

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        self.generic_visit(node)
        node.values[:-1] = [_hook("test", value) for value in node.values[:-1]]
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        node.operand = _hook("test", node.operand) if isinstance(node.op, ast.Not) else node.operand
        return node


def _recompiled(function: FunctionType, hooks: Hooks) -> Any:
    """None if its source cannot be had, or is no longer what was run."""
    code = function.__code__
    try:
        module = ast.parse("".join(linecache.getlines(code.co_filename, function.__globals__)))
        cells = inspect.getclosurevars(function).nonlocals
    except (SyntaxError, ValueError):
        return None
    for node in ast.walk(module):
        if not isinstance(node, ast.FunctionDef | ast.Lambda):
            continue
        first = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
        is_plain = not any(
            isinstance(x, ast.Try | ast.NamedExpr | ast.Nonlocal) for x in ast.walk(node)
        )
        if first != code.co_firstlineno or not is_plain:
            continue
        if _operations(_compiled(node, function, cells, hooks).__code__) == _operations(code):
            return _compiled(_Hooking().visit(copy.deepcopy(node)), function, cells, hooks)
    return None


def _compiled(node: Any, function: FunctionType, cells: Any, hooks: Hooks) -> Any:
    """Inside a factory, whose parameters stand for the variables that the function closes over."""
    node = copy.deepcopy(node)
    node.decorator_list, node.returns, node.name = [], None, "_function"
    node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kw_defaults)
    for parameter in (x for x in ast.walk(node.args) if isinstance(x, ast.arg)):
        parameter.annotation = None
    module: Any = ast.parse(f"def factory({', '.join([_HOOKS, *cells])}): return _function")
    if isinstance(node, ast.Lambda):
        module.body[0].body[0].value = node
    else:
        module.body[0].body.insert(0, node)
    names: dict[str, Any] = {}
    source = compile(ast.fix_missing_locations(module), function.__code__.co_filename, "exec")
    exec(source, function.__globals__, names)
    made = names["factory"](hooks, *cells.values())
    made.__defaults__, made.__kwdefaults__ = function.__defaults__, function.__kwdefaults__
    return made


def _operations(code: CodeType) -> list[Any]:
    """The names, constants and operators in order, without what depends on how it was compiled."""
    return [
        _operations(step.argval)
        if isinstance(step.argval, CodeType)
        else (step.argval, "UNARY" in step.opname)
        for step in dis.get_instructions(code)
        if step.opname.startswith(("LOAD", "STORE", "BINARY", "UNARY", "COMPARE", "CONTAINS"))
    ]
