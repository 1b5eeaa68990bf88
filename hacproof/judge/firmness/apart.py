"""Clusters that lie so far from the rest that no tie inside or outside them matters, where ties commute.

Let no two parts of C have a linkage above h, and let every object of C have a linkage above h to every other object.
Until C is whole, no merge is dearer than h. By reducibility, such merges bring no part of C within h of the rest.
For h, take the largest value within C. Under Ward's linkage take its inertia, of which each merge adds a part.
"""

from collections.abc import Iterator

import numpy as np

from hacproof.judge.firmness.margins import Widest
from hacproof.judge.firmness.table import Table
from hacproof.judge.runs.walk import ties_commute
from hacproof.judge.scans.bounds import Interval
from hacproof.judge.scans.candidate_pairs import scan
from hacproof.model.tree import Tree


def steps_apart(table: Table, tree: Tree, widest: Widest) -> Iterator[int]:
    """Ask before any `Table.union`."""
    scaled, rule = table.scaled, table.scaled.linkage
    by_values = rule.selects or rule.averages
    if not ties_commute(scaled.problem) or not (by_values or (scaled.by_inertia and scaled.space.has_centres)):
        return
    inertias = None if by_values else tree.step_sums(scan(scaled, tree, compiled=False).bounds.steps[1])
    deepest = min(0.0, table.least.min())
    rows: dict[int, Interval] = {}  # of each cluster: its least value to each other object, and its greatest to each
    by_place = np.argsort((tree.starts + tree.sizes)[tree.n : -1], kind="stable")  # so that few rows wait
    for step, children in zip(by_place.tolist(), tree.children[by_place].tolist(), strict=True):
        a, b = (rows.pop(child) if child >= tree.n else table.row(child) for child in children)
        low, high, node = np.minimum(a[0], b[0]), np.fmax(a[1], b[1]), tree.n + step
        members = tree.order[tree.starts[node] : tree.starts[node] + tree.sizes[node]]
        low[members], rows[node] = np.inf, (low, high)
        inside, outside = high[members].max() if inertias is None else inertias[node] * (1 + 2.0**-20), low.min()
        if inside < outside and inside + 4 * widest(max(abs(outside), -deepest)) < outside:
            yield step
