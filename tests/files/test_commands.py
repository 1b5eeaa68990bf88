"""``hacproof verify`` and ``hacproof cluster``."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage

STATUS = {"exact": 0, "wrong": 1}
NOTED = {
    "estuary-hclust-d": "not squared",
    "estuary-higra": "reversal",
    "chain-sklearn": "reversal",
    "negative-rioja": "sorted by height",
    "negative-adespatial": "negative",
    "tiny-adjclust": "precision",
    "square-scipy": "taken for points",
    "islands-sklearn": "components",
}
LINE = "0\n1\n3\n7\n15\n"
PONDS = "example:ponds.csv"


@pytest.mark.parametrize("number", range(22))
def test_recorded_case(shared, run, number):
    cases = json.loads((shared / "recorded" / "cases.json").read_text())
    assert len(cases) == 22
    case = cases[number]
    arguments = ["verify", shared / case["data"], shared / case["result"], "--kind", case["kind"]]
    if constraint := case["constraint"]:
        arguments += ["--constraint", constraint if constraint == "order" else shared / constraint]
    machine, human = run(*arguments, "--format", "json"), run(*arguments)
    assert (machine.status, human.status) == (STATUS[case["verdict"]],) * 2
    assert machine.json["verdict"] == case["verdict"]
    if case["verdict"] == "wrong":
        assert machine.json["findings"][0]["step"] == case["step"]
        assert f"step {case['step']}" in human.out.splitlines()[0]
    else:
        assert machine.json["heights"] == case["heights"]
    assert human.out.startswith(f"{case['verdict']}: ")
    assert case["name"] not in NOTED or NOTED[case["name"]] in human.out


def test_bundled_example(run):
    right, wrong = (run("verify", PONDS, f"example:ponds-{name}.csv") for name in ("right", "wrong"))
    assert (right.status, wrong.status) == (0, 1)
    assert "{Birch} + {Cress}" in wrong.out
    assert "not squared" in wrong.out
    assert "read: 8 objects as points" in wrong.out


def test_exact_values_are_fractions(run, save):
    # For 0, 5, 1 in order: (5 - 1)^2 / 2 = 8, then 2/3 * 3^2 = 6.
    merges = run("cluster", save("0\n5\n1\n"), "--constraint", "order", "--exact", "--format", "json").json["merges"]
    assert merges == [
        {"left": 1, "right": 2, "size": 2, "linkage": "8", "ess": "8", "inertia": "8", "mean_inertia": "4"},
        {"left": 0, "right": 3, "size": 3, "linkage": "6", "ess": "14", "inertia": "14", "mean_inertia": "14/3"},
    ]


def test_scipy_output_is_scipys(run, save):
    points = np.random.default_rng(1).normal(size=(12, 3))
    np.save(save("", "points.npy"), points)
    assert run("cluster", "points.npy", "--format", "scipy", "-o", "z.csv").status == 0
    np.testing.assert_allclose(np.loadtxt("z.csv", delimiter=","), linkage(points, "ward"), rtol=1e-12)


@pytest.mark.parametrize(
    ("data", "reading"),
    [
        ("5\n7\n", []),
        (LINE, []),
        (LINE, ["--constraint", "edges.csv"]),
        (LINE, ["--weights", "weights.csv", "--constraint", "order"]),
        (LINE, ["--log1p"]),
        ('name,x\n=1+1,0\n"a,b",1\nÉ,3\n-x,7\n007,15\n', []),
        ("sqrt(2),sqrt(3)\nsqrt(5),1\n9,sqrt(sqrt(2))\n", []),
        ("0,1,9\n1,0,1\n9,1,0\n", ["--kind", "dissimilarity", "--squared"]),
        ("1,3,0\n3,1,2\n0,2,1\n", ["--kind", "similarity", "--constraint", "order"]),
    ],
)
@pytest.mark.parametrize(
    "writing",
    [["--format", "json"], ["--format", "json", "--exact"], ["--format", "scipy"], ["--format", "labels", "--at", "1"]],
)
def test_what_cluster_writes_is_a_right_result(run, save, data, reading, writing):
    save("0,1\n1,2\n3,4\n", "edges.csv")
    save("1\n2\n3\n0.5\n5\n", "weights.csv")
    assert run("cluster", save(data), *reading, *writing, "-o", "result").status == 0
    judged = run("verify", "data.csv", "result", *reading, *writing[2:] * ("--at" in writing))
    assert judged.status == 0, judged


def test_one_object(run, save):
    run("cluster", save("5\n"), "--format", "json", "-o", "tree.json")
    assert run("verify", "data.csv", "tree.json").out.startswith("exact")


def test_a_tree_follows_its_labels_to_reordered_data(run, save):
    run("cluster", save("A,0\nB,1\nC,3\nD,7\n"), "--format", "json", "-o", "tree.json")
    assert run("verify", save("D,7\nB,1\nA,0\nC,3\n"), "tree.json").status == 0
    assert run("verify", save("D,0\nB,1\nA,3\nC,7\n"), "tree.json").status == 1


def test_cuts(run, save):
    assert run("cluster", save(LINE), "--count", 2, "--format", "labels").out == "id,cluster\n0,0\n1,0\n2,0\n3,0\n4,1\n"
    # The first linkages are 1/2 and 25/6, so the first Ward distance is 1.
    for arguments, count in [
        (["--at", "1/2"], 4),
        (["--at", "25/6", "--exact"], 3),
        (["--at", "0.9", "--height", "ward_distance"], 5),
    ]:
        assert run("cluster", "data.csv", *arguments, "--format", "json").json["cut"]["count"] == count


def test_a_doubtful_cut_says_so(run, save):
    assert "depends on a tie" in run("cluster", save("0\n1\n2\n"), "--count", 2).out
    assert "depends on a tie" in run("cluster", "data.csv", "--count", 2, "--format", "labels").err
    assert "crossover" in run("cluster", save("0\n5\n1\n"), "--constraint", "order", "--at", 7).out


def test_selection_and_bed(run, save):
    blocks = [(i, j) for i in range(6) for j in range(i, 6) if i // 3 == j // 3]
    save("".join(f"{1000 * i}\t{1000 * j}\t{9 if i == j else 8}\n" for i, j in blocks))
    arguments = ["cluster", "data.csv", "--kind", "similarity", "--constraint", "order", "--select", "broken-stick"]
    assert run(*arguments, "--format", "json").json["selected_k"] == 2
    bed = run(*arguments, "--format", "bed", "--region", "chr1")
    assert "the bins span 0 to 6000" in bed.err
    assert bed.out == "chr1\t0\t3000\tcluster_1\nchr1\t3000\t6000\tcluster_2\n"


def test_all_outcomes_under_a_budget(run, save):
    whole = run("cluster", save("0\n1\n2\n"), "--all-outcomes", "--format", "json")
    firsts = [(outcome["merges"][0]["left"], outcome["merges"][0]["right"]) for outcome in whole.json["outcomes"]]
    assert (whole.status, whole.json["complete"], firsts) == (0, True, [(0, 1), (1, 2)])
    part = run("cluster", "data.csv", "--all-outcomes", "--budget", 2, "--format", "json")
    assert (part.status, part.json["complete"], len(part.json["outcomes"])) == (3, False, 1)


def test_precision_and_tolerance(run, save):
    arguments = ["verify", save("0\n1.00000001\n2.00000001\n"), save("0,1\n2,3\n", "z.csv"), "--format", "json"]
    options = [[], ["--precision", "single"], ["--tolerance", "1e-6"], ["--tolerance", "1e-10"]]
    assert [run(*arguments, *extra).json["verdict"] for extra in options] == ["wrong", "rounding", "rounding", "wrong"]


def test_an_exhausted_budget_is_no_pass(run, save):
    arguments = ["verify", save("0\n1\n2\n3\n")]
    # Both partitions are legal, and one at least comes of no usual order of ties, so it needs a search.
    results = save("1\n1\n1\n2\n", "left.csv"), save("1\n2\n2\n2\n", "right.csv")
    assert {run(*arguments, result).status for result in results} == {0}
    assert {run(*arguments, result, "--budget", 0).status for result in results} - {0} == {3}


def test_labels_stay_text(run, save):
    save("name,x\n=cmd(),0\n<script>alert(1)</script>,1\nit's (b):1;,5\n")
    assert "\n'=cmd(),0\n" in run("cluster", "data.csv", "--count", 2, "--format", "labels").out
    assert "'it''s (b):1;'" in run("cluster", "data.csv", "--format", "newick").out
    assert run("verify", "data.csv", save("1,2\n0,3\n", "z.csv"), "--html", "page.html").status == 1
    with open("page.html", encoding="utf-8") as page:
        text = page.read()
    assert "&lt;script&gt;" in text
    assert "<script>alert" not in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", "absent.csv", "data.csv"], "absent.csv: cannot be read"),
        (["verify", ".", "data.csv"], "cannot be read"),
        (["verify", "-", "-"], "only one file"),
        (["verify", "data.csv", "example:ponds-right.csv"], "example:ponds-right.csv: the result is a tree over 8"),
        (["verify", PONDS, "example:ponds-right.csv", "--tolerance", "-1"], "tolerance"),
        (["cluster", "example:lakes.csv"], "ponds.csv"),
        (["cluster", "data.csv", "--constraint", "ordre"], "ordre: cannot be read"),
        (["cluster", "data.csv", "--weights", "absent.csv"], "no file"),
        (["cluster", "data.csv", "--count", "9"], "9"),
        (["cluster", "data.csv", "--at", "high"], "not a number"),
        (["cluster", "data.csv", "--count", "2", "--at", "1"], "only one of"),
        (["cluster", "data.csv", "--format", "labels"], "needs a cut"),
        (["cluster", "data.csv", "--height", "tall"], "tall"),
        (["cluster", "data.csv", "--method", "wards"], "'ward.D2'"),
        (["cluster", "data.csv", "--transpose", "--weights", "x"], "one weight per column"),
        (["cluster", "data.csv", "-o", "data.csv"], "it is an input"),
        (["cluster", "data.csv", "-o", "data.csv/below"], "cannot be written"),
    ],
)
def test_bad_usage_exits_2(run, save, arguments, message):
    save(LINE)
    outcome = run(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert "Traceback" not in outcome.err


def test_heights_that_overflow(run, save):
    assert run("cluster", save("0\n1e200\n"), "--format", "json").status == 2
    assert run("cluster", "data.csv", "--exact", "--format", "json").json["merges"][0]["linkage"] == "5" + "0" * 399


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["verify", PONDS, "example:ponds-right.csv"], 0),
        (["verify", PONDS, "example:ponds-wrong.csv"], 1),
        (["--version"], 0),
        (["check", "--list"], 0),
        (["search", "--constraint", "order"], 0),
    ],
)
def test_a_closed_pipe_keeps_the_verdict(arguments, status):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "hacproof", *arguments]
    finished = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (status, b"")


def test_standard_input_and_an_ascii_terminal():
    command = [sys.executable, "-m", "hacproof", "cluster", "-"]
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    finished = subprocess.run(command, input="É,0\nB,2\n".encode(), capture_output=True, env=plain, check=True)
    assert finished.stdout.splitlines()[1].split() == [b"1", b"\\xc9", b"B", b"2", b"2", b"2", b"2", b"1"]


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="R is not installed")
@pytest.mark.parametrize("method", ["ward.D2", "ward.D"])
def test_r_reads_the_hclust_output(run, save, method):
    save('name,x\n"say ""hi""",0\nback\\slash,1\nÉ,3\nD,7\nE,15.5\n')
    run("cluster", "data.csv", "--method", method, "--format", "hclust", "-o", "tree.R")
    script = f"""
        x <- read.csv("data.csv", row.names = 1, encoding = "UTF-8")
        ours <- dget("tree.R"); theirs <- hclust(dist(x), "{method}")
        stopifnot(ours$method == theirs$method)
        stopifnot(identical(ours$labels, theirs$labels), all.equal(ours$height, theirs$height),
                  all(cutree(ours, 1:5) == cutree(theirs, 1:5)),
                  all(order.dendrogram(as.dendrogram(ours)) == ours$order))
    """
    subprocess.run(["Rscript", save(script, "check.R")], check=True, env=os.environ | {"LC_ALL": "C.UTF-8"})


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="R is not installed")
def test_the_r_lines_of_the_docs(run, save):
    page = (Path(__file__).resolve().parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    [lines] = re.findall(r"```r\n(.*?)```", page, re.DOTALL)
    subprocess.run(["Rscript", save(lines, "export.R")], check=True)
    for data, kind in [("points.csv", "points"), ("distances.csv", "dissimilarity")]:
        for result in ("tree.csv", "clusters.csv"):
            outcome = run("verify", data, result, "--kind", kind)
            assert (outcome.status, "labelled Alabama" in outcome.out) == (0, True)


@pytest.mark.parametrize(("written", "excused"), [("{:.1f}", True), ("{:.3f}", False)])
def test_rounded_allows_for_the_digits_that_the_file_has(save, run, written, excused):
    # Of 0.04, 1.06 and 2.14 the first two are nearest, which one decimal hides. Three decimals could not.
    save("".join(written.format(value) + "\n" for value in (0.0, 1.1, 2.1, 9.5)))
    arguments = "verify", "data.csv", save("0,1\n2,4\n3,5\n", "tree.csv")
    assert run(*arguments).status == 1
    assert run(*arguments, "--rounded").status == (0 if excused else 1)


def test_a_cut_at_a_height_is_exact_and_can_be_verified(run, save):
    save("name,x\nA,0.3\nB,0.4\nC,0.7\nD,0.8\nE,1.9\nF,2.0\n")
    run("cluster", "data.csv", "--method", "single", "--at", "0.1", "--format", "labels", "-o", "k.csv")
    for cut, status in ((["--at", "0.1"], 0), (["--count", "3"], 0), (["--at", "0.3"], 1), (["--count", "2"], 1)):
        assert run("verify", "data.csv", "k.csv", "--method", "single", *cut).status == status


def test_the_text_of_cluster_is_refused_with_the_format_to_use(run, save):
    save("name,x\nA,0.3\nB,0.4\nC,0.7\n")
    outcome = run("verify", "data.csv", save(run("cluster", "data.csv").out, "tree.txt"))
    assert outcome.status == 2 and "--format json" in outcome.err
