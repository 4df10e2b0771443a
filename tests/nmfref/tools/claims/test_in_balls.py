"""Each lemma's test in balls, where it holds, where it fails and where the balls cannot tell."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, ctx

import nmfref
from nmfref.landscape.stationary import repulsion
from nmfref.landscape.stationary.calculus import BITS, balls
from nmfref.landscape.stationary.enclosure import Enclosure
from nmfref.landscape.stationary.second_order import CurvatureVerdict
from nmfref.tools.claims import in_balls
from nmfref.tools.claims.in_balls import EnclosedSample
from nmfsym.algebraic import ZERO
from nmfsym.kkt import simplex
from support.kkt import Inline

MINIMUM, SADDLE, UNKNOWN = (
    CurvatureVerdict(True, True),
    CurvatureVerdict(False, False),
    CurvatureVerdict(None, None),
)
WIDE = arb(0, 0.1)


@pytest.fixture(autouse=True)
def _precise():
    with ctx.workprec(BITS):
        yield


def exact(*parts):
    return balls(np.concatenate([np.array(part, dtype=object).ravel() for part in parts]))


def sample(V, W, H, C=5, c=0, verdict=MINIMUM, **more):
    point = Enclosure(exact(V).reshape(np.shape(V)), exact(W, H), arb(c), **more)
    return EnclosedSample(point, arb(C), verdict, None if c else verdict)


def scalar(w, h, v=1, **more):
    return sample([[v]], [w], [h], **more)


def pair(found):
    return found.second_order, found.weakly_second_order


def test_a_sign_is_known_only_if_the_whole_ball_has_it():
    found = [in_balls._is_negative(x) for x in (arb(-0.5), arb(0), arb(0.5), WIDE)]
    assert found == [True, False, False, None]


@pytest.mark.parametrize(("V", "C"), [([[4, 0], [0, 1]], None), ([[1]], 4)])
def test_a_listed_family_keeps_its_point_its_value_and_its_verdict(V, C):
    for family in nmfref.kkt(V, 1, simplex=C, executor=Inline()).families:
        found = EnclosedSample.of(exact(V).reshape(np.shape(V)), arb(9), family)
        point, direction = found.point, found.verdict.direction
        assert all(slack.contains(0) for slack in point.slack[point.support])
        assert float(point.c) == float(family.c or 0) and found.C == 9
        assert pair(found.verdict) == pair(family) and found.rigor == "interval"
        assert found.free is (None if family.c else found.verdict)
        assert found.value is family._part.verdict.value
        doubted = EnclosedSample.of(point.V, arb(9), replace(family, second_order=None))
        assert doubted.second_order is None and point.flat == (
            found.has_nonzero_product() and not family.c
        )
        assert direction is None if family.second_order else point.curvature(direction) < 0


def test_a_scaled_sample_is_judged_afresh_for_nmf(monkeypatch):
    monkeypatch.setattr(simplex, "_MOST_EXACT", 1)
    V = [[3, 1], [1, 2]]
    family = nmfref.kkt(V, 1, simplex=20, executor=Inline()).families[0]
    assert family.rigor == "interval" and family.global_minimum and family.value.is_algebraic
    found = EnclosedSample.of(exact(V).reshape(2, 2), arb(20), replace(family, second_order=False))
    assert (found.second_order, pair(found.free)) == (False, (True, True))
    monkeypatch.setattr(in_balls, "second_order_verdict", lambda _, zero_sum: zero_sum)
    assert EnclosedSample.of(found.point.V, arb(20), family).free is False


def test_a_sample_is_named_by_its_value_its_multiplier_and_its_pattern():
    assert str(scalar(2, 2, c=12)) == "F ≈ 9, c ≈ 12 at W [+] H [+]"
    assert str(sample([[1, 2]], [1, 0], [1, 0, 0, 1])) == "F ≈ 4 at W [+0] H [+0; 0+]"


def test_a_value_that_may_be_zero_has_zero_as_its_middle():
    close = scalar(arb(1.05, 0.1), 1).value
    assert close.ball.mid() == 0 and close.ball.contains(0.15**2)
    assert scalar(arb(1.05, 0.1), 1, fits=True).value is ZERO


def test_the_product_is_bounded_by_v_or_equal_to_it():
    points = (1, 1), (0.5, 1), (1.25, 1), (-1 + WIDE, 1)
    assert [scalar(*x).is_bounded() for x in points] == [True, True, False, None]
    assert [scalar(1 + WIDE, 1, fits=fits).is_bounded() for fits in (True, False)] == [True, None]
    assert [scalar(*x, v=3).is_bounded() for x in ((2.5, 1), (3.5, 1))] == [True, False]
    assert [scalar(*x).has_nonzero_product() for x in ((1, 1), (1, 0), (1, WIDE))] == [
        True,
        False,
        False,
    ]


def test_each_component_must_be_balanced():
    V = np.ones((2, 1)).tolist()
    assert sample(V, [[1, 2], [3, 4]], [4, 6]).is_balanced() is True
    assert sample(V, [[1, 2], [3, 4]], [3, 7]).is_balanced() is False


def test_the_lift_scales_each_component_to_the_same_ratio():
    """Balanced, the sums are 2 and 0.5 twice. With t = 2 they add up to (2 + ½)·2.5."""
    found = sample([[4, 0], [0, 0.25]], [[8, 0], [0, 1]], [[0.5, 0], [0, 0.25]], C=6.25, fits=True)
    lifted = found.lifted
    assert lifted.point.x.astype(float) == pytest.approx([4, 0, 0, 1, 1, 0, 0, 0.25])
    assert (lifted.C, lifted.free, pair(lifted.verdict)) == (6.25, MINIMUM, (True, True))
    assert found.lifts() is True


def test_there_is_no_lift_without_room_or_without_a_product():
    assert [scalar(4, 1, v=4, C=C).lifts() for C in (3.9, 4, 4 + WIDE)] == [False, None, None]
    assert scalar(0, 0).lifted is None and scalar(0, 0).lifts() is None


def test_a_lift_must_be_a_first_order_point_with_the_same_product():
    assert sample([[1, 1]], [1], [1, 0]).lifts() is False  # the zero wants to grow
    assert sample([[1, 0]], [1], [1, 0]).lifts() is True
    assert sample([[1, -0.01]], [1], [1, 0]).lifts() is True
    for other in scalar(4, 0.25), scalar(2.5, 2.5, v=6.25):  # off the simplex, or another product
        vars(found := scalar(1, 1))["lifted"] = other
        assert found.lifts() is False


def test_a_lift_drops_half_a_component_and_then_knows_no_verdict():
    for W, H in ([1, 3], [1, 0]), ([1, 0], [1, 3]):
        lifted = sample([[1]], W, H, C=2.5).lifted
        assert lifted.point.x.astype(float) == pytest.approx([2, 0, 0.5, 0])
        assert (lifted.C, lifted.free, pair(lifted.verdict)) == (2.5, None, (None, None))
    assert sample([[1]], [1, 0], [1, 0]).lifted.free is MINIMUM


@pytest.mark.parametrize(
    ("own", "free", "expected"),
    [
        (UNKNOWN, MINIMUM, (True, True)),
        (UNKNOWN, CurvatureVerdict(False, True), (None, True)),
        (UNKNOWN, SADDLE, (None, None)),
        (SADDLE, MINIMUM, (False, False)),
        (CurvatureVerdict(None, True), SADDLE, (None, True)),
    ],
)
def test_a_lift_inherits_only_a_pass(own, free, expected, monkeypatch):
    monkeypatch.setattr(in_balls, "second_order_verdict", lambda *_, **__: own)
    assert pair(scalar(1, 1, verdict=free).lifted.verdict) == expected


def test_a_saddle_stays_one_and_its_direction_is_carried_to_the_simplex():
    down = CurvatureVerdict(False, True, exact([0, 1, 0, 3]))
    lifted = sample([[1, 0], [0, 4]], [1, 0], [1, 0], C=2.5, verdict=down, flat=1).lifted
    assert lifted.free.direction.astype(float) == pytest.approx([0, 2, 0, 1.5])
    assert pair(lifted.verdict) == pair(lifted.free) == (False, True)
    assert lifted.verdict.direction.sum().contains(0)
    assert lifted.carries() is True and lifted.stays_second_order() is None


def test_nothing_is_carried_without_a_direction_or_at_a_balanced_point():
    down = replace(SADDLE, direction=exact([1, 1]))
    for found in scalar(2, 0.5), scalar(2, 0.5, c=1, verdict=down), scalar(1, 1, verdict=down):
        assert found.carries() is None
    # Away from a first-order point, the scaling changes the curvature, though it stays negative.
    assert scalar(2, 1, v=0, verdict=replace(SADDLE, direction=exact([1, -0.6]))).carries() is False


@pytest.mark.parametrize(
    ("own", "free", "stays"),
    [
        (MINIMUM, MINIMUM, True),
        (MINIMUM, UNKNOWN, None),
        (MINIMUM, SADDLE, False),
        (MINIMUM, None, False),
        (UNKNOWN, SADDLE, None),
    ],
)
def test_theorem_2_fails_only_at_a_proved_minimum_of_the_simplex(own, free, stays):
    assert replace(scalar(1, 1), verdict=own, free=free).stays_second_order() is stays


def test_the_heaviest_component_is_the_one_that_is_scaled():
    found = sample([[1]], [1, 3, 4], [1, 3, 0.5])
    assert found._scaling.tolist() == [0, 3, 0, 0, -3, 0]
    assert [scalar(x, x).escapes() for x in (2, 0.5, 1 + WIDE)] == [True, False, None]
    assert scalar(2, 3).escapes() is False


def test_the_scaling_has_the_eigenvalue_one_over_z(monkeypatch):
    assert scalar(2, 2, C=4, c=12).has_inverse_Z() is True
    assert scalar(0.5, 0.5, C=1, c=-0.75).has_inverse_Z() is False
    monkeypatch.setattr(
        repulsion, "jacobian_minus_identity", lambda *_: (balls(np.zeros((2, 2))), arb(0.5))
    )
    assert scalar(2, 2, C=4, c=12).has_inverse_Z() is None


def test_an_eigenvalue_of_one_is_counted_or_else_the_pass_is_numerical():
    """At an exact fit of V = [1], the scaling is the one null direction, and leaves the simplex.
    With two components there are three null directions, of which two have the sum 0.
    """
    assert scalar(2, 0.5, C=2.5, flat=1).is_unstable_iff_strict_saddle() is True
    counted, uncounted = (sample([[2]], [2, 4], [0.5, 0.25], C=6.75, flat=k) for k in (3, 2))
    assert counted.is_unstable_iff_strict_saddle() is True
    assert uncounted.is_unstable_iff_strict_saddle() is in_balls.NUMERICAL_PASS
