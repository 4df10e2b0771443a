"""The lemmas past the reach of the exact lists, on points that intervals prove."""

import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpq_mat
from scipy.linalg import circulant

import nmfref
from nmfref.core.balls import balls
from nmfref.core.matrix import as_nonnegative
from nmfref.landscape.stationary.calculus import BITS
from nmfref.landscape.stationary.enclosure import Enclosure
from nmfref.landscape.stationary.second_order import CurvatureVerdict
from nmfref.tools.claims import conclusions
from nmfref.tools.claims.in_balls import EnclosedSample
from nmfref.tools.claims.point_search import _why_no_saddle, proved_points, simplex_lower_bound
from nmfref.tools.kkt.enumeration import exact_problem
from nmfsym.deadline import OutOfTimeError

V = [[7, 1, 0, 2, 1], [1, 6, 2, 0, 1], [0, 3, 8, 1, 2], [2, 0, 1, 5, 4], [1, 1, 3, 4, 0]]
SADDLE = CurvatureVerdict(False, False)


def conclusions_of(result):
    return [found for claim in result.claims for found in claim.on_instance]


def test_a_pass_is_labelled_sampled():
    result = pickle.loads(pickle.dumps(nmfref.verify(matrix=V, rank=2)))
    instance, text = result.instance, str(result)
    assert result.exit_status == 0 and instance.sampled and not instance.complete
    assert f"{instance.orthant_families} for NMF, and {instance.simplex_families} for" in " ".join(
        text.split()
    )
    assert "INCOMPLETE" in text and text.count(" holds  ") == 2  # the identities of Lemmas 3 and 4
    labels = [(found.outcome, found.rigor, found.scope) for found in conclusions_of(result)]
    assert labels.count(("passed", "numerical", "sampled")) == 1  # Lemma 4 is an equation
    assert labels.count(("passed", "interval", "sampled")) == len(labels) - 3 == 10
    assert result.to_json()["claims"][0]["on_instance"][0]["scope"] == "sampled"


def test_a_failure_counts():
    """So small a C leaves WH below V, and the simplex's minimum has c < 0."""
    result = nmfref.verify(["lemma-1", "lemma-2"], matrix=V, rank=1, simplex=2)
    first = result["lemma-2"].on_instance[0]
    assert (first.outcome, first.rigor, first.scope) == ("failed", "interval", "this instance")
    assert "c ≈ -" in first.detail and result.exit_status == 1
    assert [found.outcome for found in result["lemma-1"].on_instance] == ["failed", "failed"]


def test_a_search_that_is_cut_short_or_finds_nothing_is_no_pass():
    result = nmfref.verify(["lemma-2", "product-bound"], matrix=V, rank=2, timeout=1e-9)
    assert result.exit_status == 3 and {found.outcome for found in conclusions_of(result)} == {
        "undecided"
    }


def scalar(w, h, c=0, verdict=SADDLE, C=4):
    """A point for V = [1], which need not be what it is said to be."""
    point = Enclosure(balls(np.ones((1, 1))), balls(np.array([w, h], dtype=float)), arb(c))
    return EnclosedSample(point, arb(C), verdict, None if c else verdict)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "m", "r"), [(10, 10, 4), (3, 5, 2), (2, 3, 3), (3, 3, 3), (6, 6, 1), (7, 4, 3)]
)
def test_every_small_size_has_an_answer(n, m, r):
    rng = np.random.default_rng([n, m, r])
    matrix = rng.integers(1, 10, (n, m)) * (rng.random((n, m)) < 0.85)
    assert nmfref.verify(matrix=matrix, rank=r).exit_status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "matrix",
    [
        [[4, 1, 0], [1, 5, 1], [0, 2, 3]],
        [[52, 137, 8], [241, 15, 93], [30, 77, 190]],
        [[8, 0, 8], [9, 1, 0], [0, 7, 0]],  # it has points of degrees 10 and 24
    ],
)
def test_a_three_by_three_at_rank_two_has_complete_lists(matrix):
    result = nmfref.verify(matrix=matrix, rank=2, timeout=3600)
    assert result.passed and result.instance.complete and not result.instance.sampled


def test_a_lifted_point_is_judged_afresh_so_theorem_2_can_fail():
    with ctx.workprec(BITS):
        minimum = scalar(1, 1)  # said to be a saddle of NMF
        lifted = replace(minimum, point=replace(minimum.point, flat=1)).lifted
        assert lifted.second_order is True and lifted.free.second_order is False


def test_a_huge_simplex_is_no_crash():
    assert on_instance(V, 2, 10**30)[1]["main-theorem"][0].outcome == "passed"
    assert nmfref.verify(matrix=V, rank=1, simplex=10**200).exit_status in (0, 3)


