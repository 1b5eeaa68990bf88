"""`hacproof.inspect`, and the command."""

import json

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from typer.testing import CliRunner

import hacproof
from hacproof.cli.main import app
from hacproof.explain.parting import counts_text
from hacproof.inspection import examine, examined_run
from hacproof.inspection.defects import defects_of
from hacproof.inspection.wording import shift_text
from hacproof.io import load_problem
from hacproof.model.problem import make_problem
from hacproof.model.vocabulary import HEIGHTS
from hacproof.search.paper import FALLING_SIMILARITY_ESS, FIGURE_1, FIGURE_3, FIGURE_4


def of_example(example):
    return hacproof.inspect(example.data, example.merges, example.kind, example.constraint)


def guaranteed(found):
    return [height for height in HEIGHTS if found.guarantees[height].holds]


def test_the_papers_examples():
    one, three, four = map(of_example, (FIGURE_1, FIGURE_3, FIGURE_4))
    assert (guaranteed(one), guaranteed(three), guaranteed(four)) == (["ess"], ["linkage", "ess"], [])
    assert one.defects["linkage"].crossovers == (2,)
    assert (three.defects["inertia"].hidden_reversals, three.defects["inertia"].crossovers) == ((3,), ())
    assert [four.defects[height].reversals for height in HEIGHTS] == [(3, 4), (4,), (4,), (4, 5)]
    assert "draw ESS" in str(one) and "draw ESS" not in str(four)


@pytest.mark.parametrize(
    ("data", "excuse"),
    [
        ([0, 1, 2.05, 10], {"tolerance": 0.2}),
        ([0, 1, 2.0000001, 10], {"precision": "single"}),
        (["0.00", "1.11", "2.23", "10.07"], {"rounded": True}),
    ],
)
def test_a_cut_on_which_two_passing_trees_differ_depends_on_a_tie(data, excuse):
    for tree in ([[0, 1], [2, 4], [3, 5]], [[1, 2], [0, 4], [3, 5]]):
        found = hacproof.inspect(data, tree, **excuse)
        assert found.report.passed and found.ties.dependent == (3,)
    assert "your 3 clusters depend on a tie" in hacproof.inspect(data, [0, 1, 1, 2], **excuse).advice[-1]
    assert hacproof.inspect(data).ties.dependent == ()


@pytest.mark.parametrize("method", ["ward", "centroid"])
def test_a_negative_first_linkage_is_not_to_be_drawn_as_a_root(method):
    found = hacproof.inspect([[1, 2, 0], [2, 1, 0], [0, 0, 5]], kind="similarity", method=method)
    advice = " ".join(found.advice)
    assert found.tree.heights()[0] < 0 and "Draw the linkage: it never reverses" in advice
    assert "Some linkages are negative, so their square roots" in advice


def test_ess_of_a_similarity_is_guaranteed_only_after_the_shift():
    found = of_example(FALLING_SIMILARITY_ESS)
    assert (guaranteed(found), found.defects["ess"].reversals) == (["linkage"], (2,))
    assert found.kernel.shift == pytest.approx(1)
    assert "add 1 to the diagonal" in str(found)
    shifted = hacproof.inspect(np.array(FALLING_SIMILARITY_ESS.data, dtype=int) + np.eye(3), kind="similarity")
    assert (shifted.kernel.answer, guaranteed(shifted)) == ("yes", ["linkage", "ess"])


@pytest.mark.parametrize("exact_coordinates", [examined_run.EXACT_COORDINATES, 0])
@pytest.mark.parametrize("data", [3 * np.eye(7), 0.1 * np.arange(24.0)[:, None]])
def test_rounding_is_not_taken_for_a_reversal(monkeypatch, exact_coordinates, data):
    monkeypatch.setattr(examined_run, "EXACT_COORDINATES", exact_coordinates)
    problem, result = make_problem(data), linkage(data, "ward")
    for run in (examined_run.run_to_show(problem), examined_run.run_to_show(problem, result)):
        assert defects_of(run, "linkage").reversals == ()


def test_float_comparison_finds_the_same_reversals(monkeypatch):
    data = np.random.default_rng(0).normal(size=(40, 2))
    exact = hacproof.inspect(data, constraint="order")
    monkeypatch.setattr(examined_run, "EXACT_COORDINATES", 0)
    rounded = hacproof.inspect(data, constraint="order")
    assert exact.tree.exact and not rounded.tree.exact and rounded.notes
    assert exact.defects == rounded.defects and exact.defects["linkage"].crossovers


