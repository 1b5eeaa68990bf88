"""Exact real numbers that are built from rationals by arithmetic and square roots.

Each is a sum of terms: a rational, times the root of a whole number, times powers of other such sums. An average of
Euclidean distances needs no powers; they stand for roots under roots, and for divisors. Enough digits tell any sum from
zero, unless it is zero, and `_is_zero` decides that by algebra.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Rational
from typing import TYPE_CHECKING, Any

import gmpy2
from gmpy2 import gcd, is_square, isqrt, legendre, mpq, mpz

from hacproof.model.errors import InputError, LimitError

if TYPE_CHECKING:
    import sympy

Exact = Any  # gmpy2.mpq or RootSum, which mix freely in arithmetic
Powers = frozenset[tuple["RootSum", int]]  # positive bases, each with twice its exponent, which is 1 or negative
Terms = dict[tuple[mpz, Powers], mpq]  # the coefficient of each radicand's root times those powers

MAX_TERMS_SQUARED = 2000
_FIRST_BITS = 192
# SymPy takes squares out of a root, which is slow or overflows for longer numbers.
_TOO_LONG_TO_FACTOR = re.compile(r"sqrt\([^)]*[0-9]{41}")
_PRIMES = [prime for prime in range(3, 140) if gmpy2.is_prime(prime)]
_SMALL_PRIMES = gmpy2.primorial(2**15)
_NO_POWERS: Powers = frozenset()
_ONE = (mpz(1), _NO_POWERS)


def exact_root(value: Exact, *, reduced: bool = False) -> Exact:
    """The square root. ``reduced`` takes the squares of small primes out, so that related roots cancel on sight."""
    if value < 0:
        raise InputError(f"the square root of {value} is not real")
    if isinstance(value, RootSum):
        return _term(mpq(1), mpz(1), {value: 1}) if value else mpq(0)
    radicand, outside = mpz(value.numerator) * value.denominator, mpq(1, value.denominator)
    if is_square(radicand):
        return isqrt(radicand) * outside
    while reduced and (twice := gcd(once := gcd(radicand, _SMALL_PRIMES), radicand // once)) > 1:
        radicand, outside = radicand // twice**2, outside * twice
    return RootSum({(radicand, _NO_POWERS): outside})


def weighted_sum(pairs: Iterable[tuple[Exact, Exact]]) -> Exact:
    """The sum of value times factor, in time linear in the number of roots."""
    terms: Terms = {}
    rest: Exact = mpq(0)
    for value, factor in pairs:
        if isinstance(value, RootSum) and isinstance(factor, mpq | int):
            for root, coefficient in value.terms.items():
                terms[root] = terms.get(root, 0) + coefficient * factor
        else:
            rest += value * factor
    return _from_terms(terms) + rest


def approximate(value: Exact, bits: int = 100) -> mpq:
    """A rational within ``2 ** -bits`` of the value's size; the value itself if it is rational."""
    return mpq(value) if isinstance(value, Rational) else value.approximate(bits)


def from_sympy(expression: "sympy.Expr") -> Exact:
    import sympy

    if expression.is_Rational or expression.is_Float:
        return mpq(*map(int, sympy.Rational(expression).as_numer_denom()))
    if expression.is_Add or expression.is_Mul:
        parts = map(from_sympy, expression.args)
        return sum(parts) if expression.is_Add else math.prod(parts)
    if not (expression.is_Pow and expression.exp.is_Rational and expression.exp.q.bit_count() == 1):
        raise InputError(f"{expression} is not made of rationals and real square roots")
    base = from_sympy(expression.base)
    for _ in range(expression.exp.q.bit_length() - 1):
        base = exact_root(base, reduced=True)
    return base**expression.exp.p


def _from_terms(terms: Terms) -> Exact:
    terms = {root: coefficient for root, coefficient in terms.items() if coefficient}
    return RootSum(terms) if len(terms) > (_ONE in terms) else mpq(terms.get(_ONE, 0))


def _terms_of(value: object) -> Terms | None:
    if isinstance(value, RootSum):
        return value.terms
    if isinstance(value, mpq | int | float):
        return {_ONE: mpq(value)}
    return {_ONE: mpq(int(value.numerator), int(value.denominator))} if isinstance(value, Rational) else None


