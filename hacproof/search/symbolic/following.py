"""Run a user's function on every path through a domain, and hold each path to a real input."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

import z3

from hacproof.model.errors import InputError, LimitError
from hacproof.model.progress import advance
from hacproof.search.examples import Example
from hacproof.search.objects import Pairs
from hacproof.search.symbolic.domain import Domain
from hacproof.search.symbolic.paths import EFFORT, Paths, Unsettled, cannot_follow, solved
from hacproof.search.symbolic.stand_ins import UnknownExample
from hacproof.search.terms import Term, all_of
from hacproof.search.text import input_in_words

WHOLE_UP_TO = (1, 2, 3, 5, 9, 15, 30, 99, 999)
_PROGRESS_STEPS = 1_000

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Region(Generic[Answer]):
    """The inputs that take one path, and what the function answers on them."""

    domain: Domain
    merges: Pairs
    conditions: list[Term]
    untied: Term  # no run that the function looked at has a tie
    answer: Answer

    def example_at(self, values: z3.ModelRef, *, rescaled: bool = False) -> Example | None:
        """The exact reference checks that the merges are legal there."""
        try:
            if (problem := self.domain.problem_at(values, rescaled=rescaled)) is None:
                return None
        except LimitError as error:
            raise Unsettled(f"Z3 found an input that is too extreme to recheck: {error}.") from None
        try:
            example = Example.running(problem, self.merges)
        except InputError as error:
            if rescaled:  # a linkage may depend on the scale
                return None
            raise Unsettled(f"The exact reference disagrees with the solver, a fault in hacproof: {error}.") from None
        if example.merges != self.merges:
            raise Unsettled("The exact reference makes more merges than the solver, a fault in hacproof.")
        return example

    def typical(self) -> z3.ModelRef:
        """Values in the region, with no ties and no zeros if it has such."""
        with suppress(Unsettled):
            if (
                values := solved([*self.conditions, self.untied, *self.domain.apart()], effort=EFFORT // 40)
            ) is not None:
                return values
        if (values := solved(self.conditions)) is None:
            raise Unsettled("No input takes a path that was followed, a fault in hacproof.")
        return values

    def plainest(self, *also: Term) -> Example | None:
        """An input in the region that also meets these conditions, of small whole numbers if there is one."""
        if (values := solved([*self.conditions, *also])) is None:
            return None
        for largest in WHOLE_UP_TO:
            with suppress(Unsettled):
                whole = solved([*self.conditions, *also, *self.domain.whole_up_to(largest)], effort=EFFORT // 40)
                if whole is not None:
                    return self.example_at(whole)
        if (example := self.example_at(values)) is None:
            raise Unsettled("Z3 found an example, but only in irrational numbers, which cannot be rechecked.")
        return example


class Follower(Generic[Answer]):
    """``agrees`` says whether a real answer is what the path's answer comes to at some values."""

    def __init__(
        self,
        function: Callable[[Example], Answer],
        agrees: Callable[[Answer, Answer, z3.ModelRef], bool],
        budget: int,
    ) -> None:
        self.function, self.agrees, self.budget = function, agrees, budget
        self.paths = Paths()
        self.followed = 0

    @property
    def proviso(self) -> str:
        """To follow a sentence about all inputs."""
        return " Inputs on which the linkage has no value do not count." if self.paths.met_undefined else ""

    def regions(self, domain: Domain, like: Example | None = None) -> Iterator[Region[Answer]]:
        """Together they cover every input, with every legal run on it; or else `Unsettled` is raised.

        With ``like``, they cover only the inputs that share that example's graph and merges.
        """
        start = () if like is None else like.merges
        self.paths.start([*domain.assumptions(), *([] if like is None else domain.like(like))])
        while True:
            if self.followed >= self.budget:
                raise Unsettled(f"The budget of {self.budget:,} paths ran out.")
            self.followed += 1
            if region := self._follow(domain, start, repeating=False):
                # A function that remembers an answer skips its comparisons the second time.
                self._follow(domain, start, repeating=True)
                values = region.typical()
                example = region.example_at(values)
                if example is not None and not self.agrees(region.answer, self.on(example), values):
                    raise cannot_follow(f"it answers otherwise on real numbers, such as {input_in_words(example)}")
                yield region
            advance(f"following {domain.n} objects", int(self.paths.share_done * _PROGRESS_STEPS), _PROGRESS_STEPS)
            if not self.paths.advance():
                return

    def on(self, example: Example) -> Answer:
        """The function's answer on a real example."""
        try:
            answer = self.function(example)
        except Exception as error:
            failure = Unsettled(f"The function raises {error!r} on {input_in_words(example)}.")
            raise (self.paths.failure or failure) from error
        if self.paths.failure:
            raise self.paths.failure
        return answer

    def _follow(self, domain: Domain, start: Pairs, *, repeating: bool) -> Region[Answer] | None:
        """None for a path that is left out."""
        paths = self.paths
        paths.rewind(repeating=repeating)
        example = UnknownExample.on_any_run(paths, domain, start)
        if paths.is_left_out:
            return None
        try:
            answer = self.function(example)
        except Exception as error:
            paths.finish()
            if paths.is_left_out:
                return None
            region = Region(domain, example.merges, paths.conditions, example.untied, None)
            if real := region.example_at(region.typical()):
                self.on(real)
            raise cannot_follow(f"it raises {error!r} on them alone") from error
        paths.finish()
        if paths.is_left_out:
            return None
        untied = all_of(run.untied for run in example.runs_made() if isinstance(run, UnknownExample))
        return Region(domain, example.merges, paths.conditions, untied, answer)
