"""Do the tests notice a small change to the verdict code? `python mutation/run.py [MODULE]`.

The mutants are mutmut's (`pip install mutmut==3.10.0`). Its own runner leaves out properties and
constants, where the tolerances are, so each mutant is run here instead: in a fork of one pytest
session, on a copy of the checkout. Survivors that are harmless are listed in plan.toml.
"""

import argparse
import difflib
import gc
import hashlib
import inspect
import os
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import tomllib
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import libcst
import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings
from mutmut.mutation import file_mutation

ROOT = Path(__file__).resolve().parents[1]
PLAN = tomllib.loads(Path(__file__).with_name("plan.toml").read_text("utf-8"))
COLUMNS = "killed", "endless", "equivalent", "tuning", "rounding", "left"
FOLDERS = "symbolic", "reference", "tests", "examples", "formal"
FAILED = 100  # plus the failing test's place in the queue, as a fork's exit status


class Mutant(NamedTuple):
    function: str | None
    name: str  # the function, and its changed lines as they now read
    source: str


def mutants(path: Path) -> Iterator[Mutant]:
    skips = file_mutation.MutationVisitor._skip_node_and_children
    file_mutation.MutationVisitor._skip_node_and_children = lambda self, node: (
        not isinstance(node, libcst.FunctionDef | libcst.Call) and skips(self, node)
    )
    source = path.read_text("utf-8")
    module, mutations, *_ = file_mutation.create_mutations(str(path), source)
    for mutation in mutations:
        if isinstance(node := mutation.original_node, libcst.SimpleString) and " " in node.value:
            continue  # the wording of a message
        function = mutation.contained_by_top_level_function
        name = function.name.value if isinstance(function, libcst.FunctionDef) else None
        part = function if name and function in module.body else module
        mutated = file_mutation.deep_replace(part, mutation.original_node, mutation.mutated_node)
        text = source.replace(module.code_for_node(part), module.code_for_node(mutated), 1)
        changes = list(difflib.unified_diff(source.splitlines(), text.splitlines(), n=0))[2:]
        added, removed = ([c[1:].strip() for c in changes if c[0] == sign] for sign in "+-")
        shown = " ".join(added if any(added) else ["without", *removed])
        if re.search(r"^require\(.*, None\)$|Rejected\(None\)", shown):
            continue  # the same, with no message at all
        yield Mutant(name, f"{name or 'module'}: {shown}", text)


def transplant(old: Any, new: Any) -> None:
    """Give a function or a class the mutant's code in place, so that every importer sees it."""
    if inspect.isfunction(old):
        old, new = inspect.unwrap(old), inspect.unwrap(new)
        old.__code__, old.__defaults__ = new.__code__, new.__defaults__
        old.__kwdefaults__ = new.__kwdefaults__
    elif inspect.isclass(old):
        for name, member in vars(new).items():
            if isinstance(member, str | int | float | None) and not name.startswith("__"):
                setattr(old, name, member)
            elif name in vars(old) and not inspect.isclass(member):
                transplant(vars(old)[name], member)
    else:
        for wrapped in ("fget", "func", "__func__"):
            if hasattr(old, wrapped):
                transplant(getattr(old, wrapped), getattr(new, wrapped))


def install(module: Any, source: str) -> None:
    fresh = {"__name__": module.__name__}
    exec(compile(source, module.__file__, "exec"), fresh)
    ours = [vars(m) for name, m in sys.modules.items() if name.startswith(("nmf", "tests."))]
    for name, new in fresh.items():
        old = vars(module).get(name)
        if old is new or name.startswith("__"):
            continue
        if inspect.isfunction(old) or isinstance(old, type):
            transplant(old, new)
        else:
            for names in ours:
                if name in names and names[name] is old:
                    names[name] = new


def forget() -> None:
    """A cached result would hide the mutant."""
    for name, module in sys.modules.items():
        for value in vars(module).values() if name.startswith("nmfref.") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


