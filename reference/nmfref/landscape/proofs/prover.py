"""Which kind of proof a claim gets: an exact checker, or floats with bounds on their rounding.

The second kind is for inputs that the checkers would take too long over. It is sound only within
the range of magnitudes that `is_in_range` tests.
"""

import sys
from dataclasses import dataclass, field
from functools import cached_property

from nmfref.core.matrix import InputMatrix
from nmfref.core.matrix.magnitudes import largest, smallest
from nmfref.core.numbers import keeps_subnormals
from nmfref.core.report import Proof
from nmfref.landscape.frame import Triple

LEAST, MOST = 1e-80, 1e80
QUICK, PATIENT = 1.0, 300.0  # seconds for one check, estimated from its size and not by a clock

OUT_OF_REACH = (
    "the input is too large for an exact check, and outside the range of magnitudes in which "
    "floats can prove anything"
)


def is_in_range(inputs: Triple, every_entry: bool = False) -> bool:
    """Whether the rounding bounds hold: the one test of that, on the exact input.

    The largest entry of V, of W and of H must be 0 or lie between LEAST and MOST. So must every
    weight and penalty. If the loss has a pole, so must every entry of V, and its ratio to V and WH.
    Other entries may underflow, by no more than the bounds allow for. `every_entry` forbids that
    in W and H.
    """
    objective = inputs.objective
    exact = [objective.weights, inputs.V if objective.loss.has_pole else None]
    exact += [inputs.W, inputs.H] * every_entry
    return (
        keeps_subnormals()
        and all(_scale_is_in_range(M) for M in (inputs.V, inputs.W, inputs.H))
        and all(smallest(M) >= LEAST and largest(M) <= MOST for M in exact if M)
        and not (objective.loss.has_pole and _has_tails(inputs))
        and all(not x or LEAST <= x <= MOST for x in objective.l1 + objective.l2)
    )


def _has_tails(inputs: Triple) -> bool:
    """Then the frame may have taken an entry of V for zero, which no rounding bound covers."""
    scale = max(largest(inputs.V), largest(inputs.W) * largest(inputs.H))
    return smallest(inputs.V) < LEAST * scale


def _scale_is_in_range(matrix: InputMatrix) -> bool:
    return LEAST <= largest(matrix) <= MOST or smallest(matrix) > sys.float_info.max


@dataclass(frozen=True, eq=False)
class Prover:
    """`prove` is certify's option. `rejections` has what a checker said against each claim."""

    inputs: Triple
    prove: bool | None = None
    checkers_only: bool = False
    rejections: dict[str, str] = field(default_factory=dict)

    @cached_property
    def floats_are_sound(self) -> bool:
        return not self.checkers_only and is_in_range(self.inputs)

    def choose(self, seconds: float, floats_can: bool = True) -> Proof | None:
        """For a claim whose check takes about that long. None if neither kind is open to it."""
        floats_can = floats_can and self.floats_are_sound
        if self.prove is False and floats_can:
            return "floats"
        limit = PATIENT if self.prove or not floats_can else QUICK
        if seconds <= limit and self.inputs.has_exact_entries:
            return "checker"
        return "floats" if floats_can else None

    @property
    def seconds_a_pass(self) -> float:
        """For the exact objective or its gradient, with the reading of the input."""
        (n, m, r), objective = self.inputs.shape, self.inputs.objective
        an_entry = 8e-6 if objective.is_entrywise else 1e-6
        return (an_entry + 2e-8 * r) * n * m + 5e-6 * (n + m) * r
