"""The scalar steps of the product bound, Lemmas 1, 2 and 4, and Theorem 2.

The rank r and N = √(nm) are real unknowns, so each step covers all shapes. The rest stand for:

    v, p, q    ‖V‖, ‖WH‖ and ‖WᵏH_k‖        w, h    the sums of Wᵏ and of H_k
    x, g       one entry and its derivative    c       the multiplier of the sum

Where a hypothesis is Cauchy–Schwarz or another fact about matrices, a comment says so.
"""

from z3 import And, If, Implies, Reals

from nmfsym.proofs.scalar import Formula, implication

r, N, C, v, p, q, w, h, x, g, c, t = Reals("r N C v p q w h x g c t")
V_dot_P, V_dot_Pk, P_dot_Pk, curvature = Reals("V_dot_P V_dot_Pk P_dot_Pk curvature")
total, root, s, tau, sign, d = Reals("total root s tau sign d")

ABOVE_THRESHOLD = And(r >= 1, N >= 1, v >= 0, C > 0, 4 * r * r * N * v < C * C)
SPREAD = w * h <= N * q  # Cauchy–Schwarz on the nm entries of WᵏH_k


def first_order(x: Formula, g: Formula, c: Formula) -> Formula:
    return And(x >= 0, g >= c, Implies(x > 0, g == c))


def in_cone(s: Formula, x: Formula, g: Formula) -> Formula:
    return And(Implies(g > 0, s == 0), Implies(x == 0, s >= 0))


COMPLEMENTARITY = implication(
    "at a first-order point, x ∂F/∂x = c x for each entry",
    first_order(x, g, c),
    then=x * g == c * x,
)
BALANCED = implication(
    "c Σ Wᵏ = c Σ H_k and c ≠ 0 give balance", c * w == c * h, c != 0, then=w == h
)
PRODUCT_BOUND = implication(
    "‖WH‖² = ⟨V, WH⟩ gives ‖WH‖ ≤ ‖V‖",
    v >= 0,
    2 * p * p - 2 * V_dot_P == 0,
    V_dot_P <= v * p,  # Cauchy–Schwarz
    then=p <= v,
)

RESCALING = implication(
    "rescaling a component keeps each entry first-order",
    first_order(x, g, 0),
    t > 0,
    then=first_order(t * x, g / t, 0),
)
LIGHT_COMPONENT = implication(
    "a balanced component of a first-order point has a sum below C/r",
    ABOVE_THRESHOLD,
    w == h,
    SPREAD,
    q <= p,  # 0 ≤ WᵏH_k ≤ WH
    p <= v,  # the product bound
    then=r * (w + h) < C,
)
LIFT = implication(
    "t = (C + √(C² − σ²))/σ stretches a balanced sum 0 < σ < C to C",
    total > 0,
    total < C,
    root * root == C * C - total * total,
    t * total == C + root,
    then=[t > 0, t * total / 2 + total / 2 / t == C],
)

OVERSHOOT = implication(
    "a balanced component with a sum of at least C/r has ‖WᵏH_k‖ > ‖V‖",
    ABOVE_THRESHOLD,
    w == h,
    r * (w + h) >= C,
    SPREAD,
    then=q > v,
)
NEGATIVE_CURVATURE = implication(
    "‖WᵏH_k‖ > ‖V‖ makes the curvature along s̃_k negative",
    v >= 0,
    q > v,
    curvature == 4 * (V_dot_Pk - P_dot_Pk),
    V_dot_Pk <= v * q,  # Cauchy–Schwarz
    P_dot_Pk >= q * q,  # 0 ≤ WᵏH_k ≤ WH
    then=curvature < 0,
)
POSITIVE_MULTIPLIER = implication(
    "so a multiplier that is not 0 is positive",
    w + h > 0,
    curvature == -c * (w + h),
    curvature < 0,
    then=c > 0,
)

BOUNDED_PRODUCT = implication(
    "F ≤ ‖V‖² gives ‖WH‖ ≤ 2‖V‖",
    v >= 0,
    v * v - 2 * V_dot_P + p * p <= v * v,
    V_dot_P <= v * p,  # Cauchy–Schwarz
    then=p <= 2 * v,
)
UNBALANCED = implication(
    "with c = 0, the heaviest component is not balanced",
    ABOVE_THRESHOLD,
    r * (w + h) >= C,
    SPREAD,
    q <= p,  # 0 ≤ WᵏH_k ≤ WH
    p <= v,  # the product bound
    then=w != h,
)
ZERO_SUM = implication(
    "τ = −Σŝ/d_k gives ŝ + τs̃ the sum 0", d != 0, tau == -total / d, then=total + tau * d == 0
)
# One entry of s̃ is sign·x with sign ±1 or 0, and by Lemma 3 the same entry of ∇²F s̃ is −sign·g.
CARRIED = implication(
    "for any τ, ŝ + τs̃ stays in the cone, and no entry adds to its curvature",
    first_order(x, g, 0),
    in_cone(s, x, g),
    then=[
        in_cone(s + tau * sign * x, x, g),
        If(x == 0, s + tau * sign * x == s, True),
        (2 * tau * s + tau * tau * sign * x) * (-sign * g) == 0,
    ],
)
