"""The identities behind the paper's lemmas, for symbolic n, m and r.

No rule of matrix calculus is assumed: a derivative is a coefficient in the expansion of F. An
index is a unit vector, so that X_ik is iᵀXk, and δ_kℓ is kᵀℓ.
"""

from collections.abc import Callable

import sympy
from sympy import Expr

from nmfsym.any_shape.matrices import COLUMNS, RANK, ROWS, AnyMatrix, inner
from nmfsym.proofs.check import CheckAnswer, ProofCheck, all_of

n, m, r, named = ROWS, COLUMNS, RANK, AnyMatrix.named
V, W, H = named("V", n, m), named("W", n, r), named("H", r, m)
A, B = named("A", n, r), named("B", r, m)  # any direction
i, i2, ones_n = (named(name, n, 1) for name in ("i", "i′", "1n"))
j, j2, ones_m = (named(name, m, 1) for name in ("j", "j′", "1m"))
k, l = named("k", r, 1), named("ℓ", r, 1)
C, epsilon = sympy.symbols("C ε")

R = W * H - V
Wk, Hk = W * k * k.T, k * k.T * H  # component k, with zeros in place of the others
NO_W, NO_H = 0 * W, 0 * H
SCALING = (Wk, -Hk)


def objective(V: AnyMatrix, W: AnyMatrix, H: AnyMatrix) -> Expr:
    return inner(V - W * H, V - W * H)


def derivative(*directions: tuple[AnyMatrix, AnyMatrix]) -> Expr:
    """The derivative of F along each direction in turn."""
    times = sympy.symbols(f"t:{len(directions)}")
    moved_W, moved_H = W, H
    for t, (dW, dH) in zip(times, directions, strict=True):
        moved_W, moved_H = moved_W + t * dW, moved_H + t * dH
    expansion = sympy.Poly(objective(V, moved_W, moved_H), *times)
    return expansion.coeff_monomial(sympy.Mul(*times))


def entry(row: AnyMatrix, X: AnyMatrix, column: AnyMatrix) -> Expr:
    return inner(row, X * column)


def equal(left: Expr, right: Expr) -> bool:
    """Whether the two are equal for all shapes, given that k is a unit vector."""
    return sympy.expand((left - right).subs(inner(k, k), 1)) == 0


def identity(name: str, left: Callable[[], Expr], right: Expr, wrong: Expr) -> ProofCheck:
    """left = right. A normal form that also accepted `wrong` would prove nothing."""

    def run() -> CheckAnswer:
        derived = left()
        return all_of(
            {
                "the sides have one normal form for symbolic n, m, r": equal(derived, right),
                "a wrong variant is rejected": not equal(derived, wrong),
            }
        )

    return ProofCheck(name, "all shapes", run)


