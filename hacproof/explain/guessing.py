"""The distances that are worth trying on a result, in rounds from the plainest. A round is made only when asked for."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, pairwise, product

from hacproof.explain import fitting
from hacproof.explain.recipes import SCALINGS, Fixed
from hacproof.explain.sieve import OWN_STEPS, Chain, Sieve, best_of
from hacproof.explain.trials import Trials
from hacproof.explain.twigs import Guess, Twigs
from hacproof.explain.wording import WITH_IDS
from hacproof.linkages import linkage_of
from hacproof.model.data import Points
from hacproof.model.errors import InputError
from hacproof.model.pipeline.distances import DISTANCES
from hacproof.model.pipeline.steps import AS_DISTANCES, SHORTHANDS, STANDARDISE, STEPS, parsed, steps_named
from hacproof.model.recipe import Recipe
from hacproof.model.vocabulary import METRICS

_MOST_ROWS_AS_POINTS = 1_500  # the judge takes n ** 3 operations
_MOST_FOR_LONG_LISTS = 500  # objects, of labels
_MOST_LEFT_OUT = 70  # ways to leave out one variable, or two
_MOST_SOLVED = 12
_MOST_KEPT = 40  # distances of a later round; where more fit, the twigs say too little to choose
_WORK = 25e6  # of a round of the sieve: about half a second
_SURE = 30  # bits in the twigs' heights, past which a distance that fits them is the right one or much like it
_LEAST_TO_GO_ON = 14  # such bits, and one for each pair

_AS_STEPS = ("seuclidean", "chord", "hellinger", "chisq", "aitchison")  # they are found as steps
_EVERY_METRIC = [name for name in DISTANCES if name not in _AS_STEPS]
_UNSIGNED = [name for name in _EVERY_METRIC if not DISTANCES[name].is_signed]
_WITH_STEPS = [name for name in _UNSIGNED if DISTANCES[name].steps]
_WITHOUT_STEPS = [name for name in _UNSIGNED if name not in _WITH_STEPS]
_COMMON = ("euclidean", "cityblock", "cosine", "correlation", "braycurtis", "bray")
# Of two that give the same table, the earlier is kept.
_FIRST_MOVES = (*SCALINGS, *(f"{name}{base}" for base in ("", "=2", "=10") for name in ("log1p", "log")))
_PLAIN_STEPS = [
    name for name, step in STEPS.items() if 0 in step.numbers and step.reach not in ("pairs", "similarities")
]
_MOVES = (*_FIRST_MOVES, *(name for name in _PLAIN_STEPS if name not in (*_FIRST_MOVES, "abs", "complement")))
_MOVES += ("log-vegan=10", "power=0.25")
_BY_FAVOUR = ("log1p", "log", "sqrt", STANDARDISE, *(name for name in _MOVES if name.startswith("objects-")))
_USUAL_CHAINS = (*(chain for chain in SHORTHANDS.values() if len(chain) > 1), steps_named("sqrt,wisconsin"))
_WITHOUT_TWIGS = ("log1p", "sqrt", "log", "objects-zscore", "objects-sum", "variables-range", "variables-mad", "chord")
_OF_DISTANCES: tuple[Chain, ...] = ((), ("power=2",), ("sqrt",), ("log1p",))
_OF_SIMILARITIES: tuple[Chain, ...] = (
    (AS_DISTANCES,),
    *((*before, "complement", AS_DISTANCES) for before in ((), ("abs",), ("power=2",))),
    ("complement", AS_DISTANCES, "sqrt"),
    *(("kernel-distances", *after) for after in _OF_DISTANCES[:3]),
)


class Guessing:
    """One that is not thorough stops at chains of two steps, or when it is sure."""

    def __init__(self, trials: Trials, fixed: Fixed, *, is_thorough: bool) -> None:
        self._trials, self._fixed, self._problem, self._is_thorough = trials, fixed, trials.problem, is_thorough
        self._own, self._start = trials.problem.recipe.unlinked, fixed.recipe.prepare
        self._root = replace(fixed.recipe.unlinked, transpose=self._own.transpose, missing=self._own.missing)
        self._twigs = self._twigs_of(8, 24) if trials.tree is not None and trials.tree.steps else None
        if self._twigs is not None and (not len(self._twigs.first) or trials.tables.is_scaled):
            self._twigs = None
        self.sieve = Sieve(trials.tables, self._root, fixed)
        self.guesses: list[Guess] = []
        """The best of each round so far."""
        self.needing_factors: set[Recipe] = set()
        self.notes: list[str] = []

    def rounds(self) -> Iterator[list[Recipe]]:
        """The first has no step but a scaling, and no metric but the exact ones."""
        given, twigs = self._problem.given, self._twigs
        if not isinstance(given, Points):
            chains = _OF_DISTANCES if self._problem.kind == "dissimilarity" else _OF_SIMILARITIES
            yield [self._own, *self._each([()], [self._root.metric])]
            yield self._each(chains, [self._root.metric])
            yield self._as_points()
        elif "category" in given.roles or (given.roles and self._own.distance.takes_categories):
            yield [self._own, *self._each([()], [name for name in DISTANCES if DISTANCES[name].takes_categories])]
        elif twigs is not None:
            yield from self._sifted(twigs)
        elif self._trials.recast == WITH_IDS:
            yield [self._own]
        else:
            yield from self._listed()

    @property
    def _is_sure(self) -> bool:
        """Whether the twigs have shown the distance, so that longer chains of steps would only say it again."""
        # The root of a cosine or a correlation distance is in proportion to a Euclidean one, a step further on.
        shown = [one for one in self.guesses if one.fits and (one.is_usual or not one.distance.distance.is_from_one)]
        return self._twigs is not None and any(self._twigs.bits(one.is_usual) >= _SURE for one in shown)

    def _twigs_of(self, *counts: int, rivals: bool = True) -> Twigs:
        """As few as say enough by their heights."""
        few = (Twigs(self._trials, count, rivals=rivals) for count in counts)
        return next((twigs for twigs in few if twigs.bits() >= _SURE), None) or Twigs(self._trials, counts[-1])

    def _sifted(self, twigs: Twigs) -> Iterator[list[Recipe]]:
        supports, sift, is_coarse = self._trials.evidence.supports, self.sieve.guesses, self._trials.tables.is_coarse
        starts = dict.fromkeys((self._own.prepare, self._start))
        plain = [guess for start in starts for guess in sift(twigs, [start], ("", *SCALINGS), METRICS)]
        is_own_open = linkage_of(self._problem).is_opaque or is_coarse
        yield [self._own] * is_own_open + self._kept(self.sieve.each(twigs, [self._own]) + plain, near=is_coarse)
        if self._trials.recast == WITH_IDS:
            return
        guesses, singles = [], []
        for start in starts if supports(steps=1) else ():
            guesses += sift(twigs, [start], ("", *_MOVES), _EVERY_METRIC)
            singles = self.sieve.chains + (usual := [(*start, *chain) for chain in _USUAL_CHAINS])
            guesses += sift(twigs, usual, [""], _EVERY_METRIC)
        yield self._kept(guesses, near=is_coarse)
        if not self._is_sure:
            yield self._as_points()
        if supports(steps=2) and twigs.bits(is_usual=True) + len(twigs.first) >= _LEAST_TO_GO_ON:
            yield from (found[:_MOST_KEPT] for found in self._deeper(twigs, singles))

    def _deeper(self, wide: Twigs, singles: list[Chain]) -> Iterator[list[Recipe]]:
        """``singles`` are the start, and then the chains with one step more, or one shorthand."""
        twigs, sift = self._twigs_of(3, 5, 8, 24, rivals=False), self.sieve.guesses
        likely, doubles = sorted(singles[1:], key=_rarity), []
        if not self._is_sure:
            usual = [(*chain, *after) for chain in likely[:8] for after in _USUAL_CHAINS[:2]]
            guesses = sift(twigs, usual, [""], _COMMON, _WORK / 4) + sift(twigs, likely, _MOVES, _EVERY_METRIC, _WORK)
            doubles = sorted(self.sieve.chains, key=_rarity)
            yield self._kept(guesses)
        if self._is_thorough or not self._is_sure:
            yield self._solved(wide, singles, doubles if self._is_thorough else [])
            yield self._left_out(twigs, singles)
        if self._is_thorough and not self._is_sure:
            yield self._kept(sift(twigs, doubles, OWN_STEPS, _WITH_STEPS, _WORK))
        if self._is_thorough and not self._is_sure and self._trials.evidence.supports(steps=3):
            quick = [move for move in _MOVES if move == STANDARDISE or parsed(move)[0].reach != "table"]
            yield self._kept(sift(twigs, doubles, quick, _WITHOUT_STEPS, 1.7 * _WORK))

    def _solved(self, wide: Twigs, singles: list[Chain], doubles: list[Chain]) -> list[Recipe]:
        """Minkowski's p, and a scale for each variable. One with the scale 0 may have gone before other steps."""
        tables, evidence, found = self._trials.tables, self._trials.evidence, list[Recipe]()
        width = tables.whole(self._start).shape[1]
        twigs = self._twigs_of(3 * width + 20, rivals=False)
        if twigs.count > 2 and evidence.supports(unknowns=2) and not self._is_sure:
            for chains in (singles, doubles):
                near = self.sieve.guesses(self._twigs_of(16), chains, [""], ["minkowski"], _WORK / 4)
                for distance in [one.distance for one in near[:3] if one.distance.p and not found]:
                    with suppress(InputError):
                        found += fitting.with_exponent(tables, twigs, distance)
        if twigs.count > 1 and evidence.supports(unknowns=width):
            for chain in [*singles, *doubles[: int(_WORK / 20 / (self._problem.n * width + 5000))]]:
                if chain == self._start or parsed(chain[-1])[0].reach in ("value", "object"):
                    with suppress(InputError):
                        found += fitting.with_scales(tables, twigs, self._root.with_steps(chain))
        # A named step says more than the numbers that it comes to.
        starts = [tuple(text for text in one.steps if not text.startswith("times")) for one in found[:2] if not one.p]
        named = [guess for start in starts for guess in self.sieve.guesses(wide, [start], _MOVES, _EVERY_METRIC)]
        return found[:_MOST_SOLVED] + self._kept(named)

    def _left_out(self, twigs: Twigs, singles: list[Chain]) -> list[Recipe]:
        width, sift = self._trials.tables.whole(self._start).shape[1], self.sieve.guesses
        guesses, parents = [], []
        for count in (2, 1):
            if count < width and math.comb(width, count) <= _MOST_LEFT_OUT:
                gone = combinations(map(str, range(1, width + 1)), count)
                parents = [(*self._start, f"without={':'.join(names)}") for names in gone]
                usual = ("", STANDARDISE, "objects-rank", "variables-range")
                guesses += sift(twigs, parents, usual, _EVERY_METRIC, _WORK / 4)
        if not self._is_sure:
            of_rows = [chain for chain in singles if any(parsed(text)[0].reach == "object" for text in chain)]
            late = [(*chain, parent[-1]) for chain in of_rows for parent in parents]
            guesses += sift(twigs, late, [""], _COMMON, _WORK / 8) + sift(twigs, parents, _MOVES, _COMMON, _WORK / 2)
        return self._kept(guesses)

    def _kept(self, guesses: list[Guess], *, near: bool = False) -> list[Recipe]:
        """The distances that fit, and then those ``near``: where the data were rounded, the right one only comes so."""
        self.guesses += (best := best_of(guesses))
        best.sort(key=lambda guess: (not guess.fits, not guess.is_usual, len(guess.distance.steps)))
        self.needing_factors |= {guess.distance for guess in best if guess.fits and not guess.is_usual}
        return [guess.distance for guess in best if guess.fits or near]

    def _listed(self) -> Iterator[list[Recipe]]:
        """With no twigs, each costs a replay under every linkage, so the lists are short."""
        yield [self._own, *self._each([(), *((step,) for step in SCALINGS)], METRICS)]
        if self._trials.evidence.is_large and self._problem.n <= _MOST_FOR_LONG_LISTS:
            chains = [steps_named(name) for name in ("hellinger", "wisconsin", *_WITHOUT_TWIGS)]
            plain = self._each([()], [name for name in _UNSIGNED if name not in (*METRICS, "minkowski")])
            yield plain + self._each(chains, ["euclidean"]) + self._each(chains[1:4], ["braycurtis", "correlation"])
        yield self._as_points()

    def _each(self, chains: Sequence[Chain], metrics: Sequence[str]) -> list[Recipe]:
        choices = product(chains, self._fixed.choices("metric", metrics))
        return [replace(self._root.with_steps((*self._start, *chain)), metric=metric) for chain, metric in choices]

    def _as_points(self) -> list[Recipe]:
        """The rows of a matrix, given or made from points, were taken for points."""
        is_asked, is_tree, found = self._fixed.matrix_as_points, self._trials.tree is not None, []
        if self._problem.n > (most := _MOST_ROWS_AS_POINTS if is_tree or is_asked else _MOST_FOR_LONG_LISTS):
            self.notes += [f"a matrix taken for points is tried up to {most:,} objects only"] * (is_asked is not False)
            return []
        sides, euclidean = (
            ("matrix", "upper-triangle", "lower-triangle"),
            replace(self._root, metric="euclidean", p=None),
        )
        for side, metric, scaled in product(sides, self._fixed.choices("metric", METRICS), ((), (STANDARDISE,))):
            if self._problem.kind != "points":
                found.append(replace(self._root.with_steps((*self._start, side, *scaled)), metric=metric))
            elif metric in DISTANCES and (is_tree or side == "matrix" or metric == "euclidean"):
                found.append(euclidean.with_steps((*self._start, *scaled, f"{side}={metric}")))
        return found if self._twigs is None else self._kept(self.sieve.each(self._twigs, found))


def _rarity(chain: Chain) -> int:
    """People mostly transform values, and scale the objects or the variables, but seldom one of them twice."""
    repeats = sum(parsed(one)[0].reach == parsed(other)[0].reach for one, other in pairwise(chain))
    names = [text.replace("variables-", "objects-") for text in chain]
    return 12 * repeats + sum((*_BY_FAVOUR, name).index(name) + 6 * ("=" in name) for name in names)
