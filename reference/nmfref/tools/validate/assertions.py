"""`validate` in another project's own test suite: as one assertion, or as pytest cases."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from nmfref.tools.validate.cases.recipes import check_loss_and_method
from nmfref.tools.validate.entry import validate
from nmfref.tools.validate.judges import function, solver
from nmfref.tools.validate.judges.solver_properties import check_required
from nmfref.tools.validate.kinds import check_kind
from nmfref.tools.validate.processes.transcript import OUT_OF_RANGE, SIDE_EFFECTS
from nmfref.tools.validate.result import Validation


def assert_step(function: Callable[..., Any] | str, **options: Any) -> Validation:
    """Fail unless a function computes Algorithm 1's step: `validate step` as one assertion.

    The function runs in a child process, so a hang or a crash fails the assertion and nothing
    else, and what it writes to a variable of yours is not seen. Passing is agreement within
    rounding error on a few dozen inputs, and no proof.

    Parameters
    ----------
    function : callable or str
        Takes `(U, W, H, epsilon)`, as NumPy arrays and a float, and returns the next `(W, H)`. It
        may be a lambda, a closure, or defined in a notebook. A string is "module:function" or
        "path/to/file.py:function". It must not print, or change its arguments.
    **options
        `method`, `digits`, `float32`, `seed` and `timeout`, as in `nmfref.validate`.

    Returns
    -------
    Validation
        The report that `nmfref.validate` returns. Its `passed` is true, and its `checks` list
        what was tested.

    Raises
    ------
    AssertionError
        Its first line has the diagnosis. The rest is the report, with the advice and the smallest
        failing input.

    Examples
    --------
    >>> def step(U, W, H, epsilon):
    ...     R = 2 * (W @ H - U)
    ...     W, H = W * (1 - epsilon * R @ H.T), H * (1 - epsilon * W.T @ R)
    ...     Z = W.sum() + H.sum()
    ...     return W / Z, H / Z
    >>> assert_step(step).passed
    True
    >>> assert_step(lambda U, W, H, epsilon: step(U, W, H, epsilon / 2))
    Traceback (most recent call last):
    AssertionError: this is not Algorithm 1's step. The diagnosis is lost-factor-2
    ...
    """
    __tracebackhide__ = True
    result = validate("step", function, **options)
    if not result.passed:
        raise AssertionError(
            f"this is not Algorithm 1's step. The diagnosis is {result.diagnosis}\n\n{result}"
        )
    return result


def validation_cases(
    kind: str, target: Callable[..., Any] | str | None = None, **options: Any
) -> list[Any]:
    """One pytest parameter for each check of `nmfref.validate`.

    Nothing runs while pytest collects. The target is validated once, by the first case to run.

    Parameters
    ----------
    kind, target, **options
        As in `nmfref.validate`.

    Returns
    -------
    list of pytest parameters
        Each holds a function of no arguments, which fails the test if its check did not pass.

    Examples
    --------
    >>> import pytest
    >>> @pytest.mark.parametrize("check", validation_cases("step", "my_nmf:step"))
    ... def test_step(check):
    ...     check()
    """
    import pytest

    required = check_required(check_kind(kind), options.pop("require", ()))
    method, is_trace = options.get("method", "mwu"), options.get("trace") is not None
    loss = check_loss_and_method(kind, options.get("loss", "frobenius"), method, is_trace)
    if is_trace:
        names = ["trace"]
    elif kind == "solver":
        names = [*solver.check_names(loss, required), *SIDE_EFFECTS.values()]
    else:
        names = [*function.check_names(kind, loss, method), *SIDE_EFFECTS.values()]
    validated = cache(lambda: validate(kind, target, require=required, **options))
    return [pytest.param(partial(_run_check, validated, name), id=name) for name in names]


def _run_check(validated: Callable[[], Validation], name: str) -> None:
    import pytest

    __tracebackhide__ = True
    result = validated()
    for check in result.checks:
        if name not in (check.name, "trace") or check.status == "passed":
            continue
        # A case that was never run, because the target had hung or exited, must not look harmless.
        if check.message == OUT_OF_RANGE or (check.name, check.status) == ("guard", "skipped"):
            pytest.skip(check.message)
        # One mistake fails dozens of cases, and the whole report is worth reading once.
        first = result.failures[0] if result.failures else check
        report = result if check is first else f"Diagnosis: {result.diagnosis} (see {first.name})"
        pytest.fail(f"{check.name}: {check.message}\n\n{report}", pytrace=False)
