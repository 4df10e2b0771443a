"""The saddle that attracts an open set of starts: the facts (F1) to (F5), and the scalar steps.

The names are those of proofs_notes/main-theorem-trap.md. Coq checks the whole proof, in
formal/Trap/. These checks need no Coq, and derive the numbers that Coq is handed.
"""

from dataclasses import dataclass

import sympy
from sympy import Matrix, diag
from z3 import And, Or, Reals

from nmfsym.copositivity import nonnegative_on_cone
from nmfsym.derivatives import gradient, hessian, objective
from nmfsym.exact_step import threshold
from nmfsym.proofs.check import CheckAnswer, ProofCheck, all_of
from nmfsym.proofs.point import ExactPoint
from nmfsym.proofs.scalar import implication


@dataclass(frozen=True)
class Saddle:
    """A point and a direction of negative curvature.

    `u` is the place in x of the slow entry, which lies in H. `tau` is the scaling from which the
    factor of that entry's component is lowered until the entries sum to C.
    """

    V: Matrix
    W: Matrix
    H: Matrix
    dW: Matrix
    dH: Matrix
    u: int
    tau: tuple[int | sympy.Rational, ...]

    @property
    def x(self) -> list[sympy.Expr]:
        return [*self.W, *self.H]

    @property
    def support(self) -> list[int]:
        return [i for i, entry in enumerate(self.x) if entry]

    @property
    def other_zeros(self) -> list[int]:
        return [i for i, entry in enumerate(self.x) if not entry and i != self.u]

    @property
    def hessian(self) -> Matrix:
        return hessian(self.V, self.W, self.H)

    def response(self) -> Matrix:
        """q: the entry u rises by 1, and the positive entries keep their derivatives at 0."""
        S, Q = self.support, self.hessian
        solution, free = Q[S, S].gauss_jordan_solve(-Q[S, [self.u]])
        q = dict(zip(S, solution.subs(dict.fromkeys(free, 0)), strict=True)) | {self.u: 1}
        return Matrix([q.get(i, 0) for i in range(Q.rows)])


SADDLE = Saddle(
    V=Matrix([[1, 2, 8], [13, 1, 3], [11, 12, 2]]),
    W=Matrix([[1, 0], [0, 1], [1, 1]]),
    H=Matrix([[0, 5, 5], [12, 4, 0]]),
    dW=Matrix([[0, 0], [0, 0], [13, -4]]),
    dH=Matrix([[3, 14, -54], [24, -38, 0]]),
    u=11,  # H₂₃
    tau=(3, 1),
)


def _is_flat(s: Saddle) -> dict[str, bool | None]:
    dW, dH = gradient(s.V, s.W, s.H)
    return {
        "V is positive": min(s.V) > 0,
        f"(F1) the gradient is 0, with F = {objective(s.V, s.W, s.H)}": min(s.x) >= 0
        and not any([*dW, *dH]),
        "u is a zero entry of H": s.u >= len(s.W) and s.x[s.u] == 0,
    }


def _attracts(s: Saddle) -> dict[str, bool | None]:
    S, Q = s.support, s.hessian
    rank = Q[S, S].rank()
    gradient_change = Q * s.response()
    # A scaling divides each derivative by what it multiplies the entry by.
    weight = [*s.tau * s.W.rows, *(sympy.S.One / t for t in s.tau for _ in range(s.H.cols))]
    a, b = (
        gradient_change[s.u] / weight[s.u],
        [gradient_change[i] / weight[i] for i in s.other_zeros],
    )
    return {
        "(F2) semidefinite on the support": nonnegative_on_cone(Q, S, []).holds,
        f"of rank {rank}, so flat only along the scalings": rank == len(S) - s.W.cols,
        f"(F3) at τ = {s.tau}, the other zeros decay at {b}, faster than {a} > 0": min(b) > a > 0,
    }


def _is_no_minimum(s: Saddle) -> dict[str, bool | None]:
    t = sympy.Symbol("t")
    along = objective(s.V, s.W + t * s.dW, s.H + t * s.dH)
    slope, second_order_term = along.coeff(t, 1), along.coeff(t, 2)
    point = ExactPoint.of(s.V, s.W, s.H)
    allowed = point.allows(ExactPoint.of(s.V, s.dW, s.dH).x)
    return {
        f"(F4) F changes by {second_order_term}t² + O(t³) in the critical cone": allowed
        and slope == 0 > second_order_term
    }


def _reaches_every_simplex(s: Saddle) -> dict[str, bool | None]:
    m, r = s.V.cols, s.W.cols
    W, H = s.W * diag(*s.tau), diag(*s.tau).inv() * s.H
    total, slow = sum(W) + sum(H), (s.u - len(W)) // m
    return {
        f"(F5) there the entries sum to {total}, below the threshold": bool(
            total < threshold(s.V, r)
        ),
        "and a component other than u's is out of balance": any(
            sum(W[:, k]) != sum(H[k, :]) for k in range(r) if k != slow
        ),
    }


def hypotheses(saddle: Saddle) -> CheckAnswer:
    """(F1) to (F5). The later facts mean nothing without the first."""
    facts = _is_flat(saddle)
    if all(facts.values()):
        facts |= _attracts(saddle) | _is_no_minimum(saddle) | _reaches_every_simplex(saddle)
    return all_of(facts)


HYPOTHESES = ProofCheck(
    "a 3×3 saddle at rank 2 meets the hypotheses of the trapping region, for every ε ≤ ½",
    "this instance",
    lambda: hypotheses(SADDLE),
)

# A prime is written `new_`. `fall` is ε Var/4, and `growth` is u′/u.
u, v, delta, factor_u, factor_v = Reals("u v delta factor_u factor_v")
E, new_E, fall, gain, wall, growth = Reals("E new_E fall gain wall growth")
root, new_root, speed, rate, B = Reals("root new_root speed rate B")

OTHER_ZEROS_STAY_SMALL = implication(
    "an entry with a smaller update factor stays below δ times the slowest-decaying one",
    v > 0,
    v < delta * u,
    And(factor_v > 0, factor_v <= factor_u),
    then=v * factor_v < delta * u * factor_u,
)
OBJECTIVE_STAYS_LOW = implication(
    "the bound F − 57 < a u², where u is the slowest-decaying entry, survives a step",
    And(u > 0, wall * u * u > E),
    And(fall >= 0, new_E <= E - fall),
    Or(fall >= gain * u * u, (wall - gain) * u * u >= E),
    wall - gain < wall * growth * growth,
    then=new_E < wall * (u * growth) ** 2,
)
STEP_LENGTH_BOUND = implication(
    "in the trapping region, the fall in the fourth root of F − 57 bounds the length of a step",
    And(root >= new_root, new_root >= 0, speed > 0),
    rate * speed * speed <= root**4 - new_root**4,
    root**3 <= B * speed,
    then=rate * speed <= 4 * B * (root - new_root),
)
CHECKS = (HYPOTHESES, OTHER_ZEROS_STAY_SMALL, OBJECTIVE_STAYS_LOW, STEP_LENGTH_BOUND)
