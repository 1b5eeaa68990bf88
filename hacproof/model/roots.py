"""Exact sums of square roots of rationals: what an average of Euclidean or cosine distances is.

Roots of whole numbers are linearly independent over the rationals unless the product of two radicands is a square.
So a sum is zero only if each class of related roots cancels, and any other sum is told from zero by enough digits.
"""

from collections.abc import Callable, Iterable
from numbers import Integral, Rational
from typing import TYPE_CHECKING

import gmpy2
from gmpy2 import gcd, is_square, isqrt, legendre, mpq, mpz

from hacproof.model.exact_numbers import Exact, sign_beside_non_finite

if TYPE_CHECKING:
    import sympy

Terms = dict[mpz, mpq]  # the coefficient of each radicand's root; the radicand 1 holds the rational part

_FIRST_BITS = 192
_LARGEST_TO_FACTOR = 10**40  # SymPy takes squares out of a root, which is slow or overflows for longer numbers
_PRIMES = [prime for prime in range(3, 140) if gmpy2.is_prime(prime)]


def exact_root(value: Exact) -> Exact:
    """The square root of an exact number that is not negative."""
    if not isinstance(value, Rational):
        from hacproof.model.surds import square_root

        return square_root(value)
    radicand, denominator = mpz(value.numerator) * value.denominator, mpz(value.denominator)
    return mpq(isqrt(radicand), denominator) if is_square(radicand) else RootSum({radicand: mpq(1, denominator)})


def weighted_sum(pairs: Iterable[tuple[Exact, Exact]]) -> Exact:
    """The sum of value times factor, in time linear in the number of roots."""
    terms: Terms = {}
    rest: Exact = mpq(0)
    for value, factor in pairs:
        if isinstance(value, RootSum) and isinstance(factor, mpq | int):
            for radicand, coefficient in value.terms.items():
                terms[radicand] = terms.get(radicand, 0) + coefficient * factor
        else:
            rest += value * factor
    return _from_terms(terms) + rest


def approximate(value: Exact, bits: int = 100) -> mpq:
    """A rational within ``2 ** -bits`` of the value's size; the value itself if it is rational."""
    return mpq(value) if isinstance(value, Rational) else value.approximate(bits)


def _from_terms(terms: Terms) -> Exact:
    terms = {radicand: coefficient for radicand, coefficient in terms.items() if coefficient}
    return RootSum(terms) if len(terms) > (1 in terms) else mpq(terms.get(mpz(1), 0))


def _terms_of(value: object) -> Terms | None:
    if isinstance(value, RootSum):
        return value.terms
    if isinstance(value, mpq | int):
        return {mpz(1): mpq(value)}
    if isinstance(value, Rational):
        return {mpz(1): mpq(int(value.numerator), int(value.denominator))}
    return {mpz(1): mpq(value)} if isinstance(value, float) else None


def _signed_square(terms: Terms) -> mpq:
    """The square of a single root, with the root's sign. Two of these compare as the roots do."""
    ((radicand, coefficient),) = terms.items()
    return coefficient * abs(coefficient) * radicand


def _enclose(terms: Terms, bits: int) -> tuple[mpq, mpq]:
    """Two rationals around the sum. Each operation is correctly rounded, so the error is a few units a term."""
    context = gmpy2.context(precision=bits)
    total = size = gmpy2.mpfr(0)
    for radicand, coefficient in terms.items():
        term = context.mul(context.sqrt(radicand), coefficient)
        total, size = context.add(total, term), context.add(size, context.abs(term))
    error = mpq(size) * (2 * len(terms) + 16) / mpz(2) ** bits
    return mpq(total) - error, mpq(total) + error


def _independent(terms: Terms) -> Terms:
    """The same sum, with one radicand for each class of related roots."""
    classes: dict[tuple[int, ...], list[mpz]] = {}
    merged: Terms = {}
    for radicand, coefficient in terms.items():
        leaders = classes.setdefault(_signature(radicand), [])
        leader = next((leader for leader in leaders if is_square(leader * radicand)), None)
        if leader is None:
            leaders.append(leader := radicand)
        merged[leader] = merged.get(leader, 0) + coefficient * mpq(isqrt(leader * radicand), leader)
    return {radicand: coefficient for radicand, coefficient in merged.items() if coefficient}


def _signature(radicand: mpz) -> tuple[int, ...]:
    """A key that is equal for related radicands and seldom for others, which spares a test of every pair."""
    symbols = []
    for prime in _PRIMES:
        rest, power = gmpy2.remove(radicand, prime)
        symbols.append(legendre(rest, prime) * (1 + power % 2))
    return tuple(symbols)


