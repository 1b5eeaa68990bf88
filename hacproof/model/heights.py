"""The heights that can be drawn from a run's linkages."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hacproof.model.numbers import Exact, to_exact
from hacproof.model.roots import exact_root
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import Convention

# The heights that are the square root of a multiple of the linkage, with that multiple.
ROOT_OF: dict[Convention, int] = {"ward_distance": 2, "distance": 1}
ADDING = ("ess", "inertia", "mean_inertia")  # the heights that add up linkages


def heights_of(convention: str, tree: Tree, linkages: NDArray[Any], weights: NDArray[Any]) -> NDArray[Any]:
    """One height per step, in the number type of the arguments. None falls when a linkage rises."""
    match convention:
        case "linkage":
            return linkages.copy()
        case "twice_linkage":
            return 2 * linkages
        case "ward_distance":
            return _signed_root(2 * linkages)
        case "distance":
            return _signed_root(linkages)
        case "linkage_per_object":
            return linkages / weights.sum()
        case "linkage_subtree_max":
            return tree.subtree_max(linkages)
        case "ess":
            return np.cumsum(linkages)
        case "inertia":
            return tree.step_sums(linkages)[tree.n :]
        case "mean_inertia":
            return tree.step_sums(linkages)[tree.n :] / tree.leaf_sums(weights)[tree.n :]
    raise ValueError(convention)


def linkage_at(convention: Convention, height: Exact, weights: NDArray[Any]) -> Exact | None:
    """The linkage that a cut at this height stands for. None at an infinity, and for heights that add linkages."""
    if convention in ADDING or height in (np.inf, -np.inf):
        return None
    height = to_exact(height)
    if convention == "linkage_per_object":
        return height * to_exact(weights.sum())
    if convention in ROOT_OF:
        return height * abs(height) / ROOT_OF[convention]
    return height / 2 if convention == "twice_linkage" else height


def defect_steps(defect: str, tree: Tree, heights: NDArray[Any]) -> list[int]:
    """The steps, counted from 1, that show a defect. All comparisons are strict; a leaf has no height."""
    reversed_ = np.zeros(tree.steps, dtype=bool)
    reversed_[1:] = heights[1:] < heights[:-1]
    steps, sides = np.nonzero(tree.children >= tree.n)
    crossed = np.zeros(tree.steps, dtype=bool)
    crossed[steps[heights[steps] < heights[tree.children[steps, sides] - tree.n]]] = True
    found = {"reversal": reversed_, "crossover": crossed, "hidden_reversal": reversed_ & ~crossed}[defect]
    return (np.flatnonzero(found) + 1).tolist()


def _signed_root(values: NDArray[Any]) -> NDArray[Any]:
    """A negative linkage keeps its sign, so that no height is NaN and their order is the linkages'."""
    if values.dtype != object:
        return np.copysign(np.sqrt(np.abs(values)), values)
    return np.array([exact_root(v) if v >= 0 else -exact_root(-v) for v in values], dtype=object)
