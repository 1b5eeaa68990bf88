"""Scores that tell Hypothesis how near a run is to a defect."""

from fractions import Fraction

from hacproof.search.examples import Example

FAR = -1.0  # the lowest score


def relative_fall(higher: Fraction, lower: Fraction) -> float:
    """From -1 to 1, and positive when ``lower`` is indeed lower. Heights of 0 are a dead end, not a near miss."""
    return float((higher - lower) / (abs(higher) + abs(lower))) if higher else FAR


def nearness(example: Example, height: str, defect: str) -> float:
    """Rises through 0 as some step comes to show the defect."""
    heights, n, scores = example.hierarchy.heights(height), example.n, [FAR]
    for step in range(1, len(heights)):
        children = [child - n for child in example.merges[step] if child >= n]
        reversal = relative_fall(heights[step - 1], heights[step])
        crossover = max((relative_fall(heights[child], heights[step]) for child in children), default=FAR)
        hidden = FAR if step - 1 in children else min(reversal, -crossover)
        scores.append({"reversal": reversal, "crossover": crossover, "hidden_reversal": hidden}[defect])
    return max(scores)
