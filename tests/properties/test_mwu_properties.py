"""What every run of the MWU keeps, on random shapes and values."""

from fractions import Fraction
from itertools import islice, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nmfref import factor
from nmfref.core.numbers import to_fraction
from nmfref.core.problem import as_problem
from nmfref.engines.engine import on_simplex
from nmfref.engines.mwu import SAFE, constant_steps, searched_steps
from nmfref.tools.crosscheck.algebra import step_bound
from support.engines import ENGINES, exact_objective, fractions

u = 2.0**-53
entries = st.one_of(st.just(0.0), st.floats(1e-3, 1e3), st.integers(1, 9).map(float))
rules = st.sampled_from(["safe", "search"])


@st.composite
def instances(draw):
    n, m, r = (draw(st.integers(1, 4)) for _ in range(3))
    V, W, H = (
        draw(arrays(float, shape, elements=entries, fill=st.nothing()))
        for shape in ((n, m), (n, r), (r, m))
    )
    V[0, 0] += 1
    W[-1, 0] += 1
    H[0, -1] += 2
    return V, W, H


def states_of(instance, rule, name="float64", steps=20):
    V, W, H = instance
    engine = ENGINES[name](as_problem(V, len(H)).U())
    start = on_simplex(engine, W, H)
    states = searched_steps(engine, start)
    if rule == "safe":
        states = constant_steps(engine, start, SAFE)
    return engine, list(islice(states, steps + 1))


@given(instances(), rules)
def test_the_simplex_is_kept_and_zeros_stay_zero(instance, rule):
    _, W, H = instance
    last = states_of(instance, rule)[1][-1]
    assert abs(last.W.sum() + last.H.sum() - 1) <= (2 * (W.size + H.size) + 2) * u
    assert (np.sign(last.W) == np.sign(W)).all()
    assert (np.sign(last.H) == np.sign(H)).all()


@given(instances(), rules)
def test_f_never_rises(instance, rule):
    engine, states = states_of(instance, rule, "mpmath", 8)
    U = fractions(engine.U)
    values = [exact_objective(U, fractions(s.W), fractions(s.H)) for s in states]
    # F ≤ 1 and its gradient is below 1, and a small Z magnifies a step's rounding by 2¹⁰ at most.
    rounding = 2**10 * step_bound((4, 4, 4), 1) * to_fraction(engine.roundoff)
    assert all(later <= earlier + rounding for earlier, later in pairwise(values))


def close(actual, expected, instance, rule, steps):
    """Safe steps have an error bound. Searched ones are long, and must keep half their digits."""
    V, _, H = instance
    # One step more than was taken, for the rounding of U, of the start and of C.
    bound = 2 * step_bound((*V.shape, len(H)), steps + 1) * u if rule == "safe" else u**0.5
    for a, b in zip(actual, expected, strict=True):
        np.testing.assert_allclose(np.array(a, float), np.array(b, float), rtol=bound)


def run(V, W, H, rule, **options):
    result = factor(V, len(H), step=rule, start=(W, H), steps=3, tol=0, **options)
    return result.W, result.H


def jittered(instance):
    """A search has ties at symmetric points, which rounding may break either way."""
    generator = np.random.default_rng(0)
    return [x * generator.uniform(1, 2, x.shape) for x in instance]


@given(instances().map(jittered), rules, st.sampled_from(["mpmath", "arb"]))
def test_the_engines_agree(instance, rule, engine):
    close(run(*instance, rule), run(*instance, rule, digits=20, engine=engine), instance, rule, 3)


@given(instances().map(jittered), rules)
def test_the_run_commutes_with_transposing(instance, rule):
    V, W, H = instance
    Ht, Wt = run(V.T, H.T, W.T, rule)
    close((Wt.T, Ht.T), run(V, W, H, rule), instance, rule, 3)


@given(instances().map(jittered), rules, st.randoms(use_true_random=False))
def test_the_run_commutes_with_permuting(instance, rule, random):
    V, W, H = instance
    i, j, k = (random.sample(range(size), size) for size in (*V.shape, len(H)))
    last_W, last_H = run(V, W, H, rule)
    permuted = run(V[i][:, j], W[i][:, k], H[k][:, j], rule)
    close(permuted, (last_W[i][:, k], last_H[k][:, j]), instance, rule, 3)


@given(instances().map(jittered), rules, st.integers(-150, 150))
def test_the_run_commutes_with_scaling(instance, rule, exponent):
    V, W, H = instance
    scale = float(Fraction(10) ** exponent)
    scaled = [x / scale**0.5 for x in run(V * scale, W, H, rule)]
    close(scaled, run(V, W, H, rule), instance, rule, 3)
