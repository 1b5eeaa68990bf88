"""Tables of points, as people save them."""

import bz2
import gzip
import io
import lzma
import sys
from fractions import Fraction

import numpy as np
import pytest

from hacproof import InputError
from hacproof.io import describe, load_problem

CLEAN = "site,depth,ph\nÉcluse,1.5,6.25\nMünster,2.1,7\nSt Anne,-4,1250.5\n"
LABELS = ("Écluse", "Münster", "St Anne")
VALUES = [[Fraction("1.5"), Fraction("6.25")], [Fraction("2.1"), 7], [-4, Fraction("1250.5")]]
ROWS = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def values(problem):
    return problem.data.values.exact().tolist()


SAME_TABLE = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("É", "E\u0301"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "pipes": CLEAN.replace(",", "|"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "thousands points": GERMAN.replace("1250", "1.250"),
    "thousands spaces": GERMAN.replace("1250", "1\xa0250"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "quoted decimal commas": 'site,depth,ph\nÉcluse,"1,5","6,25"\nMünster,"2,1",7\nSt Anne,-4,"1250,5"\n',
    "spaces around": CLEAN.replace(",", " , "),
    "all quoted": "".join('"' + line.replace(",", '" , "') + '" \n' for line in CLEAN.splitlines()),
    "write.table": '"depth" "ph"\n"Écluse" 1.5 6.25\n"Münster" 2.1 7\n"St Anne" -4 1250.5\n',
    "write.table with tabs": "depth\tph\n" + ROWS.replace(",", "\t"),
    "write.csv2": '"";"depth";"ph"\n"Écluse";1,5;6,25\n"Münster";2,1;7\n"St Anne";-4;1250,5\n',
    "no header": ROWS,
    "title": "Ponds, spring 2020\n\n" + CLEAN,
    "title touching": "Ponds\n" + CLEAN,
    "padded title": "Ponds;;\n;;\n" + GERMAN,
    "title and no header": "Ponds\n" + ROWS,
    "export details": "Exported,2024-01-02\nRows,3\n\n" + CLEAN,
    "comments": "# made by a logger\n" + CLEAN + "# end\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "sep line": "sep=;\n" + GERMAN,
    "units": "site,depth,ph\n,m,-\n" + ROWS,
    "no units": "site,depth,ph\n,-,-\n" + ROWS,
    "group names": ",water,water\n" + CLEAN,
    "years for names": ",2019,2020\n" + ROWS,
    "id and years": "name,2019,2020\n" + ROWS,
    "empty rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "labels last": "depth,ph,site\n1.5,6.25,Écluse\n2.1,7,Münster\n-4,1250.5,St Anne\n",
    "totals": CLEAN + "Total,-0.4,1263.75\n",
    "typography": CLEAN.replace("-4", "\u2212\uff14"),
    "other spellings": CLEAN.replace("1.5", "15e-1").replace("2.1", "21/10").replace("6.25", "+0.625D+01"),
    "line break in a label": CLEAN.replace("St Anne", '"St\nAnne"'),
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_saved_another_way(save, content):
    problem = load_problem(save(content))
    assert (problem.labels, values(problem)) == (LABELS, VALUES)


@pytest.mark.parametrize(
    ("content", "labels", "expected"),
    [
        ("0\n5\n1\n", None, [[0], [5], [1]]),
        ("7\n", None, [[7]]),
        ("1,2,3\n", None, [[1, 2, 3]]),
        ("0,1\n2,3\n4,5\n", None, [[0, 1], [2, 3], [4, 5]]),
        ("0,0\n1,0\n2,5\n3,1\n", None, [[0, 0], [1, 0], [2, 5], [3, 1]]),
        ("".join(f"{x},0\n" for x in range(9)), None, [[x, 0] for x in range(9)]),
        ("0,1\n1/2,3/4\n", None, [[0, 1], [0.5, 0.75]]),
        ("0,1,2,3\n4,5,6,7\n", None, [[0, 1, 2, 3], [4, 5, 6, 7]]),
        ("  1   2\n 30\t 4 \n", None, [[1, 2], [30, 4]]),
        ("1,5 2,25\n3 4,5\n", None, [[1.5, 2.25], [3, 4.5]]),
        ("1,125;2,375\n3,500;4,625\n", None, [[1.125, 2.375], [3.5, 4.625]]),
        ("Iris data set\n5.5 3 1 2\n4 3 1 2\n", None, [[5.5, 3, 1, 2], [4, 3, 1, 2]]),
        ("Survey 2020\n5.5 3 1\n4 3 1\n", None, [[5.5, 3, 1], [4, 3, 1]]),
        ("My points\n0.5,2\n3,4\n", None, [[0.5, 2], [3, 4]]),
        ("# x y\n1.0e+00 2.0e+00\n3.0e+00 5.0e+00\n", None, [[1, 2], [3, 5]]),
        ("a,b\nTRUE,FALSE\nFALSE,TRUE\nTRUE,TRUE\n", None, [[1, 0], [0, 1], [1, 1]]),
        ("Na,K\n1,2\n3,4\n", None, [[1, 2], [3, 4]]),
        ("x,y,species\n1,2,a\n3,4,a\n", None, [[1, 2], [3, 4]]),
        (",0,1\n0,5,6\n1,7,9\n", ("0", "1"), [[5, 6], [7, 9]]),
        (",0\n0,5\n1,7\n", ("0", "1"), [[5], [7]]),
        ('"","x"\n"1",5\n"2",7\n', ("1", "2"), [[5], [7]]),
        ('"x"\n"1" 5\n"2" 7\n', ("1", "2"), [[5], [7]]),
        ("V1\n1\t5\n2\t7\n", ("1", "2"), [[5], [7]]),
        ("a b\n1 5 6\n2 7 9\n", ("1", "2"), [[5, 6], [7, 9]]),
        ('"17" 5 6\n"12" 7 9\n', ("17", "12"), [[5, 6], [7, 9]]),
        ('"400" "410"\n5 6\n7 9\n', None, [[5, 6], [7, 9]]),
        ("id,a\n17,5\n12,7\n", ("17", "12"), [[5], [7]]),
        ("a,SiteID\n5,17\n7,12\n", ("17", "12"), [[5], [7]]),
        ("depth,a\n0-10,5\n10-20,7\n", ("0-10", "10-20"), [[5], [7]]),
        ("day,a\n1/2/2024,5\n2/2/2024,7\n", ("1/2/2024", "2/2/2024"), [[5], [7]]),
        ("day,a\n2024-01-02,5\n2024-01-03,7\n", ("2024-01-02", "2024-01-03"), [[5], [7]]),
        ("land,a\nNA,5\nZA,7\n", ("NA", "ZA"), [[5], [7]]),
        ("id_1,3,4\nid_2,5,6\n", ("id_1", "id_2"), [[3, 4], [5, 6]]),
        ("#1,5\n#2,7\n", ("#1", "#2"), [[5], [7]]),
        ("Site 1\t5\nSite 2\t7\n", ("Site 1", "Site 2"), [[5], [7]]),
        ("Site 1,5\nSite 2,7\n", ("Site 1", "Site 2"), [[5], [7]]),
        ('"a, ""b""",5\n"c;d",7\n', ('a, "b"', "c;d"), [[5], [7]]),
        ('"x"\n"a \\"b\\" c" 5\n"d" 7\n', ('a "b" c', "d"), [[5], [7]]),
        ("name,a\n\x1b[31mred\x1b[0m,5\nb\x07,7\n", ("red", "b"), [[5], [7]]),
    ],
)
def test_ordinary_tables(save, content, labels, expected):
    problem = load_problem(save(content))
    assert (problem.labels, values(problem)) == (labels, expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n", "no rows"),
        ("a,b\n", "no column holds numbers"),
        ("a,b\n1,2\n3,NA\n", r"line 3, column 2: 'NA' is a missing value"),
        ("a,b\n1,2\n\n3,\n5,6\n", "line 4, column 2: the cell is empty"),
        ("a,b\n1,\n3,\n", "line 2, column 2: the cell is empty"),
        ("a,b\nNA,NA\n1,2\n3,4\n", "line 2, column 1"),
        ("n,a,b\nA,,\nB,1,2\nC,3,4\n", "line 2, column 2"),
        ("A,NA,NA\nB,1,2\nC,3,4\n", "line 1, column 2"),
        (",3.5,1\n1,2,3\n4,5,6\n", "line 1, column 1"),
        ("#N/A,3\n1,2\n4,5\n", "line 1, column 1"),
        ('a\n1\n""\n2\n', "line 3, column 1"),
        ("1,2\n3,inf\n", "line 2, column 2: 'inf' is not finite"),
        ("1,2\n3,x\n", "line 2, column 2: 'x' is not a number"),
        ("1,x\n3,4\n5,6\n", "line 1, column 2"),
        ("x,2.5,3\n3,4,5\n5,6,7\n", "line 1, column 1.*--header"),
        ("a,b\n1,2\nx,4\n5,6\n", "line 3, column 1"),
        ("a,b\n1,2\n3,4\na,b\n5,6\n", "line 4, column 1"),
        ("n,a\nA,oops\nB,2\nC,3\n", "lines 1 and 2"),
        ("a,b\n1,12%\n3,15%\n", "line 2, column 2"),
        ("a,b\n1,(4)\n3,5\n", "line 2, column 2"),
        ("a,b\n1,4-\n3,5\n", "line 2, column 2"),
        ("a,b\n1,1_000\n3,5\n", "line 2, column 2"),
        ("a,b\n1,2\n3,1.2.3\n4,5\n", "line 3, column 2"),
        ("a,b\n1,1/0\n", "divides by zero"),
        ("a,b\n1,__import__('os')\n3,5\n", "not a number"),
        ("1,1e400\n2,3\n", "outside the limits"),
        ("1,1e-400\n2,3\n", "outside the limits"),
        ("a,b\n1,2\n3\n5,6\n", "line 3 has 1 cell, but other rows have 2"),
        ("a,b\n1,2\n3,4,5\n5,6\n", "line 3 has 3 cells, but other rows have 2"),
        ("1,2\n3,4,5\n5,6,7\n", "line 1 has 2 cells"),
        ("n,a,b\nA,1\nB,3,4\nC,5,6\n", "line 2 has 2 cells"),
        ("1;2\n3,4\n5,6\n7,8\n", "line 1 holds numbers, but is not divided"),
        ("a,b,c,d\n1,2\n3,4\n", "header has 4"),
        ('a,b\n"x,2\ny,3\n', "line 2: a quote is not closed"),
        ('"a\nb",1\nc,2\nd,x\n', "line 4, column 2"),
        ("a;b\n1,5;2.5\n", "line 2, column 2.*--decimal"),
        (CLEAN.encode("utf-16-be"), "save text as UTF-8"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged or cut short"),
        (b"\x80\x04\x95\x11\0\0\0\0\0\0\0", "a Python pickle"),
    ],
)
def test_refused_with_its_place_and_cause(save, content, message):
    with pytest.raises(InputError, match=rf"^data\.csv: .*{message}"):
        load_problem(save(content))


@pytest.mark.parametrize(
    ("content", "settled"),
    [
        ("a\tb\n1,234\t2\n", [({"decimal": "comma"}, [[Fraction("1.234"), 2]]), ({"decimal": "point"}, [[1234, 2]])]),
        ("a;b\n1.234;2\n", [({"decimal": "comma"}, [[1234, 2]]), ({"decimal": "point"}, [[Fraction("1.234"), 2]])]),
        ("depth\n1,5\n2,25\n", [({"decimal": "comma"}, [[1.5], [2.25]]), ({"decimal": "point"}, [[1, 5], [2, 25]])]),
        (
            "1,0.5\n2,9\n3,4\n",
            [({"labels": "1"}, [[0.5], [9], [4]]), ({"labels": "none"}, [[1, 0.5], [2, 9], [3, 4]])],
        ),
        ("serial,a\n17,5\n12,9\n40,4\n", [({"labels": "serial"}, [[5], [9], [4]])]),
        ("0,1\n0.5,2.0\n", [({"header": True}, [[0.5, 2]]), ({"header": False}, [[0, 1], [0.5, 2]])]),
        ("land,2019,2020\nA,5,6\nB,7,9\n", [({"header": True}, [[5, 6], [7, 9]])]),
        ("a b\n17 5 6\n12 7 9\n", [({"header": True}, [[5, 6], [7, 9]]), ({"skip": 1}, [[17, 5, 6], [12, 7, 9]])]),
        ("0,2,3\n2,0,4\n3,4,0\n", [({"kind": "points"}, [[0, 2, 3], [2, 0, 4], [3, 4, 0]])]),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(save, content, settled):
    with pytest.raises(InputError) as refusal:
        load_problem(save(content))
    for options, expected in settled:
        assert f"--{next(iter(options))}" in str(refusal.value)
        assert values(load_problem("data.csv", **options)) == expected


@pytest.mark.parametrize(
    ("case", "note"),
    [
        ("title", "line 1 left out"),
        ("units", "line 2 left out"),
        ("comments", "2 comment lines left out"),
        ("totals", "line 5 left out"),
        ("empty rows", "6 lines between the rows"),
        ("cp1252", "read as cp1252"),
        ("clean", "2 columns: depth, ph"),
    ],
)
def test_nothing_is_left_out_in_silence(save, case, note):
    assert note in describe(load_problem(save(SAME_TABLE[case])))


def test_columns_by_name_number_and_range(save):
    save("n,a,b,c,d,kind\nA,1,2,3,4,x\nB,5,6,7,NA,x\n")
    assert values(load_problem("data.csv", columns="C,2-3")) == [[3, 1, 2], [7, 5, 6]]
    with pytest.raises(InputError, match="'e' names no one column"):
        load_problem("data.csv", columns="e")


@pytest.mark.parametrize(("encoding", "names"), [("cp1251", ("Москва", "Новгород")), ("cp932", ("東京", "ソウル"))])
def test_other_code_pages_spoil_no_number(save, encoding, names):
    save(f"name,a\n{names[0]},1\n{names[1]},2\n".encode(encoding))
    assert values(load_problem("data.csv")) == [[1], [2]]
    assert load_problem("data.csv", encoding=encoding).labels == names


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(GERMAN.encode(), mtime=0))))
    assert values(load_problem("-")) == VALUES


@pytest.mark.parametrize(
    ("token", "is_whole"),
    [
        ("12", True),
        ("-1.200000000000000000e+01", True),
        ("9007199254740991", True),
        ("24/2", True),
        ("0.000000000000000000e+00", True),
        ("9007199254740993", False),
        ("1.0000000000000000001", False),
        ("1." + "0" * 300 + "1", False),
        ("0.1", False),
        ("4.9e-324", False),
    ],
)
def test_a_number_is_the_decimal_as_written(save, token, is_whole):
    numbers = load_problem(save(f"3\n{token}\n")).data.values
    assert numbers.exact().ravel().tolist() == [3, Fraction(token)]
    assert numbers.floats[1, 0] == float(Fraction(token))
    assert (numbers.written is None) == is_whole


def test_a_fault_deep_in_a_large_file(save):
    rows = [f"{row % 97}.5,{row % 89}" for row in range(100_000)]
    expected = np.column_stack([np.arange(100_000) % 97 + 0.5, np.arange(100_000) % 89])
    assert np.array_equal(load_problem(save("\n".join(rows))).data.values.floats, expected)
    rows[98_765] = "1.5,1e"
    with pytest.raises(InputError, match="line 98766, column 2"):
        load_problem(save("\n".join(rows)))


@pytest.mark.parametrize("form", ["%.6f", "%g", "%.17g", "%.18e"])
def test_floats_are_the_nearest_to_the_decimals(save, form):
    rng = np.random.default_rng(5)
    texts = [form % value for value in rng.normal(size=20_000) * 10.0 ** rng.integers(-12, 6, 20_000)]
    assert load_problem(save("\n".join(texts))).data.values.floats.ravel().tolist() == list(map(float, texts))


def test_decimals_nearly_halfway_between_two_floats(save):
    """Rounded to extended precision first, many of these would then round to the wrong float."""
    halves = (Fraction(x) + Fraction(1, 2**53) for x in np.random.default_rng(6).uniform(1, 2, 2000))
    texts = [f"1.{round((half - 1) * 10**18):018}" for half in halves]
    assert load_problem(save("\n".join(texts))).data.values.floats.ravel().tolist() == list(map(float, texts))
