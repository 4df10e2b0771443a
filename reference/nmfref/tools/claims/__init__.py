"""Which statements of arXiv:2002.11323 can be relied on. The checks are `nmfsym.proofs`.

`ledger` lists the claims, and `verdicts` reads each verdict from its checks. On the user's matrix,
`enumeration` takes the two lists from `kkt`, and `conclusions` tests the lemmas on them. Most
checks are in `nmfsym`; `listed_saddles` and `sampled` are here because they need other tools.
"""

import difflib
import time
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache
from typing import Any

import sympy

from nmfref.ground.errors import InputError
from nmfref.ground.limits import real_number
from nmfref.ground.matrix import as_nonnegative
from nmfref.ground.report import Progress
from nmfref.tools.claims.claim import Claim
from nmfref.tools.claims.conclusions import CONCLUSIONS, Instance
from nmfref.tools.claims.enumeration import enumeration
from nmfref.tools.claims.ledger import LEDGER
from nmfref.tools.claims.result import Verification
from nmfref.tools.claims.verdicts import ClaimResult, InstanceSummary, judge
from nmfref.tools.kernel import statements
from nmfref.tools.kkt import kkt
from nmfref.workers.coq import require_coq
from nmfsym.deadline import until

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
    rounded up. Each list, and then the tests, may take `timeout` seconds.

    With `kernel`, Coq compiles the formal proofs too, which takes minutes.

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
        raise InputError("a matrix needs a rank to go with it")
    chosen = _chosen(names or CONCLUSIONS)
    if general := [claim.id for claim in chosen if claim.id not in CONCLUSIONS]:
        raise InputError(
            f"{general[0]} has no test on a matrix. These do: {', '.join(CONCLUSIONS)}"
        )

    given = as_nonnegative(matrix, "V")
    work: dict[str, Any] = {"timeout": seconds, "executor": executor, "progress": progress}
    # The simplex goes first: it has the shorter reach, so a size that is too large fails at once.
    held = kkt(given, rank, simplex="auto" if simplex is None else simplex, **work)
    free = kkt(given, rank, **work)
    results, V = _judged(chosen, kernel, progress), sympy.Matrix(given.fractions)
    with until(time.time() + seconds):
        lists = enumeration(V, free, held.C), enumeration(V, held, held.C)
        instance = Instance((*given.shape, int(rank)), *lists, bool(held.above_threshold))
        results = tuple(replace(r, on_instance=tuple(CONCLUSIONS[r.id](instance))) for r in results)
    summary = InstanceSummary(
        shape=given.shape,
        rank=int(rank),
        C=held.C,
        above_threshold=instance.above_threshold,
        complete=instance.orthant.complete and instance.simplex.complete,
        orthant_families=len(free.families),
        simplex_families=len(held.families),
    )
    return Verification(results, summary)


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
