"""The pairs of factors that are handed back, in the user's units."""

from dataclasses import dataclass

from nmfref.ground.report import Rigor
from nmfref.landscape.point import Array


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


@dataclass(frozen=True, eq=False)
class Refinement:
    """The stationary point beside the input, in floats, or in Decimals of `digits` digits.

    If `rigor` is "interval", it is a local minimum, and these bounds are proved. `distance` is
    from the input, over all entries of W and H. `relative_distance` is the largest for one column
    of W or row of H, over its norm. `curvature` is below the Hessian's least eigenvalue there.
    """

    W: Array
    H: Array
    rigor: Rigor
    digits: int | None = None
    distance: float | None = None
    relative_distance: float | None = None
    curvature: float | None = None
