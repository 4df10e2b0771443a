"""From the answers at each point to a conclusion, on points whose answers are given."""

from dataclasses import dataclass, field, replace

import pytest
from flint import arb, fmpq

from nmfref.tools.claims import conclusions
from nmfref.tools.claims.conclusions import CONCLUSIONS, InstancePoints, for_each
from nmfref.tools.claims.enumeration import PointList, ProvedFacts
from nmfsym.algebraic import Enclosed
from nmfsym.deadline import OutOfTimeError, UnsettledError, check_time, until
from nmfsym.proofs.constructions import HypothesisError


@dataclass(frozen=True)
class Stated:
    """A point that passes each test, unless `answers` says otherwise."""

    value: object = fmpq(1)
    second_order: object = True
    rigor: str = "exact"
    answers: dict = field(default_factory=dict)

    def __getattr__(self, name):
        return lambda: self.answers.get(name, name != "has_multiplier")

    def __str__(self):
        check_time()  # as the digits of an algebraic number do
        return f"F = {self.value}"


def point(value=1, second_order=True, **answers):
    return Stated(fmpq(value), second_order, answers=answers)


def listed(*samples, finished=True, **more):
    return PointList(samples, finished, **more)


def searched(*samples, **more):
    return listed(*samples, enclosed=True, **more)


def summary(found):
    return found.outcome, found.rigor, found.scope, found.required, found.vacuous, found.detail


def lifts(points, **options):
    found = for_each("it lifts", points, lambda sample: sample.lifts(), **options)
    assert found.statement == "it lifts"
    return summary(found)


GOOD, OPEN, BAD = point(), point(lifts=None), point(2, lifts=False)
EXACT, SAMPLED = ("exact", "this instance", True, False), ("interval", "sampled", True, False)
PROVED = ("interval", "this instance", True, False)
NUMERICAL = ("numerical", "sampled", True, False)
NONE = "no family meets the hypothesis"


@pytest.mark.parametrize(
    ("points", "outcome", "labels", "detail"),
    [
        (listed(GOOD), "passed", EXACT, "1 family"),
        (listed(GOOD, replace(GOOD, rigor="interval")), "passed", PROVED, "2 families"),
        (searched(GOOD, GOOD), "passed", SAMPLED, "2 points"),
        (listed(GOOD, OPEN), "undecided", EXACT, "not settled at 1 of 2 families"),
        (listed(BAD, OPEN, finished=False), "failed", EXACT, "at 1 of 2 families: F = 2"),
        (searched(*[BAD] * 3), "failed", PROVED, "at 3 of 3 points: F = 2; F = 2; F = 2"),
        (listed(*[BAD] * 4), "failed", EXACT, "at 4 of 4 families: F = 2; F = 2; F = 2; …"),
        (
            listed(GOOD, finished=False),
            "undecided",
            EXACT,
            "no failure among 1 family, but the list is incomplete",
        ),
        (
            searched(),
            "undecided",
            SAMPLED,
            "no point that was proved meets the hypothesis, though others may",
        ),
        (listed(), "passed", ("exact", "this instance", True, True), NONE),
    ],
)
def test_the_answers_at_the_points_give_the_conclusion(points, outcome, labels, detail):
    assert lifts(points) == (outcome, *labels, detail)
    assert lifts(points, required=False)[3] is False


def test_only_a_reason_makes_an_empty_search_vacuous():
    found = lifts(searched(BAD), where=lambda _: False, why_none="V is 0")
    assert found == ("passed", "exact", "this instance", True, True, f"{NONE}: V is 0")


@pytest.mark.parametrize(
    ("error", "outcome"),
    [(HypothesisError, "failed"), (UnsettledError, "undecided"), (OutOfTimeError, "undecided")],
)
def test_a_construction_that_cannot_start_fails_and_one_that_cannot_end_is_open(error, outcome):
    def test(_):
        raise error

    assert for_each("", listed(GOOD), test).outcome == outcome


def test_the_deadline_cuts_the_tests_short_and_nothing_else():
    with until(0):
        assert lifts(listed(GOOD), where=lambda _: not check_time())[0] == "undecided"


