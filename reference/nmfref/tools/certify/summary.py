"""The sentence under a failing verdict that says whether the failure matters."""

from dataclasses import replace

from nmfref.landscape.descent.finishing import Descent
from nmfref.tools.certify.certificate import Certificate

SLIGHT, LARGE = 0.01, 0.05  # shares of the objective, or of a component's size


def with_summary(found: Certificate, name: str) -> Certificate:
    """`name` is what the objective is called. Normalised factors have their own first sentence."""
    if found.descent is None or found.rescaling:
        return found
    summary = _summary(found.descent, name)
    return replace(found, reasons=(*found.reasons, summary), _headline=(summary, *found._headline))


def _summary(descent: Descent, name: str) -> str:
    """Only a descent that reached a second-order point can show that little is left to gain."""
    most, is_finished = max(descent.moves), descent.verdict == "second-order"
    fall = f"{name} by {percent(descent.fall)}"
    move = f"a component by {percent(most)} of its size"
    if most >= LARGE or (descent.fall >= SLIGHT and not (is_finished and most < SLIGHT)):
        return f"This matters: further descent lowers {fall}, and moves {move}."
    if not is_finished:
        return (
            f"A short descent lowers {fall}, and moves {move}. It did not converge, so a longer "
            "one may change more."
        )
    if most >= SLIGHT:
        return f"This hardly matters to the fit: descent lowers {fall}. But it moves {move}."
    what = "This hardly matters" if descent.fall < SLIGHT else "The factors have nearly converged"
    return (
        f"{what}: descent to convergence lowers {fall}, and moves no component by as much as "
        f"{SLIGHT:.0%} of its size."
    )


def percent(share: float) -> str:
    if share < 1e-6:
        return "less than 0.0001%"
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.1%}"
