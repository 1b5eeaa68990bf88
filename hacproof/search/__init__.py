"""Small inputs on which a property of Ward's method fails."""

from hacproof.search.completion import find_completion
from hacproof.search.deepest import find_deepest_reversal
from hacproof.search.examples import Example, Fact
from hacproof.search.finding import Outcome, find
from hacproof.search.goals import find_constraint_win, find_defect, find_missed_partition
from hacproof.search.stored import corpus

__all__ = [
    "Example",
    "Fact",
    "Outcome",
    "corpus",
    "find",
    "find_completion",
    "find_constraint_win",
    "find_deepest_reversal",
    "find_defect",
    "find_missed_partition",
]
