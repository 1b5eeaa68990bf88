"""Passes that merge all mutual nearest neighbours of a table at once."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof.api import cluster_problem
from hacproof.fast.compiled import mutual
from hacproof.model.problem import make_problem
from tests.core.recipes import awkward_problem, generator, tied_problem

pytestmark = pytest.mark.thorough  # they compile kernels
every_method = pytest.mark.parametrize("method", ["ward", "complete", "average", "weighted"])


@pytest.fixture
def passes(monkeypatch):
    """The number of pairs in each pass."""
    counts, joined = [], mutual._joined

    def counted(table, updates, a, b):
        counts.append(len(a))
        return joined(table, updates, a, b)

    monkeypatch.setattr(mutual, "_joined", counted)
    return counts


@every_method
def test_the_exact_judge_passes_trees_of_tied_and_awkward_data(monkeypatch, passes, method):
    setting = method, "none", "pairs"
    rng = generator(setting, 11)
    for draw in [tied_problem, awkward_problem] * 20:
        monkeypatch.setattr(mutual, "_MOST_FOR_THE_QUEUE", int(rng.integers(1, 5)))
        data, options = draw(rng, setting, int(rng.integers(2, 16)))
        tree = cluster_problem(make_problem(data, **options), compiled=True)
        assert hacproof.verify(data, tree, exact=True, **options).passed
    assert max(passes) > 2


@every_method
def test_a_large_table_gives_scipys_tree_on_any_number_of_threads(monkeypatch, passes, method):
    distances, trees = pdist(np.random.default_rng(0).normal(size=(3500, 6))), []
    for threads in ("1", "3"):
        monkeypatch.setenv("HACPROOF_THREADS", threads)
        trees.append(hacproof.cluster(distances, "dissimilarity", method=method).to_linkage())
    np.testing.assert_array_equal(*trees)
    np.testing.assert_allclose(trees[0], linkage(distances, method), rtol=1e-12)
    assert len(passes) > 2
