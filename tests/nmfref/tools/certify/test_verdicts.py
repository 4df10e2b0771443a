"""Each verdict, on points whose nature is known by hand."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref import certify
from nmfref.landscape.curvature import cone, krylov, schur
from nmfref.landscape.descent.witness import WitnessSearch
from support.certify import (
    HIDDEN_SADDLE,
    as_text,
    check_witness,
    exact_F,
    inexact,
    minimum,
    singular_pair,
    with_islands,
)

pytestmark = pytest.mark.filterwarnings("error")

BLOCKS = np.array([[2.0, 1, 0], [1, 3, 0], [0, 0, 2]])
_, w, h = singular_pair(BLOCKS, 0)
CASES = {
    "minimum": (minimum, "second-order"),
    "first singular pair": (lambda: (BLOCKS, w, h), "second-order"),
    "second singular pair": (lambda: singular_pair(BLOCKS, 1), "saddle"),
    "duplicates": (lambda: (BLOCKS, np.hstack([w, w]) / 2, np.vstack([h, h])), "saddle"),
    "dead": (lambda: (BLOCKS, np.hstack([w, 0 * w]), np.vstack([h, 0 * h])), "saddle"),
    "half dead": (lambda: (BLOCKS, np.hstack([w, 0 * w]), np.vstack([h, h])), "saddle"),
    "half dead, and sloping": (
        lambda: (BLOCKS, np.hstack([w, 0 * w]), np.vstack([h, [0, 0, 1e-12]])),
        "not-stationary",
    ),
    "origin": (lambda: (BLOCKS, 0 * w, 0 * h), "saddle"),
    "too long": (lambda: (BLOCKS, 1.001 * w, h), "not-stationary"),
    "hidden saddle": (lambda: inexact(*HIDDEN_SADDLE), "saddle"),
    "copositive only": (lambda: inexact(*with_islands(3)), "second-order"),
    "not copositive": (lambda: inexact(*with_islands(6)), "saddle"),
    "exact fit": (lambda: (w @ h, w, h), "second-order"),
    "rank past the size": (
        lambda: (BLOCKS, np.hstack([BLOCKS, BLOCKS]) / 3, np.vstack([np.eye(3), 2 * np.eye(3)])),
        "second-order",
    ),
    "rank past the size, wasted": (
        lambda: (BLOCKS, np.tile(w, 5) / 5, np.tile(h, (5, 1))),
        "saddle",
    ),
}
VIEWS = {
    "as given": lambda V, W, H: (V, W, H),
    "huge": lambda V, W, H: (V * 1e150, W * 1e150, H),
    "tiny": lambda V, W, H: (V * 1e-150, W * 1e-75, H * 1e-75),
    "unbalanced": lambda V, W, H: (V, W * 1e-200, H * 1e200),
    "transposed": lambda V, W, H: (V.T, H.T, W.T),
    "sparse": lambda V, W, H: (csr_array(V), W, H),
    "float32": lambda *matrices: tuple(M.astype(np.float32) for M in matrices),
    "6 digits": lambda V, W, H: (V, as_text(W, 6), as_text(H, 6)),
    "8 digits": lambda V, W, H: (V, as_text(W, 8), as_text(H, 8)),
    "zero lines": lambda V, W, H: (
        np.pad(V, (0, 9)),
        np.pad(W, ((0, 9), (0, 0))),
        np.pad(H, ((0, 0), (0, 9))),
    ),
}


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("case", CASES)
def test_the_verdict_does_not_depend_on_how_the_point_is_written(case, view):
    make, verdict = CASES[case]
    given = VIEWS[view](*make())
    found = certify(*given)
    assert found.verdict == verdict
    assert found.exit_status == (0 if verdict == "second-order" else 1)
    if verdict == "second-order":
        assert found.witness is None
        assert found.local_minimum is not False
    else:
        check_witness(found, *given)
        assert found.local_minimum is (None if found.rigor == "numerical" else False)
        assert found.global_minimum is None and found.refined is None


@pytest.mark.parametrize("route", ["schur", "blocks", "diagonal"])
@pytest.mark.parametrize("case", CASES)
def test_every_route_of_the_quick_verdict_agrees(case, route, monkeypatch):
    if route != "schur":
        monkeypatch.setattr(schur, "MAX_SIDE", -1)
    if route == "diagonal":
        monkeypatch.setattr(krylov, "MAX_BLOCK_ENTRIES", 0)
    make, verdict = CASES[case]
    found = certify(*make(), prove=False)
    assert (found.verdict, found.rigor, found.local_minimum) == (verdict, "numerical", None)


def test_the_quick_verdict_loads_no_algebra_system():
    program = (
        "import sys, nmfref, nmfref.landscape.exact, nmfsym.copositivity\n"
        f"found = nmfref.certify(*{[M.tolist() for M in with_islands(3)]}, prove=False)\n"
        "print(found.verdict, sorted({'sympy', 'z3'} & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout == "second-order []\n"


@pytest.mark.parametrize("write", [lambda *M: M, inexact], ids=["exact", "floats"])
def test_second_order_is_not_taken_for_a_local_minimum(write):
    V, W, H = with_islands(5)
    t, s = Fraction(1, 10**6), Fraction(1, 10**6)
    nearby_W = W @ np.array([[1, t], [0, 1]]) + [[0, 0], [0, 0], [s, 0]]
    nearby_H = np.array([[1, -t], [0, 1]]) @ H + [[0, 0, s], [0, 0, 0]]
    assert exact_F(V, nearby_W, nearby_H) < exact_F(V, W, H)
    found = certify(*write(V, W, H), prove=True)
    assert (found.verdict, found.local_minimum) == ("second-order", None)
    assert "No proof of a local minimum" in found.reasons[-1]


@pytest.mark.parametrize(("height", "verdict"), [(4.9999, "second-order"), (5.0001, "saddle")])
def test_the_edge_of_copositivity(height, verdict):
    V, W, H = with_islands(1)
    found = certify(*inexact(V + np.diag([0, 0, height - 1]), W, H))
    assert (found.verdict, found.degenerate_zeros) == (verdict, 4)


@pytest.mark.parametrize(
    ("height", "verdict"), [(0.5, "second-order"), (3, "second-order"), (6, "saddle")]
)
def test_many_degenerate_zeros_are_screened_or_searched(height, verdict):
    found = certify(*inexact(*with_islands(height, 30)), prove=False)
    assert (found.verdict, found.degenerate_zeros) == (verdict, 120)


def test_degenerate_zeros_that_pass_no_screen_are_decided_while_they_are_few(monkeypatch):
    def fail(self):
        raise krylov.NotConverged

    monkeypatch.setattr(cone._WithoutOverlap, "negative_direction", fail)
    assert certify(*inexact(*with_islands(3, 2)), prove=False).verdict == "second-order"
    assert certify(*inexact(*with_islands(3, 20)), prove=False).verdict == "undecided"
    assert certify(*inexact(*with_islands(3, 20))).verdict == "second-order"
    found = certify(*inexact(*with_islands(3, 30)))
    assert (found.verdict, found.local_minimum, found.exit_status) == ("undecided", None, 3)
    assert "120 zeros" in found.reasons[0]


def test_entries_on_their_way_to_zero_are_read_as_zeros():
    V, W, H = minimum()
    found = certify(V, np.maximum(W, 1e-9), np.maximum(H, 1e-9))
    assert (found.rigor, found.degenerate_zeros) == ("interval", 0)
    assert np.array_equal(found.refined.W == 0, W == 0)


def test_a_slow_approach_to_the_hidden_saddle_is_a_saddle():
    V, W, H = HIDDEN_SADDLE
    H = H.astype(float)
    H[1, 2], H[0, 3] = 1e-6, 1e-11
    found = certify(V, W, H)
    assert (found.verdict, found.degenerate_zeros) == ("saddle", 2)


def test_a_negligible_component_is_dead():
    found = certify(BLOCKS, np.hstack([w, np.full((3, 1), 1e-12)]), np.vstack([h, [1e-12] * 3]))
    assert (found.verdict, found.dead_components) == ("saddle", (2,))


@pytest.mark.parametrize("V", [np.zeros((3, 3)), csr_array((3, 3))], ids=["dense", "sparse"])
def test_a_zero_V(V):
    found = certify(V, w, 0 * h)
    assert (found.verdict, found.global_minimum, found.relative_error) == ("second-order", True, 0)
    found = certify(V, 1e-30 * w, h)
    assert (found.verdict, found.relative_error, found.svd_gap) == ("not-stationary", None, None)
    check_witness(found, V, 1e-30 * w, h)


@pytest.mark.parametrize(
    ("W", "H"),
    [(1e200 * w, 1e200 * h), (0 * w, 5e-324 * (h > 0)), (1e-200 * w, 1e-200 * h)],
    ids=["product overflows", "subnormal", "product underflows"],
)
def test_factors_at_the_ends_of_the_range_get_a_witness(W, H):
    check_witness(certify(BLOCKS, W, H), BLOCKS, W, H)


@pytest.mark.parametrize("case", ["too long", "dead", "duplicates"])
def test_no_verdict_against_the_input_without_a_witness(case, monkeypatch):
    monkeypatch.setattr(WitnessSearch, "witness_from", lambda self, start: None)
    found = certify(*CASES[case][0]())
    assert (found.verdict, found.local_minimum) == ("undecided", None)


def test_an_iteration_that_does_not_converge_decides_nothing(monkeypatch):
    monkeypatch.setattr(schur, "MAX_SIDE", -1)
    monkeypatch.setattr(krylov, "MAX_WORK", 0)
    monkeypatch.setattr(krylov, "FEWEST_STEPS", 4)
    found = certify(*minimum())
    assert found.verdict == "undecided"
    assert "did not converge" in found.reasons[0]


def test_the_input_is_left_alone_and_progress_is_told():
    given, stages = [M.copy() for M in minimum()], []
    certify(*given, progress=lambda *stage: stages.append(stage))
    assert all(map(np.array_equal, given, minimum()))
    assert stages and all(0 <= done <= total for _, done, total in stages)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("V", "W", "H"),
    [
        (
            [[0, 3, 3, 2], [0, 3, 3, 0], [3, 1, 3, 1], [3, 0, 1, 2]],
            [[3, 2], [3, 3], [3, 3], [3, 3]],
            [[1, 1, 1, 1], [1, 1, 1, 1]],
        ),
        (
            [[3, 3], [3, 3], [3, 3]],
            [[0, 0, 2, 3], [0, 2, 2, 2], [1, 2, 3, 2]],
            [[2, 0], [0, 1], [0, 0], [2, 0]],
        ),
    ],
)
def test_descent_is_not_thrown_by_a_component_that_cancels(V, W, H):
    V, W, H = (np.array(M, float) for M in (V, W, H))
    found = certify(V, W, H)
    assert found.verdict == "not-stationary"
    check_witness(found, V, W, H)
