"""Labels on tied data: those of real programs pass with no search, and the search agrees with a brute force."""

import shutil
import subprocess

import numpy as np
import pytest
from scipy.cluster import hierarchy

import hacproof
from hacproof.api import verify_problem
from hacproof.fast.scaled import scale
from hacproof.judge.budget import Budget
from hacproof.judge.runs.far_objects import far_from_home
from hacproof.judge.runs.goal import Goal
from hacproof.judge.runs.walk import Walk
from hacproof.judge.structure import first_forbidden
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.model.problem import make_problem
from hacproof.model.progress import listening
from hacproof.model.tree import Tree, renumbered
from tests.core.cases import CONSTRAINTS, all_sequences, labels_after
from tests.core.oracle import Oracle
from tests.core.recipes import generator, tied_problem
from tests.core.test_every_linkage import ROUNDS

METHODS = ["ward", "single", "complete", "average", "weighted", "centroid", "median"]
BINARY = np.random.default_rng(0).integers(0, 2, (70, 10)).astype(float)


def assert_passes_unsearched(x, labels, **options):
    assert hacproof.verify(x, labels, budget=0, diagnose=False, **options).passed, options


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="needs R")
def test_labels_from_r(tmp_path):
    np.savetxt(tmp_path / "x.txt", BINARY)
    calls = {
        'hclust(dist(x), "ward.D2")': {},
        'hclust(dist(x), "ward.D")': {"method": "ward.D"},
        'hclust(dist(scale(x)), "complete")': {"method": "complete", "standardise": True},
        'hclust(dist(x, "manhattan"), "complete")': {"method": "complete", "metric": "manhattan"},
        'hclust(dist(x, "binary"), "average")': {"method": "average", "metric": "binary"},
        'hclust(dist(x), "mcquitty")': {"method": "weighted"},
        'hclust(dist(x)^2, "centroid")': {"method": "centroid"},
        'hclust(dist(x), "median")': {"method": "median", "squared": True},
        'cluster::agnes(x, method = "ward")': {},
        'cluster::agnes(x, method = "complete")': {"method": "complete"},
        'cluster::agnes(x, method = "flexible", par.method = 0.625)': {"method": "flexible"},
    }
    script = 'x <- as.matrix(read.table("x.txt"));' + "".join(f'cat(cutree({call}, 9), "\\n");' for call in calls)
    done = subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    for line, options in zip(done.stdout.splitlines(), calls.values(), strict=True):
        assert_passes_unsearched(BINARY, line.split(), **options)


@pytest.mark.parametrize("method", METHODS)
def test_labels_from_scipy_and_fastcluster(method):
    fastcluster = pytest.importorskip("fastcluster")
    metric = "hamming" if method in ("complete", "weighted") else "euclidean"
    trees = [hierarchy.linkage(BINARY, method, metric), fastcluster.linkage(BINARY, method, metric)]
    if method in ("ward", "centroid", "median"):
        trees.append(fastcluster.linkage_vector(BINARY, method))
    for tree in trees:
        assert_passes_unsearched(BINARY, hierarchy.fcluster(tree, 14, "maxclust"), method=method, metric=metric)
    if hierarchy.is_monotonic(trees[0]):
        assert_passes_unsearched(BINARY, hierarchy.cut_tree(trees[0], 14), method=method, metric=metric)


@pytest.mark.parametrize(
    ("method", "over"), [("ward", "pairs"), ("single", "edges"), ("complete", "edges"), ("average", "links")]
)
def test_labels_from_scikit_learn_on_an_image(method, over):
    grid = pytest.importorskip("sklearn.feature_extraction.image").grid_to_graph(15, 16)
    x = np.random.default_rng(1).integers(0, 6, (240, 1)).astype(float)
    model = pytest.importorskip("sklearn.cluster").AgglomerativeClustering(12, linkage=method, connectivity=grid)
    assert_passes_unsearched(x, model.fit_predict(x), method=method, over=over, constraint=grid)
    colours = np.random.default_rng(2).integers(0, 4, (240, 3)).astype(np.float32) / 10
    options = {"method": method, "over": over, "constraint": grid, "precision": "single"}
    assert_passes_unsearched(colours, model.fit_predict(colours), **options)


