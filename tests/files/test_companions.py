"""Constraints, weights and results, and how they are matched to the data."""

import json

import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

from hacproof import InputError
from hacproof.io import load_problem, load_result

NAMED = "name,x\nD,0\nB,1\nC,3\nA,7\nE,15\n"
PLAIN = "0\n1\n3\n7\n15\n"
CODED = "id,x\n04,0\n02,1\n03,3\n01,7\n05,15\n"
EDGES = [[0, 1], [0, 4], [1, 2]]  # the fourth object is an island
ADJACENCY = "0,1,0,0,1\n1,0,1,0,0\n0,1,0,0,0\n0,0,0,0,0\n1,0,0,0,0\n"
GAL = "1 2\n2 5\n2 2\n1 3\n3 1\n2\n4 0\n\n5 1\n1\n"


@pytest.mark.parametrize(
    ("data", "name", "content"),
    [
        (PLAIN, "e.csv", "0,1\n0,4\n1,2\n"),
        (PLAIN, "e.csv", "Edges\n1,2\n2,3\n5,1\n"),
        (NAMED, "e.csv", '"","from","to"\n"1",1,2\n"2",1,5\n"3",2,3\n'),
        (PLAIN, "e.txt", '"from" "to"\n"1" 1 2\n"2" 1 5\n"3" 2 3\n'),
        (PLAIN, "e.txt", "0.0e+00 1.0e+00\n0.0e+00 4.0e+00\n1.0e+00 2.0e+00\n"),
        (PLAIN, "e.txt", "0 1 {}\n0 4 {}\n1 2 {}\n"),
        (PLAIN, "e.txt", "0 1 {'weight': 2}\n0 4 {'weight': 3}\n1 2 {'weight': 1}\n"),
        (PLAIN, "e.txt", "0 1 2\n0 4 1\n1 2 3\n"),
        (PLAIN, "e.csv", "weight,target,source\n1,1,0\n.5,4,0\n1,2,1\n0,3,3\n0,3,2\n"),
        (PLAIN, "e.csv", "length,site1,site2\n4,0,1\n2,0,4\n3,1,2\n1,1,0\n"),
        (NAMED, "e.csv", "D,B\nE,D\nB,C\n"),
        (NAMED, "e.csv", "pond;next\nD;B\nE;D\nB;C\n"),
        (CODED, "e.csv", "04,02\n04,05\n02,03\n"),
        (CODED.replace("\n0", "\n01"), "e.csv", "14,12\n14,15\n12,13\n"),
        (PLAIN, "e.csv", ADJACENCY),
        (PLAIN, "e.csv", "V1,V2,V3,V4,V5\n" + ADJACENCY),
        (NAMED, "e.csv", ",A,B,C,D,E\nA,0,0,0,0,0\nB,0,0,1,1,0\nC,0,1,0,0,0\nD,0,1,0,0,1\nE,0,0,0,1,0\n"),
        (CODED, "e.csv", ",04,02,03,01,05\n" + "".join(map("0{},{}\n".format, "42315", ADJACENCY.split()))),
        (PLAIN, "w.gal", "5\n" + GAL),
        (NAMED, "w.txt", "0 5 ponds POLY_ID\n" + GAL.replace("\n\n", "\n")),
        (PLAIN, "w.gal", "0 5\n" + GAL),
        (NAMED, "w.GAL", "5\nA 0\n\nB 2\nC D\nC 1\nB\nD 2\nB E\nE 1\nD\n"),
        (PLAIN, "w.gal", "5\n90 2\n20 50\n20 2\n90 30\n30 1\n20\n40 0\n\n50 1\n90\n"),
        (PLAIN, "w.gwt", "0 5 ponds ID\n1 2 0\n2 1 0\n1 5 2.5\n5 1 2.5\n2 3 1\n"),
        (NAMED, "w.gwt", "5\nD B 1\nD E 1\nB C 1\n"),
    ],
)
def test_constraints(save, data, name, content):
    assert load_problem(save(data), constraint=save(content, name)).constraint.edges.tolist() == EDGES


def test_constraints_in_binary_and_matrix_market(save):
    matrix = np.loadtxt(save(ADJACENCY, "a.csv"), delimiter=",")
    np.save("edges.npy", EDGES)
    np.save("matrix.npy", matrix > 0)
    sparse.save_npz("sparse.npz", sparse.csr_array(matrix))
    scipy_io.mmwrite("pattern.mtx", sparse.coo_array(matrix), field="pattern")
    for name in ("edges.npy", "matrix.npy", "sparse.npz", "pattern.mtx"):
        assert load_problem(save(PLAIN), constraint=name).constraint.edges.tolist() == EDGES


