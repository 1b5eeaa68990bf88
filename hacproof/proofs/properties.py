"""A linkage's properties, each by a theorem, a counter-example or a proof up to a size."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from textwrap import fill
from typing import Literal

from hacproof.model.errors import InputError, require_choice
from hacproof.model.layout import aligned
from hacproof.model.progress import advance, listening
from hacproof.model.recipe import Number
from hacproof.proofs.linkage_table import linkage_outlines
from hacproof.proofs.prover import prove
from hacproof.search import deciding
from hacproof.search.admissibility import PROPERTIES, Property
from hacproof.search.cases import DATA
from hacproof.search.engine import Engine
from hacproof.search.example_files import JsonObject
from hacproof.search.examples import Example
from hacproof.search.scope import Scope, make_scope
from hacproof.search.symbolic.domain import Domain
from hacproof.search.symbolic.paths import Unsettled
from hacproof.search.text import WIDTH, input_in_words
from hacproof.search.ties import is_tied, run_in_words

DATA_IN_WORDS = {"dissimilarity": "any dissimilarity", "euclidean": "any Euclidean points"}
SEARCH_BUDGET = 1_500  # inputs, for a property that Z3 leaves open
_NOISE = 1e-9  # a formula that computes in floats may part equal linkages by this share


@dataclass(frozen=True, kw_only=True)
class PropertyCell:
    """What is known of one property of a linkage.

    Attributes
    ----------
    name, title, definition : str
        The property.
    status : {"theorem", "fails", "holds", "open"}
        It is proved for every n; ``example`` breaks it; it holds up to the size asked for; or none of these.
    holds_up_to : int or None
        No input of so many objects or fewer breaks it. None for a theorem, or if it cannot be tested.
    example : Example or None
        A counter-example, whose ``claim`` says what goes wrong.
    reason : str
        The claim of ``hacproof prove`` that is the theorem, or why the next size was not settled.

    Examples
    --------
    >>> linkage_properties("median", max_size=3).cells["reducible"].verdict
    'fails on 3 objects, the fewest'
    """

    name: str
    title: str
    definition: str
    status: Literal["theorem", "fails", "holds", "open"]
    holds_up_to: int | None = None
    example: Example | None = None
    reason: str = ""

    @property
    def is_smallest(self) -> bool:
        """Whether there is a counter-example, and it is proved that none has fewer objects."""
        return self.example is not None and self.example.n - 1 == self.holds_up_to

    @property
    def explanation(self) -> str:
        """`reason`, as a sentence."""
        return f"See hacproof prove {self.reason}." if self.status == "theorem" else self.reason

    @property
    def verdict(self) -> str:
        """The cell in a few words."""
        if self.example is not None:
            return f"fails on {self.example.n} objects" + ", the fewest" * self.is_smallest
        if self.status == "open":
            return f"open from {self.holds_up_to + 1} objects" if self.holds_up_to else "open"
        return "theorem" if self.status == "theorem" else f"holds up to {self.holds_up_to} objects"


@dataclass(frozen=True)
class Properties:
    """From `linkage_properties`. It prints as a table, and `hacproof.reporting.write_properties_report` typesets it.

    Attributes
    ----------
    linkage, data : str
        The linkage in words, and the inputs that were covered: "dissimilarity" or "euclidean".
    cells : dict
        Each `PropertyCell`, by its name.

    Examples
    --------
    >>> linkage_properties("complete", max_size=3).cells["no-reversal-in-order"].status
    'theorem'
    """

    linkage: str
    data: str
    cells: dict[str, PropertyCell]

    def __str__(self) -> str:
        lines = [f"{self.linkage}, on {DATA_IN_WORDS[self.data]}:"]
        lines += aligned([("", cell.title, cell.verdict) for cell in self.cells.values()])
        titles = defaultdict(list)
        for cell in self.cells.values():
            if example := cell.example:
                lines += ["", fill(f"{example.claim} {example.note}", WIDTH), f"  on {input_in_words(example)}"]
            elif cell.reason:
                titles[cell.explanation].append(cell.title)
        for explanation, shared in titles.items():
            lines += ["", fill(f"{'; '.join(shared)}: {explanation}", WIDTH, break_on_hyphens=False)]
        return "\n".join(lines)

    def to_json(self) -> JsonObject:
        """The document of ``hacproof properties --format json``, as a dict of JSON values."""
        cells = [
            vars(cell)
            | {
                "verdict": cell.verdict,
                "smallest": cell.is_smallest,
                "example": cell.example and cell.example.to_json(),
            }
            for cell in self.cells.values()
        ]
        return {"format": "hacproof-properties", "format_version": 1, **vars(self), "cells": cells}


def linkage_properties(
    method: str = "ward", *, beta: Number | None = None, data: str = "dissimilarity", max_size: int = 4, seed: int = 0
) -> Properties:
    """Settle a linkage's reversals, reducibility, space conservation and Fisher and Van Ness's four conditions.

    A theorem is one of `prove`. Any other property goes to `search.decide`, and where that fails, to `search.find`.

    Parameters
    ----------
    method, beta
        As for `hacproof.cluster`, so also a linkage of your own.
    data : {"dissimilarity", "euclidean"}
        Any dissimilarity, or points alone.
    max_size : int
        The most objects. Each one more takes many times as long.
    seed : int
        For that search.

    Returns
    -------
    Properties

    Raises
    ------
    InputError
        If an option is not valid.

    Examples
    --------
    >>> linkage_properties("average").cells["point-proportion"].verdict
    'fails on 4 objects, the fewest'
    """
    data = require_choice("data", data, DATA)
    scope = make_scope(data, "none", 2, max_size, seed, SEARCH_BUDGET, method=method, beta=beta)
    theorems, cells = _theorems_on_reversals(scope), {}
    for done, one in enumerate(PROPERTIES):
        advance("settling properties", done, len(PROPERTIES))
        cell = PropertyCell(name=one.name, title=one.title, definition=one.definition, status="theorem")
        if one.name.startswith("no-reversal") and one.constraint in theorems:
            cells[one.name] = replace(cell, reason=theorems[one.constraint])
        else:
            with listening(None):
                cells[one.name] = _settled(cell, one, replace(scope, constraint=one.constraint))
    return Properties(scope.recipe_in_words(), scope.data, cells)


def _theorems_on_reversals(scope: Scope) -> dict[str, str]:
    """For each constraint under which the linkage is proved never to reverse, the id of that claim."""
    claims: dict[str, str] = {
        cell.constraint: outline.id
        for cell, outline in linkage_outlines().items()
        if scope.recipe.method == cell.method and cell.over == "pairs" and cell.smallest is None
    }
    proofs = prove(*claims.values()) if claims else None
    return {kind: id for kind, id in claims.items() if proofs and proofs.claim(id).is_settled}


def _settled(cell: PropertyCell, one: Property, scope: Scope) -> PropertyCell:
    try:
        # Else a linkage with no value on any copy, say, would pass for want of inputs.
        one.broken(scope.trial())
    except InputError as error:
        return replace(cell, status="open", reason=f"It cannot be tested: {error}.")
    follower, reason = deciding.following(one.broken, deciding.BUDGET), ""
    try:
        for n in scope.sizes:
            if example := deciding.example_in(follower, Domain(scope, n, ignores_numbering=True)):
                break
        else:
            return replace(cell, status="holds", holds_up_to=n, reason=follower.proviso.strip())
    except Unsettled as failure:
        engine = Engine(replace(scope, min_size=n), lambda example: one.broken(example) and _is_clear(example))
        example, reason = engine.best_hit(), f"{n} objects were not settled. {failure}"
        reason += "" if example else f" No counter-example turned up among {engine.tried:,} inputs."
    if example is not None:
        claim = f"“{one.title}” fails for {scope.recipe_in_words()}: {one.broken(example)}."
        note = f"There are ties; this is the run {run_in_words(example)}." if is_tied(example) else ""
        example = replace(example, id=one.name, claim=claim, note=note)
    return replace(cell, status="fails" if example else "open", holds_up_to=n - 1, example=example, reason=reason)


def _is_clear(example: Example) -> bool:
    """Whether no two linkages of a run are so near that rounding may have parted them."""
    for run in example.runs_made():
        linkages = sorted({linkage for step in run.linkages for linkage in step.values()})
        if any(float(b) - float(a) <= _NOISE * abs(float(b)) for a, b in pairwise(linkages)):
            return False
    return True
