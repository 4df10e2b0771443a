"""What is said of the lower bound, given each kind of bound."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from nmfref.landscape.optimality import bound
from nmfref.landscape.optimality.bound import LowerBound
from nmfref.landscape.pairs import Refinement
from nmfref.tools.certify import optimality
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.inputs import read_inputs
from support.landscape import knowing

GIVEN = [[4, 0], [0, 2], [0, 0]], [[4], [0], [0]], [[1, 0]]  # F = 4
FOUND = Certificate("second-order", "numerical", (3, 2, 1), 1e-7, ("first",))
PROVED = "It is proved that no factorization of this rank fits better by more than {} of F."
FAR = "The lower bound on F does not rule out a far closer fit at this rank."
NOTHING = " A gap does not show that a better fit exists: the bound may not be attained."


def case_of(prove=None, **objective):
    return Case.of(read_inputs(*GIVEN, **objective), 1e-7, prove, None, print)


@pytest.fixture
def asked(monkeypatch):
    told = []
    least = LowerBound(Fraction(3), None)
    monkeypatch.setattr(bound, "lower_bound", lambda *given: told.append(given) or least)
    return told


@pytest.mark.parametrize("prove", [None, True])
def test_the_gap_is_a_share_of_f_rounded_up(prove, asked):
    found = optimality.with_bound(case := case_of(prove), FOUND)
    assert found.lower_bound == 3 and 0.25 < found.optimality_gap < 0.25 + 1e-12
    assert found.reasons[1:] == (PROVED.format("26%") + NOTHING,)
    best = optimality.with_bound(case, replace(FOUND, global_minimum=True))
    assert (best.lower_bound, best.optimality_gap, best.reasons) == (3, 0, ("first",))


def test_it_is_only_for_f_and_a_large_one_waits_to_be_asked(asked, monkeypatch):
    for case in case_of(False), case_of(loss="kl"):
        assert optimality.with_bound(case, FOUND) is FOUND
    monkeypatch.setattr(bound, "is_quick", lambda *size: size != ((3, 2), 1))
    waiting = "At this size a lower bound on F is proved only with --prove."
    assert optimality.with_bound(case_of(), FOUND).reasons[1:] == (waiting,) and not asked
    assert optimality.with_bound(case_of(True), FOUND).lower_bound == 3


@pytest.mark.parametrize(
    ("gap", "error", "more", "sentence"),
    [
        (1e-6, 0, {}, PROVED.format("1e-06")),
        (2.0**-19, 0, {}, PROVED.format("2e-06") + NOTHING),
        (0.99, 0, {}, PROVED.format("99%") + NOTHING),
        (0.995, 2e-4, {}, FAR + NOTHING),
        (
            0.995,
            1e-4,
            {},
            "F is already close to 0, and the lower bound does not rule out an exact fit.",
        ),
        (
            1,
            1,
            {"is_cut_short": True},
            f"{FAR}{NOTHING} A longer search (--prove) may raise the bound.",
        ),
        (
            1,
            1,
            {"is_cut_short": True, "is_split": True},
            f"{FAR}{NOTHING} V is so large that it was bounded in blocks, which weakens the bound.",
        ),
    ],
)
def test_the_sentence(gap, error, more, sentence):
    knowing((case := case_of()).given, error=error)
    assert optimality._sentence(case, FOUND, LowerBound(Fraction(0), None, **more), gap) == sentence


@pytest.mark.parametrize(("short", "meets"), [("4.9e-7", True), ("5.1e-7", False)])
def test_the_gap_can_be_gained_only_if_the_refined_pair_meets_the_bound(short, meets):
    case, W, H = case_of(), np.array([[3], [0], [0]], object), np.array([[1, 0]], object)  # F = 5
    pair = Refinement(W, H, "interval")
    least = LowerBound(5 * (1 - Fraction(short)), None)
    gained = " The refined pair attains the bound, so it is better by that much."
    found = optimality._sentence(case, replace(FOUND, refined=pair), least, 0.5)
    assert found == PROVED.format("50%") + (gained if meets else NOTHING)


def test_a_bound_of_zero_rules_nothing_out(monkeypatch):
    monkeypatch.setattr(bound, "lower_bound", lambda *_: LowerBound(Fraction(0), None))
    found = optimality.with_bound(case_of(), FOUND)
    assert (found.optimality_gap, found.reasons[1:]) == (1, (FAR + NOTHING,))
