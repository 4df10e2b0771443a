"""Drawing the numbers of a case, until it has one right answer."""

import math
import random
from dataclasses import dataclass, replace

import numpy as np

from nmfref.tools.validate.answers import bounds, formulas
from nmfref.tools.validate.answers.losses import LOSSES, Loss
from nmfref.tools.validate.answers.updates import Convention, conventions_of, update
from nmfref.tools.validate.kinds import (
    ALTERNATING,
    ON_SIMPLEX,
    Array,
    Pair,
    ValidationCase,
    flatten,
    unflatten,
)

_MAX_RUN_TOLERANCE = 2**20  # roundoffs: 1e-10 in float64


@dataclass(frozen=True)
class Recipe:
    name: str
    flag: str
    shape: tuple[int, int, int]
    bits: int = 24  # in each entry
    pattern: str = "positive"  # or tiny, fitted, or one that _apply_pattern knows
    scale: int = 0  # V is multiplied by 4^scale, and factors off the simplex by 2^scale
    relative_step: float = 0.75  # of a step: the largest fraction of itself that an entry loses
    epsilon: float | None = None  # instead of a strength
    steps: int = 2
    total: float = 1  # of W and H together, on the simplex. The slack has the rest


def truncate_to_bits(x: float, bits: int) -> float:
    """x with that many significant bits, rounded towards zero."""
    mantissa, exponent = math.frexp(x)
    return math.ldexp(math.trunc(math.ldexp(mantissa, bits)), exponent - bits)


def random_dyadic(shape: tuple[int, ...], bits: int, source: random.Random) -> Array:
    """Multiples of 2^−bits between ⅛ and 1."""
    uniform = np.array([1 + 7 * source.random() for _ in range(math.prod(shape))]) / 8
    return np.ldexp(np.ceil(np.ldexp(uniform, bits)), -bits).reshape(shape)


def generate_case(kind: str, recipe: Recipe, seed: int, loss: Loss, method: str) -> ValidationCase:
    """The case that a recipe and a seed stand for, on every machine and version."""
    # Python promises this stream for ever, which NumPy does not.
    source = random.Random(f"{kind} {recipe.name} {seed}")
    fits_float32 = abs(recipe.scale) <= loss.float32_scale
    while True:
        arguments = _arguments(kind, recipe, source, loss)
        case = ValidationCase(
            kind, recipe.name, recipe.flag, arguments, fits_float32, False, loss.name, method
        )
        if usable := with_safe_step_size(case):
            return usable


def _arguments(kind: str, recipe: Recipe, source: random.Random, loss: Loss) -> tuple:
    n, m, r = recipe.shape
    V, W, H = (random_dyadic(shape, recipe.bits, source) for shape in ((n, m), (n, r), (r, m)))
    _apply_pattern(recipe.pattern, V if loss.allows_zeros else V.copy(), W, H, source)
    if kind in ON_SIMPLEX:
        W, H = _on_simplex(W, H, recipe)
    elif recipe.pattern == "tiny":
        W[0, 0], H[-1, -1], V[0, -1] = np.ldexp([W[0, 0], H[-1, -1], V[0, -1]], -30)
    if recipe.pattern == "fitted":
        V = W @ H
    elif kind != "run":  # V of the size of WH gives a gradient of both signs
        V = np.ldexp(V, math.frexp((W @ H).max())[1])
    V = np.ldexp(V, 2 * recipe.scale)
    if kind in ON_SIMPLEX:
        U = V if kind == "step" else V / formulas.scaling_constant(V, r) ** 2
        epsilon = recipe.epsilon or _step_size(U, W, H, recipe)
        return (V, W, H, epsilon) if kind == "step" else (V, W, H, epsilon, recipe.steps)
    factors = [W, H]
    if kind == "hessian":
        factors += [2 * random_dyadic(A.shape, recipe.bits, source) - 1.25 for A in (W, H)]
    return V, *(np.ldexp(A, recipe.scale) for A in factors)


