"""When the interval proof is tried, on which face, and what is said of its result."""

from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest

from nmfref.landscape.curvature import schur
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.proofs.face import Face, Unproved
from nmfref.tools.certify import interval
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, printed_bound
from nmfref.tools.certify.inputs import read_inputs
from support.landscape import knowing

MINIMUM = [[2, 1], [1, 2]], [[1.5], [1.5]], [[1, 1]]
FIT = [[1, 2], [0, 0]], [[1], [0]], [[1, 2]]
BLOCKS = [[2, 1, 0], [1, 2, 0], [0, 0, 5], [0] * 3], [[1.5, 0], [1.5, 0], [0, 5], [0, 0]]
BLOCKS += ([[1, 1, 0], [0, 0, 1]],)
# It is exactly stationary, and the gradient is zero at the zero W[0,1], though it has terms.
EDGE = (
    [[278, 102, 258], [3, 129, 111], [168, 102, 258]],
    [[30, 0], [0, 20], [20, 10]],
    [[9, 3, 9], [0, 6, 6]],
)
ON_REQUEST = "at this size it is tried only on request: use --prove, or prove=True"
TOO_LARGE = "the problem is too large for ball arithmetic"


def case_of(V, W, H, prove=None, digits=None, progress=None, **objective):
    return Case.of(read_inputs(V, W, H, **objective), 1e-9, prove, digits, progress)


def before(verdict="second-order", **more):
    return Certificate(verdict, "numerical", (2, 2, 1), 1e-9, ("earlier",), **more)


def with_proof(given, found=None, **options):
    case = case_of(*given, **options)
    return interval.with_proof(case, found or before(), case.given)


def refused(why):
    return pytest.raises(Unproved, match=f"^{why}$")


@pytest.fixture
def answer(monkeypatch):
    return lambda owner, name, value: monkeypatch.setattr(owner, name, lambda *_, **__: value)


@pytest.mark.parametrize(("verdict", "kept"), [("second-order", ("earlier",)), ("undecided", ())])
@pytest.mark.parametrize(
    ("w", "h", "each"), [(0.5, 0.5, "each"), (0, 1, "each live"), (1, 0, "each live")]
)
def test_a_proof_settles_the_verdict_and_its_distances_are_rounded_up(
    verdict, kept, w, h, each, answer
):
    W, H = np.array([[1, 0], [0, w], [0, 0]]), np.array([[1, 0, 0], [0, h, 0]])
    refined = Refinement(W, H, "interval", None, 1.04e-9, 0.5)
    answer(interval, "_prove_nearby", (refined, " More."))
    found = with_proof(MINIMUM, before(verdict, witness="lower"))
    assert (found.verdict, found.rigor, found.local_minimum) == ("second-order", "interval", True)
    assert (found.refined, found.witness, found.global_minimum) == (refined, None, None)
    assert found.reasons == (
        "A local minimum is proved to lie within 1.1e-09 of the input (0.5 of "
        f"{each} component's size). More.",
        *kept,
    )


def test_two_digits_of_a_bound_are_still_a_bound():
    for bound in np.linspace(0.9, 11, 500):
        assert bound <= float(printed_bound(bound)) < 1.11 * bound


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ({"degenerate_zeros": 1200}, ""),
        ({"refined": "a pair", "degenerate_zeros": 0}, ""),
        (
            {"refined": "a pair", "degenerate_zeros": 1200},
            " The point is degenerate: the gradient is zero at 1,200 of its zeros.",
        ),
    ],
)
def test_a_failure_changes_nothing_but_the_reasons(more, note):
    found = with_proof(([[2, 0], [0, 1]], [[0], [1]], [[0, 1]]), before("undecided", **more))
    assert (found.verdict, found.rigor, found.local_minimum) == ("undecided", "numerical", None)
    why = "floats cannot tell that the Hessian is positive definite, even with the scalings "
    why += "and mixings fixed"
    assert found.reasons == ("earlier", f"No proof of a local minimum, because {why}.{note}")


@pytest.mark.parametrize(
    ("given", "objective", "remark"),
    [
        (MINIMUM, {}, ""),
        (BLOCKS, {}, ""),
        (FIT, {}, " There WH equals V exactly, so it is a global minimum."),
        (([[1, 2]], [[1]], [[1, 2]]), {"loss": "kl"}, ""),
        (
            EDGE,
            {},
            " Some zeros of the input can be made positive without "
            "changing WH, and they are positive at that minimum.",
        ),
    ],
)
def test_each_kind_of_face_has_its_remark(given, objective, remark):
    found = with_proof(given, **objective)
    assert found.local_minimum and found.reasons[0].endswith(f"size).{remark}")


def test_a_zero_gradient_makes_a_zero_free_only_at_the_input_itself():
    V, W, H = EDGE
    case = case_of([*V, [0] * 3], [*W, [0, 0]], H, digits=20)
    support = case.given.x > 0
    assert np.argwhere(interval._degenerate(case, support, True)).tolist() == [[0, 1]]
    assert not interval._degenerate(case, support).any()
    assert interval.prove(case, case.given, support, at_input=True).W[0, 0] == Decimal(30)
    with refused("the gradient at a zero is not certainly positive"):
        interval.prove(case, case.given, support)
    assert interval._degenerate(case_of(*BLOCKS, loss="kl"), support) is None


