"""The one change, to the objective or to the factors, that would make a point stationary."""

from collections.abc import Iterator
from dataclasses import replace

from nmfref.landscape.recognition import Guess, best_explanation
from nmfref.landscape.rescaling import Rescaling
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, with_headline
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE
from nmfref.tools.certify.objective import PENALTIES, Terms

MOST_PRINTED = 12  # numbers of a scale


def with_stationary_for(case: Case, found: Certificate) -> Certificate:
    if found.verdict != "not-stationary" or case.is_within_tolerance:
        return found
    tol = max(case.tol, FLOAT64_TOLERANCE)
    if case.point.residual <= tol and case.point.line_residuals.max() <= tol:
        return replace(found, stationary_for=())  # it fails only the exact test, as others would
    if not (guess := best_explanation(case.inputs, case.frame, case.point, tol)):
        return replace(found, stationary_for=())
    guess = _with_given_scale(case, guess)
    found = replace(
        found,
        stationary_for=("+".join(guess.changes),),
        rescaling=guess.rescaling,
        _explained=guess.is_within(tol) and not set(guess.changes) <= {"rescaled", "rounded"},
    )
    return with_headline(found, _reason(case, guess, tol))


def _with_given_scale(case: Case, guess: Guess) -> Guess:
    """A scale of the components is to stand in the place of the one that the user gave."""
    if not (case.inputs.scale and guess.rescaling and guess.rescaling.of == "components"):
        return guess
    whole = case.inputs.scale.d.dense()[0] * guess.rescaling.scale
    return replace(guess, rescaling=Rescaling("components", tuple(whole.tolist())))


def _reason(case: Case, guess: Guess, tol: float) -> str:
    ways = ", ".join(_changes_in_words(guess))
    finding = f"The point is stationary {ways} (residual {guess.residual:.2g})."
    if not guess.is_within(tol):
        asked = Guess.at(case.point, (), case.inputs.objective)
        locked = guess.residual > 2 * guess.unlocked or asked.residual > 2 * asked.unlocked
        ours, theirs = (g.unlocked if locked else g.residual for g in (guess, asked))
        finding = (
            f"{'Locked zeros apart, the' if locked else 'The'} residual falls from {theirs:.2g} to "
            f"{ours:.2g} {ways}, though the point is not stationary there either."
        )
    if guess.rounded:
        finding += f" So {guess.rounded} may have been rounded: if so, save every digit."
    elif guess.rescaling:
        finding += f" The factors may have been normalised.{_on_scale(guess.rescaling)}"
    elif fixed := _newly_fixed(guess):
        finding += f" A run that ends by solving for {'HW'[fixed == 'H']} can also cause this."
    if not (options := list(_options(guess))):
        return finding
    flags, keywords = zip(*options, strict=True)
    return (
        f"{finding} If that is what was fitted, give {' '.join(flags)}, or {', '.join(keywords)}."
    )


def _newly_fixed(guess: Guess) -> str | None:
    return next((name for name in "WH" if f"fixed-{name}" in guess.changes), None)


def _changes_in_words(guess: Guess) -> Iterator[str]:
    if guess.objective.loss.name in guess.changes:
        yield f"under {guess.objective.loss.title}"
    if "zeros-missing" in guess.changes:
        yield "with V's zeros left out"
    if "penalty" in guess.changes:
        yield "with a penalty that was fitted to the gradient"
    if fixed := _newly_fixed(guess):
        yield f"with {fixed} fixed"
    if rescaling := guess.rescaling:
        also = " and the components" * bool(rescaling.component_scale)
        yield f"once the {rescaling.of}{also} are rescaled"
    if guess.rounded:
        yield f"once the integers in {guess.rounded} are moved by at most ½ each"


def _options(guess: Guess) -> Iterator[tuple[str, str]]:
    """What to give for this guess: each option as a flag, and as a keyword."""
    terms = Terms.of(guess.objective)
    names = ["loss"] * (terms.loss in guess.changes)
    if "penalty" in guess.changes:
        names += [name for name in PENALTIES if getattr(terms, name)]
    for name in names + ["fixed"] * bool(_newly_fixed(guess)):
        value = getattr(terms, name)
        yield f"--{name.replace('_', '-')} {value}", f"{name}={value!r}"
    if guess.rescaling and _fits_an_option(guess.rescaling):
        scale = guess.rescaling.scale
        yield f'--scale "{_numbers(scale, " ")}"', f"scale=[{_numbers(scale, ', ')}]"
    if "zeros-missing" in guess.changes:
        yield "--weights with 1 where V is positive and 0 elsewhere", "weights=V > 0"


def _fits_an_option(rescaling: Rescaling) -> bool:
    return rescaling.of == "components" and len(rescaling.scale) <= MOST_PRINTED


def _numbers(scale: tuple[float, ...], between: str, digits: int = 10) -> str:
    return between.join(f"{number:.{digits}g}" for number in scale)


def _on_scale(rescaling: Rescaling) -> str:
    """For a scale that no printed option holds."""

    def first_of(scale: tuple[float, ...]) -> str:
        return _numbers(scale[:MOST_PRINTED], ", ", 8) + ", …" * (len(scale) > MOST_PRINTED)

    if _fits_an_option(rescaling):
        return ""
    text = f" Multiply the {rescaling.of} by {first_of(rescaling.scale)}"
    if rescaling.component_scale:
        text += f", and the components by {first_of(rescaling.component_scale)}"
    option = ", for --scale" * (rescaling.of == "components")
    return f"{text}. The result's `rescaling` has every number{option}."
