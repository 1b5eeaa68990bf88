"""What another program claims, in one form, before any of it is judged."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hacproof.model.declarations import Declaration, declaration_of, declared_by_r, declared_by_scikit_learn
from hacproof.model.errors import InputError
from hacproof.model.frames import by_headings, is_frame
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.matching import Ids, index_of
from hacproof.model.nested_results import nested_roots
from hacproof.model.nesting import Nesting, Node
from hacproof.model.numbers import FloatArray, IntArray, is_gap, is_single, to_exact, to_float
from hacproof.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Merges:
    """Merges as reported. They are floats, because NaN and 1.5 are faults for the judge to name."""

    children: FloatArray  # in SciPy's numbering, or in R's
    heights: FloatArray | None = None
    sizes: FloatArray | None = None
    leaves: IntArray | None = None  # the object that each leaf stands for, where they are not in order
    partition: "Partition | None" = None  # labels that came with the tree, which may then stop at them
    ordered: bool = True  # False for a format such as Newick, where any order with children first stands for all
    inner: NDArray[np.bool_] | None = None  # the merges that only stand for a part of a node with more children
    # "branch": sums of branch lengths, which may be heights or half heights. "relative": known up to a positive factor.
    height_form: Literal["height", "branch", "relative"] = "height"
    least_heights: FloatArray | None = None  # by the shortest path to a leaf, where ``heights`` go by the longest
    height_errors: FloatArray | None = None  # how far printing may have moved each height, where the reader knows
    renumbered: bool = False  # the file names its nodes in a way of its own, which the reader has translated
    declaration: Declaration = field(default_factory=Declaration)  # how the result says that it was made
    is_single: bool = False  # its heights came as float32

    @property
    def in_r_numbering(self) -> bool:
        """R numbers objects from -1 down, and a first merge always joins two objects."""
        return len(self.children) > 0 and bool((self.children[0] < 0).all())


@dataclass(frozen=True, eq=False)
class Partition:
    """One block number per object, from 0 by first appearance."""

    blocks: IntArray
    names: tuple[str, ...] | None = None  # each block's label, as it was written

    @classmethod
    def of(cls, labels: Iterable[object]) -> "Partition":
        numbers: dict[object, int] = {}
        try:
            blocks = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
        except TypeError:
            raise InputError("flat labels must be numbers or strings") from None
        return cls(blocks, tuple(map(str, numbers)))


def as_result(result: object, problem: Problem) -> Merges | Partition:
    if isinstance(result, Merges | Partition):
        return result
    if is_frame(result):
        result = by_headings(result, problem.n)
    if isinstance(result, Hierarchy):
        problem.objects.require_count(result.n, "the result")
        matrix = result.to_linkage()
        # A hierarchy may hold heights that no float can, which is no fault of its own.
        merges = _from_matrix(matrix if np.isfinite(matrix).all() else matrix[:, :2])
        merges = replace(merges, declaration=declaration_of(result.recipe.options()))
        return _with_leaf_labels(merges, result.labels, problem, are_words=True)
    if hasattr(result, "children_"):
        merges = _with_heights(result.children_, getattr(result, "distances_", None))
        merges = replace(merges, declaration=declared_by_scikit_learn(result, problem.n))
        labels = getattr(result, "labels_", None)
        return merges if labels is None else replace(merges, partition=as_partition(labels, problem))
    if hasattr(result, "labels_"):
        return as_partition(result.labels_, problem)
    if hasattr(result, "fit"):
        raise InputError(f"result is a {type(result).__name__} that has not been fitted")
    if (roots := nested_roots(result, problem)) is not None:
        # Text cannot tell the label 3 from row 3, but data whose labels are strings can.
        labels = problem.objects.labels
        return from_nodes(
            roots, problem, typed=not isinstance(result, str) or (labels is not None and labels.are_words)
        )
    if isinstance(result, Mapping):
        if "merge" not in result:
            raise InputError("a result given as a mapping needs R's parts: 'merge', and perhaps 'height'")
        merges = replace(_with_heights(result["merge"], result.get("height")), declaration=declared_by_r(result))
        return _with_leaf_labels(merges, result.get("labels"), problem)
    if isinstance(result, tuple | list) and len(result) in (2, 4, 5) and _is_table(result[0]):
        # (children, heights), or what scikit-learn's ward_tree returns
        return _with_heights(result[0], None if len(result) == 4 else result[-1])
    try:
        shape = np.asarray(result).shape
    except ValueError:
        raise InputError("result has rows of unequal length") from None
    if not shape:
        raise InputError(f"result must be merges or flat labels, not {type(result).__name__}")
    if problem.n == 2 and shape in ((3,), (4,)):
        return _from_matrix(_floats(result)[None])  # numpy.loadtxt flattens a single row
    if shape[0] and shape[1:] in ((), (1,)):
        return as_partition(result, problem)
    return replace(_from_matrix(_floats(result)), is_single=is_single(result))


def precision_of(problem: Problem, claim: Merges | Partition | None, declared: str | None) -> str:
    """That of the program which made the result."""
    is_single = problem.is_single or (isinstance(claim, Merges) and claim.is_single)
    return ("single" if is_single else "double") if declared is None else declared


def from_nodes(roots: Sequence[Node], problem: Problem, *, typed: bool = False) -> Merges:
    """Trees whose leaves are the data's labels, or row numbers. If they are ``typed``, a string is a label."""
    nesting = Nesting(roots)
    problem.objects.require_count(len(nesting.names), "the result", "a tree over")
    objects = replace(problem.objects, known=()) if nesting.namings == {"row"} else problem.objects
    rows = objects.match(
        Ids(nesting.names, are_words=typed and "name" in nesting.namings), "the result", each_once=True
    )
    merges = Merges(nesting.children(rows), nesting.heights(), ordered=False, inner=nesting.inner())
    if merges.heights is not None or (branches := nesting.branches()) is None:
        return merges
    longest, shortest, errors = branches
    return replace(merges, heights=longest, height_form="branch", least_heights=shortest, height_errors=errors)


