"""Algorithm 1's C is written in several arithmetics, on purpose. They must all agree."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import nmfref
import nmfsym
from nmfref.core.problem import as_problem
from nmfref.engines.enclosure import enclose_along
from nmfref.landscape.simplex.objective import SimplexObjective
from nmfref.tools.validate.answers.formulas import scaling_constant

# nm = 6 and ‖V‖² = 216, so (nm)^¼ √‖V‖ = 1296^¼ = 6, and at rank 2 C is 48.
V, RANK, C = [[14, 3, 1], [0, 3, 1]], 2, 48


def enclosed():
    """After no step, the entries add up to C."""
    (start,) = enclose_along(V, np.ones((2, 2)), np.ones((2, 3)), 0.5, [0], 20, algorithm_1=True)
    return start.W.sum() + start.H.sum()


WAYS = {
    "floats": lambda: as_problem(V, RANK).C,
    "fractions": lambda: as_problem(V, RANK).precise_C(20),
    "enclosure": enclosed,
    "studies": lambda: SimplexObjective([list(map(Fraction, row)) for row in V], RANK, 20).C,
    "validate": lambda: scaling_constant(np.array(V, float), RANK),
    "nmfsym": lambda: 2 * nmfsym.threshold(sympy.Matrix(V), RANK),
    "kkt": lambda: RANK * nmfref.kkt(V, 1, simplex="auto").C,
}


@pytest.mark.parametrize("way", WAYS)
def test_each_gives_the_same_constant(way):
    assert float(WAYS[way]()) == pytest.approx(C, rel=16 * 2**-53)
