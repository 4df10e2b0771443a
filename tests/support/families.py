"""What some cases of the enumeration hold, in a form that can be compared."""

import math

from flint import fmpq

from nmfsym.algebraic import identify
from nmfsym.kkt import merge, solve_subproblem


def rows(text):
    return [[fmpq(entry) for entry in row.split()] for row in text.split(";")]


def families(problem, cases):
    findings = [f for case in cases for f in solve_subproblem(problem, case, math.inf)]
    merged = [f for groups in merge(findings) for group in groups for f in group]
    return {(f.sample.pattern, identify(f.verdict.value)): f.dimension for f in merged}
