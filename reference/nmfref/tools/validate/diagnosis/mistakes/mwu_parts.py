"""The MWU step and Algorithm 1 taken apart, so that any one part can be put back wrongly."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.formulas import Step
from nmfref.tools.validate.kinds import Array, Pair


@dataclass(frozen=True)
class UnnormalisedStep:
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


def Z_of(step: UnnormalisedStep) -> Any:
    """Algorithm 1's Z, from the gradient that the numerators used."""
    return 1 - step.epsilon * inner(step.x, step.g)


def divide_by_sum(step: UnnormalisedStep) -> Pair:
    return normalised(step.y)


def divide_by_Z(step: UnnormalisedStep) -> Pair:
    return divided(step.y, Z_of(step))


def divide_by_true_Z(step: UnnormalisedStep) -> Pair:
    """Z from the true gradient at x, whatever the numerators used."""
    return divided(step.y, Z_at(step.U, step.x, step.epsilon))


@dataclass(frozen=True)
class StepVariant:
    """One step. The defaults make it right."""

    gradient: Callable[[Array, Array, Array], Pair] = formulas.gradient
    multiply: Callable[[Array, Array, Any], Array] = lambda x, g, epsilon: x * (1 - epsilon * g)
    normalise: Callable[[UnnormalisedStep], Pair] = divide_by_sum

    def numerators(self, U: Array, W: Array, H: Array, epsilon: Any) -> UnnormalisedStep:
        g = self.gradient(U, W, H)
        y = self.multiply(W, g[0], epsilon), self.multiply(H, g[1], epsilon)
        return UnnormalisedStep(U, epsilon, (W, H), g, y)

    def __call__(self, U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
        return self.normalise(self.numerators(U, W, H, epsilon))


Loop = Callable[[Array, Array, Array, Any, int], Pair]


def alternating(
    first_Z: Callable[[UnnormalisedStep], Any],
    normalise: Callable[[UnnormalisedStep, UnnormalisedStep, Any], Pair],
) -> Step:
    """W is updated and divided by its `first_Z`, and then H. `normalise` gets both, and that Z."""

    def step(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
        first = StepVariant().numerators(U, W, H, epsilon)
        Z = first_Z(first)
        return normalise(first, StepVariant().numerators(U, first.y[0] / Z, H, epsilon), Z)

    return step


def half_steps(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
    """Update W, return to the simplex, and do the same for H."""
    W, H = normalised((StepVariant().numerators(U, W, H, epsilon).y[0], H))
    return normalised((W, StepVariant().numerators(U, W, H, epsilon).y[1]))


def repeated(step: Step) -> Loop:
    return lambda U, W, H, epsilon, steps: formulas.iterates(U, W, H, epsilon, steps, step)[-1]


def loop_with_stale_Z(
    next_Z: Callable[[UnnormalisedStep, Pair, Any], Any], starts_at_one: bool
) -> Loop:
    """Divide by the Z that the step before left behind: next_Z(that step, its result, its Z)."""

    def loop(U: Array, W: Array, H: Array, epsilon: Any, steps: int) -> Pair:
        Z = 1 if starts_at_one else Z_at(U, (W, H), epsilon)
        for _ in range(steps):
            step = StepVariant().numerators(U, W, H, epsilon)
            W, H = divided(step.y, Z)
            Z = next_Z(step, (W, H), Z)
        return W, H

    return loop


@dataclass(frozen=True)
class RunVariant:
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
