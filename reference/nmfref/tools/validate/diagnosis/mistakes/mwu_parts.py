"""The MWU step and Algorithm 1 taken apart, so that any one part can be put back wrongly."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.kinds import Array, Pair


@dataclass(frozen=True)
class Move:
    """One step before its division: the point x, the gradient g and the numerators y."""

    U: Array
    epsilon: Any
    x: Pair
    g: Pair
    y: Pair


def inner(a: Pair, b: Pair) -> Any:
    return (a[0] * b[0]).sum() + (a[1] * b[1]).sum()


def total(pair: Pair) -> Any:
    return pair[0].sum() + pair[1].sum()


def divided(pair: Pair, Z: Any) -> Pair:
    return pair[0] / Z, pair[1] / Z


def Z_at(U: Array, x: Pair, epsilon: Any) -> Any:
    """Algorithm 1's Z at a point."""
    return 1 - epsilon * inner(x, formulas.gradient(U, *x))


def normalised(pair: Pair) -> Pair:
    return divided(pair, total(pair))


def own_Z(move: Move) -> Any:
    """Algorithm 1's Z, from the gradient that the numerators used."""
    return 1 - move.epsilon * inner(move.x, move.g)


def by_sum(move: Move) -> Pair:
    return normalised(move.y)


def by_formula(move: Move) -> Pair:
    return divided(move.y, own_Z(move))


def by_true_Z(move: Move) -> Pair:
    """Z from the true gradient at x, whatever the numerators used."""
    return divided(move.y, Z_at(move.U, move.x, move.epsilon))


@dataclass(frozen=True)
class Update:
    """One step. The defaults make it right."""

    gradient: Callable[[Array, Array, Array], Pair] = formulas.gradient
    weigh: Callable[[Array, Array, Any], Array] = lambda x, g, epsilon: x * (1 - epsilon * g)
    finish: Callable[[Move], Pair] = by_sum

    def move(self, U: Array, W: Array, H: Array, epsilon: Any) -> Move:
        g = self.gradient(U, W, H)
        y = self.weigh(W, g[0], epsilon), self.weigh(H, g[1], epsilon)
        return Move(U, epsilon, (W, H), g, y)

    def __call__(self, U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
        return self.finish(self.move(U, W, H, epsilon))


Step = Callable[[Array, Array, Array, Any], Pair]
Loop = Callable[[Array, Array, Array, Any, int], Pair]


def alternating(early: Callable[[Move], Any], finish: Callable[[Move, Move, Any], Pair]) -> Step:
    """W first, divided by Z = early(its move); then H from there, and finish(both moves, Z)."""

    def step(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
        first = Update().move(U, W, H, epsilon)
        Z = early(first)
        return finish(first, Update().move(U, first.y[0] / Z, H, epsilon), Z)

    return step


def half_steps(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
    """Update W, return to the simplex, and do the same for H."""
    W, H = normalised((Update().move(U, W, H, epsilon).y[0], H))
    return normalised((W, Update().move(U, W, H, epsilon).y[1]))


def mirrored(step: Step) -> Step:
    """The same step with the roles of W and H exchanged."""

    def transposed(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
        H_T, W_T = step(U.T, H.T, W.T, epsilon)
        return W_T.T, H_T.T

    return transposed


def repeated(step: Step) -> Loop:
    def loop(U: Array, W: Array, H: Array, epsilon: Any, steps: int) -> Pair:
        for _ in range(steps):
            W, H = step(U, W, H, epsilon)
        return W, H

    return loop


def lagging(next_Z: Callable[[Move, Pair, Any], Any], starts_at_one: bool) -> Loop:
    """Divide by the Z that the step before left behind: next_Z(its move, its result, its Z)."""

    def loop(U: Array, W: Array, H: Array, epsilon: Any, steps: int) -> Pair:
        Z = 1 if starts_at_one else Z_at(U, (W, H), epsilon)
        for _ in range(steps):
            move = Update().move(U, W, H, epsilon)
            W, H = divided(move.y, Z)
            Z = next_Z(move, (W, H), Z)
        return W, H

    return loop


@dataclass(frozen=True)
class Algorithm:
    """All of Algorithm 1. The defaults make it right."""

    loop: Loop = repeated(formulas.step)  # noqa: RUF009 (a function is immutable)
    constant: Callable[[Array, int], Any] = formulas.scaling_constant
    rescale: Callable[[Array, Any], Array] = lambda V, C: V / (C * C)
    step_size: Callable[[Any, Any], Any] = lambda epsilon, C: epsilon
    restore: Callable[[Array, Any], Array] = lambda x, C: C * x
    extra_steps: int = 0

    def __call__(self, V: Array, W: Array, H: Array, epsilon: Any, steps: int) -> Pair:
        C = self.constant(V, len(H))
        U, size = self.rescale(V, C), self.step_size(epsilon, C)
        W, H = self.loop(U, W, H, size, steps + self.extra_steps)
        return self.restore(W, C), self.restore(H, C)
