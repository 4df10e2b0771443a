"""A real number that is known only by a rigorous enclosure, where its degree is too high to use."""

import operator
from collections.abc import Callable
from functools import total_ordering
from typing import Any

from flint import arb

from nmfsym.algebraic.precision import precision
from nmfsym.deadline import UnsettledError

BITS = 512


def _arithmetic(operation: Callable[[arb, arb], arb], *, reflected: bool = False) -> Any:
    def method(self: "Enclosed", other: Any) -> Any:
        if not other and (
            operation is operator.mul or (operation is operator.truediv and reflected)
        ):
            return other  # an exact zero stays exact
        with precision(BITS):
            pair = self.ball, other.ball if isinstance(other, Enclosed) else arb(other)
            return Enclosed(operation(*pair[:: -1 if reflected else 1]))

    return method


@total_ordering
class Enclosed:
    """Arb's ball, as a Number. A comparison that it cannot settle raises `UnsettledError`.

    Its truth value says only that it is not known to be 0.
    """

    def __init__(self, ball: arb) -> None:
        self.ball = ball

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.ball.mid().fmpq(), self.ball.rad().fmpq())

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)
    __hash__ = object.__hash__

    def __neg__(self) -> "Enclosed":
        return 0 - self

    def __eq__(self, other: object) -> bool:
        return self is other or (self - other).sign == 0

    def __lt__(self, other: Any) -> bool:
        return self is not other and (self - other).sign < 0

    def sqrt(self) -> "Enclosed":
        with precision(BITS):
            return Enclosed(self.ball.sqrt())

    def __float__(self) -> float:
        return float(self.ball.mid())

    def __repr__(self) -> str:
        return f"<about {float(self)}, enclosed>"

    @property
    def sign(self) -> int:
        if self.ball.contains(0):
            raise UnsettledError
        return 1 if self.ball > 0 else -1


def _restored(middle: Any, radius: Any) -> Enclosed:
    with precision(BITS):
        return Enclosed(arb(middle) + arb(0, radius))
