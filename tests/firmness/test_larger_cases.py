"""Past the reach of exact brute force, where other scans are chosen and the sweep runs out of room."""

import numpy as np
import pytest

import hacproof
from hacproof.judge.firmness import survey
from hacproof.judge.tolerance.standard import Standard, Tolerance
from tests.firmness.plain_runs import cuts_of, drawn_case, every_tree, random_run, start_of


@pytest.fixture(autouse=True)
def proofs_come_from_the_sweep(monkeypatch):
    monkeypatch.setattr(survey, "_MOST_SEARCHED", 0)
    monkeypatch.setattr(survey, "_MOST_SAMPLES", 2)


def with_status(found, status):
    return {frozenset(cluster.members) for cluster in found.clusters if cluster.status == status}


def agrees_with_plain_runs(seed, sizes):
    """Gives whether the plain runs could all be listed."""
    (data, options), rng = drawn_case(seed, sizes), np.random.default_rng(seed)
    budget, start = int(rng.choice([0, 300, 3_000])), start_of(data, options)
    found, listed = hacproof.ties(data, budget=budget, **options), every_tree(start, 60_000 // len(start.weights))
    runs = [] if listed else [random_run(start, rng) for _ in range(10)]
    trees, supports, cuts = listed or (set(map(frozenset, runs)), None, cuts_of(runs))
    asked = survey.Survey(found.problem, found.tree.tree, Standard(Tolerance.declared(found.problem)), budget)
    for answer, differs in zip(asked.settle_cuts(range(len(cuts))), cuts, strict=True):
        assert answer in (None, differs) or (answer and not listed)
    assert with_status(found, "firm") <= frozenset.intersection(*trees)
    assert not found.all_counted or found.trees >= len(trees)
    if listed:
        assert found.trees <= len(trees) and not with_status(found, "tie") & frozenset.intersection(*trees)
        for cluster in found.clusters:
            assert not cluster.support_is_exact or cluster.support == pytest.approx(
                supports[frozenset(cluster.members)]
            )
    return bool(listed)


def agrees_with_the_verdict(seed, sizes):
    """Trees of slightly moved data have every firm cluster, if they pass. Gives how many passed."""
    (data, options), rng = drawn_case(seed, sizes), np.random.default_rng(seed)
    excused, noise = [({"rounded": True}, 0), ({"tolerance": 0.02}, 0.002), ({"precision": "single"}, 2e-7)][seed % 3]
    data = np.round(data * 1.13, 2)
    found, passed = hacproof.ties(data, budget=int(rng.choice([0, 1_000])), **options, **excused), 0
    for _ in range(5):
        moved = np.abs(data + rng.uniform(-1, 1, data.shape) * (noise * data if noise else 0.0049))
        tree = hacproof.cluster(moved, **options)
        if hacproof.verify(data, tree.children, diagnose=False, **options, **excused).passed:
            passed += 1
            assert with_status(found, "firm") <= {
                frozenset(tree.members(tree.n + i)) for i in range(len(tree.children))
            }
    return passed


few_or_many = pytest.mark.parametrize(
    "seeds, sizes",
    [(range(6), [20, 65]), pytest.param(range(6, 90), [20, 35, 65, 120], marks=pytest.mark.thorough)],
    ids=["few", "many"],
)


@few_or_many
def test_claims_hold_in_plain_runs(seeds, sizes):
    assert sum(agrees_with_plain_runs(seed, sizes) for seed in seeds) > 0


@few_or_many
def test_claims_hold_in_trees_that_the_verdict_excuses(seeds, sizes):
    assert sum(agrees_with_the_verdict(seed, sizes) for seed in seeds[: len(seeds) // 2]) > 0
