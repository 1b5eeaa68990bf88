"""What an example states, and the file that holds it. Every number there is exact text.

Version 1 holds Ward's method alone, and version 2 adds the recipe and weights. Version 3 adds the linkages that are
given by a formula, and links similarities on 1 - s; in version 2 they stand for what is now called a kernel.
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Self, TypeVar, Unpack

import numpy as np

from hacproof.io.json_writer import json_text
from hacproof.io.writing import read_versioned, write_atomically
from hacproof.linkages import space_of
from hacproof.linkages.stored_recipe import kind_since_complements, read_recipe, stored_recipe
from hacproof.model.errors import InputError
from hacproof.model.numbers import Numbers, as_numbers
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import RecipeOptions
from hacproof.model.vocabulary import METRICS
from hacproof.search.objects import Objects, Pairs, as_written

FORMAT = "hacproof-example"
FORMAT_VERSION = 3
_HOW_TO_SUPPLY = "to replay it, give --method FILE.py:NAME, or in Python Example.load(path, method=linkage)"

JsonObject = dict[str, object]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Fact:
    """Something that an example's run shows.

    Parameters
    ----------
    name : str
        "reversal", "crossover" or "hidden_reversal"; or, about the height "ess", "beats_unconstrained" or
        "misses_best_partition".
    height : str
        "linkage", "ess", "inertia" or "mean_inertia".
    steps : tuple of int
        All the steps that show it, counted from 1. Empty if none does.

    Examples
    --------
    >>> from hacproof.search import corpus
    >>> corpus()["figure-1"].facts[0]
    Fact(name='reversal', height='linkage', steps=(2,))
    """

    name: str
    height: str
    steps: tuple[int, ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ExampleRecord(Objects):
    """The part of an `Example` that is stored. Nothing in it is checked here."""

    id: str = "example"
    claim: str = ""
    place: str = ""
    note: str = ""
    merges: Pairs
    unconstrained_merges: Pairs | None = None
    facts: tuple[Fact, ...] = ()

    def to_json(self) -> JsonObject:
        """The ``hacproof-example`` document, as a dict of JSON values."""
        problem, unconstrained = self.problem, self.unconstrained_merges
        # The lowest version that holds it, so that an older release refuses only what it would misread.
        version = 3 if self.linkage.is_opaque or space_of(problem).is_complement else 1 if self.is_plain_ward else 2
        document: JsonObject = {"format": FORMAT, "format_version": version}
        document |= {name: getattr(self, name) for name in ("id", "claim", "place", "note", "kind", "squared")}
        if version > 1:
            document |= stored_recipe(problem.recipe)
            del document["transpose"]  # the rows are the objects
            document["weights"] = None if problem.weights is None else list(as_written(problem.weights))
        return document | {
            "data": list(map(list, self.data)),
            "constraint": self.constraint if isinstance(self.constraint, str) else list(map(list, self.constraint)),
            "merges": list(map(list, self.merges)),
            "unconstrained_merges": None if unconstrained is None else list(map(list, unconstrained)),
            "facts": [{**asdict(fact), "steps": list(fact.steps)} for fact in self.facts],
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write the example as JSON, which `load` and ``hacproof report`` read.

        Parameters
        ----------
        path : str or path
            A file that is there is replaced.

        Raises
        ------
        InputError
            If it cannot be written.
        """
        write_atomically(Path(path), json_text(self.to_json(), by_rows=True))

    @classmethod
    def load(cls, path: str | PathLike[str], *, method: str | None = None) -> Self:
        """Read a saved example. Nothing that it states is checked until `replay` is called.

        Parameters
        ----------
        path : str or path
            A file that `save` wrote.
        method : str, optional
            The linkage of your own that it was made with. The file holds only the name, so without this the example
            opens, but cannot be replayed.

        Returns
        -------
        Example

        Raises
        ------
        InputError
            If the file is missing, damaged or of a newer version, or ``method`` has another name.
        """
        document = read_versioned(Path(path), FORMAT, FORMAT_VERSION)
        try:
            unconstrained = document.get("unconstrained_merges")
            return cls(
                id=_typed(document["id"], str),
                claim=_typed(document["claim"], str),
                place=_typed(document.get("place", ""), str),
                note=_typed(document.get("note", ""), str),
                problem=_read_problem(document, read_recipe(document, method, _HOW_TO_SUPPLY)),
                merges=_read_pairs(document["merges"]),
                unconstrained_merges=None if unconstrained is None else _read_pairs(unconstrained),
                facts=tuple(map(_read_fact, _each(document.get("facts", []), dict))),
            )
        except KeyError as error:
            raise InputError(f"{path} lacks the key {error}") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except (TypeError, ValueError) as error:
            raise InputError(f"{path} is not a well-formed example: {error}") from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExampleRecord) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(json_text(self.to_json()))

    def __repr__(self) -> str:
        return f"<Example {self.id!r}: {self.kind} {self.data}, constraint {self.constraint}, merges {self.merges}>"


def require_exact(problem: Problem) -> None:
    if problem.is_computed:
        raise InputError(
            "search needs exact distances, and this recipe's are computed in floats: take no step but standardise, "
            f"no factor, and one of the metrics {', '.join(METRICS)}"
        )


def problem_from_text(
    rows: Iterable[Iterable[object]],
    kind: str,
    constraint: str | Pairs,
    weights: Iterable[str] | None = None,
    **recipe: Unpack[RecipeOptions],
) -> Problem:
    """The problem keeps each number as it was written, so that "0.45*sqrt(0.5)" is saved and typeset that way."""
    text = [list(map(str, row)) for row in rows]
    values = as_numbers(text, "data")
    if [list(map(str, row)) for row in values.exact()] != text:
        values = Numbers(values.floats, np.array(text, dtype=object))
    return make_problem(values, kind, constraint, None if weights is None else list(weights), **recipe)


def _read_problem(document: JsonObject, recipe: RecipeOptions) -> Problem:
    kind, constraint = _typed(document["kind"], str), document.get("constraint", "none")
    if document["format_version"] == 2:
        kind = kind_since_complements(kind, recipe.get("method", "ward"))
    weights = document.get("weights")
    problem = problem_from_text(
        [_each(row, str) for row in _each(document["data"], list)],
        kind,
        constraint if isinstance(constraint, str) else _read_pairs(constraint),
        None if weights is None else _each(weights, str),
        **recipe,
    )
    require_exact(problem)
    return problem


def _read_fact(fact: JsonObject) -> Fact:
    return Fact(_typed(fact["name"], str), _typed(fact["height"], str), _each(fact["steps"], int))


def _read_pairs(rows: object) -> Pairs:
    return tuple((a, b) for a, b in (_each(row, int) for row in _each(rows, list)))


def _typed(value: object, expected: type[Item]) -> Item:
    if not isinstance(value, expected) or type(value) is not expected:  # True is no whole number here
        raise TypeError(f"{value!r} is not of the type {expected.__name__}")
    return value


def _each(values: object, expected: type[Item]) -> tuple[Item, ...]:
    return tuple(_typed(value, expected) for value in _typed(values, list))
