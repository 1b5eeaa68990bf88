"""Steps, distances and missing values, against the programs whose definitions they are."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from Bio import Cluster
from scipy import stats
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform
from sklearn import preprocessing
from sklearn.metrics.pairwise import haversine_distances

import hacproof
from hacproof.model.data import Points
from hacproof.model.pipeline.computing import distances, prepared
from hacproof.model.problem import make_problem

RNG = np.random.default_rng(5)
NORMAL = RNG.normal(size=(24, 7)) * RNG.uniform(0.5, 3, 7) + 1
COUNTS = RNG.poisson(RNG.uniform(0.6, 6, 9), (24, 9)).astype(float)
PLACES = np.column_stack([RNG.uniform(-80, 80, 24), RNG.uniform(-180, 180, 24)])
TABLES = {"normal": NORMAL, "counts": COUNTS}
TABLES |= {f"{name}_gaps": np.where(RNG.random(x.shape) < 0.08, np.nan, x) for name, x in TABLES.items()}
TABLES["mixed"] = pd.DataFrame(
    {
        "size": TABLES["normal_gaps"][:, 0],
        "colour": RNG.choice(np.array(["red", "blue", "green", None]), 24),
        "wet": RNG.random(24) < 0.4,
        "count": COUNTS[:, 0],
    }
)
PAIRWISE = {"missing": "pairwise"}

IN_PYTHON = [
    (NORMAL, {"metric": "minkowski", "p": 3}, lambda x: pdist(x, "minkowski", p=3)),
    (NORMAL, {"metric": "mahalanobis"}, lambda x: pdist(x, "mahalanobis")),
    (NORMAL, {"metric": "seuclidean"}, lambda x: pdist(x, "seuclidean")),
    (COUNTS, {"metric": "dice"}, lambda x: pdist(x > 0, "dice")),
    (COUNTS, {"metric": "spearman"}, lambda x: pdist(stats.rankdata(x, axis=1), "correlation")),
    (COUNTS, {"metric": "kendall"}, lambda x: pdist(x, lambda a, b: 1 - stats.kendalltau(a, b)[0])),
    (COUNTS, {"metric": "jaccard-matlab"}, lambda x: pdist(x, lambda a, b: (a != b).sum() / (a + b > 0).sum())),
    (NORMAL, {"metric": "half-correlation"}, lambda x: pdist(x, "correlation") / 2),
    (NORMAL, {"metric": "cosine", "factor": 100}, lambda x: 100 * pdist(x, "cosine")),
    (NORMAL, {"metric": lambda a, b: abs(a - b).min()}, lambda x: pdist(x, lambda a, b: abs(a - b).min())),
    (PLACES, {"metric": "great-circle"}, lambda x: 6371 * squareform(haversine_distances(np.radians(x)), checks=False)),
    (COUNTS, {"prepare": "log1p=2,objects-zscore"}, lambda x: pdist(stats.zscore(np.log2(x + 1), axis=1, ddof=1))),
    (NORMAL, {"prepare": ["variables-zscore-n"]}, lambda x: pdist(preprocessing.scale(x))),
    (NORMAL, {"prepare": "variables-range"}, lambda x: pdist(preprocessing.minmax_scale(x))),
    (NORMAL, {"prepare": "variables-iqr"}, lambda x: pdist(preprocessing.robust_scale(x))),
    (COUNTS, {"prepare": "variables-rank"}, lambda x: pdist(stats.rankdata(x, axis=0))),
    (NORMAL, {"prepare": "times=1:0:2:1:1:1:1"}, lambda x: pdist(x * [1, 0, 2, 1, 1, 1, 1])),
    (NORMAL + 1e9, {"prepare": "objects-centre"}, lambda x: pdist(x - x.mean(axis=1, keepdims=True))),
    (COUNTS, {"log1p": True, "standardise": True}, lambda x: pdist(stats.zscore(np.log1p(x), ddof=1))),
]
IN_CLUSTER_3 = {
    "e": {"metric": "sqeuclidean", "factor": "1/7"},
    "b": {"metric": "cityblock", "factor": "1/7"},
    "c": {"metric": "pearson"},
    "a": {"metric": "abs-correlation"},
    "u": {"metric": "cosine"},
    "x": {"metric": "abs-cosine"},
    "s": {"metric": "spearman"},
    "k": {"metric": "kendall"},
}
IN_VEGAN = ["bray", "jaccard-vegan", "canberra-vegan", "clark", "kulczynski", "horn", "morisita", "gower", "altGower"]
IN_VEGAN += ["mahalanobis", "chord", "hellinger", "chisq"]
IN_R = [
    *(
        (table, {"metric": ours, **PAIRWISE}, f'dist(x, "{name}")')
        for table in ("normal_gaps", "counts_gaps")
        for name, ours in {"euclidean": "l2", "manhattan": "l1", "maximum": "maximum", "canberra": "canberra-r"}.items()
    ),
    ("counts_gaps", {"metric": "binary", **PAIRWISE}, 'dist(x, "binary")'),
    ("normal_gaps", {"metric": "minkowski", "p": 1.5, **PAIRWISE}, 'dist(x, "minkowski", p = 1.5)'),
    ("normal_gaps", {"standardise": True, **PAIRWISE}, "dist(scale(x))"),
    *(
        ("counts_gaps", {"metric": name, **PAIRWISE}, f'as.dist(1 - cor(t(x), method = "{name}", use = "pairwise"))')
        for name in ("pearson", "spearman", "kendall")
    ),
    ("mixed", {"metric": "gower", **PAIRWISE}, "daisy(frame)"),
    ("mixed", {"metric": "gower-symmetric", **PAIRWISE}, 'daisy(frame, type = list(symm = "wet"))'),
    ("normal_gaps", {"prepare": "variables-mad", **PAIRWISE}, "daisy(x, stand = TRUE)"),
    ("normal", {"metric": "bray"}, 'vegdist(x, "bray")'),
    ("counts_gaps", {"metric": "bray", **PAIRWISE}, "vegdist(x, na.rm = TRUE)"),
    ("counts_gaps", {"metric": "l1", "missing": "pairwise-unscaled"}, 'vegdist(x, "manhattan", na.rm = TRUE)'),
    *(("counts", {"metric": name}, f'vegdist(x, "{name.removesuffix("-vegan")}")') for name in IN_VEGAN),
    ("normal", {"metric": "aitchison", "prepare": "abs"}, 'vegdist(abs(x), "aitchison")'),
    ("counts", {"metric": "sorensen"}, "vegdist(x, binary = TRUE)"),
    ("counts", {"prepare": "wisconsin", "metric": "bray"}, "vegdist(wisconsin(x))"),
    *(
        ("counts", {"prepare": ours}, f'dist(decostand(x, "{name}"))')
        for name, ours in {
            "hellinger": "hellinger",
            "normalize": "chord",
            "total": "objects-sum",
            "max": "variables-max",
            "range": "variables-range",
            "pa": "presence",
            "chi.square": "chi-square",
            "log": "log-vegan",
        }.items()
    ),
]


def assert_same_distances(table, recipe, theirs):
    problem = make_problem(table, **recipe)
    rows = prepared(problem.given, problem.recipe)
    crossed = distances(rows, rows, problem.given, problem.recipe)
    first, second = np.triu_indices(problem.n, 1)
    paired = distances(rows[first], rows[second], problem.given, problem.recipe, crossed=False)
    is_far = np.nanmax(problem.given.values.floats) > 1e8
    for ours in (crossed[first, second], paired):
        np.testing.assert_allclose(ours, theirs, rtol=1e-6 if is_far else 1e-11, atol=1e-13)
    for method in ("average", "ward"):
        tree = linkage(theirs, method)
        assert hacproof.verify(table, tree, method=method, diagnose=False, **recipe), method
        tree[-1, 2] *= 1.001
        assert hacproof.verify(table, tree, method=method, diagnose=False, **recipe).verdict == "wrong"


@pytest.mark.parametrize(("table", "recipe", "peer"), IN_PYTHON)
def test_scipy_and_scikit_learn(table, recipe, peer):
    assert_same_distances(table, recipe, peer(table))


@pytest.mark.parametrize("code", IN_CLUSTER_3)
def test_cluster_3_with_missing_values_and_a_row_of_zeros(code):
    table = TABLES["normal_gaps"].copy()
    table[3] = 0
    rows = Cluster.distancematrix(np.nan_to_num(table), mask=1 - np.isnan(table), dist=code)
    theirs = np.array([rows[j][i] for i, j in zip(*np.triu_indices(len(table), 1), strict=True)])
    assert_same_distances(table, {**IN_CLUSTER_3[code], **PAIRWISE, "undefined": 1}, np.maximum(theirs, 0))


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    if not shutil.which("Rscript") or subprocess.call(["Rscript", "-e", "library(vegan)"]):
        pytest.skip("R with vegan is not installed")
    folder = tmp_path_factory.mktemp("r")
    for name, table in TABLES.items():
        pd.DataFrame(table).to_csv(folder / name, index=False)
    lines = ["library(vegan); library(cluster)"]
    for table, _, call in IN_R:
        lines.append(f'frame <- read.csv("{table}", na.strings = "", stringsAsFactors = TRUE); x <- as.matrix(frame)')
        lines.append('if (!is.null(frame$wet)) frame$wet <- frame$wet == "True"')
        lines.append(f'cat(sprintf("%.17g", {call}), "\\n")')
    printed = subprocess.check_output(["Rscript", "-"], input="\n".join(lines), cwd=folder, text=True)
    return [np.array(line.replace("NA", "nan").split(), dtype=float) for line in printed.splitlines()]


@pytest.mark.parametrize("at", range(len(IN_R)), ids=[f"{table}: {call}" for table, _, call in IN_R])
def test_r_vegan_and_cluster(from_r, at):
    table, recipe, _ = IN_R[at]
    if np.isnan(from_r[at]).any():
        recipe = {**recipe, "undefined": 1}
    assert_same_distances(TABLES[table], recipe, np.nan_to_num(from_r[at], nan=1))


def test_complete_drops_the_variables_that_lack_a_value():
    table = NORMAL.copy()
    table[2, 1] = table[5, 4] = np.nan
    assert_same_distances(table, {"missing": "complete"}, pdist(np.delete(NORMAL, [1, 4], axis=1)))


@pytest.mark.parametrize("recipe", [{"prepare": "hellinger"}, {"metric": "spearman"}, {"metric": "bray"}])
def test_no_matrix_is_made_where_the_core_has_the_metric(recipe):
    assert isinstance(make_problem(COUNTS, **recipe).data, Points)


@pytest.mark.parametrize("recipe", [{"prepare": "sqrt"}, {"metric": "minkowski", "p": 3}])
def test_a_far_object_excuses_no_miss_among_the_rest(recipe):
    points = [[1], [4], [9.000001], [1e14], *([100 * k * k] for k in range(1, 8))]
    if "p" in recipe:
        points[1:3] = [[2], [3.000001]]
    assert hacproof.verify(points, [0, 0, *range(1, 10)], **recipe)
    assert hacproof.verify(points, [0, 1, 1, *range(2, 10)], **recipe).verdict == "wrong"


@pytest.mark.parametrize("method", ["single", "complete", "average", "weighted"])
@pytest.mark.parametrize("scale", [1, 500])
def test_similarities_are_linked_as_one_less_each(method, scale):
    similarities = np.corrcoef(NORMAL) * scale
    shift = scale - 1  # SciPy takes no negative dissimilarity, and a constant moves every linkage alike
    theirs = linkage(squareform(1 + shift - similarities, checks=False), method)
    theirs[:, 2] -= shift
    assert hacproof.verify(similarities, theirs, "similarity", method=method)
    np.testing.assert_allclose(hacproof.cluster(similarities, "similarity", method=method).to_linkage(), theirs)
    roots = linkage(np.sqrt(2 * scale * pdist(NORMAL, "correlation")), method)
    assert hacproof.verify(similarities, roots, "kernel", method=method)


@pytest.mark.parametrize(
    ("table", "recipe", "words"),
    [
        (TABLES["normal_gaps"], {}, "is missing; give missing='pairwise'"),
        ([[1, None], [2, 3]], {}, r"data\[0, 1\] is missing"),
        ([[1, None], [None, 3], [1, 1]], PAIRWISE, "undefined for objects 1 and 2"),
        ([[1, 2], [0, 3]], {"prepare": "log"}, r"data\[1, 0\] is 0 .* log"),
        (NORMAL, {"prepare": "rows-zscore"}, "try objects-zscore"),
        (NORMAL, {"prepare": "power"}, "takes one number"),
        (NORMAL, {"prepare": "times=1:2"}, "2 factors, but there are 7"),
        (NORMAL, {"prepare": "objects-centre,objects-sum"}, "little but rounding"),
        (NORMAL, {"p": 3}, "p is for metric='minkowski'"),
        (NORMAL, {"factor": 0}, "not a positive number"),
        (NORMAL, {"metric": "great-circle"}, "two coordinates"),
        (NORMAL, {"metric": lambda a, b: "far"}, "not a distance"),
        (TABLES["mixed"], {"metric": "gower", "prepare": "sqrt", **PAIRWISE}, "variable 2 holds categories"),
        (pdist(NORMAL), {"kind": "dissimilarity", "prepare": "hellinger"}, "applies to points"),
    ],
)
def test_what_has_no_meaning_is_named(table, recipe, words):
    with pytest.raises(hacproof.InputError, match=words):
        hacproof.cluster(table, **recipe)


@pytest.mark.parametrize("metric", ["spearman", "kendall"])
def test_rounding_parts_no_equal_z_scores_before_they_are_ranked(metric):
    """A z-score has the sign of n x - sum, and its square is rational, so the true ranks can be had exactly."""
    rng = np.random.default_rng(0)
    for _ in range(20):
        x = np.vstack([np.ones(8), np.full(8, 3), rng.integers(1, 4, (10, 8))]).astype(int)
        centred = len(x) * x - x.sum(axis=0)
        in_order = centred * np.abs(centred) / np.square(centred).sum(axis=0)  # one rounding of that fraction
        expected = hacproof.cluster(in_order, metric=metric, method="single", undefined=1).heights()
        found = hacproof.cluster(rng.permutation(x), metric=metric, method="single", undefined=1, standardise=True)
        np.testing.assert_allclose(found.heights(), expected, atol=1e-12)


def test_values_as_given_are_ranked_as_they_are():
    rows = [[0.3, 0.1 + 0.2, 1], [1e-30, 1e-20, 1], [1, 2, 3]]
    assert hacproof.cluster(rows, metric="spearman", method="single").heights().max() < 1e-12
    assert hacproof.cluster(rows[1:], prepare="objects-sum", metric="spearman", method="single").heights() < 1e-12
