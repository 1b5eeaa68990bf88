"""Counts, statuses, supports and cuts, against a plain list of every legal run."""

from collections import Counter

import numpy as np
import pytest

import hacproof
from hacproof.fast.scaled import scale
from hacproof.judge.budget import Budget
from hacproof.judge.firmness import survey, sweep
from hacproof.judge.firmness.float_rows import rows_for_many_runs
from hacproof.judge.firmness.margins import Widest
from hacproof.judge.firmness.sampling import RandomRun
from hacproof.judge.tolerance.standard import Tolerance
from tests.firmness.brute_force import METHODS, every_tree, problem_of, tied_case

every_kind = pytest.mark.parametrize(
    "method, constraint",
    [(method, constraint) for method in METHODS for constraint in (None, "order", "graph")],
    ids=str,
)
few_or_many = pytest.mark.parametrize(
    "seeds", [range(2), pytest.param(range(2, 16), marks=pytest.mark.thorough)], ids=["few", "many"]
)


def height_of(tree, pair):
    (step,) = (step for step, children in enumerate(tree.children) if sorted(map(tree.members, children)) == pair)
    return float(tree.heights()[step])


def compared(seed, method, constraint, most=7, result=False, budget=50_000, **excused):
    """Whatever `ties` claims is true. Gives the result, and whether it left nothing out."""
    data, options = tied_case([seed, METHODS.index(method), len(constraint or "")], method, constraint, most)
    problem = problem_of(data, options)
    tolerance = Tolerance.declared(problem, relative=excused.get("tolerance"), rounded=excused.get("rounded", False))
    trees, supports, partitions = every_tree(problem, tolerance)
    count = problem.n - int(np.random.default_rng(seed).integers(len(partitions)))
    tree = hacproof.cluster(data, exact=True, **options).children if result else None
    found = hacproof.ties(data, tree, count=count, budget=budget, **options, **excused)

    assert found.trees == len(trees) if found.all_counted else found.trees <= len(trees)
    for cluster in found.clusters:
        support = supports[frozenset(cluster.members)]
        assert cluster.status in ("open", "firm" if support == 1 else "tie")
        assert not cluster.support_is_exact or cluster.support == pytest.approx(float(support), rel=1e-15)
        if cluster.status == "tie":
            other = found.tree_without(cluster.step)
            made = frozenset(frozenset(other.members(other.n + step)) for step in range(len(other.children)))
            assert made in trees and frozenset(cluster.members) not in made
            if not excused:
                tie = found.tie_of(cluster)
                ours, theirs = height_of(found.tree, tie.merged), height_of(other, tie.instead)
                assert tie.merged != tie.instead and ours == pytest.approx(theirs, abs=1e-12)
    cuts = partitions[problem.n - count]
    assert found.cut.depends_on_tie in (None, len(cuts) > 1)
    assert found.cut.cuts_seen == len(cuts) if found.cut.all_seen else found.cut.cuts_seen <= len(cuts)
    for core in found.cut.to_json()["cores"] if found.cut.all_seen else ():
        assert all(any(set(core["members"]) <= block for block in cut) for cut in cuts)
    is_whole = all(cluster.status != "open" and cluster.support_is_exact for cluster in found.clusters)
    return found, is_whole and found.all_counted and found.cut.depends_on_tie is not None


@every_kind
@few_or_many
def test_small_cases_are_settled_in_full(method, constraint, seeds):
    assert all(compared(seed, method, constraint, 6, result=seed % 2)[1] for seed in seeds)


@every_kind
@few_or_many
def test_the_sweep_alone_is_right(method, constraint, seeds, monkeypatch):
    monkeypatch.setattr(survey, "_MOST_SEARCHED", 0)
    monkeypatch.setattr(survey, "_MOST_SAMPLES", 6)
    for seed in seeds:
        found, _ = compared(seed, method, constraint)
        assert (
            found.all_counted or found.problem.recipe.over == "links" or method in ("flexible", "gaverage", METHODS[-2])
        )


@pytest.mark.parametrize("method", METHODS[:6])
@few_or_many
def test_a_sweep_with_no_room_claims_nothing_false(method, seeds, monkeypatch):
    monkeypatch.setattr(sweep, "_FEWEST_STATES", 2)
    for seed in seeds:
        for constraint in (None, "graph"):
            compared(100 + seed, method, constraint, budget=0)


@pytest.mark.parametrize(
    "method",
    [pytest.param(method, marks=[pytest.mark.thorough] * (at % 3 != 1)) for at, method in enumerate(METHODS)],
    ids=str,
)
@pytest.mark.parametrize("excused", [{"rounded": True}, {"tolerance": 0.2}, {"tolerance": 0}, {"exact": True}], ids=str)
@few_or_many
def test_what_the_verdict_excuses_is_tied(method, excused, seeds, monkeypatch):
    monkeypatch.setattr(survey, "_MOST_SAMPLES", 6)
    for seed in seeds[::2]:
        assert compared(seed, method, (None, "order", "graph")[seed % 3], 5, **excused)[1]
        with monkeypatch.context() as patch:
            patch.setattr(survey, "_MOST_SEARCHED", 0)
            compared(seed, method, None, 5, **excused)


@pytest.mark.thorough
@pytest.mark.parametrize("method", METHODS[:7])
@pytest.mark.parametrize("room", [4, 1_000])
def test_ties_that_meet_are_followed_rightly(method, room, monkeypatch):
    monkeypatch.setattr(sweep, "_FEWEST_STATES", room)
    for seed, constraint in enumerate([None, None, None, "order", "graph"]):
        compared(seed + room, method, constraint, 13, budget=0)


@pytest.mark.parametrize(
    "method, constraint, relative",
    [("complete", None, None), ("centroid", "graph", None), ("ward", "order", None), ("average", None, 0.2)],
)
def test_random_runs_have_each_cluster_as_often_as_its_support(method, constraint, relative):
    edges = [(i, j) for i in range(6) for j in (i + 1, i + 2) if j < 6]
    options = {"method": method, "constraint": edges if constraint == "graph" else constraint}
    problem = problem_of([0, 10, 20, 30, 41, 52], options)
    tolerance, scaled = Tolerance.declared(problem, relative=relative), scale(problem, seek_whole=True)
    rows, widest = rows_for_many_runs(scaled), Widest(scaled, tolerance)
    runs = [RandomRun(rows, widest, Budget(), seed).after(None, ()) for seed in range(500)]
    seen = Counter(frozenset(run.members(node).tolist()) for run in runs for node in range(6, 11))
    supports = every_tree(problem, tolerance)[1]
    assert seen.keys() == supports.keys() and len(seen) > 5
    assert all(seen[cluster] / 500 == pytest.approx(float(supports[cluster]), abs=0.07) for cluster in seen)
