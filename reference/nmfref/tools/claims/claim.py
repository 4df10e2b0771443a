"""A statement of the paper, and the checks that bear on it."""

from dataclasses import dataclass

from nmfref.tools.lemmas.result import Counterexample, Verdict
from nmfsym.proofs.check import ProofCheck


@dataclass(frozen=True)
class Argument:
    """The checks behind a verdict, and in `written` what they leave to the written proof.

    `theorems`, of formal/Statements.v, state the same. Once Coq has checked them all, only
    `beyond_kernel` is left to the written proof.
    """

    checks: tuple[ProofCheck, ...]
    written: str | None = None
    theorems: tuple[str, ...] = ()
    beyond_kernel: str | None = None


@dataclass(frozen=True)
class Repair:
    statement: str
    proof: Argument


@dataclass(frozen=True)
class Claim:
    """`expected` is only what the verdict is compared with: `proof` or `counterexample` gives it.

    `remarks` are checks that decide nothing. `trusted` are the textbook facts that are used.
    A claim that is `ours` is not in the paper. A `proviso` limits the verdict.
    """

    id: str
    statement: str
    expected: Verdict
    proof: Argument | None = None
    counterexample: Argument | None = None
    repair: Repair | None = None
    remarks: tuple[ProofCheck, ...] = ()
    note: str | None = None
    trusted: tuple[str, ...] = ()
    ours: bool = False
    proviso: str | None = None
    example: Counterexample | None = None  # the point that the checks of `counterexample` are about
