"""The options that say how to read a user's files, declared once for every command that does.

@app.command()
@with_inputs
def show(data: DataArgument, result: ResultArgument, inputs: Inputs) -> None:
    problem = inputs.problem(data)
    merges = inputs.result(result, problem)
"""

import functools
import inspect
import os
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hacproof.cli.common import Kind
from hacproof.model.errors import InputError

if TYPE_CHECKING:
    from hacproof.model.problem import Problem
    from hacproof.model.results import Merges, Partition


class Layout(StrEnum):
    square = "square"
    lower_triangle = "lower"
    upper_triangle = "upper"
    condensed = "condensed"
    triplets = "triplets"


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


class EdgeIds(StrEnum):
    from_zero = "0"
    from_one = "1"
    labels = "labels"


DataArgument = Annotated[str, typer.Argument(metavar="DATA", help="The data file, or - for standard input.")]
ResultArgument = Annotated[str, typer.Argument(metavar="RESULT", help="A file of merges or flat labels, or -.")]


def _option(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=False)


@dataclass(frozen=True)
class Inputs:
    """Each field is an option of the command, and an argument of `hacproof.io.load_problem`."""

    kind: Annotated[Kind | None, _option("What DATA holds. Points, unless the file shows otherwise.")] = None
    constraint: Annotated[str | None, _option("Merge only neighbours: in row order, or in a graph.", "order|FILE")] = (
        None
    )
    weights: Annotated[str | None, _option("One positive weight per object.", "FILE|COLUMN")] = None
    squared: Annotated[bool, typer.Option("--squared", help="The dissimilarities are already squared.")] = False
    log1p: Annotated[bool, typer.Option("--log1p", help="Replace each value x by log(1 + x).")] = False
    labels: Annotated[str | None, _option("The column that names the objects.", "COLUMN|none")] = None
    columns: Annotated[str | None, _option("The columns to use, by name or number from 1.", "A,B,3-5")] = None
    header: Annotated[bool | None, _option("Whether DATA's first row names the columns.")] = None
    skip: Annotated[int, typer.Option(min=0, metavar="N", help="Ignore DATA's first N lines.", show_default=False)] = 0
    delimiter: Annotated[str | None, _option("What separates DATA's cells.", "CHAR|tab|space")] = None
    decimal: Annotated[Decimal | None, _option("The decimal mark; the other one groups thousands.")] = None
    encoding: Annotated[str | None, _option("The code page of files that are not Unicode.", "NAME")] = None
    layout: Annotated[Layout | None, _option("How a matrix is written.")] = None
    sheet: Annotated[str | None, _option("The sheet of a workbook, or the array of an .npz file.", "NAME")] = None
    region: Annotated[str | None, _option("The part of a cooler file, such as chr2 or chr2:0-50M.", "REGION")] = None
    resolution: Annotated[int | None, _option("The bin size of a Hi-C map, in base pairs.", "BP")] = None
    balance: Annotated[bool, typer.Option("--balance", help="Apply a cooler file's balancing weights.")] = False
    keep_empty: Annotated[bool, typer.Option("--keep-empty", help="Keep a Hi-C map's empty bins.")] = False
    edge_ids: Annotated[EdgeIds | None, _option("Edges count rows from 0 or 1, or give labels.")] = None

    def protect(self, output: Any, *paths: Any) -> None:
        """Before any work: ``output`` must not replace an input, and standard input can be read only once."""
        paths = (*paths, self.constraint, self.weights)
        if paths.count("-") > 1:
            raise InputError("only one file can come from standard input")
        files = [path for path in paths if path is not None and os.path.isfile(path)]
        if output is not None and os.path.isfile(output) and any(os.path.samefile(output, path) for path in files):
            raise InputError(f"{output}: it is an input, so it is not overwritten")

    def problem(self, path: Any) -> "Problem":
        from hacproof.io import load_problem

        options: dict[str, Any] = {
            name: str(value) if isinstance(value, StrEnum) else value for name, value in asdict(self).items()
        }
        return load_problem(path, **options)

    def result(self, path: Any, problem: "Problem", notes: list[str] | None = None) -> "Merges | Partition":
        from hacproof.io import load_result

        return load_result(path, problem, decimal=self.decimal, encoding=self.encoding, notes=notes)


def with_inputs(command: Callable[..., None], *, without: Collection[str] = ()) -> Callable[..., None]:
    """Show Typer the fields of `Inputs` in the place of the command's ``inputs`` parameter, bar those ``without``."""
    shared = [option for name, option in inspect.signature(Inputs).parameters.items() if name not in without]
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        parameters += shared if parameter.name == "inputs" else [parameter]

    @functools.wraps(command)
    def run(**options: Any) -> None:
        inputs = Inputs(**{option.name: options.pop(option.name) for option in shared})
        command(inputs=inputs, **options)

    signature = inspect.Signature([parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters])
    vars(run)["__signature__"] = signature
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
