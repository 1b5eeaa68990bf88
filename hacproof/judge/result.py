"""Judge a result of either kind, and add what its reader should know beside the verdict."""

from dataclasses import replace

from hacproof.judge.bridges import with_bridges
from hacproof.judge.budget import Budget
from hacproof.judge.declared import declared_differences
from hacproof.judge.labels import judge_labels
from hacproof.judge.merges import judge_merges
from hacproof.judge.report import Finding, Report
from hacproof.judge.structure import in_order_of, well_formed_part
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.judge.unordered import judge_unordered
from hacproof.model.problem import LOOKS_LIKE_DISTANCES, Problem
from hacproof.model.results import Merges, Partition

_MOST_OBJECTS_JOINED, _MOST_COMPONENTS_JOINED = 20_000, 300


def judge_result(problem: Problem, claim: Merges | Partition, standard: Standard, budget: Budget | int) -> Report:
    return _judged(problem, claim, standard, budget if isinstance(budget, Budget) else Budget(budget), refutes=True)


def passing_report(problem: Problem, claim: Merges | Partition, standard: Standard, budget: Budget) -> Report | None:
    """The report, if the result is found to pass. None proves nothing: no refutation is sought, nor any evidence."""
    report = _judged(problem, claim, standard, budget, refutes=False)
    return report if report.passed else None


def order_merges(problem: Problem, merges: Merges) -> Merges:
    """The merges in the order of a legal run that builds them, or else cheapest first. For those with no report."""
    if merges.ordered or well_formed_part(merges, problem.n)[1] is not None:
        return merges
    run = judge_result(problem, merges, Standard(Tolerance.declared(problem)), Budget()).run
    return merges if run is None else in_order_of(run, merges)


def _judged(
    problem: Problem, claim: Merges | Partition, standard: Standard, budget: Budget, *, refutes: bool
) -> Report:
    if isinstance(claim, Partition):
        return judge_labels(problem, claim, standard, budget, refutes=refutes)
    if not claim.ordered and len(claim.children) and well_formed_part(claim, problem.n)[1] is None:
        return judge_unordered(problem, claim, standard, budget, refutes=refutes)
    return judge_merges(problem, claim, standard, budget, refutes=refutes)


def with_notices(report: Report, problem: Problem, claim: Merges | Partition, standard: Standard) -> Report:
    notices = list(report.notices)
    if isinstance(claim, Merges):
        notices += declared_differences(problem, claim)
    if LOOKS_LIKE_DISTANCES in problem.notes:
        notices.append(Finding("points_look_like_distances", None, LOOKS_LIKE_DISTANCES))
    if (printing := standard.tolerance.printing) is not None:
        notices.append(Finding("data_rounded", None, f"the data are taken to be rounded to {printing}"))
    if problem.labels is None and any(
        "merged" in finding.details or "misplaced" in finding.details for finding in report.findings
    ):
        notices.append(Finding("row_numbers", None, "objects are counted from 1"))
    return replace(report, notices=tuple(notices))


def with_joined_components(
    report: Report, problem: Problem, claim: Merges | Partition, standard: Standard, budget: Budget
) -> Report:
    """For a wrong result: a notice if it is a scikit-learn model, or the edges that scikit-learn adds make it right."""
    if (count := int(problem.constraint.components.max()) + 1) == 1:
        return report
    own = claim.declaration.constraint if isinstance(claim, Merges) else None
    is_small = problem.n <= _MOST_OBJECTS_JOINED and count <= _MOST_COMPONENTS_JOINED
    if confirmed := is_small and judge_result(with_bridges(problem), claim, standard, budget).passed:
        message = (
            f"the result is right once the constraint's {count} components are joined as scikit-learn joins them "
            "itself, by an edge between the nearest objects of each two"
        )
    elif own is not None and own.components.any():
        message = "the model's connectivity is in pieces, so scikit-learn has joined its components itself"
    else:
        return report
    notice = Finding("components_joined", None, message, (), {"components": count, "confirmed": confirmed})
    return replace(report, notices=(notice, *report.notices))
