"""The slips of a first attempt get a report that points at them."""

import sys

import pytest

from nmfref import InputError, validate

HEADER = '{"format": 1, "U": [[0.0625]], "epsilon": 0.5}\n{"W": [[0.75]], "H": [[0.25]]}\n'


def program(source, **options):
    return validate("step", command=[sys.executable, "-c", source], **options)


def test_a_reply_that_is_not_json_is_not_called_a_hang():
    result = program("input(); print('{ W: [1] }', flush=True); input()", timeout=2)
    assert result.diagnosis == "bad-reply"


def test_a_program_that_never_starts_passes_nothing_and_its_error_is_quoted():
    result = program("import sys; sys.exit('Error: no such module' + 40 * '\\n  at a frame')")
    assert "passed" not in {check.status for check in result.checks}
    assert "it reported “Error: no such module”" in result.failures[0].message


def test_a_trace_says_how_far_it_agrees_and_what_else_to_check(tmp_path):
    trace = tmp_path / "trace.jsonl"
    trace.write_text(
        HEADER + '{"W": [["93/122"]], "H": [["29/122"]]}\n{"W": [[0.8]], "H": [[0.2]]}'
    )
    result = validate("step", trace=trace)
    assert "Step 1 agrees." in str(result)
    assert "leaves out no iterate" in result.advice
    with pytest.raises(InputError, match='"U" goes with `validate step`'):
        validate("run", trace=trace)
