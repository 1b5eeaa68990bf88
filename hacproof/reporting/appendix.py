"""An appendix for a user's own data, or for a saved example: numbered floats, after a paragraph on the methods."""

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from hacproof import api
from hacproof.inspection.examined_run import is_full_tree, run_to_show
from hacproof.inspection.firm.facts import Findings
from hacproof.judge.firmness.survey import Survey
from hacproof.judge.report import Report
from hacproof.judge.structure import in_order_of
from hacproof.linkages import linkage_of
from hacproof.model.errors import InputError, LimitError
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition, precision_of
from hacproof.model.vocabulary import Convention
from hacproof.reporting import captions, figures
from hacproof.reporting.document import Block, Column, Document, Heading, Paragraph, Picture, Table, numbered, reference
from hacproof.reporting.examples import Display, example_blocks
from hacproof.reporting.methods import how_it_was_checked, how_it_was_clustered
from hacproof.reporting.notation import drawn_height
from hacproof.reporting.rounding import require_decimals
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import Symbol, Text, joined, plain

if TYPE_CHECKING:
    from hacproof.search.examples import Example

MOST_OBJECTS = 20_000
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


def example_document(example: "Example", *, height: str | None = None, decimals: int | None = None) -> Document:
    drawn = None if height is None else drawn_height(example.problem, height)
    display = Display(height=drawn, decimals=require_decimals(decimals), defines=True)
    return Document(f"Example {example.id}", numbered(example_blocks(example, "example", display)), is_appendix=True)


def data_document(
    problem: Problem,
    result: Merges | Partition | None,
    *,
    height: str | None = None,
    decimals: int | None = None,
    count: int | None = None,
    **judging: Unpack[api.Judging],
) -> Document:
    """Without a ``result``, it is about hacproof's own tree. The keywords are those of `write_report`."""
    drawn = "linkage" if height is None and problem.n <= figures.MOST_SMALL else drawn_height(problem, height)
    require_decimals(decimals)
    if problem.n > MOST_OBJECTS:
        raise LimitError(f"a step table of {problem.n:,} objects is past the limit of {MOST_OBJECTS:,}; try inspect")
    merges = Merges(api.cluster_problem(problem).children.astype(float)) if result is None else result
    judging["precision"] = precision_of(problem, merges, judging.get("precision"))
    report = api.verify_claim(problem, merges, **judging)
    if report.verdict != "wrong" and not is_full_tree(merges, problem):
        raise InputError("a step table needs a full tree, and the result is flat labels or stops early")
    if not report.passed or report.run is None or isinstance(merges, Partition):
        raise UnverifiedResultError(report, problem)
    hierarchy = run_to_show(problem, in_order_of(report.run, merges), report)
    count = None if count is None else hierarchy.cut(count).count
    survey = Survey(problem, hierarchy.tree, api.standard_of(problem, merges, judging))
    survey.settle_clusters()
    depends = None if count is None else survey.settle_cuts([problem.n - count])[0]
    run = ShownRun(problem, hierarchy, count=count, ties=Findings(problem, survey.evidence, report, is_result=True))

    floats = numbered(_floats(run, drawn, decimals))
    checked = how_it_was_checked(run, report, depends, judging, is_own=result is None)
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
    if figures.is_small(run.problem):
        caption = (caption, " ", captions.data_caption(run, beside_dendrogram=True))
        floats = [figures.overview_picture(run, shown, "figure", caption)]
    else:
        floats = [
            figures.dendrogram_picture(shown, "figure", caption, 4.0, figures.PRINT_INCHES),
            figures.data_picture(run, "data", captions.data_caption(run)),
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