def test_a_cut_by_height_across_an_inversion_passes_and_one_by_sorted_merges_does_not():
    # Centroid linkage merges {0,1} at 2, then object 2 with them at 1.8. {3,4} comes before both, at 1.9.
    x = np.array([[-1, 0], [1, 0], [0, 1.8], [20, 0], [21.9, 0]])
    tree = hierarchy.linkage(x, "centroid")
    for height in (1.85, 1.95, 2.05):
        assert hacproof.verify(x, hierarchy.fcluster(tree, height, "distance"), method="centroid", at=height).passed
    report = hacproof.verify(x, [0, 0, 0, 1, 2], method="centroid", diagnose=False)
    assert report.verdict == "wrong" and report.notices[0].rule == "labels_are_subtrees"


@pytest.mark.parametrize("method", ["ward", "complete", "average", "weighted"])
def test_labels_are_refuted_just_where_no_run_of_the_brute_force_arrives(method):
    setting, verdicts = (method, "none", "pairs"), set()
    rng = generator(setting, 5)
    for _ in range(ROUNDS):
        data, options = tied_problem(rng, setting, 6)
        steps = int(rng.integers(2, 5))
        reached = {labels_after(6, run[:steps]) for run in Oracle(data, options).legal_runs()}
        for labels in [*sorted(reached)[:6], *(renumbered(rng.permutation(6) % (6 - steps)) for _ in range(4))]:
            is_reached = any(np.array_equal(renumbered(np.array(labels)), renumbered(np.array(r))) for r in reached)
            verdicts.add(verdict := hacproof.verify(data, list(labels), diagnose=False, **options).verdict)
            assert verdict == ("exact" if is_reached else "wrong"), (data, options, labels)
    assert verdicts == {"exact", "wrong"}


@pytest.mark.parametrize("method", ["ward", "single", "complete", "average", "weighted"])
@pytest.mark.parametrize("decimals", [2, 15])
def test_a_moved_label_is_wrong_on_a_small_budget(method, decimals):
    x = np.random.default_rng(3).normal(size=(300, 3)).round(decimals)
    labels = hierarchy.fcluster(hierarchy.linkage(x, method), 4, "maxclust")
    labels[17] = labels[labels != labels[17]][0]
    (finding,) = hacproof.verify(x, labels, method=method, budget=5000, diagnose=False).findings
    one, other = finding.details["cheaper"]["members"]
    assert finding.rule == "labels_unreachable" and labels[one[0]] != labels[other[0]]
    assert [entry["object"] for entry in finding.details["misplaced"]] == [17]


@pytest.mark.parametrize("method", ["centroid", "median"])
def test_a_label_moved_far_is_wrong_among_many_ties(method):
    x = np.random.default_rng(12).integers(1, 6, (150, 8))
    labels = hierarchy.fcluster(hierarchy.linkage(x, method), 8, "maxclust")
    smallest, *_, largest = 1 + np.argsort(np.bincount(labels)[1:])
    apart = np.square(x - x[labels == smallest][0]).sum(axis=1)
    labels[np.where(labels == largest, apart, 0).argmax()] = smallest
    assert hacproof.verify(x, labels, method=method, budget=3000, diagnose=False).verdict == "wrong"


