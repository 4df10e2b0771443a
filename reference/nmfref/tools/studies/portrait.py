"""The phase portrait of the paper's example: minimise (1 − xy)² with x + y = C, for C = 1 and 4."""

from itertools import islice

import numpy as np

from nmfref.engines.engine import on_simplex
from nmfref.engines.mwu import SAFE, constant_steps
from nmfref.engines.numpy_step import FloatEngine
from nmfref.tools.kkt import kkt
from nmfref.tools.studies.result import Table

SUMS = (1, 4)
SHARES = (0.005, 0.02, 0.15, 0.25, 0.35, 0.45, 0.495)  # of x in a start, and then of y
STEPS = 150


def tables() -> dict[str, Table]:
    """Runs with the safe step, and the exact KKT points of each segment."""
    return {
        "xy_runs": [row for C in SUMS for row in _runs(C)],
        "xy_points": [row for C in SUMS for row in _points(C)],
    }


def _runs(C: int) -> Table:
    engine, rows = FloatEngine(np.array([[1 / C**2]])), []
    for run, share in enumerate((*SHARES, *(1 - share for share in reversed(SHARES)))):
        states = constant_steps(engine, on_simplex(engine, [[share]], [[1 - share]]), SAFE)
        rows += [
            {"C": C, "run": run, "step": step, "x": C * state.W.item(), "y": C * state.H.item()}
            for step, state in enumerate(islice(states, STEPS + 1))
        ]
    return rows


def _points(C: int) -> Table:
    rows = []
    for family in kkt([[1]], 1, simplex=C).families:
        x, y = float(family.W[0]), float(family.H[0])
        # A family gives one sample, and swapping x and y gives its other point.
        for point in sorted({(x, y), (y, x)}):
            rows.append({"C": C, "x": point[0], "y": point[1], "second_order": family.second_order})
    return rows
