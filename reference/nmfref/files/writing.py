"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.labels import escape_for_spreadsheet
from nmfref.core.numbers import decimal_string, ratio_string, to_fraction
from nmfref.files.reading.layout.numeric_labels import SAMPLE, integers, suspicion

MAX_NAME = 255  # bytes, on every common file system


def write_files(folder: str | os.PathLike[str], files: Mapping[str, str | bytes]) -> None:
    """Write each file beside its place, and only then move them all in."""
    places = {Path(folder, name): content for name, content in files.items()}
    drafts = {place: place.with_name(f".{secrets.token_hex(8)}.part") for place in places}
    try:
        try:
            for place, content in places.items():
                if place.is_dir():  # found now, it cannot stop the moves half way
                    raise InputError(f"cannot write {place}: it is a folder")
                place.parent.mkdir(parents=True, exist_ok=True)
                _write(drafts[place], content)
            for place, draft in drafts.items():
                draft.replace(place)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _write(path: Path, content: str | bytes) -> None:
    with path.open("xb") as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())  # or a crash could leave the new name on an empty file


def check_folder(folder: str | os.PathLike[str]) -> None:
    """Refuse a folder that cannot be written, before long work and without making it."""
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"out must name a folder, not {folder!r}")
    path = Path(folder).absolute()
    if "\0" in str(path):
        raise InputError("out must name a folder, but the name holds a null character")
    if any(len(os.fsencode(part)) > MAX_NAME for part in path.parts):
        raise InputError(f"cannot write to {os.fspath(folder)[:60]}…: the name is too long")
    nearest = next(place for place in (path, *path.parents) if os.path.lexists(place))
    if not nearest.is_dir():
        raise InputError(f"cannot write to {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to {folder}: permission denied")


def matrix_csv(
    rows: Iterable[Iterable[object]],
    row_labels: Sequence[str] | None = None,
    column_labels: Sequence[str] | None = None,
) -> str:
    """CSV text of floats, Fractions, mpmath numbers or decimal strings, with every digit.

    `read_matrix` needs no option to get the same entries and labels back.
    """
    lines = [[_number(entry) for entry in row] for row in rows]
    # Whole numbers pass for labels by their pattern, or under a name such as `id`.
    if lines and integers(lines[0][:1]) and (column_labels or _could_be_labels(lines)):
        lines[0][0] = f"+{lines[0][0]}"  # the same number, but no program writes a label so
    if row_labels:
        lines = [[_label(name), *line] for name, line in zip(row_labels, lines, strict=True)]
    if column_labels:
        lines.insert(0, [""] * bool(row_labels) + [_label(name) for name in column_labels])
    text = "".join(",".join(line) + "\n" for line in lines)
    # Without the mark, Excel reads UTF-8 in the local code page.
    return text if text.isascii() else "\ufeff" + text


def _could_be_labels(lines: list[list[str]]) -> bool:
    """Whether the first row or column, such as 0, 1, 2, might pass for a header or an index."""
    column = [line[0] for line in lines[:SAMPLE]]
    # The reader may judge by fewer rows, and it doubts a line most when decimals stand beside it.
    starts = [column[:length] for length in range(2, len(column) + 1)]
    return any(suspicion(line, [["0.5"]]) for line in (lines[0], *starts))


def _number(entry: Any) -> str:
    if isinstance(entry, Fraction | int):
        return ratio_string(Fraction(entry))
    if hasattr(entry, "_mpf_") and hasattr(entry, "context"):
        # Three more digits than the precision tell any two such numbers apart.
        return decimal_string(to_fraction(entry), entry.context.dps + 3)
    return str(entry.item() if hasattr(entry, "item") else entry)


def _label(name: str) -> str:
    """Always quoted, so that a semicolon or tab in a label starts no new cell in any locale."""
    return '"' + escape_for_spreadsheet(name).replace('"', '""') + '"'
