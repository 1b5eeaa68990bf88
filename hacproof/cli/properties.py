"""``hacproof properties``: what holds of a linkage, as a table."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from hacproof.cli.common import Format, FormatOption, show, showing_progress
from hacproof.cli.own_code import own_or_named
from hacproof.cli.printing import emit


def properties(
    method: Annotated[str, typer.Option(metavar="NAME", help="The linkage, or your own as FILE.py:NAME.")] = "ward",
    beta: Annotated[str | None, typer.Option(metavar="NUMBER", help="For flexible and gaverage.")] = None,
    data: Annotated[
        Literal["dissimilarity", "euclidean"], typer.Option(help="Any dissimilarity, or points alone.")
    ] = "dissimilarity",
    max_size: Annotated[int, typer.Option(help="The most objects. Each one more takes far longer.", min=3)] = 4,
    seed: Annotated[int, typer.Option(help="For the search, where Z3 cannot settle a property.", min=0)] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", file_okay=False, help="Typeset the table, and save its examples.")
    ] = None,
    output: FormatOption = Format.text,
) -> None:
    """Settle a linkage's classical properties.

    Reversals, reducibility, space conservation, and Fisher and Van Ness's conditions: each is a theorem, fails on a
    counter-example, or holds up to a size.
    """
    from hacproof.proofs.properties import linkage_properties

    with showing_progress():
        found = linkage_properties(own_or_named(method), beta=beta, data=data, max_size=max_size, seed=seed)
    show(found, output)
    if out is not None:
        from hacproof.reporting import write_properties_report

        paths = write_properties_report(out, found)
        if output is Format.text:
            emit(f"\nwrote {len(paths)} files to {out}; open {out / 'report.html'}\n")
