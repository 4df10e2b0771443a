"""Check the input, and run the cases of the enumeration until they or the time run out."""

import math
import time
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from flint import fmpq

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_RANK, real_number, whole_number
from nmfref.core.matrix import as_nonnegative
from nmfref.core.numbers import to_fraction
from nmfref.core.report import Progress
from nmfref.tools.kkt.result import KKTResult, assemble
from nmfref.workers import check_workers, open_executor, run_jobs
from nmfsym.deadline import UnsettledError, seconds_left
from nmfsym.kkt import (
    FamilyPart,
    RationalProblem,
    Subproblem,
    plan,
    size_limits_text,
    solve_subproblem,
    within_reach,
)

MAX_DIGITS = 400  # of a numerator or a denominator: enough for every float
_SECONDS_ALONE = 1.0  # about what it costs to start workers
_SHORT_BITS = 80


def kkt(
    V: Any,
    rank: int,
    *,
    simplex: Any = None,
    timeout: float = 300,
    verbose: bool = False,
    executor: Executor | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> KKTResult:
    """List the KKT points of ‖V − WH‖² over W, H ≥ 0, and test each family for second order.

    Parameters
    ----------
    V : matrix
        Taken exactly. The manual's page on kkt has the sizes that are within reach.
    rank : int
        The number of components.
    simplex : rational or "auto", optional
        Add the constraint ΣW + ΣH = C. "auto" is Algorithm 1's C, rounded up to two digits.
    timeout : float
        What is not settled after this many seconds is listed as undecided.
    verbose : bool
        Whether the result prints every family, even if that takes more than a screen.
    executor, cluster : optional
        Work on this `concurrent.futures.Executor`, or on the Dask scheduler at this address.
    progress : function, optional
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    KKTResult
        With `complete`, the `undecided` patterns, and `families`. Each family has its `value`,
        `pattern` and `dimension`, a sample `W` and `H`, `second_order`, `global_minimum`, its
        `equations`, and a `parametrization` if it is only rescalings.

    Examples
    --------
    >>> [family.value for family in kkt([[1, 2], [3, 4]], 1).families]
    [15 - sqrt(221), 30]
    """
    problem = exact_problem(V, rank, simplex, _check_reach)
    seconds = real_number(timeout, "the timeout", positive=True)
    check_workers(executor, cluster)
    listed = list_by_workers(problem, time.time() + seconds, executor, cluster, progress)
    return replace(listed, _verbose=bool(verbose))


def list_by_workers(
    problem: RationalProblem,
    deadline: float,
    executor: Executor | None,
    cluster: str | None,
    progress: Progress | None,
) -> KKTResult:
    cases = plan(problem)
    settled: dict[int, list[FamilyPart]] = {}
    with closing(_outcomes(problem, cases, deadline, executor, cluster)) as outcomes:
        for index, parts in outcomes:
            if parts is not None:
                settled[index] = parts
            if progress:
                progress("solving each zero pattern", len(settled), len(cases))
    # Parts go in the order of the plan, so that the result does not depend on the workers.
    return assemble(
        problem,
        [part for index in sorted(settled) for part in settled[index]],
        {p for index, case in enumerate(cases) if index not in settled for p in case.patterns},
    )


def list_here(problem: RationalProblem) -> KKTResult:
    """The complete list, worked out in this process before the deadline that is in force."""
    deadline, parts = time.time() + seconds_left(), []
    for case in plan(problem):
        if (found := solve_subproblem(problem, case, deadline)) is None:
            raise UnsettledError
        parts += found
    return assemble(problem, parts, ())


def _outcomes(
    problem: RationalProblem,
    cases: list[Subproblem],
    deadline: float,
    executor: Executor | None,
    cluster: str | None,
) -> Generator[tuple[int, list[FamilyPart] | None], None, None]:
    done = 0
    # Only a worker can be stopped inside a call to FLINT, and long entries make those calls long.
    if executor is None and cluster is None and _has_short_entries(problem):
        alone = min(deadline, time.time() + _SECONDS_ALONE)
        while (
            done < len(cases)
            and (parts := solve_subproblem(problem, cases[done], alone)) is not None
        ):
            yield done, parts
            done += 1
        if done == len(cases) or time.time() > deadline:
            return
    jobs = {
        k: partial(solve_subproblem, problem, cases[k], deadline) for k in range(done, len(cases))
    }
    with open_executor(executor, cluster) as pool:
        yield from run_jobs(pool, jobs, deadline=deadline)


def _has_short_entries(problem: RationalProblem) -> bool:
    numbers = [*(entry for row in problem.V for entry in row), problem.C or fmpq(0)]
    denominator = math.lcm(*(int(number.q) for number in numbers))
    return max(denominator, max(numbers) * denominator) < 2**_SHORT_BITS


def _check_reach(n: int, m: int, r: int, on_simplex: bool) -> None:
    if not within_reach(n, m, r, on_simplex=on_simplex):
        raise InputError(
            f"a {n}×{m} matrix at rank {r}{' on the simplex' * on_simplex} is too large for an "
            f"exact list. Within reach: {size_limits_text(r, on_simplex=on_simplex)}"
        )


def exact_problem(
    V: Any, rank: Any, simplex: Any, check_size: Callable[[int, int, int, bool], None]
) -> RationalProblem:
    """The user's problem in rationals. Its size is checked before any entry is converted."""
    matrix = as_nonnegative(V, "V")
    r = whole_number(rank, "the rank", 1, MAX_RANK)
    check_size(*matrix.shape, r, simplex is not None)
    rows = [
        [_exact(entry, f"V at row {i}, column {j}") for j, entry in enumerate(row, 1)]
        for i, row in enumerate(matrix.fractions, 1)
    ]
    if simplex is None:
        return RationalProblem(rows, r)
    if isinstance(simplex, str) and simplex == "auto":
        return RationalProblem(rows, r, algorithm_constant(RationalProblem(rows, r)))
    return RationalProblem(rows, r, rational_sum(simplex))


def _exact(number: Fraction, name: str) -> fmpq:
    if max(number.numerator, number.denominator) >= 10**MAX_DIGITS:
        raise InputError(f"{name} is a fraction of more than {MAX_DIGITS} digits: round it")
    return fmpq(number.numerator, number.denominator)


def rational_sum(simplex: Any) -> fmpq:
    expected = 'the simplex needs a rational C above 0, or "auto"'
    try:
        C = to_fraction(simplex)
    except InputError as error:
        raise InputError(f"{expected}: {error}") from None
    if C <= 0 or isinstance(simplex, bool):
        raise InputError(f"{expected}, not {str(simplex)[:40]}")
    return _exact(C, "C")


def algorithm_constant(problem: RationalProblem) -> fmpq:
    """Twice the threshold, rounded up to two digits; and 1 for V = 0, where every C is above it."""
    fourth_power, unit = 16 * problem.threshold_to_the_fourth, fmpq(1)
    if not fourth_power:
        return unit
    while (100 * unit) ** 4 < fourth_power:
        unit *= 10
    while (10 * unit) ** 4 >= fourth_power:
        unit /= 10
    return next(k * unit for k in range(11, 101) if (k * unit) ** 4 >= fourth_power)
