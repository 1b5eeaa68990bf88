"""What the goals of ``hacproof search`` share: their options, and how an outcome is shown."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hacproof.cli.common import Format, FormatOption, Status, show, showing_progress
from hacproof.cli.inputs import LINKING_OPTIONS, Inputs
from hacproof.cli.options import Without
from hacproof.model.errors import InputError
from hacproof.model.vocabulary import METRICS, ConstraintKind, DataClass, Height

if TYPE_CHECKING:
    from hacproof.search import SearchOutcome

_AS_FOR_FILES = (*LINKING_OPTIONS, "standardise", "transpose")
_PASSED_ON = ("metric", "dimensions", "constraint", "weighted", "seed", "budget")
_METRIC_HELP = f"Between points: {', '.join(METRICS)}. Without it, euclidean."
_DATA_HELP = "Points, or any symmetric matrix. Without it, points; with --decide or --squared, dissimilarities."
_CONSTRAINT_HELP = "Under 'graph', the graph is searched for too. Without it, none; for constraint-win, order."
_BUDGET_HELP = "Inputs to try: 10,000, or 3,000 and as many paths for an extreme. With --decide, 100,000 paths."

HeightOption = Annotated[Height, typer.Option(help="The height that the dendrogram draws.")]
Size = Annotated[int, typer.Option(help="The number of objects.", min=2)]
MinSize = Annotated[int, typer.Option(help="The fewest objects to try.", min=2)]
MaxSize = Annotated[int | None, typer.Option(help="The most objects: 6, or 5 to decide or maximise.", min=2)]
Seed = Annotated[int, typer.Option(help="The same seed repeats a search.", min=0)]
Save = Annotated[Path | None, typer.Option(help="Write the example to this JSON file.", dir_okay=False)]

_STATUSES = {"found": Status.RIGHT, "impossible": Status.WRONG, "not_found": Status.UNDECIDED}


@dataclass(frozen=True)
class Asked:
    """The options of every goal that searches. None leaves it to the goal."""

    inputs: Annotated[Inputs, Without(field.name for field in fields(Inputs) if field.name not in _AS_FOR_FILES)]
    metric: Annotated[str | None, typer.Option(metavar="NAME", help=_METRIC_HELP)] = None
    data: Annotated[DataClass | None, typer.Option(help=_DATA_HELP)] = None
    dimensions: Annotated[int | None, typer.Option(help="Of the points. Without it, 1 to 4.", min=1)] = None
    constraint: Annotated[ConstraintKind | None, typer.Option(help=_CONSTRAINT_HELP)] = None
    weighted: Annotated[bool, typer.Option("--weighted", help="Search for the objects' weights too.")] = False
    seed: Seed = 0
    budget: Annotated[int | None, typer.Option(help=_BUDGET_HELP, min=1)] = None
    save: Save = None
    output: FormatOption = Format.text

    def keywords(self) -> dict[str, Any]:
        """Those that were given, for any of the functions in `hacproof.search`."""
        given = {name: getattr(self, name) for name in _PASSED_ON}
        given["data"] = self.data or ("dissimilarity" if self.inputs.squared else self.dimensions and "euclidean")
        return {**self.inputs.recipe_options(), **{name: value for name, value in given.items() if value is not None}}

    def run(self, search: "Callable[..., SearchOutcome]", *arguments: object, **own: object) -> None:
        self.inputs.protect(self.save, (self.inputs.method or "").rpartition(":")[0] or None)
        run_and_print(functools.partial(search, *arguments, **self.keywords(), **own), self.save, self.output)


def chosen_sizes(min_size: int, max_size: int | None, usual: int = 6) -> dict[str, int]:
    if max_size is not None and max_size < min_size:
        raise InputError(f"--max-size {max_size} is below --min-size {min_size}")
    return {"min_size": min_size, "max_size": max_size or max(min_size, usual)}


def run_and_print(run: Callable[[], "SearchOutcome"], save: Path | None, output: Format) -> None:
    with showing_progress():
        outcome = run()
    show(outcome, output)
    if save and outcome.example:
        outcome.example.save(save)
    raise typer.Exit(_STATUSES[outcome.status])