def on(name, orthant, simplex, above=True):
    return list(CONCLUSIONS[name](InstancePoints((1, 1, 1), orthant, simplex, above)))


def letters(*arguments):
    """The first letter of each outcome, in capitals if a failure would count."""
    found = on(*arguments)
    return "".join({True: str.upper, False: str}[f.required](f.outcome[0]) for f in found)


ORIGIN, MOVED = (
    point(9, False, has_nonzero_product=False, lifts=False),
    point(4, False, has_multiplier=True),
)
SADDLE, ABOUT_ONE = point(2, False), replace(GOOD, value=Enclosed(arb(1, 1e-99)))
FLOOR, NO_PRODUCT = ProvedFacts(floor=fmpq(2)), ProvedFacts(why_no_product="V is 0")


@pytest.mark.parametrize(
    ("orthant", "simplex", "expected"),
    [
        (listed(GOOD, ORIGIN), listed(MOVED, GOOD), "fPP"),
        (listed(GOOD), listed(MOVED), "fFP"),
        (listed(GOOD), listed(MOVED, finished=False), "uUP"),
        (listed(GOOD), listed(MOVED, ABOUT_ONE), "uUP"),
        (listed(GOOD), listed(GOOD, ABOUT_ONE, finished=False), "pPP"),
        (listed(ABOUT_ONE), listed(GOOD), "uUP"),
        (listed(BAD), listed(BAD), "pPF"),
        (searched(GOOD, ORIGIN), searched(), "PP"),
        (searched(BAD), searched(BAD, known=FLOOR), "UF"),  # another point may have that value
        (searched(GOOD), searched(known=FLOOR), "FP"),
        (searched(ORIGIN), searched(), "UU"),
        (searched(ORIGIN, known=NO_PRODUCT), searched(), "PP"),
    ],
)
def test_lemma_1(orthant, simplex, expected):
    assert letters("lemma-1", orthant, simplex) == expected
    assert letters("lemma-1", orthant, simplex, False) == expected[:-1] + expected[-1].lower()


@pytest.mark.parametrize(
    ("name", "sample", "above", "below"),
    [
        ("lemma-2", MOVED, "PP", "Pp"),
        ("lemma-2", replace(MOVED, second_order=True), "FP", "Fp"),
        ("lemma-2", replace(MOVED, second_order=None), "UP", "Up"),
        ("lemma-2", point(4, False, has_multiplier=True, escapes=False), "PF", "Pf"),
        ("lemma-4", MOVED, "PP", "PP"),
        ("lemma-4", point(has_multiplier=True, is_balanced=False), "FP", "FP"),
        ("main-theorem", MOVED, "PP", "Pp"),
        ("main-theorem", point(is_unstable_iff_strict_saddle=False), "FP", "Fp"),
        ("main-theorem", point(has_multiplier=True, has_inverse_Z=False), "PF", "Pf"),
        ("theorem-2", SADDLE, "PPP", "PPp"),
        ("theorem-2", point(2, None, stays_second_order=False, carries=False), "PFP", "PFp"),
        ("theorem-2", point(2, False, stays_second_order=False, carries=False), "PPF", "PPf"),
        ("theorem-2", point(2, False, has_multiplier=True, carries=False), "PPP", "PPp"),
    ],
)
def test_each_conclusion_asks_the_points_that_meet_its_hypothesis(name, sample, above, below):
    minimum = point(escapes=False, is_balanced=False, has_inverse_Z=False, carries=False)
    lists = listed(GOOD), listed(minimum, sample)
    assert (letters(name, *lists), letters(name, *lists, False)) == (above, below)


def test_the_bound_is_asked_on_the_orthant_and_the_identity_of_the_shape(monkeypatch):
    unbounded = listed(point(is_bounded=False))
    assert letters("product-bound", unbounded, listed(GOOD)) == "F"
    assert letters("product-bound", listed(GOOD), unbounded) == "P"
    monkeypatch.setattr(conclusions, "lemma_4_holds", lambda *shape: shape != (1, 1, 1))
    _, identity = conclusions.lemma_4(InstancePoints((1, 1, 1), listed(), listed(), True))
    assert identity.outcome == "failed"


