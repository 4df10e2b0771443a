"""Choosing the engine, and taking its numbers back to V's units."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref import algorithm1
from nmfref.core.errors import InputError
from nmfref.core.numbers import to_decimal, to_fraction
from nmfref.core.problem import Problem
from nmfref.engines.engine import GUARD_DIGITS, Array, Engine, Real, State
from nmfref.engines.numpy_engine import FloatEngine


@dataclass(frozen=True)
class Arithmetic:
    name: str
    engine: Engine
    digits: int | None
    C: Fraction

    def factors(self, state: State) -> tuple[Array, Array]:
        """W and H in V's units, as floats or as mpmath numbers."""
        C = float(self.C) if self.digits is None else self.real(self.C)
        return algorithm1.scale_back(C, self.reals(state.W), self.reals(state.H))

    def reals(self, x: Array) -> Array:
        """One of the engine's arrays, as floats or as mpmath numbers."""
        return x if self.digits is None else np.frompyfunc(self.engine.real, 1, 1)(x)

    def objective(self, F: Real) -> Any:
        """C⁴F. Where no float holds it, as for V near 1e200, it is a Decimal."""
        if self.digits is not None:
            return F * self.real(self.C) ** 4
        value = Fraction(F) * self.C**4
        if value == 0 or sys.float_info.min <= value <= sys.float_info.max:
            return float(value)
        return to_decimal(value, 17)

    def real(self, value: Fraction) -> Real:
        """The value as a float or an mpmath number, at the engine's precision."""
        return self.engine.real(self.engine.number(value))


def choose_arithmetic(problem: Problem, digits: int | None, name: str | None) -> Arithmetic:
    if name is None:
        name = "numpy" if digits is None else "mpmath"
    if name not in ("numpy", "mpmath", "arb"):
        raise InputError(f"the engine must be numpy, mpmath or arb, not {name!r}")
    if (name == "numpy") != (digits is None):
        raise InputError("digits go with the engines mpmath and arb, and not with numpy")
    if digits is None:
        return Arithmetic(name, FloatEngine(problem.U()), None, Fraction(problem.C))
    return (_mpmath_arithmetic if name == "mpmath" else _arb_arithmetic)(problem, digits)


# The imports are late because a float run needs neither mpmath nor FLINT.
def _mpmath_arithmetic(problem: Problem, digits: int) -> Arithmetic:
    from nmfref.core.precision import mpmath_context
    from nmfref.engines.mpmath_engine import MpmathEngine, mpmath_array

    mp = mpmath_context(digits + GUARD_DIGITS)
    V = mpmath_array(mp, problem.V.fractions)
    C = algorithm1.constant(mp, V, problem.rank)
    U = algorithm1.rescale(V, C) if C else V
    return Arithmetic("mpmath", MpmathEngine(U, digits), digits, to_fraction(C))


def _arb_arithmetic(problem: Problem, digits: int) -> Arithmetic:
    from nmfref.engines.arb_engine import ArbEngine

    working = digits + GUARD_DIGITS + 2
    engine = ArbEngine(problem.precise_U(working), digits)
    return Arithmetic("arb", engine, digits, problem.precise_C(working))
