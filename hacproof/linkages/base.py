"""What a linkage must say about itself. Each method's file holds one subclass, named `Rule`."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Literal

from hacproof.linkages.clusters import Cluster, Mixture
from hacproof.model.arithmetic import Value
from hacproof.model.constraint import Constraint
from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact
from hacproof.model.vocabulary import Convention, Over

Dependence = Literal["members", "shape", "order"]
# "centres": where values are squared distances, the linkage is its factor times the squared distance between two
# centres, plus both spreads if it `averages`. One over the factor is a sum of one term for each cluster.
# "inertia": that too, and it is Ward's rise in inertia. "spanning": it is the least value between two clusters.
Accelerator = Literal["inertia", "centres", "spanning"]


class Linkage(ABC):
    """The cost of merging two clusters. The formulas take rationals, symbols, floats and arrays alike.

    A *value* is what two objects contribute: their dissimilarity, or its square if ``on_squares``.
    """

    name: str
    title: str
    """As it reads in a sentence."""
    beta: Fraction | None = None
    """The parameter, for a linkage that has one."""
    on_squares = False
    takes_weights = False
    overs: tuple[Over, ...] = ("pairs",)
    is_reducible = False
    """With no constraint, a cheapest merge brings no cluster nearer than the nearer of its parts."""
    never_falls = False
    """With no constraint, no merge is cheaper than the one before."""
    depends_on: Dependence = "order"
    """Whether two clusters' members settle their linkage, or their subtrees do, or only the order of their merges."""
    selects = False
    """Whether the update returns one of its two linkages as it is, and so rounds nothing."""
    selects_largest = False
    """Whether that one is the larger."""
    averages = False
    """Whether the update is a mean of its two linkages, with `shares`."""
    is_opaque = False
    """Whether `exact` is all that may be called. Nothing else is known, not even that twins are 0 apart."""
    absorbs_diagonal_shift = False
    """Whether a constant on the diagonal of similarities only adds that constant to every linkage."""
    conventions: tuple[Convention, ...] = ("linkage",)
    scipy_convention: Convention = "linkage"
    accelerator: Accelerator | None = None
    """The family of tuned kernels that may stand in for the updates."""

    def __init__(self, beta: Fraction | None = None) -> None:
        if beta is not None:
            raise InputError(f"beta has no meaning for {self.title}")

    @abstractmethod
    def update(
        self, weight_a: Value, weight_b: Value, weight_c: Value, a_to_c: Value, b_to_c: Value, a_to_b: Value
    ) -> Value:
        """The linkage of the union of A and B to C. It never falls when ``a_to_c`` or ``b_to_c`` rises."""

    def definition(self, a: Cluster, b: Cluster) -> Exact:
        """The exact linkage. One that has no closed form is defined by its updates."""
        return self.through_updates(a, b)

    def factor(self, weight_a: Value, weight_b: Value) -> Value:
        """What the clusters' weights multiply the value between them by."""
        return 1

    def of_objects(self, weight_a: Value, weight_b: Value, value: Value) -> Value:
        return self.factor(weight_a, weight_b) * value

    def between_objects(self, a: Cluster, b: Cluster) -> Exact:
        return self.of_objects(a.weight, b.weight, a.space.value(int(a.members[0]), int(b.members[0])))

    def shares(self, weight_a: Value, weight_b: Value) -> tuple[Value, Value]:
        """In what proportion the two parts count in their union."""
        return weight_a, weight_b

    def mixture(self, cluster: Cluster) -> Mixture:
        """The cluster's objects with the masses that `shares` leads to."""
        return cluster.by_weight

    # The error model. A cluster's *spread* is the size of what its own merges add to, or take from, its linkages.

    def gain(self, size: Value) -> Value:
        """How many times an error in every value the linkage of two clusters with so many objects may move."""
        return 1

    def spread(self, cluster: Cluster) -> Exact:
        return 0

    def joined_spread(
        self, weight_a: Value, weight_b: Value, spread_a: Value, spread_b: Value, linkage: Value
    ) -> Value:
        """`spread` from that of the parts. It never falls when a spread or the linkage rises."""
        return 0 * linkage

    def magnitude(self, linkage: Value, factor: Value, spread_a: Value, spread_b: Value) -> Value:
        """The linkage with the sign of every term made positive."""
        return linkage

    @property
    def has_inertia(self) -> bool:
        """Whether each merge adds its linkage to the inertia within clusters."""
        return "inertia" in self.conventions

    def ties_commute(self, constraint: Constraint) -> bool:
        """Whether a cheapest merge brings no cluster nearer, so ties that share no cluster may come in any order."""
        return constraint.kind == "none" and self.is_reducible and self.depends_on != "order"

    def dependence(self, over: Over) -> Dependence:
        return "order" if over == "links" and not self.selects else self.depends_on

    def exact(self, a: Cluster, b: Cluster) -> Exact:
        """The linkage of two contiguous clusters, over whatever their problem takes it."""
        if a.space.problem.recipe.over == "links" and not self.selects:
            return self.through_updates(a, b)
        return self.definition(a, b)

    def through_updates(self, a: Cluster, b: Cluster) -> Exact:
        """Undo the later of the two clusters' last merges, and so on down to pairs of objects."""
        waiting = [_by_age(a, b)]
        over_links = a.space.problem.recipe.over == "links"
        while waiting:
            young, old = waiting[-1]
            if old in young.known:
                waiting.pop()
            elif not young.parts:
                young.known[old] = self.between_objects(young, old)
            else:
                parts = sorted(young.parts, key=lambda part: part.members[0])
                linked = [part for part in parts if not over_links or _touch(part, old)]
                needed = [_by_age(part, old) for part in linked]
                if not over_links:
                    needed.append(_by_age(*parts))
                if missing := [pair for pair in needed if pair[1] not in pair[0].known]:
                    waiting += missing
                    continue
                known = [later.known[earlier] for later, earlier in needed]
                weights = [cluster.weight for cluster in (*parts, old)]
                inner = 0 if over_links else known.pop()
                young.known[old] = known[0] if len(known) == 1 else self.update(*weights, *known, inner)  # type: ignore[call-arg]
        young, old = _by_age(a, b)
        return young.known[old]


