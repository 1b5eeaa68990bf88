"""Causes that make a wrong result the right answer to another problem."""

from collections.abc import Iterator
from dataclasses import replace

from hacproof.explain.readings import recast
from hacproof.explain.recipe_search import RecipeSearch
from hacproof.explain.recipes import Fixed, changes, outline
from hacproof.explain.trials import Trial, Trials
from hacproof.explain.wording import LEAST_ALIKE, flags_of, is_least_alike_first
from hacproof.judge.report import Finding
from hacproof.linkages import linkage_named
from hacproof.linkages.wording import linkage_in_words, recipe_in_words
from hacproof.model.constraint import Constraint
from hacproof.model.data import SparseMatrix
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe

MOST_OBJECTS_BY_PAIRS = 5_000  # the judge keeps a table of all pairs for most recipes
_MOST_LABELS = 2_000
_MANY_OBJECTS = 200
_POWERS = {"sqrt": 0.5, "power=2": 2, "kernel-distances": 1}  # what these steps do to the distances of a matrix


class OtherRecipes:
    """Without ``recipes``, it changes only the constraint and the weights."""

    def __init__(self, trials: Trials, *, recipes: bool) -> None:
        self._trials, self._recipes = trials, recipes
        self.untested: str | None = None
        """Set if a limit kept some recipe from the judge."""

    def fitting(self, *, heights: bool = True, is_brief: bool = False) -> list[Finding]:
        """The causes with fewest changes under which the result passes, whole or without its heights."""
        trials = self._trials
        if not heights and trials.merges is not None:
            trials = replace(trials, claim=replace(trials.merges, heights=None))
        problems = _changed_problems(trials.problem)
        found = [(1, cause) for cause, other in problems if replace(trials, problem=other).passes()]
        for trial in self._matches(trials, is_brief=is_brief or bool(found) or not heights):
            changed = changes(trial.recipe, trials.problem.recipe)
            if "method" in changed and _power(trial.recipe, trials.problem) == 1 and trials.problem.kind != "points":
                changed.discard("prepare")  # the roots of a matrix that was declared to hold squares
            if "rows" in changed and trials.problem.kind != "points" and not trial.recipe.squared:
                changed.discard("squared")  # that says nothing of the distances between the rows
            found.append((len(changed) + bool(trial.trials.recast), _finding(trial, trials.problem, changed)))
        fewest = [finding for count, finding in found if count == min(count for count, _ in found)]
        return list({_identity(finding): finding for finding in fewest[::-1]}.values())[::-1]

    def _matches(self, trials: Trials, *, is_brief: bool) -> list[Trial]:
        evidence, problem = trials.evidence, trials.problem
        if trials.is_malformed or not self._recipes:
            return []
        if problem.n > (most := _MOST_LABELS if trials.tree is None else MOST_OBJECTS_BY_PAIRS):
            self.untested = f"other recipes are tested on such a result up to {most} objects only"
            return []
        # Some pair of changes would fit flat labels or a small tree by chance.
        most_changes = 1 if trials.tree is None or evidence.is_slight else 9 if evidence.supports(steps=2) else 2
        # Where the problem's own recipe is right for a large part of a tree, no far-fetched one made it.
        is_large = trials.tree is not None and problem.n > _MANY_OBJECTS
        is_brief = is_brief or (is_large and bool(trials.screen.survivors([problem.recipe])))
        most_changes = most_changes if trials is self._trials else 1
        search = RecipeSearch([trials, *recast(trials, Fixed())], Fixed(), most_changes, is_brief=is_brief)
        if search.untried and problem.n > _MANY_OBJECTS:
            self.untested = "more recipes fit a part of the result than are tested; identify tests more of them"
        return search.matches


