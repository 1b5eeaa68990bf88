"""The float paths and the float-filtered judge, held to the exact reference on awkward inputs."""

import os
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from hacproof.api import cluster_problem, verify_problem
from hacproof.exact.reference import State
from hacproof.fast.scaled import scale
from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.scans.candidate_pairs import scan
from hacproof.judge.tolerance.exact_allowance import ExactAllowance
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.numbers import to_exact
from hacproof.model.problem import make_problem
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree
from tests.core.cases import CONSTRAINTS, FORMS, awkward_case

ROUNDS = int(os.environ.get("HACPROOF_TEST_ROUNDS", "20"))
every_kind = pytest.mark.parametrize(("form", "constraint"), list(product(FORMS, CONSTRAINTS)))


def awkward_problems(form, constraint, largest):
    rng = np.random.default_rng([FORMS.index(form), CONSTRAINTS.index(constraint), largest])
    for _ in range(ROUNDS):
        case = awkward_case(rng, form, constraint, rng.integers(2, largest))
        as_text = form != "sparse" and rng.random() < 0.25
        yield rng, make_problem(case.data.astype(str) if as_text else case.data, **case.options)


def nearly_greedy(rng, problem):
    """A run that now and then takes the second or third cheapest merge, and may stop early."""
    state = State.start(problem)
    slips = rng.choice([0, 0.1, 0.5])
    while state.linkages and rng.random() > 0.02:
        ranked = sorted(state.linkages, key=lambda pair: (state.linkages[pair], rng.random()))
        state = state.merged(ranked[rng.integers(min(3, len(ranked))) if rng.random() < slips else 0])
    tree = Tree(problem.n, state.hierarchy().children)
    return Merges(tree.children.astype(float), partition=Partition(tree.partition_after(tree.steps)))


@every_kind
@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.thorough)])
def test_the_float_path_is_never_wrong(form, constraint, compiled):
    for _, problem in awkward_problems(form, constraint, 24):
        tree = cluster_problem(problem, compiled=compiled)
        report = verify_problem(problem, tree, exact=True, diagnose=False)
        assert report.passed, report
        assert not len(tree.children) or "ward_distance" in report.conventions


@pytest.mark.thorough
@every_kind
def test_the_fast_judge_agrees_with_the_exact_one(form, constraint):
    for rng, problem in awkward_problems(form, constraint, 14):
        merges = nearly_greedy(rng, problem)
        options = [{}, {}, {"precision": "single"}, {"tolerance": 0}, {"tolerance": 1e-13}][rng.integers(5)]
        exact = verify_problem(problem, merges, exact=True, diagnose=False, **options)
        for compiled in (False, True):
            fast = verify_problem(problem, merges, compiled=compiled, diagnose=False, **options)
            assert fast.verdict == exact.verdict
            assert [(f.rule, f.step) for f in fast.findings] == [(f.rule, f.step) for f in exact.findings]


@pytest.mark.thorough
@every_kind
def test_the_float_intervals_hold_the_exact_values(form, constraint):
    for rng, problem in awkward_problems(form, constraint, 12):
        nodes, children = list(range(problem.n)), []
        while len(nodes) > 1:
            children.append([nodes.pop(rng.integers(len(nodes))), nodes.pop()])
            nodes.append(problem.n + len(children) - 1)
        tree, scaled = Tree(problem.n, np.array(children)), scale(problem, seek_whole=True)
        tolerance = Tolerance.declared(problem)
        bounds = scan(scaled, tree, compiled=bool(rng.integers(2))).bounds
        allowances = bounds.step_allowances(tolerance, slice(None))
        exact = TreeLinkages(scaled, tree)
        exact_allowance = ExactAllowance(tolerance, exact.space, scaled.linkage)
        for step, pair in enumerate(children):
            linkage = exact.linkage(*pair)
            assert bounds.unrounded_linkage(*pair, bounds.step_across[step]) in (None, linkage)
            low, high = (end[step] for end in bounds.steps)
            if low == high:
                assert float(linkage / scaled.unit) == low
            else:
                assert to_exact(low) <= linkage / scaled.unit <= to_exact(high)
            least, most = (to_exact(end[step]) for end in allowances)
            assert least <= exact_allowance(*map(exact.cluster, pair), linkage) / scaled.unit <= most


@pytest.mark.thorough
@every_kind
def test_the_compiled_paths_agree_with_the_plain_ones_on_many_blocks(form, constraint):
    """A tree for slightly moved data is right, nearly right or wrong, according to how far they moved."""
    rng = np.random.default_rng([FORMS.index(form), CONSTRAINTS.index(constraint)])
    for _ in range(max(1, ROUNDS // 7)):
        case = awkward_case(rng, form, constraint, rng.integers(40, 300 if form == "points" else 70))
        problem = case.problem()
        assert verify_problem(problem, cluster_problem(problem, compiled=True), diagnose=False).passed
        noise = rng.normal(size=case.values.shape) * 10.0 ** -rng.choice([2, 8, 13, 14, 15, 16])
        moved = replace(case, values=case.values * (1 + (noise if form == "points" else noise + noise.T)))
        merges = cluster_problem(moved.problem(), compiled=True).children
        plain, fast = (verify_problem(problem, merges, compiled=flag, diagnose=False) for flag in (False, True))
        assert fast.verdict == plain.verdict
        assert fast.passed or fast.findings[0].step == plain.findings[0].step


@pytest.mark.parametrize("constraint", [None, "order"])
@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.thorough)])
def test_a_constant_in_every_similarity_costs_no_digits(constraint, compiled):
    x = np.random.default_rng(0).integers(-9, 10, size=(30, 3))
    problem = make_problem(2.0**52 + x @ x.T, "similarity", constraint)
    ours, true = cluster_problem(problem, compiled=compiled), cluster_problem(make_problem(x, constraint=constraint))
    assert ours.heights("linkage") == pytest.approx(true.heights("linkage"), rel=1e-12)
