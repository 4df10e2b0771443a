"""Each mistake in a lemma gets one message, with the line of the user's file."""

import pytest

import nmfref

HEAD = "import nmfref\nfrom sympy import *\n\n@nmfref.lemma({})\ndef mine(p):\n    x = p.W[0, 0]\n"


@pytest.fixture
def written(tmp_path):
    def write(body, options=""):
        lines = "".join(f"    {line}\n" for line in body.split("\n"))
        (path := tmp_path / "mine.py").write_text(HEAD.format(options) + lines)
        return str(path)

    return write


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("y = 1\nraise KeyError('oops')", 8, "raises KeyError: 'oops'"),
        ("raise SystemExit(0)", 7, "raises SystemExit"),
        ("return p.V[1, 1] >= 0", 7, "give shapes="),
        ("return p.F == 0", 7, "use sympy.Eq"),
        ("y = Implies(x == 0, p.F > 9)\nreturn Or(y, x > 1)", 7, "use sympy.Eq"),
        ("return True", 7, "sympy.true"),
        ("return p.F + 1", 7, "not a SymPy relation"),
        ("if x > 1:\n    x = 1\nreturn x > 0", 7, "branches on a symbol"),
        ("y = 1 if x else 0\nreturn x >= y", 7, "branches on a symbol"),
        ("return Implies(x > 1, x > 2) and Implies(x > 1, x > 0)", 7, "branches on a symbol"),
        ("return Eq(p.W.rank(), 1)", 7, "branches on a symbol"),
        ("return max(x, p.F) >= x", 7, "branches on a symbol"),
        ("y = 0.5 * x\nreturn y <= x", 7, "holds a float"),
        ("return exp(x) > x", 7, "may hold only"),
        (
            "return Symbol('k', integer=True) ** 2 >= Symbol('k', integer=True)",
            7,
            "may assume only",
        ),
        ("return Eq(p.W.T * p.W, x**2)", 7, "equates a matrix with a number"),
        ("return p.C > 0", 7, "only on the simplex"),
        ("y = p.V[0, 0] / x\nreturn y >= 0", 7, "divides by 0 at V"),
        ("y = x / x\nreturn Eq(y, 1)", 7, "divides by 0"),
        ("return And(Implies(x > 0, 1 / x > 0), x * x / x >= 0)", 7, "divides by 0"),
        ("return And(Implies(x > 0, 1 / x > 0), 1 / x * x * x > 0)", 7, "divides by 0"),
        ("return sqrt(x - 1) >= -1", 7, "root of a negative number"),
        ("return sqrt(x - 1) ** 2 >= -1", 7, "root of a negative number"),
        ("return Abs((x - 1) ** Rational(1, 3)) >= 0", 7, "root of a negative number"),
        ("return Eq(Pow(x, -1) * x, 1)", 7, "divides by 0"),
        ("return Eq(Matrix([x]).LUsolve(Matrix([x]))[0], 1)", 7, "`LUsolve` takes for granted"),
        ("return Eq(Matrix([x]).pinv()[0] * x, 1)", 7, "`pinv` takes for granted"),
        ("return Eq(Matrix([x]).normalized()[0] ** 2, 1)", 7, "`normalized` takes for granted"),
        ("t = Symbol('t')\nreturn Eq(solve(t * x - x, t)[0], 1)", 8, "`solve` takes for granted"),
        ("return (", 7, "SyntaxError"),
    ],
)
def test_a_mistake_is_named_with_its_line(written, cli, body, line, message):
    outcome = cli("verify", written(body), "--timeout", 5)
    assert (outcome.status, outcome.out) == (2, "")
    assert f"mine.py, line {line}" in outcome.err and message in " ".join(outcome.err.split())
    assert "The lemma needs" not in " ".join(outcome.err.split())


def test_a_guarded_division_is_no_mistake_and_a_print_stays_out_of_the_json(written, cli):
    outcome = cli(
        "verify", written("print('hello')\nreturn Implies(x > 0, p.V[0, 0] / x >= 0)"), "--json"
    )
    assert (outcome.status, outcome.json["claims"][0]["verdict"]) == (0, "holds")


def test_one_and_guards_several_divisors(written):
    body = "y, z = p.V[0, 0], p.H[0, 0]\nreturn Implies(And(x > 0, z > 0), y / x + y / z >= 0)"
    assert nmfref.verify(written(body)).claims[0].verdict == "holds"


def test_a_counterexample_outweighs_a_division_by_zero_elsewhere(written):
    [claim] = nmfref.verify(written("return p.V[0, 0] / x < 1")).claims
    assert claim.verdict == "false" and claim.counterexample.W[0] > 0


@pytest.mark.parametrize(
    ("options", "arguments", "message"),
    [
        ("'kkt'", [], "line 4: lemma takes options by name"),
        ("at='minimum'", [], "line 4: at must be one of"),
        ("rank=0", [], "at least 1"),
        ("shapes=[2]", [], "list of (n, m)"),
        ("shapes=[(60, 60, 1)]", [], "too large"),
        ("simplex=-1", [], "above 0"),
        ("", ["--matrix", "1"], "needs a rank"),
        ("rank=2", ["--matrix", "1", "--rank", 1], "only at rank 2, and the rank is 1"),
        ("positive=True", ["--matrix", "0 1", "--rank", 1], "only for a positive V"),
        (
            "simplex='above-threshold'",
            ["--matrix", "1", "-r", 1, "--simplex", 1],
            "C above the threshold",
        ),
        ("at='kkt'", ["--matrix", "1", "-r", 1, "--point", "2", "2"], "is not a KKT point"),
        ("", ["--matrix", "1", "-r", 1, "--point", "2 2", "2"], "must be 1×1"),
        ("", ["--seed", -1], "the seed"),
        ("", ["--kernel"], "leave out --kernel"),
    ],
)
def test_bad_options(written, cli, options, arguments, message):
    outcome = cli("verify", written("return x >= 1", options), *arguments)
    assert (outcome.status, outcome.out) == (2, "") and message in " ".join(outcome.err.split())


def test_what_is_no_lemma_is_refused(written, tmp_path):
    (tmp_path / "empty.py").write_text("")
    path = written("return x >= 1")
    for claims, message in (
        (f"{path}:other", "it has mine"),
        (f"{path}:Eq", "lacks @nmfref.lemma"),
        (tmp_path / "empty.py", "has no lemma"),
        (tmp_path / "missing.py", "cannot read"),
        (lambda p: p.F >= 0, "mark the function"),
    ):
        with pytest.raises(nmfref.InputError, match=message):
            nmfref.verify(claims)
