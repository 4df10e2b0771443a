"""Our own guarantees. Each step is the one that the code takes, judged in rationals."""

import math
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np
import sympy

from nmfref import factor
from nmfref.core.numbers import to_fraction
from nmfref.core.problem import as_problem
from nmfref.engines.engine import on_simplex
from nmfref.engines.mpmath_engine import MpmathEngine
from nmfref.engines.mwu import damped_steps, searched_steps
from nmfref.engines.slack import balanced_start, with_slack
from support.claims import reached
from support.engines import exact_objective, fractions

ROUNDING = Fraction(1, 10**25)  # of an engine with 40 digits, after Z has cost it three


class Step:
    """The line from one state, in rationals, and the η that led to the next."""

    def __init__(self, U, state, following):
        W, H, self.U = fractions(state.W), fractions(state.H), U
        R = W @ H - U
        self.x, g = np.append(W, H), np.append(2 * R @ H.T, 2 * W.T @ R)
        self.mean, self.shapes = self.x @ g, (W.shape, H.shape)
        self.slopes, self.D = g[self.x > 0] - self.mean, self.x * (self.mean - g)
        self.variance = self.x @ g**2 - self.mean**2
        epsilon = to_fraction(following.epsilon)
        self.eta = Fraction(float(np.float32(epsilon / (1 - epsilon * self.mean) / 2**40))) * 2**40
        moved = np.append(fractions(following.W), fractions(following.H))
        assert abs(moved - self.x - self.eta * self.D).max() < ROUNDING
        assert ((moved > 0) == (self.x > 0)).all() and epsilon > 0

    def f(self, eta):
        (n, r), (_, m) = self.shapes
        x = self.x + eta * self.D
        return exact_objective(self.U, x[: n * r].reshape(n, r), x[n * r :].reshape(r, m))

    @property
    def fall(self):
        return self.f(0) - self.f(self.eta)

    def critical_points(self, end):
        t = sympy.Symbol("t")
        rows = sympy.Matrix(5, 5, lambda i, j: i**j if j else 1)
        quartic = sympy.Poly(list(rows.solve(sympy.Matrix([self.f(i) for i in range(5)])))[::-1], t)
        return quartic.diff().count_roots(0, end)


def steps_of(method, drawn, random, count):
    V, W, H = (np.array(A, dtype=float) for A in (drawn.V, drawn.W, drawn.H))
    V, r = V + np.eye(*V.shape), len(H)
    # Any U of norm below 1/(4r²√nm) is V/C² for a C above the threshold.
    U = as_problem(V, r).U() * random.choice([1, 3.99])
    W, H = W + 0.125, H + 0.125
    W[-1, -1] *= random.random() < 0.8
    engine, total = MpmathEngine(U, 10), (W.sum() + H.sum()) * random.choice([1.01, 4, 100])
    if has_slack := random.random() < 0.5:
        start = with_slack(engine, engine.array(W / total), engine.array(H / total))
    else:
        start = on_simplex(engine, W, H)
    for before, after in pairwise(islice(method(engine, start), count + 1)):
        assert abs(after.W.sum() + after.H.sum() + after.slack - 1) < float(ROUNDING)
        if (step := Step(fractions(U), before, after)).variance > ROUNDING:
            yield step, has_slack


def test_a_damped_step_meets_the_hypotheses_and_descends():
    def run(drawn, random):
        for step, has_slack in steps_of(damped_steps, drawn, random, 3):
            eta, steepest = step.eta, max(*step.slopes, -step.mean)
            assert (math.frexp(eta)[0] * 256).is_integer() and Fraction(3, 8) < eta
            assert eta * steepest <= Fraction(4, 5) + Fraction(1, 10**15)
            assert step.critical_points(eta) == 0
            assert step.fall >= eta * step.variance / 6
            yield has_slack, "at the limit" if eta * steepest > 0.79 else "before a minimum"

    assert len(reached(run)) == 4


def test_the_damped_step_is_constant_in_the_end():
    U = as_problem([[1, 2], [3, 4]], 1).U()
    engine = MpmathEngine(U, 60)
    start = with_slack(engine, *map(engine.array, balanced_start(U, 1, 0)))
    states = list(islice(damped_steps(engine, start), 120))
    etas = [Step(fractions(U), *pair).eta for pair in pairwise(states)]
    assert any(a < b for a, b in pairwise(etas[:20]))
    assert len(set(etas[60:])) == 1


def test_a_searched_step_lowers_f_by_a_quarter_of_the_variance():
    def run(drawn, random):
        for step, has_slack in steps_of(searched_steps, drawn, random, 3):
            assert step.fall >= Fraction(249, 1000) * step.variance
            yield has_slack

    assert reached(run) == {False, True}


def test_slack_ends_at_a_kkt_point_from_a_balanced_start():
    """Algorithm 1 never does from these: with no slack a balanced limit overshoots V."""

    def run(drawn, random):
        V, W, H = (np.array(A, dtype=float) for A in (drawn.V, drawn.W[:, 0], drawn.H[0, :]))
        V, W, H = 1 + V.clip(max=7), 1 + W.clip(max=1), 1 + H.clip(max=1)
        start = W / W.sum(), H / H.sum()
        result = factor(V, 1, method="slack", start=start, steps=2000)
        assert result.W.sum() + result.H.sum() < result.C
        R = result.W @ result.H - V
        assert max(abs(R @ result.H.T).max(), abs(result.W.T @ R).max()) < 1e-5
        yield result.status

    assert reached(run) == {"converged"}
    assert factor([[1]], 1, start=([[1]], [[1]])).status == "fixed-point"
