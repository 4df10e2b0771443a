"""Attempts to refute proofs_notes/almost-every-v.md."""

import numpy as np
import pytest
from sympy import Matrix, Rational

import nmfref
import nmfsym


def test_the_identity_of_step_1():
    rng = np.random.default_rng(0)
    U, W, H = (Matrix(rng.integers(1, 20, shape)) / 300 for shape in ((3, 4), (3, 3), (3, 4)))
    next_W, next_H = nmfsym.step(U, W, H, Rational(1, 2))
    imbalance = sum(W[:, 2]) - sum(H[2, :])
    change = (sum(next_W[:, 2]) - sum(next_H[2, :])) / imbalance - 1
    left = sum(W[i, 0] * (next_W[i, 1] / W[i, 1] - 1) for i in range(3))
    right = sum(H[1, j] * (next_H[0, j] / H[0, j] - 1) for j in range(4))
    assert left - right == change * (sum(W[:, 0]) - sum(H[1, :])) != 0


@pytest.mark.parametrize(
    ("V", "exceptions"),
    [
        ([[924, 525, 292], [76, 25, 940]], 0),
        ([[928, 22, 232], [800, 178, 347], [1, 453, 844]], 0),
        ([[1, 2, 8], [13, 1, 3], [11, 12, 2]], 1),  # the counterexample is in the null set
    ],
)
def test_only_a_dead_component_separates_the_two_notions(V, exceptions):
    found = nmfref.kkt(V, 2)
    between = [f for f in found.families if f.weakly_second_order and not f.second_order]
    live = [f for f in between if all(any(f.W[:, k]) and any(f.H[k, :]) for k in range(2))]
    assert (found.complete, len(between) > len(live), len(live)) == (True, True, exceptions)


def test_a_component_that_is_nearly_dead_does_not_die():
    """The start is beside the best fit of rank 1, whose F is 1. W has a tiny second column."""
    V, C = np.array([[2.0, 1], [1, 2]]), 11
    large = (9 + np.sqrt(57)) / 4  # with 1.5/large in H, and 2 in H's second row, the sum is C
    W, H = np.array([[large, 1e-3], [large, 3e-3]]), np.array([[1.5 / large] * 2, [1.2, 0.8]])
    total = W.sum() + H.sum()
    U, W, H = V / C**2, W / total, H / total
    smallest = start = W[:, 1].sum()
    for _ in range(30_000):
        R = W @ H - U
        W, H = W * (1 - R @ H.T), H * (1 - W.T @ R)
        total = W.sum() + H.sum()
        W, H = W / total, H / total
        smallest = min(smallest, W[:, 1].sum())
    assert start / 2 < smallest < start  # it shrinks at first
    assert np.sum((V - C**2 * W @ H) ** 2) < 0.9  # and then it takes a share of the fit