def _apply_pattern(pattern: str, V: Array, W: Array, H: Array, source: random.Random) -> None:
    if pattern == "zeros":
        for A in (V, W, H):
            for _ in range(1 + A.size // 5):
                A.flat[int(source.random() * A.size)] = 0
    elif pattern in ("zeros-with-positive-gradient", "zeros-with-negative-gradient"):
        W[0, 0], H[-1, -1] = 0, 0
        V *= 2.0**-9 if pattern == "zeros-with-positive-gradient" else 8
    elif pattern == "zero-lines":
        V[0], V[:, -1], W[-1] = 0, 0, 0
    elif pattern == "zero-lines-in-V":
        V[0], V[:, -1] = 0, 0
    elif pattern == "dead":
        W[:, 0] = 0
    elif pattern == "vertex":
        W.flat[1:], H[:] = 0, 0
    elif pattern == "small-H":
        H /= 64


def _on_simplex(W: Array, H: Array, recipe: Recipe) -> Pair:
    """Entries whose sum is exactly the mass, so that both forms of Z are the same number."""
    x, bits = flatten((W, H)), min(recipe.bits, 52)
    x = np.ldexp(np.floor(np.ldexp(x / math.fsum(x), bits)), -bits)
    if recipe.pattern == "tiny":  # these four add up to one unit, and each has 24 bits
        x[[0, -1, 3, -3]] = 2.0**-24 - 2.0**-48, 2.0**-48 - 2.0**-72, 2.0**-72 - 2.0**-96, 2.0**-96
    x[x.argmax()] += 1 - math.fsum(x)
    return unflatten(recipe.total * x, recipe.shape)


def _step_size(U: Array, W: Array, H: Array, recipe: Recipe) -> float:
    """Large enough for every mistake to show, and for an entry to grow several times over."""
    g = flatten(formulas.gradient(U, W, H))
    largest_slope = max(g.max(), -g.min() / 4)
    size = recipe.relative_step / largest_slope if largest_slope else 0.5
    return float(f"{size:.1e}") if recipe.bits > 24 else truncate_to_bits(size, min(recipe.bits, 6))


def with_safe_step_size(case: ValidationCase) -> ValidationCase | None:
    """The case with ε halved until it has one right answer, or None if that does not help."""
    for _ in range(10):
        if _has_unique_answer(case):
            return case
        if case.kind not in ON_SIMPLEX:
            break
        V, W, H, epsilon, *steps = case.arguments
        case = replace(case, arguments=(V, W, H, epsilon / 2, *steps))
    return None


def _has_unique_answer(case: ValidationCase) -> bool:
    """Whether the case has one right answer, which every right implementation can reach."""
    V, W, H = case.arguments[:3]
    loss = LOSSES[case.loss]
    with np.errstate(all="ignore"):
        if not loss.is_defined(V, W @ H):
            return False
        if case.kind in ALTERNATING:
            return all(_divides_safely(case, x) for x in conventions_of(case.kind, loss))
        if case.kind not in ON_SIMPLEX:
            return True
        slack = -math.fsum([*flatten((W, H)), -1])
        if slack < 0 or (slack > 0 and case.method != "slack") or not _stays_positive(case):
            return False
        if case.kind == "step":
            return True
        result = flatten(formulas.run(*case.arguments))
        return bool((bounds.run_bound(*case.arguments) <= _MAX_RUN_TOLERANCE * result).all())


def _divides_safely(case: ValidationCase, convention: Convention) -> bool:
    """No denominator is zero, and HALS leaves no component near it."""
    V, W, H = case.arguments
    new_W, new_H = update(case.kind, LOSSES[case.loss], convention, V, W, H)
    if not np.isfinite(flatten((new_W, new_H))).all():
        return False
    sizes = [np.hstack([A.max(axis=0), B.max(axis=1)]) for A, B in ((W, H), (new_W, new_H))]
    return case.kind != "hals" or bool((sizes[1] > sizes[0] / 8).all())


def _stays_positive(case: ValidationCase) -> bool:
    """Every multiplier is safely positive, and no entry comes near float32's underflow."""
    U, W, H, epsilon = case.arguments[:4]
    if case.kind == "run":
        U = U / formulas.scaling_constant(U, len(H)) ** 2
    *earlier, last = formulas.iterates(U, W, H, epsilon, max(case.steps, 1))
    if not all((epsilon * flatten(formulas.gradient(U, *x)) < 0.98).all() for x in earlier):
        return False
    x = flatten(last)
    return bool((x[x != 0] > 2.0**-110).all())
