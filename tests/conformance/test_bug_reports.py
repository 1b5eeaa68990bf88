"""A bug report's snippet runs as it stands, and its arithmetic adds up."""

import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import scipy
from typer.testing import CliRunner

from hacproof.cli.main import app
from hacproof.conformance import check
from hacproof.conformance.views.arithmetic import working
from hacproof.conformance.views.bug_report import as_bug_report
from hacproof.exact.reference import State, singletons
from hacproof.generation.cases import Case
from tests.conformance.snippets import run_script
from tests.conformance.sound import LanceWilliams
from tests.conformance.sound_linkages import Matrix

SOURCE = """
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist
from hacproof.conformance import Target

def mixed_up(points, method):
    return linkage(pdist(points), "weighted" if method == "average" else method)[:, :2]

target = Target(mixed_up, name="mixed up", version="1.2", methods=["single", "average"])
if __name__ == "__main__":
    raise SystemExit("not part of a snippet")
"""
R_SOURCE = """
source("{serve}")
limit <- 1
refuse <- function(edges) if (nrow(edges) < limit) stop("no edges at all")
serve(list(kinds = c("points", "dissimilarity"), constraints = c("none", "graph"), methods = c("single", "average")),
      cluster = function(data, edges = NULL, kind, constraint, method) {{
        if (constraint == "graph") refuse(edges)
        hclust(if (kind == "points") dist(data) else as.dist(data), method)
      }})
"""


def snippets(report):
    """The language and the code under each "To reproduce"."""
    return re.findall(r"^## To reproduce\n\n```(\w+)\n(.*?)\n```$", report, re.MULTILINE | re.DOTALL)


@pytest.mark.thorough
def test_a_report_holds_all_that_a_maintainer_needs(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(SOURCE)
    monkeypatch.chdir(tmp_path)
    options = "--only basic --only ties --effort 0.3 --bug-report issue.md"
    assert CliRunner().invoke(app, ["check", "mine.py:target", *options.split()]).exit_code == 1
    report = (tmp_path / "issue.md").read_text()
    assert len(list((tmp_path / "hacproof-failures").iterdir())) == 1
    headings = re.findall("^## (.*)", report, re.MULTILINE)
    assert [*headings[:4], headings[-1]] == [
        "To reproduce",
        "What came back",
        "What is right",
        "The arithmetic",
        "Versions",
    ]
    assert report.startswith(f"# mixed up 1.2 (scipy {scipy.__version__}): step")
    assert f"NumPy {np.__version__}" in report
    merged, cheaper = map(float, re.findall(r"^  linkage = .*?(\S+)$", report, re.MULTILINE))
    assert cheaper < merged

    ((language, code),) = snippets(report)
    (tmp_path / "mine.py").unlink()
    printed = run_script(language, code, tmp_path).stdout
    assert "hacproof" not in code
    assert printed.strip() and f"## What came back\n\n```text\n{printed}```" in report


def test_a_file_that_cannot_be_quoted_is_imported_from_where_it_is(tmp_path, monkeypatch):
    (tmp_path / "helper.py").write_text("def nothing(points):\n    return []\n")
    (tmp_path / "mine.py").write_text("import helper\ndef ward(points):\n    return helper.nothing(points)\n")
    monkeypatch.chdir(tmp_path)
    ((language, code),) = snippets(as_bug_report(check("mine.py:ward", exit_first=True, effort=0.1)))
    (tmp_path / "elsewhere").mkdir()
    assert run_script(language, code, tmp_path / "elsewhere").stdout == "[]\n"


@pytest.mark.thorough
def test_r_is_told_its_mode_and_its_snippet_takes_an_empty_graph(exported, tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    (tmp_path / "target.R").write_text(R_SOURCE.format(serve=exported / "serve.R"))
    only = ["*/none/*/chains", "points/graph/single/disconnected"]
    outcome = check(["Rscript", tmp_path / "target.R"], only=only, effort=0.05)
    assert outcome.counts["passed"] == 4
    (code,) = [code for _, code in snippets(as_bug_report(outcome)) if "integer(0)" in code]
    assert "Error in refuse(edges) : no edges at all" in run_script("r", code, tmp_path).stderr


def test_a_targets_words_stay_text():
    def rude(points):
        raise ValueError("``` <img src=x> @someone [link](x) #1")

    title, *_ = (report := as_bug_report(check(rude, exit_first=True))).splitlines()
    assert not re.search(r"(?<!\\)[`<\[]|@someone|#1", title) and "\n````text\n" in report


def test_a_report_is_not_written_over_the_target(tmp_path):
    (path := tmp_path / "mine.py").write_text(SOURCE)
    command = [sys.executable, "-m", "hacproof", "check", f"{path}:target", "--bug-report", path]
    assert subprocess.run(command, capture_output=True).returncode == 2 and path.read_text() == SOURCE


@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in ("single", "complete", "average", "weighted", "median", "flexible")),
        {"method": "centroid", "metric": "cityblock", "weights": np.arange(1, 7)},
        {"method": "average", "weights": np.arange(1, 7)},
        {"method": "average", "constraint": "graph", "over": "edges"},
        {"method": "average", "constraint": "graph", "over": "links"},
        {"method": "ward"},
        {"method": "ward", "kind": "dissimilarity"},
    ],
    ids=lambda options: "-".join(value for value in options.values() if isinstance(value, str)),
)
def test_every_sum_gives_the_value_beside_it(options):
    points = np.random.default_rng(3).integers(-9, 9, (6, 2)).astype(float)
    data = Matrix().apart(points) if "kind" in options else points
    case = Case(data, edges=[(i, j) for i in range(6) for j in range(i) if i - j < 3], **options)
    state, clusters, sums = State.start(case.problem), singletons(case.problem), 0
    while legal := state.cheapest():
        a, b = (clusters[node] for node in legal[0])
        *expressions, value = working(state.linkage, a, b)[-1].split(" = ")[1:]
        for expression in expressions:
            assert eval(expression.replace("^", "**")) == pytest.approx(float(value), rel=1e-12)
        assert float(value) == pytest.approx(float(state.linkages[legal[0]]))
        sums += len(expressions)
        clusters.append(a.joined(b, len(state.history)))
        state.merge(legal[0])
    assert sums >= 2


