"""A digest of this installation's code, by which two machines can tell that they run the same."""

import hashlib
from importlib.util import find_spec
from pathlib import Path

from nmfref.core.version import VERSION

PACKAGES = ("nmfref", "nmfsym")


def digest_of(folders: list[Path]) -> str:
    """Of the Python files' names and text. Line endings and the folders' places do not count."""
    digest = hashlib.sha256()
    for folder in folders:
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
            text = (folder / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(b"%s\0%s\0" % (name.encode(), text))
    return digest.hexdigest()[:12]


def _folder(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent


# Taken once: a process goes on running the code that it has loaded, whatever happens to the files.
FINGERPRINT = f"{VERSION} with code {digest_of([_folder(package) for package in PACKAGES])}"
