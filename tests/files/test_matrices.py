"""One matrix, written in every layout."""

import contextlib
import gzip
import io
import itertools
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse
from scipy.spatial.distance import squareform

from hacproof import InputError
from hacproof.io import load_problem
from hacproof.model.data import SparseMatrix

TENTH = Fraction(1, 10)
DISTANCES = [[0, 5, 9, TENTH], [5, 0, 10, 7], [9, 10, 0, 8], [TENTH, 7, 8, 0]]
NAMES = ("A", "B", "C", "D")
SQUARE = "0,5,9,0.1\n5,0,10,7\n9,10,0,8\n0.1,7,8,0\n"


def labelled(names, text=SQUARE):
    return "".join(f"{name},{line}\n" for name, line in zip(names, text.splitlines(), strict=True))


def matrix_of(problem):
    everything = np.arange(problem.n)
    return problem.data.exact_block(everything, everything).tolist()


def squared(matrix):
    return [[value * value for value in row] for row in matrix]


LAYOUTS = {
    "square": (SQUARE, None),
    "header": ("A,B,C,D\n" + SQUARE, NAMES),
    "R's default header": ("V1,V2,V3,V4\n" + SQUARE, None),
    "pandas' default header": ("0,1,2,3\n" + SQUARE, None),
    "row labels": (labelled(NAMES), NAMES),
    "both": (",A,B,C,D\n" + labelled(NAMES), NAMES),
    "corner": ("Distances\nsite,A,B,C,D\n" + labelled(NAMES), NAMES),
    "short header": ("A B C D\n" + labelled(NAMES).replace(",", " "), NAMES),
    "numbers for names": (",17,12,40,3\n" + labelled([17, 12, 40, 3]), ("17", "12", "40", "3")),
    "numbers under a corner": ("town,17,12,40,3\n" + labelled([17, 12, 40, 3]), ("17", "12", "40", "3")),
    "numbers in a short header": ("1 2 3 4\n" + labelled("1234").replace(",", " "), tuple("1234")),
    "text corner over numbers": ("km,A,B,C,D\n" + labelled(NAMES), NAMES),
    "R's mended names": (",X17,X12,X40,X3\n" + labelled([17, 12, 40, 3]), ("17", "12", "40", "3")),
    "remarks": (",A,B,C,D,by\n" + labelled(NAMES).replace("\n", ",me\n"), NAMES),
    "labels last": ("D,C,B,A,site\n0.1,9,5,0,A\n7,10,0,5,B\n8,0,10,9,C\n0,8,7,0.1,D\n", NAMES),
    "columns reordered": (",D,B,C,A\nA,0.1,5,9,0\nB,7,0,10,5\nC,8,10,0,9\nD,0,7,8,0.1\n", NAMES),
    "condensed column": ("5\n9\n0.1\n10\n7\n8\n", None),
    "condensed row": ("5 9 0.1 10 7 8\n", None),
    "condensed from R": ('"","x"\n' + labelled("123456", "5\n9\n0.1\n10\n7\n8"), None),
    "lower": ("5\n9 10\n0.1 7 8\n", None),
    "lower with diagonal": ("0\n5,0\n9,10,0\n0.1,7,8,0\n", None),
    "lower with labels": ("A\nB\t5\nC\t9\t10\nD\t0.1\t7\t8\n", NAMES),
    "lower under a title": ("Distances\nA 0\nB 5 0\nC 9 10 0\nD 0.1 7 8 0\n", NAMES),
    "lower as R prints it": ("     A  B  C\nB  5.0\nC  9.0 10\nD  0.1  7  8\n", NAMES),
    "lower as R prints it, numbered": ("   1  2  3\n2  5\n3  9 10\n4 0.1 7  8\n", tuple("1234")),
    "lower with blanks": (";A;B;C;D\nA;0;;;\nB;5;0;;\nC;9;10;0;\nD;0,1;7;8;0\n", NAMES),
    "lower with remarks": (",A,B,C,D,by\nA,0,,,,me\nB,5,0,,,me\nC,9,10,0,,me\nD,0.1,7,8,0,me\n", NAMES),
    "lower with columns reordered": (",D,C,B,A\nA,,,,0\nB,,,0,5\nC,,0,10,9\nD,0,8,7,0.1\n", NAMES),
    "lower with NA": (",A,B,C,D\nA,NA,NA,NA,NA\nB,5,NA,NA,NA\nC,9,10,NA,NA\nD,0.1,7,8,NA\n", NAMES),
    "upper": ("5 9 0.1\n10 7\n8\n", None),
    "upper with blanks": (",A,B,C,D\nA,0,5,9,0.1\nB,,0,10,7\nC,,,0,8\nD,,,,0\n", NAMES),
    "upper with columns reordered": (",D,C,B,A\nA,0.1,9,5,0\nB,7,10,0,\nC,8,0,,\nD,0,,,\n", NAMES),
    "upper with dashes": ("km,A,B,C,D\nA,-,5,9,0.1\nB,,-,10,7\nC,,,-,8\nD,,,,-\n", NAMES),
    "phylip": ("    4\n" + labelled(NAMES).replace(",", "    "), NAMES),
    "phylip lower": ("4\nA\nB 5\nC 9 10\nD 0.1 7 8\n", NAMES),
    "phylip wrapped": ("4\nA 0 5 9\n 0.1\nB 5 0 10\n 7\nC 9 10 0\n 8\nD 0.1 7 8\n 0\n", NAMES),
    "phylip strict": (
        "4\nH. sapiens0 5 9 0.1\nPan       5 0 10 7\nG. g      9 10 0 8\nPongo     0.1 7 8 0\n",
        ("H. sapiens", "Pan", "G. g", "Pongo"),
    ),
    "pairs": ("from,to,distance\nA,B,5\nA,C,9\nD,A,0.1\nB,C,10\nB,D,7\nC,D,8\n", NAMES),
    "matrix market": ("%%MatrixMarket matrix array real symmetric\n%\n4 4\n0\n5\n9\n.1\n0\n10\n7\n0\n8\n0\n", None),
}


