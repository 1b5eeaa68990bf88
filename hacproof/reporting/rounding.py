"""Print exact numbers, rounded half up. A float in between would turn 0.4975 into 0.497."""

import math
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext

from gmpy2 import isqrt, mpq, mpz

from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact, to_exact
from hacproof.model.roots import approximate

_MOST_ASKED_DECIMALS = 50
_MOST_DECIMALS = 6  # unless more are asked for


def require_decimals(decimals: int | None) -> int | None:
    if decimals is not None and (type(decimals) is not int or not 0 <= decimals <= _MOST_ASKED_DECIMALS):
        raise InputError(f"decimals={decimals!r} is not a whole number from 0 to {_MOST_ASKED_DECIMALS}")
    return decimals


def as_decimal(value: Exact | float, *, root: bool = False) -> Decimal:
    """The value, or its square root with its sign, cut off so late that it is printed as the exact one would be."""
    if (value := to_exact(value)) == 0:
        return Decimal(0)
    near = approximate(size := abs(value))
    bits = near.numerator.bit_length() - near.denominator.bit_length()
    places = _MOST_ASKED_DECIMALS + 1 + max(0, math.ceil(-bits * math.log10(2)))
    scaled = size * mpq(10) ** (2 * places if root else places)
    # A guess that is good to the unit, which exact comparisons then settle.
    guess = math.floor(approximate(scaled, 8 * places + abs(bits)))
    whole = mpz(next(whole for whole in (guess + 1, guess, guess - 1) if int(whole) <= scaled))
    return Decimal(f"{'-' if value < 0 else ''}{isqrt(whole) if root else whole}e-{places}")


def printed(value: Decimal, decimals: int | None) -> str:
    """With None, in scientific notation. A negative value keeps its sign even when it rounds to zero."""
    with localcontext(Context(rounding=ROUND_HALF_UP)):
        if decimals is not None:
            return f"{value:.{decimals}f}"
        mantissa, _, power = f"{value:.3e}".partition("e")
    return f"{mantissa}e{int(power):+03d}" if value else "0"


def suitable_decimals(values: Iterable[Decimal]) -> int | None:
    """Enough decimals to show three digits of the least value; None where scientific notation reads better."""
    if not (powers := [value.adjusted() for value in values if value]):
        return 0
    decimals = max(0, 2 - min(powers), 3 - max(max(powers) - 2, 0))
    return decimals if decimals <= _MOST_DECIMALS and max(powers) + decimals < 11 else None
