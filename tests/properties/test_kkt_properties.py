"""Whatever Newton's method finds is on the list, and the list respects the symmetries of F."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import nmfref
from support.families import rows
from support.kkt import (
    Inline,
    family_of,
    is_undecided,
    newton_points,
    random_four_by_four,
    random_instance,
)

shapes = st.sampled_from([(2, 2), (2, 3), (3, 2), (3, 3), (1, 3)])
matrices = arrays(np.int64, shapes, elements=st.integers(0, 3), fill=st.nothing())


def compare_with_newton(V, r, C, starts, seed=0, timeout=3600):
    result = nmfref.kkt(V, r, simplex=C, timeout=timeout, executor=Inline())
    points = newton_points(V, r, C, starts=starts, seed=seed)
    families = [family_of(result, V, W, H) for W, H in points]
    for (W, H), family in zip(points, families, strict=True):
        assert family is not None or is_undecided(result, W, H), (V, r, C, W, H)
    return Counter(
        matrices=1,
        complete=int(result.complete),
        points=len(points),
        saddles=sum(f is not None and not f.second_order for f in families),
        listed=len(result.families),
        reached=len(set(families) - {None}),
    )


@settings(max_examples=12)
@given(matrices, st.sampled_from([1, 2, 2]))
def test_newton_finds_nothing_new_on_the_orthant(V, r):
    assert compare_with_newton(V, r, None, starts=80)["complete"]


@settings(max_examples=10)
@given(matrices, st.integers(1, 12))
def test_newton_finds_nothing_new_on_the_simplex(V, C):
    counts = compare_with_newton(V, 1, C, starts=80)
    assert counts["complete"] and counts["points"]


def test_newton_reaches_saddles_and_would_notice_a_missing_family():
    V = np.array([[1, 2], [3, 1], [2, 5]])
    assert compare_with_newton(V, 2, None, starts=200)["saddles"] > 0
    other = nmfref.kkt(V + np.eye(3, 2, dtype=int), 2)
    assert any(family_of(other, V, W, H) is None for W, H in newton_points(V, 2, starts=200))


@settings(max_examples=6)
@given(matrices, st.randoms(use_true_random=False))
def test_the_list_commutes_with_transposing_permuting_and_scaling(V, random):
    def summary(matrix, scale, flip):
        return sorted(
            (
                round(float(f._part.verdict.value) / scale**2, 8),
                f.dimension,
                sorted((w.count("+"), h.count("+"))[::flip] for w, h in f.pattern.components),
            )
            for f in nmfref.kkt(matrix, 2, executor=Inline()).families
        )

    down, across = (random.sample(range(size), size) for size in V.shape)
    image = V[down][:, across].T * Fraction(3, 7)
    assert summary(V, 1, 1) == summary(image, 3 / 7, -1)


@pytest.mark.slow
def test_newton_finds_nothing_new_on_200_matrices():
    counts = Counter()
    for seed in range(200):
        counts += compare_with_newton(*random_instance(seed), starts=1000, seed=seed)
    print(dict(counts))
    assert counts["complete"] == 200


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_newton_finds_nothing_new_on_a_four_by_four(seed):
    counts = compare_with_newton(random_four_by_four(seed), 2, None, 2000, seed)
    assert counts["points"] and counts["complete"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "V",
    [
        "1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 1",
        "2 1 0 0; 1 2 0 0; 0 0 2 1; 0 0 1 2",  # two blocks with one Perron value
        "5 1 0 0; 2 3 0 0; 0 0 1 4; 0 0 2 1",
        "1 1 0 0; 0 1 1 0; 0 0 1 1; 1 0 0 1",
        "1 2 0 3; 2 4 0 6; 3 1 1 0; 0 1 5 1",  # parallel rows
    ],
)
def test_newton_finds_nothing_new_on_a_structured_four_by_four(V):
    counts = compare_with_newton(np.array(rows(V), dtype=int), 2, None, 2000)
    assert counts["points"] and counts["complete"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("V", "C"), [([[4, 1, 0], [1, 5, 1], [0, 2, 3]], 39), ([[1, 0, 0], [0, 1, 0], [0, 0, 1]], 19)]
)
def test_newton_finds_nothing_new_on_the_simplex_of_a_three_by_three(V, C):
    counts = compare_with_newton(np.array(V), 2, C, starts=2000)
    assert counts["complete"] and counts["points"]