@pytest.mark.parametrize(("content", "labels"), LAYOUTS.values(), ids=LAYOUTS)
def test_dissimilarities(save, content, labels):
    problem = load_problem(save(content), kind="dissimilarity")
    assert (problem.labels, matrix_of(problem)) == (labels, squared(DISTANCES))


@pytest.mark.parametrize("content", [content for content, _ in LAYOUTS.values()], ids=LAYOUTS)
def test_one_spoiled_value_is_never_read_as_another_matrix(save, content):
    for number in re.finditer(r'(?<![\w.,"])[0-9]+(\.[0-9]+)?(?![\w,"])|(?<=,)[0-9.]+(?=[,\n])', content):
        for fault in ("NA", "oops"):
            save(content[: number.start()] + fault + content[number.end() :])
            with contextlib.suppress(InputError):
                assert matrix_of(load_problem("data.csv", kind="dissimilarity")) == squared(DISTANCES)


def test_already_squared(save):
    assert matrix_of(load_problem(save(SQUARE), squared=True)) == DISTANCES


def test_one_triangle_of_a_full_table(save):
    save("0,5,9,0.1\n0,0,10,7\n0,0,0,8\n0,0,0,0\n")
    with pytest.raises(InputError, match=r"line 1, column 2 is 5.0 but line 2, column 1 is 0.0.*--layout"):
        load_problem("data.csv", kind="dissimilarity")
    assert matrix_of(load_problem("data.csv", kind="dissimilarity", layout="upper")) == squared(DISTANCES)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0\n", [[0]]),
        ("3\n", [[0, 9], [9, 0]]),
        ("0,3\n3,0\n", [[0, 9], [9, 0]]),
        (",a,b\na,0,3\nb,3,0\n", [[0, 9], [9, 0]]),
        ("0,1,2\n1,0,3\n2,3,0\n", [[0, 1, 4], [1, 0, 9], [4, 9, 0]]),
        ("0,1,2\n0,1,2\n1,0,3\n2,3,0\n", [[0, 1, 4], [1, 0, 9], [4, 9, 0]]),
        (",0,1,2\n0,0,1,2\n1,1,0,3\n2,2,3,0\n", [[0, 1, 4], [1, 0, 9], [4, 9, 0]]),
        ("1\n2,3\n", [[0, 1, 4], [1, 0, 9], [4, 9, 0]]),
        ("0,sqrt(2)\nsqrt(2),0\n", [[0, 2], [2, 0]]),
    ],
)
def test_the_smallest_matrices(save, content, expected):
    assert matrix_of(load_problem(save(content), kind="dissimilarity")) == expected


SIMILARITIES = [[4, 2, 0], [2, 5, TENTH], [0, TENTH, 0]]
TRIPLETS = "10\t10\t4\n10\t200\t2\n200\t200\t5\n200\t100000\t0.1\n"


