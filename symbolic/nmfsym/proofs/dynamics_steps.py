"""The scalar steps of the safe step size and of Theorem A.

The names are those of the written proofs. Where a hypothesis is a fact about matrices or sums,
a comment says so.
"""

from z3 import Abs, And, Q, Reals

from nmfsym.proofs.reduction_steps import ABOVE_THRESHOLD, C, first_order, v
from nmfsym.proofs.scalar import implication

x, g, mean, epsilon, eta, Z, G, M = Reals("x g mean epsilon eta Z G M")
a, b, P, U, R, norm, U_dot_P = Reals("a b P U R norm U_dot_P")
variance, length, change, root = Reals("variance length change root")

SUMS = And(a >= 0, b >= 0, a + b == 1)  # of W and of H
SAFE = And(epsilon > 0, epsilon <= Q(1, 2))

FIXED = implication(
    "an entry of a first-order point does not move, whatever ε is",
    first_order(x, g, mean),
    1 - epsilon * mean == Z,
    Z != 0,
    then=x * (1 - epsilon * g) / Z == x,
)

SMALL_TARGET = implication("above the threshold, ‖U‖ < ¼", ABOVE_THRESHOLD, then=4 * v < C * C)
SMALL_RESIDUAL = implication(
    "on the simplex, each entry of WH − U is at most ¼ in size",
    SUMS,
    And(P >= 0, a * b >= P),  # the entries of WH sum to at most ab
    And(U >= 0, Q(1, 4) >= U),
    then=Abs(P - U) <= Q(1, 4),
)
_gram, _cross = Reals("gram cross")
DERIVATIVE_BOUNDS = implication(
    "so first derivatives are at most ½ in size, and second derivatives at most 2",
    SUMS,
    Abs(R) <= Q(1, 4),
    Abs(g) <= 2 * Abs(R) * b,  # with R the largest entry of WH − U; for H, exchange a and b
    And(_gram >= 0, _gram <= b * b),  # Σ_j H_kj H_ℓj
    And(_cross >= 0, _cross <= a * b),  # W_iℓ H_kj
    then=[Abs(g) <= Q(1, 2), 2 * _gram <= 2, 2 * _cross + 2 * Abs(R) <= 2],
)
EFFECTIVE_STEP = implication(
    "ε ≤ ½ keeps every factor positive, and gives 0 < η ≤ 4/7",
    SAFE,
    SUMS,
    And(norm >= 0, norm <= a * b),  # ‖WH‖ is at most the sum of its entries
    U_dot_P >= 0,
    Abs(g) <= Q(1, 2),
    eta * (1 - epsilon * 4 * (norm * norm - U_dot_P)) == epsilon,
    then=[1 - epsilon * g >= Q(3, 4), eta > 0, eta <= Q(4, 7)],
)
SAFE_DESCENT = implication(
    "then F falls by at least η(1 − η) Var, which is positive off the fixed points",
    And(eta > 0, eta <= Q(4, 7)),
    variance > 0,
    length * length <= eta * eta * variance,  # Cauchy–Schwarz
    change <= -eta * variance + length * length,  # Taylor
    then=[change <= -eta * (1 - eta) * variance, change < 0],
)

SMALL_STEP = And(epsilon > 0, G >= 0, M >= 0, epsilon * (G + M / 2) < 1)
GENERAL_STEP = implication(
    "ε(G + M/2) < 1 keeps every factor positive, and gives ηM/2 < 1",
    SMALL_STEP,
    Abs(g) <= G,
    Abs(mean) <= G,
    eta * (1 - epsilon * mean) == epsilon,
    then=[1 - epsilon * g > 0, eta > 0, eta * M / 2 < 1],
)
GENERAL_DESCENT = implication(
    "then f falls by at least (1 − ηM/2) η Var",
    And(eta > 0, M >= 0, eta * M / 2 < 1),
    variance > 0,
    length * length <= eta * eta * variance,  # Cauchy–Schwarz
    change <= -eta * variance + M / 2 * length * length,  # Taylor
    then=[change <= -(1 - eta * M / 2) * eta * variance, change < 0],
)
SQUARE_ROOT = implication(
    "|√(1 + a) − 1| ≤ |a|, which bounds a step in √x",
    root >= 0,
    root * root == 1 + a,
    then=Abs(root - 1) <= Abs(a),
)
THEOREM_A_APPLIES = implication(
    "G = ½, M = 2 and ε ≤ ½ meet the hypothesis of Theorem A",
    SAFE,
    Q(1, 2) == G,
    M == 2,
    then=SMALL_STEP,
)
REPELS = implication(
    "0 < c ≤ ½ makes the factor 1/Z of each imbalance exceed 1",
    SAFE,
    And(mean > 0, mean <= Q(1, 2)),
    then=1 / (1 - epsilon * mean) > 1,
)
