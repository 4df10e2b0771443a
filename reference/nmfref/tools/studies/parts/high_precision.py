"""High-precision points: to and from the Arb engine, and into JSON with no bit lost."""

import math
from typing import Any

import numpy as np
from flint import arb

from nmfref.core.problem import Problem
from nmfref.engines.arb_engine import ArbEngine
from nmfref.engines.engine import State
from nmfref.landscape.simplex.objective import SimplexObjective, Vector, flatten

Packed = list[list[Any]]
"""A pair [mantissa in hexadecimal, binary exponent] for each entry. Decimals would round, and
would be slow to read at the 1e-100000 that a vanishing entry reaches."""


def working_digits(depth: int) -> int:
    """The precision at which F can be seen to fall 10^−depth from a limit, where it is flat."""
    return 2 * depth + 40


def engine_for(problem: Problem, digits: int) -> ArbEngine:
    return ArbEngine(problem.precise_U(digits), digits, guard=0)


def pack(x: Vector) -> Packed:
    """Non-negative mpmath numbers."""
    return [[hex(entry.man), int(entry.exp)] for entry in x]


def unpack(objective: SimplexObjective, packed: Packed) -> Vector:
    return objective.vector((int(mantissa, 16), exponent) for mantissa, exponent in packed)


def point_of(engine: ArbEngine, state: State) -> Vector:
    return np.array([engine.real(entry) for entry in flatten(state.W, state.H)])


def state_at(engine: ArbEngine, objective: SimplexObjective, x: Vector) -> State:
    with engine.working_precision():
        entries = np.array([arb((int(entry.man), int(entry.exp))).mid() for entry in x], object)
    return engine.evaluate(*objective.factors(entries))


def log10(number: Any) -> float | None:
    """The logarithm of an mpmath number that may be too small for a float, or None for 0."""
    return float(number.context.log10(number)) if number else None


def power_of_ten(exponent: float | None) -> str:
    """10 to that power, to two digits."""
    if exponent is None:
        return "0"
    mantissa, carry = f"{10 ** (exponent % 1):.1e}".split("e")
    return f"{mantissa}e{math.floor(exponent) + int(carry)}"


def digits_of_agreement(observed: Any, predicted: Any, most: int = 16) -> int:
    """−log₁₀ of the relative difference, rounded down."""
    error = abs(observed / predicted - 1) if predicted else math.inf
    return sum(bool(error <= 10.0**-k) for k in range(1, most + 1))
