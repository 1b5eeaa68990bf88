"""Where two trees over the same objects part."""

from dataclasses import dataclass

import numpy as np

from hacproof.judge.agreement import steps_in
from hacproof.judge.wording import number_text, pair_details, pair_text
from hacproof.model.numbers import to_exact
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree


def first_own_merges(first: Tree, second: Tree, start: int = 0) -> tuple[int, int] | None:
    """In each tree, the first step from ``start`` on that makes a cluster which the other lacks."""
    own = [np.flatnonzero(steps_in(other, tree)[start:] < 0) for tree, other in ((first, second), (second, first))]
    return (start + int(own[0][0]), start + int(own[1][0])) if all(map(len, own)) else None


@dataclass(frozen=True)
class PartingMerge:
    """The merge with which one result goes its own way."""

    step: int  # counted from 1
    text: str
    linkage: float | None  # under the result's recipe
    details: dict[str, object]

    @classmethod
    def of(cls, problem: Problem, tree: Tree, step: int, linkage: float | None) -> "PartingMerge":
        a, b = tree.children[step].tolist()
        pair = tree.members(a), tree.members(b)
        return cls(step + 1, pair_text(problem, pair), linkage, pair_details(problem, pair))

    def linkage_text(self, digits: int = 5) -> str:
        return "" if self.linkage is None else number_text(to_exact(self.linkage), digits)

    def to_json(self) -> dict[str, object]:
        return {"step": self.step, **self.details, "linkage": self.linkage}


def counts_text(counts: tuple[int, ...]) -> str:
    """Such as "1 to 3, 7"."""
    runs = np.split(np.array(counts), np.flatnonzero(np.diff(counts) > 1) + 1)
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return ", ".join(texts) if len(texts) <= 12 else ", ".join([*texts[:10], "...", texts[-1]])
