"""What the last release documented still works, bar what the changelog gives an upgrade step for."""

import math
from dataclasses import astuple
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import find, settings

import hacproof
from hacproof import conformance, proofs, reporting, search, strategies
from tests.compatibility import surface
from tests.compatibility.documents import RECORDED, RELEASES, read_json

SIGNATURES = read_json(RECORDED / RELEASES[-1] / "signatures.json")
FLAGS = read_json(RECORDED / RELEASES[-1] / "flags.json")

# Where None is the default now, it is still double precision unless the arrays are float32, and still both cuts
# where the function takes both.
NOW_NONE = "'double'", "('count', 'height')"
RENAMED = {"hacproof.search.Outcome"}


def assert_has(value, members):
    assert [name for name in members.split() if not hasattr(value, name)] == []


def test_every_name_is_still_public():
    assert set(read_json(RECORDED / RELEASES[-1] / "names.json")["names"]) - set(surface.public_names()) == RENAMED


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_released_call_still_binds(name):
    old, new = SIGNATURES[name], surface.parameters(surface.resolve(name))
    positional = [one for one, (kind, _) in old.items() if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(new)[: len(positional)] == positional
    for one, (kind, default) in old.items():
        if kind.startswith("VAR_"):
            assert kind in [new_kind for new_kind, _ in new.values()]
            continue
        if one not in new:
            assert kind == "KEYWORD_ONLY" and one in surface.further_keywords(surface.resolve(name)), one
            continue
        new_kind, new_default = new[one]
        assert new_kind in (kind, "POSITIONAL_OR_KEYWORD"), one
        assert default in (None, new_default) or (default in NOW_NONE and new_default == "None"), one
    added = [one for one, (kind, default) in new.items() if default is None and not kind.startswith("VAR_")]
    assert [one for one in added if one not in old] == [], "a new parameter needs a default"


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_still_taken(command):
    now = surface.commands()[command]
    for flag, old in FLAGS[command].items():
        assert flag in now
        new = now[flag]
        assert new["flag"] == old["flag"], flag
        assert new["repeats"] >= old["repeats"] and new["required"] <= old["required"], flag
        # With no default, the command chooses; the recorded documents pin what it chooses.
        assert new["default"] in (old["default"], None), flag
        if new["choices"]:
            assert set(old["choices"]) <= set(new["choices"]), flag
    assert [flag for flag, new in now.items() if new["required"] and flag not in FLAGS[command]] == []


def test_errors_keep_their_ancestors():
    for error in (hacproof.InputError, hacproof.BudgetError, hacproof.MissingExtraError):
        assert issubclass(error, hacproof.HacproofError)
    assert issubclass(hacproof.LimitError, hacproof.InputError)
    assert issubclass(hacproof.InputError, ValueError)
    assert issubclass(hacproof.MissingExtraError, ImportError)


def test_a_hierarchy_and_its_cut_keep_their_members():
    tree = hacproof.cluster([0, 5, 1], "points", "order", None, True, labels=["a", "b", "c"])
    assert (tree.n, list(tree.labels), tree.exact) == (3, ["a", "b", "c"], True)
    assert (tree.children.tolist(), list(tree.roots), sorted(tree.members(3))) == ([[1, 2], [0, 3]], [4], [1, 2])
    assert (list(tree.sizes)[-2:], list(tree.leaf_order)) == ([2, 3], [0, 1, 2])
    assert (list(tree.heights()), list(tree.heights("mean_inertia"))) == ([8, 6], [4, Fraction(14, 3)])
    assert (tree.reversals(), tree.crossovers(), tree.hidden_reversals()) == ([2], [2], [])
    assert (list(tree.cophenetic()), tree.is_ultrametric()) == ([6, 6, 8], False)
    assert sorted(tree.ultrametric_violation()) == [0, 1, 2]
    cut = tree.cut(2)
    assert (np.asarray(cut).tolist(), cut.count, cut.in_sequence, cut.depends_on_tie) == ([0, 1, 1], 2, True, False)
    assert_has(cut, "labels clusters notes")


def test_wards_trees_are_still_exported_at_wards_distance():
    tree = hacproof.cluster([0, 5, 1], constraint="order")
    np.testing.assert_allclose(tree.to_linkage(), [[1, 2, 4, 2], [0, 3, math.sqrt(12), 3]])
    np.testing.assert_allclose(tree.to_hclust()["height"], [4, math.sqrt(12)])
    assert tree.to_newick() == tree.to_newick("ward_distance")
    found = hacproof.inspect([0, 5, 1], constraint="order")
    assert reporting.inspect_page(found) == reporting.inspect_page(found, height="ward_distance")


def test_a_report_keeps_its_members():
    report = hacproof.verify([0, 5, 1], [[0, 1], [2, 3]])
    assert (report.verdict, report.passed, bool(report)) == ("wrong", False, False)
    assert_has(report, "summary heights conventions height_accuracy diagnoses notices")
    assert (report.findings[0].rule, report.findings[0].step) == ("not_minimal", 1)
    assert_has(report.findings[0], "message evidence details")


def test_an_inspection_keeps_its_members():
    found = hacproof.inspect([0, 5, 1], constraint="order")
    assert (found.euclidean.answer, found.constraint.connected, found.ties.dependent) == ("yes", True, ())
    assert (found.guarantees["linkage"].holds, found.defects["linkage"].crossovers) == (False, (2,))
    assert_has(found, "kernel report tree tree_is_result notes advice")


def test_an_outcome_and_its_failures_keep_their_members(inputs):
    options = {"kind": "points", "constraint": "none", "weights": False, "precision": "double", "form": None}
    options |= {"squared": False, "seed": 0, "effort": 0.1, "timeout": 60, "only": "basic", "skip": ()}
    outcome = conformance.check("targets.py:average", known_failures=None, exit_first=True, **options)
    assert (outcome.verdict, outcome.passed, bool(outcome)) == ("wrong", False, False)
    assert_has(outcome, "target version seed results conventions notes stale counts heights")
    assert outcome.failures[0].check == "points/none/basic"
    assert_has(outcome.failures[0], "rule message evidence diagnoses case earlier reproducible call report code")


def test_a_case_keeps_its_members():
    case = find(strategies.cases(constraint="graph"), lambda case: True, settings=settings(database=None))
    assert_has(case, "n kind constraint edges weights squared")
    assert hacproof.cluster(case.data, **case.arguments).n == case.n


def test_a_search_keeps_its_members():
    outcome = search.find_completion([4, 5])
    assert (outcome.status, outcome.example.data[0]) == ("found", ("0", "16", "7/2"))
    assert_has(outcome, "message tried")
    assert_has(outcome.example, "id claim place note kind squared constraint merges unconstrained_merges hierarchy n")
    assert astuple(outcome.example.facts[0]) == ("reversal", "linkage", (2,))
    assert {"figure-1", "figure-2", "figure-3", "figure-4", "figure-11"} <= set(search.corpus())


def test_proofs_keep_their_members():
    proved = proofs.prove("proposition-1")
    assert proved.holds
    assert_has(proved, "claims errata table_1 atlas")
    claim = proved.claim("proposition-1")
    assert (claim.status, claim.status_text) == ("proved", "proved for every n")
    assert_has(claim, "id place statement assumptions argument uses up_to witnesses erratum mended mended_by")
    assert ("z3", "passed") in [(check.method, check.outcome) for check in claim.checks]
