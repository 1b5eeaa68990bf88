"""Read what a program claims, a tree or flat labels, in whichever format it wrote it."""

import ast
import json
import re
import warnings
from dataclasses import replace

import numpy as np

from hacproof.io.containers.arrays import read_arrays
from hacproof.io.containers.json_tables import is_json
from hacproof.io.containers.opening import opened, read_cells
from hacproof.io.containers.r_files import is_r_tree, r_sheet, read_r_value
from hacproof.io.options import ReadingOptions
from hacproof.io.results.cluster3 import read_cluster3_tree
from hacproof.io.results.parts import from_arrays, from_json
from hacproof.io.results.printed import read_printed
from hacproof.io.results.r_objects import read_r_tree
from hacproof.io.results.spss import read_schedule
from hacproof.io.results.tables import from_table
from hacproof.io.source import PathLike, Source
from hacproof.io.text.table import find_table
from hacproof.io.writing import parse_json
from hacproof.model.errors import InputError
from hacproof.model.newick import is_newick, parse_newick
from hacproof.model.phrases import counted
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition, from_nodes

_NEWICK_MARKS = re.compile(r"\([^)]*,|\(\s*\(")  # a title may begin with a bracket too


def load_result(
    path: PathLike,
    problem: Problem,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    ids: str | None = None,
    clusters: str | None = None,
    notes: list[str] | None = None,
) -> Merges | Partition:
    """Read a tree or flat labels from a file, as ``hacproof verify`` does.

    Parameters
    ----------
    path : str or path
        A file in one of the formats of docs/formats.md, or "-" for standard input.
    problem : Problem
        What `load_problem` returned. The result's names are matched to its labels.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the numbers do not show it.
    encoding : str, optional
        The code page of a file that is not Unicode.
    ids : {"labels", "order", "0", "1"}, optional
        What its ids are, where they may be the data's labels, in the data's order, or row numbers from 0 or 1.
    clusters : str, optional
        The column that holds flat labels, where the table does not show it.
    notes : list of str, optional
        What was read and assumed is appended to it.

    Returns
    -------
    Merges or Partition
        The result as the file describes it, not yet judged. `hacproof.verify` takes it as its ``result``.

    Raises
    ------
    InputError
        If the file cannot be read, can be read in two ways, or names objects that the data does not have.
    MissingExtraError
        If its format needs an extra that is not installed.

    Examples
    --------
    >>> from hacproof.io import load_problem, load_result
    >>> load_result("example:ponds-right.csv", load_problem("example:ponds.csv")).children.shape
    (7, 2)
    """
    options = ReadingOptions(decimal=decimal, encoding=encoding, ids=ids, clusters=clusters)
    with opened(path, options, [] if notes is None else notes) as source:
        problem = replace(problem, naming=replace(problem.objects, option="ids", told=ids, note=source.note))
        result = _read(source, problem)
        if isinstance(result, Merges) and result.leaves is None and result.ordered:
            problem.objects.require_order("a table of merges")
    if isinstance(result, Partition):
        source.note(f"flat labels for {counted(int(result.blocks.max()) + 1, 'cluster')}")
        return result
    numbering = "in R's numbering" if result.in_r_numbering else "in SciPy's numbering"
    if _counts_from_one(result, problem):
        result, numbering = replace(result, children=result.children - 1), "counted from 1, as in MATLAB"
    source.note(_summary(result, numbering))
    return result


def _read(source: Source, problem: Problem) -> Merges | Partition:
    if (arrays := read_arrays(source)) is not None:
        return from_arrays(arrays, problem, source)
    if (value := read_r_value(source, None, is_r_tree)) is not None:
        if is_r_tree(value):
            return read_r_tree(value, problem, source)
        return from_table(find_table(r_sheet(value, source)), problem)
    if source.start().split()[:5] == ["step", "left", "right", "size", "linkage"]:
        raise InputError("this is the text that `cluster` prints; save the tree with --format json or scipy")
    if is_newick(source.start()) and _NEWICK_MARKS.search(source.start()):
        source.note("a Newick tree")
        return from_nodes(parse_newick(source.text().decode()), problem)
    result = _from_brackets(source, problem) or read_cluster3_tree(source, problem)
    if result is not None:
        return result
    sheet = read_cells(source, ReadingOptions())
    return read_schedule(sheet, problem) or from_table(find_table(sheet), problem)


def _from_brackets(source: Source, problem: Problem) -> Merges | Partition | None:
    """JSON, a Python list, or a printed array: they begin alike."""
    if not is_json(source):
        return read_printed(source, problem)
    try:
        document = parse_json(source.text(), source.name)
    except InputError:
        if source.suffix == ".json" or source.start().lstrip().startswith("{"):
            raise
        document = _python_literal(source)
    return read_printed(source, problem) if document is None else from_json(document, problem, source)


def _python_literal(source: Source) -> object:
    """Lists as Python prints them, with single quotes and perhaps tuples. None if the text is something else."""
    text = source.text().decode()
    try:
        # This builds constants only, and runs nothing.
        with warnings.catch_warnings(action="ignore"):
            return json.loads(json.dumps(ast.literal_eval(text.strip())))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return None


def _counts_from_one(merges: Merges, problem: Problem) -> bool:
    """Whether the merges are a whole tree in MATLAB's numbering. It has no node 0, so SciPy's cannot be meant."""
    steps = len(merges.children)
    if not steps or (steps != problem.n - 1 and (steps < 4 or steps == problem.constraint.merge_count)):
        return False
    each_once = np.array_equal(np.sort(merges.children, axis=None), np.arange(1, 2 * steps + 1))
    return each_once and bool((merges.children.max(axis=1) <= steps + 1 + np.arange(steps)).all())


def _summary(merges: Merges, numbering: str) -> str:
    parts = [] if merges.heights is None else ["branch lengths" if merges.height_form == "branch" else "heights"]
    if merges.sizes is not None:
        parts.append("sizes")
    summary = counted(len(merges.children), "merge")
    if not merges.renumbered:
        summary += f" {numbering}" if merges.ordered else " in no stated order"
    return f"{summary}, with {' and '.join(parts)}" if parts else summary
