"""The families that `kkt` lists for one problem, each as an exact point with a fresh verdict."""

from dataclasses import dataclass

import sympy

from nmfref.ground.numbers import decimal_string
from nmfref.tools.algebraic_json import as_fraction
from nmfref.tools.kkt import Family, KKTResult
from nmfsym.algebraic import Number
from nmfsym.deadline import OutOfTimeError
from nmfsym.proofs.point import Point
from nmfsym.stationarity import Verdict


@dataclass(frozen=True)
class Sample:
    """One point of a family. `verdict` is for the problem that the family was listed for."""

    family: Family
    point: Point
    verdict: Verdict

    def __str__(self) -> str:
        c = f", c = {decimal(self.verdict.c)}" if self.verdict.c else ""
        return (
            f"F = {decimal(self.verdict.value)}{c} at {' '.join(str(self.family.pattern).split())}"
        )


@dataclass(frozen=True)
class Enumeration:
    samples: tuple[Sample, ...]
    complete: bool


def decimal(number: Number) -> str:
    return decimal_string(as_fraction(number), 10)


def enumeration(V: sympy.Matrix, listed: KKTResult, C: sympy.Expr) -> Enumeration:
    """Classify each family's sample again. C is where a point of the orthant is to be lifted."""
    samples = []
    try:
        for family in listed.families:
            point = Point.of(V, family.W, family.H, C)
            verdict = point.on_orthant() if listed.C is None else point.on_simplex()
            if verdict is None:
                raise AssertionError(f"kkt listed a point that is not first-order: {family}")
            samples.append(Sample(family, point, verdict))
    except OutOfTimeError:
        return Enumeration(tuple(samples), complete=False)
    return Enumeration(tuple(samples), listed.complete)