@pytest.mark.parametrize("constraint", [None, "order"])
def test_tied_cuts_are_those_on_which_the_legal_runs_differ(constraint):
    for data in np.random.default_rng(1).integers(0, 4, size=(8, 6, 2)):
        trees = list(hacproof.outcomes(data, constraint=constraint))
        differing = [k for k in range(1, 7) if len({tuple(tree.cut(k).labels) for tree in trees}) > 1]
        ties = hacproof.inspect(data, constraint=constraint).ties
        assert (list(ties.dependent), ties.not_settled) == (differing, ())


def test_flat_labels_get_advice_on_their_own_cut():
    assert "your 2 clusters depend on a tie" in hacproof.inspect([0, 1, 2], [0, 0, 1]).advice[-1]
    assert "does not depend" in hacproof.inspect([0, 1, 2, 9], [0, 0, 0, 1]).advice[-1]


def test_a_guarantee_that_rests_on_rounded_distances_says_so():
    found = hacproof.inspect([1.01, 2.03, 1.01], kind="dissimilarity", constraint="order")
    assert (found.euclidean.answer, found.guarantees["ess"].up_to_rounding) == ("rounding", True)
    assert "ess           up to rounding" in str(found)


def test_a_disconnected_constraint():
    found = hacproof.inspect([0, 1, 5, 9], constraint=[(0, 1), (1, 2)], labels=["a", "b", "c", "isle"])
    assert (found.constraint.component_sizes, found.constraint.isolated) == ((3, 1), (3,))
    assert "with no neighbour: {isle}" in str(found) and "forest" in found.advice[0]


def test_a_wrong_result_is_not_described_as_if_it_were_right():
    found = hacproof.inspect([0, 1, 5], [[1, 2], [0, 3]])
    assert found.advice[0].startswith("Do not publish")
    assert not found.tree_is_result and found.tree.children.tolist() == [[0, 1], [2, 3]]


def test_data_past_a_limit_of_clustering_still_gets_its_other_answers(monkeypatch):
    def refuse(problem):
        raise hacproof.LimitError("too many objects")

    monkeypatch.setattr(examine, "run_to_show", refuse)
    found = hacproof.inspect([1, 3, 1], kind="dissimilarity")
    assert (found.euclidean.answer, found.to_json()["tree"]) == ("no", None)
    assert "no tree was made: too many objects" in str(found)


@pytest.mark.parametrize(
    ("data", "kind"),
    [([4], "points"), ([[0]], "dissimilarity"), ([[-1]], "kernel"), ([1e200, 3e200, 1e200], "dissimilarity")],
)
def test_extreme_inputs_give_strict_json(data, kind):
    found = hacproof.inspect(data, kind=kind)
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["advice"] == found.advice
    assert str(found).startswith("Euclidean: ")


def test_wording():
    assert counts_text((2, 3, 4, 7, 9, 10)) == "2 to 4, 7, 9, 10"
    assert (shift_text(1.23449, False), shift_text(1.23499, True)) == ("1.235", "at least 1.234")


def test_the_command(tmp_path):
    data, page = tmp_path / "d.csv", tmp_path / "page.html"
    data.write_text(",a,b,c\na,0,1,3\nb,1,0,1\nc,3,1,0\n")
    arguments = ["inspect", str(data), "--kind", "dissimilarity", "--format", "json", "--html", str(page)]
    done = CliRunner().invoke(app, arguments)
    document = json.loads(done.stdout)
    assert (done.exit_code, document["format"], document["format_version"]) == (0, "hacproof-inspect", 1)
    witness = {"objects": [0, 1, 2], "coefficients": [1, -2, 1], "value": "-5", "labels": ["a", "b", "c"]}
    assert document["euclidean"]["witness"] == witness
    assert "<svg" in page.read_text("utf-8")


@pytest.mark.parametrize(("result", "status"), [("right", 0), ("wrong", 1)])
def test_the_result_sets_the_exit_status(result, status):
    assert CliRunner().invoke(app, ["inspect", "example:ponds.csv", f"example:ponds-{result}.csv"]).exit_code == status


def test_the_shift_of_a_real_map(shared):
    problem = load_problem(shared / "data/gm06690_chr14_1mb.txt", kind="similarity", log1p=True)
    kernel = examine.geometry_of(problem)[1]
    lowest = np.linalg.eigvalsh(problem.data.values.floats.reshape(problem.n, -1))[0]
    assert (kernel.answer, kernel.shift) == ("no", pytest.approx(-lowest))


def test_an_own_tree_that_misses_the_tolerance_shows_no_tie():
    points = [[0.0, 0.6], [0.7, 0.4], [0.7, 0.7], [0.8, 0.3], [0.2, 0.3], [0.5, 0.1]]
    assert len(list(hacproof.outcomes(points))) == 1
    ties = hacproof.inspect(points, tolerance=0).ties
    assert (ties.dependent, ties.firm_clusters) == ((), 5)
