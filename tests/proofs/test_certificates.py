"""`verify --certificate`: Coq's checker agrees with the reference, and a changed number or merge is rejected."""

import json
from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from typer.testing import CliRunner

from hacproof import InputError, LimitError, cluster, linkage_from_update
from hacproof.api import verify_problem
from hacproof.cli.main import app
from hacproof.exact import reference
from hacproof.linkages import linkage_named, space_of
from hacproof.model.problem import make_problem
from hacproof.model.results import as_result
from hacproof.model.vocabulary import METHODS, METRICS
from hacproof.proofs.coq.certificate import certificate_for
from hacproof.proofs.coq.running import Rejection, compiled

POINTS = [[0, 0], [1, 0], [5, 1], [5, 3], [9, 9]]
RIGHT, WRONG = [[0, 1], [2, 3], [5, 6], [4, 7]], [[0, 1], [2, 5], [3, 6], [4, 7]]
NAMED_LIKE_WARD = linkage_from_update("ward", lambda ac, bc, ab, na, nb, nc: ac + bc)


def certified(problem, result):
    claim = as_result(result, problem)
    return certificate_for("run.v", problem, claim, verify_problem(problem, claim, diagnose=False))


def certificate(data, result, **options):
    return certified(make_problem(data, **options), result)


def checked(folder, *texts):
    """Coq's answer to the data and theorem of each certificate, with the checker taken from the compiled theory."""
    modules = []
    for at, text in enumerate(texts):
        given = text[text.index("Module Given.") : text.index("Module Type Claim.")]
        proof = text[text.rindex("Import QArith") : text.rindex("Check the_run")]
        modules.append(f"Module C{at}.\n{given}{proof}End C{at}.\n")
    return compiled(folder, "Cases", "From Hacproof Require Import Theory.\n" + "".join(modules))


def verify(folder, data, result, *options, name="run.v"):
    np.savetxt(folder / "data.csv", data, delimiter=",", fmt="%s")
    np.savetxt(folder / "result.csv", result, delimiter=",")
    files = [str(folder / file) for file in ("data.csv", "result.csv")]
    return CliRunner().invoke(app, ["verify", *files, "--certificate", str(folder / name), *options])


MATRIX = {"data": [1, 4, 9], "kind": "dissimilarity", "result": [[0, 1], [2, 3]], "method": "single"}
KERNEL = {"data": [[2, 1, 0], [1, 2, 0], [0, 0, 2]], "kind": "similarity", "result": [[0, 1], [2, 3]]}
PLAIN = {"data": POINTS, "result": RIGHT}
CHANGES = {
    "merges": (PLAIN, "(2,3); (5,6)", "(2,5); (3,6)"),
    "data": (PLAIN, "[5; 3]", "[5; 30]"),
    "a merge left out": (PLAIN, "; (4,7)]", "]"),
    "a right run called wrong": (PLAIN | {"result": WRONG}, "(2,5); (3,6)", "(2,3); (5,6)"),
    "a label": (PLAIN | {"result": [0, 0, 1, 1, 2]}, "[0; 0; 1; 1; 2]", "[0; 0; 1; 1; 1]"),
    # With the odd number ignored, or the missing one read as a default, the run would still be legal.
    "a long row of points": (PLAIN, "[5; 3]", "[5; 3; 1000]"),
    "a short row of points": (PLAIN, "[1; 0]", "[1]"),
    "a long row of a matrix": (MATRIX, "[4; 9]", "[4; 9; 0]"),
    "a short row of a kernel": (KERNEL | {"data": [[2, 1, -5], [1, 2, -5], [-5, -5, 0]]}, "[-5; -5; 0]", "[-5; -5]"),
    "a weight left out": (PLAIN | {"weights": [2, 2, 1, 1, 1]}, "[2; 2; 1; 1; 1]", "[2; 2; 1; 1]"),
    "a neighbour that is no object": (KERNEL | {"constraint": [(0, 1), (1, 2)]}, "    [1]]%N", "    [1; 3]]%N"),
    "a label too many": (PLAIN | {"result": [0, 0, 1, 1, 2]}, "[0; 0; 1; 1; 2]", "[0; 0; 1; 1; 2; 0]"),
}


@pytest.mark.thorough
def test_the_certificates_that_get_changed_are_true(with_theory):
    assert checked(with_theory, *(certificate(**case).text for case, _, _ in CHANGES.values())) == ""


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.thorough
def test_a_changed_certificate_fails(change, with_theory):
    case, honest, changed = CHANGES[change]
    text = certificate(**case).text
    assert text.count(honest) == 1
    rejection = checked(with_theory, text.replace(honest, changed))
    assert isinstance(rejection, Rejection)
    assert rejection.name.startswith("the_run_is") and "eq_refl" in rejection.message


