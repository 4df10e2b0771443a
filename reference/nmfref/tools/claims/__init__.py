"""Which statements of arXiv:2002.11323 can be relied on. The checks are `nmfsym.proofs`.

`ledger` lists the claims, and `verdicts` reads each verdict from its checks. `statements` has the
lemmas in the form that users write theirs in, and `conclusions` tests those on the user's matrix.
Its points are the lists of `kkt`, in `enumeration`; or past their reach those of `point_search`,
which are known `in_balls`. A user's own lemmas go to `nmfref.tools.lemmas`.
"""

import difflib
import os
import time
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, partial
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.limits import real_number, whole_number
from nmfref.core.report import Progress
from nmfref.landscape.stationary.calculus import BITS
from nmfref.tools.claims.claim import Claim
from nmfref.tools.claims.conclusions import CONCLUSIONS, InstancePoints, needs_points, results_of
from nmfref.tools.claims.enumeration import PointList, enumeration
from nmfref.tools.claims.ledger import LEDGER
from nmfref.tools.claims.point_search import proved_points
from nmfref.tools.claims.result import Verification
from nmfref.tools.claims.verdicts import ClaimResult, InstanceSummary, judge
from nmfref.tools.kernel import statements as formal
from nmfref.tools.kkt.enumeration import exact_problem, list_by_workers
from nmfref.tools.lemmas.answering import decide
from nmfref.tools.lemmas.definition import Lemma, check_size, names_a_file, read_lemmas
from nmfref.tools.lemmas.settings import Settings, for_lemma
from nmfref.workers import check_workers
from nmfref.workers.coq import require_coq
from nmfsym.algebraic import to_sympy
from nmfsym.algebraic.precision import precision
from nmfsym.deadline import until
from nmfsym.kkt import RationalProblem, within_reach

__all__ = ["Verification", "verify"]

SECONDS_FOR_A_LIST, SECONDS_FOR_A_LEMMA = 300, 100


