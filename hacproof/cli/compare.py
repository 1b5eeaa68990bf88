"""``hacproof compare``: say why two results differ."""

from typing import Annotated

import typer

from hacproof.cli.common import Format, FormatOption, Status, show, showing_progress
from hacproof.cli.identify import MatrixAsPointsOption, questions
from hacproof.cli.inputs import DataArgument, HtmlOption, Inputs
from hacproof.cli.judging import Searching
from hacproof.io.writing import write_atomically


def compare(
    data: DataArgument,
    a: Annotated[str, typer.Argument(metavar="A", help="A file of merges or flat labels.")],
    b: Annotated[str, typer.Argument(metavar="B", help="Another.")],
    inputs: Inputs,
    searching: Searching,
    output: FormatOption = Format.text,
    html: HtmlOption = None,
    matrix_as_points: MatrixAsPointsOption = None,
) -> None:
    """Say whether A and B are the same, part at a tie, follow different recipes, or are wrong.

    Options that you give hold for both, and the others are found. Exits 0 for the same or a tie.

    Try it: hacproof compare example:ponds.csv example:ponds-right.csv example:ponds-wrong.csv
    """
    from hacproof.explain.relating import related

    inputs.protect(html, data, a, b)
    with showing_progress():
        (first, second), read = questions(data, (a, b), inputs, searching, matrix_as_points)
        found = related(first, second)
    show(found, output, read)
    if html is not None:
        from hacproof.reporting.comparison_page import comparison_page

        write_atomically(html, comparison_page(found, (a, b), read))
    raise typer.Exit(Status.RIGHT if found else Status.UNDECIDED if found.relation == "undecided" else Status.WRONG)
