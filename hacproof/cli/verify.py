"""``hacproof verify``: judge one result."""

from typing import Annotated

import typer

from hacproof.cli.common import Format, FormatOption, show
from hacproof.cli.inputs import DataArgument, HtmlOption, Inputs, ResultArgument
from hacproof.cli.judging import VERDICT_STATUSES, Cutting, Judging
from hacproof.cli.options import given, option
from hacproof.io.writing import write_atomically

_CERTIFICATE_HELP = "Also write a proof for Coq that the run is legal, or is not."


def verify(
    data: DataArgument,
    result: ResultArgument,
    inputs: Inputs,
    cut: Cutting,
    judging: Judging,
    output: FormatOption = Format.text,
    html: HtmlOption = None,
    certificate: Annotated[str | None, option(None, _CERTIFICATE_HELP, "FILE.v")] = None,
) -> None:
    """Judge whether RESULT is a right clustering of DATA, under any order of ties.

    For flat labels, --count or --at says which cut they are meant to be.

    Try it: hacproof verify example:ponds.csv example:ponds-wrong.csv
    """
    from hacproof import api

    if certificate is not None:
        from hacproof.proofs.coq.certificate import require_file_name, write_certificate

        require_file_name(certificate)
    with inputs.reading(data, result, [html, certificate]) as (problem, claim, read):
        assert claim is not None
        report = api.verify_claim(problem, claim, cut.claimed(), **given(judging))
        certified = (
            {} if certificate is None else {"certificate": write_certificate(certificate, problem, claim, report)}
        )
    show(report, output, read, certified)
    if html is not None:
        from hacproof.reporting import verify_page

        write_atomically(html, verify_page(problem, claim, report))
    raise typer.Exit(VERDICT_STATUSES[report.verdict])
