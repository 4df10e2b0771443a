"""Each lemma's test in balls, where it holds, where it fails and where the balls cannot tell."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, ctx

import nmfref
from nmfref.core.balls import balls
from nmfref.landscape.stationary.calculus import BITS
from nmfref.landscape.stationary.enclosure import Enclosure
from nmfref.landscape.stationary.second_order import CurvatureVerdict
from nmfref.tools.claims import in_balls, statements
from nmfref.tools.claims.in_balls import EnclosedSample
from nmfref.tools.lemmas.calling import SymbolicLemmaBuilder
from nmfsym.algebraic import ZERO
from nmfsym.kkt import simplex
from nmfsym.statements.evaluation import Truth, truth_of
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


def truth(lemma, found):
    n, m = found.point.V.shape
    return found.truth(
        SymbolicLemmaBuilder(lemma).statement((n, m, len(found.point.x) // (n + m))).formula
    )


def pair(found):
    return found.second_order, found.weakly_second_order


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


def test_the_lift_scales_each_component_to_the_same_ratio():
    """Balanced, the sums are 2 and 0.5 twice. With t = 2 they add up to (2 + ½)·2.5."""
    found = sample([[4, 0], [0, 0.25]], [[8, 0], [0, 1]], [[0.5, 0], [0, 0.25]], C=6.25, fits=True)
    lifted = found.lifted
    assert lifted.point.x.astype(float) == pytest.approx([4, 0, 0, 1, 1, 0, 0, 0.25])
    assert (lifted.C, lifted.free, pair(lifted.verdict)) == (6.25, MINIMUM, (True, True))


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
    found = replace(scalar(1, 1, c=int(free is None)), verdict=own, free=free)
    assert truth(statements.theorem_2, found) == truth_of(stays)


def test_there_is_no_lift_without_room_or_without_a_product():
    assert [scalar(4, 1, v=4, C=C).lifted for C in (3.9, 4, 4 + WIDE)] == [None] * 3
    assert scalar(0, 0).lifted is None


ABOUT_ONE = arb(1, 1e-30)


@pytest.mark.parametrize(
    ("name", "point", "more", "expected"),
    [
        ("product_bound", (0.5, 1), {}, "TRUE"),
        ("product_bound", (1.25, 1), {}, "FALSE"),
        ("product_bound", (1 + WIDE, 1), {}, "UNKNOWN"),
        ("product_bound", (ABOUT_ONE, 1), {}, "NUMERICALLY_TRUE"),
        ("lemma_4", (ABOUT_ONE, 1), {"c": 1}, "NUMERICALLY_TRUE"),
        ("lemma_4", (2, 1), {"c": 1}, "FALSE"),
        ("lemma_4", (2, 1), {}, "TRUE"),
        ("components_fit", (4, 1), {"C": 4.1}, "TRUE"),
        ("components_fit", (4, 1), {"C": 3.9}, "FALSE"),
        ("lemma_2", (2, 2), {"c": 12}, "FALSE"),
        ("lemma_2", (2, 2), {"c": 12, "verdict": UNKNOWN}, "UNKNOWN"),
        ("rescaling_descends", (2, 2), {"c": 12}, "TRUE"),
        ("rescaling_descends", (0.5, 0.5), {"c": -0.75}, "FALSE"),
        ("saddles_are_unbalanced", (1, 1), {"verdict": SADDLE}, "FALSE"),
        ("saddles_are_unbalanced", (ABOUT_ONE, 1), {"verdict": SADDLE}, "UNKNOWN"),
        ("imbalances_grow", (0.5, 0.5), {"c": -0.75}, "FALSE"),
        ("instability", (2, 2), {"c": 12, "C": 4, "verdict": SADDLE}, "TRUE"),
        ("instability", (2, 2), {"c": 12, "C": 4}, "FALSE"),
        ("instability", (0.5, 0.5), {"c": -0.75, "C": 1, "verdict": SADDLE}, "FALSE"),
    ],
)
def test_the_papers_statements_in_balls(name, point, more, expected):
    assert truth(getattr(statements, name), scalar(*point, **more)).name == expected


def test_an_eigenvalue_of_one_is_counted_or_else_the_pass_is_numerical():
    """An exact fit of V = [2] by two components has three null directions, two of them of sum 0."""
    counted, uncounted = (sample([[2]], [2, 4], [0.5, 0.25], C=6.75, flat=k) for k in (3, 2))
    assert truth(statements.instability, counted) == Truth.TRUE
    assert truth(statements.instability, uncounted) == Truth.NUMERICALLY_TRUE
