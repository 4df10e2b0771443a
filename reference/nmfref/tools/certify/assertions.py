"""Assertions for other projects' tests. A failure's message is the whole certificate.

They take a model, and the keywords of the objective, as `certify` does.
"""

from typing import Any

from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.verdict import certify


def assert_stationary(
    V: Any, W: Any, H: Any = None, *, tol: float | None = None, **objective: Any
) -> Certificate:
    """Fail unless (W, H) is feasible, with a KKT residual within the tolerance. A saddle passes."""
    __tracebackhide__ = True
    found = certify(V, W, H, tol=tol, **objective)
    if not found._stationary or found.verdict == "not-stationary":
        raise AssertionError(f"expected a stationary point, but the verdict is {found}")
    return found


def assert_second_order(
    V: Any, W: Any, H: Any = None, *, tol: float | None = None, **objective: Any
) -> Certificate:
    """Fail unless the verdict is second-order. An undecided one fails too."""
    __tracebackhide__ = True
    found = certify(V, W, H, tol=tol, **objective)
    if found.verdict != "second-order":
        raise AssertionError(f"expected a second-order point, but the verdict is {found}")
    return found
