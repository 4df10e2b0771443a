"""Making a failing input smaller and simpler, for as long as it fails in the same way."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from nmfref.tools.validate.cases.generation import truncate_to_bits, with_safe_step_size
from nmfref.tools.validate.kinds import (
    ON_SIMPLEX,
    Array,
    ValidationCase,
    entrywise,
    flatten,
    unflatten,
)

# For rows, columns and components: the axis that each of V, W, H, dW and dH has for it.
_AXES = [(0, 0, None, 0, None), (1, None, 1, None, 1), (None, 1, 0, 1, 0)]


def shrink(
    case: ValidationCase, still_fails: Callable[[ValidationCase], bool | None]
) -> ValidationCase:
    """`still_fails` returns None when no more calls can be afforded."""
    for draft in _simpler_cases(case):
        is_progress = _complexity(draft) < _complexity(case) and draft.arguments[0].any()
        if is_progress and (candidate := with_safe_step_size(draft)):
            verdict = still_fails(candidate)
            if verdict is None:
                break
            if verdict:
                return shrink(candidate, still_fails)
    return case


def _simpler_cases(case: ValidationCase) -> Iterator[ValidationCase]:
    if case.steps > 1:
        cuts = {(case.steps - 1) >> k for k in range((case.steps - 1).bit_length())}
        for steps in sorted(case.steps - cut for cut in cuts):
            yield replace(case, arguments=(*case.arguments[:4], steps))
    for axes, length in zip(_AXES, case.shape, strict=True):
        halves = [range(length // 2), range(length // 2, length)] if length > 3 else []
        for lines in [*halves, *([i] for i in range(length) if length > 1)]:
            parts = zip(case.arguments, axes, strict=False)
            yield _with_arguments(case, [_without(x, list(lines), axis) for x, axis in parts])
    for bits in (2, 4):
        yield _with_arguments(case, [_truncated(x, bits) for x in case.arguments])


def _without(x: Any, lines: list[int], axis: int | None) -> Any:
    return np.delete(x, lines, axis) if isinstance(x, np.ndarray) and axis is not None else x


def _truncated(x: Any, bits: int) -> Any:
    if isinstance(x, np.ndarray):
        return entrywise(lambda entry: truncate_to_bits(entry, bits), x).astype(float)
    return x if isinstance(x, int) else truncate_to_bits(x, bits)


def _with_arguments(case: ValidationCase, arguments: list[Any]) -> ValidationCase:
    case = replace(case, arguments=tuple(arguments))
    if case.kind not in ON_SIMPLEX or case.method == "slack":
        return case
    x = flatten((arguments[1], arguments[2]))
    x[x.argmax()] += 1 - math.fsum(x)
    return replace(case, arguments=(arguments[0], *unflatten(x, case.shape), *arguments[3:]))


def _complexity(case: ValidationCase) -> tuple[int, int, int]:
    """The size, and then the number of bits, which every accepted candidate must lessen."""
    entries: Array = np.concatenate([np.ravel(x) for x in case.arguments])
    return *case.size, sum(abs(x).as_integer_ratio()[0].bit_count() for x in entries.tolist())