def _finding(trial: Trial, problem: Problem, changed: set[str]) -> Finding:
    asked, recipe, kind = problem.recipe, trial.recipe, trial.problem.kind
    linkage, own = linkage_named(asked.method, asked.beta), outline(recipe)
    method = "Ward's method" if asked.method == "ward" else linkage.title
    rule, message = "other_recipe", f"this is {recipe_in_words(recipe, kind, trial.problem.variables)}"
    details: dict[str, object] = {"recipe": {**recipe.options(), **own}, "flags": flags_of(trial)}
    powers = _power(recipe, problem), _power(asked, problem)
    only_power = linkage.on_squares and None not in powers and changed <= {"squared", "metric", "prepare"}
    if is_least_alike_first(recipe):
        rule, message = "similarity_as_distance", f"{LEAST_ALIKE}; {message}"
    elif trial.trials.recast:
        message += f", with the data read by {trial.trials.recast}"
    elif changed == {"method"}:
        rule, details["linkage"] = "other_linkage", recipe.method
        message = (
            f"this is {linkage_in_words(replace(recipe, over='pairs'))}, not {linkage.title.removesuffix(' linkage')}"
        )
    elif only_power and powers == (1, 2):
        as_in_r = "as R's ward.D is" if asked.method == "ward" else "as R's hclust leaves them"
        rule, message = "not_squared", f"this is {method} on distances that were not squared, {as_in_r}"
    elif only_power and powers == (4, 2):
        rule, message = "squared_twice", f"this is {method} on distances that were squared twice"
    elif changed == {"metric"}:
        rule, details["metric"] = "other_metric", recipe.metric
        message = (
            f"the metric is {recipe.metric}{f' with p = {float(recipe.p):g}' if recipe.p else ''}, not {asked.metric}"
        )
    elif changed == {"rows"}:
        what = "similarity" if kind in ("kernel", "similarity") else "distance"
        part = f"{own['triangle']} triangle of the " if own["triangle"] else ""
        rule, message = "matrix_as_points", f"the rows of the {part}{what} matrix were taken for points"
    elif changed == {"standardise"} and not asked.standardise:
        scaled = "rows" if asked.transpose else "columns"
        rule, message = "standardised", f"the result is right for the {scaled} scaled to unit variance"
    return Finding(rule, None, message, (f"options: {details['flags']}",), details)


def _power(recipe: Recipe, problem: Problem) -> float | None:
    """That of the problem's own distances which enters the linkage; None if the recipe has other distances.

    A matrix that was declared ``squared`` holds their squares.
    """
    asked, power = problem.recipe, 1.0
    if recipe.metric.removeprefix("sq") != asked.metric.removeprefix("sq"):
        return None
    for text in recipe.prepare[len(asked.prepare) :]:
        if problem.kind == "points" or text not in _POWERS:
            return None
        power *= _POWERS[text]
    holds_squares = recipe.metric == "sqeuclidean" or (problem.kind == "dissimilarity" and asked.squared)
    squares = linkage_named(recipe.method).on_squares and not recipe.squared
    return power * 2 ** (holds_squares + squares) if recipe.prepare[: len(asked.prepare)] == asked.prepare else None


def _identity(finding: Finding) -> tuple[str, str]:
    """Linkages over edges and over links often coincide, and are then one cause."""
    return finding.rule, finding.message.replace("constraint's links", "constraint's edges")


def _changed_problems(problem: Problem) -> Iterator[tuple[Finding, Problem]]:
    if problem.constraint.kind == "none":
        message = "the result is right under the order constraint, which was not given"
        yield Finding("order_constrained", None, message), replace(problem, constraint=Constraint("order", problem.n))
    elif problem.n <= MOST_OBJECTS_BY_PAIRS or not isinstance(problem.data, SparseMatrix):
        message = "the constraint was ignored: the result is right without one"
        free = replace(problem, constraint=Constraint("none", problem.n), recipe=replace(problem.recipe, over="pairs"))
        yield Finding("constraint_ignored", None, message), free
    if problem.weights is not None:
        message = "the weights were ignored: the result is right without them"
        yield Finding("weights_ignored", None, message), replace(problem, weights=None)
