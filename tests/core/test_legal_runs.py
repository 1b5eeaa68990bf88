"""The reference, `verify` and cuts against a brute-force oracle."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hacproof
from hacproof.judge.firmness.survey import Survey
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.model.tree import Tree
from tests.core.cases import CONSTRAINTS, FORMS, all_sequences, cases, labels_after

every_kind = pytest.mark.parametrize(("form", "constraint"), list(product(FORMS, CONSTRAINTS)))


def as_run(tree):
    return tuple(map(tuple, tree.children.tolist()))


@every_kind
@settings(max_examples=20)
@given(data=st.data())
def test_the_reference_enumerates_the_legal_runs_and_the_float_path_takes_one(form, constraint, data):
    case = data.draw(cases(form, constraint, 5))
    runs = [as_run(tree) for tree in hacproof.outcomes(case.data, **case.options)]
    assert sorted(runs) == sorted(case.legal_runs())
    exact, floats = (hacproof.cluster(case.data, exact=flag, **case.options) for flag in (True, False))
    assert as_run(exact) == runs[0] == as_run(floats)
    assert list(exact.heights()) == [case.linkage(*map(exact.members, pair)) for pair in runs[0]]
    assert list(exact.heights("inertia")) == [case.inertia(exact.members(case.n + t)) for t in range(len(runs[0]))]
    for height in ("linkage", "ess", "inertia", "mean_inertia"):
        np.testing.assert_allclose(floats.heights(height), exact.heights(height).astype(float), atol=1e-13)


@every_kind
@settings(max_examples=12)
@given(data=st.data())
def test_verify_passes_the_legal_runs_and_no_other_sequence(form, constraint, data):
    case = data.draw(cases(form, constraint, 5))
    legal = set(case.legal_runs())
    steps = len(next(iter(legal)))
    sequences = list(all_sequences(case.n, steps))
    for merges in sequences if len(sequences) <= 20 else [*sorted(legal)[:10], *sequences[::13]]:
        report = hacproof.verify(case.data, np.array(merges).reshape(-1, 2), diagnose=False, **case.options)
        assert report.verdict == ("exact" if merges in legal else "wrong")
        if merges not in legal:
            right_steps = max(t for t in range(steps) for run in legal if run[:t] == merges[:t])
            assert report.findings[0].step == right_steps + 1


@pytest.mark.thorough
@every_kind
@settings(max_examples=12)
@given(data=st.data())
def test_flat_labels_pass_when_a_legal_run_reaches_them(form, constraint, data):
    case = data.draw(cases(form, constraint, 5))
    steps = data.draw(st.integers(1, case.n - 1))
    reached = {labels_after(case.n, run[:steps]) for run in case.legal_runs() if len(run) >= steps}
    for labels in {labels_after(case.n, merges) for merges in all_sequences(case.n, steps)}:
        report = hacproof.verify(case.data, list(labels), diagnose=False, **case.options)
        passed = "exact" if steps < case.n - 1 else "undecided"  # in one cluster there is nothing to check
        assert report.verdict == (passed if labels in reached else "wrong")
    for exact in (True, False) if reached else ():
        cut = hacproof.cluster(case.data, exact=exact, **case.options).cut(case.n - steps)
        assert tuple(cut.labels) in reached
        assert cut.depends_on_tie == (len(reached) > 1)


@pytest.mark.thorough
@every_kind
@settings(max_examples=15)
@given(data=st.data())
def test_one_search_finds_every_cut_that_depends_on_a_tie(form, constraint, data):
    case = data.draw(cases(form, constraint, 6))
    runs = list(case.legal_runs())
    tree = Tree(case.n, np.array(runs[0], dtype=int).reshape(-1, 2))
    expected = [len({labels_after(case.n, run[:t]) for run in runs}) > 1 for t in range(tree.steps + 1)]
    standard, depths = Standard(Tolerance.declared(case.problem())), range(tree.steps + 1)
    assert Survey(case.problem(), tree, standard).settle_cuts(depths) == expected
    starved = Survey(case.problem(), tree, standard, budget=2).settle_cuts(depths)
    assert all(answer in (None, truth) for answer, truth in zip(starved, expected, strict=True))
