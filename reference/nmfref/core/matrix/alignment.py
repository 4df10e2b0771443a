"""Matching the rows and columns of several matrices by their labels.

Two axes *meet* if they run over the same things, as V's rows and W's rows do.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from nmfref.core.errors import InputError
from nmfref.core.labels import is_default_index
from nmfref.core.matrix.input_matrix import InputMatrix
from nmfref.core.matrix.rearranging import reordered, transposed

Axis = tuple[str, int]
"""The name of a matrix, and 0 for its rows or 1 for its columns."""

Meeting = tuple[Axis, Axis]
"""The second axis is put in the order of the first."""

Matrices = Mapping[str, InputMatrix]
Labels = Sequence[str] | None


def axes_of_a_product(V: str, W: str, H: str) -> list[Meeting]:
    """The axes that meet in V ≈ WH."""
    return [((V, 0), (W, 0)), ((V, 1), (H, 1)), ((W, 1), (H, 0))]


def entry_by_entry(first: str, second: str) -> list[Meeting]:
    return [((first, axis), (second, axis)) for axis in (0, 1)]


def aligned(
    matrices: Matrices, meetings: Sequence[Meeting], may_transpose: Collection[str]
) -> tuple[dict[str, InputMatrix], list[str]]:
    """The matrices, transposed and reordered as their labels ask, and a sentence for each change.

    Matrices whose shapes cannot be made to fit come back as they are, for the caller to refuse.
    """
    turned = transposed_by_labels(matrices, meetings, may_transpose)
    found = {name: transposed(M) if name in turned else M for name, M in matrices.items()}
    notes = [note_on_transposing(name) for name in turned]
    if not _fit(found, meetings, ()):
        return found, notes
    for (first, i), (second, j) in meetings:
        ours, theirs = found[first].labels[i], found[second].labels[j]
        places = _in_words((first, i)), _in_words((second, j))
        if _may_count_only(ours, theirs, is_data=first == "V"):
            notes.append(
                f"The {places[1]} were matched to the {places[0]} by position, since one of the "
                "two has a default index. The other has the same numbers in another order: if "
                "they are labels, sort by them."
            )
        elif order := matching_order(ours, theirs, *places):
            found[second] = reordered(found[second], j, order)
            moved = sum(old != new for new, old in enumerate(order))
            notes.append(
                f"The {places[1]} were matched by label to the {places[0]}: {moved:,} of "
                f"{len(order):,} were in another place."
            )
        elif first == "V" and _are_unrelated(ours, theirs):
            notes.append(
                f"The {places[1]} were matched to the {places[0]} by position, since they have no "
                "label in common."
            )
    return found, notes


def note_on_transposing(name: str) -> str:
    return f"The labels show that {name} was given transposed, so its transpose was used."


def transposed_by_labels(
    matrices: Matrices, meetings: Sequence[Meeting], candidates: Collection[str]
) -> tuple[str, ...]:
    """The fewest matrices to transpose, for the shapes to fit and the most labels to agree."""
    names = [name for name in matrices if name in candidates and any(matrices[name].labels)]
    agreement = {}
    for turned in (c for size in range(len(names) + 1) for c in combinations(names, size)):
        if not _fit(matrices, meetings, turned):
            continue
        shares = {
            meeting: _share_in_common(
                *(matrices[name].labels[axis ^ (name in turned)] for name, axis in meeting)
            )
            for meeting in meetings
        }
        shown = {name for meeting, share in shares.items() if share > 0.5 for name, _ in meeting}
        if shown.issuperset(turned):
            agreement[turned] = sum(shares.values())
    best = max(agreement, key=agreement.__getitem__, default=())
    for other in agreement:
        if other != best and len(other) == len(best) and agreement[other] == agreement[best]:
            raise InputError(
                f"the labels show that either {' and '.join(best)} or {' and '.join(other)} is "
                "transposed, but not which: transpose one of them"
            )
    return best


def matching_order(ours: Labels, theirs: Labels, first: str, second: str) -> list[int] | None:
    """Where each of our labels is among theirs, or None to go by position.

    `first` and `second` name the two axes, should the labels be refused.
    """
    ours, theirs = _spelled_alike(ours, theirs)
    if not ours or not theirs or tuple(ours) == tuple(theirs):
        return None
    common = set(ours) & set(theirs)
    if len(common) == len(ours):
        places = {label: index for index, label in enumerate(theirs)}
        return [places[label] for label in ours]
    if is_default_index(ours) or is_default_index(theirs):
        return None
    pairs = list(zip(ours, theirs, strict=True))
    in_place = {a for a, b in pairs if a == b}
    exchanged = {a for a, b in pairs if a != b and a in common and b in common}
    if not (misplaced := (common - in_place) | exchanged):
        return None  # some labels were rewritten, as by R's make.names, and none has moved
    start = f"the {second} cannot be matched to the {first}: "
    start += f"some labels are in other places ({_some(ours, misplaced)}), and "
    if set(ours) == set(theirs):
        repeated = {label for label, count in Counter(ours).items() if count > 1}
        raise InputError(
            f"{start}some repeat ({_some(ours, repeated)}). Make the labels unique, or put both "
            "in one order"
        )
    alone = [
        f"only the {place} have {_some(labels, set(labels) - common)}"
        for place, labels in ((first, ours), (second, theirs))
        if set(labels) - common
    ]
    raise InputError(
        f"{start}{', while '.join(alone)}. Give both the same labels, or leave them off one to "
        "match by position"
    )


def _spelled_alike(ours: Labels, theirs: Labels) -> tuple[Labels, Labels]:
    """Without their case, Unicode form and punctuation, if that alone makes them match one to one.

    R's make.names, for one, turns A[C>T]G into A.C.T.G.
    """
    if not ours or not theirs or set(ours) == set(theirs):
        return ours, theirs
    first, second = (
        [re.sub(r"[\W_]", ".", unicodedata.normalize("NFKC", label).casefold()) for label in labels]
        for labels in (ours, theirs)
    )
    is_matched = set(first) == set(second) and len(set(first)) == len(first)
    return (first, second) if is_matched else (ours, theirs)


def _are_unrelated(ours: Labels, theirs: Labels) -> bool:
    if not ours or not theirs or is_default_index(ours) or is_default_index(theirs):
        return False
    return not _share_in_common(ours, theirs)


def _may_count_only(ours: Labels, theirs: Labels, is_data: bool) -> bool:
    """Is one side a default index, and the other the same numbers in another order?

    Shuffled data keep their old numbers, while the factors that are fitted to them count afresh.
    So there the default index says nothing. pandas' own, which is None here, never does.
    """
    if ours and theirs:
        is_shuffled = tuple(ours) != tuple(theirs) and set(ours) == set(theirs)
        return is_data and is_shuffled and is_default_index(theirs)
    labels = ours or theirs or ()
    return "0" in labels and set(labels) == set(map(str, range(len(labels))))


def _fit(matrices: Matrices, meetings: Sequence[Meeting], turned: Collection[str]) -> bool:
    return all(
        len({matrices[name].shape[axis ^ (name in turned)] for name, axis in meeting}) == 1
        for meeting in meetings
    )


def _share_in_common(ours: Labels, theirs: Labels) -> float:
    if not ours or not theirs or is_default_index(ours) or is_default_index(theirs):
        return 0.0
    ours, theirs = _spelled_alike(ours, theirs)
    first, second = set(ours or ()), set(theirs or ())
    return len(first & second) / max(len(first), len(second))


def _in_words(axis: Axis) -> str:
    return f"{('rows', 'columns')[axis[1]]} of {axis[0]}"


def _some(labels: Sequence[str], chosen: set[str]) -> str:
    named = [repr(label[:40]) for label in dict.fromkeys(labels) if label in chosen]
    return ", ".join(named[:3]) + (f" and {len(named) - 3:,} more" if len(named) > 3 else "")