LEAST = "the least value that was found, F ≈ "
TWO = replace(GOOD, value=Enclosed(arb(2, 1e-99)))


@pytest.mark.parametrize(
    ("orthant", "simplex", "outcome", "labels", "detail"),
    [
        (listed(SADDLE, GOOD), listed(TWO, GOOD), "passed", EXACT, "F = 1"),
        (listed(GOOD), listed(SADDLE), "failed", EXACT, "F = 1 against 2 on the simplex"),
        (listed(GOOD), listed(TWO), "failed", PROVED, "F = 1 against 2 on the simplex"),
        (listed(GOOD), listed(ABOUT_ONE), "undecided", EXACT, "F = 1 against 1 on the simplex"),
        (listed(GOOD), listed(GOOD, finished=False), "undecided", EXACT, "a list is incomplete"),
        (searched(), searched(GOOD), "undecided", SAMPLED, "a list is incomplete"),
        (searched(BAD, GOOD), searched(), "passed", NUMERICAL, "1, is reached on the simplex"),
        (searched(BAD), searched(), "undecided", SAMPLED, "2, was not reached on the simplex"),
        (searched(BAD, known=NO_PRODUCT), searched(), "passed", NUMERICAL, "2, is reached"),
        (
            searched(point(has_nonzero_product=False)),
            searched(),
            "undecided",
            SAMPLED,
            "1, was not reached",
        ),
        (searched(SADDLE), searched(), "undecided", SAMPLED, "2, is a saddle's"),
        (searched(GOOD), searched(finished=False), "undecided", SAMPLED, "1, is from a search"),
        (searched(GOOD, finished=False), searched(), "undecided", SAMPLED, "1, is from a search"),
        (
            searched(GOOD),
            searched(known=FLOOR),
            "failed",
            PROVED,
            "1, is below the simplex's bound of 2",
        ),
    ],
)
def test_the_optimal_values(orthant, simplex, outcome, labels, detail):
    with until(0 if not simplex.enclosed else float("inf")):  # the deadline spares two lists
        found = on("theorem-2", orthant, simplex)[0]
    assert summary(found)[:-1] == (outcome, *labels) and "same optimal value" in found.statement
    assert found.detail == detail or found.detail.startswith(LEAST + detail)


@pytest.mark.parametrize(
    ("simplex", "outcome", "vacuous"),
    [
        (listed(GOOD), "passed", True),
        (listed(GOOD, may_hide_saddles=True), "undecided", False),
        (listed(GOOD, SADDLE, may_hide_saddles=True), "passed", False),
        (searched(GOOD), "undecided", False),
        (searched(GOOD, known=ProvedFacts(why_no_saddle="V is 0")), "passed", True),
    ],
)
def test_no_saddle_is_ruled_out_without_a_proof(simplex, outcome, vacuous):
    carried = on("theorem-2", listed(GOOD), simplex)[-1]
    assert (carried.outcome, carried.vacuous) == (outcome, vacuous)
    assert outcome == "passed" or carried.detail.endswith(("others may", "other points may"))


def test_each_result_says_what_was_tested():
    results = [found for name in CONCLUSIONS for found in on(name, listed(GOOD), listed(GOOD))]
    assert [found.statement for found in results] == [
        "with c ≠ 0, every component is balanced",
        "no unlisted point breaks it",
        "‖WH‖ ≤ ‖V‖ at each first-order point of NMF",
        "as printed: each first-order value of NMF is one of S-NMF",
        "repaired: so is each with WH ≠ 0",
        "balancing and stretching reach such a point",
        "no point of S-NMF with c ≠ 0 is second-order",
        "its escape direction has negative curvature",
        "NMF and S-NMF have the same optimal value",
        "each second-order point of S-NMF is one of NMF",
        "at a saddle with c = 0, a descent direction transfers to the simplex",
        "a step has an eigenvalue above 1 just where the weak test fails",
        "with c ≠ 0, one is 1/Z > 1",
    ]
    assert results[1].detail == "a polynomial identity on this shape"
    alone = on("lemma-1", searched(GOOD), searched())[0].statement  # the printed one is left out
    assert alone == "repaired: each first-order value of NMF is one of S-NMF, if WH ≠ 0"
