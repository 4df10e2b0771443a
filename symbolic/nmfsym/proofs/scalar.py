"""Implications between real polynomial inequalities, decided by z3."""

import threading
from dataclasses import dataclass
from typing import Any

import z3

from nmfsym.proofs.check import CheckAnswer, ProofCheck, Scope

Formula = Any
TIMEOUT_SECONDS = 20
_ONE_AT_A_TIME = threading.Lock()  # a z3 context is not safe across threads


def satisfiable(*formulas: Formula) -> bool | None:
    """Whether some real numbers meet all the formulas. None if z3 gives up."""
    with _ONE_AT_A_TIME:
        solver = z3.Tactic("qfnra-nlsat").solver()
        # Left to itself, z3 would swallow Ctrl-C and answer "unknown".
        solver.set(timeout=1000 * TIMEOUT_SECONDS, ctrl_c=False)
        answer = solver.check(*formulas)
    return None if answer == z3.unknown else answer == z3.sat


@dataclass(frozen=True, eq=False)
class Implication:
    """For all real numbers, the hypotheses imply the conclusion."""

    hypotheses: tuple[Formula, ...]
    conclusion: Formula

    def __call__(self) -> CheckAnswer:
        broken = satisfiable(*self.hypotheses, z3.Not(self.conclusion))
        if broken:
            return CheckAnswer(
                False, "z3 found numbers that meet the hypotheses and not the conclusion"
            )
        met = satisfiable(*self.hypotheses)
        if met is False:
            return CheckAnswer(False, "the hypotheses contradict each other, so nothing is proved")
        if broken is None or met is None:
            return CheckAnswer(None, "z3 answered unknown")
        return CheckAnswer(True, "proved by z3, which also finds that the hypotheses can be met")


def implication(
    name: str, *hypotheses: Formula, then: Formula, scope: Scope = "all shapes"
) -> ProofCheck:
    """A scalar step of a proof. `then` is its conclusion, or a list of them."""
    conclusion = z3.And(then) if isinstance(then, list) else then
    return ProofCheck(name, scope, Implication(hypotheses, conclusion))
