"""The options that say how to read a user's files, declared once for every command that does."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from hacproof.cli.common import showing_progress
from hacproof.cli.options import given, option
from hacproof.cli.own_code import own_or_named
from hacproof.io.guard import protect
from hacproof.io.options import DecimalMark, IdRule, Layout
from hacproof.io.source import PathLike
from hacproof.model.errors import InputError, ResultError
from hacproof.model.vocabulary import FURTHER_METHODS, METHOD_ALIASES, METHODS, METRICS, Kind, Missing, Over

if TYPE_CHECKING:
    from hacproof.model.problem import Problem
    from hacproof.model.recipe import RecipeOptions
    from hacproof.model.results import Merges, Partition

DataArgument = Annotated[str, typer.Argument(metavar="DATA", help="The data file, or - for standard input.")]
ResultArgument = Annotated[str, typer.Argument(metavar="RESULT", help="A file of merges or flat labels, or -.")]
OptionalResult = Annotated[
    str | None, typer.Argument(metavar="RESULT", help="Your tree or flat labels. Without it, hacproof's tree.")
]
HtmlOption = Annotated[str | None, option(None, "Also write a page with the dendrogram.", "FILE")]

LINKING_OPTIONS = ("method", "squared", "over", "beta")
_DISTANCE_OPTIONS = ("metric", "transpose", "standardise", "prepare", "missing", "p", "factor", "undefined")
RECIPE_OPTIONS = (*LINKING_OPTIONS, *_DISTANCE_OPTIONS)
CLUSTERING, READING, HI_C = "More on how the data are clustered", "How the files are read", "Hi-C maps"
_METHOD_HELP = (
    f"The linkage: {', '.join([*METHODS, *FURTHER_METHODS])}; or FILE.py:NAME. Also {', '.join(METHOD_ALIASES)}. "
    "Without it, ward."
)
_METRIC_HELP = (
    f"Between points: {', '.join(METRICS)}, spearman, bray, gower and more, which a wrong name lists; or FILE.py:NAME. "
    "Without it, euclidean."
)
_PREPARE_HELP = "Steps for the table, in order, such as log1p,objects-zscore or hellinger. A wrong name lists them."
_IDS = "DATA's labels, listed in its order, or row numbers from 0 or 1."
_SQUARED_HELP = "Ward, centroid or median takes the values without squaring them. Alone, it implies dissimilarities."


@dataclass(frozen=True)
class Inputs:
    """Each field is an option of the command, and an argument of `hacproof.io.load_problem`. None means not given."""

    method: Annotated[str | None, option(None, _METHOD_HELP, "NAME")] = None
    metric: Annotated[str | None, option(None, _METRIC_HELP, "NAME")] = None
    kind: Annotated[Kind | None, option(None, "What DATA holds. Points, unless the file shows otherwise.")] = None
    constraint: Annotated[
        str | None, option(None, "Merge only neighbours: in row order, or in a graph.", "order|FILE")
    ] = None
    weights: Annotated[str | None, option(CLUSTERING, "One positive weight per object.", "FILE|COLUMN")] = None
    prepare: Annotated[str | None, option(CLUSTERING, _PREPARE_HELP, "STEP,STEP")] = None
    standardise: Annotated[bool | None, option(CLUSTERING, "As the last step, scale each variable as R does.")] = None
    missing: Annotated[Missing | None, option(CLUSTERING, "How to treat empty cells. R's way is pairwise.")] = None
    p: Annotated[str | None, option(CLUSTERING, "For the minkowski metric. Without it, 2.", "NUMBER")] = None
    factor: Annotated[str | None, option(CLUSTERING, "Multiply every distance by this.", "NUMBER")] = None
    undefined: Annotated[str | None, option(CLUSTERING, "The distance where the metric has none.", "NUMBER")] = None
    transpose: Annotated[bool | None, option(CLUSTERING, "Cluster DATA's columns instead of its rows.")] = None
    squared: Annotated[bool | None, option(CLUSTERING, _SQUARED_HELP)] = None
    over: Annotated[Over | None, option(CLUSTERING, "What a constrained linkage is taken over. Without it, pairs.")] = (
        None
    )
    beta: Annotated[str | None, option(CLUSTERING, "For the flexible linkage. Without it, -0.25.", "NUMBER")] = None
    log1p: Annotated[bool, option(CLUSTERING, "As the first step, take log(1 + x).", None, "--log1p")] = False
    labels: Annotated[str | None, option(READING, "The column that names the rows.", "COLUMN|none")] = None
    columns: Annotated[str | None, option(READING, "The columns to use, by name or number from 1.", "A,B,3-5")] = None
    clusters: Annotated[str | None, option(READING, "The column of flat labels. It is no variable.", "COLUMN")] = None
    header: Annotated[bool | None, option(READING, "Whether DATA's first row names the columns.")] = None
    skip: Annotated[int, option(READING, "Ignore DATA's first N lines.", "N", min=0)] = 0
    footer: Annotated[int | None, option(READING, "Ignore DATA's last N rows, such as totals.", "N", min=0)] = None
    delimiter: Annotated[str | None, option(READING, "What separates DATA's cells.", "CHAR|tab|space")] = None
    decimal: Annotated[DecimalMark | None, option(READING, "The decimal mark; the other groups thousands.")] = None
    encoding: Annotated[str | None, option(READING, "The code page of files that are not Unicode.", "NAME")] = None
    layout: Annotated[Layout | None, option(READING, "How a matrix is written.")] = None
    sheet: Annotated[str | None, option(READING, "Which sheet, array or R object of DATA to read.", "NAME")] = None
    ids: Annotated[IdRule | None, option(READING, f"What the ids of a result or of weights are: {_IDS}")] = None
    edge_ids: Annotated[IdRule | None, option(READING, f"What the ids of the constraint are: {_IDS}")] = None
    region: Annotated[str | None, option(HI_C, "The part of a cooler file: chr2 or chr2:0-50M.", "REGION")] = None
    resolution: Annotated[int | None, option(HI_C, "The bin size, in base pairs.", "BP")] = None
    balance: Annotated[bool, option(HI_C, "Apply a cooler file's balancing weights.", None, "--balance")] = False
    keep_empty: Annotated[bool, option(HI_C, "Keep the bins with no contacts.", None, "--keep-empty")] = False

    def recipe_options(self) -> "RecipeOptions":
        """The parts of the recipe that the user gave, and no others."""
        names = (*RECIPE_OPTIONS, *["log1p"] * self.log1p)
        return cast("RecipeOptions", {name: value for name, value in self._given().items() if name in names})

    def _given(self) -> dict[str, Any]:
        options = given(self)
        return options | {name: own_or_named(options[name]) for name in ("method", "metric") if name in options}

    def protect(self, outputs: PathLike | Sequence[PathLike | None] | None, *paths: str | None) -> None:
        """Before any work: no output may replace an input, and standard input can be read only once."""
        paths = (*paths, self.constraint, self.weights)
        if paths.count("-") > 1:
            raise InputError("only one file can come from standard input")
        protect(paths, outputs if isinstance(outputs, list | tuple) else [cast("PathLike | None", outputs)])

    def problem(self, path: str, *results: str | None) -> "Problem":
        """``results`` may name the data's own file, which then holds a column of clusters."""
        from hacproof.io import load_problem

        self.protect(None, path)
        holds_result = any(os.path.realpath(result) == os.path.realpath(path) for result in results if result)
        return load_problem(path, holds_result=holds_result, **self._given())

    def result(self, path: str, problem: "Problem", notes: list[str] | None = None) -> "Merges | Partition":
        from hacproof.io import load_result

        options = {name: getattr(self, name) for name in ("decimal", "encoding", "ids", "clusters")}
        return load_result(path, problem, notes=notes, **options)

    @contextmanager
    def reading(
        self, data: str, result: str | None, outputs: Sequence[PathLike | None] = ()
    ) -> "Iterator[tuple[Problem, Merges | Partition | None, list[str]]]":
        """The problem, the result, and the lines that say what was read, for work whose progress is shown.

        What the result declares stands in for each option that was not given.
        """
        from hacproof.io.problems import what_was_read
        from hacproof.judge.declared import as_declared

        self.protect(outputs, data, result)
        with showing_progress(), naming_result(result):
            problem, claim, notes = self.problem(data, result), None, list[str]()
            if result is not None:
                claim = self.result(result, problem, notes)
                problem = as_declared(problem, claim, self._given())
            yield problem, claim, [*what_was_read(problem), *notes]


@contextmanager
def naming_result(path: str | None) -> Iterator[None]:
    """The judge finds that a result belongs to other data, but does not know its file."""
    try:
        yield
    except ResultError as error:
        error.file = error.file or path
        raise
