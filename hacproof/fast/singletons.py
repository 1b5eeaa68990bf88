"""Choose how a partition keeps its linkages."""

from hacproof.fast.clusters import FloatClusters
from hacproof.fast.edges import EdgeClusters
from hacproof.fast.inertia import MatrixClusters, PointClusters
from hacproof.fast.opaque import OpaqueClusters
from hacproof.fast.scaled import Scaled
from hacproof.fast.table import TableClusters
from hacproof.fast.values import FloatValues


def runs_on_a_table(scaled: Scaled) -> bool:
    """Whether a run in floats keeps the linkages of all pairs. Under a constraint, Ward's update would lose digits."""
    by_sums = scaled.by_inertia and scaled.problem.constraint.kind != "none"
    return scaled.problem.recipe.over == "pairs" and not by_sums and not scaled.linkage.is_opaque


def singletons(scaled: Scaled, *, intervals: bool = False, reversible: bool = False) -> FloatClusters:
    """The partition that every run starts from. ``intervals`` and ``reversible`` each cost memory."""
    if scaled.linkage.is_opaque:
        return OpaqueClusters(scaled)
    if scaled.by_inertia:
        return PointClusters(scaled) if scaled.space.is_points else MatrixClusters(scaled)
    values = FloatValues(scaled, intervals=intervals)
    if scaled.problem.recipe.over == "pairs":
        assert not reversible
        return TableClusters(values)
    return EdgeClusters(values, reversible=reversible)
