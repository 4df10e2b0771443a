"""Which pair the question of uniqueness is asked of, and when its answer counts as proved."""

from dataclasses import replace

import numpy as np
import pytest

from nmfref.core.matrix import as_matrix
from nmfref.landscape.mixing.uniqueness import Mixing
from nmfref.landscape.pairs import Uniqueness
from nmfref.tools.certify import uniqueness
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.inputs import read_inputs

I = np.eye(2)
AS_ZEROS = (
    "For the test of uniqueness, entries that are negligible in their row or column were counted "
    "as zeros. As they stand, they may let the components mix slightly."
)
NOT_UNIQUE = (
    "The factors are not unique, even up to scaling and order. With the same WH, a component's "
    "term w·h can change by at least this much of its size: {}. A second factorization is in "
    "`uniqueness`, and --out writes it."
)


def judged(W, H=I, tol=1e-7, prove=None, objective=(), verdict="second-order", **more):
    V = as_matrix(W, "W").dense() @ as_matrix(H, "H").dense()
    case = Case.of(read_inputs(V, W, H, **dict(objective)), tol, prove, None, None)
    found = Certificate(verdict, "numerical", (2, 2, 2), tol, ("first",))
    return uniqueness.with_uniqueness(case, replace(found, **more))


def said(found):
    return found.locally_unique, found.uniqueness.subject, found.uniqueness.rigor


def leaking(share):
    """The second term can lose this share of itself, and the first gain as much."""
    return np.array([[1, share], [0, 1]])


@pytest.mark.parametrize(
    "options",
    [
        {"prove": False},
        {"verdict": "saddle"},
        {"objective": {"fixed": "H"}},
        {"objective": {"weights": I + 1}},
    ],
)
def test_it_is_not_always_asked(options):
    found = judged(I, **options)
    assert (found.locally_unique, found.uniqueness, found.reasons) == (None, None, ("first",))


@pytest.mark.parametrize(
    ("doubt", "prove", "why"),
    [
        ("size", None, "the test is too large: use --prove, or prove=True"),
        ("size", True, "the test is too large"),
        ("rank", None, "the components cannot mix, but they may be linearly dependent"),
        (
            "flex",
            None,
            "the zeros do not rule out a mixing to first order, but none was proved to exist",
        ),
        ("zero", None, "every component is dead"),
    ],
)
def test_a_doubt_is_given_with_its_cause(doubt, prove, why, monkeypatch):
    told = []
    monkeypatch.setattr(
        uniqueness,
        "decide_uniqueness",
        lambda x, n, work: told.append(work) or Mixing(None, doubt=doubt),
    )
    found = judged(I, prove=prove)
    assert found.reasons[1:] == (f"Uniqueness is undecided, because {why}.",)
    assert found.locally_unique is found.uniqueness is None and told == [2e11 if prove else 1e9]


@pytest.mark.parametrize(("tol", "noise"), [(0.0, 1e-7), (1e-6, 1e-6), (0.1, 1e-5)])
def test_an_entry_within_the_tolerance_is_a_zero_only_numerically(tol, noise):
    found = judged(leaking(0.99 * noise), tol=tol)
    assert said(found) == (True, "input", "numerical") and found.reasons[1:] == (AS_ZEROS,)
    assert said(judged(leaking(1.01 * noise), tol=tol)) == (False, "input", "interval")
    assert said(judged(leaking(0.99 * noise), tol=tol, rigor="exact"))[::2] == (False, "interval")
    found = judged(I, tol=tol)
    assert said(found) == (True, "input", "interval") and found.reasons[1:] == ()


def test_an_entry_is_negligible_beside_its_own_line():
    assert said(judged(np.array([[1e-9, 1e-10], [0, 1]]))) == (False, "input", "interval")


def test_a_proved_answer_stands_whatever_is_negligible():
    assert said(judged(np.array([[1, 0], [0, 1], [1, 1e-9]])))[::2] == (True, "interval")


@pytest.mark.parametrize(
    "W",
    [
        leaking(1e-295),
        np.array([[1e150, 1e-200], [0, 1e150]]),  # it underflows in the frame
        [[1, "1e-400"], [0, 1]],
        [["1e-300", "1e-310"], [0, "1e-300"]],
    ],
)
@pytest.mark.parametrize("transposed", [False, True])
def test_an_entry_that_floats_may_have_lost_is_never_proved_a_zero(W, transposed):
    given = (I, np.transpose(W)) if transposed else (W, I)
    assert said(judged(*given)) == (True, "input", "numerical")
    assert judged(*given, rigor="exact").locally_unique is not True


def test_a_tiny_binary_entry_is_exact():
    W = np.array([[1e-300, 1e-310], [0, 1e-300]])
    assert said(judged(W, rigor="exact")) == (False, "input", "interval")


def test_the_second_pair_is_in_the_users_units_and_as_simple_as_the_first():
    W, H = np.array([[3, 0], [0, 0], [0, 0]]), np.array([[5, 7], [0, 0]])
    found = judged(W, H)
    other = found.uniqueness
    assert (other.components, other.movement) == ((1, 2), (0.5, None))
    assert np.array_equal(other.W @ other.H, W @ H) and other.W[0, 0] == 1.5
    moves = "component 1 by 50%, component 2 freely, as it is dead"
    assert found.reasons[1:] == (NOT_UNIQUE.format(moves),)


@pytest.mark.parametrize(("count", "last"), [(6, "component 6 by 66%"), (7, "and 2 more")])
def test_six_components_are_named_with_their_moves_rounded_down(count, last):
    evidence = Uniqueness("input", "interval", tuple(range(1, count + 1)), (2 / 3,) * count)
    named = ", ".join([*(f"component {k} by 66%" for k in range(1, 6)), last])
    assert uniqueness._not_unique(None, replace(evidence, W=I)) == NOT_UNIQUE.format(named)


def test_text_that_floats_hold_is_judged_as_it_is():
    assert said(judged([["0.5", "0"], ["0", "1e-5"]])) == (True, "input", "interval")
    assert judged([["0", "0"]] * 2, [["0", "0"]] * 2).reasons[1].endswith("component is dead.")
