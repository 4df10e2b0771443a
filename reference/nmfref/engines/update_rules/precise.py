"""Numbers and arrays of any precision, on which plain NumPy code runs unchanged.

They hold MPFR's floats, so 0/0 is NaN, as in float64. They refuse to become floats, which is how
a silent loss of digits is caught: every road to a float, such as an assignment into
`np.zeros(...)`, `math.sqrt` or a compiled library, goes through `__float__`.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, ClassVar

import gmpy2
import numpy as np

from nmfref.engines.update_rules import precise_linalg

MOST_CONSTANTS = 100


class PrecisionLoss(BaseException):
    """A number was about to become a float. A rule's own `except Exception` must not hide it."""


def _maximum(a: Any, b: Any) -> Any:
    return a if a >= b or a != a else b  # a NaN spreads, as it does in floats


def _minimum(a: Any, b: Any) -> Any:
    return a if a <= b or a != a else b


_FUNCTIONS = ["sqrt", "cbrt", "exp", "expm1", "exp2", "log", "log1p", "log2", "log10"]
_FUNCTIONS += ["sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "ceil", "rint"]
_TESTS = {"isnan": gmpy2.is_nan, "isinf": gmpy2.is_infinite, "isfinite": gmpy2.is_finite}
_UNARY = {name: getattr(gmpy2, name) for name in _FUNCTIONS} | _TESTS
_UNARY |= {"fabs": abs, "conjugate": operator.pos, "sign": lambda a: a / abs(a) if a else a}
_BINARY = {"maximum": _maximum, "minimum": _minimum, "fmax": gmpy2.maxnum, "fmin": gmpy2.minnum}
_BINARY |= {"hypot": gmpy2.hypot, "float_power": operator.pow}
# NumPy has no loop over objects for these, or one that treats NaN otherwise than its floats do.
_UFUNCS: dict[str, Any] = {name: np.frompyfunc(f, 1, 1) for name, f in _UNARY.items()}
_UFUNCS |= {name: np.frompyfunc(f, 2, 1, identity=None) for name, f in _BINARY.items()}
_UFUNCS["clip"] = np.frompyfunc(lambda x, low, high: _minimum(_maximum(x, low), high), 3, 1)


class HighPrecisionTypes:
    """A number type and an array type with the precision of the mpmath context `mp`.

    A float that meets them counts as the rational that it holds. `rounded_constants` keeps those
    that look rounded, as 0.1 is.
    """

    def __init__(self, mp: Any) -> None:
        self.mp, self.context = mp, gmpy2.context(precision=mp.prec)
        self.rounded_constants: set[float] = set()
        self.number_type = type("Number", (Number,), {"precision": self, "__slots__": ()})
        self.array_type = type("Array", (Array,), {"precision": self})
        self._to_mpfr = np.frompyfunc(self.mpfr, 1, 1)
        self._to_number = np.frompyfunc(self.number_type, 1, 1)

    def mpfr(self, x: Any) -> Any:
        if isinstance(x, Number):
            return x.value
        if isinstance(x, float | np.floating):
            x = float(x)
            is_long = math.isfinite(x) and math.frexp(x)[0] * 2**32 % 1 > 0
            if is_long and len(self.rounded_constants) < MOST_CONSTANTS:
                self.rounded_constants.add(x)
        elif isinstance(x, Integral | np.bool_):
            x = int(x)
        elif isinstance(x, Fraction):
            x = gmpy2.mpq(x.numerator, x.denominator)
        elif hasattr(x, "_mpf_") and not isinstance(x, gmpy2.mpfr):
            sign, mantissa, exponent, _ = x._mpf_
            shift = self.context.mul_2exp if exponent >= 0 else self.context.div_2exp
            return shift(gmpy2.mpfr(-mantissa if sign else mantissa, self.mp.prec), abs(exponent))
        elif x is None:  # an entry of `np.empty_like`
            x = "nan"
        elif not isinstance(x, gmpy2.mpfr):
            raise TypeError(f"a {type(x).__name__} is not a real number")
        return gmpy2.mpfr(x, self.mp.prec)

    def unwrap(self, x: Any) -> Any:
        """Any number or array, as a plain array of MPFR's floats."""
        return np.asarray(self._to_mpfr(np.asarray(x)), dtype=object)

    def wrap(self, x: Any) -> Any:
        """The reverse of `unwrap`. Anything else, such as Booleans, is left as it is."""
        if isinstance(x, np.ndarray) and x.dtype == object:
            return self._to_number(x).view(self.array_type) if x.ndim else self.wrap(x.item())
        return self.number_type(x) if isinstance(x, gmpy2.mpfr) else x

    def array(self, x: Any) -> Any:
        """A new array, or a number, from floats, Fractions or mpmath numbers."""
        return self.wrap(self.unwrap(x))

    def to_mpmath(self, x: Any) -> Any:
        def convert(value: Any) -> Any:
            if not gmpy2.is_finite(value):
                return self.mp.mpf(float(value))
            mantissa, exponent = value.as_mantissa_exp()
            return self.mp.mpf((mantissa, int(exponent)))

        return np.frompyfunc(convert, 1, 1)(self.unwrap(x))

    def apply(self, ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any]) -> Any:
        """What NumPy asks of `__array_ufunc__`."""
        (out,) = options.pop("out", (None,))
        if np.dtype(options.pop("dtype", None) or object).kind == "f":
            raise PrecisionLoss
        where = options.pop("where", True) if method == "__call__" else True
        if "initial" in options:
            options["initial"] = self.mpfr(options["initial"])
        function = getattr(_UFUNCS.get(ufunc.__name__, ufunc), method)
        operands = [self.unwrap(x) for x in inputs]
        with gmpy2.context(self.context):  # for this thread and this block only
            result = function(*operands, **options)
        if ufunc.__name__ in _TESTS:
            result = np.asarray(result, dtype=bool)[()]
        result = self.wrap(result)
        if out is None:
            return result
        np.copyto(np.asarray(out), np.asarray(result), casting="unsafe", where=where)
        return out


