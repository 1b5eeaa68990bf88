"""``hacproof prove``."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from hacproof.cli.common import Format, FormatOption, Status, print_json, showing_progress
from hacproof.cli.printing import emit


def prove(
    claims: Annotated[
        list[str] | None,
        typer.Argument(help="Check only these claims and what they use, and show each part.", metavar="[CLAIM]..."),
    ] = None,
    list_claims: Annotated[bool, typer.Option("--list", help="List every claim, not just the summary.")] = False,
    coq: Annotated[
        bool, typer.Option("--coq", help="Run Coq on the theorems, the Python formulas and the examples.")
    ] = False,
    smtlib: Annotated[
        Path | None, typer.Option(help="Write each lemma to this folder as SMT-LIB; each is unsat.", file_okay=False)
    ] = None,
    cvc5: Annotated[
        bool | None,
        typer.Option("--cvc5/--no-cvc5", help="Recheck each lemma with cvc5. By default, if it is installed."),
    ] = None,
    output: FormatOption = Format.text,
) -> None:
    """Prove or refute the paper's claims, and the atlas, by machine.

    Exit status: 0 every claim is settled, 1 a check failed, 2 Coq is missing, 3 Z3 gave up.
    """
    from hacproof import proofs
    from hacproof.io.writing import write_atomically
    from hacproof.proofs.text import proofs_text, summary_text

    if cvc5 is None:
        cvc5 = find_spec("cvc5") is not None
    with showing_progress():
        found = proofs.prove(*claims or (), cvc5=cvc5, coq=coq)
    for check in found.checks:
        if smtlib and check.smtlib:
            write_atomically(smtlib / f"{check.id}.smt2", check.smtlib)
    if output is Format.json:
        print_json(found.to_json())
    elif claims or list_claims:
        emit(proofs_text(found, detailed=claims or ()) + "\n")
    else:
        emit(summary_text(found) + "\n")
    failed = any(claim.status == "failed" for claim in found.claims)
    failed |= any(check.outcome == "failed" for check in found.self_checks)
    raise typer.Exit(Status.WRONG if failed else Status.RIGHT if found.holds else Status.UNDECIDED)
