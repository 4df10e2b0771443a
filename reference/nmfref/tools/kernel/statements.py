"""The theorems that formal/ states, by claim. A theorem's name begins with its claim's id."""

import re
from collections.abc import Iterable, Mapping

from nmfref.core.report import Progress
from nmfref.tools.kernel.axioms import audited
from nmfref.tools.kernel.result import Kernel, stopped_by
from nmfref.workers import coq

Theorems = Mapping[str, tuple[str, ...]]
STATEMENTS = ("Statements", "Ours.Guarantees")
TERMS = ("Definitions", "Ours.Rules")


def theorem_names() -> dict[str, str]:
    """Each theorem, with its full name."""
    sources = {m: (coq.SOURCES / f"{m.replace('.', '/')}.v").read_text("utf-8") for m in STATEMENTS}
    return {
        name: f"NMF.{module}.{name}"
        for module, source in sources.items()
        for name in re.findall(r"^Theorem (\w+)", source, re.MULTILINE)
    }


def theorems_by_claim(ids: Iterable[str]) -> Theorems:
    """`lemma_1` and `lemma_1_repaired` belong to `lemma-1`. The longest id that fits wins."""
    stems = {claim.replace("-", "_") + "_": claim for claim in ids}
    found: dict[str, tuple[str, ...]] = dict.fromkeys(stems.values(), ())
    for name in theorem_names():
        if stem := max(filter(f"{name}_".startswith, stems), key=len, default=None):
            found[stems[stem]] += (name,)
    return found


def not_run(theorems: Theorems) -> dict[str, Kernel]:
    return {id: Kernel("not-run" if names else "none", names) for id, names in theorems.items()}


def check(theorems: Theorems, progress: Progress | None) -> dict[str, Kernel]:
    """Compile every proof and example, and ask what each theorem says and what it assumes."""
    stated = {id: names for id, names in theorems.items() if names}
    full = theorem_names()
    every = [name for names in stated.values() for name in names]
    # Each question walks through all the proofs below it, so a claim's theorems are asked as one.
    bundles = [
        f"Definition bundle{k} := ({', '.join(f'@{full[name]}' for name in names)})."
        for k, names in enumerate(stated.values())
    ]
    try:
        with coq.open_coq() as kernel:
            kernel.build((m for m in coq.modules() if not m.startswith("Compute/")), progress)
            if progress:
                progress("listing what each theorem assumes", 0, 1)
            # Nothing is imported here, so each axiom is printed with the name of its module.
            assumptions = kernel.ask(
                "\n".join([f"From NMF Require {' '.join(STATEMENTS)}.", *bundles]),
                {id: f"Print Assumptions bundle{k}." for k, id in enumerate(stated)},
            )
            printed = kernel.ask(
                f"From NMF Require Import {' '.join(TERMS + STATEMENTS)}. Set Printing Depth 1000.",
                {name: f"Check {full[name]}." for name in every},
            )
    except (coq.RejectedError, coq.UnfinishedError) as error:
        return not_run(theorems) | {id: stopped_by(error, names) for id, names in stated.items()}
    return not_run(theorems) | {
        id: audited(names, [assumptions[id]], (printed[n].strip() for n in names))
        for id, names in stated.items()
    }