def test_an_object_may_wait_for_a_centre_that_comes_nearer_than_any_of_its_own():
    # Object 2 is 4.24 from 0 and from 1, and 4.2025 from the stranger 3. The centre of {0,1} is only 3.24 from it.
    x = [["-1", "0"], ["1", "0"], ["0", "1.8"], ["0", "3.85"]]
    for method in ("centroid", "median"):
        walk = Walk(
            scale(problem := make_problem(x, method=method), seek_whole=True), Standard(Tolerance.declared(problem))
        )
        walk.start(Goal.of_labels(np.array([0, 0, 0, 1])), Budget())
        assert far_from_home(walk, 2) is None and hacproof.verify(x, [0, 0, 0, 1], method=method).passed


def test_rows_that_only_rounding_made_equal_may_be_parted():
    true = [0.951, 0.949, 1.049, 1.051]
    labels, rounded = hacproof.cluster(true).cut(2).labels, ["1.0", "0.9", "1.0", "1.1"]
    assert hacproof.verify(rounded, labels).verdict == "wrong"
    assert hacproof.verify(rounded, labels, rounded=True).verdict == "rounding"


@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_wrong_labels_come_with_a_cheaper_merge_across_their_clusters(constraint):
    setting, found = ("ward", constraint, "pairs"), 0
    rng = generator(setting, 6)
    for _ in range(ROUNDS):
        data, options = tied_problem(rng, setting, 5)
        reached = {labels_after(5, run[:2]) for run in Oracle(data, options).legal_runs()}
        for merges in list(all_sequences(5, 2))[::5]:
            if first_forbidden(make_problem(data, **options), tree := Tree(5, np.array(merges))) is None:
                report = hacproof.verify(data, labels := tree.partition_after(2), diagnose=False, **options)
                assert report.verdict == ("exact" if labels_after(5, merges) in reached else "wrong")
                for finding in report.findings:
                    one, other = finding.details["cheaper"]["members"]
                    assert finding.details["gap"] > 0 and labels[one[0]] != labels[other[0]]
                    found += 1
    assert found


@pytest.mark.parametrize(("method", "over"), [("ward", "pairs"), ("average", "links"), ("centroid", "pairs")])
def test_a_moved_boundary_is_wrong_on_any_budget_where_nothing_ties(method, over):
    x = np.random.default_rng(4).normal(size=(150, 2)) + np.repeat(np.arange(6) * 5, 25)[:, None]
    options = {"method": method, "over": over, "constraint": "order"}
    labels = np.array(hacproof.cluster(x, **options).cut(6).labels)
    labels[np.flatnonzero(np.diff(labels))[2]] += 1
    assert hacproof.verify(x, labels, budget=1, diagnose=False, **options).verdict == "wrong"


@pytest.mark.parametrize("method", ["single", "complete"])
def test_the_run_behind_a_pass_is_kept(method):
    blocks = renumbered(hierarchy.cut_tree(hierarchy.linkage(BINARY, method), 9).ravel())
    report = hacproof.verify(BINARY, blocks, method=method, budget=0)
    assert report.passed and report.run.steps == 61 and np.array_equal(report.run.partition_after(61), blocks)


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.thorough)])
def test_labels_pass_by_a_near_tie_and_not_by_a_clear_gap(constraint, compiled):
    edges = {"none": None, "order": "order", "graph": [(0, 1), (1, 2), (2, 3)]}[constraint]
    for middle, verdict in ((0.999, "wrong"), (1 - 1e-7, "rounding")):
        problem = make_problem([0, middle, 2, 9], constraint=edges)
        report = verify_problem(problem, [0, 1, 1, 2], precision="single", compiled=compiled, diagnose=False)
        assert report.verdict == verdict


