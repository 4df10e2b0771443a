"""The guards against zero that can be recognised: where each acts, and how it is put in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from nmfref.tools.validate.answers.losses import FROBENIUS, ITAKURA_SAITO, LOSSES
from nmfref.tools.validate.answers.updates import LARGEST_GUARD, Guard
from nmfref.tools.validate.kinds import Pair, ValidationCase

_PLACES = {
    "numerator": "each numerator",
    "product": "each entry's product with its numerator",
    "clipped": "each clipped numerator",
    "denominator": "each denominator",
    "step": "the denominator of each step",
    "V": "V",
    "WH": "WH",
    "square": "(WH)²",
    "inverse": "WH in 1/WH",
}


@dataclass(frozen=True)
class EntryGuard:
    """What is done to the updated entries, with a constant of its own."""

    places: tuple[str, ...] = ()
    operation: str = ""
    size: float = 0

    def __str__(self) -> str:
        when = " at the end" * ("result" in self.places)
        factors = " and ".join(self.places)
        return {
            "max": f"raises each entry to at least {self.size:.3g}{when}",
            "add": f"adds {self.size:.3g} to each entry{when}",
            "cut": f"sets tiny entries of {factors} to 0 (the least it kept is {self.size:.0e})",
        }[self.operation]


@dataclass(frozen=True)
class GuardForm:
    """`inside` gives the operation at each place of the formula. They share one constant, δ."""

    inside: dict[str, str]
    entries: EntryGuard

    def guard(self, delta: Any, uncertainty: Any = 1) -> Guard:
        operations = {
            place: (operation, delta * uncertainty) for place, operation in self.inside.items()
        }
        on_entries = self.entries.operation, self.entries.size * uncertainty
        return Guard(operations | dict.fromkeys(self.entries.places, on_entries))

    def describe(self, delta: float) -> str:
        parts = []
        for operation, text in (
            ("max", "raises {} to at least {:.3g}"),
            ("add", "adds {1:.3g} to {0}"),
        ):
            if places := [x for place, x in _PLACES.items() if self.inside.get(place) == operation]:
                listed = " and ".join(filter(None, [", ".join(places[:-1]), places[-1]]))
                parts.append(text.format(listed.replace("and each", "and"), delta))
        return ", and ".join([*parts, str(self.entries)] if self.entries.places else parts)


def forms(template: ValidationCase, results: Pair) -> list[GuardForm]:
    """The simplest first. `results` are those of the probes, as stacks."""
    if template.kind == "hals":
        parts = [
            _add_or_max_choices(["denominator"], ["step"]),
            _add_or_max_choices(["numerator"], ["clipped"]),
        ]
    else:
        parts = [
            _add_or_max_choices(["denominator"]),
            _add_or_max_choices(["numerator"], ["product"]),
        ]
    if (loss := LOSSES[template.loss]) is not FROBENIUS:
        apart = [["square", "inverse"]] * (loss is ITAKURA_SAITO)
        parts.append(_add_or_max_choices(["WH"], ["V", "WH"], *apart))
    insides = [{k: v for part in choice for k, v in part.items()} for choice in product(*parts)]
    found = [GuardForm(*choice) for choice in product(insides, _entry_guards(results))]
    return sorted(found, key=lambda x: len(x.inside) + bool(x.entries.places))


def _add_or_max_choices(*groups: list[str]) -> list[dict[str, str]]:
    return [{}, *(dict.fromkeys(x, operation) for x in groups for operation in ("add", "max"))]


def _entry_guards(results: Pair) -> Iterator[EntryGuard]:
    """A floor is read from the entry that should be 0, and a cut from the least that is kept."""
    yield EntryGuard()
    if (lifted := float(results[0][0, -1, -1])) > 0:
        for operation, places in product(("max", "add"), (("W", "H"), ("result",))):
            yield EntryGuard(places, operation, lifted)
    factors = {"W": results[0][1:], "H": results[1][1:]}
    for places in (("W",), ("H",), ("W", "H")):
        least = min(float(factors[x][factors[x] > 0].min(initial=1)) for x in places)
        if least < LARGEST_GUARD and all((factors[x] == 0).any() for x in places):
            yield EntryGuard(places, "cut", 0.99 * least)
