"""MWU steps in rational arithmetic, from the derived gradient."""

from sympy import Matrix, Rational

from nmfsym.derivatives import gradient_at

MAX_DIGITS = 200_000


class TooManyDigitsError(ValueError):
    """Exact steps were asked for past the point where they can be afforded."""


def exact_step(U: Matrix, W: Matrix, H: Matrix, epsilon: Rational) -> tuple[Matrix, Matrix]:
    """x ← x (1 − ε ∂F/∂x) / Z with Z = 1 − ε ⟨x, ∂F/∂x⟩, on the unit simplex."""
    dW, dH = gradient_at(U, W, H)
    pull_W, pull_H = W.multiply_elementwise(dW), H.multiply_elementwise(dH)
    Z = 1 - epsilon * (sum(pull_W) + sum(pull_H))
    if Z == 0:
        raise ZeroDivisionError(f"Z is 0 at this point with ε = {epsilon}")
    return (W - epsilon * pull_W) / Z, (H - epsilon * pull_H) / Z


def affordable_steps(U: Matrix, W: Matrix, H: Matrix, epsilon: Rational) -> int:
    """How many steps stay within MAX_DIGITS, given that digits grow fourfold a step."""
    bits = max(max(abs(x.p), x.q).bit_length() for x in (*U, *W, *H, Rational(epsilon)))
    digits, steps = bits * 0.302, 0
    while (digits := 4 * digits) <= MAX_DIGITS:
        steps += 1
    return steps


def exact_steps(
    U: Matrix, W: Matrix, H: Matrix, epsilon: Rational, count: int
) -> list[tuple[Matrix, Matrix]]:
    """The next `count` iterates."""
    if count > (most := affordable_steps(U, W, H, epsilon)):
        raise TooManyDigitsError(
            f"digits grow fourfold with each exact step, so {count} steps would pass "
            f"{MAX_DIGITS:,} digits: take at most {most} from this point"
        )
    iterates = []
    for _ in range(count):
        W, H = exact_step(U, W, H, epsilon)
        iterates.append((W, H))
    return iterates
