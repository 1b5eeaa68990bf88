"""``hacproof inspect``: what to know about data and a tree before publishing."""

import typer

from hacproof.cli.common import Format, FormatOption, show
from hacproof.cli.inputs import DataArgument, HtmlOption, Inputs, OptionalResult
from hacproof.cli.judging import VERDICT_STATUSES, Excusing
from hacproof.cli.options import given
from hacproof.cli.report import DrawnHeight
from hacproof.io.writing import write_atomically


def inspect(
    data: DataArgument,
    result: OptionalResult = None,
    *,
    inputs: Inputs,
    excusing: Excusing,
    output: FormatOption = Format.text,
    html: HtmlOption = None,
    height: DrawnHeight = None,
) -> None:
    """Learn what your data and tree allow you to say, with advice.

    Is the data Euclidean, or a true kernel? Which heights are guaranteed, and which reverse? Which cuts depend on
    a tie? Is the constraint connected? A RESULT is verified too, and sets the exit status.
    """
    from hacproof.inspection.examine import inspect_problem

    with inputs.reading(data, result, [html]) as (problem, claim, read):
        if height is not None:
            from hacproof.reporting.notation import drawn_height

            drawn_height(problem, height)  # refused before any work is done
        found = inspect_problem(problem, claim, **given(excusing))
    show(found, output, read, read_first=True)
    if html is not None:
        from hacproof.reporting import inspect_page

        write_atomically(html, inspect_page(found, height=height))
    if found.report is not None:
        raise typer.Exit(VERDICT_STATUSES[found.report.verdict])