@pytest.mark.parametrize("name", ["w.gal", "w.gwt"])
def test_neighbours_as_libpysal_writes_them(save, name):
    libpysal = pytest.importorskip("libpysal")
    file = libpysal.io.open(name, "w")
    file.write(libpysal.weights.lat2W(2, 3))
    file.close()
    edges = load_problem(save(PLAIN + "40\n"), constraint=name).constraint.edges.tolist()
    assert edges == [[0, 1], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [4, 5]]


@pytest.mark.parametrize(
    ("n", "content", "edges"),
    [
        (2, "0,1\n", [[0, 1]]),
        (2, "0,1\n1,0\n", [[0, 1]]),
        (3, "0,1\n1,2\n", [[0, 1], [1, 2]]),
        (3, "0,1\n1,2\n2,0\n", [[0, 1], [0, 2], [1, 2]]),
        (3, "1,2\n2,3\n", [[0, 1], [1, 2]]),
        (3, "0,0,1\n0,0,1\n1,1,0\n", [[0, 2], [1, 2]]),
        (4, "0,1\n2,3\n", [[0, 1], [2, 3]]),
        (3, "from,to\n", []),
    ],
)
def test_the_smallest_graphs(save, n, content, edges):
    problem = load_problem(save("1\n" * n), constraint=save(content, "e.csv"))
    assert problem.constraint.edges.tolist() == edges


def test_edges_that_may_count_from_0_or_1(save):
    save("1,2\n2,4\n", "e.csv")
    with pytest.raises(InputError, match="--edge-ids 0 or --edge-ids 1"):
        load_problem(save(PLAIN), constraint="e.csv")
    assert load_problem("data.csv", constraint="e.csv", edge_ids="0").constraint.edges.tolist() == [[1, 2], [2, 4]]
    assert load_problem("data.csv", constraint="e.csv", edge_ids="1").constraint.edges.tolist() == [[0, 1], [1, 3]]


@pytest.mark.parametrize(
    ("data", "name", "content", "message"),
    [
        (PLAIN, "e.csv", "0,1\n1,5\n", "line 2, column 2: '5' is none of the rows 0 to 4"),
        (PLAIN, "e.csv", "0,1\n1,-2\n", "line 2, column 2"),
        (PLAIN, "e.csv", "0,1\n1,2.5\n", "line 2, column 2"),
        (PLAIN, "e.csv", "0,1\n1,\n2,3\n", "line 2, column 2"),
        (PLAIN, "e.csv", "0,1\n1\n2,3\n", "line 2 has 1 cell"),
        (PLAIN, "e.csv", "A,B\nB,C\n", "the data has no labels"),
        (NAMED, "e.csv", "A,B\nB,Z\n", "line 2, column 2: 'Z' is not a label"),
        (NAMED, "e.csv", "Z,B\nB,C\n", "line 1, column 1: 'Z' is not a label"),
        (PLAIN + "9\n", "e.csv", ADJACENCY, "over 5 objects, but the data has 6"),
        (PLAIN, "e.csv", "0,1,0\n1,0,1\n0,1,0\n", "over 3 objects, but the data has 5"),
        (PLAIN, "e.csv", "0,1,2\n1,0,2\n2,1,3\n3,2,4\n4,3,0\n", "neither a list of edges"),
        (NAMED, "e.csv", "A,B,C\nB,C,D\n", "neither a list of edges"),
        (PLAIN, "w.gal", "6\n" + GAL, "over 6 objects"),
        (PLAIN, "w.gal", "5\n" + GAL.replace("1 2\n2 5", "1 3\n2 5"), "line 2 announces 3 neighbours"),
        (PLAIN, "w.gal", "5\n" + GAL.replace("2 5", "2 9"), "line 3, column 2: the neighbour '9'"),
        (PLAIN, "w.gal", "5\n" + GAL.replace("4 0", "3 0"), "2 entries for '3'"),
        (PLAIN, "w.gal", "5\n" + GAL[:-6], "has 4 objects, but the data has 5"),
        (PLAIN, "w.gwt", "5\n1 2\n", "line 2 is not two ids and a weight"),
    ],
)
def test_refused_constraints(save, data, name, content, message):
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        load_problem(save(data), constraint=save(content, name))


