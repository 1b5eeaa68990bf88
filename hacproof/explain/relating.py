"""Decide how two results are related, from the recipes under which each is right."""

import math
from dataclasses import replace

import numpy as np

from hacproof.explain.agreement import bakers_gamma, normalized_mutual_information
from hacproof.explain.comparison import Comparison, Relation
from hacproof.explain.identifying import Identifying
from hacproof.explain.matches import Identification, Match
from hacproof.explain.other_cuts import inconsistency, steps_within
from hacproof.explain.parting import PartingMerge, first_own_merges
from hacproof.explain.sides import Side
from hacproof.explain.trials import Trial
from hacproof.judge.agreement import agreeing_steps, steps_in
from hacproof.linkages import linkage_of
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.phrases import counted
from hacproof.model.tree import Tree

_MOST_SEARCHED = 4  # recipes of one result's labels, for which a run to the other's is searched
_MOST_OBJECTS_FOR_GAMMA = 20_000  # it goes over all pairs


def related(first: Identifying, second: Identifying) -> Comparison:
    shared, maybe_shared = _shared_recipe(first, second)
    a, b = map(Side.of, shared or (one.nearest or one.matches[0] for one in (first, second)))
    found = {"A": first.identification, "B": second.identification}
    relation, summary = _without_shared_recipe(found, maybe_shared)
    comparison = Comparison(relation=relation, summary=summary, a=found["A"], b=found["B"], sides=(a, b))
    if a.problem.recipe.transpose != b.problem.recipe.transpose:
        return replace(comparison, notes=("one clusters the rows and the other the columns",))
    counts = sorted({side.count for side in (a, b) if side.count})
    count = min(counts, default=None)
    recipe = None if shared is None else Match.of(shared[0])
    comparison = replace(comparison, recipe=recipe, agreement=_agreement(a, b, count))
    if a.tree is not None and b.tree is not None:
        agreeing = a.tree.n - agreeing_steps(a.tree, b.tree)[::-1]
        comparison = replace(comparison, agreeing_counts=tuple(agreeing.tolist()))
    if len(counts) > 1:
        summary = f"both are right, but one is cut into {counts[0]} clusters and the other into {counts[1]}"
        return comparison if shared is None else replace(comparison, summary=summary)
    if _have_same_clusters(a, b, count):
        if shared is None and not _heights_agree(a, b):
            return replace(comparison, notes=("the clusters are the same; only the heights differ",))
        return _same(comparison, found, count)
    if shared is None and (cause := _as_subtrees(a, b, "A") or _as_subtrees(b, a, "B")):
        name = "A" if a.tree else "B"
        return replace(
            comparison, relation="different_recipe" if found[name] else "wrong", summary=cause, cut_from=name
        )
    if shared is None:
        return replace(comparison, parting=_parting(a, b, None, tied=False) if count is None else ())
    return _tie(replace(comparison, parting=_parting(a, b, count, tied=True)), found)


def _as_subtrees(side: Side, labels: Side, name: str) -> str | None:
    """For labels that are not the cut of the other result's tree into as many clusters."""
    tree, heights = side.tree, side.heights
    if tree is None or labels.blocks is None or (within := steps_within(tree, labels.blocks)) is None:
        return None
    cause = None if heights is None else inconsistency(tree, heights, within)
    return f"the clusters of the labels are subtrees of {name}, " + (
        "but were not cut at one height" if cause is None else f"and {cause.message}"
    )


def _same(comparison: Comparison, found: dict[str, Identification], count: int | None) -> Comparison:
    summary = "the same clusters; at most their numbering, order or rotation differs"
    if count is not None and any(side.tree is not None for side in comparison.sides):
        summary = f"the labels are the tree's cut into {counted(count, 'cluster')}"
    unmatched = " or ".join(name for name, it in found.items() if not it)
    notes = (f"being the same does not make them right: no recipe was found for {unmatched}",) if unmatched else ()
    return replace(comparison, relation="same", summary=summary, notes=notes)


def _tie(comparison: Comparison, found: dict[str, Identification]) -> Comparison:
    assert comparison.recipe is not None
    exact = all(side.trial.report.verdict == "exact" for side in comparison.sides)
    summary = f"both are right, and part at a {'tie' if exact else 'tie or a near tie'}"
    notes = tuple(
        f"{name} alone is also right as {it.matches[0].description}"
        for name, it in found.items()
        if it and not it.by_chance and it.matches[0].description != comparison.recipe.description
    )
    return replace(comparison, relation="tie", summary=summary, notes=notes)


