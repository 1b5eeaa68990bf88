"""Merges that name each cluster by any one of its objects."""

from collections.abc import Iterable, Iterator

from hacproof.model.tree import Tree

Join = tuple[int, int, float]  # two objects, and a height to sort by
Joins = Iterator[Join]


def joins_of(tree: Tree) -> Joins:
    for step, (a, b) in enumerate(tree.leaders[tree.children].tolist()):
        yield a, b, step


def by_lowest_objects(n: int, joins: Iterable[Join]) -> Joins:
    """Each cluster by its lowest object, the lower first. A join of two that are together already is left out."""
    lower = list(range(n))  # for each object, a lower one of its cluster

    def lowest(i: int) -> int:
        while lower[i] != i:
            lower[i] = lower[lower[i]]
            i = lower[i]
        return i

    for one, other, height in joins:
        a, b = sorted((lowest(one), lowest(other)))
        if a != b:
            lower[b] = a
            yield a, b, height


def tree_from(n: int, joins: Iterable[Join]) -> Tree:
    """The joins are made lowest first."""
    by_height = sorted(joins, key=lambda join: join[2])
    return Tree.from_moves(n, [(a, b) for a, b, _ in by_lowest_objects(n, by_height)])
