"""Causes that lie in too few digits: the program's arithmetic, or data that were rounded after it ran."""

from dataclasses import replace
from itertools import product

import numpy as np

from hacproof.explain.chance import Cause, cause
from hacproof.explain.replay import Batch, replay_tree
from hacproof.explain.samples import samples_of
from hacproof.explain.trials import Trials
from hacproof.judge.report import Finding
from hacproof.judge.scans.candidate_pairs import with_true_linkages
from hacproof.judge.tolerance.digits import printing_errors
from hacproof.judge.tolerance.standard import ROUNDOFF
from hacproof.linkages import linkage_of, space_of
from hacproof.metrics import metric_and_power
from hacproof.model.heights import ROOT_OF

# How many times a typical distance must exceed what rounding may move it by.
_FINE, _FINE_WITH_ALL_EVIDENCE, _WORTH_A_HINT = 100, 10, 5
_MOST_REPLAYED = 2_000
_ONLY_THE_GAP = "the first wrong merge misses by no more than that, which other faults could do too"


def single_precision(trials: Trials) -> Cause | None:
    tolerance = trials.standard.tolerance
    if not 0 < tolerance.roundoff < ROUNDOFF["single"]:
        return None
    if not trials.tolerating(replace(tolerance, roundoff=ROUNDOFF["single"])).passes():
        return None
    return _lost("the result is right to single precision; declare it, if that is what the program uses"), True


def rounded_input(trials: Trials, fault: Finding) -> Cause | None:
    problem, tolerance, evidence = trials.problem, trials.standard.tolerance, trials.evidence
    if tolerance.printing is not None or problem.is_computed or metric_and_power(problem.metric)[0].is_discrete:
        return None
    printing = printing_errors(problem)
    if max(printing.absolute) / (problem.data.values.magnitude or 1) + printing.relative < 2.0**-44:
        return None  # so fine a rounding is within single precision, which has been tried
    rounded = trials.tolerating(replace(tolerance, printing=printing))
    distances = rounded.tables.distances(problem.recipe, rounded.tables.spread)
    apart = np.abs(distances.table[distances.table != 0])
    # The screen's error counts each movement twice.
    fineness = np.median(apart) / (distances.error / (2 if problem.kind == "points" else 1)) if len(apart) else 0
    # The judge comes last, since the near ties of rounded data make it slow.
    if not fineness >= _WORTH_A_HINT or _saw_these_digits(trials, fault) or not rounded.passes(patiently=True):
        return None
    message = f"the data were rounded to {printing} after the result was computed; if so, give --rounded (rounded=True)"
    finding = Finding("rounded_input", None, message, (), {"digits": str(printing)})
    if evidence.heights_tell and evidence.is_large:
        confirmed = fineness >= _FINE_WITH_ALL_EVIDENCE
    else:
        confirmed = fineness >= _FINE and (evidence.heights_tell or (evidence.is_large and printing.digits > 0))
    return cause(finding, confirmed=confirmed, doubt="the result passes then, but such rounding could hide a fault too")


def known_loss(trials: Trials, fault: Finding) -> Cause | None:
    """Ways of computing that lose more than sound code does. ``fault`` is a merge that is not the cheapest."""
    problem = trials.problem
    if not isinstance(gap := fault.details["gap"], float):
        return None
    size = sum(fault.details["merged"]["sizes"])
    if space_of(problem).has_centres and not problem.standardises:
        loss = 4 * ROUNDOFF["double"] * np.square(problem.data.values.floats).sum(axis=1)
        if gap <= size * loss[np.concatenate(fault.details["merged"]["members"])].max():
            finding = _lost("|x|^2 + |y|^2 - 2xy rounds that much this far from the origin; try centring the data")
            confirmed = trials.evidence.is_large and _all_within(trials, loss.max())
            return cause(finding, confirmed=confirmed, doubt=_ONLY_THE_GAP)
    if gap <= size * ROUNDOFF["single"]:
        how = "the gap would vanish beside 1 in single precision, or under a fixed epsilon; try scaling the data up"
        return cause(_lost(how), confirmed=False, doubt=_ONLY_THE_GAP)
    return None


def _lost(how: str) -> Finding:
    return Finding("lost_precision", None, f"precision was lost: {how}")


def _saw_these_digits(trials: Trials, fault: Finding) -> bool:
    """Had the program seen other digits, most heights would differ a little from the true ones.

    Where the merges are right, heights that differ by no more than their own rounding are no sign of that.
    """
    merges, tree, given = trials.merges, trials.tree, trials.heights
    if merges is None or given is None or tree is None:
        return False
    true = with_true_linkages(trials.problem, tree)
    for convention, factor in product(true.conventions, (1, 0.5) if merges.height_form == "branch" else (1,)):
        gaps = np.abs(given - factor * true.heights(convention))
        if 2 * np.count_nonzero(gaps < 1e-9 * np.abs(given)) > np.count_nonzero(given):
            return True
        if fault.rule == "height_mismatch" and (gaps <= trials.errors * (1 + 1e-9)).all():
            return True
    return False


def _all_within(trials: Trials, loss: float) -> bool:
    """Whether ``loss`` for each object explains every merge and height, though it is less than a typical value."""
    problem, merges, tree = trials.problem, trials.merges, trials.tree
    if merges is None or tree is None or problem.n > _MOST_REPLAYED or trials.tables.is_scaled:
        return False
    (sample,) = samples_of(replace(trials, claim=replace(merges, inner=None)), [problem.n])
    distances = trials.tables.distances(problem.recipe, sample.objects)
    if loss >= np.median(distances.values(linkage_of(problem), squared=problem.recipe.squared)[0]):
        return False
    batch = Batch(problem, problem.recipe, [distances], sample)
    replayed, allowed = replay_tree(batch, tree, ordered=merges.ordered), loss * tree.sizes[tree.n :]
    if not (replayed.gaps[0] <= allowed).all():
        return False
    if merges.heights is None:
        return True
    readings = [merges.heights**2 / multiple for multiple in ROOT_OF.values()] + [merges.heights, merges.heights / 2]
    return any((np.abs(linkages - replayed.linkages[0]) <= allowed).all() for linkages in readings)