GRADIENT_W = identity(
    "∂F/∂W_ik = −2 Σ_j (V − WH)_ij H_kj",
    lambda: derivative((i * k.T, NO_H)),
    -2 * entry(i, (V - W * H) * H.T, k),
    wrong=-entry(i, (V - W * H) * H.T, k),
)
GRADIENT_H = identity(
    "∂F/∂H_kj = −2 Σ_i (V − WH)_ij W_ik",
    lambda: derivative((NO_W, k * j.T)),
    -2 * entry(k, W.T * (V - W * H), j),
    wrong=-entry(k, W.T * (V - W * H), j),
)
HESSIAN_WW = identity(
    "∂²F/∂W_ik∂W_i′ℓ = 2 δ_ii′ Σ_j H_kj H_ℓj",
    lambda: derivative((i * k.T, NO_H), (i2 * l.T, NO_H)),
    2 * inner(i, i2) * entry(k, H * H.T, l),
    wrong=2 * entry(k, H * H.T, l),
)
HESSIAN_HH = identity(
    "∂²F/∂H_kj∂H_ℓj′ = 2 δ_jj′ Σ_i W_ik W_iℓ",
    lambda: derivative((NO_W, k * j.T), (NO_W, l * j2.T)),
    2 * inner(j, j2) * entry(k, W.T * W, l),
    wrong=2 * entry(k, W.T * W, l),
)
HESSIAN_WH = identity(
    "∂²F/∂W_ik∂H_ℓj = 2 W_iℓ H_kj + 2 δ_kℓ (WH − V)_ij",
    lambda: derivative((i * k.T, NO_H), (NO_W, l * j.T)),
    2 * entry(i, W, l) * entry(k, H, j) + 2 * inner(k, l) * entry(i, R, j),
    wrong=2 * entry(i, W, l) * entry(k, H, j),  # the last printed line, read for ℓ = k too
)
_LEMMA_3 = -inner(2 * R * H.T * k, A * k) + inner(k.T * 2 * W.T * R, k.T * B)
LEMMA_3 = identity(
    "∇²F s̃_k = (−∂F/∂Wᵏ, ∂F/∂H_k), and 0 elsewhere",
    lambda: derivative(SCALING, (A, B)),
    _LEMMA_3,
    wrong=-_LEMMA_3,
)
COLUMN_WEIGHTED_SUM = identity(
    "Σ_i W_ik ∂F/∂W_ik = 2⟨WH − V, WᵏH_k⟩",
    lambda: derivative((Wk, NO_H)),
    2 * inner(R, Wk * H),
    wrong=2 * inner(R, W * H),
)
ROW_WEIGHTED_SUM = identity(
    "Σ_j H_kj ∂F/∂H_kj = 2⟨WH − V, WᵏH_k⟩",
    lambda: derivative((NO_W, Hk)),
    2 * inner(R, Wk * H),
    wrong=2 * inner(Wk * H - V, Wk * H),
)
PRODUCT = identity(
    "⟨W, ∂F/∂W⟩ = 2‖WH‖² − 2⟨V, WH⟩",
    lambda: derivative((W, NO_H)),
    2 * inner(W * H, W * H) - 2 * inner(V, W * H),
    wrong=2 * inner(W * H, W * H) - 2 * inner(V, V),
)
CURVATURE = identity(
    "the curvature along s̃_k is 4⟨V − WH, WᵏH_k⟩",
    lambda: derivative(SCALING, SCALING),
    4 * inner(V - W * H, Wk * H),
    wrong=2 * inner(V - W * H, Wk * H),  # as printed
)
CURVATURE_BY_GRADIENT = identity(
    "the curvature along s̃_k is −⟨Wᵏ, ∂F/∂Wᵏ⟩ − ⟨H_k, ∂F/∂H_k⟩",
    lambda: derivative(SCALING, SCALING),
    -inner(Wk, 2 * R * H.T) - inner(Hk, 2 * W.T * R),
    wrong=-inner(Wk, 2 * R * H.T) + inner(Hk, 2 * W.T * R),
)
MEAN = identity(
    "⟨x, ∇F⟩ = 4⟨WH − V, WH⟩",
    lambda: derivative((W, H)),
    4 * inner(R, W * H),
    wrong=2 * inner(R, W * H),
)
UNITS = identity(
    "F with C²U at Cx is C⁴ times F with U at x",
    lambda: objective(C**2 * V, C * W, C * H),
    C**4 * objective(V, W, H),
    wrong=C**2 * objective(V, W, H),
)
_COLUMN_SUM, _ROW_SUM = entry(ones_n, W, k), entry(k, H, ones_m)
INVARIANT = identity(
    "Z times the new d_k is d_k",
    lambda: (
        (_COLUMN_SUM - epsilon * derivative((Wk, NO_H)))
        - (_ROW_SUM - epsilon * derivative((NO_W, Hk)))
    ),
    _COLUMN_SUM - _ROW_SUM,
    wrong=_COLUMN_SUM - _ROW_SUM - 4 * epsilon * inner(R, Wk * H),  # the two weighted sums added up
)
