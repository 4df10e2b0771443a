"""Second factorizations, stresses and paths, worked out by hand and then spoiled."""

import numpy as np
import pytest
from flint import fmpq

from nmfref.checkers.arrays import rationals, stacked
from nmfref.checkers.uniqueness import (
    check_not_unique,
    check_rigid,
    check_second_factorization,
    check_uniqueness,
)
from support.checkers import TINY, changed, rejected


def test_a_second_factorization_is_held_to_each_entry_of_the_product():
    first = stacked([[1, 0], [0, 1]], [[1, "1e-30"], [1, 1]])
    second = stacked([[1, 0], ["1/2", 1]], [[1, "1e-30"], ["1/2", 1 - fmpq(1, 2 * 10**30)]])
    check_second_factorization(first, second, 2)
    with rejected("product"):
        check_second_factorization(first, changed(second, (3, 0), fmpq(1, 10**41)), 2)
    with rejected("negative"):
        check_second_factorization(first, changed(second, (0, 1), -TINY), 2)
    with rejected("same terms"):
        rescaled = first[:, ::-1] * [[2], [2], [fmpq(1, 2)], [fmpq(1, 2)]]
        check_second_factorization(first, rescaled, 2)


def test_uniqueness_needs_a_stress_and_its_opposite_a_path():
    rigid, loose = stacked(np.eye(2), np.eye(2)), stacked(np.eye(2), [[1, 1], [0, 1]])
    stress = 1 - rigid
    check_rigid(rigid, 2, stress)
    check_not_unique(loose, 2)
    with rejected("may allow"):
        check_rigid(rigid, 2, changed(stress, (0, 1), -1))
    with rejected("not on the zeros"):
        check_rigid(loose, 2, stress)
    with rejected("dependent"):
        check_rigid(stacked([[1, 1]], np.eye(2)), 1, stress[1:])
    for D in None, rationals([[0, 1], [1, 0]]), rationals([[0, -1], [0, 0]]), 0 * rigid[:2]:
        with rejected("mixing"):
            check_not_unique(rigid, 2, D)


def test_the_product_may_be_off_by_a_part_in_a_trillion():
    first, second = stacked([[1, 1]], [[1, 0], [1, 0]]), stacked([[2, 0]], [[1, 0], [0, 0]])
    check_second_factorization(first, changed(second, (0, 0), fmpq(199, 10**14)), 1)
    with rejected("product"):
        check_second_factorization(first, changed(second, (0, 0), fmpq(201, 10**14)), 1)


@pytest.mark.parametrize("turn", [False, True])
def test_terms_with_equal_sums_differ_by_their_rows_or_by_their_columns(turn):
    first, second = stacked(np.eye(2), [[2], [2]]), stacked([["1/2"] * 2] * 2, [[2], [2]])
    first, second = (np.roll(x, 1, axis=0) for x in (first, second)) if turn else (first, second)
    check_second_factorization(first, second, 1 if turn else 2)
    with rejected("same terms"):
        check_second_factorization(first, first * (1 + fmpq(1, 10**15)), 1 if turn else 2)


def test_one_new_term_is_enough_in_either_pair():
    equal, uneven = stacked([[1, 1, 1]], [[1]] * 3), stacked([[1, 2, 0]], [[1]] * 3)
    check_second_factorization(equal, uneven, 1)
    check_second_factorization(uneven, equal, 1)


TRIANGLE = 1 - np.eye(3)


def test_three_components_can_mix_where_no_two_can():
    H = np.array([[0, 1, 3], [3, 0, 1], [1, 3, 0]])
    x = stacked(TRIANGLE / 4, H)
    D = rationals([[0, "-1/2", 1], [1, 0, "-1/2"], ["-1/2", 1, 0]])
    assert np.all(np.diag(D @ rationals(H)) < 0) and np.all(np.diag(x[:3] @ D) > 0)
    check_uniqueness(x, 3, False, D)
    for wrong in -D, D.T, np.zeros((3, 3), dtype=object), D + D.T, D - D.T:
        with rejected("mixing"):
            check_uniqueness(x, 3, False, wrong)
    with rejected("no mixing"):
        check_uniqueness(x, 3, False, D[:2])


def test_a_rate_of_zero_is_no_proof_of_a_path():
    turn = rationals([[0, 1, -1], [-1, 0, 1], [1, -1, 0]])
    with rejected("negative"):
        check_not_unique(stacked(TRIANGLE, TRIANGLE), 3, turn)


def test_a_mixing_that_only_rescales_is_no_path():
    with rejected("lifts no zero"):
        check_not_unique(stacked(TRIANGLE, TRIANGLE), 3, rationals(np.eye(3)))


def test_the_stress_weighs_the_zeros():
    x = stacked([[1, 0], [10, 0], [10, 0], [0, 1]], [[1, 0], [0, 1]])
    stress = rationals([[0, "1/3"], [0, "1/30"], [0, "1/30"], [1, 0], [0, 1], [1, 0]])
    check_rigid(x, 4, stress)
    with rejected("may allow"):
        check_rigid(x, 4, rationals([[0, 1], [0, 1], [0, "1/4"], [1, 0], [0, 1], ["1/100", 0]]))


def test_a_dead_component_or_a_long_row_makes_a_path():
    check_not_unique(stacked([[1, 0], [0, 1]], [[1], [0]]), 2)
    check_not_unique(stacked([[1, 0], [0, 0]], [[1, 0], [0, 1]]), 2)
    with rejected("dead"):
        check_not_unique(stacked([[1, 0]], [[0], [1]]), 1)
    W, H = (
        np.vstack([np.eye(4), [1, 1, 1, 0]]),
        np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1], [0] * 3]),
    )
    with rejected("no mixing"):
        check_not_unique(stacked(W[:, :3], H[:3]), 5)
    square = [[1, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1], [0, 1, 1, 0], [0, 1, 0, 1]]
    check_not_unique(stacked(np.vstack([np.eye(5), np.ones(5)]), square), 6)


def test_a_stress_must_balance_and_is_laid_out_for_the_taller_v():
    x = stacked([[1, 0], [0, 2]], [[4, 0, 1], [0, 8, 1]])
    stress = rationals([[0, "1/4"], ["1/8", 0], [0, 0], [0, 1], ["1/2", 0]])
    check_uniqueness(x, 2, True, stress)
    for wrong in None, -stress, stress[1:]:
        with rejected("stress"):
            check_uniqueness(x, 2, True, wrong)
    with rejected("may allow"):  # one zero cannot hold two entries of D
        check_uniqueness(x, 2, True, stress * np.eye(5, 1, dtype=int))


def test_a_diagonal_pair_of_rank_three_is_rigid():
    x = stacked(np.eye(3), np.eye(3))
    check_rigid(x, 3, 1 - x)
