"""The forward error bound of a step holds for every ordering, on input that no case has."""

from fractions import Fraction
from functools import partial

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from nmfref.tools.validate.answers.bounds import step_bound
from nmfref.tools.validate.kinds import flatten
from support import validate as ours

ORDERINGS = [
    ours.step,
    ours.formula_step,
    ours.increment_step,
    partial(ours.step, gradient=ours.expanded_gradient),
]
sides = st.integers(1, 5)
exact = np.frompyfunc(Fraction, 1, 1)


@given(sides, sides, sides, st.integers(0, 2**32), st.floats(0.01, 0.99), st.booleans())
def test_rounding_stays_within_the_bound(n, m, r, seed, strength, is_near_fit):
    generator = np.random.default_rng(seed)
    W, H = ours.normalised(generator.random((n, r)) ** 4, generator.random((r, m)) ** 4)
    # Near a fit the gradient is all cancellation, and a large ε magnifies its error.
    U = W @ H * (1 + (1e-4 if is_near_fit else 1) * generator.uniform(-1, 1, (n, m)))
    assume(pull := abs(flatten(ours.gradient(U, W, H))).max())
    arguments = U, W, H, strength / pull
    truth, bound = flatten(ours.step(*map(exact, arguments))), step_bound(*arguments)
    for ordering in ORDERINGS:
        for function, roundoff in ((ordering, 2**-53), (ours.single(ordering), 2**-24)):
            error = abs(exact(flatten(function(*arguments)).astype(float)) - truth)
            assert (error <= roundoff * bound).all()
