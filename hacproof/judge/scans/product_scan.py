"""Rivals among points with no constraint: matrix products screen every pair of nodes that exist together.

Nodes are listed by the step at which they die, and each is screened against those after it. Blocks of rows are
independent, so a Dask cluster can share them.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.centres import reaches
from hacproof.fast.products import Frame, Rows
from hacproof.fast.workers import current_workers
from hacproof.judge.check.ranges import range_max
from hacproof.judge.scans.bounds import Candidates
from hacproof.judge.scans.centre_bounds import CentreBounds
from hacproof.judge.scans.inertia_bounds import PointBounds
from hacproof.model.chunks import chunks
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_ROWS, _COLUMNS = 512, 2048  # of one product
_MOST_PAIRS = 1 << 15  # a block with more is cut up, since the ceilings may fall on the way


class _Table(NamedTuple):
    frame: Frame
    columns: Rows
    births: IntArray  # the first step at which each node exists,
    deaths: IntArray  # and the last


def candidates(bounds: PointBounds | CentreBounds, ceilings: FloatArray) -> Iterator[Candidates]:
    tree, workers = bounds.tree, current_workers()
    # The last node lives through no step.
    nodes = np.argsort(tree.deaths[:-1], kind="stable")
    births, deaths = np.maximum(nodes - tree.n + 1, 0), np.minimum(tree.deaths[nodes], tree.steps - 1)
    peaks = range_max(bounds.steps[1], births, deaths)
    # Siblings pass the screen by their own merge, but are a rival only to a dearer one before it.
    is_cheap = np.append(bounds.steps[0] < np.maximum.accumulate(np.append(-np.inf, bounds.steps[1][:-1])), True)
    merges = tree.deaths[nodes]
    frame = Frame.around(bounds.places)
    table = workers.share(_Table(frame, _columns(bounds, nodes, frame), births, deaths))
    waiting = deque(chunks(len(nodes), most=min(_ROWS, 64 + tree.n // 8)))  # in a high block, many never meet
    screened = needless = 0
    while waiting:
        advance("checking the merges", int(deaths[waiting[0].start]), tree.steps)
        blocks = [waiting.popleft() for _ in range(min(workers.width, len(waiting)))]
        tasks = [(block.start, np.minimum(peaks[block], ceilings[deaths[block]])) for block in blocks]
        for block, pairs in zip(blocks, workers.run(_screen, table, tasks), strict=True):
            if pairs is None:
                step = -((block.start - block.stop) // 8)
                starts = range(block.start, block.stop, step)
                waiting.extendleft(slice(start, min(start + step, block.stop)) for start in reversed(starts))
                continue
            screened += (block.stop - block.start) * (tree.n - int(deaths[block.start]))
            rows, others = pairs
            if (kept := (merges[rows] != merges[others]) | is_cheap[merges[rows]]).any():
                rows, others = rows[kept], others[kept]
                found = bounds.measured(nodes[rows], nodes[others], np.zeros(len(rows)))
                needless += int(np.count_nonzero(found.low > peaks[rows] * (1 + 2.0**-19)))
                yield found
        if frame.precision is np.float32 and needless > _MOST_PAIRS + screened // 200:
            del table
            frame = frame.in_double()
            table = workers.share(_Table(frame, _columns(bounds, nodes, frame), births, deaths))


def _columns(bounds: PointBounds | CentreBounds, nodes: IntArray, frame: Frame) -> Rows:
    columns = frame.empty(len(nodes))
    for part in chunks(len(nodes), bounds.dimensions):
        some = nodes[part]
        centres, radii = bounds.centroids(some, frame.origin)
        reach = reaches(bounds.scaled, bounds.weights[some])
        columns[part] = frame.columns(centres, radii, bounds.least_spreads(some), reach)
    return columns


def _screen(table: _Table, start: int, limits: FloatArray) -> tuple[IntArray, IntArray] | None:
    """The pairs of a row and a later one whose linkage may be below the row's limit. None if they are too many."""
    rows = start + np.flatnonzero(limits > 0)
    found, count = [(rows[:0], rows[:0])], 0
    if not len(rows):
        return found[0]
    queries = table.frame.queries(table.columns[rows], limits[rows - start])
    later = rows[0] + np.flatnonzero(table.births[rows[0] :] <= table.deaths[rows[-1]])
    for first in range(0, len(later), _COLUMNS):
        others = later[first : first + _COLUMNS]
        at, other_at = np.divmod(np.flatnonzero(queries @ table.columns.take(others, 0).T < 0), len(others))
        a, b = rows[at], others[other_at]
        together = (a < b) & (table.births[b] <= table.deaths[a])
        found.append((a[together], b[together]))
        if (count := count + len(found[-1][0])) > _MOST_PAIRS and len(limits) > 1:
            return None
    return np.concatenate([a for a, _ in found]), np.concatenate([b for _, b in found])
