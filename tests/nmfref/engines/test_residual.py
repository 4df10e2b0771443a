"""The two residuals, on points that can be worked out on paper, and on stacks of points."""

from fractions import Fraction

import numpy as np
import pytest

from nmfref.engines.engine import State
from nmfref.engines.residual import fixed_point_residual, kkt_residual
from support.engines import ENGINES, dyadic_point


def test_a_zero_matrix_has_its_residual_in_absolute_terms():
    engine = ENGINES["float64"]([[0]])
    state = engine.evaluate(np.array([[0.5]]), np.array([[0.5]]))
    assert kkt_residual(state, engine.norm) == pytest.approx(2**0.5 / 4)  # each takes ¼ to 0


@pytest.mark.parametrize(
    "residual", [kkt_residual, lambda state, norm: fixed_point_residual(state, norm, True)]
)
def test_a_stack_has_the_residuals_of_its_points(residual):
    states = []
    for seed in range(5):
        U, W, H = dyadic_point(3, 4, 2, seed)
        engine = ENGINES["float64"](U)
        states.append(engine.evaluate(engine.array(W), engine.array(H)))
    stack = State(*(np.stack([state[field] for state in states]) for field in range(5)))
    assert residual(stack, 0.5) == pytest.approx([residual(s, 0.5) for s in states], rel=1e-13)


def test_the_residual_in_arb_is_a_number_at_an_exact_fit():
    engine = ENGINES["arb"]([[Fraction(1, 21)]])
    state = engine.evaluate(engine.array([[Fraction(1, 3)]]), engine.array([[Fraction(1, 7)]]))
    with engine.working_precision():
        assert 0 <= engine.real(kkt_residual(state, engine.norm)) <= 16 * engine.roundoff
