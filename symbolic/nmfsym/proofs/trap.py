"""The saddle that attracts an open set of starts, and the exact facts (F1) to (F5) about it.

The written proof, in proofs_notes/main-theorem-trap.md, goes from these facts to the open set.
"""

from dataclasses import dataclass

import sympy
from sympy import Matrix, Rational

from nmfsym.copositivity import nonnegative_on_cone
from nmfsym.derivatives import gradient_at, hessian_at, objective_at
from nmfsym.proofs.check import Check, Finding, all_of
from nmfsym.proofs.point import Point
from nmfsym.stationarity import classify


@dataclass(frozen=True)
class Saddle:
    """A point, a direction of negative curvature, and where u and v are in x."""

    V: Matrix
    W: Matrix
    H: Matrix
    dW: Matrix
    dH: Matrix
    u: int
    v: int

    @property
    def support(self) -> list[int]:
        return [i for i, entry in enumerate([*self.W, *self.H]) if entry]

    @property
    def hessian(self) -> Matrix:
        return hessian_at(self.V, self.W, self.H)

    def response(self) -> Matrix:
        """q₀: the entry u rises by 1, and the positive entries keep their derivatives at 0."""
        S, hessian = self.support, self.hessian
        solution, free = hessian[S, S].gauss_jordan_solve(-hessian[S, [self.u]])
        q = dict(zip(S, solution.subs(dict.fromkeys(free, 0)), strict=True)) | {self.u: 1}
        return Matrix([q.get(i, 0) for i in range(hessian.rows)])


SADDLE = Saddle(
    V=Matrix([[1, 9, 13, 1, 6], [13, 1, 2, 9, 8], [3, 3, 9, 7, 26]]),
    W=Matrix([[1, 0], [0, 1], [1, 1]]),
    H=Matrix([[0, 6, 11, 0, 10], [8, 0, 0, 8, 12]]),
    dW=Matrix([[-54, 0], [0, 60], [0, 0]]),
    dH=Matrix([[0, 81, 243, 88, 824], [-90, 0, 0, -254, -892]]),
    u=13,  # H₂₃
    v=9,  # H₁₄
)


def _first_order(s: Saddle) -> dict[str, bool | None]:
    dW, dH = gradient_at(s.V, s.W, s.H)
    flat = [i for i, g in enumerate([*dW, *dH]) if g == 0 and i not in s.support]
    return {
        "V is positive": min(s.V) > 0,
        f"(F1) first-order, with F = {objective_at(s.V, s.W, s.H)}": classify(
            s.V, s.W, s.H
        ).stationary,
        "only the zero entries u and v have derivative 0": flat == sorted((s.u, s.v)),
    }


def _attracts(s: Saddle) -> dict[str, bool | None]:
    S, hessian = s.support, s.hessian
    rank = hessian[S, S].rank()
    pull = hessian * s.response()
    a, b = pull[s.u], pull[s.v]
    return {
        "(F2) semidefinite on the support": nonnegative_on_cone(hessian, S, []).holds,
        f"of rank {rank}, so flat only along the scalings": rank == len(S) - s.W.cols,
        f"(F3) b₀ = {b} > 2a₀ = 2·{a} > 0": b > 2 * a > 0 and not any(pull[i] for i in S),
    }


def _is_no_minimum(s: Saddle) -> dict[str, bool | None]:
    t = sympy.Symbol("t")
    along = objective_at(s.V, s.W + t * s.dW, s.H + t * s.dH)
    slope, bend = along.coeff(t, 1), along.coeff(t, 2)
    point = Point.of(s.V, s.W, s.H)
    allowed = point.allows(Point.of(s.V, s.dW, s.dH).x)
    return {
        f"(F4) F changes by {bend}t² + O(t³) in the critical cone": allowed and slope == 0 > bend
    }


def _reaches_every_simplex(s: Saddle) -> dict[str, bool | None]:
    (n, m), r = s.V.shape, s.W.cols
    # Fourth powers of the threshold, and of the least sum of (tW, H/t).
    threshold, least = (
        16 * r**4 * n * m * sum(entry**2 for entry in s.V),
        16 * (sum(s.W) * sum(s.H)) ** 2,
    )
    ratios = {Rational(sum(s.H[k, :]), sum(s.W[:, k])) for k in range(r)}
    return {
        "(F5) (tW, H/t) reaches every C above the threshold": least < threshold,
        "no t balances all its components": len(ratios) > 1,
    }


def hypotheses(saddle: Saddle) -> Finding:
    """(F1) to (F5). The later facts mean nothing without the first."""
    facts = _first_order(saddle)
    if all(facts.values()):
        facts |= _attracts(saddle) | _is_no_minimum(saddle) | _reaches_every_simplex(saddle)
    return all_of(facts)


HYPOTHESES = Check(
    "a 3×5 saddle at rank 2 meets the hypotheses of the trapping region, for every ε ≤ ½",
    "this instance",
    lambda: hypotheses(SADDLE),
)
