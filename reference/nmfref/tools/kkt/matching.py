"""Which family a numerical point belongs to, by its zero pattern and its value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq

from nmfref.core.errors import InputError
from nmfref.core.limits import real_number
from nmfref.core.matrix import Floats, as_matrix
from nmfsym.kkt import FamilyPart, Pattern, RationalProblem
from nmfsym.kkt.model import signs

_PAST_FLOATS = fmpq(10) ** 308


class Matcher:
    """Works in units in which V's largest entry is near 1, so that no square overflows."""

    def __init__(self, problem: RationalProblem, parts: Sequence[FamilyPart]) -> None:
        size = max(map(max, problem.V)) or (problem.C or fmpq(1)) ** 2
        self._half_exponent = (size.p.bit_length() - size.q.bit_length()) // 2
        unit = fmpq(4) ** self._half_exponent
        self._shape = problem.shape
        self._V = np.array([[float(entry / unit) for entry in row] for row in problem.V])
        self._norm_squared = float(np.sum(self._V**2)) or 1.0
        self._values: dict[Pattern, list[tuple[float, int]]] = {}
        for index, part in enumerate(parts):
            value = float(min(part.verdict.value / unit**2, _PAST_FLOATS))
            self._values.setdefault(part.sample.pattern, []).append((value, index))

    def find(self, W: Any, H: Any, tol: float) -> int | None:
        n, m, r = self._shape
        tol = real_number(tol, "the tolerance", positive=True)
        W, H = self._scaled(W, "W", (n, r)), self._scaled(H, "H", (r, m))
        with np.errstate(over="ignore", invalid="ignore"):
            F = float(np.sum((self._V - W @ H) ** 2))
        if not F < 1e300:  # NaN, or too large to compare
            return None
        # An entry whose gradient tends to 0 with it falls slowly, and moves F only by its square.
        for small in (tol, tol**0.875, tol**0.75, tol**0.625, tol**0.5):
            pattern = Pattern.of(_signs(w, h, small) for w, h in zip(W.T, H, strict=True))
            gaps = [(abs(value - F), index) for value, index in self._values.get(pattern, [])]
            if gaps and min(gaps)[0] <= tol * max(self._norm_squared, F):
                return min(gaps)[1]
        return None

    def _scaled(self, factor: Any, name: str, shape: tuple[int, int]) -> Floats:
        matrix = as_matrix(factor, name)
        if matrix.shape != shape:
            given = "×".join(map(str, matrix.shape))
            raise InputError(f"{name} is {given}, but this list is for {shape[0]}×{shape[1]}")
        return np.ldexp(matrix.dense(), -self._half_exponent)


def _signs(w: Floats, h: Floats, small: float) -> tuple[str, str]:
    """In a live component an entry is judged by what it adds to WH, whatever the scaling."""
    if w.max() * h.max() > small:
        w, h = w * h.max(), h * w.max()
    return signs(w > small), signs(h > small)
