"""The inputs have the properties that their checks are named for."""

import json

import numpy as np
import pytest

import hacproof
from hacproof.conformance.inputs.vectors import VECTORS
from hacproof.conformance.modes import modes_of
from hacproof.conformance.suite import BY_NAME, CHECKS
from hacproof.conformance.targets.declaration import Support
from tests.conformance.planted_linkages import PLANTED_LINKAGES
from tests.conformance.sound import LanceWilliams
from tests.conformance.sound_linkages import METHODS, ON_SQUARES, Matrix


def mode_of(kind, constraint, **declared):
    (mode,) = modes_of(Support(kinds=kind, constraints=constraint, **declared))
    return mode


def small(name, mode):
    return [case for case in BY_NAME[name].cases(mode, 0, 1) if case.n <= 10]


def exact(case):
    return hacproof.cluster(case.data, exact=True, **case.arguments)


@pytest.mark.parametrize(
    "mode",
    [
        mode_of("dissimilarity", "order"),
        mode_of("similarity", "graph"),
        mode_of("similarity", "none", methods="median"),
    ],
    ids=str,
)
def test_negative_linkages_occur(mode):
    negative = [min(exact(case).heights()) < 0 for case in small("negative_linkages", mode)]
    assert np.mean(negative) > 0.9


@pytest.mark.parametrize(("constraint", "method"), [("order", "ward"), ("none", "centroid"), ("none", "median")])
def test_reversals_occur(constraint, method):
    cases = small("reversals", mode_of("points", constraint, methods=method))
    assert np.mean([bool(exact(case).reversals()) for case in cases]) > 0.7


@pytest.mark.parametrize(
    "mode", [mode_of("kernel", "graph"), mode_of("dissimilarity", "graph", precision="single")], ids=str
)
def test_only_the_checks_named_for_it_leave_what_every_target_handles(mode):
    for check in CHECKS:
        for case in check.cases(mode, 0, 0.2) if check.applies(mode) and check.families else ():
            assert case.problem.n >= 2 and np.isfinite(case.data**2).all()
            assert (case.component_count > 1) == (check.name == "disconnected")
            assert case.is_euclidean() or check.name in ("non_euclidean", "negative_linkages")
            assert (case.weights is not None) == (check.name == "weights")
            assert len({frozenset(edge) for edge in case.edges.tolist() if edge[0] != edge[1]}) == len(case.edges)


@pytest.mark.parametrize(
    ("vector", "fault"),
    [
        ("mean_of_squares", "SquaresAveraged-average"),
        ("three_and_one", "PartsCountAlike-average"),
        ("three_and_one", "PartsCountBySize-weighted"),
        ("long_link_first", "spanning_tree_left_unsorted-single"),
        ("chained", "spanning_tree_for_complete-complete"),
        ("late_neighbour", "chain_taken_for_a_tree-centroid"),
        ("subtracted", "WrongSign-median"),
    ],
)
def test_a_vector_shows_its_fault_in_the_merges_alone(vector, fault):
    target, method = PLANTED_LINKAGES[fault], fault.rpartition("-")[2]
    case = next(one for one in VECTORS if one.name == vector).case(mode_of("points", "none", methods=method))
    merges = target.cluster(case.data, method=method)[:, :2]
    assert hacproof.verify(case.data, merges, **case.arguments).verdict == "wrong"


def follows(vector, rows):
    """The schema's rule, as a project with no hacproof would code it."""
    lowest, state = list(range(vector["n"])), vector["states"][0]
    for a, b, height, *_ in rows:
        join = sorted((lowest[int(a)], lowest[int(b)]))
        move = next((move for move in state if move["join"] == join), None)
        if move is None or height != pytest.approx(move["linkage"], rel=1e-9, abs=1e-40):
            return False
        lowest.append(join[0])
        state = vector["states"][move["next"]]
    return not state


@pytest.mark.parametrize("method", [*METHODS, "flexible"])
@pytest.mark.thorough
def test_the_vectors_of_each_linkage_pass_it_and_fail_another(method, exported):
    document, schema = (
        json.loads((exported / f"vectors{part}.json").read_text()) for part in (f"-{method}", ".schema")
    )
    vectors = document["vectors"]
    pytest.importorskip("jsonschema").validate(document | {"vectors": vectors[::19]}, schema)

    def answer(vector, method):
        data = np.array(vector["data"])
        edges = None if vector["edges"] is None else np.array(vector["edges"], dtype=int).reshape(-1, 2)
        matrix, choices = Matrix(), {"kind": vector["kind"], "constraint": vector["constraint"], "method": method}
        matrix.height = lambda cost: cost
        if vector["squared"]:
            matrix.start = np.copy
        return matrix(data, edges, vector["weights"] and np.array(vector["weights"]), **choices)

    assert len(vectors) > 100 and {vector["method"] for vector in vectors} == {method}
    assert [vector["id"] for vector in vectors if not follows(vector, answer(vector, method))] == []
    alike = ON_SQUARES if method in ON_SQUARES else [other for other in METHODS if other not in ON_SQUARES]
    for other in set(alike) - {method}:
        assert not all(follows(vector, answer(vector, other)) for vector in vectors)


@pytest.mark.thorough
def test_exported_vectors_fit_their_schema_and_tell_right_from_wrong(exported):
    jsonschema = pytest.importorskip("jsonschema")
    document, schema = (json.loads((exported / f"vectors{part}.json").read_text()) for part in ("", ".schema"))
    vectors = document["vectors"]
    assert len({vector["id"] for vector in vectors}) == len(vectors) > 200
    jsonschema.validate(document | {"vectors": vectors[::7]}, schema)

    def answer(vector, power):
        ward = LanceWilliams()
        ward.kind, ward.constraint = vector["kind"], vector["constraint"]
        if vector["squared"]:
            ward.squares = lambda data: data
        edges = None if vector["edges"] is None else np.array(vector["edges"], dtype=int).reshape(-1, 2)
        return ward(np.array(vector["data"]) ** power, edges, vector["weights"] and np.array(vector["weights"]))

    assert [vector["id"] for vector in vectors if not follows(vector, answer(vector, 1))] == []
    assert not any(follows(vector, answer(vector, 2)) for vector in vectors if "/basic/" in vector["id"])
