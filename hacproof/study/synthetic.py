"""A made-up contact map, for a demonstration that needs no data."""

import numpy as np

from hacproof.model.numbers import FloatArray
from hacproof.model.problem import make_problem
from hacproof.study.contact_map import ContactMap


def synthetic_map(bins: int) -> ContactMap:
    """log(1 + count), as the study is meant to be run."""
    return ContactMap.from_problem(make_problem(np.log1p(synthetic_counts(bins)), "similarity"))


def synthetic_counts(bins: int, seed: int = 0) -> FloatArray:
    """Poisson counts that fall with the distance between two bins, and triple within a domain of 8 to 24 bins."""
    rng = np.random.default_rng(seed)
    domains = np.repeat(np.arange(bins), rng.integers(8, 25, size=bins))[:bins]
    decay = 200 / (1 + np.arange(bins))
    counts = np.empty((bins, bins))
    for i in range(bins):
        counts[i, i:] = counts[i:, i] = rng.poisson(decay[: bins - i] * np.where(domains[i:] == domains[i], 3, 1))
    return counts
