"""Grade the heights of merges that are right. Floats decide where their doubt makes no difference."""

from dataclasses import replace

import numpy as np

from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.heights.conventions import Fit, HeightJudge, is_rescaled
from hacproof.judge.heights.printed_heights import printings
from hacproof.judge.report import Finding, Report
from hacproof.judge.scans.step_linkages import FloatSteps, StepLinkages
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.judge.wording import json_number, number_text
from hacproof.model.problem import Problem
from hacproof.model.results import Merges

_UNROUNDED = 1e-9  # a relative error


def with_heights(report: Report, steps: StepLinkages, tolerance: Tolerance, merges: Merges) -> Report:
    judge, fits = _settled(steps, tolerance, merges)
    best = fits[0]
    if best.fitting < steps.tree.steps:
        finding = judge.mismatch(best)
        wide_judge, wide_fits = _settled(steps, tolerance.widened(), merges)
        if wide_fits[0].fitting < steps.tree.steps:
            finding = wide_judge.mismatch(wide_fits[0])
            return Report("wrong", finding.message, (finding,))
        message = f"the declared precision cannot tell whether the height of step {finding.step} is right"
        return Report("undecided", message, (replace(finding, rule="too_coarse", message=message),))
    if not best.reading.printing.is_telling:
        message = "the heights fit only if they were rounded to whole numbers, which leaves too little of them to judge"
        return Report("undecided", message, (Finding("too_coarse", None, message, ("save them with their decimals",)),))
    alike = [fit.reading for fit in fits if fit.fitting == best.fitting and fit.reading.halved == best.reading.halved]
    conventions = tuple(dict.fromkeys(reading.convention for reading in alike))
    notices = (*report.notices, *_notices(best, merges, steps.problem))
    return replace(report, conventions=conventions, height_accuracy=best.accuracy, notices=notices)


def _settled(steps: StepLinkages, tolerance: Tolerance, merges: Merges) -> tuple[HeightJudge, list[Fit]]:
    judge = HeightJudge(steps, tolerance, merges)
    fits, count = judge.fits(), steps.tree.steps
    if not isinstance(steps, FloatSteps) or (fits[0].fitting == count and fits[0].reading.printing.digits is None):
        return judge, fits
    lenient = HeightJudge(steps, tolerance, merges, "in_favour")
    possible = lenient.fits()
    if (step := possible[0].fitting) < count:
        if steps.high[step] - steps.low[step] > abs(steps.middle[step]) * 1e-6:
            # The verdict stands, but the evidence should show the true linkage.
            sharp = steps.sharpened(TreeLinkages(steps.bounds.scaled, steps.tree), np.array([step]))
            lenient = HeightJudge(sharp, tolerance, merges, "in_favour")
            possible = lenient.fits()
        return lenient, possible
    if fits[0].fitting == count and fits[0].reading.printing.digits == possible[0].reading.printing.digits:
        return judge, fits
    least, most = steps.margins(tolerance, count)
    doubtful = (steps.high - steps.low) + (most - least) > np.abs(steps.middle) * 2.0**-26
    exact, sharpened = TreeLinkages(steps.bounds.scaled, steps.tree), np.zeros(count, dtype=bool)
    # Exact sums over large clusters take long, so the steps that fail come first, on their own.
    while fits[0].fitting < count:
        wanted = (fit for fit in fits if fit.reading.convention == possible[0].reading.convention)
        right = next(wanted, fits[0]).right
        if not (failing := np.flatnonzero((doubtful & ~sharpened)[: len(right)] & ~right)).size:
            break
        sharpened[failing] = True
        judge = HeightJudge(steps.sharpened(exact, np.flatnonzero(sharpened)), tolerance, merges)
        fits = judge.fits()
    if fits[0].fitting < count:
        judge = HeightJudge(steps.sharpened(exact, np.flatnonzero(doubtful)), tolerance, merges, "in_favour")
        fits = judge.fits()
    return judge, fits


def _notices(best: Fit, merges: Merges, problem: Problem) -> list[Finding]:
    notices, reading = [], best.reading
    digits = reading.printing.digits
    if digits is None and merges.heights is not None and best.accuracy > _UNROUNDED:
        # Five decimals may fit as they are, and are rounded all the same. But every huge float has few decimals.
        missed = best.accuracy / 2 * np.where(merges.heights == 0, np.inf, np.abs(merges.heights))
        digits = next((one.digits for one in printings(merges) if one.digits and (one.errors >= missed).any()), None)
    if digits is not None:
        message = f"the heights were rounded: they fit {reading.convention} to {digits}"
        notices.append(Finding("heights_rounded", None, message, (), {"digits": digits}))
    if best.shift:
        message = f"the heights have {number_text(best.shift, 6)} added to every linkage, as by a shifted diagonal"
        notices.append(Finding("diagonal_shift", None, message, (), {"shift": json_number(best.shift)}))
    if reading.halved:
        notices.append(Finding("half_heights", None, "the branches add up to half of each height, as in a phylogeny"))
    if is_rescaled(merges, problem):
        notices.append(
            Finding("relative_heights", None, "this format gives heights up to a factor, which is not judged")
        )
    if reading.convention == "linkage_subtree_max":
        message = "the heights hide reversals: each is the largest linkage in its subtree, not the merge's own"
        notices.append(Finding("heights_hide_reversals", None, message))
    return notices
