"""Witnesses, bounds and the origin: certificates worked out by hand, and then spoiled."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, fmpq

from nmfref.checkers import lower_bound, origin
from nmfref.checkers.arrays import rationals, stacked
from nmfref.checkers.first_order import check_not_stationary, pole
from nmfref.checkers.lower_bound import BoundCertificate, check_bound, optimality_gap
from nmfref.checkers.objective import enclose_value
from nmfref.checkers.witness import as_stored_and_as_printed, check_pair, check_witness
from support.checkers import BEST, TINY, changed, exact, rejected


def test_a_witness_may_gain_however_little_but_must_gain():
    f, best = exact(*BEST)
    off = changed(best, (0, 0), TINY)
    gain = check_witness(f, off, best)  # 2·TINY², over ‖V‖² = 10
    assert 1 - fmpq(1, 10**8) < gain.fmpq() / (TINY**2 / 5) <= 1
    with rejected("no smaller"):
        check_witness(f, best, off)
    with rejected("no smaller|cannot be told"):
        check_witness(f, best, best * [[2], [2], [fmpq(1, 2)], [fmpq(1, 2)]])


def test_a_witness_must_be_feasible():
    f, x = exact([[1, 0]], [[2]], [[1, 1]])
    with rejected("negative"):
        check_witness(f, x, stacked([[1]], [[1, -TINY]]))
    f, x = exact([[1, 0]], [[2]], [[1, 1]], fixed="H")
    assert check_witness(f, x, stacked([[1]], [[1, 1]])) > 0
    with rejected("fixed factor"):
        check_witness(f, x, stacked([[1]], [[1, 1 - TINY]]))
    f, x = exact([["1e-400", 1]], [[2]], [[1, 1]], loss="kl")
    with rejected("infinite"):
        check_witness(f, x, stacked([[1]], [[0, 1]]))
    assert pole(f, stacked([[1]], [[0, 1]])) == (0, 0) and pole(f, x) is None


def test_a_float_is_read_as_it_is_and_as_it_prints():
    tenth, floats = fmpq(*(0.1).as_integer_ratio()), np.array([[0.1]])
    found = as_stored_and_as_printed(floats, floats, (False, True))
    assert [x.tolist() for x in found] == [[[tenth], [tenth]], [[fmpq(1, 10)], [tenth]]]


def test_a_violation_of_the_kkt_conditions():
    f, x = exact(*BEST)
    check_not_stationary(f, changed(x, (0, 0), TINY))
    check_not_stationary(f, changed(x, (0, 0), -TINY))
    held_at_zero = exact([[1, 0]], [[1, 0]], [[1, 1], [0, 1]], fixed="H", weights=[[1, 1]])
    for stationary in (f, x), (held_at_zero[0], stacked([["1/2", 0]], [[1, 1], [0, 1]])):
        with rejected("no entry"):
            check_not_stationary(*stationary)


def test_the_lower_bound_falls_with_any_change_of_its_certificate():
    """VᵀV = [5 4; 4 5] = I + BᵀB for B = [2 2], so F ≥ 10 − 1 − 8."""
    (f, x), zero = exact(*BEST), rationals([[0, 0], [0, 0]])
    right = BoundCertificate(zero, rationals([[2, 2]]), zero)
    assert check_bound(f, 1, right) == 1 and check_bound(f, 2, right) == 0
    assert optimality_gap(f, x, fmpq(1)) == 0 and 0.75 <= optimality_gap(f, x, fmpq(1, 4)) < 0.7501
    for name in ("multipliers", "B", "L"):
        for place in np.ndindex(getattr(right, name).shape):
            wrong = replace(right, **{name: changed(getattr(right, name), place, fmpq(1, 1000))})
            assert check_bound(f, 1, wrong) < 1
    with rejected("negative"):
        check_bound(f, 1, replace(right, multipliers=changed(zero, (0, 1), -TINY)))
    with rejected("F alone"):
        check_bound(exact(*BEST, fixed="H")[0], 1, right)


def test_the_origin():
    z = rationals([[1], [1]])
    origin.check_global_minimum(exact(*BEST, l2_W=1, l2_H=9.001)[0], z)
    origin.check_local_minimum(exact(*BEST, l1_H=1e-300)[0])
    with rejected("outweigh"):
        origin.check_global_minimum(exact(*BEST, l2_W=1, l2_H=9)[0], z)
    with rejected("outweigh"):
        origin.check_global_minimum(exact(*BEST, l2_W=1, l2_H=9.001)[0], changed(z, 0, 1))
    with rejected("positive"):
        origin.check_global_minimum(exact(*BEST, l2_W=1, l2_H=2)[0], rationals([[1], [-1]]))
    for objective in {"l2_H": 1}, {"l1_W": 1, "fixed": "H"}, {"l1_W": 1, "loss": "kl"}:
        with rejected("."):
            origin.check_local_minimum(exact(*BEST, **objective)[0])


def test_a_pair_must_gain_in_both_of_its_readings():
    """The float 0.1 lies above 1/10, and prints as 1/10."""
    tenth, one = np.array([[0.1]]), np.array([[1.0]])
    assert check_pair(*exact([[0.1]], [[1]], [[1]]), tenth, one) == (pytest.approx(0.81), 0)
    for v, w in (0.1, "0.100000000000000008"), ("0.1", "0.100000000000000003"):
        with rejected("no smaller"):
            check_pair(*exact([[v]], [[w]], [[1]]), tenth, one)
    assert check_pair(*exact([[0.1]], [[2]], [[0.1]], fixed="H"), one, tenth)[1] == 0


@pytest.mark.parametrize("loss", ["frobenius", "kl"])
def test_a_gain_is_found_at_whatever_precision_it_takes(loss):
    f, best = exact([["1/4"]], [["1/4"]], [[1]], loss=loss)
    off = changed(best, (0, 0), fmpq(1, 2**2000))
    gain = check_witness(f, off, best).fmpq() * 2**4000  # the relative error is 4/2²⁰⁰⁰
    assert 16 * (1 - fmpq(1, 10**8)) < gain <= 16
    with rejected("no smaller"):
        check_witness(f, best, off)


def test_logarithms_are_not_taken_to_any_length():
    far = fmpq(1, 2**20_000)
    f, best = exact([[1]], [[1]], [[1]])
    assert check_witness(f, changed(best, (0, 0), far), best) > 0
    with rejected("cannot be told"):
        check_witness(exact([[1]], [[1]], [[1]], loss="kl")[0], changed(best, (0, 0), far), best)


def test_a_slight_loss_is_not_taken_for_a_gain_and_a_long_v_gets_its_bits():
    far = fmpq(1, 2**3000)
    f, x = exact([[1]], [[1]], [[1]])
    check_not_stationary(f, changed(x, (0, 0), far))
    check_not_stationary(replace(f, V=f.V + far), x)
    f, (x, y) = replace(f, V=f.V + far), (stacked([[w]], [[1]]) for w in (0, 2))
    assert check_witness(f, x, y) > 0 and enclose_value(f, stacked([[1]], [[1]])) > 0
    with rejected("no smaller"):
        check_witness(f, y, x)


def test_an_equal_value_is_no_gain_and_a_size_of_zero_divides_nothing():
    f, x = exact([[0]], [[2]], [[0]], l1_W=1)
    assert check_witness(f, x, 0 * x) == 2
    with rejected("no smaller"):
        check_witness(f, x, x)


def test_a_small_positive_entry_can_violate_the_conditions():
    check_not_stationary(*exact([[0]], [["1/2"]], [["1/2"]]))
    assert pole(*exact([[0, 0], [1, 0]], [[1], [0]], [[1, 1]], loss="kl")) == (1, 0)


def test_the_multipliers_are_added_to_v_and_a_square_v_is_not_transposed():
    f, zero = exact([[4, 0], [0, 3]], [[1], [1]], [[1, 1]])[0], rationals([[0, 0]])
    sharp = BoundCertificate(rationals([[0, 1], [0, 0]]), rationals([[2, "1/2"]]), zero)
    # AᵀA − BᵀB = [12 3; 3 9.75], so t = 15.
    assert check_bound(f, 1, sharp) == 25 - 15 - fmpq(17, 4)


def test_a_square_v_is_taken_as_it_stands():
    """VᵀV − BᵀB = diag(1, 7/4), so F ≥ 5 − 7/4 − 9/4. For VVᵀ that B proves nothing."""
    zero = rationals([[0, 0], [0, 0]])
    f = exact([[0, 2], [1, 0]], [[1], [1]], [[1, 1]])[0]
    assert check_bound(f, 1, BoundCertificate(zero, rationals([[0, "3/2"]]), zero[:1])) == 1
    f, z = exact([[0, 0], [3, 4]], [[0], [0]], [[0, 0]], l2_W=1, l2_H=26)[0], rationals([[3], [4]])
    origin.check_global_minimum(f, z)
    with rejected("outweigh"):
        origin.check_global_minimum(f, rationals([[1], [1]]))


def test_every_rounding_is_to_the_safe_side(monkeypatch):
    """At a few bits. The truth is that of the hand-made bound above, times (1/3)²."""
    (f, x), zero = exact([["2/3", "1/3"], ["1/3", "2/3"]], [[1], [1]], [[1, 1]]), [[0, 0]] * 2
    certificate = BoundCertificate(*map(rationals, (zero, [["2/3", "2/3"]], zero)))
    for bits in range(8, 30):
        monkeypatch.setattr(lower_bound, "BITS", bits)
        assert check_bound(f, 1, certificate).fmpq() <= fmpq(1, 9)
    monkeypatch.setattr(lower_bound, "enclose_value", lambda *_: arb(3, 1))
    assert optimality_gap(f, x, fmpq(1)) >= 0.75


def test_the_gap_is_a_share_of_the_value():
    f, x = exact([[3]], [[1]], [[1]])
    assert 0.75 <= optimality_gap(f, x, fmpq(1)) < 0.7501
    assert optimality_gap(f, x, fmpq(0)) == optimality_gap(f, x, TINY) == 1


@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_the_origin_counts_weights_and_takes_z_along_the_shorter_side(turn):
    """M V = [2 0; 0 1; 0 0], whose largest singular value is 2."""
    V, M, z = turn([[1, 0], [0, 1], [0, 0]]), turn([[2, 1], [1, 1], [1, 1]]), rationals([[3], [5]])
    zeros = np.zeros((len(V), 1)), np.zeros((1, V.shape[1]))
    origin.check_global_minimum(exact(V, *zeros, weights=M, l2_W=1, l2_H=4.001)[0], z)
    with rejected("outweigh"):
        origin.check_global_minimum(exact(V, *zeros, weights=M, l2_W=1, l2_H=4)[0], z / 100)
    with rejected("positive"):
        origin.check_global_minimum(exact(V, *zeros, l2_W=9, l2_H=9)[0], z * [[0], [1]])
