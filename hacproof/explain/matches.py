"""What `identify` found, as data. Text and JSON are views of it."""

from dataclasses import dataclass, field, fields
from textwrap import indent

from hacproof.explain import wording
from hacproof.explain.calls import Calls
from hacproof.explain.recipes import outline
from hacproof.explain.trials import Trial
from hacproof.judge.report import Report
from hacproof.linkages.wording import recipe_in_words
from hacproof.model.phrases import counted
from hacproof.model.recipe import RecipeOptions
from hacproof.model.shown import Shown
from hacproof.model.vocabulary import Kind, Over, Verdict

FORMAT_VERSION = 1
_MOST_LISTED = 12


@dataclass(frozen=True, kw_only=True)
class Match:
    """A recipe, and the verdict on a result under it."""

    method: str
    metric: str
    """If points were made into a matrix that was taken for points, the metric that made the matrix."""
    squared: bool
    transpose: bool
    standardise: bool
    over: Over
    beta: str | None
    matrix_as_points: bool
    """The rows of a matrix were taken for coordinates."""
    triangle: str | None
    """Either "upper" or "lower", if it was only that part of the matrix, padded with zeros."""
    deviation: str | None
    """With ``standardise``: "sample" if it divided by n - 1, as R does, or "population" if by n."""
    kind: Kind
    """What the data are taken for."""
    options: RecipeOptions
    """The whole recipe, steps included, as keywords of `hacproof.verify`."""
    verdict: Verdict
    heights: str | None
    """The convention of the result's heights."""
    description: str
    mistakes: tuple[str, ...]
    """What in the recipe is a known mistake."""
    cautions: tuple[str, ...]
    scipy: str | None
    """Code that follows the recipe, from the points ``X`` or the square matrix ``D``. None if SciPy cannot."""
    r: str | None
    flags: str
    """The whole recipe, as options of the commands."""
    report: Report = field(repr=False)

    @classmethod
    def of(cls, trial: Trial) -> "Match":
        problem, recipe, report = trial.problem, trial.recipe, trial.report
        calls = Calls(problem, report.heights, trial.trials.count)
        return cls(
            **outline(recipe),
            method=recipe.method,
            squared=recipe.squared,
            transpose=recipe.transpose,
            over=recipe.over,
            beta=None if recipe.beta is None else f"{float(recipe.beta):.15g}",
            kind=problem.kind,
            options=recipe.options(),
            verdict=report.verdict,
            heights=report.heights,
            description=recipe_in_words(recipe, problem.kind, problem.variables),
            mistakes=tuple(wording.known_mistakes(trial)),
            cautions=tuple(wording.cautions(trial)),
            scipy=calls.scipy(),
            r=calls.r(),
            flags=wording.flags_of(trial),
            report=report,
        )

    @property
    def step(self) -> int | None:
        """Where the result fails under this recipe."""
        return None if self.report.passed else self.report.findings[0].step

    def to_json(self) -> dict[str, object]:
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        lists = {"mistakes": list(self.mistakes), "cautions": list(self.cautions)}
        return values | lists | {"step": self.step, "report": self.report.to_json()}

    def remarks(self) -> list[str]:
        return [*(f"known mistake: {text}" for text in self.mistakes), *(f"caution: {text}" for text in self.cautions)]

    def __str__(self) -> str:
        lines = [str(self.report), *self.remarks(), f"options: {self.flags}"]
        for program, code in (("SciPy", self.scipy), ("R", self.r)):
            if code is not None:
                lines.append(f"in {program}:\n{indent(code, '  ')}")
        return self.description + "\n" + indent("\n".join(lines), "  ")


@dataclass(frozen=True, repr=False)
class Identification(Shown):
    """What `hacproof.identify` returns. It is true if some recipe matches, and ``str`` gives it in words."""

    matches: tuple[Match, ...]
    """The recipes under which the result passes whole, plainest first."""
    nearest: Match | None = None
    """If there is none, the recipe that came closest. Its ``report`` says where it fails."""
    undecided: tuple[Match, ...] = ()
    """The recipes on which the judge could not decide."""
    tried: int = 0
    untried: int = 0
    """How many recipes were left open, to keep the work in bounds."""
    notes: tuple[str, ...] = ()
    is_near: bool = True
    """False if no recipe explains most of the result. ``nearest`` is then only the plainest."""
    by_chance: bool = False
    """Whether the result says so little that its matches could be chance."""

    def __bool__(self) -> bool:
        return bool(self.matches)

    @property
    def is_open(self) -> bool:
        """Whether a recipe that is not among the matches may yet be right."""
        return bool(self.undecided or self.untried)

    def to_json(self) -> dict[str, object]:
        return {
            "format": "hacproof-identify",
            "format_version": FORMAT_VERSION,
            "matches": [match.to_json() for match in self.matches],
            "nearest": None if self.nearest is None else self.nearest.to_json(),
            "undecided": [match.to_json() for match in self.undecided],
            "tried": self.tried,
            "untried": self.untried,
            "notes": list(self.notes),
            "is_near": self.is_near,
            "by_chance": self.by_chance,
        }

    def __str__(self) -> str:
        if self.matches:
            lines = [f"match: {self.matches[0]}"]
            if others := self.matches[1:]:
                lines = [
                    f"{len(self.matches):,} recipes fit, and the result cannot tell them apart",
                    f"plainest {lines[0]}",
                ]
                lines += ["other matches:", *_listed(others)]
        else:
            shown = "was shown to be" if self.is_open else "is"
            lines = [f"no match: the result {shown} right under none of {counted(self.tried, 'recipe')}"]
            if self.nearest is not None and self.is_near:
                lines += [f"nearest: {self.nearest.description}", indent(str(self.nearest.report), "  ")]
        if self.undecided:
            lines += [f"undecided under {counted(len(self.undecided), 'recipe')}:", *_listed(self.undecided)]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])


def _listed(matches: tuple[Match, ...]) -> list[str]:
    more = [f"  and {len(matches) - _MOST_LISTED} more, which the JSON lists"] if len(matches) > _MOST_LISTED else []
    return [*(f"  {match.description}" for match in matches[:_MOST_LISTED]), *more]
