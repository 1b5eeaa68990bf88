"""The ready-made searches, each with the score that guides it."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, count

from hacproof.model.errors import LimitError, require_choice
from hacproof.model.heights import DEFECTS, HEIGHTS
from hacproof.model.numbers import to_public
from hacproof.search import partitions
from hacproof.search.cases import WORDS, Case
from hacproof.search.drafts import Draft
from hacproof.search.engine import Engine, Scope, Verdict, leaving_no_files
from hacproof.search.examples import Example, Fact
from hacproof.search.finding import BUDGET, MAX_SIZE_BY_DEFAULT, Outcome, found, hunt, not_found

DEEPEST_BUDGET = 4_000
FAR = -1.0  # the lowest score


def find_defect(
    height: str = "linkage",
    defect: str = "reversal",
    *,
    data: str = "euclidean",
    constraint: str = "none",
    min_size: int = 3,
    max_size: int = MAX_SIZE_BY_DEFAULT,
    seed: int = 0,
    budget: int = BUDGET,
) -> Outcome:
    """An input whose run shows a "reversal", a "crossover" or a "hidden_reversal" of the height."""
    require_choice("height", height, HEIGHTS)
    require_choice("defect", defect, DEFECTS)
    scope = Scope(data=data, constraint=constraint, min_size=min_size, max_size=max_size, seed=seed, budget=budget)
    case = Case(constraint, data, height, defect)

    def describe(example: Example) -> Example:
        steps = example.steps_showing(defect, height)
        claim = f"Step {steps[0]} shows {case.words}."
        return replace(example, id=case.id, claim=claim, facts=(Fact(defect, height, steps),))

    return hunt(scope, case.is_shown_by, lambda example: _nearness(example, height, defect), describe)


def find_deepest_reversal(
    size: int,
    height: str = "linkage",
    *,
    data: str = "euclidean",
    constraint: str = "none",
    seed: int = 0,
    budget: int = DEEPEST_BUDGET,
) -> Outcome:
    """The deepest reversal that turns up on ``size`` objects. A deeper one may exist.

    Depth is the fall in height over the largest squared dissimilarity, so it does not depend on the scale.
    """
    require_choice("height", height, HEIGHTS)
    engine = Engine(Scope(data=data, constraint=constraint, min_size=size, max_size=size, seed=seed, budget=budget))
    depths: dict[Draft, Fraction] = {}

    @lru_cache(maxsize=4096)
    def judge(draft: Draft) -> Verdict:
        example = draft.example()
        if (depth := reversal_depth(example, height)) > 0:
            depths[draft] = depth
        return Verdict(False, float(depth) or _nearness(example, height, "reversal"))

    def depth_of(draft: Draft) -> Fraction:
        judge(draft)
        return depths.get(draft, Fraction())

    with leaving_no_files():
        for sweep in count():
            if engine.is_spent:
                break
            engine.round(size, sweep, judge)
    if not depths:
        return not_found(engine)
    best, polished = None, max(depths, key=depths.__getitem__)
    while polished != best:
        # Rounding to smaller numbers often lands on the exact extreme that the climb was closing in on.
        best = polished
        polished = engine.polished(best, lambda draft: depth_of(draft) >= max(depths.values()))
    case, example = Case(constraint, data, height, "reversal"), polished.example()
    claim = f"The deepest reversal found on {size} objects falls by {depths[polished]} of the largest squared "
    claim += f"dissimilarity. It is {case.words}."
    facts = (Fact("reversal", height, example.steps_showing("reversal", height)),)
    return found(replace(example, id=f"deepest-{case.id}-{size}", claim=claim, facts=facts), engine.tried)


def reversal_depth(example: Example, height: str) -> Fraction:
    heights = example.hierarchy.heights(height)
    if (fall := max(heights[:-1] - heights[1:], default=0)) <= 0:
        return Fraction()
    pairs = combinations(range(example.n), 2)
    return fall / to_public(max(example.problem.data.squared_dissimilarity(i, j) for i, j in pairs))


def find_constraint_win(
    *,
    data: str = "euclidean",
    constraint: str = "order",
    min_size: int = 4,
    max_size: int = MAX_SIZE_BY_DEFAULT,
    seed: int = 0,
    budget: int = BUDGET,
) -> Outcome:
    """An input on which the constrained run has, at some step, a lower ESS than the unconstrained one."""
    require_choice("constraint", constraint, ("order", "graph"))
    scope = Scope(data=data, constraint=constraint, min_size=min_size, max_size=max_size, seed=seed, budget=budget)

    def build(draft: Draft) -> Example:
        return replace(draft.example(), unconstrained_merges=replace(draft, constraint="none").example().merges)

    def both_ess(example: Example) -> list[tuple[Fraction, Fraction]]:
        rival = example.unconstrained or example
        return list(zip(example.hierarchy.heights("ess"), rival.hierarchy.heights("ess"), strict=False))

    def nearness(example: Example) -> float:
        # Step 1 cannot win, and equal values are no nearer to a win.
        return max((_fall(theirs, ours) for ours, theirs in both_ess(example)[1:] if ours != theirs), default=FAR)

    def describe(example: Example) -> Example:
        steps = example.steps_showing("beats_unconstrained")
        ours, theirs = both_ess(example)[steps[0] - 1]
        claim = f"With {example.n - steps[0]} clusters, the ESS is {ours} {WORDS[constraint]} and {theirs} with none."
        facts = (Fact("beats_unconstrained", "ess", steps),)
        return replace(example, id=f"{constraint}-{data}-beats-unconstrained", claim=claim, facts=facts)

    return hunt(scope, lambda example: example.steps_showing("beats_unconstrained"), nearness, describe, build)


def find_missed_partition(
    *,
    data: str = "euclidean",
    constraint: str = "none",
    min_size: int = 4,
    max_size: int = MAX_SIZE_BY_DEFAULT,
    seed: int = 0,
    budget: int = BUDGET,
) -> Outcome:
    """An input on which the run misses the partition of least ESS, among those whose clusters are connected."""
    scope = Scope(data=data, constraint=constraint, min_size=min_size, max_size=max_size, seed=seed, budget=budget)
    if max_size > partitions.MAX_OBJECTS:
        raise LimitError(f"{max_size} objects are past the limit of {partitions.MAX_OBJECTS} for this search")

    def describe(example: Example) -> Example:
        steps = example.steps_showing("misses_best_partition")
        clusters, ess = example.n - steps[0], example.hierarchy.heights("ess")[steps[0] - 1]
        least, blocks = partitions.best_partitions(example.problem)[clusters]
        listed = " ".join("{" + ",".join(map(str, block)) + "}" for block in blocks)
        claim = f"With {clusters} clusters, the run has the ESS {ess}, but {listed} has {least}."
        facts = (Fact("misses_best_partition", "ess", steps),)
        return replace(example, id=f"{constraint}-{data}-misses-best-partition", claim=claim, facts=facts)

    return hunt(scope, lambda example: example.steps_showing("misses_best_partition"), None, describe)


def _fall(higher: Fraction, lower: Fraction) -> float:
    """From -1 to 1, and positive when ``lower`` is indeed lower. Heights of 0 are a dead end, not a near miss."""
    return float((higher - lower) / (abs(higher) + abs(lower))) if higher else FAR


def _nearness(example: Example, height: str, defect: str) -> float:
    """Rises through 0 as some step comes to show the defect."""
    heights, n, scores = example.hierarchy.heights(height), example.n, [FAR]
    for step in range(1, len(heights)):
        children = [child - n for child in example.merges[step] if child >= n]
        reversal = _fall(heights[step - 1], heights[step])
        crossover = max((_fall(heights[child], heights[step]) for child in children), default=FAR)
        hidden = FAR if step - 1 in children else min(reversal, -crossover)
        scores.append({"reversal": reversal, "crossover": crossover, "hidden_reversal": hidden}[defect])
    return max(scores)
