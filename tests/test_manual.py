"""Every example in the manual and in the docstrings runs, and prints what is shown."""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PATTERNS = ("README.md", "docs/**/*.md", "proofs_notes/*.md", "formal/*.md")
PAGES = sorted(page for pattern in PATTERNS for page in ROOT.glob(pattern))
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
DOCUMENTED = sorted(
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(".__init__")
    for top in ("reference", "symbolic")
    for path in (ROOT / top).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


def page_id(page):
    return str(page.relative_to(ROOT))


def run_python(code, names):
    if ">>>" not in code:
        exec(code, names)
        return
    examples = doctest.DocTestParser().get_doctest(code, names, "example", None, 0)
    result = doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False)
    names.update(examples.globs)
    assert result.failed == 0


def run_console(transcript, cli):
    for entry in re.split(r"^\$ ", transcript.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, shown = entry.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        assert program == "nmfref"
        outcome = cli(*arguments)
        assert outcome.status != 2, outcome.err
        matches = doctest.OutputChecker().check_output(shown, outcome.out, FLAGS)
        assert matches, f"$ {command}\n{outcome.out}"


def pages_with_examples():
    for page in PAGES:
        if code := " ".join(text for _, text in BLOCK.findall(page.read_text("utf-8"))):
            needs_coq = "--kernel" in code or "kernel=True" in code
            yield pytest.param(page, id=page_id(page), marks=[pytest.mark.coq] * needs_coq)


@pytest.mark.parametrize("page", list(pages_with_examples()))
def test_the_examples_of_a_page(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            run_python(text, names)
        else:
            run_console(text, cli)


def test_wrong_examples_are_caught(cli):
    with pytest.raises(AssertionError):
        run_console("$ nmfref --version\nnmfref 0.0.0\n", cli)
    with pytest.raises(AssertionError):
        run_python(">>> 1 + 1\n3\n", {})


def public_names(docstring):
    """What an example may use unimported, if it is that of a public function: its package."""
    for package in map(import_module, ("nmfref", "nmfref.testing", "nmfsym")):
        names = {name: getattr(package, name) for name in package.__all__}
        if docstring in [f"{one.__module__}.{one.__name__}" for one in names.values()]:
            return {"__name__": "__main__", **names}
    return None


@pytest.mark.parametrize("module", DOCUMENTED)
def test_the_examples_of_a_module(module):
    runner = doctest.DocTestRunner(optionflags=FLAGS)
    for examples in doctest.DocTestFinder().find(import_module(module)):
        examples.globs = public_names(examples.name) or examples.globs
        runner.run(examples)
    assert (runner.failures, runner.tries > 0) == (0, True)


def leads_somewhere(target, anchor):
    if not (anchor and target.exists()):
        return target.exists()
    headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
    return anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_every_link_leads_to_a_file_and_its_heading():
    link = re.compile(r"\]\((?=#|[\w./-]+\.\w)([\w./-]*)(?:#([\w-]+))?\)")
    broken = [
        (page_id(page), target, anchor)
        for page in PAGES
        for target, anchor in link.findall(page.read_text("utf-8"))
        if not leads_somewhere(page.parent / target if target else page, anchor)
    ]
    assert broken == []
