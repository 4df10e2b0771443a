"""Hypothesis strategies for NMF. Hypothesis is imported only when one of them is called."""

from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import whole_number

_LARGEST_SIZE = 50
_LARGEST_EXPONENT = 20  # of 2: products of four entries stay far inside the range of floats


def instances(*, max_size: int = 4, max_rank: int = 3, exact: bool = False) -> Any:
    """A Hypothesis strategy for problems (V, rank).

    V is non-negative, and often has zeros, ties and entries of very different sizes. A failing
    example shrinks towards 1×1, rank 1 and small whole numbers.

    Parameters
    ----------
    max_size : int
        The most rows, and the most columns, of V.
    max_rank : int
        The largest rank. The rank may exceed the size of V.
    exact : bool
        Give SymPy matrices of rationals in place of NumPy arrays of floats.

    Returns
    -------
    hypothesis.strategies.SearchStrategy

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(instances())
    ... def test_something(drawn):
    ...     V, rank = drawn
    ...     assert V.min() >= 0 and rank >= 1
    >>> test_something()
    """
    st = _strategies()
    problems = _shapes(max_size, max_rank).flatmap(
        lambda shape: st.tuples(_matrices(*shape[:2]), st.just(shape[2]))
    )
    return problems.map(lambda problem: (_converted(problem[0], exact), problem[1]))


def points(*, max_size: int = 4, max_rank: int = 3, exact: bool = False) -> Any:
    """A Hypothesis strategy for non-negative (V, W, H), with entries as in `instances`.

    Parameters
    ----------
    max_size, max_rank, exact
        As for `instances`.

    Returns
    -------
    hypothesis.strategies.SearchStrategy

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(points())
    ... def test_something(drawn):
    ...     V, W, H = drawn
    ...     assert (W @ H).shape == V.shape
    >>> test_something()
    """
    return _points(max_size, max_rank).map(lambda point: tuple(_converted(A, exact) for A in point))


def simplex_points(*, max_size: int = 4, max_rank: int = 3, exact: bool = False) -> Any:
    """A Hypothesis strategy for (U, W, H) as Algorithm 1 sees them.

    The entries of W and H sum to 1, up to rounding unless `exact`. U is V/C² for a C above the
    paper's threshold, so every step with ε ≤ ½ is defined and stays on the simplex.

    Parameters
    ----------
    max_size, max_rank, exact
        As for `instances`.

    Returns
    -------
    hypothesis.strategies.SearchStrategy

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(simplex_points())
    ... def test_something(drawn):
    ...     U, W, H = drawn
    ...     assert abs(W.sum() + H.sum() - 1) < 1e-14
    >>> test_something()
    """
    on_simplex = _points(max_size, max_rank).map(lambda point: _on_unit_simplex(*point))
    return on_simplex.map(lambda point: tuple(_converted(A, exact) for A in point))


def _strategies() -> Any:
    try:
        from hypothesis import strategies
    except ImportError:
        raise InputError("these strategies need Hypothesis: pip install hypothesis") from None
    return strategies


def _shapes(max_size: int, max_rank: int) -> Any:
    st = _strategies()
    sizes = st.integers(1, whole_number(max_size, "max_size", 1, _LARGEST_SIZE))
    ranks = st.integers(1, whole_number(max_rank, "max_rank", 1, _LARGEST_SIZE))
    return st.tuples(sizes, sizes, ranks)


def _matrices(rows: int, columns: int) -> Any:
    """Arrays of Fractions that floats hold exactly. Many have only small entries, which tie."""
    st = _strategies()
    small = st.integers(0, 3).map(Fraction)
    exponents = st.integers(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    scaled = st.builds(lambda digits, e: digits * Fraction(2) ** e, st.integers(1, 99), exponents)
    size = rows * columns
    entries = st.one_of(st.lists(x, min_size=size, max_size=size) for x in (small, small | scaled))
    return entries.map(lambda flat: np.array(flat, dtype=object).reshape(rows, columns))


def _points(max_size: int, max_rank: int) -> Any:
    def of_shape(shape: tuple[int, int, int]) -> Any:
        n, m, r = shape
        return _strategies().tuples(_matrices(n, m), _matrices(n, r), _matrices(r, m))

    return _shapes(max_size, max_rank).flatmap(of_shape)


def _on_unit_simplex(V: Any, W: Any, H: Any) -> tuple[Any, Any, Any]:
    if not (W.any() or H.any()):
        W = W + 1
    total, C_squared = W.sum() + H.sum(), 1
    while C_squared**2 <= 16 * len(H) ** 4 * V.size * (V * V).sum():  # the threshold's fourth power
        C_squared *= 2
    return V / C_squared, W / total, H / total


def _converted(A: Any, exact: bool) -> Any:
    if not exact:
        return A.astype(float)
    import sympy

    return sympy.Matrix(A.tolist())
