"""What a release stored still opens. The samples beside this file are never edited."""

import json
import shutil
from pathlib import Path

import pytest

import nmfref
from support.studies import study

HERE = Path(__file__).parent


def sample_id(path):
    return str(path.relative_to(HERE))


@pytest.mark.parametrize("manifest", sorted(HERE.glob("*/*/manifest.json")), ids=sample_id)
def test_a_study_opens_with_every_run(manifest, tmp_path):
    folder = shutil.copytree(manifest.parent, tmp_path / "study")
    stored = json.loads((folder / "result.json").read_bytes())
    result = study(stored["study"], **stored["settings"], out=folder)
    assert result.reused == len(list(manifest.parent.glob("runs/*.json"))) > 0
    tables = result.to_json()["tables"]
    if stored["study"] == "rate":  # the spectrum has gained columns, and the prediction digits
        assert [row["step"] for row in tables["trace"]] == [
            x["step"] for x in stored["tables"]["trace"]
        ]
        assert tables["limit"] == stored["tables"]["limit"]
        assert result.summary["predicted_rate"] == stored["summary"]["predicted_rate"]
    else:
        assert tables == stored["tables"]


@pytest.mark.parametrize("trace", sorted(HERE.glob("*/trace.jsonl")), ids=sample_id)
def test_a_trace_is_read(trace):
    assert nmfref.validate("step", trace=trace).passed
