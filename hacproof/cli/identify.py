"""``hacproof identify``: find what made a result."""

from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hacproof.cli.common import Format, FormatOption, Status, show, showing_progress
from hacproof.cli.inputs import CLUSTERING, DataArgument, Inputs, ResultArgument, naming_result
from hacproof.cli.judging import Searching
from hacproof.cli.options import given, option
from hacproof.io.source import rewind_standard_input

if TYPE_CHECKING:
    from hacproof.explain.identifying import Identifying
    from hacproof.model.problem import Problem

MatrixAsPointsOption = Annotated[
    bool | None, option(CLUSTERING, "Whether a distance matrix was taken for coordinates.")
]


def identify(
    data: DataArgument,
    result: ResultArgument,
    inputs: Inputs,
    searching: Searching,
    output: FormatOption = Format.text,
    matrix_as_points: MatrixAsPointsOption = None,
) -> None:
    """Find the steps, the metric and the linkage under which RESULT is right.

    Options that you give are held fixed, and the others are found. Exits 0 with a match, and 1 with none.

    Try it: hacproof identify example:ponds.csv example:ponds-wrong.csv
    """
    inputs.protect(None, data, result)
    with showing_progress():
        (question,), read = questions(data, (result,), inputs, searching, matrix_as_points)
        found = question.identification
    show(found, output, read)
    raise typer.Exit(Status.RIGHT if found else Status.WRONG)


def questions(
    data: str, results: tuple[str, ...], inputs: Inputs, searching: Searching, matrix_as_points: bool | None
) -> "tuple[list[Identifying], list[str]]":
    """For each result, the search for its recipe; and what was read, with no recipe, since that is the question."""
    from hacproof.explain.identifying import Identifying
    from hacproof.explain.reading import Reading
    from hacproof.explain.readings import readings_of, trials_of
    from hacproof.explain.recipes import Fixed
    from hacproof.io.problems import what_was_read

    def rewind() -> None:
        if "-" in (data, *results, inputs.constraint, inputs.weights):
            rewind_standard_input()

    @cache
    def load(options: tuple[tuple[str, Any], ...]) -> "Problem":
        rewind()
        return replace(inputs, **dict(options)).problem(data, *results)

    def read(result: str, problem: "Problem") -> Reading:
        rewind()
        notes: list[str] = []
        return Reading(problem, inputs.result(result, problem, notes), tuple(notes))

    fixed, readings = Fixed.of(inputs.recipe_options(), matrix_as_points), []
    for result in results:
        with naming_result(result):
            readings.append(readings_of(lambda options: load(tuple(options.items())), partial(read, result), fixed))
    summary, *notes = what_was_read(readings[0][0].problem)
    lines = [summary.rpartition("; ")[0], *notes, *(note for first, *_ in readings for note in first.notes)]
    return [Identifying(trials_of(some, fixed, **given(searching)), fixed) for some in readings], lines
