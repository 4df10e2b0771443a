"""Feasibility, and the KKT conditions: x ≥ 0, ∂f/∂x ≥ 0, and ∂f/∂x = 0 wherever x > 0."""

import numpy as np

from nmfref.checkers import Rejected, require
from nmfref.checkers.arrays import Array, balls, precisions
from nmfref.checkers.objective import ExactObjective, overlap
from nmfref.core.precision import flint_precision


def pole(f: ExactObjective, x: Array) -> tuple[int, int] | None:
    """The row and column of a cell whose loss is infinite at x ≥ 0, if there is one."""
    if f.loss == "frobenius":
        return None
    positive = (x != 0).T
    places = np.argwhere(f.filled & ~overlap(positive[:, : f.n], positive[:, f.n :]))
    return (int(places[0, 0]), int(places[0, 1])) if len(places) else None


def check_feasible(f: ExactObjective, x: Array, given: Array) -> None:
    """x ≥ 0, f(x) is finite, and a fixed factor is the `given` one."""
    require(x.shape == given.shape, "its shape is not the input's")
    require(np.all(x >= 0), "it has a negative entry")
    require(np.all((x == given) | ~f.by_row(f.fixed)), "its fixed factor is not the input's")
    require(pole(f, x) is None, "its loss is infinite")


def check_not_stationary(f: ExactObjective, x: Array) -> None:
    """Some entry that is not fixed has a negative gradient, or is positive with a positive one."""
    check_feasible(f, x, x)
    for bits in precisions(x, f.V):
        with flint_precision(bits):
            gradient = f.gradient(balls(x))
            if np.any(((gradient < 0) | ((gradient > 0) & (x > 0))) & ~f.by_row(f.fixed)):
                return
    raise Rejected("no entry of the gradient violates the KKT conditions")
