"""Arithmetic that a user types. It is parsed against a short list of forms and never run as code."""

import ast
import difflib
import functools
import math
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

MAX_FORMULA_LENGTH = 4_000  # characters
MAX_FORMULA_DEPTH = 200  # operations, each on the result of the one before

_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "ln": np.log,
    "log10": np.log10,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "cos": np.cos,
    "sin": np.sin,
    "tanh": np.tanh,
    "cosh": np.cosh,
    "radians": np.radians,
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
}
_ALLOWED = f"use numbers, names, + - * / **, round brackets and {', '.join(_FUNCTIONS)}"
# A name is parsed with this before it, so that `lambda` and `as` can be coefficients.
_PREFIX = "_"
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")

_Term = Callable[[Mapping[str, Any]], Any]


@dataclass(frozen=True)
class Formula:
    """A formula, and the names that it needs, in lower case."""

    text: str
    names: frozenset[str] = field(init=False, compare=False, repr=False)
    _term: _Term = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        names: set[str] = set()
        object.__setattr__(self, "text", str(self.text))
        object.__setattr__(self, "_term", _build(_parse(self.text), names, 0))
        object.__setattr__(self, "names", frozenset(names))

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text,)

    def evaluate(self, values: Mapping[str, float | Floats]) -> float | Floats:
        """Arrays broadcast. Overflow gives inf and a bad argument NaN, in silence: the caller checks."""
        given = {name.lower(): value for name, value in values.items()}
        if missing := sorted(self.names - given.keys()):
            close = difflib.get_close_matches(missing[0], given, n=1)
            fix = f"did you mean '{close[0]}'?" if close else f"use one of {', '.join(sorted(given))}"
            raise ModelError(f"the formula uses '{missing[0]}', which has no value", fix)
        with np.errstate(all="ignore"):
            result = self._term({name: np.asarray(given[name], dtype=np.float64) for name in self.names})
        return float(result) if np.ndim(result) == 0 else result


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_FORMULA_LENGTH:
        message = f"the formula is longer than the limit of {MAX_FORMULA_LENGTH:,} characters"
        raise ModelError(message, "split it into several adjustments")
    text = " ".join(text.lower().split())
    if "^" in text:
        raise ModelError("'^' is not a power in a formula", "write ** for a power, as in mag**2")
    if odd := re.search(r"[^\w .,+\-*/()]|[²³¹]", text):
        fix = "retype it as '-'" if odd[0] in "\u2212\u2013\u2014" else _ALLOWED
        raise ModelError(f"'{odd[0]}' cannot stand in a formula", fix)
    if text.count("(") != text.count(")"):
        raise ModelError(f"the formula has {text.count('(')} '(' and {text.count(')')} ')'", "pair them")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(_NAME.sub(lambda name: _PREFIX + name[0], text), mode="eval").body
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    except SyntaxError as error:
        if "nested" in error.msg:
            raise _too_deep() from None
        fix = "put an operator between each two terms, as in 2 * mag, and none at the end"
        raise ModelError(f"the formula '{text[:80]}' is not complete arithmetic", fix) from None


def _too_deep() -> ModelError:
    message = f"the formula is deeper than the limit of {MAX_FORMULA_DEPTH} operations"
    return ModelError(message, "split it into several adjustments")


def _build(node: ast.expr, names: set[str], depth: int) -> _Term:
    if depth > MAX_FORMULA_DEPTH:
        raise _too_deep()
    match node:
        case ast.Constant(value=int() | float() as typed):
            if typed > 1e308 or not math.isfinite(number := float(typed)):
                raise ModelError("a number in the formula is too large", "check its exponent")
            return lambda values: number
        case ast.Name(id=prefixed):
            names.add(name := prefixed.removeprefix(_PREFIX))
            return lambda values: values[name]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            function, arguments = _OPERATORS[type(sign)], [operand]
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            function, arguments = _OPERATORS[type(operator)], [left, right]
        case ast.Call(func=ast.Name(id=prefixed), args=arguments, keywords=[]):
            function = _function(prefixed.removeprefix(_PREFIX), len(arguments))
        case ast.Call(keywords=[]):
            raise ModelError("a bracket follows a term with no operator", "write 2 * (mag - 6), with the *")
        case ast.Tuple(elts=[_, *_]):
            raise ModelError("the formula has a comma outside min and max", "write decimals with a point")
        case _:
            raise ModelError("the formula has something other than arithmetic", _ALLOWED)
    terms = [_build(argument, names, depth + 1) for argument in arguments]
    if len(terms) == 1:
        return lambda values: function(terms[0](values))
    return lambda values: functools.reduce(function, [term(values) for term in terms])


def _function(name: str, count: int) -> np.ufunc:
    if name not in _FUNCTIONS:
        close = difflib.get_close_matches(name, _FUNCTIONS, n=1)
        fix = f"did you mean '{close[0]}'?" if close else f"use one of {', '.join(_FUNCTIONS)}, or add a *"
        raise ModelError(f"there is no function '{name}'", "write ln or log10" if name == "log" else fix)
    function = _FUNCTIONS[name]
    if function.nin == 1 and count != 1:
        raise ModelError(f"{name} takes one argument, not {count}", f"write {name}(x), with decimal points")
    if function.nin == 2 and count < 2:
        raise ModelError(f"{name} takes two or more arguments", f"write {name}(x, y)")
    return function
