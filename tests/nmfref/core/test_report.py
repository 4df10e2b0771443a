"""What results share: pieces of text, JSON, and the exit status."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from nmfref.core.report import counted, exit_status_of, json_fields, json_value, tally, wrapped


def test_a_count_of_one_takes_the_singular():
    assert [counted(n, "step") for n in (0, 1, 2000)] == ["0 steps", "1 step", "2,000 steps"]
    assert [counted(n, "entry", "entries") for n in (1, 2)] == ["1 entry", "2 entries"]


def test_a_tally_keeps_one_order_and_leaves_out_zeros():
    assert tally(["skipped", "failed", "passed", "failed"]) == "1 passed, 2 failed, 1 skipped"


def test_a_hyphenated_name_stays_whole():
    assert wrapped("is not-stationary", "- ", "  ", width=16) == "- is\n  not-stationary"


def test_tuples_become_lists_at_every_depth():
    assert json_value({"a": ({"b": (1, (2,))},)}) == {"a": [{"b": [1, [2]]}]}


def test_json_keeps_every_digit_and_has_null_for_a_float_that_is_not_finite():
    numbers = [Fraction(1, 3), Decimal("1.50E-400"), 0.1, np.float64("nan"), -np.inf]
    assert json_value(numbers) == ["1/3", "1.50e-400", 0.1, None, None]
    assert json_value([np.eye(1), np.array([[Fraction(2)]])]) == [[[1.0]], [["2"]]]


def test_json_has_the_public_fields_of_a_dataclass_or_the_attributes_named():
    @dataclass
    class Result:
        shape: tuple
        _cache: object = None
        passed = property(lambda self: True)

    assert json_value(Result((2, 3))) == {"shape": [2, 3]}
    assert json_fields(Result((2, 3)), "passed", "shape") == {"passed": True, "shape": [2, 3]}


def test_exit_status_0_needs_a_passed_check_and_no_undecided_one():
    assert exit_status_of(["passed", "skipped"]) == 0
    assert exit_status_of(["passed", "undecided", "failed"]) == 1
    assert exit_status_of(["passed", "undecided"]) == exit_status_of(["skipped"]) == 3