@pytest.mark.parametrize(
    "content",
    [
        TRIPLETS,
        gzip.compress(TRIPLETS.encode(), mtime=0),
        "bin1 bin2 count\n" + TRIPLETS.replace("\t", " ").replace("100000", "1e+05"),
        "".join(reversed(TRIPLETS.splitlines(keepends=True))),
        TRIPLETS + "200\t10\t2\n100000\t200\t0.1\n",
        '"","i","j","x"\n' + labelled("1234", TRIPLETS.replace("\t", ",")),
        "count,j,i\n4,10,10\n2,200,10\n5,200,200\n0.1,100000,200\n",
    ],
)
def test_triplets_stay_sparse(save, content):
    problem = load_problem(save(content), kind="similarity")
    assert isinstance(problem.data, SparseMatrix)
    assert (problem.labels, matrix_of(problem)) == (("10", "200", "100000"), SIMILARITIES)


@pytest.mark.parametrize("content", ["4,2,0\n2,5,0.1\n0,0.1,0\n", "4\n2 5\n0 0.1 0\n", "4 2 0\n5 0.1\n0\n"])
def test_three_columns_may_be_a_matrix(save, content):
    assert matrix_of(load_problem(save(content), kind="kernel")) == SIMILARITIES


def test_three_rows_may_be_triplets(save):
    assert matrix_of(load_problem(save("0 0 4\n0 1 2\n1 1 5\n"), kind="similarity")) == [[4, 2], [2, 5]]
    assert load_problem(save("i,j,x\n0,1,4\n1,2,2\n2,3,5\n"), kind="similarity").n == 4
    with pytest.raises(InputError, match="--layout triplets"):
        load_problem(save("0,1,4\n1,2,2\n2,3,5\n"), kind="similarity")
    assert load_problem("data.csv", kind="similarity", layout="triplets").n == 4


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("form", [np.array, sparse.coo_array])
def test_matrix_market_as_scipy_writes_it(save, form, symmetry):
    written = io.BytesIO()
    scipy_io.mmwrite(written, form(np.array(SIMILARITIES, dtype=float)), comment="two\nlines", symmetry=symmetry)
    assert matrix_of(load_problem(save(written.getvalue(), "m.mtx"), kind="similarity")) == SIMILARITIES


@pytest.mark.parametrize("form", [np.array, sparse.coo_array])
def test_matrix_market_points(save, form):
    points, written = [[1.5, 0], [0, 2], [3, 4]], io.BytesIO()
    scipy_io.mmwrite(written, form(np.array(points)))
    assert load_problem(save(written.getvalue(), "m.mtx")).data.values.exact().tolist() == points


BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        ("0,1,2\n1,0,3\n2,4,0\n", "dissimilarity", "not symmetric: line 2, column 3 is 3.0 but line 3, column 2"),
        ("1,1,2\n1,2,3\n2,4,5\n", "similarity", "not symmetric"),
        (",a,b\na,0,-1\nb,-1,0\n", "dissimilarity", "line 2, column 3 is -1.*--kind similarity"),
        ("1,2\n2,1\n", "dissimilarity", "line 1, column 1 is 1.*zero diagonal"),
        (SQUARE.replace("10,7", "10,NA"), "dissimilarity", "line 2, column 4"),
        (SQUARE.replace("8,0\n", "8,\n"), "dissimilarity", "line 4, column 4"),
        (SQUARE.replace("8,0\n", "8\n"), "dissimilarity", "line 4 has 3 cells"),
        (SQUARE[1:], "dissimilarity", "line 1, column 1.*--header"),
        ("x,10,20,30\n10,0,15,27\n20,15,0,2\n30,27,2,0\n", "dissimilarity", "line 1, column 1"),
        (",A,B\nA,0,1\nB,1,0\nTotal,1,1\n", "dissimilarity", "line 4, 'Total'"),
        (SQUARE + SQUARE, "dissimilarity", "8 rows and 4 columns.*--kind points"),
        ("0,1,2,3\n1,0,4,5\n2,4,0,6\n", "dissimilarity", "data.csv"),
        ("1\n2\n3\n4\n", "dissimilarity", "4 values"),
        ("5\n9 10\n0.1 7 8\n", None, "--kind dissimilarity"),
        ("5\n9 10\n1 2 3 4\n0.1 7 8 9 10\n", "dissimilarity", "line"),
        ("5\n9 x\n0.1 7 8\n", "dissimilarity", "line"),
        ("a,b,1\na,c,2\nb,c,3\nTotal,,6\n", "dissimilarity", "line 4, column 2: the cell is empty"),
        ("a,b,1\na,c,2\n", "dissimilarity", "'b' and 'c' is missing"),
        (TRIPLETS + "10\t200\t2\n", "similarity", "line 2 and line 5 give the same pair twice"),
        (TRIPLETS + "200\t10\t3\n", "similarity", "line 2 and line 5"),
        (TRIPLETS + "200\t10\t2\n", "similarity", "not symmetric.*line 4"),
        (TRIPLETS + "1.5\t10\t2\n", "similarity", "line 5, column 1.*--kind points"),
        (BANNER + "2 2 2\n1 1 1\n", "similarity", "announces 2 entries, but 1 follow"),
        (BANNER + "2 2 1\n1 3 1\n", "similarity", "line 3: the entry is outside"),
        (BANNER + "3 3 2\n1 2 1\n3 1 1\n", "similarity", "not symmetric"),
        (BANNER.replace("real", "complex") + "1 1 1\n1 1 1 1\n", "similarity", "only real"),
    ],
)
def test_refusals(save, content, kind, message):
    with pytest.raises(InputError, match=message):
        load_problem(save(content), kind=kind)


