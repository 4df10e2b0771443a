"""Where the limits on `certify`'s input lie, and what is said at them."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref import InputError
from nmfref.core.matrix import input_matrix as matrix
from nmfref.tools.certify.inputs import read_inputs


def ones(n, m, r):
    return read_inputs(np.ones((n, m)), np.ones((n, r)), np.ones((r, m)))


@pytest.mark.parametrize(("shape", "fits"), [((50, 80, 50), True), ((163, 409, 3), False)])
def test_rational_arithmetic_takes_200000_products(shape, fits):
    assert ones(*shape).fit_rational_arithmetic is fits


def test_a_matrix_that_cannot_be_made_exact_is_left_to_floats(monkeypatch):
    monkeypatch.setattr(matrix, "MAX_EXACT_ENTRIES", 3)
    inputs = ones(2, 2, 1)
    assert not inputs.has_exact_entries and not inputs.fit_rational_arithmetic


def test_the_largest_rank_and_the_smallest_v_are_accepted():
    assert ones(1, 1, 1000).shape == (1, 1, 1000)
    assert read_inputs([["1e-300"]], [[1]], [[1]]).shape == (1, 1, 1)
    with pytest.raises(InputError, match=r"^every entry of V is below 1e-300: .* a constant$"):
        read_inputs([["9e-301"]], [[1]], [[1]])


def test_a_sparse_factor_too_large_to_be_dense_is_named():
    with pytest.raises(InputError, match=r"^W is 200,000×1,000, past the limit"):
        read_inputs(csr_array((200_000, 1)), csr_array((200_000, 1000)), np.ones((1000, 1)))


def test_an_entry_past_the_floats_is_refused_only_if_it_is_feasible():
    huge = Fraction(10**400)
    for row in ([huge, 0], [huge, Fraction(1, 2)]):
        with pytest.raises(InputError, match="finite, but too large"):
            read_inputs([[1, 1]], [[1]], [row])
    for row in ([huge, -1], [huge, "inf"], [np.inf, 1.0]):
        assert read_inputs([[1, 1]], [[1]], [row]).H.first_fault()


@pytest.mark.parametrize(("half", "tolerance"), [(0, 100 * 2.0**-24), (1, 5e-3), (2, 5e-3)])
def test_float16_loosens_the_tolerance_only_so_far(half, tolerance):
    given = [np.ones((1, 1), np.float16 if i == half else float) for i in range(3)]
    assert read_inputs(*given).rounding == tolerance


@pytest.mark.parametrize(
    ("shapes", "ending"),
    [
        (((2, 3), (4, 2), (3, 4)), "W and H both transposed"),
        (((2, 3), (4, 3), (2, 4)), "W and H swapped"),
        (((2, 2), (3, 2), (2, 3)), "W and H both transposed, or with W and H swapped"),
    ],
)
def test_the_shapes_and_every_repair_are_stated(shapes, ending):
    with pytest.raises(InputError) as refusal:
        read_inputs(*map(np.ones, shapes))
    V, W, H = ("×".join(map(str, shape)) for shape in shapes)
    assert f"V is {V}, W is {W} and H is {H}, " in str(refusal.value)
    assert str(refusal.value).split(". ")[1] == f"They would fit with {ending}"