class Trial:
    """A pytest plugin that runs the tests once as they are, and then against each mutant."""

    def __init__(self, path: Path, record: Path) -> None:
        self.path, self.record, self.place = path, record, None
        self.caught = dict(line.split() for line in record.read_text().splitlines())
        self.seconds: dict[Any, float] = {}
        self.calls: dict[Any, set[str]] = {}
        self.outcomes: list[tuple[str, str]] = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: Any) -> None:
        if call.excinfo and self.place is not None:
            os._exit(FAILED + min(self.place, 150))

    def pytest_runtestloop(self, session: Any) -> bool:
        module = import_module(".".join(self.path.with_suffix("").parts[1:]))
        assert Path(module.__file__).samefile(self.path) and not session.testsfailed
        for test in session.items:
            self.observe(test, module.__file__)
        queue = sorted(session.items, key=self.seconds.__getitem__)
        unchanged = Mutant(None, "", self.path.read_text("utf-8"))
        gc.freeze()  # or each fork would copy every page that a collection visits
        assert self.judge(module, unchanged, queue) == "survived", "the tests fail with no mutant"
        self.outcomes = [(m.name, self.outcome(module, m, queue)) for m in mutants(self.path)]
        return True

    def pytest_internalerror(self, excinfo: Any) -> None:
        print(excinfo.exconly(), file=sys.stderr)

    def pytest_collection(self) -> None:
        settings.register_profile("unshrunk", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("unshrunk")

    def observe(self, test: Any, filename: str) -> None:
        forget()
        calls, begun = self.calls.setdefault(test, set()), time.process_time()
        sys.settrace(
            lambda f, *_: calls.add(f.f_code.co_name) if f.f_code.co_filename == filename else None
        )
        reports = runtestprotocol(test, log=False)
        sys.settrace(None)
        assert all(report.passed for report in reports), f"{test.nodeid} fails with no mutant"
        self.seconds[test] = time.process_time() - begun

    def outcome(self, module: Any, mutant: Mutant, queue: list[Any]) -> str:
        digest = hashlib.sha256(mutant.source.encode()).hexdigest()
        if digest in self.caught:
            return self.caught[digest]
        if (outcome := self.judge(module, mutant, queue)) != "survived":
            with self.record.open("a") as record:
                print(digest, outcome, file=record)
        return outcome

    def judge(self, module: Any, mutant: Mutant, queue: list[Any]) -> str:
        tests = [t for t in queue if not mutant.function or mutant.function in self.calls[t]]
        if not (child := os.fork()):
            try:
                resource.setrlimit(resource.RLIMIT_DATA, (2**32, 2**32))
                install(module, mutant.source)
                forget()
                for self.place, test in enumerate(tests):
                    # CPU time, so that a busy machine cannot make a mutant look endless.
                    signal.setitimer(signal.ITIMER_PROF, 1 + 5 * self.seconds[test])
                    runtestprotocol(test, log=False)
                os._exit(0)
            finally:
                os._exit(1)  # the mutant cannot be imported
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status >= FAILED:  # the next mutant is its neighbour, so try the same test first
            queue.insert(0, queue.pop(queue.index(tests[status - FAILED])))
        return {0: "survived", -signal.SIGPROF: "endless"}.get(status, "killed")


def run(record: Path, path: str) -> list[tuple[str, str]]:
    """Each mutant of one module, and the column that it counts in."""
    entry, trial = PLAN[path], Trial(Path(path), record)
    options = ["--assert=plain", "-p", "no:terminal", "-p", "no:faulthandler"]
    if pytest.main([*options, "-k", entry.get("only", ""), *entry["tests"]], [trial]):
        raise RuntimeError(f"the tests of {path} do not pass as they are")
    harmless = {
        name: kind for kind in COLUMNS for _, *names in entry.get(kind, []) for name in names
    }
    return [
        (name, harmless.get(name, "left") if outcome == "survived" else outcome)
        for name, outcome in trial.outcomes
    ]


def row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def arguments() -> tuple[list[str], int | None, Path | None]:
    parser = argparse.ArgumentParser(description="Run the tests against each mutant.")
    parser.add_argument(
        "modules", nargs="*", help="ends of paths, such as tail or checkers/minimum"
    )
    parser.add_argument("--workers", type=int, help="modules at a time; by default one a core")
    parser.add_argument("--resume", type=Path, help="note caught mutants here, and skip them")
    given = parser.parse_args()
    if given.workers is not None and given.workers < 1:
        parser.error("--workers must be at least 1")
    paths = []
    for name in given.modules:
        if not (found := [p for p in PLAN if f"/{p}".endswith(f"/{name.removesuffix('.py')}.py")]):
            parser.error(f"plan.toml has no module {name}")
        paths += found
    return list(dict.fromkeys(paths or PLAN)), given.workers, given.resume


def main(paths: list[str], workers: int | None, resume: Path | None) -> int:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    total, left = Counter[str](), []
    row("module", "mutants", *COLUMNS)
    row("---", *["---:"] * (1 + len(COLUMNS)))
    with tempfile.TemporaryDirectory() as copy:
        for folder in FOLDERS:
            shutil.copytree(ROOT / folder, Path(copy, folder))
        shutil.copy(ROOT / "pyproject.toml", copy)
        Path(copy, "setup.cfg").write_text("[mutmut]\nsource_paths=reference\n")
        record = (resume or Path(copy, "caught")).resolve()
        record.touch()
        spawn = get_context("spawn")
        with ProcessPoolExecutor(workers, spawn, os.chdir, (copy,), max_tasks_per_child=1) as pool:
            for path, results in zip(paths, pool.map(partial(run, record), paths), strict=True):
                counts = Counter(column for _, column in results)
                label = "/".join(Path(path).parts[-2:])
                row(f"`{label}`", len(results), *(counts[column] for column in COLUMNS))
                total += counts
                left += [f"{label}, {name}" for name, column in results if column == "left"]
    row("all", total.total(), *(total[column] for column in COLUMNS))
    print("", *left, sep="\n")
    return bool(left)


if __name__ == "__main__":
    sys.exit(main(*arguments()))
