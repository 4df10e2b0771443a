"""Reading a fitted scikit-learn model, by its attributes alone."""

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.labels import given_labels
from nmfref.core.matrix import InputMatrix, as_matrix
from nmfref.core.matrix.alignment import matching_order

LOSSES = {
    "frobenius": "frobenius",
    2: "frobenius",
    "kullback-leibler": "kl",
    1: "kl",
    "itakura-saito": "itakura-saito",
    0: "itakura-saito",
}
CLIP = 2.0**-23  # scikit-learn's EPSILON, which is float32's whatever the type of the data
FROM_TRANSFORM = (
    "W is the model's transform of V, which holds H fixed and stops at the model's own tolerance. "
    "To judge the fit itself, pass the W that fit_transform returned."
)


def is_model(value: Any) -> bool:
    return hasattr(type(value), "fit") and hasattr(type(value), "get_params")


def components(model: Any, W: InputMatrix | None) -> InputMatrix:
    """H, with the names of the features. Its rows have the model's names if W uses those."""
    name = type(model).__name__
    if not all(hasattr(model, key) for key in ("beta_loss", "alpha_W", "alpha_H", "l1_ratio")):
        raise InputError(f"a model must be scikit-learn's NMF or MiniBatchNMF, not {name}")
    if not hasattr(model, "components_"):
        raise InputError(f"this {name} has not been fitted")
    H = as_matrix(model.components_, "H")
    names = tuple(f"{name.lower()}{k}" for k in range(H.shape[0]))  # as under set_output
    is_named = W is not None and any(set(labels or ()) == set(names) for labels in W.labels)
    return replace(H, row_labels=names if is_named else None, column_labels=_features(model))


def _features(model: Any) -> tuple[str, ...] | None:
    return given_labels(getattr(model, "feature_names_in_", ()))


def transform(model: Any, V: InputMatrix, gaps: Any, H: InputMatrix) -> Any:
    """The model's W for V. `H` is its components, with the columns in V's order."""
    if gaps is not None:
        raise InputError("the model cannot transform V, which has missing entries: pass W too")
    X = V.floats
    if order := matching_order(_features(model), H.column_labels, "features", "columns of H"):
        X = X[:, order]
    unnamed = copy.copy(model)  # or scikit-learn would warn that an array has no feature names
    vars(unnamed).pop("feature_names_in_", None)
    try:
        with np.errstate(over="ignore"):
            return unnamed.transform(X.astype(np.asarray(model.components_).dtype))
    except (ValueError, TypeError) as error:
        reason = str(error).strip().splitlines()[0]
        raise InputError(f"the model cannot transform V: {reason}") from None


def on_clipping(V: InputMatrix) -> list[str]:
    """For a model under KL or Itakura–Saito: a warning if V is too small for scikit-learn."""
    positive = V.stored[V.stored > 0]
    if not (small := int(np.count_nonzero(positive < CLIP))):
        return []
    if positive.max() >= 1 and 2 * small < len(positive):
        return []  # a few small entries, such as the tails of peaks, which no scale would cure
    which = "Every positive entry of V is"
    if small < len(positive):
        which = (
            f"Of V's {len(positive):,} positive entries, {small:,} {'are' if small > 1 else 'is'}"
        )
    power = -math.floor(math.log10(np.median(positive)))
    return [
        f"{which} below {CLIP:.3g}. Under this loss scikit-learn raises any smaller entry of WH to "
        f"that value as it iterates, so it may not have minimised the loss. Multiply V by a "
        f"constant, such as 1e{max(power, 1)}, and fit again."
    ]


def options(model: Any, shape: tuple[int, int], given: dict[str, Any]) -> dict[str, Any]:
    """The model's objective as our options, which the caller's may repeat but not contradict.

    scikit-learn minimises loss + a ρ ΣX + ½ a (1 − ρ) ‖X‖² for each factor X, with a = alpha_W
    times the number of features or alpha_H times that of samples. Its Frobenius loss is half ours.
    """
    if (loss := LOSSES.get(model.beta_loss)) is None:
        raise InputError(f"the model's beta_loss is {model.beta_loss}, and we know only 2, 1 and 0")
    found: dict[str, Any] = {"loss": loss}
    alpha_H = model.alpha_W if model.alpha_H == "same" else model.alpha_H
    for name, alpha, count in ("W", model.alpha_W, shape[1]), ("H", alpha_H, shape[0]):
        strength = float(alpha) * count * (2 if loss == "frobenius" else 1)
        found[f"l1_{name}"] = strength * float(model.l1_ratio)
        found[f"l2_{name}"] = strength * (1 - float(model.l1_ratio)) / 2
    for name, value in found.items():
        if given.get(name) not in (None, value):
            raise InputError(
                f"the model has {name}={value!r}, not {given[name]!r}. To judge its factors by "
                "another objective, pass its components_ in its place"
            )
    return given | found
