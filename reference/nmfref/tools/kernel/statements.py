"""The theorems of formal/Statements.v, by claim. A theorem's name begins with its claim's id."""

import re
from collections.abc import Iterable, Mapping

from nmfref.ground.report import Progress
from nmfref.tools.kernel.axioms import audited
from nmfref.tools.kernel.result import Kernel, stopped_by
from nmfref.workers import coq

Theorems = Mapping[str, tuple[str, ...]]


def theorem_names() -> list[str]:
    source = (coq.SOURCES / "Statements.v").read_text("utf-8")
    return re.findall(r"^Theorem (\w+)", source, re.MULTILINE)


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
    every = [name for names in stated.values() for name in names]
    try:
        with coq.open_coq() as kernel:
            kernel.build((m for m in coq.modules() if not m.startswith("Compute/")), progress)
            if progress:
                progress("listing what each theorem assumes", 0, 1)
            # Nothing is imported here, so each axiom is printed with the name of its module.
            assumptions = kernel.ask(
                "From NMF Require Statements.",
                {name: f"Print Assumptions NMF.Statements.{name}." for name in every},
            )
            printed = kernel.ask(
                "From NMF Require Import Definitions Statements. Set Printing Depth 1000.",
                {name: f"Check NMF.Statements.{name}." for name in every},
            )
    except (coq.RejectedError, coq.UnfinishedError) as error:
        return not_run(theorems) | {id: stopped_by(error, names) for id, names in stated.items()}
    return not_run(theorems) | {
        id: audited(names, (assumptions[n] for n in names), (printed[n].strip() for n in names))
        for id, names in stated.items()
    }
