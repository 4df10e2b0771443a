"""The tests in rational arithmetic, on the input exactly as it was given."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from nmfref.landscape.frame import Triple
from nmfref.landscape.point import Array
from nmfsym.copositivity import decide
from nmfsym.deadline import OutOfTimeError, until

MAX_VARIABLES = 60  # (n + m)r, for the exact test of second order
MAX_SECONDS = 20  # for one exact test; past that it decides nothing


def to_flint(rows: Any) -> fmpq_mat:
    return fmpq_mat([[fmpq(int(x.numerator), int(x.denominator)) for x in row] for row in rows])


def to_fractions(matrix: fmpq_mat) -> Array:
    return np.array([[Fraction(int(x.p), int(x.q)) for x in row] for row in matrix.tolist()])


def _inner(A: fmpq_mat, B: fmpq_mat) -> fmpq:
    return sum((a * b for a, b in zip(A.entries(), B.entries(), strict=True)), fmpq(0))


def _to_sympy(matrix: fmpq_mat) -> Any:
    import sympy

    entries = [sympy.Rational(int(x.p), int(x.q)) for x in matrix.entries()]
    return sympy.Matrix(matrix.nrows(), matrix.ncols(), entries)


def _in_time(test: Callable[[], Any]) -> Any:
    """The test's result, or None if it runs out of time."""
    try:
        with until(time.time() + MAX_SECONDS):
            return test()
    except OutOfTimeError:
        return None


def _exponent_below(value: fmpq) -> int:
    """An e with value/4 < 2^e < value. Such a step is short to write."""
    return value.p.bit_length() - value.q.bit_length() - 1


@dataclass(frozen=True, eq=False)
class RationalPoint:
    V: fmpq_mat
    W: fmpq_mat
    H: fmpq_mat

    @classmethod
    def of(cls, inputs: Triple) -> "RationalPoint":
        return cls(*(to_flint(M.fractions) for M in (inputs.V, inputs.W, inputs.H)))

    @cached_property
    def R(self) -> fmpq_mat:
        return self.W * self.H - self.V

    @cached_property
    def F(self) -> fmpq:
        return _inner(self.R, self.R)

    @cached_property
    def squared_norm_of_V(self) -> fmpq:
        return _inner(self.V, self.V)

    @cached_property
    def scale(self) -> fmpq:
        """max(‖V‖, ‖WH‖)²."""
        product = self.W * self.H
        return max(self.squared_norm_of_V, _inner(product, product))

    @cached_property
    def gradients(self) -> tuple[fmpq_mat, fmpq_mat]:
        """Of F/2."""
        return self.R * self.H.transpose(), self.W.transpose() * self.R

    @cached_property
    def _moves(self) -> list[tuple[fmpq, int, int, int, fmpq]]:
        """(‖change in WH‖², side, i, j, step) for each entry that is not at its best value."""
        grams = self.H * self.H.transpose(), self.W.transpose() * self.W
        moves = []
        for side, (X, G) in enumerate(zip((self.W, self.H), self.gradients, strict=True)):
            for i, j in np.ndindex(X.nrows(), X.ncols()):
                weight = grams[side][(j, j) if side == 0 else (i, i)]
                if weight and (step := -min(X[i, j], G[i, j] / weight)):
                    moves.append((step**2 * weight, side, i, j, step))
        return moves

    @property
    def is_stationary(self) -> bool:
        return not self._moves

    @cached_property
    def squared_residual(self) -> fmpq:
        """The square of `Point.residual`."""
        return sum(move[0] for move in self._moves) / self.scale if self._moves else fmpq(0)

    def exceeds(self, tol: float) -> bool:
        return bool(self.squared_residual > fmpq(*tol.as_integer_ratio()) ** 2)

    def stepped(self) -> "RationalPoint":
        """Move the worst entry part of the way to its best value. F is convex in it, and falls."""
        _, side, i, j, step = max(self._moves)
        factors = [fmpq_mat(self.W), fmpq_mat(self.H)]
        factors[side][i, j] += fmpq(2) ** _exponent_below(abs(step)) * (1 if step > 0 else -1)
        return RationalPoint(self.V, *factors)

    def second_order(self) -> tuple[bool | None, "RationalPoint | None"]:
        """The verdict at a stationary point, or None if out of reach; and a point below it."""
        if not self.F:
            return True, None
        if (self.V.nrows() + self.V.ncols()) * self.W.ncols() > MAX_VARIABLES:
            return None, None
        from nmfsym.stationarity import classify

        found = _in_time(lambda: classify(*map(_to_sympy, (self.V, self.W, self.H))))
        if found is None or found.direction is None:
            return found and found.second_order, None
        return False, self._along(*(to_flint(d.tolist()) for d in found.direction))

    def _along(self, dW: fmpq_mat, dH: fmpq_mat) -> "RationalPoint":
        """A feasible step so short that in F + at² + bt³ + ct⁴, with a < 0, the t² term rules."""
        linear, square = dW * self.H + self.W * dH, dW * dH
        a = _inner(linear, linear) + 2 * _inner(self.R, square)
        b, c = 2 * _inner(linear, square), _inner(square, square)
        x, d = self.W.entries() + self.H.entries(), dW.entries() + dH.entries()
        limits = [-entry / move for entry, move in zip(x, d, strict=True) if move < 0]
        limits.append(fmpq(2) ** (_exponent_below(-a / (4 * c)) // 2))
        t = fmpq(2) ** _exponent_below(min(limits + ([-a / (4 * b)] if b > 0 else [])))
        return RationalPoint(self.V, self.W + t * dW, self.H + t * dH)

    def attains_svd_bound(self) -> bool:
        """Is it proved that WH is a best approximation of rank r, of any sign?

        With a zero gradient, V's singular values are those of WH together with those of R. The
        former are the larger exactly when B A B ⊗ I − B ⊗ RᵀR is positive semidefinite, where
        A = WᵀW and B = HHᵀ is invertible.
        """
        if not self.F:
            return True
        A, B = self.W.transpose() * self.W, self.H * self.H.transpose()
        R = self.R if self.R.nrows() >= self.R.ncols() else self.R.transpose()
        if any(any(G.entries()) for G in self.gradients) or not B.det():
            return False
        if B.nrows() * R.ncols() > MAX_VARIABLES:
            return False
        left = np.kron(to_fractions(B * A * B), np.eye(R.ncols(), dtype=int).astype(object))
        form = to_flint(left - np.kron(to_fractions(B), to_fractions(R.transpose() * R)))
        test = _in_time(lambda: decide(form.tolist(), range(form.nrows()), []))
        return bool(test and test.holds)


def copositive(form: Array) -> tuple[bool, Array | None]:
    """Whether the test decided this matrix of floats, and a vector ≥ 0 on which it is negative."""
    rows = to_flint([map(Fraction, row) for row in form.tolist()]).tolist()
    test = _in_time(lambda: decide(rows, [], range(len(rows))))
    if test is None or test.holds is None:
        return False, None
    if test.witness is None:
        return True, None
    return True, np.array([entry / max(test.witness) for entry in test.witness])
