"""The paper's examples from its own notation, and what a hierarchy offers."""

import pickle
from fractions import Fraction
from itertools import islice, permutations

import networkx
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.sparse import coo_array
from scipy.spatial.distance import squareform

import hacproof
from hacproof import BudgetError, InputError, cluster
from hacproof.model.expressions import parse_number
from hacproof.model.vocabulary import HEIGHTS
from tests.core.cases import cases

FIGURE_1 = [["0", "0"], ["0.45*sqrt(0.5)", "sqrt(1.89875)"], ["sqrt(0.5)", "0"]]
FIGURE_3 = [["1/2", "sqrt(3)/2"], ["-1/2", "sqrt(3)/2"], [0, -1], [10, 0], [10, "2.16"]]


def test_figure_1():
    tree = cluster(FIGURE_1, constraint="order", exact=True)
    assert list(tree.heights()) == [1, Fraction(31, 60)]
    assert (tree.reversals(), tree.crossovers(), tree.hidden_reversals(), tree.reversals("ess")) == ([2], [2], [], [])
    assert hacproof.verify(FIGURE_1, tree, constraint="order").verdict == "exact"
    assert any("crossover" in note for note in tree.cut(at="0.75").notes)


@pytest.mark.parametrize("exact", [True, False])
def test_figure_3_cut_at_two_and_a_half_is_not_a_partition_of_the_run(exact):
    tree = cluster(FIGURE_3, exact=exact)
    assert (tree.hidden_reversals("inertia"), tree.is_ultrametric("inertia")) == ([3], True)
    cut = tree.cut(at=2.5, height="inertia")
    assert (cut.clusters, cut.in_sequence) == ([[0, 1], [2], [3, 4]], False)
    assert "not one of the algorithm's partitions" in repr(cut)
    assert (tree.cut(3).clusters, tree.cut(3).notes) == ([[0, 1, 2], [3], [4]], [])


def test_ties_between_square_roots_are_decided_exactly():
    root = sympy.sqrt
    tied = [0, root(3 + 2 * root(2)), 2 + 2 * root(2)]  # the first gap is 1 + sqrt(2), and so is the second
    assert len(list(hacproof.outcomes(tied))) == 2
    nudged = [*tied[:2], tied[2] - sympy.Rational(1, 10**400)]
    assert [tree.children[0].tolist() for tree in hacproof.outcomes(nudged)] == [[1, 2]]
    assert float(parse_number("sqrt(2)")) == 2**0.5


def test_outcomes_are_lazy_and_bounded():
    assert len(list(hacproof.outcomes(np.eye(4)))) == 6 * 3
    assert len(list(islice(hacproof.outcomes(np.eye(30)), 3))) == 3
    with pytest.raises(BudgetError):
        list(hacproof.outcomes(np.eye(30), budget=100))


@given(cases("similarity", "order", 6), st.sampled_from(HEIGHTS))
def test_the_ultrametric_test_agrees_with_every_triple(case, height):
    tree = cluster(case.data, exact=True, **case.options)
    h = squareform(tree.cophenetic(height).astype(float))
    violations = [(i, j, k) for i, j, k in permutations(range(case.n), 3) if h[i, j] > max(h[i, k], h[k, j])]
    assert tree.ultrametric_violation(height) in (violations or [None])


def test_it_agrees_with_scipy():
    x = np.random.default_rng(0).normal(size=(60, 3))
    tree, theirs = cluster(x), hierarchy.linkage(x, "ward")
    np.testing.assert_allclose(tree.to_linkage(), theirs)
    np.testing.assert_allclose(tree.cophenetic("ward_distance"), hierarchy.cophenet(theirs))
    for at in (0.5, 2.0, 5.0):
        pairs = zip(tree.cut(at=at, height="ward_distance"), hierarchy.fcluster(theirs, at, "distance"), strict=True)
        assert len(set(pairs)) == hierarchy.fcluster(theirs, at, "distance").max() == tree.cut(at=at**2 / 2).count
    assert hacproof.verify(x, tree.to_hclust()).heights == "ward_distance"
    assert pickle.loads(pickle.dumps(tree)).cut(4).depends_on_tie is False


