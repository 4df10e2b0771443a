"""No released name, argument, flag, attribute or JSON key is lost. The records are never edited."""

import re
from pathlib import Path

import pytest

import nmfref
from support import interface

RELEASED = {
    line
    for record in Path(__file__).parent.glob("interface-*.txt")
    for line in record.read_text("utf-8").splitlines()
}


def lost_from(call):
    promised = {line for line in RELEASED if line.startswith(f"{call}()")}
    assert promised
    names = set(re.findall(r"\.(\w+)", " ".join(promised)))
    return promised - set(interface.results(call, names.__contains__))


def lost_options():
    return {line for line in RELEASED if "()" not in line} - {
        *interface.arguments(),
        *interface.flags(),
    }


def test_names_arguments_and_flags():
    assert lost_options() == set()


@pytest.mark.parametrize("call", interface.CALLS)
def test_attributes_and_json_keys(call):
    assert lost_from(call) == set()


def test_a_loss_is_noticed(monkeypatch):
    result = type(interface.CALLS["factor"]())
    monkeypatch.setattr(result, "to_json", lambda self: {"format": 1})
    assert "factor()/objective" in lost_from("factor")
    monkeypatch.setattr(nmfref, "kkt", lambda rank, V: None)
    assert "nmfref.kkt takes V in place 0" in lost_options()
