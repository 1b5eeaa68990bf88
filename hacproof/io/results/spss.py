"""Read an agglomeration schedule of SPSS.

A row holds the stage, the two clusters, a coefficient, the stage at which each cluster was made, and the next stage.
A cluster goes by the number of its first case.
"""

import re

import numpy as np

from hacproof.io.spelling import Look, ascii_spelling, look
from hacproof.io.text.cells import Sheet
from hacproof.model.declarations import Declaration, declaration_of
from hacproof.model.digits import digits_written
from hacproof.model.errors import InputError
from hacproof.model.labels import as_id, is_whole
from hacproof.model.numbers import FloatArray
from hacproof.model.phrases import quoted
from hacproof.model.problem import Problem
from hacproof.model.results import Merges

_WIDTH = 7
_METHOD_TITLES = {
    b"Ward Linkage": "ward",
    b"Single Linkage": "single",
    b"Complete Linkage": "complete",
    b"Average Linkage (Between Groups)": "average",
    b"Average Linkage (Within Groups)": "within",
    b"Centroid Linkage": "centroid",
    b"Median Linkage": "median",
}
_MEASURES = {  # as the footnote to the summary of cases names them
    b"Squared Euclidean Distance used": "sqeuclidean",
    b"Euclidean Distance used": "euclidean",
    b"City Block Distance used": "cityblock",
    b"Chebychev Distance used": "chebyshev",
    b"Correlation between Vectors of Values used": "correlation",
    b"Cosine of Vectors of Values used": "cosine",
}

Stage = tuple[int, list[str]]  # its row of the sheet, and its cells


def read_schedule(sheet: Sheet, problem: Problem) -> Merges | None:
    """None unless the sheet holds a schedule. It is known by its numbers, since SPSS translates the headings."""
    if not (stages := _stages(sheet)):
        return None
    if stages[-1][1][-1] != "0":
        raise InputError(f"line {sheet.line(stages[-1][0])}: the agglomeration schedule stops before its last stage")
    if len(stages) != problem.n - 1:
        raise InputError(
            f"the result is a tree over {len(stages) + 1} objects, but the data has {problem.n}; "
            "SPSS leaves out the cases that have a missing value"
        )
    sheet.source.note("an SPSS agglomeration schedule")
    numerals = [_with_point(cells[3]) for _, cells in stages]
    try:
        heights = np.array(numerals, dtype=np.float64)
    except ValueError:
        raise InputError("a coefficient of the agglomeration schedule is not a number") from None
    digits = digits_written(numerals)
    errors = None if digits is None else digits.errors(heights)
    children = _children(stages, sheet)
    # Centroid linkage may fall on squared distances too. But then it begins with the distance of its first pair.
    falls = (
        len(heights) > 2 and -1 <= heights[-1] < heights[0] <= 1 and not _is_distance(heights[0], children[0], problem)
    )
    if falls:
        sheet.source.note("its coefficients fall, as similarities do, so a height is 1 minus the coefficient")
        heights = 1 - heights
    return Merges(children, heights, height_errors=errors, renumbered=True, declaration=_declared(sheet, falls))


def _is_distance(coefficient: float, pair: FloatArray, problem: Problem) -> bool:
    if problem.kind != "points" or problem.is_computed:
        return False
    return abs(float(problem.data.squared_dissimilarity(*map(int, pair))) - coefficient) <= 0.0005


def _stages(sheet: Sheet) -> list[Stage]:
    stages: list[Stage] = []
    for row in np.flatnonzero(sheet.used >= _WIDTH).tolist():
        cells = [ascii_spelling(cell) for cell in sheet.row(row)[: 4 * _WIDTH].texts() if cell]
        while len(cells) > _WIDTH and look(cells[-1]) is Look.TEXT:
            cells.pop()  # a remark
        cells = [cell if at == 3 else as_id(cell) for at, cell in enumerate(cells)]
        if len(cells) != _WIDTH or cells[0] != str(len(stages) + 1) or look(cells[3]) is Look.TEXT:
            continue
        if all(map(is_whole, cells[:3] + cells[4:])) and (stages or _is_first_stage(cells)):
            stages.append((row, cells))
            if cells[-1] == "0":
                break
    return stages if len(stages) > 1 or b"Agglomeration Schedule" in sheet.cells.text else []


def _is_first_stage(cells: list[str]) -> bool:
    return cells[4:6] == ["0", "0"] and 0 < int(cells[1]) < int(cells[2]) and cells[6] != "1"


def _with_point(coefficient: str) -> str:
    """A coefficient always has decimals, so its last mark is the decimal one."""
    return re.sub(r"[.,](?=.*[.,])|\s", "", coefficient).replace(",", ".")


def _children(stages: list[Stage], sheet: Sheet) -> FloatArray:
    n = len(stages) + 1
    made_at: dict[int, int] = {}  # the stage that last added to each cluster
    children = []
    for stage, (row, cells) in enumerate(stages, 1):
        for name, appears in zip(cells[1:3], cells[4:6], strict=True):
            if not 1 <= (case := int(name)) <= n:
                raise InputError(f"line {sheet.line(row)}: {quoted(name)} is not one of the cases 1 to {n}")
            if (made := made_at.get(case, 0)) != int(appears):
                raise InputError(
                    f"line {sheet.line(row)}: cluster {case} is said to appear at stage {appears}, "
                    f"but the rows above give stage {made}"
                )
            children.append(n + made - 1 if made else case - 1)
        made_at[int(cells[1])] = stage
    return np.array(children, dtype=np.float64).reshape(-1, 2)


def _declared(sheet: Sheet, of_similarities: bool) -> Declaration:
    text = sheet.cells.text.replace(b"\x1f", b" ")
    methods = [method for title, method in _METHOD_TITLES.items() if title in text]
    said = {"method": methods[0]} if len(methods) == 1 else {}
    metrics = [metric for words, metric in _MEASURES.items() if words in text][:1]
    metrics = metrics or (["correlation", "cosine"] if of_similarities else ["sqeuclidean", "euclidean"])
    if said.get("method", "ward") not in ("ward", "centroid", "median"):
        return declaration_of(said, metric=tuple(metrics))
    # SPSS puts its measure into the update of these as it is.
    unsquared = tuple(dict.fromkeys(metric != "sqeuclidean" for metric in metrics))
    plain = tuple(dict.fromkeys(metric.removeprefix("sq") for metric in metrics))
    return declaration_of(said, metric=plain, squared=unsquared) if said else Declaration()
