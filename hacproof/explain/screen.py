"""Rule out recipes cheaply, on samples of a result. It is far more lenient than the judge."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from hacproof.explain.reading import Reading
from hacproof.explain.recipes import is_slow
from hacproof.explain.replay import Batch, merges_short_of, replay_tree
from hacproof.explain.samples import Sample, samples_of
from hacproof.explain.tables import UNDEFINED, Distances, Tables
from hacproof.judge.budget import Budget
from hacproof.judge.result import passing_report
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.linkages import linkage_named
from hacproof.model.errors import InputError
from hacproof.model.pipeline.computing import quietly
from hacproof.model.pipeline.steps import parsed
from hacproof.model.problem import make_problem
from hacproof.model.progress import advance
from hacproof.model.recipe import Recipe
from hacproof.model.results import Merges
from hacproof.model.tree import Tree

_TREE_SAMPLES = (32, 160, 800)  # objects
_LABEL_SAMPLES = (60, 400, 2_000, 6_000)
_OPAQUE_SAMPLES = (7, 20)  # a linkage that has no formula for floats is slow
_OPAQUE_BUDGET = 5_000
_IN_PROPORTION = 0.01
_LARGE, _MOST_ON_LARGE = 200, 12  # a large part of a tree is replayed under the plainest recipes alone
_FEW = 2  # recipes, which the judge settles in less time than a larger sample would
_MOST_ENTRIES = 1 << 22  # in the tables that are held at once


class Faults(NamedTuple):
    merges: int  # that are surely wrong
    # Signs that prove nothing: heights out of proportion, or merges by which one order of ties falls short of labels.
    doubts: int = 0
    idle: int = 0  # merges at a linkage that may be 0. Where most are, as under a formula gone wild, any tree passes.


class Screen:
    def __init__(self, reading: Reading, tables: Tables) -> None:
        self._reading, self._problem, self._tables = reading, reading.problem, tables
        self._is_ordered = reading.merges is not None and reading.merges.ordered
        self._known: dict[tuple[int, Recipe], Faults | None] = {}
        self.samples = samples_of(reading, _LABEL_SAMPLES if reading.tree is None else _TREE_SAMPLES)
        """From the smallest to the largest."""

    def survivors(self, recipes: Sequence[Recipe], *, promising: bool = False) -> list[Recipe]:
        """With ``promising``, doubts about most merges rule a recipe out too, as they do where heights are linkages."""
        slow = [recipe for recipe in recipes if is_slow(recipe)]
        left, is_tree = [recipe for recipe in recipes if recipe not in slow], self._reading.tree is not None
        for at, sample in enumerate(self.samples):
            if len(left) > _FEW or at == 0:
                found = self.faults(left[:_MOST_ON_LARGE] if is_tree and len(sample.objects) > _LARGE else left, sample)
                left = [one for one in found if self._may_pass(one, found[one], sample.merge_count, promising)]
        is_free = is_tree and self._problem.constraint.kind == "none"
        for sample in samples_of(self._reading, _OPAQUE_SAMPLES) if is_free and slow else ():
            slow = [recipe for recipe in slow if self._passes_alone(recipe, sample)]
        return left + slow

    def faults(self, recipes: Sequence[Recipe], sample: Sample) -> dict[Recipe, Faults]:
        """A recipe that is not defined for the data is left out."""
        size = len(sample.objects)
        new = [recipe for recipe in recipes if (size, recipe) not in self._known]
        self._known |= {(size, recipe): None for recipe in new}
        with quietly():
            for group, batch in self._batches(new, sample):
                found = self._faults(batch, sample)
                self._known |= {(size, recipe): faults for recipe, faults in zip(group, found, strict=True)}
        return {recipe: faults for recipe in recipes if (faults := self._known[size, recipe]) is not None}

    def _batches(self, recipes: Sequence[Recipe], sample: Sample) -> Iterator[tuple[list[Recipe], Batch]]:
        """Each table of distances is worked out once, and those that share a linkage are replayed together."""
        by_table: dict[Recipe, list[Recipe]] = defaultdict(list)
        for recipe in recipes:
            by_table[recipe.unlinked].append(recipe)
        distances, at_once = list(by_table), max(1, _MOST_ENTRIES // len(sample.objects) ** 2)
        for start in range(0, len(distances), at_once):
            advance(f"screening recipes on {len(sample.objects):,} objects", start, len(distances))
            groups: dict[Recipe, dict[Recipe, Distances]] = defaultdict(dict)
            for distance in distances[start : start + at_once]:
                with suppress(InputError):
                    table = self._tables.distances(distance, sample.objects)
                    for recipe in by_table[distance]:
                        groups[Recipe().linked(recipe)][recipe] = table
            for linking, group in groups.items():
                yield list(group), Batch(self._problem, linking, list(group.values()), sample)

    def _may_pass(self, recipe: Recipe, faults: Faults, merge_count: int, promising: bool) -> bool:
        """Only under some linkages is each height that passes in proportion to its linkage, or to the root of that."""
        linkage, merges = linkage_named(recipe.method), self._reading.merges
        has_scale = merges is not None and merges.height_form != "relative"
        if has_scale and {*linkage.conventions} <= {"linkage", "distance"}:
            is_rough = self._tables.is_coarse or not (self._is_ordered or linkage.depends_on == "members")
            return not faults.merges and 2 * faults.doubts <= is_rough * merge_count
        return not faults.merges and (not promising or 2 * faults.doubts <= merge_count)

    def _faults(self, batch: Batch, sample: Sample) -> list[Faults]:
        if not isinstance(sample.shape, Tree):
            return list(map(Faults, *(short.tolist() for short in merges_short_of(batch, sample.shape))))
        replayed = replay_tree(batch, sample.shape, ordered=self._is_ordered)
        merges = (replayed.gaps > replayed.slacks).sum(axis=1).tolist()
        idle = (np.abs(replayed.linkages) <= np.nan_to_num(replayed.slacks, posinf=0)).sum(axis=1).tolist()
        if self._reading.heights is None:
            return list(map(Faults, merges, repeat(0), idle))
        heights, errors = self._reading.heights[sample.steps], self._reading.errors[sample.steps]
        top = np.argsort(np.abs(heights))[len(heights) // 2 :]
        allowed = errors + np.abs(heights) * (_IN_PROPORTION + np.median(errors[top] / np.abs(heights[top])))
        readings = np.array([replayed.linkages, np.sign(replayed.linkages) * np.sqrt(np.abs(replayed.linkages))])
        scaled = readings * np.median(heights[top] / readings[..., top], axis=2, keepdims=True)
        misses = np.abs(scaled - heights) > allowed + 1e-6 * np.abs(heights).max()
        return list(map(Faults, merges, misses.sum(axis=2).min(axis=0).tolist(), idle))

    def _passes_alone(self, recipe: Recipe, sample: Sample) -> bool:
        """Ask the judge about the sample as a problem of its own. The linkage may need the rows, so they are kept."""
        assert isinstance(sample.shape, Tree)
        merges = Merges(sample.shape.children.astype(float), ordered=self._is_ordered)
        is_by_rows = all(parsed(text)[0].reach == "object" for text in recipe.distance.steps)
        with suppress(InputError):
            if self._problem.kind == "points" and is_by_rows:
                rest = replace(recipe.with_steps(()), transpose=False, undefined=recipe.undefined or UNDEFINED)
                part = make_problem(self._tables.whole(recipe.steps)[sample.objects], **rest.options())
            else:
                distances = self._tables.distances(recipe, sample.objects)
                table = distances.values(linkage_named(recipe.method), squared=False)[0]
                np.fill_diagonal(table, 0)
                part = make_problem(table, "dissimilarity", method=recipe.method, beta=recipe.beta)
            # A relative tolerance alone excuses nothing beside a linkage of 0.
            relative = min(1e3 * self._tables.relative, 0.1) if self._tables.is_coarse else None
            standard = Standard(Tolerance.declared(part, "single", relative))
            return passing_report(part, merges, standard, Budget(_OPAQUE_BUDGET)) is not None
        return False
