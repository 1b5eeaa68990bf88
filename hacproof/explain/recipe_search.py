"""Find the recipes under which a result is right: first the distance, and then the linkage."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, groupby, product, zip_longest

import numpy as np

from hacproof.explain import fitting
from hacproof.explain.guessing import Guessing
from hacproof.explain.recipes import Fixed, changes, is_slow, plainness
from hacproof.explain.screen import Faults
from hacproof.explain.trials import Trial, Trials
from hacproof.judge.scans.candidate_pairs import with_true_linkages
from hacproof.linkages import linkage_named, linkage_of
from hacproof.linkages.own import MAX_OBJECTS
from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray
from hacproof.model.pipeline.computing import quietly
from hacproof.model.pipeline.steps import kind_after
from hacproof.model.progress import advance
from hacproof.model.recipe import Recipe

_MOST_DISTANCES = 100  # of one round, that go on to the screen
_MOST_FOR_RARE_LINKAGES = 4  # distances
_OBJECTS_JUDGED = 30_000  # over all recipes, once one matches. Until then twice as many; for a diagnosis a tenth.
_MOST_JUDGED_IN_DOUBT = 50  # objects, up to which unpromising recipes are judged though another matches
_FEWEST_JUDGED, _MOST_JUDGED = 3, 100  # recipes
_MOST_LABELS_AT_ONCE = 1_000  # labels have no small parts to screen, so each recipe costs a table of all pairs
_MOST_CELLS_IF_BRIEF = 1_000_000  # past which a brief search has one round
_FEWEST_LEVELS, _MANY_LEVELS = 3, 8  # distinct distances, or heights
_MOST_ALIKE = 3 / 4  # the share of pairs at one distance, past which nearly any merges are legal
# Cluster 3.0 offers these steps. They may leave a correlation as it is, and yet move the mean rows of its linkage.
_CENTRINGS = (("objects-centre",), ("objects-median",))
_UNSEEN_BY_CORRELATIONS = (("log",), *_CENTRINGS, ("objects-length",), *(("log", *steps) for steps in _CENTRINGS))


class Candidates:
    """The recipes for one reading of a result. ``most_changes`` counts from that of its problem, which then fails."""

    def __init__(self, trials: Trials, fixed: Fixed, most_changes: float) -> None:
        self.trials, self._fixed, self._most_changes = trials, fixed, most_changes
        self.guessing = Guessing(trials, fixed, is_thorough=most_changes == math.inf)
        self.screened: list[Recipe] = []
        self._synonyms: dict[Recipe, list[Recipe]] = {}  # those that give a sample the same values as the first did
        self._firsts: dict[bytes, Recipe] = {}

    def distinct(self, distances: Sequence[Recipe]) -> list[Recipe]:
        """Those that are allowed, tell pairs apart, and are not an earlier or a plainer one in other words."""
        trials, known = self.trials, len(self._synonyms)
        has_scale = trials.merges is not None and trials.heights is not None and trials.merges.height_form != "relative"
        own, pairs = trials.problem.recipe.unlinked, np.triu_indices(len(trials.tables.spread), 1)
        allowed = [
            one for one in distances if self._fixed.allows(one) and self._changes(one, own) <= self._most_changes
        ]
        for distance in sorted(allowed[: 3 * _MOST_DISTANCES], key=partial(plainness, asked=own)):
            with suppress(InputError):
                table = trials.tables.distances(distance, trials.tables.spread)
                top = max(np.abs(table.table).max(), 1e-3 * distance.distance.is_from_one) or 1
                levels: FloatArray = np.round(table.table[pairs] / float(top), 8) + 0.0
                if _is_own(trials, distance) or _tells_apart(levels, trials.evidence.distinct_heights):
                    mark = np.round(levels, 6).tobytes() + f"{table.kind}{top * has_scale:.7g}".encode()
                    self._synonyms.setdefault(self._firsts.setdefault(mark, distance), []).append(distance)
        return list(self._synonyms)[known : known + _MOST_DISTANCES]

    def usual(self, distances: Sequence[Recipe]) -> list[Recipe]:
        """Each with each linkage that is quick, or was asked for."""
        linkings = [one for one in self._fixed.linkings(self.trials.problem) if not self._is_rare(one)]
        return [recipe for distance in distances for recipe in self._linked(distance, linkings)]

    def rare(self, distances: Sequence[Recipe]) -> Iterator[Recipe]:
        """Each with the slow linkages, and with any beta that the heights show."""
        trials, linkings = self.trials, list(self._fixed.linkings(self.trials.problem))
        linkings = [one for one in linkings if not self._is_rare(one) or trials.problem.n <= MAX_OBJECTS]
        for distance in distances:
            chosen = list(filter(self._is_rare, linkings))
            with suppress(InputError):
                is_open = "beta" not in self._fixed.names and trials.evidence.distinct_heights > 4
                for beta, one in product(fitting.betas(trials, distance) if is_open else (), linkings):
                    if linkage_named(one.method, one.beta).beta not in (None, beta):
                        chosen.append(replace(one, beta=beta))
            yield from self._linked(distance, chosen)
            for steps in _UNSEEN_BY_CORRELATIONS if distance.distance.is_from_one and distance == distances[0] else ():
                if self._fixed.allows(other := distance.with_steps((*distance.steps, *steps))):
                    yield from self._linked(other, [one for one in linkings if one.method == "centroid-rows"])

    def spellings(self, recipe: Recipe) -> list[Recipe]:
        """Two metrics may differ only on pairs that the sample lacks."""
        is_part = len(self.trials.tables.spread) < self.trials.problem.n
        alike = self._synonyms.get(recipe.unlinked, []) if is_part else []
        return list(dict.fromkeys([recipe, *(one.linked(recipe) for one in alike if one.steps == recipe.steps)]))

    def _is_rare(self, linking: Recipe) -> bool:
        is_asked = "method" in self._fixed.names or linking.method == self.trials.problem.recipe.method
        return is_slow(linking) and not is_asked

    def _linked(self, distance: Recipe, linkings: list[Recipe]) -> Iterator[Recipe]:
        problem = self.trials.problem
        has_squares = kind_after(problem.kind, distance.prepare) in ("points", "dissimilarity")
        for recipe in (distance.linked(one) for one in linkings if has_squares or not one.squared):
            if self._most_changes == math.inf or 0 < self._changes(recipe, problem.recipe) <= self._most_changes:
                yield recipe

    def _changes(self, recipe: Recipe, own: Recipe) -> int:
        return len(changes(recipe, own)) + bool(self.trials.recast)


class RecipeSearch:
    """It runs when it is made, and stops after the first round in which a recipe matches.

    ``readings`` are the ways to read one result. A brief search has two rounds at most, and solves for no factor.
    """

    def __init__(
        self, readings: Sequence[Trials], fixed: Fixed, most_changes: float = math.inf, *, is_brief: bool = False
    ) -> None:
        if not list(fixed.linkings(readings[0].problem)):
            linkage_of(readings[0].problem)  # it says why, if it is one linkage that cannot take the options
            raise InputError("no recipe has all the options that were given")
        self.readings, self._is_diagnosis, self._is_brief = readings, most_changes < math.inf, is_brief
        self._may_scale = not is_brief and "factor" not in fixed.names
        self.matches: list[Trial] = []
        self.unsettled: list[tuple[Trials, Recipe]] = []
        """Those that the screen let through, but under which the result was not found to pass."""
        self.untried = self._judged = 0
        with quietly():
            self.candidates = [Candidates(trials, fixed, most_changes) for trials in readings]
            self._run()
        self.matches.sort(key=lambda trial: (_needs_rounding(trial), self.rank(trial.trials, trial.recipe)))

    def rank(self, trials: Trials, recipe: Recipe) -> tuple[int, ...]:
        """Among recipes that are equally plain, the one that the result names itself comes first."""
        options, declared = dict(recipe.options()), {} if trials.merges is None else trials.merges.declaration.recipe
        oddities, *rest = plainness(recipe, trials.problem.recipe)
        unlike = sum(options.get(name) != value for name, value in declared.items())
        return oddities + bool(trials.recast) + recipe.transpose * (len(self.readings) > 1), unlike, *rest

    def _run(self) -> None:
        """A rare linkage or a factor is odder than one step, so the first round's distances wait for the second's."""
        is_brief = self._is_brief or all(trials.is_malformed for trials in self.readings)
        is_large = math.prod(self.readings[0].problem.given.values.shape) > _MOST_CELLS_IF_BRIEF
        waiting: dict[Candidates, list[Recipe]] = {one: [] for one in self.candidates}
        rounds = [chain(one.guessing.rounds(), [[]]) for one in self.candidates]
        for turn, guessed in enumerate(zip_longest(*rounds)):
            for candidates, new in zip(self.candidates, guessed, strict=True):
                waiting[candidates] += (distances := candidates.distinct(new or []))
                self._settle_usual(candidates, candidates.usual(distances), is_plain=not turn)
            for candidates in self.candidates if turn else ():
                self._settle_rare(candidates, waiting[candidates], is_first=turn == 1)
                waiting[candidates] = []
            if self.matches or (is_brief and (turn or is_large)):
                return

    def _settle_usual(self, candidates: Candidates, recipes: list[Recipe], *, is_plain: bool) -> None:
        trials = candidates.trials
        candidates.screened += recipes
        is_dear = trials.tree is None and trials.problem.n > _MOST_LABELS_AT_ONCE
        tiers = {recipe: plainness(recipe, trials.problem.recipe)[0] if is_dear else 0 for recipe in recipes}
        for tier, group in groupby(sorted(recipes, key=tiers.__getitem__), tiers.__getitem__):
            if not (trials.is_malformed or (tier and self.matches)):
                # Ties let most recipes through for labels, so the odd ones must look promising.
                is_odd = trials.tree is None and (tier > 0 or not is_plain)
                unscaled = [one for one in group if one.unlinked not in candidates.guessing.needing_factors]
                self._judge(candidates, trials.screen.survivors(unscaled, promising=is_odd))

    def _settle_rare(self, candidates: Candidates, distances: list[Recipe], *, is_first: bool) -> None:
        trials, screen, evidence = candidates.trials, candidates.trials.screen, candidates.trials.evidence
        if self.matches or trials.is_malformed or trials.tree is None or not evidence.supports(steps=1):
            return
        usual = [recipe for recipe in candidates.usual(distances) if not is_slow(recipe)]
        faults = screen.faults(usual, screen.samples[0]) if screen.samples else {}
        best = dict.fromkeys(one.unlinked for one in sorted(faults, key=lambda one: sum(faults[one]))) or distances
        most = _MOST_FOR_RARE_LINKAGES if evidence.heights_tell else int(is_first)
        # Where a usual linkage gives a sample its many heights, up to a factor, no rare one does.
        if Faults(0, 0) in faults.values() and trials.heights is not None:
            most *= len(set(trials.heights[screen.samples[0].steps])) <= _MANY_LEVELS
        rare = screen.survivors(list(candidates.rare(list(best)[:most])))
        self._judge(candidates, [one for one in rare if one.unlinked not in candidates.guessing.needing_factors])
        if self._may_scale and evidence.supports(unknowns=1) and not self.matches:
            self._judge(candidates, screen.survivors(usual) + rare, scaled=True)

    def _judge(self, candidates: Candidates, recipes: list[Recipe], *, scaled: bool = False) -> None:
        trials, n = candidates.trials, candidates.trials.problem.n
        most = int(np.clip(_OBJECTS_JUDGED // (10 if self._is_diagnosis else 1) // n, _FEWEST_JUDGED, _MOST_JUDGED))
        recipes = sorted(recipes, key=partial(self.rank, trials))
        quick = [one for one in recipes if not is_slow(one)]
        promising = set(trials.screen.survivors(quick, promising=True))
        for done, recipe in enumerate(sorted(recipes, key=lambda one: one not in promising)):
            advance("judging the recipes that remain", done, len(recipes))
            is_needless = self.matches and (scaled or (recipe not in promising and n > _MOST_JUDGED_IN_DOUBT))
            if is_needless or self._judged >= (most if self.matches or self._is_diagnosis else 2 * most):
                self.untried += not scaled
                continue
            self._judged += 1
            attempt = partial(fitting.with_factor, trials) if scaled else trials.passing
            if trial := next(filter(None, map(attempt, candidates.spellings(recipe))), None):
                self.matches += [trial] * explains(trial)
            elif not scaled:
                self.unsettled.append((trials, recipe))


def _needs_rounding(trial: Trial) -> bool:
    """Heights that fit only once they are rounded are weaker evidence than heights that fit as they are."""
    return any(notice.rule == "heights_rounded" for notice in trial.report.notices)


def _tells_apart(distances: FloatArray, distinct_heights: int) -> bool:
    """Whether distinct objects are not mostly equally far apart, or the heights bear out the few that differ."""
    counts = np.unique(distances, return_counts=True)[1]
    if len(distances) <= 1:
        return bool(distances.all())
    return counts.max() <= _MOST_ALIKE * len(distances) or min(len(counts), distinct_heights) > _FEWEST_LEVELS


def explains(trial: Trial) -> bool:
    """A run whose merges all tie says nothing of the distance that we chose for it."""
    run, trials = trial.report.run, trial.trials
    if run is None or trials.evidence.distinct_heights > 1 or _is_own(trials, trial.recipe):
        return True
    linkages = with_true_linkages(trial.problem, run).heights()
    levels = np.unique(np.round(linkages / (np.abs(linkages).max(initial=0) or 1), 9))
    return len(levels) >= min(run.steps, _FEWEST_LEVELS)


def _is_own(trials: Trials, recipe: Recipe) -> bool:
    return not changes(recipe.unlinked, trials.problem.recipe.unlinked)
