"""The result of `certify`, as a value, as text and as files."""

import json
import math
import os
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from nmfref.core.numbers import to_decimal
from nmfref.core.report import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Drawable,
    Proof,
    Rigor,
    json_value,
    table,
    wrapped,
)
from nmfref.files.writing import check_folder, matrix_csv, write_files
from nmfref.landscape.descent.finishing import Descent
from nmfref.landscape.pairs import Refinement, Uniqueness, Witness
from nmfref.landscape.point import Array
from nmfref.landscape.rescaling import Rescaling
from nmfref.tools.certify.objective import Terms
from nmfref.tools.certify.plot import PlotData, draw
from nmfref.tools.certify.stored import Proofs
from nmfref.tools.kernel.result import Kernel, certificate_text

if TYPE_CHECKING:
    from nmfref.landscape.optimality.bound import LowerBound

Verdict = Literal["infeasible", "not-stationary", "saddle", "second-order", "undecided"]

FILES = (
    "certificate.json",
    "W.csv",
    "H.csv",
    "W_second.csv",
    "H_second.csv",
    "Lambda.mtx",
    "proofs.json",
)
PLAIN_F = Terms()
PROOFS = {"checker": "exact checkers", "floats": "floats with rounding bounds"}
CLAIMS = {
    "not_stationary": "violation of the KKT conditions",
    "minimum": "minimum",
    "witness": "witness",
    "lower_bound": "lower bound",
    "uniqueness": "uniqueness",
}


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Drawable):
    """None means unknown, or not applicable. Components are numbered from 1."""

    verdict: Verdict
    rigor: Rigor
    shape: tuple[int, int, int]
    tolerance: float
    reasons: tuple[str, ...]
    local_minimum: bool | None = None
    global_minimum: bool | None = None
    kkt_residual: float | None = None
    relative_error: float | None = None
    svd_bound: float | None = None
    svd_gap: float | None = None
    locked_zeros: int | None = None
    degenerate_zeros: int | None = None
    dead_components: tuple[int, ...] = ()
    duplicated_components: tuple[tuple[int, ...], ...] = ()
    zero_eigenvalues: int | None = None
    spectral_gap: float | None = None
    witness: Witness | None = None
    refined: Refinement | None = None
    _labels: tuple[Any, Any] = (None, None)  # of V's rows and columns
    line_residual: float | None = None
    descent: Descent | None = None
    _stationary: bool = False  # to within the tolerance, in every line
    objective: Terms = PLAIN_F
    objective_value: float | None = None
    stationary_for: tuple[str, ...] | None = None
    kernel: Kernel | None = None
    _plateau: bool = False  # descent found a fall that nothing explains
    _explained: bool = False  # why it is not stationary, so that no cause need be guessed
    _plot_data: PlotData | None = None
    lower_bound: float | None = None
    optimality_gap: float | None = None
    _bound: "LowerBound | None" = None  # with Λ, which only the files hold
    locally_unique: bool | None = None
    uniqueness: Uniqueness | None = None
    component_labels: tuple[str, ...] | None = None
    rescaling: Rescaling | None = None
    proved_by: dict[str, Proof] = field(default_factory=dict)
    _proof: Proof | None = None  # of a verdict whose rigor is interval
    _proofs: Proofs = field(default_factory=Proofs)
    _headline: tuple[str, ...] = ()  # the reasons that are printed directly under the verdict

    @property
    def exit_status(self) -> int:
        return {"second-order": HOLDS, "undecided": UNDECIDED}.get(self.verdict, FAILS)

    def to_json(self) -> dict[str, Any]:
        return {"format": 1, **json_value(self)}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write certificate.json, and the witness or the refined factors as W.csv and H.csv.

        A second factorization goes in W_second.csv and H_second.csv, and Λ in Lambda.mtx.
        proofs.json has the rest of what `nmfref.recheck` needs.
        """
        pair = self.witness or self.refined
        role = "witness" if self.witness else "refined" if self.refined else None
        data = json.dumps({**self.to_json(), "factors": role}, allow_nan=False) + "\n"
        contents = [data, *self._as_csv(pair), *self._as_csv(self.uniqueness), self._as_market()]
        proofs = "" if self.verdict == "infeasible" else json.dumps(self._proofs.to_json()) + "\n"
        named = zip(FILES, [*contents, proofs], strict=True)
        check_folder(folder)
        write_files(folder, {name: content for name, content in named if content})

    def _as_csv(self, pair: Witness | Refinement | Uniqueness | None) -> tuple[str, str]:
        if pair is None or pair.W is None or pair.H is None:
            return "", ""
        W = matrix_csv(_cells(pair.W), self._labels[0], self.component_labels)
        return W, matrix_csv(_cells(pair.H), self.component_labels, self._labels[1])

    def _as_market(self) -> str:
        """Λ in Matrix Market's form, which lists only the entries that are not zero."""
        if self._bound is None:
            return ""
        (n, m), entries = self._bound.multipliers.shape, self._bound.multipliers.tocoo()
        cells = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        header = f"%%MatrixMarket matrix coordinate real general\n{n} {m} {entries.nnz}\n"
        return header + "".join(f"{i + 1} {j + 1} {entry!r}\n" for i, j, entry in cells)

    def plot(self) -> Any:
        """Where WH misses V, where the KKT residual lies, and the low end of the spectrum."""
        title = f"{self.verdict} ({self.rigor})"
        return draw(self._plot_data, title, self.kkt_residual, self.tolerance, self._labels)

    def __str__(self) -> str:
        top = [f"{self.verdict} ({self.rigor})", *(wrapped(x, width=96) for x in self._headline)]
        rest = (reason for reason in self.reasons if reason not in self._headline)
        bullets = (wrapped(reason, "- ", "  ", 96) for reason in rest)
        by_coq = [certificate_text(self.kernel)] if self.kernel else []
        return "\n\n".join(["\n".join(top), self._table(), "\n".join(bullets), *by_coq])

    def _table(self) -> str:
        proved = "yes, at a nearby point" if self.rigor == "interval" and self.refined else "yes"
        words = {True: proved, False: "no", None: "not proved either way"}
        rows = [("local minimum", words[self.local_minimum])]
        if self.global_minimum:
            rows.append(("global minimum", proved))
        if self.uniqueness:
            pair = "input" if self.uniqueness.subject == "input" else "nearby minimum"
            answer = "yes, up to scaling" if self.locally_unique else "no"
            rows.append(("locally unique", f"{answer} ({self.uniqueness.rigor}, for the {pair})"))
        if not (is_plain := self.objective == PLAIN_F):
            value = "" if self.objective_value is None else f"{self.objective_value:.6g} "
            rows.append(("objective", f"{value}({self.objective})"))
        if self.kkt_residual is not None:
            rows.append(
                ("KKT residual", f"{self.kkt_residual:.2g} (tolerance {self.tolerance:.2g})")
            )
        if self.relative_error is not None:
            rows.append(("relative error", f"{self.relative_error:.6g}"))
        if self.svd_bound is not None:
            rows.append(("SVD bound", f"{self.svd_bound:.6g} ({self._above_the_bound()})"))
        if self.lower_bound is not None and self.optimality_gap is not None:
            least = printed_bound(self.lower_bound, 6, ROUND_FLOOR)
            gap = f"at most {share(self.optimality_gap)} of F" if self.optimality_gap else "0"
            rows.append(("lower bound", f"F ≥ {least} (gap {gap})"))
        if self.witness:
            error, proved = self.witness.relative_error, f"proved smaller ({self.witness.rigor})"
            if is_plain:
                at = "" if error is None else f"relative error {error:.6g}, "
                rows.append(("witness", f"{at}F {proved}"))
            else:  # its relative error is that of F, and may well be larger
                rows.append(("witness", f"objective {self.witness.objective_value:.6g}, {proved}"))
        return table(rows + self._kinds_of_proof())

    def _kinds_of_proof(self) -> list[tuple[str, str]]:
        claims = {
            words: [CLAIMS[name] for name, proof in self.proved_by.items() if proof == kind]
            for kind, words in PROOFS.items()
        }
        return [("proved by", f"{how}: {', '.join(what)}") for how, what in claims.items() if what]

    def _above_the_bound(self) -> str:
        """From the printed digits, so that a reader can check it."""
        error, bound = (Decimal(f"{x:.6g}") for x in (self.relative_error, self.svd_bound))
        if error <= bound:
            return "the error is the same, to these digits"
        return f"the error is larger by {float(error - bound):.2g}"


