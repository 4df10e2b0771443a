"""A family's equations and parametrization, and the list on one screen."""

import pytest
import sympy

import nmfref
import nmfsym
from support.kkt import Inline

V = sympy.Matrix([[2, 1], [0, 1]])


def satisfies(family, W, H):
    _, *unknown = nmfsym.symbols(2, 2, W.cols)
    point = dict(zip([*unknown[0], *unknown[1]], [*W, *H], strict=True))
    gaps = ((e.func, (e.lhs - e.rhs).xreplace(point)) for e in family.equations)
    return all(relation(nmfsym.sign(gap), 0) for relation, gap in gaps)


@pytest.mark.parametrize(("rank", "C"), [(2, None), (1, 9)])
def test_each_sample_solves_the_equations_of_its_own_family_alone(rank, C):
    families = nmfref.kkt(V, rank, simplex=C, executor=Inline()).families
    for family in families:
        assert [own for own in families if satisfies(own, family.W, family.H)] == [family]
    assert not satisfies(families[0], 2 * families[0].W, families[0].H)


def test_a_parametrization_is_given_just_where_the_family_is_rescalings():
    for family in nmfref.kkt(V, 2, executor=Inline()).families:
        scalings = sum("+" in w + h for w, h in family.pattern.components)
        assert (family.parametrization is not None) == (family.dimension == scalings)
        for W, H in family.parametrization or ():
            scales = dict(zip(sympy.symbols("t_:2", positive=True), (3, 700), strict=True))
            assert satisfies(family, W.subs(scales), H.subs(scales))


def test_the_json_has_both_as_text():
    family = nmfref.kkt(V, 1).families[0]
    data, (_, W, H) = family.to_json(), nmfsym.symbols(2, 2, 1)
    names = {str(s): s for s in (*W, *H, sympy.Symbol("t_0", positive=True))}
    read = [sympy.sympify(text, names) for text in data["equations"]]
    assert all(
        nmfsym.is_zero(a.lhs - a.rhs - b.lhs + b.rhs)
        for a, b in zip(read, family.equations, strict=True)
    )
    [pair] = data["parametrization"]
    assert nmfsym.is_zero(
        sympy.Matrix(sympy.sympify(pair["H"], names)) - family.parametrization[0][1]
    )


def test_a_long_list_is_summed_up_until_it_is_asked_for(cli):
    brief, full = (cli("kkt", "2 0 0; 0 1 0", "-r", 2, *more).out for more in ((), ("--verbose",)))
    assert len(brief.splitlines()) <= 24 < len(full.splitlines())
    assert "The global minimum is F = 0." in brief.splitlines()[2]


def test_no_root_is_a_heading():
    text = str(nmfref.kkt([[4, 1, 0], [1, 5, 1], [0, 2, 3]], 1))
    assert "RootOf" not in text and "(algebraic, of degree 3), the global minimum" in text