def random_problem(random, method, over, source):
    rule, n = linkage_named(method), random.randint(4, 6)
    options = {"method": method, "over": over}
    edges = [pair for pair in combinations(range(n), 2) if random.random() < 0.6]
    options["constraint"] = random.choice([edges, "order"] + [None] * (over == "pairs"))
    if rule.takes_weights and random.random() < 0.5:
        options["weights"] = [Fraction(random.randint(1, 4), random.choice([1, 3])) for _ in range(n)]
    if method == "flexible":
        options["beta"] = random.choice(["-1/4", "-1", "0.3"])
    is_gram = source in ("kernel", "similarity")
    if not is_gram:
        options["squared"] = rule.on_squares and random.random() < 0.3
    if source == "dissimilarity":
        return make_problem(
            [random.choice(["0", "1", "2", "2.5", "7/3"]) for _ in range(n * (n - 1) // 2)], source, **options
        )
    # On a line, Euclidean distances are rational.
    on_a_line = is_gram or (source == "euclidean" and random.random() < 0.5)
    points = np.array([[random.randint(-1, 3) for _ in range(1 if on_a_line else 3)] for _ in range(n)])
    if is_gram:
        return make_problem(points @ points.T - 3 * rule.on_squares * np.eye(n), source, **options)
    return make_problem(points, metric=source, standardise="euclidean" in source and random.random() < 0.4, **options)


def random_merges(random, problem):
    """Mostly cheapest merges under any order of ties; sometimes another, or too few."""
    state, merges = reference.State.start(problem), []
    while state.linkages and random.random() > 0.03:
        merges.append(random.choice(state.cheapest() if random.random() < 0.85 else [*combinations(state.clusters, 2)]))
        if merges[-1] not in state.linkages:
            break
        state.merge(merges[-1])
    return np.array([random.sample(merge, 2) for merge in merges]).reshape(-1, 2)


@pytest.mark.thorough
def test_the_checker_agrees_with_the_reference(with_theory):
    random, texts, answers, covered = Random(0), [], Counter(), set()
    settings = [(method, over) for method in METHODS for over in linkage_named(method).overs]
    for (method, over), source in product(settings, [*METRICS, "euclidean", "dissimilarity", "kernel", "similarity"]):
        try:
            problem = random_problem(random, method, over, source)
            space_of(problem).require_defined()
            merges = random_merges(random, problem)
            found = certified(problem, merges)
        except InputError as error:
            assert any(word in str(error) for word in ("irrational", "undefined", "constant", "a tree over")), error
            continue
        texts.append(found.text)
        answers[found.answer.is_legal, found.answer.first_fault is None] += 1
        covered |= {(method, over), source}
    assert covered >= {*settings, *METRICS} - {"cosine", "correlation"}
    assert len(answers) == 3 and min(answers.values()) > 10
    assert checked(with_theory, *texts) == ""


@pytest.mark.thorough
def test_labels_trees_and_malformed_merges(with_theory):
    found = [
        certificate(POINTS, [0, 0, 1, 1, 2]),
        certificate([0, 1, 2], ["a", "b", "b"]),  # not by the tie rule
        certificate(POINTS, [[[2, 3], [0, 1]], 4]),
        certificate([7], np.empty((0, 2))),
        certificate([[0, "sqrt(2)"], [1, 0], [4, 0]], [[0, 1], [2, 3]]),
        certificate(POINTS, [[0, 1], [0, 2], [3, 6], [4, 7]]),
        certificate(POINTS, [[0, 1], [2, 3], [5, 8], [4, 7]]),
        certificate(POINTS, WRONG),
    ]
    assert [each.answer.first_fault for each in found] == [None] * 5 + [2, 3, 2]
    assert [each.to_json()["theorem"] for each in found] == ["the_run_is_legal"] * 5 + ["the_run_is_not_legal"] * 3
    assert "gives_labels the_problem" in found[0].text and "computed by hacproof" in found[4].notes[0]
    assert checked(with_theory, *(each.text for each in found)) == ""


COMPUTED = {
    "the prepared coordinates": {"prepare": "hellinger"},
    "the dissimilarities": {"metric": "minkowski", "p": 3, "method": "average"},
    "the similarities": {"kind": "similarity", "log1p": True, "constraint": "order"},
}


@pytest.mark.thorough
def test_what_a_recipe_computed_in_floats_is_certified_and_said_to_be(with_theory):
    data, texts = [[9, 4, 1, 0], [4, 8, 2, 1], [1, 2, 7, 5], [0, 1, 5, 11]], []
    for what, options in COMPUTED.items():
        found = certificate(data, cluster(data, **options).children, **options)
        assert found.answer.is_legal and f"{what} were computed by hacproof in floating point" in found.notes[0]
        texts.append(found.text)
    assert checked(with_theory, *texts) == ""


def test_a_similarity_is_stated_as_its_linkage_takes_it():
    data, merges = [[1, "0.9", "0.2"], ["0.9", 1, "0.4"], ["0.2", "0.4", 1]], [[0, 1], [2, 3]]
    assert "data_of := OneMinus [" in certificate(data, merges, kind="similarity", method="average").text
    assert "data_of := Similarities [" in certificate(data, merges, kind="similarity", method="ward").text


def tied_labels(seed, method):
    """SciPy's labels for rows of 0 and 1, on which most steps have many ties."""
    rows = (np.random.default_rng(seed).random((50, 14)) < 0.3).astype(int)
    metric = "euclidean" if method == "ward" else "cityblock"
    labels = fcluster(linkage(rows, method, metric), 4, "maxclust")
    return make_problem(rows, method=method, metric=metric), labels


@pytest.mark.parametrize("method", ["ward", "complete", "average"])
def test_labels_are_certified_by_the_run_that_their_verdict_rests_on(method):
    problem, labels = tied_labels(1, method)
    report, answer = verify_problem(problem, labels), certified(problem, labels).answer
    assert report.verdict == "exact" and answer.is_legal
    assert answer.merges == tuple(map(tuple, report.run.children.tolist()))


def nested(tree, node):
    return node if node < tree.n else [nested(tree, child) for child in tree.children[node - tree.n].tolist()]


@pytest.mark.thorough
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("constraint", [None, "order"])
def test_labels_and_unordered_trees_are_certified_just_when_they_pass(method, constraint):
    random, passed = np.random.default_rng(0), set()
    options = {"method": method, "constraint": constraint, "metric": "cityblock"}
    for _ in range(4):
        rows = random.integers(0, 3, (9, 2))
        problem, trees = make_problem(rows, **options), [cluster(data, **options) for data in (rows, rows[::-1])]
        for result in (*(tree.cut(3).labels for tree in trees), *(nested(tree, 16) for tree in trees)):
            passed.add(is_exact := verify_problem(problem, result, diagnose=False).verdict == "exact")
            if is_exact:
                assert certified(problem, result).answer.is_legal
            else:
                with pytest.raises(InputError, match="only merges in order"):
                    certified(problem, result)
    assert passed == {True, False}


@pytest.mark.thorough
def test_coq_accepts_labels_on_tied_data(with_theory):
    found = [certified(*tied_labels(seed, method)) for seed in range(3) for method in ("ward", "complete")]
    assert checked(with_theory, *(each.text for each in found)) == ""


def test_a_wrong_run_keeps_its_status_and_names_the_step(tmp_path):
    result = verify(tmp_path, POINTS, WRONG, "--format", "json")
    document = json.loads(result.stdout)
    assert result.exit_code == 1
    assert (document["certificate"]["legal"], document["certificate"]["step"]) == (False, 2)
    assert document["findings"][0]["step"] == 2


def test_where_the_verdict_and_the_certificate_differ_it_is_said(tmp_path):
    result = verify(tmp_path, ["0", "1", "1.9999999999999999"], [[0, 1], [2, 3]])
    assert result.exit_code == 0 and "is not legal" in result.stdout and "excuses rounding" in result.stdout
    result = verify(tmp_path, POINTS, linkage(POINTS, "ward") * [1, 1, 7, 1])
    assert result.exit_code == 1 and "run is legal" in result.stdout and "not in the merges" in result.stdout


@pytest.mark.parametrize(
    ("data", "result", "options", "error", "words"),
    [
        (POINTS, RIGHT, {"method": "average"}, InputError, "dissimilarity of objects 1 and 3 is irrational"),
        (POINTS, RIGHT, {"weights": [1, 1, 1, 1, "sqrt(2)"]}, InputError, "a weight is irrational"),
        (POINTS, RIGHT, {"metric": "braycurtis", "standardise": True}, InputError, "irrational"),
        (POINTS, [0, 1, 1, 2, 2], {}, InputError, "only merges in order"),
        (POINTS, [[[1, 2], [0, 3]], 4], {}, InputError, "only merges in order"),
        (["0", "1", "1.9999999999999999"], ["a", "a", "b"], {}, InputError, "the verdict is 'rounding'"),
        (POINTS, RIGHT, {"method": "minimax"}, InputError, "Coq has no definition of minimax"),
        (POINTS, RIGHT, {"method": NAMED_LIKE_WARD}, InputError, "Coq has no definition"),
        (POINTS, [[0, 1.5]], {}, InputError, "not a list of merges"),
        (range(401), [[0, 1]], {}, LimitError, "limit of 400"),
        (np.ones((3, 17_000)), [[0, 1]], {}, LimitError, "51,000 numbers"),
        ([f"{k}e-290" for k in range(1, 40)] + ["1e290"], [[0, 1]], {"constraint": "order"}, LimitError, "minutes"),
    ],
)
def test_refusals_say_why(data, result, options, error, words):
    with pytest.raises(error, match=f"no certificate: .*{words}"):
        certificate(data, result, **options)


@pytest.mark.parametrize("name", ["my-run.v", "run.txt", "1.v"])
def test_a_name_that_coqc_would_refuse_is_refused_first(name, tmp_path):
    result = verify(tmp_path, POINTS, RIGHT, name=name)
    assert isinstance(result.exception, InputError) and "coqc needs a name" in str(result.exception)
    assert not (tmp_path / name).exists()
