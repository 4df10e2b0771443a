"""The known mistakes: one file for each family of kinds, and in it one entry for each mistake.

To add one, put a `Mistake` in its kind's catalogue, a wrong implementation in
tests/support/validate.py, and a row in docs/validate.md.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

Formula = Callable[..., Any]


@dataclass(frozen=True)
class Mistake:
    """What to tell its author, and the ways in which it gets written.

    A way takes the kind's arguments as balls, and returns what the wrong code would. A mistake
    with a constant in it is `fitted` instead: from the failing observations, that function gives
    models of an observation, each with a sentence on what it read off them.
    """

    advice: str
    ways: Sequence[Formula] = ()
    fitted: Callable[[list[Any]], Iterable[tuple[Formula, str]]] = lambda failing: ()
    option: str = ""  # under which this is no mistake


Catalogue = dict[str, Mistake]

UNCHANGED = Mistake(
    "W and H are returned as they came. Look for an update of a copy, or a loop that never runs.",
    [lambda V, W, H, *rest: (W, H)],
)


def swapped_outputs(right: Sequence[Formula]) -> Mistake:
    return Mistake(
        "The numbers are right, and the pair is in the wrong order. Return W's part first.",
        [lambda *arguments, f=f: f(*arguments)[::-1] for f in right],
    )
