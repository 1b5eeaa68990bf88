"""The replicates of a study, gathered level by level. Arrays have one row per replicate, and one column per step."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hacproof.explain.agreement import DEFINITIONS, normalized_mutual_information
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import HEIGHTS
from hacproof.study.records import Records
from hacproof.study.replicate import VARIANTS, Record, TreeRecord, Variant
from hacproof.study.selection import broken_stick
from hacproof.study.settings import Settings, Task

SUITS_FROM = 0.95  # a rule of thumb, for `Summary.kept_separation`
# The paper does not define its gain. Each of these is a share of HAC's value, and positive where OCHAC does better.
Reading = Literal["ess", "unshifted ess", "between"]
_Entry = TypeVar("_Entry", bound=np.generic)


class Trees:
    """One method at one level. Heights include the diagonal shift."""

    def __init__(self, trees: list[TreeRecord], shift: FloatArray) -> None:
        unshifted = np.array([tree["unshifted_linkages"] for tree in trees])
        steps = np.arange(1, unshifted.shape[1] + 1)
        self.linkages = unshifted + shift[:, None]
        self.ess = np.cumsum(self.linkages, axis=1)
        self.ess_share = _ratio(self.ess, self.ess[:, -1:])
        self.sizes = np.array([tree["sizes"] for tree in trees])
        self.reversed: dict[str, NDArray[np.bool_]] = {
            height: np.array([np.isin(steps, tree["reversals"][height]) for tree in trees]) for height in HEIGHTS
        }
        self.selected = np.array([tree["selected"]["broken-stick"] for tree in trees])
        self.has_cut = self.selected > 1  # with one cluster, nothing can be measured at the selected cut
        self.selected_unshifted = np.array([1 + broken_stick(row) for row in unshifted])
        self.selected_by_slope = np.array([tree["selected"]["slope"] for tree in trees], float)  # NaN if too small
        self.verdicts = [tree.get("verdict", "not verified") for tree in trees]

    @property
    def largest_fall(self) -> FloatArray:
        """The deepest reversal of m, as a share of the replicate's largest m."""
        falls = -np.diff(self.linkages, axis=1) * self.reversed["linkage"][:, 1:]
        return _ratio(np.abs(falls).max(axis=1), np.abs(self.linkages).max(axis=1))

    def ess_at(self, counts: IntArray | int) -> FloatArray:
        return _at_counts(self.ess, counts)

    def reversed_at_cut(self, height: str) -> FloatArray:
        """1 where the last merge before the selected cut is a reversal, 0 where it is not, and NaN with no cut."""
        return np.where(self.has_cut, _at_counts(self.reversed[height], self.selected), np.nan)


