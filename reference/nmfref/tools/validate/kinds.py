"""The kinds of function, one call to one of them, and the precision that it is judged at."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nmfref.core.errors import InputError
from nmfref.core.limits import whole_number

Array = NDArray[Any]
"""Of floats, of Fractions or of Arb balls."""
Pair = tuple[Array, Array]

FORMAT = 1  # of the protocol and of traces
MAX_DIGITS = 1_000

SIGNATURES = {
    "gradient": (("V", "W", "H"), ("dW", "dH")),
    "hessian": (("V", "W", "H", "dW", "dH"), ("HW", "HH")),
    "step": (("U", "W", "H", "epsilon"), ("W", "H")),
    "run": (("V", "W0", "H0", "epsilon", "steps"), ("W", "H")),
    "lee-seung": (("V", "W", "H"), ("W", "H")),
    "hals": (("V", "W", "H"), ("W", "H")),
    "solver": (("V", "W0", "H0"), ("W", "H")),
}
ON_SIMPLEX = ("step", "run")
ALTERNATING = ("lee-seung", "hals")  # these have conventions: an order, and a guard against zero
WITH_LOSS = ("gradient", "hessian", "lee-seung", "solver")


def check_kind(kind: object) -> str:
    if not isinstance(kind, str) or kind not in SIGNATURES:
        raise InputError(f"the kind must be one of {', '.join(SIGNATURES)}, not {kind!r}")
    return kind


@dataclass(frozen=True, eq=False)
class ValidationCase:
    """The arguments of one call, and in `flag` the bug that it is there to catch."""

    kind: str
    name: str
    flag: str
    arguments: tuple[Any, ...]
    fits_float32: bool = True  # no intermediate value overflows or underflows there
    is_float32: bool = False  # the arrays are passed as float32
    loss: str = "frobenius"
    method: str = "mwu"  # or slack, where the entries of W and H may add up to less than 1

    @property
    def inputs(self) -> dict[str, Any]:
        return dict(zip(SIGNATURES[self.kind][0], self.arguments, strict=True))

    @property
    def output_names(self) -> tuple[str, str]:
        return SIGNATURES[self.kind][1]

    @property
    def shape(self) -> tuple[int, int, int]:
        V, W = self.arguments[:2]
        return (*V.shape, W.shape[1])

    @property
    def steps(self) -> int:
        return self.arguments[4] if self.kind == "run" else 1

    @property
    def size(self) -> tuple[int, int]:
        n, m, r = self.shape
        return n * m + (n + m) * r, self.steps

    def as_outputs(self, x: Array) -> dict[str, Any]:
        """A vector of W's entries and then H's, as nested lists under the names of the outputs."""
        pair = unflatten(x, self.shape)
        return {name: A.tolist() for name, A in zip(self.output_names, pair, strict=True)}

    def float_arguments(self) -> tuple[Any, ...]:
        """The arguments in float64. Those of a trace are Fractions, and are rounded here."""
        # Before NumPy 2.4, np.float64(x) turns a 1×1 matrix into a number.
        return tuple(x if isinstance(x, int) else np.asarray(x, float)[()] for x in self.arguments)


@dataclass(frozen=True)
class Precision:
    name: str
    roundoff: Fraction
    digits: int | None = None  # set when numbers travel as decimal strings

    @property
    def reference_bits(self) -> int:
        """Enough to make the reference's own error vanish beside the roundoff."""
        return math.ceil(math.log2(self.roundoff.denominator)) + 160


FLOAT32 = Precision("float32", Fraction(1, 2**24))
FLOAT64 = Precision("float64", Fraction(1, 2**53))


def decimal_precision(digits: int) -> Precision:
    """One unit in the last of that many digits, which allows for chopping as well as rounding."""
    digits = whole_number(digits, "digits", 6, MAX_DIGITS)
    return Precision(f"{digits} digits", Fraction(1, 10 ** (digits - 1)), digits)


def flatten(pair: Pair) -> Array:
    return np.concatenate([pair[0].ravel(), pair[1].ravel()])


def unflatten(x: Array, shape: tuple[int, int, int]) -> Pair:
    """The pair that `flatten` was given. Leading axes are kept."""
    n, m, r = shape
    batch = x.shape[:-1]
    return x[..., : n * r].reshape(*batch, n, r), x[..., n * r :].reshape(*batch, r, m)


def entrywise(function: Any, *arrays: Any) -> Any:
    """The function applied to a number, or to each entry, with results of any type."""
    return np.frompyfunc(function, len(arrays), 1)(*arrays)


def at_least(x: Array, floor: Any) -> Array:
    """max(x, floor), also on balls, whose order is not always known."""
    if x.dtype != object:
        return np.maximum(x, floor)
    return entrywise(lambda entry: entry.max(floor), x)


def zero_below(x: Array, threshold: Any) -> Array:
    return np.where(x < threshold, 0 * x, x)
