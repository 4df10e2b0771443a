"""From the matrices as a library saved them to V ≈ WH: transposes, labels, and a diagonal scale."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.labels import given_labels
from nmfref.core.limits import MAX_EXACT_ENTRIES
from nmfref.core.matrix import InputMatrix, alignment, as_nonnegative
from nmfref.core.matrix.rearranging import scaled, transposed


@dataclass(frozen=True)
class Scale:
    """The d of W diag(d) H, as one row. It went into W if `side` is 0, and into H if it is 1."""

    d: InputMatrix
    side: int
    unscaled: InputMatrix


def names_to_transpose(transpose: Any) -> set[str]:
    """The option `transpose`: a letter, or several."""
    if transpose is None:
        return set()
    items = transpose if isinstance(transpose, list | tuple | set | frozenset) else [transpose]
    letters = [x for item in items for x in (item if isinstance(item, str) and item else "?")]
    letters = [letter for letter in letters if letter not in ", "]
    if not set(letters) <= set("VWH") or len(set(letters)) < len(letters):
        raise InputError(f"transpose must name V, W or H, each at most once, not {transpose!r:.40}")
    return set(letters)


def arranged(
    given: dict[str, InputMatrix], asked: set[str]
) -> tuple[dict[str, InputMatrix], set[str], list[str]]:
    """V, W and H in V's order, the names of those that were transposed, and what to say of it.

    W may be absent. `asked` names those that the user wants transposed.
    """
    found = {name: transposed(M) if name in asked else M for name, M in given.items()}
    meetings = [
        m for m in alignment.axes_of_a_product("V", "W", "H") if {m[0][0], m[1][0]} <= set(given)
    ]
    # A model's components are the right way round, so without W only V can be at fault.
    shown = alignment.transposed_by_labels(found, meetings, "VWH" if "W" in given else "V")
    if wrong := asked.intersection(shown):
        raise InputError(
            f"transpose names {min(wrong)}, but its labels show that it is the right way round"
        )
    found |= {name: transposed(found[name]) for name in shown}
    found, notes = alignment.aligned(found, meetings, ())
    return found, asked.union(shown), [*map(alignment.note_on_transposing, shown), *notes]


def arranged_weights(
    weights: Any, V: InputMatrix, V_was_transposed: bool
) -> tuple[InputMatrix, list[str]]:
    """Weights belong to V's cells, so they are transposed with it, unless labels say otherwise."""
    M = as_nonnegative(weights, "weights")
    meetings = alignment.entry_by_entry("V", "weights")
    if V_was_transposed and M.shape == V.shape[::-1]:
        M = transposed(M)
        if alignment.transposed_by_labels({"V": V, "weights": M}, meetings, ["weights"]):
            M = transposed(M)
    found, notes = alignment.aligned({"V": V, "weights": M}, meetings, ["weights"])
    return found["weights"], notes


def with_scale(
    W: InputMatrix, H: InputMatrix, scale: Any, fixed: Any
) -> tuple[InputMatrix, InputMatrix, Scale, list[str]]:
    """W and diag(d) H, exactly. If H is fixed, or too long to be held exactly, W diag(d) and H."""
    d, notes = _read_scale(scale, W, H)
    factors = [W, H]
    free = [side for side in (1, 0) if not (isinstance(fixed, str) and fixed == "WH"[side])]
    if not (sides := [side for side in free if _has_exact_entries(factors[side])]):
        raise InputError(
            f"scale is applied exactly, which needs a free factor in a binary float type, or one "
            f"of at most {MAX_EXACT_ENTRIES:,} entries. Multiply it in yourself"
        )
    side = sides[0]
    found = Scale(d, side, factors[side])
    if not (W.first_fault() or H.first_fault()):  # a zero in d must not hide an infeasible entry
        factors[side] = scaled(factors[side], 1 - side, d.fractions[0])
        name, meaning = (("W", "W diag(d)"), ("H", "diag(d) H"))[side]
        notes.append(
            f"The scale d was multiplied into {name}. Here, and in every pair of factors that is "
            f"returned, {name} stands for {meaning}."
        )
    return factors[0], factors[1], found, notes


def _has_exact_entries(M: InputMatrix) -> bool:
    return math.prod(M.shape) <= MAX_EXACT_ENTRIES or (M.cells is None and M.roundoff > 0)


def _read_scale(value: Any, W: InputMatrix, H: InputMatrix) -> tuple[InputMatrix, list[str]]:
    """As one row, in the order of W's columns."""
    d, rank = as_nonnegative(as_row(value), "scale"), W.shape[1]
    if d.shape not in ((1, rank), (rank, 1)):
        raise InputError(
            f"scale must be one row or column with a number for each component, so 1×{rank}, but "
            f"it is {d.shape[0]}×{d.shape[1]}"
        )
    components = replace(W, column_labels=W.column_labels or H.row_labels)
    pair = {"W": components, "scale": d if d.shape == (1, rank) else transposed(d)}
    found, notes = alignment.aligned(pair, [(("W", 1), ("scale", 1))], ())
    return found["scale"], notes


def as_row(value: Any) -> Any:
    """A vector of any kind as a matrix. Whatever else is left for `as_matrix` to judge."""
    if isinstance(value, list | tuple):
        return value if any(np.ndim(x) for x in value[:1]) else [value]
    if getattr(value, "ndim", None) != 1:
        return value
    row = as_nonnegative(np.asanyarray(value)[None], "scale")
    return replace(row, column_labels=given_labels(getattr(value, "index", ())))
