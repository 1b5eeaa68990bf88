"""`ties` as its users meet it: on larger data, with results, as files and as pages."""

import csv
import html
import json
import math
import pickle

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from typer.testing import CliRunner

import hacproof
from hacproof import api
from hacproof.cli.main import app
from hacproof.judge.firmness.survey import Survey
from hacproof.judge.firmness.window import Window
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.model.problem import make_problem
from hacproof.model.progress import listening
from tests.firmness.brute_force import every_tree

LINE = [0, 1, 2, 10, 12]


def clusters_of(merges, objects):
    sets = [frozenset([int(i)]) for i in objects]
    for a, b in np.asarray(merges)[:, :2].astype(int):
        sets.append(sets[a] | sets[b])
    return set(sets)


@pytest.mark.parametrize("method", ["single", "complete", "average", "weighted", "ward", "centroid"])
@pytest.mark.parametrize("n, top", [(70, 30), pytest.param(400, 25, marks=pytest.mark.thorough)])
def test_no_firm_cluster_is_missing_from_scipys_tree_of_shuffled_rows(method, n, top):
    rng = np.random.default_rng(n)
    points = rng.integers(0, top, (n, 2 + n // 400)) + 1000 * rng.integers(0, 3, (n, 1)) ** 2
    found = hacproof.ties(points, linkage(points, method), method=method, budget=2_000)
    firm = {frozenset(cluster.members) for cluster in found.clusters if cluster.status == "firm"}
    assert found.is_result and n // 20 < len(firm) < n - 1
    for order in (rng.permutation(n) for _ in range(40)):
        assert firm <= clusters_of(linkage(points[order], method), order)


@pytest.mark.parametrize("method", ["complete", "average", "weighted", "ward"])
def test_groups_that_lie_far_apart_are_firm_however_tied(method):
    points = np.random.default_rng(0).integers(0, 3, (90, 4)) + np.repeat([0, 100, 300], 30)[:, None]
    found = hacproof.ties(points, np.repeat([0, 1, 2], 30), method=method, budget=200)
    assert [cluster.status for cluster in found.clusters] == ["firm"] * 3


def test_independent_ties_multiply():
    points = [100 * 2**group + (1 + group / 64) * step for group in range(24) for step in range(3)]
    found = hacproof.ties(points, method="average")
    assert (found.trees, found.all_counted) == (2**24, True)
    assert sorted(cluster.support for cluster in found.clusters) == [0.5] * 24 + [1.0] * 47


def test_any_tree_over_duplicates_is_right():
    found = hacproof.ties([0] * 30 + [5] * 4)
    assert (found.trees, found.all_counted) == (math.prod(range(1, 58, 2)) * 15, True)
    assert [cluster.status for cluster in found.clusters].count("firm") == 3


@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("method", ["single", "average", "ward", "centroid"])
@pytest.mark.parametrize("options", [{}, {"constraint": "order"}, {"constraint": "order", "over": "edges"}], ids=str)
def test_every_scan_sees_a_single_tie(method, options, compiled):
    from hacproof.inspection.firm.question import firmness_of

    if "over" in options and method in ("ward", "centroid"):
        return
    points = np.random.default_rng(0).integers(0, 10**6, (80, 2))
    for last, trees in ((2 * 10**7 + 1001, 1), (2 * 10**7 + 1000, 2)):
        data = np.vstack([points, [[2 * 10**7 - 1000, 0], [2 * 10**7, 0], [last, 0]]])
        problem = make_problem(data, method=method, **options)
        found = firmness_of(problem, None, compiled=compiled)
        assert (found.trees, found.all_counted) == (trees, True)
        assert api.verify_problem(problem, found.tree.children)


def test_flat_labels_are_their_own_cut():
    found = hacproof.ties(LINE, fcluster(linkage(np.c_[LINE], "average"), 2, "maxclust"), method="average")
    assert [(cluster.members, cluster.status) for cluster in found.clusters] == [([0, 1, 2], "firm"), ([3, 4], "firm")]
    assert found and found.cut.depends_on_tie is False


def test_a_wrong_result_is_said_to_be_so():
    found = hacproof.ties([0, 1, 5], [[1, 2], [0, 3]])
    assert not found and not found.is_result and str(found).startswith("wrong: step 1")


def test_a_cut_by_height_depends_on_the_heights_inside_its_clusters():
    # The last merge is at 2.5 after {0, 1}, and at 3 after {1, 2}.
    data = [[0, 1, 4], [1, 0, 1], [4, 1, 0]], [[0, 1, 4, 9], [1, 0, 1, 9], [4, 1, 0, 9], [9, 9, 9, 0]]
    options = {"kind": "dissimilarity", "method": "average", "weights": [1, 1, 2, 1]}
    answers = [hacproof.ties(data[1], at=at, **options).cut.depends_on_tie for at in ("0.5", "2.75", "3")]
    assert answers == [False, True, False]


def test_the_firm_tree_does_not_depend_on_the_order_of_rows():
    rng = np.random.default_rng(3)
    points, names = rng.integers(0, 9, (25, 2)), np.array([f"n {i}" for i in range(25)])
    orders = [rng.permutation(25) for _ in range(3)]
    assert len({hacproof.ties(points[order], labels=names[order]).to_newick() for order in orders}) == 1


def test_an_interruption_gives_what_is_known():
    def interrupt(task, done, total):
        if task == "following the ties" and done > 1:
            raise KeyboardInterrupt

    with listening(interrupt):
        found = hacproof.ties([0, 1, 2, 10, 12, 30, 34, 60], method="average")
    assert found.interrupted and not found.all_counted and "interrupted" in str(found)
    assert {cluster.status for cluster in found.clusters} == {"firm", "open"}


def test_the_command_saves_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.csv").write_text(
        "id,x\n" + "".join(f"<{name},{x}\n" for name, x in zip("abcde", LINE, strict=True))
    )
    saved = "--newick t.nwk --cores c.csv --other-tree o.csv --html p.html"
    run = CliRunner().invoke(app, f"ties line.csv --method average --count 4 --format json {saved}")
    document = json.loads(run.stdout)
    assert (run.exit_code, document["trees"], document["all_counted"]) == (0, 2, True)
    assert document["clusters"][0]["tie"] == {"step": 1, "merged": [[0], [1]], "instead": [[1], [2]]}
    assert (tmp_path / "t.nwk").read_text() == "(('<a','<b','<c'),('<d','<e'));\n"
    assert list(csv.reader((tmp_path / "c.csv").read_text().splitlines()))[2] == ["<b", "0", "moves", "1"]
    assert frozenset([1, 2]) in clusters_of(np.loadtxt("o.csv", delimiter=","), range(5))
    page = (tmp_path / "p.html").read_text()
    assert ">50%</text>" in page and "<b," not in page and "allow 2 equally valid trees" in page


@pytest.mark.thorough
def test_every_result_shows_itself_in_a_notebook_and_an_assert():
    tree = hacproof.cluster(LINE)
    wrong = hacproof.verify([0, 1, 5], [[1, 2], [0, 3]])
    assert pickle.loads(pickle.dumps(wrong)) == wrong
    for drawn in (tree, wrong, hacproof.ties(LINE), hacproof.inspect(LINE), hacproof.compare(LINE, tree, tree)):
        assert "<svg" in html.unescape(drawn._repr_html_())
    for result in (wrong, hacproof.ties(LINE), hacproof.inspect(LINE), hacproof.identify(LINE, tree)):
        assert str(result) in repr(result) and "<iframe" in result._repr_html_()


@pytest.mark.parametrize("has_paid", [False, True])
@pytest.mark.parametrize(
    ("method", "metric"),
    [("median", "euclidean"), ("centroid", "euclidean"), ("ward", "euclidean"), ("average", "cosine")],
)
@pytest.mark.parametrize("tie", ["copies", "equal gaps"])
def test_every_scan_sees_one_tie_among_many_points(method, metric, tie, has_paid, monkeypatch):
    monkeypatch.setattr("hacproof.fast.fallback._seconds_in_numpy", np.inf if has_paid else -np.inf)
    points = np.random.default_rng(0).integers(1 << 20, 1 << 24, (120, 3))
    points[:3] = [1 << 22, 1 << 22, 0]
    if tie == "equal gaps":
        points[[0, 2], 2] = -5, 5
    found = hacproof.ties(points, method=method, metric=metric).to_json()
    assert found["trees"] >= 2
    assert [one["status"] for one in found["clusters"] if set(one["members"]) < {0, 1, 2}] == ["tie"]


def test_under_a_constraint_nothing_is_proved_beside_a_knot_that_was_given_up():
    points, rng = np.random.default_rng(0).integers(1, 6, (90, 20)), np.random.default_rng(0)
    edges = np.array([(i, j) for i in range(90) for j in (i + 1, i + 7) if j < 90])
    recipe = {"method": "single", "metric": "cityblock"}
    found = hacproof.ties(points, constraint=edges, budget=3000, **recipe).to_json()
    firm = {frozenset(one["members"]) for one in found["clusters"] if one["status"] == "firm"}
    for order in (rng.permutation(90) for _ in range(20)):
        tree = hacproof.cluster(points[order], constraint=np.argsort(order)[edges], **recipe)
        assert firm <= {frozenset(order[tree.members(node)].tolist()) for node in range(90, 179)}


def test_the_budget_bounds_the_partitions_that_are_looked_at(monkeypatch):
    looked_at, options = [], Window._options
    monkeypatch.setattr(Window, "_options", lambda *given: looked_at.append(given[1]) or options(*given))
    groups = np.arange(300) // 6  # fifty knots in one window, and any tree within each
    matrix = np.where(groups[:, None] == groups, 1, 2 + np.add.outer(groups, groups)) - np.eye(300)
    found = hacproof.ties(matrix, kind="dissimilarity", method="weighted", budget=500)
    assert len(looked_at) < 5_000 and not found.all_counted
    assert sum(cluster.status == "firm" for cluster in found.clusters) >= 50


@pytest.mark.parametrize("method", ["ward", "average"])
@pytest.mark.parametrize("constraint", [None, "order"])
@pytest.mark.parametrize("gap, trees", [(0, 2), (2**-34, 1)])
def test_a_near_tie_is_judged_by_its_own_allowance_among_many_objects(method, constraint, gap, trees):
    points = np.append([-1, 0, 1 + gap], 10 + np.cumsum(np.random.default_rng(0).uniform(2, 9, 300)))
    problem = make_problem(points, constraint=constraint, method=method)
    survey = Survey(problem, api.cluster_problem(problem).tree, api.standard_of(problem, None, {}))
    assert survey.is_untied == (trees == 1)


@pytest.mark.parametrize("method", ["centroid", "median", "flexible"])
def test_data_with_no_tie_need_no_sweep_though_allowances_grow_with_the_spreads(method):
    problem = make_problem(np.random.default_rng(0).normal(size=(400, 3)), method=method, constraint="order")
    assert Survey(problem, api.cluster_problem(problem).tree, api.standard_of(problem, None, {})).is_untied


def test_no_support_is_called_exact_where_ties_that_were_not_followed_change_it(monkeypatch):
    """While a gap of 95 is left, the gap of 108 is past the tolerance and that of 100 is not."""
    monkeypatch.setattr("hacproof.judge.firmness.sweep._FEWEST_STATES", 2)
    points, options = [0, 100, 208, *range(1000, 1600, 95)], {"method": "complete"}
    problem = make_problem(points, **options)
    supports = every_tree(problem, Tolerance.declared(problem, relative=0.1))[1]
    found = hacproof.ties(points, tolerance=0.1, budget=0, **options)
    (cluster,) = (cluster for cluster in found.clusters if cluster.members == [0, 1])
    assert supports[frozenset([0, 1])] > 0.5 and not cluster.support_is_exact


def test_a_near_tie_is_seen_when_a_kernel_fails_at_its_first_call(monkeypatch):
    def fail(*_):
        raise RuntimeError("cannot compile")

    monkeypatch.setattr("hacproof.judge.scans.compiled.spatial.pairs", fail)
    monkeypatch.setattr("hacproof.fast.fallback._seconds_in_numpy", 0)
    points = np.append([-1, 0, 1.01], 10 * 1.5 ** np.arange(3))
    problem = make_problem(points)
    tree, standard = api.cluster_problem(problem).tree, Standard(Tolerance.declared(problem, relative=0.03))
    monkeypatch.setattr("hacproof.judge.scans.candidate_pairs._FEWEST_OBJECTS_FOR_TUNED_CODE", 0)
    monkeypatch.setattr("hacproof.judge.scans.candidate_pairs._MOST_OBJECTS_BY_PRODUCTS", 0)
    with pytest.warns(RuntimeWarning, match="slower code takes over"):
        assert 0 not in Survey(problem, tree, standard).evidence.firm
