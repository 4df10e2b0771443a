"""The order of the tests: feasibility, then the exact ones where they apply, then floats."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_DIGITS, real_number, whole_number
from nmfref.core.numbers import to_fraction
from nmfref.core.report import Progress
from nmfref.landscape.point import RESIDUAL_NOISE
from nmfref.tools.certify import advice, descent, numerical, special_cases
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, with_headline, with_note
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE, Inputs, read_inputs
from nmfref.tools.certify.objective import PENALTIES, Penalty, Terms


@np.errstate(all="ignore")  # the search may overflow, and nothing that it finds is trusted
def certify(
    V: Any,
    W: Any,
    H: Any = None,
    *,
    loss: str | None = None,
    weights: Any = None,
    missing: str | None = None,
    l1_W: Penalty = None,
    l1_H: Penalty = None,
    l2_W: Penalty = None,
    l2_H: Penalty = None,
    fixed: str | None = None,
    transpose: str | Sequence[str] | None = None,
    scale: Any = None,
    tol: float | None = None,
    prove: bool | None = None,
    digits: int | None = None,
    kernel: bool = False,
    finish: bool = False,
    progress: Progress | None = None,
) -> Certificate:
    """Say whether V ≈ WH is infeasible, not stationary, a saddle, or second-order stationary.

    The objective is Σ weights·loss(V, WH) + l1_W ΣW + l1_H ΣH + l2_W ‖W‖² + l2_H ‖H‖², and by
    default F = ‖V − WH‖². Labelled rows and columns are matched by label, and results come back in
    V's order.

    Parameters
    ----------
    V, W, H : matrix
        The data, n×m, and its factors, n×r and r×m. A fitted scikit-learn model may stand for H,
        or for both factors, and brings its own loss and penalties.
    loss : {"frobenius", "kl", "itakura-saito"}, optional
        The loss of each entry.
    weights : matrix, optional
        A weight for each entry of V, or a mask.
    missing : "ignore", optional
        Give V's NaN and empty cells no weight.
    l1_W, l1_H, l2_W, l2_H : float, Fraction or Decimal, optional
        The penalties, which are taken exactly.
    fixed : {"W", "H"}, optional
        This factor was given, and not fitted.
    transpose : str, optional
        The matrices that were given transposed, such as "H" or "WH".
    scale : sequence of r numbers, optional
        The d of V ≈ W diag(d) H. It is multiplied exactly into H, or into W if H is fixed.
    tol : float, optional
        The largest relative KKT residual that counts as stationary. By default it follows the
        precision of the input.
    prove : bool, optional
        By default, the proofs that take a few seconds are tried. True tries long ones too, and
        False gives a quick numerical verdict.
    digits : int, optional
        Refine a proved minimum to this many digits.
    kernel : bool
        Have Coq prove the witness, the lower bound and the minimum again.
    finish : bool
        Descend from a fit that fails until it is second-order, however long that takes.
    progress : callable, optional
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    Certificate
        `verdict` is "infeasible", "not-stationary", "saddle", "second-order" or "undecided", and
        `rigor` is "exact", "interval" or "numerical". `reasons` are the sentences that it prints.
        `witness` is a pair that is proved to fit better, and `refined` the minimum near the input;
        each has `W` and `H`. `local_minimum`, `global_minimum` and `locally_unique` are None unless
        they are decided. `lower_bound` and `optimality_gap` hold for every factorization of this
        rank. `proved_by` names the kind of each proof. The manual's page on certify has the rest.

    Raises
    ------
    InputError
        If a matrix or an option cannot be used.

    Examples
    --------
    >>> certify([[2, 0], [0, 1]], [[0], [1]], [[0, 1]]).verdict
    'saddle'
    >>> certify([[2, 0], [0, 1]], [[2], [0]], [[1, 0]]).global_minimum
    True
    """
    tol, prove, digits = _check_options(tol, prove, digits)
    if finish not in (True, False):
        raise InputError(f"finish must be True or False, not {finish!r}")
    penalties = {"l1_W": l1_W, "l1_H": l1_H, "l2_W": l2_W, "l2_H": l2_H}
    objective = {"loss": loss, "weights": weights, "fixed": fixed, **penalties}
    inputs = read_inputs(V, W, H, missing, transpose=transpose, scale=scale, **objective)
    if kernel:
        from nmfref.tools.certify import kernel_proofs  # the quick verdict does without FLINT

        kernel_proofs.check_for_kernel(inputs)
    asked, tol = tol, _default_tolerance(inputs, prove) if tol is None else tol
    if not (found := _infeasible(inputs, tol) or special_cases.at_a_pole(inputs, tol)):
        case = replace(Case.of(inputs, tol, prove, digits, progress), finish=bool(finish))
        found = _feasible(
            case.with_tolerance_for_decimals() if asked is None and inputs.rounding else case
        )
    found = _with_proofs(found, inputs)
    found = kernel_proofs.with_kernel(found, inputs, progress) if kernel else found
    return with_headline(replace(found, component_labels=inputs.component_labels), *inputs.notes)


def _infeasible(inputs: Inputs, tol: float) -> Certificate | None:
    if not (faults := [fault for M in (inputs.W, inputs.H) if (fault := M.first_fault())]):
        return None
    reasons = tuple(f"{fault}: every entry must be finite and at least 0." for fault in faults)
    found = Certificate("infeasible", "exact", inputs.shape, tol, reasons, local_minimum=False)
    return replace(found, objective=Terms.of(inputs.objective))


def _feasible(case: Case) -> Certificate:
    if found := special_cases.verdict_if_derivatives_overflow(case):
        return found
    found = advice.explained(case, special_cases.verdict_from_penalties(case) or _judge(case))
    found = descent.with_descent(case, found)
    if case.prove is not False:
        from nmfref.tools.certify.optimality import with_bound
        from nmfref.tools.certify.uniqueness import with_uniqueness

        found = with_bound(case, with_uniqueness(case, found))
    if (why := case.prover.rejections.get("witness")) and found.verdict == "undecided":
        rejected = f"The search found a pair, but it fails the exact check: {why}."
        found = found if found.witness else with_note(found, rejected)
    if (digits := case.digits) and not (found.refined and found.refined.digits):
        return with_note(found, f"Nothing was refined to {digits:,} digits: {_no_digits(found)}.")
    return found


def _with_proofs(found: Certificate, inputs: Inputs) -> Certificate:
    """With the kind of each proof, and with the data that `recheck` and Coq take."""
    refined, bound, evidence = found.refined, found._bound, found.uniqueness
    kinds = {
        "not_stationary" if found.verdict == "not-stationary" else "minimum": found._proof
        or (refined and refined._proof),
        "witness": found.witness and found.witness._proof,
        "lower_bound": bound and bound.value and bound.proof,
        "uniqueness": evidence and evidence._proof,
    }
    objective, gram = inputs.objective, bound and bound.certificate
    proofs = replace(
        found._proofs,
        penalties=dict(zip(PENALTIES, map(to_fraction, objective.l1 + objective.l2), strict=True)),
        types=inputs.float_types,
        has_weights=objective.weights is not None,
        B=gram.B if gram else None,
        L=gram.L if gram else None,
        minimum=refined._certificate if refined else None,
        mixing=evidence._mixing if evidence else None,
        stress=evidence._stress if evidence else None,
    )
    proved_by = {claim: proof for claim, proof in kinds.items() if proof}
    refined = refined and replace(refined, _minimum=None)  # Arb's balls cannot be pickled
    return replace(found, refined=refined, proved_by=proved_by, _proofs=proofs)


def _no_digits(found: Certificate) -> str:
    if found.local_minimum:
        return "the input is itself a minimum, and is known exactly"
    return "no local minimum was proved"


def _check_options(
    tol: Any, prove: Any, digits: Any
) -> tuple[float | None, bool | None, int | None]:
    if tol is not None and (tol := real_number(tol, "tol")) >= 1:
        raise InputError(f"tol is relative, and must be below 1, not {tol:g}")
    if prove not in (None, True, False):
        raise InputError(f"prove must be True, False or None, not {prove!r}")
    prove = None if prove is None else bool(prove)
    if digits is None:
        return tol, prove, None
    if prove is False:
        raise InputError("digits are proved digits, so they need the proof, which is turned off")
    return tol, True, whole_number(digits, "digits", 1, MAX_DIGITS)


def _default_tolerance(inputs: Inputs, prove: bool | None) -> float:
    """Exact input is held to exact stationarity, where that can be tested."""
    if inputs.rounding:
        return inputs.rounding
    return 0.0 if prove is not False and inputs.fit_rational_arithmetic else FLOAT64_TOLERANCE


def _judge(case: Case) -> Certificate:
    if case.prove is False:
        return numerical.judge(case)[0]
    from nmfref.tools.certify import proofs  # the quick verdict does without FLINT

    close = case.point.residual <= RESIDUAL_NOISE or not case.tol
    if close and case.inputs.fit_rational_arithmetic:
        return proofs.judge_exactly(case)
    return proofs.judge_with_balls(case)
