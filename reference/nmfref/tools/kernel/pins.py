"""What each theorem must state, and what its terms must mean.

`pinned.txt` holds the theorems and definitions of formal/ as they were when they were last read
beside the ledger's claims. The sources are compared with it as text, so nothing depends on how Coq
prints. After a deliberate change, `python -m nmfref.tools.kernel.pins` writes it anew.
"""

import difflib
import re
from collections.abc import Iterable
from pathlib import Path

from nmfref.workers import coq

STATEMENTS: tuple[str, ...] = ("Statements", "Ours.Guarantees")
TERMS: tuple[str, ...] = ("Definitions", "Ours.Rules", "Certificates.Terms")
PINNED = Path(__file__).with_name("pinned.txt")

Sentences = dict[str, list[str]]
"""By module: all that a file of terms says, and the theorems of a file of statements."""


def sentences(source: str) -> list[str]:
    """Coq's sentences, without comments. Comments nest, and a string hides what is in it."""
    found, current, depth = [], "", 0
    for piece in re.split(r'("[^"]*"|\(\*|\*\)|\.(?=\s|\Z))', source):
        if piece == "(*" or (depth and piece == "*)"):
            depth += 1 if piece == "(*" else -1
            current += " "
        elif not depth:
            current += piece
            if piece == ".":
                found.append(re.sub(r"\s*\n", "\n", current.strip()))
                current = ""
    return found


def in_sources() -> Sentences:
    def read(module: str) -> list[str]:
        path = coq.SOURCES / f"{module.replace('.', '/')}.v"
        return sentences(path.read_text("utf-8", "replace")) if path.is_file() else []

    theorems = {m: [s for s in read(m) if _name(s, "Theorem")] for m in STATEMENTS}
    return {module: read(module) for module in TERMS} | theorems


def pinned() -> Sentences:
    _, *parts = re.split(r"^== (\S+)\n", PINNED.read_text("utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[::2], map(sentences, parts[1::2]), strict=True))


def pin() -> None:
    parts = (f"== {module}\n\n" + "\n\n".join(said) for module, said in in_sources().items())
    PINNED.write_text("\n\n".join(parts) + "\n", "utf-8")


def theorems(text: Sentences) -> dict[str, tuple[str, str]]:
    """Each theorem's module and sentence, by its name."""
    return {_name(s, "Theorem"): (module, s) for module in STATEMENTS for s in text[module]}


def words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d][\w']*", text))


def difference(
    expected: Sentences, found: Sentences, names: Iterable[str] = (), used: str = ""
) -> str | None:
    """How these theorems, or the terms in them and in the text `used`, differ from their pins."""
    lines = []
    before: tuple[str, ...]
    after: tuple[str, ...]
    old, new = theorems(expected), theorems(found)
    for name in names:
        before, after = (side[name][1:] if name in side else () for side in (old, new))
        lines += _changes((old | new)[name][0], before, after)
        used += " ".join(["", *before])
    reached = _reached(used, [sentence for module in TERMS for sentence in expected[module]])
    for module in TERMS:
        before, after = (
            tuple(s for s in side[module] if _name(s, "Definition") in reached | {""})
            for side in (expected, found)
        )
        lines += _changes(module, before, after)
    heading = "the sources do not state what is pinned (- pinned, + found)"
    return "\n".join([heading, *lines]) if lines else None


def _name(sentence: str, keyword: str) -> str:
    """Empty if the sentence is of another kind."""
    found = re.match(rf"{keyword}\s+([\w']+)", sentence)
    return found[1] if found else ""


def _reached(text: str, terms: list[str]) -> set[str]:
    """The words that a text may depend on. A notation, a section or a type bears on any text."""
    reached = words(text)
    while True:
        needed = (s for s in terms if _name(s, "Definition") in reached | {""})
        if (more := words(" ".join(needed))) <= reached:
            return reached
        reached |= more


def _changes(module: str, before: tuple[str, ...], after: tuple[str, ...]) -> list[str]:
    """The sentences that differ by more than their layout, under the name of their file."""
    old, new = ([" ".join(sentence.split()) for sentence in side] for side in (before, after))
    lines = []
    for kind, a, b, c, d in difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind != "equal":
            lines += [f"- {line}" for sentence in before[a:b] for line in sentence.splitlines()]
            lines += [f"+ {line}" for sentence in after[c:d] for line in sentence.splitlines()]
    return [f"formal/{module.replace('.', '/')}.v", *lines] if lines else []


if __name__ == "__main__":
    pin()
