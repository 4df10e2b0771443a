"""The scalar steps of our own guarantees: the slack method, the two step rules, and momentum.

The names are those of the written proofs. Where a hypothesis is a fact about matrices or sums,
a comment says so.
"""

from z3 import Abs, And, Q, Reals

from nmfsym.proofs.scalar import Formula, implication

a, b, P, U, R, g, gram, cross = Reals("a b P U R g gram cross")
norm, target, U_dot_P, mean, d, s, Z = Reals("norm target U_dot_P mean d s Z")
eta, limit, stop, variance, t, c2, c3, c4 = Reals("eta limit stop variance t c2 c3 c4")
fall, at_a_half, at_the_stop = Reals("fall at_a_half at_the_stop")

# `norm` is ‖WH‖ and `target` is ‖U‖. The inequality is Cauchy–Schwarz.
MEAN = And(mean == 4 * (norm * norm - U_dot_P), U_dot_P <= target * norm)

BOUNDS_WITH_SLACK = implication(
    "with a sum of at most 1, first derivatives are still at most ½, and second ones at most 2",
    And(a >= 0, b >= 0, a + b <= 1),  # the sums of W and of H
    And(P >= 0, a * b >= P, U >= 0, Q(1, 4) >= U, R == P - U),  # one entry of each
    Abs(g) <= 2 * Abs(R) * b,  # with R the largest entry of WH − U; for H, exchange a and b
    And(gram >= 0, gram <= b * b),  # Σ_j H_kj H_ℓj
    And(cross >= 0, cross <= a * b),  # W_iℓ H_kj
    then=[Abs(g) <= Q(1, 2), 2 * gram <= 2, 2 * cross + 2 * Abs(R) <= 2],
)
IN_PROPORTION = implication(
    "a step keeps the ratio of each imbalance to the slack",
    Z > 0,
    s > 0,
    then=[s / Z > 0, (d / Z) / (s / Z) == d / s],
)
SLACK_REMAINS = implication(
    "‖WH‖ > ‖U‖ makes ḡ positive, so a first-order limit cannot be balanced with no slack",
    MEAN,
    And(target >= 0, norm > target),
    then=mean > 0,
)

SLOPES = implication(
    "ḡ ≥ −1/16, so no slope g − ḡ exceeds 9/16",
    MEAN,
    And(target >= 0, target <= Q(1, 4)),
    g <= Q(1, 2),
    then=[mean >= -Q(1, 16), g - mean <= Q(9, 16)],
)
ROOM = implication(
    "so η = 16/9 is within the damped step's limit, and 8/9 within the search's",
    And(mean >= -Q(1, 16), mean <= Q(1, 4)),
    g - mean <= Q(9, 16),
    then=[
        And(eta * (g - mean) <= reach, -eta * mean <= reach, eta * mean <= 1024)
        for eta, reach in ((Q(16, 9), 1), (Q(8, 9), Q(1, 2)))
    ],
)
LONG_ENOUGH = implication(
    "p(η) ≥ (1 − 2η) Var puts the first root at ½ or beyond, and the target above 3/8",
    variance > 0,
    (1 - 2 * stop) * variance <= 0,  # Taylor and Cauchy–Schwarz, where p is 0
    eta >= Q(4, 5) * stop * Q(127, 128),  # rounded down to 8 bits
    then=[stop >= Q(1, 2), eta > Q(3, 8)],
)
POSITIVE_FACTORS = implication(
    "a damped step, and a rounded searched one, leave every factor at least 1/5",
    And(eta > 0, limit > 0),
    limit * (g - mean) <= t,  # t is the reach; g = 0 gives the factor 1/Z
    And(t > 0, eta * t <= Q(4, 5) * limit),  # 4/5 of a reach of 1, or 257/256 of a reach of ½
    then=1 - eta * (g - mean) >= Q(1, 5),
)


def _fall(t: Formula) -> Formula:
    """Any quartic with the slope 1 at 0: the fall of f at tη, over η Var."""
    return t + c2 * t**2 + c3 * t**3 + c4 * t**4


def _rate(t: Formula) -> Formula:
    return 1 + 2 * c2 * t + 3 * c3 * t**2 + 4 * c4 * t**3


SIMPSON = implication(
    "a quartic that is still falling at η/2 and η has fallen by at least η Var/6",
    _rate(Q(1, 2)) >= 0,
    _rate(Q(1, 1)) >= 0,
    then=_fall(Q(1, 1)) >= Q(1, 6),
)
ROUNDED_UP = implication(
    "rounding the stop up to 8 bits keeps 0.999 of the fall",
    And(*(_rate(Q(j, 3)) >= 0 for j in (1, 2, 3))),
    And(t >= 1, t <= Q(257, 256)),
    then=_fall(t) >= Q(999, 1000) * _fall(Q(1, 1)),
)
SEARCH_DESCENT = implication(
    "so a searched step lowers f by 0.249 Var, which is at least 10⁻³¹ η Var",
    variance >= 0,
    at_a_half >= (Q(1, 2) - Q(1, 2) * Q(1, 2)) * variance,  # the integral of (1 − 2η) Var
    at_the_stop >= at_a_half,
    fall >= Q(999, 1000) * at_the_stop,
    eta <= 2 * 10**30,
    then=[fall >= Q(249, 1000) * variance, 10**31 * fall >= eta * variance],
)
IMBALANCE_GROWS = implication(
    "near a limit with c > 0, a step of any length makes an imbalance grow",
    eta > 0,
    mean > 0,
    d != 0,
    then=Abs((1 + eta * mean) * d) > Abs(d),
)

u, N, D = Reals("u N D")

FOURTH_POWERS = implication(
    "the square of a product of two factors is at most the mean of their fourth powers",
    then=2 * (a * b) ** 2 <= a**4 + b**4,
)
RECIPROCALS = implication(
    "a product of two positive factors is at least 3 less their reciprocals",
    a > 0,
    b > 0,
    then=a * b >= 3 - 1 / a - 1 / b,
)
SAFE_FACTOR = implication(
    "a factor between 1 and (N/D)^¼ makes its entry's term at most −D(u − 1)²(3u² + 2u + 1)/2",
    u > 0,
    (u - 1) * (N - D * u**4) >= 0,
    then=D * (u**4 - 1) - 4 * N * (1 - 1 / u) <= -D * (u - 1) ** 2 * (3 * u * u + 2 * u + 1),
)
