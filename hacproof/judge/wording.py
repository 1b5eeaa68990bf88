"""How clusters and numbers read in a finding."""

import math
from collections.abc import Sequence
from typing import Any

import gmpy2
import numpy as np

from hacproof.judge.report import Finding
from hacproof.model.numbers import Exact, IntArray, to_float
from hacproof.model.phrases import counted, listed
from hacproof.model.problem import Problem
from hacproof.model.results import Partition
from hacproof.model.roots import approximate

_MOST_NAMED = 8
_MOST_MISPLACED = 20
_MOST_LISTED = 1000

Side = tuple[IntArray, IntArray]  # the objects of two clusters


def cluster_text(problem: Problem, members: IntArray) -> str:
    """Objects go by their labels, or else by their rows, counted from 1 as steps are."""
    shown = members[:_MOST_NAMED].tolist()
    names = [str(i + 1) if problem.labels is None else _printable(problem.labels[i]) for i in shown]
    more = f",... {len(members)} in all" if len(members) > len(shown) else ""
    return "{" + ",".join(names) + more + "}"


def pair_text(problem: Problem, pair: Side) -> str:
    return " + ".join(cluster_text(problem, members) for members in sorted(pair, key=lambda members: members[0]))


def pair_details(problem: Problem, pair: Side, linkage: Exact | None = None) -> dict[str, Any]:
    shown = [members[:_MOST_LISTED].tolist() for members in pair]
    details: dict[str, Any] = {"members": shown, "sizes": [len(members) for members in pair]}
    if problem.labels is not None:
        details["labels"] = [[problem.labels[i] for i in members] for members in shown]
    if linkage is not None:
        details["linkage"] = json_number(linkage)
    return details


def number_text(value: Exact, digits: int = 5) -> str:
    value = approximate(value, 4 * digits + 20)
    nearest = to_float(value)
    if value and (digits > 15 or not 1e-300 < abs(nearest) < 1e300):
        mantissa, exponent, _ = gmpy2.mpfr(value, 4 * digits + 20).digits(10, digits)
        point = 1 + mantissa.startswith("-")
        return f"{mantissa[:point]}.{mantissa[point:]}e{exponent - 1:+03d}"
    return f"{nearest:#.{digits}g}"


def json_number(value: Exact) -> float | str:
    """Text where no float will do."""
    nearest = to_float(value)
    return nearest if math.isfinite(nearest) and (nearest or not value) else number_text(value, 17)


def relative_gap(linkage: Exact, rival_linkage: Exact) -> float:
    return to_float(
        approximate(linkage - rival_linkage) / max(abs(approximate(linkage)), abs(approximate(rival_linkage)))
    )


def comparison(
    problem: Problem,
    rule: str,
    step: int | None,
    message: str,
    merged: tuple[Side, Exact],
    cheaper: tuple[Side, Exact],
    word: str = "merged",
) -> Finding:
    """A finding that sets a merge beside a cheaper one, with enough digits to tell them apart."""
    share = relative_gap(merged[1], cheaper[1])
    digits = min(max(5, 2 - math.floor(math.log10(share))), 40) if share > 0 else 40
    texts = [pair_text(problem, pair) for pair, _ in (merged, cheaper)]
    width = max(map(len, texts))
    percent = f"{100 * share:.1f}" if share >= 0.001 else f"{100 * share:.1e}"
    less = f"{percent}% less" if merged[1] > 0 and cheaper[1] >= 0 else f"{number_text(merged[1] - cheaper[1])} less"
    evidence = (
        f"{word:<8} {texts[0]:<{width}}   linkage {number_text(merged[1], digits)}",
        f"cheaper  {texts[1]:<{width}}   linkage {number_text(cheaper[1], digits)}   ({less})",
    )
    details = {
        "merged": pair_details(problem, *merged),
        "cheaper": pair_details(problem, *cheaper),
        "gap": json_number(merged[1] - cheaper[1]),
        "relative_gap": share,
    }
    return Finding(rule, step, message, evidence, details)


def relabelling(
    problem: Problem, labels: Partition, blocks: IntArray, *, are_wrong: bool
) -> tuple[list[str], dict[str, object]]:
    """Lines and details on the objects whose block is not their label. Blocks past the labels' are new clusters."""
    given = labels.blocks
    names: Sequence[str | int] = labels.names or range(int(given.max()) + 1)
    misplaced = np.flatnonzero(blocks != given)

    def cluster(block: int) -> str:
        if block >= len(names):
            return "a new cluster"
        if labels.names is not None:
            return f"cluster {_printable(labels.names[block])}"
        return f"the cluster of {cluster_text(problem, np.argsort((blocks != block) | (given != block))[:1])}"

    lines = [f"the nearest legal cut that was found has {counted(len(misplaced), 'object')} elsewhere"]
    # Where many differ, another order of ties or another recipe is at work, and no single object is to blame.
    if len(misplaced) <= max(_MOST_NAMED, problem.n // 20):
        verb = "belongs" if are_wrong else "would be"
        lines[0] += ":"
        lines += [
            f"  {cluster_text(problem, np.array([i]))} is in {cluster(given[i])}, and {verb} in {cluster(blocks[i])}"
            for i in misplaced[:_MOST_MISPLACED]
        ]
        lines += [f"  and {len(misplaced) - _MOST_MISPLACED} more"] * (len(misplaced) > _MOST_MISPLACED)
    entries = [
        {
            "object": i,
            **({} if problem.labels is None else {"label": problem.labels[i]}),
            "given": names[given[i]],
            "belongs_in": names[blocks[i]] if blocks[i] < len(names) else None,
        }
        for i in misplaced[:_MOST_LISTED].tolist()
    ]
    return lines, {"misplaced": entries, "misplaced_count": len(misplaced)}


def steps_text(steps: list[int]) -> str:
    return f"{'steps' if len(steps) > 1 else 'step'} {listed(list(map(str, steps)), _MOST_NAMED)}"


def _printable(label: str) -> str:
    """Control characters in a label must not reach a terminal."""
    return label if label.isprintable() and "," not in label else repr(label)
