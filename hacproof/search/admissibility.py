"""The classical properties of a linkage. Each has a predicate that says in words how an example breaks it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from hacproof.model.numbers import Exact
from hacproof.model.phrases import braced
from hacproof.model.vocabulary import ConstraintKind
from hacproof.search.examples import Example
from hacproof.search.symbolic.largest import largest


class Property(NamedTuple):
    name: str
    title: str
    definition: str
    broken: Callable[[Example], str | None]
    constraint: ConstraintKind = "none"


def _least(values: Iterable[Exact]) -> Exact:
    return -largest(-value for value in values)


def _reverses(example: Example) -> str | None:
    return next((f"step {step} is lower than step {step - 1}" for step in example.hierarchy.reversals()), None)


def _updates(example: Example) -> Iterator[tuple[str, Exact, list[Exact]]]:
    """For each merge and each third cluster: its linkage to the union, in words and in value, and to the parts."""
    linkages, members = example.linkages, example.hierarchy.members
    for step, merge in enumerate(example.merges[:-1]):
        for (third, union), linkage in linkages[step + 1].items():
            if union == example.n + step:
                to_parts = [linkages[step][min(part, third), max(part, third)] for part in merge]
                yield f"the linkage of {braced(members(third))} to {braced(members(union))}", linkage, to_parts


def _contracts(example: Example) -> str | None:
    lower = (words for words, linkage, to_parts in _updates(example) if linkage < _least(to_parts))
    return next((f"{words} is below that to either part" for words in lower), None)


def _distorts(example: Example) -> str | None:
    higher = (words for words, linkage, to_parts in _updates(example) if linkage > largest(to_parts))
    return _contracts(example) or next((f"{words} is above that to either part" for words in higher), None)


def _misses_structure(example: Example) -> str | None:
    from sympy.utilities.iterables import multiset_partitions

    values = example.pair_values()
    for count in range(2, example.n):
        cut = sorted(map(list, example.hierarchy.cut(count).clusters))
        for blocks in multiset_partitions(list(range(example.n)), count):
            within = {pair for block in blocks for pair in combinations(block, 2)}
            between = (x for pair, x in values.items() if pair not in within)
            if sorted(blocks) != cut and largest(values[pair] for pair in sorted(within)) < _least(between):
                return f"the cut into {count} is not {' '.join(map(braced, blocks))}"
    return None


def _makes_otherwise(example: Example, kept: list[int], expected: list[frozenset[int]]) -> bool:
    """Whether the run on these objects, free of ties, fails to begin with these clusters."""
    rerun = example.rerun(kept)
    made = [frozenset(kept[i] for i in cluster) for cluster in rerun.clusters]
    return made[: len(expected)] != expected and not rerun.has_ties


def _minds_a_copy(example: Example) -> str | None:
    if example.has_ties or _least(example.pair_values().values()) == 0:
        return None
    for i in range(example.n):
        if _makes_otherwise(example, [*range(example.n), i], [frozenset({i}), *example.clusters]):
            return f"a copy of object {i + 1} changes the run"
    return None


def _minds_an_omission(example: Example) -> str | None:
    for step, merge in enumerate([] if example.has_ties else example.merges):
        for omitted in map(example.hierarchy.members, merge):
            expected = [cluster for cluster in example.clusters[:step] if cluster.isdisjoint(omitted)]
            if expected and _makes_otherwise(example, [i for i in range(example.n) if i not in omitted], expected):
                return f"without {braced(omitted)}, the others merge otherwise"
    return None


def _minds_the_scale(example: Example) -> str | None:
    """Two inputs in the same order have the same ranks, so if their runs differ, one differs from the ranks' run."""
    if example.has_ties:
        return None
    if (ranked := example.rerun(ranks=True)).merges != example.merges or ranked.has_ties:
        return "the ranks of the dissimilarities allow another run"
    return None


_NO_REVERSAL = "No merge has a lower linkage than the one before"
PROPERTIES = (
    Property("no-reversal", "No reversal", f"{_NO_REVERSAL}.", _reverses),
    Property(
        "no-reversal-in-order",
        "No reversal in order",
        f"{_NO_REVERSAL}, when only neighbours in an order may merge.",
        _reverses,
        "order",
    ),
    Property(
        "no-reversal-on-a-graph",
        "No reversal on a graph",
        f"{_NO_REVERSAL}, when only neighbours in a graph may merge.",
        _reverses,
        "graph",
    ),
    Property(
        "reducible",
        "Reducible",
        "When A and B merge, the linkage of their union to any C is at least the lesser of theirs.",
        _contracts,
    ),
    Property(
        "space-conserving",
        "Space-conserving",
        "When A and B merge, the linkage of their union to any C lies between theirs, ends included.",
        _distorts,
    ),
    Property(
        "well-structured",
        "Well-structured",
        "If k groups have every dissimilarity within them below every one between them, they are the cut into k.",
        _misses_structure,
    ),
    Property(
        "point-proportion",
        "Point proportion",
        "A copy of any one of n distinct objects joins it first, and changes no other merge. Ties aside.",
        _minds_a_copy,
    ),
    Property(
        "cluster-omission",
        "Cluster omission",
        "Without one cluster of a cut, the other objects come to the same clusters by the same merges. Ties aside.",
        _minds_an_omission,
    ),
    Property(
        "monotone-invariant",
        "Monotone invariance",
        "The run depends only on the order of the dissimilarities, and on which are 0. Ties aside.",
        _minds_the_scale,
    ),
)