def test_a_cut_by_height_can_depend_on_a_tie_that_a_cut_by_count_does_not():
    # The runs reach {0, 2, 4, 7} with the linkages 2, 4.5, 20.25 or 2, 6, 18.75.
    tree = cluster([0, 2, 4, 7, 100], exact=True)
    assert (tree.cut(2).depends_on_tie, tree.cut(at=30).depends_on_tie, tree.cut(4).depends_on_tie) == (
        False,
        False,
        True,
    )
    other = next(run for run in hacproof.outcomes([0, 2, 4, 7, 100]) if run.heights()[2] == 18.75)
    assert (other.cut(at=19).count, other.cut(at=19).depends_on_tie) == (2, True)


def test_a_forest():
    tree = cluster([0, 1, 3, 7, 20], constraint=[(0, 1), (2, 3)], labels=["a", "b c", "it's", "d_e", "f"])
    assert (tree.roots, tree.cut(3).clusters) == ([4, 5, 6], [[0, 1], [2, 3], [4]])
    assert tree.to_newick() == "(a:1.0,'b c':1.0);\n('it''s':4.0,'d_e':4.0);\nf;"
    assert tree.cophenetic()[:2].tolist() == [0.5, np.inf]
    with pytest.raises(InputError, match="count=2 is not one of 3 to 5"):
        tree.cut(2)


def test_a_weight_is_a_repeated_point():
    weighted, repeated = cluster([0, 3, 10], weights=[2, 1, 3]), cluster([0, 0, 3, 10, 10, 10])
    for height in HEIGHTS:
        np.testing.assert_allclose(weighted.heights(height), repeated.heights(height)[-2:])


@pytest.mark.thorough
@pytest.mark.parametrize(
    "constraint", [None, "order", [(i, (i * 7 + 1) % 1200) for i in range(1200)]], ids=["none", "order", "graph"]
)
def test_heights_stay_accurate_far_from_the_origin(constraint):
    x = np.random.default_rng(1).integers(0, 2**20, (1200, 2)) / 2**10
    near, far = (cluster(x + offset, constraint=constraint) for offset in (0, 2.0**41))
    np.testing.assert_allclose(far.heights(), near.heights(), rtol=1e-12)


def test_everyday_inputs():
    x = np.random.default_rng(2).normal(size=(30, 8))
    by_order = cluster(x, constraint="order")
    np.testing.assert_array_equal(cluster(x, constraint=networkx.path_graph(30).edges).children, by_order.children)
    correlation = 1 - np.corrcoef(x)
    assert hacproof.verify(
        correlation, hierarchy.linkage(squareform(correlation, checks=False), "ward"), "dissimilarity"
    )
    huge, weights = x * 1e307, np.full(30, 1e10)
    assert hacproof.verify(huge, cluster(huge, weights=weights), weights=weights)


def test_a_lopsided_tree_deeper_than_the_recursion_limit():
    tree = cluster(np.zeros(5000), constraint="order")
    assert tree.sizes.tolist() == list(range(2, 5001))
    assert tree.leaf_order == list(range(5000))
    assert tree.to_newick().count("(") == 4999


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([], {}, "no objects"),
        ([[0, 1], [2]], {}, "unequal length"),
        ([[0, 1], [2, np.nan]], {}, r"data\[1, 1\] is missing"),
        ([0, None], {}, r"data\[1, 0\] is missing"),
        ([0, 1j], {}, "real numbers"),
        (["1", "__import__('os')"], {}, "not a number"),
        ([0, 1], {"kind": "distance"}, "kind='distance'"),
        ([0, 1], {"kind": "dissimilarity"}, "condensed"),
        ([[0, 1], [2, 0]], {"kind": "dissimilarity"}, "not symmetric"),
        ([[1, 1], [1, 0]], {"kind": "dissimilarity"}, "zero diagonal"),
        ([[0, -1], [-1, 0]], {"kind": "dissimilarity"}, "never negative"),
        ([[0, 1, 2]], {"kind": "kernel"}, "not a square matrix"),
        ([0, 1, 2], {"constraint": "line"}, "constraint='line'"),
        ([0, 1, 2], {"constraint": [(1, 2), (2, 3)]}, "count from 1"),
        ([0, 1, 2], {"constraint": [(0, 0.5)]}, "object 0.5"),
        ([0, 1, 2], {"weights": [1, 0, 1]}, "positive"),
        ([0, 1, 2], {"labels": 5}, "labels=5"),
        ([0, 1, 2], {"weights": [1, 1]}, "3 objects"),
    ],
)
def test_bad_input_gets_a_clear_error(data, options, message):
    with pytest.raises(InputError, match=message):
        cluster(data, **options)


