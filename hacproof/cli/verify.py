"""``hacproof verify``: judge one result."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from hacproof.cli.common import Format, FormatOption, print_json, showing_progress
from hacproof.cli.inputs import DataArgument, Inputs, ResultArgument, with_inputs
from hacproof.cli.judging import VERDICT_STATUSES, RoundedOption, ToleranceOption, judging_option
from hacproof.cli.printing import emit
from hacproof.model.errors import InputError
from hacproof.model.vocabulary import Precision


@contextmanager
def _naming_result(path: str) -> Iterator[None]:
    """The judge finds that a result belongs to other data, but does not know its file."""
    try:
        yield
    except InputError as error:
        error.file = path if error.fault.startswith("the result") else error.file
        raise


@with_inputs
def verify(
    data: DataArgument,
    result: ResultArgument,
    *,
    output_format: FormatOption = Format.text,
    count: Annotated[
        int | None, typer.Option(min=1, metavar="K", help="The labels are the cut into K clusters.")
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="HEIGHT", help="The labels are the cut at this height.")] = None,
    height: Annotated[
        str | None, judging_option(metavar="NAME", help="The convention of --at. Without it, the linkage or SciPy's.")
    ] = None,
    precision: Annotated[
        Precision | None, judging_option(help="The arithmetic of the program. Without it, double, unless float32.")
    ] = None,
    rounded: RoundedOption = False,
    tolerance: ToleranceOption = None,
    budget: Annotated[
        int | None, judging_option(min=0, metavar="N", help="The work that searches and the diagnosis may do: 50,000.")
    ] = None,
    exact: Annotated[bool, judging_option("--exact", help="Judge merges with the exact reference alone.")] = False,
    scheduler: Annotated[
        str | None,
        judging_option(metavar="ADDRESS", help="Share the scan of points among this Dask scheduler's workers."),
    ] = None,
    html: Annotated[str | None, typer.Option(metavar="FILE", help="Also write a page with the dendrogram.")] = None,
    certificate: Annotated[
        str | None, typer.Option(metavar="FILE.v", help="Also write a proof for Coq that the run is legal, or is not.")
    ] = None,
    inputs: Inputs,
) -> None:
    """Judge whether RESULT is a right clustering of DATA, under any order of ties.

    Try it: hacproof verify example:ponds.csv example:ponds-wrong.csv
    """
    from hacproof import api
    from hacproof.io.problems import what_was_read
    from hacproof.io.writing import write_atomically
    from hacproof.model.cuts import ClaimedCut

    inputs.protect([html, certificate], data, result)
    if certificate is not None:
        from hacproof.proofs.coq.certificate import require_file_name, write_certificate

        require_file_name(certificate)
    notes: list[str] = []
    with showing_progress():
        problem, claim = inputs.claim(data, result, notes)
        with _naming_result(result):
            report = api.verify_claim(
                problem,
                claim,
                None if count is None and at is None else ClaimedCut(count, at, height),
                precision=precision,
                tolerance=tolerance,
                rounded=rounded,
                budget=api.DEFAULT_BUDGET if budget is None else budget,
                exact=exact,
                scheduler=scheduler,
            )
        certified = None if certificate is None else write_certificate(certificate, problem, claim, report)
    read = [*what_was_read(problem), *notes]
    if output_format is Format.json:
        print_json(report.to_json() | {"read": read} | ({"certificate": certified.to_json()} if certified else {}))
    else:
        emit(f"{report}\nread: " + "\n  ".join(read) + (f"\n{certified}\n" if certified else "\n"))
    if html is not None:
        from hacproof.reporting import verify_page

        write_atomically(html, verify_page(problem, claim, report))
    raise typer.Exit(VERDICT_STATUSES[report.verdict])


def register(app: typer.Typer) -> None:
    app.command()(verify)
