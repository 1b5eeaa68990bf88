"""Name the convention that a tree's heights follow, or say where the nearest one fails.

Heights are graded more loosely than merges. One fits if it is within six significant digits, or within its printing,
of a value that the linkages allow once each has moved by `StepLinkages.margins`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hacproof.judge.heights.printed_heights import Printing, printings
from hacproof.judge.report import Finding
from hacproof.judge.scans.step_linkages import PREVIEW, StepLinkages
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.arithmetic import Value
from hacproof.model.heights import ROOT_OF, heights_of
from hacproof.model.numbers import Exact, to_float
from hacproof.model.pipeline.steps import kind_after
from hacproof.model.problem import Problem
from hacproof.model.results import Merges
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import Convention

Leaning = Literal["against", "in_favour"]  # how the width of our own intervals counts
_FAR_OFF = 64  # a miss of the largest linkage over this


@dataclass(frozen=True)
class HeightReading:
    """One account of what the heights are."""

    convention: Convention
    printing: Printing
    halved: bool = False  # branch lengths that add up to half the height
    counting: bool = False  # objects are counted, though they have weights
    of_squares: bool = False  # the program ranked squared distances, which changes no merge where nothing is added
    shifted: bool = False  # a constant was added to the diagonal


@dataclass(frozen=True)
class Fit:
    reading: HeightReading
    right: NDArray[np.bool_]  # for each step that was tried
    expected: Value  # the heights, but for a root its square
    shift: Exact = 0
    accuracy: float = 0.0

    @property
    def fitting(self) -> int:
        """How many steps fit before the first that does not."""
        return len(self.right) if self.right.all() else int(self.right.argmin())


def is_rescaled(merges: Merges, problem: Problem) -> bool:
    """Cluster 3.0 divides its Euclidean and city-block distances by a constant, and leaves its correlations alone."""
    return merges.height_form == "relative" and not (problem.kind == "points" and problem.recipe.distance.is_from_one)


class HeightJudge:
    """It works in the number type of the linkages. A height that is a root is squared, so that no root is taken."""

    def __init__(self, steps: StepLinkages, tolerance: Tolerance, merges: Merges, leaning: Leaning = "against") -> None:
        assert merges.heights is not None
        self._steps, self._tolerance, self._leaning = steps, tolerance, leaning
        self._merges, self.heights = merges, merges.heights
        self._is_rescaled, self._prefix = is_rescaled(merges, steps.problem), cache(steps.tree.prefix)
        self._ends = cache(partial(_ends, steps, merges))

    def fits(self) -> list[Fit]:
        """Those that hold for most steps first. Rounding is tried only if nothing fits without it."""
        fits: list[Fit] = []
        count = len(self.heights)
        with np.errstate(all="ignore"):
            for printing in printings(self._merges):
                # Margins are costly. Where one reading fits, those that are far off need none.
                readings = list(self._readings(printing))
                for screens in (True, False) if len(readings) > 1 else (False,):
                    found = list(filter(None, (self._fit(reading, screens=screens) for reading in readings)))
                    if is_found := any(fit.fitting == count for fit in found):
                        break
                fits += found
                if is_found:
                    break
        # A shift is fitted to the first height, so that height is no evidence for it.
        return sorted(fits, key=lambda fit: 1 - fit.fitting if fit.shift and fit.fitting < count else -fit.fitting)

    def mismatch(self, nearest: Fit) -> Finding:
        step, convention = nearest.fitting, nearest.reading.convention
        given = float(self.heights[step])
        needed = self._needed(nearest)
        digits = next((count for count in range(9, 17) if f"{given:.{count}g}" != f"{needed:.{count}g}"), 17)
        has = f"{given:.{digits}g}"
        if (shortest := self._merges.least_heights) is not None and not math.isclose(shortest[step], given):
            has = f"anything from {shortest[step]:.9g} to {has}, along different branches"
        if step or self._is_rescaled:
            shifted = f" plus {to_float(self._steps.restored(nearest.shift)):.9g}" if nearest.shift else ""
            so_far = "under the factor that the largest height sets" if self._is_rescaled else "fits until then, and"
            evidence = f"{convention}{shifted} {so_far} needs {needed:.{digits}g} where the result has {has}"
        else:
            linkage = to_float(self._steps.restored(self._steps.middle[0]))
            evidence = f"the first height is {has}, and the first linkage {linkage:.9g}"
        details = {"nearest": convention if step else None, "height": given}
        message = f"no convention fits the heights at step {step + 1}"
        return Finding("height_mismatch", step + 1, message, (evidence,), details)

    def _needed(self, nearest: Fit) -> float:
        """The height that would have fitted, as the result writes its heights."""
        reading, steps = nearest.reading, self._steps
        needed, factor = steps.restored(nearest.expected[nearest.fitting]), 0.5 if reading.halved else 1.0
        if self._is_rescaled:
            top = int(np.abs(self.heights).argmax())
            largest = steps.restored(self._expected(reading, steps.tree, steps.middle)[top])
            if largest > 0 and self.heights[top] > 0:
                needed, factor = needed / largest, float(self.heights[top])
        height = to_float(needed)
        return factor * (math.copysign(math.sqrt(abs(height)), height) if reading.convention in ROOT_OF else height)

    def _readings(self, printing: Printing) -> Iterator[HeightReading]:
        problem, rule, form = self._steps.problem, self._steps.rule, self._merges.height_form
        conventions = list(rule.conventions)
        if form == "relative" and "linkage_subtree_max" not in conventions:
            conventions.append("linkage_subtree_max")
        plain = [HeightReading(convention, printing) for convention in conventions]
        yield from plain
        if problem.weights is not None and "linkage_per_object" in conventions:
            yield HeightReading("linkage_per_object", printing, counting=True)
        if self._is_rescaled and rule.selects:
            yield HeightReading("linkage", printing, of_squares=True)
        if form == "branch":
            yield from (replace(reading, halved=True) for reading in plain)
        kind = kind_after(problem.kind, problem.recipe.prepare)
        if kind in ("kernel", "similarity") and rule.absorbs_diagonal_shift and form == "height":
            yield from (replace(reading, shifted=True) for reading in plain)

    def _fit(self, reading: HeightReading, *, screens: bool) -> Fit | None:
        steps, tree = self._steps, self._steps.tree
        shift = shift_error = 0
        tightening = 1
        if reading.shifted:
            lowest, given, highest = self._given(reading, PREVIEW)
            per_linkage = self._expected(reading, tree.prefix(1), steps.converted(np.ones(1)))[0]
            shift = given[0] / per_linkage - steps.middle[0]
            shift_error = (highest[0] - given[0]) / per_linkage + self._allowed(min(PREVIEW, tree.steps))[0]
            if not shift > shift_error:
                return None
            if shift > (ordinary := 100 * abs(steps.middle).max()):
                # Six digits of a huge constant would hide every linkage.
                tightening = min(shift / ordinary, 10**8) if ordinary else 10**8
        for count in sorted({min(PREVIEW, tree.steps), tree.steps}):
            part, (lowest, given, highest) = self._prefix(count), self._given(reading, count, tightening)
            within = partial(self._within, reading, part, (lowest, highest), shift)
            if screens and not all(map(np.all, within(abs(steps.middle[:count]).max() / _FAR_OFF + shift_error))):
                return None
            if not (right := np.logical_and(*within(0))).all():
                right = np.logical_and(*within(self._allowed(count) + shift_error / tightening))
            expected = self._expected(reading, part, steps.middle[:count] + shift)
            if not right.all():
                return Fit(reading, right, expected, shift)
        # A linkage that is all but zero has no relative error to speak of.
        clear = (abs(steps.middle + shift) > np.maximum(steps.negligible, steps.high - steps.low)) & (expected != 0)
        if self._merges.inner is not None:
            clear &= ~self._merges.inner
        errors = abs(given - expected)[clear] / abs(expected[clear]) / (2 if reading.convention in ROOT_OF else 1)
        return Fit(reading, right, expected, steps.restored(shift), to_float(errors.max(initial=0)))

    def _within(
        self, reading: HeightReading, part: Tree, given: tuple[Value, Value], shift: Value, margins: Value
    ) -> Iterator[NDArray[np.bool_]]:
        """Which heights are not too low, and then which are not too high."""
        low, high, inner = self._steps.low[: part.steps], self._steps.high[: part.steps], self._merges.inner
        if self._leaning == "against":
            low, high = high, low
        is_free = False if inner is None else inner[: part.steps]
        yield is_free | (self._expected(reading, part, low - margins + shift) <= given[1])
        yield is_free | (self._expected(reading, part, high + margins + shift) >= given[0])

    def _allowed(self, count: int) -> Value:
        least, most = self._steps.margins(self._tolerance, count)
        return least if self._leaning == "against" else most

    def _expected(self, reading: HeightReading, part: Tree, linkages: Value) -> Value:
        if reading.of_squares:
            return linkages * abs(linkages)
        if reading.convention in ROOT_OF:
            return ROOT_OF[reading.convention] * linkages
        weights = self._steps.problem.weights
        masses = np.ones(part.n) if weights is None or reading.counting else weights.floats
        needs_weights = reading.convention in ("linkage_per_object", "mean_inertia")
        return heights_of(
            reading.convention, part, linkages, self._steps.converted(masses) if needs_weights else masses
        )

    def _given(self, reading: HeightReading, count: int, tightening: Value = 1) -> list[Value]:
        """The first heights, between the least that the longest path and the most that the shortest may stand for."""
        ends = partial(self._ends, reading.printing, reading.convention in ROOT_OF, reading.halved, tightening)
        if not self._is_rescaled:
            return ends(0, count)
        # The largest height sets the factor, as closely as its own digits allow.
        at = int(np.abs(self.heights).argmax())
        top, largest = self._expected(reading, self._steps.tree, self._steps.middle)[at], ends(at, at + 1)
        if not (top > 0 and largest[0][0] > 0):
            return ends(0, count)
        return [end * top / divisor[0] for end, divisor in zip(ends(0, count), largest[::-1], strict=True)]


def _ends(
    steps: StepLinkages, merges: Merges, printing: Printing, root: bool, halved: bool, tightening: Value, *span: int
) -> list[Value]:
    """`HeightJudge._given` for a span of steps, before any factor. Many readings share it."""
    assert merges.heights is not None
    columns = merges.heights, merges.heights if merges.least_heights is None else merges.least_heights, printing.errors
    given, shortest, errors = (steps.converted(column[slice(*span)], 0.5 if root else 1) for column in columns)
    slack = (abs(given) * 5001 / 10**9 + errors) / tightening  # six significant digits
    ends = [2 * end if halved else end for end in (given - slack, given, shortest + slack)]
    return [end * abs(end) for end in ends] if root else ends
