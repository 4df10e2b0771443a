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


class NotApplicableError(InputError):
    """The matrix or the point is not among those that the lemma is claimed for."""

    def __init__(self, lemma: Lemma, reason: str) -> None:
        super().__init__(f"{lemma.name} does not apply: {reason}")
        self.reason = reason

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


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
    return replace(work, problem=problem, point=None if point is None else _point(point, problem))


def check_applies(lemma: Lemma, problem: RationalProblem) -> None:
    (n, m, r), C = problem.shape, lemma.domain.C
    if lemma.ranks and r not in lemma.ranks:
        ranks = ", ".join(map(str, lemma.ranks))
        raise NotApplicableError(lemma, f"it is claimed only at rank {ranks}, and the rank is {r}")
    if lemma.shapes and problem.shape not in lemma.shapes:
        raise NotApplicableError(lemma, f"its shapes do not include {n}×{m} at rank {r}")
    if lemma.domain.positive and not all(map(all, problem.V)):
        raise NotApplicableError(lemma, "it is claimed only for a positive V, and V has a zero")
    allowed, is_allowed = {
        "any": ("any C", True),
        "above-threshold": ("C above the threshold", problem.above_threshold),
        "auto": ("Algorithm 1's C", algorithm_constant(problem) == problem.C),
    }.get(C, (f"C = {C}", to_sympy(problem.C) == C))
    if not is_allowed:
        raise NotApplicableError(lemma, f"it is claimed only for {allowed}, and C is {problem.C}")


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