EYE, ONES = np.eye(5, dtype=int), np.ones((5, 5), int)


def labels(result, name):
    return ["vacuous" if f.vacuous else f.outcome for f in result[name].on_instance]


def on_instance(matrix, rank, C=100):
    """The conclusions alone, without the general checks that `verify` runs too."""
    problem = exact_problem(as_nonnegative(matrix, "V"), rank, C, lambda *_, **__: None)
    with ctx.workprec(BITS):
        instance = conclusions.InstancePoints(problem, *proved_points(problem, None, None))
        names = filter(conclusions.needs_points, conclusions.CONCLUSIONS)
        tests = {name: list(conclusions.results_of(name, instance)) for name in names}
    return instance, tests


@pytest.mark.parametrize(
    ("matrix", "rank"),
    [
        (EYE, 2),
        (EYE + ONES, 2),
        ([[0, 2, 0], [2, 1, 0], [2, 0, 0]], 3),
        (circulant([1, 2, 3, 4, 5]), 2),
        ([[Fraction(1, i + j + 1) for j in range(4)] for i in range(4)], 3),
        pytest.param(circulant([1, 2, 3, 4, 5]), 4, marks=pytest.mark.slow),
        pytest.param(np.arange(1, 17).reshape(4, 4), 3, marks=pytest.mark.slow),
    ],
)
def test_a_structured_matrix_has_a_second_order_point_at_the_svd_bound(matrix, rank):
    instance, tests = on_instance(matrix, rank, 1000)
    assert all(f.outcome == "passed" and not f.vacuous for own in tests.values() for f in own)
    tail = np.linalg.svd(np.array(matrix, dtype=float), compute_uv=False)[rank:]
    least = min(float(s.value) for s in instance.simplex.samples if s.second_order)
    assert least == pytest.approx(np.sum(tail**2), rel=1e-9, abs=1e-20)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("matrix", "rank"),
    [
        ([[1, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 1]], 3),
        (2 * EYE + np.eye(5, k=1) + np.eye(5, k=-1), 4),
    ],
)
def test_a_structured_matrix_that_misses_the_svd_bound_passes(matrix, rank):
    assert nmfref.verify(matrix=matrix, rank=rank).passed


def test_a_hypothesis_that_is_never_met_reads_vacuous():
    result = nmfref.verify("theorem-2", matrix=ONES[:4], rank=2)
    assert labels(result, "theorem-2") == ["passed", "passed", "vacuous"]
    assert "  vacuous    A saddle" in str(result) and "was not tested" in str(result)
    assert result.exit_status == 0 and result.to_json()["claims"][0]["on_instance"][2]["vacuous"]


def test_the_zero_matrix_has_no_product_and_no_saddle():
    _, tests = on_instance(0 * EYE, 2)
    assert all(f.outcome == "passed" for own in tests.values() for f in own)
    vacuous = [name for name, own in tests.items() for f in own if f.vacuous]
    assert vacuous == ["lemma-1", "lemma-1", "theorem-2"]


@pytest.mark.parametrize("matrix", [[[1, 2], [0, 0]], [[1, 0], [2, 0]]])
def test_a_zero_line_gives_a_saddle_even_at_rank_one(matrix):
    listed = nmfref.kkt(matrix, 1, simplex=100)
    assert any(not family.c and not family.second_order for family in listed.families)
    carried = on_instance(matrix, 1)[1]["theorem-2"][2]
    assert (carried.outcome, carried.vacuous, carried.detail) == ("passed", False, "1 point")


def test_a_saddle_that_was_not_found_is_not_called_vacuous():
    diagonal = [[2, 0], [0, 1]]  # its second singular pair is a saddle
    assert not _why_no_saddle(fmpq_mat(diagonal), None)
    assert not _why_no_saddle(fmpq_mat(diagonal), nmfref.kkt(diagonal, 1))
    assert _why_no_saddle(fmpq_mat([[1, 2], [3, 4]]), nmfref.kkt([[1, 2], [3, 4]], 1))


@pytest.mark.parametrize(("C", "least"), [(2, 10), (4, fmpq(1, 2)), (5, 0)])
def test_the_floor_of_the_simplex(C, least):
    """With sums of 1, 4 and 25/4 at most, (1, 0), (3½, ½) and V itself are nearest to V."""
    assert simplex_lower_bound(fmpq_mat([[4, 1]]), fmpq(C)) == least


