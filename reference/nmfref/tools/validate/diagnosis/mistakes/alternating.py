"""The known mistakes that a Lee–Seung update and a sweep of HALS share.

Here and in their own files, a variant takes the guards that are allowed as a fourth argument.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from nmfref.tools.validate.answers.updates import Guard
from nmfref.tools.validate.diagnosis.mistakes import (
    UNCHANGED,
    Catalogue,
    Formula,
    Mistake,
    swapped_outputs,
)
from nmfref.tools.validate.kinds import Array, Pair

CONCURRENT = (
    "Both factors are updated from the old pair, which can oscillate for ever (Example 1). "
    "The second update must use the result of the first."
)
NORMS: list[Callable[[Array], Array]] = [  # of each column
    lambda A: A.sum(axis=0),
    lambda A: np.sqrt((A * A).sum(axis=0)),
]


def _normalised(
    right: Formula, name: str, norm: Formula, keeps_product: bool, *given: Array
) -> Pair:
    W, H = right(*given)
    scale = norm(W if name == "W" else H.T)
    back = scale if keeps_product else 0 * scale + 1
    return (W / scale, H * back[:, None]) if name == "W" else (W * back, H / scale[:, None])


def _one_factor(right: Formula, name: str, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    new = right(V, W, H, guard)
    return (new[0], H) if name == "W" else (W, new[1])


def one_factor_only(right: Sequence[Formula]) -> Mistake:
    return Mistake(
        "One factor is returned as it came.",
        [partial(_one_factor, f, name) for f in right for name in "WH"],
    )


def mistakes_in_the_result(right: Sequence[Formula], normalising: Sequence[Formula]) -> Catalogue:
    """`right` is the update under each convention. `normalising` does so in the midst of it."""

    def normalised(keeps_product: bool) -> list[Formula]:
        return [
            partial(_normalised, f, name, norm, keeps_product)
            for f in right
            for name in "WH"
            for norm in NORMS
        ]

    return {
        "rescaled-factors": Mistake(
            "The product WH is right, but the components are rescaled afterwards.", normalised(True)
        ),
        "one-factor-normalised": Mistake(
            "W's columns or H's rows are normalised, and the other factor is not scaled to match, "
            "so WH changes. Scale it by the same norms, or turn the normalisation off.",
            [*normalised(False), *normalising],
        ),
        "unchanged": UNCHANGED,
        "swapped-outputs": swapped_outputs(right),
    }
