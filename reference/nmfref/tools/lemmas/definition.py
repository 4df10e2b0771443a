"""The decorator `lemma`, its options, and reading lemmas from a file."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

import sympy

from nmfref.core.errors import InputError
from nmfref.core.limits import whole_number
from nmfref.tools.kkt.enumeration import rational_sum
from nmfsym.statements.domain import LEVELS, Domain

Shape = tuple[int, int, int]
MAX_RANK, MAX_ENTRIES, MAX_SHAPES = 8, 100, 200  # the entries are those of W and H together
_POINTS = {
    "feasible": "every point with W, H ≥ 0",
    "kkt": "every KKT point",
    "weakly-second-order": "every weakly second-order point",
    "second-order": "every second-order point",
    "global-minimum": "every global minimum",
}
_SUMS = {
    "any": "any C > 0",
    "above-threshold": "any C above the threshold",
    "auto": "Algorithm 1's C, rounded up",
}


@dataclass(frozen=True, repr=False)
class Lemma:
    """What `lemma` makes of a function. `ranks` and `shapes` are None where any will do.

    `target` is how the command line names it, if it was read from a file.
    """

    function: Callable[[Any], Any]
    domain: Domain
    ranks: tuple[int, ...] | None = None
    shapes: tuple[Shape, ...] | None = None
    target: str | None = None

    def __call__(self, p: Any) -> Any:
        return self.function(p)

    def __repr__(self) -> str:
        return f"<lemma {self.name}, at {self.points_in_words}>"

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def text(self) -> str:
        """The first paragraph of the docstring."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def points_in_words(self) -> str:
        C = _SUMS.get(self.domain.C, f"C = {self.domain.C}")
        return _POINTS[self.domain.at] + f" of the simplex with {C}" * self.domain.on_simplex


def lemma(
    function: Callable[[Any], Any] | None = None,
    /,
    *,
    at: str = "feasible",
    rank: int | Iterable[int] | None = None,
    shapes: Any = None,
    positive: bool = False,
    simplex: Any = False,
) -> Any:
    """Make a function of a point `p` into a statement that `verify` can prove or refute.

    The function returns a SymPy relation, or And, Or, Not and Implies of relations. It is given
    symbols: `p.V`, `p.W`, `p.H`, `p.F`, `p.optimum`, `p.gradient`, `p.curvature(dW, dH)` and more,
    which the manual's page on lemmas lists.

    Parameters
    ----------
    function : function
        The statement, which Python passes when you write `@lemma`.
    at : str
        The points that it is about: "feasible", "kkt", "weakly-second-order", "second-order" or
        "global-minimum".
    rank : int or list of int, optional
        By default every rank; with `shapes`, those from 1 to min(n, m).
    shapes : list of (n, m) or of (n, m, r), optional
        By default every shape.
    positive : bool
        Whether every entry of V is above 0. W and H may still have zeros.
    simplex : bool, str or number
        Add the constraint ΣW + ΣH = C. True is every C > 0, "above-threshold" every C above the
        paper's threshold, "auto" Algorithm 1's C rounded up, and a rational is that C.

    Returns
    -------
    Lemma
        For `verify`. Another lemma may call it, as it would the function.

    Examples
    --------
    >>> import nmfref, sympy
    >>> @nmfref.lemma(at="kkt")
    ... def orthogonal(p):
    ...     return sympy.Eq(sympy.trace((p.V - p.W * p.H).T * p.W * p.H), 0)
    >>> [claim] = nmfref.verify(orthogonal).claims
    >>> claim.verdict, claim.scope
    ('holds', 'all shapes')
    """
    if not isinstance(at, str) or at not in LEVELS:
        raise InputError(f"at must be one of {', '.join(LEVELS)}, not {at!r:.40}")
    if not isinstance(positive, bool):
        raise InputError(f"positive must be True or False, not {positive!r:.40}")
    on_simplex = simplex is not False and simplex is not None
    domain = Domain(at, positive, on_simplex, _sum(simplex) if on_simplex else "above-threshold")
    ranks = None if rank is None else _ranks(rank)
    listed = None if shapes is None else _shapes(shapes, ranks)

    def decorate(function: Any) -> Lemma:
        if not inspect.isfunction(function):
            raise InputError(f'lemma takes options by name, as in at="kkt"; not {function!r:.40}')
        return Lemma(function, domain, ranks, listed)

    return decorate if function is None else decorate(function)


