"""Would another legal run have cut a hierarchy differently?"""

from dataclasses import dataclass

from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.model.numbers import Exact
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

_BUDGET = 10_000  # a cut is asked this whenever it is printed


@dataclass(frozen=True, eq=False)
class CutTies:
    """A hierarchy's `TieTest`. With no ``problem`` it knows only the cuts that no tie can change."""

    problem: Problem | None
    tree: Tree
    fewest_clusters: int
    exact: bool  # if not, near ties count as ties

    def __call__(self, count: int, level: Exact | None) -> bool | None:
        # `cluster` starts sooner without these.
        from hacproof.judge.check.minimality import Minimality
        from hacproof.judge.firmness.survey import Survey
        from hacproof.judge.runs.walk import NO_TOLERANCE
        from hacproof.judge.structure import first_forbidden

        problem, tree = self.problem, self.tree
        if count == tree.n or (count == self.fewest_clusters and level is None):
            return False
        if problem is None or first_forbidden(problem, tree):
            return None
        standard = Standard(NO_TOLERANCE if self.exact else Tolerance.declared(problem))
        survey = Survey(problem, tree, standard, _BUDGET)
        if not (survey.is_untied or Minimality(problem, tree.prefix(tree.n - count), standard).passes()):
            return None
        return survey.settle_cuts([tree.n - count])[0] if level is None else survey.settle_level(tree.n - count, level)