class Level:
    """Both methods at one level. ``reference`` is the number of clusters at which their cuts are compared too."""

    def __init__(self, records: list[Record], reference: int) -> None:
        self.level, self.swaps, self.replicates = records[0]["level"], records[0]["swaps"], len(records)
        self.n = len(records[0]["hac"]["merges"]) + 1
        self.share_moved = np.array([record["share_moved"] for record in records])
        self.shift = np.array([record["diagonal_shift"] for record in records])
        self.gamma = {name: np.array([record["gamma"][name] for record in records], float) for name in DEFINITIONS}
        self.both = [Trees([record[variant] for record in records], self.shift) for variant in VARIANTS]
        self.hac, self.ochac = self.both
        self.variants = {"HAC": self.hac, "OCHAC": self.ochac}
        self.nmi_selected = np.array(list(map(_nmi, records, self.hac.selected, self.ochac.selected)))
        self.nmi_reference = np.array([_nmi(record, reference, reference) for record in records])
        self.gains = _ratio(self.hac.ess - self.ochac.ess, self.hac.ess)  # after each step
        self.selected_gain = self.gain_at(self.ochac.selected)

    def gain_at(self, counts: IntArray | int, reading: Reading = "ess") -> FloatArray:
        """How far OCHAC's ESS is below HAC's, as a share of HAC's ESS, of that ESS without the diagonal shift, or of
        HAC's inertia between clusters. NaN at one cluster, where the two are the same, and for a base not above 0.
        """
        free = self.hac.ess_at(counts)
        bases = {"ess": free, "unshifted ess": free - self._shift_in_ess(counts), "between": self.hac.ess_at(1) - free}
        gain = _ratio(free - self.ochac.ess_at(counts), bases[reading])
        # The same partition, reached in two ways, has the same ESS up to rounding.
        return np.where(np.asarray(counts) > 1, np.round(gain, 12) + 0.0, np.nan)

    def shift_share(self, counts: IntArray | int) -> FloatArray:
        """How much of HAC's ESS is the diagonal shift. OCHAC's holds as much, so only the rest can be gained."""
        return np.where(np.asarray(counts) > 1, _ratio(self._shift_in_ess(counts), self.hac.ess_at(counts)), np.nan)

    def _shift_in_ess(self, counts: IntArray | int) -> FloatArray:
        return (self.n - counts) * self.shift

    def share_lower(self, height: str, variant: Variant = "ochac") -> float:
        """The share of steps at which a method's mean "linkages" or "ess" is below the other's."""
        free, ordered = (getattr(trees, height).mean(axis=0) for trees in (self.hac, self.ochac))
        lead = free - ordered if variant == "ochac" else ordered - free
        return float(np.mean(lead > 1e-12 * np.abs(free)))


@dataclass(frozen=True, eq=False)
class Summary:
    n: int
    settings: Settings
    reference_count: int  # the larger of the two counts that the broken stick selects on the unperturbed map
    levels: list[Level]

    @property
    def original(self) -> Level:
        return self.levels[0]

    @property
    def kept_separation(self) -> float:
        """On the unperturbed map, at the reference count: OCHAC's inertia between clusters, over HAC's."""
        return 1 + float(self.original.gain_at(self.reference_count, "between")[0])

    @property
    def verdicts(self) -> Counter[str]:
        """How many of the trees got each verdict from the judge."""
        return Counter(one for level in self.levels for trees in level.both for one in trees.verdicts)

    @property
    def constraint_suits(self) -> bool | None:
        """None if neither method finds clusters."""
        return None if np.isnan(self.kept_separation) else self.kept_separation >= SUITS_FROM


def summarise(records: Records, reference: int | None = None) -> Summary:
    """``reference`` is the number of clusters at which to compare, if it is not to be this map's own."""
    settings, original = records.settings, records.load(Task(0, 1))
    if reference is None:
        reference = max(original[variant]["selected"]["broken-stick"] for variant in VARIANTS)
    levels = []
    for done, level in enumerate(settings.levels):
        advance("Reading records", done, len(settings.levels))
        levels.append(Level([records.load(task) for task in settings.tasks_at(level)], reference))
    return Summary(levels[0].n, settings, reference, levels)


def mean(values: ArrayLike) -> float:
    """Over the values that are defined; NaN if none is."""
    defined = np.asarray(values, dtype=float)
    defined = defined[~np.isnan(defined)]
    return float(defined.mean()) if defined.size else np.nan


def _nmi(record: Record, *counts: int) -> float:
    """NaN where either cut is one cluster, which makes it 0 or 1 by convention."""
    if min(counts) == 1:
        return np.nan
    trees = (Tree(len(merges := record[variant]["merges"]) + 1, np.array(merges)) for variant in VARIANTS)
    cuts = (tree.partition_after(tree.n - count) for tree, count in zip(trees, counts, strict=True))
    return normalized_mutual_information(*cuts)


def _at_counts(by_step: NDArray[_Entry], counts: IntArray | int) -> NDArray[_Entry]:
    """Each replicate's value at the merge that leaves its count of clusters; 0 before any merge."""
    padded = np.pad(by_step, ((0, 0), (1, 0)))
    return padded[np.arange(len(padded)), padded.shape[1] - counts]


def _ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    return top / np.where(bottom > 0, bottom, np.nan)
