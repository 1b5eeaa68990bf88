"""Seeded sequences of linkages, from a generator whose stream Python guarantees."""

import math
import random

import numpy as np

from hacproof.model.hierarchy import Hierarchy
from hacproof.model.tree import Tree


def sample_linkages(seed):
    """Noise that rises, then a few large merges. Odd seeds have reversals."""
    draw = random.Random(seed).random
    count, large, power = 18 + int(draw() ** 2 * 400), int(draw() * 12), 0.3 + 2 * draw()
    values = sorted((-math.log(1 - draw())) ** power for _ in range(count - large))
    values += sorted(values[-1] * (1 + 20 * draw()) for _ in range(large))
    return [value * (1 + seed % 2 * draw()) for value in values]


def chain(linkages):
    """A hierarchy with these linkages, whose one cluster takes in an object at each step."""
    n = len(linkages) + 1
    children = np.array([(t + 1, n + t - 1) if t else (0, 1) for t in range(n - 1)], dtype=np.int64).reshape(-1, 2)
    return Hierarchy(Tree(n, children), np.array(linkages, dtype=float), np.ones(n))
