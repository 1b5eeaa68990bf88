"""The words of the atlas: a case is a constraint, a class of data, a height and a defect."""

from itertools import product
from typing import NamedTuple

from hacproof.model.vocabulary import CONSTRAINT_KINDS, DEFECTS, HEIGHTS
from hacproof.search.examples import Example

DATA = ("euclidean", "dissimilarity")  # the classes of data that the atlas covers

WORDS = {
    "none": "with no constraint",
    "order": "under the order constraint",
    "graph": "under a graph constraint",
    "euclidean": "Euclidean data",
    "dissimilarity": "a dissimilarity",
    "similarity": "a similarity",
    "linkage": "linkage",
    "ess": "ESS",
    "inertia": "inertia",
    "mean_inertia": "mean inertia",
    "reversal": "reversal",
    "crossover": "crossover",
    "hidden_reversal": "hidden reversal",
}


class AtlasCase(NamedTuple):
    constraint: str
    data: str
    height: str
    defect: str

    @property
    def id(self) -> str:
        return "-".join(self).replace("_", "-")

    @property
    def words(self) -> str:
        constraint, data, height, defect = (WORDS[part] for part in self)
        return f"a {defect} of the {height} of {data} {constraint}"

    def is_shown_by(self, example: Example) -> bool:
        """Whether the example belongs to this case, and the exact reference finds the defect in its run."""
        kinds = ("points",) if self.data == "euclidean" else ("points", "dissimilarity")
        constrained = self.constraint in ("graph", example.problem.constraint.kind)
        belongs = constrained and example.kind in kinds and example.is_plain_ward
        return belongs and bool(example.steps_showing(self.defect, self.height))


CASES = tuple(AtlasCase(*parts) for parts in product(CONSTRAINT_KINDS, DATA, HEIGHTS, DEFECTS))
