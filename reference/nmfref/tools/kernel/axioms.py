"""What a proof may assume: a few axioms of Coq's standard library, and nothing of ours."""

import re
from collections.abc import Iterable

from nmfref.tools.kernel.result import Kernel
from nmfref.workers import coq

STANDARD = frozenset(
    {
        # The real numbers are built on these three.
        "ClassicalDedekindReals.sig_forall_dec",
        "ClassicalDedekindReals.sig_not_dec",
        "FunctionalExtensionality.functional_extensionality_dep",
        "Classical_Prop.classic",
        "ClassicalEpsilon.constructive_indefinite_description",  # choice, for measure zero
    }
)
MACHINE_INTEGERS = ("PrimInt63.", "Uint63.", "Uint63Axioms.")
"""The standard library's 63-bit operations and their laws, which only the programs may use.

The laws are in the second module up to Coq 8.20, and in the third from Rocq 9.
"""


def assumed(printed: str) -> set[str]:
    """The names in what `Print Assumptions` printed. A line that is not understood is a name too.

    So an admitted lemma shows, and so does a definition for which a check was switched off.
    """
    if printed.strip() == "Closed under the global context":
        return set()
    names = set(re.findall(r"^\S+", printed, re.MULTILINE)) - {"Axioms:"}
    return names or {"(nothing was printed)"}


def audited(
    theorems: tuple[str, ...],
    assumptions: Iterable[str],
    statements: Iterable[str] = (),
    also: tuple[str, ...] = (),
    untested: str | None = None,
) -> Kernel:
    """The result for theorems that Coq accepted. `also` are prefixes of further axioms to allow.

    An `untested` version may have moved or added an axiom of its library. That leaves the theorems
    unchecked, and only an axiom of our own still fails them.
    """
    axioms = tuple(sorted({name for printed in assumptions for name in assumed(printed)}))
    foreign = [name for name in axioms if name not in STANDARD and not name.startswith(also)]
    if not foreign:
        return Kernel("checked", theorems, axioms, tuple(statements))
    detail = f"the proof assumes {', '.join(foreign)}, which is not on the list of axioms"
    ours = {module.rpartition("/")[2] for module in coq.modules()}
    if untested and not any(ours.intersection(name.split(".")[:-1]) for name in foreign):
        return Kernel("not-run", theorems, axioms, tuple(statements), f"{untested}, and {detail}")
    return Kernel("failed", theorems, axioms, tuple(statements), detail)
