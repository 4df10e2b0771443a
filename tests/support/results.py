"""A result of every public function, and all that a caller can see of it."""

import pickle
import re
import tempfile
from collections.abc import Mapping
from dataclasses import is_dataclass

import scipy.sparse

import nmfref
from nmfref import testing
from support import interface

V = [[1, 2], [3, 4]]
FIT = [[2, 1], [1, 2]], [[1.5**0.5]] * 2, [[1.5**0.5] * 2]


def _refusal():
    try:
        nmfref.read_matrix("1 2; 3")
    except nmfref.InputError as error:
        return error


def _rechecked():
    with tempfile.TemporaryDirectory() as folder:
        nmfref.certify(*FIT).save(folder)
        return nmfref.recheck(*FIT, folder)


CALLS = interface.CALLS | {
    "factor-digits": lambda: nmfref.factor(V, 1, digits=20),
    "factor-sparse": lambda: nmfref.factor(scipy.sparse.csr_array(V), 1),
    "certify-digits": lambda: nmfref.certify(*FIT, digits=30),
    "certify-not-stationary": lambda: nmfref.certify(V, [[1], [1]], [[1, 1]]),
    "certify-infeasible": lambda: nmfref.certify(V, [[1], [-1]], [[1, 1]]),
    "recheck": _rechecked,
    "gradient": lambda: nmfref.gradient(*FIT),
    "iterates": lambda: list(nmfref.iterates(V, 1, steps=2, tol=0)),
    "kkt-roots": lambda: nmfref.kkt([[4, 1, 0], [1, 5, 1], [0, 2, 3]], 1),
    "read_matrix-missing": lambda: nmfref.read_matrix("0.1,NA;3,4", missing="ignore"),
    "assert_second_order": lambda: testing.assert_second_order(*FIT),
    "assert_stationary": lambda: testing.assert_stationary(*FIT),
    "InputError": _refusal,
    "lemma": lambda: nmfref.verify(
        f"{interface.EXAMPLES}/lemmas.py:lee_seung_descends",
        matrix=[[2]],
        rank=1,
        point=([[1]], [[1]]),
    ),
}


def seen(value):
    """The value as plain data, down through the public attributes of our own classes."""
    if isinstance(value, Mapping):
        return {str(key): seen(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [seen(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    shown = [type(value).__name__, re.sub(r" at 0x\w+", "", repr(value))]
    if not (is_dataclass(value) and type(value).__module__.startswith("nmf")):
        return shown
    names = [name for name in dir(value) if not name.startswith("_")]
    attributes = {name: _attribute(value, name) for name in names}
    return [shown[0], attributes, *([str(value), value.to_json()] if "to_json" in names else [])]


def _attribute(value, name):
    try:
        attribute = getattr(value, name)
    except nmfref.InputError as error:
        return str(error)
    return None if callable(attribute) else seen(attribute)


def made(call):
    """The result pickled while new, the result once used and so with its caches, and its looks."""
    result = CALLS[call]()
    return pickle.dumps(result), result, seen(result)
