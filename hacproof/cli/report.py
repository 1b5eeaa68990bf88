"""``hacproof report``: the paper's tables and figures, or the same for a user's data."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from hacproof.cli.common import Status, read_text, showing_progress
from hacproof.cli.inputs import Inputs
from hacproof.cli.judging import VERDICT_STATUSES, Excusing
from hacproof.cli.options import given, option
from hacproof.cli.printing import emit
from hacproof.io.source import read_source
from hacproof.model.errors import InputError

if TYPE_CHECKING:
    from hacproof.reporting.document import Document

DrawnHeight = Annotated[
    Literal["linkage", "ward_distance", "distance", "ess", "inertia", "mean_inertia"] | None,
    option(None, "What the dendrogram draws. Without it, SciPy's height, or in a small report the linkage."),
]
_OWN_FORMAT = re.compile(r'"format"\s*:\s*"hacproof-')  # a table may have a column called "format" too
_DATA_HELP = "Your data, or a saved example. Without it, the paper."
_OUT_HELP = "Where it goes. Without it, reports, or for DATA hacproof-report."


def report(
    data: Annotated[str | None, typer.Argument(metavar="DATA", help=_DATA_HELP)] = None,
    result: Annotated[str | None, typer.Argument(metavar="RESULT", help="Your tree. Without it, hacproof's.")] = None,
    *,
    inputs: Inputs,
    excusing: Excusing,
    out: Annotated[Path | None, option(None, _OUT_HELP, "FOLDER")] = None,
    count: Annotated[int | None, option(None, "Mark the cut into K clusters, and list them.", "K", min=1)] = None,
    height: DrawnHeight = None,
    decimals: Annotated[int | None, option(None, "Decimals in DATA's step table.")] = None,
    check: Annotated[bool, option(None, "Write nothing; exit 1 if the tables are stale.", None, "--check")] = False,
) -> None:
    """Write tables and figures as LaTeX, Markdown and HTML.

    With no DATA: the paper's Table 1, its examples, the errata, the proofs and the atlas.
    With DATA: your appendix, with a methods paragraph, the dendrogram and a table of the merges.
    A RESULT is verified first, and refused unless it passes.
    An example that was found with a linkage of your own needs that again, as --method FILE.py:NAME.
    """
    from hacproof.reporting.bundle import stale_files, write_document

    asked = {"height": height, "decimals": decimals, "count": count, **given(excusing)}
    options = {name: value for name, value in asked.items() if value is not None and value is not False}
    folder = out or Path("reports" if data is None else "hacproof-report")
    document = _document(data, result, inputs, options)
    with showing_progress():
        paths = stale_files(document, folder) if check else write_document(document, folder)
    if not check:
        emit(f"wrote {len(paths)} files to {folder}; open {folder / 'report.html'}\n")
    elif paths:
        emit("".join(f"stale: {path}\n" for path in paths))
        raise typer.Exit(Status.WRONG)
    else:
        emit(f"the tables in {folder} are up to date\n")


def _document(data: str | None, result: str | None, inputs: Inputs, options: dict[str, Any]) -> "Document":
    from hacproof.reporting.appendix import UnverifiedResultError, data_document, example_document

    if data is None:
        if options or inputs != Inputs():
            raise InputError("only --out and --check apply to the paper's report; the other options need DATA")
        from hacproof.reporting.paper import paper_document

        with showing_progress():
            return paper_document()
    inputs.protect(None, data, result)
    if data.lower().endswith(".json") and _OWN_FORMAT.search(read_source(data).start()):
        if result or options.keys() - {"height", "decimals"} or inputs != Inputs(method=inputs.method):
            raise InputError("a saved example holds its own merges, kind and constraint; give the file alone")
        from hacproof.search.examples import Example

        return example_document(Example.load(data, method=inputs.recipe_options().get("method")), **options)
    with inputs.reading(data, result) as (problem, claim, read):
        try:
            document = data_document(problem, claim, **options)
        except UnverifiedResultError as error:
            emit(f"{read_text(read, str(error))}{error}\n")
            raise typer.Exit(VERDICT_STATUSES[error.report.verdict]) from None
    emit(read_text(read))
    return document
