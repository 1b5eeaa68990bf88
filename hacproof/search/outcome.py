"""What a search comes to."""

from dataclasses import dataclass, replace
from textwrap import fill
from typing import Literal

from hacproof.model.numbers import Exact
from hacproof.search.example_files import JsonObject
from hacproof.search.examples import Example
from hacproof.search.text import WIDTH, example_lines


@dataclass(frozen=True)
class SearchOutcome:
    """What a search came to. It is true if it holds an example, and prints as the command does.

    Attributes
    ----------
    status : {"found", "not_found", "impossible"}
        "not_found" proves nothing. "impossible" is only ever said on a proof.
    message : str
        In words, what was established and what was not.
    example : Example or None
        Rechecked by the exact reference.
    tried : int
        The inputs drawn, not counting those of shrinking, and the paths followed.
    score : number or None
        From `maximise`: the example's score.
    proved : bool
        Whether a proof stands behind it, within the sizes and options that were asked for: that there is no example
        ("impossible"), no smaller one (`decide`), or no higher score (`maximise`).
    needs_tie_rule : bool
        Whether the predicate fails, or the score is lower, on another legal run of the same input.

    Examples
    --------
    >>> from hacproof.search import find_completion
    >>> outcome = find_completion([1, 2])
    >>> bool(outcome), outcome.status, outcome.proved
    (False, 'impossible', True)
    """

    status: Literal["found", "not_found", "impossible"]
    message: str
    example: Example | None = None
    tried: int = 0
    score: Exact | None = None
    proved: bool = False
    needs_tie_rule: bool = False

    def __bool__(self) -> bool:
        return self.example is not None

    def __str__(self) -> str:
        heading = fill(f"{self.status.replace('_', ' ')}: {self.message}", WIDTH, break_on_hyphens=False)
        return "\n".join([heading, *(example_lines(self.example) if self.example else ())])

    def to_json(self) -> JsonObject:
        """The document of ``hacproof search --format json``, as a dict of JSON values."""
        return {
            "format": "hacproof-search",
            "format_version": 1,
            "status": self.status,
            "message": self.message,
            "tried": self.tried,
            "score": None if self.score is None else str(self.score),
            "proved": self.proved,
            "needs_tie_rule": self.needs_tie_rule,
            "example": None if self.example is None else self.example.to_json(),
        }


def found(example: Example, tried: int) -> SearchOutcome:
    example = replace(example)  # a copy with nothing cached, which the reference replays
    example.replay()
    return SearchOutcome("found", f"{example.claim} {example.note}".strip(), example, tried)
