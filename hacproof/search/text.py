"""Examples in words. Objects count from 1 in text, as in a verdict, and from 0 in a file."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from hacproof.linkages.wording import linkage_in_words, recipe_in_words
from hacproof.model.layout import aligned
from hacproof.model.phrases import braced
from hacproof.model.vocabulary import HEIGHTS
from hacproof.search.examples import Example

WIDTH = 100

Answer = TypeVar("Answer")


def input_in_words(example: Example) -> str:
    """On one line, to reproduce by."""
    rows = ", ".join(f"[{', '.join(row)}]" for row in example.data)
    return "; ".join([f"the {example.kind_in_words} [{rows}]", *_beside_data(example)])


def naming_the_input(function: Callable[[Example], Answer]) -> Callable[[Example], Answer]:
    """The same function, whose errors say which input they came on."""

    def named(example: Example) -> Answer:
        try:
            return function(example)
        except Exception as error:
            error.add_note(f"The input was {input_in_words(example)}.")
            raise

    return named


def _beside_data(example: Example) -> Iterator[str]:
    if example.problem.weights is not None:
        yield "weights: " + " ".join(map(str, example.weights))
    if not isinstance(example.constraint, str):
        yield "edges: " + (" ".join(f"{i + 1}-{j + 1}" for i, j in example.constraint) or "none")


def example_lines(example: Example) -> Iterator[str]:
    yield f"\n{example.n} objects, {'with' if example.has_ties else 'no'} ties, as {example.kind_in_words}:"
    yield from _aligned(example.data)
    yield from _beside_data(example)
    recipe = example.problem.recipe
    words = recipe_in_words(recipe, "points") if example.kind == "points" else linkage_in_words(recipe)
    yield f"\nthe run of {words} (* marks a reversal):"
    yield from _steps(example)
    if example.unconstrained:
        yield "\nwith no constraint:"
        yield from _steps(example.unconstrained)


def _steps(example: Example) -> Iterator[str]:
    tree = example.hierarchy
    columns = [
        ["step", *map(str, range(1, len(example.merges) + 1))],
        ["merge", *(" + ".join(braced(tree.members(node)) for node in merge) for merge in example.merges)],
    ]
    for height in (height for height in HEIGHTS if height in tree.conventions):
        marked = tree.reversals(height)
        values = enumerate(tree.heights(height), start=1)
        columns.append([height, *(f"{value}{'*' if step in marked else ''}" for step, value in values)])
    return _aligned(list(zip(*columns, strict=True)))


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    return (f"  {line}" for line in aligned(rows, widest=200))
