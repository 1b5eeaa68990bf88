"""One run over several methods and metrics, and targets that give only labels."""

import sys

import numpy as np
import pytest

from hacproof import InputError
from hacproof.cli.own_code import own_or_named
from hacproof.conformance import Target, check
from hacproof.conformance.modes import modes_of
from hacproof.conformance.suite import matches
from hacproof.conformance.targets.declaration import Support
from tests.conformance.planted_linkages import SquaresAveraged
from tests.conformance.sound import cut, neighbour_chain
from tests.conformance.sound_linkages import Matrix, labels_only

FEW = {"only": "basic", "effort": 0.1}
# It knows nothing of methods, as a program written for the first release does not.
AVERAGE_PROGRAM = """
import json, sys
from scipy.cluster.hierarchy import average
from scipy.spatial.distance import pdist
for request in map(json.loads, sys.stdin):
    reply = {"format_version": 1} if request["op"] == "hello" else {"merges": average(pdist(request["data"])).tolist()}
    print(json.dumps({"id": request["id"], **reply}), flush=True)
"""


def names(**declared):
    return [str(mode) for mode in modes_of(Support(**declared))]


def test_a_declaration_gives_the_modes_that_have_a_meaning():
    assert names() == ["points/none"]
    assert names(methods=["ward.D2", "upgma"], metrics=["manhattan", "euclidean"]) == [
        "points/none",
        "points/none/average",
        "points/none/average/cityblock",
    ]
    assert names(methods=["ward", "single"], constraints=["none", "order"], over="edges") == [
        "points/none",
        "points/order",
        "points/none/single",
        "points/order/single/edges",
    ]
    assert names(methods="ward", metrics="cosine") == ["points/none/ward/cosine"]
    modes = modes_of(Support(kinds="dissimilarity", methods=["ward", "ward.D", "median"], squared="median"))
    assert [mode.recipe.squared for mode in modes] == [False, True, True]


def test_an_id_of_the_first_release_still_names_wards_method_alone():
    assert matches("points/none/ties", "points/none/ties") and matches("*/ward/*", "points/none/ties")
    assert not matches("points/none/ties", "points/none/average/ties")
    assert matches("ties", "points/none/average/ties") and not matches("*/ward/*", "points/none/average/ties")


def test_one_run_ends_in_one_table_and_blames_only_the_wrong_method(unshrunk):
    def cluster(points, method, metric):
        assert method in ("single", "upgma") and metric in ("euclidean", "manhattan")
        choices = {"metric": metric.replace("manhattan", "cityblock"), "method": method.replace("upgma", "average")}
        return (SquaresAveraged if method == "upgma" else Matrix)()(points, **choices)

    outcome = check(Target(cluster, methods=["single", "upgma"], metrics=["euclidean", "manhattan"]), **FEW)
    *_, heading, single, average, metric, verdict = (line.split() for line in str(outcome).splitlines())
    assert (heading[0], verdict[0]) == ("linkage", "wrong:")
    assert (single[:4], single[-2]) == (["single", "1", "of", "1"], "linkage")
    assert (average[:2], average[-1], metric[:3]) == (["average", "0"], "wrong", ["metric", "cityblock", "1"])
    (defect,) = outcome.defects
    assert defect.checks == ["points/none/average/basic", "points/none/average/cityblock/basic"]
    assert check(
        Target(cluster, methods=["single", "upgma"], metrics=["euclidean", "manhattan"]), method="single", **FEW
    )


def test_a_method_that_a_target_does_not_declare_is_not_checked():
    outcome = check(Matrix().target(methods="single"), method="median")
    assert outcome.verdict == "undecided" and "method=median" in str(outcome)


@pytest.mark.thorough
def test_the_options_describe_a_program_that_declares_no_methods(unshrunk):
    command = [sys.executable, "-c", AVERAGE_PROGRAM]
    assert check(command, method="average", **FEW).heights == "linkage"
    assert check(command, exit_first=True, **FEW).verdict == "wrong"


