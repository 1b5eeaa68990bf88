"""Hypothesis strategies for inputs. `hacproof.strategies` is the home of the public ones.

Whole numbers are drawn from between -100 and 100. Outside that range Hypothesis mixes in constants from the
user's own source files, and a seed would no longer repeat a run.
"""

from fractions import Fraction
from itertools import combinations, compress

import numpy as np
from hypothesis import strategies as st

from hacproof.generation import graphs
from hacproof.generation.cases import Case
from hacproof.generation.modes import Mode
from hacproof.model.errors import InputError, require_choice, require_whole
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.recipe import make_recipe
from hacproof.model.vocabulary import CONSTRAINT_KINDS, KINDS, PRECISIONS

LARGEST = 99


def points(*, min_size: int = 2, max_size: int = 12, max_dimensions: int = 3) -> st.SearchStrategy[FloatArray]:
    """Arrays with a row per object, rich in ties, near ties and duplicates, at small and large scales.

    Parameters
    ----------
    min_size, max_size : int
        The least and the most objects, from 2.
    max_dimensions : int
        The most columns.

    Returns
    -------
    SearchStrategy
        Of float64 arrays.

    Raises
    ------
    InputError
        If a size is out of range.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(points(max_size=5))
    ... def test_shape(data):
    ...     assert 2 <= len(data) <= 5
    >>> test_shape()
    """
    require_whole("max_dimensions", max_dimensions, 1)
    return _sizes(min_size, max_size).flatmap(lambda n: _points(n, 1, max_dimensions, False))


def edge_lists(size: int, *, connected: bool = True) -> st.SearchStrategy[IntArray]:
    """Contiguity graphs, as arrays of 0-based edges.

    Parameters
    ----------
    size : int
        The number of objects, from 2.
    connected : bool
        If false, a graph may fall into pieces.

    Returns
    -------
    SearchStrategy
        Of int64 arrays with two columns. Each edge comes once, its lower end first.

    Raises
    ------
    InputError
        If ``size`` is out of range.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(edge_lists(4))
    ... def test_connected(edges):
    ...     assert len(edges) >= 3
    >>> test_connected()
    """
    require_whole("size", size, 2)
    ends = st.integers(0, size - 1)
    extra = st.lists(st.tuples(ends, ends), max_size=3 * size)
    return st.builds(graphs.tidy, _spanning_trees(size), extra) if connected else extra.map(graphs.tidy)


def cases(
    *,
    kind: str = "points",
    constraint: str = "none",
    min_size: int = 2,
    max_size: int = 12,
    weighted: bool = False,
    connected: bool = True,
    euclidean: bool = True,
    squared: bool = False,
    precision: str = "double",
    method: str = "ward",
    metric: str = "euclidean",
    over: str = "pairs",
    beta: float | str | Fraction | None = None,
) -> st.SearchStrategy[Case]:
    """Whole inputs: judge a result for one with ``hacproof.verify(case.data, result, **case.arguments)``.

    Parameters
    ----------
    kind : {"points", "dissimilarity", "kernel", "similarity"}
        What the data hold.
    constraint : {"none", "order", "graph"}
        Which objects may merge.
    min_size, max_size : int
        The least and the most objects, from 2.
    weighted : bool
        Whether the objects have weights.
    connected : bool
        If false, a graph may fall into pieces.
    euclidean : bool
        If false, dissimilarities and similarities may be any symmetric matrix of their kind.
    precision : {"double", "single"}
        With ``"single"``, every number is one that float32 holds.
    squared, method, metric, over, beta
        As for `hacproof.cluster`. Only data on which the metric is defined are drawn.

    Returns
    -------
    SearchStrategy
        Of `Case`.

    Raises
    ------
    InputError
        If an argument is out of range, or two do not go together.

    Examples
    --------
    >>> import hacproof
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=10, deadline=None)
    ... @given(cases(constraint="graph", weighted=True))
    ... def test_ward(case):
    ...     tree = hacproof.cluster(case.data, **case.arguments)
    ...     assert hacproof.verify(case.data, tree, **case.arguments)
    >>> test_ward()
    """
    mode = Mode(
        require_choice("kind", kind, KINDS),
        require_choice("constraint", constraint, CONSTRAINT_KINDS),
        make_recipe(method=method, metric=metric, squared=squared, over=over, beta=beta),
        require_choice("precision", precision, PRECISIONS),
    )
    if not euclidean and kind in ("points", "kernel"):
        raise InputError(f"euclidean=False needs dissimilarities or similarities, and the kind is {kind!r}")
    mode.require_valid(weighted=weighted)
    return cases_in(mode, min_size, max_size, weighted=weighted, connected=connected, euclidean=euclidean)


