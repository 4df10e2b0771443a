"""The MWU step on rationals, computed by Coq with a program that is proved to be the definition."""

import re
from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import mpz

from nmfref.core.report import Progress
from nmfref.tools.kernel.axioms import MACHINE_INTEGERS, audited
from nmfref.tools.kernel.integers import (
    MAX_BITS,
    TOO_LONG,
    Rows,
    common_denominator,
    definitions,
    in_module,
    literal,
)
from nmfref.tools.kernel.result import Kernel, stopped_by
from nmfref.workers import coq

THEOREM = "exact_step_is_the_step"


def steps(
    U: Rows,
    points: Sequence[tuple[Rows, Rows]],
    epsilon: Fraction,
    progress: Progress | None = None,
) -> tuple[Kernel, list[list[Fraction]]]:
    """One step from each point, as W and then H, row by row. The list is empty unless `checked`."""
    shape = f"(Shape {len(U)} {len(U[0])} {len(points[0][1])})"
    size = " ".join(map(literal, epsilon.as_integer_ratio()))
    preamble = ["From Bignums Require Import BigZ.", "Set Printing Depth 1000000."]
    questions = {"assumes": f"Print Assumptions Step.{THEOREM}."}
    for t, (W, H) in enumerate(points):
        if (D := common_denominator((U, W, H), MAX_BITS)) is None:
            return Kernel("not-run", (THEOREM,), detail=TOO_LONG), []
        tables = definitions(D, {"U": U, "W0": W, "H0": H})
        call = f"Definition next := exact_step {shape} D U (W0, H0) {size}."
        preamble.append(in_module(f"Point{t}", "Compute.Step", tables, call))
        questions[f"step {t}"] = f"Eval vm_compute in Point{t}.next."
    try:
        with coq.open_coq() as kernel:
            kernel.build(["Compute/Step"], progress)
            said = kernel.ask("\n".join(preamble), questions)
    except (coq.RejectedError, coq.UnfinishedError) as error:
        return stopped_by(error, (THEOREM,)), []
    found = audited(
        (THEOREM,), [said.pop("assumes")], also=MACHINE_INTEGERS, untested=kernel.untested
    )
    return found, [_fractions(text) for text in said.values() if found.status == "checked"]


def _fractions(printed: str) -> list[Fraction]:
    """From "= (a :: b :: nil, d) : type". Z is not 0 on the simplex, for a safe step."""
    value = printed.rpartition(" : ")[0]
    *numerators, denominator = (int(mpz(digits)) for digits in re.findall(r"-?\d+", value))
    return [Fraction(numerator, denominator) for numerator in numerators]
