"""The cases of each kind but `solver`, and the bug that each is there to catch."""

from dataclasses import replace
from functools import lru_cache
from itertools import cycle

from nmfref.core.errors import InputError
from nmfref.tools.validate.answers.losses import FROBENIUS, Loss, loss_named
from nmfref.tools.validate.cases.generation import Recipe, generate_case
from nmfref.tools.validate.kinds import WITH_LOSS, ValidationCase

FLAGS = {
    "wrong-formula": "Any slip in the formula, on numbers simple enough to follow by hand.",
    "mixed-up-dimensions": "n, m or r in place of another, or a missing transpose.",
    "swapped-formulas": "W's formula applied to H and H's to W, which runs only when n = m = r.",
    "dropped-remainder": "A blocked or vectorised loop that misses its last entries.",
    "floor-on-entries": "An entry that is 0 is lifted off it, or is divided by.",
    "entries-zeroed": "A tiny entry is set to 0, or is lost in a sum.",
    "normalised-apart": "W and H are scaled separately, which shows most when their sums differ.",
    "zero-gradient": "A division by the gradient or the residual, at an exact factorization.",
    "absolute-threshold": "A constant that is small only beside numbers of ordinary size.",
    "narrow-type": "A float64 routine that passes a value through float32.",
    "step-size-ignored": "ε is fixed, capped or rescaled.",
    "clipped-multiplier": "A multiplier 1 − ε ∂F/∂x is clipped although it is positive.",
    "step-count": "One step too many or too few, or an early stop.",
    "missing-projection": "An entry that would be negative is not set to 0, or is set to it late.",
}

_SMALL = [(1, 1, 1), (2, 1, 1), (1, 2, 1), (1, 1, 2), (2, 2, 1)]
_NON_SQUARE = [
    (3, 2, 2),
    (2, 3, 2),
    (5, 4, 2),
    (3, 6, 1),
    (2, 3, 5),
    (5, 2, 3),
    (2, 5, 3),
    (4, 4, 2),
]


def _label(shape: tuple[int, int, int]) -> str:
    return "{}x{}-rank-{}".format(*shape)


_COMMON = [
    *(Recipe(_label(shape), "wrong-formula", shape, bits=4, steps=1) for shape in _SMALL),
    Recipe("2x2-rank-2", "swapped-formulas", (2, 2, 2), bits=6, steps=1),
    Recipe("3x3-rank-3", "swapped-formulas", (3, 3, 3)),
    Recipe("4x4-rank-4", "swapped-formulas", (4, 4, 4)),
    *(Recipe(_label(shape), "mixed-up-dimensions", shape) for shape in _NON_SQUARE),
    Recipe("17x9-rank-3", "dropped-remainder", (17, 9, 3), steps=1),
    Recipe("3x19-rank-2", "dropped-remainder", (3, 19, 2), steps=1),
    Recipe("3x2-rank-9", "dropped-remainder", (3, 2, 9), steps=1),
    Recipe("zeros-2x2", "floor-on-entries", (2, 2, 2), bits=6, pattern="zeros", steps=1),
    Recipe("zeros-3x4", "floor-on-entries", (3, 4, 3), pattern="zeros", steps=1),
    Recipe("zeros-5x3", "floor-on-entries", (5, 3, 2), pattern="zeros"),
    Recipe("tiny-3x2", "entries-zeroed", (3, 2, 2), pattern="tiny", steps=1),
    Recipe("tiny-3x4", "entries-zeroed", (3, 4, 3), pattern="tiny"),
    Recipe("all-53-bits", "narrow-type", (4, 3, 2), bits=53),
]
_POSITIVE_SLOPE, _NEGATIVE_SLOPE = "zeros-with-positive-gradient", "zeros-with-negative-gradient"
_DEGENERATE = [
    Recipe("zeros-held-down", "floor-on-entries", (3, 2, 2), pattern=_POSITIVE_SLOPE, steps=1),
    Recipe("zeros-pulled-up", "floor-on-entries", (2, 3, 2), pattern=_NEGATIVE_SLOPE, steps=1),
    Recipe("zero-row-and-column", "floor-on-entries", (4, 3, 2), pattern="zero-lines"),
    Recipe("dead-component", "floor-on-entries", (3, 4, 2), pattern="dead"),
    Recipe("vertex", "floor-on-entries", (2, 3, 2), pattern="vertex"),
]
_FITTED = Recipe("exact-fit", "zero-gradient", (3, 2, 2), bits=8, pattern="fitted")
_SCALES = [
    Recipe(f"V-times-2^{2 * scale}", "absolute-threshold", (3, 4, 2), scale=scale)
    for scale in (-100, -20, -7, 7, 20, 100)
]
_STEPS = [
    Recipe("lopsided", "normalised-apart", (3, 4, 2), pattern="small-H"),
    Recipe("epsilon-one-half", "step-size-ignored", (3, 2, 2), epsilon=0.5),
    Recipe("epsilon-one", "step-size-ignored", (3, 4, 2), epsilon=1.0),
    Recipe("short-step", "step-size-ignored", (2, 3, 2), relative_step=2**-5),
    Recipe("very-short-step", "step-size-ignored", (4, 2, 2), relative_step=2**-16),
    Recipe("longest-step", "clipped-multiplier", (4, 3, 2), relative_step=0.97, scale=-2, steps=1),
]
_RUNS = [
    Recipe(f"{steps}-steps", "step-count", shape, steps=steps)
    for steps, shape in [(0, (2, 3, 2)), (3, (3, 2, 2)), (5, (2, 4, 3)), (12, (4, 3, 2))]
] + [
    Recipe("40-steps", "step-count", (3, 2, 2), steps=40, relative_step=0.2),
    Recipe("creeping", "step-count", (2, 3, 2), steps=4, relative_step=2**-24),
    Recipe("150-steps", "step-count", (2, 2, 1), steps=150, relative_step=0.05),
]
# A guard against zero may move a result of ordinary size by 1e-5, and would hide a small error.
# Beside large numbers it vanishes, so the cases are repeated there.
_LARGE = [replace(x, name=f"{x.name}-large", scale=22) for x in _COMMON[5:]] + [
    Recipe("V-times-2^440", "absolute-threshold", (3, 4, 2), scale=220),
    Recipe("V-times-2^460", "absolute-threshold", (4, 2, 3), scale=230),
]
_ORDINARY = [*(x for x in _COMMON if x.pattern in ("positive", "zeros")), _FITTED]
_CLIPPED = [
    Recipe(f"{name}{suffix}", "missing-projection", shape, pattern=pattern, scale=scale)
    for suffix, scale in (("", 0), ("-large", 22))
    for name, shape, pattern in (
        ("zero-row-and-column", (4, 3, 2), "zero-lines"),
        ("zero-lines-in-V", (5, 6, 3), "zero-lines-in-V"),
    )
]
_EMPTY_LINES = Recipe("zero-lines-in-V", "floor-on-entries", (4, 3, 2), pattern="zero-lines-in-V")
_ZERO_IN_WH = (_POSITIVE_SLOPE, _NEGATIVE_SLOPE, "zero-lines", "vertex")

