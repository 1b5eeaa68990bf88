"""`inspect` for every linkage and metric. Nothing that is true of Ward's linkage alone may be said of another."""

import json
import re
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform
from typer.testing import CliRunner

import hacproof
from hacproof.cli.main import app
from hacproof.exact import reference
from hacproof.inspection.geometry import geometry_of
from hacproof.inspection.guarantees import guarantees_for
from hacproof.linkages import linkage_named
from hacproof.model.numbers import to_exact
from hacproof.model.problem import make_problem
from hacproof.model.vocabulary import METHODS, METRICS
from hacproof.reporting import inspect_page
from tests.reporting.pages import Page

POINTS = np.random.default_rng(0).integers(0, 5, size=(9, 6))
OTHERS = [method for method in METHODS if method != "ward"]
ONE_OF_OTHERS = [name if name == "centroid" else pytest.param(name, marks=pytest.mark.thorough) for name in OTHERS]
WARD_ALONE = re.compile(r"ward|inertia|\bess\b", re.IGNORECASE)
SETTINGS = [
    (method, constraint, over)
    for method in METHODS
    for constraint in (None, "order", ((0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 1)))
    for over in linkage_named(method).overs
    if constraint or over == "pairs"
]


@pytest.mark.parametrize(("method", "constraint", "over"), SETTINGS)
def test_the_linkage_is_guaranteed_exactly_where_no_run_reverses(method, constraint, over):
    rng = np.random.default_rng(0)
    edges = constraint if constraint in (None, "order") else list(constraint)
    problems = [
        make_problem(values, "dissimilarity", edges, method=method, over=over)
        for values in rng.integers(4, 9, (40, 10))
    ]
    reverses = any(reference.run(problem).reversals() for problem in problems)
    assert guarantees_for(problems[0], "no")["linkage"].holds is not reverses


@pytest.mark.parametrize("method", ONE_OF_OTHERS)
@pytest.mark.parametrize(
    ("data", "options"),
    [
        (POINTS, {"constraint": "order", "metric": "cityblock"}),
        ([1, 3, 1], {"kind": "dissimilarity", "result": [[0, 2], [1, 3]]}),
        ([[4, 3.5, 0], [3.5, 4, 3.5], [0, 3.5, 4]], {"kind": "similarity"}),
    ],
)
def test_nothing_of_wards_is_said_of_another_linkage(method, data, options):
    found = hacproof.inspect(data, method=method, **options)
    assert found.euclidean.answer == "no" and list(found.guarantees) == list(found.defects) == ["linkage"]
    assert not WARD_ALONE.search(" ".join(found.advice)) and "changes no merge" not in str(found)


def test_an_inversion_of_centroid_linkage_is_right_output():
    triangle = [[0, 0], [2, 0], [1, 1.8]]
    found = hacproof.inspect(triangle, linkage(triangle, "centroid"), method="centroid")
    assert found.tree_is_result and found.defects["linkage"].crossovers == (2,)
    assert "That is right for centroid linkage" in found.advice[0]
    text = Page(inspect_page(found)).text
    assert "distance √m" in text and not WARD_ALONE.search(text)
    with pytest.raises(hacproof.InputError, match="height='ess' has no meaning for centroid linkage"):
        inspect_page(found, height="ess")


@pytest.mark.parametrize("method", METHODS)
def test_only_linkages_that_need_centres_are_warned_of_a_metric(method):
    warned = "metric is not Euclidean" in hacproof.inspect(POINTS, method=method, metric="cosine").advice[0]
    assert warned == (method in ("ward", "centroid", "median"))
    assert "not Euclidean" not in str(hacproof.inspect(POINTS, method=method))


def test_squared_changes_what_must_be_euclidean():
    def advice(metric):
        return hacproof.inspect(POINTS, metric=metric, squared=True).advice[0]

    assert "were not squared" in advice("euclidean")
    assert "but its square root is" in advice("cityblock")
    assert "assumes one that is" in advice("chebyshev")
    assert "Euclidean" not in advice("sqeuclidean")


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("options", [{}, {"squared": True}, {"standardise": True}])
def test_the_answer_on_a_metric_agrees_with_scipys_eigenvalues(metric, options):
    rows = (POINTS - POINTS.mean(axis=0)) / POINTS.std(axis=0, ddof=1) if "standardise" in options else POINTS
    squares = squareform(pdist(rows != 0 if metric == "jaccard" else rows, metric)) ** (
        1 if "squared" in options else 2
    )
    centring = np.eye(len(rows)) - 1 / len(rows)
    lowest = np.linalg.eigvalsh(centring @ -squares @ centring / 2)[0]
    answer = geometry_of(make_problem(POINTS, metric=metric, **options))[0]
    assert answer.answer in (["no"] if lowest < -1e-9 else ["yes", "rounding"])
    if witness := answer.witness:
        c, among = np.array(witness.coefficients), np.ix_(witness.objects, witness.objects)
        assert c.sum() == 0 and float(witness.value) == pytest.approx(-c @ squares[among] @ c / 2)
        assert answer.shift == pytest.approx(-lowest)


def test_a_witness_with_square_roots_is_written_exactly():
    found = hacproof.inspect(POINTS, metric="cosine")
    written = found.to_json()["euclidean"]["witness"]["value"]
    assert "sqrt" in written and to_exact(written) == found.euclidean.witness.value
    huge = hacproof.inspect(POINTS, method="single", metric="correlation", standardise=True).to_json()
    assert re.search(r"sqrt\(\d{309}", huge["euclidean"]["witness"]["value"])


def test_a_witness_on_a_metric_is_exact():
    square = [["0", "0"], ["0.1", "0"], ["0.1", "0.1"], ["0", "0.1"]]
    witness = geometry_of(make_problem(square, metric="cityblock"))[0].witness
    assert (witness.coefficients, witness.value) == ((1, -1, 1, -1), Fraction(-4, 100))


@pytest.mark.parametrize("method", ONE_OF_OTHERS)
def test_tied_cuts_are_those_on_which_the_legal_runs_differ(method):
    for values in np.random.default_rng(2).integers(2, 5, size=(4, 10)):
        trees = list(hacproof.outcomes(values, "dissimilarity", method=method))
        cuts = {k: [tuple(tree.cut(k).labels) for tree in trees] for k in range(1, 6)}
        differing = [k for k in cuts if any(a != b for a, b in combinations(cuts[k], 2))]
        ties = hacproof.inspect(values, kind="dissimilarity", method=method).ties
        assert (list(ties.dependent), ties.not_settled) == (differing, ())


def test_the_command_takes_the_whole_recipe(tmp_path):
    np.savetxt(data := tmp_path / "columns.txt", POINTS.T)
    scaled = (POINTS - POINTS.mean(axis=0)) / POINTS.std(axis=0, ddof=1)
    np.savetxt(tree := tmp_path / "tree.txt", linkage(scaled, "average", "cosine"))
    flags = ["--method", "upgma", "--metric", "cosine", "--transpose", "--standardise", "--format", "json"]
    done = CliRunner().invoke(app, ["inspect", str(data), str(tree), *flags])
    document = json.loads(done.stdout)
    assert (done.exit_code, document["tree"], list(document["heights"])) == (0, "result", ["linkage"])
    assert (document["recipe"]["method"], document["recipe"]["transpose"]) == ("average", True)
