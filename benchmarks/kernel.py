"""How long Coq takes over a certificate: `python benchmarks/kernel.py [WORD ...]`.

Each fit is that of proofs.py, finished if need be. Each theorem is asked for in a call of its own,
which compiles its checker afresh. The first row shows what that alone costs. Words choose rows.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from measuring import print_table, timed
from proofs import fit, is_stationary, matrices

from nmfref import certify
from nmfref.tools.certify.inputs import read_inputs
from nmfref.tools.certify.kernel_proofs import with_kernel


def problems() -> Iterator[tuple[str, Any, int]]:
    data = matrices()
    yield "2×2", [[2.0, 1.0], [1.0, 3.0]], 1
    ranks = {"iris": [2], "wine": [3], "Poisson(2)": [4, 10], "breast": [3], "digits": [2, 10]}
    for word, chosen in ranks.items():
        name = next(name for name in data if name.startswith(word))
        yield from ((name, data[name], r) for r in chosen)


def coq_seconds() -> float:
    used = os.times()
    return used.children_user + used.children_system


def cell(found: Any, inputs: Any) -> str:
    before = coq_seconds()
    kernel, wall = timed(lambda: with_kernel(found, inputs, None).kernel)
    return kernel.detail or f"{coq_seconds() - before:.0f} s ({wall:.0f} s)"


def row(name: str, V: Any, r: int) -> list[str]:
    W, H = fit(V, r) if name != "2×2" else ([[1.0], [1.6]], [[1.0, 1.6]])
    if not is_stationary(V, W, H):
        witness = certify(V, W, H, finish=True).witness
        W, H = witness.W, witness.H
    found, inputs = certify(V, W, H), read_inputs(V, W, H)
    only_bound = replace(found, witness=None, refined=None, local_minimum=None)
    only_minimum = replace(found, witness=None, lower_bound=None)
    return [name, str(r), cell(only_bound, inputs), cell(only_minimum, inputs)]


def main(words: list[str]) -> None:
    warnings.simplefilter("ignore")
    chosen = (p for p in problems() if not words or any(w in f"{p[0]}:{p[2]}" for w in words))
    print_table(["V", "Rank", "Lower bound", "Local minimum"], (row(*p) for p in chosen))
    print("\nA cell has Coq's CPU time, and in brackets the time on the clock.")


if __name__ == "__main__":
    main(sys.argv[1:])
