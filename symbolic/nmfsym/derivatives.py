"""The gradient and Hessian of F for one shape, by differentiating it and by nothing else.

Throughout `nmfsym` the unknowns are ordered x = (W row by row, then H row by row).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress
from typing import Any

import sympy
from sympy import ZZ, Matrix
from sympy.polys.rings import PolyElement

Rows = list[list[PolyElement]]


@dataclass(frozen=True, eq=False)
class Derivation:
    """F and its derivatives, as integer polynomials in the entries of W, H and V."""

    V: Rows
    W: Rows
    H: Rows
    F: PolyElement

    @property
    def x(self) -> list[PolyElement]:
        return [entry for row in (*self.W, *self.H) for entry in row]

    @cached_property
    def gradient(self) -> list[PolyElement]:
        return self._partials(self.F)

    @cached_property
    def hessian(self) -> Rows:
        return [self._partials(g) for g in self.gradient]

    def _partials(self, polynomial: PolyElement) -> list[PolyElement]:
        # By position: SymPy finds a generator by comparing it with each of the others.
        return [polynomial.diff(position) for position in range(len(self.x))]


@lru_cache(maxsize=32)
def derive(n: int, m: int, r: int) -> Derivation:
    """Write down F for an n×m matrix at rank r."""
    shapes = {"W": (n, r), "H": (r, m), "V": (n, m)}
    names = [f"{A}_{i}_{j}" for A, (p, q) in shapes.items() for i in range(p) for j in range(q)]
    _, *generators = sympy.ring(names, ZZ)
    entries = iter(generators)
    W, H, V = ([[next(entries) for _ in range(q)] for _ in range(p)] for p, q in shapes.values())
    F = sum(
        (V[i][j] - sum(W[i][k] * H[k][j] for k in range(r))) ** 2
        for i in range(n)
        for j in range(m)
    )
    return Derivation(V, W, H, F)


@lru_cache(maxsize=2**14)
def _terms(polynomial: PolyElement) -> list[tuple[int, tuple[int, ...]]]:
    """Each coefficient, with the places of its monomial's factors."""
    return [
        (int(c), tuple(k for k, power in compress(enumerate(powers), powers) for _ in range(power)))
        for powers, c in polynomial.items()
    ]


def at(values: Sequence[Any]) -> Callable[[PolyElement], Any]:
    """Evaluation at (*x, *V row by row), in whatever ring the values belong to.

    The entries of a Hessian share their monomials, so each is multiplied out once.
    """
    zero = 0 * values[0]
    monomials: dict[tuple[int, ...], Any] = {(): 1}

    def monomial(places: tuple[int, ...]) -> Any:
        if places not in monomials:
            monomials[places] = monomial(places[:-1]) * values[places[-1]]
        return monomials[places]

    return lambda polynomial: sum((monomial(k) * c for c, k in _terms(polynomial)), zero)


def evaluate(polynomial: PolyElement, values: Sequence[Any]) -> Any:
    return at(values)(polynomial)


def unflatten(x: Sequence[Any], n: int, m: int, r: int) -> tuple[Matrix, Matrix]:
    """The pair (W, H) that a vector stands for."""
    return Matrix(n, r, list(x[: n * r])), Matrix(r, m, list(x[n * r :]))


def objective_at(V: Matrix, W: Matrix, H: Matrix) -> sympy.Expr:
    """F at a point."""
    return sympy.expand(sum(entry**2 for entry in V - W * H))


def gradient_at(V: Matrix, W: Matrix, H: Matrix) -> tuple[Matrix, Matrix]:
    """(∂F/∂W, ∂F/∂H) at a point."""
    shape, values = (*V.shape, W.cols), [*W, *H, *V]
    return unflatten([sympy.expand(evaluate(g, values)) for g in derive(*shape).gradient], *shape)


def hessian_at(V: Matrix, W: Matrix, H: Matrix) -> Matrix:
    """The Hessian at a point."""
    rows, values = derive(*V.shape, W.cols).hessian, [*W, *H, *V]
    return Matrix([[sympy.expand(evaluate(entry, values)) for entry in row] for row in rows])
