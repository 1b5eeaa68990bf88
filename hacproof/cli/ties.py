"""``hacproof ties``: which clusters are in every right tree."""

from typing import Annotated

import typer

from hacproof.cli.common import Format, FormatOption, Status, show
from hacproof.cli.inputs import DataArgument, Inputs, OptionalResult
from hacproof.cli.judging import VERDICT_STATUSES, Cutting, Judging
from hacproof.cli.options import given, option
from hacproof.io.writing import write_atomically
from hacproof.model.errors import InputError

_SAVE = "What to save"
_WITHOUT_HELP = "The cluster that it lacks. Without it, the largest."


def ties(
    data: DataArgument,
    result: OptionalResult = None,
    *,
    inputs: Inputs,
    cut: Cutting,
    judging: Judging,
    output: FormatOption = Format.text,
    html: Annotated[str | None, option(_SAVE, "A page with the dendrogram and a sentence to cite.", "FILE")] = None,
    newick: Annotated[str | None, option(_SAVE, "The tree of firm clusters alone.", "FILE")] = None,
    cores: Annotated[
        str | None, option(_SAVE, "A CSV of the cut's cores, and of the objects that move.", "FILE")
    ] = None,
    other_tree: Annotated[str | None, option(_SAVE, "A right tree that lacks a cluster, as SciPy's.", "FILE")] = None,
    without: Annotated[int | None, option(_SAVE, _WITHOUT_HELP, "STEP", min=1)] = None,
) -> None:
    """Learn which clusters are firm: in every right tree, however ties are broken.

    Linkages count as tied if verify would excuse their gap. With --count or --at, it finds the cores of that cut.
    A RESULT is verified too, and sets the exit status. Ctrl-C prints what is known by then.
    """
    from hacproof.inspection.firm.question import firmness_of
    from hacproof.inspection.firm.wording import doubtful
    from hacproof.io.results.writers import scipy_csv

    if without is not None and other_tree is None:
        raise InputError("--without needs --other-tree")
    if cores is not None and cut.claimed() is None and result is None:
        raise InputError("--cores needs a cut: give --count or --at")
    with inputs.reading(data, result, [html, newick, cores, other_tree]) as (problem, claim, read):
        found = firmness_of(problem, claim, cut.claimed(), **given(judging))
    show(found, output, read, by_rows=True)
    if html is not None:
        from hacproof.reporting.ties_page import ties_page

        write_atomically(html, ties_page(found))
    if newick is not None:
        write_atomically(newick, found.to_newick() + "\n")
    if cores is not None and not found.interrupted:
        write_atomically(cores, found.cores_csv())
    if other_tree is not None:
        if step := without or next((cluster.step for cluster in doubtful(found) if cluster.status == "tie"), None):
            write_atomically(other_tree, scipy_csv(other := found.tree_without(step), other.scipy_convention))
        else:
            typer.echo("note: no right tree that lacks a cluster was found, so none was saved", err=True)
    if found.report is not None and not found.report.passed:
        raise typer.Exit(VERDICT_STATUSES[found.report.verdict])
    raise typer.Exit(Status.UNDECIDED if found.interrupted else Status.RIGHT)
