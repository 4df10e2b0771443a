"""Reading what `certify --out` stored, and the user's matrices under its objective."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_DIGITS, MAX_DOCUMENT_BYTES
from nmfref.core.matrix import InputMatrix, as_matrix
from nmfref.core.matrix.magnitudes import largest
from nmfref.core.numbers import parse_number
from nmfref.core.report import Rigor
from nmfref.files.reading import read_matrix
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.pairs import Refinement, Uniqueness, Witness
from nmfref.landscape.point import Array
from nmfref.tools.certify.arrangement import as_row
from nmfref.tools.certify.certificate import Certificate, Verdict
from nmfref.tools.certify.inputs import Inputs, read_inputs
from nmfref.tools.certify.models import is_model
from nmfref.tools.certify.objective import PENALTIES, Terms
from nmfref.tools.certify.stored import Proofs
from nmfref.tools.recheck.proofs_file import read_proofs


@dataclass(frozen=True, eq=False)
class Stored:
    """The claims of `certificate.json`, and the other files that it names.

    `proofs` is None for a folder that has no proofs.json. `copies` pairs each CSV file
    with the matrix in `certificate.json` that it should repeat.
    """

    certificate: Certificate
    proofs: Proofs | None
    multipliers: InputMatrix | None
    copies: dict[str, tuple[InputMatrix, Array]]

    @property
    def verdict(self) -> str:
        return self.certificate.verdict


def read_folder(folder: str | os.PathLike[str]) -> Stored:
    path, proofs = _path(folder), None
    with _document(path / "certificate.json") as data:
        found, has_proofs = _certificate(data), "proved_by" in data
    if has_proofs and found.verdict != "infeasible":
        with _document(path / "proofs.json") as data:
            proofs = read_proofs(data, found.shape)
    pairs = {"": found.witness or found.refined, "_second": found.uniqueness}
    copies = {
        (name := f"{factor}{suffix}.csv"): (_matrix_file(path / name), getattr(pair, factor))
        for suffix, pair in pairs.items()
        if pair and pair.W is not None
        for factor in "WH"
    }
    multipliers = None if found.lower_bound is None else _matrix_file(path / "Lambda.mtx")
    return Stored(found, proofs, multipliers, copies)


def is_weighted(folder: str | os.PathLike[str]) -> bool:
    """Then V may have missing cells, which its reader must be told beforehand."""
    with _document(_path(folder) / "certificate.json") as data:
        return bool(dict(data.get("objective", {})).get("weighted"))


def _path(folder: Any) -> Path:
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"folder must name a folder, not {folder!r}")
    return Path(folder).expanduser()


@contextmanager
def _document(path: Path) -> Iterator[dict[str, Any]]:
    """A JSON object of format 1. Whatever the block finds malformed in it is bad input."""
    try:
        if path.stat().st_size > MAX_DOCUMENT_BYTES:
            raise InputError(f"it is past the limit of {MAX_DOCUMENT_BYTES:,} bytes")
        data = json.loads(path.read_bytes())
        if data["format"] != 1:
            raise InputError(f"it has format {data['format']!r:.20}, and this nmfref reads only 1")
        yield data
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except KeyError as error:
        raise InputError(f"{path} is not as certify writes it: it lacks the key {error}") from None
    except (TypeError, ValueError, OverflowError, RecursionError, InputError) as error:
        raise InputError(f"{path} is not as certify writes it: {error}") from None


def _matrix_file(path: Path) -> InputMatrix:
    if not path.is_file():
        raise InputError(f"{path} is missing, though certificate.json calls for it")
    return read_matrix(path, name=path.name)


def _certificate(data: dict[str, Any]) -> Certificate:
    """Only what makes a claim. The first release had no objective, bound or uniqueness."""
    n, m, r = (_whole(size, 10**9) for size in data["shape"])
    terms = dict(data.get("objective", {}))
    penalties = {name: _real(terms.get(name, 0)) or 0.0 for name in PENALTIES}
    loss, fixed = _one_of(terms.get("loss", "frobenius"), tuple(LOSSES)), terms.get("fixed")
    witness, refined, uniqueness = data["witness"], data["refined"], data.get("uniqueness")
    return Certificate(
        _one_of(data["verdict"], get_args(Verdict)),
        _one_of(data["rigor"], get_args(Rigor)),
        (n, m, r),
        tolerance=0.0,
        reasons=(),
        local_minimum=_answer(data["local_minimum"]),
        global_minimum=_answer(data["global_minimum"]),
        witness=None if witness is None else _witness(dict(witness)),
        refined=None if refined is None else _refinement(dict(refined)),
        objective=Terms(loss, bool(terms.get("weighted")), fixed=fixed, **penalties),
        objective_value=_real(data.get("objective_value")),
        lower_bound=_real(data.get("lower_bound")),
        optimality_gap=_real(data.get("optimality_gap")),
        locally_unique=_answer(data.get("locally_unique")),
        uniqueness=None if uniqueness is None else _uniqueness(dict(uniqueness)),
    )


def _witness(data: dict[str, Any]) -> Witness:
    decrease, value = _real(data["decrease"]) or 0.0, _real(data.get("objective_value"))
    return Witness(_matrix(data["W"]), _matrix(data["H"]), None, decrease, "interval", value)


def _refinement(data: dict[str, Any]) -> Refinement:
    rigor = _one_of(data["rigor"], get_args(Rigor))
    digits = None if data["digits"] is None else _whole(data["digits"], MAX_DIGITS)
    distances = _real(data["distance"]), _real(data["relative_distance"])
    W, H = _matrix(data["W"]), _matrix(data["H"])
    if any("/" in entry for M in (W, H) if M.dtype != float for entry in M.flat):
        raise ValueError("the refined pair has a fraction, where it should have decimals")
    return Refinement(W, H, rigor, digits, *distances)


def _uniqueness(data: dict[str, Any]) -> Uniqueness:
    subject = _one_of(data["subject"], ("input", "refined"))
    W, H = (None, None) if data["W"] is None else (_matrix(data["W"]), _matrix(data["H"]))
    return Uniqueness(subject, _one_of(data["rigor"], get_args(Rigor)), W=W, H=H)


def _matrix(rows: Any) -> Array:
    """Of floats, or of text where the entries are decimals or fractions."""
    if not rows or len({len(list(row)) for row in rows}) != 1 or not rows[0]:
        raise ValueError("a matrix is empty or ragged")
    if all(isinstance(entry, str) for row in rows for entry in row):
        for row in rows:
            list(map(parse_number, row))
        return np.array(rows, dtype=object)
    if any(_real(entry) is None for row in rows for entry in row):
        raise ValueError("a matrix has an empty entry")
    return np.array(rows, dtype=float)


def _real(value: Any) -> float | None:
    if value is not None and (type(value) not in (int, float) or not math.isfinite(value)):
        raise ValueError(f"{value!r:.40} is not a finite number")
    return None if value is None else float(value)


def _whole(value: Any, most: int) -> int:
    if type(value) is not int or not 1 <= value <= most:
        raise ValueError(f"{value!r:.40} is not a whole number from 1 to {most:,}")
    return value


def _answer(value: Any) -> bool | None:
    if value is not None and not isinstance(value, bool):
        raise ValueError(f"{value!r:.40} is not true, false or null")
    return value


def _one_of(value: Any, choices: tuple[Any, ...]) -> Any:
    if value not in choices:
        raise ValueError(f"{value!r:.40} is none of {', '.join(choices)}")
    return value


def read_problem(
    stored: Stored, given: dict[str, Any], transpose: Any
) -> tuple[Inputs, tuple[str, ...]]:
    """The matrices, arranged as `certify` arranges them, and the notes on how they were read."""
    terms, proofs, notes = stored.certificate.objective, stored.proofs, []
    for name, kind in (proofs.types if proofs else {}).items():
        if floats := _as_floats(given[name], name, kind):
            given = given | {name: floats}
            notes.append(f"{name} was certified in {kind}, so its entries were rounded to that.")
    if given["weights"] is not None and not (proofs.has_weights if proofs else terms.weighted):
        raise InputError("weights were given, but the certificate was made without any")
    penalties = proofs.penalties if proofs else {name: getattr(terms, name) for name in PENALTIES}
    inputs = read_inputs(
        given["V"],
        given["W"],
        given["H"],
        "ignore" if terms.weighted else None,
        transpose=transpose,
        scale=given["scale"],
        loss=terms.loss,
        weights=given["weights"],
        fixed=terms.fixed,
        **{name: penalties.get(name) for name in PENALTIES},
    )
    has_gaps_only = not (proofs.has_weights if proofs else not inputs.objective.is_weighted)
    if terms.weighted and given["weights"] is None and not has_gaps_only:
        raise InputError("the certificate was made with weights: give --weights, or weights=")
    return inputs, (*notes, *inputs.notes)


def _as_floats(value: Any, name: str, kind: str) -> InputMatrix | None:
    """Floats that were printed as decimals, as the floats that they were; or else None.

    The folder names the type, so it must not be able to round a matrix into another.
    """
    if value is None or is_model(value):
        return None
    matrix = as_matrix(as_row(value) if name == "scale" else value, name, gaps=name == "V")
    if matrix.roundoff or (matrix.digits is None and not largest(matrix) > 2**53):
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        narrow, read = matrix.stored.astype(kind), matrix.stored
        agrees = abs(narrow - read) <= abs(read) * 10.0 ** (1 - (matrix.digits or 17))
        agrees |= np.isnan(read)
        if not np.all(narrow[~agrees].astype(str).astype(float) == read[~agrees]):
            return None
        floats = matrix.floats.astype(kind).astype(float)
    return replace(matrix, floats=floats, cells=None, underflows=False, is_binary=True)
