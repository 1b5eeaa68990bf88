"""Results as MATLAB, NumPy, SPSS, Cluster 3.0 and scikit-learn give them."""

import io

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.io import savemat
from scipy.spatial.distance import pdist

from hacproof import InputError
from hacproof.io import load_problem
from hacproof.model.problem import make_problem
from hacproof.model.results import as_result
from tests.files.trees import AVERAGE, NAMES, POINTS, TABLE, assert_same_tree, heights_by_cluster, read

MATLAB = AVERAGE[:, :3] + [1, 1, 0]


def shown(matrix):
    return "".join("".join(f"{value:10.4f}" for value in row) + "\n" for row in matrix)


@pytest.mark.parametrize(
    "text",
    [
        "Z =\n\n" + shown(MATLAB),
        ">> Z = linkage(X, 'average')\n\nZ =\n\n" + shown(MATLAB) + "\n>> ",
        "Z = 6\xd73\n\n" + shown(MATLAB),
        shown(MATLAB),
        "".join(f"{a:g},{b:g},{height:.15g}\n" for a, b, height in MATLAB),
        "[" + ";".join(f"{a:g} {b:g} {height:.15g}" for a, b, height in MATLAB) + "]",
        str(AVERAGE),
        repr(AVERAGE),
        "Out[3]: \n" + repr(AVERAGE.astype(np.float32)),
        np.array2string(AVERAGE, max_line_width=30),
        repr([list(row) for row in AVERAGE]),
    ],
)
def test_printed_matrices(save, text):
    assert_same_tree(read(save(text, "z.txt"), save(TABLE)), error=5e-5)


def test_matlabs_common_factor(save):
    save(TABLE)
    merges = read(save("Z =\n\n   1.0e+03 *\n\n" + shown(MATLAB * [1e-3, 1e-3, 0.1]), "z.txt"))
    assert_same_tree(merges, factor=100, error=0.05)
    assert merges.height_errors == pytest.approx(0.05)
    with pytest.raises(InputError, match=r"children have lost digits.*writematrix"):
        read(save("Z =\n\n   1.0e+05 *\n\n" + shown(MATLAB * [1e-5, 1e-5, 0.1]), "z.txt"))


def test_printed_labels_and_abridged_arrays(save):
    assert read(save(str(np.array([2, 1, 2, 1, 2, 0, 0])), "k.txt"), save(TABLE)).blocks.tolist() == [
        0,
        1,
        0,
        1,
        0,
        2,
        2,
    ]
    with pytest.raises(InputError, match="rows were left out"):
        read(save(np.array2string(AVERAGE, threshold=5, edgeitems=2), "z.txt"))


def test_mat_files(save):
    savemat("all.mat", {"X": POINTS, "Z": MATLAB, "Y": pdist(POINTS), "note": "text"}, do_compression=True)
    assert_same_tree(read("all.mat", "all.mat", sheet="X"))
    assert load_problem("all.mat", sheet="Y", kind="dissimilarity").n == 7
    with open("all.mat", "rb") as file, pytest.raises(InputError, match="cannot be read as a MATLAB file"):
        load_problem(save(file.read(200), "cut.mat"))


def test_a_forest_that_lacks_object_0_is_not_taken_for_matlabs(save):
    merges = read(save("1,2,1\n", "z.csv"), save("0\n5\n6\n"), constraint=save("from,to\n1,2\n", "e.csv"), edge_ids="0")
    assert merges.children.tolist() == [[1, 2]]


# Squared distances between 0, 1, 5 and 60, by single linkage: 1, 16 and 55 ** 2.
SCHEDULE = """Single Linkage
Agglomeration Schedule
Stage|Cluster Combined||Coefficients|Stage Cluster First Appears||Next Stage
|Cluster 1|Cluster 2||Cluster 1|Cluster 2|
1|2|4|1.000|0|0|2
2|2|3|16.000|1|0|3
3|1|2|3025.000|0|2|0
"""


