"""`hacproof report` from Python. Each function fills a folder, and returns the paths that it wrote."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from hacproof.api import Judging, read_subject
from hacproof.model.recipe import RecipeOptions
from hacproof.reporting.appendix import data_document, example_document
from hacproof.reporting.bundle import write_document

if TYPE_CHECKING:
    from hacproof.proofs.properties import Properties
    from hacproof.search import Example


def write_paper_report(folder: str | PathLike[str]) -> list[Path]:
    """Run the prover, then write the paper's tables and figures, the errata, the proofs and the atlas.

    Parameters
    ----------
    folder : str or path
        Made if it is absent. Files of the same names are replaced, and others are left alone.

    Returns
    -------
    list of Path
        The files written.

    Raises
    ------
    BudgetError
        If the prover leaves a claim unsettled. Nothing is written then.

    Examples
    --------
    >>> paths = write_paper_report("reports")  # doctest: +SKIP
    """
    from hacproof.reporting.paper import paper_document

    return write_document(paper_document(), Path(folder))


def write_example_report(
    folder: str | PathLike[str], example: "Example", *, height: str | None = None, decimals: int | None = None
) -> list[Path]:
    """Write the data, the step table and the figure of an example from `hacproof.search`, after replaying it.

    Parameters
    ----------
    folder : str or path
        Made if it is absent. Files of the same names are replaced, and others are left alone.
    example : Example
        As found by a search, or loaded from a file.
    height : str, optional
        What the dendrogram draws, as for `write_report`. By default, the height that the example is about.
    decimals : int, optional
        Of the step table. By default, enough for its smallest value.

    Returns
    -------
    list of Path
        The files written.

    Raises
    ------
    InputError
        If the example's merges are not a legal run, or its linkage has no such height.

    Examples
    --------
    >>> from hacproof.search import corpus
    >>> paths = write_example_report("example", corpus()["figure-1"])  # doctest: +SKIP
    """
    return write_document(example_document(example, height=height, decimals=decimals), Path(folder))


def write_properties_report(folder: str | PathLike[str], properties: "Properties") -> list[Path]:
    """Write a linkage's properties as a table for an appendix, and each counter-example as a file in ``examples``.

    Parameters
    ----------
    folder : str or path
        Made if it is absent. Files of the same names are replaced, and others are left alone.
    properties : Properties
        From `hacproof.proofs.linkage_properties`.

    Returns
    -------
    list of Path
        The files written.

    Raises
    ------
    InputError
        If a file cannot be written.

    Examples
    --------
    >>> from hacproof.proofs.properties import linkage_properties
    >>> paths = write_properties_report("minimax", linkage_properties("minimax"))  # doctest: +SKIP
    """
    from hacproof.reporting.properties import properties_document

    paths = write_document(properties_document(properties), Path(folder))
    for name, cell in properties.cells.items():
        if cell.example is not None:
            paths.append(Path(folder, "examples", f"{name}.json"))
            cell.example.save(paths[-1])
    return paths


def write_report(
    folder: str | PathLike[str],
    data: object,
    result: object = None,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    labels: Collection[object] | None = None,
    precision: str | None = None,
    tolerance: float | None = None,
    rounded: bool = False,
    height: str | None = None,
    decimals: int | None = None,
    count: int | None = None,
    **recipe: Unpack[RecipeOptions],
) -> list[Path]:
    """Write an appendix: a methods paragraph, the dendrogram and a table of every merge, as LaTeX, Markdown and HTML.

    Parameters
    ----------
    folder : str or path
        Made if it is absent. Files of the same names are replaced, and others are left alone.
    data : array_like, DataFrame or sparse matrix
        Points, one per row, or the matrix that ``kind`` names. At most 20,000 objects.
    result : optional
        Your tree, in any form that `hacproof.verify` takes. It is verified first. By default, hacproof's own.
    kind, constraint, weights, labels
        The rest of the problem; see `hacproof.cluster`.
    precision, tolerance, rounded
        What rounding to excuse in ``result``; see `hacproof.verify`.
    height : str, optional
        What the dendrogram draws: "linkage"; for centroid and median also "distance"; for Ward also "ward_distance",
        "ess", "inertia" and "mean_inertia". By default the linkage up to 12 objects, and past that SciPy's height.
    decimals : int, optional
        Of the step table. By default, enough for its smallest value.
    count : int, optional
        A number of clusters to mark in the figures and list in a table.
    **recipe
        How the data are clustered; see `hacproof.cluster`.

    Returns
    -------
    list of Path
        The files written. ``appendix.tex`` is the part to input into your own document.

    Raises
    ------
    InputError
        If an argument is malformed, or ``result`` is not a complete tree that passes. Nothing is written then.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paths = write_report(folder, [0, 1, 5], count=2)
    >>> sorted(path.name for path in paths if path.suffix == ".tex")
    ['appendix.tex', 'clusters.tex', 'report.tex', 'steps.tex']
    """
    problem, given = read_subject(data, result, kind, constraint, weights, labels=labels, **recipe)
    judging = Judging(precision=precision, tolerance=tolerance, rounded=rounded)
    document = data_document(problem, given, height=height, decimals=decimals, count=count, **judging)
    return write_document(document, Path(folder))
