"""Try recipes on one result: the screen rules out what it can, and the judge decides the rest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from hacproof.explain.chance import Evidence
from hacproof.explain.reading import Reading
from hacproof.explain.screen import Screen
from hacproof.explain.tables import UNDEFINED, Tables
from hacproof.judge.budget import Budget
from hacproof.judge.report import Report
from hacproof.judge.result import judge_result, passing_report
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.linkages import space_of
from hacproof.model.errors import InputError, LimitError
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe


@dataclass(frozen=True, eq=False)
class Trial:
    """The judge's verdict on a result under one recipe."""

    trials: "Trials"
    problem: Problem
    standard: Standard
    report: Report

    @property
    def recipe(self) -> Recipe:
        return self.problem.recipe


@dataclass(frozen=True, eq=False, kw_only=True)
class Trials(Reading):
    standard: Standard
    budget: Budget
    recast: str = ""  # the options that read the data in another way than the user's did, if they were
    refusals: list[InputError] = field(default_factory=list, init=False)  # why recipes could not be judged
    _passing: dict[Recipe, Trial | None] = field(default_factory=dict, init=False)

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.problem, self.standard.tolerance)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self)

    @cached_property
    def screen(self) -> Screen:
        return Screen(self, self.tables)

    def passing(self, recipe: Recipe) -> Trial | None:
        """The trial, if the result is found to pass. None proves nothing."""
        if recipe not in self._passing:
            self._passing[recipe] = self._trial(recipe, passing_report)
        return self._passing[recipe]

    def judged(self, recipe: Recipe) -> Trial | None:
        """Whatever the verdict. None if the recipe is not defined for these data."""
        return self._passing.get(recipe) or self._trial(recipe, judge_result)

    def passes(self, *, patiently: bool = False) -> bool:
        """Under the problem's own recipe.

        ``patiently`` spends all that is left of the command's budget, as the many near ties of rounded data need.
        """
        if self.is_malformed or not self.screen.survivors([self.problem.recipe]):
            return False
        budget = (patiently and self.budget.whole) or self._share()
        return passing_report(self.problem, self.claim, self.standard, budget) is not None

    def tolerating(self, tolerance: Tolerance) -> "Trials":
        return replace(self, standard=replace(self.standard, tolerance=tolerance))

    def problem_for(self, recipe: Recipe) -> Problem:
        """As Cluster 3.0 does, it gives a correlation that is undefined the distance 1. Raises `InputError`."""
        try:
            problem = self.problem.with_recipe(recipe)
            space_of(problem).require_defined()
        except InputError as error:
            if isinstance(error, LimitError) or recipe.undefined is not None or not recipe.distance.is_from_one:
                raise
            return self.problem_for(replace(recipe, undefined=UNDEFINED))
        return problem

    def _share(self) -> Budget:
        """One recipe must leave work for the next."""
        return self.budget.part(self.budget.left / 3)

    def _trial(self, recipe: Recipe, judge: Callable[..., Report | None]) -> Trial | None:
        try:
            problem = self.problem_for(recipe)
            tolerance = self.standard.tolerance.for_another(problem)
            report = judge(problem, self.claim, standard := replace(self.standard, tolerance=tolerance), self._share())
        except InputError as error:
            self.refusals.append(error)
            return None
        return None if report is None else Trial(self, problem, standard, report)
