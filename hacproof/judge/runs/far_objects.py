"""Refute labels with no search, by an object that is too far from its own to merge before a stranger takes it.

The ceiling. However another label is divided, one of its parts is within the mean linkage of the object to that label's
objects; or within the largest, where parts do not count by their weights. A linkage between centres is such a mean of
squared distances, less a spread, times a factor. No merge is dearer than that while the object is alone.

The floor. By reducibility, its own then stay as far away as the nearest is now. Centroid and median linkage are not
reducible. But the squared distance from a to a mean of objects is a mean, over their pairs i and j, of
(d(a, i)^2 + d(a, j)^2 - d(i, j)^2) / 2, and so no less than the least of those.

Example. Label the points 0, 1, 2, 9 as a, b, a, b. The object 1 is 8 from its own, but within 1 of any part of a.
"""

import numpy as np

from hacproof.judge.runs.goal import NOWHERE
from hacproof.judge.runs.search import DeadEnd
from hacproof.judge.runs.walk import Walk, ties_commute


def far_from_home(walk: Walk, a: int) -> DeadEnd | None:
    """At the start of a walk to labels, with no constraint."""
    rule, roots, weights, space = walk.rule, walk.goal.roots, walk.clusters.weights, walk.scaled.space
    is_reducible, is_between_centres = ties_commute(walk.problem), rule.on_squares and rule.accelerator == "centres"
    spreads_may_be_negative = rule.on_squares and (space.is_similarity or walk.problem.recipe.squared)
    if walk.progress.homes[a] == NOWHERE or spreads_may_be_negative or not (is_reducible or is_between_centres):
        return None
    lower, upper = walk.ranges(a, others := walk.clusters.neighbours(a))
    labels, values = roots[others], upper / rule.factor(weights[a], weights[others])
    totals, ceilings = np.bincount(labels, weights[others]), np.full(labels.max() + 1, -np.inf)
    if rule.takes_weights:
        ceilings = np.bincount(labels, weights[others] * values) / np.where(totals > 0, totals, 1)
    else:
        np.maximum.at(ceilings, labels, values)
    ceilings = np.where(totals > 0, ceilings * rule.factor(weights[a], np.where(totals > 0, totals, 1)), np.inf)
    own, label = labels == roots[a], ceilings.argmin()
    ceiling = ceilings[label] + (0 if is_reducible else walk.doubt.at_most(upper.max(), 1, upper.max()))
    if lower[own].min() <= ceiling:
        return None
    mates, to_mates = others[own], lower[own]
    for at, mate in enumerate([] if is_reducible else mates[:-1].tolist()):
        if (to_mates[at] + to_mates[at + 1 :] - walk.ranges(mate, mates[at + 1 :])[1]).min() / 2 <= ceiling:
            return None
    partner, stranger = int(mates[to_mates.argmin()]), int(others[np.where(labels == label, upper, np.inf).argmin()])
    return DeadEnd([], (min(a, partner), max(a, partner)), (min(a, stranger), max(a, stranger)), False)
