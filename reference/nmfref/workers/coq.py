"""Running Coq on our sources, in a temporary folder. A caller may keep what was compiled."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from nmfref.core.errors import InputError
from nmfref.core.report import Progress

_HERE = Path(__file__).resolve()
# A wheel has the sources inside the package, and a clone has them at its top.
SOURCES = next(
    (folder for folder in [_HERE.parents[1] / "formal"] if folder.is_dir()),
    _HERE.parents[3] / "formal",
)
HOW_TO_INSTALL = "on Debian or Ubuntu, run  apt-get install coq libcoq-bignums"
TESTED = "8.16"
"""The one version on which the proofs have been run."""


class RejectedError(Exception):
    """Coq read a file, and found an error in it."""


class UnfinishedError(Exception):
    """Coq gave no judgement: it was killed, or is a version that a script may not fit."""


def require_coq() -> tuple[list[str], list[str]]:
    """The commands that compile a file, and that list its imports."""
    if shutil.which("coqc") and shutil.which("coqdep"):
        return ["coqc"], ["coqdep"]
    if shutil.which("rocq"):  # Coq's name from version 9, which need not come with the old ones
        return ["rocq", "compile"], ["rocq", "dep"]
    raise InputError(f"the kernel is Coq, and no coqc or rocq is on the PATH: {HOW_TO_INSTALL}")


def modules() -> list[str]:
    """Every source, named as in "Library/Sums"."""
    found = (path.relative_to(SOURCES).with_suffix("") for path in SOURCES.rglob("*.v"))
    return sorted(path.as_posix() for path in found)


class Coq:
    """A folder with a copy of the sources."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._modules = modules()
        self._compiler, self._lister = require_coq()
        said = _run([self._compiler[0], "--version"], folder).stdout
        found = re.search(r"version (\d\S*)", said)
        self.version = found[1] if found else "of unknown version"

    @property
    def untested(self) -> str | None:
        """For another version, why its refusal says nothing against a theorem."""
        if self.version.split(".")[:2] == TESTED.split("."):
            return None
        return f"this is Coq {self.version}, and the proofs have been run only with {TESTED}"

    def add(self, name: str, source: str) -> None:
        """A further module, which `build` can then compile beside ours."""
        (self.folder / f"{name}.v").write_text(source + "\n", "utf-8")
        self._modules.append(name)

    def build(self, wanted: Iterable[str], progress: Progress | None = None) -> None:
        """Compile these modules and what they import, each as soon as its imports are ready."""
        needed = self._imports(wanted)
        left = {name for name in needed if not (self.folder / f"{name}.vo").exists()}
        imports = {name: left.intersection(needed[name]) for name in needed if name in left}
        order = TopologicalSorter(imports)
        try:
            order.prepare()
        except CycleError as circle:
            raise RejectedError(f"these import each other: {', '.join(circle.args[1])}") from None
        running: dict[Future[str], str] = {}
        pool, done = ThreadPoolExecutor(os.cpu_count()), 0
        try:
            while order.is_active():
                running |= {pool.submit(self._compile, name): name for name in order.get_ready()}
                if progress:
                    progress("compiling the proofs", done, len(imports))
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    future.result()
                    order.done(running.pop(future))
                    done += 1
        finally:
            pool.shutdown(cancel_futures=True)

    def restore_compiled(self) -> bool:
        """Take what `keep_compiled` kept of these very sources. It says whether there was any."""
        with suppress(OSError, RuntimeError):
            if kept := list(self._cache.rglob("*.vo")):
                for path in kept:
                    shutil.copyfile(path, self.folder / path.relative_to(self._cache))
                return True
        return False

    def keep_compiled(self) -> None:
        """Our own modules, and never a user's data. A cache that cannot be written is no error."""
        with suppress(OSError, RuntimeError):
            for name in modules():
                compiled, kept = (folder / f"{name}.vo" for folder in (self.folder, self._cache))
                if compiled.exists() and not kept.exists():
                    kept.parent.mkdir(parents=True, exist_ok=True)
                    draft = kept.with_suffix(f".{self.folder.parent.name}")
                    Path(shutil.copyfile(compiled, draft)).replace(kept)

    def discard_compiled(self) -> None:
        with suppress(RuntimeError):
            shutil.rmtree(self._cache, ignore_errors=True)

    @cached_property
    def _cache(self) -> Path:
        """It raises RuntimeError if the user has no home."""
        digest = hashlib.sha256(self.version.encode())
        for name in modules():
            digest.update(name.encode() + (self.folder / f"{name}.v").read_bytes())
        caches = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        return Path(caches, "nmfref", "coq", digest.hexdigest()[:32])

    def ask(self, preamble: str, questions: Mapping[str, str]) -> dict[str, str]:
        """What Coq prints for each command, after it has accepted the preamble."""
        folder = Path(tempfile.mkdtemp(prefix="Ask", dir=self.folder.parent))
        lines = [f'Redirect "{k}" {command}' for k, command in enumerate(questions.values())]
        (folder / "Questions.v").write_text("\n".join([preamble, *lines, ""]), "utf-8")
        self._compile("Questions", folder)
        answers = ((folder / f"{k}.out").read_text("utf-8") for k in range(len(questions)))
        return dict(zip(questions, answers, strict=True))

    def _imports(self, wanted: Iterable[str]) -> dict[str, list[str]]:
        files = (f"{name}.v" for name in self._modules)
        rules = self._run([*self._lister, "-Q", ".", "NMF", *files])
        every = {
            target: re.findall(r"(?:\./)?(\S+)\.vo\b", needs)
            for target, needs in re.findall(r"^(?:\./)?(\S+)\.vo .*?: (.*)$", rules, re.MULTILINE)
        }
        imports, left = dict[str, list[str]](), list(wanted)
        while left:
            if (name := left.pop()) not in imports:
                imports[name] = [other for other in every.get(name, []) if other in every]
                left += imports[name]
        return imports

    def _compile(self, name: str, folder: Path | None = None) -> str:
        flags = "-q", "-noglob", "-Q", str(self.folder), "NMF"
        return self._run([*self._compiler, *flags, f"{name}.v"], folder)

    def _run(self, command: list[str], folder: Path | None = None) -> str:
        ended = _run(command, folder or self.folder)
        if ended.returncode == 0:
            return ended.stdout
        said = " ".join(ended.stderr[max(0, ended.stderr.rfind('File "')) :].split())[:400]
        if "Cannot find a physical path" in said and "Bignums" in said:
            raise InputError(f"the kernel needs Coq's library Bignums: {HOW_TO_INSTALL}")
        if "Error:" not in ended.stderr or re.search("Out of memory|Stack overflow", ended.stderr):
            raise UnfinishedError(f"{command[0]} ended with status {ended.returncode}. {said}")
        if self.untested:
            raise UnfinishedError(f"{self.untested}. A script did not compile: {said}")
        raise RejectedError(said)


def _run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )


@contextmanager
def open_coq() -> Iterator[Coq]:
    require_coq()
    with tempfile.TemporaryDirectory(prefix="nmfref-") as scratch:
        folder = Path(scratch, "formal")
        for name in modules():
            (copy := folder / f"{name}.v").parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(SOURCES / f"{name}.v", copy)
        yield Coq(folder)
