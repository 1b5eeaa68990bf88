"""The step table and the figure for a user's own data, or for a saved example."""

from typing import Any

from hacproof import api
from hacproof.inspection.runs import is_full_tree, run_to_show
from hacproof.io.problems import what_was_read
from hacproof.judge.report import Report
from hacproof.model.errors import InputError, LimitError, require_choice
from hacproof.model.problem import Problem
from hacproof.model.results import as_result
from hacproof.reporting.document import Block, Bullets, Document, Paragraph
from hacproof.reporting.examples import Display, example_blocks
from hacproof.reporting.notation import AXIS_TITLES
from hacproof.reporting.runs import MOST_SMALL, Run
from hacproof.search.examples import Example

MOST_OBJECTS = 20_000
MOST_DECIMALS = 50


class WrongResultError(InputError):
    """No appendix is made for a result that does not pass."""

    def __init__(self, report: Report) -> None:
        super().__init__(f"the result is not Ward's clustering of the data, so no report was written\n{report}")
        self.report = report


def example_document(example: Example, height: str | None, decimals: int | None) -> Document:
    _require_display(height, decimals)
    return Document(
        f"Example {example.id}", example_blocks(example, "example", Display(height=height, decimals=decimals))
    )


def data_document(problem: Problem, result: Any, height: str | None, decimals: int | None, **judging: Any) -> Document:
    """``judging`` holds options of `hacproof.verify`."""
    _require_display(height, decimals)
    if problem.n > MOST_OBJECTS:
        raise LimitError(f"a step table of {problem.n:,} objects is past the limit of {MOST_OBJECTS:,}; try inspect")
    if result is None:
        run, origin = Run(problem, run_to_show(problem)), "The merges are hacproof's own; ties may allow others."
    else:
        claim = as_result(result, problem)
        report = api.verify_problem(problem, claim, **judging)
        if report.verdict == "wrong":
            raise WrongResultError(report)
        if not is_full_tree(problem, claim):
            raise InputError("a step table needs a full tree, and the result is flat labels or stops early")
        run = Run(problem, run_to_show(problem, claim, report))
        origin = f"The merges were verified ({report.verdict}): {report.summary}."
    numbers = "exact values" if run.hierarchy.exact else "floating-point values"
    naming = " Objects are numbered by their rows, from 1." * (problem.labels is None)
    height = height or ("linkage" if problem.n <= MOST_SMALL else "ward_distance")
    blocks: list[Block] = [
        Bullets(what_was_read(problem)),
        Paragraph(f"{origin} Numbers are {numbers} rounded half up.{naming}"),
        run.figure("figure", "The data, and its dendrogram.", height),
        run.step_table("steps", "The merges", decimals=decimals),
    ]
    return Document("Ward clustering, step by step", blocks)


def _require_display(height: str | None, decimals: int | None) -> None:
    if height is not None:
        require_choice("height", height, AXIS_TITLES)
    if decimals is not None and (type(decimals) is not int or not 0 <= decimals <= MOST_DECIMALS):
        raise InputError(f"decimals={decimals!r} is not a whole number from 0 to {MOST_DECIMALS}")
