"""The screen must never rule out a recipe that the judge passes, and must rule out most others."""

import numpy as np

import hacproof
from hacproof.api import cluster_problem
from hacproof.explain import screen
from hacproof.explain.recipes import Fixed
from hacproof.explain.trials import Trials
from hacproof.judge.budget import Budget
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.model.problem import make_problem
from hacproof.model.recipe import Recipe
from hacproof.model.results import Merges, Partition
from hacproof.model.vocabulary import METHODS, METRICS


def random_data(rng, n):
    x = [
        rng.normal(size=(n, 3)),
        rng.integers(0, 3, (n, 4)).astype(float),
        rng.integers(0, 5, (n, 3)) * 0.1 + 1000,
        rng.lognormal(0, 3, (n, 3)) * 10.0 ** rng.choice([-120, 0, 120]),
    ][rng.integers(4)]
    kind = rng.choice(["points", "points", "dissimilarity", "kernel"])
    if kind == "dissimilarity":
        return np.abs(x[:, None] - x).sum(axis=2), kind
    return (x @ x.T if kind == "kernel" else x), kind


def random_case(rng):
    """A result made from data that differ a little from those judged, as the tolerance declares."""
    n = int(rng.integers(3, 22))
    data, kind = random_data(rng, n)
    edges = [(i, int(rng.integers(i))) for i in range(1, n) for _ in range(2) if rng.random() < 0.9]
    setting = [None, None, "order", edges][rng.integers(4)], rng.integers(1, 9, n) if rng.random() < 0.2 else None
    seen, judging = data, {}
    if (way := rng.integers(5)) == 0 and 1e-20 < data.max() < 1e20:
        seen, judging = data.astype(np.float32), {"precision": "single"}
    elif way == 1:
        data, judging = data.round(rng.integers(1, 4)), {"rounded": True}
    elif way == 2:
        seen, judging = data * (1 + 1e-3 * np.sin(data * 1e3)), {"relative": 0.02}
    problem, source = (make_problem(values, kind, *setting) for values in (data, seen))
    linkings = [linking for linking in Fixed().linkings(problem) if linking.method in METHODS]
    recipe = Recipe(metric=str(rng.choice(METRICS))) if kind == "points" else Recipe()
    if kind == "points":
        recipe = recipe.with_steps([(), (), ("standardise",), ("objects-sum",), ("matrix=euclidean",)][rng.integers(5)])
    recipe = recipe.linked(linkings[rng.integers(len(linkings))])
    tree = cluster_problem(source.with_recipe(recipe))
    heights = tree.heights(str(rng.choice(tree.conventions)))
    children = tree.children.astype(float)
    claim = [
        Merges(children),
        Merges(children, heights),
        Merges(children, heights.round(2)),
        Merges(children, heights / 2, ordered=False, height_form="branch"),
        Partition(tree.cut(int(rng.integers(len(tree.roots), n + 1))).labels),
    ][rng.integers(5)]
    return Trials(problem, claim, standard=Standard(Tolerance.declared(problem, **judging)), budget=Budget(900)), recipe


def test_what_the_judge_passes_survives(monkeypatch):
    monkeypatch.setattr(screen, "_TREE_SAMPLES", (6, 12, 99))
    monkeypatch.setattr(screen, "_LABEL_SAMPLES", (8, 99))
    rng, passed = np.random.default_rng(0), 0
    for case in range(150):
        try:
            trials, recipe = random_case(rng)
        except hacproof.InputError:
            continue  # an undefined distance
        if (trial := trials.judged(recipe)) and trial.report.passed:
            passed += 1
            assert trials.screen.survivors([recipe]) == [recipe], (case, recipe)
    assert passed > 50


def test_only_the_recipe_used_reaches_the_judge_on_a_large_tree(monkeypatch):
    x = np.random.default_rng(1).normal(size=(300, 5)) * [1, 2, 3, 4, 5]
    judged, passing = [], Trials.passing
    monkeypatch.setattr(Trials, "passing", lambda trials, recipe: judged.append(recipe) or passing(trials, recipe))
    assert hacproof.identify(x, hacproof.cluster(x, method="median", metric="cityblock").children)
    assert [(recipe.method, recipe.metric) for recipe in judged] == [("median", "cityblock")]
