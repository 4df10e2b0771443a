"""`proofs.json`: what the checkers need beside the certificate.

Numbers are exact rationals, as text. docs/methods/proofs.md defines the keys.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from nmfref.core.numbers import ratio_string
from nmfref.landscape.point import Array

if TYPE_CHECKING:
    from nmfref.checkers.minimum import MinimumCertificate

FORMAT = 1
MATRICES = ("B", "L", "mixing", "stress", "z")


@dataclass(frozen=True, eq=False)
class Proofs:
    """`types` names the float type of each input that came in one. `penalties` are exact.

    `B` and `L` belong to the lower bound, and `z` to the origin. The checkers define the rest.
    """

    penalties: dict[str, Fraction] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    has_weights: bool = False
    B: Array | None = None
    L: Array | None = None
    minimum: "MinimumCertificate | None" = None
    mixing: Array | None = None
    stress: Array | None = None
    z: Array | None = None

    def to_json(self) -> dict[str, Any]:
        matrices = {name: _written(getattr(self, name)) for name in MATRICES}
        return {
            "format": FORMAT,
            "penalties": {name: ratio_string(x) for name, x in self.penalties.items()},
            "types": self.types,
            "has_weights": self.has_weights,
            "minimum": self.minimum and _minimum_written(self.minimum),
            **matrices,
        }


def _minimum_written(found: "MinimumCertificate") -> dict[str, Any]:
    return {
        "centre": _written(found.centre),
        "free": found.free.astype(int).tolist(),
        "held": found.held.astype(int).tolist(),
        "units": _written(found.units[[0, -1]]),  # each column has one for each factor
        "radius": str(found.radius),
        "curvature": str(found.curvature),
        "exact_fit": found.exact_fit,
        "bits": found.bits,
    }


def _written(values: Array | None) -> list[list[str]] | None:
    return None if values is None else [[str(x) for x in row] for row in values.tolist()]
