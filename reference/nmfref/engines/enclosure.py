"""Balls that provably hold the true iterate after a number of constant steps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, arb_mat

from nmfref.core.balls import as_arb_mat, as_array, ball, balls
from nmfref.core.precision import flint_precision
from nmfref.core.report import Progress
from nmfref.engines.engine import Array, State, StepError, simplex_error

MAX_BITS = 100_000


@dataclass(frozen=True)
class Enclosure:
    """Arrays of Arb balls. `digits` of every entry are certain, relative to that entry."""

    W: Array
    H: Array
    digits: int
    bits: int  # the working precision that it took


def enclose_along(
    U: Any,
    W: Any,
    H: Any,
    epsilon: float | Fraction,
    checkpoints: Sequence[int],
    digits: int,
    *,
    algorithm_1: bool = False,
    progress: Progress | None = None,
) -> list[Enclosure]:
    """Enclose the run from (W, H) over its sum at rising step counts, raising the precision.

    With `algorithm_1`, the first matrix is V: it is divided by the true, irrational C², and each
    iterate is multiplied by C. The list stops short where MAX_BITS would not be enough.
    """
    wanted, steps = math.ceil(digits * math.log2(10)) + 1, checkpoints[-1]
    bits, found = wanted + 64, list[Enclosure]()
    while bits <= MAX_BITS and len(found) < len(checkpoints):
        with flint_precision(bits):
            matrix = balls(U)
            C = _constant(matrix, len(H)) if algorithm_1 else arb(1)
            start = _normalised(balls(W), balls(H))
            size = ball(epsilon)
            done = 0
            for done, pair in enumerate(_iterates(matrix / (C * C), *start, size, wanted)):
                if progress and done % 64 == 0:
                    progress(f"enclosing at {bits} bits", done, steps)
                if done == checkpoints[len(found)]:
                    scaled = pair[0] * C, pair[1] * C
                    if _accurate_bits(*scaled) < wanted:
                        break
                    found.append(Enclosure(*scaled, digits, bits))
                    if done == steps:
                        break
        # Radii grow about geometrically, so the loss so far predicts the loss to come.
        spare = (bits - wanted) * min(16.0, max(2.0, 1.2 * steps / max(done, 1)))
        bits = min(wanted + math.ceil(spare), max(MAX_BITS, bits + 1))
    return found


def _constant(V: Array, r: int) -> arb:
    return 4 * r * (V.size * (V * V).sum()).root(4)


def _normalised(W: Array, H: Array) -> tuple[Array, Array]:
    total = W.sum() + H.sum()
    return W / total, H / total


def _gradient(U: arb_mat, W: Array, H: Array) -> tuple[Array, Array]:
    """From the residual: in Gram form the radii of two large terms would add up."""
    A, B = as_arb_mat(W), as_arb_mat(H)
    R = A * B - U
    return as_array(R * (B.transpose() * 2)), as_array((A.transpose() * 2) * R)


def _accurate_bits(W: Array, H: Array) -> int:
    return min(x.rel_accuracy_bits() for x in (*W.flat, *H.flat))


def _iterates(
    U: Array, W: Array, H: Array, epsilon: arb, wanted: int
) -> Iterator[tuple[Array, Array]]:
    """Enclosures from the start on, for as long as they hold the bits that are wanted."""
    matrix, one, t = as_arb_mat(U), arb(1), 0
    # A ball that is this narrow has a certain sign, so no step off the simplex is missed.
    while _accurate_bits(W, H) >= wanted:
        yield W, H
        t += 1
        dW, dH = _gradient(matrix, W, H)
        # As the sum of the numerators, Z would double the radii at every step.
        Z = one - epsilon * ((W * dW).sum() + (H * dH).sum())
        next_W, next_H = W * (one - dW * epsilon) / Z, H * (one - dH * epsilon) / Z
        if Z.is_zero() or (next_W < 0).any() or (next_H < 0).any():
            raise StepError(f"at step {t}, {simplex_error(State(W, H, dW, dH, 0), epsilon)}")
        W, H = next_W, next_H
