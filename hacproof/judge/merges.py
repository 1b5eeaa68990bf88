"""Judge a result that is a sequence of merges."""

from dataclasses import replace

import numpy as np

from hacproof.judge import structure
from hacproof.judge.budget import Budget
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.heights.grading import with_heights
from hacproof.judge.report import NOT_FOUND, Finding, Report
from hacproof.judge.scans.step_linkages import StepLinkages
from hacproof.judge.tolerance.standard import Standard
from hacproof.judge.wording import steps_text
from hacproof.model.errors import ResultError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.results import Merges
from hacproof.model.tree import Tree

_RIGHT_SO_FAR = (
    "its merges are right as far as they go",
    "scikit-learn may stop early, at n_clusters: fit it with compute_full_tree=True, or give the model or its labels",
)


def judge_merges(
    problem: Problem, merges: Merges, standard: Standard, budget: Budget | None = None, *, refutes: bool = True
) -> Report:
    formed, broken = structure.well_formed_part(merges, problem.n)
    forbidden = structure.first_forbidden(problem, formed)
    tree = formed if forbidden is None or forbidden.step is None else formed.prefix(forbidden.step - 1)
    minimality = Minimality(problem, tree, standard, budget)
    if not refutes and (forbidden or broken or not minimality.passes()):
        return NOT_FOUND
    report = minimality.report(f"all {tree.steps} merges are the cheapest at their steps")
    return replace(completed(report, minimality, merges, standard, formed, forbidden or broken), run=formed)


def completed(
    report: Report, minimality: Minimality, merges: Merges, standard: Standard, formed: Tree, flaw: Finding | None
) -> Report:
    """``report`` is on the merges before the first ``flaw``. Add the verdict on sizes, labels and heights."""
    problem, tree = minimality.problem, minimality.tree
    fault = report.findings[0] if report.verdict == "wrong" else flaw
    wrong_size = structure.first_wrong_size(problem, formed, merges.sizes)
    if (fault or wrong_size) and structure.is_full_tree_of_other_size(merges, problem):
        # A whole tree over another number of objects is a mix-up of files, not a wrong answer.
        raise ResultError(f"the result is a tree over {len(merges.children) + 1} objects, but the data has {problem.n}")
    short = structure.incomplete(problem, tree) if fault is None else None
    if short is not None and merges.partition is None:
        fault = replace(short, evidence=_RIGHT_SO_FAR) if report.passed and tree.steps else short
    findings = [fault, wrong_size, _first_non_finite(merges.heights, minimality)]
    if merges.partition is not None and fault is None:
        findings.append(_labels_off_the_tree(tree, merges.partition.blocks))
    if found := sorted(filter(None, findings), key=lambda finding: finding.step or 0):
        return Report("wrong", found[0].message, tuple(found))
    if not tree.steps:
        return report
    if report.passed:
        report = replace(report, notices=(*_stops_early(short), *_reversals(minimality.linkages)))
    if merges.heights is None:
        return report
    graded = with_heights(report, minimality.linkages, standard.tolerance, merges)
    return report if report.verdict == graded.verdict == "undecided" else graded


def _first_non_finite(heights: FloatArray | None, minimality: Minimality) -> Finding | None:
    if heights is None or np.isfinite(heights).all():
        return None
    step = int(np.isfinite(heights).argmin())
    evidence: tuple[str, ...] = ()
    if step < minimality.tree.steps and minimality.linkages.high[step] < 0:
        evidence = ("its linkage is negative, which is legal, but has no square root",)
    name = "NaN" if np.isnan(heights[step]) else "infinite"
    return Finding("height_not_finite", step + 1, f"the height of step {step + 1} is {name}", evidence)


def _labels_off_the_tree(tree: Tree, blocks: IntArray) -> Finding | None:
    count = int(blocks.max()) + 1
    if tree.n - count <= tree.steps and np.array_equal(tree.partition_after(tree.n - count), blocks):
        return None
    message = f"the labels are not the tree's own partition into {count} clusters"
    return Finding("labels_off_the_tree", min(tree.n - count, tree.steps + 1), message)


def _stops_early(short: Finding | None) -> tuple[Finding, ...]:
    if short is None:
        return ()
    message = f"the merges are right, but stop early, at the model's labels: {short.message}"
    return (replace(short, rule="stops_early", step=None, message=message),)


def _reversals(linkages: StepLinkages) -> tuple[Finding, ...]:
    notices, low, high = [], linkages.low, linkages.high
    reason = "under a constraint" if linkages.rule.never_falls else f"for {linkages.rule.title}"
    may_fall = linkages.problem.constraint.kind != "none" or not linkages.rule.never_falls
    if may_fall and (steps := (np.flatnonzero(high[1:] < low[:-1]) + 2).tolist()):
        message = f"the linkage falls at {steps_text(steps)}: {reason} a reversal is right output"
        notices.append(Finding("reversal", steps[0], message, (), {"steps": steps}))
    if steps := (np.flatnonzero(high < 0) + 1).tolist():
        message = f"the linkage is negative at {steps_text(steps)}: right output for data that are not Euclidean"
        notices.append(Finding("negative_linkage", steps[0], message, (), {"steps": steps}))
    return tuple(notices)
