"""``hacproof report``: the paper's tables and figures, or the same for a user's data."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hacproof.cli.common import Status, showing_progress
from hacproof.cli.inputs import Inputs, with_inputs
from hacproof.cli.printing import emit
from hacproof.cli.verify import Precision
from hacproof.model.errors import InputError

if TYPE_CHECKING:
    from hacproof.reporting.document import Document


class Height(StrEnum):
    linkage = "linkage"
    ward_distance = "ward_distance"
    ess = "ess"
    inertia = "inertia"
    mean_inertia = "mean_inertia"


PrecisionOption = Annotated[Precision, typer.Option(help="The arithmetic of the program that made RESULT.")]
ToleranceOption = Annotated[float | None, typer.Option(metavar="GAP", help="A relative gap to excuse in RESULT.")]


def register(app: typer.Typer) -> None:
    app.command()(with_inputs(report))


def report(
    data: Annotated[
        str | None, typer.Argument(metavar="DATA", help="Your data, or an example saved as .json. None: the paper.")
    ] = None,
    result: Annotated[str | None, typer.Argument(metavar="RESULT", help="Your tree. None: hacproof's own.")] = None,
    *,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where it goes.  [default: reports, or hacproof-report for DATA]"),
    ] = None,
    height: Annotated[Height | None, typer.Option(help="The height of DATA's dendrogram.")] = None,
    decimals: Annotated[int | None, typer.Option(metavar="N", help="Decimals in DATA's step table.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit 1 if the folder's tables are stale.")
    ] = False,
    precision: PrecisionOption = Precision.double,
    tolerance: ToleranceOption = None,
    inputs: Inputs,
) -> None:
    """Write tables and figures as Markdown, CSV, LaTeX and one HTML page.

    With no DATA: the paper's Table 1, its examples, the errata, the proofs and the atlas.
    With DATA: a step table and a figure for your appendix. A RESULT is verified first, and refused if wrong.
    """
    from hacproof.reporting.bundle import stale_files, write_document
    from hacproof.reporting.own import WrongResultError

    folder = out or Path("reports" if data is None else "hacproof-report")
    with showing_progress():
        try:
            document = _document(
                data, result, height and height.value, decimals, inputs, precision=precision.value, tolerance=tolerance
            )
        except WrongResultError as error:
            emit(f"{error}\n")
            raise typer.Exit(Status.WRONG) from None
        paths = stale_files(document, folder) if check else write_document(document, folder)
    if not check:
        emit(f"wrote {len(paths)} files to {folder}; open {folder / 'report.html'}\n")
    elif paths:
        emit("".join(f"stale: {path}\n" for path in paths))
        raise typer.Exit(Status.WRONG)
    else:
        emit(f"the tables in {folder} are up to date\n")


def _document(
    data: str | None, result: str | None, height: str | None, decimals: int | None, inputs: Inputs, **judging: Any
) -> "Document":
    from hacproof.io import describe
    from hacproof.reporting.own import data_document, example_document
    from hacproof.search.examples import Example

    if data is None:
        if (height, decimals, inputs) != (None, None, Inputs()):
            raise InputError("only --out and --check apply to the paper's report; the other options need DATA")
        from hacproof.reporting.paper import paper_document

        return paper_document()
    if data.lower().endswith(".json"):
        if (result, inputs) != (None, Inputs()):
            raise InputError("a saved example holds its own merges, kind and constraint; give the file alone")
        return example_document(Example.load(data), height, decimals)
    inputs.protect(None, data, result)
    problem = inputs.problem(data)
    notes: list[str] = []
    claim = None if result is None else inputs.result(result, problem, notes)
    emit("\n  ".join([describe(problem), *notes]) + "\n")
    return data_document(problem, claim, height, decimals, **judging)
