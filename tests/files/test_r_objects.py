"""What R itself writes with dput, saveRDS and save."""

import gzip
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof import InputError
from hacproof.io import load_problem
from hacproof.io.results.writers import hclust_source
from tests.files.trees import NAMES, POINTS, TABLE, assert_same_tree, read

SCRIPT = """
x <- read.csv("data.csv", row.names = 1, encoding = "UTF-8")
shuffled <- x[c(4, 7, 1, 3, 6, 2, 5), ]
tree <- hclust(dist(shuffled), "average")
objects <- list(
  hclust = tree, agnes = cluster::agnes(shuffled), dendrogram = rev(as.dendrogram(tree)), cut = cutree(tree, 3),
  ward = hclust(dist(x, "manhattan")^2, "ward.D"), diana = cluster::diana(x), model = lm(u ~ v, x)["qr"],
  dist = dist(x), frame = x, matrix = as.matrix(x), bare = unname(as.matrix(x)), square = as.matrix(dist(x))
)
for (name in names(objects)) {
  dput(objects[[name]], paste0(name, ".R"))
  saveRDS(objects[[name]], paste0(name, ".rds"))
}
dput(tree, "exact.R", control = "exact")
dump("tree", "dump.R")
saveRDS(tree, "ascii.rds", ascii = TRUE, version = 2)
save(tree, file = "one.RData")
save(tree, x, file = "two.RData", compress = "xz")
"""


@pytest.fixture(scope="module")
def written_by_r(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    pytest.importorskip("rdata")
    folder = tmp_path_factory.mktemp("r")
    (folder / "data.csv").write_text(TABLE, encoding="utf-8")
    subprocess.run(["Rscript", "-e", SCRIPT], cwd=folder, check=True, env={**os.environ, "LC_ALL": "C.UTF-8"})
    return folder


@pytest.fixture
def in_r_folder(written_by_r, monkeypatch):
    monkeypatch.chdir(written_by_r)


@pytest.mark.parametrize(
    "name", ["hclust.R", "hclust.rds", "agnes.R", "agnes.rds", "exact.R", "dump.R", "ascii.rds", "one.RData"]
)
def test_trees_are_matched_by_label_and_declare_their_recipe(in_r_folder, name):
    merges = read(name)
    assert_same_tree(merges)
    assert merges.ordered and merges.declaration.recipe == {"method": "average", "metric": "euclidean"}


@pytest.mark.parametrize("suffix", [".R", ".rds"])
def test_other_results(in_r_folder, suffix):
    assert_same_tree(dendrogram := read("dendrogram" + suffix))
    assert not dendrogram.ordered
    assert read("cut" + suffix).blocks.tolist() == [0, 1, 0, 1, 0, 2, 2]
    assert read("ward" + suffix).declaration.recipe == {"method": "ward", "metric": "cityblock"}
    for name, message in {"diana": "divides clusters", "model": "not a data frame, a matrix or a vector"}.items():
        with pytest.raises(InputError, match=message):
            read(name + suffix)


@pytest.mark.parametrize("suffix", [".R", ".rds"])
def test_data(in_r_folder, suffix):
    distances = load_problem("dist" + suffix)
    assert (distances.kind, list(distances.labels)) == ("dissimilarity", NAMES)
    np.testing.assert_allclose(distances.data.values.floats, pdist(POINTS), rtol=1e-14)
    square = load_problem("square" + suffix, kind="dissimilarity")
    assert (list(square.labels), square.is_rounded) == (NAMES, suffix == ".R")
    for name in ("frame", "matrix", "bare"):
        points = load_problem(name + suffix)
        assert points.labels == (None if name == "bare" else tuple(NAMES))
        assert np.array_equal(points.data.values.floats, POINTS)


def test_one_of_several_saved_objects(in_r_folder):
    assert load_problem("two.RData", sheet="x").n == 7
    assert_same_tree(read("two.RData", "two.RData"))


def test_a_file_that_is_cut_short_is_refused(in_r_folder, tmp_path):
    for whole in (gzip.decompress(Path("hclust.rds").read_bytes()), Path("hclust.R").read_bytes().strip()):
        for size in range(20, len(whole), 23):
            (tmp_path / "cut").write_bytes(whole[:size])
            with pytest.raises(InputError):
                read(tmp_path / "cut")


def test_our_own_export_comes_back(save):
    exported = hclust_source(hacproof.cluster(POINTS, labels=NAMES), "ward_distance")
    assert_same_tree(read(save(exported, "tree.R"), save(TABLE)), linkage(POINTS, "ward"))


def test_code_in_a_file_is_never_run(save):
    text = (
        'structure(list(merge = matrix(c(-1L, -2L), ncol = 2), height = %s, call = file.create("x")), class = "hclust")'
    )
    assert read(save(text % "3", "tree.R"), save("0\n3\n")).heights.tolist() == [3]
    with pytest.raises(InputError, match="height is missing, or is not plain numbers"):
        read(save(text % "1 + 2", "tree.R"))


def test_a_matrix_whose_dim_would_have_to_be_evaluated(save):
    with pytest.raises(InputError, match="its dim is missing, or is not plain numbers"):
        load_problem(save("structure(c(0, 1, 5), dim = c(1 + 2, 1L))", "x.R"))
