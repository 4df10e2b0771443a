"""What `validate` costs, and how well it judges: `python benchmarks/validate.py [SEEDS]`.

The implementations are those of the test suite. Times are wall times of the whole command.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measuring import best_times, print_table

import nmfref

ROOT = Path(__file__).parents[1]
# The source roots go with it, or tests/nmfsym would pass for the package of that name.
sys.path.extend(str(ROOT / name) for name in ("symbolic", "reference", "tests"))

from support import blind_implementations as blind  # noqa: E402
from support import validate as ours  # noqa: E402


def seconds(*words: str) -> float:
    command = partial(subprocess.run, [sys.executable, *words], cwd=ROOT, capture_output=True)
    return best_times(command, turns=3)[0]


def timings() -> Iterator[tuple[str, ...]]:
    peer = seconds("-c", "import numpy")
    for kind, target in [
        ("step", "mwu.py:step"),
        ("step", "buggy.py:step"),
        ("run", "mwu.py:run"),
        ("lee-seung", "mwu.py:lee_seung"),
        ("hals", "alternating.py:hals"),
        ("solver", "scikit_learn.py:cd"),
    ]:
        taken = seconds("-m", "nmfref", "validate", kind, f"examples/{target}")
        yield f"`{kind} examples/{target}`", f"{taken:.2f}", f"{taken / peer:.1f}"


def verdicts(seeds: range, folder: str) -> Iterator[tuple[str, ...]]:
    programs = [ours.compiled_example(folder), ours.compiled_example(folder, "-DSINGLE")]
    programs.append(shutil.which("node") and ["node", str(ours.EXAMPLES / "mwu.js")])
    right = [(kind, {"target": f}) for kind, f in (ours.RIGHT | blind.RIGHT).values()]
    right += [(k, {"command": x}) for x in programs if x for k in ("gradient", "step", "run")]
    passed = [nmfref.validate(kind, seed=s, **how).passed for kind, how in right for s in seeds]
    wrong = [
        (nmfref.validate(k, f, seed=s), name) for k, f, name in ours.WRONG.values() for s in seeds
    ]
    rejected = [not result.passed for result, _ in wrong]
    named = [result.diagnosis == name for result, name in wrong]
    for label, outcomes in [
        ("Right, and passed", passed),
        ("Wrong, and rejected", rejected),
        ("Wrong, and given the expected diagnosis", named),
    ]:
        yield label, str(len(outcomes) // len(seeds)), f"{sum(outcomes)} of {len(outcomes)}"


def main() -> None:
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 20)
    print_table(("`nmfref validate`", "Seconds", "Over starting Python with NumPy"), timings())
    print()
    with tempfile.TemporaryDirectory() as scratch:
        header = f"Over {len(seeds)} seeds", "Implementations", "Validations"
        print_table(header, verdicts(seeds, scratch))


if __name__ == "__main__":
    main()
