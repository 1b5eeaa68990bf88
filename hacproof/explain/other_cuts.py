"""Labels that are subtrees of a tree, but not its cut at one height."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from hacproof.explain.recipes import SCIPY_METHODS, Fixed
from hacproof.explain.trials import Trials
from hacproof.judge.report import Finding
from hacproof.linkages import linkage_named
from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.recipe import Recipe
from hacproof.model.tree import Tree

_MOST_OBJECTS = 2_000
_DEPTHS = (2, 3, 4)  # of the inconsistency coefficient; SciPy's and MATLAB's default is 2


def steps_within(tree: Tree, blocks: IntArray) -> np.ndarray | None:
    """Which merges lie within one cluster of the labels. None unless each cluster is a subtree."""
    left, right = blocks[tree.leaders[tree.children]].T
    within = tree.step_sums((left != right).astype(np.int64))[tree.n :] == 0
    return within if np.count_nonzero(within) == tree.n - blocks.max() - 1 else None


def inconsistency(tree: Tree, heights: FloatArray, within: np.ndarray) -> Finding | None:
    """The threshold on the inconsistency coefficient that keeps just the merges ``within``, if there is one."""
    from scipy.cluster.hierarchy import inconsistent

    if tree.steps < tree.n - 1 or within.all() or not within.any() or not (heights >= 0).all():
        return None
    if heights[within].max() <= heights[~within].min():
        return None
    matrix = np.column_stack([tree.children, heights, tree.sizes[tree.n :]]).astype(float)
    for depth in _DEPTHS:
        coefficients = tree.subtree_max(inconsistent(matrix, depth)[:, 3])
        if (low := coefficients[within].max()) < (high := coefficients[~within].min()) - 1e-9:
            message = (
                "the labels are a cut by the inconsistency coefficient, as by SciPy's fcluster with no criterion or "
                f"MATLAB's 'cutoff', at a threshold from {low:.4g} up to {high:.4g} and the depth {depth}; "
                'for a cut at one height, use the criterion "distance" or "maxclust"'
            )
            return Finding("cut_by_inconsistency", None, message, (), {"threshold": [low, high], "depth": depth})
    return None


def cut_by_inconsistency(trials: Trials, fixed: Fixed | None = None) -> tuple[Recipe, Finding] | None:
    """Of SciPy's tree under the problem's own recipe or, with ``fixed``, under any plain one that keeps those."""
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import squareform

    problem, blocks, own = trials.problem, trials.blocks, trials.problem.recipe
    is_free = problem.constraint.kind == "none" and problem.weights is None
    if blocks is None or not is_free or not 2 < problem.n <= _MOST_OBJECTS:
        return None
    distances, linkings = [own.unlinked], [own]
    if fixed is not None:
        linkings = [linking for linking in fixed.linkings(problem) if linking.squared == own.squared]
        others = [replace(own, metric=name, p=None) for name in ("cosine", "correlation", "cityblock")]
        others.append(replace(own, standardise=True))
        distances += [other.unlinked for other in others if problem.kind == "points" and fixed.allows(other)]
    for distance in distances:
        with suppress(InputError, ValueError):
            table = trials.tables.distances(distance, np.arange(problem.n))
            for linking in (linking for linking in linkings if linking.method in SCIPY_METHODS):
                rule = linkage_named(linking.method)
                values = squareform(table.values(rule, squared=linking.squared)[0], checks=False)
                merges = linkage(np.sqrt(values) if rule.on_squares else values, linking.method)
                tree = Tree(problem.n, merges[:, :2].astype(np.int64))
                within = steps_within(tree, blocks)
                if within is not None and (finding := inconsistency(tree, merges[:, 2], within)):
                    return distance.linked(linking), finding
    return None
