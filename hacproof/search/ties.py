"""Whether an example holds only by the way in which its ties were broken."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from hacproof.model.phrases import braced
from hacproof.model.problem import Problem
from hacproof.search.examples import Example
from hacproof.search.objects import Pairs
from hacproof.search.outcome import SearchOutcome, found
from hacproof.search.scope import leaving_out_undefined

RUNS_TO_TRY = 500


def is_tied(example: Example) -> bool:
    """Ask after the predicate has run, so that its reruns count too."""
    return any(run.has_ties for run in example.runs_made())


def found_with_tie_note(
    example: Example, holds: Callable[[Example], object], tried: int, *, was_followed: bool = False
) -> SearchOutcome:
    """The note goes into the example, so that it is saved with it.

    A function that ``was_followed`` on unknown numbers is known to do no clustering of its own.
    """
    holds(example)
    if not is_tied(example):
        return found(example, tried)
    runs = list(islice(legal_runs(example.problem), RUNS_TO_TRY + 1))
    failing = next((run for run in runs if not holds(replace(example, merges=run.merges))), None)
    note = "The input has ties, so this may rest on our tie rule."
    if was_followed and 0 < len(runs) <= RUNS_TO_TRY and len(example.runs_made()) == 1:
        note = "The input has ties, but it holds on every legal run."
    if failing is not None:
        how = "our tie rule" if example.merges == runs[0].merges else "one way to break a tie"
        note = f"It holds only by {how}: it fails on the run {run_in_words(failing)}, which is legal too."
    outcome = found(replace(example, note=f"{example.note} {note}".strip()), tried)
    return replace(outcome, needs_tie_rule=failing is not None)


def legal_runs(problem: Problem, *, twins_in_any_order: bool = True) -> Iterator[Example]:
    """Each legal run once: the tie rule's, then those that depart from it at one step, then at two, and so on.

    Without ``twins_in_any_order``, points that coincide merge by the tie rule alone.
    """
    starts: deque[Pairs] = deque([()])
    while starts:
        with leaving_out_undefined():
            run = Example.running(problem, start := starts.popleft())
            for step in range(len(start), len(run.merges)):
                if twins_in_any_order or problem.kind != "points" or run.hierarchy.linkages[step]:
                    starts.extend((*run.merges[:step], other) for other in run.legal_merges[step][1:])
            yield run


def run_in_words(run: Example) -> str:
    return "that forms " + ", then ".join(braced(sorted(cluster)) for cluster in run.clusters)
