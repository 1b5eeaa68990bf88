"""Could a cause fit a result by chance? The more recipes are tried, the more the result must say.

benchmarks/diagnoses.py and benchmarks/recipes.py count how often these rules err.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hacproof.explain.reading import Reading
from hacproof.fast import core
from hacproof.judge.report import Finding
from hacproof.model.data import Points
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.pipeline.computing import block_of

MANY_OBJECTS = 15
MANY_LABELS = 30
_MANY_LABELS_FOR_A_RECIPE = 100  # there are dozens of recipes, and few ways to cut a small data set
_OF_THE_PROBLEM = ("constraint_ignored", "order_constrained", "weights_ignored")
_MANY_MOVED = 5
_MANY_HEIGHTS = 3
_SURELY_MANY = 500  # objects, past which a matrix is not searched for duplicates
_BITS_OF_A_HEIGHT = 17  # at most, since the judge asks for six digits
_BITS_OF_AN_OBJECT = 1.5  # in the shape of a tree, against recipes that are much alike
_BITS_FOR_STEPS = (0, 19, 40, 60)  # by the length of the chains that are tried
_BY_CHANCE = "it fits, but so small a result could by chance"

Cause = tuple[Finding, bool]  # and whether it is confirmed


def cause(finding: Finding, *, confirmed: bool, doubt: str = _BY_CHANCE) -> Cause:
    """One that is not confirmed is a hint, and says why."""
    return (
        finding if confirmed else replace(finding, message=f"perhaps {finding.message}", evidence=(doubt,))
    ), confirmed


def bits_of(heights: FloatArray, errors: FloatArray) -> FloatArray:
    """How much each distinct height says."""
    distinct, first = np.unique(np.abs(heights), return_index=True)
    return np.log2(
        np.clip(distinct / np.maximum(2 * errors[first], distinct * 2.0**-_BITS_OF_A_HEIGHT + 1e-300), 1, None)
    )


class Evidence:
    """How much a result says. Duplicates count once, since every recipe merges them alike."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._problem, self._heights = reading, reading.problem, reading.heights
        self._is_labels = reading.tree is None

    @cached_property
    def distinct_heights(self) -> int:
        return 0 if self._heights is None else len(set(self._heights.tolist()) - {0})

    @cached_property
    def heights_tell(self) -> bool:
        """Three heights do, and so do two that are not short numbers."""
        if self._heights is None or self.distinct_heights != _MANY_HEIGHTS - 1:
            return self.distinct_heights >= _MANY_HEIGHTS
        return any(float(f"{height:.5g}") != height for height in np.unique(self._heights).tolist())

    @cached_property
    def is_large(self) -> bool:
        return self._distinct_objects >= (MANY_LABELS if self._is_labels else MANY_OBJECTS)

    @property
    def is_slight(self) -> bool:
        return not (self.heights_tell or self.is_large)

    def supports(self, *, steps: int = 0, unknowns: int = 0) -> bool:
        """Whether a recipe may be chosen from all chains of so many steps, or have so many numbers solved for."""
        if unknowns:
            return self.distinct_heights >= unknowns + 4 and self._height_bits >= 20 + 10 * unknowns
        shape = 0 if self._is_labels else _BITS_OF_AN_OBJECT * (self._distinct_objects - 2)
        return self._height_bits + shape >= _BITS_FOR_STEPS[steps]

    def could_be_chance(self, *, is_plain: bool) -> bool:
        """Of a match. A plain one has nothing but its linkage to be chosen."""
        is_few = self._is_labels and self._problem.n < _MANY_LABELS_FOR_A_RECIPE
        return self.is_slight or (is_few and not is_plain)

    def confirms(self, finding: Finding, *, breaks_constraint: bool) -> bool:
        """Whether a recipe or a problem that alone fits the whole result is unlikely to do so by chance.

        Labels that are nearly right are what many mistakes give, unless they break the constraint.
        """
        if self.could_be_chance(is_plain=finding.rule in _OF_THE_PROBLEM):
            return False
        blocks = self._reading.blocks
        return blocks is None or breaks_constraint or self._moved(blocks) >= _MANY_MOVED

    @cached_property
    def _height_bits(self) -> float:
        return 0 if self._heights is None else float(bits_of(self._heights, self._reading.errors).sum())

    @cached_property
    def _distinct_objects(self) -> int:
        given = self._problem.given
        if not isinstance(given, Points) and given.n > _SURELY_MANY:
            return given.n
        rows = given.values.floats if isinstance(given, Points) else block_of(given, np.arange(given.n))
        return len({row.tobytes() for row in rows})

    def _moved(self, blocks: IntArray) -> int:
        """How many objects lie outside the main part of their label, or of their true cluster if those are fewer."""
        own, count = core.cluster(self._problem), int(blocks.max()) + 1
        if own is None or count < len(own.roots):
            return len(blocks)
        right = own.tree.partition_after(own.n - count)
        pairs, sizes = np.unique(np.column_stack([blocks, right]), axis=0, return_counts=True)
        main_parts = np.zeros((2, count), dtype=np.int64)
        for side in (0, 1):
            np.maximum.at(main_parts[side], pairs[:, side], sizes)
        return len(blocks) - int(main_parts.sum(axis=1).max())
