"""Versions of Coq that cannot be installed beside ours, played by scripts that refuse each file."""

import pytest

import nmfref

SCRIPT = """#!/bin/sh
echo "${{0##*/}} $1" >> "{log}"
case "${{0##*/}} $1" in
  *--version) echo "{banner}" ;;
  coqdep* | "rocq dep") ;;
  *) echo 'File "./A.v", line 1: Error: No.' >&2; exit 1 ;;
esac
"""
SADDLE = [[2, 0], [0, 1]], [[0], [1]], [[0, 1]]


@pytest.fixture
def install(tmp_path, monkeypatch):
    def scripts(names, banner):
        for name in names:
            (tmp_path / name).write_text(SCRIPT.format(banner=banner, log=tmp_path / "log"))
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))

    return scripts


@pytest.mark.parametrize(
    ("names", "banner", "named"),
    [
        (["coqc", "coqdep"], "The Coq Proof Assistant, version 8.20.1", "Coq 8.20.1"),
        (["coqc", "coqdep"], "The Coq Proof Assistant, version 8.160", "Coq 8.160"),
        (["coqc", "coqdep"], "", "Coq of unknown version"),
        (["rocq"], "The Rocq Prover, version 9.0.0", "Coq 9.0.0"),
    ],
)
def test_another_version_withdraws_nothing(install, names, banner, named):
    install(names, banner)
    result = nmfref.verify("lemma-4", kernel=True)
    claim = result["lemma-4"]
    assert (claim.kernel.status, claim.as_printed, result.exit_status) == ("not-run", "holds", 3)
    found = nmfref.certify(*SADDLE, kernel=True)
    assert (found.kernel.status, found.verdict) == ("not-run", "saddle")
    assert all(named in " ".join(str(report).split()) for report in (result, found))


def test_the_tested_version_is_believed(install):
    install(["coqc", "coqdep"], "The Coq Proof Assistant, version 8.16.1")
    assert nmfref.verify("lemma-4", kernel=True).exit_status == 1
    found = nmfref.certify(*SADDLE, kernel=True)
    assert (found.kernel.status, found.verdict) == ("failed", "undecided")


def test_rocq_is_called_by_its_subcommands(install, tmp_path):
    install(["rocq"], "The Rocq Prover, version 9.0.0")
    nmfref.verify("lemma-4", kernel=True)
    calls = set((tmp_path / "log").read_text().splitlines())
    assert calls == {"rocq --version", "rocq dep", "rocq compile"}
