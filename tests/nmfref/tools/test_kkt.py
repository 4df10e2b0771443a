"""`nmfref.kkt`, against values found by Newton's method and families counted on paper."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from flint import fmpq
from sympy import Matrix, Rational, sqrt

import nmfref
from nmfref.tools.kkt import enumeration
from nmfref.tools.kkt.result import assemble
from nmfsym.kkt import Pattern, RationalProblem, plan, solve_subproblem
from nmfsym.stationarity import classify
from support.kkt import Inline, equations, fits, hessian

KNOWN = [
    ("1 0; 0 1", 1, None, [1, 2]),
    ("1 0; 0 1", 2, None, [0, 1, 2]),
    ("1 2; 3 4", 2, None, [0, 0.1339312527, 30]),
    ("1 2; 3 4", 1, 3, [16.28125]),
    ("1 2; 3 4", 1, 14, [0.1339312527, 380.2566089831]),
    ("1 2; 3 4", 2, 28, [0, 0.1339312527, 1936, 1936.0016625127]),
    ("1 2; 3 1; 2 5", 2, None, [0, 5, 44]),
    ("5 1 2; 1 4 1; 3 1 6", 1, 22, [21.567190939, 1070.3010279332]),
    ("5 1 2; 1 4 1; 3 1 6", 2, None, [8.672161238, 12.895029701, 21.567190939, 94]),
    ("2 1 0; 1 2 0; 0 0 2", 2, None, [1, 4, 5, 10, 14]),
    ("7 0 2; 1 9 0; 0 3 8", 2, None, [42.1632819174, 59.4389558619, 98.6815070402, 208]),
]
IDENTITY = "1 0 0; 0 1 0; 0 0 1"


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    monkeypatch.setattr(enumeration, "_SECONDS_ALONE", 300)


def matrix(text):
    return Matrix([row.split() for row in text.split(";")])


@cache
def listed(V, rank, C=None):
    result = nmfref.kkt(matrix(V), rank, simplex=C)
    assert result.complete and result.undecided == () and result.exit_status == 0
    return result


def summary(result):
    return {(f.value, str(f.pattern), f.dimension, f.second_order) for f in result.families}


def decimals(rows):
    return np.array([[float(entry["decimal"]) for entry in row] for row in rows])


@pytest.mark.parametrize(("V", "rank", "C", "values"), KNOWN)
def test_known_answers(V, rank, C, values):
    result = listed(V, rank, C)
    families, V = result.to_json()["families"], np.array(matrix(V), dtype=float)
    found = [float(family["value"]["decimal"]) for family in families]
    assert found == sorted(found) and sorted(set(found)) == pytest.approx(values, abs=1e-9)
    for family, value, as_object in zip(families, found, result.families, strict=True):
        assert family["global_minimum"] == (value == found[0])
        W, H = decimals(family["W"]), decimals(family["H"])
        x = np.concatenate([W.ravel(), H.ravel()])
        residual, J, slack = equations(V, x, x > 0, rank, C)
        assert abs(residual).max() < 1e-9 and slack.min() > -1e-9
        assert np.sum((V - W @ H) ** 2) == pytest.approx(value, abs=1e-9)
        assert family["dimension"] <= np.count_nonzero(x) - np.linalg.matrix_rank(J, 1e-8)
        assert result.match(W[:, ::-1], H[::-1]) is as_object


def test_the_xy_example():
    assert summary(listed("1", 1)) == {(0, "W [+]  H [+]", 1, True), (1, "W [0]  H [0]", 0, False)}
    [half] = listed("1", 1, 1).families
    assert (half.W[0], half.H[0], half.c) == (Rational(1, 2), Rational(1, 2), Rational(-3, 4))
    best, worst = listed("1", 1, 4).families
    assert {best.W[0], best.H[0]} == {2 - sqrt(3), 2 + sqrt(3)} and best.c == 0
    assert (worst.value, worst.c, worst.second_order, worst.verdict_for) == (9, 12, False, "family")


def test_a_simplex_that_just_touches_the_solutions():
    assert summary(listed("1", 1, 2)) == {(0, "W [+]  H [+]", 0, True)}
    # Two components fit V = [1] with a sum of 2 only if one is zero; a little more frees the other.
    assert {str(f.pattern) for f in listed("1", 2, 2).families if f.value == 0} == {
        "W [+0]  H [+; 0]"
    }
    roomy = {str(f.pattern): f.dimension for f in listed("1", 2, "2.01").families if f.value == 0}
    assert roomy == {
        "W [++]  H [+; +]": 2,
        "W [++]  H [+; 0]": 1,
        "W [+0]  H [+; +]": 1,
        "W [+0]  H [+; 0]": 0,
    }


def test_below_the_threshold_only_a_corner_of_a_family_fits():
    # For the identity w = h = a unit vector, with the sum 2‖w‖₁: between 2 and 2√3.
    def fitted(C):
        families = listed(IDENTITY, 1, C).families
        return sorted(f.dimension for f in families if f.value == 2)

    assert fitted("1.9") == []
    assert fitted(2) == [0, 0, 0]
    assert fitted("2.1") == fitted(22) == [0, 0, 0, 1, 1, 1, 2]


def test_below_the_threshold_two_copies_of_a_component_fit_only_if_one_is_small():
    # The least sum is 2√2 (cos θ + sin θ)(√α + √(1 − α)), which is below 3.5 only near a corner.
    families = listed("0 2; 2 0", 2, "3.5").families
    both = [f for f in families if f.value == 4 and str(f.pattern) == "W [++; ++]  H [++; ++]"]
    assert [f.dimension for f in both] == [3]  # θ, α and two scalings, less the sum


def test_repeated_singular_values_give_a_family_for_each_set_of_blocks():
    families = listed("3 4 0; 0 0 5", 1).families
    assert sorted((f.value, f.dimension) for f in families) == [(25, 1), (25, 1), (25, 2), (50, 0)]


def test_zero_matrices_zero_rows_and_too_many_components():
    assert sorted(f.dimension for f in listed("0 0; 0 0", 1).families) == [0, 1, 1, 1, 1, 2, 2]
    assert (1, "W [0; +]  H [0]", 1, False) in summary(listed("1; 0", 1))
    # An exact fit with every entry positive has r(n + m) unknowns and nm equations.
    assert max(f.dimension for f in listed("1 2; 3 4", 3).families) == 12 - 4
    assert max(f.dimension for f in listed("2", 4).families) == 8 - 1


def test_a_local_minimum_that_is_not_global():
    local = [f for f in listed("2 0; 0 1", 1).families if f.value == 4]
    # Growing the other block at rate t gains 4t² and costs 2t², so the smaller block is a saddle.
    assert [(f.second_order, f.weakly_second_order) for f in local] == [(False, True)]
    stuck = [f for f in listed("2 0; 0 1", 2).families if f.value == 1 and f.second_order]
    assert [(str(f.pattern), f.global_minimum) for f in stuck] == [
        ("W [++; 00]  H [+0; +0]", False)
    ]
    assert stuck[0].verdict_for == "sample"


def test_the_scope_of_verdicts():
    by_value = {}
    for f in listed("1 2; 3 4", 2).families:
        by_value.setdefault(f.value, set()).add((f.second_order, f.verdict_for, f.weak_verdict_for))
    assert by_value == {
        0: {(True, "family", "family")},
        15 - sqrt(221): {(False, "family", "family"), (False, "family", "sample")},
        30: {(False, "family", "family")},
    }
    second_pair = [f for f in listed("2 1 0; 1 2 0; 0 0 2", 2).families if f.value == 4]
    assert {f.verdict_for for f in second_pair if f.dimension == 2} == {"family"}
    assert {f.verdict_for for f in second_pair if f.dimension > 2} == {"sample"}


def test_groups_follow_the_product():
    families = listed("1 0; 0 1", 2).families
    for f in families:
        for g in families:
            assert (f.product_group == g.product_group) == (f.W * f.H == g.W * g.H)


def test_sympy_samples_of_high_degree_classify_as_listed():
    V = "7 0 2; 1 9 0; 0 3 8"
    for family in listed(V, 2).families[1:3]:
        again = classify(matrix(V), family.W, family.H)
        assert again.stationary and again.second_order is family.second_order is False
        assert again.direction == family.direction


def test_json_holds_exact_text_and_long_decimals():
    data = json.loads(json.dumps(listed("1 2; 3 4", 1, 14).to_json()))
    assert (data["format"], data["complete"], data["undecided"]) == (1, True, [])
    for family in data["families"]:
        for number in (family["value"], family["c"], family["W"][0][0]):
            assert sum(map(str.isdigit, number["decimal"])) >= 40
            gap = sympy.sympify(number["exact"]).evalf(45) - sympy.Float(number["decimal"], 45)
            assert abs(gap) < 1e-35
    assert "c" not in listed("1", 1).to_json()["families"][0]


def test_auto_is_algorithm_one_s_constant_rounded_up():
    assert listed("1 2; 3 4", 1, "auto").C == 14  # 4 · 4^¼ · 30^¼ = 13.24
    assert listed("1", 1, "auto").C == 4
    assert Rational(1, 25) == listed("1/10000", 1, "auto").C
    assert listed("1000000", 1, "auto").C == 4000
    assert listed("0", 1, "auto").C == 1
    assert [listed("1", 1, C).above_threshold for C in (None, 2, 4)] == [None, False, True]


def test_match():
    result = listed("2 0; 0 1", 1)
    best, other, origin = result.families
    assert result.match([[2e6], [1e-3]], [[1e-6, 0]]) is best
    assert result.match([[0], [1]], [[1e-4, 1]]) is other  # a slow zero
    assert result.match([[1e-9], [0]], [[0, 1e-9]]) is origin
    assert result.match([[2], [0]], [[1.1, 0]]) is None
    assert result.match([[2], [0]], [[1.1, 0]], tol=0.01) is best
    assert result.match([[np.nan], [0]], [[1, 0]]) is None
    with pytest.raises(nmfref.InputError, match="W is 1×2"):
        result.match([[1, 0]], [[1, 0]])
    huge = nmfref.kkt([[2e200]], 1, executor=Inline())
    assert huge.match([[2e100]], [[1e100]]) is huge.families[0]
    wide = nmfref.kkt([[1]], 1, simplex=10**78, executor=Inline())  # its saddle's value is no float
    assert wide.match([[1e78]], [[1e-78]]) is wide.families[0]


def test_a_job_that_never_ends_is_undecided_and_voids_the_global_minimum():
    result = nmfref.kkt([[2, 0], [0, 1]], 1, timeout=1, executor=Inline(stuck={1}))
    assert not result.complete and result.exit_status == 3 and "INCOMPLETE" in str(result)
    assert result.to_json()["undecided"] == [{"W": ["+", "0"], "H": ["+0"]}]
    assert [(f.value, f.global_minimum, f.verdict_for) for f in result.families] == [
        (4, False, "sample"),
        (5, False, "sample"),
    ]


def test_with_no_time_every_family_is_among_the_undecided():
    V = "1 0 2; 0 3 1; 1 1 0; 0 0 0"
    result = nmfref.kkt(matrix(V), 2, timeout=1e-9)
    assert result.families == () and "more, which --json lists" in str(result)
    for family in listed(V, 2).families:
        assert any(fits(family.pattern.components, pattern) for pattern in result.undecided)


def test_the_result_does_not_depend_on_the_workers(monkeypatch):
    V, expected, told = matrix("1 2; 3 4"), listed("1 2; 3 4", 1, 14).to_json(), []
    with ThreadPoolExecutor(3) as threads:
        for executor in (Inline(), threads):
            assert nmfref.kkt(V, 1, simplex=14, executor=executor).to_json() == expected
    monkeypatch.setattr(enumeration, "_SECONDS_ALONE", 0)
    result = nmfref.kkt(V, 1, simplex=14, progress=lambda *news: told.append(news[1:]))
    assert result.to_json() == expected
    assert told == [(done, len(told)) for done in range(1, len(told) + 1)]


@pytest.mark.parametrize(
    ("V", "rank", "options", "message"),
    [
        (np.ones((4, 5)), 2, {}, "4×5 matrix at rank 2 is too large.*Within reach"),
        (np.ones((3, 3)), 3, {}, "too large"),
        (np.ones((13, 2)), 1, {}, "too large"),
        (np.ones((3, 4)), 2, {"simplex": 9}, "on the simplex is too large"),
        ([[1, -1]], 1, {}, "row 1, column 2"),
        ([[1, Fraction(1, 10**400)]], 1, {}, "column 2 is a fraction of more than 400 digits"),
        ([[1]], 0, {}, "rank must be at least 1"),
        ([[1]], 1, {"simplex": 0}, "above 0"),
        ([[1]], 1, {"simplex": True}, "above 0"),
        ([[1]], 1, {"simplex": sqrt(2)}, "rational"),
        ([[1]], 1, {"simplex": "big"}, "auto"),
        ([[1]], 1, {"timeout": 0}, "timeout"),
        ([[1]], 1, {"executor": 2}, "Executor"),
    ],
)
def test_bad_input(V, rank, options, message):
    with pytest.raises(nmfref.InputError, match=message):
        nmfref.kkt(V, rank, **options)


def test_values_and_samples_with_large_close_roots_answer_at_once(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("SymPy was asked to isolate a root, which here does not end")

    monkeypatch.setattr(sympy.CRootOf, "_get_reals_sqf", refuse)
    V = "4000 1000 0; 0 7 3; 1 0 6"
    families = pickle.loads(pickle.dumps(listed(V, 2))).families
    values = pickle.loads(pickle.dumps([family.value for family in families]))
    assert sorted(values, reverse=True) == values[::-1] and "CRootOf(" in str(values[0])
    for family, value in zip(families, values, strict=True):
        W, H = (np.array(factor.evalf(), dtype=float) for factor in (family.W, family.H))
        F = np.sum((np.array(matrix(V), dtype=float) - W @ H) ** 2)
        assert float(value) == pytest.approx(F, rel=1e-9) and str(family.W)


def test_the_plot_counts_the_families_by_value_and_verdict():
    [axes] = listed("2 0; 0 1", 1).plot().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1", "4", "5"]
    assert {bars.get_label(): list(bars.datavalues) for bars in axes.containers} == {
        "global minimum": [1, 0, 0],
        "saddle, weakly second-order": [0, 1, 1],
    }
    [empty] = nmfref.kkt([[1]], 1, timeout=1e-9).plot().axes
    assert "0 families, INCOMPLETE" in empty.get_title()


HARD = [[1, 2, 3, 2], [8, 0, 0, 1], [1, 0, 4, 6], [0, 3, 2, 0]]


@cache
def enclosed_twice():
    """A list of two copies of a point of a 4×4, whose degree is too high for an exact form."""
    problem = RationalProblem([list(map(fmpq, row)) for row in HARD], 2)
    pattern = Pattern.of([("+++0", "+0++"), ("++0+", "+++0")])
    [case] = [case for case in plan(problem) if case.patterns == (pattern,)]
    [finding] = solve_subproblem(problem, case, math.inf)
    return assemble(problem, [finding, pickle.loads(pickle.dumps(finding))], [])


def test_a_family_of_high_degree_is_proved_by_intervals_and_says_so():
    result = enclosed_twice()
    family, data = result.families[1], result.to_json()
    assert result.rigor == family.rigor == data["families"][0]["rigor"] == "interval"
    assert data["families"][0]["value"]["exact"] is None and "(interval)" in str(result)
    assert "Interval arithmetic proves 2" in str(result) and isinstance(family.value, sympy.Float)
    R = Matrix(HARD) - family.W * family.H
    slopes = zip([*family.W, *family.H], [*(R * family.H.T), *(family.W.T * R)], strict=True)
    assert all(abs(slope) < 1e-45 if entry else slope < 0 for entry, slope in slopes)
    assert abs(sum(entry**2 for entry in R) - family.value) < 1e-45
    x = np.array([*family.W, *family.H], dtype=float)
    curvatures = np.linalg.eigvalsh(hessian(np.array(HARD), x, 2)[np.ix_(x > 0, x > 0)])
    assert family.second_order is bool(curvatures[0] > -1e-9)


def test_values_that_enclosures_cannot_tell_apart_give_no_global_minimum():
    assert [family.global_minimum for family in enclosed_twice().families] == [False, False]
