"""For someone who is writing an implementation: one gradient, one step, or each iterate."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.matrix import as_nonnegative
from nmfref.engines.driver import until_stopped
from nmfref.engines.engine import Array, Engine, Real, State
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.tools.factor.arithmetic import Arithmetic
from nmfref.tools.factor.methods import exact_option
from nmfref.tools.factor.options import (
    OVERFLOWED,
    PreparedRun,
    checked_digits,
    no_float_warnings,
    prepare_run,
)


def gradient(V: Any, W: Any, H: Any, digits: int | None = None) -> tuple[Array, Array]:
    """The gradient of F = ‖V − WH‖², which is 2(WH − V)Hᵀ and 2Wᵀ(WH − V).

    Parameters
    ----------
    V, W, H : matrix
        Non-negative, of shapes n×m, n×r and r×m.
    digits : int, optional
        Work in mpmath, with that many digits and 30 more. The default is float64.

    Returns
    -------
    dW, dH : ndarray
        ∂F/∂W and ∂F/∂H, of floats or of mpmath numbers.

    Examples
    --------
    >>> gradient([[1]], [[2]], [[3]])
    (array([[30.]]), array([[20.]]))
    """
    with no_float_warnings():
        _, state = _evaluate("V", V, W, H, digits)
    return state.dW, state.dH


def step(U: Any, W: Any, H: Any, epsilon: Any, digits: int | None = None) -> tuple[Array, Array]:
    """One step of Algorithm 1: x ← x (1 − ε ∂F/∂x) / Z, with Z = 1 − ε ⟨x, ∂F/∂x⟩.

    Parameters
    ----------
    U : matrix
        V/C², the matrix that the iteration sees. It is used as it is.
    W, H : matrix
        A non-negative point. If its entries sum to 1, so do the result's.
    epsilon : number or str
        The step size ε, such as 0.5 or "1/3". One that makes an entry negative is an InputError.
    digits : int, optional
        Work in mpmath, with that many digits and 30 more. The default is float64.

    Returns
    -------
    W, H : ndarray
        The next point, of floats or of mpmath numbers.

    Examples
    --------
    >>> W, H = step([["1/16"]], [["3/4"]], [["1/4"]], "1/2", digits=30)
    >>> print(W[0, 0] * 122)
    93.0
    """
    size = exact_option(epsilon, "epsilon")
    with no_float_warnings():
        engine, state = _evaluate("U", U, W, H, digits)
        # The engines write the 1 in Z as the sum of the entries and the slack.
        state = state._replace(slack=1 - state.W.sum() - state.H.sum())
        return engine.step(state, engine.number(size))[:2]


def _evaluate(name: str, V: Any, W: Any, H: Any, digits: Any) -> tuple[Engine, State]:
    V, W, H = (as_nonnegative(*named) for named in ((V, name), (W, "W"), (H, "H")))
    if (W.shape[0], H.shape[1]) != V.shape or W.shape[1] != H.shape[0]:
        shapes = ", ".join("{} is {}×{}".format(x.name, *x.shape) for x in (V, W, H))
        raise InputError(f"{shapes}: they must be n×m, n×r and r×m")
    if (digits := checked_digits(digits)) is not None:
        from nmfref.engines.mpmath_engine import MpmathEngine

        precise = MpmathEngine(V.fractions, digits)
        return precise, precise.evaluate(precise.array(W.fractions), precise.array(H.fractions))
    engine = FloatEngine(V.floats)
    state = engine.evaluate(W.dense(), H.dense())
    if not (np.isfinite(state.dW).all() and np.isfinite(state.dH).all()):
        raise InputError("the gradient overflows in floats: give digits")
    return engine, state


class Iterate:
    """One point of a run, in V's units. `W`, `H` and `objective` are computed when first read."""

    def __init__(self, step: int, arithmetic: Arithmetic, state: State) -> None:
        self.step, self._arithmetic, self._state = step, arithmetic, state

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        return self._arithmetic.factors(self._state)

    @property
    def W(self) -> Array:
        return self._factors[0]

    @property
    def H(self) -> Array:
        return self._factors[1]

    @cached_property
    def objective(self) -> Real:
        return self._arithmetic.objective(self._arithmetic.engine.objective(self._state))

    def __repr__(self) -> str:
        return f"Iterate(step={self.step}, objective={self.objective})"


def iterates(
    V: Any,
    rank: int,
    *,
    step: str | float | Fraction | None = None,
    digits: int | None = None,
    steps: int | None = None,
    tol: str | float | Fraction | None = None,
    seed: int = 0,
    start: tuple[Any, Any] | None = None,
    method: str | Callable[..., Any] = "mwu",
    engine: str | None = None,
) -> Iterator[Iterate]:
    """The run of `factor`, one point at a time: the start, and then each step.

    The last point is the one that `factor` returns. No verdict is computed.

    Parameters
    ----------
    V, rank, step, digits, steps, tol, seed, start, method, engine
        As for `factor`. They are checked at once, before the first point is asked for.

    Yields
    ------
    Iterate
        With `step` (0 for the start), and `W`, `H` and `objective` as `factor` would return them
        after that many steps.

    Examples
    --------
    >>> V, ones = [[1, 2], [3, 4]], ([[1], [1]], [[1, 1]])
    >>> for point in iterates(V, 1, method="lee-seung", start=ones, steps=2):
    ...     print(point.step, round(point.objective, 4))
    0 14.0
    1 0.1379
    2 0.1339
    """
    options = {"step": step, "digits": digits, "steps": steps, "tol": tol, "seed": seed}
    return _iterates(prepare_run(V, rank, start=start, method=method, engine=engine, **options))


def _iterates(run: PreparedRun) -> Iterator[Iterate]:
    stepper = run.stepper()
    states = until_stopped(stepper, run.steps, run.tol, run.method.on_simplex, None)
    yielded = -1
    while True:
        with no_float_warnings():  # not across a yield, or it would silence the caller's code
            next(states, None)
        if stepper.step == yielded:
            return
        if stepper.step % stepper.stride == 0 and not np.inf > stepper.state.F:
            raise InputError(OVERFLOWED)
        yield Iterate(yielded := stepper.step, run.arithmetic, stepper.state)