def _term(coefficient: mpq, radicand: mpz, halves: Mapping["RootSum", int]) -> Exact:
    """``halves`` is twice the exponent of each base. Whole positive powers are multiplied out."""
    powers = frozenset((base, min(count, 1)) for base, count in halves.items() if count < 0 or count % 2)
    wholes = (base ** (count // 2) for base, count in halves.items() if count > 1)
    return math.prod(wholes, start=_from_terms({(radicand, powers): coefficient}))


def _enclose(terms: Terms, bits: int) -> tuple[mpq, mpq]:
    """Two rationals around the sum. Each operation is correctly rounded, so the error is a few units for each."""
    context = gmpy2.context(precision=bits)
    total = size = gmpy2.mpfr(0)
    units = 2 * len(terms) + 16
    for (radicand, powers), coefficient in terms.items():
        term = context.mul(context.sqrt(radicand), coefficient)
        for base, halves in powers:
            term = context.mul(term, context.pow(context.sqrt(gmpy2.mpfr(base.approximate(bits), bits)), halves))
            units += 8 * abs(halves)
        total, size = context.add(total, term), context.add(size, context.abs(term))
    error = mpq(size) * units / mpz(2) ** bits
    return mpq(total) - error, mpq(total) + error


def _is_zero(terms: Terms) -> bool:
    """Roots of whole numbers are linearly independent over the rationals, unless the product of two is rational.

    With powers, take a base c that stands under no other. A power of c turns the sum into a + b sqrt(c), where a and b
    are free of c. That is zero just if a and b have opposite signs, and a^2 = b^2 c.
    """
    terms = _with_related_roots_joined(terms)
    if not (bases := [base for _, powers in terms for base, _ in powers]):
        return not terms
    if len(terms) > MAX_TERMS_SQUARED:
        raise LimitError(f"a sum of nested roots is not told from zero within the limit of {MAX_TERMS_SQUARED} terms")
    c = max(bases, key=_depth)
    lowest = min(dict(powers).get(c, 0) for _, powers in terms)
    parts: tuple[list[Exact], list[Exact]] = ([], [])
    for (radicand, powers), coefficient in terms.items():
        whole, has_root = divmod(dict(powers).get(c, 0) - lowest, 2)
        parts[has_root].append(_term(coefficient, radicand, dict(powers) | {c: 2 * whole}))
    a, b = (weighted_sum((term, 1) for term in part) for part in parts)
    sign_a, sign_b = (gmpy2.sign(approximate(part, 0)) for part in (a, b))
    return bool(sign_a == -sign_b and (sign_a == 0 or a * a == b * b * c))


def _depth(value: "RootSum") -> int:
    return 1 + max((_depth(base) for _, powers in value.terms for base, _ in powers), default=0)


def _with_related_roots_joined(terms: Terms) -> Terms:
    classes: dict[tuple[int, ...], list[mpz]] = {}
    joined: Terms = {}
    for (radicand, powers), coefficient in terms.items():
        leaders = classes.setdefault(_signature(radicand), [])
        leader = next((leader for leader in leaders if is_square(leader * radicand)), None)
        if leader is None:
            leaders.append(leader := radicand)
        joined[leader, powers] = joined.get((leader, powers), 0) + coefficient * mpq(isqrt(leader * radicand), leader)
    return {root: coefficient for root, coefficient in joined.items() if coefficient}


def _signature(radicand: mpz) -> tuple[int, ...]:
    """A key that is equal for related radicands and seldom for others, which spares a test of every pair."""
    symbols = []
    for prime in _PRIMES:
        rest, power = gmpy2.remove(radicand, prime)
        symbols.append(legendre(rest, prime) * (1 + power % 2))
    return tuple(symbols)


def _signed_square(terms: Terms) -> mpq | None:
    """The square of a single plain root, with the root's sign. Two of these compare as the roots do."""
    (radicand, powers), coefficient = next(iter(terms.items()))
    return None if powers or len(terms) > 1 else coefficient * abs(coefficient) * radicand


def _comparison(*signs: int) -> Callable[["RootSum", object], bool]:
    def method(self: "RootSum", other: object) -> bool:
        if isinstance(other, float) and not math.isfinite(other):
            return not math.isnan(other) and -math.copysign(1, other) in signs
        return NotImplemented if (terms := _terms_of(other)) is None else self._compare(other, terms) in signs

    return method


class RootSum:
    """An exact real number. It mixes with rationals, and compares without error."""

    __slots__ = ("_bits", "_interval", "terms")

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._bits = _FIRST_BITS
        self._interval: tuple[mpq, mpq] | None = None

    def approximate(self, bits: int) -> mpq:
        low, high = self._enclosure()
        if low <= 0 <= high and _is_zero(self.terms):
            return mpq(0)
        while low <= 0 <= high or (high - low) * 2**bits > min(abs(low), abs(high)):
            self._bits = 2 * self._bits if self._bits > bits else bits + 64
            low, high = self._interval = _enclose(self.terms, self._bits)
        return (low + high) / 2

    def _enclosure(self) -> tuple[mpq, mpq]:
        if self._interval is None:
            self._interval = _enclose(self.terms, self._bits)
        return self._interval

    def _compare(self, other: Exact, terms: Terms) -> int:
        if terms == self.terms:
            return 0
        if (ours := _signed_square(self.terms)) is not None and (theirs := _signed_square(terms)) is not None:
            return gmpy2.sign(ours - theirs)
        low, high = self._enclosure()
        other_low, other_high = other._enclosure() if isinstance(other, RootSum) else (terms[_ONE], terms[_ONE])
        if high < other_low or low > other_high:
            return 1 if low > other_high else -1
        return gmpy2.sign(approximate(self - other, 0))

    def __add__(self, other: Exact) -> Exact:
        if (added := _terms_of(other)) is None:
            return NotImplemented
        terms = self.terms.copy()
        for root, coefficient in added.items():
            terms[root] = terms.get(root, 0) + coefficient
        return _from_terms(terms)

    def __mul__(self, other: Exact) -> Exact:
        if (factors := _terms_of(other)) is None:
            return NotImplemented
        terms: Terms = {}
        nested = []
        for (left, left_powers), left_coefficient in self.terms.items():
            for (right, right_powers), right_coefficient in factors.items():
                outside = gcd(left, right)
                radicand = left * right // (outside * outside)
                if right != 1 and is_square(radicand):
                    outside, radicand = outside * isqrt(radicand), mpz(1)
                coefficient = left_coefficient * right_coefficient * outside
                if left_powers and right_powers:
                    halves = dict(left_powers)
                    halves |= {base: halves.get(base, 0) + count for base, count in right_powers}
                    nested.append((_term(coefficient, radicand, halves), 1))
                else:
                    root = radicand, left_powers or right_powers
                    terms[root] = terms.get(root, 0) + coefficient
        return _from_terms(terms) + weighted_sum(nested) if nested else _from_terms(terms)

    def __truediv__(self, other: Exact) -> Exact:
        if isinstance(other, RootSum):
            return self * (1 / other)
        return NotImplemented if (divisor := _terms_of(other)) is None else self * (1 / divisor[_ONE])

    def __rtruediv__(self, other: Exact) -> Exact:
        if len(self.terms) == 1:
            [((radicand, powers), coefficient)] = self.terms.items()
            return _term(1 / (coefficient * radicand), radicand, {base: -halves for base, halves in powers}) * other
        return _term(1 / mpq(gmpy2.sign(self.approximate(0))), mpz(1), {abs(self): -2}) * other

    __radd__ = __add__
    __rmul__ = __mul__
    __lt__ = _comparison(-1)
    __le__ = _comparison(-1, 0)
    __eq__ = _comparison(0)
    __ge__ = _comparison(0, 1)
    __gt__ = _comparison(1)

    def __neg__(self) -> "RootSum":
        return RootSum({root: -coefficient for root, coefficient in self.terms.items()})

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact) -> Exact:
        return -self + other

    def __pow__(self, exponent: int) -> Exact:
        if not isinstance(exponent, Integral):
            return NotImplemented
        return math.prod([self if exponent >= 0 else 1 / self] * abs(exponent), start=mpq(1))

    def __abs__(self) -> "RootSum":
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        return float(self.approximate(100))

    def __hash__(self) -> int:
        return hash(gmpy2.mpfr(self.approximate(100), 53))  # that of the nearest float, and free of overflow

    def __repr__(self) -> str:
        spelled = self.spelled()
        return spelled if _TOO_LONG_TO_FACTOR.search(spelled) else str(self._sympy_())

    def spelled(self) -> str:
        """Term by term, with no radicand factored."""
        terms = []
        for (radicand, powers), coefficient in self.terms.items():
            factors = [f"*sqrt({radicand})"] * (radicand > 1)
            for base, halves in powers:
                factors += [f"{'*' if halves > 0 else '/'}sqrt({base.spelled()})"] * abs(halves)
            terms.append(str(coefficient) + "".join(factors))
        return " + ".join(terms).replace("+ -", "- ")

    def _sympy_(self) -> "sympy.Expr":
        import sympy

        terms = []
        for (radicand, powers), coefficient in self.terms.items():
            factors = [sympy.sqrt(base._sympy_()) ** halves for base, halves in powers]
            rational = sympy.Rational(int(coefficient.numerator), int(coefficient.denominator))
            terms.append(sympy.Mul(rational, sympy.sqrt(int(radicand)), *factors))
        return sympy.Add(*terms)