def _arithmetic(name: str, reflected: bool = False) -> Callable[["Number", Any], Any]:
    def method(self: "Number", other: Any) -> Any:
        if not isinstance(other, Number | Real | np.bool_):
            return NotImplemented
        operands = self.value, self.precision.mpfr(other)
        operation = getattr(self.precision.context, name)
        return type(self)(operation(*(operands[::-1] if reflected else operands)))

    return method


def _comparison(test: Callable[[Any, Any], bool]) -> Any:
    def method(self: "Number", other: Any) -> Any:
        if not isinstance(other, Number | Real):
            return NotImplemented
        return test(self.value, other.value if isinstance(other, Number) else _exactly(other))

    return method


def _exactly(x: Any) -> Any:
    return x.item() if isinstance(x, np.generic) else x


class Number:
    __slots__ = ("value",)
    precision: ClassVar[HighPrecisionTypes]

    def __init__(self, value: Any) -> None:
        self.value = value

    __add__, __radd__ = _arithmetic("add"), _arithmetic("add")
    __sub__, __rsub__ = _arithmetic("sub"), _arithmetic("sub", True)
    __mul__, __rmul__ = _arithmetic("mul"), _arithmetic("mul")
    __truediv__, __rtruediv__ = _arithmetic("div"), _arithmetic("div", True)
    __pow__, __rpow__ = _arithmetic("pow"), _arithmetic("pow", True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return self.precision.apply(ufunc, method, inputs, options)

    def __float__(self) -> float:
        raise PrecisionLoss

    def __getattr__(self, name: str) -> Any:
        """NumPy calls `x.sqrt()` on the entries of a plain array of objects."""
        if name in _FUNCTIONS:
            return lambda: getattr(np, name)(self)
        if name in ("item", "sum", "max", "min", "mean", "copy", "conjugate"):
            return lambda: self
        raise AttributeError(f"a high-precision number has no attribute {name!r}")

    def __neg__(self) -> "Number":
        return type(self)(self.precision.context.minus(self.value))

    def __pos__(self) -> "Number":
        return self

    def __abs__(self) -> "Number":
        return -self if self.value < 0 else self

    def __bool__(self) -> bool:
        return bool(self.value)

    def __int__(self) -> int:
        return int(self.precision.context.trunc(self.value))

    def __hash__(self) -> int:
        return hash(self.value)

    def __deepcopy__(self, memo: Any) -> "Number":
        return self

    def __format__(self, spec: str) -> str:
        return format(self.value, spec)

    def __repr__(self) -> str:
        return str(self.value)


class Array(np.ndarray):
    precision: ClassVar[HighPrecisionTypes]

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return self.precision.apply(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if own := precise_linalg.FUNCTIONS.get(function):
            return own(self.precision, *arguments, **options)
        result = super().__array_function__(function, types, arguments, options)
        if type(result) is np.ndarray and result.dtype == object:
            return self.precision.array(result)
        return result
