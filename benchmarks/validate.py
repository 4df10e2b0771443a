"""What `validate` costs, and how well it judges: `python benchmarks/validate.py [SEEDS]`.

The implementations are those of the test suite. Times are wall times of the whole command.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import nmfref

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))

from support import blind_implementations as blind  # noqa: E402
from support import validate as ours  # noqa: E402


def seconds(*words: str) -> float:
    def once() -> float:
        begun = time.perf_counter()
        subprocess.run([sys.executable, *words], cwd=ROOT, check=False, capture_output=True)
        return time.perf_counter() - begun

    return min(once() for _ in range(3))


def timings() -> Iterator[str]:
    peer = seconds("-c", "import numpy")
    yield "| `nmfref validate` | Seconds | Over starting Python with NumPy |\n|---|---|---|"
    for kind, target in [
        ("step", "mwu.py:step"),
        ("step", "buggy.py:step"),
        ("run", "mwu.py:run"),
        ("solver", "scikit_learn.py:cd"),
    ]:
        taken = seconds("-m", "nmfref", "validate", kind, f"examples/{target}")
        yield f"| `{kind} examples/{target}` | {taken:.2f} | {taken / peer:.1f} |"


def verdicts(seeds: range, folder: str) -> Iterator[str]:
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
    yield f"| Over {len(seeds)} seeds | Implementations | Validations |\n|---|---|---|"
    for label, outcomes in [
        ("Right, and passed", passed),
        ("Wrong, and rejected", rejected),
        ("Wrong, and given the expected diagnosis", named),
    ]:
        yield f"| {label} | {len(outcomes) // len(seeds)} | {sum(outcomes)} of {len(outcomes)} |"


if __name__ == "__main__":
    print("\n".join(timings()), end="\n\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(verdicts(range(int(sys.argv[1]) if sys.argv[1:] else 20), scratch)))
