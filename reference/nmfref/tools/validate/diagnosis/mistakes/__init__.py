"""The known mistakes: one file for each family of kinds, and in it one entry for each mistake.

To add one, put a `Mistake` in its kind's catalogue, a wrong implementation in
tests/support/validate.py, and a row in docs/mistakes.md.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

Formula = Callable[..., Any]


@dataclass(frozen=True)
class Mistake:
    """What to tell its author, and the ways in which it gets written.

    Each of the `variants` takes the kind's arguments as balls, and returns what the wrong code
    would. A mistake with a constant in it is `fitted` instead: from the failing observations, that
    function gives models of an observation, each with a sentence on the constant that it found.
    """

    advice: str
    variants: Sequence[Formula] = ()
    fitted: Callable[[list[Any]], Iterable[tuple[Formula, str]]] = lambda failing: ()
    option: str = ""  # under which this is no mistake


Catalogue = dict[str, Mistake]

SWAPPED_FORMULAS = (
    "W's formula is applied to H and H's to W, as Example 1 prints them. W goes with "
    "VHᵀ and WHHᵀ, and H with WᵀV and WᵀWH."
)
UNCHANGED = Mistake(
    "W and H are returned unchanged. Look for an update of a copy, or a loop that never runs.",
    [lambda V, W, H, *rest: (W, H)],
)


def transposed(update: Formula) -> Formula:
    """The same update with the roles of W and H exchanged, by applying it to Vᵀ ≈ HᵀWᵀ."""

    def exchanged(V: Any, W: Any, H: Any, *rest: Any) -> Any:
        Ht, Wt = update(V.T, H.T, W.T, *rest)
        return Wt.T, Ht.T

    return exchanged


def swapped_outputs(right: Sequence[Formula]) -> Mistake:
    return Mistake(
        "The numbers are right, but the pair is in the wrong order. Return W's part first.",
        [lambda *arguments, f=f: f(*arguments)[::-1] for f in right],
    )