@pytest.mark.parametrize(
    "content",
    [
        "1\n2\n3\n4\n0.5\n",
        "w\n1\n2\n3\n4\n1/2\n",
        "1 2 3 4 .5\n",
        "Details,Values\nname,weight\nA,4\nB,2\nC,3\nD,1\nE,0.5\n",
        "name;w\nA;4\nB;2\nC;3\nD;1\nE;0,5\n",
        '"","x"\n"1",1\n"2",2\n"3",3\n"4",4\n"5",0.5\n',
    ],
)
def test_weights(save, content):
    assert load_problem(save(NAMED), weights=save(content, "w.csv")).weights.floats.tolist() == [1, 2, 3, 4, 0.5]


def test_weights_in_a_column(save):
    problem = load_problem(save("x,mass\n0,2\n1,3\n"), weights="mass")
    assert (problem.data.values.floats.tolist(), problem.weights.floats.tolist()) == ([[0], [1]], [2, 3])


@pytest.mark.parametrize(
    ("content", "message"),
    [("1\n2\n", "2 weights, but the data has 5"), ("1\n0\n1\n1\n1\n", "line 2"), ("A,1\nB,1\nC,1\nD,1\nZ,1", "'Z'")],
)
def test_refused_weights(save, content, message):
    with pytest.raises(InputError, match=rf"^w\.csv: .*{message}"):
        load_problem(save(NAMED), weights=save(content, "w.csv"))


THREE = "n,x\nA,0\nB,1\nC,5\n"
SCIPY, R, HEIGHTS = [[0, 1], [2, 3]], [[-1, -2], [-3, 1]], [1, 5.25]


@pytest.mark.parametrize(
    ("content", "children", "heights", "sizes"),
    [
        ("0,1\n2,3\n", SCIPY, None, None),
        ("0 1 1 2\n2 3 5.25 3\n", SCIPY, HEIGHTS, [2, 3]),
        ("# a b height size\n0 1 1 2\n2 3 5.25 3\n", SCIPY, HEIGHTS, [2, 3]),
        (",0,1,2,3\n0,0.0,1.0,1.0,2.0\n1,2.0,3.0,5.25,3.0\n", SCIPY, HEIGHTS, [2, 3]),
        ("0,1,2,3\n0.0,1.0,1.0,2.0\n2.0,3.0,5.25,3.0\n", SCIPY, HEIGHTS, [2, 3]),
        (",0,1\n0,0,1\n1,2,3\n", SCIPY, None, None),
        ("0,0,1\n1,2,3\n", SCIPY, None, None),
        ("distance,right,left\n1,1,0\n5.25,3,2\n", SCIPY, HEIGHTS, None),
        ("step,left,right,size\n1,0,1,2\n2,2,3,3\n", SCIPY, None, [2, 3]),
        ("a,b,height,who\n0,1,1,me\n2,3,5.25,you\n", SCIPY, HEIGHTS, None),
        ('"","V1","V2"\n"1",-1,-2\n"2",-3,1\n', R, None, None),
        ('"";"merge.1";"merge.2";"height"\n"1";-1;-2;1\n"2";-3;1;5,25\n', R, HEIGHTS, None),
        ('"X1" "X2" "height"\n"1" -1 -2 1\n"2" -3 1 5.25\n', R, HEIGHTS, None),
        ("     [,1] [,2]\n[1,]   -1   -2\n[2,]   -3    1\n", R, None, None),
        ("-1,-2,1\n-3,1,NA\n", R, [1, np.nan], None),
        ("-1,-2,NA\n-3,1,NA\n", R, [np.nan, np.nan], None),
        ("left,right,distance\n0,1,\n2,,inf\n", [[0, 1], [2, np.nan]], [np.nan, np.inf], None),
        ("nan,nan,nan,nan\n2,3,5.25,3\n", [[np.nan, np.nan], [2, 3]], [np.nan, 5.25], [np.nan, 3]),
        ("[[0, 1, 1, 2], [2, 3, 5.25, 3]]", SCIPY, HEIGHTS, [2, 3]),
        ('{"children": [[0, 1], [2, 3]], "distances": [1, NaN]}', SCIPY, [1, np.nan], None),
        ('{"merge": [[-1, -2], [-3, 1]], "height": ["NA", 5.25], "labels": {}}', R, [np.nan, 5.25], None),
        (
            '{"merges": [{"left": 0, "right": 1, "linkage": "1"}, {"left": 2, "right": 3, "linkage": "21/4"}]}',
            SCIPY,
            HEIGHTS,
            None,
        ),
    ],
)
def test_merges(save, content, children, heights, sizes):
    merges = load_result(save(content, "result"), load_problem(save(THREE)))
    np.testing.assert_equal(
        [None if part is None else part.tolist() for part in (merges.children, merges.heights, merges.sizes)],
        [children, heights, sizes],
    )


