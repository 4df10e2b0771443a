"""The lemmas past the reach of the exact lists, on points that intervals prove."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from flint import arb, ctx

import nmfref
from nmfref.landscape.stationary.calculus import BITS, balls
from nmfref.landscape.stationary.enclosure import Enclosure
from nmfref.landscape.stationary.second_order import Curvature
from nmfref.tools.claims import conclusions
from nmfref.tools.claims.enumeration import Enumeration
from nmfref.tools.claims.in_balls import BallSample

V = [[7, 1, 0, 2, 1], [1, 6, 2, 0, 1], [0, 3, 8, 1, 2], [2, 0, 1, 5, 4], [1, 1, 3, 4, 0]]
SADDLE = Curvature(False, False)


def conclusions_of(result):
    return [found for claim in result.claims for found in claim.on_instance]


def test_a_pass_is_labelled_sampled():
    result = pickle.loads(pickle.dumps(nmfref.verify(matrix=V, rank=2)))
    instance, text = result.instance, str(result)
    assert result.exit_status == 0 and instance.sampled and not instance.complete
    assert f"{instance.orthant_families} for NMF, and {instance.simplex_families} for" in text
    assert "INCOMPLETE" in text and text.count("  holds  ") == 1  # Lemma 4's identity
    labels = [(found.outcome, found.rigor, found.scope) for found in conclusions_of(result)]
    assert labels.count(("passed", "interval", "sampled")) == len(labels) - 1 == 11
    assert result.to_json()["claims"][0]["on_instance"][0]["scope"] == "sampled"


def test_a_failure_counts():
    """So small a C leaves WH below V, and the simplex's minimum has c < 0."""
    result = nmfref.verify(["lemma-1", "lemma-2"], matrix=V, rank=1, simplex=2)
    first = result["lemma-2"].on_instance[0]
    assert (first.outcome, first.rigor, first.scope) == ("failed", "interval", "this instance")
    assert "c ≈ -" in first.detail and result.exit_status == 1
    assert [found.outcome for found in result["lemma-1"].on_instance] == ["undecided", "failed"]


def test_a_search_that_is_cut_short_or_finds_nothing_is_no_pass():
    result = nmfref.verify(["lemma-2", "product-bound"], matrix=V, rank=2, timeout=1e-9)
    assert result.exit_status == 3 and {found.outcome for found in conclusions_of(result)} == {
        "undecided"
    }
    nothing = Enumeration((), finished=True, enclosed=True)
    assert conclusions.for_each("anything", nothing, lambda _: True).outcome == "undecided"


def scalar(w, h, c=0, verdict=SADDLE, C=4):
    """A point for V = [1], which need not be what it is said to be."""
    point = Enclosure(balls(np.ones((1, 1))), balls(np.array([w, h], dtype=float)), arb(c))
    return BallSample(point, arb(C), verdict, None if c else verdict)


def test_each_test_in_balls_rejects_a_wrong_point():
    with ctx.workprec(BITS):
        saddle, minimum = scalar(2, 2, c=12), scalar(2, 0.5, verdict=Curvature(True, True))
        assert saddle.is_balanced() and saddle.escapes() and saddle.has_inverse_Z()
        assert saddle.repels_as_it_should() and minimum.is_bounded() and minimum.lifts()
        low = scalar(0.5, 0.5, c=-0.75, C=1)
        wrong = [
            saddle.is_bounded(),
            minimum.is_balanced(),
            minimum.escapes(),
            scalar(1, 2).lifts(),
            replace(minimum, C=arb(1)).lifts(),
            low.escapes(),
            low.has_inverse_Z(),
            low.repels_as_it_should(),
            replace(saddle, verdict=Curvature(True, True)).repels_as_it_should(),
            replace(low, verdict=Curvature(True, True)).stays_second_order(),
            scalar(2, 0.5, verdict=Curvature(False, False, balls(np.ones(2)))).carries(),
        ]
    assert wrong == [False] * len(wrong)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "m", "r"), [(10, 10, 4), (3, 5, 2), (2, 3, 3), (3, 3, 3), (6, 6, 1), (7, 4, 3)]
)
def test_every_small_size_has_an_answer(n, m, r):
    rng = np.random.default_rng([n, m, r])
    matrix = rng.integers(1, 10, (n, m)) * (rng.random((n, m)) < 0.85)
    assert nmfref.verify(matrix=matrix, rank=r).exit_status == 0


@pytest.mark.slow
def test_a_three_by_three_at_rank_two_has_complete_lists():
    result = nmfref.verify(matrix=[[4, 1, 0], [1, 5, 1], [0, 2, 3]], rank=2, timeout=3600)
    assert result.passed and result.instance.complete and not result.instance.sampled


def test_a_lifted_point_is_judged_afresh_so_theorem_2_can_fail():
    with ctx.workprec(BITS):
        minimum = scalar(1, 1)  # said to be a saddle of NMF
        lifted = replace(minimum, point=replace(minimum.point, flat=1)).lifted
        assert lifted.second_order is True and lifted.stays_second_order() is False


def test_a_huge_simplex_is_no_crash():
    assert nmfref.verify(matrix=V, rank=1, simplex=10**200).exit_status in (0, 3)
