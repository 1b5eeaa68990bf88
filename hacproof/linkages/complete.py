"""Complete linkage: the largest dissimilarity between an object of one cluster and one of the other."""

import numpy as np

from hacproof.linkages.base import Linkage
from hacproof.linkages.clusters import Cluster
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import Exact
from hacproof.model.vocabulary import OVERS


class Rule(Linkage):
    name = "complete"
    title = "complete linkage"
    overs = OVERS
    is_reducible = never_falls = selects = selects_largest = True
    depends_on = "members"

    def definition(self, a: Cluster, b: Cluster) -> Exact:
        return a.extreme_to(b, largest=True)

    def update(
        self, weight_a: Value, weight_b: Value, weight_c: Value, a_to_c: Value, b_to_c: Value, a_to_b: Value
    ) -> Value:
        return np.maximum(a_to_c, b_to_c)