def _sum(simplex: Any) -> Any:
    if simplex is True or (isinstance(simplex, str) and simplex in ("above-threshold", "auto")):
        return "any" if simplex is True else simplex
    C = rational_sum(simplex)
    return sympy.Rational(int(C.p), int(C.q))


def _ranks(rank: Any) -> tuple[int, ...]:
    given = list(rank) if isinstance(rank, list | tuple | range | set) and rank else [rank]
    return tuple(sorted({whole_number(r, "the rank", 1, MAX_RANK) for r in given}))


def _shapes(shapes: Any, ranks: tuple[int, ...] | None) -> tuple[Shape, ...]:
    given = list(shapes) if isinstance(shapes, Iterable) and not isinstance(shapes, str) else []
    given = [tuple(given)] if given and isinstance(given[0], Integral) else given
    if not given or not all(isinstance(s, tuple | list) and len(s) in (2, 3) for s in given):
        raise InputError(f"shapes must be a list of (n, m) or (n, m, r), not {shapes!r:.60}")
    found: set[Shape] = set()
    for shape in given:
        n, m, *own = (whole_number(size, "each size in shapes", 1) for size in shape)
        if own and ranks and own[0] not in ranks:
            raise InputError(f"the shape {tuple(shape)} has a rank that `rank` does not allow")
        check_size(n, m, max(own or ranks or [min(n, m)]))
        found |= {(n, m, r) for r in own or ranks or range(1, min(n, m) + 1)}
    if len(found) > MAX_SHAPES:
        raise InputError(
            f"a lemma may list {MAX_SHAPES} shapes: leave them out to mean every shape"
        )
    return tuple(sorted(found, key=by_size))


def by_size(shape: Shape) -> tuple[int, Shape]:
    n, m, r = shape
    return n * m + r * (n + m), shape


def check_size(n: int, m: int, r: int, _: bool = False) -> None:
    if r > MAX_RANK or r * (n + m) > MAX_ENTRIES or n * m + r * (n + m) > 1000:
        raise InputError(
            f"a {n}×{m} matrix at rank {r} is too large: lemmas are tested up to rank "
            f"{MAX_RANK}, and {MAX_ENTRIES} entries in W and H, and 1,000 in V, W and H"
        )


def names_a_file(text: str) -> bool:
    return text.endswith(".py") or text.rpartition(":")[0].endswith(".py")


def read_lemmas(target: str) -> list[Lemma]:
    """Run the file of `file.py` or `file.py:name`, and take all its lemmas, or that one."""
    place, _, name = (target, "", "") if target.endswith(".py") else target.rpartition(":")
    names = _run(place)
    found = {key: value for key, value in names.items() if isinstance(value, Lemma)}
    if name and name not in found:
        why = "it lacks @nmfref.lemma" if name in names else f"it has {', '.join(found) or 'none'}"
        raise InputError(f"{place} has no lemma named {name[:60]}: {why}")
    if not found:
        raise InputError(f"{place} has no lemma: mark a function with @nmfref.lemma")
    return [replace(found[key], target=f"{place}:{key}") for key in ([name] if name else found)]


def _run(place: str) -> dict[str, Any]:
    try:
        path = Path(place).expanduser().resolve()
        source = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read {place[:200]}: {getattr(error, 'strerror', error)}"
        ) from None
    names: dict[str, Any] = {"__name__": "__lemmas__", "__file__": str(path)}
    sys.path.insert(0, str(path.parent))  # as for a script, so that it can import its neighbours
    sys.modules.setdefault(
        "__lemmas__", type(sys)("__lemmas__")
    )  # a dataclass looks for its module
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), names)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", None) or 1
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{place}, line {line}: {cause[:300]}") from None
    finally:
        sys.path.remove(str(path.parent))
    return names
