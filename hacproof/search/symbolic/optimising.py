"""The exact maximum of a score that is, on each path, a ratio of two linear functions of the data."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import z3

from hacproof.model.numbers import Exact
from hacproof.search.examples import Example
from hacproof.search.scope import Scope
from hacproof.search.scores import Best, Score, checked_score
from hacproof.search.symbolic.domain import Domain
from hacproof.search.symbolic.following import Follower, Region
from hacproof.search.symbolic.largest import LargestRatio
from hacproof.search.symbolic.numbers import Ratio, Unknown
from hacproof.search.symbolic.paths import EFFORT, PATIENCE, Unsettled, cannot_follow, solved
from hacproof.search.terms import Term, all_of, any_of, greatest, is_linear

IMPROVEMENTS = 8  # in one region; the highest ratio of linear forms takes a few
MOST_DIGITS = 20
_RISING = "The score kept rising: it may have no highest value."

Ratios = list[Ratio]  # the score is the largest of them; with none, the input does not count
ScoreRegion = Region[Ratios]


class Optimiser:
    def __init__(self, scope: Scope, score: Score, *, ignores_numbering: bool = False) -> None:
        self.scope = scope
        self.follower = Follower(lambda example: _as_ratios(score(example)), _agrees, scope.budget)
        self._ignores_numbering = ignores_numbering

    @property
    def may_finish(self) -> bool:
        """Whether the inputs are matrices, with few enough sequences of merges to follow them all."""
        scope = self.scope
        return scope.data != "euclidean" and sum(domain.run_count for domain in self._domains()) <= scope.budget

    def raise_to_highest(self, best: Best, leaders: Sequence[Example]) -> None:
        """Offer ``best`` better examples. Raises `Unsettled` unless it ends up highest of all."""
        if self.scope.data == "euclidean":
            # The bound is seldom reached, so it gets little effort.
            higher = (_above(region, best.value, EFFORT // 40) is not None for region in self._regions())
            if not isinstance(best.value, int | Fraction | float | None) or any(higher):
                raise Unsettled("Points are only climbed; dissimilarities can be optimised exactly.")
            return
        if not self.may_finish:
            for leader in leaders:
                for region in self.follower.regions(Domain(self.scope, leader.n), like=leader):
                    _improve(region, best)
            raise Unsettled(f"There are more sequences of merges than the budget of {self.scope.budget:,} paths.")
        # A region's highest score may lie on its border, and belong to one that comes later.
        rising = [region for region in self._regions() if _improve(region, best)]
        if any(_above(region, best.value) is not None for region in rising):
            raise Unsettled(_RISING)

    def _domains(self) -> list[Domain]:
        return [Domain(self.scope, n, ignores_numbering=self._ignores_numbering) for n in self.scope.sizes]

    def _regions(self) -> Iterator[ScoreRegion]:
        for domain in self._domains():
            yield from self.follower.regions(domain)


def _as_ratios(value: object) -> Ratios:
    if isinstance(value, Unknown):
        return [part.ratio for part in (value.parts if isinstance(value, LargestRatio) else [value])]
    return [] if (number := checked_score(value)) is None else [_constant(number)]


def _constant(number: Exact) -> Ratio:
    if not isinstance(number, int | Fraction | float):
        raise cannot_follow("its value is irrational")
    return Ratio.constant(Fraction(number))


def _agrees(ours: Ratios, real: Ratios, values: z3.ModelRef) -> bool:
    if not ours or not real:
        return not ours and not real
    sides = [part.beside(real[0])[:2] for part in ours]
    is_largest = z3.And(all_of(a <= b for a, b in sides), any_of(a == b for a, b in sides))
    return z3.is_true(values.eval(is_largest, model_completion=True))


def _gain(score: Ratio, value: Exact) -> Term:
    """Positive where the score is above ``value``."""
    left, right, _ = score.beside(_constant(value))
    return left - right


def _above(region: ScoreRegion, value: Exact | None, effort: int = EFFORT) -> z3.ModelRef | None:
    if not region.answer:
        return None
    higher = [] if value is None else [any_of(_gain(part, value) > 0 for part in region.answer)]
    return solved(region.conditions + higher, effort=effort)


def _improve(region: ScoreRegion, best: Best) -> bool:
    """Dinkelbach's method. Returns whether the region may still hold a higher score."""
    for _ in range(IMPROVEMENTS):
        if (values := _above(region, best.value)) is None:
            return False
        record = best.value
        gain = greatest(*(_gain(part, record or 0) for part in region.answer))
        for candidate in (_optimum(region, gain, values), values):
            for rescaled in (True, False):
                if candidate is not None and (example := region.example_at(candidate, rescaled=rescaled)):
                    best.offer(example)
        if best.example is not None and max(len(entry) for row in best.example.data for entry in row) > MOST_DIGITS:
            raise Unsettled(_RISING)
        if best.value == record:
            raise Unsettled("Z3 found a higher score, but the exact reference could not confirm it.")
    return True


def _optimum(region: ScoreRegion, gain: Term, values: z3.ModelRef) -> z3.ModelRef | None:
    """The most gain among inputs no larger than ``values``. It is only a proposal: no proof rests on it."""
    if not all(map(is_linear, [gain, *region.conditions])):
        return None
    entries = list(region.domain.entries.values())
    bound = values.eval(z3.Sum([z3.Abs(entry) for entry in entries]), model_completion=True)
    solver = z3.Optimize()
    solver.set(rlimit=EFFORT // 40, timeout=PATIENCE)
    solver.add(*region.conditions, *(z3.And(-bound <= entry, entry <= bound) for entry in entries))
    solver.maximize(gain)
    return solver.model() if solver.check() == z3.sat else None
