"""The options that give a recipe back, and what is known to go wrong with it."""

from collections.abc import Iterator

import numpy as np

from hacproof.explain.recipes import outline
from hacproof.explain.trials import Trial
from hacproof.linkages import linkage_of
from hacproof.metrics import is_euclidean
from hacproof.model.errors import Advice
from hacproof.model.pipeline.computing import prepared
from hacproof.model.pipeline.steps import AS_DISTANCES, kind_after, parsed
from hacproof.model.recipe import Recipe

WITH_IDS = "--labels none"
LEAST_ALIKE = "similarities were passed as distances, so the least alike objects merge first; pass 1 - s"
_FOR_ABUNDANCES = ("bray", "braycurtis", "jaccard-vegan", "kulczynski", "horn", "morisita")


def flags_of(trial: Trial) -> str:
    """Those of `verify` and `cluster`. They leave nothing for the result's own account of itself to fill in."""
    problem, merges = trial.problem, trial.trials.merges
    options, usual = dict(trial.recipe.options()), dict(Recipe().options())
    declared = set() if merges is None else {*merges.declaration.recipe, *merges.declaration.left_open}
    flags = [f"--kind {problem.kind}"] if problem.kind != "points" or options["squared"] else []
    for name, value in options.items():
        is_open = name in declared and value is not None and (problem.kind == "points" or name == "squared")
        if value != usual.get(name) or name == "method" or is_open:
            flags.append(Advice(name, value).as_flag())
    return " ".join(flags + [WITH_IDS] * (trial.trials.recast == WITH_IDS))


def is_least_alike_first(recipe: Recipe) -> bool:
    return recipe.distance.is_signed or (AS_DISTANCES in recipe.prepare and "complement" not in recipe.prepare)


def known_mistakes(trial: Trial) -> Iterator[str]:
    """What is seldom meant."""
    recipe, linkage = trial.recipe, linkage_of(trial.problem)
    if is_least_alike_first(recipe):
        yield LEAST_ALIKE
    if trial.trials.recast == WITH_IDS:
        yield "the id column was clustered along with the variables; leave it out of the table"
    if outline(recipe)["matrix_as_points"]:
        yield (
            "a matrix was taken for a table of coordinates, as by SciPy's and MATLAB's linkage, or R's dist(); "
            "give linkage the condensed form (squareform), and hclust as.dist()"
        )
    if recipe.squared and recipe.metric == "euclidean" and kind_after(trial.problem.kind, recipe.prepare) == "points":
        yield (
            f"the update of {linkage.title} is made for squared distances, and R's hclust does not square them for "
            f"{'ward.D; use ward.D2' if recipe.method == 'ward' else 'this method; give it dist(x)^2'}"
        )
    if linkage.on_squares and not recipe.squared and recipe.metric == "sqeuclidean":
        yield f"{linkage.title} squares the distances itself, so they were squared twice"


def cautions(trial: Trial) -> Iterator[str]:
    """What may well be meant, but is worth knowing."""
    problem, recipe, linkage = trial.problem, trial.recipe, linkage_of(trial.problem)
    if outline(recipe)["matrix_as_points"]:
        return
    if problem.kind == "points":
        yield from _on_columns(trial)
    if recipe.metric in _FOR_ABUNDANCES and np.nanmin(prepared(problem.given, recipe)) < 0:
        yield f"{recipe.distance.title} are made for abundances, and mean little here, since some entries are negative"
    if recipe.method == "weighted":
        yield "this is WPGMA, R's mcquitty; UPGMA is average linkage, though some programs mix up the two names"
    if recipe.squared and problem.kind == "dissimilarity":
        yield f"this is {linkage.title} only if the matrix holds squared distances; if not, it is a known mistake"
    exact = recipe.distance.exact
    has_centres = exact in ("euclidean", "sqeuclidean") or (exact and is_euclidean(exact, squared=recipe.squared))
    if linkage.on_squares and not has_centres:
        yield f"{linkage.title} is defined for Euclidean distances; on others it is only an update formula"


def _on_columns(trial: Trial) -> Iterator[str]:
    problem, recipe, x = trial.problem, trial.recipe, trial.problem.given.values.floats
    line = "row" if recipe.transpose else "column"
    gone = {int(at) - 1 for text in recipe.prepare if text.startswith("without") for at in parsed(text)[1]}
    counts_rows = set(np.flatnonzero((np.diff(x, axis=0) == 1).all(axis=0)).tolist()) if x.shape[1] > 1 else set()
    for at in sorted(gone | counts_rows) if recipe.missing != "complete" else ():
        name = f"`{problem.variables[at]}`" if problem.variables else at + 1
        if at in gone:
            yield f"the {line} {name} was left out"
        elif problem.n > 7 and trial.trials.recast != WITH_IDS:
            yield f"the {line} {name} counts the objects, as an id {line} does, and it was clustered"