def test_a_labelled_tree_is_matched_by_label(save):
    tree = json.dumps({"merge": R, "labels": ["C", "A", "B"]})
    assert load_result(save(tree, "r.json"), load_problem(save(THREE))).leaves.tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    "content",
    [
        "1\n1\n2\n2\n3\n",
        "1.0e+00\n1\n2.0\n2\n-1\n",
        "1,1,2,2,3\n",
        "cluster\n1\n1\n2\n2\n3\n",
        "north\nnorth\nsouth\nsouth\neast\n",
        "zone\nZone 1\nZone 1\nZone 2\nZone 2\nZone 3\n",
        '"","x"\n"A",2\n"B",1\n"C",2\n"D",1\n"E",3\n',
        '"x"\n"1" 1\n"2" 1\n"3" 2\n"4" 2\n"5" 3\n',
        ",0\n0,1\n1,1\n2,2\n3,2\n4,3\n",
        "0,1\n1,1\n2,2\n3,2\n4,3\n",
        "pond,zone\nA,s\nB,n\nC,s\nD,n\nE,e\n",
        "cluster,name\n2,A\n1,B\n2,C\n1,D\n3,E\n",
        "name,x,cluster\nA,7,2\nB,1,1\nC,3,2\nD,0,1\nE,15,3\n",
        "A B C D E\n2 1 2 1 3\n",
        "[1, 1, 2, 2, 3]",
    ],
)
def test_flat_labels(save, content):
    assert load_result(save(content, "result"), load_problem(save(NAMED))).blocks.tolist() == [0, 0, 1, 1, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n2\n", "2 labels, but the data has 3"),
        ("0,1,1\n", "may be a merge or flat labels"),
        ("x\n1\n2\n", "2 labels, but the data has 3"),
        ("1\nNA\n2\n", "line 2, column 1: 'NA' is a missing value"),
        ("A,1\nB,1\nZ,2\n", "'Z'"),
        ("A,1\nB,1\nB,2\n", "2 entries for 'B'"),
        ("0,1,1\n2,3,high\n", "line 2, column 3"),
        ("0,1,1,2\n2,3,5\n", "line 1 has 4 cells|line 2 has 3 cells"),
        ("0,1,1,2,9,9\n2,3,5,3,9,9\n", "not a merge"),
        ("((A:1,B:1):4,C:5;", "Newick"),
        ('{"merges": [{"left": 0}]}', "merge 1 has no"),
        ('{"merges": [', "line 1, column 13"),
        ('{"format": "hacproof-cluster", "format_version": 2, "merges": []}', "newer"),
        ('{"format": "hacproof-verify", "format_version": 1}', "not a hacproof-cluster"),
    ],
)
def test_refused_results(save, content, message):
    with pytest.raises(InputError, match=f"^result: .*({message})"):
        load_result(save(content, "result"), load_problem(save(THREE)))


def test_results_in_numpy_files(save):
    problem = load_problem(save(THREE))
    np.save("z.npy", [[0, 1, 1, 2], [2, 3, 5.25, 3]])
    np.savez("model.npz", children=SCIPY, distances=HEIGHTS)
    for name in ("z.npy", "model.npz"):
        merges = load_result(name, problem)
        assert (merges.children.tolist(), merges.heights.tolist()) == (SCIPY, HEIGHTS)


@pytest.mark.parametrize(
    "content",
    ['{"merge": [[-1, -2], [-3, 1]], "labels": ["a", "b", "c"]}', "((a,b),c);", "a,1\nb,1\nc,2\n", "1\n1\n2\n"],
)
def test_a_result_about_the_columns_is_told_to_transpose(save, content):
    save('"","a","b","c"\n"1",5,6,2\n"2",7,9,4\n"3",1,0,3\n"4",2,2,8\n')
    with pytest.raises(InputError, match="give --transpose if it is about the data's columns"):
        load_result(save(content, "result"), load_problem("data.csv"))
    assert load_result("result", load_problem("data.csv", transpose=True))


@pytest.mark.parametrize("ids", [["1499", "1203", "1750"], ["Elm", "Ash", "Oak"]])
@pytest.mark.parametrize("heading", ["respondent", ""])
def test_a_series_with_no_name_beside_its_ids(save, ids, heading):
    save("respondent,x\n{},0.5\n{},1\n{},9\n".format(*ids))
    save(heading + ",0\n{2},2\n{0},1\n{1},1\n".format(*ids), "series.csv")
    assert load_result("series.csv", load_problem("data.csv")).blocks.tolist() == [0, 0, 1]
    assert load_problem("data.csv", weights="series.csv").weights.floats.tolist() == [1, 1, 2]
