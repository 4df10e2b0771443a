"""What a solver need not promise: it is measured always, and fails the solver only if required."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.tools.validate.cases.solver_problems import BASE, SCALED
from nmfref.tools.validate.diagnosis.mistakes.solver import SolverOutput
from nmfref.tools.validate.result import SolverProperty, SolverRun, ValidationCheck

PROPERTIES = {
    "stationary": "is not stationary",
    "second-order": "is not second-order stationary",
    "scale-free": "differs from the result at scale 1",
}


def check_required(kind: str, require: str | Iterable[str]) -> tuple[str, ...]:
    if not isinstance(require, Iterable):
        raise InputError(f"require must be a list of properties, not {require!r}")
    given = [require] if isinstance(require, str) else require
    names = [name.strip() for text in given for name in str(text).split(",")]
    if names and kind != "solver":
        raise InputError(f"only a solver has properties to require, and the kind is {kind}")
    if unknown := [name for name in names if name not in PROPERTIES]:
        raise InputError(f"a property is one of {', '.join(PROPERTIES)}, not {unknown[0]!r}")
    return tuple(name for name in PROPERTIES if name in names)


@dataclass(frozen=True, eq=False)
class Assessment:
    """`holds` is None for a property that could not be decided."""

    solution: SolverOutput
    run: SolverRun
    tolerance: float
    holds: dict[str, bool | None]


def assess(solution: SolverOutput, is_single: bool, tol: float | None) -> Assessment:
    from nmfref.tools.certify import certify  # it loads SciPy, which no other kind needs

    problem, loss = solution.problem, solution.loss
    V, optimum = problem.case.arguments[0], problem.optima[loss.name]
    given: Any = V.astype(np.float32) if is_single else V  # certify's tolerance follows the type
    certificate = certify(given, solution.W, solution.H, tol=tol, prove=False, loss=loss.name)
    value = loss.total(V, solution.product)
    nearest = min(problem.kkt_values or [optimum], key=lambda known: abs(known - value))
    agrees = abs(nearest - value) <= 10 * certificate.tolerance * loss.scale(V)
    run = SolverRun(
        problem.case.name,
        certificate.verdict,
        value,
        optimum,
        nearest if agrees else None,
        problem.is_easy,
        solution.is_optimal,
    )
    return Assessment(
        solution, run, certificate.tolerance, stationarity_of(run, bool(problem.kkt_values))
    )


def stationarity_of(run: SolverRun, is_listed: bool = True) -> dict[str, bool | None]:
    """Certify's verdict, held against the exact KKT values. Where they clash, neither wins.

    `is_listed` says that every KKT value is known, and not only the optimum.
    """
    if run.verdict == "not-stationary":
        return {"stationary": False, "second-order": False}
    if run.kkt_value is None and is_listed:
        return {"stationary": None, "second-order": None}
    if run.kkt_value == run.optimum:  # a global minimum is second-order
        return {"stationary": True, "second-order": None if run.verdict == "saddle" else True}
    second_order = {"second-order": True, "saddle": False}.get(run.verdict)
    return {"stationary": True, "second-order": second_order}


def summarise_properties(
    names: list[str], assessments: dict[str, Assessment], required: tuple[str, ...]
) -> list[SolverProperty]:
    """Over the cases of these names. One that gave no usable result is undecided."""
    _compare_scales(assessments)
    properties = []
    for name in PROPERTIES:
        cases = [x.name for x in SCALED] if name == "scale-free" else names
        verdicts = {x: assessments[x].holds.get(name) if x in assessments else None for x in cases}
        holds, fails, undecided = (
            tuple(case for case, verdict in verdicts.items() if verdict is wanted)
            for wanted in (True, False, None)
        )
        properties.append(SolverProperty(name, name in required, holds, fails, undecided))
    return properties


def _compare_scales(assessments: dict[str, Assessment]) -> None:
    """The products are compared, because the factors are free to be rescaled or permuted.

    Scaling V also rounds it, which can send a line search another way. So a product that differs,
    and is no better or worse, is no evidence that the scale mattered.
    """
    if not (base := assessments.get(BASE.name)):
        return
    V, loss, first = (
        base.solution.problem.case.arguments[0],
        base.solution.loss,
        base.solution.product,
    )
    for assessment in filter(None, (assessments.get(x.name) for x in SCALED)):
        product, allowed = (
            assessment.solution.product / assessment.solution.problem.scale,
            100 * assessment.tolerance,
        )
        if np.linalg.norm(product - first) <= allowed * np.linalg.norm(V):
            assessment.holds["scale-free"] = True
        elif abs(loss.relative_error(V, product) - loss.relative_error(V, first)) > allowed:
            assessment.holds["scale-free"] = False


def check_property(x: SolverProperty) -> ValidationCheck:
    if x.fails:
        message = f"the result {PROPERTIES[x.name]} on {', '.join(x.fails)}"
        return ValidationCheck(x.name, "failed", f"not-{x.name}", message)
    if x.undecided:
        return ValidationCheck(
            x.name, "undecided", "undecided", f"no verdict on {', '.join(x.undecided)}"
        )
    return ValidationCheck(x.name, "passed")
