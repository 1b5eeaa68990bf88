"""What to print as the cause of a failure.

On the few objects of a shrunk input, many mistakes give the same answer. So a cause is named only if it explains the
target's wrong answers on several larger inputs too.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from hacproof.conformance.checks import ConformanceCheck, Sighting
from hacproof.conformance.examiner import Examiner
from hacproof.conformance.failures import Size
from hacproof.conformance.faults import WRONG_VALUES, Undecided
from hacproof.generation.cases import Case
from hacproof.judge.report import Finding, Report

WITNESSES = 3
WITNESS_SIZES = range(10, 65)
_WIDEST_SLIP = 1e-3  # far from the origin single precision excuses any miss, and a wider one is not in the last digits

_ADVICE = {
    "disconnected": "if disconnected graphs are not supported, pass --skip disconnected",
    "negative_linkages": "if only Euclidean data are supported, pass --skip negative_linkages --skip non_euclidean",
    "signs_and_zeros": "if the metric is defined otherwise on such values, pass --skip signs_and_zeros",
}


def has_witnesses(latest: Sighting, sightings: Sequence[Sighting]) -> bool:
    """Whether further inputs would add nothing to a diagnosis."""
    return latest.fault.recheck is None or sum(other.case.n in WITNESS_SIZES for other in sightings) >= WITNESSES


def size_of(sightings: Sequence[Sighting], tried: int) -> tuple[Size | None, float | None]:
    """Judge the wrong answers of a check as if they came from single precision. Give the widest miss if all pass.

    That takes in every merge and height, where a finding shows only the first miss, which may be a narrow one. A small
    absolute error is gross on the odd input with two close objects, so a fifth of those ``tried`` must stay wrong.
    """
    gaps, verdicts = [], Counter[str]()
    for fault in (sighting.fault for sighting in sightings):
        if fault.recheck and fault.rule in WRONG_VALUES:
            report = fault.recheck(precision="single", diagnose=False)
            verdicts["passed" if report.passed else report.verdict] += 1
            gaps.append(fault.gap or report.height_accuracy or 0.0)
            if verdicts["wrong"] > tried / 5:
                return "beyond_rounding", None
    return ("last_digits", max(gaps)) if set(verdicts) == {"passed"} and max(gaps) < _WIDEST_SLIP else (None, None)


def is_like_single(sighting: Sighting) -> bool:
    """Whether a merge missed by about as much as single precision cannot see."""
    return 1e-9 < (sighting.fault.gap or 0) < 1e-5


def confirmed_diagnoses(sightings: Sequence[Sighting]) -> list[str]:
    """Of the wrong answers in one check, smallest first. Their evidence is left out: it is about other inputs."""
    large = [one.fault.recheck for one in sightings if one.fault.recheck and one.case.n in WITNESS_SIZES]
    if len(large) < 2:
        return []
    reports = [recheck() for recheck in large[:: max(1, len(large) // WITNESSES)][:WITNESSES]]
    causes = {finding.message: finding for report in reports for finding in report.diagnoses}
    return [text for text, cause in causes.items() if all(_explains(cause, report) for report in reports)]


def advice(check_name: str, shrunk: Sighting, *, larger_inputs_pass: bool) -> list[str]:
    """Options for a target that was asked for more than it means to offer."""
    rule = shrunk.fault.rule
    if rule == "hang":
        return ["if the target is merely slow, raise --timeout"]
    if rule in ("error", "crash") and larger_inputs_pass:
        return [f"if it needs more than {shrunk.case.n} objects, say how many with --min-size"]
    refused = rule in ("error", "height_not_finite", "not_contiguous") or check_name == "signs_and_zeros"
    return [_ADVICE[check_name]] if refused and check_name in _ADVICE else []


def is_right_when_condensed(examiner: Examiner, check: ConformanceCheck, case: Case) -> bool:
    if examiner.form_is_open and examiner.form == "square":
        with suppress(Undecided):
            return check.attempt(replace(examiner, form="condensed", conventions=None, latest=None), case) is None
    return False


def _explains(cause: Finding, report: Report) -> bool:
    """A hint has the rule and the details of a diagnosis, in more careful words."""
    hinted = any((hint.rule, hint.details) == (cause.rule, cause.details) for hint in report.hints)
    return cause.rule != "not_diagnosed" and (hinted or cause.message in [found.message for found in report.diagnoses])
