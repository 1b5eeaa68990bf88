"""Read one number exactly as written: ``0.1``, ``3/7``, ``0.45*sqrt(0.5)``."""

import math
import re
from operator import add, mul, sub, truediv

from gmpy2 import mpq

from hacproof.model.errors import InputError, LimitError
from hacproof.model.phrases import quoted
from hacproof.model.roots import Exact, RootSum, approximate, exact_root

MAX_LENGTH = 4000
MAX_DIGITS = 1100  # every float64, written out in full, fits
MAX_EXPONENT = 1500
MAX_NESTING = 20
MAX_ROOTS = 8
MAX_POWER = 16
MAX_RESULT_DIGITS = MAX_DIGITS + MAX_EXPONENT
MAX_ALGEBRA = 1000
MAX_ROUNDED_LENGTH = 100_000
_ROOT_BITS = 300

_OPERATIONS = {"+": add, "-": sub, "*": mul, "/": truediv}
_DECIMAL = r"(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?"
_PLAIN = re.compile(rf"\s*([+-]?){_DECIMAL}\s*")
_SHORT = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30}(?:e[-+][0-9]{2})?)?")  # most are, and GMP reads them at once
_TOKEN = re.compile(rf"{_DECIMAL}|sqrt|\*\*|\S")


def parse_number(text: str) -> Exact:
    """The exact value of ``text``: decimals joined by ``+ - * /``, brackets, ``sqrt`` and small powers."""
    if _SHORT.fullmatch(text):
        return mpq(text)
    _require_short(text, MAX_LENGTH)
    return _decimal(plain) if (plain := _PLAIN.fullmatch(text)) else _Parser(text).whole()


def parse_rounded(text: str) -> Exact:
    """A rational close to the value, for a reported height. With no algebra to do, it may hold any number of roots."""
    _require_short(text, MAX_ROUNDED_LENGTH)
    return _RoundingParser(text).whole()


def _require_short(text: str, limit: int) -> None:
    if len(text) > limit:
        raise LimitError(f"{quoted(text)} is longer than the limit of {limit} characters for a number")


def _decimal(match: re.Match[str]) -> Exact:
    sign, whole, fraction, exponent = match.groups("")
    if len(whole) + len(fraction) > MAX_DIGITS:
        raise LimitError(f"{quoted(match.string)} has more than the limit of {MAX_DIGITS} digits")
    if len(exponent) > MAX_DIGITS or abs(power := int(exponent or 0)) > MAX_EXPONENT:
        raise LimitError(f"{quoted(match.string)} has an exponent past the limit of {MAX_EXPONENT}")
    return int(sign + whole + fraction) * mpq(10) ** (power - len(fraction))


def _weight(value: Exact) -> int:
    """About how many terms with roots it has, once its powers are multiplied out."""
    roots = value.terms if isinstance(value, RootSum) else ()
    return sum(1 + sum(abs(halves) * _weight(base) for base, halves in powers) for _, powers in roots)


def _digits(value: Exact) -> float:
    """The digits of the longest numerator or denominator, give or take one."""
    rationals = value.terms.values() if isinstance(value, RootSum) else [value]
    return max(int(max(abs(part.numerator), part.denominator)).bit_length() for part in rationals) * math.log10(2)


class _Parser:
    """Recursive descent. Each limit is checked before the work that it bounds."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [match.group() for match in _TOKEN.finditer(text)][::-1]
        self.depth = 0
        self.roots = 0
        self.work = 0

    def whole(self) -> Exact:
        try:
            value = self._sum()
        except ZeroDivisionError:
            raise InputError(f"{quoted(self.text)} divides by zero") from None
        if self.tokens:
            raise self._malformed()
        return value

    def _take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else None

    def _malformed(self) -> InputError:
        return InputError(f"{quoted(self.text)} is not a number")

    def _past(self, what: str) -> LimitError:
        return LimitError(f"{quoted(self.text)} is past the limit of {what}")

    def _apply(self, operator: str, left: Exact, right: Exact) -> Exact:
        weights = _weight(left), _weight(right)
        self.work += sum(weights) + math.prod(weights) * (operator in "*/")
        if self.work > MAX_ALGEBRA:
            raise self._past(f"{MAX_ALGEBRA} steps of algebra on square roots; simplify it")
        value = _OPERATIONS[operator](left, right)
        if _digits(value) > MAX_RESULT_DIGITS:
            raise self._past(f"{MAX_RESULT_DIGITS} digits")
        return value

    def _root(self, value: Exact) -> Exact:
        self.roots += 1
        if self.roots > MAX_ROOTS:
            raise self._past(f"{MAX_ROOTS} square roots")
        return exact_root(value, reduced=True)

    def _sum(self) -> Exact:
        value = self._product()
        while operator := self._take("+", "-"):
            value = self._apply(operator, value, self._product())
        return value

    def _product(self) -> Exact:
        value = self._factor()
        while operator := self._take("*", "/"):
            value = self._apply(operator, value, self._factor())
        return value

    def _factor(self) -> Exact:
        sign = self._take("+", "-")
        value = self._atom()
        if self._take("^", "**"):
            value = self._power(value)
        return self._apply("-", mpq(0), value) if sign == "-" else value

    def _power(self, base: Exact) -> Exact:
        """SymPy writes the root of a root as ``2**(1/4)``."""
        sign = self._take("+", "-")
        exponent = self._atom()
        if (
            not isinstance(exponent, mpq)
            or abs(exponent.numerator) > MAX_POWER
            or exponent.denominator not in (1, 2, 4, 8)
        ):
            raise self._past(f"powers up to {MAX_POWER}, whole or in halves, quarters or eighths")
        for _ in range(exponent.denominator.bit_length() - 1):
            base = self._root(base)
        value = mpq(1)
        for _ in range(abs(int(exponent.numerator))):
            value = self._apply("*", value, base)
        return self._apply("/", mpq(1), value) if (sign == "-") != (exponent < 0) else value

    def _atom(self) -> Exact:
        if self._take("sqrt"):
            return self._root(self._bracketed())
        if self.tokens and (plain := _PLAIN.fullmatch(self.tokens[-1])):
            self.tokens.pop()
            return _decimal(plain)
        return self._bracketed()

    def _bracketed(self) -> Exact:
        if not self._take("("):
            raise self._malformed()
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self._past(f"{MAX_NESTING} nested brackets")
        value = self._sum()
        if not self._take(")"):
            raise self._malformed()
        self.depth -= 1
        return value


class _RoundingParser(_Parser):
    def _root(self, value: Exact) -> Exact:
        if value < 0:
            raise InputError(f"{quoted(self.text)} takes the square root of a negative number")
        return approximate(exact_root(value), _ROOT_BITS)
