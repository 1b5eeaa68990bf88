"""Statements about particular examples, each decided by the exact reference."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

from hacproof.exact import reference
from hacproof.linkages import linkage_of
from hacproof.model.problem import make_problem
from hacproof.proofs.lemmas import mean_linkage
from hacproof.proofs.obligations import replay
from hacproof.search import paper
from hacproof.search.examples import Example
from hacproof.search.partitions import best_partitions

RUN_BUDGET = 10_000


def in_order(example: Example) -> Example:
    problem = example.rerun(constraint="order").problem
    return replace(example, id=f"{example.id}-in-order", claim="The same run is legal in order.", problem=problem)


@replay("In Figure 1, the inertia of {x1} about the centre of all three objects is positive, not 0.")
def inertia_about_the_overall_centre() -> bool:
    points = paper.FIGURE_1.problem.data.values.exact()
    offset = points[0] - points.sum(axis=0) / len(points)
    return offset.dot(offset) > 0 == reference.singletons(paper.FIGURE_1.problem)[0].inertia


@replay("In Figure 1, with n = 3, step 1 leaves 2 clusters, not 1.")
def clusters_after_first_step() -> bool:
    example, t = paper.FIGURE_1, 1
    count = len(reference.State.start(example.problem).merged(example.merges[0]).clusters)
    return count == example.n - t != example.n - t - 1


@replay("In Figure 3, with n = 5, step 1 compares 10 pairs, not 6.")
def pairs_at_first_step() -> bool:
    n, t = paper.FIGURE_3.n, 1
    count = len(reference.State.start(paper.FIGURE_3.problem).linkages)
    return 2 * count == (n - t + 1) * (n - t) != (n - t) * (n - t - 1)


@replay("Condition (11) holds with equality at step 1, and no legal run reverses.")
def equality_without_reversal() -> bool:
    problem = paper.EQUALITY_IN_PROPOSITION_2.problem
    ward = linkage_of(problem)
    merged, far, near = (ward.exact(*pair) for pair in combinations(reference.singletons(problem)[:3], 2))
    runs = list(reference.every_run(problem, RUN_BUDGET))
    return merged == mean_linkage(1, 1, 1, far, near) and not any(run.reversals() for run in runs)


@replay("In Figure 3, the cophenetic distance of the inertia is ultrametric on every triple, yet step 3 reverses.")
def ultrametric_yet_reversed() -> bool:
    tree = paper.FIGURE_3.hierarchy
    distance = dict(zip(combinations(range(tree.n), 2), tree.cophenetic("inertia"), strict=True))
    triples = (sorted(distance[pair] for pair in combinations(three, 2)) for three in combinations(range(tree.n), 3))
    return all(middle == largest for _, middle, largest in triples) and tree.reversals("inertia") == [3]


@replay("In Figure 3, a cut of the inertia at 2.5 gives {x1, x2}, {x3}, {x4, x5}, which the run never visits.")
def cut_outside_the_run() -> bool:
    cut = paper.FIGURE_3.hierarchy.cut(at="2.5", height="inertia")
    return cut.labels.tolist() == [0, 0, 1, 2, 2] and not cut.in_sequence


@replay("In Figure 1, step 2 has the lower linkage and the higher ESS.")
def ess_is_no_function_of_linkage() -> bool:
    linkage, ess = (paper.FIGURE_1.hierarchy.heights(height) for height in ("linkage", "ess"))
    return linkage[1] < linkage[0] and ess[1] > ess[0]


@replay("Every legal run on this similarity has the ESS -1, then -2.")
def similarity_ess_falls() -> bool:
    runs = reference.every_run(paper.FALLING_SIMILARITY_ESS.problem, RUN_BUDGET)
    return {tuple(run.heights("ess")) for run in runs} == {(-1, -2)}


@replay("With three clusters, the printed runs of Figure 2 have the ESS 28/3 in order and 43/4 with no constraint.")
def order_beats_no_constraint() -> bool:
    rival = paper.FIGURE_2.unconstrained
    both = [example.hierarchy.heights("ess")[3] for example in (paper.FIGURE_2, rival) if example]
    return both == [Fraction(28, 3), Fraction(43, 4)]


@replay("On Figure 2's points, every legal unconstrained run misses the best partition into three clusters.")
def greedy_misses_the_best() -> bool:
    problem = make_problem(paper.FIGURE_2.data)
    best, _ = best_partitions(paper.FIGURE_2.data)[3]
    return min(run.heights("ess")[3] for run in reference.every_run(problem, RUN_BUDGET)) > best


@replay("In Figure 2, four merges tie at step 1, and the printed step 3 is the second of two that tie.")
def ties_in_figure_2() -> bool:
    legal = paper.FIGURE_2.legal_merges
    return len(legal[0]) == 4 and legal[2] == ((4, 5), paper.FIGURE_2.merges[2])


@replay("In Figure 2's run in order, the inertia and the mean inertia both reverse at step 3.")
def unmarked_reversals() -> bool:
    return all(paper.FIGURE_2.hierarchy.reversals(height) == [3] for height in ("inertia", "mean_inertia"))


@replay("In Figure 4, the linkage of step 4 is -24/125.")
def negative_linkage_in_figure_4() -> bool:
    return paper.FIGURE_4.hierarchy.heights("linkage")[3] == Fraction(-24, 125)


@replay("In Figures 3 and 11, the only legal run in order is the only legal run with no constraint.")
def order_changes_nothing() -> bool:
    def runs(example: Example) -> list[list[list[int]]]:
        return [run.children.tolist() for run in reference.every_run(example.problem, RUN_BUDGET)]

    examples = paper.FIGURE_3, paper.FIGURE_11
    return all(len(runs(example)) == 1 and runs(example) == runs(in_order(example)) for example in examples)
