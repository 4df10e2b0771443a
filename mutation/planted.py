"""Does Coq notice an error in its definitions or statements? `python mutation/planted.py [WORD]`.

Each error of planted.toml goes into a copy of formal/, which is built up to its first failure.
The table says where that was. The exit status is 1 if some error builds. WORD selects by name.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

FORMAL = Path(__file__).resolve().parents[1] / "formal"
ERRORS = tomllib.loads(Path(__file__).with_name("planted.toml").read_text("utf-8"))["error"]
FAILURE = re.compile(r'File "\./(\S+)", line (\d+), characters \S+\nError:\s*(.*)')
TRUSTED = {error["file"] for error in ERRORS}
UNREADABLE = "Syntax error", "The reference"


def planted(error: dict[str, Any]) -> str:
    """The text of the error's file, with its edits made."""
    text = (FORMAL / error["file"]).read_text("utf-8")
    for old, new in error["edits"]:
        if text.count(old) != 1:
            raise SystemExit(f"{error['name']}: {old!r} must occur once in {error['file']}")
        text = text.replace(old, new)
    return text


def first_failure(folder: Path) -> str | None:
    """The file and the lemma at which the build stops, or None if it does not."""
    build = subprocess.run(["make"], cwd=folder, capture_output=True, text=True, check=False)
    if not build.returncode:
        return None
    found = FAILURE.search(build.stderr)
    # An edit that Coq cannot even read would be caught for nothing.
    if not found or (found[1] in TRUSTED and found[3].startswith(UNREADABLE)):
        raise SystemExit(f"the build failed, but not on a proof:\n{build.stderr}")
    before = (folder / found[1]).read_text("utf-8").splitlines()[: int(found[2])]
    names = re.findall(r"\b(?:Theorem|Lemma|Corollary|Example|Definition) (\w+)", "\n".join(before))
    return f"`{found[1]}`, `{names[-1]}`"


def main(word: str = "") -> int:
    chosen = [(error, planted(error)) for error in ERRORS if word in error["name"]]
    if not chosen or not (shutil.which("coqc") or shutil.which("rocq")):
        raise SystemExit("Coq is not installed" if chosen else f"no error's name has {word!r}")
    survivors = 0
    with tempfile.TemporaryDirectory() as scratch:
        sound, copy = Path(scratch, "sound"), Path(scratch, "copy")
        shutil.copytree(FORMAL, sound)
        if place := first_failure(sound):
            raise SystemExit(f"formal/ fails with no error planted, at {place}")
        print("| Planted error | The build stops at |\n|---|---|")
        for error, text in chosen:
            shutil.copytree(sound, copy)  # with its times, so that only what changed is rebuilt
            (copy / error["file"]).write_text(text, "utf-8")
            place = first_failure(copy)
            survivors += place is None
            print(f"| {error['name']} | {place or '**nothing**'} |", flush=True)
            shutil.rmtree(copy)
    return bool(survivors)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
