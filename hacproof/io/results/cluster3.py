"""Read the trees of Cluster 3.0 and Bio.Cluster: ``.gtr`` for genes and ``.atr`` for arrays.

A row holds a node, its two children, and 1 minus the largest distance at or below it. For the Euclidean and city-block
distances the program divides by a constant first, so the heights are known only up to a factor.
"""

import math
import os
import re
from dataclasses import replace

import numpy as np

from hacproof.io.containers.opening import opened
from hacproof.io.data.cluster3 import LEAF, read_cluster3_table
from hacproof.io.options import ReadingOptions
from hacproof.io.source import Source, split_name
from hacproof.io.text.cells import Cells
from hacproof.io.text.delimited import read_sheet
from hacproof.io.text.numerals import read_floats
from hacproof.model.digits import digits_written
from hacproof.model.errors import Advice, InputError
from hacproof.model.matching import Ids
from hacproof.model.numbers import FloatArray
from hacproof.model.phrases import counted, quoted
from hacproof.model.problem import Problem
from hacproof.model.results import Merges

_START = re.compile(r"(?m)^[ \t\"]*NODE[0-9]+X\W+(?:GENE|ARRY)[0-9]+X")


def read_cluster3_tree(source: Source, problem: Problem) -> Merges | None:
    """None unless the file is such a tree, or the ``.cdt`` table that lies beside one."""
    if source.suffix != ".cdt":
        return _read_tree(source, problem) if _START.search(source.start()) else None
    suffix = ".atr" if problem.recipe.transpose else ".gtr"
    if (path := _beside(source, suffix)) is None:
        raise InputError(f"a .cdt file holds no tree, and there is no {suffix} file beside it")
    with opened(path, source.options, source.notes) as tree:
        return read_cluster3_tree(tree, problem)


def _beside(source: Source, suffix: str) -> str | None:
    stem = split_name(source.name)[0]
    return next(filter(os.path.isfile, (stem + suffix, stem + suffix.upper())), None)


def _read_tree(source: Source, problem: Problem) -> Merges:
    # Java TreeView adds a header, and perhaps more columns.
    if above := _START.split(source.start())[0].count("\n"):
        source.note(f"{counted(above, 'line')} above the first node left out")
    sheet = read_sheet(source, ReadingOptions(skip=above))
    if len(short := np.flatnonzero(sheet.used < 4)):
        raise InputError(f"line {sheet.line(short[0])} is not a node, its two children and a similarity")
    cells = sheet.block(4)
    made = {name: problem.n + step for step, name in enumerate(cells[:, 0].texts())}
    children = cells[:, 1:3].texts()
    leaves = list(dict.fromkeys(name for name in children if name not in made))
    if strays := [name for name in leaves if not LEAF.fullmatch(name)]:
        line = sheet.line(children.index(strays[0]) // 2)
        raise InputError(f"line {line}: {quoted(strays[0])} is neither a leaf nor a node of this file")
    numbers = made | dict(zip(leaves, _objects(leaves, problem, source), strict=True))
    pairs = np.array([numbers[name] for name in children], dtype=np.float64).reshape(-1, 2)
    return _with_heights(pairs, cells[:, 3])


def _with_heights(children: FloatArray, cells: Cells) -> Merges:
    similarities = read_floats(cells, "comma" if any(b"," in cell for cell in cells.raw()) else "point")
    errors = math.ulp(1) * np.fmax(1, np.abs(similarities))  # subtracting from 1 loses a small distance's digits
    if (digits := digits_written(text.replace(",", ".") for text in cells.texts())) is not None:
        errors += digits.errors(similarities)
    merges = Merges(children, 1 - similarities, height_form="relative", height_errors=errors, renumbered=True)
    return replace(merges, leaves=np.arange(len(children) + 1))  # they have been matched


def _objects(leaves: list[str], problem: Problem, source: Source) -> list[int]:
    """By the ids in the ``.cdt`` file if there is one, and else by the number in each leaf's name."""
    of_arrays = leaves[0].startswith("ARRY")
    what = "arrays" if of_arrays else "genes"
    if len(leaves) != problem.n:
        advice = [Advice("transpose", True, "for a tree of the data's columns")] * of_arrays
        raise InputError(f"it is a tree over {len(leaves)} {what}, but the data has {problem.n} objects", *advice)
    source.note(f"a Cluster 3.0 tree of {what}; its heights are 1 minus its last column")
    objects = problem.objects
    if objects.labels is None or (path := _beside(source, ".cdt")) is None:
        return replace(objects, known=()).match(Ids([leaf[4:-1] for leaf in leaves]), "it", each_once=True).tolist()
    with opened(path, source.options, source.notes) as beside:
        table = read_cluster3_table(beside)
        listed = table.array_leaves if of_arrays else table.gene_leaves
        if listed is None or set(listed) != set(leaves):
            raise InputError(f"it does not list the same {what} as the tree beside it")
        columns = [table.genes.ids(at).names for at in table.ids]
        names = [list(map(table.genes.name, table.arrays))] if of_arrays else columns
        ids = max((Ids(column, are_words=True) for column in names), key=objects.count_known)
        rows = objects.match(ids, "it", listed=True)
    row_of = dict(zip(listed, rows.tolist(), strict=True))
    return [row_of[leaf] for leaf in leaves]
