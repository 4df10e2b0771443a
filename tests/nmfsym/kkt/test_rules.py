"""The rules of the completeness argument's section 4, one by one."""

import pytest
from flint import fmpq

from nmfsym.cells import charts
from nmfsym.kkt import directions, rank_two
from support.families import rows

FULL = rows("1 2 3 5; 2 7 1 1; 4 1 1 3; 1 1 6 2")


def supports(text):
    return tuple(tuple(map(int, part)) for part in text.split())


def test_a_row_follows_the_first_one_that_it_is_a_multiple_of():
    found = directions.first_parallel_rows(rows("1 2; 0 0; 3 6; 2 1; 1/2 1"))
    assert found == [(0, 1), (1, 1), (0, 3), (3, 1), (0, fmpq(1, 2))]


def test_each_way_of_fading_on_some_blocks_is_a_ray():
    # The unknowns are u₁/u₀, u₂/u₀ and g₁/g₀. Only u₂ and g₁ are in the second block.
    fading = [(0, -1, 0), (0, 1, 0), (0, 0, -1), (0, 0, 1), (0, -1, -1), (0, 1, 1)]
    assert list(directions._rays(([0, 0, 1], [0, 1]))) == fading
    assert len(set(directions._rays(([0, 1, 2], [0, 1, 2])))) == 3 * (2**3 - 2)
    assert len(list(directions._rays(([0, 1, 2], [0, 1, 2])))) == 3 * (2**3 - 2)
    V = rows("2 1 0; 1 3 0; 0 0 1")
    assert directions.atlas(V, (0, 1, 2), (1, 2)) == charts((2, 1), tuple(fading)) != charts((2, 1))


@pytest.mark.parametrize(
    ("v", "W", "options"),
    [
        ("1 1 1", "01 12", [(0,), (1,), (0, 1)]),
        ("1 1 1", "0 12", [(0, 1)]),  # the columns of W are orthogonal
        ("1 0 0", "01 12", [(0,)]),
        ("0 0 1", "0 1", [()]),
    ],
)
def test_what_a_column_of_h_can_be(v, W, options):
    assert rank_two._line_supports(rows(v)[0], supports(W)) == options


def test_the_patterns_of_a_positive_two_by_two():
    # With two rows a reduced W is diagonal, which makes H positive.
    [case] = rank_two.cases(rows("1 2; 3 4"))
    assert str(case.patterns[0]) == "W [+?; ?+]  H [??; ??]"


@pytest.mark.parametrize(
    ("V", "W", "H", "allowed"),
    [
        ("2 0 0; 0 2 0; 0 0 1", "01 2", "01 2", True),
        ("2 0 0; 0 3 0; 0 0 1", "01 2", "01 2", False),  # one component, and two Perron values
        ("1 0 0; 0 2 0; 0 0 3", "0 12", "0 12", False),
        ("1 0 0; 0 2 0; 0 0 3", "0 1", "0 1", True),
        ("1 0 0; 0 2 0; 0 0 3", "02 12", "02 12", True),
        ("1 0 0; 0 3 0; 0 0 3", "02 12", "02 12", False),  # the shared block must be the larger
        ("5 1 0 0; 1 5 0 0; 0 0 2 1; 0 0 1 2", "012 013", "012 013", True),
        ("2 1 0 0; 1 2 0 0; 0 0 2 1; 0 0 1 2", "012 013", "012 013", True),
        ("2 1 0 0; 1 2 0 0; 0 0 5 1; 0 0 1 5", "012 013", "012 013", False),  # and a filled one
    ],
)
def test_the_order_of_the_perron_values(V, W, H, allowed):
    assert rank_two._blocks_allow(rows(V), supports(W), supports(H)) is allowed


@pytest.mark.parametrize(
    ("V", "W", "H", "gradient_vanishes"),
    [
        ("1 2 3; 2 7 1; 4 1 1", "01 12", "012 012", True),
        ("1 2 3; 2 7 1; 4 1 1", "01 12", "012 12", False),
        ("3 0 0 0; 0 2 1 0; 0 1 2 0; 0 0 0 1", "01 02", "01 02", True),
        ("3 0 0 0; 0 2 1 0; 0 1 2 0; 0 0 0 1", "013 02", "013 02", False),
        ("3 0 0 0; 0 2 1 0; 0 1 2 0; 0 0 0 1", "01 023", "01 023", False),
        ("4 0 0; 0 2 1; 0 1 2", "01 02", "01 02", False),
        ("2 1 0 0; 1 2 0 0; 0 0 2 1; 0 0 1 2", "012 013", "02 13", False),  # only W fills a block
    ],
)
def test_where_the_whole_gradient_must_be_zero(V, W, H, gradient_vanishes):
    assert rank_two._gradient_vanishes(rows(V), supports(W), supports(H)) is gradient_vanishes


@pytest.mark.parametrize(
    ("W", "H", "dimension", "uniform_verdict"),
    [
        ("1 0; 0 1", "1 1; 0 1", 0, [True, True, True]),
        ("1 0 0; 0 1 0", "1 1; 0 1", 0, [True, False, True]),  # WH has a zero row
        ("1 0; 0 1", "1 1 0; 0 1 0", 0, [True, False, True]),
        ("1 0; 0 1", "1 1; 0 1", 1, [False, False, False]),
    ],
)
def test_a_face_of_mixings_shares_its_verdict_only_with_no_zero_line(
    W, H, dimension, uniform_verdict
):
    cells = list(rank_two._mixings(*zip(rows(W), rows(H), strict=True), dimension))
    assert [cell.uniform_verdict for cell in cells] == uniform_verdict
    assert [cell.dimension - dimension for cell in cells] == [2, 3, 2]


def test_parallel_columns_have_one_pattern_and_each_row_of_w_can_be_fitted():
    V = rows("1 2 0; 2 4 1; 0 0 3")
    pairs = [case.cells.args[1:] for case in rank_two.cases(V)]
    assert pairs and all((0 in h) == (1 in h) for _, H in pairs for h in H)
    # The last row of V meets only the last column, so W can use it only where H uses that.
    assert all(2 in h for W, H in pairs for w, h in zip(W, H, strict=True) if 2 in w)
