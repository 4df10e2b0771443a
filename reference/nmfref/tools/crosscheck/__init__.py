"""The main job: exact algebra, the mpmath MWU and the NumPy MWU, each against the others.

`algebra` compares formulas and single steps, and `limits` compares the ends of whole runs.
`kernel_step` adds Coq's step.
"""

from collections.abc import Iterator
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_DIGITS, whole_number
from nmfref.core.problem import Problem, as_problem
from nmfref.core.report import Progress
from nmfref.engines.engine import StepError
from nmfref.engines.mpmath_engine import MpmathEngine
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.tools.crosscheck.algebra import engine_checks, formula_checks
from nmfref.tools.crosscheck.kernel_step import kernel_check
from nmfref.tools.crosscheck.limits import LimitChecks
from nmfref.tools.crosscheck.result import Check, CrossCheck, skipped
from nmfref.tools.factor.arithmetic import choose_arithmetic
from nmfref.tools.kkt import KKTResult, kkt
from nmfref.workers.coq import require_coq

DEFAULT_V, DEFAULT_RANK = ((1, 2), (3, 4)), 1
STARTS = 3
SECONDS_TO_ENUMERATE = 60
MAX_WORK = 500_000  # multiply-adds in WH; mpmath does each of them some thirty times
_KKT = "kkt", "KKT points (where a run may stop)"


def crosscheck(
    V: Any = None,
    rank: int | None = None,
    *,
    digits: int = 50,
    seed: int = 0,
    method: str = "mwu",
    kernel: bool = False,
    progress: Progress | None = None,
) -> CrossCheck:
    """Check that the algebra, the high-precision run and the float run agree on one instance.

    It compares the gradient and Hessian with the paper's formulas, single steps with exact ones,
    and the limits of runs with the exact KKT points. A part for which the instance is too large is
    skipped, with the reason.

    Parameters
    ----------
    V : matrix
        Non-negative: an array, a list of rows, a frame, or the result of `read_matrix`. The default
        is [1 2; 3 4].
    rank : int
        The number of components. It is needed with V, and is otherwise 1.
    digits : int
        The precision of mpmath, to which its gradient, its steps and its limits are compared.
    seed : int
        Chooses the random points.
    method : str
        mwu for Algorithm 1, or slack for the slack method with its damped step.
    kernel : bool
        Have Coq compute the steps too, by a program that is proved to equal their definition.
    progress : callable
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    CrossCheck
        `passed` is true if some check passed and every other was skipped. Each of the `checks` has
        an `id`, a `name`, a `status`, a `rigor` and a `detail`. A numerical one also has the
        `digits` that agree, and the `required_digits`. `shape`, `rank`, `digits`, `seed` and
        `method` repeat the settings.

    Examples
    --------
    >>> result = crosscheck([[3, 1]], 1, digits=40)
    >>> result.passed, result.checks[-1].id, result.checks[-1].required_digits
    (True, 'limit-3-mpmath', 40.0)
    """
    if V is not None and rank is None:
        raise InputError("a matrix needs its rank too (--rank)")
    problem = as_problem(DEFAULT_V if V is None else V, DEFAULT_RANK if rank is None else rank)
    digits, seed = whole_number(digits, "digits", 1, MAX_DIGITS), whole_number(seed, "the seed", 0)
    if method not in ("mwu", "slack"):
        raise InputError(f"the method must be mwu or slack, not {method!r}")
    if kernel:
        require_coq()
    checks = tuple(_checks(problem, digits, seed, method == "slack", progress))
    if kernel:
        checks += (kernel_check(problem, seed, method == "slack", progress),)
    return CrossCheck(problem.V.shape, problem.rank, digits, seed, checks, method)


def _checks(
    problem: Problem, digits: int, seed: int, slack: bool, progress: Progress | None
) -> Iterator[Check]:
    n, m, r = shape = problem.shape
    if progress:
        progress("deriving the formulas", 0, 1)
    yield from formula_checks(shape)
    if n * m * r > MAX_WORK:
        reason = (
            f"nmr is {n * m * r:,}, and the limit for mpmath is {MAX_WORK:,}: try a submatrix of V"
        )
        yield skipped("engines", "gradients, steps and limits", reason)
        yield _enumerate(problem, progress)[0]
        return
    U = problem.dense_U()
    floats, precise = FloatEngine(U), MpmathEngine(U, digits)
    yield from engine_checks(U, shape, {"mpmath": precise, "NumPy": floats}, seed, slack)
    check, exact = _enumerate(problem, progress)
    yield check
    if not problem.largest:
        yield skipped("limits", "limits of the runs", "V is 0, so C is 0 and nothing is run")
        return
    limits = LimitChecks(
        problem, floats, choose_arithmetic(problem, digits, "mpmath"), exact, slack
    )
    for number in range(1, STARTS + 1):
        try:
            yield from limits.checks(number, seed, progress)
        except StepError as error:  # either rule keeps the simplex and lowers F
            name = f"random start {number}"
            yield Check(f"limit-{number}", name, "failed", "numerical", str(error))


def _enumerate(problem: Problem, progress: Progress | None) -> tuple[Check, KKTResult | None]:
    try:
        exact = kkt(problem.V, problem.rank, timeout=SECONDS_TO_ENUMERATE, progress=progress)
    except InputError as error:  # V is known to be valid, so it is out of reach
        return skipped(*_KKT, str(error).split(". ")[0]), None
    if not exact.complete:
        reason = f"not complete in {SECONDS_TO_ENUMERATE} s: try `nmfref kkt`"
        return Check(*_KKT, "undecided", None, reason), None
    minima = sum(family.second_order is True for family in exact.families)
    saddles = sum(family.second_order is False for family in exact.families)
    least = exact.families[0].value.evalf(10)
    where = " (some tested at one point only)" * any(
        f.verdict_for == "sample" for f in exact.families
    )
    detail = f"families: {minima} second-order, {saddles} saddle{where}; least F = {least}"
    return Check(*_KKT, "passed", exact.rigor, detail), exact
