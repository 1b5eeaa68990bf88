"""Sparse points stay sparse, and get the verdicts of their full table."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.cluster.hierarchy import linkage

import hacproof
from hacproof.api import cluster_problem, verify_problem
from hacproof.model import machine, sparse_rows
from hacproof.model.problem import make_problem
from tests.core.test_fast_paths import nearly_greedy
from tests.core.test_tuned_paths import ROUNDS, outline


def documents(rng, n, words, length):
    columns, rows = rng.integers(words, size=n * length), np.repeat(np.arange(n), length)
    return sparse.csr_array((rng.random(n * length) + 0.1, (rows, columns)), shape=(n, words))


@pytest.mark.thorough
@pytest.mark.parametrize("metric", ["euclidean", "cosine", "cityblock"])
@pytest.mark.parametrize("method", ["ward", "single", "complete", "average", "median"])
def test_sparse_points_get_the_exact_verdict_of_their_full_table(method, metric, monkeypatch):
    monkeypatch.setattr(sparse_rows, "_LEAST_CELLS", 0)
    monkeypatch.setattr(sparse_rows, "_MOST_FILLED", 1)
    rng = np.random.default_rng([len(method), len(metric)])
    for _ in range(ROUNDS):
        x = documents(rng, 6, 18, 3)[rng.integers(6, size=7)].toarray()
        x = [x, np.ceil(2 * x), x * rng.choice([-1, 1], 18), x + 1e7 * (np.arange(18) == 0), x * 2.0**700][
            rng.integers(5)
        ]
        options = {"method": method, "metric": metric}
        problem, full = make_problem(sparse.csr_array(x), **options), make_problem(x, **options)
        assert isinstance(problem.data.values, sparse_rows.SparseNumbers)
        merges, precision = nearly_greedy(rng, full), rng.choice(["double", "single"])
        expected = outline(verify_problem(full, merges, exact=True, diagnose=False, precision=precision))
        for way in ({"exact": True}, {"compiled": False}, {"compiled": True}):
            assert outline(verify_problem(problem, merges, diagnose=False, precision=precision, **way)) == expected
        assert verify_problem(full, cluster_problem(problem, compiled=True), exact=True, diagnose=False).passed


@pytest.mark.parametrize(("method", "metric"), [("average", "cosine"), ("complete", "cosine"), ("ward", "euclidean")])
def test_a_wide_vocabulary_is_never_spelled_out(method, metric):
    narrow = documents(np.random.default_rng(0), 200, 300, 8)
    wide = sparse.csr_array((narrow.data, narrow.indices * 3000, narrow.indptr), shape=(200, 1_000_000))
    theirs, other = (linkage(narrow.toarray(), name, metric) for name in (method, "single"))
    options = {"method": method, "metric": metric}
    tracemalloc.start()
    try:
        ours = hacproof.cluster(wide, **options)
        verdicts = [hacproof.verify(wide, tree, **options).verdict for tree in (theirs, other)]
        assert tracemalloc.get_traced_memory()[1] < 200 * 1_000_000 * 8 / 10
    finally:
        tracemalloc.stop()
    assert verdicts == ["exact", "wrong"]
    np.testing.assert_allclose(ours.to_linkage()[:, 2], theirs[:, 2])


def test_bad_sparse_points_are_named(monkeypatch):
    x = documents(np.random.default_rng(0), 50, 10**7, 2).tolil()
    with pytest.raises(hacproof.InputError, match="object 51 is all zeros"):
        hacproof.cluster(sparse.vstack([x, sparse.csr_array((1, 10**7))]), method="average", metric="cosine")
    monkeypatch.setattr(machine, "total_memory", lambda: 10**9)
    with pytest.raises(hacproof.LimitError, match="the full table of 50 x 10000000 sparse numbers needs 4"):
        hacproof.cluster(x, method="average", metric="correlation")
    x[7, 9] = np.nan
    with pytest.raises(hacproof.InputError, match=r"data\[7, 9\] is nan"):
        hacproof.cluster(x)
