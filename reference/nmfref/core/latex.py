"""Text, numbers and tables in LaTeX, with no package needed."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from nmfref.core.numbers import decimal_context

_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "ε": r"$\varepsilon$",
    "λ": r"$\lambda$",
    "−": "$-$",
    "≠": r"$\neq$",
}
_FORMULAS = {"‖V − WH‖/‖V‖": r"$\|V - WH\|/\|V\|$", "|λ|": r"$|\lambda|$"}
_PIECE = re.compile("|".join([*map(re.escape, _FORMULAS), "."]), re.DOTALL)
_COUNT = re.compile(r"\d+(,\d{3})*%?")
_MISSING = "--"
_NUMBER = re.compile(r"-?\d+(\.\d*)?(e[+-]?\d+)?")


def text(words: str) -> str:
    return "".join(_FORMULAS.get(x) or _ESCAPES.get(x, x) for x in _PIECE.findall(words))


def number(value: str, digits: int | None) -> str:
    """A decimal, rounded to at most that many significant digits, for use in mathematics."""
    decimal = Decimal(value)
    if digits is not None:
        decimal = decimal_context(digits).normalize(decimal)
    if not decimal or -5 < decimal.adjusted() < (digits or 10):
        return f"{decimal:f}"
    mantissa, exponent = f"{decimal:e}".split("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}"


def cell(value: Any, digits: int | None, is_text: bool = False) -> str:
    if value is None or isinstance(value, bool):
        return {None: "", True: "yes", False: "no"}[value]
    if is_text or not _NUMBER.fullmatch(str(value)):
        return text(str(value))
    return f"${value if isinstance(value, int) else number(str(value), digits)}$"


def printed_cell(value: Any, digits: int | None, is_text: bool = False) -> str:
    """A cell of a plain-text table, where counts have commas and "-" stands for no value."""
    if not is_text and _COUNT.fullmatch(str(value)):
        return "$" + text(str(value)).replace(",", "{,}") + "$"
    return _MISSING if value == "-" else cell(value, digits, is_text)


def tabular(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Of cells that are LaTeX already. A column of mathematics is set to the right."""

    def line(cells: Sequence[str]) -> str:
        # After \\, a bracket or a star would be read as its option.
        return "{}" * cells[0].startswith(("[", "*")) + " & ".join(cells) + r" \\"

    columns = (
        [row[k] for row in rows if len(row) == len(header) and row[k]] for k in range(len(header))
    )
    sides = "".join(
        "r" if all(x[0] == "$" or x == _MISSING for x in column) else "l" for column in columns
    )
    body = [r"\hline", line(header), r"\hline", *map(line, rows), r"\hline"] if header else []
    return "\n".join([rf"\begin{{tabular}}{{{sides or 'l'}}}", *body, r"\end{tabular}"])
