"""Every claim of a certificate, held against Fractions and mpmath. No code of certify is used."""

import math
from fractions import Fraction

import numpy as np
from mpmath import MPContext

mp = MPContext()
mp.dps = 2_000  # terms of one objective can lie 1e1900 apart

exactly = np.frompyfunc(Fraction, 1, 1)


def matrix(values):
    return exactly(np.array(values, dtype=object))


def real(x):
    return mp.mpf(x.numerator) / x.denominator


class Oracle:
    """A pair is x = [W; Hᵀ] in Fractions."""

    def __init__(self, V, W, H, loss="frobenius", weights=None, fixed=None, **options):
        self.V, self.x, self.loss = matrix(V), self.pair(W, H), loss
        self.M = matrix(np.ones(self.V.shape, int) if weights is None else weights)
        self.n = len(self.V)
        self.is_fixed = self.by_row(fixed == "W", fixed == "H")
        self.l1, self.l2 = (
            self.by_row(*(Fraction(options.get(f"l{p}_{X}", 0)) * (fixed != X) for X in "WH"))
            for p in (1, 2)
        )

    @staticmethod
    def pair(W, H):
        return np.vstack([matrix(W), matrix(H).T])

    def by_row(self, of_W, of_H):
        return np.repeat([of_W, of_H], self.V.shape)[:, None]

    def fit(self, x):
        return x[: self.n] @ x[self.n :].T

    def cells(self, x):
        fit = self.fit(x)
        return [(at, m, self.V[at], fit[at]) for at, m in np.ndenumerate(self.M) if m]

    def is_feasible(self, x):
        finite = self.loss == "frobenius" or all(y or not v for _, _, v, y in self.cells(x))
        return bool(np.all(x >= 0)) and finite

    def value(self, x):
        rational, logarithms = np.sum(self.l1 * x + self.l2 * x * x), mp.zero
        for _, m, v, y in self.cells(x):
            if self.loss == "frobenius":
                rational += m * (v - y) ** 2
                continue
            rational += m * (y - v if self.loss == "kl" else v / y - 1)
            if v:
                logarithms += real(m * (v if self.loss == "kl" else -1)) * mp.log(real(v / y))
        return real(rational) + logarithms

    def size(self):
        s = {"frobenius": lambda t: t * t, "kl": lambda t: t / 2}.get(self.loss, lambda t: 0.5)
        cells = self.cells(self.x)
        sums = (sum(c[1] * Fraction(s(c[k])) for c in cells) for k in (2, 3))
        return real(max(sums))

    def _derivatives(self, x):
        """∂/∂y and ∂²/∂y² of each cell's term, each as the difference of two non-negative parts."""
        parts = np.full((4, *self.V.shape), Fraction(0))
        for at, m, v, y in self.cells(x):
            if self.loss == "frobenius":
                own = 2 * y, 2 * v, 2, 0
            elif self.loss == "kl":
                own = (1, v / y, v / y**2, 0) if v else (1, 0, 0, 0)
            else:
                own = 1 / y, v / y**2, 2 * v / y**3, 1 / y**2
            parts[:, at[0], at[1]] = [m * part for part in own]
        return parts

    def gradient_parts(self, x):
        W, Ht, (p, q, _, _) = x[: self.n], x[self.n :], self._derivatives(x)
        rising, falling = (np.vstack([R @ Ht, R.T @ W]) for R in (p, q))
        return rising + self.l1 + 2 * self.l2 * x, falling

    def is_stationary(self, x, error=0):
        """To within this share of the terms of each entry's gradient."""
        rising, falling = self.gradient_parts(x)
        gradient, slack = rising - falling, error * (rising + falling)
        return bool(np.all(self.is_fixed | (gradient >= -slack) & ((x == 0) | (gradient <= slack))))

    def curves_down(self, x, d, error):
        """Along d, by more than this share of the terms of the second derivative."""
        n, (p, q, s, t) = self.n, self._derivatives(x)

        def terms(d, first, second):
            move = d[:n] @ x[n:].T + x[:n] @ d[n:].T
            return np.sum(second * move**2 + 2 * first * self.fit(d)) + 2 * np.sum(self.l2 * d * d)

        return terms(d, p - q, s - t) < -error * terms(abs(d), p + q, s + t)

    def dual_value(self, multipliers, rank):
        """‖V‖² less the squares of the largest singular values of V + Λ."""
        A = mp.matrix(np.frompyfunc(real, 1, 1)(self.V + matrix(multipliers)).tolist())
        squares = sorted(mp.eigsy(A.T * A, eigvals_only=True), reverse=True)
        return real(np.sum(self.V**2)) - mp.fsum(squares[:rank])


