"""The checks of `validate` as pytest cases, for another project's own suite."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from nmfref.tools.validate.cases.recipes import check_variant
from nmfref.tools.validate.entry import validate
from nmfref.tools.validate.judges import function, solver
from nmfref.tools.validate.judges.solver_properties import check_required
from nmfref.tools.validate.kinds import check_kind
from nmfref.tools.validate.processes.transcript import MANNERS, OUT_OF_RANGE
from nmfref.tools.validate.result import Validation


def validation_cases(
    kind: str, target: Callable[..., Any] | str | None = None, **options: Any
) -> list[Any]:
    """One pytest parameter for each check. It takes the arguments of `nmfref.validate`.

        @pytest.mark.parametrize("check", validation_cases("step", my_step))
        def test_step(check):
            check()

    Nothing runs while pytest collects. The target is validated once, by the first case to run.
    """
    import pytest

    required = check_required(check_kind(kind), options.pop("require", ()))
    method, is_trace = options.get("method", "mwu"), options.get("trace") is not None
    loss = check_variant(kind, options.get("loss", "frobenius"), method, is_trace)
    if is_trace:
        names = ["trace"]
    elif kind == "solver":
        names = [*solver.check_names(loss, required), *MANNERS.values()]
    else:
        names = [*function.check_names(kind, loss, method), *MANNERS.values()]
    validated = cache(lambda: validate(kind, target, require=required, **options))
    return [pytest.param(partial(_report, validated, name), id=name) for name in names]


def _report(validated: Callable[[], Validation], name: str) -> None:
    import pytest

    __tracebackhide__ = True
    result = validated()
    for check in result.checks:
        if name not in (check.name, "trace") or check.status == "passed":
            continue
        # A case that was never put, because the target had hung or exited, must not look harmless.
        if check.message == OUT_OF_RANGE:
            pytest.skip(check.message)
        # One mistake fails dozens of cases, and the whole report is worth reading once.
        first = result.failures[0] if result.failures else check
        report = result if check is first else f"Diagnosis: {result.diagnosis} (see {first.name})"
        pytest.fail(f"{check.name}: {check.message}\n\n{report}", pytrace=False)