class CentreLinkage(Linkage):
    """A linkage that is the squared distance between two centres, times its `factor`."""

    on_squares = True
    conventions: tuple[Convention, ...] = ("linkage", "distance")
    scipy_convention: Convention = "distance"
    accelerator: Accelerator | None = "centres"

    def definition(self, a: Cluster, b: Cluster) -> Exact:
        return self.mixture(a).squared_gap(self.mixture(b))

    def gain(self, size: Value) -> Value:
        return 2

    def spread(self, cluster: Cluster) -> Exact:
        """The mean squared distance to the centre."""
        return self.mixture(cluster).inertia / self.mixture(cluster).mass

    def joined_spread(
        self, weight_a: Value, weight_b: Value, spread_a: Value, spread_b: Value, linkage: Value
    ) -> Value:
        gap = linkage / self.factor(weight_a, weight_b)
        return mixed_spread(*self.shares(weight_a, weight_b), spread_a, spread_b, gap)

    def magnitude(self, linkage: Value, factor: Value, spread_a: Value, spread_b: Value) -> Value:
        return linkage + 2 * factor * (spread_a + spread_b)


def mixed_spread(share_a: Value, share_b: Value, spread_a: Value, spread_b: Value, squared_gap: Value) -> Value:
    """The mean squared distance to the centre of a union, from those of its parts and the gap between their centres."""
    total = share_a + share_b
    return (share_a * spread_a + share_b * spread_b + share_a * share_b * squared_gap / total) / total


def _by_age(a: Cluster, b: Cluster) -> tuple[Cluster, Cluster]:
    return (a, b) if (a.step, a.members[0]) > (b.step, b.members[0]) else (b, a)


def _touch(a: Cluster, b: Cluster) -> bool:
    return bool(a.space.edges_between(a.members, b.members))
