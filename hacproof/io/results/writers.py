"""Write a hierarchy, or a cut of it, for people and for other programs."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from hacproof.io.json_writer import json_text
from hacproof.io.problems import what_was_read
from hacproof.io.results.parts import CLUSTER_FORMAT, CLUSTER_VERSION
from hacproof.io.writing import csv_text
from hacproof.model.cuts import Cut
from hacproof.model.errors import InputError, LimitError
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.labels import Labels
from hacproof.model.layout import aligned
from hacproof.model.numbers import FloatArray, to_exact
from hacproof.model.phrases import counted, listed
from hacproof.model.problem import Problem
from hacproof.model.vocabulary import HEIGHTS

OUTCOMES_FORMAT, OUTCOMES_VERSION = "hacproof-outcomes", 1
_R_NAMES = {"weighted": "mcquitty"}


def _finite(heights: FloatArray) -> FloatArray:
    if not np.isfinite(heights).all():
        raise LimitError("a height is past the limit of float64; scale the data down, or use --exact with text or json")
    return heights


def _heights(tree: Hierarchy) -> dict[str, list[float] | list[str]]:
    """Those of the paper's four that the linkage has, and the distance of centroid and median.

    They are floats, or exact values as text. GMP writes fractions too long for Python's `str`.
    """
    names = [name for name in (*HEIGHTS, "distance") if name in tree.conventions]
    if tree.exact:
        return {name: [str(to_exact(value)) for value in tree.heights(name)] for name in names}
    return {name: _finite(tree.heights(name)).tolist() for name in names}


def _merge_records(tree: Hierarchy) -> list[dict[str, object]]:
    left, right = tree.children.T.tolist()
    columns = {"left": left, "right": right, "size": tree.sizes.tolist(), **_heights(tree)}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _document(name: str, version: int, problem: Problem, facts: Mapping[str, object], **content: object) -> str:
    head = {"format": name, "format_version": version, "n": problem.n, "recipe": problem.recipe.options()}
    document = {**head, **facts, "labels": problem.labels, "read": what_was_read(problem), **content}
    return json_text(document, by_rows=True)


def cluster_json(problem: Problem, tree: Hierarchy, cut: Cut | None, selection: Mapping[str, object]) -> str:
    facts = {"exact": tree.exact, **selection}
    if cut is not None:
        facts["cut"] = {
            "count": cut.count,
            "in_sequence": cut.in_sequence,
            "depends_on_tie": cut.depends_on_tie,
            "notes": cut.notes,
            "clusters": cut.labels.tolist(),
        }
    return _document(CLUSTER_FORMAT, CLUSTER_VERSION, problem, facts, merges=_merge_records(tree))


def outcomes_json(problem: Problem, trees: list[Hierarchy], *, complete: bool) -> str:
    outcomes = [{"merges": _merge_records(tree)} for tree in trees]
    return _document(OUTCOMES_FORMAT, OUTCOMES_VERSION, problem, {"complete": complete}, outcomes=outcomes)


def merges_text(tree: Hierarchy) -> str:
    """A child is an object's label or its row from 1, or an earlier step in brackets."""
    names = [*(tree.labels or map(str, range(1, tree.n + 1))), *(f"[{step}]" for step in range(1, len(tree.sizes) + 1))]
    columns = {
        "step": map(str, range(1, len(tree.sizes) + 1)),
        "left": (names[node] for node in tree.children[:, 0].tolist()),
        "right": (names[node] for node in tree.children[:, 1].tolist()),
        "size": map(str, tree.sizes.tolist()),
    }
    cells = [[heading, *column] for heading, column in columns.items()]
    for name, heights in _heights(tree).items():
        cells.append([name, *(height if isinstance(height, str) else f"{height:.6g}" for height in heights)])
    lines = aligned(list(zip(*cells, strict=True)))
    if len(tree.roots) > 1:
        lines.append(f"note: the constraint is not connected, so this is a forest of {len(tree.roots):,} trees")
    if steps := [str(step) for step in tree.reversals()]:
        lines.append(f"note: the linkage reverses at {'steps' if len(steps) > 1 else 'step'} {listed(steps, 10)}")
    return "\n".join(lines) + "\n"


def clusters_text(cut: Cut, labels: Labels | None) -> str:
    lines = [counted(cut.count, "cluster")]
    for number, members in enumerate(cut.clusters):
        names = [str(member + 1) if labels is None else labels[member] for member in members]
        lines.append(f"  {number} ({counted(len(names), 'object')}): {listed(names, 12)}")
    return "\n".join(lines) + "\n"


def labels_csv(cut: Cut, labels: Labels | None) -> str:
    return csv_text([("id", "cluster"), *zip(labels or range(len(cut)), cut.labels.tolist(), strict=True)])


def scipy_csv(tree: Hierarchy, height: str) -> str:
    """With no header, so that ``numpy.loadtxt(file, delimiter=",")`` is the linkage matrix."""
    return "".join(f"{a:.0f},{b:.0f},{h!r},{size:.0f}\n" for a, b, h, size in _finite(tree.to_linkage(height)).tolist())


def hclust_source(tree: Hierarchy, height: str) -> str:
    """An R expression for ``dget``."""
    if len(tree.roots) > 1 or tree.n < 2:
        raise InputError("R's hclust is one tree of two or more objects, and this is not; use json, scipy or newick")
    parts = tree.to_hclust(height)
    labels = "NULL" if parts["labels"] is None else _r_vector(map(_r_string, parts["labels"]))
    return (
        "structure(list(\n"
        f"  merge = matrix({_r_integers(parts['merge'].T.ravel().tolist())}, ncol = 2),\n"
        f"  height = {_r_vector(map(repr, _finite(parts['height']).tolist()))},\n"
        f"  order = {_r_integers(parts['order'].tolist())},\n"
        f"  labels = {labels},\n"
        f"  method = {_r_string(_r_method(tree, height))}\n"
        '), class = "hclust")\n'
    )


def _r_method(tree: Hierarchy, height: str) -> str:
    """What R calls the linkage. For Ward's that depends on the heights, whose name stands in where R has none."""
    if "ward_distance" in tree.conventions:
        if tree.recipe.squared and height == "twice_linkage":
            return "ward.D"
        return "ward.D2" if height == "ward_distance" else height
    return _R_NAMES.get(tree.recipe.method, tree.recipe.method)


def _r_vector(items: Iterable[str]) -> str:
    return f"c({', '.join(items)})"


def _r_integers(values: Sequence[int]) -> str:
    return _r_vector(f"{value}L" for value in values)


def _r_string(text: str) -> str:
    return '"' + re.sub(r'[^ -~]|["\\]', lambda found: f"\\U{{{ord(found[0]):x}}}", text) + '"'