def check_certificate(found, *given, **options):
    """Fail if anything that is called proved is false, or a value is wrong."""
    oracle = Oracle(*given, **options)
    assert (found.verdict == "infeasible") == (not oracle.is_feasible(oracle.x))
    assert "nan" not in str(found).split()
    if found.verdict == "infeasible":
        return
    value = oracle.value(oracle.x)
    _check_value(oracle, found.objective_value, value)
    if found.rigor == "exact" or found.verdict == "not-stationary":
        assert oracle.is_stationary(oracle.x) == (found.verdict != "not-stationary")
    assert found.witness or found.verdict not in ("not-stationary", "saddle")
    lower = [value, *(_check_witness(oracle, found.witness, value) if found.witness else ())]
    if found.refined and found.refined.rigor == "interval":
        _check_minimum(oracle, found.refined)
    if found.lower_bound is not None:
        _check_bound(oracle, found, value, min(lower))
    if found.uniqueness and found.uniqueness.W is not None:
        _check_second_factorization(oracle, found)


def _check_value(oracle, stated, value):
    if stated == math.inf:
        assert value + 1e-9 * oracle.size() > 1.79e308
    elif stated is not None:
        assert abs(stated - value) <= 1e-9 * (oracle.size() + value) + 1e-300


def _readings(W, H, fixed=(False, False)):
    """As the entries are, and as they are printed."""
    printed = (M if keep else M.astype(str) for M, keep in zip((W, H), fixed, strict=True))
    return Oracle.pair(W, H), Oracle.pair(*printed)


def _check_witness(oracle, witness, value):
    for y in _readings(witness.W, witness.H, oracle.is_fixed[[0, -1], 0]):
        assert oracle.is_feasible(y) and np.all((y == oracle.x) | ~oracle.is_fixed)
        there = oracle.value(y)
        assert there < value and witness.decrease * oracle.size() <= value - there
        _check_value(oracle, witness.objective_value, there)
        yield there


def _check_minimum(oracle, refined):
    z, unit = Oracle.pair(refined.W, refined.H), Fraction(1, 2**52)
    if refined.digits:
        unit = Fraction(10) ** (1 - refined.digits)
    assert oracle.is_feasible(z) and oracle.is_stationary(z, 8 * unit)
    assert np.all((abs(z - oracle.x) <= unit * z) | ~oracle.is_fixed)
    if refined.distance < math.inf:
        least = np.maximum(abs(z - oracle.x) - unit * z, 0)
        assert np.sum(least**2) <= Fraction(refined.distance) ** 2
    rng = np.random.default_rng(0)
    for _ in range(4):
        d = z * matrix(rng.integers(-3, 4, z.shape)) * ~oracle.is_fixed
        assert not oracle.curves_down(z, d, 16 * unit)


def _check_bound(oracle, found, value, lowest):
    least, slack = (
        max(found.lower_bound, value * (1 - mp.mpf(found.optimality_gap))),
        1e-300 * value,
    )
    assert least <= lowest + slack
    if least > 0:
        dual = oracle.dual_value(found._bound.multipliers.toarray(), found.shape[2])
        assert least <= dual + slack


def _check_second_factorization(oracle, found):
    first = oracle.x
    if found.uniqueness.subject == "refined":
        first = Oracle.pair(found.refined.W, found.refined.H)
    product = oracle.fit(first)
    for y in _readings(found.uniqueness.W, found.uniqueness.H):
        assert np.all(y >= 0) and np.all(abs(oracle.fit(y) - product) <= product / 10**12)
