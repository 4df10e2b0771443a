"""Rigorous bounds on polynomials over many boxes at once, from their Bernstein coefficients.

On a box, a polynomial is a weighted mean of its Bernstein coefficients. These are computed in
floats, and always as sums with non-negative weights. So if |f| is f with every sign made +, each
coefficient of f is off by at most Nu times that of |f|, after N roundings of size u. We work with
f + γ|f|, for a γ above Nu. If none of its computed coefficients is positive, then f ≤ −(γ − Nu)|f|
on the box, and so f < 0 at each of its points that has no coordinate 0.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from nmfsym.cells.charts import Atlas, exponents
from nmfsym.cells.polynomials import Polynomial

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

HALVINGS = 30  # of each side of a box, at most
# A change of basis or a halving rounds d + 3 times at most, along an axis of degree d. With the
# degrees summing to 100 over 8 axes, N is below 4,000, and Nu below 2^−41.
_MOST_DEGREES, _MOST_AXES, _GAMMA = 100, 8, 2.0**-40
# The largest term is scaled to 2^900. Nothing may fall below 2^−950, lest underflow count.
_TOP, _BOTTOM = 900, -950


@cache
def _from_powers(size: int) -> Floats:
    d = size - 1
    return np.array([[math.comb(i, k) / math.comb(d, k) for i in range(size)] for k in range(size)])


@cache
def _to_halves(size: int) -> tuple[Floats, Floats]:
    """De Casteljau's rule at ½, for the lower half and the upper."""
    lower = np.array([[math.comb(i, k) / 2**i for i in range(size)] for k in range(size)])
    return lower, lower[::-1, ::-1].copy()


def _along_first_axis(values: Floats, matrix: Floats) -> Floats:
    """Change the coefficients along their first axis, which then becomes their last."""
    boxes, count, size = values.shape
    lines = values.reshape(boxes * count, len(matrix), size // len(matrix)).swapaxes(1, 2)
    return (lines @ matrix).reshape(values.shape)


@dataclass(frozen=True)
class Bounds:
    """Upper bounds on some polynomials, as `values[box, polynomial, coefficient]`.

    The polynomials must be non-negative at a solution. For `equations`, the second half are the
    negatives of the first. `shape` is that of the coefficients, with the next axis to halve first.
    """

    values: Floats
    shape: tuple[int, ...]
    equations: bool

    def of(self, boxes: Flags | slice) -> "Bounds":
        return Bounds(self.values[boxes], self.shape, self.equations)

    def halves(self, lower: Flags, upper: Flags) -> "Bounds":
        """On the lower halves of some boxes, and then the upper halves of some."""
        sides = zip((lower, upper), _to_halves(self.shape[0]), strict=True)
        parts = [_along_first_axis(self.values[chosen], matrix) for chosen, matrix in sides]
        return Bounds(np.concatenate(parts), (*self.shape[1:], self.shape[0]), self.equations)

    def may_hold(self) -> Flags:
        """False for each box that is proved to hold no positive solution."""
        possible: Flags = (self.values.max(axis=2) > 0).all(axis=1)
        if self.equations and possible.any():
            possible[possible] = _may_vanish_together(self.values[possible])
        return possible


def _may_vanish_together(values: Floats) -> Flags:
    """Look for a combination of the equations that is negative all over the box.

    Any weights would be sound. Least squares gives those that bring it nearest to −1.
    """
    count = values.shape[1] // 2
    sizes = np.maximum(values[:, :count].max(axis=2), values[:, count:].max(axis=2))
    f = values[:, :count] / sizes[:, :, None]
    gram = f @ f.swapaxes(1, 2) + 1e-13 * values.shape[2] * np.eye(count)
    y = -np.linalg.solve(gram, f.sum(axis=2, keepdims=True))[:, :, 0]
    y *= sizes.min(axis=1, keepdims=True) / sizes
    y /= np.maximum(abs(y).max(axis=1, keepdims=True), 1e-300)
    weights = np.hstack([np.maximum(y, 0), np.maximum(-y, 0)])
    combined = (weights[:, None, :] @ values)[:, 0]
    # A small weight can make a product underflow, so the bound must clear that too.
    return (combined.max(axis=1) >= -(2.0**-1000)) | ~np.isfinite(combined).all(axis=1)


def _terms(f: Polynomial, atlas: Atlas) -> tuple[NDArray[np.int64], Floats]:
    """Exponents, and coefficients with the largest near 2^900. One that is too small becomes 0."""
    coefficients = f.coeffs()
    scale = fmpq(2) ** _TOP / max(map(abs, coefficients))
    return exponents(f, atlas), np.array([float(c * scale) for c in coefficients])


def bounds(polynomials: Sequence[Polynomial], atlas: Atlas, equations: bool) -> Bounds | None:
    """With a box for each chart. None if the bound on rounding would not hold."""
    powers, scaled = zip(*(_terms(f, atlas) for f in polynomials), strict=True)
    owner = np.repeat(np.arange(len(polynomials)), list(map(len, scaled)))
    places, coefficients = np.concatenate(powers), np.concatenate(scaled)
    shape = tuple(int(d) + 1 for d in places.max(axis=(0, 1)))
    if (degrees := sum(shape) - len(shape)) > _MOST_DEGREES or len(shape) > _MOST_AXES:
        return None
    # The change of basis, and each halving, has no weight below 2^−d.
    if not abs(coefficients).min() > 2.0 ** min(_BOTTOM + (HALVINGS + 1) * degrees, 1000):
        return None
    boxes = np.arange(len(atlas))
    values = np.zeros((len(boxes), len(polynomials), *shape))
    values[boxes, owner[:, None], *np.moveaxis(places, 2, 0)] = coefficients[:, None]
    values = values.reshape(*values.shape[:2], -1)
    if equations:
        values = np.concatenate([values, -values], axis=1)
    values += _GAMMA * abs(values)
    for size in shape:
        values = _along_first_axis(values, _from_powers(size))
    return Bounds(values, shape, equations)