def _comparison(*signs: int) -> Callable[["RootSum", object], bool]:
    def method(self: "RootSum", other: object) -> bool:
        if (sign := sign_beside_non_finite(other)) is not None:
            return sign in signs
        return NotImplemented if _terms_of(other) is None else self._compare(other) in signs

    return method


class RootSum:
    """An exact real number. It mixes with rationals, and compares without error."""

    __slots__ = ("_interval", "terms")

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._interval: tuple[mpq, mpq] | None = None

    def approximate(self, bits: int) -> mpq:
        terms, (low, high), precision = self.terms, self._enclosure(), _FIRST_BITS
        while (high - low) * 2**bits > min(abs(low), abs(high)) or low < 0 < high:
            if precision == _FIRST_BITS and not (terms := _independent(terms)):
                return mpq(0)
            low, high = _enclose(terms, precision := 2 * precision)
        return (low + high) / 2

    def _enclosure(self) -> tuple[mpq, mpq]:
        if self._interval is None:
            self._interval = _enclose(self.terms, _FIRST_BITS)
        return self._interval

    def _compare(self, other: Exact) -> int:
        if len(self.terms) == 1 and len(theirs := _terms_of(other) or {}) == 1:
            return gmpy2.sign(_signed_square(self.terms) - _signed_square(theirs))
        low, high = self._enclosure()
        other_low, other_high = other._enclosure() if isinstance(other, RootSum) else (other, other)
        if high < other_low or low > other_high:
            return 1 if low > other_high else -1
        return 0 if other is self else gmpy2.sign(approximate(self - other, 0))

    def __add__(self, other: Exact) -> Exact:
        if (added := _terms_of(other)) is None:
            return NotImplemented
        terms = self.terms.copy()
        for radicand, coefficient in added.items():
            terms[radicand] = terms.get(radicand, 0) + coefficient
        return _from_terms(terms)

    def __mul__(self, other: Exact) -> Exact:
        if (factors := _terms_of(other)) is None:
            return NotImplemented
        terms: Terms = {}
        for left, left_coefficient in self.terms.items():
            for right, right_coefficient in factors.items():
                outside = gcd(left, right)
                radicand = left * right // (outside * outside)
                if right != 1 and is_square(radicand):
                    outside, radicand = outside * isqrt(radicand), mpz(1)
                terms[radicand] = terms.get(radicand, 0) + left_coefficient * right_coefficient * outside
        return _from_terms(terms)

    def __truediv__(self, other: Exact) -> Exact:
        if isinstance(other, RootSum):
            return self * (1 / other)
        return NotImplemented if (divisor := _terms_of(other)) is None else self * (1 / divisor[mpz(1)])

    def __rtruediv__(self, other: Exact) -> Exact:
        if len(self.terms) == 1:
            ((radicand, coefficient),) = self.terms.items()
            return RootSum({radicand: 1 / (coefficient * radicand)}) * other
        from hacproof.model.surds import from_sympy

        return other / from_sympy(self._sympy_())

    __radd__ = __add__
    __rmul__ = __mul__
    __lt__ = _comparison(-1)
    __le__ = _comparison(-1, 0)
    __eq__ = _comparison(0)
    __ge__ = _comparison(0, 1)
    __gt__ = _comparison(1)

    def __neg__(self) -> "RootSum":
        return RootSum({radicand: -coefficient for radicand, coefficient in self.terms.items()})

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact) -> Exact:
        return -self + other

    def __pow__(self, exponent: int) -> Exact:
        if not isinstance(exponent, Integral):
            return NotImplemented
        if exponent <= 0:
            return 1 / self**-exponent if exponent else mpq(1)
        return self * self ** (exponent - 1)

    def __abs__(self) -> "RootSum":
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        return float(self.approximate(100))

    def __hash__(self) -> int:
        return hash(float(self))

    def __repr__(self) -> str:
        if max(self.terms) < _LARGEST_TO_FACTOR:
            return str(self._sympy_())
        return self.spelled()

    def spelled(self) -> str:
        """Term by term, with no radicand factored."""
        parts = (
            f"{factor}*sqrt({radicand})" if radicand > 1 else str(factor) for radicand, factor in self.terms.items()
        )
        return " + ".join(parts).replace("+ -", "- ")

    def _sympy_(self) -> "sympy.Expr":
        import sympy

        parts = (
            sympy.Rational(int(coefficient.numerator), int(coefficient.denominator)) * sympy.sqrt(int(radicand))
            for radicand, coefficient in self.terms.items()
        )
        return sympy.Add(*parts)
