"""The three calls of the public interface."""

from collections.abc import Iterator, Sequence
from typing import Any

from hacproof.exact import reference
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.problem import Problem, make_problem


def cluster(
    data: Any,
    kind: str = "points",
    constraint: Any = None,
    weights: Any = None,
    exact: bool = False,
    *,
    squared: bool = False,
    labels: Sequence[Any] | None = None,
) -> Hierarchy:
    problem = make_problem(data, kind, constraint, weights, squared=squared, labels=labels)
    return cluster_problem(problem, exact=exact)


def cluster_problem(problem: Problem, *, exact: bool = False) -> Hierarchy:
    return reference.run(problem)


def outcomes(
    data: Any,
    kind: str = "points",
    constraint: Any = None,
    weights: Any = None,
    *,
    squared: bool = False,
    labels: Sequence[Any] | None = None,
    budget: int = 100_000,
) -> Iterator[Hierarchy]:
    problem = make_problem(data, kind, constraint, weights, squared=squared, labels=labels)
    return reference.every_run(problem, budget)
