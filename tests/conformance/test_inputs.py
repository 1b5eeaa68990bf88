"""The inputs have the properties that their checks are named for."""

import json

import numpy as np
import pytest
from hypothesis import find, given, settings

import hacproof
from hacproof import strategies
from hacproof.conformance.export import export
from hacproof.conformance.inputs.cases import Mode
from hacproof.conformance.shrinking import without_objects
from hacproof.conformance.suite import BY_NAME, CHECKS
from tests.conformance.sound import LanceWilliams


def small(name, mode):
    return [case for case in BY_NAME[name].cases(mode, 0, 1) if case.n <= 10]


def exact(case):
    return hacproof.cluster(case.data, exact=True, **case.arguments)


@pytest.mark.parametrize("mode", [Mode("dissimilarity", "order"), Mode("similarity", "graph")], ids=str)
def test_negative_linkages_occur(mode):
    negative = [min(exact(case).heights()) < 0 for case in small("negative_linkages", mode)]
    assert np.mean(negative) > 0.9


def test_reversals_occur():
    assert np.mean([bool(exact(case).reversals()) for case in small("reversals", Mode("points", "order"))]) > 0.7


@pytest.mark.parametrize("mode", [Mode("kernel", "graph"), Mode("dissimilarity", "graph", precision="single")], ids=str)
def test_only_the_checks_named_for_it_leave_what_every_target_handles(mode):
    for check in CHECKS:
        for case in check.cases(mode, 0, 0.2) if check.applies(mode) and check.families else ():
            assert case.problem.n >= 2 and np.isfinite(case.data**2).all()
            assert (case.component_count > 1) == (check.name == "disconnected")
            assert case.is_euclidean() or check.name in ("non_euclidean", "negative_linkages")
            assert (case.weights is not None) == (check.name == "weights")
            assert len({frozenset(edge) for edge in case.edges.tolist() if edge[0] != edge[1]}) == len(case.edges)


@settings(max_examples=25)
@given(strategies.cases(kind="similarity", constraint="graph", weighted=True, euclidean=False, min_size=3, max_size=6))
def test_drawn_cases_are_valid_and_stay_connected_when_shrunk(case):
    assert 3 <= case.n <= 6 and hacproof.verify(case.data, exact(case), **case.arguments).verdict == "exact"
    smaller = without_objects(case, [0])
    assert smaller.n == case.n - 1 and not smaller.problem.constraint.components.any()


def test_the_public_strategies_find_and_shrink():
    def tied(points):
        return len(list(hacproof.outcomes(points))) > 1

    assert len(find(strategies.points(max_size=4), tied)) == 3
    assert find(strategies.edge_lists(4, connected=False), lambda edges: len(edges) > 0).shape == (1, 2)
    with pytest.raises(hacproof.InputError, match="max_size=3"):
        strategies.points(min_size=5, max_size=3)


def follows(vector, rows):
    """The schema's rule, as a project with no hacproof would code it."""
    lowest, state = list(range(vector["n"])), vector["states"][0]
    for a, b, height, _ in rows:
        join = sorted((lowest[int(a)], lowest[int(b)]))
        move = next((move for move in state if move["join"] == join), None)
        if move is None or height != pytest.approx(move["linkage"], rel=1e-9, abs=1e-40):
            return False
        lowest.append(join[0])
        state = vector["states"][move["next"]]
    return not state


def test_exported_vectors_fit_their_schema_and_tell_right_from_wrong(tmp_path):
    jsonschema = pytest.importorskip("jsonschema")
    export(tmp_path)
    document, schema = (json.loads((tmp_path / f"vectors{part}.json").read_text()) for part in ("", ".schema"))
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
