"""Is a result a tree at all, and one that the constraint allows?"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hacproof.judge.check.ranges import range_max
from hacproof.judge.programs.joins import tree_from
from hacproof.judge.report import Finding
from hacproof.judge.wording import pair_details, pair_text
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.results import Merges
from hacproof.model.tree import Tree, followed


def well_formed_part(merges: Merges, n: int) -> tuple[Tree, Finding | None]:
    """The merges before the first malformed one, and what is wrong with that one."""
    given = np.ascontiguousarray(merges.children)
    nodes = _scipy_numbers(given, n) if merges.in_r_numbering else given
    made = n + np.arange(len(given))[:, None]
    known = (nodes >= 0) & (nodes < made) & (np.floor(nodes) == nodes)
    children = np.where(known, nodes, 0).astype(np.int64)
    repeated = np.zeros(children.size, dtype=bool)
    if np.bincount(children.ravel()).max(initial=0) > 1:
        repeated[:] = True
        repeated[np.unique(children, return_index=True)[1]] = False
    faults, finding = ~known.ravel() | repeated, None
    if faults.any():
        step, side = divmod(int(faults.argmax()), 2)
        child = given[step, side]
        if not np.isfinite(child) or child % 1:
            rule, fault = "bad_index", "which is not a whole number"
        elif not known[step, side]:
            rule, fault = "unknown_node", "which is neither an object nor an earlier merge"
        else:
            earlier = np.argwhere(children == children[step, side])[0, 0]
            rule, fault = (
                "reused_node",
                "with itself" if earlier == step else f"which step {earlier + 1} already merged",
            )
        finding = Finding(
            rule, step + 1, f"step {step + 1} merges node {child:.15g}, {fault}", (), {"node": str(child)}
        )
        children = children[:step]
    if merges.leaves is not None:
        children[children < n] = merges.leaves[children[children < n]]
    return Tree(n, children), finding


def in_order_of(run: Tree, merges: Merges) -> Merges:
    """The merges as ``run``, their report's, makes them: each with the height of its node. Ordered ones stay."""
    if merges.ordered or not 0 < len(merges.children) == run.steps:
        return merges
    tree = well_formed_part(merges, run.n)[0]
    steps = last_merges(tree, merges.inner)[_joining_steps(tree, run.leaders[run.children])]

    def moved(column: FloatArray | None) -> FloatArray | None:
        return None if column is None else column[steps]

    return replace(
        merges,
        children=run.children.astype(float),
        leaves=None,
        ordered=True,
        inner=None if merges.inner is None else run.sizes[run.n :] < tree.sizes[tree.n + steps],
        heights=moved(merges.heights),
        sizes=moved(merges.sizes),
        least_heights=moved(merges.least_heights),
        height_errors=moved(merges.height_errors),
    )


def last_merges(tree: Tree, inner: NDArray[np.bool_] | None) -> IntArray:
    """For each merge, the one that completes its node."""
    steps = np.arange(tree.steps)
    return steps if inner is None else followed(np.where(inner, tree.deaths[tree.n :], steps))


def contiguously_resolved(problem: Problem, merges: Merges) -> Merges:
    """The same nodes, with the children of each joined along edges of the constraint as far as there are any."""
    if merges.inner is None or problem.constraint.kind == "none":
        return merges
    tree = well_formed_part(merges, problem.n)[0]
    pairs = np.concatenate([problem.constraint.edges, tree.leaders[tree.children]])
    nodes = np.append(last_merges(tree, merges.inner), tree.steps)[_joining_steps(tree, pairs)]
    joins = ((a, b, node) for (a, b), node in zip(pairs.tolist(), nodes.tolist(), strict=True) if node < tree.steps)
    return replace(in_order_of(tree_from(tree.n, joins), merges), ordered=False)


def _joining_steps(tree: Tree, pairs: IntArray) -> IntArray:
    """The step that joins each two objects, or the number of steps if none does."""
    one, other = tree.starts[pairs.T]
    return range_max(tree.gaps, np.minimum(one, other), np.maximum(one, other) - 1)


def is_full_tree_of_other_size(merges: Merges, problem: Problem) -> bool:
    size = len(merges.children) + 1
    if size in (1, problem.n, problem.constraint.merge_count + 1) or merges.leaves is not None:
        return False
    return merges.partition is None and well_formed_part(merges, size)[1] is None


def first_forbidden(problem: Problem, tree: Tree) -> Finding | None:
    """The first merge that is not contiguous. A merge is contiguous just when it joins the two ends of some edge."""
    constraint = problem.constraint
    if constraint.kind == "none" or not tree.steps:
        return None
    allowed = np.zeros(tree.steps + 1, dtype=bool)
    allowed[_joining_steps(tree, constraint.edges)] = True
    if allowed[:-1].all():
        return None
    step = int(allowed.argmin())
    a, b = tree.children[step].tolist()
    pair = tree.members(a), tree.members(b)
    evidence = [f"merged   {pair_text(problem, pair)}"]
    if constraint.components[pair[0][0]] != constraint.components[pair[1][0]]:
        evidence.append("they lie in different components of the constraint, so a right result is a forest")
    details = {"merged": {"nodes": [a, b], **pair_details(problem, pair)}}
    message = f"step {step + 1} merges two clusters that are not contiguous"
    return Finding("not_contiguous", step + 1, message, tuple(evidence), details)


def first_wrong_size(problem: Problem, tree: Tree, sizes: FloatArray | None) -> Finding | None:
    """A size counts objects. With weights, a column of total weights is right too."""
    if sizes is None:
        return None
    sizes, counts = sizes[: tree.steps], tree.sizes[tree.n :]
    right = sizes == counts
    if right.all():
        return None
    if problem.weights is not None and np.allclose(sizes, tree.leaf_sums(problem.weights.floats)[tree.n :], 1e-5, 0):
        return None
    step = int(right.argmin())
    message = f"step {step + 1} gives its cluster the size {sizes[step]:.15g}, but it has {counts[step]} objects"
    return Finding("wrong_size", step + 1, message, (), {"expected": int(counts[step])})


def incomplete(problem: Problem, tree: Tree) -> Finding | None:
    needed = problem.constraint.merge_count
    if tree.steps >= needed:
        return None
    message = f"the result stops after {tree.steps} merges, but {problem.n} objects need {needed} here"
    return Finding("incomplete", tree.steps + 1, message, (), {"expected": needed})


def _scipy_numbers(given: FloatArray, n: int) -> FloatArray:
    """R's numbers of nodes as SciPy's, with -1 for any that R does not allow."""
    return np.where(given > 0, n + given - 1, np.where((given < 0) & (given >= -n), -given - 1, -1))
