"""The step that Coq's theorems are about, against the exact step that judges the engines."""

from fractions import Fraction

import sympy

from nmfref.core.problem import Problem
from nmfref.core.report import Progress
from nmfref.engines.mwu import SAFE
from nmfref.tools.crosscheck.algebra import STEPS, as_fractions, grid_point
from nmfref.tools.crosscheck.result import Check, skipped
from nmfref.tools.kernel import step
from nmfsym.derivatives import too_large_to_derive
from nmfsym.exact_step import exact_steps

_LINE = "steps-kernel", f"{STEPS} update steps: Coq = exact"


def kernel_check(problem: Problem, seed: int, slack: bool, progress: Progress | None) -> Check:
    if reason := too_large_to_derive(*problem.shape):
        return skipped(*_LINE, reason)
    floats = problem.dense_U(), *grid_point(problem.shape, seed, slack)
    target, *start = (sympy.Matrix(as_fractions(M)) for M in floats)
    orbit = [start, *exact_steps(target, start[0], start[1], sympy.Rational(SAFE), STEPS)]
    points = [(_rows(W), _rows(H)) for W, H in orbit]
    kernel, computed = step.steps(_rows(target), points[:-1], SAFE, progress)
    if kernel.status != "checked":
        return Check(*_LINE, kernel.outcome, None, f"Coq: {kernel.detail}")
    if computed != [[x for row in W + H for x in row] for W, H in points[1:]]:
        return Check(*_LINE, "failed", "exact", "the rationals differ")
    return Check(*_LINE, "passed", "exact", "the same rationals")


def _rows(matrix: sympy.Matrix) -> list[list[Fraction]]:
    return [[Fraction(int(x.p), int(x.q)) for x in row] for row in matrix.tolist()]
