"""A study's folder: the manifest that says whose it is, and one file for each finished run."""

import hashlib
import json
import os
import platform
import shutil
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nmfref
from nmfref.ground.errors import InputError
from nmfref.ground.writing import check_folder, write_files

FORMAT = 1
MANIFEST = "manifest.json"
_LIBRARIES = ("numpy", "scipy", "mpmath", "python-flint", "sympy")


def versions() -> dict[str, str]:
    """What could change a digit of a result."""
    python = ".".join(platform.python_version_tuple()[:2])
    return {"nmfref": nmfref.__version__, "python": python} | {n: version(n) for n in _LIBRARIES}


class Folder:
    """An empty folder, or one of this very study. Nothing is written before a run has finished."""

    def __init__(self, path: str | os.PathLike[str], study: str, settings: dict[str, Any]) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise InputError(f"out must name a folder, not {path!r}")
        self.path = Path(path)
        self._manifest = {
            "format": FORMAT,
            "study": study,
            "settings": settings,
            "versions": versions(),
        }
        self._fingerprint = _digest(self._manifest)
        check_folder(path)
        self._was_there = self.path.exists()
        self._was_empty = not self._is_ours()

    def load(self, key: str) -> Any:
        """A finished run, or None if its file is missing, damaged or from another study."""
        try:
            stored = json.loads((self.path / "runs" / f"{key}.json").read_bytes())
            intact = stored["sha256"] == _digest([self._fingerprint, key, stored["result"]])
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None
        return stored["result"] if intact else None

    def save(self, key: str, result: Any) -> None:
        self._claim()
        stored = {"sha256": _digest([self._fingerprint, key, result]), "result": result}
        write_files(self.path / "runs", {f"{key}.json": json.dumps(stored, allow_nan=False)})

    def write(self, files: dict[str, str]) -> None:
        self._claim()
        write_files(self.path, files)

    def give_back(self) -> None:
        """Undo this call's claim on an empty folder, so that other settings can use it."""
        if self._was_empty and self._is_ours():
            shutil.rmtree(self.path / "runs", ignore_errors=True)
            (self.path / MANIFEST).unlink()
            if not self._was_there and not any(self.path.iterdir()):
                self.path.rmdir()

    def _claim(self) -> None:
        if not self._is_ours():  # asked anew each time, since another study may have moved in
            write_files(self.path, {MANIFEST: json.dumps(self._manifest, indent=2) + "\n"})

    def _is_ours(self) -> bool:
        """True if the manifest is this study's, False if the folder is empty, or else an error."""
        try:
            stored = json.loads((self.path / MANIFEST).read_bytes())
        except FileNotFoundError:
            if any(not file.name.startswith(".") for file in self.path.glob("*")):
                raise self._refusal(f"holds other files, and no {MANIFEST}") from None
            return False
        except (OSError, ValueError, RecursionError):
            raise self._refusal(f"has a {MANIFEST} that cannot be read") from None
        if stored != self._manifest:
            raise self._refusal(_difference(stored, self._manifest))
        return True

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}. It was left as it is: choose another folder")


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _difference(stored: Any, wanted: dict[str, Any]) -> str:
    foreign = f"has a {MANIFEST} that is not a study's"
    if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
        return foreign
    if stored["format"] > FORMAT:
        return f"has format {stored['format']}, and this nmfref reads only up to {FORMAT}"
    if any(not isinstance(stored.get(key), type(value)) for key, value in wanted.items()):
        return foreign
    if stored["study"] != wanted["study"]:
        return f"holds the study {stored['study'][:40]!r}"
    for part in ("settings", "versions"):
        changes = [
            _change(key, stored[part].get(key), value)
            for key, value in wanted[part].items()
            if stored[part].get(key) != value
        ]
        if changes:
            return f"holds a study with other {part} ({'; '.join(changes)})"
    return foreign


def _change(key: str, old: Any, new: Any) -> str:
    change = f"{key} was {json.dumps(old)}, and is now {json.dumps(new)}"
    return change if len(change) < 80 else f"{key} differs"
