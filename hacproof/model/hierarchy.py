"""The outcome of one run: its merges, their heights, and what can be read off them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Any, Protocol, SupportsFloat, TypedDict

import numpy as np
from numpy.typing import NDArray

from hacproof.model.cuts import Cut
from hacproof.model.errors import InputError, require_choice
from hacproof.model.heights import ROOT_OF, defect_steps, heights_of, linkage_at
from hacproof.model.labels import Labels
from hacproof.model.newick import newick
from hacproof.model.numbers import Exact, FloatArray, IntArray, to_exact, to_float, to_public
from hacproof.model.recipe import Recipe
from hacproof.model.shown import Shown
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import CONVENTIONS, WARD_CONVENTIONS, Convention

_NEAR = 2.0**-10  # floats lose no more of a height unless the data differ only past their twelfth digit


class Hclust(TypedDict):
    merge: IntArray
    height: FloatArray
    order: IntArray
    labels: list[str] | None


class TieTest(Protocol):
    def __call__(self, count: int, level: Exact | None) -> bool | None:
        """Given a number of clusters and perhaps the linkage that they were cut at: does another legal run differ?"""


@dataclass(frozen=True, eq=False, repr=False)
class Hierarchy(Shown):
    """A tree, or a forest when the constraint is disconnected. `hacproof.cluster` makes these.

    Nodes have SciPy's numbers: objects are 0 to n - 1, and step t, counted from 1, makes node n + t - 1. It shares no
    array with the caller, and can be pickled.

    Attributes
    ----------
    labels : tuple of str or None
        The objects' names.
    exact : bool
        Whether the heights are exact numbers.
    conventions : tuple of str
        The heights that its linkage has. All have "linkage", the cost of each merge. Centroid and median linkage add
        "distance", and Ward's adds "ward_distance", "ess", "inertia", "mean_inertia" and others.

    Examples
    --------
    >>> import hacproof
    >>> tree = hacproof.cluster([0, 5, 1], constraint="order", exact=True)
    >>> [str(m) for m in tree.heights("linkage")], tree.reversals()
    (['8', '6'], [2])
    """

    tree: Tree
    linkages: NDArray[Any]
    weights: NDArray[Any]
    labels: Labels | None = None
    exact: bool = False
    exponent: int = 0  # linkages are stored times 2 ** -exponent (an even power), clear of overflow
    recipe: Recipe = field(default_factory=Recipe, kw_only=True)
    conventions: tuple[Convention, ...] = field(default=WARD_CONVENTIONS, kw_only=True)
    scipy_convention: Convention = field(default="ward_distance", kw_only=True)
    tie_test: TieTest | None = field(default=None, kw_only=True)  # holds its own copy of the data
    # For float heights: which steps are at or below a height in exact arithmetic. It holds that copy too.
    exactly_below: Callable[[Convention, Exact], NDArray[np.bool_]] | None = field(default=None, kw_only=True)

    @property
    def n(self) -> int:
        """The number of objects."""
        return self.tree.n

    @property
    def children(self) -> IntArray:
        """The two nodes that each step merges, lower number first."""
        return self.tree.children.copy()

    @property
    def sizes(self) -> IntArray:
        """The number of objects in each step's new cluster."""
        return self.tree.sizes[self.n :].copy()

    @property
    def roots(self) -> list[int]:
        """The top node of each tree."""
        return self.tree.roots.tolist()

    @property
    def leaf_order(self) -> list[int]:
        """An order of the objects in which every cluster is a run."""
        return self.tree.order.tolist()

    def members(self, node: int | np.integer) -> list[int]:
        """List the objects under a node.

        Parameters
        ----------
        node : int
            An object, or the cluster that a step made.

        Returns
        -------
        list of int
            In increasing order.

        Raises
        ------
        InputError
            If there is no such node.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 5, 1]).members(3)
        [0, 2]
        """
        if not isinstance(node, Integral) or not 0 <= node < self.n + self.tree.steps:
            raise InputError(f"node={node!r} is not one of 0 to {self.n + self.tree.steps - 1}")
        return self.tree.members(int(node)).tolist()

    def heights(self, height: str = "linkage") -> NDArray[Any]:
        """Give the height of each step.

        Parameters
        ----------
        height : str
            One of ``conventions``.

        Returns
        -------
        numpy.ndarray
            Floats, or in an exact hierarchy fractions and exact square roots.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 1, 5]).heights("ess")
        array([ 0.5, 14. ])
        """
        if self.exact:
            return np.array([to_public(value) for value in self.unscaled_heights(height)], dtype=object)
        return self._floats(height)

    def reversals(self, height: str = "linkage") -> list[int]:
        """Find the steps that are lower than the step before.

        Parameters
        ----------
        height : str
            One of ``conventions``.

        Returns
        -------
        list of int
            Steps, counted from 1.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 5, 1], constraint="order").reversals()
        [2]
        """
        return defect_steps("reversal", self.tree, self.unscaled_heights(height))

    def crossovers(self, height: str = "linkage") -> list[int]:
        """Find the steps that are lower than one of the two merges that they join.

        Parameters
        ----------
        height : str
            One of ``conventions``.

        Returns
        -------
        list of int
            Steps, counted from 1.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 5, 1], constraint="order").crossovers()
        [2]
        """
        return defect_steps("crossover", self.tree, self.unscaled_heights(height))

    def hidden_reversals(self, height: str = "linkage") -> list[int]:
        """Find the reversals that are not crossovers, and so do not show in a drawing.

        Parameters
        ----------
        height : str
            One of ``conventions``.

        Returns
        -------
        list of int
            Steps, counted from 1.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 5, 1], constraint="order").hidden_reversals()
        []
        """
        return defect_steps("hidden_reversal", self.tree, self.unscaled_heights(height))

    def cophenetic(self, height: str = "linkage") -> NDArray[Any]:
        """Give the height at which each pair of objects joins.

        Parameters
        ----------
        height : str
            One of ``conventions``.

        Returns
        -------
        numpy.ndarray
            In SciPy's condensed order. It is infinite between two trees of a forest.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 1, 5], method="single").cophenetic()
        array([1., 4., 4.])
        """
        return np.append(self.heights(height), np.inf)[self.tree.joining_steps()]

    def ultrametric_violation(self, height: str = "linkage") -> tuple[int, int, int] | None:
        """Find three distinct objects that join at heights with ``h(i, j) > max(h(i, k), h(k, j))``.

        Parameters
        ----------
        height : str
            One of ``conventions``.

        Returns
        -------
        tuple of int or None
            The objects i, j and k, if there are any.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 5, 1], constraint="order").ultrametric_violation()
        (1, 2, 0)
        """
        heights, tree = self.unscaled_heights(height), self.tree
        for step in self.crossovers(height)[:1]:
            for child, other in (tree.children[step - 1], tree.children[step - 1, ::-1]):
                if child >= self.n and heights[child - self.n] > heights[step - 1]:
                    i, j, k = (int(tree.members(node)[0]) for node in (*tree.children[child - self.n], other))
                    return i, j, k
        return None

    def is_ultrametric(self, height: str = "linkage") -> bool:
        """Say whether the heights at which objects join are an ultrametric.

        Parameters
        ----------
        height : str
            One of ``conventions``.

        Returns
        -------
        bool
            True if `ultrametric_violation` finds none.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 5, 1], constraint="order").is_ultrametric("ess")
        True
        """
        return self.ultrametric_violation(height) is None

    def cut(
        self, count: int | np.integer | None = None, *, at: SupportsFloat | str | None = None, height: str = "linkage"
    ) -> Cut:
        """Cut the tree into flat clusters.

        Parameters
        ----------
        count : int, optional
            Stop the merges when so many clusters are left.
        at : number or str, optional
            Instead, keep the clusters that lie wholly at or below this height. That is decided exactly, so give a
            decimal height as a string.
        height : str
            Which of ``conventions`` ``at`` is in.

        Returns
        -------
        Cut
            The labels, with any reason to distrust them.

        Raises
        ------
        InputError
            Unless just one of ``count`` and ``at`` is given, or if the tree never has so many clusters.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 1, 5]).cut(2).clusters
        [[0, 1], [2]]
        """
        tree = self.tree
        if (count is None) == (at is None):
            raise InputError("cut takes either count or at")
        if at is None:
            if not isinstance(count, Integral) or not self.n - tree.steps <= int(count) <= self.n:
                raise InputError(f"count={count!r} is not one of {self.n - tree.steps} to {self.n}")
            below, level, is_settled = np.arange(tree.steps) < self.n - int(count), None, True
        else:
            highest = float(at) if isinstance(at, float | np.floating) and np.isinf(at) else to_exact(at)
            below, is_settled = self._below(self._convention(height), highest, is_float=not isinstance(at, str))
            level = linkage_at(self._convention(height), highest, self.weights)
        return Cut(tree, below, partial(self.tie_test, level=level) if self.tie_test else None, is_settled)

    def to_linkage(self, height: str | None = None) -> FloatArray:
        """Export SciPy's linkage matrix.

        Parameters
        ----------
        height : str, optional
            One of ``conventions``. The default is the one that SciPy uses for the method.

        Returns
        -------
        numpy.ndarray
            One row per step: two children, the height and the size. The root of a negative m is ``-sqrt(-m)``.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 1, 5], method="complete").to_linkage().tolist()
        [[0.0, 1.0, 1.0, 2.0], [2.0, 3.0, 5.0, 3.0]]
        """
        return np.column_stack([self.tree.children, self._floats(height), self.tree.sizes[self.n :]])

    def to_hclust(self, height: str | None = None) -> Hclust:
        """Export the parts of an R ``hclust`` object.

        Parameters
        ----------
        height : str, optional
            One of ``conventions``. The default is the one that SciPy uses for the method.

        Returns
        -------
        dict
            ``merge``, ``height``, ``order`` and ``labels``, numbered as in R.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.cluster([0, 1, 5]).to_hclust()["merge"].tolist()
        [[-1, -2], [-3, 1]]
        """
        children = self.tree.children  # as in R: an object before a cluster, and else the earlier of the two first
        return {
            "merge": np.where(children < self.n, -children - 1, children - self.n + 1),
            "height": self._floats(height),
            "order": self.tree.walk(children) + 1,
            "labels": None if self.labels is None else list(self.labels),
        }

    def to_newick(self, height: str | None = None) -> str:
        """Export Newick text.

        Parameters
        ----------
        height : str, optional
            One of ``conventions``. The default is the one that SciPy uses for the method.

        Returns
        -------
        str
            One line per tree. A branch is as long as the rise in height, so that of a crossover is negative.

        Raises
        ------
        InputError
            If the method has no such height.

        Examples
        --------
        >>> import hacproof
        >>> print(hacproof.cluster([0, 1, 5], method="single", labels="abc").to_newick())
        ((a:1.0,b:1.0):3.0,c:4.0);
        """
        return newick(self.tree, self._floats(height), self.labels)

    def __repr__(self) -> str:
        exact = ", exact" if self.exact else ""
        return f"<Hierarchy of {self.n} objects, {self.tree.steps} merges{exact}>"

    def unscaled_heights(self, height: str) -> NDArray[Any]:
        """As `heights`, but in the units in which ``linkages`` are stored, so that nothing overflows. Not public."""
        return heights_of(self._convention(height), self.tree, self.linkages, self.weights)

    def _convention(self, height: str | None) -> Convention:
        if height is None:
            return self.scipy_convention
        if height in CONVENTIONS and height not in self.conventions:
            known = ", ".join(map(repr, self.conventions))
            raise InputError(f"height={height!r} has no meaning for method={self.recipe.method!r}, which has {known}")
        return require_choice("height", height, self.conventions)

    def _floats(self, height: str | None) -> FloatArray:
        convention = self._convention(height)
        if self.linkages.dtype != object:
            exponent = self.exponent // 2 if convention in ROOT_OF else self.exponent
            with np.errstate(over="ignore"):
                return np.ldexp(self.unscaled_heights(convention), exponent)
        return np.array([to_float(value) for value in self.unscaled_heights(convention)])

    def _below(self, convention: Convention, height: Exact, *, is_float: bool) -> tuple[NDArray[np.bool_], bool]:
        """Which steps are at or below a height, and whether rounding surely has no part in that."""
        if self.exact:
            return np.asarray(self.unscaled_heights(convention) <= height, dtype=bool), True
        heights, nearest = self._floats(convention), to_float(height)
        if not np.isfinite(nearest) or not np.isclose(heights, nearest, _NEAR, 0).any():
            return heights <= nearest, True
        if self.exactly_below is None:
            return heights <= nearest, not np.isclose(heights, nearest, _NEAR**3, 0).any()
        # A float that was read off this very tree means that merge, whichever way it was rounded.
        return self.exactly_below(convention, height) | ((heights == nearest) & is_float), True