def test_a_small_simplex_has_its_minimum_where_a_component_is_zero():
    """For V = [4] and C = 2, WH is 1 at most, and only with one component."""
    instance, tests = on_instance([[4]], 2, 2)
    minima = [float(s.value) for s in instance.simplex.samples if s.second_order]
    assert minima == [pytest.approx(9)]
    assert [f.outcome for f in tests["theorem-2"][:2]] == ["failed", "failed"]


def test_a_saddle_is_not_taken_for_the_optimum():
    """The optimum is 0, and needs C ≥ 2 + 2·10⁻⁶. Floats do not resolve it."""
    matrix = np.diag([1, Fraction(1, 10**12), 0, 0, 0])
    optimum = on_instance(matrix, 2, 2 + Fraction(1, 10**8))[1]["theorem-2"][0]
    assert optimum.outcome == "undecided" and "saddle" in optimum.detail


def test_the_floor_refutes_theorem_2_though_no_point_of_the_simplex_is_found():
    optimum = on_instance(EYE, 2, Fraction(1, 10**30))[1]["theorem-2"][0]
    assert optimum.outcome == "failed" and "F ≈ 3," in optimum.detail


def searched(matrix, rank, listed=None, progress=None):
    problem = exact_problem(as_nonnegative(matrix, "V"), rank, 100, lambda *_, **__: None)
    with ctx.workprec(BITS):
        return proved_points(problem, listed, progress)


def test_a_complete_list_takes_the_place_of_the_search_and_an_incomplete_one_joins_it():
    matrix, steps = [[1, 2], [3, 4]], []
    listed = nmfref.kkt(matrix, 1)
    orthant, simplex = searched(matrix, 1, listed, lambda *step: steps.append(step))
    assert [s.value for s in orthant.samples] == [f._part.verdict.value for f in listed.families]
    names = "NMF", "S-NMF"  # each has the minimum, and the origin or the point with c > 0
    assert steps == [(f"proving points of {name}", k, k + 1) for name in names for k in (1, 2)]
    assert orthant.known.why_no_product == "" and simplex.left_out == 0
    assert simplex.known.why_no_saddle == "the complete list for NMF has no saddle but the origin"
    orthant, simplex = searched(matrix, 1, replace(listed, undecided=(listed.families[0].pattern,)))
    assert len(orthant.samples) > 2 and simplex.known.why_no_saddle == ""
    assert all(sample.free is sample.verdict for sample in orthant.samples)


def test_each_reason_for_a_vacuous_conclusion_is_given():
    orthant, simplex = searched([[0]], 1)
    assert orthant.known.why_no_product == "V is 0, so WH is 0 at first-order points"
    assert simplex.known.why_no_saddle == "V is 0, so each point with c = 0 fits it exactly"
    reasons = [_why_no_saddle(fmpq_mat(matrix), None) for matrix in ([[1, 2]], [[1, 0]])]
    assert reasons == ["V has rank 1, so each point with c = 0 fits it exactly", ""]


def test_a_point_of_the_simplex_with_no_verdict_is_left_out_and_counted(monkeypatch):
    def second_order_verdict(point, zero_sum, **_):
        return CurvatureVerdict(None, True) if zero_sum and not point.c.is_zero() else SADDLE

    every = searched([[1, 2]], 1)[1].samples
    monkeypatch.setattr(
        "nmfref.tools.claims.point_search.second_order_verdict", second_order_verdict
    )
    simplex = searched([[1, 2]], 1)[1]
    assert simplex.left_out == sum(sample.has_multiplier() for sample in every) > 0
    assert len(simplex.samples) == len(every) - simplex.left_out


@pytest.mark.parametrize("late", ["NMF", "S-NMF"])
def test_either_search_that_runs_out_of_time_leaves_the_simplex_unfinished(late):
    def progress(doing, *_):
        if doing.endswith(f" {late}"):
            raise OutOfTimeError

    orthant, simplex = searched([[1, 2]], 1, progress=progress)
    assert (orthant.finished, simplex.finished) == (late != "NMF", False)


def test_the_descent_direction_from_a_point_with_no_product_keeps_the_sum():
    [idle] = [s for s in searched([[1, 2], [0, 0]], 1)[1].samples if not s.has_nonzero_product()]
    with ctx.workprec(BITS):
        assert idle.verdict.direction.sum().contains(0)
        assert idle.point.curvature(idle.verdict.direction) < 0


@pytest.mark.parametrize(("size", "rank"), [((1, 1), 9), ((100, 1), 1)])
def test_a_problem_past_the_limits_is_refused(size, rank):
    with pytest.raises(nmfref.InputError, match="up to rank 8, and 100 entries"):
        nmfref.verify(matrix=np.ones(size), rank=rank)
