"""The user's three matrices: whether they fit together, and how precise they are."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.labels import component_labels
from nmfref.core.limits import MAX_RANK, check_shape
from nmfref.core.matrix import InputMatrix, as_matrix, as_observed
from nmfref.landscape.frame import Triple
from nmfref.landscape.point import Array
from nmfref.tools.certify import arrangement, models
from nmfref.tools.certify.objective import read_objective

# The gain from a residual ρ is about ρ², so a float64 solver that watches F stalls near 1e-8.
FLOAT64_TOLERANCE = 1e-7
FLOAT32_ROUNDOFF = 2.0**-24
LOOSEST_TOLERANCE = 5e-3  # ten roundoffs of float16; a hundred would pass a run that has just begun
FEWEST_ROUNDED_DIGITS = 5  # shorter decimals, such as 0.5, are taken to be meant exactly
FEWEST_PLACED_DIGITS = 4  # with fewer, rounding explains more than the loosest tolerance
MAX_EXACT_WORK = 200_000  # n·m·r, for the gradient in rational arithmetic


@dataclass(frozen=True)
class Inputs(Triple):
    notes: tuple[str, ...] = ()  # on where the factors came from, and how they were arranged
    scale: arrangement.Scale | None = None
    solver: str | None = None  # of the scikit-learn model that gave H, if it names one

    @property
    def unscaled(self) -> tuple[InputMatrix, InputMatrix]:
        """W and H with the digits that they were given in, before any scale was multiplied in."""
        if self.scale is None:
            return self.W, self.H
        return (self.W, self.scale.unscaled) if self.scale.side else (self.scale.unscaled, self.H)

    def times_scale(self, W: Array, H: Array) -> tuple[Array, Array]:
        """Sizes that refer to `unscaled`, as sizes in W and H."""
        if self.scale is None:
            return W, H
        d = self.scale.d.dense()
        return (W, d.T * H) if self.scale.side else (W * d, H)

    @property
    def fit_rational_arithmetic(self) -> bool:
        n, m, r = self.shape
        return self.objective.is_plain and n * m * r <= MAX_EXACT_WORK and self.has_exact_entries

    @property
    def rounding(self) -> float:
        """The residual that the precision of the entries can explain; 0 if they are exact.

        A binary type also carries a solver's own rounding errors, hence its larger factor. V is
        the data: its decimals loosen nothing beyond float64's tolerance, and its type nothing
        beyond float32's.
        """
        data = max(M.roundoff for M in (self.V, self.objective.weights) if M)
        fitted = [self.W, self.H, *([self.scale.d] if self.scale else [])]
        binary = max(min(data, FLOAT32_ROUNDOFF), *(M.roundoff for M in fitted))
        digits = [d for M in fitted if (d := M.digits or 0) >= FEWEST_ROUNDED_DIGITS]
        if not binary and not digits and (self.V.digits or 0) < FEWEST_ROUNDED_DIGITS:
            return 0.0
        decimal = 5 * 10.0 ** -min(digits) if digits else 0.0
        return max(FLOAT64_TOLERANCE, min(100 * binary, LOOSEST_TOLERANCE), 10 * decimal)

    @property
    def float_types(self) -> dict[str, str]:
        """Of each matrix that came as an array of floats."""
        given = dict(zip("VWH", (self.V, *self.unscaled), strict=True))
        more = {"weights": self.objective.weights, "scale": self.scale and self.scale.d}
        types = {2.0**-53: "float64", 2.0**-24: "float32", 2.0**-11: "float16"}
        binary = {name: M for name, M in (given | more).items() if M and M.is_binary}
        return {name: types[M.roundoff] for name, M in binary.items() if M.roundoff in types}

    @property
    def factor_digits(self) -> int | None:
        """The significant digits of the shorter of W and H, if either came as decimals."""
        return min(filter(None, (self.W.digits, self.H.digits)), default=None)

    @property
    def rounding_error(self) -> tuple[Array, Array]:
        """The error of each entry of W and of H, where they were rounded to so many places.

        Short decimals count as rounded only if the other factor's long ones end at the same place.
        """
        halves = [(M, _half_of_last_place(M)) for M in self.unscaled]
        rounded = {half for M, half in halves if (M.digits or 0) >= FEWEST_ROUNDED_DIGITS}
        W, H = (np.full(M.shape, half * (half in rounded)) for M, half in halves)
        return self.times_scale(W, H)

    @property
    def component_labels(self) -> tuple[str, ...] | None:
        return component_labels(self.W.column_labels, self.H.row_labels)


def _half_of_last_place(factor: InputMatrix) -> float:
    """0 unless most entries end at one place, as under %.6f, large and small ones alike."""
    if (factor.digits or 0) < FEWEST_PLACED_DIGITS:
        return 0.0
    entries = factor.dense()[factor.dense() > 0]
    longer = entries
    for places in range(1, 16):
        if not len(longer) or entries.max() > 10.0 ** (15 - places):
            break
        last = longer[np.round(longer, places - 1) != longer]
        longer = last[np.round(last, places) != last]
        if not len(longer) and 2 * len(last) > len(entries) and last.max() > 10 * last.min():
            return 10.0**-places / 2
    return 0.0


def read_inputs(
    V: Any,
    W: Any,
    H: Any = None,
    missing: Any = None,
    *,
    transpose: Any = None,
    scale: Any = None,
    **options: Any,
) -> Inputs:
    """Refuse a bad V or objective, and shapes that do not fit. The factors may be infeasible.

    A model may stand for H, or for both factors. What comes back is V ≈ WH, position by position:
    the transposes, the labels and the scale have been applied, exactly.
    """
    data, gaps = as_observed(V, "V", missing)
    asked = arrangement.names_to_transpose(transpose)
    model = W if H is None else H
    model = model if models.is_model(model) else None
    given = {"V": replace(data, missing=gaps), **_factors(W, H, model, asked)}  # gaps move with V
    found, turned, notes = arrangement.arranged(given, asked)
    data, gaps = replace(found["V"], missing=None), found["V"].missing
    if model is not None:
        options = models.options(model, data.shape, options)
    if H is None:
        found["W"] = as_matrix(models.transform(model, data, gaps, found["H"]), "W")
        notes.append(models.FROM_TRANSFORM)
    inputs = Inputs(data, found["W"], found["H"], solver=getattr(model, "solver", None))
    _check_sizes(inputs)
    if scale is not None:
        W, H, applied, more = arrangement.with_scale(
            inputs.W, inputs.H, scale, options.get("fixed")
        )
        inputs, notes = replace(inputs, W=W, H=H, scale=applied), notes + more
    for factor in (inputs.W, inputs.H):
        _check_overflow(factor)
    _check_range(inputs.V)
    if (weights := options.get("weights")) is not None:
        options["weights"], more = arrangement.arranged_weights(weights, data, "V" in turned)
        notes += more
    objective = read_objective(data, gaps, **options)
    if model is not None and objective.loss.has_pole:
        notes += models.on_clipping(data)
    return replace(inputs, objective=objective, notes=tuple(notes))


def _factors(W: Any, H: Any, model: Any, to_transpose: set[str]) -> dict[str, InputMatrix]:
    """By name. There is no W yet if a model stands for both."""
    if model is None and H is None:
        raise InputError("certify needs V, W and H, or a fitted model in the place of H or of both")
    found = {} if H is None else {"W": as_matrix(W, "W")}
    if model is None:
        return found | {"H": as_matrix(H, "H")}
    if from_model := to_transpose - {"V", *found}:
        raise InputError(f"{min(from_model)} comes from the model, so it cannot be transposed")
    return found | {"H": models.components(model, found.get("W"))}


def _check_sizes(inputs: Inputs) -> None:
    _check_shapes(inputs.V.shape, inputs.W.shape, inputs.H.shape)
    if (rank := inputs.shape[2]) > MAX_RANK:
        raise InputError(f"the factors have rank {rank:,}, past the limit of {MAX_RANK:,}")
    for factor in (inputs.W, inputs.H):
        check_shape(factor.shape, factor.name)  # a sparse factor is made dense


def _check_shapes(V: tuple[int, ...], W: tuple[int, ...], H: tuple[int, ...]) -> None:
    def fits(left: tuple[int, ...], right: tuple[int, ...]) -> bool:
        return left[1] == right[0] and (left[0], right[1]) == V

    if fits(W, H):
        return
    repairs = [  # in words, the value of `transpose` that does it, and the shapes that it gives
        ("H transposed", "H", (W, H[::-1])),
        ("W transposed", "W", (W[::-1], H)),
        ("W and H both transposed", "WH", (W[::-1], H[::-1])),
        ("W and H swapped", None, (H, W)),
        ("V transposed", "V", (H[::-1], W[::-1])),
    ]
    hints = {words: option for words, option, shapes in repairs if fits(*shapes)}
    message = (
        f"the shapes do not fit: V is {V[0]}×{V[1]}, W is {W[0]}×{W[1]} and H is {H[0]}×{H[1]}, "
        f"but W must be {V[0]}×r and H r×{V[1]}"
    )
    if hints:
        message += f". They would fit with {', or with '.join(hints)}"
    if option := next(filter(None, hints.values()), None):
        message += f". To transpose {' and '.join(option)}, give --transpose {option}"
        message += f", or transpose={option!r}"
    raise InputError(message)


def _check_overflow(factor: InputMatrix) -> None:
    """An exact entry that is too large for a float is finite, and so not infeasible."""
    if factor.cells is None or not (fault := factor.first_fault()):
        return
    # It has no fractions if it holds a real infinity, or NaN.
    if factor.has_fractions and min(map(min, factor.fractions)) >= 0:
        raise InputError(f"{fault}. It is finite, but too large: rescale the component")


def _check_range(V: InputMatrix) -> None:
    """Text can hold a V that is not zero though its floats are, or have lost their digits."""
    if V.cells is not None and V.floats.max() < 1e-300 and any(map(any, V.fractions)):
        raise InputError("every entry of V is below 1e-300: multiply V and W by a constant")