@pytest.mark.parametrize(
    ("residual", "error", "distance", "escapes", "explained", "left", "settles"),
    [
        (2e-11, 2e-4, 0.99e-3, 0, True, 1e-11, True),
        (1e-11, 2e-4, 0, 0, True, 0, False),  # polishing got there
        (2e-11, 1e-4, 0, 0, True, 0, False),  # an exact fit has a proof of its own
        (2e-11, 2e-4, 1.01e-3, 0, True, 0, False),
        (2e-11, 2e-4, 0, 1, True, 0, False),
        (2e-11, 2e-4, 0, 0, False, 0, False),
        (2e-11, 2e-4, 0, 0, True, 2e-11, False),
    ],
)
def test_descent_stands_in_for_polishing_only_if_it_stays_at_the_same_minimum(
    residual, error, distance, escapes, explained, left, settles, monkeypatch
):
    case = case_of(*MINIMUM)
    point = knowing(case.given.at(case.given.x), residual=residual, error=error)
    end = knowing(point.at(point.x + distance / 2), residual=left)
    calls = {(point, WORK_PER_SECOND / 2): (end, escapes), (case.given, end): explained}
    monkeypatch.setattr(interval, "finish", lambda *given: calls[given])
    monkeypatch.setattr(Case, "explains", lambda self, *given: calls[given])
    assert interval._after_descent(case, point) is (end if settles else point)


@pytest.mark.parametrize(("error", "tried"), [(1e-4, True), (1.01e-4, False)])
def test_an_exact_fit_is_tried_from_a_close_one(error, tried):
    case = case_of(*FIT)
    faces = interval._other_faces(case, knowing(case.given, error=error), case.given.x > 0)
    assert [face.is_fit for _, face, _ in faces] == [True] * tried


@pytest.mark.parametrize(("error", "edge"), [(0, 1e-11), (1e-6, 1e-4)])
def test_a_fit_is_tried_again_without_the_entries_that_are_next_to_zero(error, edge):
    x, empty = np.array([[1.01 * edge], [100 * max(error, 1e-13)], [0], [1]]), np.arange(4) == 3
    point = SimpleNamespace(x=x, scaled_x=x, error=error, empty_lines=empty)
    assert [np.flatnonzero(s).tolist() for s in interval._supports_of_fit(point)] == [[0, 1], [0]]
    x[1] = 1
    assert len(list(interval._supports_of_fit(point))) == 1


@pytest.mark.parametrize(
    ("factor", "remarks"), [(1.0009, []), (1.0011, [False]), (2, [False]), (2.01, [True])]
)
def test_a_move_inward_is_tried_if_it_is_one_and_named_if_it_doubles_an_entry(
    factor, remarks, answer
):
    case = case_of(*BLOCKS)
    point = case.given.at(1e-3 * case.given.x)
    start, support = point.at(factor * point.x), point.x > 0
    answer(interval, "moved_inward", [(start, support), (start, start.x < 0)])  # the second is dead
    faces = list(interval._other_faces(case, point, support))
    assert [bool(remark) for _, _, remark in faces] == remarks
    assert all(
        at is start and ((face.free | face.held) & ~face.support).sum() == 6
        for at, face, _ in faces
    )
    penalised = case_of(*BLOCKS, l2_W=1, l2_H=1)
    assert list(interval._other_faces(penalised, penalised.given, support)) == []


def check_size(given=BLOCKS, **options):
    case = case_of(*given, **options)
    return interval._check_size(case, case.given, case.given.x > 0)


@pytest.mark.parametrize(("given", "size"), [(BLOCKS, 14), ((EDGE[0], [[1]] * 3, [[1] * 3]), 9)])
def test_the_larger_of_v_and_the_factors_is_limited(given, size, monkeypatch):
    monkeypatch.setattr(interval, "MAX_EXACT_ENTRIES", size)
    assert check_size(given) is None
    monkeypatch.setattr(interval, "MAX_EXACT_ENTRIES", size - 1)
    with refused(TOO_LARGE):
        check_size(given, prove=True)


def test_so_is_the_complement(monkeypatch):
    monkeypatch.setattr(schur, "MAX_SIDE", 3)
    assert check_size() is None
    case = case_of(*BLOCKS)
    with refused(TOO_LARGE):
        interval._on_face(case, case.given, Face(None, case.given.x >= 0, None))


@pytest.mark.parametrize(
    ("objective", "limit"), [({}, "QUICK_WORK"), ({"loss": "kl"}, "QUICK_SECONDS")]
)
def test_a_slow_proof_waits_to_be_asked(objective, limit, monkeypatch):
    assert check_size(**objective) is None
    monkeypatch.setattr(interval, limit, 0)
    assert check_size(prove=True, **objective) is None
    with refused(ON_REQUEST):
        check_size(**objective)


def test_the_next_face_is_tried_when_one_fails_and_all_are_at_the_settled_point(monkeypatch):
    case = case_of(*MINIMUM)
    stalled = case.given.at(case.given.x * [[1.5], [1], [1], [1]])
    singular = Face(stalled.x > 0, stalled.x < 0, None)
    monkeypatch.setattr(interval, "_after_descent", lambda case, point: case.given)
    monkeypatch.setattr(interval, "_other_faces", lambda _, point, __: [(point, singular, "no")])
    refined, remark = interval._prove_nearby(case, stalled)
    assert refined.distance < 1e-14 and remark == ""
