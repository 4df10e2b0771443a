"""The update of Algorithm 1 in exact arithmetic, from the derived gradient."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, Matrix, Rational

from nmfsym.algebraic.signs import is_zero
from nmfsym.arguments import as_expression, as_integer, as_matrix, as_point
from nmfsym.derivatives import Substitution

MAX_DIGITS = 200_000


class TooManyDigitsError(ValueError):
    """Exact steps were asked for past the point where they can be afforded."""


def threshold(V: Matrix, rank: int) -> Expr:
    """2r (nm)^¼ √‖V‖. The paper's theorems need a C above it, and Algorithm 1 takes twice it.

    Parameters
    ----------
    V : Matrix
        n×m, of numbers or symbols.
    rank : int
        The number of components, r.

    Returns
    -------
    Expr

    Examples
    --------
    >>> from sympy import Matrix
    >>> threshold(Matrix([[3, 0], [0, 4]]), 2)
    4*sqrt(10)
    """
    V, r = as_matrix(V, "V"), as_integer(rank, "the rank", 1)
    return 2 * r * sympy.root(len(V) * sum(entry**2 for entry in V), 4)


def step(U: Matrix, W: Matrix, H: Matrix, epsilon: Any) -> tuple[Matrix, Matrix]:
    """One concurrent update: x ← x (1 − ε ∂F/∂x) / Z, with Z = 1 − ε ⟨x, ∂F/∂x⟩.

    Parameters
    ----------
    U : Matrix
        V/C², the matrix that the iteration sees on the unit simplex.
    W, H : Matrix
        The point, of numbers or symbols. Its entries need not sum to 1.
    epsilon : number or symbol
        The step size ε.

    Returns
    -------
    W, H : Matrix
        The next point. If Z is 0 there is none, which is a ZeroDivisionError.

    Examples
    --------
    >>> from sympy import Matrix, Rational
    >>> step(Matrix([1]) / 16, Matrix([3]) / 4, Matrix([1]) / 4, Rational(1, 2))
    (Matrix([[93/122]]), Matrix([[29/122]]))
    """
    point = Substitution(*as_point(U, W, H, "U"), as_expression(epsilon, "epsilon"))
    x, gradient, [epsilon] = point.x, point.gradient(), point.scalars
    Z = normalizer(x, gradient, epsilon)
    return point.to_pair([a * (1 - epsilon * g) / Z for a, g in zip(x, gradient, strict=True)])


def jacobian(U: Matrix, W: Matrix, H: Matrix, epsilon: Any) -> Matrix:
    """The derivative of `step` with respect to the point.

    At a point of the simplex, only the directions whose entries sum to 0 stay in it. The matrix has
    one more eigenvalue, 1/Z, which belongs to leaving the simplex.

    Parameters
    ----------
    U : Matrix
        V/C², the matrix that the iteration sees on the unit simplex.
    W, H : Matrix
        The point, of numbers or symbols. Its entries need not sum to 1.
    epsilon : number or symbol
        The step size ε.

    Returns
    -------
    Matrix
        Entry [i, j] is ∂(next x_i)/∂x_j, where x is W row by row, and then H row by row.

    Examples
    --------
    >>> from sympy import Matrix, Rational
    >>> jacobian(Matrix([1]) / 4, Matrix([1]) / 2, Matrix([1]) / 2, Rational(1, 2)).tolist()
    [[1, 0], [0, 1]]
    """
    point = Substitution(*as_point(U, W, H, "U"), as_expression(epsilon, "epsilon"))
    return point.to_matrix(
        step_derivative(point.x, point.gradient(), point.hessian(), *point.scalars)
    )


def normalizer(x: Sequence[Any], gradient: Sequence[Any], epsilon: Any) -> Any:
    """Z, in whatever arithmetic the numbers have."""
    Z = 1 - epsilon * sum(a * g for a, g in zip(x, gradient, strict=True))
    try:
        vanishes = is_zero(Z) if isinstance(Z, Expr) else not Z
    except ValueError:  # floats, say, for which there is no exact answer
        vanishes = Z.is_zero
    if vanishes:
        raise ZeroDivisionError("Z is 0 at this point, with this ε")
    return Z


def step_derivative(
    x: Sequence[Any], gradient: Sequence[Any], hessian: Sequence[Sequence[Any]], epsilon: Any
) -> list[list[Any]]:
    """By the quotient rule, with no use of the point being fixed."""
    every, over_Z = range(len(x)), 1 / normalizer(x, gradient, epsilon)
    dZ = [-epsilon * (gradient[j] + sum(x[i] * hessian[i][j] for i in every)) for j in every]
    factors = [(1 - epsilon * g) * over_Z for g in gradient]
    return [
        [
            factors[i] * int(i == j)
            - x[i] * over_Z * (epsilon * hessian[i][j] + factors[i] * dZ[j])
            for j in every
        ]
        for i in every
    ]


def affordable_steps(U: Matrix, W: Matrix, H: Matrix, epsilon: Rational) -> int:
    """How many steps stay within MAX_DIGITS, given that digits grow fourfold a step."""
    bits = max(max(abs(x.p), x.q).bit_length() for x in (*U, *W, *H, Rational(epsilon)))
    digits, steps = bits * 0.302, 0
    while (digits := 4 * digits) <= MAX_DIGITS:
        steps += 1
    return steps


def exact_steps(
    U: Matrix, W: Matrix, H: Matrix, epsilon: Rational, count: int
) -> list[tuple[Matrix, Matrix]]:
    """The next `count` iterates."""
    if count > (most := affordable_steps(U, W, H, epsilon)):
        raise TooManyDigitsError(
            f"digits grow fourfold with each exact step, so {count} steps would pass "
            f"{MAX_DIGITS:,} digits: take at most {most} from this point"
        )
    iterates = []
    for _ in range(count):
        W, H = step(U, W, H, epsilon)
        iterates.append((W, H))
    return iterates
