"""The options of `verify`, checked against what one lemma is about."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from nmfref.core.errors import InputError
from nmfref.core.matrix import as_nonnegative
from nmfref.core.report import Progress
from nmfref.tools.kkt.enumeration import algorithm_constant, exact_problem
from nmfref.tools.lemmas.definition import Lemma, check_size
from nmfsym.algebraic import to_sympy
from nmfsym.kkt import RationalProblem
from nmfsym.linear import Vector


@dataclass(frozen=True)
class Settings:
    """With a `problem`, only that V is in question. Its C is the simplex's sum, if one is needed,
    and `point` is the x to try first.
    """

    seconds: float
    seed: int = 0
    problem: RationalProblem | None = None
    point: Vector | None = None
    executor: Executor | None = None
    progress: Progress | None = None


def for_lemma(
    lemma: Lemma, work: Settings, matrix: Any, rank: Any, simplex: Any, point: Any
) -> Settings:
    if matrix is None:
        return work
    own = lemma.domain.C
    ranks = set(lemma.ranks or (r for _, _, r in lemma.shapes or ()))
    if rank is None and len(ranks) != 1:
        raise InputError("a matrix needs a rank to go with it (--rank R)")
    default = "auto" if isinstance(own, str) else own
    problem = exact_problem(
        matrix,
        min(ranks) if rank is None else rank,
        default if simplex is None else simplex,
        check_size,
    )
    allows_sum = {
        "any": True,
        "above-threshold": problem.above_threshold,
        "auto": algorithm_constant(problem) == problem.C,
    }
    misfits = {
        "another rank": lemma.ranks and problem.rank not in lemma.ranks,
        "other shapes": lemma.shapes and problem.shape not in lemma.shapes,
        "a positive V": lemma.domain.positive and not all(map(all, problem.V)),
        "another C": not allows_sum.get(own, own == to_sympy(problem.C)),
    }
    for what in (what for what, is_so in misfits.items() if is_so):
        hint = ". Off the simplex, C must be above the threshold" * (
            what == "another C" and not lemma.domain.on_simplex
        )
        raise InputError(
            f"{lemma.name} is claimed only for {what}, so it says nothing of this problem{hint}"
        )
    return replace(work, problem=problem, point=None if point is None else _point(point, problem))


def _point(point: Any, problem: RationalProblem) -> Vector:
    if not (isinstance(point, tuple | list) and len(point) == 2):
        raise InputError("the point must be a pair (W, H)")
    (n, m, r), x = problem.shape, []
    for name, given, shape in zip("WH", point, ((n, r), (r, m)), strict=True):
        factor = as_nonnegative(given, name)
        if factor.shape != shape:
            raise InputError(
                f"{name} is {factor.shape[0]}×{factor.shape[1]}, and must be {shape[0]}×{shape[1]}"
            )
        x += [fmpq(e.numerator, e.denominator) for row in factor.fractions for e in row]
    return x
