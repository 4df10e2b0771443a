"""The known mistakes in a Lee–Seung update."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from nmfref.tools.validate.answers.losses import FROBENIUS, ITAKURA_SAITO, KL, LOSSES, Loss
from nmfref.tools.validate.answers.updates import (
    Convention,
    Guard,
    Half,
    alternate,
    any_guard,
    conventions_of,
    multiplied,
    next_H,
    next_W,
    update,
)
from nmfref.tools.validate.diagnosis.mistakes import Catalogue, Formula, Mistake
from nmfref.tools.validate.diagnosis.mistakes.alternating import (
    CONCURRENT,
    NORMS,
    of_the_result,
    one_factor_only,
)
from nmfref.tools.validate.kinds import Array, Pair

Ratio = Callable[[Array, Array, Array, Guard], Pair]


def lee_seung_mistakes(loss: Loss, conventions: Sequence[Convention]) -> Catalogue:
    right = [partial(update, "lee-seung", loss, x) for x in conventions]
    halves = [(partial(next_W, loss=loss, exponent=x.exponent), x.first) for x in conventions]

    def having(*ratios: Ratio) -> list[Formula]:
        return [
            partial(alternate, partial(_by_ratio, ratio, x.exponent), x.first)
            for ratio in ratios
            for x in conventions
        ]

    found = {"concurrent-updates": Mistake(CONCURRENT, [partial(_at_once, f) for f, _ in halves])}
    found |= _of_F() if loss is FROBENIUS else _of_a_divergence(loss, conventions, having)
    found["one-factor-only"] = one_factor_only(right)
    found["inverted-ratio"] = Mistake(
        "The ratio is upside down. V belongs in the numerator.",
        having(lambda *given: loss.ratio(*given)[::-1]),
    )
    if 0.5 not in loss.exponents:
        found["square-root-ratio"] = Mistake(
            "The multiplier is the square root of Lee and Seung's ratio.",
            [partial(alternate, partial(_root, half), first) for half, first in halves],
        )
    found["squared-ratio"] = Mistake(
        "The multiplier is the square of Lee and Seung's ratio.",
        [partial(alternate, partial(_square, loss), first) for first in "WH"],
    )
    found["updated-in-place"] = Mistake(
        "Each component is overwritten while the later ones still need its old value. Compute "
        "every multiplier of a factor first.",
        [partial(alternate, partial(_in_place, half), first) for half, first in halves]
        + [partial(_in_turn, first, partial(_first_in_place, half)) for half, first in halves],
    )
    for other in LOSSES.values():
        if other is not loss:
            found[other.mistake] = Mistake(
                f"This is the update for {other.title}, not {loss.title}.",
                [partial(_for_loss, other, x) for x in conventions_of("lee-seung", other)],
                option=f"--loss {other.name}",
            )
    midway = [partial(_normalising, half, first, norm) for half, first in halves for norm in NORMS]
    return found | of_the_result(right, midway)


def _by_ratio(ratio: Ratio, exponent: float, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return multiplied(W, *ratio(V, W, H, guard), guard, exponent)


def _at_once(half: Half, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    return guard("W", half(V, W, H, guard)), guard("H", next_H(half, V, W, H, guard))


def _root(half: Half, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return np.sqrt(W * half(V, W, H, guard))


def _square(loss: Loss, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    top, bottom = loss.ratio(V, W, H, guard)
    return W * (guard("numerator", top) / guard("denominator", bottom)) ** 2


def _in_place(half: Half, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    for k in range(len(H)):
        W = np.where(np.arange(len(H)) == k, half(V, W, H, guard), W)
    return W


def _first_in_place(half: Half, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    W = guard("W", _in_place(half, V, W, H, guard))
    return W, guard("H", next_H(half, V, W, H, guard))


def _for_loss(loss: Loss, x: Convention, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    return update("lee-seung", loss, x, V, W, H, guard if loss.guards_vanish else any_guard())


def _in_turn(first: str, steps: Formula, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    """`steps` updates W first. With H first, it is given the transposed problem."""
    if first == "W":
        return steps(V, W, H, guard)
    Ht, Wt = steps(V.T, H.T, W.T, guard)
    return Wt.T, Ht.T


def _normalising(half: Half, first: str, norm: Formula, *given: Array) -> Pair:
    def steps(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        W = guard("W", half(V, W, H, guard))
        W = W / norm(W)
        return W, guard("H", next_H(half, V, W, H, guard))

    return _in_turn(first, steps, *given)  # type: ignore[arg-type]


def _stale(second: Formula, loss: Loss, x: Convention) -> Formula:
    """`second` gives H's numerator and denominator, from V, the old W, the new W, H and a guard."""

    def steps(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        new = guard("W", next_W(V, W, H, guard, loss, x.exponent))
        top, bottom = second(V, W, new, H, guard)
        return new, guard("H", multiplied(H, top, bottom, guard, x.exponent))

    return partial(_in_turn, x.first, steps)


def _of_F() -> Catalogue:
    def swapped_W(V: Array, W: Array, H: Array, guard: Guard) -> Array:
        return multiplied(W, W.T @ V, W.T @ W @ H, guard)

    def old_gram(V: Array, W: Array, new: Array, H: Array, guard: Guard) -> Pair:
        return new.T @ V, W.T @ W @ H

    return {
        "swapped-formulas": Mistake(
            "W's formula is applied to H and H's to W, as Example 1 prints them. W goes with "
            "VHᵀ and WHHᵀ, and H with WᵀV and WᵀWH.",
            [partial(_at_once, swapped_W), *(partial(alternate, swapped_W, x) for x in "WH")],
        ),
        "stale-gram-matrix": Mistake(
            "The second update's denominator uses WᵀW or HHᵀ from before the first update. "
            "Compute it again.",
            [_stale(old_gram, FROBENIUS, Convention(x)) for x in "WH"],
        ),
    }


def _of_a_divergence(loss: Loss, conventions: Sequence[Convention], having: Formula) -> Catalogue:
    def old_product(V: Array, W: Array, new: Array, H: Array, guard: Guard) -> Pair:
        P = guard("WH", W @ H)
        weights = P**0 if loss is KL else 1 / P
        return new.T @ (V / P * weights), new.T @ weights

    def dividing_by(bottom: Callable[[Array, Array], Array]) -> Ratio:
        return lambda V, W, H, guard: (loss.ratio(V, W, H, guard)[0], bottom(W, H))

    def upside_down(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        return guard("WH", W @ H) / guard("V", V) @ H.T, H.sum(axis=1)

    found = {
        "stale-product": Mistake(
            "The second update uses WH from before the first. Compute it again.",
            [_stale(old_product, loss, x) for x in conventions],
        ),
        "wrong-denominator": Mistake(
            "The numerator is right, and the denominator is not. W's is "
            + ("𝟙Hᵀ, the sums of H's rows." if loss is KL else "(1/WH)Hᵀ."),
            having(*map(dividing_by, _DENOMINATORS[loss])),
        ),
    }
    if loss is KL:
        found["inverted-quotient"] = Mistake("V/WH is upside down.", having(upside_down))
    else:
        found["wrong-power"] = Mistake(
            "V is divided by WH in the numerator. It should be divided by the square of WH.",
            having(lambda *given: (KL.ratio(*given)[0], ITAKURA_SAITO.ratio(*given)[1])),
        )
    return found


_SUMS: list[Callable[[Array, Array], Array]] = [
    lambda W, H: 0 * W + 1,
    lambda W, H: W.sum(axis=0),
    lambda W, H: W.sum(axis=1)[:, None],
    lambda W, H: H.sum(axis=0),
    lambda W, H: H.sum(axis=1) / H.shape[1],
    lambda W, H: H.sum(keepdims=True),
    lambda W, H: W @ H @ H.T,
]
_DENOMINATORS = {KL: _SUMS, ITAKURA_SAITO: [*_SUMS, lambda W, H: H.sum(axis=1)]}
