"""The pairs of factors that are handed back, in the user's units."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from nmfref.core.report import Proof, Rigor
from nmfref.landscape.point import Array

if TYPE_CHECKING:
    from nmfref.checkers.minimum import Minimum, MinimumCertificate


@dataclass(frozen=True, eq=False)
class Witness:
    """A feasible pair with a smaller objective than the input's, in floats or in Fractions.

    `decrease` is a proved lower bound on the difference, over max(‖V‖, ‖WH‖)² for F.
    """

    W: Array
    H: Array
    relative_error: float | None
    decrease: float
    rigor: Rigor
    objective_value: float | None = None
    _proof: Proof | None = None


@dataclass(frozen=True, eq=False)
class Refinement:
    """The stationary point beside the input, in floats, or in Decimals of `digits` digits.

    Where floats cannot hold an entry, they are Decimals of 17 digits.

    If `rigor` is "interval", it is a local minimum, and these bounds are proved. `distance` is
    from the input, over all entries of W and H. `relative_distance` is the largest for one column
    of W or row of H that is not zero there, over its norm. `curvature` is below the Hessian's
    least eigenvalue there.
    """

    W: Array
    H: Array
    rigor: Rigor
    digits: int | None = None
    distance: float | None = None
    relative_distance: float | None = None
    curvature: float | None = None
    _certificate: "MinimumCertificate | None" = None
    _minimum: "Minimum | None" = None
    _proof: Proof | None = None


@dataclass(frozen=True, eq=False)
class Uniqueness:
    """The evidence for `locally_unique`, which is a statement about the pair that `subject` names.

    If that pair is not unique, W and H are a second one whose product is the same to within 1e-12
    of each entry, or None if none was found.
    `components` can change, and each by at least its `movement`: ‖w'h' − wh‖/‖wh‖, or None if dead.
    """

    subject: Literal["input", "refined"]
    rigor: Rigor
    components: tuple[int, ...] = ()
    movement: tuple[float | None, ...] = ()
    W: Array | None = None
    H: Array | None = None
    _mixing: Array | None = None  # the D of `check_not_unique`
    _stress: Array | None = None  # that of `check_rigid`
    _proof: Proof | None = None
