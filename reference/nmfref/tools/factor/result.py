"""What `factor` returns: the pair in V's units, how the run ended, and the verdict on it."""

import os
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.report import Drawable, counted, json_fields, table
from nmfref.engines.driver import Status, TracePoint
from nmfref.engines.engine import Array, Real
from nmfref.files.writing import matrix_csv, write_files
from nmfref.landscape.descent.finishing import Descent
from nmfref.tools.certify.descent import in_words
from nmfref.tools.factor.plot import draw_run

FILES = ("W.csv", "H.csv")
SHOWN = 12  # the most rows or columns of a factor that are printed
SPARE_DIGITS = 2  # written beyond those asked for, so that rounding stays below 10^−digits


class _ComputedWhenRead:
    """A field that may be given as a function, which is called when the field is first read."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __set__(self, instance: Any, value: Any) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        if callable(value := vars(instance)[self._name]):
            value = vars(instance)[self._name] = value()
        return value


@dataclass(frozen=True, repr=False, eq=False)
class Factorization(Drawable):
    """Numbers are floats, or mpmath numbers for a run with `digits`. All are numerical.

    After a finish, `descent` says what it did. `steps`, `status` and `trace` are still the run's.
    """

    W: Array
    H: Array
    objective: Real
    relative_error: Real
    kkt_residual: Real
    steps: int
    status: Status
    verdict: str
    guarantee: str
    rises: int
    warnings: tuple[str, ...]
    trace: tuple[TracePoint, ...]
    method: str
    step: str | None
    epsilon: float | None
    engine: str
    digits: int | None
    C: Real
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None
    descent: Descent | None = None
    component_labels: tuple[str, ...] | None = None  # from a labelled start

    def __getstate__(self) -> dict[str, Any]:
        """With the verdict itself, and not the copy of V that it is computed from."""
        return vars(self) | {"verdict": self.verdict}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write W.csv and H.csv, with every digit and with V's labels."""
        check_no_certificate(folder)
        W = matrix_csv(self._rows(self.W), self.row_labels, self.component_labels)
        H = matrix_csv(self._rows(self.H), self.component_labels, self.column_labels)
        write_files(folder, dict(zip(FILES, (W, H), strict=True)))

    def plot(self) -> Any:
        """A Matplotlib figure: the error and the residual by step, and W and H as heat maps."""
        title = (
            f"{self.method}: {self._ending}{', then finished' * bool(self.descent)}; {self.verdict}"
        )
        end = (self.objective, self.kkt_residual) if self.descent else None
        labels = self.row_labels, self.column_labels
        return draw_run(title, self.trace, end, (self.W, self.H), self.C, labels)

    @property
    def _ending(self) -> str:
        return f"{self.status} after {counted(self.steps, 'step')}"

    def to_json(self) -> dict[str, Any]:
        plain = ("steps", "status", "verdict", "guarantee", "rises", "method", "step", "epsilon")
        numbers = ("objective", "relative_error", "kkt_residual", "C")
        return {
            "format": 1,
            "W": self._rows(self.W),
            "H": self._rows(self.H),
            **{name: self._plain(getattr(self, name)) for name in numbers},
            **json_fields(self, *plain, "engine", "digits", "descent", "warnings"),
            **json_fields(self, "component_labels"),
            "rigor": "numerical",
        }

    def __str__(self) -> str:
        rule = f", step {self.step}" if self.step else ""
        size = f" (ε = {self.epsilon:.6g})" if self.epsilon else ""
        precision = f"{self.digits} digits" if self.digits else "float64"
        rows = [
            ("verdict", f"{self.verdict} (numerical; `nmfref certify` gives the reasons)"),
            ("status", self._ending),
            *([("finish", in_words(self.descent, "F"))] if self.descent else []),
            ("F = ‖V − WH‖²", _text(self.objective, self.digits or 10)),
            ("‖V − WH‖ / ‖V‖", _text(self.relative_error, self.digits or 10)),
            ("KKT residual", _text(self.kkt_residual, 2)),
            ("method", f"{self.method}{rule}{size}, in {self.engine} at {precision}"),
            ("guarantee", "For the run: " * bool(self.descent) + self.guarantee),
            *([("next", advice)] if (advice := self._advice) else []),
            *(("warning", warning) for warning in self.warnings),
        ]
        return "\n\n".join([table(rows), _matrix_text("W", self.W), _matrix_text("H", self.H)])

    @property
    def _advice(self) -> str | None:
        if self.descent or (self.status != "out-of-steps" and self.verdict == "second-order"):
            return None
        advice = "--finish goes on to a second-order point by other methods."
        if self.status != "out-of-steps":
            return advice
        faster = " --method slack is faster." * (self.method == "mwu")
        return f"{advice}{faster} Or raise --steps, or go on from this pair with --start."

    def _plain(self, number: Any) -> float | str:
        if self.digits is not None:
            return _text(number, self.digits + SPARE_DIGITS)
        return str(number).lower() if isinstance(number, Decimal) else float(number)

    def _rows(self, x: Array) -> list[list[float | str]]:
        return x.tolist() if self.digits is None else [list(map(self._plain, row)) for row in x]


# Set after the dataclass is made, so that `verdict` is a field like any other.
setattr(Factorization, "verdict", _ComputedWhenRead("verdict"))  # noqa: B010


def check_no_certificate(folder: str | os.PathLike[str]) -> None:
    """A certificate would go on vouching for the W.csv and H.csv that replaced its own."""
    if os.path.exists(os.path.join(folder, "certificate.json")):
        raise InputError(f"{folder} holds a certificate for other factors: choose another folder")


def _text(number: Any, digits: int) -> str:
    if hasattr(number, "context"):
        return number.context.nstr(number, digits, strip_zeros=False)
    return f"{number:.{digits}g}"


def _matrix_text(name: str, x: Array) -> str:
    if max(x.shape) > SHOWN:
        return f"{name} is {x.shape[0]}×{x.shape[1]}: --out and --json give its entries."
    return f"{name} =\n" + table([["", *(_text(entry, 6) for entry in row)] for row in x])