def _shared_recipe(first: Identifying, second: Identifying) -> tuple[tuple[Trial, Trial] | None, bool]:
    """The plainest under which both pass, and if there is none, whether one was left undecided."""
    undecided = False
    matches = sorted(
        (*first.matches, *second.matches), key=lambda trial: first.search.rank(trial.trials, trial.recipe)[0]
    )
    for at, match in enumerate(matches):
        is_first = match in first.matches
        for trials in (second if is_first else first).search.readings:
            reads_alike = (trials.recast, trials.problem.recipe) == (match.trials.recast, match.trials.problem.recipe)
            if not reads_alike or trials.is_malformed or not trials.screen.survivors([match.recipe]):
                continue
            other = trials.judged(match.recipe) if at < _MOST_SEARCHED else trials.passing(match.recipe)
            if other is not None and other.report.passed:
                return ((match, other) if is_first else (other, match)), False
            undecided |= other is not None and other.report.verdict == "undecided"
    return None, undecided


def _without_shared_recipe(found: dict[str, Identification], maybe_shared: bool) -> tuple[Relation, str]:
    causes = {name: _cause(it) for name, it in found.items() if not it}
    wrong = [name for name, cause in causes.items() if cause or not found[name].is_open]
    if len(wrong) > 1:
        return "wrong", "neither is right under any recipe tried"
    if wrong:
        return "wrong", f"{wrong[0]} is right under no recipe tried{causes[wrong[0]]}"
    if causes:
        return "undecided", f"no recipe was found for {' or '.join(causes)}, but not all were ruled out"
    if not maybe_shared or any(it.matches[0].mistakes and not it.by_chance for it in found.values()):
        if unsure := " and ".join(name for name, it in found.items() if it.by_chance):
            return "different_recipe", f"no recipe fits both; each fits one of its own, but {unsure} perhaps by chance"
        return "different_recipe", "each is right, under a recipe of its own"
    return "undecided", "each is right, but whether under one recipe could not be decided"


def _cause(found: Identification) -> str:
    diagnoses = () if found.nearest is None else found.nearest.report.diagnoses
    return "".join(f": {cause.message}" for cause in diagnoses if cause.rule != "not_diagnosed")


def _have_same_clusters(a: Side, b: Side, count: int | None) -> bool:
    if a.is_broken or b.is_broken:
        return False
    if count is not None:
        one, other = a.cut(count), b.cut(count)
        return one is not None and other is not None and np.array_equal(one, other)
    assert a.tree is not None and b.tree is not None
    return a.tree.steps == b.tree.steps and bool((steps_in(b.tree, a.tree) >= 0).all())


def _heights_agree(a: Side, b: Side) -> bool:
    """Of trees with the same clusters: as far as they were printed, where both have heights."""
    if a.merges is None or b.merges is None or a.merges.heights is None or b.merges.heights is None:
        return True
    assert a.tree is not None and b.tree is not None
    if a.heights is None or b.heights is None:
        return not a.tree.steps
    steps = steps_in(b.tree, a.tree)
    errors = a.errors + b.errors[steps] + 1e-5 * np.abs(a.heights)
    # Branches also give the heights by the shortest path to a leaf.
    one, other = (
        [it.heights, it.heights if it.least_heights is None else it.least_heights] for it in (a.merges, b.merges)
    )
    return bool((np.abs(np.array(one) - np.array(other)[:, steps]) <= errors).all())


def _parting(a: Side, b: Side, count: int | None, *, tied: bool) -> tuple[PartingMerge, ...]:
    """For flat labels it is the tie after which their runs never meet again."""
    one, other = (a.tree, b.tree) if count is None else (a.run_to(count), b.run_to(count))
    if one is None or other is None:
        return ()
    agreeing = agreeing_steps(one, other)
    steps = first_own_merges(one, other, 0 if count is None else int(agreeing[-1]))
    if steps is None:
        return ()
    merges = a.merge_at(one, steps[0]), b.merge_at(other, steps[1])
    ties_commute = linkage_of(a.trial.problem).ties_commute(a.problem.constraint)
    if not tied or (ties_commute and count is None) or _are_equal(*merges):
        return merges
    # Where a merge can bring clusters nearer, the tie may lie in the order of merges that both make.
    step = int(agreeing[agreeing <= min(steps)][-1])
    return a.merge_at(one, step), b.merge_at(other, step)


def _are_equal(one: PartingMerge, other: PartingMerge) -> bool:
    return one.linkage is not None and other.linkage is not None and math.isclose(one.linkage, other.linkage)


def _agreement(a: Side, b: Side, count: int | None) -> dict[str, float]:
    if count is not None:
        one, other = a.cut(count), b.cut(count)
        if one is None or other is None:
            return {}
        return {"normalized_mutual_information": normalized_mutual_information(one, other)}
    if a.tree is None or b.tree is None or a.tree.n > _MOST_OBJECTS_FOR_GAMMA:
        return {}
    gamma = bakers_gamma(_ranked(a, a.tree), _ranked(b, b.tree))
    return {} if math.isnan(gamma) else {"bakers_gamma": gamma}


def _ranked(side: Side, tree: Tree) -> Hierarchy:
    """With its own heights, or else its steps."""
    return Hierarchy(tree, np.arange(float(tree.steps)) if side.heights is None else side.heights, np.ones(tree.n))
