"""`help()` is enough: each public function lists its parameters, its result and an example."""

import doctest
import inspect
import re

import pytest

import nmfref
import nmfref.testing
import nmfsym

PUBLIC = [
    pytest.param(member, id=f"{module.__name__}.{name}")
    for module in (nmfref, nmfref.testing, nmfsym)
    for name in module.__all__
    if not inspect.isclass(member := getattr(module, name))
]


def sections(function):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(function) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def faults(function):
    found = sections(function)
    # An entry is a line of names, and below it an indented description.
    entries = re.findall(r"^(\S[^:\n]*)(?::.*)?\n +\S", found.get("Parameters", ""), re.MULTILINE)
    described = {name.strip(" *") for entry in entries for name in entry.split(",")}
    taken = set(inspect.signature(function).parameters)
    yield from (f"{name} is not described" for name in sorted(taken - described))
    yield from (f"{name} is not a parameter" for name in sorted(described - taken))
    if not found.keys() & {"Returns", "Yields"}:
        yield "the result is not described"
    examples = doctest.DocTestParser().get_examples(found.get("Examples", ""))
    run = [one.source for one in examples if not one.options.get(doctest.SKIP)]
    if not any(function.__name__ in source for source in run):
        yield "no example calls it"


@pytest.mark.parametrize("function", PUBLIC)
def test_a_public_function_is_documented(function):
    assert list(faults(function)) == []


def test_gaps_are_found():
    def scale(V, by, *, rank):
        """Multiply.

        Parameters
        ----------
        V, size : matrix
            The data.
        by : float

        Examples
        --------
        >>> scale(1, 2, rank=1)  # doctest: +SKIP
        """

    assert list(faults(scale)) == [
        "by is not described",
        "rank is not described",
        "size is not a parameter",
        "the result is not described",
        "no example calls it",
    ]