def verify(
    claims: Any = (),
    *,
    matrix: Any = None,
    rank: int | None = None,
    simplex: Any = None,
    point: Any = None,
    timeout: float | None = None,
    seed: int = 0,
    kernel: bool = False,
    verbose: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Prove or refute statements about NMF: your own, or those of arXiv:2002.11323.

    Parameters
    ----------
    claims : lemma, str, or list of them
        A function marked with `nmfref.lemma`; "file.py" or "file.py:name", which runs that file;
        or the id of a claim of the paper, such as "lemma-1". By default, all the paper's claims.
    matrix, rank : matrix and int, optional
        Decide them for this V alone. Among several lemmas, one that is not claimed for this V
        stays open, and its `applies` is false.
    simplex : rational or "auto", optional
        With `matrix`, the sum C of the simplex. By default it is Algorithm 1's, rounded up.
    point : (W, H), optional
        With `matrix`, a rational point at which to try your lemma first.
    timeout : float, optional
        Seconds for each of your lemmas, 100 by default. When the paper's claims are tested on a
        matrix, seconds for each list of KKT points and again for the tests, 300 by default.
    seed : int
        The seed of the search for a counterexample.
    kernel : bool
        Have Coq check the formal proofs of the paper's claims too, which takes minutes.
    verbose : bool
        Whether the result prints every check.
    executor : concurrent.futures.Executor, optional
        Where long work runs. By default, on this machine's cores.
    progress : function, optional
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    Verification
        With `passed`, `exit_status` and `claims`; `result[id]` is one claim. Each has a `verdict`
        ("holds", "false" or "open"), its `scope` and `rigor`, and a `counterexample` or None.

    Examples
    --------
    >>> claim = verify("lemma-1")["lemma-1"]
    >>> claim.verdict, claim.counterexample.W, claim.repair.verdict
    ('false', Matrix([[0]]), 'holds')
    """
    seconds = None if timeout is None else real_number(timeout, "the timeout", positive=True)
    work = Settings(
        seconds or SECONDS_FOR_A_LEMMA,
        whole_number(seed, "the seed", 0),
        executor=executor,
        progress=progress,
    )
    check_workers(executor, None)
    asked = _asked(claims)
    lemmas = [own for own in asked if isinstance(own, Lemma)]
    ids = (
        [own for own in asked if isinstance(own, str)]
        if asked
        else list(CONCLUSIONS)
        if matrix is not None
        else [claim.id for claim in LEDGER]
    )
    if matrix is None and not (rank is None and simplex is None and point is None):
        raise InputError("a rank, a simplex or a point needs a matrix to go with it (--matrix V)")
    if point is not None and (ids or not lemmas):
        raise InputError("a point goes only with a lemma of your own")
    if kernel and not ids:
        raise InputError("Coq has proofs only of the paper's claims: leave out --kernel")
    if kernel:
        require_coq()
    chosen = _chosen(ids)
    settings = [for_lemma(own, work, matrix, rank, simplex, point) for own in lemmas]
    results: tuple[Any, ...] = ()
    summary = None
    if chosen and matrix is not None:
        problem = _problem(chosen, matrix, rank, simplex)
        results, summary = _on_matrix(
            _judged(chosen, kernel, progress),
            problem,
            replace(work, seconds=seconds or SECONDS_FOR_A_LIST),
        )
    elif chosen:
        results = _judged(chosen, kernel, progress)
    decided = map(partial(decide, in_batch=len(asked) > 1), lemmas, settings)
    by_claim = dict(zip([*ids, *lemmas], [*results, *decided], strict=True))
    return Verification(
        tuple(by_claim[own] for own in asked or ids), summary, bool(asked), bool(verbose)
    )


def _asked(claims: Any) -> list[Any]:
    """Ids and lemmas, each once."""
    given = (
        list(claims) if isinstance(claims, Iterable) and not isinstance(claims, str) else [claims]
    )
    asked: list[Any] = []
    for own in (os.fspath(x) if isinstance(x, os.PathLike) else x for x in given):
        if callable(own) and not isinstance(own, Lemma):
            raise InputError("mark the function with @nmfref.lemma, which says where it is claimed")
        if not isinstance(own, str | Lemma):
            raise InputError(
                'a claim is a lemma, or an id such as "lemma-1"; give a matrix as matrix=V'
            )
        asked += read_lemmas(own) if isinstance(own, str) and names_a_file(own) else [own]
    return list(dict.fromkeys(asked))


def _chosen(names: Iterable[str]) -> list[Claim]:
    known = {claim.id: claim for claim in LEDGER}
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(name.lower(), known, n=1)
            hint = f" (did you mean {near[0]}?)" if near else ""
            raise InputError(
                f"no claim is called {name[:40]!r}{hint}. "
                f"Give FILE.py, FILE.py:NAME, or one of {', '.join(known)}"
            )
    return [known[name] for name in names]


def _problem(chosen: list[Claim], matrix: Any, rank: int | None, simplex: Any) -> RationalProblem:
    if rank is None:
        raise InputError("a matrix needs a rank to go with it (--rank R)")
    if general := [claim.id for claim in chosen if claim.id not in CONCLUSIONS]:
        raise InputError(
            f"{general[0]} has no test on a matrix: leave out --matrix and --rank to check it in "
            f"general. These can be tested on a matrix: {', '.join(CONCLUSIONS)}"
        )
    return exact_problem(matrix, rank, "auto" if simplex is None else simplex, check_size)


def _points(problem: RationalProblem, work: Settings) -> tuple[PointList, PointList]:
    held, free = (
        list_by_workers(own, time.time() + work.seconds, work.executor, None, work.progress)
        if within_reach(*own.shape, on_simplex=own.C is not None)
        else None
        for own in (problem, replace(problem, C=None))
    )
    with precision(BITS), until(float("inf") if free and held else time.time() + work.seconds):
        if free and held:
            return enumeration(free, problem.C), enumeration(held, problem.C)
        return proved_points(problem, free, work.progress)


def _on_matrix(
    results: tuple[ClaimResult, ...], problem: RationalProblem, work: Settings
) -> tuple[tuple[ClaimResult, ...], InstanceSummary]:
    is_needed, nothing = any(needs_points(result.id) for result in results), PointList((), False)
    orthant, simplex = _points(problem, work) if is_needed else (nothing, nothing)
    instance = InstancePoints(problem, orthant, simplex)
    with precision(BITS), until(time.time() + work.seconds):
        results = tuple(replace(r, on_instance=tuple(results_of(r.id, instance))) for r in results)
    return results, InstanceSummary(
        shape=problem.shape[:2],
        rank=problem.rank,
        C=to_sympy(problem.C),
        above_threshold=bool(problem.above_threshold),
        complete=(not simplex.enclosed and orthant.finished and simplex.finished)
        if is_needed
        else None,
        orthant_families=len(orthant.samples),
        simplex_families=len(simplex.samples),
        sampled=simplex.enclosed,
        left_out=simplex.left_out,
    )


def _judged(
    claims: list[Claim], kernel: bool, progress: Progress | None
) -> tuple[ClaimResult, ...]:
    run = cache(lambda check: check.run())  # claims share checks, but no call reuses another's
    every = formal.theorems_by_claim(claim.id for claim in LEDGER)
    theorems = {claim.id: every[claim.id] for claim in claims}
    kernels = formal.check(theorems, progress) if kernel else formal.not_run(theorems)
    results = []
    for done, claim in enumerate(claims):
        if progress:
            progress(f"checking {claim.id}", done, len(claims))
        results.append(judge(claim, run, kernels[claim.id]))
    return tuple(results)
