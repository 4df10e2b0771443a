"""The exact input of a checker, and ways to spoil a certificate."""

import pytest
from flint import fmpq

from nmfref.checkers import Rejected
from nmfref.tools.certify.inputs import read_inputs

BEST = [[2, 1], [1, 2]], [["3/2"], ["3/2"]], [[1, 1]]  # the singular values are 3 and 1
TINY = fmpq(1, 10**60)


def exact(*given, **objective):
    inputs = read_inputs(*given, **objective)
    return inputs.exact_objective, inputs.exact_x


def rejected(why):
    return pytest.raises(Rejected, match=why)


def changed(values, place, by):
    values = values.copy()
    values[place] += by
    return values
