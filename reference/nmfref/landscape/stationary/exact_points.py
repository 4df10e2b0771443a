"""First-order points of the orthant in exact numbers, where balls cannot prove or judge one.

Repeated singular values and blocks give families that are no mixings, and zeros with no slack.
Such a family often has points of low degree. So we set as many entries as it has dimensions to
short fractions, solve for the others, and guess them from their digits. The guess counts only if
it passes the exact test.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice

import numpy as np
from flint import arb, fmpq_mat

from nmfref.core.balls import as_arb_mat, balls
from nmfref.landscape.stationary.calculus import Array, chord_step, gradient, hessian, join, split
from nmfsym.algebraic import ZERO, Number
from nmfsym.algebraic.precision import precision
from nmfsym.algebraic.recognition import guess
from nmfsym.deadline import check_time
from nmfsym.stationarity import KKTVerdict, examine

_VALUES, _TRIES = 3, 6  # exact tests are dear: the least values of F, and the tries at each
_BITS, _DEGREES = 1536, (2, 8)  # the lower the degree, the longer the numbers that can be guessed
_SMALL = 1e-5  # Newton's method finds a zero with no slack to only half the digits

Exact = tuple[list[Number], KKTVerdict]


def recognised(U: fmpq_mat, points: Iterable[Array]) -> Iterator[Exact]:
    """One point for each of the least values of F among the float `points`. U is about 1."""
    near = np.array(U.tolist(), dtype=float)

    def value(x: Array) -> float:
        return round(float(np.sum((near - np.matmul(*split(near, x))) ** 2)), 9)

    for _, level in islice(groupby(sorted(points, key=value), value), _VALUES):
        # The degree is likely to be low with no zeros to meet, or else with few entries to find.
        best = sorted(level, key=lambda x: np.sum(x > _SMALL) % len(x))[:_TRIES]
        yield from islice(filter(None, (recognise(U, x) for x in best)), 1)


def recognise(U: fmpq_mat, start: Array) -> Exact | None:
    """An exact first-order point near the float `start`, with its verdict."""
    check_time()
    with precision(2 * _BITS), np.errstate(all="ignore"):
        digits = _polished(balls(np.array(U.tolist())), start)
    if digits is None:
        return None
    on = [k for k, entry in enumerate(digits) if not entry.is_zero()]
    guesses = (guess(list(digits[on]), _BITS, degree) for degree in _DEGREES)
    if (numbers := next(filter(None, guesses), None)) is None:
        return None
    placed, (n, m) = dict(zip(on, numbers, strict=True)), (U.nrows(), U.ncols())
    x = [placed.get(k, ZERO) for k in range(len(start))]
    verdict = examine((n, m, len(x) // (n + m)), U.entries(), x, None)
    return (x, verdict) if verdict else None


def _polished(U: Array, start: Array) -> Array:
    """The digits of a point with the zeros of `start`, or None if Newton's method stalls."""
    near = U.astype(float)
    W, H = split(near, start)
    x = join(W * H.max(axis=1), H / H.max(axis=1)[:, None])
    on, level = x > _SMALL, abs(gradient(near, x)) < _SMALL
    x, pinned = x * on, _free_parameters(near, x * on, level)
    mantissas, exponents = np.frexp(x[pinned])
    x[pinned], on[pinned] = np.ldexp(np.round(mantissas * 32) / 32, exponents), False
    for _ in range(8):
        inverse = np.linalg.pinv(hessian(near, x)[np.ix_(level, on)])
        x[on] -= inverse @ gradient(near, x)[level]
        if not abs(x).max() < 1 / _SMALL:
            return None
    Y, z = as_arb_mat(inverse), balls(x)
    for bits in range(16, 2 * _BITS, 16):  # a float inverse gains that much a step, or far more
        error = gradient(U, z)[level]
        size = sum(abs(entry.mid()) for entry in error)
        if size < arb(2) ** (64 - 2 * _BITS):
            return z
        if not size < arb(2) ** -bits:
            break
        z[on] = chord_step(z[on], Y, error)
    return None


def _free_parameters(U: Array, x: Array, level: Array) -> list[int]:
    """Entries that are coordinates for the family. H's come first, since W is rational in H."""
    on = np.flatnonzero(x)
    _, values, vectors = np.linalg.svd(hessian(U, x)[np.ix_(level, on)])
    tangents, pinned = vectors[np.sum(values > _SMALL) :].T, []
    for place in np.lexsort((-x[on], on < split(U, x)[0].size)):
        if (length := np.linalg.norm(row := tangents[place])) > 0.03:
            tangents = tangents - np.outer(tangents @ row, row) / length**2
            pinned.append(on[place])
    return pinned
