"""Each linkage, constraint and `over`: against a brute force on ties, and floats against the exact reference."""

import os

import numpy as np
import pytest

import hacproof
from hacproof.api import cluster_problem, verify_problem
from hacproof.fast.scaled import scale
from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.scans.candidate_pairs import scan
from hacproof.judge.scans.step_linkages import ExactSteps
from hacproof.judge.tolerance.exact_allowance import ExactAllowance
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.linkages import space_of
from hacproof.model.numbers import to_exact
from hacproof.model.problem import make_problem
from hacproof.model.tree import Tree
from tests.core.cases import all_sequences, labels_after
from tests.core.oracle import Oracle
from tests.core.recipes import awkward_problem, every_setting, generator, tied_problem
from tests.core.test_fast_paths import nearly_greedy

ROUNDS = int(os.environ.get("HACPROOF_TEST_ROUNDS", "5"))


def as_run(tree):
    return tuple(map(tuple, tree.children.tolist()))


@every_setting
def test_verify_passes_the_runs_of_a_brute_force_and_no_others(setting):
    rng = generator(setting)
    for _ in range(ROUNDS):
        n = int(rng.integers(3, 6))
        data, options = tied_problem(rng, setting, n)
        legal = Oracle(data, options).legal_runs()
        listed = list(hacproof.outcomes(data, **options))
        assert sorted(map(as_run, listed)) == sorted(legal), (data, options)
        paid = np.array(legal[as_run(listed[-1])], dtype=float)
        np.testing.assert_allclose(listed[-1].heights().astype(float), paid, atol=1e-30)
        assert hacproof.verify(data, listed[-1], **options).verdict == "exact"
        assert hacproof.verify(data, hacproof.cluster(data, **options), **options).passed
        steps = len(paid)
        sequences = list(all_sequences(n, steps))
        for merges in [*list(legal)[:4], *(sequences[at] for at in rng.integers(len(sequences), size=6))]:
            report = hacproof.verify(data, np.array(merges).reshape(-1, 2), diagnose=False, **options)
            assert report.verdict == ("exact" if merges in legal else "wrong"), (data, options, merges)
            if merges not in legal:
                right_steps = max(t for t in range(steps) for run in legal if run[:t] == merges[:t])
                assert report.findings[0].step == right_steps + 1


@every_setting
def test_flat_labels_pass_when_a_run_of_the_brute_force_reaches_them(setting):
    rng = generator(setting, 1)
    for _ in range(ROUNDS):
        n = int(rng.integers(4, 7))
        data, options = tied_problem(rng, setting, n)
        steps = int(rng.integers(1, n - 1))
        reached = {labels_after(n, run[:steps]) for run in Oracle(data, options).legal_runs() if len(run) >= steps}
        others = sorted({labels_after(n, merges) for merges in all_sequences(n, steps)} - reached)
        for labels in [*sorted(reached)[-3:], *others[:: 1 + len(others) // 3]]:
            report = hacproof.verify(data, list(labels), diagnose=False, exact=bool(rng.random() < 0.3), **options)
            assert report.verdict == ("exact" if labels in reached else "wrong"), (data, options, labels)
        if reached:
            cut = hacproof.cluster(data, exact=True, **options).cut(n - steps)
            assert cut.depends_on_tie == (len(reached) > 1), (data, options, steps)


@pytest.mark.thorough
@every_setting
def test_the_fast_judge_agrees_with_the_exact_one_and_passes_our_own_trees(setting):
    rng = generator(setting, 2)
    for _ in range(ROUNDS):
        data, options = awkward_problem(rng, setting, int(rng.integers(2, 12)))
        problem = make_problem(data, **options)
        merges = nearly_greedy(rng, problem)
        judging = [{}, {}, {"precision": "single"}, {"tolerance": 0}, {"rounded": True}][rng.integers(5)]
        if space_of(problem).metric.is_discrete:
            judging = {}
        exact = verify_problem(problem, merges, exact=True, diagnose=False, **judging)
        for compiled in (False, True):
            fast = verify_problem(problem, merges, compiled=compiled, diagnose=False, **judging)
            assert fast.verdict == exact.verdict, (data, options, judging)
            assert [(f.rule, f.step) for f in fast.findings] == [(f.rule, f.step) for f in exact.findings]
            own = cluster_problem(problem, compiled=compiled)
            report = verify_problem(problem, own, exact=compiled, diagnose=False)
            assert report.passed, (data, options, str(report))


@pytest.mark.thorough
@every_setting
def test_the_float_intervals_hold_the_exact_linkages_and_allowances(setting):
    rng = generator(setting, 3)
    for _ in range(ROUNDS):
        data, options = awkward_problem(rng, setting, int(rng.integers(2, 14)))
        problem = make_problem(data, **options)
        tree, scaled = (
            Tree(problem.n, nearly_greedy(rng, problem).children.astype(int)),
            scale(problem, seek_whole=True),
        )
        rounded = rng.random() < 0.3 and not scaled.space.metric.is_discrete
        tolerance = Tolerance.declared(problem, rng.choice(["double", "single"]), rounded=rounded)
        bounds, exact = scan(scaled, tree, compiled=bool(rng.integers(2))).bounds, TreeLinkages(scaled, tree)
        allowance = ExactAllowance(tolerance, exact.space, scaled.linkage)
        allowances = bounds.step_allowances(tolerance, slice(None))
        for step, linkage in enumerate(ExactSteps.by_reference(problem, tree).low):
            pair = tree.children[step].tolist()
            assert abs(exact.linkage(*pair) - linkage) <= abs(linkage) / 2**99
            low, high = (to_exact(end[step]) * scaled.unit for end in bounds.steps)
            slop = abs(low) / 2**48 if low == high else abs(linkage) / 2**99
            assert low - slop <= linkage <= high + slop, (data, options)
            least, most = (to_exact(end[step]) * scaled.unit for end in allowances)
            assert least <= allowance(*map(exact.cluster, pair), linkage) <= most, (data, options, tolerance)