def test_a_hierarchy_is_plain_data_that_owes_nothing_to_the_callers_array():
    x = np.array([0.0, 1, 2, 10])
    tree, listed = hacproof.cluster(x, method="average"), hacproof.outcomes(x)
    x[:] = [0, 1, 5, 20]
    assert tree.cut(3).depends_on_tie is True
    assert len(list(listed)) == 2
    restored = pickle.loads(pickle.dumps(tree))
    assert restored.cut(3).depends_on_tie is True
    np.testing.assert_array_equal(restored.to_linkage(), tree.to_linkage())


def test_centroid_heights_keep_their_inversion():
    # The midpoint of the base is 0.9 from the apex, and the base is 1 long.
    for method in ("centroid", "median"):
        tree = hacproof.cluster([[0, 0], [1, 0], [0.5, 0.9]], method=method)
        np.testing.assert_allclose(tree.to_linkage()[:, 2], [1, 0.9])
        assert tree.reversals() == tree.crossovers("distance") == [2]


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        ([0, 1, 3], {"method": "single", "weights": [1, 2, 3]}, "weights do not enter"),
        ([0, 1, 3], {"method": "average", "squared": True}, "squared has no meaning"),
        ([0, 1, 3], {"over": "edges", "constraint": "order"}, "no meaning for Ward"),
        ([0, 1, 3], {"method": "average", "over": "links"}, "needs a constraint"),
        ([0, 1, 3], {"method": "flexible", "beta": 1}, "beta=1 is not"),
        ([0, 1, 3], {"method": "flexible", "beta": 10**400}, "beta=inf is not"),
        ([0, 1, 3], {"method": "flexible", "beta": 1e-300}, "denominator past the limit"),
        ([0, 1, 3], {"constraint": {0: 1, 1: 2}}, "not a list of neighbours"),
        ([0, 1, 3], {"constraint": coo_array(np.ones(3))}, "constraint"),
        ([0, 1, 3], {"beta": 0.5}, "beta has no meaning"),
        ([[1, 2], [0, 0], [3, 1]], {"metric": "cosine"}, "object 2 is all zeros"),
        ([[1, 2], [3, 3], [3, 1]], {"metric": "correlation"}, "object 2 is constant"),
        ([[0, 0], [1, 2], [0, 0]], {"metric": "braycurtis"}, "objects 1 and 3"),
        ([[1, 2], [1, 5], [1, 1]], {"standardise": True}, "variable 1 is constant"),
        ([[1, 3], [3, 1]], {"kind": "kernel", "method": "average"}, "no distance"),
    ],
)
def test_what_has_no_meaning_is_refused(data, options, reason):
    merges = [[0, 1], [2, 3]][: len(data) - 1]
    for call in (hacproof.cluster, lambda *given, **more: list(hacproof.outcomes(*given, **more))):
        with pytest.raises(hacproof.InputError, match=reason):
            call(data, **options)
    with pytest.raises(hacproof.InputError, match=reason):
        hacproof.verify(data, merges, **options)


def test_wards_heights_are_refused_for_another_linkage():
    with pytest.raises(hacproof.InputError, match="no meaning for method='single'"):
        hacproof.cluster([0, 1, 3], method="single").heights("ess")


def test_a_cut_between_copies_and_a_parallel_row_depends_on_a_tie():
    tree = hacproof.cluster([[1, 2], [1, 2], [2, 4], [5, 1]], method="single", metric="cosine", exact=True)
    assert (tree.cut(3).depends_on_tie, tree.cut(2).depends_on_tie) == (True, False)
