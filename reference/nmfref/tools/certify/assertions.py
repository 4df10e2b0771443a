"""Assertions for other projects' tests. A failure's message is the whole certificate."""

from typing import Any

from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.verdict import certify


def assert_stationary(
    V: Any, W: Any, H: Any = None, *, tol: float | None = None, **objective: Any
) -> Certificate:
    """Fail unless (W, H) is feasible, with a KKT residual within the tolerance. A saddle passes.

    Parameters
    ----------
    V, W, H : matrix
        As for `nmfref.certify`, so a fitted model may stand for H or for both factors.
    tol : float, optional
        The largest relative KKT residual. By default it follows the precision of the input.
    **objective
        Other keywords of `nmfref.certify`, such as `loss`.

    Returns
    -------
    Certificate
        What `nmfref.certify` returns. On a failure it is the AssertionError's message.

    Examples
    --------
    >>> assert_stationary([[2, 0], [0, 1]], [[0], [1]], [[0, 1]]).verdict
    'saddle'
    """
    __tracebackhide__ = True
    found = certify(V, W, H, tol=tol, **objective)
    if not found._stationary or found.verdict == "not-stationary":
        raise AssertionError(f"expected a stationary point, but the verdict is {found}")
    return found


def assert_second_order(
    V: Any, W: Any, H: Any = None, *, tol: float | None = None, **objective: Any
) -> Certificate:
    """Fail unless the verdict is second-order. An undecided one fails too.

    Parameters
    ----------
    V, W, H : matrix
        As for `nmfref.certify`, so a fitted model may stand for H or for both factors.
    tol : float, optional
        The largest relative KKT residual. By default it follows the precision of the input.
    **objective
        Other keywords of `nmfref.certify`, such as `loss`.

    Returns
    -------
    Certificate
        What `nmfref.certify` returns. On a failure it is the AssertionError's message.

    Examples
    --------
    >>> assert_second_order([[2, 0], [0, 1]], [[2], [0]], [[1, 0]]).global_minimum
    True
    """
    __tracebackhide__ = True
    found = certify(V, W, H, tol=tol, **objective)
    if found.verdict != "second-order":
        raise AssertionError(f"expected a second-order point, but the verdict is {found}")
    return found
