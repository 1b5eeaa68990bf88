"""``hacproof prove``."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from hacproof.cli.common import Format, FormatOption, Status, print_json, showing_progress


def register(app: typer.Typer) -> None:
    @app.command()
    def prove(
        claims: Annotated[
            list[str] | None,
            typer.Argument(help="Check only these claims and what they use, and show each part.", metavar="[CLAIM]..."),
        ] = None,
        smtlib: Annotated[
            Path | None, typer.Option(help="Write each lemma to this folder as SMT-LIB.", file_okay=False)
        ] = None,
        cvc5: Annotated[
            bool | None,
            typer.Option("--cvc5/--no-cvc5", help="Recheck each lemma with cvc5. By default, if it is installed."),
        ] = None,
        output: FormatOption = Format.text,
    ) -> None:
        """Prove or refute the paper's claims, and the atlas, by machine."""
        from hacproof import proofs
        from hacproof.io.writing import write_atomically
        from hacproof.proofs.text import proofs_text

        with showing_progress():
            found = proofs.prove(*claims or (), cvc5=find_spec("cvc5") is not None if cvc5 is None else cvc5)
        for check in found.checks:
            if smtlib and check.smtlib:
                write_atomically(smtlib / f"{check.id}.smt2", check.smtlib)
        if output is Format.json:
            print_json(found.to_dict())
        else:
            print(proofs_text(found, detailed=claims or ()))
        failed = any(claim.status == "failed" for claim in found.claims)
        raise typer.Exit(Status.WRONG if failed else Status.RIGHT if found.holds else Status.UNDECIDED)
