"""NumPy arrays of FLINT's rationals (`fmpq`) or balls (`arb`), and the way into and out of them."""

import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat
from numpy.typing import NDArray

from nmfref.core.balls import as_array
from nmfref.core.matrix import InputMatrix
from nmfref.core.numbers import to_fraction

Array = NDArray[Any]
Mask = NDArray[np.bool_]

FIRST_BITS = 128


def rational(value: Any) -> fmpq:
    """Exactly the value of a float, a Fraction, a Decimal or text."""
    if type(value) is float and sys.float_info.min <= value < math.inf:  # the usual case, quickly
        return fmpq(*value.as_integer_ratio())
    return value if isinstance(value, fmpq) else fmpq(*to_fraction(value).as_integer_ratio())


def rationals(values: Any) -> Array:
    """The exact entries of a matrix."""
    if isinstance(values, InputMatrix):
        values = values.dense() if values.cells is None else np.array(values.fractions)
    values = np.asarray(values)
    if values.dtype != np.float64:
        return np.frompyfunc(rational, 1, 1)(values)
    # Data repeat their values. They are told apart by their bits, which no processor flushes.
    distinct, places = np.unique(np.ascontiguousarray(values).view(np.int64), return_inverse=True)
    exact = np.array([rational(value) for value in distinct.view(np.float64).tolist()])
    return exact[places].reshape(values.shape)


def stacked(W: Any, H: Any) -> Array:
    """x = [W; Hᵀ], exactly."""
    return np.vstack([rationals(W), rationals(H).T])


def tall(x: Array, n: int) -> tuple[Array, int]:
    """x and n, for Vᵀ ≈ HᵀWᵀ if V has fewer rows than columns. Certificates are laid out so."""
    m = len(x) - n
    return (np.roll(x, m, axis=0), m) if n < m else (x, n)


def fraction(value: fmpq | arb) -> Fraction:
    """Of a rational, or of a ball that is one number, such as `ball.upper()`."""
    exact = value if isinstance(value, fmpq) else value.fmpq()
    return Fraction(int(exact.p), int(exact.q))


def float_above(value: arb) -> float:
    """A float that is certainly no smaller, for a value of at least 0."""
    if not value <= sys.float_info.max:
        return math.inf
    return 0.0 if value == 0 else max(math.nextafter(float(value.upper()), math.inf), 3e-308)


def float_below(value: arb) -> float:
    """A float that is certainly no larger, for a value of at least 0."""
    return math.nextafter(float(value.lower()), 0) if value > 3e-308 else 0.0


def balls(values: Array) -> Array:
    """At the working precision."""
    return np.frompyfunc(arb, 1, 1)(values)


def matrix(values: Array) -> Any:
    """FLINT's matrix, of balls if the entries are balls."""
    kind = arb_mat if isinstance(values.flat[0], arb) else fmpq_mat
    return kind(values.tolist())


def product(A: Array, B: Array) -> Array:
    return as_array(matrix(A) * matrix(B))


def norm_above(values: Array) -> arb:
    """An upper bound on the Euclidean norm of all the balls."""
    row = arb_mat(1, values.size, values.ravel().tolist())
    return (row * row.transpose())[0, 0].abs_upper().sqrt().upper()


def precisions(*values: Array) -> Iterator[int]:
    """Rising numbers of bits, for a strict inequality between polynomials in these rationals.

    The last is far past the longest entry, so what it leaves open is most likely an equality.
    """
    yield (bits := FIRST_BITS)
    longest = max(entry.height_bits() for each in values for entry in each.flat)
    while bits < 16 * longest + 256:
        yield (bits := 4 * bits)
