"""The line and the damped rule at the edges of their conditions."""

import numpy as np

from nmfref.engines.engine import on_simplex
from nmfref.engines.line_search import Line, Quartic, _least_on_support, line_at
from nmfref.engines.mwu import Damped, first_critical_point
from support.engines import ENGINES

SMALL = 204 / 256  # 0.8, rounded down to eight bits


def parabola(lowest, variance=0.0):
    return Line(0.0, variance, Quartic(1 / (2 * lowest), 0, 0), 0.0, None)


def test_a_critical_point_just_inside_the_limit_comes_first():
    assert first_critical_point(parabola(2).quartic, 2.01) == 2


def test_a_fall_of_exactly_delta_buys_a_rise_and_a_repeated_step_does_not_spend_it():
    rule = Damped(2.0**32)  # δ is 1
    assert rule(parabola(1)) == SMALL
    rule.decrease = 1.0
    assert (rule(parabola(1)), rule(parabola(2))) == (SMALL, 2 * SMALL)


def test_a_fixed_point_has_no_variance_and_no_slope():
    engine = ENGINES["float64"]([[1 / 16]])  # both slopes are 3/16
    line = line_at(engine, on_simplex(engine, [[1]], [[1]]))
    assert (*line[:4], line.UDt.tolist()) == (3 / 16, 0, None, 0, [[0]])


def test_the_slack_limits_a_step_even_where_the_steepest_entry_is_zero():
    assert _least_on_support(np.array([-5.0, 3]), np.array([0.0, 1]), 1) == 1
