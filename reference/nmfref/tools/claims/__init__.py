"""Which statements of arXiv:2002.11323 can be relied on. The checks are `nmfsym.proofs`.

`ledger` lists the claims, and `verdicts` reads each verdict from its checks. On the user's matrix,
`enumeration` takes the two lists from `kkt`, and `conclusions` tests the lemmas on them. Past the
reach of those lists, `point_search` gathers points by a search, and `in_balls` tests them. Most
checks are in `nmfsym`; those of `ledger.runs` need other tools.
"""

import difflib
import time
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache
from typing import Any

import sympy

from nmfref.core.errors import InputError
from nmfref.core.limits import real_number
from nmfref.core.matrix import as_nonnegative
from nmfref.core.report import Progress
from nmfref.landscape.stationary.calculus import BITS
from nmfref.tools.claims import point_search
from nmfref.tools.claims.claim import Claim
from nmfref.tools.claims.conclusions import CONCLUSIONS, InstancePoints
from nmfref.tools.claims.enumeration import enumeration
from nmfref.tools.claims.ledger import LEDGER
from nmfref.tools.claims.result import Verification
from nmfref.tools.claims.verdicts import ClaimResult, InstanceSummary, judge
from nmfref.tools.kernel import statements
from nmfref.tools.kkt import kkt
from nmfref.tools.kkt.enumeration import exact_problem
from nmfref.workers.coq import require_coq
from nmfsym.algebraic import to_sympy
from nmfsym.algebraic.precision import precision
from nmfsym.deadline import until
from nmfsym.kkt import within_reach

__all__ = ["Verification", "verify"]


def verify(
    claims: str | Iterable[str] = (),
    *,
    matrix: Any = None,
    rank: int | None = None,
    simplex: Any = None,
    timeout: float = 300,
    kernel: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Run the checks of the claims with these ids, or of all of them.

    With `matrix` and `rank`, also list the first-order points of NMF and of S-NMF exactly, and test
    the lemmas on each family. `simplex` is the rational C of S-NMF; by default it is Algorithm 1's,
    rounded up. Past the reach of `kkt`, the tests are on points that Newton's method finds and
    intervals prove, and a pass is `sampled`. Each list, and then the tests, may take `timeout`
    seconds.

    The statements of the formal proofs are always compared with those that are pinned. With
    `kernel`, Coq compiles the proofs too, which takes minutes.

    >>> claim = verify("lemma-1")["lemma-1"]
    >>> claim.as_printed, claim.repair.verdict
    ('false', 'holds')
    """
    names = _names(claims)
    seconds = real_number(timeout, "the timeout", positive=True)
    if kernel:
        require_coq()
    if matrix is None:
        if rank is not None or simplex is not None:
            raise InputError("a rank or a simplex needs a matrix to go with it (--matrix V)")
        chosen = _chosen(names or [claim.id for claim in LEDGER])
        return Verification(_judged(chosen, kernel, progress), detailed=bool(names))
    if rank is None:
        raise InputError("a matrix needs a rank to go with it (--rank R)")
    chosen = _chosen(names or CONCLUSIONS)
    if general := [claim.id for claim in chosen if claim.id not in CONCLUSIONS]:
        raise InputError(
            f"{general[0]} has no test on a matrix: leave out --matrix and --rank to check it in "
            f"general. These have one: {', '.join(CONCLUSIONS)}"
        )

    given = as_nonnegative(matrix, "V")
    problem = exact_problem(given, rank, "auto" if simplex is None else simplex, _check_size)
    (n, m, r), C = problem.shape, to_sympy(problem.C)
    work: dict[str, Any] = {"timeout": seconds, "executor": executor, "progress": progress}
    held = kkt(given, r, simplex=C, **work) if within_reach(n, m, r, on_simplex=True) else None
    free = kkt(given, r, **work) if within_reach(n, m, r, on_simplex=False) else None
    results, V = _judged(chosen, kernel, progress), sympy.Matrix(given.fractions)
    with precision(BITS):
        if free and held:
            lists = enumeration(V, free, C), enumeration(V, held, C)
        else:
            with until(time.time() + seconds):
                lists = point_search.proved_points(problem, free, progress)
        instance = InstancePoints(problem.shape, *lists, bool(problem.above_threshold))
        with until(time.time() + seconds):
            tests = [tuple(CONCLUSIONS[result.id](instance)) for result in results]
    summary = InstanceSummary(
        shape=given.shape,
        rank=r,
        C=C,
        above_threshold=instance.above_threshold,
        complete=bool(free and held and free.complete and held.complete),
        orthant_families=len(instance.orthant.samples),
        simplex_families=len(instance.simplex.samples),
        sampled=held is None,
        left_out=instance.simplex.left_out,
    )
    results = tuple(replace(r, on_instance=own) for r, own in zip(results, tests, strict=True))
    return Verification(results, summary)


def _check_size(n: int, m: int, r: int, on_simplex: bool) -> None:
    if r > point_search.MAX_RANK or r * (n + m) > point_search.MAX_ENTRIES:
        raise InputError(
            f"a {n}×{m} matrix at rank {r} is too large: the lemmas are tested up to rank "
            f"{point_search.MAX_RANK}, and {point_search.MAX_ENTRIES} entries in W and H"
        )


def _names(claims: Any) -> list[str]:
    names = (
        list(claims) if isinstance(claims, Iterable) and not isinstance(claims, str) else [claims]
    )
    if not all(isinstance(name, str) for name in names):
        raise InputError('a claim is named by its id, such as "lemma-1"; give a matrix as matrix=V')
    return names


def _chosen(names: Iterable[str]) -> list[Claim]:
    known = {claim.id: claim for claim in LEDGER}
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(name.lower(), known, n=1)
            hint = f" (did you mean {near[0]}?)" if near else ""
            raise InputError(f"no claim is called {name[:40]!r}{hint}. The ids: {', '.join(known)}")
    return [known[name] for name in dict.fromkeys(names)]


def _judged(
    claims: list[Claim], kernel: bool, progress: Progress | None
) -> tuple[ClaimResult, ...]:
    run = cache(lambda check: check.run())  # claims share checks, but no call reuses another's
    every = statements.theorems_by_claim(claim.id for claim in LEDGER)
    theorems = {claim.id: every[claim.id] for claim in claims}
    kernels = statements.check(theorems, progress) if kernel else statements.not_run(theorems)
    results = []
    for done, claim in enumerate(claims):
        if progress:
            progress(f"checking {claim.id}", done, len(claims))
        results.append(judge(claim, run, kernels[claim.id]))
    return tuple(results)
