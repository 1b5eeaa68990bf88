"""From a search to what `identify` says: the matches, or else the recipe that explains most."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from hacproof.explain.diagnosis import diagnosed
from hacproof.explain.matches import Identification, Match
from hacproof.explain.other_cuts import cut_by_inconsistency
from hacproof.explain.recipe_search import Candidates, RecipeSearch, explains
from hacproof.explain.recipes import Fixed, is_slow, plainness
from hacproof.explain.screen import Faults
from hacproof.explain.sieve import best_of
from hacproof.explain.trials import Trial, Trials
from hacproof.judge.result import with_notices
from hacproof.linkages.wording import recipe_in_words
from hacproof.model.errors import InputError, LimitError
from hacproof.model.phrases import counted
from hacproof.model.pipeline.computing import quietly
from hacproof.model.problem import LOOKS_LIKE_DISTANCES
from hacproof.model.recipe import Recipe

_SHORTLIST = 16  # recipes that go on to the next sample
_MOST_JUDGED = 5
_MOST_UNEXPLAINED = 1 / 3  # of the merges, or of the heights, under a recipe that is near
_NOTHING_NEAR = (
    "no recipe comes near: the program saw other data, or has a distance that is not among ours. Save the distances "
    "that it clustered, as by write.csv(as.matrix(d)) in R or np.savetxt(file, squareform(d)) in Python, and give "
    "those as the data, with --kind dissimilarity"
)
_HEIGHT_RULES = ("height_mismatch", "too_coarse")


class Identifying:
    """It runs when it is made."""

    def __init__(self, readings: list[Trials], fixed: Fixed) -> None:
        self.search, self._first = RecipeSearch(readings, fixed), readings[0]
        self.matches, self.is_near = list(self.search.matches), True
        unsettled, self._undecided = self.search.unsettled, list[Trial]()
        # A tree that was not found to pass is nearly always wrong, but labels may only need a longer search.
        self._untried = self.search.untried + sum(trials.tree is None for trials, _ in unsettled)
        for trials, recipe in [] if self.matches else unsettled[:_MOST_JUDGED]:
            self._untried -= trials.tree is None
            if (trial := trials.judged(recipe)) is not None and trial.report.verdict != "wrong":
                self.matches += [trial] * (trial.report.passed and explains(trial))
                self._undecided += [trial] * (not trial.report.passed)
        with quietly():
            self._cut = None if self._is_plain else cut_by_inconsistency(readings[0], fixed)
            self.nearest = None if self.matches else _explained(self._nearest())

    @cached_property
    def identification(self) -> Identification:
        search = self.search
        notes = [str(error) for one in search.readings for error in one.refusals if isinstance(error, LimitError)]
        notes += [note for one in search.candidates for note in one.guessing.notes if not self.matches]
        if not self.is_near:
            notes.append(_NOTHING_NEAR)
        if self._by_chance:
            notes.append("so small a result can fit a recipe by chance")
        if self.matches and self._cut is not None:
            notes.append(f"under {recipe_in_words(self._cut[0], self._first.problem.kind)}, {self._cut[1].message}")
        elif self._cut is not None:
            notes.append("such a cut keeps few merges, so other linkages may give these labels too")
        if self._untried:
            notes.append(f"the search left {counted(self._untried, 'recipe')} open; fix some options to settle them")
        if LOOKS_LIKE_DISTANCES in (self.nearest or self.matches[0]).problem.notes:
            notes.append(LOOKS_LIKE_DISTANCES)
        return Identification(
            tuple(map(Match.of, self.matches)),
            None if self.nearest is None else Match.of(self.nearest),
            tuple(map(Match.of, self._undecided)),
            sum(one.guessing.sieve.tried + len(one.screened) for one in search.candidates) - self._untried,
            self._untried,
            tuple(dict.fromkeys(notes)),
            self.is_near,
            self._by_chance,
        )

    @property
    def _is_plain(self) -> bool:
        return any(not plainness(trial.recipe, trial.trials.problem.recipe)[0] for trial in self.matches)

    @property
    def _by_chance(self) -> bool:
        return bool(self.matches) and self.matches[0].trials.evidence.could_be_chance(is_plain=self._is_plain)

    def _nearest(self) -> Trial:
        """One that passes every merge comes first, and then the one that explains most merges and heights."""
        first, candidates = self._first, self.search.candidates
        if self._cut is not None and (trial := first.judged(self._cut[0])) is not None:
            return trial
        scored = sorted((item for one in candidates for item in self._scored(one)), key=lambda item: item[0])
        near = [item[1:] for item in scored if item[0][-1] <= _MOST_UNEXPLAINED]
        leading = scored if near and near[0] == scored[0][1:] else []
        # Among recipes that pass every merge, the judge shows whose heights fit longest.
        best = [item[1:] for item in leading if item[0][:2] == scored[0][0][:2] or not item[0][0]]
        plain = [(first, recipe) for recipe in candidates[0].usual([first.problem.recipe.unlinked])]
        rest = plain + [item[1:] for item in scored]
        for group in (best[: _MOST_JUDGED if first.tree else 1], *([one] for one in rest)):
            judged = filter(None, (trials.judged(recipe) for trials, recipe in group))
            if failing := [trial for trial in judged if not trial.report.passed]:
                self.is_near = group[0] in near or is_slow(group[0][1])  # the screen cannot score those
                return max(failing, key=_progress)
        if first.refusals:
            raise first.refusals[-1]
        raise InputError("under the options that were given all distances are alike, so any result would be right")

    def _scored(self, candidates: Candidates) -> Iterator[tuple[tuple[float, ...], Trials, Recipe]]:
        """Each key ends in the share of a sample that is not explained. An odd recipe must explain more."""
        trials, guesses = candidates.trials, best_of(candidates.guessing.guesses)
        near = candidates.distinct([guess.distance for guess in guesses] + [trials.problem.recipe.unlinked])
        recipes = candidates.screened + candidates.usual(near)
        keys: dict[Recipe, tuple[float, ...]] = {one: (0, 0) for one in recipes if not is_slow(one)}
        for sample in trials.screen.samples[: 2 if trials.tree else 3]:
            found, merges = trials.screen.faults(list(keys), sample), sample.merge_count
            keys = {}
            for recipe, seen in found.items():
                rank = self.search.rank(trials, recipe)
                # That a tie might lead to the labels does not make a recipe near.
                faults = seen if trials.tree else Faults(seen.doubts)
                is_idle = 2 * faults.idle > merges
                missed = min(faults[:2]) if trials.evidence.heights_tell and not is_idle else faults.merges
                share = missed / (merges - faults.idle) if faults.idle < merges else 1
                keys[recipe] = faults.merges > 0 or is_idle, sum(faults) + rank[0] * (1 + merges / 16), *rank, share
            keys = {recipe: keys[recipe] for recipe in sorted(keys, key=keys.__getitem__)[:_SHORTLIST]}
        return ((key, trials, recipe) for recipe, key in keys.items())


def _progress(trial: Trial) -> tuple[bool, int]:
    first = trial.report.findings[0]
    return first.rule in _HEIGHT_RULES, first.step or 0


def _explained(trial: Trial) -> Trial:
    """With its report as `verify` would give it, and any cause that is not another recipe."""
    report, trials = trial.report, trial.trials
    if report.verdict == "wrong":
        report = diagnosed(report, trial.problem, trials.claim, trial.standard, trials.budget, recipes=False)
    return replace(trial, report=with_notices(report, trial.problem, trials.claim, trial.standard))
