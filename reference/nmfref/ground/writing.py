"""Writing files whole or not at all."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from nmfref.ground.errors import InputError


def write_files(folder: str | os.PathLike[str], files: Mapping[str, str | bytes]) -> None:
    """Write each file beside its place, and only then move them all in."""
    drafts = {name: Path(folder, f".{name}.{os.getpid()}.part") for name in files}
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        try:
            for name, content in files.items():
                drafts[name].write_bytes(content.encode() if isinstance(content, str) else content)
            for name, draft in drafts.items():
                draft.replace(Path(folder, name))
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def check_folder(folder: str | os.PathLike[str]) -> None:
    """Refuse a folder that cannot be written, before long work and without making it."""
    path = Path(folder).absolute()
    nearest = next(place for place in (path, *path.parents) if os.path.exists(place))
    if not nearest.is_dir():
        raise InputError(f"cannot write to {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write to {folder}: permission denied")


def matrix_csv(
    rows: Iterable[Iterable[object]],
    row_labels: Sequence[str] | None = None,
    column_labels: Sequence[str] | None = None,
) -> str:
    """CSV text of floats (with every digit), Fractions or decimal strings."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