RECIPES = {
    "gradient": [*_COMMON, *_DEGENERATE, _FITTED, *_SCALES],
    "hessian": [*_COMMON, *_DEGENERATE, _FITTED, *_SCALES],
    "step": [*_COMMON, *_DEGENERATE, _FITTED, *_SCALES, *_STEPS],
    "run": [*_COMMON, *_DEGENERATE, *_SCALES, *_STEPS, *_RUNS],
    "lee-seung": [*_ORDINARY, *_LARGE],
    "hals": [*_ORDINARY, *_CLIPPED, *_LARGE],
}


def recipes_for(kind: str, loss: Loss = FROBENIUS, method: str = "mwu") -> list[Recipe]:
    if method == "slack":  # one case in five has none left
        totals = cycle([1 / 2, 1 / 4, 1 / 2, 1 / 16, 1])
        return [replace(x, total=total) for x, total in zip(RECIPES[kind], totals, strict=False)]
    if loss is FROBENIUS:
        return RECIPES[kind]
    recipes = [x for x in RECIPES[kind] if x.pattern not in _ZERO_IN_WH]
    if kind != "lee-seung":
        return recipes + [_EMPTY_LINES] * loss.allows_zeros
    return recipes if loss.guards_vanish else _ORDINARY


@lru_cache(maxsize=16)
def cases_for(
    kind: str, seed: int, loss: Loss = FROBENIUS, method: str = "mwu"
) -> tuple[ValidationCase, ...]:
    return tuple(
        generate_case(kind, x, seed, loss, method) for x in recipes_for(kind, loss, method)
    )


def check_loss_and_method(
    kind: str, loss: str, method: str = "mwu", is_trace: bool = False
) -> Loss:
    """The loss of that name, if this kind has cases for it and for the method."""
    chosen = loss_named(loss)
    if chosen is not FROBENIUS and kind not in WITH_LOSS:
        raise InputError(f"{kind} is for ‖V − WH‖² alone; a loss is for {', '.join(WITH_LOSS)}")
    if not isinstance(method, str) or method not in ("mwu", "slack"):
        raise InputError(f"the method must be mwu or slack, not {method!r}")
    if method == "slack" and kind != "step" and not is_trace:
        raise InputError(f"the method slack is for a step or a trace, and the kind is {kind}")
    return chosen
