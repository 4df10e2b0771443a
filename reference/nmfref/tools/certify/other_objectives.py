"""A point that is not stationary for the objective that was asked may be so for another."""

from dataclasses import replace

from nmfref.landscape import recognition
from nmfref.landscape.recognition import Guess
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE
from nmfref.tools.certify.objective import PENALTIES, Terms


def with_matches(case: Case, found: Certificate) -> Certificate:
    if found.verdict != "not-stationary" or case.is_within_tolerance:
        return found
    tol = max(case.tol, FLOAT64_TOLERANCE)
    if case.point.residual <= tol and case.point.line_residuals.max() <= tol:
        return replace(found, stationary_for=())  # it fails only the exact test, as others would
    guesses = recognition.matches(case.inputs, case.point, tol)
    first, *rest = found.reasons
    return replace(
        found,
        stationary_for=tuple("+".join(guess.changes) for guess in guesses),
        reasons=(first, *(_reason(case, guess, tol) for guess in guesses), *rest),
        _explained=any(guess.is_within(tol) for guess in guesses),
    )


def _reason(case: Case, guess: Guess, tol: float) -> str:
    terms, ways = Terms.of(guess.objective), []
    options: dict[str, object] = {}
    if terms.loss in guess.changes:
        ways.append(f"under {guess.objective.loss.title}")
        options["loss"] = terms.loss
    if "zeros-missing" in guess.changes:
        ways.append("with V's zeros left out")
    if "penalty" in guess.changes:
        ways.append("with a penalty that was read off the gradient")
        options |= {name: getattr(terms, name) for name in PENALTIES if getattr(terms, name)}
    if f"fixed-{terms.fixed}" in guess.changes:
        ways.append(f"with {terms.fixed} fixed")
        options["fixed"] = terms.fixed
    flags = [f"--{name.replace('_', '-')} {value}" for name, value in options.items()]
    keywords = [f"{name}={value!r}" for name, value in options.items()]
    if "zeros-missing" in guess.changes:
        flags.append("--weights with 1 where V is positive and 0 elsewhere")
        keywords.append("weights=V > 0")
    finding = f"The point is stationary {', '.join(ways)} (residual {guess.residual:.2g})."
    if not guess.is_within(tol):
        asked = Guess.at(case.point, (), case.inputs.objective)
        locked = guess.residual > 2 * guess.unlocked or asked.residual > 2 * asked.unlocked
        ours, theirs = (g.unlocked if locked else g.residual for g in (guess, asked))
        finding = (
            f"{'Locked zeros apart, the' if locked else 'The'} residual falls from {theirs:.2g} to "
            f"{ours:.2g} {', '.join(ways)}, though the point is not stationary there either."
        )
    if "fixed" in options:
        free = "H" if terms.fixed == "W" else "W"
        finding += f" A run that ends by solving for {free} can also leave this."
    return (
        f"{finding} If that is what was fitted, give {' '.join(flags)}, or {', '.join(keywords)}."
    )
