"""`hacproof report` from Python. Each function fills a folder, and returns the paths that it wrote."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from hacproof.model.problem import make_problem
from hacproof.reporting.bundle import write_document
from hacproof.reporting.own import data_document, example_document
from hacproof.search.examples import Example


def write_paper_report(folder: str | PathLike[str]) -> list[Path]:
    """Run the prover, then write the paper's tables and figures, the errata, the proofs and the atlas."""
    from hacproof.reporting.paper import paper_document

    return write_document(paper_document(), Path(folder))


def write_example_report(
    folder: str | PathLike[str], example: Example, *, height: str | None = None, decimals: int | None = None
) -> list[Path]:
    """The data, the step table and the figure of an example, which is replayed first."""
    return write_document(example_document(example, height, decimals), Path(folder))


def write_report(
    folder: str | PathLike[str],
    data: Any,
    result: Any = None,
    kind: str = "points",
    constraint: Any = None,
    weights: Any = None,
    *,
    squared: bool = False,
    labels: Sequence[Any] | None = None,
    precision: str = "double",
    tolerance: float | None = None,
    height: str | None = None,
    decimals: int | None = None,
) -> list[Path]:
    """The step table and the figure of ``result``, or of hacproof's own run. A wrong result raises `InputError`.

    ``height`` is that of the dendrogram. The other arguments are those of `hacproof.verify`.
    """
    problem = make_problem(data, kind, constraint, weights, squared=squared, labels=labels)
    document = data_document(problem, result, height, decimals, precision=precision, tolerance=tolerance)
    return write_document(document, Path(folder))
