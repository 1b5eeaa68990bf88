"""A tree that does not order its merges is right when some legal run builds it."""

import numpy as np
import pytest
from scipy.cluster import hierarchy

import hacproof
from hacproof.api import hierarchy_of
from hacproof.judge.result import order_merges
from hacproof.judge.runs.levels import by_cost
from hacproof.model.problem import make_problem
from hacproof.model.results import Merges, as_result
from tests.core.cases import all_sequences
from tests.core.oracle import Oracle
from tests.core.recipes import every_setting, generator, tied_problem
from tests.core.test_every_linkage import ROUNDS


def clusters_of(n, run):
    nodes = [frozenset([i]) for i in range(n)]
    for a, b in run:
        nodes.append(nodes[a] | nodes[b])
    return frozenset(nodes)


def shuffled(rng, n, run):
    """The same tree, with its merges in a random order that keeps children first."""
    numbers, waiting, rows = {i: i for i in range(n)}, dict(enumerate(run, start=n)), []
    while waiting:
        node = rng.choice([node for node, pair in waiting.items() if set(pair) <= set(numbers)])
        numbers[node] = n + len(rows)
        rows.append([numbers[child] for child in waiting.pop(node)])
    return Merges(np.array(rows, dtype=float).reshape(-1, 2), ordered=False)


