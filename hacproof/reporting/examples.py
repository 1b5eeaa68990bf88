"""The blocks that show an example: its figure, its data and its step tables."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from hacproof.model.problem import Problem
from hacproof.model.vocabulary import Convention
from hacproof.reporting.definitions import height_definitions, subject
from hacproof.reporting.document import Block, Column, Picture, Table
from hacproof.reporting.drawing.constraint_win import draw_constraint_win
from hacproof.reporting.figures import overview_picture
from hacproof.reporting.notation import drawn_height, object_symbol, written_number
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import Symbol, Text, joined

if TYPE_CHECKING:
    from hacproof.search.examples import Example


@dataclass(frozen=True, kw_only=True)
class Display:
    """How to show an example. Whatever is None is chosen from the example's facts."""

    height: Convention | None = None
    decimals: int | None = None
    steps: int | None = None  # draw only the first merges
    cut: float | None = None
    remark: str = ""
    defines: bool = False  # whether captions define the heights, as no text around them does


def example_blocks(example: "Example", name: str, display: Display) -> list[Block]:
    """``name`` starts the name of each file."""
    run, title = ShownRun.of_example(example), example.place or f"Example “{example.id}”"
    caption = " ".join(filter(None, [f"{title}.", example.claim, display.remark]))

    def defined(text: str, problem: Problem, heights: list[Convention]) -> Text:
        if not display.defines:
            return text
        return f"{text.removesuffix('.')}. It clusters {subject(problem)}. ", height_definitions(problem, heights)

    if example.unconstrained is None or "ess" not in run.defects:  # the comparison of two runs is by their ESS
        about = next((fact.height for fact in example.facts if fact.steps), "linkage")
        height = display.height or drawn_height(run.problem, about)
        shown = run.dendrogram(height).first(display.steps or run.tree.steps)
        details = defined(f"Details of {title}", run.problem, run.table_heights(height))
        return [
            overview_picture(run, shown, name, defined(caption, run.problem, [height]), display.cut),
            data_table(example, f"{name}-data", f"Data of {title}"),
            run.step_table(f"{name}-steps", details, height, decimals=display.decimals),
        ]
    free = ShownRun.of_example(example.unconstrained)
    step = next(iter(example.steps_showing("beats_unconstrained")), len(example.merges))
    draw = partial(draw_constraint_win, run, free, step)
    method = "OCHAC" if example.constraint == "order" else "CCHAC"
    return [
        Picture(name, defined(caption, run.problem, ["linkage", "ess"]), draw, (9, 8)),
        data_table(example, f"{name}-data", f"Data of {title}"),
        *(
            shown.step_table(
                f"{name}-steps-{how.lower()}",
                defined(f"Details of {title}: {how}", shown.problem, list(run.defects)),
                decimals=display.decimals,
                compared=step,
            )
            for how, shown in ((method, run), ("HAC", free))
        ),
    ]


def data_table(example: "Example", name: str, caption: str) -> Table:
    titles: list[str | Symbol] = [object_symbol(index) for index in range(example.n)]
    if example.kind == "points":
        titles = [f"coordinate {axis + 1}" for axis in range(len(example.data[0]))]
    rows = [[object_symbol(index), *map(written_number, row)] for index, row in enumerate(example.data)]
    if example.problem.weights is not None:
        titles.append("weight")
        rows = [[*row, str(weight)] for row, weight in zip(rows, example.weights, strict=True)]
    notes = [example.note] if example.note else []
    columns = [Column("object"), *(Column(title, "right") for title in titles)]
    return Table(name, (f"{caption}: {example.kind_in_words}, ", _constraint_in_words(example)), columns, rows, notes)


def data_in_words(example: "Example") -> Text:
    """Small data in one line. Of a matrix, the rows of the upper triangle; a dissimilarity's diagonal is left out."""
    rows = example.data
    if example.kind != "points":
        past_diagonal = 1 if example.kind == "dissimilarity" else 0
        rows = tuple(row[at + past_diagonal :] for at, row in enumerate(rows))
    listed = joined((("(", joined(map(written_number, row)), ")") for row in rows if row), " ")
    return f"{example.kind_in_words} ", listed, "; ", _constraint_in_words(example)


def _constraint_in_words(example: "Example") -> Text:
    if isinstance(example.constraint, str):
        return "in this order" if example.constraint == "order" else "no constraint"
    if not example.constraint:
        return "a graph with no edges"
    return ("edges ", joined(joined(map(object_symbol, edge), "-") for edge in example.constraint))
