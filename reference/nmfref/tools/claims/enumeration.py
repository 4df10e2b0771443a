"""The points of one problem that the paper's lemmas are tested on."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import arb

from nmfref.core.balls import balls
from nmfref.core.report import Rigor
from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.claims.in_balls import EnclosedSample
from nmfref.tools.kkt import Family, KKTResult
from nmfsym.algebraic import ZERO, Number
from nmfsym.algebraic.field import bit_size
from nmfsym.statements.evaluation import Truth
from nmfsym.statements.families import point_of
from nmfsym.statements.formula import Property
from nmfsym.statements.points import ExactValues

_MOST_BITS = 8000  # of an entry; past that, the exact spectrum takes from seconds to minutes


class ExactSample(ExactValues):
    """The sample of a family. If it is also given `in_balls`, its spectrum is tried there first."""

    def __init__(self, family: Family, C: Number, in_balls: EnclosedSample | None = None) -> None:
        problem, part = family._problem, family._part
        super().__init__(point_of(problem, part.sample.x, C), problem.C is not None)
        self.family, self.in_balls, self.second_order = family, in_balls, family.second_order
        self.verdict, self.value, self.multiplier = part.verdict, part.verdict.value, part.verdict.c

    def __str__(self) -> str:
        c = f", c = {as_decimal(self.multiplier)}" if self.multiplier else ""
        return f"F = {as_decimal(self.value)}{c} at {' '.join(str(self.family.pattern).split())}"

    @property
    def rigor(self) -> Rigor:
        return "interval" if self.in_balls else "exact"

    def has(self, leaf: Property) -> Truth:
        answer = (
            self.in_balls.has(leaf) if self.in_balls and leaf.name == "unstable" else Truth.UNKNOWN
        )
        return super().has(leaf) if answer == Truth.UNKNOWN else answer


@dataclass(frozen=True)
class ProvedFacts:
    """Why no point has WH ≠ 0, or is a saddle with c = 0, if that is so. No F is below `floor`."""

    why_no_product: str = ""
    why_no_saddle: str = ""
    floor: Number = ZERO


@dataclass(frozen=True)
class PointList:
    """The samples of what `kkt` `listed`, or else `enclosed` points that a search found. The time
    did not run out on one that is `finished`. What is `known` holds for every first-order point.
    """

    samples: tuple[ExactSample | EnclosedSample, ...]
    finished: bool
    enclosed: bool = False
    known: ProvedFacts = ProvedFacts()
    left_out: int = 0  # points that were proved first-order, but got no second-order verdict
    listed: KKTResult | None = None


def enumeration(listed: KKTResult, C: Number) -> PointList:
    """Each family's sample, which `kkt` has checked. C is the sum of the simplex in question."""
    enclose = partial(EnclosedSample.of, balls(np.array(listed._problem.V, dtype=object)), arb(C))
    samples: list[ExactSample | EnclosedSample] = []
    for family in listed.families:
        if family.rigor != "exact":
            samples.append(enclose(family))
        else:
            is_long = (
                listed.C is not None and max(map(bit_size, family._part.sample.x)) > _MOST_BITS
            )
            samples.append(ExactSample(family, C, enclose(family) if is_long else None))
    return PointList(tuple(samples), listed.complete, listed=listed)
