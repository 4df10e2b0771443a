"""The exact mathematics of F = ‖V − WH‖², on SymPy matrices of numbers or symbols.

    symbols, objective, gradient, hessian, lemma_3    derivatives.py: F, differentiated
    step, jacobian, threshold                         exact_step.py: the update of Algorithm 1
    classify                                          stationarity.py: KKT and second-order tests
    is_zero, sign                                     algebraic/signs.py: exact answers

>>> import nmfsym
>>> V, W, H = nmfsym.symbols(1, 1, 1)
>>> nmfsym.gradient(V, W, H)[0]
Matrix([[2*H_0_0**2*W_0_0 - 2*H_0_0*V_0_0]])

A point is the vector x = (W row by row, then H row by row), or the pair of matrices. Only the names
above are public. The rest of the package, which imports nothing of `nmfref`, is:

- `kkt`, which lists every KKT point of a small instance, and `proofs`, which holds the checks
  behind the verdicts on the paper's claims. `closed_forms` copies the paper's formulas, to be
  tested against the derivation, and `losses` differentiates the other objectives.
- `statements`, which evaluates and proves what a user claims about the points of NMF, and
  `any_shape`, whose matrices have symbolic sizes.
- Algebra that knows nothing of NMF. `cells` finds the positive solutions of a polynomial system,
  and `copositivity` decides whether a quadratic form is non-negative on a cone.
- Numbers. `algebraic` is exact arithmetic on real algebraic numbers, and `linear` is linear algebra
  on lists of them. `arguments` checks what callers pass, and `deadline` lets long work give up.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nmfsym.algebraic.signs import is_zero, sign
    from nmfsym.derivatives import gradient, hessian, lemma_3, objective, symbols
    from nmfsym.exact_step import jacobian, step, threshold
    from nmfsym.stationarity import classify

__all__ = [
    "classify",
    "gradient",
    "hessian",
    "is_zero",
    "jacobian",
    "lemma_3",
    "objective",
    "sign",
    "step",
    "symbols",
    "threshold",
]
_MODULES = {
    "derivatives": ("symbols", "objective", "gradient", "hessian", "lemma_3"),
    "exact_step": ("step", "jacobian", "threshold"),
    "stationarity": ("classify",),
    "algebraic.signs": ("is_zero", "sign"),
}


def __getattr__(name: str) -> Any:
    """Each name is imported on first use, because SymPy is slow to import."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"nmfsym.{module}"), name)
    raise AttributeError(f"module 'nmfsym' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
