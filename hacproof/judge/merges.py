"""Judge a result that is a sequence of merges."""

from dataclasses import dataclass, replace

import numpy as np

from hacproof.fast.scaled import scale
from hacproof.judge import rivals, structure
from hacproof.judge.bounds import Bounds
from hacproof.judge.conventions import HeightJudge
from hacproof.judge.misses import Miss, Misses
from hacproof.judge.replay import replay_exactly
from hacproof.judge.report import Finding, Report
from hacproof.judge.sieve import Sieve
from hacproof.judge.tolerance import Tolerance
from hacproof.judge.wording import comparison, steps_text
from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.results import Merges
from hacproof.model.tree import Tree


@dataclass(frozen=True)
class Method:
    tolerance: Tolerance
    exact: bool = False  # use the reference alone
    compiled: bool | None = None


def find_misses(problem: Problem, tree: Tree, method: Method) -> tuple[Misses, Bounds | None]:
    """Every merge of ``tree`` must be contiguous. There are no bounds for a tree without merges."""
    if not tree.steps:
        return Misses(), None
    scan = rivals.scan(scale(problem, seek_whole=True), tree, method.compiled)
    if method.exact:
        return replay_exactly(problem, tree, method.tolerance), scan.bounds
    sieve = Sieve(scan.bounds, method.tolerance)
    for pairs in scan.rivals(sieve.ceilings):
        sieve.offer(*pairs)
    return sieve.finish(), scan.bounds


def judge_merges(problem: Problem, merges: Merges, method: Method) -> Report:
    formed, broken = structure.well_formed_part(merges, problem.n)
    forbidden = structure.first_forbidden(problem, formed)
    tree = formed if forbidden is None or forbidden.step is None else formed.prefix(forbidden.step - 1)
    misses, bounds = find_misses(problem, tree, method)
    fault = miss_finding(problem, tree, misses) if misses.wrong else forbidden or broken
    wrong_size = structure.first_wrong_size(problem, formed, merges.sizes)
    if (fault or wrong_size) and structure.is_full_tree_of_other_size(merges, problem):
        # A whole tree over another number of objects is a mix-up of files, not a wrong answer.
        raise InputError(f"the result is a tree over {len(merges.children) + 1} objects, but the data has {problem.n}")
    if fault is None and merges.partition is None:
        fault = structure.incomplete(problem, tree)
    findings = [fault, wrong_size, _first_non_finite(merges.heights, bounds)]
    if merges.partition is not None and fault is None:
        findings.append(_labels_off_the_tree(tree, merges.partition.blocks))
    report = Report("exact", f"all {tree.steps} merges are the cheapest at their steps")
    if bounds is not None and not any(findings):
        report = replace(report, notices=_reversals(bounds))
        if merges.heights is not None:
            report = _with_heights(report, HeightJudge(bounds, method.tolerance, merges.heights))
    if found := sorted(filter(None, [*findings, *report.findings]), key=lambda finding: finding.step or 0):
        return Report("wrong", found[0].message, tuple(found))
    if misses.worst:
        worst = miss_finding(problem, tree, misses)
        return replace(report, verdict="rounding", summary=worst.message, findings=(worst,))
    return report


def miss_finding(problem: Problem, tree: Tree, misses: Misses) -> Finding:
    miss: Miss | None = misses.wrong or misses.worst
    assert miss is not None
    if misses.wrong:
        rule, message = "not_minimal", f"step {miss.step + 1} is not the cheapest merge"
    else:
        widest = "the widest miss" if misses.worst_is_certain else "the widest miss among those worked out"
        rule, message = "near_tie", f"no merge misses by more than the tolerance; {widest} is step {miss.step + 1}"
    nodes = {"merged": tree.children[miss.step].tolist(), "cheaper": sorted(miss.rival)}
    merged, cheaper = ((tree.members(a), tree.members(b)) for a, b in nodes.values())
    finding = comparison(problem, rule, miss.step + 1, message, (merged, miss.linkage), (cheaper, miss.rival_linkage))
    for name, pair in nodes.items():
        finding.details[name]["nodes"] = pair
    return finding


def _first_non_finite(heights: FloatArray | None, bounds: Bounds | None) -> Finding | None:
    if heights is None or np.isfinite(heights).all():
        return None
    step = int(np.isfinite(heights).argmin())
    evidence: tuple[str, ...] = ()
    if bounds is not None and step < bounds.tree.steps and bounds.steps[0][step] < 0:
        evidence = ("its linkage is negative, which is legal, but has no square root",)
    name = "NaN" if np.isnan(heights[step]) else "infinite"
    return Finding("height_not_finite", step + 1, f"the height of step {step + 1} is {name}", evidence)


def _labels_off_the_tree(tree: Tree, blocks: IntArray) -> Finding | None:
    count = int(blocks.max()) + 1
    if tree.n - count <= tree.steps and np.array_equal(tree.partition_after(tree.n - count), blocks):
        return None
    message = f"the labels are not the tree's own partition into {count} clusters"
    return Finding("labels_off_the_tree", min(tree.n - count, tree.steps + 1), message)


def _reversals(bounds: Bounds) -> tuple[Finding, ...]:
    low, high = bounds.steps
    notices = []
    if bounds.scaled.problem.constraint.kind != "none" and (
        steps := (np.flatnonzero(high[1:] < low[:-1]) + 2).tolist()
    ):
        message = f"the linkage falls at {steps_text(steps)}: under a constraint a reversal is right output"
        notices.append(Finding("reversal", steps[0], message, (), {"steps": steps}))
    if steps := (np.flatnonzero(high < 0) + 1).tolist():
        message = f"the linkage is negative at {steps_text(steps)}: right output for data that are not Euclidean"
        notices.append(Finding("negative_linkage", steps[0], message, (), {"steps": steps}))
    return tuple(notices)


def _with_heights(report: Report, judge: HeightJudge) -> Report:
    fits = judge.fits()
    best = fits[0]
    if best.fitting < len(judge.heights):
        return replace(report, findings=(judge.mismatch(best),))
    notices = list(report.notices)
    if best.shift:
        message = f"the heights have {best.shift:.6g} added to every linkage, as by a shifted diagonal"
        notices.append(Finding("diagonal_shift", None, message, (), {"shift": best.shift}))
    if best.convention == "linkage_subtree_max":
        message = "the heights hide reversals: each is the largest linkage in its subtree, not the merge's own"
        notices.append(Finding("heights_hide_reversals", None, message))
    conventions = tuple(dict.fromkeys(fit.convention for fit in fits if fit.fitting == best.fitting))
    return replace(report, conventions=conventions, height_accuracy=best.accuracy, notices=tuple(notices))
