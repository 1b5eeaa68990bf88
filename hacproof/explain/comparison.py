"""What `compare` found, as data. Text, JSON and the page are views of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from textwrap import indent
from typing import Literal

from hacproof.explain.matches import Identification, Match
from hacproof.explain.parting import PartingMerge, counts_text
from hacproof.explain.sides import Side
from hacproof.model.phrases import counted
from hacproof.model.shown import Shown

FORMAT_VERSION = 1
Relation = Literal["same", "tie", "different_recipe", "wrong", "undecided"]
NAMES = ("A", "B")
_MEASURES = {"bakers_gamma": "Baker's gamma", "normalized_mutual_information": "normalized mutual information"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Shown):
    """What `hacproof.compare` returns. It is true for "same" and "tie", and ``str`` gives it in words."""

    relation: Relation
    summary: str
    a: Identification
    b: Identification
    """What `hacproof.identify` says of each result."""
    recipe: Match | None = None
    """The plainest recipe under which both are right."""
    parting: tuple[PartingMerge, ...] = ()
    """For each result, the first merge that goes its own way: its ``step``, ``text`` and ``linkage``."""
    agreeing_counts: tuple[int, ...] = ()
    """For two trees, the numbers of clusters at which their cuts are the same."""
    agreement: Mapping[str, float] = field(default_factory=dict)
    """For two trees "bakers_gamma", and for flat labels "normalized_mutual_information"."""
    notes: tuple[str, ...] = ()
    cut_from: str | None = None
    """The name of the tree whose subtrees the other's labels are, where they are not its cut at one height."""
    sides: tuple[Side, Side] = field(repr=False, compare=False)

    @property
    def step(self) -> int | None:
        """The step of the first result at which the two part, counted from 1."""
        return self.parting[0].step if self.parting else None

    def __bool__(self) -> bool:
        return self.relation in ("same", "tie")

    def to_json(self) -> dict[str, object]:
        return {
            "format": "hacproof-compare",
            "format_version": FORMAT_VERSION,
            "relation": self.relation,
            "step": self.step,
            "summary": self.summary,
            "recipe": None if self.recipe is None else self.recipe.to_json(),
            "parting": [merge.to_json() for merge in self.parting],
            "agreeing_counts": list(self.agreeing_counts),
            "agreement": dict(self.agreement),
            "a": self.a.to_json(),
            "b": self.b.to_json(),
            "notes": list(self.notes),
            "cut_from": self.cut_from,
        }

    def __str__(self) -> str:
        lines = [f"{self.relation}: {self.summary}", *self._parting_lines(), *self._recipe_lines()]
        if self.agreeing_counts and (self.parting or len(self.agreeing_counts) < self.sides[0].problem.n):
            lines.append(f"the cuts agree for these numbers of clusters: {counts_text(self.agreeing_counts)}")
        if self.relation != "same":
            lines += [f"{_MEASURES[name]}: {value:.4f}" for name, value in self.agreement.items()]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])

    def _parting_lines(self) -> list[str]:
        if not self.parting:
            return []
        width, digits = max(len(merge.text) for merge in self.parting), 5
        one, other = (merge.linkage for merge in self.parting)
        if self.relation == "tie" and one is not None and other is not None and one != other:
            gap = abs(one - other) / max(abs(one), abs(other))
            digits = max(5, 2 - math.floor(math.log10(gap))) if gap > 1e-12 else 5
        return [
            f"  {name}, step {merge.step}: {merge.text:<{width}}"
            + ("" if merge.linkage is None else f"   linkage {merge.linkage_text(digits)}")
            for name, merge in zip(NAMES, self.parting, strict=True)
        ]

    def _recipe_lines(self) -> list[str]:
        if self.recipe is not None:
            # Recipes that give the same heights differ only in their words.
            shared = {match.flags for match in self.a.matches} & {match.flags for match in self.b.matches}
            others = len(shared - {self.recipe.flags}) if self.recipe.heights is None else 0
            return _stated("both", self.recipe, others, by_chance=self.a.by_chance and self.b.by_chance)
        lines = []
        for name, found in zip(NAMES, (self.a, self.b), strict=True):
            if self.cut_from in (None, name) and found.matches:
                lines += _stated(name, found.matches[0], len(found.matches) - 1, by_chance=found.by_chance)
            elif self.cut_from in (None, name):
                lines.append(f"{name}: {indent(str(found), '  ').lstrip()}")
        return lines


def _stated(name: str, match: Match, others: int, *, by_chance: bool) -> list[str]:
    hedge = f" (or {counted(others, 'other recipe')})" if others else ""
    return [f"{name}: {'perhaps ' * by_chance}{match.description}{hedge}", *(f"  {text}" for text in match.remarks())]
