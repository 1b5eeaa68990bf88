"""scikit-learn never returns a forest. It first links each two components by an edge between their nearest objects."""

from dataclasses import replace

import numpy as np

from hacproof.fast.scaled import scale
from hacproof.fast.values import FloatValues
from hacproof.model.chunks import chunks
from hacproof.model.constraint import Constraint
from hacproof.model.numbers import IntArray
from hacproof.model.problem import Problem

_BLOCK = 1 << 20  # pairs. Each block gathers all the earlier objects again, so it should have many rows


def with_bridges(problem: Problem) -> Problem:
    """With its constraint joined up as scikit-learn does it."""
    if not (components := problem.constraint.components).any():
        return problem
    edges = np.concatenate([problem.constraint.edges, _bridges(problem, components)])
    return replace(problem, constraint=Constraint("graph", problem.n, edges))


def _bridges(problem: Problem, components: IntArray) -> IntArray:
    """The edges that scikit-learn adds. Ties go to the first object of the later component, then of the earlier."""
    values = FloatValues(scale(problem, seek_whole=False), intervals=False)
    order = np.argsort(components, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(components)))
    bridges = []
    for later in range(1, len(starts) - 1):
        members, earlier = order[starts[later] : starts[later + 1]], order[: starts[later]]
        least, partners = np.full(len(earlier), np.inf), np.zeros(len(earlier), dtype=np.int64)
        for part in chunks(len(members), len(earlier), _BLOCK):
            block = values.block(rows := members[part], earlier)[0]
            nearer = block.min(axis=0) < least
            least[nearer], partners[nearer] = block.min(axis=0)[nearer], rows[block.argmin(axis=0)[nearer]]
        best = np.lexsort((partners, least, components[earlier]))[starts[:later]]
        bridges.append(np.column_stack([partners[best], earlier[best]]))
    return np.concatenate(bridges)
