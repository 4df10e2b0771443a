"""A study's folder: the manifest that says whose it is, and one file for each finished run."""

import hashlib
import json
import os
import platform
import shutil
from importlib.metadata import version
from pathlib import Path
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.version import VERSION
from nmfref.files.writing import check_folder, write_files

FORMAT = 1
MANIFEST = "manifest.json"
_FIRST_KEYS = ("format", "study", "settings", "versions")  # those that never change
_LIBRARIES = ("numpy", "scipy", "mpmath", "python-flint", "sympy")


def versions() -> dict[str, str]:
    """What could change a digit of a result."""
    python = ".".join(platform.python_version_tuple()[:2])
    return {"nmfref": VERSION, "python": python} | {n: version(n) for n in _LIBRARIES}


class Folder:
    """An empty folder, or one of this very study. Nothing is written before a run has finished."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        study: str,
        settings: dict[str, Any],
        rules: dict[str, str | None],
    ) -> None:
        check_folder(path)
        self.path = Path(path)
        self._manifest: dict[str, Any] = {
            "format": FORMAT,
            "study": study,
            "settings": settings,
            "versions": versions(),
        } | ({"rules": rules} if rules else {})
        self._was_there = self.path.exists()
        stored = self._stored_manifest()
        self._was_empty = stored is None
        # A folder outlives an upgrade: its runs keep the versions that they were made with.
        self._manifest = stored or self._manifest
        self._fingerprint = _digest({key: self._manifest[key] for key in _FIRST_KEYS})

    @property
    def versions(self) -> dict[str, str]:
        """Every version that made a run here, the earliest first."""
        makers = [self._manifest["versions"], *self._manifest.get("resumed_with", [])]
        names = dict.fromkeys(name for maker in makers for name in maker)
        return {n: ", ".join(dict.fromkeys(m[n] for m in makers if n in m)) for n in names}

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
        later = self._manifest.get("resumed_with", [])
        if versions() not in (self._manifest["versions"], *later):
            self._manifest["resumed_with"] = [*later, versions()]
            self._write_manifest()
        stored = {"sha256": _digest([self._fingerprint, key, result]), "result": result}
        write_files(self.path / "runs", {f"{key}.json": json.dumps(stored, allow_nan=False)})

    def write(self, files: dict[str, str]) -> None:
        self._claim()
        write_files(self.path, files)

    def remove_if_new(self) -> None:
        """Undo this call's claim on an empty folder, so that other settings can use it."""
        if self._was_empty and self._stored_manifest():
            shutil.rmtree(self.path / "runs", ignore_errors=True)
            (self.path / MANIFEST).unlink()
            if not self._was_there and not any(self.path.iterdir()):
                self.path.rmdir()

    def _claim(self) -> None:
        if not self._stored_manifest():  # asked anew each time: another study may have moved in
            self._write_manifest()

    def _write_manifest(self) -> None:
        write_files(self.path, {MANIFEST: json.dumps(self._manifest, indent=2) + "\n"})

    def _stored_manifest(self) -> dict[str, Any] | None:
        """The manifest if it is this study's, None if the folder is empty, or else an error."""
        try:
            stored = json.loads((self.path / MANIFEST).read_bytes())
        except FileNotFoundError:
            if any(not file.name.startswith(".") for file in self.path.glob("*")):
                raise self._refusal(f"holds other files, and no {MANIFEST}") from None
            return None
        except (OSError, ValueError, RecursionError):
            raise self._refusal(f"has a {MANIFEST} that cannot be read") from None
        if difference := _difference(stored, self._manifest):
            raise self._refusal(difference)
        return stored

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}. It was left as it is: choose another folder")


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _difference(stored: Any, wanted: dict[str, Any]) -> str | None:
    foreign = f"has a {MANIFEST} that is not a study's"
    if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
        return foreign
    if stored["format"] > FORMAT:
        return f"has format {stored['format']}, and this nmfref reads only up to {FORMAT}"
    if any(not isinstance(stored.get(key), type(wanted[key])) for key in _FIRST_KEYS):
        return foreign
    if not _are_versions(stored["versions"], stored.get("resumed_with", [])):
        return foreign
    if stored["study"] != wanted["study"]:
        return f"holds the study {stored['study'][:40]!r}"
    old, new = stored["settings"], wanted["settings"]
    changes = [_change(k, old.get(k), new.get(k)) for k in old | new if old.get(k) != new.get(k)]
    return f"holds a study with other settings ({'; '.join(changes)})" if changes else None


def _are_versions(first: Any, later: Any) -> bool:
    return isinstance(later, list) and all(
        isinstance(maker, dict) and maker and all(isinstance(v, str) for v in maker.values())
        for maker in (first, *later)
    )


def _change(key: str, old: Any, new: Any) -> str:
    if isinstance(old, dict) and isinstance(new, dict) and old.get("name") == new["name"]:
        return f"the rule {new['name']} has changed"
    change = f"{key} was {json.dumps(old)}, and is now {json.dumps(new)}"
    return change if len(change) < 80 else f"{key} differs"
