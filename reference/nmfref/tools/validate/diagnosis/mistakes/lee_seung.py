"""The known mistakes in a Lee–Seung update."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from nmfref.tools.validate.answers.losses import FROBENIUS, ITAKURA_SAITO, KL, LOSSES, Loss
from nmfref.tools.validate.answers.updates import (
    Convention,
    FactorUpdate,
    Guard,
    alternate,
    any_guard,
    conventions_of,
    multiplicative_step,
    next_H,
    next_W,
    update,
)
from nmfref.tools.validate.diagnosis.mistakes import (
    SWAPPED_FORMULAS,
    Catalogue,
    Formula,
    Mistake,
    transposed,
)
from nmfref.tools.validate.diagnosis.mistakes.alternating import (
    CONCURRENT,
    NORMS,
    mistakes_in_the_result,
    one_factor_only,
)
from nmfref.tools.validate.kinds import Array, Pair

Ratio = Callable[[Array, Array, Array, Guard], Pair]


def lee_seung_mistakes(loss: Loss, conventions: Sequence[Convention]) -> Catalogue:
    right = [partial(update, "lee-seung", loss, x) for x in conventions]
    updates = [(partial(next_W, loss=loss, exponent=x.exponent), x.first) for x in conventions]

    def with_ratios(*ratios: Ratio) -> list[Formula]:
        return [
            partial(alternate, partial(_by_ratio, ratio, x.exponent), x.first)
            for ratio in ratios
            for x in conventions
        ]

    found = {
        "concurrent-updates": Mistake(CONCURRENT, [partial(_concurrent, f) for f, _ in updates])
    }
    found |= (
        _frobenius_mistakes()
        if loss is FROBENIUS
        else _divergence_mistakes(loss, conventions, with_ratios)
    )
    found["one-factor-only"] = one_factor_only(right)
    found["inverted-ratio"] = Mistake(
        "The ratio is upside down. V belongs in the numerator.",
        with_ratios(lambda *given: loss.ratio(*given)[::-1]),
    )
    if 0.5 not in loss.exponents:
        found["square-root-ratio"] = Mistake(
            "The multiplier is the square root of Lee and Seung's ratio.",
            [partial(alternate, partial(_square_root_ratio, f), first) for f, first in updates],
        )
    found["squared-ratio"] = Mistake(
        "The multiplier is the square of Lee and Seung's ratio.",
        [partial(alternate, partial(_squared_ratio, loss), first) for first in "WH"],
    )
    found["updated-in-place"] = Mistake(
        "Each component is overwritten while the later ones still need its old value. Compute "
        "every multiplier of a factor first.",
        [partial(alternate, partial(_in_place, f), first) for f, first in updates]
        + [_wrong_first_update(partial(_in_place, f), f, first) for f, first in updates],
    )
    for other in LOSSES.values():
        if other is not loss:
            found[other.mistake] = Mistake(
                f"This is the update for {other.title}, not {loss.title}.",
                [partial(_for_loss, other, x) for x in conventions_of("lee-seung", other)],
                option=f"--loss {other.name}",
            )
    midway = [_wrong_first_update(f, f, first, norm) for f, first in updates for norm in NORMS]
    return found | mistakes_in_the_result(right, midway)


def _by_ratio(ratio: Ratio, exponent: float, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return multiplicative_step(W, *ratio(V, W, H, guard), guard, exponent)


def _concurrent(update_W: FactorUpdate, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    return guard("W", update_W(V, W, H, guard)), guard("H", next_H(update_W, V, W, H, guard))


def _square_root_ratio(update_W: FactorUpdate, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return np.sqrt(W * update_W(V, W, H, guard))


def _squared_ratio(loss: Loss, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    numerator, denominator = loss.ratio(V, W, H, guard)
    return W * (guard("numerator", numerator) / guard("denominator", denominator)) ** 2


def _in_place(update_W: FactorUpdate, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    for k in range(len(H)):
        W = np.where(np.arange(len(H)) == k, update_W(V, W, H, guard), W)
    return W


def _for_loss(loss: Loss, x: Convention, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    return update("lee-seung", loss, x, V, W, H, guard if loss.guards_vanish else any_guard())


def _wrong_first_update(
    wrong: FactorUpdate, right: FactorUpdate, first: str, norm: Formula | None = None
) -> Formula:
    """The `first` factor is updated by `wrong`, and divided by `norm` if there is one."""

    def steps(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        W = guard("W", wrong(V, W, H, guard))
        W = W / norm(W) if norm else W
        return W, guard("H", next_H(right, V, W, H, guard))

    return steps if first == "W" else transposed(steps)


def _with_stale_second_update(second: Formula, loss: Loss, x: Convention) -> Formula:
    """`second` gives H's numerator and denominator, from V, the old W, the new W, H and a guard."""

    def steps(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        new = guard("W", next_W(V, W, H, guard, loss, x.exponent))
        numerator, denominator = second(V, W, new, H, guard)
        return new, guard("H", multiplicative_step(H, numerator, denominator, guard, x.exponent))

    return steps if x.first == "W" else transposed(steps)


def _frobenius_mistakes() -> Catalogue:
    def swapped_W(V: Array, W: Array, H: Array, guard: Guard) -> Array:
        return multiplicative_step(W, W.T @ V, W.T @ W @ H, guard)

    def old_gram(V: Array, W: Array, new: Array, H: Array, guard: Guard) -> Pair:
        return new.T @ V, W.T @ W @ H

    return {
        "swapped-formulas": Mistake(
            SWAPPED_FORMULAS,
            [partial(_concurrent, swapped_W), *(partial(alternate, swapped_W, x) for x in "WH")],
        ),
        "stale-gram-matrix": Mistake(
            "The second update's denominator uses WᵀW or HHᵀ from before the first update. "
            "Compute it again.",
            [_with_stale_second_update(old_gram, FROBENIUS, Convention(x)) for x in "WH"],
        ),
    }


def _divergence_mistakes(
    loss: Loss, conventions: Sequence[Convention], with_ratios: Formula
) -> Catalogue:
    def old_product(V: Array, W: Array, new: Array, H: Array, guard: Guard) -> Pair:
        P = guard("WH", W @ H)
        weights = P**0 if loss is KL else 1 / P
        return new.T @ (V / P * weights), new.T @ weights

    def dividing_by(denominator: Callable[[Array, Array], Array]) -> Ratio:
        return lambda V, W, H, guard: (loss.ratio(V, W, H, guard)[0], denominator(W, H))

    def upside_down(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        return guard("WH", W @ H) / guard("V", V) @ H.T, H.sum(axis=1)

    found = {
        "stale-product": Mistake(
            "The second update uses WH from before the first. Compute it again.",
            [_with_stale_second_update(old_product, loss, x) for x in conventions],
        ),
        "wrong-denominator": Mistake(
            "The numerator is right, and the denominator is not. W's is "
            + ("𝟙Hᵀ, the sums of H's rows." if loss is KL else "(1/WH)Hᵀ."),
            with_ratios(*map(dividing_by, _DENOMINATORS[loss])),
        ),
    }
    if loss is KL:
        found["inverted-quotient"] = Mistake(
            "WH/V is used in place of V/WH.", with_ratios(upside_down)
        )
    else:
        found["wrong-power"] = Mistake(
            "V is divided by WH in the numerator. It should be divided by the square of WH.",
            with_ratios(lambda *given: (KL.ratio(*given)[0], ITAKURA_SAITO.ratio(*given)[1])),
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
