"""The known reasons why a solver misses an easy optimum.

Each is a test of its results, and gives the advice if it accounts for every miss.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from nmfref.core.report import counted
from nmfref.tools.validate.answers.losses import LOSSES, Loss
from nmfref.tools.validate.cases.solver_problems import SolverProblem
from nmfref.tools.validate.kinds import Array

_RESTARTS = 50


@dataclass(frozen=True, eq=False)
class SolverOutput:
    """A result without a fault. `restart` starts the solver again from it, if that can be done."""

    problem: SolverProblem
    W: Array
    H: Array
    restart: Callable[["SolverOutput"], "SolverOutput | None"]

    @property
    def loss(self) -> Loss:
        return LOSSES[self.problem.case.loss]

    @property
    def product(self) -> Array:
        return self.W @ self.H

    @property
    def is_optimal(self) -> bool:
        return self.problem.is_solved_by(self.product, self.loss)


Cause = Callable[[list[SolverOutput], list[SolverOutput]], str | None]
"""Takes the solutions of the easy problems that miss the optimum, and then all of them."""


def _other_loss(loss: Loss, missed: list[SolverOutput], easy: list[SolverOutput]) -> str | None:
    known = [x for x in easy if loss.name in x.problem.optima]
    if set(known).isdisjoint(missed):
        return None
    if not all(x.problem.is_solved_by(x.product, loss) for x in known):
        return None
    return (
        f"It reaches the optimum of {loss.title} in the {len(known)} easy cases where that is "
        f"known. If that is its loss, give --loss {loss.name}."
    )


def _is_unchanged(new: Array, old: Array) -> bool:
    return np.allclose(new, old, rtol=1e-6, atol=0)


def _one_factor_only(missed: list[SolverOutput], easy: list[SolverOutput]) -> str | None:
    for place, name in enumerate("WH", 1):
        if all(_is_unchanged(getattr(x, name), x.problem.case.arguments[place]) for x in easy):
            return f"{name} is returned unchanged."
    return None


def _wrong_scale(missed: list[SolverOutput], easy: list[SolverOutput]) -> str | None:
    multiples = []
    for x in missed:
        V, P = x.problem.case.arguments[0], x.product
        weights = np.where(P > 0, x.loss.curvature(P, P) * P, 0)
        multiples.append(np.vdot(weights, P) / np.vdot(weights, V))
        if not x.problem.is_solved_by(P / multiples[-1], x.loss):
            return None
    low, high = f"{min(multiples):.3g}", f"{max(multiples):.3g}"
    return (
        f"WH is {low if low == high else f'{low} to {high}'} times a product that reaches the "
        "optimum. Look for a scaling of V, W or H that is not undone."
    )


def _unused_component(missed: list[SolverOutput], easy: list[SolverOutput]) -> str | None:
    def has_one(x: SolverOutput) -> bool:
        parts = zip(
            x.W.T, x.H, x.problem.case.arguments[1].T, x.problem.case.arguments[2], strict=True
        )
        return any(
            not (w.any() and h.any()) or _is_unchanged(w, w0) or _is_unchanged(h, h0)
            for w, h, w0, h0 in parts
        )

    if not all(map(has_one, missed)):
        return None
    return "In each suboptimal result, a column of W or a row of H is 0, or is unchanged."


def _skipped_line(missed: list[SolverOutput], easy: list[SolverOutput]) -> str | None:
    def has_one(x: SolverOutput) -> bool:
        _, W0, H0 = x.problem.case.arguments
        return any(map(_is_unchanged, [*x.W, *x.H.T], [*W0, *H0.T]))

    if not all(map(has_one, missed)):
        return None
    return "In each suboptimal result, a row of W or a column of H is unchanged."


def _stops_early(missed: list[SolverOutput], easy: list[SolverOutput]) -> str | None:
    most = 0
    for solution in missed:
        x, restarts = solution, 0
        while not x.is_optimal:
            if restarts == _RESTARTS or not (restarted := x.restart(x)):
                return None
            x, restarts = restarted, restarts + 1
        most = max(most, restarts)
    return (
        f"Restarted from its own result, up to {counted(most, 'time')}, it reaches the optimum "
        "in each case that it missed. It may need more iterations, or a tighter stopping rule."
    )


OTHER_LOSSES: dict[str, Cause] = {x.mistake: partial(_other_loss, x) for x in LOSSES.values()}
SOLVER: dict[str, Cause] = {
    "one-factor-only": _one_factor_only,
    "wrong-scale": _wrong_scale,
    "unused-component": _unused_component,
    "skipped-line": _skipped_line,
    "stops-early": _stops_early,
}


def first_cause_among(causes: dict[str, Cause], easy: list[SolverOutput]) -> tuple[str, str] | None:
    """The first that fits, with its advice."""
    missed = [x for x in easy if not x.is_optimal]
    with np.errstate(all="ignore"):
        for name, cause in causes.items():
            if missed and (advice := cause(missed, easy)):
                return name, advice
    return None
