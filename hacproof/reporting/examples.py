"""The blocks that show an example: its figure, its data and its step tables."""

from dataclasses import dataclass
from typing import Any

from hacproof.reporting.document import Block, Column, Picture, Symbol, Table, Text, joined
from hacproof.reporting.notation import object_symbol, written_number
from hacproof.reporting.runs import Run
from hacproof.search.examples import Example


@dataclass(frozen=True, kw_only=True)
class Display:
    """How to show an example. Whatever is None is chosen from the example's facts."""

    height: str | None = None
    decimals: int | None = None
    steps: int | None = None  # draw only the first merges
    cut: float | None = None
    remark: str = ""


def example_blocks(example: Example, name: str, display: Display) -> list[Block]:
    """``name`` starts the name of each file."""
    run, title = Run.of_example(example), example.place or example.id
    caption = " ".join(filter(None, [f"{title}.", example.claim, display.remark]))
    if example.unconstrained is None:
        height = display.height or next((fact.height for fact in example.facts if fact.steps), "linkage")
        return [
            run.figure(name, caption, height, steps=display.steps, cut=display.cut),
            data_table(example, f"{name}-data", f"Data of {title}"),
            run.step_table(f"{name}-steps", f"Details of {title}", decimals=display.decimals),
        ]
    free = Run.of_example(example.unconstrained)
    step = next(iter(example.steps_showing("beats_unconstrained")), len(example.merges))

    def draw(figure: Any) -> None:
        from hacproof.reporting.drawing.comparison import draw_comparison

        draw_comparison(figure, run, free, step)

    method = "OCHAC" if example.constraint == "order" else "CCHAC"
    return [
        Picture(name, caption, draw, (9, 8)),
        data_table(example, f"{name}-data", f"Data of {title}"),
        *(
            shown.step_table(
                f"{name}-steps-{how.lower()}", f"Details of {title}: {how}", decimals=display.decimals, compared=step
            )
            for how, shown in ((method, run), ("HAC", free))
        ),
    ]


def data_table(example: Example, name: str, caption: str) -> Table:
    titles: list[str | Symbol] = [object_symbol(index) for index in range(example.n)]
    if example.kind == "points":
        titles = [f"coordinate {axis + 1}" for axis in range(len(example.data[0]))]
    rows = [[object_symbol(index), *map(written_number, row)] for index, row in enumerate(example.data)]
    notes = [example.note] if example.note else []
    columns = [Column("object"), *(Column(title, "right") for title in titles)]
    return Table(name, (f"{caption}: {_kind_in_words(example)}, ", _constraint_in_words(example)), columns, rows, notes)


def data_in_words(example: Example) -> Text:
    """Small data in one line. Of a matrix, the rows of the upper triangle; a dissimilarity's diagonal is left out."""
    rows = example.data
    if example.kind != "points":
        rows = tuple(row[at + (example.kind == "dissimilarity") :] for at, row in enumerate(rows))
    listed = joined((("(", joined(map(written_number, row)), ")") for row in rows if row), " ")
    return f"{_kind_in_words(example)} ", listed, "; ", _constraint_in_words(example)


def _kind_in_words(example: Example) -> str:
    plurals = {"dissimilarity": "dissimilarities", "similarity": "similarities", "kernel": "a kernel"}
    return "squared " * example.squared + plurals.get(example.kind, example.kind)


def _constraint_in_words(example: Example) -> Text:
    if isinstance(example.constraint, str):
        return "in this order" if example.constraint == "order" else "no constraint"
    return ("edges ", joined(joined(map(object_symbol, edge), "-") for edge in example.constraint))
