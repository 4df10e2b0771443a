"""Checks for other projects' test suites."""

from nmfref.tools.certify.assertions import assert_second_order, assert_stationary
from nmfref.tools.validate.pytest_cases import validation_cases

__all__ = ["assert_second_order", "assert_stationary", "validation_cases"]
