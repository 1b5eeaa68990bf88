"""One question about a result that does not order its merges, and the gate that every proposed run must pass."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hacproof.fast import core
from hacproof.fast.scaled import scale
from hacproof.judge.budget import Budget
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.programs import guessed_runs
from hacproof.judge.programs.inputs import Given, likely_inputs
from hacproof.judge.programs.joins import Joins
from hacproof.judge.report import Report
from hacproof.judge.runs.goal import Goal
from hacproof.judge.runs.levels import Levels
from hacproof.judge.runs.search import DeadEnd
from hacproof.judge.runs.walk import Walk
from hacproof.judge.tolerance.standard import Standard
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree


class Inquiry(ABC):
    """Unless it ``refutes``, it only asks whether the result passes, and guesses only while the budget lasts."""

    def __init__(self, problem: Problem, goal: Goal, standard: Standard, budget: Budget, *, refutes: bool) -> None:
        self.problem, self.goal, self.standard, self.budget, self.refutes = problem, goal, standard, budget, refutes
        self.scaled = scale(problem, seek_whole=True)
        self.best: Report | None = None
        """The best grade of a legal run."""
        self.best_run: Minimality | None = None
        self.failed: list[Minimality] = []
        """The first few runs that reach the goal and are not legal, and the last."""
        self.dead_end: DeadEnd | None = None
        self.are_subtrees = False
        """Whether some program's tree has all the goal's clusters."""
        self._tried: dict[bytes, bool] = {}

    @abstractmethod
    def grade(self, checked: Minimality) -> Report:
        """The verdict on the result, if it is taken to come from this run."""

    @abstractmethod
    def likeliest(self) -> Iterator[Tree | Minimality]:
        """Runs that cost little. Without ties, the first is legal if any is."""

    @abstractmethod
    def is_doomed(self) -> bool:
        """Whether the likeliest run has a miss that no other escapes."""

    @abstractmethod
    def suspects(self, turn: int) -> list[int] | None:
        """The objects at which a conflict is likeliest, those of one conflict first. None to let this turn go by."""

    def looks_spoiled(self) -> bool:
        """Whether the budget is better spent on refuting."""
        return False

    @property
    def is_settled(self) -> bool:
        return self.best is not None

    @cached_property
    def levels(self) -> Levels | None:
        return None

    def share(self, share: float) -> Budget:
        """Of what is left, for one proposer. A diagnosis has many recipes to try on one budget."""
        return self.budget.part(self.budget.left * (share if self.refutes else share / 4))

    def checking(self, run: Tree) -> Minimality:
        return Minimality(self.problem, run, self.standard, self.budget)

    def offer(self, run: Tree | Minimality) -> bool:
        """Check a run, and say whether it is legal. This is the only way to a pass."""
        checked = self.checking(run) if isinstance(run, Tree) else run
        if (key := checked.tree.children.tobytes()) not in self._tried:
            self.budget.note_a_run(self.problem.n)
            self._tried[key] = checked.passes()
            if self._tried[key]:
                report = self.grade(checked)
                if self.best is None or _rank(report) < _rank(self.best):
                    self.best, self.best_run = report, checked
            else:
                self.failed[2:] = [checked]
        return self._tried[key]

    @cached_property
    def walk(self) -> Walk:
        return Walk(self.scaled, self.standard)

    @cached_property
    def own_run(self) -> Tree | None:
        self.budget.note_a_run(self.problem.n)
        hierarchy = core.cluster(self.problem, self.standard.compiled)
        return None if hierarchy is None else hierarchy.tree

    @cached_property
    def inputs(self) -> list[Given]:
        return list(likely_inputs(self.problem))

    def guessed_runs(self) -> Iterator[Joins]:
        for joins in guessed_runs(self.inputs):
            if not (self.refutes or self.budget.left):
                return
            self.budget.note_a_run(self.problem.n)
            yield joins

    def taken_from(self, joins: Joins) -> Iterator[Tree]:
        """The part of a program's run that reaches the goal, if it does."""
        with np.errstate(all="ignore"):
            run = self.goal.run_within(joins)
        if run is not None:
            self.are_subtrees = True
            yield run


def _rank(report: Report) -> int:
    return ("exact", "rounding", "undecided", "wrong").index(report.verdict)
