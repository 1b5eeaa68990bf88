"""One mistake in a program fails many checks. Sort failures into those that are likely to have one cause.

It is a guess from outside: two mistakes that look alike count as one until the first is mended.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

from networkx.utils import UnionFind

from hacproof.conformance.failures import Failure, Size
from hacproof.conformance.faults import NO_ANSWER, WRONG_VALUES
from hacproof.conformance.targets.protocol import Message

_ORDINARY_CHECKS = ("basic", "reversals", "unequal_sizes", "chains")
_MOST_IDS = 6  # in a list; past that, checks are named without their modes


@dataclass(frozen=True)
class Defect:
    failures: Sequence[Failure]  # in the order run

    @property
    def failure(self) -> Failure:
        """The one that shows it best."""
        return min(self.failures, key=_obscurity)

    @property
    def checks(self) -> list[str]:
        return list(dict.fromkeys(failure.check for failure in self.failures))

    @property
    def size(self) -> Size | None:
        """Extreme inputs can turn a rounding into a gross error, so only ordinary ones speak for a wrong formula."""
        if any(one.size == "beyond_rounding" and one.check_name in _ORDINARY_CHECKS for one in self.failures):
            return "beyond_rounding"
        return "last_digits" if all(one.size == "last_digits" for one in self.failures) else None

    @property
    def size_in_words(self) -> str:
        if self.size == "last_digits":
            gap = max(failure.gap or 0 for failure in self.failures)
            widest = f" (at most {gap:.0e} of a linkage)" if gap else ""
            return f"a miss in the last digits{widest}: every wrong answer would pass in single precision"
        gross = "wrong on ordinary data, by more than even single precision explains, as a wrong formula would be"
        return gross if self.size else ""

    def to_json(self) -> Message:
        return {"failure": self.failure.to_json(), "checks": self.checks, "size": self.size}


def check_list(ids: Sequence[str]) -> str:
    if len(ids) <= _MOST_IDS:
        return ", ".join(ids)
    modes = dict.fromkeys(check_id.rpartition("/")[0] for check_id in ids)
    names = ", ".join(dict.fromkeys(check_id.rpartition("/")[2] for check_id in ids))
    return f"{names} (in {', '.join(modes) if len(modes) <= _MOST_IDS else f'{len(modes)} modes'})"


def is_wrong_result(failure: Failure) -> bool:
    return failure.rule not in NO_ANSWER and not failure.rule.startswith("cut_")


def defects_among(failures: Sequence[Failure], on_further_metrics: Collection[str] = ()) -> list[Defect]:
    """``failures`` are in the order run. The checks ``on_further_metrics`` repeat a linkage on another metric."""
    ties = UnionFind()  # failures, by position, and the things that they have in common
    failed = {failure.check for failure in failures}
    first_wrong: dict[Hashable, Failure] = {}
    for at, failure in enumerate(failures):
        if not is_wrong_result(failure) or failure.case is None:
            ties.union(at, _cut_cause(failure, failed) if failure.rule.startswith("cut_") else failure.symptom)
            if failure.rule.startswith("cut_") and failure.function == "partition":
                ties.union(at, ("check", failure.check, failure.function))  # wrong merges also move a cut
            continue
        ties.union(at, ("check", failure.check, failure.function))
        scope: Hashable = "linkage", failure.case.recipe.method, "/ward.D/" in failure.check
        if failure.check in on_further_metrics and scope not in first_wrong:
            scope = "metric", failure.case.recipe.metric
        if failure.rule not in WRONG_VALUES:
            ties.union(at, failure.rule)
            continue
        ties.union(at, scope)
        # Linkages that are right on ordinary data, and first fail on the same hazard, share the code that it breaks.
        if first_wrong.setdefault(scope, failure) is failure and failure.check_name not in _ORDINARY_CHECKS:
            ties.union(at, ("hazard", failure.check_name))
    groups = defaultdict(list)
    for at, failure in enumerate(failures):
        groups[ties[at]].append(failure)
    return [Defect(group) for group in groups.values()]


def _cut_cause(failure: Failure, failed: set[str]) -> tuple[str, str]:
    """Each check of cuts aims at a fault of its own, unless the plainest of its sort fails too."""
    plainest = "cut_height" if failure.rule == "cut_height" else "cut_count"
    mode, _, name = failure.check.rpartition("/")
    if f"{mode}/{plainest}" in failed or f"{mode}/basic" in failed:
        return "cut", plainest
    return "cut", name if name.startswith("cut_") else plainest.replace("count", "count_ties")


def _obscurity(failure: Failure) -> tuple[bool, bool, int]:
    wrong_merge = failure.rule in WRONG_VALUES[:2]
    return not failure.reproducible, not wrong_merge, failure.case.n if failure.case else 0
