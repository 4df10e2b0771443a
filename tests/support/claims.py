"""Stationary points built on purpose, and an oracle for F that shares nothing with `nmfsym`.

Given W and H, the first-order conditions are linear in the residual R = WH − V. So we choose the
factors, solve for R, and take V from it.
"""

import math
from dataclasses import dataclass
from random import Random

from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from sympy import Matrix, Rational, eye, ones, zeros
from sympy.polys.matrices import DomainMatrix

from nmfref.testing import points, simplex_points
from nmfsym.proofs.point import ExactPoint

FIXED_SEEDS = (*range(9), 16, 31, 12)
POINTS, SIMPLEX_POINTS = points(exact=True), simplex_points(exact=True, max_size=3)


def reached(test, strategy=POINTS):
    """Run test(case, random) on drawn points, and gather the labels of the cases that it yields.

    Hypothesis draws the point and each answer of `random`, so a failure shrinks in both. What it
    draws changes with its version, so a few fixed points come first, to reach the rare cases.
    """
    seen = set()

    @settings(phases=[Phase.explicit, Phase.generate, Phase.shrink])
    @given(strategy, st.randoms(use_true_random=False))
    def run(point, random):
        seen.update(test(Factorization(*map(Matrix, point)), random))

    for random in map(Random, FIXED_SEEDS):
        run = example(_fixed_point(random, strategy is SIMPLEX_POINTS), random)(run)
    run()
    return seen


def _fixed_point(random, on_simplex):
    n, m, r = random.randint(2, 3), random.randint(3, 4), random.choice([1, 2, 2, 2, 3])
    V, W, H = (integers(random, *shape) for shape in ((n, m), (n, r), (r, m)))
    if not on_simplex:
        return V, W, H
    total = sum(W) + sum(H)
    return V / Factorization(V, W, H).safe_C(random) ** 2, W / total, H / total


@dataclass
class Factorization:
    V: Matrix
    W: Matrix
    H: Matrix

    @property
    def x(self):
        return [*self.W, *self.H]

    @property
    def gradient(self):
        R = self.W * self.H - self.V
        return [*(2 * R * self.H.T), *(2 * self.W.T * R)]

    def point(self, C=None):
        return ExactPoint.of(self.V, self.W, self.H, C)

    def F(self, t=0, direction=None):
        W, H = self.W, self.H
        if direction is not None:
            W, H = W + t * direction[0], H + t * direction[1]
        return sum(entry**2 for entry in self.V - W * H)

    def slope(self, direction):
        """F is a quartic along a line, so five-point differences are exact."""
        a, b, c, d = (self.F(t, direction) for t in (-2, -1, 1, 2))
        return (a - 8 * b + 8 * c - d) / 12

    def curvature(self, direction):
        a, b, c, d = (self.F(t, direction) for t in (-2, -1, 1, 2))
        return (16 * (b + c) - a - d - 30 * self.F()) / 12

    def is_above_threshold(self, C):
        (n, m), r = self.V.shape, self.W.cols
        return 16 * r**4 * n * m * sum(entry**2 for entry in self.V) < C**4

    def safe_C(self, random):
        """A whole number just above the threshold, or a little further."""
        (n, m), r = self.V.shape, self.W.cols
        C = math.isqrt(math.isqrt(int(16 * r**4 * n * m * sum(entry**2 for entry in self.V)))) + 1
        return C + random.choice([0, 0, 5])

    def labels(self, c=0):
        flat = [g == c for x, g in zip(self.x, self.gradient, strict=True) if x == 0]
        dead = [(self.W[:, k] * self.H[k, :]).is_zero_matrix for k in range(self.W.cols)]
        kinds = {
            "degenerate": any(flat),
            "strict zero": not all(flat),
            "dead component": any(dead),
            "inexact": self.F() > 0,
        }
        return [name for name, present in kinds.items() if present]


def integers(random, rows, columns, choices=(0, 0, 1, 2, 3)):
    return Matrix(rows, columns, lambda i, j: random.choice(choices))


def gradient_map(W, H):
    """The matrix that takes R, row by row, to half the gradient."""
    n, m = W.rows, H.cols
    units = (eye(n * m)[:, i].reshape(n, m) for i in range(n * m))
    return Matrix([[*(R * H.T), *(W.T * R)] for R in units]).T


def null_space(A):
    return DomainMatrix.from_Matrix(A).to_field().nullspace().to_Matrix()


def first_order_case(drawn, random):
    """A first-order point of NMF, from the drawn factors. Each inequality that a choice of the
    residual breaks is made an equation.
    """
    (n, m), W, H = drawn.V.shape, drawn.W.copy(), drawn.H.copy()
    kind = random.choice(["as drawn", "dead component", "crossed zeros", "crossed zeros"])
    if kind == "dead component":
        W[:, 0] = zeros(n, 1)
    elif kind == "crossed zeros" and min(n, m, W.cols) > 1:  # they leave room for a residual
        W, H = W[:, :2] + ones(n, 2), H[:2, :] + ones(2, m)
        W[0, 1] = W[1, 0] = H[0, 0] = H[1, 1] = 0
    product = list(W * H)
    empty = [-eye(n * m)[i, :] for i, entry in enumerate(product) if entry == 0]
    rules = Matrix.vstack(gradient_map(W, H), *empty)  # each must be at least 0
    tight = [i for i, entry in enumerate([*W, *H]) if entry]
    while True:
        basis = null_space(rules[tight, :].col_join(zeros(1, n * m)))
        R = (integers(random, 1, basis.rows, (-2, -1, 1, 2)) * basis).T
        broken = [i for i, value in enumerate(rules * R) if value < 0]
        if not broken:
            break
        tight.append(random.choice(broken))
    most = min((p / e for p, e in zip(product, R, strict=True) if e > 0), default=1)
    return Factorization(W * H - most * R.reshape(n, m), W, H)


def stretched(case, random):
    """The same product, with its sum above the threshold. None if the point is the origin."""
    if not any(case.x):
        return None
    t = (
        Rational(2)
        if any(case.W) and (random.random() < 0.5 or not any(case.H))
        else Rational(1, 2)
    )
    while not case.is_above_threshold(sum(case.x)):
        case = Factorization(case.V, case.W * t, case.H / t)
    return case


def multiplier_case(drawn, random):
    """A first-order point of S-NMF with c > 0: sums of 1 throughout, and a constant residual.

    A nearly constant product makes V small, which puts C = 2r above the threshold.
    """
    r = min(drawn.W.cols, drawn.W.rows, 2)
    n, m = drawn.W.rows // r * r, drawn.H.cols
    W, H = (A.applyfunc(lambda x: 20 + min(x, 2)) for A in (drawn.W[:n, :r], drawn.H[:r, :]))
    if random.random() < 0.5:
        W = Matrix(n, r, lambda i, k: W[i, k] * int(i % r == k))
    W = Matrix(n, r, lambda i, k: W[i, k] / sum(W[:, k]))
    H = Matrix(r, m, lambda k, j: H[k, j] / sum(H[k, :]))
    return Factorization(
        W * H - min(W * H) * Rational(random.randint(19, 20), 20) * ones(n, m), W, H
    )