def with_note(found: Certificate, reason: str) -> Certificate:
    return replace(found, reasons=(*found.reasons, reason))


def with_headline(found: Certificate, *reasons: str) -> Certificate:
    """These are printed under the verdict. In `reasons`, they follow the verdict's own."""
    ordered = (*found.reasons[:1], *reasons, *found.reasons[1:])
    return replace(found, reasons=ordered, _headline=(*found._headline, *reasons))


def with_remark(found: Certificate, reason: str) -> Certificate:
    """For a second-order point only. It follows the verdict's own reason, ahead of any advice."""
    if found.verdict != "second-order":
        return found
    return replace(found, reasons=(*found.reasons[:1], reason, *found.reasons[1:]))


def printed_bound(bound: float, digits: int = 2, rounding: str = ROUND_CEILING) -> str:
    """Rounded so that it stays a bound."""
    rounded = to_decimal(Fraction(bound), digits, rounding) if math.isfinite(bound) else bound
    return f"{float(rounded):.{digits}g}"


def share(value: float, rounding: str = ROUND_CEILING) -> str:
    """Two digits, rounded so that a bound stays one."""
    digits = to_decimal(Fraction(value), 2, rounding)
    return f"{(100 * digits).normalize():,f}%" if 0.001 <= digits < 1e4 else f"{float(digits):.2g}"


def _cells(factor: Array) -> Any:
    """For a CSV file. A fraction that is a decimal of at most 30 digits is written as one."""

    def cell(entry: Any) -> Any:
        if not isinstance(entry, Fraction) or entry.denominator == 1:
            return json_value(entry)
        decimal = to_decimal(entry, 30)
        return json_value(decimal if decimal == entry else entry)

    return factor.tolist() if factor.dtype == float else np.frompyfunc(cell, 1, 1)(factor)
