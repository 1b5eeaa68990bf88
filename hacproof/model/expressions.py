"""Read one number exactly as written: ``0.1``, ``3/7``, ``0.45*sqrt(0.5)``."""

import re
from typing import Any

from gmpy2 import mpq

from hacproof.model.errors import InputError, LimitError

MAX_LENGTH = 4000
MAX_DIGITS = 1100  # every float64, written out in full, fits
MAX_EXPONENT = 1500
MAX_NESTING = 20
MAX_ROOTS = 8
MAX_POWER = 16
MAX_RADICAND_DIGITS = 100

_DECIMAL = r"(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?"
_PLAIN = re.compile(rf"\s*([+-]?){_DECIMAL}\s*")
_TOKEN = re.compile(rf"{_DECIMAL}|sqrt|\*\*|\S")


def parse_number(text: str) -> Any:
    """The exact value of ``text``: decimals joined by ``+ - * /``, brackets, ``sqrt`` and whole powers."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"{_quote(text)} is longer than the limit of {MAX_LENGTH} characters for a number")
    if plain := _PLAIN.fullmatch(text):
        return _decimal(plain)
    try:
        return _Parser(text).whole()
    except ZeroDivisionError:
        raise InputError(f"{_quote(text)} divides by zero") from None


def _quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _decimal(match: re.Match[str]) -> Any:
    sign, whole, fraction, exponent = match.groups("")
    if len(whole) + len(fraction) > MAX_DIGITS:
        raise LimitError(f"{_quote(match.string)} has more than the limit of {MAX_DIGITS} digits")
    if abs(power := int(exponent or 0)) > MAX_EXPONENT:
        raise LimitError(f"{_quote(match.string)} has an exponent past the limit of {MAX_EXPONENT}")
    return int(sign + whole + fraction) * mpq(10) ** (power - len(fraction))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [match.group() for match in _TOKEN.finditer(text)][::-1]
        self.depth = 0
        self.roots = 0

    def whole(self) -> Any:
        value = self._sum()
        if self.tokens:
            raise self._malformed()
        return value

    def _take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else None

    def _malformed(self) -> InputError:
        return InputError(f"{_quote(self.text)} is not a number")

    def _past(self, what: str) -> LimitError:
        return LimitError(f"{_quote(self.text)} is past the limit of {what}")

    def _bounded(self, value: Any, digits: int = MAX_DIGITS + MAX_EXPONENT) -> Any:
        if len(str(value)) > 2 * digits:
            raise self._past(f"{digits} digits")
        return value

    def _sum(self) -> Any:
        value = self._product()
        while operator := self._take("+", "-"):
            value = self._bounded(value + self._product() if operator == "+" else value - self._product())
        return value

    def _product(self) -> Any:
        value = self._factor()
        while operator := self._take("*", "/"):
            value = self._bounded(value * self._factor() if operator == "*" else value / self._factor())
        return value

    def _factor(self) -> Any:
        sign = self._take("+", "-")
        value = self._atom()
        if self._take("^", "**"):
            value = self._power(value)
        return -value if sign == "-" else value

    def _power(self, base: Any) -> Any:
        sign = self._take("+", "-")
        exponent = self._atom()
        if not isinstance(exponent, mpq) or exponent.denominator != 1 or abs(exponent) > MAX_POWER:
            raise self._past(f"whole powers up to {MAX_POWER}")
        value = mpq(1)
        for _ in range(abs(int(exponent))):
            value = self._bounded(value * base)
        return 1 / value if (sign == "-") != (exponent < 0) else value

    def _atom(self) -> Any:
        if self._take("sqrt"):
            from hacproof.model.surds import square_root

            self.roots += 1
            if self.roots > MAX_ROOTS:
                raise self._past(f"{MAX_ROOTS} square roots")
            return square_root(self._bounded(self._bracketed(), MAX_RADICAND_DIGITS))
        if self.tokens and (plain := _PLAIN.fullmatch(self.tokens[-1])):
            self.tokens.pop()
            return _decimal(plain)
        return self._bracketed()

    def _bracketed(self) -> Any:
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
