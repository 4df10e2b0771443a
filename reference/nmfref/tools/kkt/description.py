"""A whole family of KKT points: the conditions that define it, or a parametrization of it."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy
from flint import fmpq_mpoly_ctx

from nmfsym.algebraic import Enclosed, Number, to_sympy, to_text
from nmfsym.derivatives import symbols
from nmfsym.kkt import FamilyPart, RationalProblem
from nmfsym.linear import Rows, product, transpose


def _conditions(problem: RationalProblem, part: FamilyPart) -> Iterator[tuple[Any, str, Number]]:
    """(polynomial, relation, number). FLINT writes them: a list may have thousands."""
    n, m, r = problem.shape
    names = [
        f"{A}_{i}_{j}" for A, p, q in (("W", n, r), ("H", r, m)) for i in range(p) for j in range(q)
    ]
    context = fmpq_mpoly_ctx.get(names, "lex")
    zero, pairs = context.constant(0), list(zip(context.gens(), part.sample.x, strict=True))
    x = [unknown if entry else zero for unknown, entry in pairs]
    W, H = [x[i * r : (i + 1) * r] for i in range(n)], [x[n * r + k * m :][:m] for k in range(r)]
    E = [
        [a - v for a, v in zip(*rows, strict=True)]
        for rows in zip(product(W, H), problem.V, strict=True)
    ]
    gradient = [
        zero + 2 * g for row in product(E, transpose(H)) + product(transpose(W), E) for g in row
    ]
    c = zero if problem.C is None else next(g for g, own in zip(gradient, x, strict=True) if own)
    yield from ((unknown, ">" if entry else "==", 0) for unknown, entry in pairs)
    yield from (
        (g - c, "==" if own else ">=", 0) for g, own in zip(gradient, x, strict=True) if g != c
    )
    if problem.C is not None:
        yield sum(x), "==", problem.C
    if any(x):
        yield sum((e * e for row in E for e in row), zero), "==", part.verdict.value


def equations(problem: RationalProblem, part: FamilyPart) -> tuple[Any, ...]:
    _, W, H = symbols(*problem.shape)

    def expression(polynomial: Any) -> sympy.Expr:
        terms = {tuple(map(int, powers)): to_sympy(c) for powers, c in polynomial.terms()}
        return sympy.Poly.from_dict(terms, *W, *H).as_expr()

    return tuple(
        sympy.Rel(expression(left), to_sympy(right) if right else 0, relation, evaluate=False)
        for left, relation, right in _conditions(problem, part)
    )


def equations_as_text(problem: RationalProblem, part: FamilyPart) -> list[str]:
    """What `sympy.sympify` reads. An enclosed value has no exact text, and is left out."""
    forms = {"==": "Eq({}, {})", ">": "{} > {}", ">=": "{} >= {}"}
    return [
        forms[relation].format(str(left).replace("^", "**"), to_text(right))
        for left, relation, right in _conditions(problem, part)
        if not isinstance(right, Enclosed)
    ]


def orbits(
    problem: RationalProblem, part: FamilyPart, scaled: Callable[[Number, int, int], Any]
) -> list[tuple[Rows, Rows]] | None:
    """(W, H) for each orbit of the rescalings, if the family is no more than such orbits.

    `scaled` is given an entry, its component, and the power of that component's scale.
    """
    is_plain = all(
        not cell.dimension or (cell.is_orbit and problem.C is None) for cell in part.cells
    )
    if not is_plain or any(Enclosed in map(type, cell.x) for cell in part.cells):
        return None
    return [
        (
            [[scaled(x, k, int(cell.dimension > 0)) for k, x in enumerate(row)] for row in cell.W],
            [[scaled(x, k, -int(cell.dimension > 0)) for x in row] for k, row in enumerate(cell.H)],
        )
        for cell in part.cells
    ]


def scaled_in_sympy(x: Number, k: int, power: int) -> sympy.Expr:
    return to_sympy(x) * sympy.Symbol(f"t_{k}", positive=True) ** power


def scaled_as_text(x: Number, k: int, power: int) -> str:
    return f"({to_text(x)}){'*' if power > 0 else '/'}t_{k}" if x and power else to_text(x)
