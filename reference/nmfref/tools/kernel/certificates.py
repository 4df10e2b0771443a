"""Coq's own proofs about a user's V, W and H: a proved program runs on each certificate."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from nmfref.core.errors import InputError
from nmfref.core.report import Progress
from nmfref.tools.kernel import pins
from nmfref.tools.kernel.axioms import MACHINE_INTEGERS, audited
from nmfref.tools.kernel.result import Kernel, stopped_by
from nmfref.tools.kernel.theorem import Input, NotCovered, Theorem
from nmfref.workers import coq

MAX_ENTRIES = 400_000  # of V, W and H
MAX_SIDE = 4_000  # an index is a unary number in Coq, and a table is a list
REFUSED = "its checker does not accept the certificate"
TOO_COARSE = "its test works to about 16 digits, and could not confirm the curvature or the signs"


def check_size(n: int, m: int, r: int) -> None:
    """Refuse, before any work, what Coq could not be asked afterwards."""
    coq.require_coq()
    if n * m + (n + m) * r > MAX_ENTRIES or max(n, m, r) > MAX_SIDE:
        raise InputError(
            f"V is {n:,}×{m:,} at rank {r}, and the kernel takes at most {MAX_SIDE:,} rows or "
            f"columns, and {MAX_ENTRIES:,} entries in V, W and H together"
        )


def check(
    given: Input, claims: Mapping[str, Callable[[], Theorem]], progress: Progress | None = None
) -> Kernel:
    """Each claim writes its theorem, or raises `NotCovered`."""
    theorems, results = {}, {}
    for claim, write in claims.items():
        try:
            theorems[claim] = write()
        except NotCovered as reason:
            results[claim] = Kernel("not-run", detail=str(reason))
    if theorems:
        results |= _proved(given, theorems, progress)
    return _together({claim: results[claim] for claim in claims})


def _proved(
    given: Input, theorems: Mapping[str, Theorem], progress: Progress | None
) -> dict[str, Kernel]:
    used = " ".join(["matrix_of point_of", *map(str, theorems.values())])
    if difference := pins.difference(pins.pinned(), pins.in_sources(), used=used):
        return dict.fromkeys(theorems, Kernel("failed", detail=difference))
    with coq.open_coq() as kernel:
        is_restored = kernel.restore_compiled()
        results = _asked(kernel, given, theorems, progress)
        if not is_restored or all(
            x.detail in (None, REFUSED, TOO_COARSE) for x in results.values()
        ):
            return results
        kernel.discard_compiled()  # it may be stale, as after an upgrade of Coq's libraries
    with coq.open_coq() as kernel:
        return _asked(kernel, given, theorems, progress)


def _asked(
    kernel: coq.Coq, given: Input, theorems: Mapping[str, Theorem], progress: Progress | None
) -> dict[str, Kernel]:
    try:
        kernel.add("Input", given.source())
        kernel.build(["Input", *(f"Compute/{t.program}" for t in theorems.values())], progress)
    except (coq.RejectedError, coq.UnfinishedError) as error:
        return {claim: stopped_by(error, (theorem.name,)) for claim, theorem in theorems.items()}
    kernel.keep_compiled()
    if progress:
        progress("Coq is checking the certificates", 0, 1)
    with ThreadPoolExecutor() as pool:
        results = pool.map(lambda theorem: _result(kernel, theorem), theorems.values())
        return dict(zip(theorems, results, strict=True))


def _result(kernel: coq.Coq, theorem: Theorem) -> Kernel:
    names = (theorem.name,)
    try:
        said = kernel.ask(theorem.script(), {"assumes": f"Print Assumptions Case.{theorem.name}."})
    except (coq.RejectedError, coq.UnfinishedError) as error:
        if isinstance(error, coq.UnfinishedError) or "true = true" not in str(error):
            return stopped_by(error, names)
        if theorem.without_hints and _compiles(kernel, theorem.script_without_hints()):
            return Kernel("not-run", names, detail=TOO_COARSE)
        return Kernel("failed", names, detail=REFUSED)
    return audited(names, said.values(), [str(theorem)], MACHINE_INTEGERS, kernel.untested)


def _compiles(kernel: coq.Coq, script: str) -> bool:
    try:
        kernel.ask(script, {})
    except coq.RejectedError:
        return False
    return True


def _together(results: Mapping[str, Kernel]) -> Kernel:
    """One failure fails the whole. Otherwise it is checked if any claim is."""
    checked = {claim: found for claim, found in results.items() if found.status == "checked"}
    whole = Kernel(
        "checked" if checked else "none",
        theorems=tuple(name for found in checked.values() for name in found.theorems),
        axioms=tuple(sorted({name for found in results.values() for name in found.axioms})),
        statements=tuple(text for found in checked.values() for text in found.statements),
        covers=tuple(checked),
        not_covered={claim: found.detail for claim, found in results.items() if found.detail},
    )
    failed = (found for found in results.values() if found.status == "failed")
    if worst := next(failed, None) or (None if checked else next(iter(results.values()), None)):
        return replace(whole, status=worst.status, detail=worst.detail)
    return whole
