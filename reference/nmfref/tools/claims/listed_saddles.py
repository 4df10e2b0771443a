"""Linear instability, checked exactly at the saddles that `kkt` lists for a few small matrices."""

from sympy import Matrix

from nmfref.tools.claims import conclusions
from nmfref.tools.claims.enumeration import enumeration
from nmfref.tools.claims.verdicts import worst
from nmfref.tools.kkt import kkt
from nmfsym.proofs.check import Finding, all_of, check

INSTANCES = (("[1]", 1), ("[1 2; 3 4]", 1), ("[2 0; 0 1]", 1), ("[1 2; 3 4]", 2))
_AS_ANSWER = {"passed": True, "failed": False, "undecided": None}


@check("each listed point of S-NMF that is not weakly second-order repels", "this instance")
def instability() -> Finding:
    facts = {}
    for text, rank in INSTANCES:
        V = Matrix([list(map(int, row.split())) for row in text[1:-1].split(";")])
        listed = kkt(V, rank, simplex="auto", timeout=30)
        simplex = enumeration(V, listed, listed.C)
        results = conclusions.instability(simplex, True)
        outcome = worst(r.outcome if r.rigor == "exact" else "undecided" for r in results)
        saddles = sum(not family.weakly_second_order for family in listed.families)
        name = f"{text} at rank {rank}: {saddles} of {len(simplex.samples)} families repel"
        facts[name] = _AS_ANSWER[outcome] and saddles > 0
    return all_of(facts)
