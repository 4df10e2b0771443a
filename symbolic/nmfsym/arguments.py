"""Check the arguments of the public functions. Text is refused, since SymPy would evaluate it."""

from numbers import Integral
from typing import Any

import sympy
from sympy import Expr, Matrix


def as_expression(x: Any, name: str) -> Expr:
    try:
        expression = sympy.sympify(x, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, Expr) or expression.is_Matrix:
        raise ValueError(f"{name} must be a number or a SymPy expression, not {type(x).__name__}")
    return expression


def as_matrix(A: Any, name: str) -> Matrix:
    """From a SymPy matrix, a NumPy array or a list of rows."""
    rows = A.tolist() if hasattr(A, "tolist") else A
    is_nested = isinstance(rows, list | tuple) and all(isinstance(r, list | tuple) for r in rows)
    if not is_nested or len({len(row) for row in rows}) != 1 or not rows[0]:
        raise ValueError(f"{name} must be a SymPy matrix or a list of equal rows, and not empty")
    return Matrix([[as_expression(x, f"each entry of {name}") for x in row] for row in rows])


def as_point(V: Any, W: Any, H: Any, name: str = "V") -> tuple[Matrix, Matrix, Matrix]:
    V, W, H = as_matrix(V, name), as_matrix(W, "W"), as_matrix(H, "H")
    if W.cols != H.rows or V.shape != (W.rows, H.cols):
        raise ValueError(f"shapes {W.shape} and {H.shape} do not multiply to {name}'s {V.shape}")
    return V, W, H


def as_integer(k: Any, name: str, least: int, most: int | None = None) -> int:
    is_whole = isinstance(k, Integral) and not isinstance(k, bool)
    if not is_whole or k < least or (most is not None and k > most):
        allowed = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be an integer {allowed}, not {str(k)[:40]}")
    return int(k)
