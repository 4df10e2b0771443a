"""The derived formulas against the paper's, and both engines against exact arithmetic.

All comparisons start from one point that every arithmetic holds without rounding, and are judged
by a forward error bound, entry by entry. With u the unit roundoff, an entry of the gradient is a
nest of sums of k = n + m + r + 3 roundings, so its error is at most ku·G, where G is the gradient
with every term made positive: 2(WH + U)Hᵀ or 2Wᵀ(WH + U).
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

import nmfsym
from nmfref.algorithm1 import random_start
from nmfref.core.matrix import Floats
from nmfref.core.numbers import to_fraction
from nmfref.engines.engine import Array, Engine
from nmfref.engines.mwu import SAFE, constant_steps
from nmfref.engines.slack import with_slack
from nmfref.tools.crosscheck.result import Check, error_check, skipped
from nmfsym import closed_forms
from nmfsym.derivatives import derive, too_large_to_derive
from nmfsym.exact_step import exact_steps

Shape = tuple[int, int, int]

STEPS = 3
GRID = 2**40  # the start is a multiple of 1/GRID, so that it sums to 1 exactly

as_fractions = np.frompyfunc(to_fraction, 1, 1)


def formula_checks(shape: Shape) -> Iterator[Check]:
    reason = too_large_to_derive(*shape)
    for id, name, holds in (
        ("gradient", "gradient: derived = the paper's", closed_forms.gradient_holds),
        ("hessian", "Hessian: derived = the paper's", closed_forms.hessian_holds),
        ("lemma-3", "Lemma 3 (rescaling a component)", closed_forms.lemma_3_holds),
    ):
        if reason:
            yield skipped(id, name, reason)
        elif holds(derive(*shape)):
            yield Check(id, name, "passed", "exact", "the same polynomials")
        else:
            yield Check(id, name, "failed", "exact", "the polynomials differ")


def engine_checks(
    U: Floats, shape: Shape, engines: Mapping[str, Engine], seed: int, slack: bool = False
) -> Iterator[Check]:
    """Each engine against the algebra or, where that is out of reach, NumPy against mpmath."""
    W, H = grid_point(shape, seed, slack)
    truth: tuple[Array, Array]
    if too_large_to_derive(*shape):
        reference, engines = "mpmath", dict(engines)
        truth, iterates = _gradient_and_steps(engines.pop(reference), W, H)
    else:
        reference = "exact"
        exact = (
            sympy.Matrix(as_fractions(U)),
            sympy.Matrix(as_fractions(W)),
            sympy.Matrix(as_fractions(H)),
        )
        truth = _pair_as_fractions(nmfsym.gradient(*exact))
        iterates = list(map(_pair_as_fractions, exact_steps(*exact, sympy.Rational(SAFE), STEPS)))
    sizes = [as_fractions(2 * G) for G in ((W @ H + U) @ H.T, W.T @ (W @ H + U))]
    for name, engine in engines.items():
        gradient, steps = _gradient_and_steps(engine, W, H)
        u = to_fraction(engine.roundoff)
        yield error_check(
            f"gradient-{name.lower()}",
            f"gradient: {name} = {reference}",
            _largest_relative_error(gradient, truth, sizes),
            2 * (sum(shape) + 3) * u,  # the 2 covers G's own rounding, and terms in u²
            u,
        )
        yield error_check(
            f"steps-{name.lower()}",
            f"{STEPS} update steps: {name} = {reference}",
            max(_largest_relative_error(a, b, b) for a, b in zip(steps, iterates, strict=True)),
            step_bound(shape, STEPS) * u,
            u,
        )


def step_bound(shape: Shape, steps: int) -> int:
    """The relative error of an entry after safe steps on the simplex, in units of roundoff.

    There G ≤ 2(4/27 + 1/16) < 0.43, so 1 − ε ∂F/∂x and Z are above 0.78. One step then rounds by
    less than k + 2N + 16 units for N unknowns, and multiplies an earlier error by less than 5.
    """
    n, m, r = shape
    return ((n + m + r + 3) + 2 * (n + m) * r + 16) * (5**steps - 1) // 4


def grid_point(shape: Shape, seed: int, slack: bool = False) -> tuple[Floats, Floats]:
    W, H = random_start(shape, seed)
    scale = GRID / (W.sum() + H.sum())
    W, H = np.ceil(W * scale), np.ceil(H * scale)
    W.flat[W.argmax()] += GRID - W.sum() - H.sum()
    # The exact step never uses the sum of the entries, so it serves for a slack of ½ as it is.
    unit = 2 * GRID if slack else GRID
    return W / unit, H / unit


def _gradient_and_steps(engine: Engine, W: Floats, H: Floats) -> tuple[Any, list[Any]]:
    # On the grid the slack is exact, and for Algorithm 1 it is 0.
    states = constant_steps(engine, with_slack(engine, engine.array(W), engine.array(H)), SAFE)
    first, *later = (next(states) for _ in range(STEPS + 1))
    return _pair_as_fractions((first.dW, first.dH)), [_pair_as_fractions((s.W, s.H)) for s in later]


def _pair_as_fractions(pair: Any) -> tuple[Array, Array]:
    first, second = (as_fractions(np.array(x.tolist(), dtype=object)) for x in pair)
    return first, second


def _largest_relative_error(actual: Any, expected: Any, sizes: Any) -> Fraction:
    triples = zip(actual, expected, sizes, strict=True)
    return max((abs(a - b) / size).max() for a, b, size in triples)