@pytest.mark.parametrize(
    "text",
    [
        SCHEDULE.replace("|", "\t"),
        SCHEDULE.replace("|", ","),
        SCHEDULE.replace("|", "   ").replace("3025", "3,025"),
        SCHEDULE.replace("|", ";").replace(".", ",").replace("Agglomeration Schedule", "Zuordnungsübersicht"),
        SCHEDULE.replace("|", "\t").replace(".", ","),
        "".join(f"|{line}|\n|-----|---|\n" for line in SCHEDULE.splitlines()),
    ],
)
def test_spss_schedules(save, text):
    merges = read(save(text, "schedule.txt"), save("60\n0\n5\n1\n"))
    assert (merges.children.tolist(), merges.heights.tolist()) == ([[1, 3], [4, 2], [0, 5]], [1, 16, 3025])
    assert (merges.declaration.recipe, merges.height_errors.tolist()) == ({"method": "single"}, [0.0005] * 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3|1|2|3025.000|0|2|0\n", "", "stops before its last stage"),
        ("16.000|1", "16.000|0", "line 6: cluster 2 is said to appear at stage 0"),
        ("2|2|3|", "2|2|9|", "'9' is not one of the cases 1 to 4"),
    ],
)
def test_spoiled_schedules(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read(save(SCHEDULE.replace(old, new), "schedule.txt"), save("60\n0\n5\n1\n"))


def test_cluster3_files_as_biopython_writes_them(save):
    cluster = pytest.importorskip("Bio.Cluster")
    values = np.random.default_rng(0).random((7, 5)).round(3)
    rows = ["\t".join([name, *map(str, row)]) + "\n" for name, row in zip(NAMES, values, strict=True)]
    header = "UNIQID\ta\tb\tc\td\te\n"
    record = cluster.read(io.StringIO(header + "".join(rows)))
    record.save("job", *(record.treecluster(transpose=side, method="a", dist="b") for side in (False, True)))
    save(header + "".join(rows[::-1]), "reversed.txt")
    # Its city-block distance is the mean difference.
    genes, arrays = linkage(values, "average", "cityblock"), linkage(values.T, "average", "cityblock")
    assert_same_tree(merges := read("job.gtr", "job.cdt"), genes, factor=1 / 5)
    assert merges.height_form == "relative"
    assert_same_tree(read("job.cdt", "reversed.txt"), linkage(values[::-1], "average", "cityblock"), factor=1 / 5)
    assert_same_tree(read("job.atr", "job.cdt", transpose=True), arrays, factor=1 / 7)
    assert np.array_equal(load_problem("job.cdt").data.values.floats, values)
    with pytest.raises(InputError, match="give --transpose"):
        read("job.atr", "job.cdt")
    with open("job.gtr") as file:
        assert heights_by_cluster(read(save(file.read(), "alone.gtr"), "job.cdt")) == heights_by_cluster(merges)


def test_a_scikit_learn_model_declares_its_recipe():
    cluster = pytest.importorskip("sklearn.cluster")
    problem, chain = make_problem(POINTS), np.eye(7, k=1) + np.eye(7, k=-1)
    plain = as_result(cluster.AgglomerativeClustering().fit(POINTS), problem)
    assert (plain.declaration.recipe, plain.declaration.constraint.kind) == (
        {"method": "ward", "metric": "euclidean"},
        "none",
    )
    model = cluster.AgglomerativeClustering(linkage="average", metric="l1", connectivity=chain).fit(POINTS)
    linked = as_result(model, problem)
    assert linked.declaration.recipe == {"method": "average", "metric": "cityblock", "over": "links"}
    assert linked.declaration.constraint.edges.tolist() == [[at, at + 1] for at in range(6)]


@pytest.mark.parametrize("method", ["ward", "single", "complete", "average", "weighted", "centroid", "median"])
def test_every_export_of_every_linkage_is_scipys_tree(save, run, method):
    save(TABLE)
    expected = linkage(POINTS, method)
    for export in ("scipy", "hclust", "newick"):
        assert run("cluster", "data.csv", "--method", method, "--format", export, "-o", export).status == 0
        assert_same_tree(read(export), expected)
    assert run("cluster", "data.csv", "--method", method, "--format", "json", "-o", "json").status == 0
    assert heights_by_cluster(read("json")).keys() == heights_by_cluster(expected).keys()
    assert read("json").declaration.recipe["method"] == read("hclust").declaration.recipe["method"] == method
    assert run("cluster", "data.csv", "--method", method).out.startswith("step  left")


def test_a_format_with_its_own_names_is_not_said_to_use_scipys_numbers(save, run):
    save("0\n1\n5\n")
    save("1 1 2 0.500 0 0 2\n2 1 3 14.000 1 0 0\n", "schedule.txt")
    assert "schedule.txt: 2 merges, with heights" in run("verify", "data.csv", "schedule.txt").out


def test_a_schedule_of_similarities_with_a_reversal(save):
    save("1 1 2 .950 0 0 3\n2 3 4 .700 0 0 3\n3 1 3 .750 1 2 0\n", "schedule.txt")
    assert read("schedule.txt", save("60\n0\n5\n1\n")).heights == pytest.approx([0.05, 0.3, 0.25])


@pytest.mark.parametrize("coefficients", [("1.000", "16.000", "3025.000"), ("1.000", "4.000", "55.000")])
def test_a_schedule_needs_no_options(save, run, coefficients):
    schedule = SCHEDULE.replace("16.000", coefficients[1]).replace("3025.000", coefficients[2]).replace("|", "\t")
    assert run("verify", save("60\n0\n5\n1\n"), save(schedule, "schedule.txt")).status == 0
    save("a. Squared Euclidean Distance used\n" + schedule, "schedule.txt")
    assert run("verify", "data.csv", "schedule.txt").status == (coefficients[1] != "16.000")


def test_cluster3_rescales_distances_but_not_correlations(save, run):
    values = np.random.default_rng(0).random((3, 4)).round(2)
    rows = [f"GENE{at}X\tg{at}\tg\t#102030\t1\t" + "\t".join(map(str, row)) + "\n" for at, row in enumerate(values)]
    save("GID\tID\tNAME\tCOLOUR\tGWEIGHT\ta\tb\tc\td\nEWEIGHT\t\t\t\t\t1\t1\t1\t1\n" + "".join(rows), "job.cdt")
    assert np.array_equal(load_problem("job.cdt", columns="b,c").given.values.floats, values[:, 1:3])
    nodes = ["GENE0X", "GENE1X", "GENE2X", "NODE1X", "NODE2X"]
    for metric, factor, status in (("correlation", 1, 0), ("correlation", 0.4, 1), ("cityblock", 0.4, 0)):
        tree = enumerate(linkage(values, "average", metric), 3)
        save(
            "".join(f"{nodes[t]}\t{nodes[int(a)]}\t{nodes[int(b)]}\t{1 - factor * h}\n" for t, (a, b, h, _) in tree),
            "job.gtr",
        )
        assert run("verify", "job.cdt", "job.gtr", "--method", "average", "--metric", metric).status == status


def test_a_cooler_whose_only_weights_are_juicers(save):
    cooler, pd = pytest.importorskip("cooler"), pytest.importorskip("pandas")
    bins = pd.DataFrame({"chrom": "c", "start": [0, 10], "end": [10, 20], "KR": [2.0, 4.0]})
    cooler.create_cooler(
        "map.cool", bins, pd.DataFrame({"bin1_id": [0, 0, 1], "bin2_id": [0, 1, 1], "count": [8, 8, 8]})
    )
    assert load_problem("map.cool", balance=True).given.to_scipy().toarray().tolist() == [[2, 1], [1, 0.5]]


def test_an_r_list_that_holds_data_and_tree(save, run):
    tree = 'structure(list(merge = structure(c(-1L, -3L, -2L, 1L), dim = c(2L, 2L)), height = c(1, 4), method = "single"), class = "hclust")'  # noqa: E501
    save(f"list(x = structure(c(0, 1, 5), dim = c(3L, 1L)), k = 2, tree = {tree})", "run.R")
    assert run("verify", "run.R", "run.R").status == 0
