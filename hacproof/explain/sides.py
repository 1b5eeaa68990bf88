"""One of two results that are compared, under the recipe that suits it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hacproof.explain.parting import PartingMerge
from hacproof.explain.reading import Reading
from hacproof.explain.trials import Trial
from hacproof.judge.scans.candidate_pairs import with_true_linkages
from hacproof.judge.structure import first_forbidden, in_order_of
from hacproof.model.errors import LimitError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree


@dataclass(frozen=True, eq=False, kw_only=True)
class Side(Reading):
    """Merges that had no order are in that of a run."""

    trial: Trial

    @classmethod
    def of(cls, trial: Trial) -> "Side":
        trials, run = trial.trials, trial.report.run
        claim = trials.claim if trials.merges is None or run is None else in_order_of(run, trials.merges)
        return cls(trials.problem, claim, trial=trial)

    def cut(self, count: int) -> IntArray | None:
        if self.tree is None:
            return self.blocks
        return self.tree.partition_after(self.tree.n - count) if self.tree.n - count <= self.tree.steps else None

    def run_to(self, count: int) -> Tree | None:
        """The merges that lead to so many clusters. Labels have them only if they passed."""
        run = self.tree or self.trial.report.run
        return None if run is None else run.prefix(min(run.n - count, run.steps))

    @cached_property
    def linkages(self) -> FloatArray | None:
        return None if self.tree is None else self._linkages(self.tree)

    def merge_at(self, tree: Tree, step: int) -> PartingMerge:
        linkages = self.linkages if tree is self.tree else self._linkages(tree.prefix(step + 1))
        return PartingMerge.of(self.problem, tree, step, None if linkages is None else float(linkages[step]))

    def _linkages(self, tree: Tree) -> FloatArray | None:
        problem = self.trial.problem
        if tree.steps and (problem.recipe.over == "pairs" or first_forbidden(problem, tree) is None):
            with suppress(LimitError):
                linkages = with_true_linkages(problem, tree).heights()
                return linkages if np.isfinite(linkages).all() else None
        return None