def test_a_default_of_the_function_is_not_overridden(unshrunk):
    assert not check(lambda points, method="weighted": Matrix()(points, method=method), method="average", **FEW)


def test_beta_reaches_a_function_that_needs_it():
    assert check(
        lambda points, beta: Matrix()(points, method="flexible", beta=beta), method="flexible", beta=0.5, **FEW
    )


@pytest.mark.thorough
def test_a_failure_of_another_linkage_replays_as_that_linkage(tmp_path):
    path = check(SquaresAveraged(), method="average", **FEW).failures[0].save(tmp_path)
    assert check(SquaresAveraged(), replay=path).verdict == "wrong"
    assert check(Matrix(), replay=path).counts["passed"] == 1


@pytest.mark.thorough
def test_a_function_that_needs_a_count_is_a_whole_target():
    outcome = check(lambda points, count: cut(neighbour_chain(points), count), effort=0.05, skip="large")
    assert outcome.passed and outcome.counts["passed"] >= 18
    (failure,) = check(lambda points, count: cut(neighbour_chain(points**3), count), **FEW).failures
    assert failure.rule == "labels_unreachable" and f"count={failure.call['request']['count']}" in failure.code


@pytest.mark.thorough
@pytest.mark.parametrize(("scale", "passes"), [(lambda h: h, True), (np.sqrt, True), (lambda h: 2 * h, False)])
def test_labels_alone_may_be_cut_at_heights_of_any_known_convention(scale, passes, unshrunk):
    def partition(points, count=None, height=None):
        return labels_only(points, "centroid", count, height and scale(height))

    assert check(Target(partition=partition, methods="centroid"), only="cut_height").passed == passes


OWN = """
import hacproof
from hacproof.conformance import Target
from tests.conformance.sound_linkages import Matrix

own = hacproof.linkage_from_update("my average", lambda ac, bc, ab, na, nb, nc: (na * ac + nb * bc) / (na + nb))

def right(points, method):
    return Matrix()(points, method={"my average": "average"}[method])

def wrong(points):
    return Matrix()(points, method="weighted")

target = Target(right, methods=[own])
"""


@pytest.mark.thorough
def test_a_linkage_of_ones_own_is_checked_and_replayed_only_when_given(tmp_path):
    (path := tmp_path / "mine.py").write_text(OWN)
    own, options = own_or_named(f"{path}:own"), {"only": "points/none/my_average/unequal_sizes", "effort": 0.2}
    assert check(f"{path}:right", method=own, **options) and check(f"{path}:target", **options)
    saved = check(f"{path}:wrong", method=own, **options).failures[0].save(tmp_path)
    assert check(f"{path}:right", method=own, replay=saved)
    with pytest.raises(InputError, match="'my average' is a linkage of your own"):
        check(f"{path}:right", replay=saved)


@pytest.mark.thorough
def test_similarities_are_linked_as_their_complements_but_for_those_that_were_saved_as_a_kernel(tmp_path, unshrunk):
    def on(distances):
        return lambda data: Matrix()(distances(data), kind="dissimilarity")

    def of_a_kernel(data):
        return np.sqrt(np.add.outer(data.diagonal(), data.diagonal()) - 2 * data)

    options = {"kind": "similarity", "method": "average", "only": ["basic", "non_euclidean", "near_ties"]}
    assert check(on(lambda data: 1 - data), effort=0.1, **options)
    assert check(on(of_a_kernel), exit_first=True, **options).failures[0].to_json()["format_version"] == 2
    saved = check(on(lambda data: 1 - data), kind="kernel", method="average", **FEW).failures[0].save(tmp_path)
    saved.write_text(saved.read_text().replace('"kernel"', '"similarity"'))
    assert check(on(of_a_kernel), replay=saved) and not check(on(lambda data: 1 - data), replay=saved)
