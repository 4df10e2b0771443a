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
    """The engine works on V/unit². The unit is C, or 1 for a rule that must see V itself."""

    name: str
    engine: Engine
    digits: int | None
    C: Fraction
    unit: Fraction

    def factors(self, state: State) -> tuple[Array, Array]:
        """W and H in V's units, as floats or as mpmath numbers."""
        C = float(self.unit) if self.digits is None else self.real(self.unit)
        return algorithm1.scale_back(C, self.reals(state.W), self.reals(state.H))

    def reals(self, x: Array) -> Array:
        """One of the engine's arrays, as floats or as mpmath numbers."""
        return x if self.digits is None else np.frompyfunc(self.engine.real, 1, 1)(x)

    def objective(self, F: Real) -> Any:
        """F in V's units. Where no float holds it, as for V near 1e200, it is a Decimal."""
        if self.digits is not None:
            return F * self.real(self.unit) ** 4
        value = Fraction(F) * self.unit**4
        if value == 0 or sys.float_info.min <= value <= sys.float_info.max:
            return float(value)
        return to_decimal(value, 17)

    def real(self, value: Fraction) -> Real:
        """The value as a float or an mpmath number, at the engine's precision."""
        return self.engine.real(self.engine.number(value))


def choose_arithmetic(
    problem: Problem, digits: int | None, name: str | None, rescale: bool = True
) -> Arithmetic:
    if name is None:
        name = "numpy" if digits is None else "mpmath"
    if name not in ("numpy", "mpmath", "arb"):
        raise InputError(f"the engine must be numpy, mpmath or arb, not {name!r}")
    if (name == "numpy") != (digits is None):
        raise InputError("digits go with the engines mpmath and arb, and not with numpy")
    if digits is not None:
        return (_mpmath_arithmetic if name == "mpmath" else _arb_arithmetic)(
            problem, digits, rescale
        )
    C = Fraction(problem.C)
    if rescale:
        return Arithmetic(name, FloatEngine(problem.U()), None, C, C)
    if problem.largest and not 1e-100 <= problem.largest <= 1e100:
        raise InputError(
            "for a rule of your own in floats, V's largest entry must lie between 1e-100 and "
            "1e100: rescale V, or give digits"
        )
    return Arithmetic(name, FloatEngine(problem.V.floats), None, C, Fraction(1))


# The imports are late because a float run needs neither mpmath nor FLINT.
def _mpmath_arithmetic(problem: Problem, digits: int, rescale: bool) -> Arithmetic:
    from nmfref.core.precision import mpmath_context
    from nmfref.engines.mpmath_engine import MpmathEngine, mpmath_array

    mp = mpmath_context(digits + GUARD_DIGITS)
    V = mpmath_array(mp, problem.V.fractions)
    C = algorithm1.scaling_constant(mp, V, problem.rank)
    U = algorithm1.rescale(V, C) if C and rescale else V
    unit = to_fraction(C if rescale else 1)
    return Arithmetic("mpmath", MpmathEngine(U, digits), digits, to_fraction(C), unit)


def _arb_arithmetic(problem: Problem, digits: int, rescale: bool) -> Arithmetic:
    from nmfref.engines.arb_engine import ArbEngine

    working = digits + GUARD_DIGITS + 2
    C = problem.precise_C(working)
    engine = ArbEngine(problem.precise_U(working) if rescale else problem.V.fractions, digits)
    return Arithmetic("arb", engine, digits, C, C if rescale else Fraction(1))
