"""Replay merges under the methods that Ward's is mistaken for. Plain floats will do: this explains, never judges."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hacproof.model import formulas
from hacproof.model.constraint import Constraint
from hacproof.model.numbers import FloatArray
from hacproof.model.tree import Tree

Update = Callable[[Any, Any, Any, Any, Any, Any], Any]  # the arguments of formulas.lance_williams
_CLOSE = 1e-9


def _centroid(wa: Any, wb: Any, wc: Any, ac: Any, bc: Any, ab: Any) -> Any:
    return (wa * ac + wb * bc - formulas.reduced_weight(wa, wb) * ab) / (wa + wb)


# By name: the update, and whether it works on squared distances.
LINKAGES: dict[str, tuple[Update, bool]] = {
    "single": (lambda wa, wb, wc, ac, bc, ab: np.minimum(ac, bc), False),
    "complete": (lambda wa, wb, wc, ac, bc, ab: np.maximum(ac, bc), False),
    "average": (lambda wa, wb, wc, ac, bc, ab: (wa * ac + wb * bc) / (wa + wb), False),
    "weighted": (lambda wa, wb, wc, ac, bc, ab: (ac + bc) / 2, False),
    "centroid": (_centroid, True),
    "median": (lambda wa, wb, wc, ac, bc, ab: _centroid(1, 1, wc, ac, bc, ab), True),
}


def replay(costs: FloatArray, update: Update, weights: FloatArray, constraint: Constraint, tree: Tree) -> Any:
    """The cost of each merge, if every one is the least under ``update``; else None."""
    costs, weights = costs.copy(), weights.copy()
    contiguous = np.full(costs.shape, constraint.kind == "none")
    i, j = constraint.edges.T
    contiguous[i, j] = contiguous[j, i] = True
    np.fill_diagonal(contiguous, False)
    slots = list(range(tree.n))
    peaks = np.full(tree.n, -np.inf)  # the dearest merge that each cluster has lived through
    paid = np.empty(tree.steps)

    def undercut(slot: int) -> bool:
        lived = np.minimum(peaks, peaks[slot])
        return bool((contiguous[slot] & (costs[slot] < lived - _CLOSE * np.abs(lived))).any())

    for step, (a, b) in enumerate(tree.children.tolist()):
        a, b = slots[a], slots[b]
        paid[step] = costs[a, b]
        np.maximum(peaks, paid[step], out=peaks)
        if not contiguous[a, b] or undercut(a) or undercut(b):
            return None
        costs[a] = costs[:, a] = update(weights[a], weights[b], weights, costs[a], costs[b], paid[step])
        contiguous[a] = contiguous[:, a] = contiguous[a] | contiguous[b]
        contiguous[b] = contiguous[:, b] = contiguous[a, a] = False
        weights[a] += weights[b]
        peaks[a] = -np.inf
        slots.append(a)
    return None if any(undercut(slots[root]) for root in tree.roots) else paid
