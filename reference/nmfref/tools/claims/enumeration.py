"""The families that `kkt` lists for one problem, each as an exact point with a fresh verdict."""

from dataclasses import dataclass

import sympy

from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.kkt import Family, KKTResult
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
        c = f", c = {as_decimal(self.verdict.c)}" if self.verdict.c else ""
        pattern = " ".join(str(self.family.pattern).split())
        return f"F = {as_decimal(self.verdict.value)}{c} at {pattern}"


@dataclass(frozen=True)
class Enumeration:
    samples: tuple[Sample, ...]
    complete: bool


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
