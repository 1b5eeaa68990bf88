"""The runs of a linkage that is known only by its formula.

The formula is followed on unknown numbers, as a predicate is. Its paths are then joined into one term, so that they do
not multiply the predicate's. That term is held to what the formula gives on real numbers.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations
from numbers import Rational
from types import FunctionType
from typing import NamedTuple, NoReturn

import z3

from hacproof.linkages.own import ByUpdate, Objects, OwnLinkage
from hacproof.linkages.own_numbers import ExactFloat, exact_of
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import to_exact
from hacproof.search.encoding import Group, Runs
from hacproof.search.objects import Pairs
from hacproof.search.scope import UNDEFINED
from hacproof.search.symbolic.largest import largest
from hacproof.search.symbolic.numbers import Ratio, Unknown
from hacproof.search.symbolic.paths import Paths, Unsettled, cannot_follow, solved
from hacproof.search.terms import Term, all_of, any_of

MOST_PATHS = 1_000

Arguments = Callable[[list[Value], Callable[[int], Value]], Sequence[object]]  # from the unknowns, and a size's maker


class Summary(NamedTuple):
    unknowns: list[Term]
    value: Term
    is_defined: Term

    def at(self, terms: Iterable[Term]) -> tuple[Term, Term]:
        replaced = list(zip(self.unknowns, terms, strict=True))
        return z3.substitute(self.value, *replaced), z3.simplify(z3.substitute(self.is_defined, *replaced))


class OwnRuns(Runs):
    linkage: OwnLinkage

    def share(self, summaries: dict[object, Summary]) -> "OwnRuns":
        self._summaries = summaries
        self._defined: dict[frozenset[Group], Term] = {}
        return self

    def is_defined(self, merges: Pairs) -> Term:
        stages = (self.after(merges[:step]) for step in range(len(merges) + 1))
        needed = (
            (contiguous, self._defined.get(frozenset(stage.clusters[node] for node in pair), z3.BoolVal(True)))
            for stage in stages
            for pair, contiguous in stage.contiguous.items()
        )
        return all_of(z3.Implies(contiguous, defined) for contiguous, defined in needed if not z3.is_true(defined))

    def _of_objects(self, a: Group, b: Group, value: Term) -> Term:
        return value if isinstance(self.linkage, ByUpdate) else self._by_definition(a, b)

    def _updated(self, union: Group, c: Group, linkages: list[Term]) -> Term:
        if not isinstance(self.linkage, ByUpdate):
            return self._by_definition(union, c)
        a, b = union.parts
        sizes = tuple(len(group.masses) for group in (a, b, c))
        value, defined = self._summary(sizes, 3, lambda numbers, size: [*numbers, *map(size, sizes)]).at(linkages)
        before = [self._defined[pair] for pair in map(frozenset, combinations((a, b, c), 2)) if pair in self._defined]
        self._defined[frozenset((union, c))] = z3.simplify(all_of([defined, *before]))
        return value

    def _by_definition(self, a: Group, b: Group) -> Term:
        first, second = sorted(tuple(sorted(group.masses)) for group in (a, b))

        def arguments(numbers: list[Value], size: Callable[[int], Value]) -> tuple[Objects, Objects, _Table]:
            return first, second, _Table(self.n, dict(zip(self.values, numbers, strict=True)), size(0))

        summary = self._summary((self.n, first, second), len(self.values), arguments)
        value, self._defined[frozenset((a, b))] = summary.at(self.values.values())
        return value

    def _summary(self, shape: object, count: int, arguments: Arguments) -> Summary:
        if (key := (self.linkage, shape)) not in self._summaries:
            self._summaries[key] = _summarised(self.linkage, z3.RealVector("argument", count), arguments)
        return self._summaries[key]


class _Table:
    """In the place of `linkages.own.Dissimilarities`."""

    def __init__(self, n: int, numbers: dict[tuple[int, int], Value], zero: Value) -> None:
        self._rows = [[numbers.get((min(i, j), max(i, j)), zero) for j in range(n)] for i in range(n)]
        self.kept: dict[object, Value] = {}

    def __call__(self, i: int, j: int) -> Value:
        return self._rows[i][j]

    def __getattr__(self, name: str) -> NoReturn:
        raise Unsettled(f"The linkage reads d.{name}, and only dissimilarities can be followed.")


def _summarised(linkage: OwnLinkage, unknowns: list[Term], arguments: Arguments) -> Summary:
    paths, formula = Paths(linkage.title), _without_forks(linkage.formula)
    refusal = partial(cannot_follow, linkage=linkage.title)
    branches: list[tuple[Term, Term | None]] = []
    while not branches or paths.advance():
        if len(branches) == MOST_PATHS:
            raise refusal(f"its comparisons can come out in over {MOST_PATHS:,} ways", "Its own max and min add none.")
        paths.rewind()
        try:
            numbers = [Unknown(paths, Ratio(unknown)) for unknown in unknowns]
            answer = formula(*arguments(numbers, lambda size: Unknown(paths, Ratio.constant(size))))
            term = (Unknown(paths, Ratio.constant(0)) + answer).ratio.term
        except UNDEFINED:
            term = None
        except Unsettled:
            raise
        except Exception as error:
            raise refusal(f"it raises {error!r} on them") from error
        paths.finish()
        branches.append((all_of(paths.conditions), term))
    value: Term = z3.RealVal(0)
    for condition, term in branches:
        value = value if term is None else z3.If(condition, term, value)
    is_total = all(term is not None for _, term in branches)
    is_defined = z3.BoolVal(True) if is_total else any_of(condition for condition, term in branches if term is not None)
    summary = Summary(unknowns, value, is_defined)
    # No float holds a twenty-first, so a formula that rounds gives itself away there.
    trials = [[z3.Q(3 * at + 4, 21) for at in range(len(unknowns))]]
    for values in filter(None, (solved([condition]) for condition, _ in branches)):
        trials.append([values.eval(unknown, model_completion=True) for unknown in unknowns])
    if not all(_agrees(linkage, summary, arguments, trial) for trial in trials):
        raise refusal("it answers otherwise on real numbers, as when NumPy rounds them to floats")
    return summary


def _agrees(linkage: OwnLinkage, summary: Summary, arguments: Arguments, values: list[Term]) -> bool:
    if not all(map(z3.is_rational_value, values)):
        return True
    term, is_defined = summary.at(values)
    numbers = [ExactFloat(to_exact(value.as_fraction())) for value in values]
    try:
        real = exact_of(linkage.formula(*arguments(numbers, lambda size: ExactFloat(to_exact(size)))))
    except Exception:
        return z3.is_false(is_defined)
    return z3.is_true(is_defined) and real == to_exact(z3.simplify(term).as_fraction())


def _without_forks(formula: Callable[..., Value]) -> Callable[..., Value]:
    """A copy whose ``max`` and ``min`` give one term, where Python's would take a path for each outcome."""
    if not isinstance(formula, FunctionType):
        return formula
    names = {"max": _extreme(max, 1), "min": _extreme(min, -1), **formula.__globals__}
    copy = FunctionType(formula.__code__, names, formula.__name__, formula.__defaults__, formula.__closure__)
    copy.__kwdefaults__ = formula.__kwdefaults__
    return copy


def _extreme(builtin: Callable[..., Value], sign: int) -> Callable[..., Value]:
    def extreme(*given: Value, **options: object) -> Value:
        values = list(given[0] if len(given) == 1 else given)
        if options or not values or not all(isinstance(value, Rational) for value in values):
            return builtin(values, **options)
        return sign * largest(sign * value for value in values)

    return extreme
