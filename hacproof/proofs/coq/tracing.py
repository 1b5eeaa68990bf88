"""Run the Python formulas on symbols, and write what they compute as definitions in Coq."""

import inspect
from collections.abc import Callable, Iterator
from copy import copy
from numbers import Rational
from typing import NoReturn

import numpy as np

from hacproof.linkages import linkage_named
from hacproof.model import formulas
from hacproof.model.vocabulary import METHODS

_FUNCTIONS = {"minimum": "Rmin", "maximum": "Rmax"}


def _operator(sign: str, *, reflected: bool = False) -> Callable[["Expression", object], "Expression"]:
    def apply(self: "Expression", other: object) -> "Expression":
        left, right = (other, self) if reflected else (self, other)
        return Expression(f"({spelled(left)} {sign} {spelled(right)})")

    return apply


class Expression:
    """A real number in Coq's notation. It cannot be compared, so a formula that branches on its inputs is refused."""

    def __init__(self, text: str) -> None:
        self.text = text

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)

    def __neg__(self) -> "Expression":
        return Expression(f"(- {self.text})")

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: object) -> "Expression":
        if method != "__call__" or function.__name__ not in _FUNCTIONS:
            return NotImplemented
        return Expression(f"({_FUNCTIONS[function.__name__]} {' '.join(map(spelled, operands))})")

    def __bool__(self) -> NoReturn:
        raise TypeError("it branches on the value of a symbol")

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError("it compares a symbol")


class Quotient(Expression):
    """Stands for a `fractions.Fraction`, whose two parts a formula may use."""

    def __init__(self, numerator: str, denominator: str) -> None:
        super().__init__(f"({numerator} / {denominator})")
        self.numerator, self.denominator = Expression(numerator), Expression(denominator)


def spelled(value: object) -> str:
    if isinstance(value, Expression):
        return value.text
    if isinstance(value, Rational):
        return f"({value.numerator})" if value.denominator == 1 else f"({value.numerator} / {value.denominator})"
    raise TypeError(f"it uses {value!r}, which is neither a symbol nor a fraction")


def formulas_to_trace() -> Iterator[tuple[str, Callable[..., object], tuple[str, ...]]]:
    """Each formula's name, its function, and the names of any symbols that the function already holds."""
    for name, function in inspect.getmembers(formulas, inspect.isfunction):
        if not name.startswith("_"):
            yield name, function, ()
    for method in METHODS:
        linkage = copy(linkage_named(method))
        held: tuple[str, ...] = ()
        if linkage.beta is not None:
            held = "beta_top", "beta_bottom"
            vars(linkage)["beta"] = Quotient(*held)
        yield f"{method}_update", linkage.update, held
        yield f"{method}_of_objects", linkage.of_objects, held


def definition_of(name: str, function: Callable[..., object], held: tuple[str, ...]) -> str:
    """Raises `TypeError` if the function does anything but arithmetic."""
    parameters = list(inspect.signature(function).parameters)
    body = spelled(function(*map(Expression, parameters)))
    inputs = " ".join([*held, *parameters])
    return f"Definition {name} ({inputs} : R) : R := {body}.\n#[export] Hint Unfold {name} : python.\n"