def as_partition(labels: object, problem: Problem) -> Partition:
    """Flat labels of any type. A pandas object is matched by its index."""
    values = np.fromiter(np.ma.asarray(labels).ravel().tolist(), dtype=object)  # a masked label becomes None
    for at, value in enumerate(values):
        if is_gap(value):
            raise InputError(f"result[{at}] is missing: every object needs a label")
    return Partition.of(values[problem.objects.rows_in(index_of(labels), len(values), "the result", "labels")])


def _with_leaf_labels(merges: Merges, names: object, problem: Problem, *, are_words: bool = False) -> Merges:
    """Match a tree whose leaves are called ``names`` to the data."""
    if names is None:
        return merges
    if not isinstance(names, Iterable):
        raise InputError(f"the result's labels are {names!r}, not one name per object")
    ids = Ids([str(name) for name in names], are_words=are_words)
    return replace(merges, leaves=problem.objects.match(ids, "the result", listed=True))


def _is_table(value: object) -> bool:
    if isinstance(value, list | tuple):
        return not value or isinstance(value[0], list | tuple | np.ndarray)
    array = np.asarray(value)
    return array.ndim == 2 or array.size == 0


def _floats(values: object) -> FloatArray:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biuf":
            return array.astype(np.float64, copy=False)
        items = [item if isinstance(item, float | None) else to_float(to_exact(item)) for item in array.flat]
        return np.array(items, dtype=np.float64).reshape(array.shape)
    except ValueError as error:
        raise InputError(f"result is not a table of numbers: {error}") from None


def _from_matrix(matrix: FloatArray) -> Merges:
    if matrix.size == 0:
        return Merges(np.empty((0, 2)))
    if matrix.ndim != 2 or matrix.shape[1] not in (2, 3, 4):
        raise InputError(
            f"result has shape {matrix.shape}; a merge is a row of two children, then perhaps a height and a size"
        )
    return Merges(matrix[:, :2], *matrix.T[2:])


def _with_heights(children: object, heights: object) -> Merges:
    merges = _from_matrix(_floats(children))
    if heights is None:
        return merges
    values = _floats(heights).ravel()
    if len(values) != len(merges.children):
        raise InputError(f"result has {len(merges.children)} merges but {len(values)} heights")
    return replace(merges, heights=values, is_single=is_single(heights))
