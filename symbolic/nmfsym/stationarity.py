"""The exact first- and second-order tests of one point, on the orthant or on a simplex.

The gradient and Hessian come from `derivatives`. Nothing here is shared with the code that finds
KKT points, beyond arithmetic, so this is the check on that code.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import sympy

from nmfsym.algebraic import ZERO, Enclosed, Number, from_sympy, to_sympy
from nmfsym.arguments import as_expression, as_point
from nmfsym.copositivity import ConeTest, decide
from nmfsym.derivatives import derive, evaluator, unflatten
from nmfsym.linear import Rows, Vector


@dataclass(frozen=True)
class Classification:
    """What a point is. One that is infeasible is not stationary, nor second-order in any sense.

    `c` is the multiplier of the sum, at a stationary point of a simplex. `second_order` is None if
    the copositivity question is too large. If a stationary point is not second-order, `direction`
    is a pair (dW, dH) of integer matrices in the critical cone, of negative curvature.
    """

    feasible: bool
    stationary: bool
    c: sympy.Expr | None = None
    second_order: bool | None = False
    weakly_second_order: bool = False
    direction: tuple[sympy.Matrix, sympy.Matrix] | None = None


@dataclass(frozen=True)
class KKTVerdict:
    """The tests at a stationary point, in Numbers. `c` is 0 on the orthant."""

    value: Number
    c: Number
    second_order: bool | None
    weakly_second_order: bool
    direction: tuple[int, ...] | None


def classify(V: sympy.Matrix, W: sympy.Matrix, H: sympy.Matrix, C: Any = None) -> Classification:
    """Test (W, H) on the orthant, or with C on the simplex ΣW + ΣH = C.

    Parameters
    ----------
    V, W, H : Matrix
        Of rationals, real radicals or real `CRootOf` values; a float is a ValueError.
    C : number, optional
        The sum that defines the simplex.

    Returns
    -------
    Classification
        With `feasible`, `stationary`, the multiplier `c`, `second_order`, `weakly_second_order`,
        and at a saddle a `direction` of negative curvature.

    Examples
    --------
    >>> import sympy
    >>> one, zero = sympy.Matrix([1]), sympy.Matrix([0])
    >>> origin = classify(one, zero, zero)
    >>> origin.stationary, origin.weakly_second_order, origin.second_order
    (True, True, False)
    """
    V, W, H = as_point(V, W, H)
    *entries, total = from_sympy([*W, *H, *V, 0 if C is None else as_expression(C, "C")])
    shape, size = (V.rows, V.cols, W.cols), len(W) + len(H)
    x, total = entries[:size], None if C is None else total
    if total is not None and total <= 0:
        raise ValueError(f"C must be above 0, not {C}")
    verdict = examine(shape, entries[size:], x, total)
    if verdict is None:
        return Classification(_feasible(x, total), stationary=False)
    return Classification(
        feasible=True,
        stationary=True,
        c=None if C is None else to_sympy(verdict.c),
        second_order=verdict.second_order,
        weakly_second_order=verdict.weakly_second_order,
        direction=unflatten(verdict.direction, *shape) if verdict.direction else None,
    )


def _feasible(x: Vector, C: Number | None) -> bool:
    return all(entry >= 0 for entry in x) and (C is None or _may_equal(sum(x), C))


def _may_equal(a: Number, b: Number) -> bool:
    """Enclosures cannot prove an equation, so that is left to whoever found the point."""
    gap = a - b
    return gap.ball.contains(0) if isinstance(gap, Enclosed) else gap == 0


def examine(
    shape: tuple[int, int, int],
    V: Vector,
    x: Vector,
    C: Number | None,
    unscaled: Vector | None = None,
) -> KKTVerdict | None:
    """`classify` on flat lists of Numbers, for shape (n, m, r). None means not a KKT point.

    An enclosed x may come with an exact point of the orthant that it is a scaling of.
    """
    if not _feasible(x, C):
        return None
    if unscaled:
        free = examine(shape, V, unscaled, None)
        if free is None or free.second_order:  # the simplex's cone lies in the orthant's
            return free
        held = examine(shape, V, x, C)
        return held and replace(held, value=free.value, c=free.c)
    derivation, value_of = derive(*shape), evaluator([*x, *V])
    gradient = list(map(value_of, derivation.gradient))
    positive = [i for i, entry in enumerate(x) if entry]
    c = ZERO if C is None else gradient[positive[0]]
    if not all(_may_equal(g, c) if entry else g >= c for entry, g in zip(x, gradient, strict=True)):
        return None
    degenerate = [i for i, entry in enumerate(x) if not entry and gradient[i] == c]
    hessian = [[ZERO] * len(x) for _ in x]
    for i in (moving := positive + degenerate):
        for j in moving:
            if i <= j:
                hessian[i][j] = hessian[j][i] = value_of(derivation.hessian[i][j])
    test = partial(decide, flat=_mixings(shape, x)) if C is None else _decide_with_zero_sum
    if C is None and any(isinstance(entry, Enclosed) for entry in x):
        positive = _without_scalings(shape, positive)
    weak = test(hessian, positive, [])
    full = test(hessian, positive, degenerate) if weak.holds and degenerate else weak
    return KKTVerdict(value_of(derivation.F), c, full.holds, bool(weak.holds), full.witness)


def _without_scalings(shape: tuple[int, int, int], positive: list[int]) -> list[int]:
    """Scaling a component is flat, and can bring any direction to 0 at one entry of its W."""
    n, _, r = shape
    held = {i % r: i for i in positive if i < n * r}
    return [i for i in positive if i not in held.values()]


def _mixings(shape: tuple[int, int, int], x: Vector) -> Rows:
    """The directions (WE, −EH), for each matrix E with one entry, along which WH is still."""
    (n, m, r), directions = shape, []
    for k, other in product(range(r), repeat=2):
        s = [ZERO] * len(x)
        s[other : n * r : r] = x[k : n * r : r]
        s[n * r + k * m : n * r + (k + 1) * m] = [-h for h in x[n * r + other * m :][:m]]
        directions.append(s)
    return directions


def _decide_with_zero_sum(A: Rows, free: list[int], nonnegative: list[int]) -> ConeTest:
    """Σx = 0 is met by letting one free coordinate be minus the sum of the others."""
    p, size = free[0], len(A)
    reduced = [[A[i][j] - A[i][p] - A[p][j] + A[p][p] for j in range(size)] for i in range(size)]
    test = decide(reduced, free[1:], nonnegative)
    if (x := test.witness) is None:
        return test
    return ConeTest(False, (*x[:p], -sum(x), *x[p + 1 :]))
