"""Which inputs a search is over."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Unpack

from hacproof.generation.modes import Mode
from hacproof.linkages import linkage_named
from hacproof.linkages.base import Linkage
from hacproof.linkages.wording import linkage_in_words, recipe_in_words
from hacproof.model.errors import InputError, LimitError, require_choice, require_whole
from hacproof.model.numbers import Exact
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import Recipe, RecipeOptions, make_recipe
from hacproof.model.vocabulary import CONSTRAINT_KINDS, DATA_CLASSES, ConstraintKind, DataClass, Kind
from hacproof.search.cases import WORDS
from hacproof.search.examples import Example
from hacproof.search.objects import Pairs, of_matrix

MAX_SIZE = 12
UNDEFINED = (ArithmeticError, ValueError)  # what a formula raises where it has no value
_TRIALS = {
    "euclidean": ((1, 0, 4), (0, 3, 1), (5, 2, 7)),
    "dissimilarity": ((0, 2, 4), (2, 0, 3), (4, 3, 0)),
    "similarity": ((1, -1, -3), (-1, 1, -2), (-3, -2, 1)),
}


class ScopeOptions(RecipeOptions, total=False):
    """The keywords that every search takes beside its own. `find` describes them."""

    weighted: bool
    dimensions: int | None


@dataclass(frozen=True, kw_only=True)
class Scope:
    data: DataClass
    constraint: ConstraintKind
    min_size: int
    max_size: int
    seed: int
    budget: int
    weighted: bool = False
    dimensions: int | None = None
    recipe: Recipe = field(default_factory=Recipe)

    @property
    def kind(self) -> Kind:
        return "points" if self.data == "euclidean" else self.data

    @property
    def mode(self) -> Mode:
        return Mode(self.kind, self.constraint, self.recipe)

    @property
    def linkage(self) -> Linkage:
        return linkage_named(self.recipe.method, self.recipe.beta)

    @property
    def sizes(self) -> range:
        return range(self.min_size, self.max_size + 1)

    def problem(self, rows: Sequence[Sequence[Exact]], edges: Pairs, weights: Sequence[Exact] | None) -> Problem:
        """``edges`` count only under the constraint "graph"."""
        relation = edges if self.constraint == "graph" else self.constraint
        return make_problem(rows, self.kind, relation, weights, **self.recipe.options())

    def trial(self) -> Example:
        """A run on three objects with nothing special about them."""
        return Example.running(self.problem(_TRIALS[self.data], ((0, 1), (1, 2)), (1, 2, 3) if self.weighted else None))

    def of_matrices(self) -> "Scope":
        """The same, with dissimilarities in the place of points."""
        return replace(self, data="dissimilarity", recipe=of_matrix(self.recipe)) if self.data == "euclidean" else self

    @property
    def is_in_atlas(self) -> bool:
        """Whether it is about Ward's linkage as the paper has it, with weights of 1."""
        return not self.weighted and self.data != "similarity" and self.recipe == Recipe(squared=self.kind != "points")

    def data_in_words(self) -> str:
        return WORDS[self.data] if self.recipe.metric == "euclidean" else "a point set"

    def recipe_in_words(self) -> str:
        """The data's own words are left to `data_in_words`, unless a metric or a step must be named."""
        is_plain = self.kind != "points" or self.recipe == replace(of_matrix(self.recipe), squared=False)
        words = linkage_in_words(self.recipe) if is_plain else recipe_in_words(self.recipe, self.kind)
        return words + (" with weights" if self.weighted else "")

    def in_words(self, low: int, high: int) -> str:
        """Such as "dissimilarity of 2 to 5 objects (Ward's linkage, with no constraint)", to follow "no"."""
        inputs = self.data_in_words().removeprefix("a ")
        return f"{inputs} of {sizes_in_words(low, high)} ({self.recipe_in_words()}, {WORDS[self.constraint]})"


def sizes_in_words(low: int, high: int) -> str:
    return f"{low} to {high} objects" if low < high else f"{low} objects"


def make_scope(
    data: str,
    constraint: str,
    min_size: int,
    max_size: int,
    seed: int,
    budget: int,
    *,
    weighted: bool = False,
    dimensions: int | None = None,
    **options: Unpack[RecipeOptions],
) -> Scope:
    """Check the arguments that searches share."""
    require_whole("max_size", max_size, require_whole("min_size", min_size, 2))
    if dimensions is not None:
        require_whole("dimensions", dimensions, 1)
    for count, what in ((max_size, "objects"), (dimensions or 0, "dimensions")):
        if count > MAX_SIZE:
            raise LimitError(f"{count} {what} are past the limit of {MAX_SIZE} for a search")
    if not isinstance(weighted, bool):
        raise InputError(f"weighted={weighted!r} is neither True nor False")
    if dimensions and data != "euclidean":
        raise InputError(f"dimensions are for points, and the data are {data!r}")
    recipe = make_recipe(**options)
    if recipe.transpose:
        raise InputError("a search makes its own points, one row for each object, so transpose does not apply")
    if data == "dissimilarity" and options.get("squared") is None:
        # The linkages are then linear in the data, and whole numbers stay rational.
        recipe = replace(recipe, squared=linkage_named(recipe.method, recipe.beta).on_squares)
    scope = Scope(
        data=require_choice("data", data, DATA_CLASSES),
        constraint=require_choice("constraint", constraint, CONSTRAINT_KINDS),
        min_size=min_size,
        max_size=max_size,
        seed=require_whole("seed", seed),
        budget=require_whole("budget", budget, 1),
        weighted=weighted,
        dimensions=dimensions,
        recipe=recipe,
    )
    # Options that do not go together, or a formula that is broken, fail here and not in the midst of the search.
    scope.trial()
    return scope


@contextmanager
def leaving_out_undefined() -> Iterator[None]:
    """An input does not count if a formula has no value on it, as a harmonic mean has none on a dissimilarity of 0."""
    try:
        yield
    except InputError as error:
        if not isinstance(error.__cause__, UNDEFINED):
            raise
