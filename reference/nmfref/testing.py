"""Checks, and Hypothesis strategies, for other projects' test suites."""

from nmfref.tools.certify.assertions import assert_second_order, assert_stationary
from nmfref.tools.strategies import instances, points, simplex_points
from nmfref.tools.validate.assertions import assert_step, validation_cases

__all__ = [
    "assert_second_order",
    "assert_stationary",
    "assert_step",
    "instances",
    "points",
    "simplex_points",
    "validation_cases",
]
