"""The stored extremes: the deepest reversals and the worst ratios of ESS, with what is proved of each.

A file holds only an example. Its score is computed, and its proof is run, each time that it is read.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import z3

from hacproof.model.errors import BudgetError, InputError
from hacproof.model.recipe import Recipe
from hacproof.model.vocabulary import ConstraintKind, DataClass, Height, Method
from hacproof.search.deepest import find_deepest_reversal, reversal_depth
from hacproof.search.encoding import Runs
from hacproof.search.ess_ratio import ess_ratio, find_worst_ess_ratio
from hacproof.search.examples import Example
from hacproof.search.scope import make_scope
from hacproof.search.stored import FOLDER, corpus_folder
from hacproof.search.symbolic.paths import Unsettled, solved

SUBFOLDER = "extremes"
DEPTH_SIZES = range(3, 7)
RATIO_SIZES = range(4, 8)  # on 3 objects, Ward's run is always the best


class Contest(NamedTuple):
    """The deepest reversal of ``height``; or, without one, the worst ratio of ESS."""

    method: Method
    constraint: ConstraintKind
    data: DataClass
    height: Height | None = None

    def file_name(self, size: int) -> str:
        goal = "worst-ess-ratio" if self.height is None else f"deepest-{self.height.replace('_', '-')}"
        return f"{goal}-{self.method}-{self.constraint}-{self.data}-{size}.json"

    def score(self, example: Example | None) -> Fraction:
        """0 if there is no example, or no reversal."""
        if example is None:
            return Fraction()
        return (ess_ratio(example) if self.height is None else reversal_depth(example, self.height)) or Fraction()

    def search(self, size: int, seed: int, budget: int) -> Example | None:
        goal = find_worst_ess_ratio if self.height is None else partial(find_deepest_reversal, height=self.height)
        outcome = goal(size, method=self.method, data=self.data, constraint=self.constraint, seed=seed, budget=budget)
        return outcome.example


DEPTHS = (
    Contest("ward", "order", "dissimilarity", "linkage"),
    Contest("ward", "graph", "dissimilarity", "linkage"),
    Contest("ward", "order", "dissimilarity", "ess"),
    Contest("ward", "none", "dissimilarity", "inertia"),
    Contest("ward", "none", "dissimilarity", "mean_inertia"),
    Contest("average", "order", "dissimilarity", "linkage"),
    Contest("centroid", "none", "dissimilarity", "linkage"),
    Contest("median", "none", "dissimilarity", "linkage"),
)
RATIOS = (Contest("ward", "none", "euclidean"), Contest("ward", "order", "euclidean"))


@cache
def proved_depth(contest: Contest, size: int) -> Fraction:
    """That of the stored example, or 0 if there is none. Raises `BudgetError` unless Z3 proves that none is deeper."""
    if not is_deepest(contest, size, depth := contest.score(_stored(contest, size))):
        raise BudgetError(f"{contest.file_name(size)} is not the deepest; run `hacproof search extremes`")
    return depth


def worst_known(contest: Contest, size: int) -> Example:
    if (example := _stored(contest, size)) is None:
        raise BudgetError(f"{contest.file_name(size)} is missing; run `hacproof search extremes`")
    return example


def is_deepest(contest: Contest, size: int, depth: Fraction) -> bool:
    """One question about all runs. It does not follow the score's code, and so checks `maximise` too."""
    assert contest.height is not None
    runs = Runs(size, contest.constraint, Recipe(method=contest.method))
    # Depth does not depend on the scale, so the largest value may be taken as 1.
    bounded = [z3.And(value >= 0, value <= 1) for value in runs.values.values()]
    try:
        return solved([*bounded, runs.falls_by_more(contest.height, z3.RealVal(str(depth)))]) is None
    except Unsettled:
        return False


def improve_extremes(root: Path, *, seed: int, budget: int) -> Iterator[str]:
    """Write every extreme under ``root``, and yield a line on each. A stored example stays unless it is beaten."""
    for contest in (*DEPTHS, *RATIOS):
        for size in DEPTH_SIZES if contest.height else RATIO_SIZES:
            old = best = max(_stored(contest, size, root / FOLDER), _stored(contest, size), key=contest.score)
            if contest.height is None or not is_deepest(contest, size, contest.score(old)):
                best = max(old, contest.search(size, seed, budget), key=contest.score)
            path = root / FOLDER / SUBFOLDER / contest.file_name(size)
            if best is not None:
                replace(best, id=path.stem).save(path)
            yield f"{path.stem}: {contest.score(best)}" + ("" if best is old else " (new)")


def _stored(contest: Contest, size: int, folder: Path | None = None) -> Example | None:
    path = (folder or corpus_folder()) / SUBFOLDER / contest.file_name(size)
    if not path.is_file():
        return None
    example = Example.load(path)
    scope = make_scope(contest.data, contest.constraint, size, size, 0, 1, method=contest.method)
    problem = example.problem
    held = problem.n, problem.kind, problem.constraint.kind, problem.recipe, problem.weights
    if held != (size, scope.kind, scope.constraint, scope.recipe, None):
        raise InputError(f"{path} holds another problem than its name says")
    example.replay()
    return example
