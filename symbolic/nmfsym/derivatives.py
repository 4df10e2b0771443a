"""F = ‖V − WH‖², and its gradient and Hessian, by differentiating it and by nothing else.

`derive` writes F down as a polynomial, once for each shape. The public functions put a point into
its derivatives. Throughout `nmfsym` the unknowns are ordered x = (W row by row, then H row by row).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import compress
from typing import Any

import sympy
from sympy import ZZ, Expr, Matrix
from sympy.polys.rings import PolyElement

from nmfsym.algebraic.convert import in_one_known_field, to_sympy
from nmfsym.arguments import as_integer, as_point

Rows = list[list[PolyElement]]

MAX_SYMBOLS = 1_000  # entries of V, W and H together
MAX_TERMS = 12_000  # of F, expanded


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


def symbols(n: int, m: int, r: int) -> tuple[Matrix, Matrix, Matrix]:
    """V, W and H with a real symbol for each entry.

    Parameters
    ----------
    n, m : int
        The shape of V.
    r : int
        The rank.

    Returns
    -------
    V, W, H : Matrix
        Entry [i, k] of W is called W_i_k, counted from 0.

    Examples
    --------
    >>> symbols(1, 3, 2)[1]
    Matrix([[W_0_0, W_0_1]])
    """
    n, m, r = as_integer(n, "n", 1), as_integer(m, "m", 1), as_integer(r, "r", 1)
    check_size(n, m, r)

    def matrix(name: str, *shape: int) -> Matrix:
        return Matrix(*shape, lambda i, j: sympy.Symbol(f"{name}_{i}_{j}", real=True))

    return matrix("V", n, m), matrix("W", n, r), matrix("H", r, m)


def objective(V: Matrix, W: Matrix, H: Matrix) -> Expr:
    """F = ‖V − WH‖², the sum of the squared entries, with no factor of ½.

    Parameters
    ----------
    V, W, H : Matrix
        Of shapes n×m, n×r and r×m, with numbers or symbols as entries.

    Returns
    -------
    Expr

    Examples
    --------
    >>> from sympy import Matrix
    >>> objective(Matrix([[1, 2]]), Matrix([1]), Matrix([[1, 5]]))
    9
    """
    point = Substitution(*as_point(V, W, H))
    return point.to_sympy(point.value_of(point.derivation.F))


def gradient(V: Matrix, W: Matrix, H: Matrix) -> tuple[Matrix, Matrix]:
    """The first derivatives of F.

    Parameters
    ----------
    V, W, H : Matrix
        Of shapes n×m, n×r and r×m, with numbers or symbols as entries.

    Returns
    -------
    dW, dH : Matrix
        ∂F/∂W and ∂F/∂H, in the shapes of W and H.

    Examples
    --------
    >>> from sympy import Matrix
    >>> gradient(Matrix([[1, 2]]), Matrix([1]), Matrix([[1, 5]]))
    (Matrix([[30]]), Matrix([[0, 6]]))
    """
    point = Substitution(*as_point(V, W, H))
    return point.to_pair(point.gradient())


def hessian(V: Matrix, W: Matrix, H: Matrix) -> Matrix:
    """The second derivatives of F.

    Parameters
    ----------
    V, W, H : Matrix
        Of shapes n×m, n×r and r×m, with numbers or symbols as entries.

    Returns
    -------
    Matrix
        Symmetric, of size r(n + m). Its rows are for W row by row, and then H row by row.

    Examples
    --------
    >>> from sympy import Matrix
    >>> hessian(Matrix([3]), Matrix([1]), Matrix([2])).tolist()
    [[8, 2], [2, 2]]
    """
    point = Substitution(*as_point(V, W, H))
    return point.to_matrix(point.hessian())


def lemma_3(V: Matrix, W: Matrix, H: Matrix, k: int) -> tuple[Matrix, Matrix]:
    """The two sides of Lemma 3 of arXiv:2002.11323, which are equal at every point.

    Let s be the direction that rescales component k: column k of W, minus row k of H, and 0
    elsewhere. Then ∇²F s is −∂F/∂W on that column, ∂F/∂H on that row, and 0 elsewhere.

    Parameters
    ----------
    V, W, H : Matrix
        Of shapes n×m, n×r and r×m, with numbers or symbols as entries.
    k : int
        The component, counted from 0.

    Returns
    -------
    left, right : Matrix
        Columns: the first from the Hessian, and the second from the gradient.

    Examples
    --------
    >>> left, right = lemma_3(*symbols(2, 3, 2), k=1)
    >>> left == right
    True
    """
    point = Substitution(*as_point(V, W, H))
    (n, m, r), d = point.shape, point.derivation
    k = as_integer(k, "the component k", 0, r - 1)
    signs = [int(l == k) for _ in range(n) for l in range(r)]
    signs += [-int(l == k) for l in range(r) for _ in range(m)]
    s = [sign * x for sign, x in zip(signs, d.x, strict=True)]
    left = [sum(h * entry for h, entry in zip(row, s, strict=True)) for row in d.hessian]
    right = [-sign * g for sign, g in zip(signs, d.gradient, strict=True)]
    columns = [point.to_matrix([[point.value_of(f)] for f in side]) for side in (left, right)]
    return columns[0], columns[1]


class Substitution:
    """The derived polynomials at one point, with any `scalars` that are to be used beside it.

    Rationals, and the numbers of one sample of `kkt`, are worked out in their number field. That
    is fast, and gives each result in one form. Anything else is left to SymPy.
    """

    def __init__(self, V: Matrix, W: Matrix, H: Matrix, *scalars: Expr) -> None:
        n, m, r = self.shape = V.rows, V.cols, W.cols
        check_size(n, m, r)
        entries = [*W, *H, *V, *scalars]
        numbers = in_one_known_field(entries)
        values, self._in_field = numbers or entries, numbers is not None
        # A ratio of polynomials, such as the result of a step, grows past all use if expanded.
        self._expands = numbers is None and all(entry.is_polynomial() for entry in entries)
        self.x, self.scalars = values[: r * (n + m)], values[len(values) - len(scalars) :]
        self.derivation, self._evaluate = derive(n, m, r), evaluator(values)

    def value_of(self, polynomial: PolyElement) -> Any:
        value = self._evaluate(polynomial)
        return sympy.expand(value) if self._expands else value

    def gradient(self) -> list[Any]:
        return list(map(self.value_of, self.derivation.gradient))

    def hessian(self) -> list[list[Any]]:
        value_of = cache(self.value_of)  # most entries occur several times
        return [list(map(value_of, row)) for row in self.derivation.hessian]

    def to_sympy(self, value: Any) -> Expr:
        return to_sympy(value) if self._in_field else value

    def to_matrix(self, rows: list[list[Any]]) -> Matrix:
        return Matrix([list(map(self.to_sympy, row)) for row in rows])

    def to_pair(self, x: list[Any]) -> tuple[Matrix, Matrix]:
        return unflatten(list(map(self.to_sympy, x)), *self.shape)


def too_large_to_derive(n: int, m: int, r: int) -> str | None:
    """Why this shape is past the limits, if it is."""
    count, terms = n * m + (n + m) * r, n * m * (r + 1) * (r + 2) // 2
    if count > MAX_SYMBOLS:
        return f"F has {count:,} symbols, and the limit is {MAX_SYMBOLS:,}"
    return f"F has {terms:,} terms, and the limit is {MAX_TERMS:,}" if terms > MAX_TERMS else None


def check_size(n: int, m: int, r: int) -> None:
    if reason := too_large_to_derive(n, m, r):
        raise ValueError(f"a {n}×{m} matrix at rank {r} is too large: {reason}")


@lru_cache(maxsize=2**14)
def _terms(polynomial: PolyElement) -> list[tuple[int, tuple[int, ...]]]:
    """Each coefficient, with the places of its monomial's factors."""
    return [
        (int(c), tuple(k for k, power in compress(enumerate(powers), powers) for _ in range(power)))
        for powers, c in polynomial.items()
    ]


def evaluator(values: Sequence[Any]) -> Callable[[PolyElement], Any]:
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
    return evaluator(values)(polynomial)


def unflatten(x: Sequence[Any], n: int, m: int, r: int) -> tuple[Matrix, Matrix]:
    """The pair (W, H) that a vector stands for."""
    return Matrix(n, r, list(x[: n * r])), Matrix(r, m, list(x[n * r :]))