def _newick(rows):
    """As a phylogeny has it: branches that add up to half the height."""
    nodes = [(str(i), 0.0) for i in range(len(rows) + 1)]
    for a, b, height, *_ in rows.tolist():
        branches = (f"{text}:{height / 2 - below!r}" for text, below in (nodes[int(a)], nodes[int(b)]))
        nodes.append((f"({','.join(branches)})", height / 2))
    return f"{nodes[-1][0]};"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("method", "written", "meaning", "scale"),
    [
        ("ward", lambda points: LanceWilliams()(points) * [1, 1, 2, 1], "twice the linkage", 2),
        ("average", lambda points: Matrix()(points), "half of the linkage", 0.5),
    ],
)
def test_a_report_has_the_targets_own_output_and_heights(method, written, meaning, scale):
    def last_height_off(points):
        rows = written(points)
        rows[2:, 2] *= 1.3
        return rows.tolist() if method == "ward" else _newick(rows)

    outcome = check(last_height_off, method=method, only="basic", exit_first=True, effort=0.05)
    report = as_bug_report(outcome)
    linkage, height = map(float, re.search(r"^\| 1 \|.*\| (\S+) \| (\S+) \|$", report, re.MULTILINE).groups())
    assert f"height ({meaning}" in report and height == pytest.approx(scale * linkage)
    assert str(last_height_off(outcome.defects[0].failure.case.data)) in report


@pytest.mark.thorough
def test_javascript_gets_a_snippet_that_prints_what_came_back(exported, tmp_path):
    if not shutil.which("node") or subprocess.run(["node", "-e", "require.resolve('ml-hclust')"]).returncode:
        pytest.skip("ml-hclust is not installed")
    (path := tmp_path / "target.cjs").write_text((exported / "ml_hclust.cjs").read_text())
    options = {"method": "single", "only": "chains", "effort": 0.2}
    assert check(["node", path], **options)
    path.write_text(path.read_text().replace("root.cut(height)", "root.cut(height / 2)"))
    report = as_bug_report(check(["node", path], **options))
    ((language, code),) = snippets(report)
    assert (language, '"op"' in code) == ("javascript", False) and re.search(r"^- ml-hclust \d", report, re.MULTILINE)
    printed = run_script(language, code, tmp_path).stdout
    assert re.findall(r"\d+", printed) == re.findall(r"\d+", re.search("^labels: .*", report, re.MULTILINE)[0])
