"""Each checker accepts a certificate that was worked out by hand, and rejects it once changed."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from nmfref import certify
from nmfref.checkers import Rejected, origin
from nmfref.checkers.arrays import rationals, stacked
from nmfref.checkers.first_order import check_not_stationary, pole
from nmfref.checkers.lower_bound import BoundCertificate, check_bound, optimality_gap
from nmfref.checkers.minimum import MinimumCertificate, check_entries, check_minimum, distances
from nmfref.checkers.uniqueness import check_not_unique, check_rigid, check_second_factorization
from nmfref.checkers.witness import check_witness, readings
from nmfref.tools.certify.inputs import read_inputs
from support.certify import minimum, with_islands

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
    found = readings(floats, floats, (False, True))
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


def by_hand(x, places, **more):
    """For a point with no zeros, with units of 1."""
    mask = np.zeros(x.shape, bool)
    mask[places] = True
    ones = np.full(x.shape, fmpq(1))
    found = MinimumCertificate(x, ~mask, mask, ones, fmpq(1, 10**9), fmpq(1, 100), False, 128)
    return replace(found, **more)


def test_a_minimum_by_hand_with_its_distance_and_digits():
    f, x = exact(*BEST)
    given = changed(x, (0, 0), fmpq(3, 1000))
    found = check_minimum(f, given, by_hand(x, (3, 0)))
    assert found.is_isolated and not found.is_global
    distance, relative = distances(found, given, 2)
    assert 0.003 < distance < 0.003 + 1e-8 and 0.0014127 < relative < 0.0014129
    check_entries(found, np.array([["1.5000"], ["1.5001"], ["1.0000"], ["1.0000"]]), 4)
    with rejected("digits"):
        check_entries(found, np.array([["1.5000"], ["1.5002"], ["1.0000"], ["1.0000"]]), 5)
    with rejected("digits"):  # the box is too wide to vouch for a float
        check_entries(found, x.astype(float), None)


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"curvature": fmpq(4)}, "positive definite"),
        ({"curvature": fmpq(0)}, "not positive"),
        ({"radius": fmpq(2)}, "support"),
        ({"radius": fmpq(-1, 10**9)}, "radius"),
        ({"exact_fit": True}, "equal to V"),
        ({"free": np.ones((4, 1), bool), "held": np.zeros((4, 1), bool)}, "positive definite"),
        ({"free": np.arange(4)[:, None] < 2}, "gradient at a zero"),
        ({"free": np.arange(4)[:, None] < 2, "held": np.arange(4)[:, None] > 1}, "mixings"),
        ({"free": np.arange(4)[:, None] > 0, "held": np.arange(4)[:, None] == 0}, "no symmetry"),
    ],
)
def test_a_minimum_is_rejected_for_each_reason(change, why):
    f, x = exact(*BEST)
    with rejected(why):
        check_minimum(f, x, by_hand(x, (3, 0), **change))


def test_nothing_may_be_held_under_a_penalty():
    f, x = exact([[3]], [[1]], [[2]], l2_W=2, l2_H=1)  # the best w for this h, but not the best h
    with rejected("no symmetry"):
        check_minimum(f, x, by_hand(x, (1, 0)))


def test_an_exact_centre_needs_no_radius_but_must_be_exactly_stationary():
    f, x = exact(*BEST)
    assert check_minimum(f, x, by_hand(x, (3, 0), radius=fmpq(0))).is_isolated
    with rejected("exactly stationary"):
        check_minimum(f, x, by_hand(changed(x, (0, 0), TINY), (3, 0), radius=fmpq(0)))


def test_a_saddle_gets_no_certificate():
    """It is a strict minimum among the pairs with its zeros, and the gradient at those is 0."""
    f, x = exact([[2, 0], [0, 1]], [[0], [1]], [[0, 1]])
    for free, why in ([0, 1, 0, 0], "gradient at a zero"), ([1, 1, 1, 0], "positive definite"):
        with rejected(why):
            check_minimum(f, x, by_hand(x, (3, 0), free=np.array([free]).T > 0, radius=fmpq(0)))


@pytest.mark.parametrize("transpose", [False, True])
def test_a_found_minimum_is_rejected_with_any_one_entry_changed(transpose):
    V, W, H = minimum(6, 4, 2)
    given = (V.T, H.T, W.T) if transpose else (V, W, H)
    (f, x), right = exact(*given), certify(*given).refined._certificate
    assert check_minimum(f, x, right).box.astype(float) == pytest.approx(x.astype(float), abs=1e-6)
    slight = fmpq(1, 10**30)
    for place in np.ndindex(x.shape):
        with rejected("."):
            check_minimum(f, x, replace(right, centre=changed(right.centre, place, slight)))
    for place in map(tuple, np.argwhere(given[1] @ given[2] > 0)):
        with rejected("."):
            check_minimum(replace(f, V=changed(f.V, place, slight)), x, right)


def test_an_exact_fit_needs_as_many_free_entries_as_equations():
    f, x = exact([[2, 4]], [[2]], [[1, 2]])
    x = x[[1, 2, 0]]  # the certificate is for Vᵀ
    assert check_minimum(f.transposed, x, by_hand(x, (2, 0), exact_fit=True)).is_global
    with rejected("equal to V"):
        check_minimum(f.transposed, x, by_hand(x, ([0, 2], 0), exact_fit=True))


def test_a_second_order_point_that_is_no_minimum_gets_no_certificate():
    f, x = exact(*with_islands(5))
    held = np.zeros(x.shape, bool)
    held[3:5] = True
    certificate = replace(by_hand(x, (3, 0), radius=fmpq(0)), held=held)
    for free in (x > 0) & ~held, ~held:
        with rejected("."):
            check_minimum(f, x, replace(certificate, free=free))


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