def test_a_search_shows_its_progress():
    tasks = set()
    with listening(lambda task, done, total: tasks.add(task)):
        hacproof.verify([0, 1, 3, 7, 15], [0, 0, 1, 2, 2], method="flexible", beta=0.5, diagnose=False)
    assert "searching the legal runs" in tasks


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["ward", "complete", "average", "weighted", "centroid"])
def test_the_search_alone_agrees_with_the_reference_on_tied_data(method, monkeypatch):
    monkeypatch.setattr("hacproof.judge.runs.settling.find", lambda *_: None)
    rng = np.random.default_rng(7)
    for _ in range(12):
        x, steps = rng.integers(0, 3, (8, 3)), int(rng.integers(4, 7))
        runs = hacproof.outcomes(x, method=method)
        reached = {tuple(run.tree.partition_after(steps).tolist()) for run in runs}
        for right in sorted(reached)[:4]:
            moved = np.array(right)
            moved[rng.choice(np.flatnonzero(np.bincount(moved)[moved] > 1))] = rng.integers(8 - steps)
            for labels in (right, tuple(renumbered(moved).tolist())):
                verdict = hacproof.verify(x, labels, method=method, diagnose=False).verdict
                assert verdict == ("exact" if labels in reached else "wrong"), (x.tolist(), labels)


def test_wrong_labels_name_just_the_objects_that_were_moved():
    rng = np.random.default_rng(8)
    x = rng.normal(size=(120, 6)) + 4 * rng.normal(size=(4, 6))[np.arange(120) % 4]
    right = np.array(list("ABCD"))[hierarchy.fcluster(hierarchy.linkage(x, "ward"), 4, "maxclust") - 1]
    labels, names = right.copy(), [f"gene{i}" for i in range(120)]
    labels[[5, 50, 99]] = right[[6, 51, 100]]
    (finding,) = hacproof.verify(x, labels, labels=names, diagnose=False).findings
    named = [(entry["label"], entry["given"], entry["belongs_in"]) for entry in finding.details["misplaced"]]
    assert named == [(names[i], labels[i], right[i]) for i in (5, 50, 99)]
    assert f"{{gene50}} is in cluster {labels[50]}, and belongs in cluster {right[50]}" in str(finding)


def test_labels_made_on_reordered_rows_pass():
    x, rows = np.random.default_rng(9).integers(1, 5, (150, 5)), np.random.default_rng(10).permutation(150)
    labels = hierarchy.fcluster(hierarchy.linkage(x[rows], "ward"), 4, "maxclust")[np.argsort(rows)]
    assert hacproof.verify(x, labels, budget=0).verdict == "undecided"
    assert hacproof.verify(x, labels).verdict == "exact"


def test_undecided_labels_say_how_close_a_run_came():
    x = np.random.default_rng(0).integers(0, 2, (100, 10))
    labels = hierarchy.fcluster(hierarchy.linkage(x, "centroid"), 6, "maxclust")
    # The nearest, since an object that is moved far is refuted at once.
    smaller, larger = np.argsort(np.bincount(labels))[-2:]
    apart = np.square(x - x[labels == smaller][0]).sum(axis=1)
    labels[moved := int(np.where(labels == larger, apart, np.inf).argmin())] = smaller
    (finding,) = hacproof.verify(x, labels, method="centroid", budget=3000).findings
    assert finding.rule == "budget" and [entry["object"] for entry in finding.details["misplaced"]] == [moved]
    assert 0 < finding.details["merges_made"] < finding.details["merges_needed"] and finding.details["gap"] > 0


@pytest.mark.parametrize("method", ["ward", "complete", "average", "weighted"])
def test_labels_of_rounded_data_pass_unless_one_is_moved_far(method):
    rng = np.random.default_rng(11)
    x = rng.normal(size=(150, 8)) + 6 * rng.normal(size=(3, 8))[np.arange(150) % 3]
    labels = hierarchy.fcluster(hierarchy.linkage(x, method), 3, "maxclust")
    options = {"method": method, "rounded": True, "diagnose": False, "budget": 1000}
    assert hacproof.verify(x.round(1), labels, **options).passed
    labels[40] = labels[41]
    report = hacproof.verify(x.round(1), labels, **options)
    assert report.verdict == "wrong" and [entry["object"] for entry in report.findings[0].details["misplaced"]] == [40]
