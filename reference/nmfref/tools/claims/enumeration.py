"""The points of one problem that the lemmas are tested on, and the tests at an exact point."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

import numpy as np
import sympy
from flint import arb

from nmfref.core.report import Rigor
from nmfref.landscape.stationary.calculus import balls
from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.claims.in_balls import EnclosedSample
from nmfref.tools.kkt import Family, KKTResult
from nmfsym.algebraic import ZERO, Number, from_sympy
from nmfsym.algebraic.field import field_of, length
from nmfsym.linear import dot, support
from nmfsym.proofs import constructions
from nmfsym.proofs.instability import Spectrum, spectrum
from nmfsym.proofs.point import ExactPoint
from nmfsym.stationarity import KKTVerdict

_MOST_LIFTED = 2  # a lift's three square roots multiply this degree by 8, so balls take the rest
_MOST_BITS = 8000  # of an entry; past that, the exact spectrum takes from seconds to minutes


class FirstOrderPoint(Protocol):
    """A first-order point, and what the lemmas ask of it. None is "not settled"."""

    @property
    def rigor(self) -> Rigor: ...
    @property
    def value(self) -> Number: ...
    @property
    def second_order(self) -> bool | None: ...
    def has_nonzero_product(self) -> bool: ...
    def has_multiplier(self) -> bool: ...
    def is_bounded(self) -> bool | None: ...
    def is_balanced(self) -> bool | None: ...
    def lifts(self) -> bool | None: ...
    def escapes(self) -> bool | None: ...
    def stays_second_order(self) -> bool | None: ...
    def carries(self) -> bool | None: ...
    def is_unstable_iff_strict_saddle(self) -> bool | None: ...
    def has_inverse_Z(self) -> bool | None: ...


@dataclass(frozen=True)
class ExactSample:
    """One point of a family. `verdict` is for the problem that the family was listed for.

    If the point is also given `in_balls`, its spectrum is tried there first.
    """

    family: Family
    point: ExactPoint
    verdict: KKTVerdict
    in_balls: EnclosedSample | None = None

    def __str__(self) -> str:
        c = f", c = {as_decimal(self.verdict.c)}" if self.verdict.c else ""
        pattern = " ".join(str(self.family.pattern).split())
        return f"F = {as_decimal(self.verdict.value)}{c} at {pattern}"

    @property
    def rigor(self) -> Rigor:
        return "interval" if self.in_balls else "exact"

    @property
    def value(self) -> Number:
        return self.verdict.value

    @property
    def second_order(self) -> bool | None:
        return self.verdict.second_order

    def has_nonzero_product(self) -> bool:
        return any(self.point.product)

    def has_multiplier(self) -> bool:
        return bool(self.verdict.c)

    def is_bounded(self) -> bool:
        return dot(self.point.product, self.point.product) <= dot(self.point.V, self.point.V)

    def is_balanced(self) -> bool:
        return all(w == h for w, h in self.point.sums)

    def lifts(self) -> bool:
        lifted = constructions.lift(self.point)
        verdict = lifted.on_simplex()
        return verdict is not None and not verdict.c and lifted.product == self.point.product

    def escapes(self) -> bool:
        point, s = self.point, constructions.escape_direction(self.point)
        return not sum(s) and support(s) <= support(point.x) and point.curvature(s) < 0

    @cached_property
    def _on_orthant(self) -> KKTVerdict | None:
        return self.point.on_orthant()

    def stays_second_order(self) -> bool | None:
        free = self._on_orthant
        if free is not None and free.second_order is not False:
            return free.second_order
        return False if self.verdict.second_order else None

    def carries(self) -> bool | None:
        point, free = self.point, self._on_orthant
        if free is None or free.direction is None:  # a saddle of S-NMF with c = 0 is one of NMF
            return None if free is not None and free.second_order is None else False
        hat = [ZERO + entry for entry in free.direction]
        s = constructions.carry_to_simplex(point, hat)
        return not sum(s) and point.allows(s) and point.curvature(s) == point.curvature(hat) < 0

    @cached_property
    def _spectrum(self) -> Spectrum:
        return spectrum(self.point)

    def is_unstable_iff_strict_saddle(self) -> bool | None:
        if self.in_balls and (answer := self.in_balls.is_unstable_iff_strict_saddle()) is not None:
            return answer
        if (count := self._spectrum.above_one) is None:
            return None
        return (count > 0) != self.verdict.weakly_second_order

    def has_inverse_Z(self) -> bool:
        if self.in_balls and (answer := self.in_balls.has_inverse_Z()) is not None:
            return answer
        return self._spectrum.has_inverse_Z


@dataclass(frozen=True)
class ProvedFacts:
    """Why no point has WH ≠ 0, or is a saddle with c = 0, if that is so. No F is below `floor`."""

    why_no_product: str = ""
    why_no_saddle: str = ""
    floor: Number = ZERO


@dataclass(frozen=True)
class PointList:
    """Exact samples, or `enclosed` points that a search found. The time did not run out on one
    that is `finished`. What is `known` holds for every first-order point, found or not.
    """

    samples: tuple[FirstOrderPoint, ...]
    finished: bool
    enclosed: bool = False
    known: ProvedFacts = ProvedFacts()
    left_out: int = 0  # points that were proved first-order, but got no second-order verdict
    may_hide_saddles: bool = False  # in a family whose sample is second-order


def enumeration(V: sympy.Matrix, listed: KKTResult, C: sympy.Expr) -> PointList:
    """Each family's sample, which `kkt` has checked. C is where the orthant's are to be lifted."""
    *entries, total = from_sympy([*V, C])
    enclose = partial(
        EnclosedSample.of, balls(np.array(entries, dtype=object).reshape(V.shape)), arb(total)
    )
    samples: list[FirstOrderPoint] = []
    for family in listed.families:
        cell = family._part.sample
        field = field_of(cell.x) if listed.C is None and len(cell.H) > 1 else None
        if family.rigor != "exact" or (field and field.modulus.degree() > _MOST_LIFTED):
            samples.append(enclose(family))
        else:
            point = ExactPoint((V.rows, V.cols, len(cell.H)), entries, cell.x, total)
            is_long = listed.C is not None and max(map(length, cell.x)) > _MOST_BITS
            in_balls = enclose(family) if is_long else None
            samples.append(ExactSample(family, point, family._part.verdict, in_balls))
    unsure = any(f.second_order and f.verdict_for == "sample" for f in listed.families)
    return PointList(tuple(samples), listed.complete, may_hide_saddles=unsure)