def cases_in(
    mode: Mode, min_size: int, max_size: int, *, weighted: bool = False, connected: bool = True, euclidean: bool = True
) -> st.SearchStrategy[Case]:
    def of_size(n: int) -> st.SearchStrategy[Case]:
        if not euclidean:
            rows = _matrices(n, mode, st.integers(0 if mode.kind == "dissimilarity" else -9, 9))
        else:
            rows = _points(n, *mode.dimensions, mode.in_single_precision).map(mode.rows_from_points)
        edges = edge_lists(n, connected=connected) if mode.constraint == "graph" else st.none()
        weights = _tables(st.integers(1, 16), n).map(lambda quarters: quarters / 4) if weighted else st.none()
        return _valid_cases(mode, rows, edges, weights)

    return _sizes(min_size, max_size).flatmap(of_size)


def whole_number_cases(
    n: int, mode: Mode, *, dimensions: int = 2, largest: int = 30, trees: bool = False
) -> st.SearchStrategy[Case]:
    """``n`` points, or a symmetric matrix, with entries from 0 to ``largest``, which is at most `LARGEST`.

    A graph is any set of edges; with ``trees`` it has as few as connect it.
    """
    entries = st.integers(0, largest)
    rows = _tables(entries, n, dimensions) if mode.kind == "points" else _matrices(n, mode, entries)
    edges: st.SearchStrategy[IntArray | None] = st.none()
    if mode.constraint == "graph" and trees:
        edges = _spanning_trees(n)
    elif mode.constraint == "graph":
        pairs = list(combinations(range(n), 2))
        edges = st.tuples(*[st.booleans()] * len(pairs)).map(lambda kept: graphs.tidy(list(compress(pairs, kept))))
    return _valid_cases(mode, rows, edges, st.none())


@st.composite
def _valid_cases(
    draw: st.DrawFn,
    mode: Mode,
    rows: st.SearchStrategy[FloatArray],
    edges: st.SearchStrategy[IntArray | None],
    weights: st.SearchStrategy[FloatArray | None],
) -> Case:
    """A metric may be undefined on what was drawn, as the cosine is on a row of zeros."""
    try:
        return mode.case(draw(rows), draw(edges), draw(weights))
    except InputError:
        return draw(st.nothing())


def _sizes(min_size: int, max_size: int) -> st.SearchStrategy[int]:
    require_whole("min_size", min_size, 2)
    require_whole("max_size", max_size, min_size)
    return st.integers(min_size, max_size)


def _spanning_trees(n: int) -> st.SearchStrategy[IntArray]:
    links = (st.tuples(st.integers(0, later - 1), st.just(later)) for later in range(1, n))
    return st.tuples(*links).map(graphs.tidy)


def _tables(entries: st.SearchStrategy[int], *shape: int) -> st.SearchStrategy[FloatArray]:
    return st.tuples(*[entries] * int(np.prod(shape))).map(lambda flat: np.array(flat, float).reshape(shape))


@st.composite
def _points(draw: st.DrawFn, n: int, min_dimensions: int, max_dimensions: int, single: bool) -> FloatArray:
    shape = n, draw(st.integers(min_dimensions, max_dimensions))
    reach = draw(st.sampled_from([3, 9, LARGEST]))
    values = draw(_tables(st.integers(-reach, reach), *shape))
    if draw(st.booleans()):
        values += 3 * reach  # clear of the origin, so that centring the data costs no digits
        values += draw(_tables(st.integers(-3, 3), *shape)) * 2.0 ** -draw(st.integers(4, 16 if single else 44))
    if draw(st.booleans()):
        values *= 2.0 ** draw(st.integers(-20, 20) if single else st.integers(-LARGEST, LARGEST))
    return values


def _matrices(n: int, mode: Mode, entries: st.SearchStrategy[int]) -> st.SearchStrategy[FloatArray]:
    rows, columns = np.triu_indices(n, 1 if mode.kind == "dissimilarity" else 0)

    def symmetric(upper: FloatArray) -> FloatArray:
        values = np.zeros((n, n))
        values[rows, columns] = values[columns, rows] = upper
        return values

    return _tables(entries, len(rows)).map(symmetric)
