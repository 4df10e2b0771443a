"""Families of KKT points in LaTeX, with exact values where they are short."""

from collections.abc import Sequence

import sympy

from nmfref.core import latex
from nmfref.tools.kkt.family import Family, in_words

_LONGEST_EXACT = 120  # characters


def exact(value: sympy.Expr) -> str:
    """A root that has no radicals is the k-th real root of its polynomial, counted from 1."""
    roots = {
        root: sympy.Symbol(
            rf"\mathrm{{root}}_{{{root.index + 1}}}\left({sympy.latex(root.expr)}\right)"
        )
        for root in value.atoms(sympy.CRootOf)
    }
    names = {symbol: symbol.name for symbol in roots.values()}
    return sympy.latex(value.xreplace(roots), symbol_names=names)


def of_family(family: Family) -> str:
    def matrix(M: sympy.ImmutableMatrix) -> str:
        rows = (" & ".join(map(exact, row)) for row in M.tolist())
        return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"

    sign = "=" if family.rigor == "exact" else r"\approx"
    parts = {"W": matrix(family.W), "H": matrix(family.H), "F": exact(family.value)}
    return r", \quad ".join(f"{name} {sign} {text}" for name, text in parts.items())


def of_list(families: Sequence[Family], complete: bool) -> str:
    header = ["family", "$F$", "$W$", "$H$", "dimension", "second-order", "weakly"]
    rows = [
        [
            f"${number}$",
            _value(family),
            *(rf"\texttt{{{' '.join(rows)}}}" for rows in (family.pattern.W, family.pattern.H)),
            f"${family.dimension}$",
            in_words(family.second_order, family.verdict_for),
            in_words(family.weakly_second_order, family.weak_verdict_for),
        ]
        for number, family in enumerate(families, 1)
    ]
    rows += [[r"\multicolumn{7}{l}{The list is incomplete.}"]] * (not complete)
    return latex.tabular(header, rows)


def _value(family: Family) -> str:
    if family.rigor == "exact" and len(text := exact(family.value)) <= _LONGEST_EXACT:
        return f"${text}$"
    return rf"$\approx {latex.number(str(family.value.evalf(20)), 10)}$"
