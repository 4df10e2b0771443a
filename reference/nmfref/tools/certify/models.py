"""Reading a fitted scikit-learn model, by its attributes alone."""

from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.matrix import InputMatrix

LOSSES = {
    "frobenius": "frobenius",
    2: "frobenius",
    "kullback-leibler": "kl",
    1: "kl",
    "itakura-saito": "itakura-saito",
    0: "itakura-saito",
}
FROM_TRANSFORM = (
    "W is the model's transform of V, which holds H fixed and stops at the model's own tolerance. "
    "To judge the fit itself, pass the W that fit_transform returned."
)


def is_model(value: Any) -> bool:
    return hasattr(type(value), "fit") and hasattr(type(value), "get_params")


def components(model: Any) -> Any:
    name = type(model).__name__
    if not all(hasattr(model, key) for key in ("beta_loss", "alpha_W", "alpha_H", "l1_ratio")):
        raise InputError(f"a model must be scikit-learn's NMF or MiniBatchNMF, not {name}")
    if not hasattr(model, "components_"):
        raise InputError(f"this {name} has not been fitted")
    return model.components_


def transform(model: Any, V: Any) -> Any:
    try:
        return model.transform(V.floats.copy() if isinstance(V, InputMatrix) else V)
    except (ValueError, TypeError) as error:
        reason = str(error).strip().splitlines()[0]
        raise InputError(f"the model cannot transform V: {reason}") from None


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
