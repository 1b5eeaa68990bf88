"""Small inputs on which a property of hierarchical clustering fails, or proofs that there are none."""

from hacproof.search.completion import find_completion
from hacproof.search.deciding import decide
from hacproof.search.deepest import find_deepest_reversal
from hacproof.search.ess_ratio import find_worst_ess_ratio
from hacproof.search.example_files import Fact
from hacproof.search.examples import Example
from hacproof.search.finding import find
from hacproof.search.goals import find_constraint_win, find_defect, find_missed_partition
from hacproof.search.maximising import maximise
from hacproof.search.outcome import SearchOutcome
from hacproof.search.partitions import best_partitions
from hacproof.search.stored import corpus
from hacproof.search.symbolic.largest import largest

__all__ = [
    "Example",
    "Fact",
    "SearchOutcome",
    "best_partitions",
    "corpus",
    "decide",
    "find",
    "find_completion",
    "find_constraint_win",
    "find_deepest_reversal",
    "find_defect",
    "find_missed_partition",
    "find_worst_ess_ratio",
    "largest",
    "maximise",
]