@every_setting
def test_a_tree_passes_when_a_run_of_the_brute_force_builds_it(setting):
    rng = generator(setting, 4)
    for _ in range(max(ROUNDS // 2, 1)):
        n = int(rng.integers(4, 6))
        data, options = tied_problem(rng, setting, n)
        legal = list(Oracle(data, options).legal_runs())
        built = {clusters_of(n, run) for run in legal}
        # Trees that part from a legal one at its last merges are nearly right.
        sequences = list(all_sequences(n, len(legal[0])))
        near = [run for run in sequences if run[:-2] == legal[-1][:-2]][:3]
        for run in [*legal[:: 1 + len(legal) // 3], *near, sequences[rng.integers(len(sequences))]]:
            exact = bool(rng.random() < 0.3)
            report = hacproof.verify(data, shuffled(rng, n, run), diagnose=False, exact=exact, **options)
            assert report.verdict == ("exact" if clusters_of(n, run) in built else "wrong"), (data, options, run)


def newick(matrix, share=1.0):
    n = len(matrix) + 1
    texts, heights = [str(i) for i in range(n)], [0.0] * n
    for a, b, height, _ in matrix.tolist():
        branches = (f"{texts[int(child)]}:{share * (height - heights[int(child)])!r}" for child in (b, a))
        texts.append(f"({','.join(branches)})")
        heights.append(height)
    return texts[-1] + ";"


@pytest.mark.parametrize("method", ["ward", "single", "complete", "average", "weighted", "centroid", "median"])
def test_scipys_trees_on_tied_data_pass_as_nodes_and_as_newick(method):
    x = np.random.default_rng(0).integers(0, 3, (50, 5)).astype(float)
    matrix = hierarchy.linkage(x, method)
    for result in (hierarchy.to_tree(matrix), newick(matrix), newick(matrix, 0.5)):
        report = hacproof.verify(x, result, method=method)
        assert report.passed and report.heights is not None
    drawn = hierarchy_of(make_problem(x, method=method), newick(matrix))
    assert hacproof.verify(x, drawn, method=method).passed


def test_a_tie_must_wait_where_its_union_would_take_part_of_the_other():
    # {0,1} and {2,3} tie at 4. The centre of {0,1} is 3.24 from object 2, so {2,3} has to come first.
    x = [["-1", "0"], ["1", "0"], ["0", "1.8"], ["0", "3.8"]]
    assert hacproof.verify(x, [[0, 1], [2, 3], [4, 5]], method="centroid").verdict == "wrong"
    for exact in (False, True):
        assert hacproof.verify(x, "((0,1),(2,3));", method="centroid", exact=exact).verdict == "exact"
    problem = make_problem(x, method="centroid")
    assert order_merges(problem, as_result("((0,1),(2,3));", problem)).children[0].tolist() == [2, 3]


def test_a_wrong_tree_is_shown_a_cheaper_pair_that_no_order_escapes():
    report = hacproof.verify([0, 10, 19, 50], "(((0,1),2),3);", diagnose=False)
    (finding,) = report.findings
    assert (finding.rule, finding.step, finding.details["cheaper"]["members"]) == ("not_minimal", 1, [[1], [2]])
    assert "no other order" in str(report)
    forbidden = hacproof.verify([0, 10, 1, 50], "(((0,2),1),3);", constraint="order").findings[0]
    assert (forbidden.rule, forbidden.step) == ("not_contiguous", None)


@pytest.mark.parametrize("method", ["ward", "centroid"])
def test_a_late_fault_among_many_ties_needs_no_search(method):
    x = np.random.default_rng(1).integers(0, 3, (60, 4)).astype(float)
    x = np.concatenate([x, [[100] * 4, [300] * 4]])
    children = hierarchy.linkage(x, method)[:, :2]
    children[-2:] = [[60, 61], [2 * len(x) - 4, 2 * len(x) - 3]]
    report = hacproof.verify(x, Merges(children, ordered=False), method=method, diagnose=False)
    assert (report.verdict, report.findings[0].step) == ("wrong", len(x) - 2)


def test_a_search_that_runs_out_is_undecided():
    # Each of the two tied unions is nearer than 4 to a part of the other, so neither can come first.
    distances = np.array([[0, 4, 4.5, 8], [4, 0, 4.5, 4.5], [4.5, 4.5, 0, 4], [8, 4.5, 4, 0]])
    options = {"kind": "dissimilarity", "method": "centroid", "squared": True, "diagnose": False}
    assert hacproof.verify(distances, "((0,1),(2,3));", **options).verdict == "wrong"
    report = hacproof.verify(distances, "((0,1),(2,3));", budget=0, **options)
    assert (report.verdict, report.findings[0].rule) == ("undecided", "budget")


@pytest.mark.parametrize(
    ("options", "convention"),
    [
        ({"method": "flexible"}, "linkage"),
        (
            {"method": "average", "over": "links", "constraint": [(i, j) for j in range(7) for i in range(j)][1:]},
            "linkage",
        ),
        ({}, "ess"),
    ],
)
def test_heights_may_be_those_of_any_order_of_the_ties(options, convention):
    x, rng = [0, 1, 5, 6, 20, 21, 50], np.random.default_rng(2)
    for run in hacproof.outcomes(x, **options):
        order = by_cost(run.tree, rng.random(6).tolist())
        children, heights = (
            run.tree.reordered(order).children.astype(float),
            run.heights(convention).astype(float)[order],
        )
        assert hacproof.verify(x, Merges(children, heights, ordered=False), **options).verdict == "exact"
        heights[-1] *= 1.5
        assert (
            hacproof.verify(x, Merges(children, heights, ordered=False), diagnose=False, **options).verdict == "wrong"
        )


def test_a_tree_with_an_unknown_order_of_many_ties_is_ordered():
    rng = np.random.default_rng(0)
    x, rows = rng.integers(0, 2, (200, 20)).astype(float), rng.permutation(200)
    children = hierarchy.linkage(x[rows], "centroid")[:, :2].astype(int)
    children[children < 200] = rows[children[children < 200]]
    merges = shuffled(rng, 200, children.tolist())
    assert hacproof.verify(x, merges, method="centroid", budget=10_000, diagnose=False).verdict == "exact"


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["centroid", "median"])
def test_many_ties_are_ordered_and_two_swapped_leaves_refuted_on_a_small_budget(method):
    rng = np.random.default_rng(3)
    x, rows = (rng.random((500, 20)) < 0.3).astype(float), rng.permutation(500)
    children = hierarchy.linkage(x[rows], method)[:, :2].astype(int)
    late = np.argwhere(children < 500)[[-100, -50]]
    children[children < 500] = rows[children[children < 500]]
    options = {"method": method, "budget": 15_000, "diagnose": False}
    assert hacproof.verify(x, shuffled(rng, 500, children.tolist()), **options).verdict == "exact"
    children[tuple(late.T)] = children[tuple(late.T)][::-1]
    assert hacproof.verify(x, shuffled(rng, 500, children.tolist()), **options).verdict == "wrong"


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["centroid", "median"])
def test_large_trees_made_on_reordered_binary_rows_are_ordered(method):
    for rng in map(np.random.default_rng, range(6)):
        x, rows = (rng.random((1200, 20)) < 0.3).astype(float), rng.permutation(1200)
        matrix = hierarchy.linkage(x[rows], method)
        children = matrix[:, :2]
        children[children < 1200] = rows[children[children < 1200].astype(int)]
        assert hacproof.verify(x, newick(matrix), method=method).verdict == "exact"
