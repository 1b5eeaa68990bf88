"""The sums behind a linkage, written so that a reader can redo them with a calculator."""

from itertools import product

import numpy as np

from hacproof.linkages.base import CentreLinkage, Linkage
from hacproof.linkages.clusters import Cluster, Mixture
from hacproof.model.numbers import Exact, to_float
from hacproof.model.phrases import braced

_MOST_TERMS = 24


def name_of(cluster: Cluster) -> str:
    return braced(cluster.members)


def number(value: Exact | float) -> str:
    """The shortest decimal that names the nearest double, so that the nearest of ties can still be told apart."""
    return repr(to_float(value)).removesuffix(".0")


def working(linkage: Linkage, a: Cluster, b: Cluster) -> list[str]:
    """Lines whose last reads ``linkage = SUM = VALUE``. There are none but that if the sum would be too long."""
    value = number(linkage.exact(a, b))
    if len(a.members) * len(b.members) > _MOST_TERMS or linkage.is_opaque:
        return [f"linkage = {value}"]
    if isinstance(linkage, CentreLinkage):
        lines, expression = _between_centres(linkage, a, b)
    elif linkage.selects or linkage.dependence(a.space.problem.recipe.over) != "order":
        lines, expression = _over_pairs(linkage, a, b)
    else:
        lines, expression = _by_update(linkage, a, b)
    return [*lines, f"linkage = {value}" if expression == value else f"linkage = {expression} = {value}"]


def _between_centres(linkage: CentreLinkage, a: Cluster, b: Cluster) -> tuple[list[str], str]:
    mixtures = linkage.mixture(a), linkage.mixture(b)
    if a.space.has_centres:
        centres = [[number(x) for x in mixture.centre] for mixture in mixtures]
        lines = [f"centre of {name_of(c)} = ({', '.join(x)})" for c, x in zip((a, b), centres, strict=True)]
        gap = " + ".join(f"({x} - {_guarded(y)})^2" for x, y in zip(*centres, strict=True))
    else:
        lines = [f"mean square between them = {_mean(*mixtures)}"]
        within = [(c, mixture) for c, mixture in zip((a, b), mixtures, strict=True) if len(c.members) > 1]
        lines += [f"mean square within {name_of(c)}, zeros included = {_mean(m, m)}" for c, m in within]
        halves = (f" - {_guarded(number(2 * m.inertia / m.mass))} / 2" for _, m in within)
        gap = number(mixtures[0].mean_to(mixtures[1])) + "".join(halves)
    if not linkage.has_inertia:
        return lines, gap
    x, y = number(a.weight), number(b.weight)
    return lines, f"{x} * {y} / ({x} + {y}) * ({gap})"


def _over_pairs(linkage: Linkage, a: Cluster, b: Cluster) -> tuple[list[str], str]:
    pairs = _pairs(a.by_weight, b.by_weight)
    values = {pair: _value(a.by_weight, b.by_weight, pair) for pair in pairs}
    lines = [", ".join(f"d({a.members[i] + 1},{b.members[j] + 1}) = {values[i, j]}" for i, j in pairs)]
    if len(pairs) == 1:
        return lines, values[pairs[0]]
    if linkage.selects:
        return lines, f"{'max' if linkage.selects_largest else 'min'}({', '.join(values.values())})"
    return lines, _mean(linkage.mixture(a), linkage.mixture(b))


def _by_update(linkage: Linkage, a: Cluster, b: Cluster) -> tuple[list[str], str]:
    """One step back: the younger cluster's two parts, each against the other cluster."""
    young, old = (a, b) if a.step > b.step else (b, a)
    over_links = a.space.problem.recipe.over == "links"
    linked = [part for part in young.parts if not over_links or a.space.edges_between(part.members, old.members)]
    pairs = [(part, old) for part in linked] + ([] if over_links or not linked else [(linked[0], linked[1])])
    values = [number(linkage.exact(*pair)) for pair in pairs]
    lines = [f"{name_of(x)} to {name_of(y)} = {value}" for (x, y), value in zip(pairs, values, strict=True)]
    if len(linked) < 2:
        return lines, number(linkage.exact(a, b))
    weights = [cluster.weight for cluster in (*linked, old)]
    shares = (linkage.update(*weights, *unit) for unit in np.eye(3, dtype=int).tolist())
    return lines, " + ".join(f"{_guarded(number(s))} * {_guarded(v)}" for s, v in zip(shares, values, strict=False))


def _pairs(a: Mixture, b: Mixture) -> list[tuple[int, int]]:
    if a.space.problem.recipe.over == "pairs":
        return list(product(range(len(a.members)), range(len(b.members))))
    return sorted(a.space.edges_between(a.members, b.members))


def _value(a: Mixture, b: Mixture, pair: tuple[int, int]) -> str:
    i, j = int(a.members[pair[0]]), int(b.members[pair[1]])
    return "0" if i == j else number(a.space.value(i, j))


def _mean(a: Mixture, b: Mixture) -> str:
    pairs = _pairs(a, b)
    masses = [(1 if a.masses is None else a.masses[i]) * (1 if b.masses is None else b.masses[j]) for i, j in pairs]
    values = [_guarded(_value(a, b, pair)) for pair in pairs]
    if len(set(masses)) == 1:
        return f"({' + '.join(values)}) / {len(pairs)}"
    terms = (f"{number(mass)} * {value}" for mass, value in zip(masses, values, strict=True))
    return f"({' + '.join(terms)}) / {number(sum(masses))}"


def _guarded(text: str) -> str:
    return f"({text})" if text.startswith("-") else text