def test_numpy_files_hold_binary_values(save):
    floats = np.array(DISTANCES, dtype=float)
    expected = squared([[Fraction(value) for value in row] for row in floats])
    np.save("square.npy", floats)
    np.savez("one.npz", squareform(floats))
    np.savez_compressed("many.npz", d=floats, other=np.ones(3), labels=np.array(NAMES))
    for name, options in [("square.npy", {}), ("one.npz", {}), ("many.npz", {"sheet": "d"})]:
        assert matrix_of(load_problem(name, kind="dissimilarity", **options)) == expected
    assert load_problem("many.npz", kind="dissimilarity", sheet="d").labels == NAMES
    with pytest.raises(InputError, match=r"d, other.*--sheet"):
        load_problem("many.npz")
    with pytest.raises(InputError, match="may be distances"):
        load_problem("square.npy")


def test_sparse_npz(save):
    sparse.save_npz("s.npz", sparse.csr_array([[4, 2], [2, 0]]))
    problem = load_problem("s.npz")
    assert (problem.kind, matrix_of(problem)) == ("similarity", [[4, 2], [2, 0]])


def test_log1p(save):
    problem = load_problem(save(TRIPLETS), kind="similarity", log1p=True)
    assert np.allclose(problem.data.to_scipy().toarray(), np.log(1 + np.array(SIMILARITIES, dtype=float)))
    with pytest.raises(InputError, match="line 2, column 1 is -1"):
        load_problem(save("3\n-1\n"), log1p=True)


def test_workbook(save):
    openpyxl = pytest.importorskip("openpyxl")
    pytest.importorskip("python_calamine")
    book = openpyxl.Workbook()
    for row in (
        ["Distances"],
        [],
        [None, *NAMES],
        *([n, *map(float, r)] for n, r in zip(NAMES, DISTANCES, strict=True)),
    ):
        book.active.append(row)
    points = book.create_sheet("points")
    points["B3"], points["C3"], points["B4"], points["B5"], points["C5"] = "x", "y", 1, 2, 3
    book.create_sheet("about", 0)["A1"] = "Exported by a logger"
    book.save("book.xlsx")
    problem = load_problem("book.xlsx", kind="dissimilarity")
    assert (problem.labels, matrix_of(problem)) == (NAMES, squared(DISTANCES))
    with pytest.raises(InputError, match="line 4, column 3: the cell is empty"):
        load_problem("book.xlsx", sheet="points")


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "kind", "n"),
    [
        ("data/iris.csv", "points", 150),
        ("data/abernethy_pollen.csv", "points", 49),
        ("data/imr90_chrX_40kb.tsv.gz", "similarity", 500),
        ("data/gm12878_chr20_25kb.tsv.gz", "similarity", 2385),
        ("data/gm06690_chr14_1mb.txt", "similarity", 107),
        ("recorded/simplex.data.csv", "points", 4),
    ],
)
def test_real_files_need_no_option(shared, name, kind, n):
    problem = load_problem(shared / name)
    assert (problem.kind, problem.n) == (kind, n)


@pytest.mark.parametrize("diagonal", [0, 1])
def test_a_triangle_with_its_rows_and_columns_in_any_order_is_never_misread(save, diagonal):
    orders = list(itertools.permutations(range(4)))
    for rows, columns in itertools.product([orders[0], orders[-1]], orders):
        rows, columns = [i for i in rows if i >= 1 - diagonal], [j for j in columns if j < 3 + diagonal]
        lines = [[NAMES[i], *(str(DISTANCES[i][j]) * (j < i + diagonal) for j in columns)] for i in rows]
        save("".join(",".join(line) + "\n" for line in [["", *(NAMES[j] for j in columns)], *lines]))
        with contextlib.suppress(InputError):
            problem = load_problem("data.csv", kind="dissimilarity")
            places = [NAMES.index(label) for label in problem.labels]
            assert sorted(places) == [0, 1, 2, 3]
            assert matrix_of(problem) == squared([[DISTANCES[i][j] for j in places] for i in places])
