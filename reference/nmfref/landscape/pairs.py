"""The pairs of factors that are handed back, in the user's units."""

from dataclasses import dataclass
from typing import Literal

from nmfref.core.report import Rigor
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
    _x: Array | None = None  # a proved minimum in the frame, unless an entry underflows
    _isolated: bool = False  # whether it is proved to be the only one nearby, up to scaling


@dataclass(frozen=True, eq=False)
class Uniqueness:
    """The evidence for `locally_unique`, which is a statement about the pair that `subject` names.

    If that pair is not unique, W and H are a second one with the same product, up to rounding.
    `components` can change, and each by at least its `movement`: ‖w'h' − wh‖/‖wh‖, or None if dead.
    """

    subject: Literal["input", "refined"]
    rigor: Rigor
    components: tuple[int, ...] = ()
    movement: tuple[float | None, ...] = ()
    W: Array | None = None
    H: Array | None = None
