"""What results share: pieces of text, and the exit status."""

from nmfref.core.report import counted, exit_status_of, tally, with_lists, wrapped


def test_only_one_is_singular():
    assert [counted(n, "step") for n in (0, 1, 2000)] == ["0 steps", "1 step", "2,000 steps"]
    assert [counted(n, "entry", "entries") for n in (1, 2)] == ["1 entry", "2 entries"]


def test_a_tally_keeps_one_order_and_leaves_out_zeros():
    assert tally(["skipped", "failed", "passed", "failed"]) == "1 passed, 2 failed, 1 skipped"


def test_a_hyphenated_name_stays_whole():
    assert wrapped("is not-stationary", "- ", "  ", width=16) == "- is\n  not-stationary"


def test_tuples_become_lists_at_every_depth():
    assert with_lists({"a": ({"b": (1, (2,))},)}) == {"a": [{"b": [1, [2]]}]}


def test_nothing_holds_until_a_check_has_passed():
    assert exit_status_of(["passed", "skipped"]) == 0
    assert exit_status_of(["passed", "undecided", "failed"]) == 1
    assert exit_status_of(["passed", "undecided"]) == exit_status_of(["skipped"]) == 3
