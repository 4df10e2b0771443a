"""The theorems of formal/, by claim, and the check that Coq proves what is pinned for each."""

from collections.abc import Iterable, Mapping

from nmfref.core.report import Progress
from nmfref.tools.kernel import pins
from nmfref.tools.kernel.axioms import audited
from nmfref.tools.kernel.result import Kernel, stopped_by
from nmfref.workers import coq

Theorems = Mapping[str, tuple[str, ...]]
GIVES_MEANING = {"null_set_of_starts": "simplex_not_null"}
"""A term, and the theorem without which a statement that uses the term might be empty."""


def theorems_by_claim(ids: Iterable[str]) -> Theorems:
    """`lemma_1` and `lemma_1_repaired` belong to `lemma-1`. The longest id that fits wins.

    A theorem counts if it is pinned or stated, so that one that is only one of the two is noticed.
    """
    stems = {claim.replace("-", "_") + "_": claim for claim in ids}
    every = pins.theorems(pins.pinned()) | pins.theorems(pins.in_sources())
    found: dict[str, tuple[str, ...]] = dict.fromkeys(stems.values(), ())
    for name in every:
        if stem := max(filter(f"{name}_".startswith, stems), key=len, default=None):
            found[stems[stem]] += (name,)
    for id, names in found.items():
        used = pins.words(" ".join(every[name][1] for name in names))
        found[id] += tuple(name for term, name in GIVES_MEANING.items() if term in used)
    return found


def not_run(theorems: Theorems) -> dict[str, Kernel]:
    """What is known without Coq: that each claim's theorems read as they are pinned, or do not."""
    expected, found = pins.pinned(), pins.in_sources()

    def compared(names: tuple[str, ...]) -> Kernel:
        difference = pins.difference(expected, found, names)
        return Kernel("failed" if difference else "not-run", names, detail=difference)

    return {id: compared(names) if names else Kernel("none") for id, names in theorems.items()}


def check(theorems: Theorems, progress: Progress | None) -> dict[str, Kernel]:
    """Compile every proof and example, and ask what each theorem says and what it assumes."""
    results = not_run(theorems)
    stated = {id: theorems[id] for id, result in results.items() if result.status == "not-run"}
    if not stated:
        return results
    pinned = pins.theorems(pins.pinned())
    every = {name: pinned[name] for names in stated.values() for name in names}
    try:
        with coq.open_coq() as kernel:
            kernel.build(coq.modules(), progress)
            if progress:
                progress("listing what each theorem assumes", 0, 1)
            assumptions = kernel.ask(
                _held_to_their_pins(stated, every),
                {id: f"Print Assumptions bundle{k}." for k, id in enumerate(stated)},
            )
            modules = " ".join(pins.TERMS + pins.STATEMENTS)
            printed = kernel.ask(
                f"From NMF Require Import {modules}. Set Printing Depth 1000.",
                {name: f"Check NMF.{module}.{name}." for name, (module, _) in every.items()},
            )
    except (coq.RejectedError, coq.UnfinishedError) as error:
        return results | {id: stopped_by(error, names) for id, names in stated.items()}
    return results | {
        id: audited(
            names, [assumptions[id]], (printed[n].strip() for n in names), untested=kernel.untested
        )
        for id, names in stated.items()
    }


def _held_to_their_pins(stated: Theorems, every: Mapping[str, tuple[str, str]]) -> str:
    """A script that compiles only if each theorem has the pinned statement as its type.

    The same text could mean something else, after a notation or a second definition. So the pins
    are read when nothing but the terms is loaded. The import ends with its module, and axioms are
    still printed with their full names.
    """
    terms = " ".join(pins.TERMS)
    lines = [f"From NMF Require {terms}. Module Pinned. Import {terms}."]
    lines += [f"Definition {name} := {text.partition(':')[2]}" for name, (_, text) in every.items()]
    lines += [f"End Pinned. From NMF Require {' '.join(pins.STATEMENTS)}."]
    # Each question walks through all the proofs below it, so a claim's theorems are asked as one.
    for k, names in enumerate(stated.values()):
        casts = (f"(@NMF.{every[name][0]}.{name} : Pinned.{name})" for name in names)
        lines.append(f"Definition bundle{k} := ({', '.join(casts)}).")
    return "\n".join(lines)
