"""An appendix for a user's own data, or for a saved example: numbered floats, after a paragraph on the methods."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hacproof import api
from hacproof.inspection.examined_run import is_full_tree, run_to_show, verified
from hacproof.inspection.firm.facts import Findings
from hacproof.judge.firmness.survey import Survey
from hacproof.judge.report import Report
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.linkages import linkage_of
from hacproof.model.errors import InputError, LimitError
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition
from hacproof.model.vocabulary import Convention
from hacproof.reporting import captions
from hacproof.reporting.document import Block, Column, Document, Heading, Paragraph, Picture, Table, numbered, reference
from hacproof.reporting.examples import Display, example_blocks
from hacproof.reporting.figures import PRINT_INCHES, data_picture, dendrogram_picture, overview_picture
from hacproof.reporting.methods import how_it_was_checked, how_it_was_clustered
from hacproof.reporting.notation import drawn_height
from hacproof.reporting.rounding import MOST_ASKED_DECIMALS
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import Symbol, Text, joined, plain

if TYPE_CHECKING:
    from hacproof.search.examples import Example

MOST_OBJECTS = 20_000
_MOST_SMALL = 12  # objects, and letters of a label, up to which the data and the dendrogram share one row
_ROW_CHARACTERS = 400
# In CSV these columns keep the paper's titles, which programs read.
_STEP_TITLES = (
    Symbol("Merger", "Step $t$", "Step <i>t</i>", "Step t"),
    Symbol("cluster 1", "Joins", "Joins", "Joins"),
    Symbol("cluster 2", "With", "With", "With"),
)
_CONTENTS = {"figure": "the dendrogram", "data": "the data", "clusters": "the clusters", "steps": "every merge"}


class UnverifiedResultError(InputError):
    """No appendix is made for a result that does not pass."""

    def __init__(self, report: Report, problem: Problem) -> None:
        fault = "is not" if report.verdict == "wrong" else "could not be confirmed as"
        title = linkage_of(problem).title
        super().__init__(f"the result {fault} a clustering of the data by {title}, so no report was written\n{report}")
        self.report = report


@dataclass(frozen=True, kw_only=True)
class AppendixOptions:
    """The arguments of `write_report` that are not about the problem."""

    height: str | None = None
    decimals: int | None = None
    count: int | None = None
    precision: str | None = None
    tolerance: float | None = None
    rounded: bool = False

    def __post_init__(self) -> None:
        decimals = self.decimals
        if decimals is not None and (type(decimals) is not int or not 0 <= decimals <= MOST_ASKED_DECIMALS):
            raise InputError(f"decimals={decimals!r} is not a whole number from 0 to {MOST_ASKED_DECIMALS}")

    @property
    def excused(self) -> str:
        """By how much a merge may miss the cheapest, to complete "up to"."""
        slack = f"rounding in {self.precision} precision"
        if self.tolerance is not None:
            slack = f"a relative gap of {self.tolerance:g}"
        return f"{slack} and the rounding of the data to the digits written" if self.rounded else slack


def example_document(example: "Example", options: AppendixOptions) -> Document:
    height = None if options.height is None else drawn_height(example.problem, options.height)
    display = Display(height=height, decimals=options.decimals, defines=True)
    return Document(f"Example {example.id}", numbered(example_blocks(example, "example", display)), is_appendix=True)


def data_document(problem: Problem, result: Merges | Partition | None, options: AppendixOptions) -> Document:
    """Without a ``result``, it is about hacproof's own tree."""
    height = drawn_height(problem, options.height)
    if options.height is None and problem.n <= _MOST_SMALL:
        height = "linkage"
    if problem.n > MOST_OBJECTS:
        raise LimitError(f"a step table of {problem.n:,} objects is past the limit of {MOST_OBJECTS:,}; try inspect")
    merges = Merges(api.cluster_problem(problem).children.astype(float)) if result is None else result
    options = replace(options, precision=(precision := api.precision_of(problem, merges, options.precision)))
    report, tree = verified(problem, merges, precision, options.tolerance, options.rounded)
    if report.verdict != "wrong" and not is_full_tree(merges, problem):
        raise InputError("a step table needs a full tree, and the result is flat labels or stops early")
    if tree is None:
        raise UnverifiedResultError(report, problem)
    hierarchy = run_to_show(problem, tree, report)
    count = None if options.count is None else hierarchy.cut(options.count).count
    tolerance = Tolerance.declared(problem, precision, options.tolerance, rounded=options.rounded)
    survey = Survey(problem, hierarchy.tree, Standard(tolerance))
    survey.settle_clusters()
    depends = None if count is None else survey.settle_cuts([problem.n - count])[0]
    run = ShownRun(problem, hierarchy, count=count, ties=Findings(problem, survey.evidence, report, is_result=True))

    floats = numbered(_floats(run, height, options.decimals))
    checked = how_it_was_checked(run, report, depends, is_own=result is None, excused=options.excused)
    methods = Paragraph((how_it_was_clustered(problem), f" {checked} ", _contents(floats)))
    title = f"Hierarchical clustering by {linkage_of(problem).title}"
    return Document(title, [Heading("Methods"), methods, *floats], is_appendix=True)


def _contents(floats: list[Block]) -> Text:
    first, *middle, last = (block for block in floats if isinstance(block, Table | Picture))
    return (
        (reference(first), f" shows {_CONTENTS[first.name]}, "),
        [(reference(block), f" {_CONTENTS[block.name]}, ") for block in middle],
        ("and ", reference(last), f" {_CONTENTS[last.name]}."),
    )


def _floats(run: ShownRun, height: Convention, decimals: int | None) -> list[Table | Picture]:
    shown = run.dendrogram(height)
    caption = captions.dendrogram_caption(run, shown, height)
    floats: list[Table | Picture]
    if max([run.problem.n, *map(len, run.problem.labels or ())]) <= _MOST_SMALL:
        caption = (caption, " ", captions.data_caption(run, beside_dendrogram=True))
        floats = [overview_picture(run, shown, "figure", caption)]
    else:
        floats = [
            dendrogram_picture(shown, "figure", caption, 4.0, PRINT_INCHES),
            data_picture(run, "data", captions.data_caption(run)),
        ]
    if run.count is not None:
        floats.append(_clusters_table(run))
    steps = run.step_table("steps", "", height, decimals=decimals, titles=_STEP_TITLES)
    return [*floats, replace(steps, caption=captions.steps_caption(run, height))]


def _clusters_table(run: ShownRun) -> Table:
    """A row cannot break over pages, so a long list of objects takes several."""
    rows: list[list[Text]] = []
    for number, node in enumerate(run.marked_nodes):
        names = [run.name(index) for index in run.tree.members(node).tolist()]
        each = max(1, _ROW_CHARACTERS * len(names) // len(plain(joined(names)) or " "))
        for at in range(0, len(names), each):
            rows.append([str(number), "" if at else str(len(names)), joined(names[at : at + each])])
    columns = [Column("Cluster", "right"), Column("Size", "right"), Column("Objects", share=0.8)]
    return Table("clusters", captions.clusters_caption(run), columns, rows)
